//! Numbers as people write them, with groups of digits, a currency or `%`.

use crate::common::decimal::{self, Decimal};

const CURRENCY_SIGNS: &str = "$€£¥￥₹₩₽₺₪₫₴₦฿¢";
const CURRENCY_WORDS: [&str; 16] =
    ["USD", "EUR", "GBP", "JPY", "CNY", "CHF", "CAD", "AUD", "INR", "US$", "R$", "kr.", "kr", "zł", "円", "元"];
/// What may stand between groups of digits.
const GROUPING: [char; 8] = [',', '.', '\'', '’', ' ', '\u{a0}', '\u{202f}', '\u{2009}'];
const MINUS: [char; 3] = ['-', '−', '–'];
/// What may stand before a fraction.
pub(super) const MARKS: [char; 2] = ['.', ','];

/// What people write for a missing value.
const GAPS: [&str; 6] = ["NA", "N/A", "NaN", "null", "?", "-"];

pub(super) fn is_gap(text: &str) -> bool {
    GAPS.iter().any(|gap| gap.eq_ignore_ascii_case(text))
}

/// A number, taken apart as far as its decimal mark does not matter.
pub(super) struct Amount<'a> {
    is_negative: bool,
    /// A currency, `%` or nothing.
    pub unit: &'a str,
    /// With the marks among them.
    pub digits: &'a str,
    exponent: Option<i32>,
}

/// Why a cell gives no number.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Misfit {
    Spelling,
    TooManyDigits,
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

impl<'a> Amount<'a> {
    pub fn of(text: &'a str) -> Option<Self> {
        let bracketed = text.strip_prefix('(').and_then(|text| text.strip_suffix(')'));
        let text = bracketed.unwrap_or(text);
        let mut start = text.find(|c: char| c.is_ascii_digit())?;
        let end = text.rfind(|c: char| c.is_ascii_digit())? + 1;
        if text[..start].ends_with(MARKS) && !text[..start].ends_with("kr.") {
            start -= 1;
        }
        let affixes = [&text[..start], &text[end..]];
        let signs = |marks: &[char]| affixes.iter().map(|affix| affix.matches(marks).count()).sum::<usize>();
        let minuses = signs(&MINUS) + usize::from(bracketed.is_some());
        let is_sign = |c: char| c.is_whitespace() || c == '+' || MINUS.contains(&c);
        let unit = match affixes.map(|affix| affix.trim_matches(is_sign)) {
            [unit, ""] | ["", unit] => unit,
            _ => return None,
        };
        let is_unit = matches!(unit, "" | "%" | "‰")
            || CURRENCY_WORDS.contains(&unit)
            || (unit.chars().count() == 1 && CURRENCY_SIGNS.contains(unit));
        // `65+` is a range, and `5.-` is no debt.
        if !is_unit || minuses + signs(&['+']) > 1 || affixes[1].contains('+') {
            return None;
        }
        let (digits, exponent) = match text[start..end].split_once(['e', 'E']) {
            Some((digits, exponent)) => (digits, Some(exponent.parse().ok()?)),
            None => (&text[start..end], None),
        };
        Some(Self { is_negative: minuses == 1, unit, digits, exponent })
    }

    /// Whether it is a number with one of the marks, of however many digits.
    pub fn is_number(&self) -> bool {
        MARKS.into_iter().any(|mark| self.value(mark) != Err(Misfit::Spelling))
    }

    /// Whether it has a zero in front, as a code has.
    pub fn is_padded(&self) -> bool {
        matches!(self.digits.as_bytes(), [b'0', b'0'..=b'9', ..])
    }

    /// Its value, if the `mark` stands before its fraction.
    pub fn value(&self, mark: char) -> Result<Decimal, Misfit> {
        let (whole, fraction) = self.digits.split_once(mark).unwrap_or((self.digits, ""));
        if !is_digits(fraction) || !(is_digits(whole) || (self.exponent.is_none() && is_grouped(whole))) {
            return Err(Misfit::Spelling);
        }
        let fraction = fraction.trim_end_matches('0');
        let mut digits = whole.bytes().chain(fraction.bytes()).filter(u8::is_ascii_digit);
        let units = digits.try_fold(0i128, |units, digit| units.checked_mul(10)?.checked_add((digit - b'0').into()));
        let places = fraction.len() as i64 - i64::from(self.exponent.unwrap_or(0));
        let scaled = |units: i128| match u32::try_from(places) {
            _ if units == 0 => Some(Decimal::ZERO),
            Ok(places) => decimal::from_units(units, places),
            Err(_) => decimal::from_units(units.checked_mul(10i128.checked_pow((-places).try_into().ok()?)?)?, 0),
        };
        units.and_then(|units| scaled(if self.is_negative { -units } else { units })).ok_or(Misfit::TooManyDigits)
    }
}

/// Whether digits are in groups of three, all with the same mark between them. India has groups of two before the last.
fn is_grouped(whole: &str) -> bool {
    let Some(between) = whole.chars().find(|c| !c.is_ascii_digit()).filter(|c| GROUPING.contains(c)) else {
        return false;
    };
    let mut groups = whole.split(between);
    let (first, last) = (groups.next().unwrap_or_default(), groups.next_back().unwrap_or_default());
    let has_groups_of = |size: usize| first.len() <= size && groups.clone().all(|group| group.len() == size);
    whole.split(between).all(is_digits)
        && !(first.is_empty() || first.starts_with('0'))
        && last.len() == 3
        && (has_groups_of(3) || has_groups_of(2))
}

/// The short number that a program meant when it printed a float with all its 17 digits, as in `8.3945900000000009`.
pub(super) fn meant_by_float(number: Decimal) -> Option<Decimal> {
    const ALL_DIGITS: u32 = 17;
    const SHORT: u128 = 10u128.pow(12);
    let units = number.mantissa().unsigned_abs();
    if number.scale() == 0 || units.checked_ilog10() != Some(ALL_DIGITS - 1) {
        return None;
    }
    let text = number.to_string();
    let float: f64 = text.parse().ok()?;
    let is_printed = format!("{float:.*}", number.scale() as usize) == text;
    decimal::parse(&float.to_string()).filter(|short| is_printed && short.mantissa().unsigned_abs() < SHORT)
}
