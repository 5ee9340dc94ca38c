//! A knowledge base with its history and its files. Every change goes through here: it is
//! checked whole, applied whole, journalled, and can be undone.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::options::Options;
use super::reply::{Established, Reply, RuledOut, Summary};
use crate::common::context::Context;
use crate::common::error::{Error, ErrorKind, Result, catching_faults};
use crate::common::semantics::Logic;
use crate::common::words::counted;
use crate::ground::admit;
use crate::session::ask::Inquiry;
use crate::session::files::{
    Disk, Keeper, Loaded, Loading, Stored, Supply, adding_table, extension, replacing, rewritten,
};
use crate::session::knowledge::{Baseline, Change, Direction, History, Knowledge, Move, Settings, Sweep};
use crate::session::slips::Occasion;
use crate::syntax::{Entry, Name, Printer, RuleId, Source, Statement, Term};

pub(crate) struct Workspace {
    pub options: Options,
    knowledge: Knowledge,
    history: History,
    baseline: Baseline,
    disk: Disk,
    pub keeper: Keeper,
    /// The file that a bare `:save` writes.
    home: Option<PathBuf>,
    revision: usize,
    edition: usize,
    /// What the last question had established when a limit stopped it.
    pub established: Option<Established>,
    /// What `:least` has ruled out without finding a value, with the revision of which that holds.
    ruled_out: Option<(usize, RuledOut)>,
    /// The value that `--least` has found, until the next change.
    pub least: Option<BTreeMap<String, String>>,
}

/// A change that has been made.
pub(crate) struct Done {
    pub message: String,
    pub summary: Option<Summary>,
    /// The queries in the files that were read.
    pub queries: Vec<Arc<Entry>>,
    /// Those files, and the ones that they include.
    pub files: Vec<PathBuf>,
}

impl Done {
    pub fn new(message: String, summary: Option<Summary>) -> Self {
        Self { message, summary, queries: Vec::new(), files: Vec::new() }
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
            keeper: Keeper::default(),
            home: None,
            revision: 0,
            edition: 0,
            established: None,
            ruled_out: None,
            least: None,
        })
    }

    pub fn knowledge(&self) -> &Knowledge {
        &self.knowledge
    }

    /// Changes whenever the knowledge base does.
    pub fn revision(&self) -> usize {
        self.revision
    }

    /// Changes whenever other rules take the place of all, and so of their numbers.
    pub fn edition(&self) -> usize {
        self.edition
    }

    pub fn repeat_warnings(&mut self) {
        self.knowledge.repeat_warnings();
    }

    pub fn home(&self) -> Option<&Path> {
        self.home.as_deref()
    }

    pub fn inquiry<'a>(&'a mut self, context: &'a Context) -> Inquiry<'a> {
        Inquiry {
            knowledge: &mut self.knowledge,
            options: &self.options,
            context,
            established: &mut self.established,
            latest: self.history.latest(),
        }
    }

    pub fn note(&mut self, message: impl Into<String>) {
        self.knowledge.note(message);
    }

    pub fn take_notes(&mut self) -> Vec<Reply> {
        self.knowledge.take_notes()
    }

    pub fn ruled_out(&self) -> Option<&RuledOut> {
        self.ruled_out.as_ref().filter(|(revision, _)| *revision == self.revision).map(|(_, values)| values)
    }

    pub fn keep_ruled_out(&mut self, values: RuledOut) {
        self.ruled_out = Some((self.revision, values));
    }

    /// Whether there would be a world view if a constant had a value. Nothing changes, and the solutions are kept.
    pub fn is_consistent_with(&mut self, name: &Name, value: i32, context: &Context) -> Result<bool> {
        let mut change = self.knowledge.change();
        change.settings.constants.insert(name.clone(), Term::Number(value));
        let applied = self.knowledge.apply(change)?;
        let outcome = catching_faults(|| self.knowledge.engine(context)?.is_consistent(context));
        self.knowledge.revert(applied).and(outcome)
    }

    pub fn recover(&mut self) {
        self.ruled_out = None;
        self.knowledge.recover();
    }

    /// Makes a user's change and recomputes. If grounding refuses it, nothing has changed.
    /// `about` names it for `:undo`.
    pub fn commit(&mut self, change: Change, about: String, context: &Context) -> Result<Option<Summary>> {
        self.commit_move(Move { change, about, sweep: Sweep::No }, false, context)
    }

    fn commit_move(
        &mut self,
        Move { change, about, sweep }: Move,
        is_from_file: bool,
        context: &Context,
    ) -> Result<Option<Summary>> {
        if self.knowledge.is_unchanged_by(&change) {
            return Ok(None);
        }
        self.knowledge.validate(&change, context)?;
        let applied = self.knowledge.apply(change)?;
        match self.recompute(sweep, context) {
            Ok(summary) => {
                self.note_overrides(&applied.undo.removed);
                self.record(&applied.undo, sweep, is_from_file);
                self.history.remember(Move { change: applied.undo, about, sweep });
                Ok(summary)
            }
            Err(error) => self.knowledge.revert(applied).and(Err(error)),
        }
    }

    /// Says which new `#const` statements are without effect. That a flag overrides one is no surprise.
    fn note_overrides(&mut self, added: &[Arc<Entry>]) {
        for entry in added {
            let Statement::Const(name, own, _) = &entry.statement else { continue };
            let is_flag = self.options.constants.iter().any(|(flagged, _)| flagged == name);
            if let Some(set) = self.knowledge.settings().constants.get(name).filter(|&set| set != own && !is_flag) {
                let set = Printer::term(set);
                self.note(format!(
                    "{name} stays {set}, as :const has set it; `:const {name}=` lets {} `{}` count",
                    entry.id,
                    entry.text()
                ));
            }
        }
    }

    fn recompute(&mut self, sweep: Sweep, context: &Context) -> Result<Option<Summary>> {
        if sweep == Sweep::Replacing {
            self.baseline = Baseline::default();
            self.knowledge.start_over();
        }
        catching_faults(|| self.baseline.recompute(&mut self.knowledge, &self.options, context))
    }

    /// Takes note of the change that `undo` reverses.
    fn record(&mut self, undo: &Change, sweep: Sweep, is_from_file: bool) {
        self.revision += 1;
        self.least = None;
        self.edition += usize::from(sweep == Sweep::Replacing);
        if let Err(error) = self.keeper.record(&self.knowledge, undo, sweep, is_from_file) {
            self.note(format!("{error}; from here on, only :save keeps your work"));
        }
    }

    pub fn replace(&mut self, rule: RuleId, text: &str, context: &Context) -> Result<Done> {
        let change = replacing(&self.knowledge, self.knowledge.entry(rule)?, text, &context.watch)?;
        let message = change
            .added
            .first()
            .map_or_else(|| format!("{rule} is unchanged"), |new| format!("changed {rule}  {}", new.text()));
        Ok(Done::new(message, self.commit(change, format!("the change of {rule}"), context)?))
    }

    pub fn rewrite(&mut self, text: &str, context: &Context) -> Result<Done> {
        let read = Loading::new(&self.knowledge, &self.options, context).whole_text(Source::typed(text))?;
        let change = rewritten(&self.knowledge, read, &context.watch)?;
        Ok(Done::new(change.difference(&context.watch)?, self.commit(change, ":edit".to_owned(), context)?))
    }

    /// Adds the rules of a text as one change: all of them, or none.
    pub fn add(&mut self, text: &str, context: &Context) -> Result<Vec<RuleId>> {
        let change = Loading::new(&self.knowledge, &self.options, context).text(Source::typed(text))?;
        let ids: Vec<RuleId> = change.added.iter().map(|entry| entry.id).collect();
        self.commit(change, counted(ids.len(), "added rule"), context)?;
        Ok(ids)
    }

    /// Adds a `#table` statement, with the rows that are supplied.
    pub fn add_table(&mut self, file: &str, templates: &str, supply: Supply, context: &Context) -> Result<RuleId> {
        let change = adding_table(&self.knowledge, file, templates, supply, &context.watch)?;
        let id = change.added[0].id;
        self.commit(change, format!("the addition of {id}"), context).map(|_| id)
    }

    pub fn retract(&mut self, mut removed: Vec<Arc<Entry>>, context: &Context) -> Result<Done> {
        removed.sort_by_key(|entry| entry.id);
        removed.dedup_by_key(|entry| entry.id);
        let run = |run: &[Arc<Entry>]| match run {
            [first, _, .., last] => format!("{} to {}", first.id, last.id),
            few => few.iter().map(|entry| entry.id.to_string()).collect::<Vec<_>>().join(", "),
        };
        let ids = removed.chunk_by(|left, right| left.id.0 + 1 == right.id.0).map(run).collect::<Vec<_>>().join(", ");
        let message = match &removed[..] {
            [only] => format!("retracted {ids}  {}", only.text()),
            _ => format!("retracted {ids}"),
        };
        let change = Change { removed, ..self.knowledge.change() };
        Ok(Done::new(message, self.commit(change, format!("the retraction of {ids}"), context)?))
    }

    /// Retracts rules that are about to come again, in some form. Without them, the rest may not even be finite, so it is not grounded.
    /// The `files` that some came from are no longer reloaded.
    pub fn withdraw(&mut self, removed: Vec<Arc<Entry>>, files: &[PathBuf]) -> Result<()> {
        let mut change = Change { removed, ..self.knowledge.change() };
        change.settings.files.retain(|file| !files.contains(file));
        let undo = self.knowledge.apply(change)?.undo;
        self.record(&undo, Sweep::No, false);
        let about = "the retraction of a cell's earlier rules".to_owned();
        self.history.remember(Move { change: undo, about, sweep: Sweep::No });
        Ok(())
    }

    pub fn clear(&mut self, context: &Context) -> Result<Done> {
        let settings = Settings { files: Vec::new(), notes: String::new(), ..self.knowledge.settings().clone() };
        let change = self.knowledge.replacement(Vec::new(), settings);
        let message = format!("removed {}; :undo brings them back", counted(change.removed.len(), "rule"));
        self.commit_move(Move { change, about: ":clear".to_owned(), sweep: Sweep::Clearing }, false, context)?;
        self.home = None;
        Ok(Done::new(message, None))
    }

    pub fn travel(&mut self, direction: Direction, context: &Context) -> Result<Done> {
        let Move { change, about, sweep } = self.history.take(direction)?;
        let reverse = self.knowledge.apply(change)?.undo;
        self.record(&reverse, sweep, false);
        let message = format!("{} {about}", if direction == Direction::Undo { "undid" } else { "redid" });
        self.history.keep_reverse(direction, Move { change: reverse, about, sweep });
        // The state was accepted once; if it cannot be grounded, the next question says so.
        match self.recompute(sweep, context) {
            Ok(summary) => Ok(Done::new(message, summary)),
            Err(error) if error.kind() == ErrorKind::Internal => {
                self.note(message);
                Err(error)
            }
            Err(_) => Ok(Done::new(message, None)),
        }
    }

    fn read(&self, paths: &[PathBuf], context: &Context) -> Result<(Change, Loaded)> {
        let mut loading = Loading::new(&self.knowledge, &self.options, context);
        for path in paths {
            loading.file(path)?;
        }
        Ok(loading.finish())
    }

    /// Loads files for a batch run, without recomputing, and returns the queries in them.
    pub fn load_lazily(&mut self, paths: &[PathBuf], context: &Context) -> Result<Vec<Arc<Entry>>> {
        let (change, loaded) = self.read(paths, context)?;
        self.apply_lazily(change, loaded, context)
    }

    fn apply_lazily(&mut self, change: Change, loaded: Loaded, context: &Context) -> Result<Vec<Arc<Entry>>> {
        self.knowledge.validate(&change, context)?;
        let undo = self.knowledge.apply(change)?.undo;
        self.revision += 1;
        self.history.remember(Move { change: undo, about: "the loading of files".to_owned(), sweep: Sweep::No });
        self.knowledge.advise(Occasion::Edit);
        Ok(self.adopt(loaded))
    }

    /// Sets a constant as a flag does: without recomputing, and for good.
    pub fn set_lazily(&mut self, name: &Name, value: i32) -> Result<()> {
        let mut change = self.knowledge.change();
        change.settings.constants.insert(name.clone(), Term::Number(value));
        let undo = self.knowledge.apply(change)?.undo;
        self.options.constants.retain(|(flagged, _)| flagged != name);
        self.options.constants.push((name.clone(), Term::Number(value)));
        self.record(&undo, Sweep::No, true);
        Ok(())
    }

    /// Like [`Self::load_lazily`], but reads on past errors, and gives all that keep the files from loading.
    pub fn load_checked(
        &mut self,
        paths: &[PathBuf],
        context: &Context,
    ) -> Result<Result<Vec<Arc<Entry>>, Vec<Error>>> {
        let mut loading = Loading::new(&self.knowledge, &self.options, context).past_errors();
        let unread: Vec<Error> = paths.iter().filter_map(|path| loading.file(path).err()).collect();
        let (change, mut loaded) = loading.finish();
        let mut errors = std::mem::take(&mut loaded.errors);
        let logic = change.settings.logic();
        let constants = self.knowledge.constants_after(&change)?;
        errors.extend(change.added.iter().filter_map(|entry| admit(entry, logic, &constants).err()));
        errors.sort_by_cached_key(|error| (error.place().map(|place| place.file.clone()), error.position()));
        if unread.is_empty() && errors.is_empty() {
            self.apply_lazily(change, loaded, context).map(Ok)
        } else {
            Ok(Err([unread, errors].concat()))
        }
    }

    /// Loads files as one change.
    pub fn load(&mut self, paths: &[PathBuf], context: &Context) -> Result<Done> {
        paths.iter().for_each(|path| self.knowledge.streams().renew(path));
        let (change, loaded) = self.read(paths, context)?;
        let names = paths.iter().map(|path| path.display().to_string()).collect::<Vec<_>>().join(", ");
        let message = match &loaded.opened {
            Some(_) => opening_message(&names, &change),
            None if change.removed.is_empty() => format!("loaded {names}: {}", change.range()),
            None => format!("loaded {names} again: {}", change.difference(&context.watch)?),
        };
        self.commit_loading(change, format!("the loading of {names}"), loaded, message, context)
    }

    pub fn reload(&mut self, context: &Context) -> Result<Done> {
        let files = &self.knowledge.settings().files;
        let tables = self
            .knowledge
            .reasoner()
            .tables()
            .filter(|entry| entry.table().is_some_and(|table| table.rows.origin.path().is_some()))
            .count();
        if files.is_empty() && tables == 0 {
            return Err(Error::input("no file has been loaded").with_hint("use :load FILE first"));
        }
        let mut loading = Loading::new(&self.knowledge, &self.options, context);
        let megabytes = self.options.limits.file_megabytes;
        let is_current =
            |path: &&PathBuf| extension(path) == "ron" && self.disk.has_changed(path, megabytes) == Some(false);
        for path in files.iter().filter(|path| !is_current(path)) {
            loading.file(path)?;
        }
        loading.reread_tables()?;
        loading.drop_unvisited();
        let (change, loaded) = loading.finish();
        let message =
            format!("reloaded {}: {}", counted(files.len() + tables, "file"), change.difference(&context.watch)?);
        self.commit_loading(change, ":reload".to_owned(), loaded, message, context)
    }

    fn commit_loading(
        &mut self,
        change: Change,
        about: String,
        loaded: Loaded,
        message: String,
        context: &Context,
    ) -> Result<Done> {
        let sweep = if loaded.opened.is_some() { Sweep::Replacing } else { Sweep::No };
        let summary = self.commit_move(Move { change, about, sweep }, true, context)?;
        let files = loaded.sources.iter().filter_map(|source| source.path.clone()).collect();
        Ok(Done { message, summary, files, queries: self.adopt(loaded) })
    }

    /// Settles a committed loading, and returns its queries.
    fn adopt(&mut self, loaded: Loaded) -> Vec<Arc<Entry>> {
        self.knowledge.skip_to(loaded.next_rule);
        for source in &loaded.sources {
            if let Some(path) = &source.path {
                self.disk.note(path, &source.text);
            }
        }
        for note in loaded.notes {
            self.note(note);
        }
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
        let mut stored = Stored::new(&settings, self.knowledge.next_rule(), self.knowledge.entries());
        stored.name_tables_from(path);
        self.write(path, &stored.to_text())?;
        stored.find_tables_from(Some(path));
        self.home = Some(path.to_owned());
        self.keeper.note_saved(&stored);
        Ok(())
    }

    /// Takes up what was stored, without recomputing, and as no change that could be undone.
    pub fn resume(&mut self, stored: Stored, context: &Context) -> Result<()> {
        let next_rule = stored.next_rule;
        let (settings, added) = stored.open(&context.watch)?;
        let change = self.knowledge.replacement(added, settings);
        self.knowledge.validate(&change, context)?;
        let undo = self.knowledge.apply(change)?.undo;
        self.knowledge.skip_to(next_rule);
        self.history = History::default();
        self.record(&undo, Sweep::Replacing, false);
        Ok(())
    }

    pub fn write(&mut self, path: &Path, text: &str) -> Result<()> {
        self.disk.write(path, text)
    }

    /// Brings back the unsaved work with a number. Its journal goes once the present one has that work.
    pub fn restore(&mut self, number: usize, context: &Context) -> Result<Done> {
        let stored = self.keeper.leftover(number)?.stored;
        let next_rule = stored.next_rule;
        let (settings, added) = stored.open(&context.watch)?;
        let message = format!("restored {}; :save keeps them for good", counted(added.len(), "rule"));
        let change = self.knowledge.replacement(added, settings);
        let summary =
            self.commit_move(Move { change, about: ":restore".to_owned(), sweep: Sweep::Replacing }, false, context)?;
        self.knowledge.skip_to(next_rule);
        self.home = None;
        Ok(Done::new(message, summary))
    }
}

fn opening_message(names: &str, change: &Change) -> String {
    let Logic { semantics, base } = change.settings.logic();
    let rules = counted(change.added.len(), "rule");
    let mut message = format!("opened {names}: {rules}, semantics {semantics}, base {base}");
    if !change.removed.is_empty() {
        message += &format!("; :undo brings back the {} before", counted(change.removed.len(), "rule"));
    }
    format!("{message}\n{}", change.settings.notes).trim_end().to_owned()
}
