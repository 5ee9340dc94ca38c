//! Builds the ground formula of a template for the current values of its variables.

use super::formula::{Node, Ref};
use super::join::{Among, Join};
use super::pattern::{Arguments, evaluate_all};
use super::schema::{Connective, Template};
use super::store::Atom;
use crate::error::Result;

impl<'a> Join<'a> {
    /// Appends the formulas of `templates`; false if one has an undefined term.
    pub fn instantiate_all<'t>(
        &mut self,
        templates: impl IntoIterator<Item = &'t Template>,
        matched: &[Atom],
        out: &mut Vec<Ref>,
    ) -> Result<bool> {
        for template in templates {
            let Some(formula) = self.instantiate(template, matched)? else { return Ok(false) };
            out.push(formula);
        }
        Ok(true)
    }

    /// Visits each solution of a nested scope.
    pub fn each_in(&mut self, scope: usize, visit: &mut dyn FnMut(&mut Join<'a>, &[Atom]) -> Result<()>) -> Result<()> {
        let (schema, plans) = (self.schema, self.nested);
        self.run(&schema.nested[scope], &plans[scope], Among::Possible, visit)
    }

    /// The ground formula, or `None` if a term in it is undefined. Nothing is simplified, so
    /// that every modal formula stays.
    pub fn instantiate(&mut self, template: &Template, matched: &[Atom]) -> Result<Option<Ref>> {
        let mut parts = Vec::new();
        Ok(match template {
            Template::Truth(value) => Some(Ref::constant(*value)),
            Template::Matched(condition) => Some(matched[*condition].into()),
            Template::Atom(atom) => {
                let arguments = evaluate_all(&atom.arguments, &self.slots, &mut self.store.values);
                self.defined(arguments)?.map(|arguments| self.store.atom(atom.predicate, &arguments).into())
            }
            Template::Compare(left, comparator, right) => {
                let [left, right] = [left, right].map(|side| side.evaluate(&self.slots, &mut self.store.values));
                let sides = self.defined(left)?.zip(self.defined(right)?);
                sides.map(|(left, right)| Ref::constant(comparator.accepts(self.store.values.compare(left, right))))
            }
            Template::Unary(connective, operand) => self.instantiate(operand, matched)?.map(|operand| {
                let formulas = &mut self.store.formulas;
                match connective {
                    Connective::Not => formulas.not(operand),
                    Connective::Held => formulas.add(Node::Held(operand)),
                    Connective::Known => formulas.add(Node::Known(operand)),
                    Connective::Permitted => formulas.add(Node::Permitted(operand)),
                    Connective::PermittedSomewhere => formulas.add(Node::PermittedSomewhere(operand)),
                }
            }),
            Template::Junction(all, templates) => self
                .instantiate_all(templates, matched, &mut parts)?
                .then(|| self.store.formulas.junction(*all, &parts)),
            Template::Implies(left, right) | Template::Iff(left, right) => {
                let node = if matches!(template, Template::Iff(..)) { Node::Iff } else { Node::Implies };
                let defined = self.instantiate_all([&**left, &**right], matched, &mut parts)?;
                defined.then(|| self.store.formulas.add(node(parts[0], parts[1])))
            }
            Template::Over { all, scope, each } => {
                let (locals, mut rows) = (&self.schema.nested[*scope].locals, Vec::new());
                self.each_in(*scope, &mut |join, matched| {
                    let values: Arguments = locals.iter().map(|&slot| join.slots[slot]).collect();
                    join.instantiate(each, matched).map(|part| rows.extend(part.map(|part| (values, part))))
                })?;
                // The order must depend neither on the plan nor on earlier edits.
                rows.sort_by(|left, right| self.store.values.compare_all(&left.0, &right.0));
                parts.extend(rows.into_iter().map(|row| row.1));
                parts.dedup();
                Some(self.store.formulas.junction(*all, &parts))
            }
            Template::Aggregate(aggregate, bounds) => self.aggregate(aggregate, bounds)?,
            Template::Values(aggregate, atom) => self.aggregate_values(aggregate, atom)?,
        })
    }
}
