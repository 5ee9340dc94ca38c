//! Takes statements in and out of the ground program.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::changes::Changes;
use super::decisions::review_decisions;
use super::reserve::{Aims, Reserve, Reserved};
use super::rounds::{Agenda, Rounds};
use super::schedule::Schedule;
use crate::common::error::Result;
use crate::common::watch::{Stage, Watch};
use crate::ground::compile::Templates;
use crate::ground::compile::{
    Condition, ConditionId, Constants, Effect, Mode, Schema, Scope, Template, Test, circular_seed, compile,
    consistency, domain_terms, plain_fact,
};
use crate::ground::instantiate::{Joiner, Relations};
use crate::ground::interned::{Atom, Formulas, Predicate, Ref};
use crate::ground::program::Parts;
use crate::ground::program::{Contribution, GroundProgram, InstanceId, Layering, SchemaId, Status};
use crate::syntax::{Entry, RuleId};

/// An addition or a removal.
pub(crate) enum Edit {
    Add(Arc<Entry>),
    Remove(RuleId),
}

struct RemovedTable {
    entry: Arc<Entry>,
    facts: Vec<Option<InstanceId>>,
}

/// A ground program that can be updated. An update that fails leaves it half done, and of no further use.
pub(crate) struct Grounder {
    program: GroundProgram,
    schedule: Schedule,
    relations: Relations,
    /// Instances to evaluate, and schemas to join, in the running update.
    dirty: Vec<InstanceId>,
    fresh: Vec<SchemaId>,
    /// Schemas whose instances are to be built again.
    outdated: Vec<SchemaId>,
    reserve: Reserve,
    aims: Aims,
    /// Whether the reserve and the findings suit the schemas and the aims.
    is_reviewed: bool,
    /// The predicates that have been checked for a complement.
    paired: usize,
    /// Whether the constants are grounded, which waits until a variable ranges over them.
    has_domain: bool,
    /// Whether an atom has been seeded for lying on a loop.
    has_seeds: bool,
    /// The instances and elements counted against the ground size limit.
    spent: usize,
}

impl Grounder {
    pub fn new(mode: Mode, constants: Constants) -> Self {
        let mut grounder = Self {
            program: GroundProgram::new(mode, constants),
            schedule: Schedule::default(),
            relations: Relations::default(),
            dirty: Vec::new(),
            fresh: Vec::new(),
            outdated: Vec::new(),
            reserve: Reserve::default(),
            aims: Aims::default(),
            is_reviewed: false,
            paired: 0,
            has_domain: false,
            has_seeds: false,
            spent: 0,
        };
        // These are `SchemaId::FACT` and `SchemaId::CONSTANT`.
        for effect in [Effect::Derive, Effect::Seed] {
            let shared = Schema::bare(effect, Scope::default(), vec![Template::Truth(true)], Vec::new());
            grounder.activate(shared, RuleId::BUILT_IN);
        }
        grounder.fresh.clear();
        grounder
    }

    pub fn program(&self) -> &GroundProgram {
        &self.program
    }

    /// The table of formulas, to build more for a question.
    pub fn formulas_mut(&mut self) -> &mut Formulas {
        &mut self.program.store.formulas
    }

    /// A joiner for a probe, whose work does not count against later updates.
    pub fn joiner<'a>(&'a mut self, watch: &'a Watch) -> Joiner<'a> {
        let Self { program, relations, schedule, spent, .. } = self;
        Joiner { program, relations, strata: &schedule.strata, watch, spent: *spent }
    }

    pub fn has_domain(&self) -> bool {
        self.has_domain
    }

    /// Whether an update would leave nothing of the removed statements in force. It cannot take back
    /// the seeds of a loop, nor atoms that a head keeps possible by ranging over them.
    pub fn can_follow(&self, edits: &[Edit]) -> bool {
        let feeds_itself = |&id: &SchemaId| {
            let schema = &self.program.schemas[id].schema;
            let level = self.schedule.schema_level(id);
            (schema.lists_values() || schema.head.iter().any(Template::expands))
                && self.schedule.active[id]
                    .watched
                    .iter()
                    .any(|&predicate| self.schedule.strata.level(predicate) >= level)
        };
        let is_fact = |id: &RuleId| self.program.statements.get(id).is_some_and(Contribution::has_only_facts);
        let mut removed =
            edits.iter().filter_map(|edit| if let Edit::Remove(id) = edit { Some(id) } else { None }).peekable();
        removed.peek().is_none()
            || ((!self.has_seeds || removed.all(is_fact))
                && !self.schedule.watchers.values().flatten().any(feeds_itself))
    }

    /// Grounds what some edits reach.
    pub fn update(&mut self, edits: Vec<Edit>, aims: Aims, watch: &Watch) -> Result<Changes> {
        self.is_reviewed &= std::mem::replace(&mut self.aims, aims) == aims;
        let before = self.program.instance_count();
        let schemas = self.program.schemas.len();
        let mut has_rules = false;
        self.program.statements.reserve(edits.len());
        // The facts of a table wait, as most of them come back with its next version.
        let mut tables = BTreeMap::new();
        for edit in edits {
            watch.check()?;
            match edit {
                Edit::Add(entry) if entry.table().is_some() => {
                    self.add_table(&entry, tables.remove(&entry.id), watch)?
                }
                Edit::Add(entry) => self.add(entry)?,
                Edit::Remove(id) => {
                    has_rules |= self.program.statements.get(&id).is_some_and(|statement| !statement.has_only_facts());
                    if let Some(older) = self.remove(id).and_then(|table| tables.insert(id, table)) {
                        self.retire(older.facts.into_iter().flatten());
                    }
                }
            }
        }
        self.retire(tables.into_values().flat_map(|table| table.facts).flatten());
        let changes = self.ground(watch)?;
        review_decisions(&mut self.program)?;
        let grounded = self.program.instance_count() - before;
        has_rules |= self.program.schemas.len() > schemas;
        Ok(Changes { grounded, has_rules, ..changes })
    }

    /// Grounds the constants, for a query that ranges over them.
    pub fn add_domain(&mut self, watch: &Watch) -> Result<Changes> {
        self.require_domain(watch)?;
        self.update(Vec::new(), self.aims, watch)
    }

    /// Grounds the values that the `statuses` of their conditions leave the large aggregates. `None` if those are as they were.
    pub fn narrow(&mut self, statuses: &FxHashMap<Ref, Status>, watch: &Watch) -> Result<Option<Changes>> {
        let changed = self.program.findings.learn(statuses);
        if changed.is_empty() {
            return Ok(None);
        }
        self.outdated.extend(
            self.listing_values().filter(|(_, values)| changed.contains(values)).map(|(id, _)| id).collect::<Vec<_>>(),
        );
        self.update(Vec::new(), self.aims, watch).map(Some)
    }

    /// The schemas that list the values of an aggregate, removed ones too, each with its predicate.
    fn listing_values(&self) -> impl Iterator<Item = (SchemaId, Predicate)> {
        SchemaId::all(self.program.schemas.len())
            .filter_map(|id| Some((id, self.program.schemas[id].schema.value_predicate()?)))
    }

    /// Brings the schemas for idle members in or out, and tells the findings which aggregates they cover.
    fn review(&mut self) {
        let aggregates: Vec<(SchemaId, Predicate)> = self.listing_values().collect();
        if self.reserve.is_empty() && aggregates.is_empty() {
            return;
        }
        let layering = Layering::of(&self.program, &self.schedule.strata);
        for (id, values) in aggregates {
            let compiled = &self.program.schemas[id];
            let is_covered = self.aims.narrows && !compiled.removed && layering.is_decided_below(&compiled.schema);
            if self.program.findings.cover(values, is_covered) && !compiled.removed {
                self.outdated.push(id);
            }
        }
        let mut reserve = std::mem::take(&mut self.reserve);
        for (&source, schemas) in &mut reserve {
            for Reserved { schema, id } in schemas {
                let is_needed = self.aims.compares
                    && schema.idle_on.as_deref().is_some_and(|predicates| layering.is_contested(predicates));
                if is_needed && id.is_none() {
                    *id = Some(self.activate(schema.clone(), source));
                } else if let Some(id) = id.take_if(|_| !is_needed) {
                    self.deactivate(id);
                    if let Some(parts) = self.more(source) {
                        parts.schemas.retain(|&other| other != id);
                    }
                }
            }
        }
        self.reserve = reserve;
    }

    fn add(&mut self, entry: Arc<Entry>) -> Result<()> {
        let program = &mut self.program;
        let fact = plain_fact(&entry, &program.constants, &mut program.store);
        let fact = fact.map(|atom| self.state(SchemaId::FACT, entry.id, atom));
        self.program.statements.insert(entry.id, Contribution { entry: entry.clone(), fact, more: None });
        if fact.is_none() {
            for schema in compile(&entry, self.program.mode(), &self.program.constants, &mut self.program.store)? {
                if schema.idle_on.is_some() {
                    self.reserve.entry(entry.id).or_default().push(Reserved { schema, id: None });
                } else {
                    self.activate(schema, entry.id);
                }
            }
        }
        if self.has_domain { self.add_constants(&entry) } else { Ok(()) }
    }

    /// Adds the facts of a table. Rows that its `earlier` version has too keep theirs.
    fn add_table(&mut self, entry: &Arc<Entry>, earlier: Option<RemovedTable>, watch: &Watch) -> Result<()> {
        let Some(table) = entry.table() else { return Ok(()) };
        let templates = Templates::new(entry, table, &self.program.constants, &mut self.program.store)?;
        let width = table.templates.len();
        let same =
            earlier.as_ref().and_then(|earlier| earlier.entry.table()).filter(|old| old.templates == table.templates);
        let matched = match same {
            Some(old) => table.rows.matched_with(&old.rows, watch)?,
            None => vec![None; table.rows.len()],
        };
        let mut old_facts = earlier.map(|earlier| earlier.facts).unwrap_or_default();
        let mut facts = Vec::with_capacity(matched.len() * width);
        for (index, old) in matched.into_iter().enumerate() {
            if let Some(old) = old {
                watch.check()?;
                facts.extend(old_facts[old * width..][..width].iter_mut().map(Option::take));
                continue;
            }
            watch.spend(width as u64)?;
            for atom in templates.atoms(table.rows.row(index), &mut self.program.store) {
                facts.push(atom.map(|atom| self.state(SchemaId::FACT, entry.id, atom)));
            }
        }
        self.retire(old_facts.into_iter().flatten());
        let more = Some(Box::new(Parts { facts, ..Parts::default() }));
        self.program.statements.insert(entry.id, Contribution { entry: entry.clone(), fact: None, more });
        if self.has_domain { self.add_constants(entry) } else { Ok(()) }
    }

    /// Takes a statement out, but for the facts of a table.
    fn remove(&mut self, id: RuleId) -> Option<RemovedTable> {
        let Contribution { entry, fact, more } = self.program.statements.remove(&id)?;
        let Parts { schemas, constants, facts, .. } = more.map_or_else(Parts::default, |more| *more);
        self.reserve.remove(&id);
        self.retire(constants.into_iter());
        for id in schemas {
            self.deactivate(id);
        }
        self.retire(fact.into_iter());
        entry.table().is_some().then_some(RemovedTable { entry, facts })
    }

    fn deactivate(&mut self, id: SchemaId) {
        self.is_reviewed = false;
        self.program.schemas[id].removed = true;
        let instances = self.schedule.deactivate(id, &self.program.schemas[id].schema);
        self.retire(instances.into_iter());
    }

    fn retire(&mut self, instances: impl Iterator<Item = InstanceId>) {
        for instance in instances {
            self.program.instances[instance].removed = true;
            self.dirty.push(instance);
        }
    }

    /// Adds the instance that states one atom.
    fn state(&mut self, schema: SchemaId, source: RuleId, atom: Atom) -> InstanceId {
        let id = self.program.add_instance(schema, source, &[atom.into()], &[]);
        self.dirty.push(id);
        id
    }

    fn more(&mut self, source: RuleId) -> Option<&mut Parts> {
        self.program.statements.get_mut(&source).map(|contribution| &mut **contribution.more.get_or_insert_default())
    }

    fn activate(&mut self, schema: Schema, source: RuleId) -> SchemaId {
        self.is_reviewed = false;
        let id = self.program.add_schema(schema, source);
        self.schedule.activate(id, &self.program.schemas[id].schema, self.program.mode());
        self.fresh.push(id);
        if let Some(parts) = self.more(source) {
            parts.schemas.push(id);
        }
        id
    }

    fn add_constants(&mut self, entry: &Entry) -> Result<()> {
        let (mut values, schemas) = domain_terms(entry, &self.program.constants, &mut self.program.store)?;
        values.extend(self.program.constants_in_table(entry.id));
        for value in values {
            let atom = self.program.store.atom(Predicate::DOMAIN, &[value]);
            let instance = self.state(SchemaId::CONSTANT, entry.id, atom);
            if let Some(parts) = self.more(entry.id) {
                parts.constants.push(instance);
            }
        }
        for schema in schemas {
            self.activate(schema, entry.id);
        }
        Ok(())
    }

    fn require_domain(&mut self, watch: &Watch) -> Result<()> {
        if !std::mem::replace(&mut self.has_domain, true) {
            let entries: BTreeMap<_, _> =
                self.program.statements.iter().map(|(id, part)| (*id, part.entry.clone())).collect();
            for entry in entries.values() {
                watch.check()?;
                self.add_constants(entry)?;
            }
        }
        Ok(())
    }

    fn ground(&mut self, watch: &Watch) -> Result<Changes> {
        watch.enter(Stage::Grounding);
        self.pair_complements();
        let mut regrouped = FxHashSet::default();
        self.restratify(&mut regrouped);
        if !self.is_reviewed {
            self.review();
            self.restratify(&mut regrouped);
        }
        while self.seed_circular_conditions(!regrouped.is_empty()) {
            self.restratify(&mut regrouped);
        }
        if self.schedule.reads(Predicate::DOMAIN) {
            self.require_domain(watch)?;
            self.restratify(&mut regrouped);
        }
        self.is_reviewed = true;
        let mut agenda = Agenda::default();
        for id in std::mem::take(&mut self.outdated) {
            agenda.at(self.schedule.schema_level(id)).redone.push(id);
        }
        for id in std::mem::take(&mut self.fresh) {
            agenda.at(self.schedule.schema_level(id)).joins.push(id);
        }
        // Within a level, less is known of the other atoms. So a level that gains or loses a predicate is redone.
        if !regrouped.is_empty() {
            for (id, active) in SchemaId::all(self.schedule.active.len()).zip(&self.schedule.active) {
                if active.derives.is_some_and(|predicate| regrouped.contains(&predicate))
                    && !active.instances.is_empty()
                {
                    agenda.at(self.schedule.schema_level(id)).redone.push(id);
                }
            }
        }
        let Self { program, schedule, relations, spent, dirty, .. } = self;
        let dirty = std::mem::take(dirty);
        Rounds { program, schedule, relations, spent, watch, agenda, dirty, changes: Changes::default() }.run()
    }

    /// Keeps `p` and `-p` apart, for each predicate that is new.
    fn pair_complements(&mut self) {
        let count = self.program.store.predicate_count();
        for predicate in Predicate::all(count).skip(std::mem::replace(&mut self.paired, count)) {
            let store = &self.program.store;
            if let Some(other) = store.complement(predicate).filter(|&other| other < predicate) {
                self.activate(consistency([other, predicate], store.signature(other).arity), RuleId::BUILT_IN);
            }
        }
    }

    /// Recomputes the levels, and notes the predicates that now share theirs with others than before.
    fn restratify(&mut self, regrouped: &mut FxHashSet<Predicate>) {
        let changed = self.schedule.strata.refresh(self.program.store.predicate_count()).unwrap_or_default();
        regrouped.extend(Predicate::all(changed.len()).filter(|&predicate| changed[predicate]));
    }

    /// Seeds the atoms that may support themselves; looks at all schemas, or only at the fresh ones.
    fn seed_circular_conditions(&mut self, all: bool) -> bool {
        let before = self.program.schemas.len();
        for id in if all { SchemaId::all(before).collect() } else { self.fresh.clone() } {
            for (condition, seed) in self.missing_seeds(id) {
                self.schedule.active[id].seeded.push(condition);
                self.activate(seed, self.program.schemas[id].source);
            }
        }
        self.has_seeds |= self.program.schemas.len() > before;
        self.program.schemas.len() > before
    }

    fn missing_seeds(&self, id: SchemaId) -> Vec<(ConditionId, Schema)> {
        let compiled = &self.program.schemas[id];
        let level = self.schedule.schema_level(id);
        let is_recursive = |condition: &Condition| match &condition.test {
            Test::Match { atom, circular } => *circular && self.schedule.strata.level(atom.predicate) == level,
            _ => false,
        };
        let conditions = &compiled.schema.scope.conditions;
        let mut seeds = Vec::new();
        for (at, condition) in ConditionId::all(conditions.len()).zip(conditions) {
            let is_missing =
                !compiled.removed && is_recursive(condition) && !self.schedule.active[id].seeded.contains(&at);
            if is_missing && let Some(atom) = condition.atom() {
                seeds.push((at, circular_seed(&compiled.schema, atom, |other| !is_recursive(other))));
            }
        }
        seeds
    }
}
