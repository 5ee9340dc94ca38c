//! Brings the instances up to date, level by level. New atoms are joined semi-naively.

use std::collections::BTreeMap;
use std::ops::Range;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::changes::Changes;
use super::dormant::Key;
use super::schedule::Schedule;
use super::settle::{Settling, withdraw};
use super::status::Outlook;
use crate::common::budget::STEPS_PER_ITEM;
use crate::common::error::Result;
use crate::common::watch::Watch;
use crate::ground::compile::{Condition, ConditionId, Effect, Schema, Scope};
use crate::ground::instantiate::{Among, Join, Joiner, Plan, Relations, instantiate_all};
use crate::ground::interned::{Atom, Ref, Value};
use crate::ground::program::check_chances;
use crate::ground::program::{GroundProgram, InstanceId, Level, SchemaId, Status};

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
    pub joins: Vec<SchemaId>,
    /// Schemas with stale atoms.
    stale: Vec<SchemaId>,
    /// Schemas with dormant instances that may be blocked no longer.
    woken: Vec<SchemaId>,
    /// Schemas whose instances are all built and evaluated again.
    pub redone: Vec<SchemaId>,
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
    fn push(&mut self, join: &mut Join, matched: &[Atom], guards: &[ConditionId]) -> Result<()> {
        let schema = join.schema;
        let start = self.formulas.len();
        check_chances(schema, &join.slots, &join.store.values)?;
        if instantiate_all(join, schema.head.iter().chain(&schema.body), matched, &mut self.formulas)? {
            self.formulas.extend(guards.iter().map(|&condition| Ref::from(matched[condition])));
            self.values.extend(schema.scope.locals.iter().map(|&slot| join.slots[slot]));
            self.count += 1;
        } else {
            self.formulas.truncate(start);
        }
        Ok(())
    }
}

/// One update of the ground program.
pub(super) struct Rounds<'a> {
    pub program: &'a mut GroundProgram,
    pub schedule: &'a mut Schedule,
    pub relations: &'a mut Relations,
    pub spent: &'a mut usize,
    pub watch: &'a Watch,
    pub agenda: Agenda,
    /// Instances that were added or removed, and have no level's attention yet.
    pub dirty: Vec<InstanceId>,
    pub changes: Changes,
}

impl Rounds<'_> {
    pub fn run(mut self) -> Result<Changes> {
        for instance in std::mem::take(&mut self.dirty) {
            self.watch.spend(1)?;
            if !self.program.instances[instance].removed {
                self.agenda.at(self.schedule.level(self.program, instance)).dirty.push(instance);
                continue;
            }
            // With their rule gone, the atoms of a head may no longer share a level.
            for atom in withdraw(self.program, instance, &mut self.changes) {
                self.agenda.at(self.schedule.atom_level(self.program, atom)).doubted.push(atom);
            }
        }
        while let Some((level, work)) = self.agenda.0.pop_first() {
            self.watch.check()?;
            self.round(level, work)?;
        }
        debug_assert!(
            self.changes.instances.iter().all(|&id| !(self.program.instances[id].removed && self.program.is_live(id))),
            "what is removed supports nothing"
        );
        debug_assert!(self.changes.atoms.iter().all(|&atom| self.is_supported(atom)), "each status has its support");
        Ok(self.changes)
    }

    fn is_supported(&self, atom: Atom) -> bool {
        let level = self.schedule.atom_level(self.program, atom);
        let status = self.program.status(atom);
        let is_joinable = status == Status::Impossible || self.relations.position(atom).is_some();
        is_joinable && status == Outlook { program: self.program, schedule: self.schedule, level }.support(atom)
    }

    fn round(&mut self, level: Level, mut work: Work) -> Result<()> {
        for &schema in &work.redone {
            self.rebuild(schema, true, level)?;
            for &id in &self.schedule.active[schema].instances {
                work.doubted.extend(withdraw(self.program, id, &mut self.changes));
                work.dirty.push(id);
            }
        }
        for &schema in &work.stale {
            self.rebuild(schema, false, level)?;
        }
        for &schema in &work.woken {
            self.wake(schema, level)?;
        }
        work.joins.sort_unstable();
        work.joins.dedup();
        for &schema in &work.joins {
            self.join(schema, level)?;
        }
        work.dirty.append(&mut self.dirty);
        let settling = Settling::new(self.program, self.schedule, &mut self.changes, level, self.watch);
        let changed = settling.run(work.dirty, work.doubted)?;
        self.publish(&changed, level)
    }

    /// Builds a batch of instances of a schema, and blames errors and remarks on the schema's rule.
    fn build(
        &mut self,
        id: SchemaId,
        level: Level,
        job: impl FnOnce(&mut Join, &mut Batch) -> Result<()>,
    ) -> Result<Batch> {
        let schema = self.program.schemas[id].schema.clone();
        let source = self.program.schemas[id].source;
        let Self { program, relations, schedule, watch, .. } = self;
        let mut joiner = Joiner { program, relations, strata: &schedule.strata, watch, spent: *self.spent };
        let mut batch = Batch::default();
        let outcome = joiner.run(&schema, level, |join| job(join, &mut batch));
        *self.spent = joiner.spent;
        match (outcome, self.program.entry(source)) {
            (Err(error), Some(entry)) if !self.watch.gave_up() => return Err(error.at(entry.place())),
            (Err(error), _) => return Err(error),
            (Ok(((), Some(remark))), Some(entry))
                if (schema.lists_values() || !matches!(schema.effect, Effect::Mention | Effect::Seed))
                    && self.changes.remarks.iter().all(|(rule, _)| *rule != source) =>
            {
                self.changes.remarks.push((source, remark.describe(entry, &self.program.store)));
            }
            _ => {}
        }
        Ok(batch)
    }

    fn adopt(&mut self, schema: SchemaId, batch: &Batch) -> Result<()> {
        let source = self.program.schemas[schema].source;
        let [formulas, values] = [batch.formulas.len(), batch.values.len()].map(|all| all / batch.count.max(1));
        for row in 0..batch.count {
            let uses = self.program.uses.len();
            let formulas = &batch.formulas[row * formulas..][..formulas];
            let values = &batch.values[row * values..][..values];
            let id = self.program.add_instance(schema, source, formulas, values);
            self.dirty.push(id);
            self.schedule.active[schema].instances.push(id);
            self.watch.spend(STEPS_PER_ITEM + (self.program.uses.len() - uses) as u64)?;
        }
        Ok(())
    }

    /// For each pass of a join, the rows of each condition's relation. Together the passes meet each
    /// combination that has a row not joined before.
    fn passes(&mut self, id: SchemaId) -> Vec<Vec<Range<usize>>> {
        // A condition that matches no atom counts as a relation of one row.
        let size =
            |condition: &Condition| condition.atom().map_or(1, |atom| self.relations.atoms(atom.predicate).len());
        let sizes: Vec<usize> = self.program.schemas[id].schema.scope.conditions.iter().map(size).collect();
        let Some(joined) = self.schedule.active[id].joined.replace(sizes.clone()) else {
            return vec![sizes.iter().map(|&size| 0..size).collect()];
        };
        *self.spent += ROUND_COST;
        let rows = |grown: usize, at: usize| match at.cmp(&grown) {
            std::cmp::Ordering::Less => 0..sizes[at],
            std::cmp::Ordering::Equal => joined[at]..sizes[at],
            std::cmp::Ordering::Greater => 0..joined[at],
        };
        let grown = (0..sizes.len()).filter(|&at| joined[at] < sizes[at]);
        grown.map(|grown| (0..sizes.len()).map(|at| rows(grown, at)).collect()).collect()
    }

    /// Finds the instances that match at least one atom not joined before.
    fn join(&mut self, id: SchemaId, level: Level) -> Result<()> {
        let compiled = &self.program.schemas[id];
        if compiled.removed {
            return Ok(());
        }
        let schema = compiled.schema.clone();
        for ranges in self.passes(id).iter().filter(|ranges| !ranges.iter().any(Range::is_empty)) {
            let sizes: Vec<usize> = ranges.iter().map(Range::len).collect();
            let magnitudes: Vec<u8> = sizes.iter().map(|size| size.ilog2().div_ceil(2) as u8).collect();
            let store = &self.program.store;
            let plan = (self.schedule.active[id].plans.remove(&magnitudes))
                .unwrap_or_else(|| Plan::new(&schema.scope, schema.names.len(), &sizes, true, self.relations, store));
            plan.prepare(self.relations, store);
            let batch = self.find(id, level, (&schema.scope, &plan, ranges), &|_| (), &FxHashSet::default())?;
            if !sizes.is_empty() {
                self.schedule.active[id].plans.insert(magnitudes, plan);
            }
            self.adopt(id, &batch)?;
        }
        Ok(())
    }

    /// Runs a join from the values that `bind` gives. It builds the instances that are neither dormant nor among the `known` ones.
    fn find(
        &mut self,
        id: SchemaId,
        level: Level,
        (scope, plan, ranges): (&Scope, &Plan, &[Range<usize>]),
        bind: &dyn Fn(&mut [Value]),
        known: &FxHashSet<Vec<Value>>,
    ) -> Result<Batch> {
        let guards = self.program.schemas[id].guards.clone();
        let mut dormant = std::mem::take(&mut self.schedule.active[id].dormant);
        dormant.begin();
        let batch = self.build(id, level, |join, batch| {
            bind(&mut join.slots);
            join.run(scope, plan, Among::Positions(ranges), &mut |join, matched| {
                let values = || join.schema.scope.locals.iter().map(|&slot| join.slots[slot]).collect::<Vec<_>>();
                let is_known = !known.is_empty() && known.contains(&values());
                if is_known || dormant.takes(join, matched)? { Ok(()) } else { batch.push(join, matched, &guards) }
            })
        });
        self.schedule.active[id].dormant = dormant;
        batch
    }

    /// Builds the dormant instances whose blockers have changed, among the rows that have been joined.
    fn wake(&mut self, id: SchemaId, level: Level) -> Result<()> {
        let schema = self.program.schemas[id].schema.clone();
        let active = &mut self.schedule.active[id];
        let woken: IndexSet<Key, FxBuildHasher> = active.dormant.woken.drain(..).collect();
        let ranges: Vec<Range<usize>> = active.joined.iter().flatten().map(|&rows| 0..rows).collect();
        for place in (0..active.dormant.blockers.len()).filter(|&place| woken.iter().any(|key| key.0 == place)) {
            let active = &self.schedule.active[id];
            let slots = active.dormant.blockers[place].slots.clone();
            let columns: Vec<usize> =
                slots.iter().filter_map(|slot| schema.scope.locals.iter().position(|local| local == slot)).collect();
            let rows = active.instances.iter().map(|&instance| self.program.rule(instance).values);
            let known = rows
                .filter(|values| woken.contains(&(place, columns.iter().map(|&column| values[column]).collect())))
                .map(<[_]>::to_vec)
                .collect();
            let locals = schema.scope.locals.iter().copied().filter(|slot| !slots.contains(slot)).collect();
            let scope = Scope { locals, ..schema.scope.clone() };
            let plan = Plan::whole(&scope, schema.names.len(), false, self.relations, &self.program.store);
            plan.prepare(self.relations, &self.program.store);
            for (_, values) in woken.iter().filter(|key| key.0 == place) {
                let bind = |all: &mut [Value]| {
                    for (&slot, &value) in slots.iter().zip(values) {
                        all[slot] = value;
                    }
                };
                let batch = self.find(id, level, (&scope, &plan, &ranges), &bind, &known)?;
                self.adopt(id, &batch)?;
            }
        }
        Ok(())
    }

    /// Builds again all instances, or those whose nested scopes may have other solutions now.
    fn rebuild(&mut self, id: SchemaId, all: bool, level: Level) -> Result<()> {
        let schema = self.program.schemas[id].schema.clone();
        let guards = self.program.schemas[id].guards.clone();
        let stale = std::mem::take(&mut self.schedule.active[id].stale);
        if schema.nested.is_empty() {
            return Ok(());
        }
        let mut reached = self.schedule.active[id].instances.clone();
        if !all && stale.len() <= NARROWED_CHANGES {
            let fixed = self.reached_values(&schema, &stale);
            let agree = |fixed: &[Value], own: &[Value]| {
                fixed.iter().zip(own).all(|(&part, &value)| part == Value::UNBOUND || part == value)
            };
            reached.retain(|&instance| fixed.iter().any(|fixed| agree(fixed, self.program.rule(instance).values)));
        }
        let rows: Vec<Row> = reached.into_iter().map(|instance| Row::of(self.program, instance)).collect();
        let mut replaced = Vec::new();
        let spent = *self.spent;
        let batch = self.build(id, level, |join, batch| {
            for row in &rows {
                for (&slot, &value) in schema.scope.locals.iter().zip(&row.values) {
                    join.slots[slot] = value;
                }
                let mut again = Batch::default();
                again.push(join, &row.matched, &guards)?;
                if !again.formulas.starts_with(&row.formulas) {
                    batch.formulas.extend(again.formulas);
                    batch.values.extend(again.values);
                    batch.count += again.count;
                    replaced.push(row.id);
                }
            }
            Ok(())
        })?;
        *self.spent = spent + batch.count;
        for &instance in &replaced {
            self.program.instances[instance].removed = true;
        }
        self.dirty.extend(replaced);
        self.schedule.active[id].instances.retain(|&instance| !self.program.instances[instance].removed);
        self.adopt(id, &batch)
    }

    /// For each way that a changed atom matches a watched one, the values that it fixes for the
    /// schema's own variables.
    fn reached_values(&mut self, schema: &Schema, changed: &[Atom]) -> Vec<Vec<Value>> {
        let mut reached = Vec::new();
        for pattern in schema.watched() {
            for &atom in changed {
                let mut slots = vec![Value::UNBOUND; schema.names.len()];
                if self.program.store.predicate_of(atom) == pattern.predicate
                    && pattern.matches(atom, &mut slots, &mut self.program.store)
                {
                    reached.push(schema.scope.locals.iter().map(|&slot| slots[slot]).collect());
                }
            }
        }
        reached
    }

    /// Schedules what the changed atoms of a level reach.
    fn publish(&mut self, changed: &[Atom], level: Level) -> Result<()> {
        let Self { program, schedule, agenda, .. } = self;
        let mut grown = Vec::new();
        for &atom in changed {
            self.watch.spend(1)?;
            let predicate = program.store.predicate_of(atom);
            let is_new = program.status(atom) != Status::Impossible && self.relations.insert(atom, &program.store);
            if is_new && grown.last() != Some(&predicate) {
                grown.push(predicate);
            }
            for user in program.uses.of(atom).filter(|&user| !program.instances[user].removed) {
                self.watch.spend(1)?;
                let higher = schedule.level(program, user);
                if higher != level {
                    agenda.at(higher).dirty.push(user);
                }
            }
            let unblocked =
                if program.status(atom) == Status::Certain { None } else { schedule.blocked.get(&predicate) };
            for &id in unblocked.into_iter().flatten() {
                if schedule.active[id].dormant.wake(atom, program.schemas[id].schema.names.len(), &mut program.store) {
                    agenda.at(schedule.schema_level(id)).woken.push(id);
                }
            }
            for &id in schedule.watchers.get(&predicate).into_iter().flatten() {
                let level = schedule.schema_level(id);
                let active = &mut schedule.active[id];
                if !active.instances.is_empty() && active.stale.len() <= NARROWED_CHANGES {
                    if active.stale.is_empty() {
                        agenda.at(level).stale.push(id);
                    }
                    active.stale.push(atom);
                }
            }
        }
        grown.sort_unstable();
        grown.dedup();
        for &id in grown.iter().filter_map(|predicate| schedule.readers.get(predicate)).flatten() {
            agenda.at(schedule.schema_level(id)).joins.push(id);
        }
        self.changes.atoms.extend(changed);
        Ok(())
    }
}

/// An instance, as its join had found it.
struct Row {
    id: InstanceId,
    values: Vec<Value>,
    /// The atom of each condition.
    matched: Vec<Atom>,
    formulas: Vec<Ref>,
}

impl Row {
    fn of(program: &GroundProgram, id: InstanceId) -> Self {
        let rule = program.whole_rule(id);
        let compiled = &program.schemas[program.instances[id].schema];
        let mut matched = vec![Atom::new(0); compiled.schema.scope.conditions.len()];
        let in_body = compiled.schema.body.iter().zip(rule.body);
        let in_body = in_body.filter_map(|(template, formula)| Some((template.matched()?, formula)));
        for (condition, formula) in in_body.chain(compiled.guards.iter().copied().zip(rule.guards)) {
            matched[condition] = formula.as_atom().unwrap_or(Atom::new(0));
        }
        Self { id, values: rule.values.to_vec(), matched, formulas: rule.formulas().collect() }
    }
}
