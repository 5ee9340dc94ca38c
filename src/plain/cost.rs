//! Costs: sums of weights, by level.

use std::cmp::{Ordering, Reverse};
use std::collections::BTreeMap;
use std::fmt;

use super::literal::Lit;
use crate::common::decimal::{self, Decimal};

/// A weight that counts at a level where a literal holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Charge {
    pub level: i32,
    pub weight: Decimal,
    pub literal: Lit,
}

/// The weights of a level as a solver takes them, in whole units.
pub(crate) struct Units {
    pub terms: Vec<(i64, Lit)>,
    /// A unit is one in the last of so many decimal places.
    pub places: u32,
}

impl Units {
    pub fn of(charges: &[Charge], level: i32) -> Self {
        let charges = charges.iter().filter(|charge| charge.level == level);
        let places = decimal::places(charges.clone().map(|charge| charge.weight));
        Self {
            terms: charges.map(|charge| (decimal::units(charge.weight, places) as i64, charge.literal)).collect(),
            places,
        }
    }
}

/// The sum at each level. A higher level counts first, and one that is absent has 0.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Cost(BTreeMap<Reverse<i32>, Decimal>);

impl Cost {
    pub fn of(charges: &[Charge], holds: impl Fn(Lit) -> bool) -> Self {
        let mut cost = Self::default();
        for charge in charges {
            cost.add(charge.level, if holds(charge.literal) { charge.weight } else { Decimal::ZERO });
        }
        cost
    }

    pub fn add(&mut self, level: i32, weight: Decimal) {
        *self.0.entry(Reverse(level)).or_default() += weight;
    }

    pub fn add_times(&mut self, other: &Self, times: i64) {
        for (level, sum) in other.levels() {
            self.add(level, sum * Decimal::from(times));
        }
    }

    /// Each level with its sum, the highest first.
    pub fn levels(&self) -> impl DoubleEndedIterator<Item = (i32, Decimal)> {
        self.0.iter().map(|(level, &sum)| (level.0, sum.normalize()))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn is_below(&self, other: &Self) -> bool {
        let mut difference = self.clone();
        difference.add_times(other, -1);
        difference.levels().map(|(_, sum)| sum.cmp(&Decimal::ZERO)).find(|order| order.is_ne()) == Some(Ordering::Less)
    }
}

impl fmt::Display for Cost {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = |(level, sum): (i32, Decimal)| match (level, self.0.len()) {
            (0, 1) => sum.to_string(),
            _ => format!("{sum}@{level}"),
        };
        f.write_str(&self.levels().map(text).collect::<Vec<_>>().join(", "))
    }
}

impl serde::Serialize for Cost {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        serializer.collect_map(self.levels().map(|(level, sum)| (level.to_string(), json_number(sum))))
    }
}

/// A number with just its own digits. Where a float has too few, it is a string.
fn json_number(number: Decimal) -> serde_json::Value {
    let text = number.to_string();
    match (text.parse::<i64>(), text.parse::<f64>()) {
        (Ok(integer), _) => integer.into(),
        (_, Ok(float)) if float.to_string() == text => float.into(),
        _ => text.into(),
    }
}
