//! A knowledge base with its history and its files. Every change goes through here: it is
//! checked whole, applied whole, journalled, and can be undone.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use super::options::Options;
use super::reply::{Reply, Summary, View};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::session::ask::{Inquiry, best_so_far};
use crate::session::files::{Disk, Journal, Loaded, Loading, Origin, Stored, extension};
use crate::session::knowledge::{Baseline, Change, Direction, History, Knowledge, Move, Settings};
use crate::settings::Logic;
use crate::syntax::{Entry, RuleId, Source};
use crate::words::counted;

pub(crate) struct Workspace {
    pub options: Options,
    knowledge: Knowledge,
    history: History,
    baseline: Baseline,
    disk: Disk,
    journal: Option<Journal>,
    /// The file that a bare `:save` writes.
    home: Option<PathBuf>,
    revision: usize,
}

/// A change that has been made.
pub(crate) struct Done {
    pub message: String,
    pub summary: Option<Summary>,
    /// The queries in the files that were read.
    pub queries: Vec<Arc<Entry>>,
}

impl Done {
    pub fn new(message: String, summary: Option<Summary>) -> Self {
        Self { message, summary, queries: Vec::new() }
    }
}

impl Workspace {
    pub fn new(options: Options) -> Result<Self> {
        Ok(Self {
            knowledge: Knowledge::new(Settings::new(&options))?,
            options,
            history: History::default(),
            baseline: Baseline::default(),
            disk: Disk::default(),
            journal: None,
            home: None,
            revision: 0,
        })
    }

    pub fn knowledge(&self) -> &Knowledge {
        &self.knowledge
    }

    /// Changes whenever the knowledge base does.
    pub fn revision(&self) -> usize {
        self.revision
    }

    pub fn home(&self) -> Option<&Path> {
        self.home.as_deref()
    }

    pub fn inquiry<'a>(&'a mut self, context: &'a Context) -> Inquiry<'a> {
        Inquiry { knowledge: &mut self.knowledge, options: &self.options, context }
    }

    /// The best world view so far, once a search for the cheapest has been stopped. It takes a moment at most.
    pub fn best_so_far(&mut self) -> Option<View> {
        let mut options = Options { hooks: Default::default(), ..self.options.clone() };
        options.limits.time = None;
        best_so_far(self.knowledge.current_engine()?, &options.context(Some(Duration::from_secs(1))))
    }

    pub fn note(&mut self, message: impl Into<String>) {
        self.knowledge.note(message);
    }

    pub fn take_notes(&mut self) -> Vec<Reply> {
        self.knowledge.take_notes()
    }

    pub fn recover(&mut self) {
        self.knowledge.recover();
    }

    /// Makes a user's change and recomputes. If grounding refuses it, nothing has changed.
    /// `about` names it for `:undo`.
    pub fn commit(&mut self, change: Change, about: String, context: &Context) -> Result<Option<Summary>> {
        self.commit_from(Origin::User, Move { change, about }, context)
    }

    fn commit_from(
        &mut self,
        origin: Origin,
        Move { change, about }: Move,
        context: &Context,
    ) -> Result<Option<Summary>> {
        if self.knowledge.is_unchanged_by(&change) {
            return Ok(None);
        }
        self.knowledge.validate(&change, context)?;
        let applied = self.knowledge.apply(change)?;
        match self.baseline.recompute(&mut self.knowledge, &self.options) {
            Ok(summary) => {
                self.record(&applied.undo, origin);
                self.history.remember(Move { change: applied.undo, about });
                Ok(summary)
            }
            Err(error) => self.knowledge.revert(applied).and(Err(error)),
        }
    }

    /// Takes note of the change that `undo` reverses.
    fn record(&mut self, undo: &Change, origin: Origin) {
        self.revision += 1;
        if let Some(journal) = &mut self.journal
            && let Err(error) = journal.record(&self.knowledge, undo, origin)
        {
            self.journal = None;
            self.note(format!("{error}; from here on, only :save keeps your work"));
        }
    }

    /// Adds the rules of a text as one change: all of them, or none.
    pub fn add(&mut self, text: &str, context: &Context) -> Result<Vec<RuleId>> {
        let change = Loading::new(&self.knowledge, &self.options, context).text(Source::typed(text))?;
        let ids: Vec<RuleId> = change.added.iter().map(|entry| entry.id).collect();
        self.commit(change, counted(ids.len(), "added rule"), context)?;
        Ok(ids)
    }

    pub fn retract(&mut self, mut removed: Vec<Arc<Entry>>, context: &Context) -> Result<Done> {
        removed.sort_by_key(|entry| entry.id);
        removed.dedup_by_key(|entry| entry.id);
        let ids = removed.iter().map(|entry| entry.id.to_string()).collect::<Vec<_>>().join(", ");
        let message = match &removed[..] {
            [only] => format!("retracted {ids}  {}", only.text()),
            _ => format!("retracted {ids}"),
        };
        let change = Change { removed, ..self.knowledge.change() };
        Ok(Done::new(message, self.commit(change, format!("the retraction of {ids}"), context)?))
    }

    pub fn clear(&mut self, context: &Context) -> Result<Done> {
        let settings = Settings { files: Vec::new(), notes: String::new(), ..self.knowledge.settings().clone() };
        let change = self.knowledge.replacement(Vec::new(), settings);
        let message = format!("removed {}; :undo brings them back", counted(change.removed.len(), "rule"));
        self.commit(change, ":clear".to_owned(), context)?;
        self.home = None;
        Ok(Done::new(message, None))
    }

    pub fn travel(&mut self, direction: Direction) -> Result<Done> {
        let Move { change, about } = self.history.take(direction)?;
        let reverse = self.knowledge.apply(change)?.undo;
        self.record(&reverse, Origin::User);
        let message = format!("{} {about}", if direction == Direction::Undo { "undid" } else { "redid" });
        self.history.keep_reverse(direction, Move { change: reverse, about });
        // The state was accepted once; if it cannot be grounded, the next question says so.
        Ok(Done::new(message, self.baseline.recompute(&mut self.knowledge, &self.options).ok().flatten()))
    }

    fn read(&self, paths: &[PathBuf], context: &Context) -> Result<(Change, Loaded)> {
        let mut loading = Loading::new(&self.knowledge, &self.options, context);
        paths.iter().try_for_each(|path| loading.file(path))?;
        Ok(loading.finish())
    }

    /// Loads files for a batch run, without recomputing, and returns the queries in them.
    pub fn load_lazily(&mut self, paths: &[PathBuf], context: &Context) -> Result<Vec<Arc<Entry>>> {
        let (change, loaded) = self.read(paths, context)?;
        self.knowledge.validate(&change, context)?;
        let undo = self.knowledge.apply(change)?.undo;
        self.record(&undo, Origin::File);
        self.history.remember(Move { change: undo, about: "the loading of files".to_owned() });
        Ok(self.adopt(loaded))
    }

    /// Loads files as one change.
    pub fn load(&mut self, paths: &[PathBuf], context: &Context) -> Result<Done> {
        let (change, loaded) = self.read(paths, context)?;
        let names = paths.iter().map(|path| path.display().to_string()).collect::<Vec<_>>().join(", ");
        let message = match &loaded.opened {
            Some(_) => opening_message(&names, &change),
            None if change.removed.is_empty() => format!("loaded {names}: {}", change.range()),
            None => format!("loaded {names} again: {}", change.difference()),
        };
        self.commit_loading(Move { change, about: format!("the loading of {names}") }, loaded, message, context)
    }

    pub fn reload(&mut self, context: &Context) -> Result<Done> {
        let files = &self.knowledge.settings().files;
        if files.is_empty() {
            return Err(Error::input("no file has been loaded").with_hint("use :load FILE first"));
        }
        let mut loading = Loading::new(&self.knowledge, &self.options, context);
        let megabytes = self.options.limits.file_megabytes;
        let is_current =
            |path: &&PathBuf| extension(path) == "ron" && self.disk.has_changed(path, megabytes) == Some(false);
        files.iter().filter(|path| !is_current(path)).try_for_each(|path| loading.file(path))?;
        loading.drop_unvisited();
        let (change, loaded) = loading.finish();
        let message = format!("reloaded {}: {}", counted(files.len(), "file"), change.difference());
        self.commit_loading(Move { change, about: ":reload".to_owned() }, loaded, message, context)
    }

    fn commit_loading(&mut self, loading: Move, loaded: Loaded, message: String, context: &Context) -> Result<Done> {
        let summary = self.commit_from(Origin::File, loading, context)?;
        // Built now, the vocabulary does not slow the first query.
        self.knowledge.vocabulary();
        Ok(Done { message, summary, queries: self.adopt(loaded) })
    }

    /// Settles a committed loading, and returns its queries.
    fn adopt(&mut self, loaded: Loaded) -> Vec<Arc<Entry>> {
        self.knowledge.skip_to(loaded.next_rule);
        for source in &loaded.sources {
            if let Some(path) = &source.path {
                self.disk.note(path, &source.text);
            }
        }
        loaded.notes.into_iter().for_each(|note| self.note(note));
        if let Some(opened) = loaded.opened {
            self.home = opened.path;
        }
        loaded.queries
    }

    /// Why to ask before a file is overwritten.
    pub fn objection(&self, path: &Path) -> Option<&'static str> {
        self.disk.objection(path, self.options.limits.file_megabytes)
    }

    /// Saves as a `.ron` file, with `comments` that belong to no rule yet.
    pub fn save(&mut self, path: &Path, comments: &str) -> Result<()> {
        let mut settings = self.knowledge.settings().clone();
        settings.add_note(comments.trim());
        self.write(path, &Stored::new(&settings, self.knowledge.next_rule(), self.knowledge.entries()).to_text())?;
        self.home = Some(path.to_owned());
        self.journal.iter_mut().for_each(Journal::discard);
        Ok(())
    }

    pub fn write(&mut self, path: &Path, text: &str) -> Result<()> {
        self.disk.write(path, text)
    }

    /// Starts to journal, and returns the number of rules of unsaved work that could be restored.
    pub fn keep_journal(&mut self, folder: PathBuf) -> Option<usize> {
        let (journal, restorable) = Journal::open(folder);
        self.journal = Some(journal);
        restorable
    }

    pub fn has_unsaved_work(&self) -> bool {
        self.journal.as_ref().is_some_and(Journal::has_work) && self.knowledge.entries().len() > 0
    }

    pub fn restore(&mut self, context: &Context) -> Result<Done> {
        let nothing = || Error::input("there is no unsaved work to restore");
        let (path, stored) = self.journal.as_ref().and_then(|journal| journal.latest(true)).ok_or_else(nothing)?;
        let next_rule = stored.next_rule;
        let (settings, added) = stored.open(&context.watch)?;
        let message = format!("restored {}; :save keeps them for good", counted(added.len(), "rule"));
        self.journal.iter_mut().for_each(Journal::set_aside);
        let summary = self.commit(self.knowledge.replacement(added, settings), ":restore".to_owned(), context)?;
        self.knowledge.skip_to(next_rule);
        self.home = None;
        if self.has_unsaved_work() {
            std::fs::remove_file(path).ok();
        }
        Ok(Done::new(message, summary))
    }
}

fn opening_message(names: &str, change: &Change) -> String {
    let (Logic { semantics, base }, rules) = (change.settings.logic(), counted(change.added.len(), "rule"));
    let mut message = format!("opened {names}: {rules}, semantics {semantics}, base {base}");
    if !change.removed.is_empty() {
        message += &format!("; :undo brings back the {} before", counted(change.removed.len(), "rule"));
    }
    format!("{message}\n{}", change.settings.notes).trim_end().to_owned()
}
