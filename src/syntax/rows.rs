//! What a table holds: its origin, and a column of cells for each variable. Files, saved knowledge bases and data
//! frames all fill this form. A cell loses nothing in it; the template decides which term it gives.

use std::borrow::Cow;
use std::hash::{BuildHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use hashbrown::HashTable;
use jiff::civil::Date;
use rustc_hash::{FxBuildHasher, FxHasher};
use smol_str::SmolStr;

use crate::common::decimal::{self, Decimal};
use crate::common::error::{Error, Result};
use crate::common::watch::Watch;

/// A cell of a table.
///
/// ```
/// use worldviews::Cell;
///
/// let ages = [Cell::Integer(58), Cell::Empty, Cell::Text("unborn")];
/// worldviews::KnowledgeBase::new().add_frame("staff", "age(Age)", &[("age", &ages)])?;
/// # Ok::<(), worldviews::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Cell<'a> {
    /// A gap, which gives no fact.
    Empty,
    /// An integer.
    Integer(i32),
    /// A text, which is read as in a file: `58.0` gives an integer.
    Text(&'a str),
    /// A number as programs print it, such as `1.250` or `1e-05`. It is read like a text, but its point is a decimal one.
    Number(&'a str),
}

impl<'a> Cell<'a> {
    /// The cell with this text. It is an integer only if that prints as the same text.
    pub(crate) fn written(text: &'a str) -> Self {
        match text.as_bytes() {
            [] => Self::Empty,
            [b'0'] | [b'1'..=b'9', ..] | [b'-', b'1'..=b'9', ..] => {
                text.parse().map_or(Self::Text(text), Self::Integer)
            }
            _ => Self::Text(text),
        }
    }

    pub(crate) fn text(self) -> Cow<'a, str> {
        match self {
            Self::Empty => "".into(),
            Self::Integer(number) => number.to_string().into(),
            Self::Text(text) | Self::Number(text) => text.into(),
        }
    }

    /// What a bare variable makes of it. A `+` or a zero in front marks a code, such as a telephone number.
    pub(crate) fn bare(self) -> Self {
        let Self::Text(text) = self else { return self };
        let whole = match text.trim_end_matches('0') {
            shorter if shorter.len() < text.len() => shorter.strip_suffix('.').unwrap_or(text),
            _ => return self,
        };
        match Self::written(whole) {
            Self::Integer(number) => Self::Integer(number),
            _ if whole == "-0" => Self::Integer(0),
            _ => self,
        }
    }
}

/// Where rows come from. This tells tables apart, as several may have one name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    File(PathBuf),
    /// What cannot be read again, such as a data frame or a pipe. Each has its own number.
    Memory(u64),
}

impl Default for Origin {
    /// One that equals no other.
    fn default() -> Self {
        static COUNT: AtomicU64 = AtomicU64::new(0);
        Self::Memory(COUNT.fetch_add(1, Relaxed))
    }
}

impl Origin {
    pub fn path(&self) -> Option<&Path> {
        if let Self::File(path) = self { Some(path) } else { None }
    }
}

/// A cell as its column keeps it: a text by its index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Slot {
    Empty,
    Integer(i32),
    Text(u32),
}

#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Column {
    /// A hash of all cells.
    digest: u64,
    slots: Vec<Slot>,
    /// The texts, one after another, and where each ends.
    texts: String,
    ends: Vec<usize>,
    /// Whether it came as numbers, whose point is thus a decimal one.
    pub is_numeric: bool,
}

impl Column {
    pub fn push(&mut self, cell: Cell) {
        self.digest = FxBuildHasher.hash_one((self.digest, cell));
        self.slots.push(match cell {
            Cell::Empty => Slot::Empty,
            Cell::Integer(number) => Slot::Integer(number),
            Cell::Text(text) | Cell::Number(text) => {
                self.texts.push_str(text);
                self.ends.push(self.texts.len());
                Slot::Text(self.ends.len() as u32 - 1)
            }
        });
    }

    pub fn cell(&self, row: usize) -> Cell<'_> {
        match self.slots[row] {
            Slot::Empty => Cell::Empty,
            Slot::Integer(number) => Cell::Integer(number),
            Slot::Text(index) => {
                let start = index.checked_sub(1).map_or(0, |before| self.ends[before as usize]);
                Cell::Text(&self.texts[start..self.ends[index as usize]])
            }
        }
    }
}

/// The term that a field gives for a row.
#[derive(PartialEq, Eq, Hash)]
pub(crate) enum Datum<'a> {
    Integer(i32),
    Number(Decimal),
    Date(Date),
    Flag(bool),
    Text(Cow<'a, str>),
}

/// The terms of a field.
#[derive(Debug)]
pub(crate) enum Typed {
    Row,
    Bare(Arc<Column>),
    Text(Arc<Column>),
    Numbers(Vec<Option<Decimal>>),
    Dates(Vec<Option<Date>>),
    Flags(Vec<Option<bool>>),
}

impl Typed {
    /// `None` for a gap.
    pub fn datum(&self, row: usize) -> Option<Datum<'_>> {
        match self {
            Self::Row => Some(Datum::Number((row + 1).into())),
            Self::Bare(column) => match column.cell(row).bare() {
                Cell::Empty => None,
                Cell::Integer(number) => Some(Datum::Integer(number)),
                cell => Some(Datum::Text(cell.text())),
            },
            Self::Text(column) => Some(column.cell(row).text()).filter(|text| !text.is_empty()).map(Datum::Text),
            Self::Numbers(numbers) => numbers[row].map(Datum::Number),
            Self::Dates(dates) => dates[row].map(Datum::Date),
            Self::Flags(flags) => flags[row].map(Datum::Flag),
        }
    }
}

/// Something that may have been misread. It is told as a warning.
#[derive(Debug)]
pub(crate) struct Doubt {
    /// The variable whose column it is about.
    pub variable: Option<SmolStr>,
    pub warning: Error,
}

impl From<Error> for Doubt {
    fn from(warning: Error) -> Self {
        Self { variable: None, warning }
    }
}

/// The cells that the templates of a table read.
#[derive(Debug, Default)]
pub(crate) struct Rows {
    pub origin: Origin,
    /// The number of each row, as a spreadsheet shows it.
    pub numbers: Vec<u32>,
    /// Each variable with its column, in the order of `Table::variables`.
    pub columns: Vec<(SmolStr, Arc<Column>)>,
    /// What each field makes of its column, in the order of `Table::fields`.
    pub fields: Vec<Typed>,
    pub doubts: Vec<Doubt>,
}

/// Of what a saved knowledge base keeps.
impl Hash for Rows {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.origin.path(), &self.numbers).hash(state);
        for (_, column) in &self.columns {
            column.digest.hash(state);
        }
    }
}

impl Rows {
    pub fn new<'a>(
        origin: Origin,
        numbers: Vec<u32>,
        variables: impl IntoIterator<Item = &'a SmolStr>,
        columns: Vec<impl Into<Arc<Column>>>,
    ) -> Self {
        let columns: Vec<(_, Arc<Column>)> =
            variables.into_iter().cloned().zip(columns.into_iter().map(Into::into)).collect();
        debug_assert!(columns.iter().all(|(_, column)| column.slots.len() == numbers.len()));
        Self { origin, numbers, columns, fields: Vec::new(), doubts: Vec::new() }
    }

    pub fn len(&self) -> usize {
        self.numbers.len()
    }

    /// What its fields give for the row at an index.
    pub fn row(&self, index: usize) -> impl Iterator<Item = Option<Datum<'_>>> {
        self.fields.iter().map(move |field| field.datum(index))
    }

    /// Whether it gives a number that is no integer of 32 bits.
    pub fn has_decimal(&self) -> bool {
        let is_decimal = |&number: &Decimal| decimal::integer(number).is_none();
        self.fields.iter().any(|field| matches!(field, Typed::Numbers(all) if all.iter().flatten().any(is_decimal)))
    }

    /// Whether it has the same rows under the same numbers.
    pub fn has_cells_of(&self, other: &Self) -> bool {
        (&self.numbers, &self.columns) == (&other.numbers, &other.columns)
    }

    /// For each row, the index of an equal one among the `earlier` rows. None of those is taken twice.
    pub fn matched_with(&self, earlier: &Self, watch: &Watch) -> Result<Vec<Option<usize>>> {
        let is_same = |own: usize, other: usize| self.row(own).eq(earlier.row(other));
        let shorter = self.len().min(earlier.len());
        let (mut start, mut end) = (0, 0);
        while start < shorter && is_same(start, start) {
            watch.check()?;
            start += 1;
        }
        while start + end < shorter && is_same(self.len() - 1 - end, earlier.len() - 1 - end) {
            watch.check()?;
            end += 1;
        }

        // Between those, equal earlier rows form a chain: its hash, its first row, and the first that is not taken.
        let mut chains = HashTable::<(u64, usize, Option<usize>)>::with_capacity(earlier.len() - end - start);
        let mut next = vec![None; earlier.len() - end - start];
        for index in (start..earlier.len() - end).rev() {
            watch.check()?;
            let hash = earlier.hash_of(index);
            let is_own = |chain: &(u64, usize, _)| chain.0 == hash && earlier.row(chain.1).eq(earlier.row(index));
            let chain = chains.entry(hash, is_own, |chain| chain.0).or_insert((hash, index, None)).into_mut();
            next[index - start] = chain.2.replace(index);
        }
        let mut take = |index: usize| {
            let hash = self.hash_of(index);
            let chain = chains.find_mut(hash, |chain| chain.0 == hash && is_same(index, chain.1))?;
            let free = chain.2?;
            chain.2 = next[free - start];
            Some(free)
        };
        let mut matched: Vec<Option<usize>> = (0..start).map(Some).collect();
        for index in start..self.len() - end {
            watch.check()?;
            matched.push(take(index));
        }
        matched.extend((earlier.len() - end..earlier.len()).map(Some));
        Ok(matched)
    }

    fn hash_of(&self, index: usize) -> u64 {
        let mut hasher = FxHasher::default();
        for cell in self.row(index) {
            cell.hash(&mut hasher);
        }
        hasher.finish()
    }
}
