//! The names of a table's columns, and the variables that stand for them.

use rustc_hash::FxHashMap;

use crate::common::error::{Error, Result};
use crate::common::words::nearest;
use crate::syntax::{Source, Table, abridge};

/// The columns that a message lists.
const LISTED: usize = 40;

/// What is compared of a variable and the name of a column.
pub(super) fn key(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The index of the column that a variable such as `Column3` stands for.
pub(super) fn position(variable: &str) -> Option<usize> {
    key(variable).strip_prefix("column")?.parse::<usize>().ok()?.checked_sub(1)
}

pub(super) struct Header<'a> {
    names: Vec<&'a str>,
    by_key: FxHashMap<String, Vec<usize>>,
}

impl<'a> Header<'a> {
    pub fn new(names: impl IntoIterator<Item = &'a str>) -> Self {
        let names: Vec<&str> = names.into_iter().map(str::trim).collect();
        let mut by_key = FxHashMap::<_, Vec<_>>::default();
        for (column, name) in names.iter().enumerate() {
            by_key.entry(key(name)).or_default().push(column);
        }
        Self { names, by_key }
    }

    /// The column of each variable of a table. An error points into the `source` of the statement.
    pub fn columns_of(&self, table: &Table, source: &Source) -> Result<Vec<usize>> {
        let variables = table.variables().into_iter();
        variables
            .map(|(name, span)| self.column(&name, &table.file).map_err(|error| error.at(source.place(span))))
            .collect()
    }

    fn column(&self, variable: &str, file: &str) -> Result<usize> {
        if let Some([first, second, ..]) = self.by_key.get(&key(variable)).map(Vec::as_slice) {
            return Err(Error::input(format!("{file} has more than one column `{variable}`")).with_hint(format!(
                "name one by its position: `Column{}` or `Column{}`",
                first + 1,
                second + 1
            )));
        }
        let by_name = self.by_key.get(&key(variable)).map(|columns| columns[0]);
        by_name.or(position(variable).filter(|&column| column < self.names.len())).ok_or_else(|| {
            let variables: Vec<String> = (0..self.names.len()).map(|column| self.variable_for(column)).collect();
            let meant = nearest(variable, variables.iter().map(String::as_str));
            let meant = meant.map(|meant| format!("did you mean `{meant}`? ")).unwrap_or_default();
            Error::input(format!("{file} has no column `{variable}`"))
                .with_hint(format!("{meant}its columns are {}", self.listed()))
        })
    }

    /// A variable that names just this column.
    fn variable_for(&self, column: usize) -> String {
        let capitalised = |word: &str| word[..1].to_ascii_uppercase() + &word[1..].to_ascii_lowercase();
        let words = self.names[column].split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
        let variable: String = words.map(capitalised).collect();
        let is_usable = variable.starts_with(|c: char| c.is_ascii_uppercase())
            && self.by_key.get(&key(&variable)).is_some_and(|columns| *columns == [column]);
        if is_usable { variable } else { format!("Column{}", column + 1) }
    }

    /// The columns that have a name, and the first one, in which pandas and R write the names of the rows.
    fn shown(&self) -> impl Iterator<Item = usize> {
        (0..self.names.len()).filter(|&column| column == 0 || !self.names[column].is_empty())
    }

    /// The columns that are listed, with their variables.
    pub fn variables(&self) -> Vec<(usize, String)> {
        self.shown().take(LISTED).map(|column| (column, self.variable_for(column))).collect()
    }

    /// The names of the columns, each with its variable where that is not plain to see.
    pub fn listed(&self) -> String {
        let describe = |column: usize| {
            let variable = self.variable_for(column);
            match abridge(&self.names[column].replace('\n', " ")) {
                name if name.is_empty() => format!("one without a name (as {variable})"),
                name if key(&variable) == key(self.names[column]) => name,
                name => format!("{name} (as {variable})"),
            }
        };
        let more = if self.shown().count() > LISTED { ", …" } else { "" };
        self.shown().take(LISTED).map(describe).collect::<Vec<_>>().join(", ") + more
    }
}
