//! Warnings where a bare variable does not make of a number what it may mean.

use super::amounts::{Amount, is_gap};
use crate::common::error::{Error, Result};
use crate::common::watch::Watch;
use crate::syntax::{Cell, Column, abridge};

/// With more digits than this, a `+` starts a telephone number.
const SIGNED_DIGITS: usize = 6;

/// Whether a text is a number with at most a `-` and a decimal mark. A zero in front makes it a code.
fn is_plain_number(text: &str) -> bool {
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let digits = text.strip_prefix('-').unwrap_or(text);
    let (whole, fraction) = digits.split_once(['.', ',']).unwrap_or((digits, "0"));
    let is_code = whole.len() > 1 && whole.starts_with('0');
    !is_code && is_digits(fraction) && (is_digits(whole) || whole.is_empty())
}

/// Whether a text is a number in any common spelling: also with groups, an exponent, a currency or `%`.
pub(super) fn is_number(text: &str) -> bool {
    let is_wide = |c: char| ('０'..='９').contains(&c);
    if text.contains(is_wide) {
        return is_number(&text.replace(is_wide, "1"));
    }
    Amount::of(text).is_some_and(|amount| {
        let digits = amount.digits;
        let is_telephone = text.starts_with('+') && digits.len() > SIGNED_DIGITS && !digits.contains(['.', ',']);
        amount.is_number() && !amount.is_padded() && !is_telephone
    })
}

/// Whether the point of a number may set off its thousands.
fn may_be_grouped(text: &str) -> bool {
    let digits = text.strip_prefix('-').unwrap_or(text);
    digits.split_once('.').is_some_and(|(whole, last)| matches!(whole.len(), 1..=3) && whole != "0" && last.len() == 3)
}

/// A cell, with the number of its row.
type Example<'a> = Option<(u32, &'a str)>;

/// The kinds of cells in a column, with the first of each.
#[derive(Default)]
struct Survey<'a> {
    has_integer: bool,
    string: Example<'a>,
    /// Strings such as `1.5`.
    plain_number: Example<'a>,
    /// Strings such as `$950`, and how many more they are than those that are no number.
    spelt_number: Example<'a>,
    lead: isize,
    /// Integers such as `12.000`, and whether another cell shows that the point is a decimal one.
    grouped: Example<'a>,
    has_decimal_point: bool,
}

impl<'a> Survey<'a> {
    fn of(column: &'a Column, numbers: &[u32], watch: &Watch) -> Result<Self> {
        let mut survey = Self::default();
        for (index, &number) in numbers.iter().enumerate() {
            watch.check()?;
            match column.cell(index) {
                Cell::Empty => {}
                Cell::Integer(_) => survey.has_integer = true,
                Cell::Text(text) | Cell::Number(text) => survey.note(number, text),
            }
        }
        Ok(survey)
    }

    fn note(&mut self, number: u32, text: &'a str) {
        let example = Some((number, text));
        let has_digit = text.bytes().any(|byte| byte.is_ascii_digit() || !byte.is_ascii());
        let is_plain = has_digit && is_plain_number(text);
        self.has_decimal_point |= is_plain && text.contains('.') && !may_be_grouped(text);
        if let Cell::Integer(_) = Cell::Text(text).bare() {
            self.has_integer = true;
            if may_be_grouped(text) {
                self.grouped = self.grouped.or(example);
            }
            return;
        }
        self.string = self.string.or(example);
        if is_plain {
            self.plain_number = self.plain_number.or(example);
        } else if has_digit && is_number(text) {
            self.spelt_number = self.spelt_number.or(example);
            self.lead += 1;
        } else if !is_gap(text) {
            self.lead -= 1;
        }
    }

    /// The first string that may be meant as a number, or that stands among numbers; and why that is odd.
    fn odd_string(&self) -> Option<((u32, &'a str), &'static str)> {
        let not_whole = "only whole numbers of up to 32 bits are integers";
        let kinds = [
            (self.plain_number, true, not_whole),
            (self.spelt_number, self.lead >= 0, "only numbers that are written in digits alone are integers"),
            (self.string, self.has_integer, "the column also has integers"),
        ];
        let odd = kinds.into_iter().filter(|kind| kind.1).filter_map(|(example, _, why)| Some((example?, why)));
        odd.min_by_key(|((number, _), _)| *number)
    }

    fn doubts(&self, file: &str, variable: &str) -> Vec<Error> {
        let about = |(number, text): (u32, &str)| format!("{file}, row {number}: `{}` under {variable}", abridge(text));
        let typed = format!("`#number({variable})` reads numbers, and `#text({variable})` strings");
        let string = |(example, why)| Error::input(format!("{} is a string; {why}", about(example))).with_hint(typed);
        let string = self.odd_string().map(string);
        let grouped = if self.has_decimal_point { None } else { self.grouped };
        let grouped = grouped.map(|example @ (_, text)| {
            let whole = text.trim_end_matches(".000");
            Error::input(format!("{} is read as {whole}, and may mean {whole}000", about(example)))
                .with_hint(format!("write `#number({variable})`, and `[decimal = \",\"]` after the period if so"))
        });
        string.into_iter().chain(grouped).collect()
    }
}

/// Warnings, if the numbers of a column do not all become the integers that they may mean.
pub(super) fn doubts(
    column: &Column,
    numbers: &[u32],
    (file, variable): (&str, &str),
    watch: &Watch,
) -> Result<Vec<Error>> {
    Ok(Survey::of(column, numbers, watch)?.doubts(file, variable))
}
