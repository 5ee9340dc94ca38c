//! The ends of a total, for people.

use rustc_hash::FxHashSet;

use super::answers::tuple;
use super::markup::{Item, Line, Style, plain};
use super::terminal::Look;
use crate::session::{Range, Ranges, Reached};

/// On a terminal: the lines of ranges, and the atoms for one end.
const LINES: usize = 30;
const ATOMS: usize = 6;

pub(crate) fn ranges(ranges: &Ranges, look: Look) -> Vec<Item> {
    let view = format!("world view #{}", ranges.view);
    let (heading, mut lines): (Line, Vec<Item>) = match &ranges.each[..] {
        [] if ranges.has_variables => (plain(format!("it has no instance that holds in {view}")), Vec::new()),
        [] => (plain(format!("no answer set of {view} meets the conditions")), Vec::new()),
        [only] if !ranges.has_variables => (span(only).plain(format!(" in {view}")), ends(only, look)),
        all @ [first, ..] => {
            let shown = &all[..look.most(LINES).unwrap_or(usize::MAX).min(all.len())];
            let values = |range: &Range| tuple(range.values.iter().map(|(_, value)| value.as_str()));
            let width = shown.iter().map(|range| values(range).chars().count()).max().unwrap_or(0);
            let row = |range: &Range| {
                let line = Line::of(Style::Value, format!("{:width$}", values(range))).plain("  ").and(span(range));
                line.over(if look.opens { ends(range, look) } else { Vec::new() })
            };
            let mut lines: Vec<Item> = shown.iter().map(row).collect();
            if shown.len() < all.len() {
                lines.push(
                    Line::of(Style::Faint, format!("and {} more; :all shows them", all.len() - shown.len())).into(),
                );
            } else if !look.opens && look.folds && all.iter().any(|range| range.least.value != range.greatest.value) {
                lines.push(Line::of(Style::Faint, ":all shows an answer set for each end").into());
            }
            (plain(format!("for each {}, in {view}", tuple(first.values.iter().map(|(name, _)| name.as_str())))), lines)
        }
    };
    if !ranges.is_exact() {
        let remark = "the search for the ends was cut short; `worldviews query --range` goes on until they are proven";
        lines.push(Line::of(Style::Faint, remark).into());
    }
    vec![heading.over(lines)]
}

fn span(Range { least, greatest, is_exact, .. }: &Range) -> Line {
    match is_exact {
        true if least.value == greatest.value => plain("always ").formula(&least.value),
        true => plain("from ").formula(&least.value).plain(" to ").formula(&greatest.value),
        false => plain("from ").formula(&least.value).plain(" or less to ").formula(&greatest.value).plain(" or more"),
    }
}

/// For each end, what its answer set has and that of the other lacks.
fn ends(Range { least, greatest, .. }: &Range, look: Look) -> Vec<Item> {
    let only_in = |own: &Reached, other: &Reached| -> Vec<String> {
        let theirs: FxHashSet<&str> = other.atoms.iter().collect();
        own.atoms.in_order().filter(|atom| !theirs.contains(atom)).map(str::to_owned).collect()
    };
    let end = |own: &Reached, other: &Reached| {
        let (word, atoms) = match only_in(own, other) {
            atoms if atoms.is_empty() => ("without", only_in(other, own)),
            atoms => ("with", atoms),
        };
        let most = (!look.opens).then_some(ATOMS);
        Line::of(Style::Value, &own.value).plain(format!(" in an answer set {word} ")).list(atoms, most).into()
    };
    if least.value == greatest.value { Vec::new() } else { vec![end(least, greatest), end(greatest, least)] }
}
