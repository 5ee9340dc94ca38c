//! The meaning of an aggregate over its ground elements: a conjunction of weighted sums.

use std::collections::BTreeSet;

use super::join::Join;
use super::remark::Remark;
use crate::common::error::Result;
use crate::ground::compile::{Amount, AtomPattern, Fault, Pattern, evaluate_all};
use crate::ground::interned::{Functor, Node, Ref, Value};
use crate::syntax::{Comparator, Function};

/// A distinct tuple: its first term, and the formula under which it counts.
pub(super) type Counted = (Option<Value>, Ref);

fn weight(join: &mut Join, function: Function, first: Option<Value>) -> i64 {
    if let Some(first) =
        first.filter(|&first| function != Function::Count && join.store.values.as_number(first).is_none())
    {
        join.remark.get_or_insert(Remark::NoInteger(Amount::Weight, first));
    }
    let number = || first.and_then(|first| join.store.values.as_number(first)).map_or(0, i64::from);
    match function {
        Function::Count => 1,
        Function::SumPlus => number().max(0),
        Function::Sum | Function::Min | Function::Max => number(),
    }
}

/// The value of `#min` or `#max` over no tuple.
fn neutral(join: &mut Join, function: Function) -> Value {
    join.store.values.intern(if function == Function::Min { Functor::Supremum } else { Functor::Infimum }, &[])
}

/// The formula that says that an aggregate meets its bounds.
pub(super) fn compared(
    join: &mut Join,
    function: Function,
    counted: &[Counted],
    bounds: &[(Comparator, Pattern)],
) -> Result<Option<Ref>> {
    join.watch.spend(counted.len() as u64)?;
    let mut parts = Vec::new();
    for (comparator, bound) in bounds {
        let bound = bound.evaluate(&join.slots, &mut join.store.values);
        let Some(bound) = join.defined(bound)? else { return Ok(None) };
        let (comparator, bound, terms) = match (function, join.store.values.as_number(bound)) {
            (Function::Min | Function::Max, _) => extremum(join, function, counted, *comparator, bound),
            (_, Some(bound)) => {
                let terms = counted.iter().map(|&(first, condition)| (weight(join, function, first), condition));
                (*comparator, i64::from(bound), terms.collect())
            }
            (_, None) => {
                let zero = join.store.values.number(0);
                parts.push(Ref::constant(comparator.accepts(join.store.values.compare(zero, bound))));
                continue;
            }
        };
        let sums = match comparator {
            Comparator::Equal => vec![(Comparator::AtLeast, bound), (Comparator::AtMost, bound)],
            Comparator::Less => vec![(Comparator::AtMost, bound - 1)],
            Comparator::Greater => vec![(Comparator::AtLeast, bound + 1)],
            Comparator::Unequal | Comparator::AtMost | Comparator::AtLeast => vec![(comparator, bound)],
        };
        for (comparator, bound) in sums {
            parts.push(join.store.formulas.add(Node::Sum { comparator, bound, terms: terms.clone() }));
        }
    }
    Ok(Some(join.store.formulas.junction(true, &parts)))
}

/// Compares `#min` or `#max` with a bound through a sum that is 0 if the extremum falls short
/// of the bound, 1 if it equals the bound, and more if it lies beyond.
fn extremum(
    join: &mut Join,
    function: Function,
    counted: &[Counted],
    comparator: Comparator,
    bound: Value,
) -> (Comparator, i64, Box<[(i64, Ref)]>) {
    let neutral = (Some(neutral(join, function)), Ref::TRUE);
    let mut beyond = Vec::new();
    let mut equal = Vec::new();
    for (first, condition) in counted.iter().copied().chain([neutral]) {
        match first.map(|first| join.store.values.compare(first, bound)) {
            Some(order) if order.is_eq() => equal.push(condition),
            Some(order) if order.is_lt() == (function == Function::Min) => beyond.push(condition),
            _ => {}
        }
    }
    let terms = [(2, beyond), (1, equal)]
        .map(|(weight, conditions)| (weight, join.store.formulas.junction(false, &conditions)));
    (if function == Function::Min { comparator.mirrored() } else { comparator }, 1, terms.into())
}

/// The disjunction of `atom` extended by each value that the aggregate can take.
pub(super) fn values(
    join: &mut Join,
    function: Function,
    counted: Vec<Counted>,
    atom: &AtomPattern,
) -> Result<Option<Ref>> {
    let truths: Vec<Option<bool>> = (counted.iter())
        .map(|&(_, condition)| join.store.formulas.evaluate(condition, &mut |leaf| join.truth(leaf.as_atom()?)))
        .collect();
    let undecided: Vec<Ref> =
        counted.iter().zip(&truths).filter(|(_, truth)| truth.is_none()).map(|(each, _)| each.1).collect();
    let Some(found) = join.findings.ask(atom.predicate, &undecided) else { return Ok(Some(Ref::FALSE)) };
    let mut found = found.into_iter();
    let mut certain = Vec::new();
    let mut open = Vec::new();
    for ((first, _), truth) in counted.into_iter().zip(truths) {
        match truth.or_else(|| found.next()?.truth()) {
            Some(true) => certain.push(first),
            None => open.push(first),
            Some(false) => {}
        }
    }
    let values = match function {
        Function::Min | Function::Max => {
            let neutral = neutral(join, function);
            let beyond = |one, other| join.store.values.compare(one, other).is_lt() == (function == Function::Min);
            let best =
                certain.into_iter().flatten().fold(neutral, |best, next| if beyond(next, best) { next } else { best });
            open.into_iter().flatten().filter(|&value| beyond(value, best)).chain([best]).collect()
        }
        Function::Count | Function::Sum | Function::SumPlus => sums(join, function, &certain, &open)?,
    };
    let arguments = evaluate_all(&atom.arguments, &join.slots, &mut join.store.values);
    let Some(arguments) = join.defined(arguments)? else { return Ok(None) };
    let extended = |value| join.store.atom(atom.predicate, &[&arguments[..], &[value]].concat()).into();
    let atoms: Vec<Ref> = values.into_iter().map(extended).collect();
    Ok(Some(join.store.formulas.junction(false, &atoms)))
}

fn sums(join: &mut Join, function: Function, certain: &[Option<Value>], open: &[Option<Value>]) -> Result<Vec<Value>> {
    let base: i64 = certain.iter().map(|&first| weight(join, function, first)).sum();
    let mut sums = BTreeSet::from([base]);
    if function == Function::Count {
        sums.extend(base..=base + open.len() as i64);
    } else {
        for &first in open {
            let weight = weight(join, function, first);
            for sum in sums.clone() {
                join.watch.spend(1)?;
                if sums.insert(sum + weight) {
                    join.spend()?;
                }
            }
        }
    }
    let mut values = Vec::new();
    for sum in sums {
        let number = join.defined(i32::try_from(sum).map_err(|_| Fault::Overflow))?;
        values.extend(number.map(|number| join.store.values.number(number)));
    }
    Ok(values)
}
