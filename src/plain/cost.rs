//! Costs: sums of weights, by level.

use std::cmp::{Ordering, Reverse};
use std::collections::BTreeMap;
use std::fmt;

use super::literal::Lit;

/// A weight that counts at a level where a literal holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Charge {
    pub level: i32,
    pub weight: i64,
    pub literal: Lit,
}

/// The sum at each level. A higher level counts first, and one that is absent has 0.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Cost(BTreeMap<Reverse<i32>, i64>);

impl Cost {
    pub fn of(charges: &[Charge], holds: impl Fn(Lit) -> bool) -> Self {
        let mut cost = Self::default();
        for charge in charges {
            cost.add(charge.level, if holds(charge.literal) { charge.weight } else { 0 });
        }
        cost
    }

    pub fn add(&mut self, level: i32, weight: i64) {
        *self.0.entry(Reverse(level)).or_default() += weight;
    }

    pub fn add_times(&mut self, other: &Self, times: i64) {
        for (level, sum) in other.levels() {
            self.add(level, sum * times);
        }
    }

    /// Each level with its sum, the highest first.
    pub fn levels(&self) -> impl DoubleEndedIterator<Item = (i32, i64)> {
        self.0.iter().map(|(level, &sum)| (level.0, sum))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn is_below(&self, other: &Self) -> bool {
        let mut difference = self.clone();
        difference.add_times(other, -1);
        difference.levels().map(|(_, sum)| sum.cmp(&0)).find(|order| order.is_ne()) == Some(Ordering::Less)
    }
}

impl fmt::Display for Cost {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = |(level, sum): (i32, i64)| match (level, self.0.len()) {
            (0, 1) => sum.to_string(),
            _ => format!("{sum}@{level}"),
        };
        f.write_str(&self.levels().map(text).collect::<Vec<_>>().join(", "))
    }
}

impl serde::Serialize for Cost {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        serializer.collect_map(self.levels().map(|(level, sum)| (level.to_string(), sum)))
    }
}
