//! What statements and formulas say of their variables.

use super::constants::Constants;
use crate::syntax::{Entry, Form, Formula, Name, Operator, Show, Span, Statement, Term};

/// Names, each with the place where it first stands.
pub(crate) type Variables = Vec<(Name, Span)>;

/// Adds the named variables that no quantifier binds and that occur outside conditions and elements.
pub(crate) fn free_variables<'a>(
    formulas: impl IntoIterator<Item = &'a Formula>,
    terms: &[Term],
    found: &mut Variables,
) {
    fn in_term(term: &Term, found: &mut Variables) {
        term.walk(&mut |term| match term {
            Term::Variable(name, span) if name != "_" && found.iter().all(|(known, _)| known != name) => {
                found.push((name.clone(), *span));
            }
            _ => {}
        });
    }
    terms.iter().for_each(|term| in_term(term, found));
    for formula in formulas {
        match &formula.form {
            Form::Truth(_) | Form::Conditional(..) => {}
            Form::Atom { .. } | Form::Compare(..) => formula.walk_terms(&mut |term| in_term(term, found)),
            Form::Aggregate(aggregate) => aggregate.bounds().for_each(|(_, term)| in_term(term, found)),
            Form::Prefixed(_, operand) => free_variables([&**operand], &[], found),
            Form::And(parts) | Form::Or(parts) => free_variables(parts, &[], found),
            Form::Implies(left, right) | Form::Iff(left, right) => free_variables([&**left, &**right], &[], found),
            Form::Quantified(_, names, operand) => {
                let mut inner = Vec::new();
                free_variables([&**operand], &[], &mut inner);
                inner.retain(|(name, _)| !names.contains(name) && found.iter().all(|(known, _)| known != name));
                found.extend(inner);
            }
        }
    }
}

pub(crate) fn has_anonymous(term: &Term) -> bool {
    let mut found = false;
    term.walk(&mut |term| found |= matches!(term, Term::Variable(name, _) if name == "_"));
    found
}

/// Whether a calculation of a statement is undefined for all values of its variables.
pub(super) fn has_undefined_term(entry: &Entry, constants: &Constants) -> bool {
    let is_no_integer = |term: &Term| matches!(term, Term::Function(..) | Term::String(_));
    let fails = |(operator, operand): &(Operator, Term)| {
        is_no_integer(operand)
            || (matches!(operator, Operator::Divide | Operator::Modulo) && *operand == Term::Number(0))
    };
    let mut found = false;
    let mut inspect = |term: &Term| {
        let mut term = term.clone();
        constants.apply(&mut term);
        term.walk(&mut |term| {
            found |= matches!(term, Term::Chain(first, rest, _) if is_no_integer(first) || rest.iter().any(fails))
        });
    };
    entry.statement.formulas().for_each(|formula| formula.walk_terms(&mut inspect));
    if let Statement::Show(Show::Term(term, _)) = &entry.statement {
        inspect(term);
    }
    found
}
