//! Which conditions can run, given the variables that have a value.

use super::pattern::Pattern;
use super::schema::{Amount, Condition, Scope, Test};
use crate::ground::interned::Values;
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
        Test::Compare(..) | Test::Defined(_) | Test::Number(..) => None,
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

/// As in clingo, `p(2*X)` gives `X` integers alone. These are the conditions that say so, where nothing else gives such an
/// operand its values. Where something does, the product may be solved for a decimal that it has.
pub(super) fn whole_operands(scope: &Scope, slots: usize, values: &Values) -> Vec<Condition> {
    let multiplied = |condition: &'_ Condition| {
        let mut found = Vec::new();
        if let Test::Compare(left, Comparator::Equal, right) = &condition.test {
            [left, right].into_iter().for_each(|side| side.multiplied(values, &mut found));
        }
        found.into_iter().cloned().collect::<Vec<Pattern>>()
    };
    let mut waiting: Vec<_> = scope.conditions.iter().map(|condition| (condition, multiplied(condition))).collect();
    let mut bound = initially_bound(scope, slots);
    let mut whole = Vec::new();
    while waiting.iter().any(|(_, operands)| !operands.is_empty()) {
        let is_open = |operand: &Pattern| !operand.is_closed(|slot| bound[slot]);
        let ready = (0..waiting.len()).filter(|&at| readiness(waiting[at].0, &bound).is_some());
        let Some(next) = ready.min_by_key(|&at| waiting[at].1.iter().any(is_open)) else { break };
        let (condition, operands) = waiting.swap_remove(next);
        whole.extend(operands.into_iter().filter(is_open));
        condition.variables(&mut |slot| bound[slot] = true);
    }
    whole.into_iter().map(|operand| Condition::generated(Test::Number(operand, Amount::Multiplied))).collect()
}
