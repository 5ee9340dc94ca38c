//! Gives a `#table` statement its rows: from its file, from its caller, or from the origin of another table.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::encoding;
use super::frame::{self, Frame};
use super::header::Header;
use super::saved::positions_among;
use super::sheet::Sheet;
use super::typing::typed;
use crate::common::error::{Error, ErrorKind, Result};
use crate::common::watch::Watch;
use crate::session::files::paths::{beside, identity};
use crate::session::knowledge::{Change, Knowledge};
use crate::syntax::{Entry, Lexer, Origin, Piece, Rows, Scanner, Source, Statement, Table, parse, quote};

/// Where a caller of the library has the rows of a table.
#[derive(Clone, Copy)]
pub(crate) enum Supply<'a> {
    File,
    Csv(&'a str),
    Frame(Frame<'a>),
}

/// What has become of the file of a table.
pub(crate) enum Reread {
    Same,
    Changed(Arc<Entry>),
    Gone,
}

/// A statement that needs rows, with the source that errors point into.
#[derive(Clone, Copy)]
struct Request<'a> {
    table: &'a Table,
    source: &'a Source,
    knowledge: &'a Knowledge,
    watch: &'a Watch,
}

impl Request<'_> {
    /// Points an error at the name of the file, unless it has a place or only says that the work was stopped.
    fn placed(self, error: Error) -> Error {
        let is_stop = error.kind() != ErrorKind::Input && self.watch.status().is_err();
        if is_stop { error } else { error.at(self.source.place(self.table.span)) }
    }

    fn restated(self, rows: Result<Rows>) -> Result<Statement> {
        let rows = Arc::new(rows.map_err(|error| self.placed(error))?);
        Ok(Statement::Table(Box::new(Table { rows, ..self.table.clone() })))
    }

    /// Where its file is to be found. `-` is a name like any other.
    fn path(self) -> PathBuf {
        beside(self.source, if self.table.file == "-" { "./-" } else { &self.table.file })
    }

    fn read(self, path: &Path) -> Result<Rows> {
        let streams = self.knowledge.streams();
        let (text, guess) = encoding::read(path, self.table.options.encoding, streams, self.watch)?;
        // Nothing is to come back to a stream for more.
        let origin = if streams.has(path) { Origin::default() } else { Origin::File(identity(path)) };
        Sheet { name: &self.table.file, text: &text, guess }.rows(origin, self.table, self.source, self.watch)
    }

    /// The rows from the origin of `other` ones: its file or, failing that, what is kept of it.
    fn read_like(self, other: &Rows) -> Result<Rows> {
        if let Some(path) = other.origin.path().filter(|path| path.exists()) {
            return self.read(path);
        }
        if other.origin.path().is_none() && self.knowledge.streams().has(&self.path()) {
            return self.read(&self.path());
        }
        let file = &self.table.file;
        let positions = positions_among(other.columns.iter().map(|(name, _)| &**name), self.table)
            .map_err(|error| Error::input(format!("{file} is not found, and {}", error.message())))?;
        let columns: Vec<_> = positions.into_iter().map(|position| other.columns[position].1.clone()).collect();
        let rows = Rows::new(other.origin.clone(), other.numbers.clone(), self.table.variables().keys(), columns);
        typed(rows, self.table, self.watch)
    }

    /// Reads its file. If that is not found, tables of the same name stand in, provided that they have one origin.
    fn find(self) -> Result<Rows> {
        let file = &self.table.file;
        let path = self.path();
        // A program does not borrow from one in another folder.
        let folder = |program: &Path| identity(program).parent().map(Path::to_owned);
        let is_near = |entry: &Entry, other: &Table| {
            self.source.path.as_deref().is_none_or(|program| {
                entry.source.path.as_deref().is_some_and(|theirs| folder(theirs) == folder(program))
                    || other.rows.origin.path() == folder(program).map(|folder| folder.join(file)).as_deref()
            })
        };
        let tables = self.knowledge.reasoner().tables().filter_map(|entry| Some((entry, entry.table()?)));
        let mut namesakes = tables.filter(|(entry, other)| other.file == *file && is_near(entry, other));
        let namesake = if path.exists() || self.knowledge.streams().has(&path) { None } else { namesakes.next() };
        let Some((first, namesake)) = namesake else { return self.read(&path) };
        if let Some((second, _)) = namesakes.find(|(_, other)| other.rows.origin != namesake.rows.origin) {
            let message =
                format!("{file} is not found, and {} and {} have different tables of that name", first.id, second.id);
            return Err(
                Error::input(message).with_hint(format!("write its path, or change one with `:edit {}`", first.id))
            );
        }
        let mut rows = self.read_like(&namesake.rows)?;
        let warning = Error::input(format!("{file} is not found, so the table of {} is taken", first.id));
        rows.doubts.insert(0, warning.into());
        Ok(rows)
    }
}

/// A statement that is ready to be added: a table has its rows.
pub(crate) fn with_rows(
    statement: Statement,
    source: &Source,
    knowledge: &Knowledge,
    watch: &Watch,
) -> Result<Statement> {
    with_rows_after(None, statement, source, knowledge, watch)
}

/// The same for one that was made by editing its `forerunner`. A table that keeps its name keeps its origin.
pub(crate) fn with_rows_after(
    forerunner: Option<&Entry>,
    statement: Statement,
    source: &Source,
    knowledge: &Knowledge,
    watch: &Watch,
) -> Result<Statement> {
    let Statement::Table(table) = &statement else { return Ok(statement) };
    let request = Request { table, source, knowledge, watch };
    request.restated(match forerunner.and_then(Entry::table) {
        Some(old) if old.file == table.file => request.read_like(&old.rows),
        _ => request.find(),
    })
}

pub(crate) fn reread(entry: &Entry, knowledge: &Knowledge, watch: &Watch) -> Result<Reread> {
    let Some((table, path)) = entry.table().and_then(|table| Some((table, table.rows.origin.path()?))) else {
        return Ok(Reread::Same);
    };
    if !path.exists() {
        return Ok(Reread::Gone);
    }
    let request = Request { table, source: &entry.source, knowledge, watch };
    Ok(match request.read(path) {
        Ok(rows) if rows.has_cells_of(&table.rows) => Reread::Same,
        rows => Reread::Changed(Arc::new(entry.restated(entry.id, request.restated(rows)?))),
    })
}

/// The statement for a name and templates that a caller of the library gives.
fn composed(file: &str, templates: &str, knowledge: &Knowledge) -> Result<(Box<Table>, Arc<Source>, Piece)> {
    let mut written = "#table ".to_owned();
    quote(file, &mut written);
    let options = Lexer::new(templates).find(|token| token.text == "[").map_or(templates.len(), |open| open.start);
    let (templates, options) = templates.split_at(options);
    let text = format!("{written} : {}. {options}", templates.trim().trim_end_matches('.'));
    let source = Arc::new(Source::typed(text.trim_end()));
    if let Some(piece) = Scanner::new(&source.text).next()
        && piece.span.range().end == source.text.len()
        && let Statement::Table(table) = parse(&source, &piece, knowledge.settings().notation)?
    {
        return Ok((table, source.clone(), piece));
    }
    Err(Error::input("the templates of a table are atoms, with commas between them"))
}

/// The positions of the columns that some templates read.
pub(crate) fn columns_named(knowledge: &Knowledge, file: &str, templates: &str, header: &[&str]) -> Result<Vec<usize>> {
    let (table, source, _) = composed(file, templates, knowledge)?;
    let mut positions = Header::new(header.iter().copied()).columns_of(&table, &source)?;
    positions.sort_unstable();
    positions.dedup();
    Ok(positions)
}

/// The change that adds one table.
pub(crate) fn adding_table(
    knowledge: &Knowledge,
    file: &str,
    templates: &str,
    supply: Supply,
    watch: &Watch,
) -> Result<Change> {
    let (table, source, piece) = composed(file, templates, knowledge)?;
    let request = Request { table: &table, source: &source, knowledge, watch };
    let statement = request.restated(match supply {
        Supply::File => request.find(),
        Supply::Csv(text) => Sheet { name: file, text, guess: None }.rows(Origin::default(), &table, &source, watch),
        Supply::Frame(frame) => frame::rows(frame, &table, &source, watch),
    })?;
    let entry = Entry::new(knowledge.fresh_number(0)?, statement, knowledge.settings().notation, &source, &piece);
    Ok(Change { added: vec![entry], ..knowledge.change() })
}
