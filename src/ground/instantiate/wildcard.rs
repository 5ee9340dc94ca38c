//! Atoms in which `_` stands for any term. They are interned like others, and are never possible.

use crate::ground::compile::{AtomPattern, Condition, Pattern, Test};
use crate::ground::interned::{Atom, Functor, Store, Value};
use crate::syntax::Comparator;

fn wildcard(store: &mut Store) -> Value {
    let name = store.values.symbol(&"_".into());
    store.values.intern(Functor::Function { name, negative: false }, &[])
}

fn is_open(value: Value, wildcard: Value, store: &Store) -> bool {
    value == wildcard || store.values.get(value).1.iter().any(|&inner| is_open(inner, wildcard, store))
}

pub(crate) fn has_wildcard(atom: Atom, store: &mut Store) -> bool {
    let wildcard = wildcard(store);
    store.arguments(atom).iter().any(|&value| is_open(value, wildcard, store))
}

/// The atom of a pattern, with `_` for each term that has no value yet.
pub(crate) fn partial(atom: &AtomPattern, slots: &[Value], store: &mut Store) -> Atom {
    fn term(pattern: &Pattern, slots: &[Value], store: &mut Store) -> Value {
        let is_closed = pattern.is_closed(|slot| slots[slot] != Value::UNBOUND);
        match pattern {
            Pattern::Function(functor, arguments) => {
                let arguments: Vec<Value> = arguments.iter().map(|inner| term(inner, slots, store)).collect();
                store.values.intern(*functor, &arguments)
            }
            _ if is_closed => pattern.evaluate(slots, &mut store.values).unwrap_or_else(|_| wildcard(store)),
            _ => wildcard(store),
        }
    }
    let arguments: Vec<Value> = atom.arguments.iter().map(|pattern| term(pattern, slots, store)).collect();
    store.atom(atom.predicate, &arguments)
}

/// Whether [`partial`] loses nothing, as it would of `e(X,X)`.
pub(crate) fn is_linear(atom: &AtomPattern, slots: &[Value]) -> bool {
    let mut open = Vec::new();
    atom.variables(&mut |slot| open.extend((slots[slot] == Value::UNBOUND).then_some(slot)));
    let count = open.len();
    open.sort_unstable();
    open.dedup();
    count == 0 || (open.len() == count && atom.arguments.iter().all(Pattern::is_plain))
}

/// Gives the variables of a head the values that make it an atom. Its calculations become equations; `None` if it cannot be that atom.
pub(crate) fn fit(head: &AtomPattern, atom: Atom, slots: &mut [Value], store: &mut Store) -> Option<Vec<Condition>> {
    let wildcard = wildcard(store);
    let mut equations = Vec::new();
    let mut open: Vec<(&Pattern, Value)> = head.arguments.iter().zip(store.arguments(atom).iter().copied()).collect();
    while let Some((pattern, value)) = open.pop() {
        let (functor, values) = store.values.get(value);
        let fits = match pattern {
            _ if value == wildcard => true,
            Pattern::Function(own, arguments) => {
                open.extend(arguments.iter().zip(values.iter().copied()));
                *own == functor && arguments.len() == values.len()
            }
            Pattern::Value(own) => subsumes(value, *own, wildcard, store),
            _ if is_open(value, wildcard, store) => true,
            Pattern::Unary(..) | Pattern::Chain(..) => {
                let test = Test::Compare(Pattern::Value(value), Comparator::Equal, pattern.clone());
                equations.push(Condition::generated(test));
                true
            }
            Pattern::Variable(_) => pattern.matches(value, slots, &mut store.values),
        };
        if !fits {
            return None;
        }
    }
    Some(equations)
}

fn subsumes(general: Value, special: Value, wildcard: Value, store: &Store) -> bool {
    let [(functor, inner), (own, values)] = [general, special].map(|value| store.values.get(value));
    let is_alike = functor == own && inner.len() == values.len();
    general == wildcard
        || (is_alike && inner.iter().zip(values).all(|(&inner, &value)| subsumes(inner, value, wildcard, store)))
}

/// Whether an atom is one that another, which may have `_`, stands for.
pub(crate) fn stands_for(general: Atom, special: Atom, store: &mut Store) -> bool {
    let wildcard = wildcard(store);
    let mut pairs = store.arguments(general).iter().zip(store.arguments(special));
    pairs.all(|(&general, &special)| subsumes(general, special, wildcard, store))
}
