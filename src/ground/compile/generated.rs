//! Schemas that no user wrote: consistency, the constants, and the seeds of loops.

use super::constants::Constants;
use super::mode::Mode;
use super::normal::Normaliser;
use super::pattern::{AtomPattern, Pattern, Slot};
use super::safety::bound_by;
use super::schema::{Condition, ConditionId, Effect, Schema, Scope, Template, Test};
use super::unit::Unit;
use crate::common::error::Result;
use crate::ground::interned::{Predicate, Store, Value};
use crate::syntax::{Entry, Name, Statement, Term};

/// The constraint that keeps the atoms of two complementary predicates apart.
pub(crate) fn consistency(predicates: [Predicate; 2], arity: usize) -> Schema {
    let matched = |predicate| {
        let atom = AtomPattern { predicate, arguments: Slot::all(arity).map(Pattern::Variable).collect() };
        Condition::generated(Test::Match { atom, circular: false })
    };
    let scope = Scope { locals: Slot::all(arity).collect(), conditions: predicates.map(matched).into() };
    let body = ConditionId::all(2).map(Template::Matched).collect();
    Schema { body, ..Schema::bare(Effect::Derive, scope, Vec::new(), vec![Name::default(); arity]) }
}

/// Schemas that make the constants of a statement members of the domain: the integers of an
/// interval, the value of a calculation, and the constants inside functions.
pub(crate) fn domain_terms(
    entry: &Entry,
    constants: &Constants,
    store: &mut Store,
) -> Result<(Vec<Value>, Vec<Schema>)> {
    fn collect(term: &Term, found: &mut Vec<Term>) {
        let mut ground = true;
        if matches!(term, Term::Chain(..) | Term::Unary(..)) {
            term.walk(&mut |term| ground &= !matches!(term, Term::Variable(..) | Term::Pool(_) | Term::Function(..)));
        }
        match term {
            Term::Variable(..) => {}
            Term::Function(_, terms) | Term::Pool(terms) if !terms.is_empty() => {
                for term in terms {
                    collect(term, found);
                }
            }
            _ if ground => found.push(term.clone()),
            _ => {
                for child in term.clone().children_mut() {
                    collect(child, found);
                }
            }
        }
    }
    let mut terms = Vec::new();
    if let Statement::Rule(_) = entry.statement {
        let normal = Normaliser::new(entry, constants);
        for formula in entry.statement.formulas() {
            formula.walk_terms(&mut |term| collect(&normal.term(term), &mut terms));
        }
    }
    let mut unit = Unit::new(entry, Mode::PLAIN, constants, store);
    let mut values = Vec::new();
    for term in terms {
        unit.schema(Effect::Seed, &Vec::new(), false, |compiler| {
            let atom = AtomPattern { predicate: Predicate::DOMAIN, arguments: vec![compiler.draft.pattern(&term)] };
            Ok((vec![Template::Atom(atom)], Vec::new()))
        })?;
        if let Some([Template::Atom(atom)]) = unit.schemas.last().map(|schema| &schema.head[..])
            && let Pattern::Value(value) = atom.arguments[0]
        {
            values.push(value);
            unit.schemas.pop();
        }
    }
    Ok((values, unit.schemas))
}

/// A schema that makes the atom of a circular condition possible for all values of its variables:
/// those that the `grounded` conditions give, and otherwise the constants.
pub(crate) fn circular_seed(schema: &Schema, atom: &AtomPattern, grounded: impl Fn(&Condition) -> bool) -> Schema {
    let conditions = schema.scope.conditions.iter().filter(|condition| grounded(condition)).cloned().collect();
    let mut scope = Scope { locals: schema.scope.locals.clone(), conditions };
    let mut needed = Vec::new();
    atom.variables(&mut |slot| needed.push(slot));
    // Named variables come first, as they give generated ones their values.
    let order = needed.iter().filter(|&&slot| !schema.names[slot].is_empty()).chain(&schema.scope.locals);
    for &slot in order {
        let bound = bound_by(&scope, schema.names.len());
        if !bound[slot] && needed.iter().any(|&slot| !bound[slot]) {
            scope.conditions.push(Condition::domain(slot));
        }
    }
    Schema::bare(Effect::Seed, scope, vec![Template::Atom(atom.clone())], schema.names.clone())
}
