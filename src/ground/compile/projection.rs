//! Projects `_` out of an atom before it is joined: `e(X,_)` becomes an atom of its own, true if some instance is.

use super::pattern::{AtomPattern, Pattern, Slot};
use super::schema::{Condition, ConditionId, Effect, Schema, Scope, Template, Test};
use crate::ground::interned::{Functor, PLACEHOLDER, Store};
use crate::syntax::{Form, Formula, Name, Signature, Term};

/// An atom with `_`, taken apart.
#[derive(Default)]
struct Projection {
    /// The atom as text, with a placeholder for each of `kept`.
    text: String,
    /// The largest subterms that have no `_`.
    kept: Vec<Term>,
    kept_slots: Vec<Pattern>,
    names: Vec<Name>,
}

impl Projection {
    /// `None` if a `_` stands in a calculation.
    fn function(&mut self, name: &str, arguments: &[Term], store: &mut Store) -> Option<Vec<Pattern>> {
        self.text.extend([name, "("]);
        let mut patterns = Vec::new();
        for argument in arguments {
            if !patterns.is_empty() {
                self.text.push(',');
            }
            patterns.push(self.term(argument, store)?);
        }
        self.text.push_str(if name.is_empty() && arguments.len() == 1 { ",)" } else { ")" });
        Some(patterns)
    }

    fn term(&mut self, term: &Term, store: &mut Store) -> Option<Pattern> {
        let variable = Pattern::Variable(Slot::new(self.names.len()));
        match term {
            _ if !term.has_anonymous() => {
                self.text.push(PLACEHOLDER);
                self.kept.push(term.clone());
                self.kept_slots.push(variable.clone());
            }
            Term::Variable(..) => self.text.push('_'),
            Term::Function(name, arguments) => {
                let functor = Functor::Function { name: store.values.symbol(name), negative: false };
                return Some(Pattern::Function(functor, self.function(name, arguments, store)?));
            }
            _ => return None,
        }
        self.names.push("_".into());
        Some(variable)
    }
}

/// The atom to match in place of one that has `_`, and the schema that derives it.
pub(super) fn project(atom: &Formula, store: &mut Store) -> Option<(Formula, Schema)> {
    let Form::Atom { negative, term: term @ Term::Function(name, arguments) } = &atom.form else { return None };
    if !term.has_anonymous() {
        return None;
    }
    let mut projection = Projection { text: if *negative { "#-" } else { "#" }.to_owned(), ..Projection::default() };
    let patterns = projection.function(name, arguments, store)?;
    let Projection { text, kept, kept_slots, names } = projection;

    let predicate = store.predicate(Signature { name: name.clone(), arity: arguments.len(), negative: *negative });
    let test = Test::Match { atom: AtomPattern { predicate, arguments: patterns }, circular: false };
    let conditions = vec![Condition { test, origin: Some(atom.clone()) }];
    let scope = Scope { locals: Slot::all(names.len()).collect(), conditions };
    let predicate = store.predicate(Signature { name: text.as_str().into(), arity: kept.len(), negative: false });
    let head = vec![Template::Atom(AtomPattern { predicate, arguments: kept_slots })];
    let body = vec![Template::Matched(ConditionId::new(0))];

    let form = Form::Atom { negative: false, term: Term::Function(text.into(), kept) };
    Some((Formula { form, span: atom.span }, Schema { body, ..Schema::bare(Effect::Derive, scope, head, names) }))
}
