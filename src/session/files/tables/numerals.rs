//! Numbers as people write them, and warnings where a bare variable does not make of one what it may mean.

use crate::common::error::{Error, Result};
use crate::common::watch::Watch;
use crate::syntax::{Cell, Column, Doubt, Name, Rows, abridge};

const CURRENCY_SIGNS: &str = "$€£¥￥₹₩₽₺₪₫₴₦฿¢";
const CURRENCY_WORDS: [&str; 16] =
    ["USD", "EUR", "GBP", "JPY", "CNY", "CHF", "CAD", "AUD", "INR", "US$", "R$", "kr.", "kr", "zł", "円", "元"];
/// What may stand between groups of digits.
const GROUPING: [char; 8] = [',', '.', '\'', '’', ' ', '\u{a0}', '\u{202f}', '\u{2009}'];
/// What people write for a missing value.
const GAPS: [&str; 6] = ["NA", "N/A", "NaN", "null", "?", "-"];
/// With more digits than this, a `+` starts a telephone number.
const SIGNED_DIGITS: usize = 6;

/// Whether a text has digits alone, which may be the wide ones of East Asia.
fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.chars().all(|c| c.is_ascii_digit() || ('０'..='９').contains(&c))
}

/// Whether a text is a number with at most a `-` and a decimal mark. A zero in front makes it a code.
fn is_plain_number(text: &str) -> bool {
    let digits = text.strip_prefix('-').unwrap_or(text);
    let (whole, fraction) = digits.split_once(['.', ',']).unwrap_or((digits, "0"));
    let is_code = whole.len() > 1 && whole.starts_with('0');
    digits.is_ascii() && !is_code && is_digits(fraction) && (is_digits(whole) || whole.is_empty())
}

/// Whether a text is a number in any common spelling: also with groups, an exponent, a currency or `%`.
pub(super) fn is_number(text: &str) -> bool {
    let is_ornament = |c: char| "+-−–()%‰ \u{a0}\u{202f}".contains(c) || CURRENCY_SIGNS.contains(c);
    let Some(start) = text.find(char::is_numeric) else { return false };
    let end = text.trim_end_matches(|c: char| !c.is_numeric()).len();
    let is_affix = |affix: &str| {
        let word = affix.trim_matches(|c| is_ornament(c) && c != '$');
        affix.trim_matches('.').chars().all(is_ornament) || CURRENCY_WORDS.contains(&word)
    };
    if !is_affix(&text[..start]) || !is_affix(&text[end..]) {
        return false;
    }
    let mantissa = match text[start..end].split_once(['e', 'E']) {
        Some((mantissa, exponent)) if is_digits(exponent.trim_start_matches(['+', '-'])) => mantissa,
        Some(_) => return false,
        None => &text[start..end],
    };
    let is_telephone = text.starts_with('+') && mantissa.len() > SIGNED_DIGITS && !mantissa.contains(['.', ',']);
    !is_telephone && is_mantissa(mantissa)
}

/// Whether a text is digits, perhaps in groups and with a fraction, and with no zero in front.
fn is_mantissa(text: &str) -> bool {
    let is_whole = |text: &str| {
        let mut groups = text.split(GROUPING);
        let first = groups.next().unwrap_or_default();
        let last = groups.next_back();
        // India has groups of two before the last.
        let is_grouped = |last: &str| {
            first.len() <= 3
                && (last.len() == 3 && is_digits(last))
                && groups.all(|group| matches!(group.len(), 2 | 3) && is_digits(group))
        };
        is_digits(first) && (text == "0" || !text.starts_with('0')) && last.is_none_or(is_grouped)
    };
    let has_fraction =
        |mark: char| text.split_once(mark).is_some_and(|(whole, fraction)| is_digits(fraction) && is_whole(whole));
    is_whole(text) || has_fraction('.') || has_fraction(',')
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
                Cell::Text(text) => survey.note(number, text),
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
        } else if !GAPS.iter().any(|gap| gap.eq_ignore_ascii_case(text)) {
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

    fn doubts(&self, file: &str, variable: &Name) -> impl Iterator<Item = Error> {
        let about = |(number, text): (u32, &str)| format!("{file}, row {number}: `{}` under {variable}", abridge(text));
        let string =
            self.odd_string().map(|(example, why)| Error::input(format!("{} is a string; {why}", about(example))));
        let grouped = if self.has_decimal_point { None } else { self.grouped };
        let grouped = grouped.map(|example @ (_, text)| {
            let whole = text.trim_end_matches(".000");
            Error::input(format!("{} is read as {whole}, and may mean {whole}000", about(example)))
                .with_hint("write it without the point")
        });
        string.into_iter().chain(grouped)
    }
}

/// Adds a doubt for each column whose numbers do not all become the integers that they may mean.
pub(super) fn surveyed(mut rows: Rows, file: &str, watch: &Watch) -> Result<Rows> {
    for (variable, column) in &rows.columns {
        let survey = Survey::of(column, &rows.numbers, watch)?;
        let doubt = |warning| Doubt { variable: Some(variable.clone()), warning };
        rows.doubts.extend(survey.doubts(file, variable).map(doubt));
    }
    Ok(rows)
}
