//! Grounds aggregates. Each becomes a conjunction of weighted sums.

use std::collections::BTreeSet;
use std::hash::BuildHasher;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};
use smallvec::SmallVec;

use super::formula::{Node, Ref};
use super::join::Join;
use super::pattern::{Arguments, AtomPattern, Fault, Pattern, evaluate_all};
use super::schema::AggregateTemplate;
use super::store::Atom;
use super::value::{Functor, Value};
use crate::error::Result;
use crate::syntax::{Comparator, Function};

/// A distinct tuple: its first term, and the formula under which it counts.
type Member = (Option<Value>, Ref);
/// The conditions of each tuple, and of the literal that it counts.
type Tuples = IndexMap<(Arguments, Option<Ref>), SmallVec<[Ref; 2]>, FxBuildHasher>;

/// The tables that share the tuples. A single one of millions would hold Ctrl-C up while it grows.
const SHARDS: usize = 16;

impl Join<'_> {
    fn members(&mut self, aggregate: &AggregateTemplate) -> Result<Vec<Member>> {
        let mut tuples: [Tuples; SHARDS] = Default::default();
        let mut conjuncts = Vec::new();
        for element in &aggregate.elements {
            self.each_in(element.scope, &mut |join, matched| {
                let tuple = evaluate_all(&element.tuple, &join.slots, &mut join.store.values);
                conjuncts.clear();
                if let Some(tuple) = join.defined(tuple)?
                    && join.instantiate_all(&element.conjuncts, matched, &mut conjuncts)?
                {
                    let literal = conjuncts.first().copied().filter(|_| element.counts_literal);
                    let shard = &mut tuples[(FxBuildHasher.hash_one(&tuple) >> 32) as usize % SHARDS];
                    shard.entry((tuple, literal)).or_default().push(join.store.formulas.junction(true, &conjuncts));
                }
                Ok(())
            })?;
        }
        let mut members = Vec::with_capacity(tuples.iter().map(Tuples::len).sum());
        for ((tuple, _), mut conditions) in tuples.into_iter().flatten() {
            self.watch.check()?;
            conditions.sort_unstable();
            members.push((tuple.first().copied(), self.store.formulas.junction(false, &conditions)));
        }
        members.sort_unstable_by_key(|&(first, condition)| (condition, first));
        Ok(members)
    }

    fn weight(&self, function: Function, first: Option<Value>) -> i64 {
        let number = || first.and_then(|first| self.store.values.as_number(first)).map_or(0, i64::from);
        match function {
            Function::Count => 1,
            Function::SumPlus => number().max(0),
            _ => number(),
        }
    }

    /// The value of `#min` or `#max` over no tuple.
    fn neutral(&mut self, function: Function) -> Value {
        self.store.values.intern(if function == Function::Min { Functor::Supremum } else { Functor::Infimum }, &[])
    }

    pub(super) fn aggregate(
        &mut self,
        aggregate: &AggregateTemplate,
        bounds: &[(Comparator, Pattern)],
    ) -> Result<Option<Ref>> {
        let (function, members) = (aggregate.function, self.members(aggregate)?);
        let mut parts = Vec::new();
        for (comparator, bound) in bounds {
            let bound = bound.evaluate(&self.slots, &mut self.store.values);
            let Some(bound) = self.defined(bound)? else { return Ok(None) };
            let (comparator, bound, terms) = match (function, self.store.values.as_number(bound)) {
                (Function::Min | Function::Max, _) => self.extremum(function, &members, *comparator, bound),
                (_, Some(bound)) => {
                    let terms = members.iter().map(|&(first, condition)| (self.weight(function, first), condition));
                    (*comparator, i64::from(bound), terms.collect())
                }
                (_, None) => {
                    let zero = self.store.values.number(0);
                    parts.push(Ref::constant(comparator.accepts(self.store.values.compare(zero, bound))));
                    continue;
                }
            };
            let sums = match comparator {
                Comparator::Equal => vec![(Comparator::AtLeast, bound), (Comparator::AtMost, bound)],
                Comparator::Less => vec![(Comparator::AtMost, bound - 1)],
                Comparator::Greater => vec![(Comparator::AtLeast, bound + 1)],
                _ => vec![(comparator, bound)],
            };
            for (comparator, bound) in sums {
                parts.push(self.store.formulas.add(Node::Sum { comparator, bound, terms: terms.clone() }));
            }
        }
        Ok(Some(self.store.formulas.junction(true, &parts)))
    }

    /// Compares `#min` or `#max` with a bound through a sum that is 0 if the extremum falls short
    /// of the bound, 1 if it equals the bound, and more if it lies beyond.
    fn extremum(
        &mut self,
        function: Function,
        members: &[Member],
        comparator: Comparator,
        bound: Value,
    ) -> (Comparator, i64, Box<[(i64, Ref)]>) {
        let neutral = (Some(self.neutral(function)), Ref::TRUE);
        let (mut beyond, mut equal) = (Vec::new(), Vec::new());
        for (first, condition) in members.iter().copied().chain([neutral]) {
            match first.map(|first| self.store.values.compare(first, bound)) {
                Some(order) if order.is_eq() => equal.push(condition),
                Some(order) if order.is_lt() == (function == Function::Min) => beyond.push(condition),
                _ => {}
            }
        }
        let terms = [(2, beyond), (1, equal)]
            .map(|(weight, conditions)| (weight, self.store.formulas.junction(false, &conditions)));
        (if function == Function::Min { comparator.mirrored() } else { comparator }, 1, terms.into())
    }

    /// The disjunction of `atom` extended by each value that the aggregate can take: in any answer set,
    /// or in the one that has the certain atoms and those in `hold`.
    pub(super) fn aggregate_values(
        &mut self,
        aggregate: &AggregateTemplate,
        atom: &AtomPattern,
        hold: Option<&FxHashSet<Atom>>,
    ) -> Result<Option<Ref>> {
        let (mut certain, mut open) = (Vec::new(), Vec::new());
        for (first, condition) in self.members(aggregate)? {
            let truth = |atom| self.truth(atom).or_else(|| Some(hold?.contains(&atom)));
            match self.store.formulas.evaluate(condition, &mut |leaf| truth(leaf.as_atom()?)) {
                Some(true) => certain.push(first),
                None => open.push(first),
                Some(false) => {}
            }
        }
        let values = match aggregate.function {
            function @ (Function::Min | Function::Max) => {
                let neutral = self.neutral(function);
                let beyond = |one, other| self.store.values.compare(one, other).is_lt() == (function == Function::Min);
                let best = certain
                    .into_iter()
                    .flatten()
                    .fold(neutral, |best, next| if beyond(next, best) { next } else { best });
                open.into_iter().flatten().filter(|&value| beyond(value, best)).chain([best]).collect()
            }
            function => self.sums(function, &certain, &open)?,
        };
        let arguments = evaluate_all(&atom.arguments, &self.slots, &mut self.store.values);
        let Some(arguments) = self.defined(arguments)? else { return Ok(None) };
        let extended = |value| self.store.atom(atom.predicate, &[&arguments[..], &[value]].concat()).into();
        let atoms: Vec<Ref> = values.into_iter().map(extended).collect();
        Ok(Some(self.store.formulas.junction(false, &atoms)))
    }

    fn sums(&mut self, function: Function, certain: &[Option<Value>], open: &[Option<Value>]) -> Result<Vec<Value>> {
        let base: i64 = certain.iter().map(|&first| self.weight(function, first)).sum();
        let mut sums = BTreeSet::from([base]);
        if function == Function::Count {
            sums.extend(base..=base + open.len() as i64);
        } else {
            for &first in open {
                let weight = self.weight(function, first);
                for sum in sums.clone() {
                    self.watch.check()?;
                    if sums.insert(sum + weight) {
                        self.spend()?;
                    }
                }
            }
        }
        let mut values = Vec::new();
        for sum in sums {
            let number = self.defined(i32::try_from(sum).map_err(|_| Fault::Overflow))?;
            values.extend(number.map(|number| self.store.values.number(number)));
        }
        Ok(values)
    }
}
