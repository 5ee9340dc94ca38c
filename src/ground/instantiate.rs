//! Builds the ground formula of a template for the current values of its variables.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::formula::{Node, Ref, Shape};
use super::join::{Among, Join};
use super::pattern::{Arguments, Slot, evaluate_all};
use super::schema::{Connective, Template};
use super::store::Atom;
use crate::error::Result;
use crate::syntax::{Form, Formula, Printer};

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

    /// The formula of a template for each solution of a nested scope.
    fn expand(&mut self, scope: usize, each: &Template) -> Result<Vec<Ref>> {
        let (locals, mut rows) = (&self.schema.nested[scope].locals, Vec::new());
        self.each_in(scope, &mut |join, matched| {
            let values: Arguments = locals.iter().map(|&slot| join.slots[slot]).collect();
            join.instantiate(each, matched).map(|part| rows.extend(part.map(|part| (values, part))))
        })?;
        // The order must depend neither on the plan nor on earlier edits.
        rows.sort_by(|left, right| self.store.values.compare_all(&left.0, &right.0));
        let mut parts: Vec<Ref> = rows.into_iter().map(|row| row.1).collect();
        parts.dedup();
        Ok(parts)
    }

    /// One case for each literal, under any of its conditions. A case also says that condition and
    /// literal hold in the answer set, which makes it read the same under `flp` as in clingo.
    fn cases(&mut self, scope: usize, each: &Template) -> Result<Ref> {
        let mut conditions: IndexMap<Ref, Vec<Ref>, FxBuildHasher> = IndexMap::default();
        for part in self.expand(scope, each)? {
            if let Shape::Node(&Node::Implies(condition, literal)) = self.store.formulas.shape(part) {
                conditions.entry(literal).or_default().push(condition);
            }
        }
        let (formulas, mut cases) = (&mut self.store.formulas, Vec::new());
        for (literal, conditions) in conditions {
            let condition = formulas.junction(false, &conditions);
            let both = formulas.junction(true, &[condition, literal]);
            let case = [formulas.add(Node::Held(both)), formulas.add(Node::Implies(condition, literal))];
            cases.push(formulas.junction(true, &case));
        }
        Ok(formulas.junction(false, &cases))
    }

    fn written(&mut self, ground: Ref, formula: &Formula, variables: &[Slot]) -> Ref {
        // The instances of a quantifier say more than it does, if there are any.
        if matches!(formula.form, Form::Quantified(..)) && ground.value().is_none() {
            return ground;
        }
        let binding = |&slot: &Slot| (self.schema.names[slot].clone(), self.store.values.text(self.slots[slot]));
        let text = Printer::formula(formula, &variables.iter().map(binding).collect::<Vec<_>>());
        self.store.formulas.add(Node::Written(ground, self.store.values.symbol(&text.into())))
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
                let parts = self.expand(*scope, each)?;
                Some(self.store.formulas.junction(*all, &parts))
            }
            Template::Cases { scope, each } => Some(self.cases(*scope, each)?),
            Template::Written(inner, formula, variables) => {
                self.instantiate(inner, matched)?.map(|ground| self.written(ground, formula, variables))
            }
            Template::Aggregate(aggregate, bounds) => self.aggregate(aggregate, bounds)?,
            Template::Values(aggregate, atom) => self.aggregate_values(aggregate, atom, None)?,
        })
    }
}
