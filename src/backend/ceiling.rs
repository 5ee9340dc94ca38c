//! The one way to bound a cost.

use super::gates::Gates;
use crate::common::decimal;
use crate::plain::{Charge, Cost, Lit, Model, Program, Units};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Bound {
    Below,
    AtMost,
    /// At most a cost that nothing is below. No level can then fall, so none may rise, and the levels need no link.
    Optimum,
}

pub(crate) struct Ceiling {
    charges: Vec<Charge>,
    bound: Bound,
    cost: Cost,
}

/// What takes constraints: a program before it goes to a solver, or the gates that add to it afterwards.
pub(crate) trait Constrainable {
    fn both(&mut self, literals: [Lit; 2]) -> Lit;
    fn reaches(&mut self, bound: i64, terms: Vec<(i64, Lit)>) -> Lit;
    fn forbid_both(&mut self, literals: [Lit; 2]);
}

impl Ceiling {
    pub fn new(charges: &[Charge], bound: Bound, cost: Cost) -> Self {
        Self { charges: charges.to_vec(), bound, cost }
    }

    pub fn admits(&self, model: &Model) -> bool {
        let cost = Cost::of(&self.charges, |literal| model.holds(literal));
        match self.bound {
            Bound::Below => cost.is_below(&self.cost),
            Bound::AtMost | Bound::Optimum => !self.cost.is_below(&cost),
        }
    }

    /// Leaves, where a `guard` holds, the answer sets that it admits.
    pub fn impose(&self, guard: Lit, out: &mut impl Constrainable) {
        // A level counts only while all higher ones are tied with the bound.
        let mut tied = guard;
        let lowest = self.cost.levels().next_back().map(|(level, _)| level);
        for (level, sum) in self.cost.levels() {
            let is_lowest = Some(level) == lowest;
            let must_fall = self.bound == Bound::Below && is_lowest;
            let units = Units::of(&self.charges, level);
            let [reached, passed] = [decimal::units(sum, units.places), 1 - decimal::units(-sum, units.places)];
            let too_much = reaches(&units, if must_fall { reached } else { passed }, out);
            out.forbid_both([tied, too_much]);
            if self.bound != Bound::Optimum && !is_lowest {
                let is_tied = reaches(&units, reached, out);
                tied = out.both([tied, is_tied]);
            }
        }
    }
}

/// True where some charges add up to at least `sum` units. A gain counts as a charge on the complement.
fn reaches(units: &Units, sum: i128, out: &mut impl Constrainable) -> Lit {
    let gains: i64 = units.terms.iter().map(|&(weight, _)| weight.min(0)).sum();
    let terms = units.terms.iter().map(|&(weight, literal)| (weight.abs(), literal.signed(weight > 0)));
    out.reaches(sum as i64 - gains, terms.collect())
}

impl Constrainable for Program {
    fn both(&mut self, literals: [Lit; 2]) -> Lit {
        self.all(literals)
    }

    fn reaches(&mut self, bound: i64, terms: Vec<(i64, Lit)>) -> Lit {
        self.at_least(bound, terms)
    }

    fn forbid_both(&mut self, literals: [Lit; 2]) {
        self.forbid(&literals);
    }
}

impl Constrainable for Gates {
    fn both(&mut self, literals: [Lit; 2]) -> Lit {
        self.all(literals)
    }

    fn reaches(&mut self, bound: i64, terms: Vec<(i64, Lit)>) -> Lit {
        self.at_least(bound, terms)
    }

    fn forbid_both(&mut self, literals: [Lit; 2]) {
        self.forbid(&literals);
    }
}
