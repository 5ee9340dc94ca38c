//! The cells of a table, as they were read.

use std::path::PathBuf;

use rustc_hash::FxHashMap;
use smol_str::SmolStr;

/// The cells that the templates of a table read.
#[derive(Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Rows {
    /// Where the file was found; a data frame has none.
    pub path: Option<PathBuf>,
    /// The variable of each column.
    pub columns: Vec<SmolStr>,
    /// The number of each row, as a spreadsheet shows it.
    pub numbers: Vec<u32>,
    /// All cells, one after another, and where each ends.
    text: String,
    ends: Vec<u32>,
    /// What is odd about them, each with the variable of its column.
    pub warnings: Vec<(Option<SmolStr>, String)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Cell<'a> {
    Empty,
    Integer(i32),
    Text(&'a str),
}

impl<'a> Cell<'a> {
    pub fn of(text: &'a str) -> Self {
        let whole = match text.split_once('.') {
            Some((whole, zeros)) if !zeros.is_empty() && zeros.bytes().all(|digit| digit == b'0') => whole,
            _ => text,
        };
        // A sign or a zero in front marks a code, such as a telephone number.
        let is_code = matches!(whole.trim_start_matches('-').as_bytes(), [b'+', ..] | [b'0', _, ..]);
        match whole.parse() {
            Ok(number) if !is_code => Self::Integer(number),
            _ if text.is_empty() => Self::Empty,
            _ => Self::Text(text),
        }
    }
}

impl Rows {
    pub fn new(path: Option<PathBuf>, columns: Vec<SmolStr>) -> Self {
        Self { path, columns, ..Self::default() }
    }

    /// Adds a row, with one cell for each column.
    pub fn push<'a>(&mut self, number: u32, cells: impl Iterator<Item = &'a str>) {
        self.numbers.push(number);
        for cell in cells {
            self.text.push_str(cell);
            self.ends.push(self.text.len() as u32);
        }
    }

    pub fn len(&self) -> usize {
        self.numbers.len()
    }

    /// Whether it has the same rows under the same numbers.
    pub fn has_cells_of(&self, other: &Self) -> bool {
        (&self.numbers, &self.ends, &self.text) == (&other.numbers, &other.ends, &other.text)
    }

    /// For each row, the index of an equal one among the `earlier` rows. None of those is taken twice.
    pub fn matched_with(&self, earlier: &Self) -> Vec<Option<usize>> {
        let is_same = |&(own, other): &(usize, usize)| self.row(own).eq(earlier.row(other));
        let start = (0..self.len()).zip(0..earlier.len()).take_while(is_same).count();
        let end = (start..self.len()).rev().zip((start..earlier.len()).rev()).take_while(is_same).count();
        let mut between: FxHashMap<Vec<&str>, Vec<usize>> = FxHashMap::default();
        for index in (start..earlier.len() - end).rev() {
            between.entry(earlier.row(index).collect()).or_default().push(index);
        }
        let moved = (start..self.len() - end).map(|index| between.get_mut(&Vec::from_iter(self.row(index)))?.pop());
        (0..start).map(Some).chain(moved).chain((earlier.len() - end..earlier.len()).map(Some)).collect()
    }

    /// The cells of the row at an index.
    pub fn row(&self, index: usize) -> impl Iterator<Item = &str> + Clone {
        (index * self.columns.len()..(index + 1) * self.columns.len()).map(|cell| {
            let start = cell.checked_sub(1).map_or(0, |before| self.ends[before]);
            &self.text[start as usize..self.ends[cell] as usize]
        })
    }
}
