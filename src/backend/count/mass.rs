//! What is added up: whole numbers of answer sets, or their weights.

use num_bigint::BigUint;

use rustc_hash::FxHashMap;

use super::counted::Counted;
use crate::plain::{Chance, Lit};

pub(super) trait Mass: Clone + Default + Send + 'static {
    /// Where answer sets are only counted, every weight is 1.
    fn of(weight: f64) -> Self;
    fn is_zero(&self) -> bool;
    fn add(&mut self, other: &Self);
    fn times(&self, other: &Self) -> Self;
    /// The words of memory that it takes.
    fn words(&self) -> usize;
    /// The result for a `total`, given the masses in which each wanted literal fails and holds.
    fn counted(total: Self, sides: Vec<[Self; 2]>) -> Counted;
}

impl Mass for BigUint {
    fn of(_: f64) -> Self {
        1u8.into()
    }

    fn is_zero(&self) -> bool {
        *self == Self::ZERO
    }

    fn add(&mut self, other: &Self) {
        *self += other;
    }

    fn times(&self, other: &Self) -> Self {
        self * other
    }

    fn words(&self) -> usize {
        4 + self.iter_u64_digits().len()
    }

    fn counted(total: Self, sides: Vec<[Self; 2]>) -> Counted {
        Counted { total, holding: sides.into_iter().map(|[_, holds]| holds).collect(), is_exact: true, sampled: None }
    }
}

/// A float that cannot underflow: `fraction` times `UNIT` to the `power`. The fraction stays within the root of the unit from 1.
#[derive(Clone, Copy, Default)]
pub(super) struct Weight {
    fraction: f64,
    power: i64,
}

const UNIT_BITS: i64 = 400;
const UNIT: f64 = f64::from_bits((1023 + UNIT_BITS as u64) << 52);
const ROOT: f64 = f64::from_bits((1023 + UNIT_BITS as u64 / 2) << 52);
/// The binary digits that a share has after its first.
const DIGITS: i64 = 60;

impl Weight {
    #[inline]
    fn new(fraction: f64, power: i64) -> Self {
        if fraction >= ROOT {
            Self { fraction: fraction / UNIT, power: power + 1 }
        } else if fraction < 1.0 / ROOT {
            Self { fraction: fraction * UNIT, power: power - 1 }
        } else {
            Self { fraction, power }
        }
    }

    /// Its ratio to a greater weight, as a whole number and the binary places of that.
    fn over(self, whole: Self) -> (u64, i64) {
        let ratio = self.fraction / whole.fraction;
        let places = DIGITS - ratio.log2().floor() as i64;
        ((ratio * 2f64.powi(places as i32)) as u64, places - UNIT_BITS * (self.power - whole.power))
    }
}

impl Mass for Weight {
    fn of(weight: f64) -> Self {
        Self::new(weight, 0)
    }

    #[inline]
    fn is_zero(&self) -> bool {
        self.fraction == 0.0
    }

    #[inline]
    fn add(&mut self, other: &Self) {
        *self = match self.power - other.power {
            _ if other.is_zero() => *self,
            _ if self.is_zero() => *other,
            0 => Self::new(self.fraction + other.fraction, self.power),
            1 => Self::new(self.fraction + other.fraction / UNIT, self.power),
            -1 => Self::new(self.fraction / UNIT + other.fraction, other.power),
            2.. => *self,
            _ => *other,
        };
    }

    #[inline]
    fn times(&self, other: &Self) -> Self {
        Self::new(self.fraction * other.fraction, self.power + other.power)
    }

    fn words(&self) -> usize {
        2
    }

    /// Only the ratios mean anything. Each is taken from its lesser side, so that it is 0 or 1 only if it is that.
    fn counted(total: Self, sides: Vec<[Self; 2]>) -> Counted {
        let lesser = |[fails, holds]: [Self; 2]| {
            let is_likely =
                fails.is_zero() || (!holds.is_zero() && (fails.power, fails.fraction) < (holds.power, holds.fraction));
            let lesser = if is_likely { fails } else { holds };
            (is_likely, if lesser.is_zero() { (0, 0) } else { lesser.over(total) })
        };
        let lessers: Vec<_> = sides.into_iter().map(lesser).collect();
        let places = lessers.iter().map(|(_, (_, places))| *places).max().unwrap_or(0);
        let total = BigUint::from(u8::from(!total.is_zero())) << places;
        let holding = |(is_likely, (digits, own)): (bool, (u64, i64))| {
            let part = BigUint::from(digits) << (places - own);
            if is_likely { &total - part } else { part }
        };
        Counted { holding: lessers.into_iter().map(holding).collect(), total, is_exact: true, sampled: None }
    }
}

/// The weights of literals. Any other has 1.
pub(super) struct Weights(FxHashMap<Lit, f64>);

impl Weights {
    pub fn new(chances: impl Iterator<Item = (Lit, Chance)>) -> Self {
        let mut weights = FxHashMap::default();
        for (literal, chance) in chances.filter(|(literal, _)| literal.value().is_none()) {
            let [fails, holds] =
                [false, true].map(|truth| chance.of(truth) * weights.get(&literal.signed(truth)).unwrap_or(&1.0));
            weights.extend([(!literal, fails / (fails + holds)), (literal, holds / (fails + holds))]);
        }
        Self(weights)
    }

    pub fn get(&self, literal: Lit) -> Option<f64> {
        self.0.get(&literal).copied()
    }

    pub fn of_all<M: Mass>(&self, literals: &[Lit]) -> M {
        let weights = literals.iter().take_while(|_| !self.0.is_empty()).filter_map(|&literal| self.get(literal));
        weights.fold(M::of(1.0), |mass, weight| mass.times(&M::of(weight)))
    }
}

/// For each wanted literal, the masses in which it fails and holds, from those of the atoms.
pub(super) fn sides<M: Mass>(atoms: &[[M; 2]], wanted: &[Lit]) -> Vec<[M; 2]> {
    let of = |literal: &Lit| {
        [false, true].map(|truth| atoms[literal.atom()][usize::from(truth == literal.is_positive())].clone())
    };
    wanted.iter().map(of).collect()
}
