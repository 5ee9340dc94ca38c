//! Compiles what `:range` asks to schemas that find its instances.

use super::constants::Constants;
use super::mode::Mode;
use super::normal::Normaliser;
use super::pool::unpool;
use super::reading::needed_to_hold;
use super::schema::{Effect, Schema, Template};
use super::template::Side;
use super::unit::Unit;
use super::variables::{Variables, free_variables};
use crate::common::error::Result;
use crate::ground::interned::Store;
use crate::syntax::{Aggregate, Element, Entry, Form, Formula, Term};

/// The formulas that must hold, and the aggregate.
fn parts(total: &Formula) -> (&[Formula], &Aggregate) {
    match &total.form {
        Form::And(parts) => match parts.split_last() {
            Some((Formula { form: Form::Aggregate(aggregate), .. }, conditions)) => (conditions, aggregate),
            _ => unreachable!("a total ends in its aggregate"),
        },
        _ => unreachable!("a total is a conjunction"),
    }
}

/// The variables that stand once in an element, and that in an atom of its condition.
fn singles(element: &Element) -> Variables {
    let mut uses = Vec::new();
    let mut note = |term: &Term| {
        term.walk(&mut |term| uses.extend(if let Term::Variable(name, _) = term { Some(name.clone()) } else { None }))
    };
    element.terms.iter().for_each(&mut note);
    element.literal.iter().chain(&element.condition).for_each(|formula| formula.walk_terms(&mut note));
    let mut found = Vec::new();
    free_variables(&atoms(element), &[], &mut found);
    found.retain(|(name, _)| uses.iter().filter(|used| *used == name).count() == 1);
    found
}

fn atoms(element: &Element) -> Vec<Formula> {
    element.condition.iter().flat_map(needed_to_hold).filter(Formula::is_atom).collect()
}

/// The variables for whose values a total is asked: those beside its aggregate. If that stands alone, they are those that
/// each element has just once, where `_` would do as well.
pub(crate) fn total_variables(total: &Formula) -> Variables {
    let (conditions, aggregate) = parts(total);
    let mut variables = Vec::new();
    free_variables(conditions, &[], &mut variables);
    if let ([], [first, others @ ..]) = (conditions, &aggregate.elements[..]) {
        variables = singles(first);
        for own in others.iter().map(singles) {
            variables.retain(|(name, _)| own.iter().any(|(other, _)| other == name));
        }
    }
    variables
}

/// The atoms of an element that give some variables their values, with `_` for all others.
fn offers(element: &Element, variables: &Variables) -> Vec<Formula> {
    fn blank(term: &mut Term, variables: &Variables) {
        let mut is_wanted = false;
        term.walk(&mut |term| {
            is_wanted |= matches!(term, Term::Variable(name, _) if variables.iter().any(|(own, _)| own == name))
        });
        match term {
            _ if is_wanted => term.children_mut().into_iter().for_each(|child| blank(child, variables)),
            Term::Variable(_, span) | Term::Unary(.., span) | Term::Chain(.., span) => {
                *term = Term::Variable("_".into(), *span)
            }
            _ => term.children_mut().into_iter().for_each(|child| blank(child, variables)),
        }
    }
    let mut atoms = atoms(element);
    for atom in &mut atoms {
        if let Form::Atom { term, .. } = &mut atom.form {
            blank(term, variables);
        }
    }
    atoms.retain(|atom| {
        let mut own = Vec::new();
        free_variables([atom], &[], &mut own);
        !own.is_empty()
    });
    atoms
}

/// Schemas whose heads are what must hold, and then the aggregate.
pub(crate) fn compile_total(
    entry: &Entry,
    total: &Formula,
    constants: &Constants,
    store: &mut Store,
) -> Result<Vec<Schema>> {
    let mut unit = Unit::new(entry, Mode::PLAIN, constants, store);
    let variables = total_variables(total);
    let total = Normaliser::new(entry, constants).formula(total)?;
    let (conditions, aggregate) = parts(&total);
    for condition in unpool(Formula { form: Form::And(conditions.to_vec()), span: total.span }, entry)? {
        let mut binders = Vec::new();
        if conditions.is_empty() && !variables.is_empty() {
            for element in &aggregate.elements {
                binders.extend(unpool(offers(element, &variables), entry)?);
            }
        } else {
            binders.push(if variables.is_empty() { Vec::new() } else { needed_to_hold(&condition) });
        }
        for binder in binders {
            unit.schema(Effect::Mention, &variables, true, |compiler| {
                let holds = compiler.template(&condition, Side::Body)?;
                compiler.restrict_to(binder.clone())?;
                compiler.bind_all(&binder)?;
                Ok((vec![holds, Template::Aggregate(compiler.aggregate(aggregate)?, Vec::new())], Vec::new()))
            })?;
        }
    }
    Ok(unit.schemas)
}
