//! A join that takes one condition at a time, and so can tell where it ends.
//!
//! It takes on the conditions that are tied to what it has bound, and so ends where a person would: for `reach(d)`, at `reach(c)` after `link(c,d)`.

use crate::common::error::Result;
use crate::ground::compile::{Condition, ConditionId, Readiness, Schema, Scope, Test, readiness};
use crate::ground::instantiate::{Among, Joiner};
use crate::ground::interned::{Predicate, Value};
use crate::ground::program::Level;

/// The values that are tried for the variables of one scope.
pub(super) const MOST_TRIES: usize = 4_000;
/// The solutions that a reader can go through.
const FEW: usize = 8;
/// The steps of setting up a join.
const SETUP: u64 = 40;

/// The values of all variables, for each way to meet a condition.
type Solutions = Vec<Vec<Value>>;

/// Whether a condition is one that the user did not write, and that only gives a variable its values.
pub(super) fn is_range(condition: &Condition) -> bool {
    match &condition.test {
        Test::Match { atom, .. } => atom.predicate == Predicate::DOMAIN,
        Test::Range(.., span) => span.range().is_empty(),
        Test::Compare(..) | Test::Defined(_) | Test::Number(..) => false,
    }
}

pub(super) fn is_closed(condition: &Condition, slots: &[Value]) -> bool {
    let mut is_closed = true;
    condition.variables(&mut |slot| is_closed &= slots[slot] != Value::UNBOUND);
    is_closed
}

/// The calculations inside atoms come first, then what the user wrote, in that order.
pub(super) fn order(scope: &Scope) -> Vec<ConditionId> {
    let mut waiting: Vec<ConditionId> = ConditionId::all(scope.conditions.len()).collect();
    waiting.sort_by_key(|&id| {
        let condition = &scope.conditions[id];
        condition.origin.is_some() || !matches!(condition.test, Test::Compare(..))
    });
    waiting
}

/// The condition to take on, with its solutions: a test if there is one, else the one with the fewest of those that share a value.
pub(super) fn next(
    joiner: &mut Joiner,
    schema: &Schema,
    scope: &Scope,
    waiting: &[ConditionId],
    slots: &[Value],
) -> Result<Option<(ConditionId, Solutions)>> {
    let bound: Vec<bool> = slots.iter().map(|&value| value != Value::UNBOUND).collect();
    let rank = |id: ConditionId| {
        let condition = &scope.conditions[id];
        let mut is_tied = false;
        condition.variables(&mut |slot| is_tied |= bound[slot]);
        let is_scan = readiness(condition, &bound)? == Readiness::Scan;
        Some((is_range(condition), is_scan, is_scan && !is_tied))
    };
    let Some(best @ (_, is_scan, _)) = waiting.iter().filter_map(|&id| rank(id)).min() else { return Ok(None) };
    let open = |id: ConditionId| {
        let mut open = Vec::new();
        scope.conditions[id].variables(&mut |slot| open.extend((!bound[slot]).then_some(slot)));
        open
    };
    let mut tried: Vec<(ConditionId, Solutions)> = Vec::new();
    for &id in waiting.iter().filter(|&&id| rank(id) == Some(best)).take(if is_scan { usize::MAX } else { 1 }) {
        let most = tried.iter().map(|(_, found)| found.len().max(FEW)).min().unwrap_or(MOST_TRIES);
        tried.push((id, solutions(joiner, schema, &scope.conditions[id], slots, most + 1)?));
    }
    tried.sort_by_key(|(_, found)| found.len());
    // Where one has none, a few values for its variables get further: from `has(ann,_)` to `has(ann,allergy)`.
    let leads_on = |(id, found): &(ConditionId, Solutions)| {
        tried[0].1.is_empty()
            && (1..=FEW).contains(&found.len())
            && open(*id).iter().any(|slot| open(tried[0].0).contains(slot))
    };
    let (id, mut found) = tried.swap_remove(tried.iter().position(leads_on).unwrap_or(0));
    let open = open(id);
    // The order must not depend on earlier edits.
    let own = |solution: &[Value]| open.iter().map(|&slot| solution[slot]).collect::<Vec<_>>();
    found.sort_by(|left, right| joiner.program.store.values.compare_all(&own(left), &own(right)));
    Ok(Some((id, found)))
}

/// Up to `most` ways to extend the values in `slots` so that a condition is met.
pub(super) fn solutions(
    joiner: &mut Joiner,
    schema: &Schema,
    condition: &Condition,
    slots: &[Value],
    most: usize,
) -> Result<Solutions> {
    joiner.watch.spend(SETUP)?;
    let mut scope = Scope { locals: Vec::new(), conditions: vec![Condition::generated(condition.test.clone())] };
    condition.variables(&mut |slot| scope.locals.extend((slots[slot] == Value::UNBOUND).then_some(slot)));
    let plan = joiner.plan_for_many(&scope, slots.len());
    let mut found = Vec::new();
    joiner.run_with(schema, Level::TOP, &[], |join| {
        join.slots.copy_from_slice(slots);
        join.run(&scope, &plan, Among::Possible, &mut |join, _| {
            found.push(join.slots.clone());
            join.has_enough = found.len() >= most;
            Ok(())
        })
    })?;
    Ok(found)
}
