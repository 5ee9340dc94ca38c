//! The instances of a query.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::total::Total;
use crate::common::error::{Error, Result};
use crate::ground::compile::{
    Schema, Template, Variables, compile_query, compile_total, free_variables, total_variables,
};
use crate::ground::instantiate::{Among, Join, Joiner, Remark, instantiate};
use crate::ground::interned::{Predicate, Ref, Value};
use crate::ground::program::{Bindings, Findings, Level, Status};
use crate::syntax::{Entry, Formula, Name, RuleId, Statement};

pub(crate) struct QueryInstance {
    pub bindings: Bindings,
    pub formula: Ref,
    /// What `:range` asks for where the formula holds.
    pub total: Option<Box<Total>>,
}

/// The formulas of which one must hold for some values of the variables, and their total.
type Cases = (Vec<Ref>, Option<Box<Total>>);

/// A query, compiled for one ground program.
pub(crate) struct CompiledQuery<'a> {
    entry: &'a Entry,
    variables: Variables,
    schemas: Vec<Schema>,
}

impl<'a> CompiledQuery<'a> {
    /// Compiles a formula of the entry.
    pub fn new(entry: &'a Entry, query: &Formula, joiner: &mut Joiner) -> Result<Self> {
        let (constants, store) = (&joiner.program.constants, &mut joiner.program.store);
        if let Statement::Total(_) = entry.statement {
            let schemas = compile_total(entry, query, constants, store)?;
            return Ok(Self { entry, variables: total_variables(query), schemas });
        }
        let mut variables = Vec::new();
        free_variables([query], &[], &mut variables);
        let schemas = compile_query(entry, query, constants, store)?;
        Ok(Self { entry, variables, schemas })
    }

    pub fn id(&self) -> RuleId {
        self.entry.id
    }

    /// Whether the constants must have been grounded for it.
    pub fn ranges_over_constants(&self) -> bool {
        self.schemas.iter().any(|schema| schema.predicates().contains(&Predicate::DOMAIN))
    }

    /// Findings that cover its aggregates.
    pub fn findings(&self) -> Findings {
        let mut findings = Findings::default();
        for values in self.schemas.iter().filter_map(Schema::value_predicate) {
            findings.cover(values, true);
        }
        findings
    }

    /// Makes the values possible that the `findings` leave its aggregates. Their predicates are its own, so no rule is affected.
    pub fn list_values(&self, joiner: &mut Joiner, findings: &mut Findings) -> Result<()> {
        std::mem::swap(&mut joiner.program.findings, findings);
        let outcome = self.schemas.iter().filter(|schema| schema.lists_values()).try_for_each(|schema| {
            let mut atoms = Vec::new();
            self.join(joiner, schema, &mut |join, values| {
                join.store.formulas.atoms(values, &mut |atom| atoms.push(atom));
                Ok(())
            })?;
            let program = &mut *joiner.program;
            program.status.resize(program.store.atom_count(), Status::Impossible);
            for atom in atoms {
                program.status[atom] = Status::Possible;
                joiner.relations.insert(atom, &program.store);
            }
            Ok(())
        });
        std::mem::swap(&mut joiner.program.findings, findings);
        outcome
    }

    /// Visits the head of each instance of a schema.
    fn join(
        &self,
        joiner: &mut Joiner,
        schema: &Schema,
        visit: &mut dyn FnMut(&mut Join, Ref) -> Result<()>,
    ) -> Result<Option<Remark>> {
        let plan = joiner.plan(&schema.scope, schema.names.len());
        let outcome = joiner.run(schema, Level::TOP, |join| {
            join.run(&schema.scope, &plan, Among::Possible, &mut |join, matched| {
                if let Some(formula) = instantiate(join, &schema.head[0], matched)? {
                    visit(join, formula)?;
                }
                Ok(())
            })
        });
        outcome
            .map(|((), remark)| remark)
            .map_err(|error| if joiner.watch.gave_up() { error } else { error.at(self.entry.place()) })
    }

    /// The instances that may hold, in the order of their values. A query without free variables has exactly one.
    /// With them comes a warning, if a table gives a string where a number is needed, or if a total leaves something out.
    pub fn instances(&self, joiner: &mut Joiner) -> Result<(Vec<QueryInstance>, Option<Error>)> {
        let mut remarks = Vec::new();
        let mut found: IndexMap<Vec<Value>, Cases, FxBuildHasher> = IndexMap::default();
        if self.variables.is_empty() {
            found.insert(Vec::new(), Cases::default());
        }
        for schema in self.schemas.iter().filter(|schema| !schema.lists_values()) {
            let slot = |(name, _): &(Name, _)| schema.names.iter().position(|other| other == name);
            let Some(slots) = self.variables.iter().map(slot).collect::<Option<Vec<_>>>() else { continue };
            remarks.extend(self.join(joiner, schema, &mut |join, formula| {
                let (cases, total) = found.entry(slots.iter().map(|&slot| join.slots[slot]).collect()).or_default();
                cases.push(formula);
                if let (None, Some(Template::Aggregate(aggregate, _))) = (&total, schema.head.get(1)) {
                    *total = Some(Box::new(Total::of(join, aggregate)?));
                }
                Ok(())
            })?);
        }
        let store = &mut joiner.program.store;
        let is_total = matches!(self.entry.statement, Statement::Total(_));
        let remark = remarks.into_iter().find(|remark| is_total || remark.is_on_numeral(store));
        let warning = remark.map(|remark| remark.describe(self.entry, store));
        found.sort_by(|left, _, right, _| store.values.compare_all(left, right));
        let instance = |(values, (mut cases, total)): (Vec<Value>, Cases)| {
            cases.sort_unstable();
            cases.dedup();
            let named = self.variables.iter().zip(values);
            let bindings = named.map(|((name, _), value)| (name.clone(), store.values.text(value))).collect();
            QueryInstance { bindings, formula: store.formulas.junction(false, &cases), total }
        };
        Ok((found.into_iter().map(instance).collect(), warning))
    }
}
