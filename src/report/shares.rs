//! Shares of answer sets, for people.

use num_bigint::BigUint;

use super::answers::tuple;
use super::markup::{BAR_EIGHTHS, Item, Line, Role, Style, number, plain};
use super::terminal::Look;
use crate::ground::Bindings;
use crate::session::{Digits, Question, Questions, Shared, Sharing};
use crate::solve::{Count, Share};

/// On a terminal: the lines of shares, and the values on one.
const LINES: usize = 30;
const VALUES: usize = 8;
const QUESTIONS: usize = 10;
const MORE: &str = ":more, or --samples, takes more";
const UNSAMPLED: &str = "samples need constraints that a random guess meets now and then, and no disjunction on a loop: \
    state what was seen as facts where you can, or ask `K` and `M`, which need no count";
/// The least width of the column of percentages.
const PERCENT: usize = 6;
/// The blocks that fill one to seven eighths of a cell.
const EIGHTHS: [&str; 8] = ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"];

pub(crate) fn sharing(sharing: &Sharing, look: Look) -> Vec<Item> {
    let total = sharing.total.as_ref().map(|total| Count::of(total, sharing.is_total_exact));
    let is_estimated = sharing.is_estimated;
    let is_bounded = sharing.shares().iter().any(|share| !share.is_exact && share.estimate.is_none());
    // Beside shares that are known, a lower bound on all answer sets says nothing.
    let total = total.filter(|total| total.exact || is_bounded || sharing.formula.is_none());
    let given = sharing.given.as_ref().map(|given| format!(", given {given}")).unwrap_or_default();
    let view = format!("world view #{}{given}", sharing.view);
    let all =
        total.map(|total| format!("{} answer {} of {view}", number(total), if total.is(1) { "set" } else { "sets" }));
    let mut lines = Vec::new();
    let heading = match (&sharing.formula, all) {
        (None, all) => all.unwrap_or(view),
        (Some(Shared::Closed(share)), None) => format!("{} in {view}", figure(sharing, share)),
        (Some(Shared::Closed(share)), Some(all)) => {
            let holding = sharing.holding(share).unwrap_or_default();
            let count = Count::of(&holding, sharing.is_exact());
            lines.extend((count.exact && count.value.is_none()).then(|| plain(format!("holding  {holding}"))));
            let percent = if share.is_exact { format!("{}: ", percent(share)) } else { String::new() };
            format!("{percent}it holds in {} of {all}", number(count))
        }
        (Some(Shared::ByValue(groups)), all) if groups.is_empty() => {
            format!(
                "for all values it holds in {}",
                all.map_or(format!("no answer set of {view}"), |all| format!("none of {all}"))
            )
        }
        (Some(Shared::ByValue(groups)), all) => {
            let most = look.most(LINES).unwrap_or(usize::MAX);
            let shown = &groups[..most.min(groups.len())];
            let figures: Vec<String> = shown.iter().map(|(share, _)| figure(sharing, share)).collect();
            let known = shown.iter().zip(&figures).filter(|((share, _), _)| share.value().is_some());
            let width = known.map(|(_, figure)| figure.chars().count()).fold(PERCENT, usize::max);
            let rows = shown.iter().zip(&figures);
            lines.extend(rows.map(|((share, values), figure)| row(format!("{figure:>width$}  "), share, values, look)));
            if groups.len() > most {
                let more: usize = groups[most..].iter().map(|(_, values)| values.len()).sum();
                lines.push(Line::of(Style::Faint, format!("and {more} with smaller shares; :all shows them")));
            }
            let variables = tuple(groups[0].1[0].iter().map(|(name, _)| name.as_str()));
            format!("{variables} by share {}", all.map_or(format!("in {view}"), |all| format!("of {all}")))
        }
    };
    if let Some(samples) = sharing.shares().iter().filter_map(|share| Some(share.estimate?.samples)).min() {
        let remark = format!(
            "estimated from {} samples, and 99% sure to lie in the interval; {MORE}",
            number(Count::exactly(samples))
        );
        lines.push(Line::of(Style::Faint, remark));
    }
    if is_bounded || (sharing.formula.is_none() && !sharing.is_exact()) {
        let what = if total.is_some() { "lower bounds: " } else { "" };
        lines.push(Line::of(
            Style::Faint,
            format!("{what}the answer sets are linked too closely to count, and too many to list"),
        ));
        if sharing.formula.is_some() {
            lines.push(Line::of(Style::Faint, UNSAMPLED));
        }
    } else if let (Some(count), Some(whole), false) =
        (total, &sharing.total, is_estimated || matches!(sharing.formula, Some(Shared::ByValue(_))))
    {
        lines.extend(count.value.is_none().then(|| plain(format!("total    {whole}"))));
    }
    let eighths = if let Some(Shared::Closed(share)) = &sharing.formula { filling(share) } else { None };
    vec![Item { role: eighths.map_or(Role::Text, Role::Share), ..plain(heading).over(lines) }]
}

/// A share, its estimate, or what is known of it.
fn figure(sharing: &Sharing, share: &Share) -> String {
    match (share.estimate, sharing.holding(share)) {
        _ if share.is_exact => percent(share),
        (Some(estimate), _) => {
            let [low, high] = estimate.interval();
            let places = (1.0 - (100.0 * (high - low)).log10().floor()).max(1.0) as usize;
            let scale = 100.0 * 10f64.powi(places as i32);
            let [value, low, high] = [(estimate.value() * scale).round(), (low * scale).floor(), (high * scale).ceil()];
            let [value, low, high] = [value, low, high].map(|units| format!("{:.places$}", 100.0 * units / scale));
            format!("about {value}% ({low} to {high})")
        }
        (None, Some(holding)) => format!("in {}", number(Count::of(&holding, false))),
        (None, None) => "not known".to_owned(),
    }
}

fn row(figure: String, share: &Share, values: &[Bindings], look: Look) -> Line {
    let line = match filling(share).filter(|_| look.folds) {
        Some(eighths) => plain(figure).then(Style::Bar(eighths), bar(eighths)).plain("  "),
        None => plain(figure),
    };
    let tuples = values.iter().map(|values| tuple(values.iter().map(|(_, value)| value.as_str())));
    line.list_as(Style::Value, tuples, look.most(VALUES))
}

fn of_float(value: f64) -> Share {
    let whole = 1u128 << 100;
    Share { holding: ((value * whole as f64) as u128).into(), among: whole.into(), is_exact: true, estimate: None }
}

pub(crate) fn questions(Questions { view, exact, probability, questions }: &Questions, look: Look) -> Vec<Item> {
    let text = |value: f64| percent(&of_float(value));
    let standing =
        format!("it is {}{} likely in world view #{view}", if *exact { "" } else { "about " }, text(*probability));
    if questions.is_empty() {
        return vec![plain(format!("{standing}, and no open atom tells anything about it")).into()];
    }
    let shown = &questions[..look.most(QUESTIONS).unwrap_or(usize::MAX).min(questions.len())];
    let header = ["atom", "bits", "likely", "if true", "if false"].map(str::to_owned);
    let cells = |own: &Question| {
        let bits = if own.bits < 0.000_5 { format!("{:.0e}", own.bits) } else { format!("{:.3}", own.bits) };
        [own.atom.clone(), bits, text(own.probability), text(own.if_true), text(own.if_false)]
    };
    let rows: Vec<[String; 5]> = [header].into_iter().chain(shown.iter().map(cells)).collect();
    let widths = [0, 1, 2, 3, 4].map(|column| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0));
    let line = |(index, row): (usize, &[String; 5])| {
        let numbers: String = row.iter().zip(widths).skip(1).map(|(cell, width)| format!("  {cell:>width$}")).collect();
        let [first, rest] = if index == 0 { [Style::Faint; 2] } else { [Style::Formula, Style::Plain] };
        Line::of(first, format!("{:1$}", row[0], widths[0])).then(rest, numbers)
    };
    let mut lines: Vec<Line> = rows.iter().enumerate().map(line).collect();
    if shown.len() < questions.len() {
        lines.push(Line::of(
            Style::Faint,
            format!("and {} that tell less; :all shows them", questions.len() - shown.len()),
        ));
    }
    lines.extend((!exact).then(|| Line::of(Style::Faint, format!("estimated from samples; {MORE}"))));
    vec![plain(format!("{standing}; these atoms tell most about it")).over(lines)]
}

/// Only what is certain or impossible is 100% or 0%.
fn percent(share: &Share) -> String {
    if share.holding == BigUint::ZERO {
        "0%".to_owned()
    } else if share.holding == share.among {
        "100%".to_owned()
    } else {
        format!("{}%", Digits::PERCENT.of(share))
    }
}

/// The eighths of the bar of a share, unless that is not known. Only what is certain fills it.
fn filling(share: &Share) -> Option<u8> {
    share.value()?;
    let estimate = share.estimate.map(|estimate| of_float(estimate.value()));
    let share = estimate.as_ref().unwrap_or(share);
    Some(if share.holding == share.among {
        BAR_EIGHTHS
    } else {
        (share.rounded(BAR_EIGHTHS.into()) as u8).clamp(u8::from(share.holding != BigUint::ZERO), BAR_EIGHTHS - 1)
    })
}

fn bar(eighths: u8) -> String {
    let [eighths, width] = [eighths, BAR_EIGHTHS / 8].map(usize::from);
    format!("{:width$}", "█".repeat(eighths / 8) + EIGHTHS[eighths % 8])
}
