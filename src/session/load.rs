//! Reads programs and saved knowledge bases into one change.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::edit::{Change, counted};
use super::files::{extension, identity, typed_path};
use super::input::entry;
use super::stored::Stored;
use super::vocabulary::nearest;
use super::{EXAMPLES, Reply, Session, part};
use crate::error::{Error, Result};
use crate::ground::differs_under_flp;
use crate::settings::{Base, Notation};
use crate::solve::Context;
use crate::syntax::{Entry, Name, PieceKind, RuleId, Scanner, Source, Statement, abridge, parse};

/// How deep `#include` may nest.
const MOST_INCLUDES: usize = 100;

/// The reading of some files.
struct Loading<'a> {
    session: &'a Session,
    context: &'a Context,
    change: Change,
    next_rule: u32,
    queries: Vec<Arc<Entry>>,
    sources: Vec<Arc<Source>>,
    visited: FxHashSet<PathBuf>,
    notes: Vec<String>,
    has_theory_atoms: bool,
    /// The `#program` part that is being read, unless it is `base`.
    part: Option<Name>,
    /// The saved knowledge base that replaces the session's; it has no path if it is an example.
    opened: Option<Option<PathBuf>>,
}

/// What the notation of a file is by its name or, failing that, its content.
pub(super) fn notation_of(path: &Path, text: &str) -> Option<Notation> {
    match extension(path).as_str() {
        "wv" => Some(Notation::Paper),
        "lp" | "elp" | "asp" => Some(Notation::Asp),
        _ => has_theory_atoms(text).then_some(Notation::Asp),
    }
}

fn has_theory_atoms(text: &str) -> bool {
    text.contains("&k{") || text.contains("&m{")
}

impl<'a> Loading<'a> {
    fn new(session: &'a Session, context: &'a Context) -> Self {
        Self {
            session,
            context,
            change: session.change(),
            next_rule: session.next_rule,
            queries: Vec::new(),
            sources: Vec::new(),
            visited: FxHashSet::default(),
            notes: Vec::new(),
            has_theory_atoms: false,
            part: None,
            opened: None,
        }
    }

    fn read(&self, path: &Path) -> Result<Source> {
        Source::read(path, self.session.options.limits.file_megabytes)
    }

    /// Reads a file that the user named, which may be an example.
    fn file(&mut self, path: &Path) -> Result<()> {
        let saved = path.with_extension("ron");
        let path = if extension(path).is_empty() && !path.is_file() && saved.is_file() { &saved } else { path };
        let name = path.to_string_lossy();
        let name = name.trim_start_matches("sessions/").trim_end_matches(".ron");
        if let Some((.., text)) = EXAMPLES.iter().find(|example| example.0 == name && !path.is_file()) {
            return self.knowledge_base(Source::typed(text));
        }
        let source =
            self.read(path).map_err(|error| match nearest(name, EXAMPLES.iter().map(|example| example.0)) {
                Some(meant) if !path.exists() => error.with_hint(format!("did you mean the example `{meant}`?")),
                _ => error,
            })?;
        if extension(path) == "ron" {
            return self.knowledge_base(source);
        }
        let files = &mut self.change.settings.files;
        files.extend(source.path.clone().filter(|path| !files.iter().any(|known| identity(known) == identity(path))));
        self.program(source, Notation::Paper, 0)
    }

    fn knowledge_base(&mut self, source: Source) -> Result<()> {
        let stored = Stored::from_text(&source)?;
        let next_rule = stored.next_rule;
        let (mut settings, entries) =
            stored.open(&self.context.watch).map_err(|error| match (&source.path, self.context.watch.check()) {
                (Some(path), Ok(())) => Error::input(format!("cannot open {}: {}", path.display(), error.message())),
                _ => error,
            })?;
        if !self.change.added.is_empty() {
            self.notes
                .push("a saved knowledge base replaces the files before it; name it first to keep them".to_owned());
        }
        let flags = &self.session.options;
        (settings.semantics, settings.base) = (flags.semantics.or(settings.semantics), flags.base.or(settings.base));
        settings.notation = flags.notation.unwrap_or(settings.notation);
        settings.constants.extend(flags.constants.iter().cloned());
        settings.files.extend(source.path.clone());
        self.next_rule =
            entries.iter().map(|entry| entry.id.0.saturating_add(1)).fold(self.next_rule.max(next_rule), u32::max);
        self.change = Change { removed: self.session.reasoner.entries().cloned().collect(), added: entries, settings };
        self.opened = Some(source.path.clone());
        self.sources.push(Arc::new(source));
        Ok(())
    }

    /// The statements that an earlier reading of a file left in the knowledge base, by their text.
    fn earlier(&self, path: &Path) -> FxHashMap<&'a str, Vec<&'a Arc<Entry>>> {
        let (mut found, mut verdicts) = (FxHashMap::<_, Vec<_>>::default(), FxHashMap::default());
        for entry in self.session.reasoner.entries().rev().filter(|_| self.opened.is_none()) {
            let Some(own) = &entry.source.path else { continue };
            if *verdicts.entry(Arc::as_ptr(&entry.source)).or_insert_with(|| identity(own) == path) {
                found.entry(entry.text()).or_default().push(entry);
            }
        }
        found
    }

    /// Reads a program. If its file was loaded before, only the difference is parsed and applied.
    fn program(&mut self, source: Source, inherited: Notation, depth: usize) -> Result<()> {
        let (source, flags) = (Arc::new(source), &self.session.options);
        let own = source.path.as_deref().and_then(|path| notation_of(path, &source.text));
        let mut notation = flags.notation.or(own).unwrap_or(inherited);
        let mut earlier = FxHashMap::default();
        if let Some(path) = &source.path {
            if !self.visited.insert(identity(path)) {
                self.notes.push(format!("{} is included more than once, and is read once", path.display()));
                return Ok(());
            }
            earlier = self.earlier(&identity(path));
        }
        let mut scanner = Scanner::new(&source.text);
        for piece in scanner.by_ref() {
            self.context.watch.check()?;
            if let Some(part) = self.part.as_ref().filter(|_| !part::is_global(&source, &piece, notation)) {
                let note = part::left_out(part);
                if !self.notes.contains(&note) {
                    self.notes.push(note);
                }
                continue;
            }
            let text = source.slice(piece.span);
            if let Some(old) = earlier.get_mut(text).and_then(|same| same.pop_if(|old| old.notation == notation)) {
                if [piece.before, piece.after].map(|comment| source.slice(comment).trim())
                    != [old.comment(), old.remark()]
                {
                    self.change.removed.push(old.clone());
                    self.change.added.push(entry(
                        old.id.0,
                        parse(&source, &piece, notation)?,
                        notation,
                        &source,
                        &piece,
                    ));
                }
                continue;
            }
            let settings = &mut self.change.settings;
            match parse(&source, &piece, notation)? {
                statement if statement.is_kept() => {
                    self.has_theory_atoms |= notation == Notation::Asp && text.contains('&') && has_theory_atoms(text);
                    let number = self.session.fresh_number((self.next_rule - self.session.next_rule) as usize)?;
                    self.change.added.push(entry(number, statement, notation, &source, &piece));
                    self.next_rule += 1;
                    continue;
                }
                query @ Statement::Query(_) => self.queries.push(entry(0, query, Notation::Paper, &source, &piece)),
                Statement::Semantics(semantics) => settings.semantics = flags.semantics.or(Some(semantics)),
                Statement::Base(base) => settings.base = flags.base.or(Some(base)),
                Statement::Notation(chosen) => notation = chosen,
                Statement::Program(part) => self.part = part,
                Statement::Include(name) => {
                    let place = |error: Error| error.at(source.place(piece.span));
                    if depth == MOST_INCLUDES {
                        return Err(place(Error::limit(format!(
                            "#include nests deeper than the limit of {MOST_INCLUDES} files"
                        ))));
                    }
                    let beside = source.path.as_deref().and_then(Path::parent).map(|folder| folder.join(&name));
                    let included = self
                        .read(&beside.filter(|path| path.exists()).unwrap_or_else(|| typed_path(&name)))
                        .map_err(place)?;
                    self.program(included, notation, depth + 1)?;
                }
                _ => {}
            }
            if piece.kind != PieceKind::Query {
                [piece.before, piece.after]
                    .into_iter()
                    .for_each(|comment| self.change.settings.add_note(source.slice(comment).trim()));
            }
        }
        self.change.settings.add_note(scanner.remainder());
        self.change.removed.extend(earlier.into_values().flatten().cloned());
        self.sources.push(source);
        // As in clingo, an included file starts in the part that includes it, and every file ends its parts.
        self.part = None;
        Ok(())
    }

    /// Removes what came from files that were included before, and no longer are.
    fn drop_unvisited(&mut self) {
        let mut verdicts = FxHashMap::default();
        let is_gone = |entry: &&Arc<Entry>| {
            let visited = |path: &PathBuf| {
                *verdicts.entry(Arc::as_ptr(&entry.source)).or_insert_with(|| self.visited.contains(&identity(path)))
            };
            !entry.source.path.as_ref().is_none_or(visited)
        };
        let gone: Vec<_> = self.session.reasoner.entries().filter(is_gone).cloned().collect();
        self.change.removed.extend(gone.into_iter().filter(|_| self.opened.is_none()));
    }

    fn finish(self) -> (Change, Loaded) {
        let Self { mut change, next_rule, queries, sources, mut notes, opened, .. } = self;
        if self.has_theory_atoms && change.settings.semantics.is_none() {
            notes.push("eclingo reads `&k{}` under g94, and this is se16; choose `--semantics g94` or `:semantics g94` for eclingo's results".to_owned());
        }
        let is_from_program = |entry: &Entry| sources.iter().any(|source| Arc::ptr_eq(source, &entry.source));
        let differs = |entry: &&Arc<Entry>| {
            entry.notation == Notation::Asp && differs_under_flp(entry).is_some() && is_from_program(entry)
        };
        if let Some(entry) = change.added.iter().find(differs).filter(|_| change.settings.base.is_none()) {
            if change.settings.logic().base != Base::Stable {
                let (rule, text) = (entry.id, abridge(entry.text()));
                notes.push(format!("the base is now stable, which is clingo's: {rule} `{text}` has nested negation or negation in its head, and flp would read it differently"));
            }
            change.settings.base = Some(Base::Stable);
        }
        (change, Loaded { next_rule, queries, sources, notes, opened })
    }
}

/// What is left to do once a loading has been committed.
struct Loaded {
    next_rule: u32,
    queries: Vec<Arc<Entry>>,
    sources: Vec<Arc<Source>>,
    notes: Vec<String>,
    opened: Option<Option<PathBuf>>,
}

impl Session {
    /// Settles a committed loading, and returns its queries.
    fn adopt(&mut self, loaded: Loaded) -> Vec<Arc<Entry>> {
        self.next_rule = self.next_rule.max(loaded.next_rule);
        for source in &loaded.sources {
            source.path.iter().for_each(|path| self.disk.note(path, &source.text));
        }
        loaded.notes.into_iter().for_each(|note| self.note(note));
        if let Some(home) = loaded.opened {
            self.home = home;
        }
        loaded.queries
    }

    /// Warns once if `flp` may give an `asp` rule other answer sets than clingo does.
    pub(super) fn check_flp(&mut self, entries: &[Arc<Entry>]) {
        let suspect =
            entries.iter().find(|entry| entry.notation == Notation::Asp && differs_under_flp(entry).is_some());
        if let Some(entry) = suspect.filter(|_| self.logic().base == Base::Flp) {
            let (rule, text) = (entry.id, entry.text());
            self.note(format!("{rule} `{text}` has nested negation or negation in its head, which the base flp reads differently from clingo; `--base stable` or `:base stable` gives clingo's answer sets"));
        }
    }

    pub(super) fn read_text(&self, source: Source, context: &Context) -> Result<Change> {
        let mut loading = Loading::new(self, context);
        loading.program(source, self.settings.notation, 0)?;
        match loading.queries.first() {
            Some(query) => Err(query.error(query.span, "a query cannot be added to the knowledge base")),
            None => Ok(loading.change),
        }
    }

    /// Loads files for a batch run, without recomputing, and returns the queries in them.
    pub fn load_lazily(&mut self, paths: &[PathBuf], context: &Context) -> Result<Vec<Arc<Entry>>> {
        let mut loading = Loading::new(self, context);
        paths.iter().try_for_each(|path| loading.file(path))?;
        let (change, loaded) = loading.finish();
        self.commit_lazily(change, context)?;
        Ok(self.adopt(loaded))
    }

    /// Loads files as one change, and answers the queries in them.
    pub fn load(&mut self, paths: &[PathBuf], context: &Context) -> Result<Vec<Reply>> {
        let mut loading = Loading::new(self, context);
        paths.iter().try_for_each(|path| loading.file(path))?;
        let (change, loaded) = loading.finish();
        let names = paths.iter().map(|path| path.display().to_string()).collect::<Vec<_>>().join(", ");
        let message = match &loaded.opened {
            Some(_) => {
                let logic = change.settings.logic();
                let mut message = format!(
                    "opened {names}: {}, semantics {}, base {}",
                    counted(change.added.len(), "rule"),
                    logic.semantics,
                    logic.base
                );
                if !change.removed.is_empty() {
                    message += &format!("; :undo brings back the {} before", counted(change.removed.len(), "rule"));
                }
                [message, change.settings.notes.clone()].join("\n").trim_end().to_owned()
            }
            None if change.removed.is_empty() => format!("loaded {names}: {}", range(&change.added)),
            None => format!("loaded {names} again: {}", difference(&change)),
        };
        self.commit_loading(change, loaded, format!("the loading of {names}"), message, context)
    }

    fn commit_loading(
        &mut self,
        change: Change,
        loaded: Loaded,
        about: String,
        message: String,
        context: &Context,
    ) -> Result<Vec<Reply>> {
        let unchanged = change.added.is_empty() && change.removed.is_empty() && change.settings == self.settings;
        let summary = if unchanged { None } else { self.commit(change, about, false, context)? };
        // Built now, the vocabulary does not slow the first query.
        self.vocabulary();
        for query in self.adopt(loaded) {
            let reply = self.answer(&query, context).map_or_else(Reply::Error, |answer| Reply::Answer(answer.echoed()));
            self.outbox.push(reply);
        }
        Ok([Reply::Done(message)].into_iter().chain(summary).collect())
    }

    pub(super) fn load_command(&mut self, argument: &str, context: &Context) -> Result<Vec<Reply>> {
        let whole = typed_path(argument);
        let several: Vec<PathBuf> = argument.split_whitespace().map(typed_path).collect();
        if whole == Path::new("-") {
            return Err(Error::input("standard input cannot be loaded at the prompt"));
        }
        if !whole.exists() && several.iter().all(|path| path.is_file()) {
            self.load(&several, context)
        } else {
            self.load(&[whole], context)
        }
    }

    pub(super) fn reload(&mut self, context: &Context) -> Result<Vec<Reply>> {
        if self.settings.files.is_empty() {
            return Err(Error::input("no file has been loaded").with_hint("use :load FILE first"));
        }
        let mut loading = Loading::new(self, context);
        let megabytes = self.options.limits.file_megabytes;
        let is_current =
            |path: &&PathBuf| extension(path) == "ron" && self.disk.has_changed(path, megabytes) == Some(false);
        self.settings.files.iter().filter(|path| !is_current(path)).try_for_each(|path| loading.file(path))?;
        loading.drop_unvisited();
        let (change, loaded) = loading.finish();
        let message = format!("reloaded {}: {}", counted(self.settings.files.len(), "file"), difference(&change));
        self.commit_loading(change, loaded, ":reload".to_owned(), message, context)
    }
}

fn range(added: &[Arc<Entry>]) -> String {
    match added {
        [] => "no new rules".to_owned(),
        [only] => format!("1 rule, {}", only.id),
        [first, .., last] => format!("{} rules, {} to {}", added.len(), first.id, last.id),
    }
}

/// Counts the rules that come and go, but not those whose comments alone changed.
fn difference(change: &Change) -> String {
    let before: FxHashSet<(RuleId, &str)> = change.removed.iter().map(|entry| (entry.id, entry.text())).collect();
    let kept = change.added.iter().filter(|entry| before.contains(&(entry.id, entry.text()))).count();
    match (change.added.len() - kept, change.removed.len() - kept) {
        (0, 0) => "no rule changed".to_owned(),
        (added, removed) => format!("{} added, {removed} removed", counted(added, "rule")),
    }
}
