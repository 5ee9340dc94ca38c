//! Exact fractions, for chances.

use num_bigint::{BigInt, BigUint};

use super::decimal::Decimal;

/// The denominator is positive.
#[derive(Clone)]
pub(crate) struct Fraction(BigInt, BigInt);

impl Fraction {
    /// `None` for a division by zero.
    pub fn new(numerator: Decimal, denominator: Decimal) -> Option<Self> {
        let whole = |own: Decimal, other: Decimal| BigInt::from(own.mantissa()) * BigInt::from(10).pow(other.scale());
        let sign = denominator.mantissa().signum();
        (sign != 0).then(|| Self(whole(numerator, denominator) * sign, whole(denominator, numerator) * sign))
    }

    pub fn of_counts(part: &BigUint, whole: &BigUint) -> Self {
        Self(part.clone().into(), whole.clone().max(1u8.into()).into())
    }

    pub fn one() -> Self {
        Self(1.into(), 1.into())
    }

    pub fn minus(&self, other: &Self) -> Self {
        if &self.1 % &other.1 == BigInt::ZERO {
            return Self(&self.0 - &other.0 * (&self.1 / &other.1), self.1.clone());
        }
        Self(&self.0 * &other.1 - &other.0 * &self.1, &self.1 * &other.1)
    }

    pub fn float(&self) -> f64 {
        let shift = 62 + self.1.bits() as i64 - self.0.bits() as i64;
        let digits = if shift < 0 { &self.0 / (&self.1 << -shift) } else { (&self.0 << shift) / &self.1 };
        i128::try_from(digits).unwrap_or_default() as f64 * (-shift as f64).exp2()
    }
}
