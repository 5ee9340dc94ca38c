//! The templates of a `#table` statement, ready to turn rows into atoms.

use indexmap::IndexMap;

use super::constants::Constants;
use super::normal::Normaliser;
use super::pattern::Arguments;
use crate::common::error::Result;
use crate::ground::interned::{Atom, Functor, Predicate, Store, Value};
use crate::syntax::{Datum, Entry, Form, Name, Signature, Span, Table, Term};

enum Argument {
    Value(Value),
    Column(usize),
    Function(Functor, Vec<Argument>),
}

pub(crate) struct Templates(Vec<(Predicate, Vec<Argument>)>);

impl Argument {
    /// `None` for a term that needs a calculation.
    fn of(term: &Term, variables: &IndexMap<Name, Span>, store: &mut Store) -> Option<Self> {
        Some(match term {
            Term::Number(number) => Self::Value(store.values.number(*number)),
            Term::Decimal(number) => Self::Value(store.values.decimal(*number)),
            Term::String(text) => Self::Value(string(text, store)),
            Term::Variable(name, _) => Self::Column(variables.get_index_of(name)?),
            Term::Function(name, arguments) => Self::Function(
                Functor::Function { name: store.values.symbol(name), negative: false },
                arguments.iter().map(|argument| Self::of(argument, variables, store)).collect::<Option<_>>()?,
            ),
            Term::Infimum | Term::Supremum | Term::Pool(_) | Term::Unary(..) | Term::Chain(..) => return None,
        })
    }

    /// `None` if a cell is empty.
    fn value(&self, row: &[Option<Value>], store: &mut Store) -> Option<Value> {
        match self {
            Self::Value(value) => Some(*value),
            Self::Column(column) => row[*column],
            Self::Function(functor, arguments) => {
                let arguments = values(arguments, row, store)?;
                Some(store.values.intern(*functor, &arguments))
            }
        }
    }
}

fn values(arguments: &[Argument], row: &[Option<Value>], store: &mut Store) -> Option<Arguments> {
    arguments.iter().map(|argument| argument.value(row, store)).collect()
}

fn string(text: &str, store: &mut Store) -> Value {
    let functor = Functor::String(store.values.symbol(&text.into()));
    store.values.intern(functor, &[])
}

impl Templates {
    pub fn new(entry: &Entry, table: &Table, constants: &Constants, store: &mut Store) -> Result<Self> {
        store.has_tables = true;
        let variables = table.fields();
        let mut templates = Vec::new();
        for template in &table.templates {
            let Form::Atom { negative, term: Term::Function(name, terms) } = &template.form else { continue };
            let normal = Normaliser::new(entry, constants);
            let arguments: Option<Vec<_>> =
                terms.iter().map(|term| Argument::of(&normal.term(term), &variables, store)).collect();
            let arguments = arguments.ok_or_else(|| {
                entry.error(template.span, "a constant here stands for a calculation, which a table cannot have")
            })?;
            let predicate = store.predicate(Signature { name: name.clone(), arity: terms.len(), negative: *negative });
            templates.push((predicate, arguments));
        }
        Ok(Self(templates))
    }

    /// For each template, its atom for a row, unless a cell of it is empty.
    pub fn atoms<'a>(
        &self,
        data: impl Iterator<Item = Option<Datum<'a>>>,
        store: &mut Store,
    ) -> smallvec::SmallVec<[Option<Atom>; 8]> {
        let mut value = |datum: Datum| match datum {
            Datum::Integer(number) => store.values.number(number),
            Datum::Number(number) => store.values.decimal(number),
            Datum::Date(date) => {
                let parts = [date.year().into(), date.month().into(), date.day().into()];
                let parts = parts.map(|part| store.values.number(part));
                store.values.constant("date", &parts)
            }
            Datum::Flag(flag) => store.values.constant(if flag { "true" } else { "false" }, &[]),
            Datum::Text(text) => string(&text, store),
        };
        let row: smallvec::SmallVec<[Option<Value>; 8]> = data.map(|datum| datum.map(&mut value)).collect();
        self.0
            .iter()
            .map(|(predicate, arguments)| values(arguments, &row, store).map(|values| store.atom(*predicate, &values)))
            .collect()
    }
}
