//! Questions about the ground program that add nothing to it: the instances of a query, and what
//! the user wrote for an instance.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::compile::free_variables;
use super::formula::{Node, Ref, Shape};
use super::grounder::Grounder;
use super::instance::InstanceId;
use super::join::Among;
use super::plan::Plan;
use super::query::compile_query;
use super::schema::{Schema, Test};
use super::store::Predicate;
use super::strata::TOP;
use super::value::Value;
use crate::error::Result;
use crate::syntax::{Entry, Form, Formula, Function, Name, Prefix, Printer};
use crate::watch::Watch;

/// Variables with their values as text.
pub(crate) type Bindings = Vec<(Name, String)>;

pub(crate) struct QueryInstance {
    pub bindings: Bindings,
    pub formula: Ref,
}

impl Grounder {
    pub(super) fn named(&self, schema: &Schema, values: impl Iterator<Item = Value>) -> Bindings {
        let pairs = schema.scope.locals.iter().map(|&slot| &schema.names[slot]).zip(values);
        let named = pairs.filter(|(name, value)| !matches!(name.as_str(), "" | "_") && *value != Value::UNBOUND);
        named.map(|(name, value)| (name.clone(), self.store.values.text(value))).collect()
    }

    /// The instances of a query that may hold, in the order of their values. A query without
    /// free variables has exactly one.
    pub fn instantiate_query(&mut self, entry: &Entry, query: &Formula, watch: &Watch) -> Result<Vec<QueryInstance>> {
        let mut variables = Vec::new();
        free_variables([query], &[], &mut variables);
        let schemas = compile_query(entry, query, &self.constants, &mut self.store)?;
        if schemas.iter().any(|schema| schema.predicates().contains(&Predicate::DOMAIN)) {
            self.require_domain(watch).and_then(|()| self.refresh(watch)).inspect_err(|_| self.is_broken = true)?;
        }
        let mut found: IndexMap<Vec<Value>, Vec<Ref>, FxBuildHasher> = IndexMap::default();
        if variables.is_empty() {
            found.insert(Vec::new(), Vec::new());
        }
        let spent = self.spent;
        for schema in &schemas {
            let slot = |(name, _): &(Name, _)| schema.names.iter().position(|other| other == name);
            let Some(slots) = variables.iter().map(slot).collect::<Option<Vec<_>>>() else { continue };
            let plan = Plan::whole(&schema.scope, schema.names.len(), true, &mut self.relations, &self.store);
            plan.prepare(&mut self.relations, &self.store);
            let outcome = self.joining(schema, TOP, watch, |join| {
                join.run(&schema.scope, &plan, Among::Possible, &mut |join, matched| {
                    if let Some(formula) = join.instantiate(&schema.head[0], matched)? {
                        found.entry(slots.iter().map(|&slot| join.slots[slot]).collect()).or_default().push(formula);
                    }
                    Ok(())
                })
            });
            outcome.map_err(|error| if watch.gave_up() { error } else { error.at(entry.place()) })?;
        }
        self.spent = spent;
        found.sort_by(|left, _, right, _| self.store.values.compare_all(left, right));
        let instance = |(values, mut cases): (Vec<Value>, Vec<Ref>)| {
            cases.sort_unstable();
            cases.dedup();
            let bindings =
                variables.iter().zip(values).map(|((name, _), value)| (name.clone(), self.store.values.text(value)));
            QueryInstance { bindings: bindings.collect(), formula: self.store.formulas.junction(false, &cases) }
        };
        Ok(found.into_iter().map(instance).collect())
    }

    fn schema_of(&self, id: InstanceId) -> &Schema {
        &self.schemas[self.instances[id.index()].schema as usize].schema
    }

    /// Whether the atoms that an instance was found by are all possible.
    pub fn is_matched(&self, id: InstanceId) -> bool {
        let rule = self.whole_rule(id);
        let in_body =
            self.schema_of(id).body.iter().zip(rule.body).filter(|(template, _)| template.matched().is_some());
        in_body.map(|(_, atom)| atom).chain(rule.guards).all(|&atom| self.settled(atom) != Some(false))
    }

    pub fn bindings(&self, id: InstanceId) -> Bindings {
        self.named(self.schema_of(id), self.rule(id).values.iter().copied())
    }

    /// The comparisons that an instance has passed.
    pub fn comparisons(&self, id: InstanceId) -> Vec<String> {
        let conditions = self.schema_of(id).scope.conditions.iter();
        let written = conditions
            .filter(|condition| matches!(condition.test, Test::Compare(..)))
            .filter_map(|condition| condition.origin.as_ref());
        let mut texts: Vec<String> = written.map(|formula| Printer::formula(formula, &self.bindings(id))).collect();
        texts.dedup();
        texts
    }

    /// A part of an instance's body as text. What grounding expands or evaluates is shown as written.
    pub fn body_text(&self, id: InstanceId, position: usize) -> String {
        let expands = |part: &Formula| match &part.form {
            Form::Aggregate(_) | Form::Conditional(..) | Form::Quantified(..) | Form::Compare(..) => true,
            Form::Atom { term, .. } => super::template::has_anonymous(term),
            _ => false,
        };
        let formula = self.rule(id).body[position];
        let is_junction = matches!(self.store.formulas.shape(formula), Shape::Node(Node::And(_) | Node::Or(_)));
        match self.schema_of(id).written.get(position) {
            // A quantifier with a single instance is explained as that instance.
            Some(Formula { form: Form::Quantified(..), .. }) if !is_junction && formula.value().is_none() => {
                self.store.text(formula)
            }
            Some(written)
                if written.find(expands).is_some()
                    && formula.as_atom().is_none()
                    && !written.is_modal()
                    && !written.under(Prefix::Default).is_some_and(Formula::is_modal) =>
            {
                Printer::formula(written, &self.bindings(id))
            }
            _ => self.store.text(formula),
        }
    }

    /// The function of the aggregate that a part of an instance's body is, if it is one.
    pub fn aggregate_function(&self, id: InstanceId, position: usize) -> Option<Function> {
        match &self.schema_of(id).written.get(position)?.form {
            Form::Aggregate(aggregate) => Some(aggregate.function.unwrap_or(Function::Count)),
            _ => None,
        }
    }
}
