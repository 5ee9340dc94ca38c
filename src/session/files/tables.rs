//! Gives a `#table` statement its rows: from its file, or from what the knowledge base holds.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::paths::{beside, extension, identity};
use super::sheet::Sheet;
use crate::common::error::{Error, Result};
use crate::common::watch::Watch;
use crate::session::knowledge::{Change, Knowledge};
use crate::syntax::{Entry, Name, Rows, Scanner, Source, Statement, Table, parse, quote};

/// The rows of a table in a saved knowledge base.
#[derive(PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct StoredTable {
    /// The file that `:reload` reads; a relative path starts at the folder of the `.ron` file.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub path: Option<String>,
    /// CSV, with the number of each row and then a column for each variable.
    rows: String,
}

impl StoredTable {
    pub fn of(rows: &Rows) -> Self {
        let mut writer = csv::Writer::from_writer(Vec::new());
        let mut write = |first: &str, rest: &mut dyn Iterator<Item = &str>| {
            writer
                .write_field(first)
                .and_then(|()| writer.write_record(rest))
                .expect("rows of one length fit in memory")
        };
        write("#", &mut rows.columns.iter().map(Name::as_str));
        for (index, number) in rows.numbers.iter().enumerate() {
            write(itoa::Buffer::new().format(*number), &mut rows.row(index));
        }
        let text = writer.into_inner().ok().and_then(|bytes| String::from_utf8(bytes).ok()).expect("cells are text");
        Self { path: rows.path.as_ref().map(|path| path.to_string_lossy().into_owned()), rows: text }
    }

    /// The rows for the variables of a table.
    pub fn open(&self, table: &Table) -> Result<Rows> {
        let damaged = |_| Error::input("its rows are no table");
        let mut reader = csv::ReaderBuilder::new().trim(csv::Trim::All).from_reader(self.rows.as_bytes());
        let header = reader.headers().map_err(damaged)?.clone();
        let variables: Vec<Name> = table.variables().into_iter().map(|(name, _)| name).collect();
        let column = |variable: &Name| {
            let found = header.iter().position(|name| name == variable);
            found.ok_or_else(|| Error::input(format!("the rows that are kept have no column `{variable}`")))
        };
        let columns: Vec<usize> = variables.iter().map(column).collect::<Result<_>>()?;
        let mut rows = Rows::new(self.path.as_ref().map(PathBuf::from), variables);
        let mut record = csv::StringRecord::new();
        while reader.read_record(&mut record).map_err(damaged)? {
            let number = record[0].parse().map_err(|_| Error::input("one of its rows has no number"))?;
            rows.push(number, columns.iter().map(|&column| &record[column]));
        }
        Ok(rows)
    }
}

/// Reads the rows of a table from a text. Errors point into the `source` of the statement.
fn rows_in(text: &str, path: Option<PathBuf>, table: &Table, source: &Source, watch: &Watch) -> Result<Rows> {
    let variables = table.variables();
    let misnamed = |name: &Name, error: Error| {
        error.at(source
            .place(variables.iter().find(|variable| variable.0 == *name).map_or(table.span, |variable| variable.1)))
    };
    let rows = Sheet { name: &table.file, text }.rows(
        variables.iter().map(|(name, _)| name.clone()).collect(),
        path,
        misnamed,
        watch,
    );
    rows.map_err(|error| {
        if error.place().is_some() || watch.status().is_err() { error } else { error.at(source.place(table.span)) }
    })
}

fn rows_at(path: &Path, table: &Table, source: &Source, watch: &Watch) -> Result<Rows> {
    let path = if path == Path::new("-") { Path::new("./-") } else { path };
    let file = Source::read(path, watch.limits().file_megabytes).map_err(|error| error.at(source.place(table.span)))?;
    rows_in(file.text.trim_end_matches('\u{1a}'), Some(identity(path)), table, source, watch)
}

/// A statement that is ready to be added: a table has its rows. Where its file is not found, a table of that name
/// in the knowledge base stands in, so that its rule can be edited.
pub(crate) fn with_rows(
    statement: Statement,
    source: &Source,
    knowledge: &Knowledge,
    watch: &Watch,
) -> Result<Statement> {
    let Statement::Table(mut table) = statement else { return Ok(statement) };
    let path = beside(source, &table.file);
    if path != Path::new("-") && knowledge.streams().has(&path) {
        // The rows get no path, so that nothing comes back for more.
        let stream = knowledge.streams().source(&path, watch).map_err(|error| error.at(source.place(table.span)))?;
        table.rows = Arc::new(rows_in(&stream.text, None, &table, source, watch)?);
        return Ok(Statement::Table(table));
    }
    let namesake =
        knowledge.reasoner().tables().filter_map(|entry| entry.table()).find(|other| other.file == table.file);
    table.rows = Arc::new(match namesake.filter(|_| !path.exists()).map(|other| &other.rows) {
        None => rows_at(&path, &table, source, watch)?,
        Some(kept) => match kept.path.as_deref().filter(|path| path.exists()) {
            Some(path) => rows_at(path, &table, source, watch)?,
            None => StoredTable::of(kept).open(&table).map_err(|error| {
                source.error(table.span, format!("{} is not found, and {}", table.file, error.message()))
            })?,
        },
    });
    Ok(Statement::Table(table))
}

/// What has become of the file of a table.
pub(super) enum Reread {
    Same,
    Changed(Arc<Entry>),
    Gone,
}

pub(super) fn reread(entry: &Entry, watch: &Watch) -> Result<Reread> {
    let Some((table, path)) = entry.table().and_then(|table| Some((table, table.rows.path.as_ref()?))) else {
        return Ok(Reread::Same);
    };
    if !path.exists() {
        return Ok(Reread::Gone);
    }
    let rows = rows_at(path, table, &entry.source, watch)?;
    if rows.has_cells_of(&table.rows) {
        return Ok(Reread::Same);
    }
    let table = Table { rows: Arc::new(rows), ..table.clone() };
    Ok(Reread::Changed(Arc::new(entry.restated(entry.id, Statement::Table(Box::new(table))))))
}

/// The change that adds one table, whose rows are in `text` or else in the file.
pub(crate) fn adding_table(
    knowledge: &Knowledge,
    file: &str,
    templates: &str,
    text: Option<&str>,
    watch: &Watch,
) -> Result<Change> {
    let mut written = "#table ".to_owned();
    quote(file, &mut written);
    let source = Arc::new(Source::typed(&format!("{written} : {}.", templates.trim().trim_end_matches('.'))));
    let piece = Scanner::new(&source.text).next().filter(|piece| piece.span.range().end == source.text.len());
    let piece = piece.ok_or_else(|| Error::input("the templates of a table are atoms, with commas between them"))?;
    let notation = knowledge.settings().notation;
    let statement = match (parse(&source, &piece, notation)?, text) {
        (Statement::Table(mut table), Some(text)) => {
            table.rows = Arc::new(rows_in(&Source::typed(text).text, None, &table, &source, watch)?);
            Statement::Table(table)
        }
        (statement, _) => with_rows(statement, &source, knowledge, watch)?,
    };
    let entry = Entry::new(knowledge.fresh_number(0)?, statement, notation, &source, &piece);
    Ok(Change { added: vec![entry], ..knowledge.change() })
}

pub(super) fn is_table(path: &Path) -> bool {
    matches!(extension(path).as_str(), "csv" | "tsv")
}

/// What to say when a table is loaded like a program.
pub(super) fn invitation(path: &Path, watch: &Watch) -> Error {
    match Source::read(path, watch.limits().file_megabytes) {
        Ok(source) => Sheet { name: &path.to_string_lossy(), text: &source.text }.invitation(),
        Err(error) => error,
    }
}
