//! The values of an answer, their shares or their ranges, as CSV.

use std::borrow::Cow;

use crate::common::decimal;
use crate::explain::Answer;
use crate::ground::Bindings;
use crate::session::ask::{Digits, Figures, Question, Questions, Range, Ranges, Shared, Sharing};
use crate::solve::Share;
use crate::syntax::{Name, unquote};

/// What starts a formula in a spreadsheet. In East Asia, the wide forms do so too.
const FORMULA_SIGNS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];
/// Where a spreadsheet that does not split at commas starts a cell, within quotes too.
const OTHER_SEPARATORS: [char; 4] = [';', '\t', '\n', '\r'];

/// A value as a cell. Before each part that a spreadsheet could run as a formula comes an apostrophe.
fn cell(value: &str) -> Cow<'_, str> {
    if value.parse::<i32>().is_ok() || decimal::parse(value).is_some() {
        return Cow::Borrowed(value);
    }
    let text = if value.starts_with('"') { Cow::Owned(unquote(value)) } else { Cow::Borrowed(value) };
    let mut safe = String::from(if text.starts_with(['\t', '\n', '\r']) { "'" } else { "" });
    for part in text.split_inclusive(OTHER_SEPARATORS) {
        if part.trim_start_matches(|c: char| c.is_whitespace() || c == '"').starts_with(FORMULA_SIGNS) {
            safe.push('\'');
        }
        safe += part;
    }
    Cow::Owned(safe)
}

/// A column for each of the `variables`, and then the `further` ones.
fn table<'a>(
    variables: &[Name],
    further: &[&str],
    rows: impl Iterator<Item = (&'a [(Name, String)], Vec<String>)>,
) -> String {
    let mut writer = csv::Writer::from_writer(Vec::new());
    let mut write = |cells: Vec<Cow<str>>| {
        writer.write_record(cells.iter().map(|cell| cell.as_bytes())).expect("rows have one length")
    };
    let mut rows = rows.peekable();
    let variables: Vec<Name> =
        rows.peek().map_or(variables.to_vec(), |(values, _)| values.iter().map(|(name, _)| name.clone()).collect());
    write(variables.iter().map(Name::as_str).chain(further.iter().copied()).map(Cow::Borrowed).collect());
    for (values, further) in rows {
        write(values.iter().map(|(_, value)| cell(value)).chain(further.into_iter().map(Cow::Owned)).collect());
    }
    writer.into_inner().ok().and_then(|bytes| String::from_utf8(bytes).ok()).expect("cells are text")
}

/// A row for each instance that holds in some world view.
pub(crate) fn answer_csv(answer: &Answer, variables: &[Name]) -> String {
    let closed = (answer.bindings.is_none() && answer.some).then_some((&[][..], answer.all));
    let instances = answer.bindings.iter().flatten().map(|binding| (&binding.values[..], binding.all)).chain(closed);
    table(variables, &["all"], instances.map(|(values, all)| (values, vec![all.to_string()])))
}

/// A row for each instance that holds in some answer set. A ratio of lower bounds is left out, and an estimate adds columns.
pub(crate) fn share_csv(sharing: &Sharing, variables: &[Name]) -> String {
    let total = sharing.total.as_ref().map(ToString::to_string).unwrap_or_default();
    let has_estimate = sharing.is_estimated;
    let digits = if sharing.total.is_some() { Digits::RATIO } else { Digits::PROBABILITY };
    let numbers = |share: &Share| {
        let Figures { holding, estimate, .. } = sharing.figures(share);
        let mut cells = vec![
            if share.is_exact { digits.of(share) } else { String::new() },
            holding.as_deref().unwrap_or_default().to_owned(),
            total.clone(),
            sharing.is_exact().to_string(),
        ];
        let estimated = estimate.map(|own| [own.value, own.low, own.high].map(|share| format!("{share:.6}")));
        cells.extend(estimated.unwrap_or_default().into_iter().filter(|_| has_estimate));
        cells
    };
    let columns = ["share", "holding", "total", "exact", "estimate", "low", "high"];
    let no_values = [Bindings::new()];
    let groups: Vec<(&Share, &[Bindings])> = match &sharing.formula {
        None => Vec::new(),
        Some(Shared::Closed(share)) => vec![(share, &no_values)],
        Some(Shared::ByValue(groups)) => groups.iter().map(|(share, values)| (share, &values[..])).collect(),
    };
    let rows = groups
        .into_iter()
        .flat_map(|(share, values)| values.iter().map(Vec::as_slice).zip(std::iter::repeat(numbers(share))));
    table(variables, &columns[..if has_estimate { 7 } else { 4 }], rows)
}

pub(crate) fn range_csv(ranges: &Ranges, variables: &[Name]) -> String {
    let ends = |range: &Range| {
        vec![cell(&range.least.value).into(), cell(&range.greatest.value).into(), range.is_exact.to_string()]
    };
    table(variables, &["least", "greatest", "exact"], ranges.each.iter().map(|range| (&range.values[..], ends(range))))
}

pub(crate) fn next_csv(Questions { questions, exact, .. }: &Questions) -> String {
    let row = |&Question { ref atom, bits, probability, if_true, if_false }: &Question| {
        let numbers = [bits, probability, if_true, if_false].map(|number| (number as f32).to_string());
        (&[][..], [cell(atom).into()].into_iter().chain(numbers).chain([exact.to_string()]).collect())
    };
    table(&[], &["atom", "bits", "probability", "if_true", "if_false", "exact"], questions.iter().map(row))
}
