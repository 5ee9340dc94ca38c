//! What a `#table` statement says of its file: the fields of its templates, and its options.

use std::fmt;

use smol_str::SmolStr;
use strum::VariantArray;

/// How a field reads its column.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumString)]
#[strum(serialize_all = "lowercase")]
pub(crate) enum FieldKind {
    Bare,
    Number,
    Date,
    Flag,
    Text,
}

/// What gives a template one term for each row.
#[derive(Clone, Copy)]
pub(crate) enum Field<'a> {
    Row,
    /// With the variable that names the column.
    Column(FieldKind, &'a str),
}

impl<'a> Field<'a> {
    /// The field that is a variable of a template.
    pub fn of(name: &'a str) -> Self {
        let Some(typed) = name.strip_prefix('#') else { return Self::Column(FieldKind::Bare, name) };
        let column = |(kind, rest): (&str, &'a str)| Some(Self::Column(kind.parse().ok()?, rest.strip_suffix(')')?));
        typed.split_once('(').and_then(column).unwrap_or(Self::Row)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum HeaderRow {
    None,
    Number(u32),
}

/// The order of day, month and year.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumString, strum::Display, VariantArray)]
#[strum(serialize_all = "lowercase")]
pub(crate) enum DateOrder {
    Dmy,
    Mdy,
    Ymd,
}

/// What is left out is found from the data.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct TableOptions {
    pub header: Option<HeaderRow>,
    pub separator: Option<u8>,
    pub encoding: Option<&'static encoding_rs::Encoding>,
    /// Cells that are gaps in every column.
    pub missing: Vec<SmolStr>,
    /// The mark before a fraction.
    pub decimal: Option<char>,
    pub dates: Option<DateOrder>,
    /// Each of them as it is written.
    pub(super) written: Vec<(&'static str, String)>,
}

impl TableOptions {
    pub fn with_decimal(&self, mark: char) -> Self {
        Self { decimal: Some(mark), ..self.clone() }
    }

    pub fn is_empty(&self) -> bool {
        self.written.is_empty()
    }
}

/// What follows the period of the statement.
impl fmt::Display for TableOptions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let each: Vec<String> = self.written.iter().map(|(name, value)| format!("{name} = {value}")).collect();
        if each.is_empty() { Ok(()) } else { write!(f, " [{}]", each.join(", ")) }
    }
}
