//! Brings the instances up to date, level by level. New atoms are joined semi-naively.

use std::collections::BTreeMap;
use std::ops::Range;

use super::formula::Ref;
use super::grounder::Grounder;
use super::instance::{Instance, InstanceId, Status};
use super::join::{Among, Join};
use super::plan::Plan;
use super::remark::Remark;
use super::schema::{Effect, Schema};
use super::settle::raised;
use super::store::Atom;
use super::strata::Level;
use super::value::Value;
use crate::error::{Error, Result};
use crate::watch::Watch;

/// With more changed atoms than this, all instances of a watching schema are built again.
const NARROWED_CHANGES: usize = 32;
/// How much more a round of a recursion counts against the ground size limit than an instance.
const ROUND_COST: usize = 3;

/// What one level has to do.
#[derive(Default)]
pub(super) struct Work {
    dirty: Vec<InstanceId>,
    /// Atoms that may have lost their support.
    doubted: Vec<Atom>,
    pub joins: Vec<u32>,
    /// Schemas with stale atoms.
    stale: Vec<u32>,
    /// Schemas whose instances are all built and evaluated again.
    pub redone: Vec<u32>,
}

#[derive(Default)]
pub(super) struct Agenda(BTreeMap<Level, Work>);

impl Agenda {
    pub fn at(&mut self, level: Level) -> &mut Work {
        self.0.entry(level).or_default()
    }
}

/// Instances that are built but not yet registered.
#[derive(Default)]
struct Batch {
    formulas: Vec<Ref>,
    values: Vec<Value>,
    count: usize,
}

impl Batch {
    fn push(&mut self, join: &mut Join, matched: &[Atom], guards: &[usize]) -> Result<()> {
        let (schema, start) = (join.schema, self.formulas.len());
        if join.instantiate_all(schema.head.iter().chain(&schema.body), matched, &mut self.formulas)? {
            self.formulas.extend(guards.iter().map(|&condition| Ref::from(matched[condition])));
            self.values.extend(schema.scope.locals.iter().map(|&slot| join.slots[slot]));
            self.count += 1;
        } else {
            self.formulas.truncate(start);
        }
        Ok(())
    }
}

impl Grounder {
    pub(super) fn register(&mut self, instance: Instance) -> InstanceId {
        let id = InstanceId(self.instances.len() as u32);
        self.instances.push(instance);
        let (mut derivations, mut uses) = (std::mem::take(&mut self.derivations), std::mem::take(&mut self.uses));
        let rule = self.whole_rule(id);
        raised(&rule, &self.store, &mut |atom| derivations.add(atom, id));
        let complex_head = rule.head.iter().filter(|formula| formula.as_atom().is_none());
        for &formula in complex_head.chain(rule.body).chain(rule.guards) {
            self.store.formulas.atoms(formula, &mut |atom| uses.add(atom, id));
        }
        (self.derivations, self.uses) = (derivations, uses);
        self.dirty.push(id);
        self.changes.grounded += 1;
        id
    }

    pub(super) fn work_off(&mut self, mut agenda: Agenda, watch: &Watch) -> Result<()> {
        for instance in std::mem::take(&mut self.dirty) {
            if !self.instances[instance.index()].removed {
                agenda.at(self.level(instance)).dirty.push(instance);
                continue;
            }
            // With their rule gone, the atoms of a head may no longer share a level.
            for atom in self.withdraw(instance) {
                agenda.at(self.strata.level(self.store.predicate_of(atom))).doubted.push(atom);
            }
        }
        while let Some((level, mut work)) = agenda.0.pop_first() {
            watch.check()?;
            for &index in &work.redone {
                self.rebuild(index, true, level, watch)?;
                for id in self.schemas[index as usize].instances.clone() {
                    work.doubted.extend(self.withdraw(id));
                    work.dirty.push(id);
                }
            }
            for &index in &work.stale {
                self.rebuild(index, false, level, watch)?;
            }
            work.joins.sort_unstable();
            work.joins.dedup();
            for &index in &work.joins {
                self.join(index, level, watch)?;
            }
            work.dirty.append(&mut self.dirty);
            self.status.resize(self.store.atom_count(), Status::Impossible);
            self.mentions.resize(self.store.formulas.len(), 0);
            let changed = self.settle(level, work.dirty, work.doubted, watch)?;
            self.publish(&changed, level, &mut agenda);
        }
        Ok(())
    }

    /// Runs `job` with a join on a schema, and tells what it met on the way.
    pub(super) fn joining<T>(
        &mut self,
        schema: &Schema,
        level: Level,
        watch: &Watch,
        job: impl FnOnce(&mut Join) -> Result<T>,
    ) -> Result<(T, Option<Remark>)> {
        let plan = |scope| Plan::whole(scope, schema.names.len(), false, &mut self.relations, &self.store);
        let nested: Vec<Plan> = schema.nested.iter().map(plan).collect();
        nested.iter().for_each(|plan| plan.prepare(&mut self.relations, &self.store));
        let room = watch.limits().ground_size.saturating_sub(self.spent);
        let mut join = Join {
            store: &mut self.store,
            relations: &self.relations,
            status: &self.status,
            strata: &self.strata,
            schema,
            nested: &nested,
            level,
            watch,
            slots: vec![Value::UNBOUND; schema.names.len()],
            room,
            remark: None,
        };
        let result = job(&mut join)?;
        self.spent += room - join.room;
        Ok((result, join.remark.or(join.store.values.wrapped.take().map(Remark::Wrapped))))
    }

    /// Builds a batch of instances of a schema, and blames errors on the schema's rule.
    fn build(
        &mut self,
        index: u32,
        level: Level,
        watch: &Watch,
        job: impl FnOnce(&mut Join, &mut Batch) -> Result<()>,
    ) -> Result<Batch> {
        let (schema, source) = (self.schemas[index as usize].schema.clone(), self.schemas[index as usize].source);
        let mut batch = Batch::default();
        let blame = |error: Error, grounder: &Self| match grounder.entry(source) {
            Some(entry) if !watch.gave_up() => error.at(entry.place()),
            _ => error,
        };
        let ((), remark) =
            self.joining(&schema, level, watch, |join| job(join, &mut batch)).map_err(|error| blame(error, self))?;
        if let Some(remark) = remark.filter(|_| schema.effect != Effect::Mention && schema.effect != Effect::Seed)
            && self.remarked.insert(source)
            && let Some(entry) = self.entry(source)
        {
            self.changes.remarks.push((source, remark.describe(entry, &self.store.values)));
        }
        Ok(batch)
    }

    fn adopt(&mut self, index: u32, batch: &Batch, watch: &Watch) -> Result<()> {
        let source = self.schemas[index as usize].source;
        let (formulas, values) = (self.formulas.len(), self.values.len());
        self.formulas.extend(&batch.formulas);
        self.values.extend(&batch.values);
        for row in 0..batch.count {
            watch.check()?;
            let formulas = (formulas + row * (batch.formulas.len() / batch.count)) as u32;
            let values = (values + row * (batch.values.len() / batch.count)) as u32;
            let id = self.register(Instance {
                schema: index,
                source,
                formulas,
                values,
                status: Status::Impossible,
                removed: false,
            });
            self.schemas[index as usize].instances.push(id);
        }
        Ok(())
    }

    /// Finds the instances that match at least one atom not joined before.
    fn join(&mut self, index: u32, level: Level, watch: &Watch) -> Result<()> {
        let active = &mut self.schemas[index as usize];
        if active.removed {
            return Ok(());
        }
        let (schema, guards) = (active.schema.clone(), active.guards.clone());
        let conditions = &schema.scope.conditions;
        // A condition that matches no atom counts as a relation of one row.
        let sizes: Vec<usize> = conditions
            .iter()
            .map(|condition| condition.atom().map_or(1, |atom| self.relations.atoms(atom.predicate).len()))
            .collect();
        let passes: Vec<Vec<Range<usize>>> = match active.joined.replace(sizes.clone()) {
            None => vec![sizes.iter().map(|&size| 0..size).collect()],
            Some(joined) => {
                self.spent += ROUND_COST;
                let grown = (0..sizes.len()).filter(|&at| joined[at] < sizes[at]);
                let range = |new: usize, at: usize| {
                    if at == new { joined[at]..sizes[at] } else { 0..if at < new { sizes[at] } else { joined[at] } }
                };
                grown.map(|new| (0..sizes.len()).map(|at| range(new, at)).collect()).collect()
            }
        };
        for ranges in passes.iter().filter(|ranges| !ranges.iter().any(Range::is_empty)) {
            let sizes: Vec<usize> = ranges.iter().map(Range::len).collect();
            let magnitudes: Vec<u8> = sizes.iter().map(|size| size.ilog2().div_ceil(2) as u8).collect();
            let plan = (self.schemas[index as usize].plans.remove(&magnitudes)).unwrap_or_else(|| {
                Plan::new(&schema.scope, schema.names.len(), &sizes, true, &mut self.relations, &self.store)
            });
            plan.prepare(&mut self.relations, &self.store);
            let batch = self.build(index, level, watch, |join, batch| {
                join.run(&schema.scope, &plan, Among::Positions(ranges), &mut |join, matched| {
                    batch.push(join, matched, &guards)
                })
            })?;
            if !conditions.is_empty() {
                self.schemas[index as usize].plans.insert(magnitudes, plan);
            }
            self.adopt(index, &batch, watch)?;
        }
        Ok(())
    }

    /// Builds again the instances whose nested scopes may have other solutions now.
    fn rebuild(&mut self, index: u32, all: bool, level: Level, watch: &Watch) -> Result<()> {
        let active = &mut self.schemas[index as usize];
        let (schema, guards, stale) = (active.schema.clone(), active.guards.clone(), std::mem::take(&mut active.stale));
        if schema.nested.is_empty() {
            return Ok(());
        }
        let narrowed = (!all && stale.len() <= NARROWED_CHANGES).then(|| self.reached_values(&schema, &stale));
        let is_reached = |values: &[Value]| {
            let agrees = |reached: &Vec<Value>| {
                reached.iter().zip(values).all(|(&part, &value)| part == Value::UNBOUND || part == value)
            };
            narrowed.as_ref().is_none_or(|reached| reached.iter().any(agrees))
        };
        let reached: Vec<_> = self.schemas[index as usize]
            .instances
            .iter()
            .copied()
            .filter(|&id| is_reached(self.rule(id).values))
            .collect();
        let mut rows = Vec::new();
        for &id in &reached {
            let rule = self.whole_rule(id);
            let mut matched = vec![Atom(0); schema.scope.conditions.len()];
            let in_body = schema
                .body
                .iter()
                .zip(rule.body)
                .filter_map(|(template, formula)| Some((template.matched()?, formula)));
            for (condition, formula) in in_body.chain(guards.iter().copied().zip(rule.guards)) {
                matched[condition] = formula.as_atom().unwrap_or(Atom(0));
            }
            rows.push((rule.values.to_vec(), matched, rule.formulas().collect::<Vec<_>>()));
        }
        let (mut replaced, spent) = (Vec::new(), self.spent);
        let batch = self.build(index, level, watch, |join, batch| {
            for (&id, (values, matched, before)) in reached.iter().zip(&rows) {
                schema.scope.locals.iter().zip(values).for_each(|(&slot, &value)| join.slots[slot] = value);
                let mut again = Batch::default();
                again.push(join, matched, &guards)?;
                if !again.formulas.starts_with(before) {
                    batch.formulas.extend(again.formulas);
                    batch.values.extend(again.values);
                    batch.count += again.count;
                    replaced.push(id);
                }
            }
            Ok(())
        })?;
        self.spent = spent + batch.count;
        replaced.iter().for_each(|id| self.instances[id.index()].removed = true);
        self.dirty.extend(replaced);
        self.schemas[index as usize].instances.retain(|id| !self.instances[id.index()].removed);
        self.adopt(index, &batch, watch)
    }

    /// For each way that a changed atom matches a watched one, the values that it fixes for the
    /// schema's own variables.
    fn reached_values(&mut self, schema: &Schema, changed: &[Atom]) -> Vec<Vec<Value>> {
        let mut reached = Vec::new();
        for pattern in schema.watched() {
            for &atom in changed {
                let mut slots = vec![Value::UNBOUND; schema.names.len()];
                if self.store.predicate_of(atom) == pattern.predicate
                    && pattern.matches(atom, &mut slots, &mut self.store)
                {
                    reached.push(schema.scope.locals.iter().map(|&slot| slots[slot]).collect());
                }
            }
        }
        reached
    }

    /// Schedules what the changed atoms of a level reach.
    fn publish(&mut self, changed: &[Atom], level: Level, agenda: &mut Agenda) {
        let mut grown = Vec::new();
        for &atom in changed {
            let predicate = self.store.predicate_of(atom);
            if self.status(atom) != Status::Impossible
                && self.relations.insert(atom, &self.store)
                && grown.last() != Some(&predicate)
            {
                grown.push(predicate);
            }
            for user in self.uses.of(atom).filter(|user| !self.instances[user.index()].removed) {
                if self.level(user) != level {
                    agenda.at(self.level(user)).dirty.push(user);
                }
            }
            for &index in self.watchers.get(&predicate).into_iter().flatten() {
                let level = self.schema_level(index);
                let active = &mut self.schemas[index as usize];
                if !active.instances.is_empty() && active.stale.len() <= NARROWED_CHANGES {
                    agenda.at(level).stale.extend(active.stale.is_empty().then_some(index));
                    active.stale.push(atom);
                }
            }
        }
        grown.sort_unstable();
        grown.dedup();
        for &index in grown.iter().filter_map(|predicate| self.readers.get(predicate)).flatten() {
            agenda.at(self.schema_level(index)).joins.push(index);
        }
        self.changes.atoms.extend(changed);
    }
}
