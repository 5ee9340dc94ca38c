//! What a literal with a scope, such as `!p(_)` or a count, says of the atoms that grounding has left out of it.

use std::collections::VecDeque;

use indexmap::IndexSet;

use super::stepwise::{is_range, next, order, solutions};
use crate::common::error::Result;
use crate::ground::compile::{ConditionId, Connective, Schema, Scope, Template};
use crate::ground::instantiate::Joiner;
use crate::ground::instantiate::wildcard::{has_wildcard, is_linear, partial};
use crate::ground::interned::{Atom, Value};
use crate::ground::program::InstanceId;

/// An atom, perhaps with `_`, of which a literal would need to know if more were possible.
#[derive(Clone, Copy)]
pub(crate) struct Denial {
    pub atom: Atom,
    /// Whether the literal says no more than that nothing matches it.
    pub is_whole: bool,
    /// Whether no atom that it stands for is possible.
    pub is_empty: bool,
}

/// The denials of a literal in the body of an instance, where it has the truth `holds`.
pub(crate) fn denials(joiner: &mut Joiner, id: InstanceId, position: usize, holds: bool) -> Result<Vec<Denial>> {
    let schema = joiner.program.schemas[joiner.program.instances[id].schema].schema.clone();
    let mut slots = vec![Value::UNBOUND; schema.names.len()];
    for (&slot, &value) in schema.scope.locals.iter().zip(joiner.program.whole_rule(id).values) {
        slots[slot] = value;
    }
    of_template(joiner, &schema, &schema.body[position], holds, &slots)
}

pub(super) fn of_template(
    joiner: &mut Joiner,
    schema: &Schema,
    template: &Template,
    holds: bool,
    slots: &[Value],
) -> Result<Vec<Denial>> {
    let operand = if let Template::Unary(Connective::Not, operand) = template { operand } else { template };
    let is_anonymous = matches!(operand, Template::Over { all: false, each, .. } if each.matched().is_some());
    let mut found = Vec::new();
    for scope in template.exhausted_scopes(holds).into_iter().map(|scope| &schema.nested[scope]) {
        let matches = scope.conditions.iter().filter(|condition| !is_range(condition));
        match matches.filter_map(|condition| Some((condition, condition.atom()?))).collect::<Vec<_>>()[..] {
            [] => {}
            [(condition, pattern)] => {
                let atom = partial(pattern, slots, &mut joiner.program.store);
                let is_exact = is_linear(pattern, slots);
                let is_empty = is_exact && solutions(joiner, schema, condition, slots, 1)?.is_empty();
                if is_empty || has_wildcard(atom, &mut joiner.program.store) {
                    let is_whole = is_anonymous && is_exact && scope.conditions.len() == 1;
                    found.push(Denial { atom, is_whole, is_empty });
                }
            }
            _ => found.extend(dead_ends(joiner, schema, scope, slots)?.map(|atom| Denial {
                atom,
                is_whole: false,
                is_empty: true,
            })),
        }
    }
    Ok(found)
}

/// The atoms at which a join of several comes to nothing, where it gets furthest.
fn dead_ends(
    joiner: &mut Joiner,
    schema: &Schema,
    scope: &Scope,
    slots: &[Value],
) -> Result<impl Iterator<Item = Atom> + use<>> {
    let mut waiting = order(scope);
    // An instance that a comparison rules out is none that a reader has in mind.
    waiting.sort_by_key(|&id| scope.conditions[id].atom().is_some());
    let mut open = VecDeque::from([(waiting, slots.to_vec())]);
    let mut ends = IndexSet::new();
    let mut fewest_left = usize::MAX;
    while let Some((waiting, slots)) = open.pop_front() {
        let Some((id, found)) = next(joiner, schema, scope, &waiting, &slots)? else { continue };
        let condition = &scope.conditions[id];
        if let Some(pattern) =
            condition.atom().filter(|pattern| found.is_empty() && !is_range(condition) && is_linear(pattern, &slots))
        {
            if waiting.len() < std::mem::replace(&mut fewest_left, waiting.len()) {
                ends.clear();
            }
            ends.insert(partial(pattern, &slots, &mut joiner.program.store));
        }
        let rest: Vec<ConditionId> = waiting.into_iter().filter(|&other| other != id).collect();
        open.extend(found.into_iter().map(|solution| (rest.clone(), solution)));
    }
    Ok(ends.into_iter())
}
