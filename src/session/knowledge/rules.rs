//! The rules and settings of a knowledge base, with the engine that follows them.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::change::{Change, Settings};
use crate::common::context::Context;
use crate::common::error::{Error, Result};
use crate::common::semantics::Logic;
use crate::explain::pruning_constraints;
use crate::ground::{Constants, QueryInstance, admit};
use crate::session::reply::{Reply, Warning};
use crate::session::slips::{Adviser, Occasion};
use crate::session::streams::Streams;
use crate::solve::{Engine, Reasoner};
use crate::syntax::{Entry, Formula, RuleId, Statement, abridge};

pub(crate) struct Knowledge {
    reasoner: Reasoner,
    settings: Settings,
    /// The constants of the settings and of `#const` statements, resolved.
    constants: Constants,
    next_rule: u32,
    adviser: Adviser,
    /// The rules whose undefined terms have been reported, with their texts.
    warned: FxHashSet<(RuleId, String)>,
    /// The constraints on what is known that have been found to drop answer sets; and the others, until the next change.
    pruning: FxHashSet<RuleId>,
    is_pruning_checked: bool,
    /// Notes and warnings, until they are taken.
    notes: Vec<Reply>,
    /// The texts of the pipes that rules have come from.
    streams: Streams,
}

/// What it takes to go back from a change that is refused after it was applied.
pub(crate) struct Applied {
    pub undo: Change,
    next_rule: u32,
}

impl Knowledge {
    pub fn new(settings: Settings) -> Result<Self> {
        settings.check_base()?;
        Ok(Self {
            reasoner: Reasoner::default(),
            constants: Constants::resolve(&settings.constants)?,
            settings,
            next_rule: 1,
            adviser: Adviser::default(),
            pruning: FxHashSet::default(),
            is_pruning_checked: false,
            warned: FxHashSet::default(),
            notes: Vec::new(),
            streams: Streams::default(),
        })
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    pub fn logic(&self) -> Logic {
        self.settings.logic()
    }

    pub fn constants(&self) -> &Constants {
        &self.constants
    }

    pub fn streams(&self) -> &Streams {
        &self.streams
    }

    pub fn reasoner(&self) -> &Reasoner {
        &self.reasoner
    }

    pub fn entries(&self) -> impl ExactSizeIterator<Item = &Arc<Entry>> + DoubleEndedIterator {
        self.reasoner.entries()
    }

    pub fn entry(&self, id: RuleId) -> Result<Arc<Entry>> {
        self.reasoner.entry(id).cloned().ok_or_else(|| Error::input(format!("there is no rule {id}")))
    }

    pub fn next_rule(&self) -> u32 {
        self.next_rule
    }

    /// Keeps the numbers below `next_rule` from being used.
    pub fn skip_to(&mut self, next_rule: u32) {
        self.next_rule = self.next_rule.max(next_rule);
    }

    /// The number for a rule that comes `offset` after the next.
    pub fn fresh_number(&self, offset: usize) -> Result<u32> {
        let number = u32::try_from(offset).ok().and_then(|offset| self.next_rule.checked_add(offset));
        number.filter(|&number| number < u32::MAX).ok_or_else(|| Error::limit("the rule numbers are used up"))
    }

    /// A change that changes nothing yet.
    pub fn change(&self) -> Change {
        Change { removed: Vec::new(), added: Vec::new(), settings: self.settings.clone() }
    }

    /// The constants after a change.
    pub fn constants_after(&self, change: &Change) -> Result<Constants> {
        let removed: FxHashSet<RuleId> = change.removed.iter().map(|entry| entry.id).collect();
        let kept = self.reasoner.directives().filter(|entry| !removed.contains(&entry.id));
        let mut values = BTreeMap::new();
        let mut last = None;
        for entry in kept.chain(&change.added) {
            if let Statement::Const(name, term, precedence) = &entry.statement {
                last = Some(entry);
                if values.insert((name, precedence), term).is_some_and(|earlier| earlier != term) {
                    let error = entry.error(entry.span, format!("the constant `{name}` has another value already"));
                    return Err(error.with_hint(format!("override it with `:const {name}=…` or `-c {name}=…`")));
                }
            }
        }
        // Of one name, the higher precedence comes later, and wins.
        let mut definitions = BTreeMap::new();
        for ((name, _), term) in values {
            definitions.insert(name.clone(), term.clone());
        }
        definitions.extend(change.settings.constants.clone());
        Constants::resolve(&definitions).map_err(|error| match last {
            Some(entry) if change.settings.constants == self.settings.constants => error.at(entry.place()),
            _ => error,
        })
    }

    /// Checks that the knowledge base has a meaning after a change.
    pub fn validate(&self, change: &Change, context: &Context) -> Result<()> {
        change.settings.check_base()?;
        let logic = change.settings.logic();
        let constants = self.constants_after(change)?;
        let check = |entry: &Arc<Entry>| context.watch.check().and_then(|()| admit(entry, logic, &constants));
        if logic != self.logic() {
            let removed: FxHashSet<RuleId> = change.removed.iter().map(|entry| entry.id).collect();
            for entry in self.reasoner.entries().filter(|entry| !removed.contains(&entry.id)) {
                check(entry)
                    .map_err(|error| error.with_hint(format!("nothing has changed; retract {} first", entry.id)))?;
            }
        }
        change.added.iter().try_for_each(check)
    }

    /// A change that removes every rule, and adds these.
    pub fn replacement(&self, added: Vec<Arc<Entry>>, settings: Settings) -> Change {
        Change { removed: self.entries().cloned().collect(), added, settings }
    }

    pub fn is_unchanged_by(&self, change: &Change) -> bool {
        change.added.is_empty() && change.removed.is_empty() && change.settings == self.settings
    }

    /// Applies a valid change.
    pub fn apply(&mut self, change: Change) -> Result<Applied> {
        self.constants = self.constants_after(&change)?;
        let next_rule = self.next_rule;
        for entry in &change.removed {
            self.reasoner.remove(entry.id);
        }
        for entry in &change.added {
            self.reasoner.add(entry.clone());
            self.skip_to(entry.id.0.saturating_add(1));
        }
        self.adviser.update(&change.removed, &change.added);
        self.is_pruning_checked = false;
        let settings = std::mem::replace(&mut self.settings, change.settings);
        Ok(Applied { undo: Change { removed: change.added, added: change.removed, settings }, next_rule })
    }

    /// Takes back a change as if it had never been made.
    pub fn revert(&mut self, applied: Applied) -> Result<()> {
        self.apply(applied.undo)?;
        self.next_rule = applied.next_rule;
        Ok(())
    }

    /// The engine, up to date with all edits.
    pub fn engine(&mut self, context: &Context) -> Result<&mut Engine> {
        let engine = self.reasoner.engine(self.settings.logic(), &self.constants, context)?;
        for (rule, remark) in engine.take_remarks() {
            let text = engine.program().entry(rule).map_or("", |entry| entry.text());
            if self.warned.insert((rule, text.to_owned())) {
                self.notes.push(Reply::Warning(Warning { rule, error: remark }));
            }
        }
        Ok(engine)
    }

    /// The engine, if it needs no update.
    pub fn current_engine(&mut self) -> Option<&mut Engine> {
        self.reasoner.current()
    }

    /// The engine, and the instances of a formula of a query.
    pub fn instantiate(
        &mut self,
        query: &Entry,
        formula: &Formula,
        context: &Context,
    ) -> Result<(&mut Engine, Vec<QueryInstance>)> {
        self.engine(context)?;
        let (engine, instances) =
            self.reasoner.instantiate((query, formula), self.settings.logic(), &self.constants, context)?;
        self.notes
            .extend(engine.take_remarks().into_iter().map(|(rule, error)| Reply::Warning(Warning { rule, error })));
        Ok((engine, instances))
    }

    /// Forgets the ground program, and keeps the solutions.
    pub fn start_over(&mut self) {
        self.reasoner.reset();
    }

    /// Forgets all that was computed, after a fault that may have left it wrong or half done.
    pub fn recover(&mut self) {
        self.reasoner.reset();
        self.reasoner.forget_solutions();
    }

    /// Notes the warnings that an occasion calls for.
    pub fn advise(&mut self, occasion: Occasion) {
        if let Occasion::Question(query) = occasion {
            self.notes.extend(self.adviser.strangers(query).into_iter().map(Reply::Note));
        }
        self.notes.extend(self.adviser.notes(self.settings.logic()).into_iter().map(Reply::Note));
        let warnings = self.adviser.advise(occasion, self.settings.logic().base, &self.constants);
        self.notes.extend(warnings.into_iter().map(Reply::Warning));
    }

    /// Forgets which warnings have been given.
    pub fn repeat_warnings(&mut self) {
        self.adviser.forget();
        self.warned.clear();
        self.pruning.clear();
    }

    /// Notes what shows only once the world views have been sought.
    pub fn review(&mut self, context: &Context) -> Result<()> {
        if self.is_pruning_checked {
            return Ok(());
        }
        let Some(engine) = self.reasoner.current() else { return Ok(()) };
        if engine.solved().count().is(0) {
            self.advise(Occasion::Review);
            return Ok(());
        }
        self.is_pruning_checked = engine.has_world_view();
        let unsaid = self.adviser.rules().filter(|entry| self.is_pruning_checked && !self.pruning.contains(&entry.id));
        for (entry, known) in pruning_constraints(engine, unsaid, context)? {
            self.pruning.insert(entry.id);
            let rule = entry.id;
            let semantics = engine.logic().semantics;
            self.notes.push(Reply::Note(format!(
                "under {semantics}, {rule} `{}` drops the answer sets in which {known} fails, such as the starts from which a plan does not work; \
                 to keep just the world views that know it, write `#require K {known}.`",
                abridge(entry.text())
            )));
        }
        Ok(())
    }

    pub fn note(&mut self, message: impl Into<String>) {
        self.notes.push(Reply::Note(message.into()));
    }

    pub fn take_notes(&mut self) -> Vec<Reply> {
        std::mem::take(&mut self.notes)
    }
}
