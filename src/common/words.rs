//! Small helpers for messages.

use std::cmp::Ordering;

/// "1 rule", "2 rules".
pub(crate) fn counted(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// The candidate that a mistyped word most likely meant.
pub(crate) fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word: String = word.to_lowercase().chars().take(100).collect();
    let distance = |candidate: &str| match candidate.to_lowercase() {
        candidate if word.len() > 2 && candidate.starts_with(&word) => 1,
        candidate => strsim::damerau_levenshtein(&word, &candidate.chars().take(100).collect::<String>()),
    };
    let best = candidates.into_iter().map(|candidate| (distance(candidate), candidate)).min()?;
    (best.0 <= 1 + word.len() / 4 && best.0 < word.len()).then_some(best.1)
}

/// The order of texts in which integers go by their values, so that `do(a,7)` comes before `do(a,10)`.
pub(crate) fn natural_order(left: &str, right: &str) -> Ordering {
    // What they share decides nothing, but for an integer that goes on beyond it.
    let shared = left.bytes().zip(right.bytes()).take_while(|(own, other)| own == other).count();
    let is_break = |byte: &u8| byte.is_ascii() && !byte.is_ascii_digit() && *byte != b'-';
    let start = left.as_bytes()[..shared].iter().rposition(is_break).map_or(0, |last| last + 1);
    let [mut left, mut right] = [&left[start..], &right[start..]];
    loop {
        let own = leading_integer(left);
        let other = leading_integer(right);
        let (order, lengths) = match (own.zip(other), left.chars().next(), right.chars().next()) {
            (Some((own, other)), ..) => (own.cmp(&other), (own.1, other.1)),

            (None, Some(own), Some(other)) => {
                (rank(own, left).cmp(&rank(other, right)), (own.len_utf8(), other.len_utf8()))
            }
            (None, own, other) => return own.cmp(&other),
        };
        if order.is_ne() {
            return order;
        }
        left = &left[lengths.0..];
        right = &right[lengths.1..];
    }
}

/// Where the first character of a text goes among others. All integers go where the digits do.
fn rank(first: char, text: &str) -> char {
    if leading_integer(text).is_some() { '0' } else { first }
}

/// The integer that a text starts with, and its length.
fn leading_integer(text: &str) -> Option<(i64, usize)> {
    let sign = usize::from(text.starts_with('-'));
    let length = sign + text[sign..].bytes().take_while(u8::is_ascii_digit).count();
    (length > sign).then(|| (text[..length].parse().unwrap_or(i64::MAX), length))
}

#[cfg(test)]
mod tests {
    use super::natural_order;

    #[test]
    fn integers_go_by_their_values_after_any_shared_start() {
        let sorted = ["p(-12)", "p(-1)", "p(2)", "p(2,é9)", "p(2,é10)", "p(2,ê)", "p(19)", "p(100)", "p(a)", "p1", "q"];
        for (low, left) in sorted.iter().enumerate() {
            for (high, right) in sorted.iter().enumerate() {
                assert_eq!(natural_order(left, right), low.cmp(&high), "{left} {right}");
            }
        }
    }
}
