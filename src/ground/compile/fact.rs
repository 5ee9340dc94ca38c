//! Plain facts, which make up most of a large program and need no schema.

use super::constants::Constants;
use super::pattern::Arguments;
use crate::ground::interned::{Atom, Functor, Store, Value};
use crate::syntax::{Clause, Entry, Form, Formula, Name, Signature, Statement, Term};

fn fact_parts(entry: &Entry) -> Option<(bool, &Name, &[Term])> {
    let Statement::Rule(Clause { head, body, .. }) = &entry.statement else { return None };
    match (&head[..], body.is_empty()) {
        ([Formula { form: Form::Atom { negative, term: Term::Function(name, arguments) }, .. }], true) => {
            Some((*negative, name, arguments))
        }
        _ => None,
    }
}

/// Whether the statement is one atom with nothing to replace or calculate, which needs no schema.
pub(super) fn is_plain_fact(entry: &Entry, constants: &Constants) -> bool {
    fn is_plain(term: &Term, constants: &Constants) -> bool {
        match term {
            Term::Number(_) | Term::Decimal(_) | Term::String(_) => true,
            Term::Function(name, arguments) if arguments.is_empty() => constants.get(name).is_none(),
            Term::Function(_, arguments) => arguments.iter().all(|argument| is_plain(argument, constants)),
            _ => false,
        }
    }
    fact_parts(entry).is_some_and(|(.., arguments)| arguments.iter().all(|argument| is_plain(argument, constants)))
}

/// The atom of a plain fact.
pub(crate) fn plain_fact(entry: &Entry, constants: &Constants, store: &mut Store) -> Option<Atom> {
    fn value(term: &Term, store: &mut Store) -> Value {
        let (functor, arguments) = match term {
            Term::Number(number) => return store.values.number(*number),
            Term::Decimal(number) => return store.values.decimal(*number),
            Term::String(text) => (Functor::String(store.values.symbol(text)), &[][..]),
            Term::Function(name, arguments) => {
                (Functor::Function { name: store.values.symbol(name), negative: false }, &arguments[..])
            }
            _ => unreachable!("the term is plain"),
        };
        let arguments: Arguments = arguments.iter().map(|argument| value(argument, store)).collect();
        store.values.intern(functor, &arguments)
    }
    if !is_plain_fact(entry, constants) {
        return None;
    }
    let (negative, name, arguments) = fact_parts(entry)?;
    let predicate = store.predicate(Signature { name: name.clone(), arity: arguments.len(), negative });
    let arguments: Arguments = arguments.iter().map(|argument| value(argument, store)).collect();
    Some(store.atom(predicate, &arguments))
}
