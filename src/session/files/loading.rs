//! Reads programs and saved knowledge bases into one change.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::dialects::Dialects;
use super::earlier::{Earlier, from_files};
use super::named::Named;
use super::part::{is_global, left_out};
use super::paths::{beside, has_theory_atoms, identity, notation_of};
use super::stored::Stored;
use super::tables::{Reread, reread, with_rows};
use crate::common::context::Context;
use crate::common::error::{Error, Result};
use crate::common::semantics::Semantics;
use crate::common::settings::Notation;
use crate::session::knowledge::{Change, Knowledge};
use crate::session::options::Options;
use crate::session::streams::STANDARD_INPUT;
use crate::syntax::{
    Entry, Name, Piece, PieceKind, Scanner, Sections, Source, Statement, Translation, parse, read_elps,
};

/// How deep `#include` may nest.
const MOST_INCLUDES: usize = 100;

/// What some files, or a text, hold beside their change.
pub(crate) struct Loaded {
    pub next_rule: u32,
    pub queries: Vec<Arc<Entry>>,
    pub sources: Vec<Arc<Source>>,
    pub notes: Vec<String>,
    pub opened: Option<Opened>,
    pub errors: Vec<Error>,
}

/// A saved knowledge base that replaces the present one.
pub(crate) struct Opened {
    /// An example or a pipe has none.
    pub path: Option<PathBuf>,
}

/// The reading of some files.
pub(crate) struct Loading<'a> {
    knowledge: &'a Knowledge,
    options: &'a Options,
    context: &'a Context,
    change: Change,
    next_rule: u32,
    queries: Vec<Arc<Entry>>,
    sources: Vec<Arc<Source>>,
    visited: FxHashSet<PathBuf>,
    notes: Vec<String>,
    dialects: Dialects,
    /// If not, the caller gives the tables their rows.
    reads_tables: bool,
    /// The `#program` part that is being read, unless it is `base`.
    part: Option<Name>,
    opened: Option<Opened>,
    /// The statements that do not parse, if the reading is to go on past them.
    errors: Option<Vec<Error>>,
}

impl<'a> Loading<'a> {
    pub fn new(knowledge: &'a Knowledge, options: &'a Options, context: &'a Context) -> Self {
        Self {
            knowledge,
            options,
            context,
            change: knowledge.change(),
            next_rule: knowledge.next_rule(),
            queries: Vec::new(),
            sources: Vec::new(),
            visited: FxHashSet::default(),
            notes: Vec::new(),
            dialects: Dialects::default(),
            reads_tables: true,
            part: None,
            opened: None,
            errors: None,
        }
    }

    pub fn past_errors(self) -> Self {
        Self { errors: Some(Vec::new()), ..self }
    }

    /// Reads a file that the user named, which may be an example.
    pub fn file(&mut self, path: &Path) -> Result<()> {
        match Named::read(path, self.knowledge.streams(), &self.context.watch)? {
            Named::Saved(source, home) => self.knowledge_base(source, home),
            Named::Program(source) => {
                self.reload_later(&source);
                self.program_once(source, Notation::Paper, 0)
            }
        }
    }

    fn reload_later(&mut self, source: &Source) {
        let files = &mut self.change.settings.files;
        if let Some(path) = &source.path
            && !files.iter().any(|known| identity(known) == identity(path))
        {
            files.push(path.clone());
        }
    }

    fn knowledge_base(&mut self, source: Source, home: Option<PathBuf>) -> Result<()> {
        let source = Arc::new(source);
        let text = source.clone();
        let mut stored = self.context.watch.on_thread(move || Stored::from_text(&text))??;
        stored.find_tables_from(home.as_deref());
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
        let flags = self.options;
        settings.semantics = flags.semantics.or(settings.semantics);
        settings.base = flags.base.or(settings.base);
        settings.notation = flags.notation.unwrap_or(settings.notation);
        settings.constants.extend(flags.constants.iter().cloned());
        settings.files.extend(home.clone());
        self.next_rule =
            entries.iter().map(|entry| entry.id.0.saturating_add(1)).fold(self.next_rule.max(next_rule), u32::max);
        self.change = Change { removed: self.knowledge.entries().cloned().collect(), added: entries, settings };
        self.opened = Some(Opened { path: home });
        self.sources.push(source);
        Ok(())
    }

    /// Reads the program of a file or a stream, unless this loading has done so.
    fn program_once(&mut self, source: Source, inherited: Notation, depth: usize) -> Result<()> {
        let path = source.path.as_deref().unwrap_or(Path::new(STANDARD_INPUT));
        if self.visited.insert(identity(path)) {
            return self.program(source, inherited, depth);
        }
        self.notes.push(format!("{} is included more than once, and is read once", path.display()));
        Ok(())
    }

    /// Reads a program. If its file was loaded before, only the difference is parsed and applied.
    fn program(&mut self, source: Source, inherited: Notation, depth: usize) -> Result<()> {
        let source = Arc::new(source);
        let flags = self.options;
        let own = source.path.as_deref().and_then(|path| notation_of(path, &source.text));
        let mut notation = flags.notation.or(own).unwrap_or(inherited);
        let mut earlier = match &source.path {
            Some(path) if self.opened.is_none() => Earlier::of(self.knowledge, path),
            _ => Earlier::default(),
        };
        if let Some(sections) = Sections::of(&source.text) {
            return self.elps(source, sections, earlier);
        }
        let mut scanner = Scanner::new(&source.text);
        for piece in scanner.by_ref() {
            self.context.watch.check()?;
            if let Some(part) = &self.part
                && !is_global(&source, &piece, notation)
            {
                let note = left_out(part);
                if !self.notes.contains(&note) {
                    self.notes.push(note);
                }
                continue;
            }
            let text = source.slice(piece.span);
            let is_same = |old: &Entry| old.notation == notation || matches!(old.statement, Statement::Require(_));
            if let Some(old) = earlier.claim(text, is_same) {
                self.refresh(old, &source, &piece)?;
                continue;
            }
            let settings = &mut self.change.settings;
            let mut parsed = parse(&source, &piece, notation);
            if self.reads_tables {
                parsed =
                    parsed.and_then(|statement| with_rows(statement, &source, self.knowledge, &self.context.watch));
            }
            let statement = match (parsed, &mut self.errors) {
                (Err(error), Some(errors)) => {
                    errors.push(error);
                    continue;
                }
                (statement, _) => statement?,
            };
            match statement {
                statement @ (Statement::Rule(_)
                | Statement::Require(_)
                | Statement::Costs(_)
                | Statement::Const(..)
                | Statement::External(_)
                | Statement::Show(_)
                | Statement::Defined(_)
                | Statement::Describe(..)
                | Statement::Table(_)
                | Statement::Inert(_)) => {
                    self.dialects.has_theory_atoms |=
                        notation == Notation::Asp && text.contains('&') && has_theory_atoms(text);
                    let number = self.fresh_number()?;
                    self.change.added.push(Entry::new(number, statement, notation, &source, &piece));
                    self.next_rule += 1;
                    continue;
                }
                query @ (Statement::Query(_) | Statement::Total(_)) => {
                    self.queries.push(Entry::new(0, query, Notation::Paper, &source, &piece))
                }
                Statement::Semantics(semantics) => settings.semantics = flags.semantics.or(Some(semantics)),
                Statement::Base(base) => settings.base = flags.base.or(Some(base)),
                Statement::Notation(chosen) => notation = chosen,
                Statement::Program(part) => self.part = part,
                Statement::Include(name) => {
                    let included =
                        self.included(&source, &name, depth).map_err(|error| error.at(source.place(piece.span)))?;
                    if source.path.is_none() {
                        // `:reload` cannot come to it by way of this text.
                        self.reload_later(&included);
                    }
                    self.program_once(included, notation, depth + 1)?;
                }
            }
            if piece.kind != PieceKind::Query {
                for comment in [piece.before, piece.after] {
                    self.change.settings.add_note(source.slice(comment).trim());
                }
            }
        }
        self.change.settings.add_note(scanner.remainder());
        self.change.removed.extend(earlier.unclaimed());
        self.sources.push(source);
        // As in clingo, an included file starts in the part that includes it, and every file ends its parts.
        self.part = None;
        Ok(())
    }

    /// Reads an ELPS file. Its `earlier` statements stay if they mean what they did.
    fn elps(&mut self, source: Arc<Source>, sections: Sections, mut earlier: Earlier) -> Result<()> {
        let Translation { statements, notes } =
            read_elps(&source, sections, self.change.settings.constants.iter(), &self.context.watch)?;
        self.notes.extend(notes);
        for (piece, statement) in statements {
            if !statement.is_kept() || matches!(statement, Statement::Table(_)) {
                return Err(source.error(piece.span, "this cannot stand in an ELPS file"));
            }
            let new = Entry::translated(self.fresh_number()?, statement, &source, &piece);
            let is_same = |old: &Entry| {
                (&old.statement, old.comment(), old.remark()) == (&new.statement, new.comment(), new.remark())
            };
            if earlier.claim(source.slice(piece.span), is_same).is_none() {
                self.change.added.push(new);
                self.next_rule += 1;
            }
        }
        self.dialects.has_elps = true;
        self.change.removed.extend(earlier.unclaimed());
        self.sources.push(source);
        Ok(())
    }

    fn fresh_number(&self) -> Result<u32> {
        self.knowledge.fresh_number((self.next_rule - self.knowledge.next_rule()) as usize)
    }

    /// Replaces a statement that is read again, if the comments around it have changed, or the rows of its table.
    fn refresh(&mut self, old: &Arc<Entry>, source: &Arc<Source>, piece: &Piece) -> Result<()> {
        if source.slice(piece.before).trim() == old.comment() && source.slice(piece.after).trim() == old.remark() {
            return self.refresh_rows(old);
        }
        let statement = with_rows(parse(source, piece, old.notation)?, source, self.knowledge, &self.context.watch)?;
        self.change.removed.push(old.clone());
        self.change.added.push(Entry::new(old.id.0, statement, old.notation, source, piece));
        Ok(())
    }

    fn refresh_rows(&mut self, old: &Arc<Entry>) -> Result<()> {
        if let Some(new) = self.with_new_rows(old)? {
            self.change.removed.push(old.clone());
            self.change.added.push(new);
        }
        Ok(())
    }

    /// The statement with the rows that its table has now, if those differ.
    fn with_new_rows(&mut self, entry: &Entry) -> Result<Option<Arc<Entry>>> {
        Ok(match reread(entry, self.knowledge, &self.context.watch)? {
            Reread::Same => None,
            Reread::Changed(new) => Some(new),
            Reread::Gone => {
                self.notes.push(format!("the file of {} is gone, so it keeps the rows that it has", entry.id));
                None
            }
        })
    }

    /// Reads the tables again that were typed, or saved in a knowledge base.
    pub fn reread_tables(&mut self) -> Result<()> {
        if self.opened.is_none() {
            let mut typed = self.knowledge.reasoner().tables().filter(|entry| entry.source.path.is_none());
            return typed.try_for_each(|entry| self.refresh_rows(entry));
        }
        for position in 0..self.change.added.len() {
            let entry = self.change.added[position].clone();
            if entry.source.path.is_none()
                && let Some(new) = self.with_new_rows(&entry)?
            {
                self.change.added[position] = new;
            }
        }
        Ok(())
    }

    /// The file that `#include` names.
    fn included(&self, including: &Source, name: &str, depth: usize) -> Result<Source> {
        if depth == MOST_INCLUDES {
            return Err(Error::limit(format!("#include nests deeper than the limit of {MOST_INCLUDES} files")));
        }
        self.knowledge.streams().source(&beside(including, name), &self.context.watch)
    }

    /// The change that adds the rules of a text.
    pub fn text(mut self, source: Source) -> Result<Change> {
        self.program(source, self.knowledge.settings().notation, 0)?;
        match self.queries.first() {
            Some(query) => Err(query.error(query.span, "a query cannot be added to the knowledge base")),
            None => Ok(self.change),
        }
    }

    /// Like [`Self::text`], for a text that has all the notes too. Its tables are left without rows.
    pub fn whole_text(mut self, source: Source) -> Result<Change> {
        self.change.settings.notes.clear();
        self.reads_tables = false;
        self.text(source)
    }

    /// Like [`Self::whole_text`], for a text that also says the semantics and the base, and may have queries.
    pub fn document(mut self, source: Source) -> Result<(Change, Loaded)> {
        let settings = &mut self.change.settings;
        settings.notes.clear();
        settings.semantics = self.options.semantics.or(settings.semantics.filter(|&own| own == Semantics::DEFAULT));
        settings.base = self.options.base;
        self.reads_tables = false;
        self.program(source, Notation::Paper, 0)?;
        Ok(self.finish())
    }

    /// Removes what came from files that were included before, and no longer are.
    pub fn drop_unvisited(&mut self) {
        if self.opened.is_some() {
            return;
        }
        let gone = from_files(self.knowledge, |path| !self.visited.contains(path));
        self.change.removed.extend(gone.into_iter().cloned());
    }

    pub fn finish(self) -> (Change, Loaded) {
        let Self { mut change, next_rule, queries, sources, mut notes, opened, .. } = self;
        notes.extend(self.dialects.settle(&mut change, &sources));
        (change, Loaded { next_rule, queries, sources, notes, opened, errors: self.errors.unwrap_or_default() })
    }
}
