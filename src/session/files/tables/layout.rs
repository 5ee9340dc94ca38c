//! Decides the separator and the header of a table. A sample is split at each separator, and the readings are compared.

use std::cmp::Reverse;

use rustc_hash::FxHashSet;

use super::header::{key, position};
use super::records::{Record, Records};
use super::title::{FIRST_ROWS, find_header, is_figure, looks_like_data, usual_width};
use crate::common::error::{Error, Result};
use crate::common::watch::Watch;
use crate::syntax::{HeaderRow, Name, TableOptions, abridge};

/// Of readings that are equally good, the first is taken.
const SEPARATORS: [u8; 4] = [b'\t', b';', b',', b'|'];
/// The size of the sample: so many rows, or fewer if they have more cells than this.
const SAMPLE_ROWS: usize = 1_000;
const SAMPLE_CELLS: usize = 200_000;

/// How a text is to be read.
pub(super) struct Layout<'a> {
    pub separator: u8,
    pub header: Record<'a>,
    /// The width that most rows have.
    pub usual_width: usize,
    /// The rows after the header.
    pub body: Records<'a>,
    pub doubts: Vec<Error>,
}

/// The sample, split at one separator.
struct Reading<'a> {
    separator: u8,
    rows: Vec<Record<'a>>,
    /// The index of the header, and how many variables it has the names of.
    header: usize,
    named: usize,
    /// The rows after the header that fit it.
    fitting: usize,
}

/// How good a reading is. The fields count in this order.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    named: usize,
    has_columns: bool,
    /// The first row is the header, and the second fits it, as do most.
    is_plain: bool,
    /// The share of the rows that fit, in millionths.
    fit: usize,
    /// No name ends in a comma, as where `,⇥` is split at the tab.
    is_clean: bool,
    /// A table with one column is a CSV file; tabs seldom stand in a cell.
    is_likely: bool,
    width: usize,
}

impl<'a> Reading<'a> {
    /// `None` if all rows are blank. The `skipped` first rows are left out.
    fn new(
        text: &'a str,
        separator: u8,
        (skipped, header): (usize, Option<HeaderRow>),
        keys: &FxHashSet<String>,
        watch: &Watch,
    ) -> Result<Option<Self>> {
        let skipped = if let Some(HeaderRow::Number(row)) = header { row as usize - 1 } else { skipped };
        let mut records = Records::new(text, separator);
        let mut rows = Vec::new();
        let mut cells = 0;
        let mut row = Record::default();
        while rows.len() < SAMPLE_ROWS
            && (cells < SAMPLE_CELLS || rows.len() <= FIRST_ROWS)
            && records.read(&mut row, watch)?
        {
            if row.number as usize > skipped {
                cells += row.width();
                rows.push(std::mem::take(&mut row));
            }
        }
        if rows.is_empty() {
            return Ok(None);
        }
        if header == Some(HeaderRow::None) {
            let cells = (1..=usual_width(&rows)).map(|column| format!("Column{column}").into()).collect();
            rows.insert(0, Record { number: skipped as u32, cells, ..Record::default() });
        }
        let (header, named) = find_header(if header.is_some() { &rows[..1] } else { &rows }, keys);
        let fitting = rows[header + 1..].iter().filter(|row| row.fits(&rows[header])).count();
        Ok(Some(Self { separator, rows, header, named, fitting }))
    }

    fn header(&self) -> &Record<'a> {
        &self.rows[self.header]
    }

    fn body(&self) -> &[Record<'a>] {
        &self.rows[self.header + 1..]
    }

    /// A character other than a comma that only the header has is part of a name.
    fn has_columns(&self) -> bool {
        let is_used = self.separator == b',' || self.body().is_empty() || self.body().iter().any(|row| row.width() > 1);
        self.header().width() > 1 && is_used
    }

    fn rank(&self) -> Rank {
        let (header, body) = (self.header(), self.body());
        let starts_well =
            self.header == 0 && header.open_quote.is_none() && body.first().is_none_or(|row| row.fits(header));
        Rank {
            named: self.named,
            has_columns: self.has_columns(),
            is_plain: starts_well && 2 * self.fitting >= body.len(),
            fit: (1_000_000 * self.fitting).checked_div(body.len()).unwrap_or(1_000_000),
            is_clean: !header.filled().any(|name| name.ends_with([',', ';'])),
            is_likely: self.separator == if self.has_columns() { b'\t' } else { b',' },
            width: header.width(),
        }
    }

    fn text_of(&self, row: &Record) -> String {
        let start: Vec<&str> = (0..row.extent()).take(FIRST_ROWS).map(|column| row.cell(column)).collect();
        let between = if self.separator == b'\t' { " ".to_owned() } else { char::from(self.separator).to_string() };
        abridge(&start.join(&between).replace('\n', " "))
    }

    fn skipped_title(&self, file: &str) -> Option<Error> {
        let rows = match &self.rows[..self.header] {
            [] => return None,
            [only] => format!("row {}, `{}`, is", only.number, self.text_of(only)),
            [first, .., last] => {
                format!("rows {} to {}, from `{}` on, are", first.number, last.number, self.text_of(first))
            }
        };
        let message = format!("{file}: {rows} skipped as a title; the header is row {}", self.header().number);
        Some(Error::input(message))
    }

    /// Variables that name columns vouch for a header; those that count them do not.
    fn unlikely_header(&self, file: &str, counts_columns: bool) -> Option<Error> {
        let (header, body) = (self.header(), self.body());
        let recurs = |column: usize| {
            let name = header.cell(column);
            !name.is_empty() && body.iter().any(|row| row.cell(column) == name)
        };
        let why = if self.named > 0 {
            (counts_columns && looks_like_data(header, body)).then_some("has numbers")?
        } else if header.filled().any(is_figure) {
            "has numbers"
        } else if (0..header.width()).any(recurs) {
            "has a value of the rows below"
        } else if header.filled().count() == 1 && body.iter().any(|row| row.filled().count() > 2) {
            "has only one name"
        } else if 2 * header.extent() <= header.width() && body.first().is_some_and(|row| row.follows_blank) {
            "has few names, and a blank row below it"
        } else {
            return None;
        };
        let message = format!(
            "{file}, row {}: `{}` is taken as the header, though it {why}",
            header.number,
            self.text_of(header)
        );
        Some(Error::input(message).with_hint("if it is data, add `[header = none]` after the period"))
    }

    /// A warning, if the `other` reading may be the right one.
    fn rivalry(&self, other: &Self, file: &str) -> Option<Error> {
        let theirs = char::from(other.separator);
        if self.header().width() == 1 {
            let mut body = other.rows.iter().filter(|row| row.number > self.header().number);
            let is_split = |row: &Record| row.extent() > 1;
            let is_likely = other.separator == b',' || (self.named == 0 && body.clone().all(is_split));
            let row = if is_likely { body.find(|row| is_split(row))? } else { return None };
            let message = format!(
                "{file}, row {}: `{}` is read as one cell, as the header has one",
                row.number,
                other.text_of(row)
            );
            return Some(Error::input(message).with_hint(format!("a cell that holds {theirs:?} is safe in quotes")));
        }
        let (own, rival) = (self.rank(), other.rank());
        let is_as_good = (rival.named, rival.has_columns, rival.is_plain, rival.fit, rival.is_clean)
            == (own.named, own.has_columns, own.is_plain, own.fit, own.is_clean);
        let is_declared = self.separator == b'\t' && file.to_ascii_lowercase().ends_with(".tsv");
        (is_as_good && !is_declared).then(|| {
            let ours = char::from(self.separator);
            let option = |mark| if mark == '\t' { "tab".to_owned() } else { format!("\"{mark}\"") };
            Error::input(format!("{file} is split at {ours:?}, and {theirs:?} would fit its rows as well")).with_hint(
                format!(
                    "`[separator = {}]` or `[separator = {}]` after the period decides",
                    option(ours),
                    option(theirs)
                ),
            )
        })
    }
}

/// The separator that a first line such as `sep=;` declares, as Excel has it.
fn declared_separator(text: &str) -> Option<u8> {
    match text.strip_prefix('"').unwrap_or(text).as_bytes() {
        [b's', b'e', b'p', b'=', separator, rest @ ..]
            if (separator.is_ascii_punctuation() || matches!(separator, b' ' | b'\t')) && *separator != b'"' =>
        {
            let mut line = rest.iter().take_while(|byte| !matches!(byte, b'\n' | b'\r'));
            line.all(|byte| byte == separator || matches!(byte, b'"' | b' ')).then_some(*separator)
        }
        _ => None,
    }
}

impl<'a> Layout<'a> {
    /// The layout of the text of a file, whose columns some variables are to name.
    pub fn of(text: &'a str, file: &str, variables: &[Name], options: &TableOptions, watch: &Watch) -> Result<Self> {
        let (counting, naming): (Vec<&Name>, Vec<&Name>) =
            variables.iter().partition(|variable| position(variable).is_some());
        let keys: FxHashSet<String> = naming.into_iter().map(|variable| key(variable)).collect();
        let declared = declared_separator(text);
        let mut readings = Vec::new();
        let separators = options.separator.or(declared).map_or(SEPARATORS.to_vec(), |only| vec![only]);
        let start = (usize::from(declared.is_some()), options.header);
        for &separator in &separators {
            readings.extend(Reading::new(text, separator, start, &keys, watch)?);
        }
        if let Some(HeaderRow::Number(row)) = options.header
            && (readings.len() < separators.len() || readings.iter().any(|reading| reading.header().number != row))
        {
            return Err(Error::input(format!("{file} has no header in row {row}, which is blank")));
        }
        // What is blank at one separator is blank, or a row of such characters, at the others.
        if readings.len() < separators.len() {
            return Err(Error::input(format!("{file} is empty, and has no header")));
        }
        readings.sort_by_cached_key(|reading| Reverse(reading.rank()));
        let mut best = readings.remove(0);
        let doubts = [
            readings.iter().find_map(|other| best.rivalry(other, file)),
            best.skipped_title(file),
            best.unlikely_header(file, !counting.is_empty()).filter(|_| options.header.is_none()),
        ];
        let usual_width = usual_width(&best.rows[best.header..]);
        let header = best.rows.swap_remove(best.header);
        let mut body = Records::new(text, best.separator);
        let mut row = Record::default();
        while row.number < header.number && body.read(&mut row, watch)? {}
        Ok(Self {
            separator: best.separator,
            header,
            usual_width,
            body,
            doubts: doubts.into_iter().flatten().collect(),
        })
    }
}
