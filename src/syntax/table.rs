//! `#table`: the facts that each row of a table gives.

use std::sync::Arc;

use super::builder::Builder;
use super::lexer::quote;
use super::print::Printer;
use super::rows::Cell;
use super::source::Span;
use super::tree::{Form, Formula, Name, Table, Term};
use crate::common::error::Result;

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
