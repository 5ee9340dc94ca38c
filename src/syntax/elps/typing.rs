//! Holds the atoms of a rule to the sorts of their predicates.

use rustc_hash::FxHashMap;

use super::sort::{Sorts, membership};
use crate::common::error::Result;
use crate::common::words::counted;
use crate::syntax::{Clause, Form, Formula, Name, Printer, Source, Term};

pub(super) struct Typing<'a> {
    pub source: &'a Source,
    pub sorts: &'a Sorts,
    pub declared: &'a FxHashMap<Name, Vec<Name>>,
}

impl Typing<'_> {
    /// Adds to the body that each argument with a variable is in its sort.
    pub fn clause(&self, clause: &mut Clause) -> Result<()> {
        if let Some(sort) = clause
            .head
            .iter()
            .find(|part| matches!(&part.form, Form::Atom { term: Term::Function(name, _), .. } if self.is_sort(name)))
        {
            return Err(self.source.error(sort.span, "a rule cannot add to a sort"));
        }
        let mut tests = Vec::new();
        for part in clause.head.iter_mut().chain(&mut clause.body) {
            self.formula(part, &mut tests)?;
        }
        extend(&mut clause.body, tests);
        Ok(())
    }

    fn is_sort(&self, predicate: &str) -> bool {
        predicate.strip_prefix('_').is_some_and(|sort| self.sorts.has(sort))
    }

    /// Notes the `tests` that a formula calls for. Those of a condition or an element go into that.
    fn formula(&self, formula: &mut Formula, tests: &mut Vec<Formula>) -> Result<()> {
        match &mut formula.form {
            Form::Aggregate(aggregate) => aggregate
                .elements
                .iter_mut()
                .try_for_each(|element| self.local(element.literal.as_mut(), &mut element.condition)),
            Form::Conditional(literal, condition) => self.local(Some(literal), condition),
            Form::Prefixed(_, operand) => self.formula(operand, tests),
            _ => formula.all(Formula::is_atom).into_iter().try_for_each(|atom| self.atom(atom, tests)),
        }
    }

    fn local(&self, literal: Option<&mut Formula>, condition: &mut Vec<Formula>) -> Result<()> {
        let mut tests = Vec::new();
        for part in literal.into_iter().chain(condition.iter_mut()) {
            self.formula(part, &mut tests)?;
        }
        extend(condition, tests);
        Ok(())
    }

    fn atom(&self, atom: &Formula, tests: &mut Vec<Formula>) -> Result<()> {
        let Form::Atom { term, .. } = &atom.form else { return Ok(()) };
        for (name, arguments) in term.as_atoms().filter(|(name, _)| !self.is_sort(name)) {
            // Some public files leave a predicate undeclared, which then has no sorts.
            let Some(sorts) = self.declared.get(name) else { continue };
            if sorts.len() != arguments.len() {
                return Err(self
                    .source
                    .error(atom.span, format!("`{name}` is declared with {}", counted(sorts.len(), "argument"))));
            }
            for (sort, argument) in sorts.iter().zip(arguments) {
                match self.sorts.value(argument) {
                    Some(value) if self.sorts.contains(sort, &value) => {}
                    Some(_) => {
                        let message =
                            format!("`{}` is not in the sort `#{sort}`, as `{name}` needs", Printer::term(argument));
                        return Err(self.source.error(atom.span, message));
                    }
                    None => tests.push(membership(&format!("_{sort}"), argument.clone(), atom.span)),
                }
            }
        }
        Ok(())
    }
}

fn extend(body: &mut Vec<Formula>, tests: Vec<Formula>) {
    for test in tests {
        if !body.contains(&test) {
            body.push(test);
        }
    }
}
