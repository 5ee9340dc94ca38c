//! The `.ron` format of a knowledge base. `docs/files.md` describes it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::migration::migrated;
use super::paths::identity;
use super::tables::StoredTable;
use crate::common::error::{Error, Result};
use crate::common::semantics::Semantics;
use crate::common::settings::{Base, Notation};
use crate::common::watch::Watch;
use crate::session::knowledge::Settings;
use crate::syntax::{
    Entry, Lexer, PieceKind, Printer, Scanner, Source, Span, Statement, Term, parse, parse_definition,
};

/// The newest format. A knowledge base is written in the first one that has all that it needs.
const FORMAT: u32 = 3;

fn format_for(entry: &Entry) -> u32 {
    match entry.table() {
        _ if entry.statement.is_decision() || entry.statement.is_draw() || entry.statement.has_decimal() => 3,
        Some(table) if table.is_typed() => 3,
        Some(_) => 2,
        None => 1,
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Stored {
    format: u32,
    semantics: Semantics,
    /// `None` follows the semantics.
    #[serde(default)]
    base: Option<Base>,
    notation: Notation,
    #[serde(default)]
    constants: BTreeMap<String, String>,
    pub next_rule: u32,
    pub rules: Vec<StoredRule>,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    notes: String,
}

#[derive(PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct StoredRule {
    pub number: u32,
    notation: Notation,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    comment: String,
    pub text: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    remark: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    table: Option<StoredTable>,
}

impl Stored {
    pub fn new<'a>(settings: &Settings, next_rule: u32, entries: impl IntoIterator<Item = &'a Arc<Entry>>) -> Self {
        let rule = |entry: &Arc<Entry>| StoredRule {
            number: entry.id.0,
            notation: entry.notation,
            comment: entry.comment().to_owned(),
            text: entry.code().into_owned(),
            remark: entry.remark().to_owned(),
            table: entry.table().map(StoredTable::of),
        };
        let mut format = if settings.constants.values().any(Term::has_decimal) { 3 } else { 1 };
        let rules = entries.into_iter().inspect(|entry| format = format.max(format_for(entry))).map(rule).collect();
        Self {
            format,
            semantics: settings.logic().semantics,
            base: settings.base,
            notation: settings.notation,
            constants: settings.constants.iter().map(|(name, term)| (name.to_string(), Printer::term(term))).collect(),
            next_rule,
            rules,
            notes: settings.notes.clone(),
        }
    }

    fn table_paths(&mut self) -> impl Iterator<Item = &mut String> {
        self.rules.iter_mut().filter_map(|rule| rule.table.as_mut()?.path.as_mut())
    }

    /// Before it is written to a file: tables in that folder are named from there, so that the folder can move.
    pub fn name_tables_from(&mut self, file: &Path) {
        let folder = folder_of(file);
        for path in self.table_paths() {
            if let Ok(inside) = Path::new(path).strip_prefix(&folder) {
                *path = inside.to_string_lossy().into_owned();
            }
        }
    }

    /// The reverse, after it is read from a file. The tables of an example have none.
    pub fn find_tables_from(&mut self, file: Option<&Path>) {
        for table in self.rules.iter_mut().filter_map(|rule| rule.table.as_mut()) {
            table.path = table
                .path
                .as_ref()
                .zip(file)
                .map(|(path, file)| folder_of(file).join(path).to_string_lossy().into_owned());
        }
    }

    /// Whether it has the same rules, comments and settings as another.
    pub fn has_work_of(&self, other: &Self) -> bool {
        (&self.rules, &self.notes, &self.constants) == (&other.rules, &other.notes, &other.constants)
            && (self.semantics, self.base) == (other.semantics, other.base)
    }

    pub fn to_text(&self) -> String {
        let style = ron::ser::PrettyConfig::new().new_line("\n").escape_strings(false);
        ron::ser::to_string_pretty(self, style).expect("strings and numbers can be written") + "\n"
    }

    pub fn from_text(source: &Source) -> Result<Self> {
        /// What every format has.
        #[derive(Deserialize)]
        struct Header {
            format: u32,
        }
        let stored = ron::from_str::<Stored>(&source.text);
        let format = stored
            .as_ref()
            .map(|stored| stored.format)
            .or_else(|_| ron::from_str::<Header>(&source.text).map(|header| header.format));
        let name = source.path.as_ref().map_or("this".to_owned(), |path| path.display().to_string());
        match (format, stored) {
            (Ok(format), _) if format > FORMAT => {
                let message = format!(
                    "{name} has format {format}, which is newer than the format {FORMAT} that this version reads"
                );
                Err(Error::input(message).with_hint("upgrade worldviews"))
            }
            (Ok(0), _) => Err(Error::input(format!("{name} has the unknown format 0"))),
            (_, Ok(stored)) => Ok(stored),
            _ if source.text.trim().is_empty() => Err(Error::input(format!("{name} is empty, so it was cut short"))),
            (_, Err(error)) => {
                let line: usize =
                    source.text.split_inclusive('\n').take(error.span.start.line.saturating_sub(1)).map(str::len).sum();
                let column = source.text[line..].char_indices().nth(error.span.start.col.saturating_sub(1));
                let at = column.map_or(source.text.len(), |(at, _)| line + at);
                let damage = if source.text.ends_with("\n)\n") || source.text.ends_with("\n)") {
                    "damaged"
                } else {
                    "cut short or damaged"
                };
                Err(source.error(
                    Span::new(at, at),
                    format!(
                        "this knowledge base is {damage}: {}",
                        error
                            .code
                            .to_string()
                            .replace("struct `", "`")
                            .replace("`Stored`", "the file")
                            .replace("`StoredRule`", "a rule")
                            .replace("`StoredTable`", "a table")
                    ),
                ))
            }
        }
    }

    /// The settings and the statements.
    pub fn open(mut self, watch: &Watch) -> Result<(Settings, Vec<Arc<Entry>>)> {
        let constants = self
            .constants
            .iter()
            .map(|(name, term)| parse_definition(&format!("{name}={term}")))
            .collect::<Result<_>>()?;
        let notes = comments(&self.notes).ok_or_else(|| Error::input("its notes hold more than comments"))?;
        let settings = Settings {
            semantics: Some(self.semantics),
            base: self.base,
            notation: self.notation,
            constants,
            notes,
            files: Vec::new(),
        };
        for rule in &mut self.rules {
            if let Some(text) = migrated(&rule.text, rule.notation, settings.logic()) {
                rule.text = text;
            }
        }
        let mut entries: Vec<Arc<Entry>> =
            self.rules.iter().map(|rule| watch.check().and_then(|()| rule.open(watch))).collect::<Result<_>>()?;
        entries.sort_by_key(|entry| entry.id);
        match entries.windows(2).find(|pair| pair[0].id == pair[1].id) {
            Some(pair) => Err(Error::input(format!("two of its rules have the number {}", pair[0].id.0))),
            None => Ok((settings, entries)),
        }
    }
}

impl StoredRule {
    fn open(&self, watch: &Watch) -> Result<Arc<Entry>> {
        let Self { number, notation, comment, text, remark, table: rows } = self;
        let damaged = |why: &str| Error::input(format!("its rule {number} is damaged: {why}"));
        let comment = comments(comment).ok_or_else(|| damaged("its comment holds more than comments"))?;
        let source =
            Arc::new(Source::typed(&format!("{comment}{}{text} {remark}", if comment.is_empty() { "" } else { "\n" })));
        let mut pieces = Scanner::new(&source.text);
        let piece = pieces.next().filter(|piece| piece.kind == PieceKind::Statement && pieces.next().is_none());
        let piece = piece.ok_or_else(|| damaged("it is not exactly one statement with its comments"))?;
        match parse(&source, &piece, *notation).map_err(|error| damaged(error.message()))? {
            _ if *number == 0 => Err(damaged("numbers start at 1")),
            Statement::Table(mut table) => {
                let rows = rows.as_ref().ok_or_else(|| damaged("its table has no rows"))?;
                let rows = rows.open(&table, watch).map_err(|error| damaged(error.message()));
                table.rows = Arc::new(watch.status().and(rows)?);
                Ok(Entry::new(*number, Statement::Table(table), *notation, &source, &piece))
            }
            statement if statement.is_kept() => Ok(Entry::new(*number, statement, *notation, &source, &piece)),
            _ => Err(damaged("it is no rule, and no directive that a knowledge base keeps")),
        }
    }
}

fn folder_of(file: &Path) -> PathBuf {
    identity(file.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new(".")))
}

/// A text that holds comments alone. Format 1 also has block comments in which a lone `%` hides
/// nothing; where clingo would end such a block elsewhere, its lines become line comments.
fn comments(text: &str) -> Option<String> {
    let mut lexer = Lexer::new(text);
    if lexer.next_code().is_none() && !lexer.has_doubtful_comment() {
        return Some(text.to_owned());
    }
    Lexer::with_plain_blocks(text).next_code().is_none().then(|| format!("% {}", text.replace('\n', "\n% ")))
}
