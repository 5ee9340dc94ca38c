//! What statements and formulas say of their variables.

use std::sync::Arc;

use super::constants::Constants;
use crate::syntax::{Entry, Form, Formula, Name, Operator, Show, Span, Statement, Term, abridge, written};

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
    for term in terms {
        in_term(term, found);
    }
    for formula in formulas {
        match &formula.form {
            Form::Truth(_) | Form::Conditional(..) => {}
            Form::Atom { .. } | Form::Compare(..) => formula.walk_terms(&mut |term| in_term(term, found)),
            Form::Aggregate(aggregate) => {
                for (_, term) in aggregate.bounds() {
                    in_term(term, found);
                }
            }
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
    for formula in entry.statement.formulas() {
        formula.walk_terms(&mut inspect);
    }
    if let Statement::Show(Show::Term(term, _)) = &entry.statement {
        inspect(term);
    }
    found
}

/// Why an atom of a rule's body that has a variable does not bind it, where a user might expect it to.
pub(super) fn why_unbound(entry: &Entry, name: &str, is_global: bool) -> Option<String> {
    let has = |formula: &Formula| {
        let mut found = false;
        formula.walk_terms(&mut |term| {
            term.walk(&mut |term| found |= matches!(term, Term::Variable(own, _) if own == name))
        });
        found
    };
    let Statement::Rule(rule) = &entry.statement else { return None };
    let causes = rule.body.iter().filter_map(|part| {
        let atom = written(entry, part.find(|inner| inner.is_atom() && has(inner))?.span, &[]);
        let atom = abridge(atom.trim());
        Some(match &part.form {
            Form::Atom { .. } => {
                (0, format!("`{atom}` binds nothing, as its calculation cannot be solved for `{name}`"))
            }
            _ if !is_global => return None,
            Form::Conditional(..) => {
                (1, format!("`{atom}` binds nothing outside its conditional literal, and `{name}` stands outside too"))
            }
            Form::Aggregate(_) => {
                (1, format!("`{atom}` binds nothing outside the braces, and `{name}` stands outside too"))
            }
            _ => (2, format!("`{atom}` binds nothing under a negation or `M`")),
        })
    });
    causes.min().map(|(_, cause)| cause)
}

/// The variables that an answer to a query gives values for.
pub(crate) fn query_variables(query: &Formula) -> Vec<Name> {
    let mut variables = Vec::new();
    free_variables([query], &[], &mut variables);
    variables.into_iter().map(|(name, _)| name).collect()
}

/// Whether some statements have a variable, and no term that could be its value.
pub(crate) fn lacks_constants<'a>(entries: impl Iterator<Item = &'a Arc<Entry>>) -> bool {
    let mut has_variable = false;
    for entry in entries {
        let mut has_constant = entry.table().is_some();
        for formula in entry.statement.formulas() {
            formula.walk(&mut |part| match &part.form {
                // An aggregate gives its value to a variable.
                Form::Aggregate(aggregate) => has_constant |= aggregate.bounds().next().is_some(),
                Form::Quantified(..) => has_variable = true,
                _ => {}
            });
            formula.walk_terms(&mut |term| {
                term.walk(&mut |term| match term {
                    Term::Variable(..) => has_variable = true,
                    Term::Function(_, arguments) => has_constant |= arguments.is_empty(),
                    Term::Number(_) | Term::Decimal(_) | Term::String(_) | Term::Infimum | Term::Supremum => {
                        has_constant = true
                    }
                    Term::Pool(_) | Term::Unary(..) | Term::Chain(..) => {}
                })
            });
        }
        if has_constant {
            return false;
        }
    }
    has_variable
}
