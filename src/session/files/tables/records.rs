//! Splits a text into rows and cells, by RFC 4180. The `csv` crate would neither take a quote after a space, nor tell
//! of one that is left open.

use std::borrow::Cow;

use crate::common::error::Result;
use crate::common::watch::Watch;

/// The cells between two checks of the watch, within one row.
const STRIDE: usize = 4096;

/// A row that is not blank.
#[derive(Default)]
pub(super) struct Record<'a> {
    /// As a spreadsheet shows it: blank rows count, and line breaks in a cell do not.
    pub number: u32,
    /// Without their quotes, and without space around them.
    pub cells: Vec<Cow<'a, str>>,
    /// The first cell that starts with a quote and does not end with one. It is taken as it stands. This is the
    /// text from there on.
    pub open_quote: Option<&'a str>,
    pub follows_blank: bool,
}

impl Record<'_> {
    pub fn width(&self) -> usize {
        self.cells.len()
    }

    /// Its width without the empty cells at its end.
    pub fn extent(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }

    pub fn filled(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(|cell| &**cell).filter(|cell| !cell.is_empty())
    }

    /// Empty beyond the end of the row.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| cell)
    }

    /// Whether it has a cell for each name of a header, and none beyond that header.
    pub fn fits(&self, header: &Record) -> bool {
        self.open_quote.is_none() && self.width() >= header.extent() && self.extent() <= header.width()
    }
}

#[derive(Clone)]
pub(super) struct Records<'a> {
    rest: &'a str,
    /// An ASCII character.
    separator: u8,
    number: u32,
}

impl<'a> Records<'a> {
    pub fn new(text: &'a str, separator: u8) -> Self {
        Self { rest: text, separator, number: 0 }
    }

    /// Reads the next row that is not blank, if there is one.
    pub fn read(&mut self, record: &mut Record<'a>, watch: &Watch) -> Result<bool> {
        let previous = self.number;
        while !self.rest.is_empty() {
            self.number += 1;
            record.cells.clear();
            record.open_quote = None;
            loop {
                if record.width().is_multiple_of(STRIDE) {
                    watch.check()?;
                }
                let cell = self.quoted().unwrap_or_else(|| {
                    if self.rest.starts_with('"') {
                        record.open_quote.get_or_insert(self.rest);
                    }
                    self.plain()
                });
                record.cells.push(cell);
                if !self.has_further_cell() {
                    break;
                }
            }
            if record.extent() > 0 {
                record.number = self.number;
                record.follows_blank = self.number > previous + 1;
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn is_end(&self, byte: u8) -> bool {
        byte == self.separator || byte == b'\n' || byte == b'\r'
    }

    fn after_space(&self, text: &'a str) -> &'a str {
        &text[text.bytes().take_while(|&byte| matches!(byte, b' ' | b'\t') && byte != self.separator).count()..]
    }

    fn plain(&mut self) -> Cow<'a, str> {
        let length = self.rest.bytes().position(|byte| self.is_end(byte)).unwrap_or(self.rest.len());
        let (cell, rest) = self.rest.split_at(length);
        self.rest = rest;
        Cow::Borrowed(cell.trim())
    }

    /// Takes a cell that is all in quotes, if one comes next.
    fn quoted(&mut self) -> Option<Cow<'a, str>> {
        let inside = self.after_space(self.rest).strip_prefix('"')?;
        let mut length = inside.find('"')?;
        while inside[length + 1..].starts_with('"') {
            length += 2 + inside[length + 2..].find('"')?;
        }
        let rest = self.after_space(&inside[length + 1..]);
        if rest.bytes().next().is_some_and(|byte| !self.is_end(byte)) {
            return None;
        }
        self.rest = rest;
        let cell = inside[..length].trim();
        Some(if cell.bytes().any(|byte| matches!(byte, b'"' | b'\r')) {
            Cow::Owned(cell.replace("\"\"", "\"").replace("\r\n", "\n").replace('\r', "\n"))
        } else {
            Cow::Borrowed(cell)
        })
    }

    /// Passes what ends a cell, and tells whether its row goes on.
    fn has_further_cell(&mut self) -> bool {
        let (length, goes_on) = match self.rest.as_bytes() {
            [] => (0, false),
            [b'\r', b'\n', ..] => (2, false),
            [end, ..] => (1, *end == self.separator),
        };
        self.rest = &self.rest[length..];
        goes_on
    }
}
