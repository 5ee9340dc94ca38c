//! The rows of a table in a saved knowledge base.

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::header::key;
use super::typing::typed;
use crate::common::error::{Error, Result};
use crate::common::watch::Watch;
use crate::syntax::{Cell, Column, Origin, Rows, Table};

#[derive(PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct StoredTable {
    /// The file that `:reload` reads; a relative path starts at the folder of the `.ron` file.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub path: Option<String>,
    /// CSV, with the number of each row and then a column for each variable.
    rows: String,
    /// The variables of a typed table whose columns came as numbers.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    numeric: Vec<String>,
}

/// For each variable of a table, its position among the variables whose columns are `kept`.
pub(super) fn positions_among<'a>(kept: impl Iterator<Item = &'a str>, table: &Table) -> Result<Vec<usize>> {
    let by_name: FxHashMap<&str, usize> = kept.zip(0..).collect();
    let position = |variable: &str| {
        let alike = || by_name.iter().filter(|(name, _)| key(name) == key(variable)).map(|(_, &at)| at).min();
        let found = by_name.get(variable).copied().or_else(alike);
        found.ok_or_else(|| Error::input(format!("the rows that are kept have no column `{variable}`")))
    };
    table.variables().keys().map(|variable| position(variable)).collect()
}

impl StoredTable {
    pub fn of(table: &Table) -> Self {
        let rows = &table.rows;
        let mut writer = csv::Writer::from_writer(Vec::new());
        let mut write = |record: &csv::ByteRecord| writer.write_byte_record(record).expect("rows have one length");
        let mut record: csv::ByteRecord =
            ["#"].into_iter().chain(rows.columns.iter().map(|(name, _)| &**name)).collect();
        write(&record);
        let mut digits = itoa::Buffer::new();
        for (index, &number) in rows.numbers.iter().enumerate() {
            record.clear();
            record.push_field(digits.format(number).as_bytes());
            for (_, column) in &rows.columns {
                record.push_field(match column.cell(index) {
                    Cell::Empty => b"",
                    Cell::Integer(number) => digits.format(number).as_bytes(),
                    Cell::Text(text) | Cell::Number(text) => text.as_bytes(),
                });
            }
            write(&record);
        }
        let text = writer.into_inner().ok().and_then(|bytes| String::from_utf8(bytes).ok()).expect("cells are text");
        let numeric = rows.columns.iter().filter(|(_, column)| column.is_numeric && table.is_typed());
        let numeric = numeric.map(|(name, _)| name.to_string()).collect();
        Self { path: rows.origin.path().map(|path| path.to_string_lossy().into_owned()), rows: text, numeric }
    }

    /// The rows for the variables of a table.
    pub fn open(&self, table: &Table, watch: &Watch) -> Result<Rows> {
        let damaged = |_| Error::input("its rows are no table");
        let mut reader = csv::Reader::from_reader(self.rows.as_bytes());
        let positions = positions_among(reader.headers().map_err(damaged)?.iter().map(str::trim), table)?;
        let mut columns: Vec<Column> = positions.iter().map(|_| Column::default()).collect();
        for (column, variable) in columns.iter_mut().zip(table.variables().keys()) {
            column.is_numeric = self.numeric.iter().any(|name| key(name) == key(variable));
        }
        let mut numbers = Vec::new();
        let mut record = csv::StringRecord::new();
        while reader.read_record(&mut record).map_err(damaged)? {
            watch.check()?;
            numbers.push(record[0].trim().parse().map_err(|_| Error::input("one of its rows has no number"))?);
            for (column, &position) in columns.iter_mut().zip(&positions) {
                column.push(Cell::written(record[position].trim()));
            }
        }
        let origin = self.path.as_ref().map_or_else(Origin::default, |path| Origin::File(path.into()));
        // Its doubts were told when it was first read.
        let rows = typed(Rows::new(origin, numbers, table.variables().keys(), columns), table, watch)?;
        Ok(Rows { doubts: Vec::new(), ..rows })
    }
}
