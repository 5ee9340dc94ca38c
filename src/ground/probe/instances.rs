//! The instances of a query.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::common::error::Result;
use crate::ground::compile::{Schema, Variables, compile_query, free_variables};
use crate::ground::instantiate::{Among, Join, Joiner, instantiate};
use crate::ground::interned::{Predicate, Ref, Value};
use crate::ground::program::{Bindings, Findings, Level, Status};
use crate::syntax::{Entry, Formula, Name};

pub(crate) struct QueryInstance {
    pub bindings: Bindings,
    pub formula: Ref,
}

/// A query, compiled for one ground program.
pub(crate) struct CompiledQuery<'a> {
    entry: &'a Entry,
    variables: Variables,
    schemas: Vec<Schema>,
}

impl<'a> CompiledQuery<'a> {
    /// Compiles a formula of the entry.
    pub fn new(entry: &'a Entry, query: &Formula, joiner: &mut Joiner) -> Result<Self> {
        let mut variables = Vec::new();
        free_variables([query], &[], &mut variables);
        let schemas = compile_query(entry, query, &joiner.program.constants, &mut joiner.program.store)?;
        Ok(Self { entry, variables, schemas })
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
                join.store.formulas.atoms(values, &mut |atom| atoms.push(atom))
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
    fn join(&self, joiner: &mut Joiner, schema: &Schema, visit: &mut dyn FnMut(&Join, Ref)) -> Result<()> {
        let plan = joiner.plan(&schema.scope, schema.names.len());
        let outcome = joiner.run(schema, Level::TOP, |join| {
            join.run(&schema.scope, &plan, Among::Possible, &mut |join, matched| {
                if let Some(formula) = instantiate(join, &schema.head[0], matched)? {
                    visit(join, formula);
                }
                Ok(())
            })
        });
        outcome.map(drop).map_err(|error| if joiner.watch.gave_up() { error } else { error.at(self.entry.place()) })
    }

    /// The instances that may hold, in the order of their values. A query without free variables has exactly one.
    pub fn instances(&self, joiner: &mut Joiner) -> Result<Vec<QueryInstance>> {
        let mut found: IndexMap<Vec<Value>, Vec<Ref>, FxBuildHasher> = IndexMap::default();
        if self.variables.is_empty() {
            found.insert(Vec::new(), Vec::new());
        }
        for schema in self.schemas.iter().filter(|schema| !schema.lists_values()) {
            let slot = |(name, _): &(Name, _)| schema.names.iter().position(|other| other == name);
            let Some(slots) = self.variables.iter().map(slot).collect::<Option<Vec<_>>>() else { continue };
            self.join(joiner, schema, &mut |join, formula| {
                found.entry(slots.iter().map(|&slot| join.slots[slot]).collect()).or_default().push(formula);
            })?;
        }
        let store = &mut joiner.program.store;
        found.sort_by(|left, _, right, _| store.values.compare_all(left, right));
        let instance = |(values, mut cases): (Vec<Value>, Vec<Ref>)| {
            cases.sort_unstable();
            cases.dedup();
            let named = self.variables.iter().zip(values);
            let bindings = named.map(|((name, _), value)| (name.clone(), store.values.text(value))).collect();
            QueryInstance { bindings, formula: store.formulas.junction(false, &cases) }
        };
        Ok(found.into_iter().map(instance).collect())
    }
}
