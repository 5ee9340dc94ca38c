//! `#table`: the facts that each row of a table gives.

use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::builder::Builder;
use super::lexer::quote;
use super::print::Printer;
use super::source::Span;
use super::tree::{Form, Formula, Name, Term};
use crate::common::error::Result;

#[derive(Clone, Debug)]
pub(crate) struct Table {
    /// The name of the file, as it is written, and where that stands.
    pub file: String,
    pub span: Span,
    /// Atoms whose variables name columns.
    pub templates: Vec<Formula>,
    /// Empty until the file has been read.
    pub rows: Arc<Rows>,
}

/// Statements are equal if they say the same, whatever the file holds.
impl PartialEq for Table {
    fn eq(&self, other: &Self) -> bool {
        (&self.file, &self.templates) == (&other.file, &other.templates)
    }
}

/// The cells that the templates of a table read.
#[derive(Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Rows {
    /// Where the file was found; a data frame has none.
    pub path: Option<PathBuf>,
    /// The variable of each column.
    pub columns: Vec<Name>,
    /// The number of each row, as a spreadsheet shows it.
    pub numbers: Vec<u32>,
    /// All cells, one after another, and where each ends.
    text: String,
    ends: Vec<u32>,
    /// What is odd about them, each with the variable of its column.
    pub warnings: Vec<(Option<Name>, String)>,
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
    pub fn new(path: Option<PathBuf>, columns: Vec<Name>) -> Self {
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

impl Table {
    pub(super) fn new(builder: &Builder, file: String, span: Span, templates: Vec<Formula>) -> Result<Self> {
        let example = "for example, `#table \"staff.csv\" : person(Id), dept(Id,Dept).`";
        for template in &templates {
            let mut is_plain = matches!(template.form, Form::Atom { term: Term::Function(..), .. });
            template.walk_terms(&mut |term| {
                term.walk(&mut |term| match term {
                    Term::Variable(name, _) => is_plain &= name != "_",
                    Term::Number(_) | Term::String(_) | Term::Function(..) => {}
                    Term::Infimum | Term::Supremum | Term::Pool(_) | Term::Unary(..) | Term::Chain(..) => {
                        is_plain = false
                    }
                })
            });
            if !is_plain {
                let message = "a table gives atoms whose arguments are constants, or variables that name columns";
                return Err(builder.error(template.span, message, example));
            }
        }
        let table = Self { file, span, templates, rows: Arc::default() };
        if table.variables().is_empty() {
            let all = table.templates[0].span.to(table.templates[table.templates.len() - 1].span);
            return Err(builder.error(all, "no variable here names a column", example));
        }
        Ok(table)
    }

    /// Each variable once, with its first place.
    pub fn variables(&self) -> Vec<(Name, Span)> {
        let mut variables: Vec<(Name, Span)> = Vec::new();
        let mut note = |term: &Term| match term {
            Term::Variable(name, span) if variables.iter().all(|known| known.0 != *name) => {
                variables.push((name.clone(), *span))
            }
            _ => {}
        };
        for template in &self.templates {
            template.walk_terms(&mut |term| term.walk(&mut note));
        }
        variables
    }

    /// Its facts as the text of a program, with a line for each row.
    pub fn facts(&self) -> String {
        let mut text = String::new();
        for index in 0..self.rows.len() {
            let mut bindings = Vec::new();
            for (name, cell) in self.rows.columns.iter().zip(self.rows.row(index)) {
                let mut value = String::new();
                match Cell::of(cell) {
                    Cell::Empty => continue,
                    Cell::Integer(number) => value = number.to_string(),
                    Cell::Text(cell) => quote(cell, &mut value),
                }
                bindings.push((name.clone(), value));
            }
            let is_whole = |template: &&Formula| {
                let mut is_whole = true;
                template.walk_terms(&mut |term| {
                    term.walk(&mut |term| {
                        is_whole &=
                            !matches!(term, Term::Variable(name, _) if bindings.iter().all(|bound| bound.0 != *name))
                    })
                });
                is_whole
            };
            let facts =
                self.templates.iter().filter(is_whole).map(|template| Printer::formula(template, &bindings) + ".");
            text += &facts.collect::<Vec<_>>().join(" ");
            text.push('\n');
        }
        text
    }
}
