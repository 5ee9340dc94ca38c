//! Reads tables as spreadsheets save them.

use std::path::PathBuf;

use csv::{ReaderBuilder, StringRecord};

use crate::common::error::{Error, Result};
use crate::common::watch::Watch;
use crate::common::words::{counted, nearest};
use crate::syntax::{Cell, Name, Rows, abridge, quote};

const DELIMITERS: [u8; 3] = [b',', b';', b'\t'];
/// The rows among which the header is sought.
const TITLE_ROWS: usize = 50;
/// The columns that a message lists.
const LISTED_COLUMNS: usize = 40;

/// The text of a table, with what errors call it.
#[derive(Clone, Copy)]
pub(crate) struct Sheet<'a> {
    pub name: &'a str,
    pub text: &'a str,
}

/// A reading of the text, after its header.
struct Reading<'a> {
    sheet: Sheet<'a>,
    delimiter: u8,
    reader: csv::Reader<&'a [u8]>,
    /// The last row that was read, with its number and its text.
    record: StringRecord,
    number: u32,
    raw: &'a str,
}

/// What is compared of a variable and the name of a column.
fn key(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The columns that a variable names: by the header, or else by position, as `Column3` does.
fn named_by(variable: &str, header: &StringRecord) -> Vec<usize> {
    let wanted = key(variable);
    let by_name: Vec<usize> = (0..header.len()).filter(|&column| key(&header[column]) == wanted).collect();
    let position = wanted.strip_prefix("column").and_then(|digits| digits.parse::<usize>().ok()?.checked_sub(1));
    if by_name.is_empty() { position.filter(|&column| column < header.len()).into_iter().collect() } else { by_name }
}

/// A variable that names just this column.
fn variable_for(column: usize, header: &StringRecord) -> String {
    let capitalised = |word: &str| word[..1].to_ascii_uppercase() + &word[1..].to_ascii_lowercase();
    let words = header[column].split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let variable: String = words.map(capitalised).collect();
    let is_usable = variable.starts_with(|c: char| c.is_ascii_uppercase()) && named_by(&variable, header) == [column];
    if is_usable { variable } else { format!("Column{}", column + 1) }
}

fn is_blank(cell: &str) -> bool {
    cell.trim().is_empty()
}

impl<'a> Reading<'a> {
    fn new(sheet: Sheet<'a>, delimiter: u8) -> Self {
        let reader = ReaderBuilder::new()
            .delimiter(delimiter)
            .has_headers(false)
            .flexible(true)
            .from_reader(sheet.text.as_bytes());
        Self { sheet, delimiter, reader, record: StringRecord::new(), number: 0, raw: "" }
    }

    /// Goes to the next row that has a cell, if there is one.
    fn advance(&mut self) -> bool {
        loop {
            let start = self.reader.position().byte() as usize;
            if !self.reader.read_record(&mut self.record).unwrap_or(false) {
                return false;
            }
            let read = &self.sheet.text[start..self.reader.position().byte() as usize];
            self.raw = read.trim_start_matches('\n');
            self.number += 1 + (read.len() - self.raw.len()) as u32;
            if !self.record.iter().all(is_blank) {
                return true;
            }
        }
    }

    fn error(&self, message: &str) -> Error {
        Error::input(format!("{}, row {}: {message}", self.sheet.name, self.number))
    }

    /// Refuses a quote that the reader would let swallow the rows after it.
    fn check_quotes(&self) -> Result<()> {
        let delimiter = char::from(self.delimiter);
        let mut rest = if self.raw.contains('"') { self.raw } else { "" };
        while !rest.is_empty() {
            if let Some(mut inside) = rest.strip_prefix('"') {
                let after = loop {
                    match inside.split_once('"') {
                        Some((_, after)) if after.starts_with('"') => inside = &after[1..],
                        closed => break closed.map(|(_, after)| after.trim_start_matches(' ')),
                    }
                };
                rest = after.filter(|after| after.is_empty() || after.starts_with([delimiter, '\n'])).ok_or_else(
                    || {
                        self.error(&format!(
                            "the cell `{}` opens a quote, and does not end with one",
                            abridge(rest.lines().next().unwrap_or_default())
                        ))
                        .with_hint("inside quotes, a quote is written twice")
                    },
                )?;
            }
            rest = rest.split_once(delimiter).map_or("", |(_, next)| next);
        }
        Ok(())
    }
}

impl<'a> Sheet<'a> {
    /// A reading that stands on the header: the first row with the most of some variables, and then with the most cells.
    fn header(self, variables: &[Name]) -> Result<Reading<'a>> {
        if self.text.contains('\0') || self.text.starts_with("PK\u{3}") {
            return Err(Error::input(format!("{} is no text file", self.name)).with_hint("save the sheet as CSV"));
        }
        let mut best: Option<((usize, usize), u8, u32)> = None;
        for delimiter in DELIMITERS {
            let mut reading = Reading::new(self, delimiter);
            for _ in 0..TITLE_ROWS {
                if !reading.advance() {
                    break;
                }
                let keys: Vec<String> = reading.record.iter().map(key).collect();
                let found = variables.iter().filter(|variable| keys.contains(&key(variable))).count();
                let rank = (found, reading.record.iter().filter(|cell| !is_blank(cell)).count());
                if best.is_none_or(|(best, ..)| rank > best) {
                    best = Some((rank, delimiter, reading.number));
                }
                if found == variables.len() && found > 0 {
                    break;
                }
            }
        }
        let (_, delimiter, number) =
            best.ok_or_else(|| Error::input(format!("{} is empty, and has no header", self.name)))?;
        let mut reading = Reading::new(self, delimiter);
        while reading.number < number && reading.advance() {}
        reading.check_quotes().map(|()| reading)
    }

    /// The cells of the columns that some variables name. `misnamed` places an error on a variable.
    pub fn rows(
        self,
        variables: Vec<Name>,
        path: Option<PathBuf>,
        misnamed: impl Fn(&Name, Error) -> Error,
        watch: &Watch,
    ) -> Result<Rows> {
        let mut reading = self.header(&variables)?;
        let header = reading.record.clone();
        let column = |variable: &Name| self.column(variable, &header).map_err(|error| misnamed(variable, error));
        let columns: Vec<usize> = variables.iter().map(column).collect::<Result<_>>()?;
        let mut rows = Rows::new(path, variables);
        let mut short = None;
        while reading.advance() {
            watch.check()?;
            reading.check_quotes()?;
            let record = &reading.record;
            if !record.iter().skip(header.len()).all(is_blank) {
                let message = format!("it has {}, and the header {}", counted(record.len(), "cell"), header.len());
                return Err(reading.error(&message).with_hint(format!(
                    "a cell that holds {:?} needs quotes around it",
                    char::from(reading.delimiter)
                )));
            }
            if columns.iter().any(|&column| column >= record.len()) {
                short.get_or_insert(reading.number);
            }
            rows.push(reading.number, columns.iter().map(|&column| record.get(column).unwrap_or_default().trim()));
        }
        let shortness = short
            .map(|number| format!("{}, row {number}: it ends early, and its last cells count as empty", self.name));
        rows.warnings = shortness.map(|message| (None, message)).into_iter().chain(self.oddities(&rows)).collect();
        Ok(rows)
    }

    fn column(self, variable: &str, header: &StringRecord) -> Result<usize> {
        let variables = || (0..header.len()).map(|column| variable_for(column, header)).collect::<Vec<_>>();
        match named_by(variable, header)[..] {
            [only] => Ok(only),
            [] => {
                let variables = variables();
                let meant = nearest(variable, variables.iter().map(String::as_str));
                let meant = meant.map(|meant| format!("did you mean `{meant}`? ")).unwrap_or_default();
                Err(Error::input(format!("{} has no column `{variable}`", self.name))
                    .with_hint(format!("{meant}its columns are {}", listed(header))))
            }
            [first, second, ..] => Err(Error::input(format!("{} has more than one column `{variable}`", self.name))
                .with_hint(format!("name one by its position: `Column{}` or `Column{}`", first + 1, second + 1))),
        }
    }

    /// A warning for each column whose numbers do not all become integers.
    fn oddities(self, rows: &Rows) -> Vec<(Option<Name>, String)> {
        let is_numeral = |text: &str| {
            let digits = text.strip_prefix('-').unwrap_or(text);
            let (whole, fraction) = digits.split_once(['.', ',']).unwrap_or((digits, "0"));
            let is_code = whole.len() > 1 && whole.starts_with('0');
            !is_code
                && !fraction.is_empty()
                && whole.bytes().chain(fraction.bytes()).all(|digit| digit.is_ascii_digit())
                && !digits.is_empty()
        };
        let mut has_integer = vec![false; rows.columns.len()];
        let mut first_text = vec![None; rows.columns.len()];
        let mut first_numeral = vec![None; rows.columns.len()];
        for (index, number) in rows.numbers.iter().enumerate() {
            for (column, cell) in rows.row(index).enumerate() {
                match Cell::of(cell) {
                    Cell::Empty => {}
                    Cell::Integer(_) => has_integer[column] = true,
                    Cell::Text(text) if is_numeral(text) => _ = first_numeral[column].get_or_insert((number, text)),
                    Cell::Text(text) => _ = first_text[column].get_or_insert((number, text)),
                }
            }
        }
        let oddity = |(column, variable): (usize, &Name)| {
            let mixed =
                first_text[column].filter(|_| has_integer[column]).map(|first| (first, "the column also has integers"));
            let numeral =
                first_numeral[column].map(|first| (first, "only whole numbers of up to 32 bits are integers"));
            let ((number, text), why) = mixed.into_iter().chain(numeral).min()?;
            Some((
                Some(variable.clone()),
                format!("{}, row {number}: `{}` under {variable} is a string; {why}", self.name, abridge(text)),
            ))
        };
        rows.columns.iter().enumerate().filter_map(oddity).collect()
    }

    /// What to say when a table is loaded like a program: its columns, and a statement to start from.
    pub fn invitation(self) -> Error {
        let header = match self.header(&[]) {
            Ok(reading) => reading.record,
            Err(error) => return error,
        };
        let named = (0..header.len()).filter(|&column| !is_blank(&header[column])).take(LISTED_COLUMNS);
        let variables: Vec<String> = named.map(|column| variable_for(column, &header)).collect();
        let predicate = |variable: &str| match variable[..1].to_ascii_lowercase() + &variable[1..] {
            keyword if keyword == "not" => "not_".to_owned(),
            name => name,
        };
        let first = &variables[0];
        let mut statement = "#table ".to_owned();
        quote(self.name, &mut statement);
        statement += &format!(" : row({first})");
        for variable in &variables[1..] {
            statement += &format!(", {}({first},{variable})", predicate(variable));
        }
        Error::input(format!("{} is a table, with the columns {}", self.name, listed(&header)))
            .with_hint(format!("say which facts each row gives, as in\n{statement}."))
    }
}

/// The names of the columns, each with its variable where that is not plain to see.
fn listed(header: &StringRecord) -> String {
    let describe = |column: usize| {
        let name = abridge(&header[column].trim().replace('\n', " "));
        let variable = variable_for(column, header);
        if key(&variable) == key(&header[column]) { name } else { format!("{name} (as {variable})") }
    };
    let columns: Vec<usize> = (0..header.len()).filter(|&column| !is_blank(&header[column])).collect();
    let more = if columns.len() > LISTED_COLUMNS { ", …" } else { "" };
    columns.into_iter().take(LISTED_COLUMNS).map(describe).collect::<Vec<_>>().join(", ") + more
}
