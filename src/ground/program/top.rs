//! Finds the top layer: predicates that only sum up what lies below them.

use rustc_hash::FxHashSet;

use super::ground::{Compiled, GroundProgram};
use crate::ground::compile::{Effect, Template};
use crate::ground::interned::Predicate;

/// The most definitions that may rest on each other within the top layer.
const HEIGHT: usize = 16;

/// A rule that defines one predicate by others, with no choice and no modal operator.
struct Definition {
    head: Predicate,
    body: Vec<Predicate>,
    /// Whether one atom of its head can depend on many of the same predicate.
    gathers: bool,
}

impl Definition {
    fn of(Compiled { schema, modal, .. }: &Compiled) -> Option<Self> {
        let [Template::Atom(head)] = &schema.head[..] else { return None };
        if schema.effect != Effect::Derive || *modal {
            return None;
        }
        let mut in_head = FxHashSet::default();
        for argument in &head.arguments {
            argument.variables(&mut |slot| _ = in_head.insert(slot));
        }
        let gathers = !schema.nested.is_empty() || schema.scope.locals.iter().any(|slot| !in_head.contains(slot));
        Some(Self { head: head.predicate, body: schema.predicates_read(), gathers })
    }
}

/// The predicates that only definitions derive, that only the top layer reads, and that gather many
/// atoms or rest on one that does. Each answer set of the rest gives their atoms one value.
pub(crate) fn top_layer(program: &GroundProgram) -> FxHashSet<Predicate> {
    if !program.mode().is_plain() {
        return FxHashSet::default();
    }
    let mut definitions = Vec::new();
    let mut below = FxHashSet::from_iter([Predicate::DOMAIN]);
    for compiled in program.schemas.iter().filter(|compiled| !compiled.removed) {
        match Definition::of(compiled) {
            Some(definition) => definitions.push(definition),
            None => below.extend(compiled.schema.predicates()),
        }
    }
    // From the top down: what no remaining definition reads is peeled off. A recursion never is.
    let mut peeled: Vec<Vec<Definition>> = Vec::new();
    while peeled.len() < HEIGHT {
        let read: FxHashSet<Predicate> = definitions.iter().flat_map(|each| &each.body).copied().collect();
        peeled.push(
            definitions.extract_if(.., |each| !read.contains(&each.head) && !below.contains(&each.head)).collect(),
        );
        if peeled.last().is_some_and(Vec::is_empty) {
            break;
        }
    }
    let mut top = FxHashSet::default();
    for definition in peeled.iter().rev().flatten() {
        if definition.gathers || definition.body.iter().any(|predicate| top.contains(predicate)) {
            top.insert(definition.head);
        }
    }
    top
}
