//! A bound on the cost of the world views that a search is to find.

use crate::backend::Gates;
use crate::plain::{Charge, Cost, Lit, Model, reaching};

pub(crate) struct Ceiling {
    charges: Vec<Charge>,
    cost: Cost,
    is_strict: bool,
}

impl Ceiling {
    pub fn below(charges: &[Charge], cost: Cost) -> Self {
        Self { charges: charges.to_vec(), cost, is_strict: true }
    }

    /// For the least cost that a world view has.
    pub fn at_optimum(charges: &[Charge], cost: Cost) -> Self {
        Self { charges: charges.to_vec(), cost, is_strict: false }
    }

    pub fn admits(&self, model: &Model) -> bool {
        let cost = Cost::of(&self.charges, |literal| model.holds(literal));
        if self.is_strict { cost.is_below(&self.cost) } else { !self.cost.is_below(&cost) }
    }

    /// Asks, under a `guard`, for proposals within the bound. A world view has one, with a cheapest answer set.
    pub fn impose(&self, guard: Lit, gates: &mut Gates) {
        let mut tied = guard;
        let lowest = self.cost.levels().next_back().map(|(level, _)| level);
        for (level, sum) in self.cost.levels() {
            let mut reaches = |sum| {
                let (bound, terms) = reaching(&self.charges, level, sum);
                gates.at_least(bound, terms)
            };
            let must_fall = self.is_strict && Some(level) == lowest;
            let too_much = reaches(if must_fall { sum } else { sum + 1 });
            let is_level = if self.is_strict { reaches(sum) } else { Lit::TRUE };
            gates.forbid(&[tied, too_much]);
            tied = gates.all([tied, is_level]);
        }
    }
}
