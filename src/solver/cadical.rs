//! CaDiCaL, for the few calls that are hard. It is slow to start, and then gains by simplifying the clauses.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use super::clauses::Clauses;
use crate::program::Lit;
use crate::watch::Watch;

/// Tells the solver when to give up.
#[derive(Clone)]
pub(super) struct Stop {
    pub is_over: Arc<AtomicBool>,
    pub watch: Watch,
}

impl Stop {
    pub fn is_due(&self) -> bool {
        self.is_over.load(Relaxed) || self.watch.check().is_err()
    }
}

impl ::cadical::Callbacks for Stop {
    fn terminate(&mut self) -> bool {
        self.is_due()
    }
}

pub(super) struct Cadical {
    solver: ::cadical::Solver<Stop>,
    /// The clauses that it has yet to take, each followed by 0.
    pending: VecDeque<i32>,
    variables: usize,
}

/// A model, as its true literals; or the assumptions that are to blame.
pub(super) type Verdict = std::result::Result<Vec<Lit>, Vec<Lit>>;

impl Cadical {
    pub fn new(clauses: &Clauses) -> Self {
        let mut this = Self { solver: ::cadical::Solver::new(), pending: [Lit::TRUE.0, 0].into(), variables: 0 };
        this.add(clauses);
        this
    }

    pub fn add(&mut self, clauses: &Clauses) {
        self.variables = clauses.variables();
        for clause in clauses.iter() {
            self.pending.extend(clause.iter().map(|literal| literal.0).chain([0]));
        }
    }

    /// `None` if it is stopped, or runs out of conflicts.
    pub fn solve(&mut self, assumptions: &[Lit], conflicts: Option<u64>, stop: &Stop) -> Option<Verdict> {
        while !self.pending.is_empty() {
            if stop.is_due() {
                return None;
            }
            self.solver.add_clause(std::iter::from_fn(|| self.pending.pop_front().filter(|&literal| literal != 0)));
        }
        self.solver.set_callbacks(Some(stop.clone()));
        let limit = conflicts.map_or(-1, |most| i32::try_from(most).unwrap_or(-1));
        self.solver.set_limit("conflicts", limit).ok()?;
        Some(if self.solver.solve_with(assumptions.iter().map(|literal| literal.0))? {
            let value = |variable: Lit| variable.signed(self.solver.value(variable.0) == Some(true));
            Ok((2..self.variables).map(Lit::of).map(value).collect())
        } else {
            Err(assumptions.iter().copied().filter(|literal| self.solver.failed(literal.0)).collect())
        })
    }
}
