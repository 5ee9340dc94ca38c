//! The result of counting.

use num_bigint::BigUint;

/// How many answer sets there are, and in how many each of some literals holds. With chances, only the ratios mean anything.
#[derive(Clone, Debug, Default)]
pub(crate) struct Counted {
    pub total: BigUint,
    pub holding: Vec<BigUint>,
    /// If false, the numbers are lower bounds.
    pub is_exact: bool,
    /// In that case an estimate for each literal, if the answer sets can be sampled.
    pub sampled: Option<Vec<Estimate>>,
}

/// In how many of some independent samples a literal holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Estimate {
    pub hits: u64,
    pub samples: u64,
}

/// The chance that a share lies beyond one end of its interval.
const TAIL: f64 = 0.005;

impl Estimate {
    pub fn value(self) -> f64 {
        self.hits as f64 / self.samples as f64
    }

    pub fn negated(self) -> Self {
        Self { hits: self.samples - self.hits, ..self }
    }

    /// The interval that has the share at least 99 times in 100 (Clopper and Pearson 1934).
    pub fn interval(self) -> [f64; 2] {
        [self.low(), 1.0 - self.negated().low()]
    }

    /// The least share under which so many hits or more are as likely as the tail.
    fn low(self) -> f64 {
        let (hits, samples) = (self.hits as f64, self.samples as f64);
        let ways: f64 =
            (1..=self.hits.min(self.samples - self.hits)).map(|k| ((samples - k as f64 + 1.0) / k as f64).ln()).sum();
        let tail = |share: f64| {
            let mut term = (ways + hits * share.ln() + (samples - hits) * (-share).ln_1p()).exp();
            let mut sum = 0.0;
            for more in self.hits..=self.samples {
                sum += term;
                term *= (samples - more as f64) / (more as f64 + 1.0) * share / (1.0 - share);
                if term <= sum * 1e-9 {
                    break;
                }
            }
            sum
        };
        let (mut low, mut high) = (0.0, self.value());
        while high - low > 1e-6 * high {
            let middle = (low + high) / 2.0;
            *if tail(middle) < TAIL { &mut low } else { &mut high } = middle;
        }
        low
    }
}
