//! Small helpers for messages.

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
