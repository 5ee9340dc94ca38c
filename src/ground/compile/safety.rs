//! Which conditions can run, given the variables that have a value.

use super::pattern::Pattern;
use super::schema::{Condition, Scope, Test};
use crate::syntax::Comparator;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Readiness {
    /// All variables are bound.
    Check,
    /// It can try each atom of its relation, or each integer of its interval.
    Scan,
    /// It can match the left side of its equation against the right if true, else the reverse.
    Solve(bool),
}

pub(crate) fn initially_bound(scope: &Scope, slots: usize) -> Vec<bool> {
    let mut bound = vec![true; slots];
    for &slot in &scope.locals {
        bound[slot] = false;
    }
    bound
}

/// How a condition could run now, if it can.
pub(crate) fn readiness(condition: &Condition, bound: &[bool]) -> Option<Readiness> {
    let closed = |pattern: &Pattern| pattern.is_closed(|slot| bound[slot]);
    let mut open = false;
    condition.variables(&mut |slot| open |= !bound[slot]);
    match &condition.test {
        _ if !open => Some(Readiness::Check),
        Test::Match { .. } => Some(Readiness::Scan),
        Test::Range(_, low, high, _) => (closed(low) && closed(high)).then_some(Readiness::Scan),
        Test::Compare(left, Comparator::Equal, right) => [(left, right, true), (right, left, false)]
            .into_iter()
            .find(|(unknown, known, _)| closed(known) && unknown.is_solvable(&mut bound.to_vec()))
            .map(|(.., left_is_unknown)| Readiness::Solve(left_is_unknown)),
        Test::Compare(..) | Test::Defined(_) | Test::Integer(..) => None,
    }
}

/// Which of all `slots` have a value once the conditions of `scope` have run.
pub(crate) fn bound_by(scope: &Scope, slots: usize) -> Vec<bool> {
    let mut bound = initially_bound(scope, slots);
    let mut waiting: Vec<&Condition> = scope.conditions.iter().collect();
    loop {
        let before = waiting.len();
        waiting.retain(|condition| {
            let ready = readiness(condition, &bound).is_some();
            condition.variables(&mut |slot| bound[slot] |= ready);
            !ready
        });
        if waiting.len() == before {
            return bound;
        }
    }
}
