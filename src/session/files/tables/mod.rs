//! The rows of `#table` statements.
//!
//! Three readers fill `syntax::Rows`: `sheet` from text, `frame` from a data frame, and `saved` from a knowledge base.
//! `statement` chooses among them, and `editing` keeps each table with its own rows through `:edit`.
//! For `sheet`, `encoding` decodes a file, `records` splits it, and `layout` finds the separator and, by `title`, the header.
//! `header` says which column a variable names. `typing` reads it for each field, by `amounts` and `dates`, and `numerals`
//! says which numbers a bare variable misses.
//! Whatever these decide without proof becomes a `Doubt`.

mod amounts;
mod dates;
mod editing;
mod encoding;
mod frame;
mod header;
mod invitation;
mod layout;
mod numerals;
mod records;
mod saved;
mod sheet;
mod statement;
mod title;
mod typing;

pub(super) use editing::forerunners;
pub(super) use invitation::{invitation, is_table};
pub(super) use saved::StoredTable;
pub(super) use statement::{Reread, reread, with_rows_after};
pub(crate) use statement::{Supply, adding_table, columns_named, with_rows};
