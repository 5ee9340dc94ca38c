//! The ground program of a knowledge base: what it holds, and how rules join and leave it.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::compile::compile;
use super::constants::Constants;
use super::fact::plain_fact;
use super::formula::Ref;
use super::generated::{circular_seed, consistency, domain_terms};
use super::instance::*;
use super::plan::Plan;
use super::recursion::Reads;
use super::relation::Relations;
use super::schema::{Condition, Effect, Schema, Scope, Template, Test};
use super::store::{Atom, Predicate, Store};
use super::strata::{Level, Strata, TOP};
use super::update::Agenda;
use super::value::Value;
use crate::error::{Error, Result};
use crate::settings::Base;
use crate::syntax::{Entry, RuleId};
use crate::watch::{Stage, Watch};

/// What grounding needs to know of the semantics: which atoms can be true without a derivation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Mode {
    /// `Stable` stands for `Flp` too.
    pub(super) base: Base,
    /// Whether a rule has `C` or `A`.
    pub defaults: bool,
}

impl Mode {
    /// Every true atom has a derivation.
    pub(super) const PLAIN: Mode = Mode { base: Base::Stable, defaults: false };

    pub fn new(base: Base, defaults: bool) -> Self {
        Self { base: if base == Base::Flp { Base::Stable } else { base }, defaults }
    }

    /// Whether an atom that no rule constrains is open, in the answer sets or in what they permit.
    pub fn has_free_atoms(self) -> bool {
        self.defaults || self.base == Base::Classical
    }

    /// Whether an atom may be true merely to falsify a body.
    pub(super) fn seeds_bodies(self) -> bool {
        self.defaults || matches!(self.base, Base::Minimal | Base::Classical)
    }
}

/// A schema in use.
pub(super) struct Active {
    pub schema: Arc<Schema>,
    pub source: RuleId,
    /// A predicate of its head, which gives it its level.
    pub derives: Option<Predicate>,
    pub modal: bool,
    /// The conditions whose atoms are in no template of the body.
    pub guards: Vec<usize>,
    /// The predicates of its nested scopes.
    pub watched: Vec<Predicate>,
    /// What each template of the body reads.
    pub reads: Vec<Reads>,
    pub conditional_head: bool,
    pub instances: Vec<InstanceId>,
    /// For each condition, how much of its relation has been joined; `None` before the first join.
    pub joined: Option<Vec<usize>>,
    /// Plans by the rough sizes that they were made for.
    pub plans: FxHashMap<Vec<u8>, Plan>,
    /// Watched atoms whose status changed since the instances were built.
    pub stale: Vec<Atom>,
    /// The circular conditions that have their seed.
    seeded: Vec<usize>,
    pub removed: bool,
}

/// The schemas of plain facts and of constants, which all such instances share.
pub(super) const FACT: u32 = 0;
const CONSTANT: u32 = 1;

/// What a statement has put into the grounder.
struct Contribution {
    entry: Arc<Entry>,
    fact: Option<InstanceId>,
    more: Option<Box<(Vec<u32>, Vec<InstanceId>)>>,
}

/// What changed since it was last asked for.
#[derive(Default)]
pub(crate) struct Changes {
    pub atoms: Vec<Atom>,
    pub instances: Vec<InstanceId>,
    /// Modal formulas that joined or left Ep(Π).
    pub members: Vec<Ref>,
    /// The instances built.
    pub grounded: usize,
    /// What the user should know of some rules, such as that a term is undefined.
    pub remarks: Vec<(RuleId, Error)>,
}

pub(crate) struct Grounder {
    pub store: Store,
    pub mode: Mode,
    pub constants: Constants,
    /// Set when a query was stopped in the middle of grounding. The grounder must then be dropped.
    pub is_broken: bool,
    contributions: FxHashMap<RuleId, Contribution>,
    pub(super) schemas: Vec<Active>,
    pub(super) instances: Vec<Instance>,
    pub(super) formulas: Vec<Ref>,
    pub(super) values: Vec<Value>,
    pub(super) status: Vec<Status>,
    /// The instances that can make an atom possible.
    pub(super) derivations: Occurrences,
    /// The instances that have an atom in any other way.
    pub(super) uses: Occurrences,
    /// For each `K F` and `A e`, how often instances that can fire have it outermost.
    pub(super) mentions: Vec<u32>,
    pub(super) relations: Relations,
    pub(super) strata: Strata,
    /// By predicate, the schemas that join it, and those that watch it.
    pub(super) readers: FxHashMap<Predicate, Vec<u32>>,
    pub(super) watchers: FxHashMap<Predicate, Vec<u32>>,
    pub(super) changes: Changes,
    /// The rules that a remark has been made on.
    pub(super) remarked: FxHashSet<RuleId>,
    /// Instances to evaluate, and schemas to join, at the next refresh.
    pub(super) dirty: Vec<InstanceId>,
    fresh: Vec<u32>,
    /// The predicates that have been checked for a complement.
    paired: usize,
    /// Whether the constants are grounded, which waits until a variable ranges over them.
    has_domain: bool,
    /// Whether an atom has been seeded for lying on a loop.
    has_seeds: bool,
    /// Instances and elements counted against the ground size limit.
    pub(super) spent: usize,
}

impl Grounder {
    pub fn new(mode: Mode, constants: Constants) -> Self {
        let mut grounder = Self {
            store: Store::default(),
            mode,
            constants,
            is_broken: false,
            contributions: FxHashMap::default(),
            schemas: Vec::new(),
            instances: Vec::new(),
            formulas: Vec::new(),
            values: Vec::new(),
            status: Vec::new(),
            derivations: Occurrences::default(),
            uses: Occurrences::default(),
            mentions: Vec::new(),
            relations: Relations::default(),
            strata: Strata::default(),
            readers: FxHashMap::default(),
            watchers: FxHashMap::default(),
            changes: Changes::default(),
            remarked: FxHashSet::default(),
            dirty: Vec::new(),
            fresh: Vec::new(),
            paired: 0,
            has_domain: false,
            has_seeds: false,
            spent: 0,
        };
        for effect in [Effect::Derive, Effect::Seed] {
            let (head, scope) = (vec![Template::Truth(true)], Scope::default());
            let shared = Schema {
                effect,
                scope,
                nested: Vec::new(),
                head,
                body: Vec::new(),
                written: Vec::new(),
                names: Vec::new(),
            };
            grounder.activate(shared, RuleId::BUILT_IN);
        }
        grounder.fresh.clear();
        grounder
    }

    /// Adds a statement. Nothing is grounded until [`Self::refresh`].
    pub fn add(&mut self, entry: &Arc<Entry>) -> Result<()> {
        let fact = plain_fact(entry, &self.constants, &mut self.store).map(|atom| self.state(FACT, entry.id, atom));
        self.contributions.insert(entry.id, Contribution { entry: entry.clone(), fact, more: None });
        if fact.is_none() {
            for schema in compile(entry, self.mode, &self.constants, &mut self.store)? {
                self.activate(schema, entry.id);
            }
        }
        if self.has_domain { self.add_constants(entry) } else { Ok(()) }
    }

    pub fn reserve(&mut self, statements: usize) {
        self.contributions.reserve(statements);
    }

    /// Whether [`Self::remove`] leaves nothing of these statements in force. It cannot take back
    /// the seeds of a loop, nor atoms that a head keeps possible by ranging over them.
    pub fn can_remove(&self, ids: &[RuleId]) -> bool {
        let feeds_itself = |index: &u32| {
            let Active { schema, watched, .. } = &self.schemas[*index as usize];
            (schema.lists_values() || schema.head.iter().any(Template::expands))
                && watched.iter().any(|&predicate| self.strata.level(predicate) >= self.schema_level(*index))
        };
        let is_fact = |id: &RuleId| self.contributions.get(id).is_some_and(|contribution| contribution.fact.is_some());
        ids.is_empty()
            || ((!self.has_seeds || ids.iter().all(is_fact)) && !self.watchers.values().flatten().any(feeds_itself))
    }

    pub fn remove(&mut self, id: RuleId) {
        let Some(Contribution { fact, more, .. }) = self.contributions.remove(&id) else { return };
        let (schemas, mut instances) = more.map_or_else(Default::default, |more| *more);
        for index in schemas {
            let active = &mut self.schemas[index as usize];
            active.removed = true;
            active.plans = FxHashMap::default();
            instances.append(&mut active.instances);
            self.strata.account(&active.schema, false);
            for predicate in active.schema.predicates() {
                for lists in [&mut self.readers, &mut self.watchers] {
                    lists.entry(predicate).or_default().retain(|&other| other != index);
                }
            }
        }
        for instance in instances.into_iter().chain(fact) {
            self.instances[instance.index()].removed = true;
            self.dirty.push(instance);
        }
    }

    /// Adds the instance that states one atom.
    fn state(&mut self, schema: u32, source: RuleId, atom: Atom) -> InstanceId {
        let (formulas, values) = (self.formulas.len() as u32, 0);
        self.formulas.push(atom.into());
        self.register(Instance { schema, source, formulas, values, status: Status::Impossible, removed: false })
    }

    fn more(&mut self, source: RuleId) -> Option<&mut (Vec<u32>, Vec<InstanceId>)> {
        self.contributions.get_mut(&source).map(|contribution| &mut **contribution.more.get_or_insert_default())
    }

    fn activate(&mut self, schema: Schema, source: RuleId) {
        let index = self.schemas.len() as u32;
        let conditions = &schema.scope.conditions;
        let joined = conditions.iter().filter_map(Condition::atom).map(|atom| atom.predicate).collect::<FxHashSet<_>>();
        let watched = schema.watched().iter().map(|atom| atom.predicate).collect::<FxHashSet<_>>();
        for (predicates, lists) in [(&joined, &mut self.readers), (&watched, &mut self.watchers)] {
            predicates.iter().for_each(|&predicate| lists.entry(predicate).or_default().push(index));
        }
        let in_body: FxHashSet<usize> = schema.body.iter().filter_map(Template::matched).collect();
        let guards =
            (0..conditions.len()).filter(|at| conditions[*at].atom().is_some() && !in_body.contains(at)).collect();
        self.strata.account(&schema, true);
        self.schemas.push(Active {
            source,
            derives: schema.derived().first().map(|atom| atom.predicate),
            modal: schema.is_modal(),
            guards,
            watched: watched.into_iter().collect(),
            reads: schema.body.iter().map(|template| Reads::of(template, &schema)).collect(),
            conditional_head: schema.effect == Effect::Derive && schema.head.iter().any(Template::expands),
            instances: Vec::new(),
            joined: None,
            plans: FxHashMap::default(),
            stale: Vec::new(),
            seeded: Vec::new(),
            removed: false,
            schema: Arc::new(schema),
        });
        self.fresh.push(index);
        if let Some((schemas, _)) = self.more(source) {
            schemas.push(index);
        }
    }

    fn add_constants(&mut self, entry: &Entry) -> Result<()> {
        let (values, schemas) = domain_terms(entry, &self.constants, &mut self.store)?;
        for value in values {
            let atom = self.store.atom(Predicate::DOMAIN, &[value]);
            let instance = self.state(CONSTANT, entry.id, atom);
            if let Some((_, instances)) = self.more(entry.id) {
                instances.push(instance);
            }
        }
        schemas.into_iter().for_each(|schema| self.activate(schema, entry.id));
        Ok(())
    }

    pub(super) fn require_domain(&mut self, watch: &Watch) -> Result<()> {
        if !std::mem::replace(&mut self.has_domain, true) {
            let entries: BTreeMap<_, _> =
                self.contributions.iter().map(|(id, part)| (*id, part.entry.clone())).collect();
            entries.values().try_for_each(|entry| watch.check().and_then(|()| self.add_constants(entry)))?;
        }
        Ok(())
    }

    /// Grounds what the additions and removals reach. After an error the grounder must be dropped.
    pub fn refresh(&mut self, watch: &Watch) -> Result<()> {
        watch.enter(Stage::Grounding);
        for predicate in (self.paired..self.store.predicate_count()).map(|index| Predicate(index as u32)) {
            if let Some(other) = self.store.complement(predicate).filter(|&other| other < predicate) {
                self.activate(consistency([other, predicate], self.store.signature(other).arity), RuleId::BUILT_IN);
            }
        }
        self.paired = self.store.predicate_count();
        let mut regrouped = FxHashSet::default();
        self.restratify(&mut regrouped);
        while self.seed_circular_conditions(!regrouped.is_empty()) {
            self.restratify(&mut regrouped);
        }
        if [&self.readers, &self.watchers].iter().any(|lists| lists.contains_key(&Predicate::DOMAIN)) {
            self.require_domain(watch)?;
            self.restratify(&mut regrouped);
        }
        let mut agenda = Agenda::default();
        for index in std::mem::take(&mut self.fresh) {
            agenda.at(self.schema_level(index)).joins.push(index);
        }
        // Within a level, less is known of the other atoms, so a change of company redoes it.
        for index in (0..self.schemas.len() as u32).filter(|_| !regrouped.is_empty()) {
            let active = &self.schemas[index as usize];
            if active.derives.is_some_and(|predicate| regrouped.contains(&predicate)) && !active.instances.is_empty() {
                agenda.at(self.schema_level(index)).redone.push(index);
            }
        }
        self.work_off(agenda, watch)
    }

    fn restratify(&mut self, regrouped: &mut FxHashSet<Predicate>) {
        let changed = self.strata.refresh(self.store.predicate_count()).unwrap_or_default();
        regrouped.extend((0..changed.len()).filter(|&index| changed[index]).map(|index| Predicate(index as u32)));
    }

    /// Seeds the atoms that may support themselves; looks at all schemas, or only at the fresh ones.
    fn seed_circular_conditions(&mut self, all: bool) -> bool {
        let before = self.schemas.len();
        for index in if all { (0..before as u32).collect() } else { self.fresh.clone() } {
            let (level, active) = (self.schema_level(index), &self.schemas[index as usize]);
            let recursive = |condition: &Condition| matches!(&condition.test, Test::Match { atom, circular: true } if self.strata.level(atom.predicate) == level);
            let conditions = active.schema.scope.conditions.iter().enumerate();
            let seeds: Vec<_> = conditions
                .filter(|(at, condition)| !active.removed && recursive(condition) && !active.seeded.contains(at))
                .filter_map(|(at, condition)| {
                    Some((at, circular_seed(&active.schema, condition.atom()?, |other| !recursive(other))))
                })
                .collect();
            for (at, seed) in seeds {
                self.schemas[index as usize].seeded.push(at);
                self.activate(seed, self.schemas[index as usize].source);
            }
        }
        self.has_seeds |= self.schemas.len() > before;
        self.schemas.len() > before
    }

    pub(super) fn schema_level(&self, index: u32) -> Level {
        self.schemas[index as usize].derives.map_or(TOP, |predicate| self.strata.level(predicate))
    }

    pub(super) fn level(&self, id: InstanceId) -> Level {
        let instance = &self.instances[id.index()];
        match self.formulas.get(instance.formulas as usize).and_then(|head| head.as_atom()) {
            Some(atom) if instance.schema <= CONSTANT => self.strata.level(self.store.predicate_of(atom)),
            _ => self.schema_level(instance.schema),
        }
    }

    pub fn take_changes(&mut self) -> Changes {
        std::mem::take(&mut self.changes)
    }

    /// Whether a `#show` statement has ever shown a term.
    pub fn shows_terms(&self) -> bool {
        !self.relations.atoms(Predicate::SHOWN).is_empty()
    }

    pub fn entry(&self, id: RuleId) -> Option<&Arc<Entry>> {
        self.contributions.get(&id).map(|contribution| &contribution.entry)
    }

    /// A measure of the memory held, which only grows.
    pub fn footprint(&self) -> usize {
        self.instances.len() + self.uses.len() + self.store.size() + 16 * self.schemas.len()
    }
}
