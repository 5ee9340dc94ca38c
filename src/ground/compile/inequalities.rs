//! Finds integer bounds for variables from linear comparisons, as clingo does in `0 < 2*X < Y, Y <= 7`.

use std::collections::BTreeMap;

use super::pattern::{Pattern, Slot};
use super::schema::Test;
use crate::ground::interned::Values;
use crate::syntax::{Comparator, Operator, Unary};

/// Bounds that still move after this many rounds are taken as they are.
const ROUNDS: usize = 1_000;

/// A sum of multiples of variables, plus a constant.
#[derive(Clone, Default)]
struct Linear {
    factors: BTreeMap<Slot, i64>,
    constant: i64,
}

impl Linear {
    fn of(pattern: &Pattern, values: &Values) -> Option<Self> {
        match pattern {
            Pattern::Value(value) => Some(Self { constant: values.as_number(*value)?.into(), ..Self::default() }),
            Pattern::Variable(slot) => Some(Self { factors: [(*slot, 1)].into(), constant: 0 }),
            Pattern::Unary(Unary::Minus, operand, _) => Self::default().plus(&Self::of(operand, values)?, -1),
            Pattern::Chain(first, rest, _) => {
                rest.iter().try_fold(Self::of(first, values)?, |left, (operator, right)| {
                    let right = Self::of(right, values)?;
                    match operator {
                        Operator::Add => left.plus(&right, 1),
                        Operator::Subtract => left.plus(&right, -1),
                        Operator::Multiply if left.factors.is_empty() => Self::default().plus(&right, left.constant),
                        Operator::Multiply if right.factors.is_empty() => Self::default().plus(&left, right.constant),
                        _ => None,
                    }
                })
            }
            Pattern::Function(..) | Pattern::Unary(..) => None,
        }
    }

    /// This sum plus a multiple of another.
    fn plus(mut self, other: &Self, times: i64) -> Option<Self> {
        for (slot, factor) in &other.factors {
            let own = self.factors.entry(*slot).or_default();
            *own = own.checked_add(factor.checked_mul(times)?)?;
        }
        self.factors.retain(|_, factor| *factor != 0);
        self.constant = self.constant.checked_add(other.constant.checked_mul(times)?)?;
        Some(self)
    }
}

/// The least and the greatest value of each variable, as far as they are known.
#[derive(Default)]
pub(super) struct Intervals(BTreeMap<Slot, (Option<i32>, Option<i32>)>);

impl Intervals {
    /// The variables of intervals are integers, and so are the `unbound` ones. Any other may be a decimal.
    pub fn new<'a>(tests: impl Iterator<Item = &'a Test> + Clone, unbound: &[Slot], values: &Values) -> Self {
        let ranging =
            tests.clone().filter_map(|test| if let Test::Range(slot, ..) = test { Some(*slot) } else { None });
        let integers: Vec<Slot> = ranging.chain(unbound.iter().copied()).collect();
        let sums: Vec<Linear> = tests.flat_map(|test| non_negative(test, &integers, values)).collect();
        let mut this = Self::default();
        for _ in 0..ROUNDS {
            let mut moved = false;
            for sum in &sums {
                for (&slot, &factor) in &sum.factors {
                    moved |= this.narrow((slot, integers.contains(&slot)), factor, sum);
                }
            }
            if this.0.values().any(|&(low, high)| low.zip(high).is_some_and(|(low, high)| low > high)) {
                let slots = sums.iter().flat_map(|sum| sum.factors.keys());
                return Self(slots.map(|&slot| (slot, (Some(1), Some(0)))).collect());
            }
            if !moved {
                break;
            }
        }
        this
    }

    pub fn get(&self, slot: Slot) -> Option<(i32, i32)> {
        self.0.get(&slot).and_then(|&(low, high)| low.zip(high))
    }

    /// Bounds one variable of a sum that is not negative by the most that the others can add.
    fn narrow(&mut self, (slot, is_integer): (Slot, bool), factor: i64, sum: &Linear) -> bool {
        let mut most = i128::from(sum.constant);
        for (other, &weight) in sum.factors.iter().filter(|(other, _)| **other != slot) {
            let end = self.0.get(other).and_then(|&(low, high)| if weight > 0 { high } else { low });
            let Some(end) = end else { return false };
            most += i128::from(weight) * i128::from(end);
        }
        let divisor = i128::from(factor.unsigned_abs());
        let limit = if is_integer { most.div_euclid(divisor) } else { -(-most).div_euclid(divisor) };
        if !is_integer && i32::try_from(limit.abs()).is_err() {
            return false;
        }
        let clamped = |limit: i128| limit.clamp(i32::MIN.into(), i32::MAX.into()) as i32;
        let ends = self.0.entry(slot).or_default();
        let before = *ends;
        if factor > 0 {
            ends.0 = ends.0.max(Some(clamped(-limit)));
        } else {
            ends.1 = Some(clamped(limit).min(ends.1.unwrap_or(i32::MAX)));
        }
        *ends != before
    }
}

/// Sums that cannot be negative where a test passes.
fn non_negative(test: &Test, integers: &[Slot], values: &Values) -> Vec<Linear> {
    let exceeds = |high: &Pattern, low: &Pattern, gap: i64| {
        let difference = Linear::of(high, values)?.plus(&Linear::of(low, values)?, -1)?;
        let gap = if difference.factors.keys().all(|slot| integers.contains(slot)) { gap } else { 0 };
        difference.plus(&Linear { constant: gap, ..Linear::default() }, -1)
    };
    let sums = match test {
        Test::Range(slot, low, high, _) => {
            vec![exceeds(&Pattern::Variable(*slot), low, 0), exceeds(high, &Pattern::Variable(*slot), 0)]
        }
        Test::Compare(left, Comparator::Equal, right) => vec![exceeds(left, right, 0), exceeds(right, left, 0)],
        Test::Compare(left, Comparator::Less, right) => vec![exceeds(right, left, 1)],
        Test::Compare(left, Comparator::AtMost, right) => vec![exceeds(right, left, 0)],
        Test::Compare(left, Comparator::Greater, right) => vec![exceeds(left, right, 1)],
        Test::Compare(left, Comparator::AtLeast, right) => vec![exceeds(left, right, 0)],
        _ => Vec::new(),
    };
    sums.into_iter().flatten().collect()
}
