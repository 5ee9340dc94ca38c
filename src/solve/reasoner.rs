//! The statements of a knowledge base, with an engine that follows them lazily.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::engine::Engine;
use crate::common::context::Context;
use crate::common::error::{ErrorKind, Result};

use crate::common::semantics::Logic;
use crate::common::settings::Base;
use crate::common::technique::Technique;
use crate::ground::{CompiledQuery, Constants, Edit, Mode, QueryInstance, lacks_constants};
use crate::solve::components::Cache;
use crate::solve::views::Shown;
use crate::syntax::{Entry, Formula, RuleId, Show, Statement, Wording};

/// What edits may leave behind in the grounder, beyond doubling it, before it is built anew.
const SLACK: usize = 20_000;
#[derive(Default)]
pub(crate) struct Reasoner {
    entries: BTreeMap<RuleId, Arc<Entry>>,
    /// The `#const`, `#show` and `#table` statements among them.
    directives: BTreeMap<RuleId, Arc<Entry>>,
    /// Those that shape the wording, and the wording until one of them changes.
    worded: BTreeMap<RuleId, Arc<Entry>>,
    wording: Option<Arc<Wording>>,
    /// How many have `C` or `A`.
    defaults: usize,
    /// How many are classical formulas under `flp`.
    formulas: usize,
    /// See [`Mode`]; kept until the next edit.
    lacks_constants: Option<bool>,
    engine: Option<Engine>,
    /// The edits that the engine has not seen.
    pending: Vec<Edit>,
    cache: Cache,
    /// The grounder's footprint when it was built.
    footprint: usize,
    generation: usize,
}

fn has_defaults(entry: &Entry) -> bool {
    entry.statement.formulas().any(|formula| formula.find(Formula::is_default).is_some())
}

impl Reasoner {
    pub fn with(entries: impl IntoIterator<Item = Arc<Entry>>) -> Self {
        let mut reasoner = Self::default();
        for entry in entries {
            reasoner.add(entry);
        }
        reasoner
    }

    pub fn entries(&self) -> impl ExactSizeIterator<Item = &Arc<Entry>> + DoubleEndedIterator {
        self.entries.values()
    }

    pub fn entries_from(&self, first: RuleId) -> impl Iterator<Item = &Arc<Entry>> {
        self.entries.range(first..).map(|(_, entry)| entry)
    }

    pub fn directives(&self) -> impl Iterator<Item = &Arc<Entry>> {
        self.directives.values()
    }

    pub fn tables(&self) -> impl Iterator<Item = &Arc<Entry>> {
        self.directives().filter(|entry| entry.table().is_some())
    }

    pub fn entry(&self, id: RuleId) -> Option<&Arc<Entry>> {
        self.entries.get(&id)
    }

    /// Changes whenever the engine is built anew.
    pub fn generation(&self) -> usize {
        self.generation
    }

    pub fn add(&mut self, entry: Arc<Entry>) {
        self.defaults += usize::from(has_defaults(&entry));
        self.formulas += usize::from(entry.statement.is_formula_under(Base::Flp));
        self.lacks_constants = None;
        if matches!(entry.statement, Statement::Const(..) | Statement::Show(_) | Statement::Table(_)) {
            self.directives.insert(entry.id, entry.clone());
        }
        if Wording::is_shaped_by(&entry) {
            self.worded.insert(entry.id, entry.clone());
            self.wording = None;
        }
        if self.engine.is_some() {
            self.pending.push(Edit::Add(entry.clone()));
        }
        self.entries.insert(entry.id, entry);
    }

    pub fn remove(&mut self, id: RuleId) {
        if let Some(entry) = self.entries.remove(&id) {
            self.defaults -= usize::from(has_defaults(&entry));
            self.formulas -= usize::from(entry.statement.is_formula_under(Base::Flp));
            self.lacks_constants = None;
            self.directives.remove(&id);
            if self.worded.remove(&id).is_some() {
                self.wording = None;
            }
            if self.engine.is_some() {
                self.pending.push(Edit::Remove(id));
            }
        }
    }

    /// Forgets the ground program, and keeps the solutions.
    pub fn reset(&mut self) {
        self.pending.clear();
        if let Some(engine) = self.engine.take() {
            engine.discard();
        }
    }

    pub fn forget_solutions(&mut self) {
        self.cache = Cache::default();
    }

    fn shown(&self) -> Shown {
        let mut shown: Shown = None;
        for entry in self.directives() {
            match &entry.statement {
                Statement::Show(Show::Nothing) => drop(shown.get_or_insert_default()),
                Statement::Show(Show::Predicate(signature)) => {
                    shown.get_or_insert_default().extend([signature.clone()])
                }
                Statement::Rule(_)
                | Statement::Query(_)
                | Statement::Total(_)
                | Statement::Require(_)
                | Statement::Costs(_)
                | Statement::Const(..)
                | Statement::External(_)
                | Statement::Show(_)
                | Statement::Defined(_)
                | Statement::Describe(..)
                | Statement::Table(_)
                | Statement::Include(_)
                | Statement::Semantics(_)
                | Statement::Base(_)
                | Statement::Notation(_)
                | Statement::Program(_)
                | Statement::Inert(_) => {}
            }
        }
        shown
    }

    /// The engine, if it needs no update.
    pub fn current(&mut self) -> Option<&mut Engine> {
        if self.pending.is_empty() { self.engine.as_mut() } else { None }
    }

    /// The engine, up to date with all edits.
    pub fn engine(&mut self, logic: Logic, constants: &Constants, context: &Context) -> Result<&mut Engine> {
        let mode = Mode {
            defaults: self.defaults > 0,
            has_formulas: self.formulas > 0 && logic.base == Base::Flp,
            shortens_joins: context.uses(Technique::Joins),
            lacks_constants: *self.lacks_constants.get_or_insert_with(|| lacks_constants(self.entries.values())),
            ..Mode::of(logic.base)
        };
        if self.engine.as_ref().is_some_and(|engine| !self.can_keep(engine, mode, constants)) {
            self.reset();
        }
        let is_current = self.pending.is_empty() && self.engine.as_ref().is_some_and(|engine| engine.logic() == logic);
        if !is_current && let Some(engine) = self.engine.take() {
            let edits = std::mem::take(&mut self.pending);
            let shown = self.shown();
            match engine.update(edits, logic, shown, &mut self.cache, context) {
                Ok(engine) => self.engine = Some(engine),
                // Atoms that edits have left behind must not be the cause of an error.
                Err(error) if error.kind() == ErrorKind::Input => {}
                Err(error) => return Err(error),
            }
        }
        if self.engine.is_none() {
            let edits = self.entries.values().cloned().map(Edit::Add).collect();
            let engine = Engine::new(logic, mode, constants.clone()).update(
                edits,
                logic,
                self.shown(),
                &mut self.cache,
                context,
            )?;
            self.footprint = engine.program().footprint();
            self.generation += 1;
            self.engine = Some(engine);
        }
        let engine = self.engine.as_mut().expect("there is an engine now");
        engine.wording = self.wording.get_or_insert_with(|| Arc::new(Wording::new(self.worded.values()))).clone();
        Ok(engine)
    }

    fn can_keep(&self, engine: &Engine, mode: Mode, constants: &Constants) -> bool {
        let program = engine.program();
        let is_bloated = !self.pending.is_empty() && program.footprint() > 2 * self.footprint + SLACK;
        !is_bloated && engine.can_follow(&self.pending) && program.mode() == mode && program.constants() == constants
    }

    /// The engine, and the instances of a formula of a query.
    pub fn instantiate(
        &mut self,
        (query, formula): (&Entry, &Formula),
        logic: Logic,
        constants: &Constants,
        context: &Context,
    ) -> Result<(&mut Engine, Vec<QueryInstance>)> {
        let engine = self.engine(logic, constants, context)?;
        let compiled = CompiledQuery::new(query, formula, &mut engine.joiner(context))?;
        if compiled.ranges_over_constants() && !engine.has_domain() {
            self.engine = self.engine.take().map(|engine| engine.with_domain(context)).transpose()?;
        }
        let engine = self.engine(logic, constants, context)?;
        let instances = engine.instances(&compiled, context)?;
        Ok((engine, instances))
    }
}

impl Drop for Reasoner {
    fn drop(&mut self) {
        self.reset();
    }
}
