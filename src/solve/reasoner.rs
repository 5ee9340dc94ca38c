//! The statements of a knowledge base, with an engine that follows them lazily.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Context;
use super::cache::Cache;
use super::engine::{Engine, Shown};
use crate::error::{ErrorKind, Result};
use crate::ground::{Constants, Mode};
use crate::limits::STACK_BYTES;
use crate::settings::Logic;
use crate::syntax::{Entry, Formula, RuleId, Show, Statement};

/// What edits may leave behind in the grounder, beyond doubling it, before it is built anew.
const SLACK: usize = 20_000;

enum Edit {
    Add(Arc<Entry>),
    Remove(RuleId),
}

#[derive(Default)]
pub(crate) struct Reasoner {
    entries: BTreeMap<RuleId, Arc<Entry>>,
    /// The `#const` and `#show` statements among them.
    directives: BTreeMap<RuleId, Arc<Entry>>,
    /// How many have `C` or `A`.
    defaults: usize,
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
        entries.into_iter().for_each(|entry| reasoner.add(entry));
        reasoner
    }

    pub fn entries(&self) -> impl ExactSizeIterator<Item = &Arc<Entry>> + DoubleEndedIterator {
        self.entries.values()
    }

    pub fn directives(&self) -> impl Iterator<Item = &Arc<Entry>> {
        self.directives.values()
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
        if matches!(entry.statement, Statement::Const(..) | Statement::Show(_)) {
            self.directives.insert(entry.id, entry.clone());
        }
        self.pending.extend(self.engine.is_some().then(|| Edit::Add(entry.clone())));
        self.entries.insert(entry.id, entry);
    }

    pub fn remove(&mut self, id: RuleId) {
        if let Some(entry) = self.entries.remove(&id) {
            self.defaults -= usize::from(has_defaults(&entry));
            self.directives.remove(&id);
            self.pending.extend(self.engine.is_some().then_some(Edit::Remove(id)));
        }
    }

    /// Forgets the ground program, and keeps the solutions.
    pub fn reset(&mut self) {
        self.pending.clear();
        // Freeing a large program takes a while, which nobody should wait for.
        if let Some(engine) = self.engine.take().filter(|engine| engine.grounder.footprint() > 50 * SLACK) {
            std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || drop(engine)).ok();
        }
    }

    fn shown(&self) -> Shown {
        let mut shown: Shown = None;
        for entry in self.directives() {
            match &entry.statement {
                Statement::Show(Show::Nothing) => shown.get_or_insert_default().extend(None),
                Statement::Show(Show::Predicate(signature)) => {
                    shown.get_or_insert_default().extend([signature.clone()])
                }
                _ => {}
            }
        }
        shown
    }

    /// The engine, up to date with all edits.
    pub fn engine(&mut self, logic: Logic, constants: &Constants, context: &Context) -> Result<&mut Engine> {
        if let Some(Engine { grounder, .. }) = &self.engine {
            let bloated = !self.pending.is_empty() && grounder.footprint() > 2 * self.footprint + SLACK;
            let removed =
                self.pending.iter().filter_map(|edit| if let Edit::Remove(id) = edit { Some(*id) } else { None });
            let stuck = grounder.is_broken || !grounder.can_remove(&removed.collect::<Vec<_>>());
            if bloated
                || stuck
                || grounder.mode != Mode::new(logic.base, self.defaults > 0)
                || grounder.constants != *constants
            {
                self.reset();
            }
        }
        let incremental = self.engine.is_some();
        let mut outcome = self.refresh(logic, constants, context);
        // Atoms that edits have left behind must not be the cause of an error.
        if incremental && outcome.as_ref().is_err_and(|error| error.kind() == ErrorKind::Input) {
            self.reset();
            outcome = self.refresh(logic, constants, context);
        }
        if outcome.is_err() {
            self.reset();
        }
        outcome.map(|()| self.engine.as_mut().expect("a refresh leaves an engine"))
    }

    fn refresh(&mut self, logic: Logic, constants: &Constants, context: &Context) -> Result<()> {
        let built = self.engine.is_none();
        if !built && self.pending.is_empty() && self.engine.as_ref().is_some_and(|engine| engine.logic == logic) {
            return Ok(());
        }
        let shown = self.shown();
        let engine = self.engine.get_or_insert_with(|| Engine::new(logic, self.defaults > 0, constants.clone()));
        if built {
            engine.grounder.reserve(self.entries.len());
            self.entries
                .values()
                .try_for_each(|entry| context.watch.check().and_then(|()| engine.grounder.add(entry)))?;
            self.generation += 1;
        }
        for edit in self.pending.drain(..) {
            context.watch.check()?;
            match edit {
                Edit::Add(entry) => engine.grounder.add(&entry)?,
                Edit::Remove(id) => engine.grounder.remove(id),
            }
        }
        engine.refresh(logic, &mut self.cache, context)?;
        engine.show(shown);
        if built {
            self.footprint = engine.grounder.footprint();
        }
        Ok(())
    }
}
