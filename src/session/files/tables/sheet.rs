//! Reads the rows of a table from a text, as spreadsheets and programs save it.

use super::encoding::Guess;
use super::header::Header;
use super::layout::Layout;
use super::records::Record;
use super::typing::typed;
use crate::common::error::{Error, Result};
use crate::common::watch::Watch;
use crate::common::words::counted;
use crate::syntax::{Cell, Column, Doubt, Name, Origin, Rows, Source, Table, TableOptions, abridge};

#[derive(Clone, Copy)]
pub(super) struct Sheet<'a> {
    /// What messages call it.
    pub name: &'a str,
    pub text: &'a str,
    pub guess: Option<Guess>,
}

/// The first row of each kind that is read, and may be misread.
#[derive(Default)]
struct OddRows {
    short: Option<Error>,
    long: Option<Error>,
    repeated: Option<Error>,
    foreign: Option<Error>,
}

impl<'a> Sheet<'a> {
    pub fn layout(self, variables: &[Name], options: &TableOptions, watch: &Watch) -> Result<Layout<'a>> {
        if self.text.contains('\0') || self.text.starts_with("PK\u{3}") {
            return Err(Error::input(format!("{} is no text file", self.name)).with_hint("save the sheet as CSV"));
        }
        let text = self.text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
        let layout = Layout::of(text, self.name, variables, options, watch)?;
        self.check_quotes(&layout.header).map(|()| layout)
    }

    /// The columns that the variables of a table name. An error about one points into the `source` of the statement.
    pub fn rows(self, origin: Origin, table: &Table, source: &Source, watch: &Watch) -> Result<Rows> {
        let variables: Vec<Name> = table.variables().into_keys().collect();
        let mut layout = self.layout(&variables, &table.options, watch)?;
        let positions = Header::new(layout.header.cells.iter().map(|name| &**name)).columns_of(table, source)?;
        let mut columns: Vec<Column> = positions.iter().map(|_| Column::default()).collect();
        let mut numbers = Vec::new();
        let mut odd = OddRows::default();
        let mut row = Record::default();
        while layout.body.read(&mut row, watch)? {
            self.check(&row, &layout, &mut odd)?;
            numbers.push(row.number);
            for (column, &position) in columns.iter_mut().zip(&positions) {
                column.push(Cell::written(row.cell(position)));
            }
            if let Some(guess) = self.guess
                && odd.foreign.is_none()
            {
                odd.foreign =
                    positions.iter().find_map(|&position| guess.doubt(self.name, row.number, row.cell(position)));
            }
        }
        let odd = [odd.foreign, odd.short, odd.long, odd.repeated].into_iter().flatten();
        let doubts = layout.doubts.into_iter().chain(odd).map(Doubt::from).collect();
        typed(Rows { doubts, ..Rows::new(origin, numbers, &variables, columns) }, table, watch)
    }

    fn about(self, row: &Record, message: &str) -> Error {
        Error::input(format!("{}, row {}: {message}", self.name, row.number))
    }

    /// Refuses a quote that other readers would let swallow the rows after it.
    fn check_quotes(self, row: &Record) -> Result<()> {
        let Some(rest) = row.open_quote else { return Ok(()) };
        let line = rest.split(['\n', '\r']).next().unwrap_or(rest);
        let message = format!("the cell `{}` opens a quote, and does not end with one", abridge(line));
        Err(self.about(row, &message).with_hint("inside quotes, a quote is written twice"))
    }

    /// Refuses a row that would lose a cell, and notes one that is odd.
    fn check(self, row: &Record, layout: &Layout, odd: &mut OddRows) -> Result<()> {
        self.check_quotes(row)?;
        let header = &layout.header;
        let too_long = |others: String| {
            self.about(row, &format!("it has {}, and {others}", counted(row.width(), "cell")))
                .with_hint(format!("a cell that holds {:?} needs quotes around it", char::from(layout.separator)))
        };
        if row.extent() > header.width() {
            return Err(too_long(format!("the header {}", header.width())));
        }
        // Its further cells are empty, or under no name. But the cells before them may have been pushed along.
        let expected = layout.usual_width.max(header.extent());
        if row.width() > expected {
            odd.long.get_or_insert_with(|| too_long(format!("most rows {expected}")));
        } else if row.width() < header.extent() {
            odd.short.get_or_insert_with(|| self.about(row, "it ends early, and its last cells count as empty"));
        } else if header.width() > 1 && row.cells == header.cells {
            odd.repeated.get_or_insert_with(|| self.about(row, "it repeats the header, and is read as data"));
        }
        Ok(())
    }
}
