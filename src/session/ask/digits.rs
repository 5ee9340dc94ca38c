//! A share in decimal digits, which are those of 0 or of the whole only if it is that.

use num_bigint::BigUint;

use crate::solve::Share;

/// How to write a share.
#[derive(Clone, Copy)]
pub(crate) struct Digits {
    /// The whole is ten to this power.
    scale: u32,
    /// The significant digits of the share, or of what it lacks of the whole if that is less.
    significant: u32,
    /// The decimal places. Beyond the most, a small share gets an exponent, and a large one stops at nines.
    least_places: u32,
    most_places: u32,
    /// What stands before those nines.
    beyond: &'static str,
}

fn power(exponent: u32) -> BigUint {
    BigUint::from(10u8).pow(exponent)
}

impl Digits {
    pub const PERCENT: Self = Self { scale: 2, significant: 2, least_places: 1, most_places: 8, beyond: ">" };
    /// A spreadsheet keeps 15 digits.
    pub const RATIO: Self = Self { scale: 0, significant: 6, least_places: 6, most_places: 15, beyond: "" };

    pub const PROBABILITY: Self = Self { significant: 9, ..Self::RATIO };

    pub fn of(self, Share { holding, among, .. }: &Share) -> String {
        let rounded = |part: &BigUint, places: u32| (part * power(self.scale + places) * 2u8 + among) / (among * 2u8);
        let lacking = among - holding;
        let lesser = holding.min(&lacking);
        if *lesser == BigUint::ZERO {
            return self.fixed(&rounded(holding, self.least_places), self.least_places);
        }
        // The place of its first digit, from below: a bit is a little more than 0.301 digits.
        let mut first = ((among.bits() - lesser.bits()).saturating_sub(1) * 301 / 1_000) as u32;
        let mut shifted = lesser * power(first);
        while shifted < *among {
            shifted *= 10u8;
            first += 1;
        }
        let places = (first + self.significant - 1).saturating_sub(self.scale).max(self.least_places);
        if places <= self.most_places {
            return self.fixed(&rounded(holding, places), places);
        }
        if lesser == holding {
            let digits = rounded(holding, places).to_string();
            let exponent = places as usize + 1 - digits.len();
            let mantissa = format!("{}.{}", &digits[..1], &digits[1..]);
            return format!("{}e-{exponent}", mantissa.trim_end_matches('0').trim_end_matches('.'));
        }
        let whole = power(self.scale + self.most_places);
        match rounded(holding, self.most_places) {
            digits if digits < whole => self.fixed(&digits, self.most_places),
            _ => format!("{}{}", self.beyond, self.fixed(&(whole - 1u8), self.most_places)),
        }
    }

    /// Digits with a point before the last `places`, and without zeros at the end that the least places do not need.
    fn fixed(self, digits: &BigUint, places: u32) -> String {
        let digits = format!("{digits:0>width$}", width = places as usize + 1);
        let (whole, fraction) = digits.split_at(digits.len() - places as usize);
        let (needed, further) = fraction.split_at(self.least_places as usize);
        format!("{whole}.{needed}{}", further.trim_end_matches('0'))
    }
}
