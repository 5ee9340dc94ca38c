//! `#table`: the facts that each row of a table gives.

use std::sync::Arc;

use indexmap::IndexMap;

use super::builder::Builder;
use super::lexer::quote;
use super::print::Printer;
use super::rows::Cell;
use super::source::Span;
use super::tree::{Form, Formula, Name, Table, Term};
use crate::common::error::Result;
use crate::common::watch::Watch;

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
    pub fn variables(&self) -> IndexMap<Name, Span> {
        variables_in(&self.templates)
    }

    /// Its facts as the text of a program, with a line for each row.
    pub fn facts(&self, watch: &Watch) -> Result<String> {
        let variables = self.variables();
        let columns_of = |template| {
            let own = variables_in(std::slice::from_ref(template));
            own.keys().filter_map(|name| variables.get_index_of(name)).map(|at| &self.rows.columns[at]).collect()
        };
        let columns: Vec<Vec<_>> = self.templates.iter().map(columns_of).collect();
        let mut text = String::new();
        for index in 0..self.rows.len() {
            watch.spend(self.templates.len() as u64)?;
            let facts = self.templates.iter().zip(&columns).filter_map(|(template, columns)| {
                let bindings = columns.iter().map(|(name, column)| Some((name.clone(), term(column.cell(index))?)));
                Some(Printer::formula(template, &bindings.collect::<Option<Vec<_>>>()?) + ".")
            });
            text += &facts.collect::<Vec<_>>().join(" ");
            text.push('\n');
        }
        Ok(text)
    }
}

fn variables_in(templates: &[Formula]) -> IndexMap<Name, Span> {
    let mut variables = IndexMap::new();
    let mut note = |term: &Term| {
        if let Term::Variable(name, span) = term {
            variables.entry(name.clone()).or_insert(*span);
        }
    };
    for template in templates {
        template.walk_terms(&mut |term| term.walk(&mut note));
    }
    variables
}

/// The text of the term that a cell gives, if any.
fn term(cell: Cell) -> Option<String> {
    match cell.bare() {
        Cell::Empty => None,
        Cell::Integer(number) => Some(number.to_string()),
        Cell::Text(text) => {
            let mut quoted = String::new();
            quote(text, &mut quoted);
            Some(quoted)
        }
    }
}
