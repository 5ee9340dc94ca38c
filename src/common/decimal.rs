//! Exact decimal numbers. `rust_decimal` rounds where its digits run out; these functions give `None` before it would.

pub(crate) use rust_decimal::Decimal;

/// The most digits that a number has, from its first one that is not zero.
pub(crate) const DIGITS: u32 = 18;
const TOO_MANY_UNITS: u128 = 10u128.pow(DIGITS);

/// The number that is so many `units` of the last of some decimal `places`, without zeros at the end of its fraction.
pub(crate) fn from_units(mut units: i128, mut places: u32) -> Option<Decimal> {
    while places > 0 && units % 10 == 0 {
        (units, places) = (units / 10, places - 1);
    }
    (units.unsigned_abs() < TOO_MANY_UNITS).then(|| Decimal::try_from_i128_with_scale(units, places).ok())?
}

/// The fewest units of the last of some `places` that reach a number. It saturates.
pub(crate) fn units(number: Decimal, places: u32) -> i128 {
    match places.checked_sub(number.scale()) {
        Some(more) => number.mantissa().saturating_mul(10i128.pow(more)),
        None => -(-number.mantissa()).div_euclid(10i128.pow(number.scale() - places)),
    }
}

/// The places with which all of some numbers are whole numbers of units.
pub(crate) fn places(numbers: impl IntoIterator<Item = Decimal>) -> u32 {
    numbers.into_iter().map(|number| number.scale()).max().unwrap_or(0)
}

/// Reads digits with at most a `-` and a point between digits.
pub(crate) fn parse(text: &str) -> Option<Decimal> {
    let digits = text.strip_prefix('-').unwrap_or(text);
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, "0"));
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    if !is_digits(whole) || !is_digits(fraction) {
        return None;
    }
    let short = if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.') } else { text };
    let number = Decimal::from_str_exact(short).ok()?;
    from_units(number.mantissa(), number.scale())
}

/// The integer that a number is, if it is one of 32 bits.
pub(crate) fn integer(number: Decimal) -> Option<i32> {
    (number.scale() == 0).then(|| number.mantissa().try_into().ok())?
}

/// Two numbers in the same units, and the places of those.
fn aligned(left: Decimal, right: Decimal) -> Option<(i128, i128, u32)> {
    let places = places([left, right]);
    let exact = |number: Decimal| number.mantissa().checked_mul(10i128.pow(places - number.scale()));
    Some((exact(left)?, exact(right)?, places))
}

pub(crate) fn sum(left: Decimal, right: Decimal) -> Option<Decimal> {
    let (left, right, places) = aligned(left, right)?;
    from_units(left.checked_add(right)?, places)
}

pub(crate) fn product(left: Decimal, right: Decimal) -> Option<Decimal> {
    from_units(left.mantissa().checked_mul(right.mantissa())?, left.scale() + right.scale())
}

pub(crate) fn whole_quotient(left: Decimal, right: Decimal) -> Option<Decimal> {
    let (left, right, _) = aligned(left, right)?;
    from_units(left.checked_div(right)?, 0)
}

pub(crate) fn remainder(left: Decimal, right: Decimal) -> Option<Decimal> {
    let (left, right, places) = aligned(left, right)?;
    from_units(left.checked_rem(right)?, places)
}

/// The number whose product with `right` is `left`, if there is one.
pub(crate) fn exact_quotient(left: Decimal, right: Decimal) -> Option<Decimal> {
    let quotient = left.checked_div(right)?;
    from_units(quotient.mantissa(), quotient.scale()).filter(|&quotient| product(quotient, right) == Some(left))
}

/// With a negative exponent, it is the whole part.
pub(crate) fn power(base: Decimal, exponent: i32) -> Option<Decimal> {
    if exponent < 0 && base.abs() > Decimal::ONE {
        return Some(Decimal::ZERO);
    }
    let mut result = Decimal::ONE;
    for bit in (0..i32::BITS).rev() {
        result = product(result, result)?;
        if exponent.unsigned_abs() >> bit & 1 == 1 {
            result = product(result, base)?;
        }
    }
    if exponent < 0 { whole_quotient(Decimal::ONE, result) } else { Some(result) }
}
