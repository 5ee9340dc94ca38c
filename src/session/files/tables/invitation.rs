//! What to say when a table is loaded like a program: its columns, and a statement to start from.

use std::collections::BTreeSet;
use std::path::Path;

use rustc_hash::FxHashSet;
use strum::VariantArray;

use super::amounts::{Amount, MARKS, is_gap};
use super::dates::Written;
use super::encoding;
use super::header::Header;
use super::numerals::is_number;
use super::records::Record;
use super::sheet::Sheet;
use super::typing::flag;
use crate::common::error::{Error, Result};
use crate::common::watch::Watch;
use crate::session::files::paths::extension;
use crate::session::streams::Streams;
use crate::syntax::{Cell, DateOrder, TableOptions, quote};

/// How the variables end whose columns may be the key, beside the first one.
const KEYS: [&str; 4] = ["Id", "Key", "Code", "Name"];

pub(crate) fn is_table(path: &Path) -> bool {
    matches!(extension(path).as_str(), "csv" | "tsv")
}

pub(crate) fn invitation(path: &Path, streams: &Streams, watch: &Watch) -> Error {
    match describe(path, streams, watch) {
        Ok((message, statement)) => {
            Error::input(message).with_hint(format!("say which facts each row gives, as in\n{statement}"))
        }
        Err(error) => error,
    }
}

fn describe(path: &Path, streams: &Streams, watch: &Watch) -> Result<(String, String)> {
    let name = &*path.to_string_lossy();
    let (text, guess) = encoding::read(path, None, streams, watch)?;
    let mut layout = Sheet { name, text: &text, guess }.layout(&[], &TableOptions::default(), watch)?;
    let header = Header::new(layout.header.cells.iter().map(|name| &**name));
    let mut message = format!("{name} is a table, with the columns {}", header.listed());
    let foreign = layout.header.filled().find_map(|cell| guess?.doubt(name, layout.header.number, cell));
    for doubt in layout.doubts.iter().chain(&foreign) {
        message += &format!("\n  {}", doubt.message());
    }
    let mut columns: Vec<_> =
        header.variables().into_iter().map(|(at, variable)| (at, Contents::new(variable, at))).collect();
    let mut row = Record::default();
    while layout.body.read(&mut row, watch)? {
        for (position, contents) in &mut columns {
            contents.note(row.cell(*position));
        }
    }
    Ok((message, statement(name, &columns.into_iter().map(|(_, contents)| contents).collect::<Vec<_>>())))
}

/// What all the cells of a column are, as far as they are no gaps.
struct Contents {
    variable: String,
    are_integers: bool,
    are_numbers: bool,
    are_dates: bool,
    are_flags: bool,
    /// Whether a bare variable would make an integer of one, or warn of it.
    has_number: bool,
    is_filled: bool,
    gaps: BTreeSet<String>,
    /// Its cells, for as long as it could be the key.
    keys: Option<FxHashSet<String>>,
}

impl Contents {
    fn new(variable: String, position: usize) -> Self {
        let may_be_key = position == 0 || KEYS.iter().any(|ending| variable.ends_with(ending));
        Self {
            variable,
            are_integers: true,
            are_numbers: true,
            are_dates: true,
            are_flags: true,
            has_number: false,
            is_filled: false,
            gaps: BTreeSet::new(),
            keys: may_be_key.then(FxHashSet::default),
        }
    }

    fn note(&mut self, text: &str) {
        let cell = Cell::written(text);
        let is_filled = !text.is_empty() && !is_gap(text);
        if self.keys.as_mut().is_some_and(|keys| !is_filled || !keys.insert(text.to_owned())) {
            self.keys = None;
        }
        if !is_filled {
            self.gaps.extend((!text.is_empty()).then(|| text.to_owned()));
            return;
        }
        let is_integer = matches!(cell, Cell::Integer(_));
        let is_number = is_integer || is_number(text);
        let is_exact = || Amount::of(text).is_some_and(|amount| MARKS.iter().any(|&mark| amount.value(mark).is_ok()));
        let is_date = |written: Written| DateOrder::VARIANTS.iter().any(|&order| written.date(order).is_some());
        self.is_filled = true;
        self.has_number |= is_number;
        self.are_integers &= is_integer;
        self.are_numbers = self.are_numbers && is_number && is_exact();
        self.are_dates = self.are_dates && !is_integer && Written::of(text).is_some_and(is_date);
        self.are_flags = self.are_flags && !is_number && flag(cell).is_some();
    }

    /// The type that it is read by, if it needs one.
    fn kind(&self) -> Option<&'static str> {
        let kinds = [
            (self.are_flags, "flag"),
            (self.are_dates, "date"),
            (self.are_numbers, "number"),
            (self.has_number, "text"),
        ];
        kinds.into_iter().find(|(fits, _)| *fits && self.is_filled).map(|(_, kind)| kind)
    }

    fn field(&self) -> String {
        self.kind().map_or(self.variable.clone(), |kind| format!("#{kind}({})", self.variable))
    }

    /// Its field as the key. Only there do different cells surely give different terms.
    fn key(&self) -> Option<String> {
        self.keys.as_ref()?;
        match self.kind() {
            _ if self.are_integers => Some(self.variable.clone()),
            None | Some("text") => Some(self.field()),
            Some(_) => None,
        }
    }
}

fn statement(file: &str, columns: &[Contents]) -> String {
    let quoted = |text: &str| {
        let mut quoted = String::new();
        quote(text, &mut quoted);
        quoted
    };
    let predicate = |variable: &str| match variable[..1].to_ascii_lowercase() + &variable[1..] {
        keyword if keyword == "not" => "not_".to_owned(),
        name => name,
    };
    let keyed = columns.iter().find_map(|column| Some((column.key()?, &column.variable)));
    let key = keyed.as_ref().map_or("#row", |(field, _)| field);
    let mut statement = format!("#table {} : row({key})", quoted(file));
    for column in columns.iter().filter(|column| keyed.as_ref().is_none_or(|(_, own)| **own != column.variable)) {
        statement += &format!(", {}({key},{})", predicate(&column.variable), column.field());
    }
    // `NA` among texts may be Namibia, unless the table has it for a gap elsewhere.
    let gaps = |are_texts: bool| -> BTreeSet<&String> {
        let alike = columns.iter().filter(|column| matches!(column.kind(), None | Some("text")) == are_texts);
        alike.flat_map(|column| &column.gaps).collect()
    };
    match &gaps(true).intersection(&gaps(false)).map(|gap| quoted(gap)).collect::<Vec<_>>()[..] {
        [] => statement + ".",
        [only] => format!("{statement}. [missing = {only}]"),
        several => format!("{statement}. [missing = ({})]", several.join("; ")),
    }
}
