//! Shares of answer sets, for people.

use num_bigint::BigUint;

use super::answers::tuple;
use super::markup::{Item, Line, Style, number, plain};
use super::terminal::Look;
use crate::ground::Bindings;
use crate::session::{Digits, Shared, Sharing};
use crate::solve::{Count, Share};

/// On a terminal: the lines of shares, the values on one, and the cells of a bar.
const LINES: usize = 30;
const VALUES: usize = 8;
const BAR: usize = 12;
/// The least width of the column of percentages.
const PERCENT: usize = 6;
/// The blocks that fill one to seven eighths of a cell.
const EIGHTHS: [&str; 8] = ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"];

pub(crate) fn sharing(sharing: &Sharing, look: Look) -> Vec<Item> {
    let total = Count::of(&sharing.total, sharing.is_total_exact);
    let all = format!(
        "{} answer {} of world view #{}",
        number(total),
        if total.is(1) { "set" } else { "sets" },
        sharing.view
    );
    let mut lines = Vec::new();
    let heading = match &sharing.formula {
        None => all,
        Some(Shared::Closed(share)) => {
            let holding = sharing.holding(share);
            let count = Count::of(&holding, sharing.is_exact());
            lines.extend((count.exact && count.value.is_none()).then(|| plain(format!("holding  {holding}"))));
            let percent = if share.is_exact { format!("{}: ", percent(share)) } else { String::new() };
            format!("{percent}it holds in {} of {all}", number(count))
        }
        Some(Shared::ByValue(groups)) if groups.is_empty() => format!("for all values it holds in none of {all}"),
        Some(Shared::ByValue(groups)) => {
            let most = look.most(LINES).unwrap_or(usize::MAX);
            let shown = &groups[..most.min(groups.len())];
            let widths = shown.iter().filter(|(share, _)| share.is_exact).map(|(share, _)| percent(share).len());
            let width = widths.fold(PERCENT, usize::max);
            lines.extend(shown.iter().map(|(share, values)| row(sharing, share, values, width, look)));
            if groups.len() > most {
                let more: usize = groups[most..].iter().map(|(_, values)| values.len()).sum();
                lines.push(Line::of(Style::Faint, format!("and {more} with smaller shares; :all shows them")));
            }
            format!("{} by share of {all}", tuple(groups[0].1[0].iter().map(|(name, _)| name.as_str())))
        }
    };
    if !sharing.is_exact() {
        lines.push(Line::of(
            Style::Faint,
            "lower bounds: some answer sets could only be listed, and they were too many",
        ));
    } else if total.value.is_none() && !matches!(sharing.formula, Some(Shared::ByValue(_))) {
        lines.push(plain(format!("total    {}", sharing.total)));
    }
    vec![plain(heading).over(lines)]
}

fn row(sharing: &Sharing, share: &Share, values: &[Bindings], width: usize, look: Look) -> Line {
    let line = if !share.is_exact {
        plain(format!("in {}  ", number(Count::of(&sharing.holding(share), false))))
    } else if look.folds {
        plain(format!("{:>width$}  ", percent(share))).label(format!("{:BAR$}", bar(share))).plain("  ")
    } else {
        plain(format!("{:>width$}  ", percent(share)))
    };
    let tuples = values.iter().map(|values| tuple(values.iter().map(|(_, value)| value.as_str())));
    line.list(tuples, look.most(VALUES))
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

/// Only what is certain fills it.
fn bar(share: &Share) -> String {
    let eighths = if share.holding == share.among { BAR * 8 } else { share.rounded(BAR * 8).clamp(1, BAR * 8 - 1) };
    "█".repeat(eighths / 8) + EIGHTHS[eighths % 8]
}
