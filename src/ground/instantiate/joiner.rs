//! Sets up joins on the ground program.

use super::join::Join;
use super::plan::Plan;
use super::relation::Relations;
use super::remark::Remark;
use crate::common::error::Result;
use crate::common::watch::Watch;
use crate::ground::compile::{Schema, Scope};
use crate::ground::interned::Value;
use crate::ground::program::{GroundProgram, Level, Strata};

/// What a join works on. It may add terms, atoms, formulas and indexes, and changes nothing else.
pub(crate) struct Joiner<'a> {
    pub(in crate::ground) program: &'a mut GroundProgram,
    pub(in crate::ground) relations: &'a mut Relations,
    pub(in crate::ground) strata: &'a Strata,
    pub(in crate::ground) watch: &'a Watch,
    /// The instances and elements counted against the ground size limit.
    pub(in crate::ground) spent: usize,
}

impl Joiner<'_> {
    /// A plan, ready to run, for a single join of a scope over whole relations.
    pub(in crate::ground) fn plan(&mut self, scope: &Scope, slots: usize) -> Plan {
        self.prepared(scope, slots, true)
    }

    /// The same for a join that is worth an index, as others like it will follow.
    pub(in crate::ground) fn plan_for_many(&mut self, scope: &Scope, slots: usize) -> Plan {
        self.prepared(scope, slots, false)
    }

    fn prepared(&mut self, scope: &Scope, slots: usize, once: bool) -> Plan {
        let plan = Plan::whole(scope, slots, once, self.relations, &self.program.store);
        plan.prepare(self.relations, &self.program.store);
        plan
    }

    /// Runs `job` with a join on a schema, and tells what it met on the way.
    pub(in crate::ground) fn run<T>(
        &mut self,
        schema: &Schema,
        level: Level,
        job: impl FnOnce(&mut Join) -> Result<T>,
    ) -> Result<(T, Option<Remark>)> {
        let plan = |scope| Plan::whole(scope, schema.names.len(), false, self.relations, &self.program.store);
        let nested: Vec<Plan> = schema.nested.iter().map(plan).collect();
        for plan in &nested {
            plan.prepare(self.relations, &self.program.store);
        }
        self.run_with(schema, level, &nested, job)
    }

    /// The same with the plans of the nested scopes, which a job that builds no formula can do without.
    pub(in crate::ground) fn run_with<T>(
        &mut self,
        schema: &Schema,
        level: Level,
        nested: &[Plan],
        job: impl FnOnce(&mut Join) -> Result<T>,
    ) -> Result<(T, Option<Remark>)> {
        let room = self.watch.limits().ground_size.saturating_sub(self.spent);
        let mut join = Join {
            stops_early: self.program.mode().shortens_joins,
            has_enough: false,
            store: &mut self.program.store,
            relations: self.relations,
            status: &self.program.status,
            strata: self.strata,
            findings: &mut self.program.findings,
            schema,
            nested,
            level,
            watch: self.watch,
            slots: vec![Value::UNBOUND; schema.names.len()],
            room,
            remark: None,
        };
        let result = job(&mut join)?;
        self.spent += room - join.room;
        Ok((result, join.remark.or(join.store.values.wrapped.take().map(Remark::Wrapped))))
    }
}
