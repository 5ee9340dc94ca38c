//! The chance of a literal.

/// Both sides are kept, as what a number near 1 lacks would lose its digits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Chance {
    pub holds: f64,
    pub fails: f64,
}

impl Chance {
    pub fn of(self, truth: bool) -> f64 {
        if truth { self.holds } else { self.fails }
    }

    pub fn bits(self) -> [u64; 2] {
        [self.holds.to_bits(), self.fails.to_bits()]
    }
}
