//! Samples against listing.

use fastrand::Rng;

use super::Counting;
use crate::common::budget::Patience;
use crate::common::fraction::Fraction;
use crate::common::limits::Limits;
use crate::common::watch::{Hooks, Watch};
use crate::plain::{Chance, Lit, Program};

#[test]
fn the_interval_of_an_estimate_has_the_share_as_often_as_it_says() {
    let watch = Watch::start(Limits::default(), &Hooks::default(), Patience::Endless);
    let (mut estimates, mut misses) = (0, 0);
    for seed in 0..800 {
        let rng = &mut Rng::with_seed(seed);
        let mut program = Program::default();
        let atoms: Vec<Lit> = (0..10).map(|_| program.fresh()).collect();
        let (drawn, derived) = atoms.split_at(5);
        let chance = |&atom: &Lit| {
            program.choice(atom, &[]);
            let holds = 0.05 + 0.9 * rng.f64();
            (atom, Chance { holds, fails: 1.0 - holds })
        };
        let chances: Vec<_> = drawn.iter().map(chance).collect();
        for _ in 0..10 {
            let body = [(); 2].map(|()| atoms[rng.usize(..10)].signed(rng.u8(..5) > 0));
            let head = derived[rng.usize(..5)];
            match rng.u8(..12) {
                0 => program.forbid(&body),
                1 => program.choice(head, &body),
                2 => program.weighted(head, 3, [(2, body[0]), (1, body[1]), (2, drawn[0])]),
                _ => program.rule(&[head], &body),
            }
        }
        let counting = Counting { program: &program, telling: None, wanted: derived, chances: &chances };
        let exact = counting.by_listing(&watch).unwrap();
        let sampled = counting.by_sampling(500, &watch.part(Patience::Steps(500_000))).unwrap();
        for (estimate, holding) in sampled.into_iter().flatten().zip(&exact.holding) {
            let (share, [low, high]) = (Fraction::of_counts(holding, &exact.total).float(), estimate.interval());
            estimates += usize::from(0.0 < share && share < 1.0);
            misses += usize::from(!(low..=high).contains(&share));
        }
    }
    assert!(estimates > 2_000 && misses > 0 && 100 * misses <= estimates, "{misses} of {estimates}");
}
