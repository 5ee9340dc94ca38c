//! `#table`: the facts that each row of a table gives.

use std::sync::Arc;

use indexmap::IndexMap;

use super::builder::Builder;
use super::field::{Field, TableOptions};
use super::formula::build_literal;
use super::grammar::{Pair, Rule, part};
use super::lexer::{quote, unquote};
use super::print::Printer;
use super::rows::Datum;
use super::source::Span;
use super::tree::{Form, Formula, Name, Table, Term};
use crate::common::error::Result;
use crate::common::watch::Watch;

pub(super) fn build_table<'p>(builder: &Builder, mut parts: impl Iterator<Item = Pair<'p>>) -> Result<Table> {
    let span = builder.span(&part(&mut parts));
    let file = unquote(builder.text(span));
    let mut table = Table { file, span, templates: Vec::new(), options: TableOptions::default(), rows: Arc::default() };
    for next in parts {
        match next.as_rule() {
            Rule::literal => table.templates.push(build_literal(builder, next, true)?),
            Rule::table_option => table.options.add(builder, next)?,
            _ => {}
        }
    }
    table.checked(builder)
}

impl Table {
    fn checked(self, builder: &Builder) -> Result<Self> {
        let example = "for example, `#table \"staff.csv\" : person(Id), dept(Id,Dept).`";
        for template in &self.templates {
            let mut is_plain = matches!(template.form, Form::Atom { term: Term::Function(..), .. });
            template.walk_terms(&mut |term| {
                term.walk(&mut |term| match term {
                    Term::Variable(name, _) => is_plain &= !matches!(Field::of(name), Field::Column(_, "_")),
                    Term::Number(_) | Term::Decimal(_) | Term::String(_) | Term::Function(..) => {}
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
        if self.variables().is_empty() {
            let all = self.templates[0].span.to(self.templates[self.templates.len() - 1].span);
            return Err(builder.error(all, "no variable here names a column", example));
        }
        Ok(self)
    }

    /// The name of each field once, with its first place.
    pub fn fields(&self) -> IndexMap<Name, Span> {
        variables_in(&self.templates)
    }

    /// The same for the variables that name columns.
    pub fn variables(&self) -> IndexMap<Name, Span> {
        let mut variables = IndexMap::new();
        for (name, span) in self.fields() {
            if let Field::Column(_, variable) = Field::of(&name) {
                variables.entry(variable.into()).or_insert(span);
            }
        }
        variables
    }

    /// Whether it has more than bare variables to say how its file is read.
    pub fn is_typed(&self) -> bool {
        !self.options.is_empty() || self.fields().keys().any(|name| name.starts_with('#'))
    }

    /// Its facts as the text of a program, with a line for each row.
    pub fn facts(&self, watch: &Watch) -> Result<String> {
        let fields = self.fields();
        let columns_of = |template| {
            let own = variables_in(std::slice::from_ref(template));
            own.into_keys().filter_map(|name| Some((&self.rows.fields[fields.get_index_of(&name)?], name))).collect()
        };
        let columns: Vec<Vec<_>> = self.templates.iter().map(columns_of).collect();
        let mut text = String::new();
        for index in 0..self.rows.len() {
            watch.spend(self.templates.len() as u64)?;
            let facts = self.templates.iter().zip(&columns).filter_map(|(template, columns)| {
                let bindings = columns.iter().map(|(field, name)| Some((name.clone(), term(field.datum(index)?))));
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

fn term(datum: Datum) -> String {
    match datum {
        Datum::Integer(number) => number.to_string(),
        Datum::Number(number) => number.to_string(),
        Datum::Date(date) => format!("date({},{},{})", date.year(), date.month(), date.day()),
        Datum::Flag(flag) => flag.to_string(),
        Datum::Text(text) => {
            let mut quoted = String::new();
            quote(&text, &mut quoted);
            quoted
        }
    }
}
