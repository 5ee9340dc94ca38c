//! The solver agrees with CaDiCaL on random formulas near the threshold, through assumptions and added clauses.

use std::sync::Arc;

use fastrand::Rng;

use super::search::{Cdcl, Reached, Request};
use crate::backend::cadical::{Cadical, Stop};
use crate::backend::clauses::Clauses;
use crate::backend::completion::Completion;
use crate::backend::sat::Sat;
use crate::common::budget::Patience;
use crate::common::context::Context;
use crate::common::limits::Limits;
use crate::common::technique::Techniques;
use crate::common::threads::Threads;
use crate::common::watch::{Hooks, Watch};
use crate::plain::{Lit, Outcome, Program};

/// Random clauses over some variables, with CaDiCaL as the judge of what is said of them.
struct Case {
    rng: Rng,
    variables: usize,
    all: Vec<Vec<Lit>>,
    judge: Cadical,
    stop: Stop,
}

impl Case {
    fn new(seed: u64, variables: usize) -> Self {
        let stop = Stop {
            is_over: Arc::default(),
            watch: Watch::start(Limits::default(), &Hooks::default(), Patience::Endless),
        };
        Self {
            rng: Rng::with_seed(seed),
            variables,
            all: Vec::new(),
            judge: Cadical::new(&Clauses::default(), 0),
            stop,
        }
    }

    fn literals(&mut self, count: usize) -> Vec<Lit> {
        (0..count).map(|_| Lit::of(2 + self.rng.usize(..self.variables)).signed(self.rng.bool())).collect()
    }

    fn more(&mut self, count: usize) -> Clauses {
        let mut clauses = Clauses::default();
        for _ in 0..self.variables {
            clauses.fresh();
        }
        for _ in 0..count {
            let length = match self.rng.u8(..100) {
                0 => 2,
                1..=3 => 6,
                _ => 3,
            };
            let clause = self.literals(length);
            clauses.add(clause.iter().copied());
            self.all.push(clause);
        }
        self.judge.add(&clauses);
        clauses
    }

    fn has_model(&mut self, assumptions: &[Lit]) -> bool {
        self.judge.solve(assumptions, None, &self.stop).unwrap().unwrap().is_ok()
    }

    fn check_model(&self, assumptions: &[Lit], holds: impl Fn(Lit) -> bool) {
        assert!(assumptions.iter().all(|&literal| holds(literal)));
        assert!(self.all.iter().all(|clause| clause.iter().any(|&literal| holds(literal))));
    }

    fn check_core(&mut self, assumptions: &[Lit], core: &[Lit]) {
        assert!(core.iter().all(|literal| assumptions.contains(literal)));
        assert!(!self.has_model(core));
    }
}

#[test]
fn calls_agree_with_cadical() {
    let mut outcomes = [0; 2];
    let mut most_conflicts = 0;
    for seed in 0..30 {
        let variables = [20, 70, 170][seed as usize % 3];
        let mut case = Case::new(seed, variables);
        let first = case.more(variables * 37 / 10);
        let mut solver = Cdcl::with_room(&first);
        solver.add(&first, &case.stop.watch).unwrap();
        for round in 0..20 {
            let assumptions = case.literals(round % 5);
            let one_of = case.literals(if round % 3 == 0 { 3 } else { 0 });
            let mut preferred = Clauses::default();
            preferred.add(case.literals(2));
            match solver.solve(
                Request { assumptions: &assumptions, one_of: &one_of, conflicts: None },
                &preferred,
                &|_| false,
            ) {
                Reached::Model => {
                    case.check_model(&assumptions, |literal| solver.holds(literal));
                    assert!(one_of.is_empty() || one_of.iter().any(|&literal| solver.holds(literal)));
                    outcomes[0] += 1;
                }
                Reached::Refuted(core) if one_of.is_empty() => {
                    case.check_core(&assumptions, &core);
                    outcomes[1] += 1;
                }
                Reached::Refuted(_) => {
                    assert!(!one_of.iter().any(|&one| case.has_model(&[&assumptions[..], &[one]].concat())))
                }
                Reached::Unknown => panic!("no limit was set"),
            }
            solver.add(&case.more(variables / 20), &case.stop.watch).unwrap();
            if round == 10 {
                solver.diversify(seed);
            }
        }
        most_conflicts = most_conflicts.max(solver.conflicts());
    }
    // That many conflicts have restarts of both kinds, and several deletions.
    assert!(outcomes.iter().all(|&count| count > 100) && most_conflicts > 6_000, "{outcomes:?}, {most_conflicts}");
}

/// These calls are long enough for copies to race, and some for CaDiCaL to take over.
#[test]
fn races_agree_with_cadical() {
    const VARIABLES: usize = 210;
    for seed in 0..4 {
        let mut case = Case::new(seed, VARIABLES);
        let completion = Completion {
            clauses: case.more(VARIABLES * 42 / 10),
            images: (0..VARIABLES + 2).map(Lit::of).collect(),
            sums: None,
        };
        let context = Context {
            techniques: Techniques::default(),
            threads: Threads::new(3),
            watch: case.stop.watch.clone(),
            samples: 0,
            lists_idle: true,
        };
        let mut solver = Sat::new(completion, &context).unwrap();
        for round in 0..4 {
            let assumptions = case.literals(round);
            match solver.solve(&assumptions, None).unwrap() {
                Outcome::Model(model) => case.check_model(&assumptions, |literal| model.holds(literal)),
                Outcome::Refuted(core) => case.check_core(&assumptions, &core),
                Outcome::Unknown => panic!("no limit was set"),
            }
            let mut added = Program::after(VARIABLES + 2);
            for clause in case.more(10).iter() {
                added.forbid(&clause.iter().map(|&literal| !literal).collect::<Vec<_>>());
            }
            solver.add(&added).unwrap();
        }
        assert!(seed > 0 || solver.races > 0, "nothing has raced");
    }
}
