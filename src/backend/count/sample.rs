//! Estimates shares by rejection, on 64 guesses at once.
//!
//! Each atom that is chosen, or read negatively on a loop, gets a random value. A guess is kept if the rules then derive just
//! the true ones among those, and break no constraint. Each answer set has exactly one such guess, so the samples are
//! independent, and as likely as their answer sets.

use fastrand::Rng;

use super::counted::Estimate;
use super::mass::Weights;
use super::normal::{Normal, NormalRule};
use crate::common::error::{Result, unless_impatient};
use crate::common::graph::{Lists, Sccs};
use crate::common::watch::Watch;
use crate::plain::Lit;

/// Fewer samples than this say too little.
const FEWEST: u64 = 100;

/// The truth of something in each of 64 guesses.
type Lanes = u64;

/// Each lane is true with a chance, as a random binary fraction is compared with it digit by digit.
fn lanes(mut chance: f64, rng: &mut Rng) -> Lanes {
    let (mut below, mut tied) = (0, Lanes::MAX);
    while tied != 0 && chance > 0.0 {
        let digits = rng.u64(..);
        chance *= 2.0;
        if chance >= 1.0 {
            chance -= 1.0;
            below |= tied & !digits;
            tied &= digits;
        } else {
            tied &= !digits;
        }
    }
    below
}

struct Sampler<'a> {
    normal: &'a Normal,
    sccs: Sccs,
    /// The rules for the atoms of each SCC, and after the last the constraints.
    rules: Lists,
    is_guessed: Vec<bool>,
    guessed: Vec<Lanes>,
    derived: Vec<Lanes>,
    steps: u64,
}

impl<'a> Sampler<'a> {
    fn new(normal: &'a Normal) -> Self {
        let atoms = normal.known.len();
        let reads = |rule: &'a NormalRule| rule.terms.iter().filter_map(|term| Some((rule.head?, term.1)));
        let edges = || normal.rules.iter().flat_map(reads);
        let sccs = Sccs::new(atoms, edges().map(|(head, literal)| (head, literal.atom())));
        let mut is_guessed: Vec<bool> = normal.known.iter().map(|known| *known == Some(true)).collect();
        for (head, literal) in edges() {
            is_guessed[literal.atom()] |= !literal.is_positive() && sccs.of[head] == sccs.of[literal.atom()];
        }
        normal
            .rules
            .iter()
            .filter(|rule| rule.is_choice)
            .flat_map(|rule| rule.head)
            .for_each(|head| is_guessed[head] = true);
        let rules = Lists::collect(sccs.count + 1, |add| {
            for (index, rule) in normal.rules.iter().enumerate() {
                add(rule.head.map_or(sccs.count, |head| sccs.of[head] as usize), index);
            }
        });
        Self { normal, sccs, rules, is_guessed, guessed: vec![0; atoms], derived: vec![0; atoms], steps: 0 }
    }

    fn literal(&self, literal: Lit) -> Lanes {
        match (literal.is_positive(), self.is_guessed[literal.atom()]) {
            (true, _) => self.derived[literal.atom()],
            (false, true) => !self.guessed[literal.atom()],
            (false, false) => !self.derived[literal.atom()],
        }
    }

    fn body(&mut self, rule: &NormalRule) -> Lanes {
        self.steps += 1 + rule.terms.len() as u64 / 4;
        if rule.is_conjunction() {
            return rule.terms.iter().fold(Lanes::MAX, |all, term| all & self.literal(term.1));
        }
        self.steps += 2 * rule.terms.len() as u64;
        let mut sums = [0; Lanes::BITS as usize];
        for &(weight, literal) in &rule.terms {
            let lanes = self.literal(literal);
            sums.iter_mut().enumerate().for_each(|(lane, sum)| *sum += weight * (lanes >> lane & 1) as i64);
        }
        sums.iter().rev().fold(0, |lanes, &sum| lanes << 1 | Lanes::from(sum >= rule.bound))
    }

    /// Derives what follows from the guesses, and tells which are answer sets.
    fn derive(&mut self) -> Lanes {
        let normal = self.normal;
        self.derived.fill(0);
        self.derived[Lit::TRUE.atom()] = Lanes::MAX;
        let mut kept = Lanes::MAX;
        for scc in 0..=self.sccs.count {
            let is_loop = scc < self.sccs.count && self.sccs.members.get(scc).len() > 1;
            let mut has_grown = true;
            while std::mem::take(&mut has_grown) {
                for position in self.rules.positions(scc) {
                    let rule = &normal.rules[self.rules.at(position)];
                    let body = self.body(rule);
                    let Some(head) = rule.head else {
                        kept &= !body;
                        continue;
                    };
                    let gained =
                        body & !self.derived[head] & if rule.is_choice { self.guessed[head] } else { Lanes::MAX };
                    self.derived[head] |= gained;
                    has_grown |= is_loop && gained != 0;
                }
            }
        }
        let guessed = (0..self.derived.len()).filter(|&atom| self.is_guessed[atom]);
        guessed.fold(kept, |kept, atom| kept & !(self.guessed[atom] ^ self.derived[atom]))
    }
}

/// It stops by the number of samples and of steps, and never by what the samples say.
pub(super) fn estimates(
    normal: &Normal,
    weights: &Weights,
    wanted: &[Lit],
    most: u64,
    watch: &Watch,
) -> Result<Option<Vec<Estimate>>> {
    let mut sampler = Sampler::new(normal);
    let chance = |atom: usize| normal.known[atom].map_or_else(|| weights.get(Lit::of(atom)).unwrap_or(0.5), f64::from);
    let chances: Vec<(usize, f64)> =
        (1..normal.known.len()).filter(|&atom| sampler.is_guessed[atom]).map(|atom| (atom, chance(atom))).collect();
    // A weight on what is derived would not be drawn.
    if (2..normal.known.len())
        .any(|atom| !sampler.is_guessed[atom] && normal.known[atom].is_none() && weights.get(Lit::of(atom)).is_some())
    {
        return Ok(None);
    }
    let mut rng = Rng::with_seed(1);
    let mut hits = vec![0; wanted.len()];
    let mut samples = 0;
    while samples < most
        && unless_impatient(watch.spend(std::mem::take(&mut sampler.steps) + chances.len() as u64))?.is_some()
    {
        for &(atom, chance) in &chances {
            sampler.guessed[atom] = if chance < 1.0 { lanes(chance, &mut rng) } else { Lanes::MAX };
        }
        let kept = sampler.derive();
        samples += u64::from(kept.count_ones());
        for (hits, &literal) in hits.iter_mut().zip(wanted).take_while(|_| kept != 0) {
            *hits += u64::from((sampler.literal(literal) & kept).count_ones());
        }
    }
    Ok((samples >= FEWEST.min(most)).then(|| hits.into_iter().map(|hits| Estimate { hits, samples }).collect()))
}
