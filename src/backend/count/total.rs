//! A bound on a total over much of the program, such as the number of mines on a board.
//!
//! As a constraint it would link all parts. So each part is counted by what it adds to the total, as a polynomial.

use rustc_hash::FxHashMap;

use super::mass::Mass;
use super::system::System;
use crate::plain::Lit;

/// A sum with fewer open terms stays a constraint, and so does one whose polynomials would be longer.
const FEWEST_TERMS: usize = 24;
const HIGHEST_DEGREE: i64 = 4_000;

/// For each total from 0 up, the mass of some assignments.
pub(super) type Polynomial<M> = Vec<M>;

#[derive(Default)]
pub(super) struct Total {
    weights: FxHashMap<Lit, usize>,
    /// Greater totals count as this one.
    cap: usize,
    /// The totals that are allowed; there may be no upper bound.
    least: usize,
    most: Option<usize>,
}

impl Total {
    /// Takes the bounds on the widest sum out of a system.
    pub fn take_from(system: &mut System, is_telling: &[bool]) -> Self {
        let unmet = || system.constraints.iter().enumerate().filter(|(_, each)| each.lacking > 0);
        let wide = unmet().filter(|(_, each)| each.terms.len() >= FEWEST_TERMS);
        let wide: Vec<(usize, Vec<_>)> = wide.map(|(index, each)| (index, system.open_terms(each).collect())).collect();
        let Some((_, terms)) = wide.iter().max_by_key(|(_, terms)| terms.len()) else { return Self::default() };
        if terms.len() < FEWEST_TERMS || terms.iter().any(|term| !is_telling[term.1.atom()]) {
            return Self::default();
        }
        let complements: Vec<_> = terms.iter().map(|&(weight, literal)| (weight, !literal)).collect();
        let all: i64 = terms.iter().map(|term| term.0).sum();
        let mut bounds = [0, all];
        let mut taken = Vec::new();
        for (index, other) in &wide {
            let constraint = &system.constraints[*index];
            if other == terms {
                bounds[0] = bounds[0].max(constraint.lacking);
            } else if *other == complements {
                bounds[1] = bounds[1].min(constraint.slack);
            } else {
                continue;
            }
            taken.push(*index);
        }
        // Weights are positive, so all totals from the cap on are alike: all too high, or all high enough.
        let cap_of = |[least, most]: [i64; 2]| if most < all { most + 1 } else { least };
        let mirrored = [all - bounds[1], all - bounds[0]];
        let (terms, bounds) =
            if cap_of(bounds) <= cap_of(mirrored) { (terms, bounds) } else { (&complements, mirrored) };
        if cap_of(bounds) > HIGHEST_DEGREE {
            return Self::default();
        }
        for index in taken {
            system.waive(index);
        }
        Self {
            weights: terms.iter().map(|&(weight, literal)| (literal, weight as usize)).collect(),
            cap: cap_of(bounds) as usize,
            least: bounds[0] as usize,
            most: (bounds[1] < all).then_some(bounds[1] as usize),
        }
    }

    /// The one assignment that makes some literals true, which has a `mass`.
    pub fn of_literals<M: Mass>(&self, literals: &[Lit], mass: M) -> Polynomial<M> {
        let total: usize = literals.iter().filter_map(|literal| self.weights.get(literal)).sum();
        let mut polynomial = vec![M::default(); total.min(self.cap)];
        polynomial.push(mass);
        polynomial
    }

    /// For each total, 1 if it is allowed.
    pub fn allowed<M: Mass>(&self) -> Polynomial<M> {
        let allows = |total| total >= self.least && self.most.is_none_or(|most| total <= most);
        (0..=self.cap).map(|total| if allows(total) { M::of(1.0) } else { M::default() }).collect()
    }

    pub fn product<M: Mass>(&self, left: &[M], right: &[M]) -> Polynomial<M> {
        let mut product = vec![M::default(); (left.len() + right.len()).saturating_sub(1).min(self.cap + 1)];
        for (total, count) in terms(left) {
            for (more, factor) in terms(right) {
                product[(total + more).min(self.cap)].add(&count.times(factor));
            }
        }
        product
    }

    /// Given what each total of a product is `worth`: what the first `length` totals of one factor are, beside the `other`.
    pub fn worth_beside<M: Mass>(&self, worth: &[M], other: &[M], length: usize) -> Polynomial<M> {
        let of =
            |total: usize| sum(terms(other).map(|(more, count)| count.times(&worth[(total + more).min(self.cap)])));
        (0..length).map(of).collect()
    }
}

fn terms<M: Mass>(polynomial: &[M]) -> impl Iterator<Item = (usize, &M)> {
    polynomial.iter().enumerate().filter(|(_, count)| !count.is_zero())
}

fn sum<M: Mass>(masses: impl Iterator<Item = M>) -> M {
    let mut sum = M::default();
    masses.for_each(|mass| sum.add(&mass));
    sum
}

pub(super) fn add_to<M: Mass>(sum: &mut Polynomial<M>, other: &[M]) {
    sum.resize(sum.len().max(other.len()), M::default());
    for (own, more) in sum.iter_mut().zip(other) {
        own.add(more);
    }
}

/// The assignments of a polynomial, each as often as its total is `worth`.
pub(super) fn weighed<M: Mass>(polynomial: &[M], worth: &[M]) -> M {
    sum(polynomial.iter().zip(worth).map(|(count, worth)| count.times(worth)))
}
