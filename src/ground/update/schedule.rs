//! Which schemas read which predicates, at which level each is worked on, and how far it has got.

use rustc_hash::{FxHashMap, FxHashSet};

use super::dormant::Dormant;
use super::recursion::Reads;
use crate::ground::compile::{Condition, ConditionId, Effect, Mode, Schema, Template};
use crate::ground::instantiate::Plan;
use crate::ground::interned::{Atom, Predicate};
use crate::ground::program::{GroundProgram, InstanceId, Level, SchemaId, Strata};

/// The state of the work on a schema.
pub(super) struct Active {
    /// A predicate of its head, which gives it its level.
    pub derives: Option<Predicate>,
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
    pub seeded: Vec<ConditionId>,
    pub dormant: Dormant,
}

#[derive(Default)]
pub(super) struct Schedule {
    pub active: Vec<Active>,
    pub strata: Strata,
    /// By predicate, the schemas that join it, and those that watch it.
    pub readers: FxHashMap<Predicate, Vec<SchemaId>>,
    pub watchers: FxHashMap<Predicate, Vec<SchemaId>>,
    /// By predicate, the schemas that its facts can block.
    pub blocked: FxHashMap<Predicate, Vec<SchemaId>>,
}

impl Schedule {
    /// Takes on the schema that the ground program has just got.
    pub fn activate(&mut self, id: SchemaId, schema: &Schema, mode: Mode) {
        let dormant = if mode.shortens_joins && mode.is_plain() { Dormant::of(schema) } else { Dormant::default() };
        let blocking: FxHashSet<_> = dormant.blockers.iter().map(|blocker| blocker.atom.predicate).collect();
        let joined: FxHashSet<_> =
            schema.scope.conditions.iter().filter_map(Condition::atom).map(|atom| atom.predicate).collect();
        let watched: FxHashSet<_> = schema.watched().iter().map(|atom| atom.predicate).collect();
        for (predicates, lists) in
            [(&joined, &mut self.readers), (&watched, &mut self.watchers), (&blocking, &mut self.blocked)]
        {
            for &predicate in predicates {
                lists.entry(predicate).or_default().push(id);
            }
        }
        self.strata.account(schema, true);
        self.active.push(Active {
            derives: schema.derived().first().map(|atom| atom.predicate),
            watched: watched.into_iter().collect(),
            reads: schema.body.iter().map(|template| Reads::of(template, schema)).collect(),
            conditional_head: schema.effect == Effect::Derive && schema.head.iter().any(Template::expands),
            instances: Vec::new(),
            joined: None,
            plans: FxHashMap::default(),
            stale: Vec::new(),
            seeded: Vec::new(),
            dormant,
        });
    }

    /// Gives a schema up, and returns its instances.
    pub fn deactivate(&mut self, id: SchemaId, schema: &Schema) -> Vec<InstanceId> {
        self.strata.account(schema, false);
        for predicate in schema.predicates() {
            for lists in [&mut self.readers, &mut self.watchers, &mut self.blocked] {
                lists.entry(predicate).or_default().retain(|&other| other != id);
            }
        }
        self.active[id].plans = FxHashMap::default();
        self.active[id].dormant = Dormant::default();
        std::mem::take(&mut self.active[id].instances)
    }

    pub fn reads(&self, predicate: Predicate) -> bool {
        self.readers.contains_key(&predicate) || self.watchers.contains_key(&predicate)
    }

    pub fn schema_level(&self, id: SchemaId) -> Level {
        self.active[id].derives.map_or(Level::TOP, |predicate| self.strata.level(predicate))
    }

    pub fn atom_level(&self, program: &GroundProgram, atom: Atom) -> Level {
        self.strata.level(program.store.predicate_of(atom))
    }

    pub fn level(&self, program: &GroundProgram, id: InstanceId) -> Level {
        let schema = program.instances[id].schema;
        let stated = if schema <= SchemaId::CONSTANT { program.rule(id).head[0].as_atom() } else { None };
        stated.map_or_else(|| self.schema_level(schema), |atom| self.atom_level(program, atom))
    }
}
