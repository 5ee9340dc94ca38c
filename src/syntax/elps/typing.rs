//! Holds the atoms of a rule to the sorts of their predicates.

use rustc_hash::FxHashMap;

use super::sort::{Sorts, membership};
use super::variables::{Naturals, name_unnamed, separate_locals};
use crate::common::error::Result;
use crate::common::words::counted;
use crate::syntax::{Clause, Form, Formula, Name, Prefix, Printer, Source, Span, Term};

pub(super) struct Typing<'a> {
    pub source: &'a Source,
    pub sorts: &'a Sorts,
    pub declared: &'a FxHashMap<Name, Vec<Name>>,
    /// Where the rule stands.
    pub span: Span,
}

impl Typing<'_> {
    /// Adds to the body that each argument with a variable is in its sort. Returns what a reader who knows clingo would not expect.
    pub fn clause(&self, clause: &mut Clause) -> Result<Vec<String>> {
        if let Some(sort) = clause.head.iter().find(|part| self.tests_sort(part)) {
            return Err(self.source.error(sort.span, "a rule cannot add to a sort"));
        }
        let mut surprises = Vec::new();
        if name_unnamed(clause, |predicate| self.sorts_of(predicate).is_some()) > 1 {
            surprises.push("each `_` of a rule is the same variable".to_owned());
        }
        if let Some(name) = separate_locals(clause) {
            surprises.push(format!("`{name}` on both sides of a colon is another variable than outside the braces"));
        }
        let denies_sort = |part: &Formula| {
            let denied = part.under(Prefix::Default);
            denied.is_some_and(|atom| self.tests_sort(atom) && has_variable(atom))
        };
        if clause.head.iter().chain(&clause.body).any(|part| part.find(denies_sort).is_some()) {
            surprises.push("`not #s(X)` never holds, since X ranges over the sort `#s`".to_owned());
        }
        let naturals = Naturals::of(clause);
        let mut tests = self.in_nat(naturals.of_rule(clause));
        for part in clause.head.iter_mut().chain(&mut clause.body) {
            self.formula(part, &naturals, &mut tests)?;
        }
        extend(&mut clause.body, tests);
        Ok(surprises)
    }

    fn in_nat(&self, variables: Vec<Name>) -> Vec<Formula> {
        variables.into_iter().map(|name| membership("_nat", Term::Variable(name, self.span), self.span)).collect()
    }

    fn tests_sort(&self, formula: &Formula) -> bool {
        matches!(&formula.form, Form::Atom { term: Term::Function(name, _), .. } if self.is_sort(name))
    }

    /// The sort of each argument. A sort is declared with itself, and some public files leave a predicate undeclared.
    fn sorts_of(&self, predicate: &str) -> Option<Vec<Name>> {
        if self.is_sort(predicate) { Some(vec![predicate[1..].into()]) } else { self.declared.get(predicate).cloned() }
    }

    fn is_sort(&self, predicate: &str) -> bool {
        predicate.strip_prefix('_').is_some_and(|sort| self.sorts.has(sort))
    }

    /// Notes the `tests` that a formula calls for. Those of a condition or an element go into that.
    fn formula(&self, formula: &mut Formula, naturals: &Naturals, tests: &mut Vec<Formula>) -> Result<()> {
        let local = |literal: Option<&mut Formula>, condition: &mut Vec<Formula>, mut tests: Vec<Formula>| {
            for part in literal.into_iter().chain(condition.iter_mut()) {
                self.formula(part, naturals, &mut tests)?;
            }
            extend(condition, tests);
            Ok(())
        };
        match &mut formula.form {
            Form::Aggregate(aggregate) => aggregate.elements.iter_mut().try_for_each(|element| {
                let tests = self.in_nat(naturals.of_element(element));
                local(element.literal.as_mut(), &mut element.condition, tests)
            }),
            Form::Conditional(literal, condition) => local(Some(literal), condition, Vec::new()),
            Form::Prefixed(_, operand) => self.formula(operand, naturals, tests),
            _ => formula.all(Formula::is_atom).into_iter().try_for_each(|atom| self.atom(atom, tests)),
        }
    }

    fn atom(&self, atom: &Formula, tests: &mut Vec<Formula>) -> Result<()> {
        let Form::Atom { term, .. } = &atom.form else { return Ok(()) };
        if self.tests_sort(atom) && !has_variable(atom) {
            return Ok(());
        }
        for (name, arguments) in term.as_atoms() {
            let Some(sorts) = self.sorts_of(name) else { continue };
            if sorts.len() != arguments.len() {
                return Err(self
                    .source
                    .error(atom.span, format!("`{name}` is declared with {}", counted(sorts.len(), "argument"))));
            }
            for (sort, argument) in sorts.iter().zip(arguments) {
                let Some(values) = self.sorts.values(argument) else {
                    tests.push(membership(&format!("_{sort}"), argument.clone(), atom.span));
                    continue;
                };
                if let Some(stray) = values.iter().find(|value| !self.sorts.contains(sort, value)) {
                    let stray = Printer::term(if values.len() == 1 { argument } else { stray });
                    let message = format!("`{stray}` is not in the sort `#{sort}`, as `{name}` needs");
                    return Err(self.source.error(atom.span, message));
                }
            }
        }
        Ok(())
    }
}

fn has_variable(atom: &Formula) -> bool {
    let mut found = false;
    atom.walk_terms(&mut |term| term.walk(&mut |term| found |= matches!(term, Term::Variable(..))));
    found
}

fn extend(body: &mut Vec<Formula>, tests: Vec<Formula>) {
    for test in tests {
        if !body.contains(&test) {
            body.push(test);
        }
    }
}
