//! The meaning of an aggregate over its ground elements: a conjunction of weighted sums.

use std::collections::BTreeSet;

use super::join::Join;
use super::remark::Remark;
use crate::common::decimal::{self, Decimal};
use crate::common::error::Result;
use crate::ground::compile::{Amount, AtomPattern, Fault, Pattern, evaluate_all};
use crate::ground::interned::{Functor, Node, Ref, Value};
use crate::syntax::{Comparator, Function};

/// A distinct tuple: its first term, and the formula under which it counts.
pub(crate) type Counted = (Option<Value>, Ref);

/// Weights as whole numbers of units, of the last of so many decimal places.
struct Weights {
    units: Vec<i64>,
    places: u32,
}

/// More units than this could overflow a solver's sums.
const MOST_UNITS: i128 = 1 << 61;

/// What a tuple with this first term adds to a count or a sum.
pub(crate) fn weight(join: &mut Join, function: Function, first: Option<Value>) -> Decimal {
    if function == Function::Count {
        return Decimal::ONE;
    }
    let number = first.and_then(|first| join.store.values.as_decimal(first));
    if let (Some(first), None) = (first, number) {
        join.remark.get_or_insert(Remark::NoAmount(Amount::Weight, first));
    }
    number.filter(|number| function != Function::SumPlus || number.is_sign_positive()).unwrap_or_default()
}

impl Weights {
    fn of(join: &mut Join, function: Function, firsts: impl Iterator<Item = Option<Value>>) -> Result<Self> {
        let weights: Vec<Decimal> = firsts.map(|first| weight(join, function, first)).collect();
        let places = decimal::places(weights.iter().copied());
        let units = weights.iter().map(|&weight| decimal::units(weight, places));
        if units.clone().map(i128::saturating_abs).fold(0, i128::saturating_add) >= MOST_UNITS {
            join.defined::<()>(Err(Fault::TooManyDigits))?;
        }
        Ok(Self { units: units.map(|units| units as i64).collect(), places })
    }

    /// The comparisons of their sum that together say how it compares with a number.
    fn bounds(&self, comparator: Comparator, bound: Decimal) -> Vec<(Comparator, i64)> {
        let reaching = |number| decimal::units(number, self.places).clamp(-MOST_UNITS, MOST_UNITS) as i64;
        let (above, below) = (reaching(bound), -reaching(-bound));
        match comparator {
            Comparator::Equal => vec![(Comparator::AtLeast, above), (Comparator::AtMost, below)],
            Comparator::Unequal if above == below => vec![(comparator, above)],
            // That always holds. As a sum, it keeps its modal formulas.
            Comparator::Unequal => vec![(Comparator::AtMost, self.units.iter().map(|&units| units.max(0)).sum())],
            Comparator::Less => vec![(Comparator::AtMost, above - 1)],
            Comparator::AtMost => vec![(comparator, below)],
            Comparator::Greater => vec![(Comparator::AtLeast, below + 1)],
            Comparator::AtLeast => vec![(comparator, above)],
        }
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
        let (weights, conditions, comparator, bound) = match (function, join.store.values.as_decimal(bound)) {
            (Function::Min | Function::Max, _) => {
                let conditions = extremum(join, function, counted, bound).to_vec();
                let comparator = if function == Function::Min { comparator.mirrored() } else { *comparator };
                (Weights { units: vec![2, 1], places: 0 }, conditions, comparator, Decimal::ONE)
            }
            (_, Some(bound)) => {
                let weights = Weights::of(join, function, counted.iter().map(|each| each.0))?;
                (weights, counted.iter().map(|each| each.1).collect(), *comparator, bound)
            }
            (_, None) => {
                let zero = join.store.values.number(0);
                parts.push(Ref::constant(comparator.accepts(join.store.values.compare(zero, bound))));
                continue;
            }
        };
        for (comparator, bound) in weights.bounds(comparator, bound) {
            let terms = weights.units.iter().copied().zip(conditions.iter().copied()).collect();
            parts.push(join.store.formulas.add(Node::Sum { comparator, bound, terms }));
        }
    }
    Ok(Some(join.store.formulas.junction(true, &parts)))
}

/// The formulas that `#min` or `#max` has a tuple beyond a bound, and one at it. With the weights 2 and 1, their sum
/// compares with 1 as the extremum does with the bound.
fn extremum(join: &mut Join, function: Function, counted: &[Counted], bound: Value) -> [Ref; 2] {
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
    [beyond, equal].map(|conditions| join.store.formulas.junction(false, &conditions))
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
    let Weights { units, places } = Weights::of(join, function, certain.iter().chain(open).copied())?;
    let (certain, open) = units.split_at(certain.len());
    let base: i64 = certain.iter().sum();
    let mut sums = BTreeSet::from([base]);
    if function == Function::Count {
        sums.extend(base..=base + open.len() as i64);
    } else {
        for weight in open {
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
        let number = join.defined(decimal::from_units(sum.into(), places).ok_or(Fault::TooManyDigits))?;
        values.extend(number.map(|number| join.store.values.decimal(number)));
    }
    Ok(values)
}
