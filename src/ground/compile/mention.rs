//! Puts the modal formulas of a rule into the program, whether or not the rule can fire.
//!
//! An instance of `K F` has the same truth under every guess, and is left out, if no atom of it is possible, or one is
//! impossible that F needs in order to hold or to fail. `C e`, `A e` and, under `classical`, atoms range over the constants.

use std::sync::Arc;

use super::draft::Offer;
use super::pattern::{AtomPattern, Pattern, Slot};
use super::pool::unpool;
use super::reading::{needed_to_fail, needed_to_hold};
use super::schema::{Condition, Effect, Template, Test};
use super::template::{Compiler, Side, is_simple_atom};
use super::unit::Unit;
use super::variables::{Variables, free_variables};
use crate::common::error::Result;
use crate::common::settings::Support;
use crate::ground::interned::Predicate;
use crate::syntax::{Clause, Form, Formula, Name, Prefix, Term};

/// Up to this many atoms, the instances of a formula are told apart by which of them are possible.
const FEW_ATOMS: usize = 6;

/// Some instances of a formula: those in which the `present` atoms are possible.
#[derive(Default)]
struct Case {
    present: Vec<Formula>,
    /// The atoms with other variables. Of the instances in which none of them is possible, one serves for all.
    absent: Vec<Formula>,
}

/// The values that a rule allows its variables, besides what atoms give them.
struct Ranges {
    over_domain: Vec<Name>,
    offered: Vec<(Name, Predicate)>,
}

pub(super) fn mention_all(unit: &mut Unit, Clause { head, body, .. }: &Clause, variables: &Variables) -> Result<()> {
    let formulas = || head.iter().chain(body);
    let mut mentioned = Vec::new();
    for formula in formulas() {
        if unit.mode.base.support() == Support::Free {
            mentioned.extend(formula.all(Formula::is_atom));
        }
        outermost_modals(formula, &mut mentioned);
    }
    if unit.mode.lacks_constants {
        // What stands in a rule or under a quantifier that has no instance is no part of the ground program.
        let quantified = formulas().flat_map(|formula| formula.all(|part| matches!(part.form, Form::Quantified(..))));
        let inside: Vec<&Formula> = quantified.flat_map(|formula| formula.all(|_| true)).collect();
        mentioned.retain(|&formula| variables.is_empty() && !inside.iter().any(|&part| std::ptr::eq(part, formula)));
    }
    for formula in mentioned {
        match formula.form {
            Form::Prefixed(Prefix::Known, _) if formulas().any(Formula::has_variable) => mention_idly(unit, formula)?,
            Form::Prefixed(Prefix::Known, _) => mention(unit, formula, &[Effect::Mention])?,
            Form::Prefixed(..) => mention(unit, formula, &[Effect::Mention, Effect::Seed])?,
            _ => mention(unit, formula, &[Effect::Seed])?,
        }
    }
    Ok(())
}

/// Like [`mention`], with schemas that are grounded only while an idle member could decide something.
fn mention_idly(unit: &mut Unit, formula: &Formula) -> Result<()> {
    let start = unit.schemas.len();
    mention(unit, formula, &[Effect::Mention])?;
    let mut predicates = Vec::new();
    formula.walk_predicates(&mut |signature| predicates.push(unit.store.predicate(signature)));
    let predicates: Arc<[Predicate]> = predicates.into();
    for schema in &mut unit.schemas[start..] {
        schema.idle_on = Some(predicates.clone());
    }
    Ok(())
}

pub(super) fn mention(unit: &mut Unit, formula: &Formula, effects: &[Effect]) -> Result<()> {
    for formula in unpool(formula.clone(), unit.entry)? {
        let variables = variables_of([&formula]);
        let mut ranges = Ranges { over_domain: unit.over_domain.clone(), offered: Vec::new() };
        for (name, _) in &variables {
            ranges.offered.extend(offered_range(unit, name)?.map(|predicate| (name.clone(), predicate)));
        }
        for case in cases(&formula, &variables) {
            let bound = variables_of(&case.present);
            let (outer, inner): (Variables, Variables) =
                variables.iter().cloned().partition(|(name, _)| case.absent.is_empty() || has(&bound, name));
            for &effect in effects {
                unit.schema(effect, &outer, true, |compiler| {
                    let mut head = if inner.is_empty() {
                        compiler.template(&formula, Side::Body)?
                    } else {
                        first_instance(compiler, &formula, &inner, &case.absent, &ranges)?
                    };
                    if effect == Effect::Seed {
                        head.forget_matches();
                    }
                    for atom in &case.present {
                        // An atom of an aggregate may still have a pool.
                        for first in unpool(atom.clone(), compiler.draft.entry)?.iter().take(1) {
                            compiler.draft.require_atom(first, false);
                        }
                    }
                    for slot in Slot::all(outer.len()) {
                        ranges.limit(compiler, slot);
                    }
                    Ok((vec![head], Vec::new()))
                })?;
            }
        }
        unit.over_domain = ranges.over_domain;
    }
    Ok(())
}

fn first_instance(
    compiler: &mut Compiler,
    formula: &Formula,
    variables: &Variables,
    absent: &[Formula],
    ranges: &Ranges,
) -> Result<Template> {
    let (scope, (each, absent)) = compiler.within(&[], |this| {
        for (name, span) in variables {
            let slot = this.draft.declare(name, *span);
            ranges.limit(this, slot);
        }
        let absent = this.template(&Formula::junction(false, absent.to_vec(), formula.span), Side::Body)?;
        Ok((this.template(formula, Side::Body)?, absent))
    })?;
    Ok(Template::First { scope, each: Box::new(each), absent: Box::new(absent) })
}

impl Ranges {
    fn limit(&self, compiler: &mut Compiler, slot: Slot) {
        let name = compiler.draft.variables[slot].0.clone();
        if self.over_domain.contains(&name) {
            compiler.draft.range_over_domain(slot);
        }
        for &(_, predicate) in self.offered.iter().filter(|(own, _)| *own == name) {
            let atom = AtomPattern { predicate, arguments: vec![Pattern::Variable(slot)] };
            compiler.draft.scope().conditions.push(Condition::generated(Test::Match { atom, circular: false }));
        }
    }
}

/// Cases that cover the instances of a formula whose truth can vary.
fn cases(formula: &Formula, variables: &Variables) -> Vec<Case> {
    let Some(operand) = formula.under(Prefix::Known).filter(|_| !variables.is_empty()) else {
        return vec![Case::default()];
    };
    let mut needed = [needed_to_hold(operand), needed_to_fail(operand)].concat();
    needed.retain(|part| part.is_atom() && !has_calculation(part));
    if variables_of(&needed).len() == variables.len() {
        return vec![Case { present: needed, absent: Vec::new() }];
    }
    let atoms = formula.all(Formula::is_atom);
    let is_intricate = |part: &Formula| match part.form {
        Form::Atom { .. } => !is_simple_atom(part),
        _ => matches!(part.form, Form::Compare(..) | Form::Aggregate(_) | Form::Conditional(..) | Form::Quantified(..)),
    };
    if atoms.len() > FEW_ATOMS || formula.find(is_intricate).is_some() {
        let case =
            |atom: &Formula| Case { present: [std::slice::from_ref(atom), &needed].concat(), absent: Vec::new() };
        return atoms.into_iter().map(case).collect();
    }
    // The possible atoms of an instance have a least subset with the same variables, and its case stands for the instance.
    let mut cases = Vec::new();
    for mask in u32::from(needed.is_empty())..1 << atoms.len() {
        let chosen: Vec<&Formula> = (0..atoms.len()).filter(|at| mask >> at & 1 == 1).map(|at| atoms[at]).collect();
        let present: Vec<Formula> = chosen.iter().copied().chain(&needed).cloned().collect();
        let bound = variables_of(&present);
        let is_spare = |at| variables_of(present[..at].iter().chain(&present[at + 1..])).len() == bound.len();
        if present.len() == 1 || !(0..chosen.len()).any(is_spare) {
            let is_open = |atom: &&Formula| variables_of([*atom]).iter().any(|(name, _)| !has(&bound, name));
            cases.push(Case { absent: atoms.iter().copied().filter(is_open).cloned().collect(), present });
        }
    }
    cases
}

/// A predicate for the values of a variable that modal literals bind: the constants, and what those offer.
fn offered_range(unit: &mut Unit, variable: &Name) -> Result<Option<Predicate>> {
    let offers: Vec<Offer> = unit.offers.iter().filter(|offer| offer.variable == *variable).cloned().collect();
    if offers.is_empty() {
        return Ok(None);
    }
    let predicate = unit.store.generated_predicate(1);
    let over_domain = unit.over_domain.clone();
    for offer in offers.iter().map(Some).chain([None]) {
        let mut variables = vec![(variable.clone(), unit.entry.span)];
        free_variables(offer.map(|offer| &offer.atom), &[], &mut variables);
        unit.schema(Effect::Seed, &variables, true, |compiler| {
            if let Some(offer) = offer {
                compiler.draft.require_atom(&offer.atom, false);
            }
            let atom = AtomPattern { predicate, arguments: vec![Pattern::Variable(Slot::new(0))] };
            Ok((vec![Template::Atom(atom)], Vec::new()))
        })?;
    }
    unit.over_domain = over_domain;
    Ok(Some(predicate))
}

fn variables_of<'a>(formulas: impl IntoIterator<Item = &'a Formula>) -> Variables {
    let mut variables = Vec::new();
    free_variables(formulas, &[], &mut variables);
    variables
}

fn has(variables: &Variables, name: &Name) -> bool {
    variables.iter().any(|(own, _)| own == name)
}

fn has_calculation(atom: &Formula) -> bool {
    let mut found = false;
    atom.walk_terms(&mut |term| term.walk(&mut |term| found |= matches!(term, Term::Chain(..) | Term::Unary(..))));
    found
}

fn outermost_modals<'a>(formula: &'a Formula, found: &mut Vec<&'a Formula>) {
    let mut inner = 0;
    formula.walk(&mut |part| {
        if inner > 0 {
            inner -= 1;
        } else if part.is_modal() {
            found.push(part);
            part.walk(&mut |_| inner += 1);
            inner -= 1;
        }
    });
}
