//! Takes the rows of a table from a data frame. There is no separator, header or encoding to find.

use super::header::Header;
use super::typing::typed;
use crate::common::error::{Error, Result};
use crate::common::watch::Watch;
use crate::common::words::counted;
use crate::syntax::{Cell, Column, Origin, Rows, Source, Table};

/// Columns with their names.
pub(crate) type Frame<'a> = &'a [(&'a str, &'a [Cell<'a>])];

/// Rows are numbered as in the frame's CSV, whose first row is the header.
const FIRST_ROW: u32 = 2;

pub(super) fn rows(frame: Frame, table: &Table, source: &Source, watch: &Watch) -> Result<Rows> {
    let positions = Header::new(frame.iter().map(|(name, _)| *name)).columns_of(table, source)?;
    let (first, length) = (frame[positions[0]].0, frame[positions[0]].1.len());
    let mut columns = Vec::new();
    for (name, cells) in positions.into_iter().map(|position| frame[position]) {
        if cells.len() != length {
            let own = counted(cells.len(), "cell");
            return Err(Error::input(format!("{}: the column `{name}` has {own}, and `{first}` {length}", table.file)));
        }
        let mut column = Column::default();
        for (&cell, number) in cells.iter().zip(FIRST_ROW..) {
            watch.check()?;
            match cell {
                Cell::Empty | Cell::Integer(_) => column.push(cell),
                Cell::Text(text) | Cell::Number(text) if text.contains('\0') => {
                    let message = format!("{}, row {number}: the cell under `{name}` has a null character", table.file);
                    return Err(Error::input(message));
                }
                Cell::Number(text) if !text.contains('\r') => {
                    column.is_numeric = true;
                    column.push(Cell::written(text.trim()));
                }
                // A string cannot hold a carriage return.
                Cell::Text(text) | Cell::Number(text) if text.contains('\r') => {
                    column.push(Cell::written(Source::typed(text).text.trim()))
                }
                Cell::Text(text) | Cell::Number(text) => column.push(Cell::written(text.trim())),
            }
        }
        columns.push(column);
    }
    let numbers = (FIRST_ROW..).take(length).collect();
    typed(Rows::new(Origin::default(), numbers, table.variables().keys(), columns), table, watch)
}
