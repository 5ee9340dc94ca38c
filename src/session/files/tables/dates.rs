//! Dates as people write them.

use jiff::civil::Date;

use crate::syntax::DateOrder;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
/// As in POSIX, a year of two digits is in the century from this one on.
pub(super) const FIRST_SHORT_YEAR: i16 = 1969;

/// A day, a month or a year.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Part {
    /// One or two digits.
    Short(i8),
    Year(i16),
    /// By its name.
    Month(i8),
}

/// A date whose order may still be open.
#[derive(Clone, Copy)]
pub(super) struct Written {
    parts: [Part; 3],
    has_points: bool,
}

/// The place in some `names` of a word, or of its first three or more letters.
fn named(word: &str, names: &[&str]) -> Option<usize> {
    let is_start = |name: &&str| name.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word));
    names.iter().position(is_start).filter(|_| word.len() >= 3)
}

/// Splits off the first run of digits or of letters.
fn word(text: &str) -> (&str, &str) {
    let text = text.trim_start_matches([' ', ',', '.', '-', '/', '\u{a0}']);
    let is_like =
        if text.starts_with(|c: char| c.is_ascii_digit()) { u8::is_ascii_digit } else { u8::is_ascii_alphabetic };
    text.split_at(text.bytes().take_while(is_like).count())
}

fn part(word: &str) -> Option<Part> {
    match (word.parse::<i16>(), word.len()) {
        (Ok(number), 1 | 2) => Some(Part::Short(number as i8)),
        (Ok(year), 4) => Some(Part::Year(year)),
        _ => named(word, &MONTHS).map(|index| Part::Month(index as i8 + 1)),
    }
}

/// Whether what follows a date is nothing, or a time of day.
fn is_time(rest: &str) -> bool {
    let time = rest.trim_start_matches(['T', ' ', ',']);
    let hour = time.split_once(':').and_then(|(hour, _)| hour.parse::<u8>().ok());
    matches!(rest, "" | ".") || (time.len() < rest.len() && hour.is_some_and(|hour| hour <= 24))
}

impl Written {
    pub fn of(text: &str) -> Option<Self> {
        if text.len() == 8 && text.bytes().all(|byte| byte.is_ascii_digit()) {
            return Self::of(&format!("{}-{}-{}", &text[..4], &text[4..6], &text[6..]));
        }
        let mut rest =
            Some(word(text)).filter(|(first, _)| named(first, &WEEKDAYS).is_some()).map_or(text, |(_, rest)| rest);
        let has_points = word(rest).1.starts_with('.');
        let mut next = || {
            let (own, after) = word(rest);
            rest = ["st", "nd", "rd", "th"].iter().find_map(|ending| after.strip_prefix(ending)).unwrap_or(after);
            part(own)
        };
        let parts = [next()?, next()?, next()?];
        (text.starts_with(|c: char| c.is_ascii_alphanumeric()) && is_time(rest)).then_some(Self { parts, has_points })
    }

    pub fn has_short_year(self) -> bool {
        !self.parts.iter().any(|part| matches!(part, Part::Year(_)))
    }

    /// The date, if it is one in an order.
    pub fn date(self, order: DateOrder) -> Option<Date> {
        let [first, second, third] = self.parts;
        let (year, month, day) = match order {
            DateOrder::Dmy => (third, second, first),
            DateOrder::Mdy => (third, first, second),
            DateOrder::Ymd => (first, second, third),
        };
        let year = match year {
            Part::Year(year) => year,
            Part::Short(year) => FIRST_SHORT_YEAR + (i16::from(year) - FIRST_SHORT_YEAR).rem_euclid(100),
            Part::Month(_) => return None,
        };
        let (Part::Short(month) | Part::Month(month), Part::Short(day)) = (month, day) else { return None };
        Date::new(year, month, day).ok()
    }

    /// Whether it shows its order, whatever its numbers are: `2024-03-04` and `4 Mar 2024` do.
    pub fn is_plain(self) -> bool {
        let has_name = self.parts.iter().any(|part| matches!(part, Part::Month(_)));
        matches!(self.parts[0], Part::Year(_)) || (has_name && !self.has_short_year())
    }

    /// Whether custom allows an order. With points, no country has the month first.
    pub fn may_be(self, order: DateOrder) -> bool {
        !self.has_points || order != DateOrder::Mdy || matches!(self.parts[0], Part::Month(_))
    }
}
