//! Changes to the knowledge base: each is checked whole, applied whole, and can be undone.

use std::collections::{BTreeMap, VecDeque};
use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{Options, Reply, Session};
use crate::error::{Error, Result};
use crate::ground::{Constants, admit};
use crate::limits::UNDO_STEPS;
use crate::settings::{Base, Logic, Notation, Semantics};
use crate::solve::Context;
use crate::syntax::{Entry, Name, RuleId, Statement, Term};

/// All of a knowledge base but its statements.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Settings {
    /// `None` until a flag, a file or a command chooses.
    pub semantics: Option<Semantics>,
    pub base: Option<Base>,
    /// The notation of what is typed.
    pub notation: Notation,
    /// Set by `-c` and `:const`; these override `#const` statements.
    pub constants: BTreeMap<Name, Term>,
    /// Comments that belong to no rule.
    pub notes: String,
    /// The files that `:reload` reads.
    pub files: Vec<PathBuf>,
}

impl Settings {
    pub fn new(options: &Options) -> Self {
        Self {
            semantics: options.semantics,
            base: options.base,
            notation: options.notation.unwrap_or(Notation::Paper),
            constants: options.constants.iter().cloned().collect(),
            notes: String::new(),
            files: Vec::new(),
        }
    }

    pub fn logic(&self) -> Logic {
        let semantics = self.semantics.unwrap_or(Semantics::Se16);
        Logic { semantics, base: self.base.unwrap_or(semantics.default_base()) }
    }

    pub fn check_base(&self) -> Result<()> {
        match self.logic() {
            Logic { semantics: Semantics::Esd, base } if base != Base::Stable => {
                Err(Error::input(format!("esd is defined on the base stable only, and not on {base}"))
                    .with_hint("choose the base stable first"))
            }
            _ => Ok(()),
        }
    }

    pub fn add_note(&mut self, comment: &str) {
        if !comment.is_empty() && !self.notes.contains(comment) {
            self.notes.extend((!self.notes.is_empty()).then_some('\n'));
            self.notes.push_str(comment);
        }
    }
}

/// Statements that leave, statements that join, and the settings afterwards.
pub(super) struct Change {
    pub removed: Vec<Arc<Entry>>,
    pub added: Vec<Arc<Entry>>,
    pub settings: Settings,
}

/// The changes that take the knowledge base back and forth, each with what it was about.
#[derive(Default)]
pub(super) struct History {
    undo: VecDeque<(Change, String)>,
    redo: Vec<(Change, String)>,
}

impl Session {
    /// A change that changes nothing yet.
    pub(super) fn change(&self) -> Change {
        Change { removed: Vec::new(), added: Vec::new(), settings: self.settings.clone() }
    }

    /// The constants after a change.
    pub(super) fn constants_after(&self, change: &Change) -> Result<Constants> {
        let removed: FxHashSet<RuleId> = change.removed.iter().map(|entry| entry.id).collect();
        let kept = self.reasoner.directives().filter(|entry| !removed.contains(&entry.id));
        let (mut values, mut last) = (BTreeMap::new(), None);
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
        definitions.extend(values.into_iter().map(|((name, _), term)| (name.clone(), term.clone())));
        definitions.extend(change.settings.constants.clone());
        Constants::resolve(&definitions).map_err(|error| match last {
            Some(entry) if change.settings.constants == self.settings.constants => error.at(entry.place()),
            _ => error,
        })
    }

    /// Checks that the knowledge base has a meaning after a change.
    fn validate(&self, change: &Change, context: &Context) -> Result<()> {
        change.settings.check_base()?;
        let (logic, constants) = (change.settings.logic(), self.constants_after(change)?);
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

    /// Applies a valid change, and returns the change that undoes it.
    fn apply(&mut self, change: Change) -> Result<Change> {
        self.constants = self.constants_after(&change)?;
        change.removed.iter().for_each(|entry| self.reasoner.remove(entry.id));
        change.added.iter().for_each(|entry| self.reasoner.add(entry.clone()));
        if let Some(vocabulary) = &mut self.vocabulary {
            vocabulary.update(&change.removed, &change.added);
        }
        self.next_rule = change.added.iter().map(|entry| entry.id.0.saturating_add(1)).fold(self.next_rule, u32::max);
        (self.selected, self.last_shown) = (None, None);
        if let Some((_, view, _)) = &mut self.last_query {
            *view = None;
        }
        Ok(Change {
            removed: change.added,
            added: change.removed,
            settings: std::mem::replace(&mut self.settings, change.settings),
        })
    }

    /// Makes a change, without recomputing anything.
    pub(super) fn commit_lazily(&mut self, change: Change, context: &Context) -> Result<()> {
        self.validate(&change, context)?;
        let undo = self.apply(change)?;
        self.remember(undo, "the loading of files".to_owned());
        Ok(())
    }

    /// Makes a change and recomputes. If grounding refuses it, nothing has changed.
    /// `about` names it for `:undo`; `is_work` is false if files could bring it back.
    pub(super) fn commit(
        &mut self,
        change: Change,
        about: String,
        is_work: bool,
        context: &Context,
    ) -> Result<Option<Reply>> {
        self.validate(&change, context)?;
        let (next_rule, selected) = (self.next_rule, self.selected);
        let undo = self.apply(change)?;
        match self.recompute() {
            Ok(summary) => {
                self.record_in_journal(&undo, is_work);
                self.remember(undo, about);
                Ok(summary)
            }
            Err(error) => {
                self.apply(undo)?;
                (self.next_rule, self.selected) = (next_rule, selected);
                Err(error)
            }
        }
    }

    fn remember(&mut self, undo: Change, about: String) {
        self.history.redo.clear();
        self.history.undo.push_back((undo, about));
        if self.history.undo.len() > UNDO_STEPS {
            self.history.undo.pop_front();
        }
    }

    /// `:undo` if `back`, else `:redo`.
    pub(super) fn travel(&mut self, back: bool) -> Result<Vec<Reply>> {
        let next = if back { self.history.undo.pop_back() } else { self.history.redo.pop() };
        let (change, about) =
            next.ok_or_else(|| Error::input(format!("there is nothing to {}", if back { "undo" } else { "redo" })))?;
        let reverse = self.apply(change)?;
        self.record_in_journal(&reverse, true);
        let done = Reply::Done(format!("{} {about}", if back { "undid" } else { "redid" }));
        if back {
            self.history.redo.push((reverse, about));
        } else {
            self.history.undo.push_back((reverse, about));
        }
        // The state was accepted once; if it cannot be grounded, the next question says so.
        Ok([done].into_iter().chain(self.recompute().ok().flatten()).collect())
    }

    /// Commits a change that a command made, and replies with `message` and the summary.
    pub(super) fn commit_command(
        &mut self,
        change: Change,
        about: String,
        message: String,
        context: &Context,
    ) -> Result<Vec<Reply>> {
        let unchanged = change.added.is_empty() && change.removed.is_empty() && change.settings == self.settings;
        let summary = if unchanged { None } else { self.commit(change, about, true, context)? };
        Ok([Reply::Done(message)].into_iter().chain(summary).collect())
    }
}

/// "1 rule", "2 rules".
pub(crate) fn counted(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
