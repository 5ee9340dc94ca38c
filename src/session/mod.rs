//! The evolving knowledge base: edits, undo, files, and the questions asked of it.

mod ask;
mod command;
mod compare;
mod edit;
mod examples;
mod files;
mod input;
mod journal;
mod load;
mod part;
mod reply;
mod save;
mod stored;
mod summary;
mod vocabulary;

use std::path::PathBuf;
use std::time::Duration;

pub(crate) use ask::parse_query;
pub(crate) use command::{COMMANDS, Command};
pub(crate) use edit::counted;
pub(crate) use examples::EXAMPLES;
pub(crate) use journal::Journal;
pub(crate) use reply::*;

use self::edit::{History, Settings};
use crate::error::Result;
use crate::explain::Question;
use crate::ground::Constants;
use crate::limits::{Limits, with_deep_stack};
use crate::settings::{Base, Logic, Notation, Semantics, Techniques};
use crate::solve::{Context, Engine, Reasoner};
use crate::syntax::{Entry, Name, Term};
use crate::watch::{Hooks, Watch};

/// How a session starts, and what it is for.
#[derive(Clone)]
pub(crate) struct Options {
    /// What a flag has set. Files do not override it.
    pub semantics: Option<Semantics>,
    pub base: Option<Base>,
    pub notation: Option<Notation>,
    pub constants: Vec<(Name, Term)>,
    /// The answer sets to list for a world view; `None` for all.
    pub answer_sets: Option<usize>,
    pub limits: Limits,
    pub techniques: Techniques,
    pub threads: usize,
    /// Whether replies are for a program: with whole witnesses, and without summaries of edits.
    pub for_machine: bool,
    /// How long an edit may take to recompute before that waits for the next question.
    pub patience: Duration,
    pub hooks: Hooks,
    /// Where `:verify` runs clingo.
    pub host: crate::clingo::Host,
    /// Renders an explanation for `:export`.
    pub render: fn(&Exportable, Picture) -> String,
}

pub(crate) struct Session {
    options: Options,
    reasoner: Reasoner,
    settings: Settings,
    /// The constants of the settings and of `#const` statements, resolved.
    constants: Constants,
    next_rule: u32,
    history: History,
    baseline: summary::Baseline,
    vocabulary: Option<vocabulary::Vocabulary>,
    disk: files::Disk,
    journal: Option<Journal>,
    /// The file that a bare `:save` writes.
    home: Option<PathBuf>,
    /// The number of the world view that explanations speak of, if the user chose one.
    selected: Option<usize>,
    /// The last query, the world view that answered it, and how.
    last_query: Option<(std::sync::Arc<Entry>, Option<usize>, Question)>,
    last_shown: Option<Exportable>,
    /// Comments that wait for the rule below them.
    comments: String,
    explained_not: bool,
    /// The `#program` part that is being typed, unless it is `base`.
    part: Option<Name>,
    /// The supervision of the running operation.
    context: Option<Context>,
    /// Notes, and replies that come before the result of the running operation.
    outbox: Vec<Reply>,
}

impl Session {
    pub fn new(options: Options) -> Result<Self> {
        let settings = Settings::new(&options);
        settings.check_base()?;
        Ok(Self {
            constants: Constants::resolve(&settings.constants)?,
            settings,
            options,
            reasoner: Reasoner::default(),
            next_rule: 1,
            history: History::default(),
            baseline: summary::Baseline::default(),
            vocabulary: None,
            disk: files::Disk::default(),
            journal: None,
            home: None,
            selected: None,
            last_query: None,
            last_shown: None,
            comments: String::new(),
            explained_not: false,
            part: None,
            context: None,
            outbox: Vec::new(),
        })
    }

    pub fn logic(&self) -> Logic {
        self.settings.logic()
    }

    fn new_context(&self, patience: Option<Duration>) -> Context {
        let Options { limits, techniques, threads, hooks, .. } = &self.options;
        Context { techniques: *techniques, threads: *threads, watch: Watch::start(*limits, hooks, patience) }
    }

    /// Runs one operation under the limits. An operation inside another shares its clock.
    pub fn supervised<T>(&mut self, operation: impl FnOnce(&mut Self, &Context) -> Result<T>) -> Result<T> {
        let context = self.context.clone().unwrap_or_else(|| self.new_context(None));
        let outer = self.context.replace(context.clone());
        let result = with_deep_stack(|| operation(self, &context));
        self.context = outer;
        result
    }

    /// The engine, up to date with all edits.
    fn engine(&mut self, context: &Context) -> Result<&mut Engine> {
        let engine = self.reasoner.engine(self.settings.logic(), &self.constants, context)?;
        for (rule, remark) in std::mem::take(&mut engine.remarks) {
            if self.baseline.warned.insert(rule) {
                self.outbox.push(Reply::Warning(remark));
            }
        }
        Ok(engine)
    }

    fn note(&mut self, message: impl Into<String>) {
        self.outbox.push(Reply::Note(message.into()));
    }

    /// The notes and early replies of the operations so far.
    pub fn take_outbox(&mut self) -> Vec<Reply> {
        std::mem::take(&mut self.outbox)
    }

    /// Forgets all that was computed, after a fault that may have left it half done.
    pub fn recover(&mut self) {
        self.context = None;
        self.reasoner.reset();
    }
}
