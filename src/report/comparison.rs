//! The world views under each semantics, side by side.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::markup::{Item, Line, Style, number, plain};
use super::phrases::cite;
use super::terminal::Look;
use crate::common::settings::Named;
use crate::explain::{Sensitivity, SensitivityKind};
use crate::session::{Column, Comparison, Reach, Row};

/// Up to this many world views, each of up to this many characters, are listed whole.
const LISTED_VIEWS: usize = 8;
const SHORT_VIEW: usize = 28;
/// The atoms of one row, until it is unfolded.
const ATOMS: usize = 6;
const CAUSES: usize = 3;

fn cell(text: &str, column: &Column) -> String {
    format!("{text:width$} ", width = column.semantics.name().len().max(5))
}

fn heading(columns: &[&Column], title: &str) -> Item {
    let names = columns.iter().map(|column| cell(column.semantics.name(), column));
    names.fold(plain("  "), |line, name| line.then(Style::Heading, name)).then(Style::Heading, title).into()
}

fn names<'a>(columns: impl IntoIterator<Item = &'a &'a Column>) -> String {
    columns.into_iter().map(|column| column.semantics.name()).collect::<Vec<_>>().join(", ")
}

/// The answer sets of a world view, if they are few and short.
fn short_text(row: &Row) -> Option<Line> {
    let mut sets = Line::default();
    for (index, set) in row.answer_sets.iter().enumerate() {
        sets = sets.plain(if index > 0 { " " } else { "" }).set(set.in_order(), None);
    }
    (!row.answer_sets.is_empty() && sets.text().len() <= SHORT_VIEW).then_some(sets)
}

pub(crate) fn comparison(Comparison { columns, rows, stratified, causes }: &Comparison, look: Look) -> Vec<Item> {
    let compared: Vec<&Column> = columns.iter().filter(|column| column.refused.is_none()).collect();
    let (finished, unfinished): (Vec<&Column>, Vec<&Column>) = compared.iter().partition(|column| column.complete);
    let differ = rows.iter().any(|row| row.differs);
    let texts: Option<Vec<Line>> = rows.iter().map(short_text).collect();
    let mut items = match texts.filter(|texts| texts.len() <= LISTED_VIEWS) {
        _ if unfinished.is_empty() && rows.is_empty() => {
            vec![plain(format!("There is no world view under {}.", names(&finished))).into()]
        }
        _ if unfinished.is_empty() && !differ => {
            let views = if rows.len() == 1 {
                "the same world view".to_owned()
            } else {
                format!("the same {} world views", rows.len())
            };
            vec![
                plain(format!("{} {} {views}.", names(&finished), if finished.len() == 1 { "gives" } else { "give" }))
                    .into(),
            ]
        }
        Some(texts) if unfinished.is_empty() => by_view(&compared, rows, texts),
        _ => by_atom(&compared, differ, look),
    };
    let atoms_differ = compared
        .iter()
        .filter_map(|column| column.atoms.as_ref())
        .collect::<Vec<_>>()
        .windows(2)
        .any(|pair| pair[0] != pair[1]);
    if !causes.is_empty() {
        items.push(
            Line::of(Style::Heading, "They can differ only through this:")
                .over(causes.iter().take(look.most(CAUSES).unwrap_or(usize::MAX)).map(cause)),
        );
        items.extend(
            look.most(CAUSES).filter(|&most| causes.len() > most).map(|most| {
                Line::of(Style::Faint, format!("  and {} more; :all shows them", causes.len() - most)).into()
            }),
        );
    } else if *stratified && (differ || atoms_differ) {
        items.push(plain("No rule feeds back into a modal literal, so it is their bases that differ, on nested negation or the like.").into());
    } else if *stratified && compared.len() > 1 {
        items.push(plain("They agree as the program is stratified: no modal literal is on a cycle of rules, or bears on a constraint.").into());
    }
    let chosen = compared.iter().filter(|column| column.base != column.semantics.default_base());
    if let Some(column) = chosen.clone().next() {
        items.push(Line::of(Style::Faint, format!("the base is {} under {}", column.base, names(chosen))).into());
    }
    let mut refusals: IndexMap<String, Vec<&Column>> = IndexMap::new();
    for (column, why) in columns.iter().filter_map(|column| Some((column, column.refused.as_ref()?))) {
        refusals.entry(why.replace(&format!(" under {}", column.semantics), " there")).or_default().push(column);
    }
    for (why, columns) in refusals {
        let verb = if columns.len() == 1 { "refuses" } else { "refuse" };
        items.push(Line::of(Style::Faint, format!("{} {verb} {why}", names(&columns))).into());
    }
    items
}

fn cause(Sensitivity { kind, words, rules, .. }: &Sensitivity) -> Item {
    let literal = Line::default().formula(words);
    let line = match (kind, rules.len()) {
        (SensitivityKind::Cycle, _) => literal.plain(" bears on itself, by the cycle"),
        (SensitivityKind::Constraint, 1) => literal.plain(" is read by a rule that can drop answer sets"),
        (SensitivityKind::Constraint, _) => literal.plain(" bears on a rule that can drop answer sets, by way of"),
        (SensitivityKind::Cost, _) => literal.plain(" bears on the cost of the answer sets, by way of"),
    };
    // A long path is told by the first instance of each rule.
    let mut quoted = FxHashSet::default();
    line.over(rules.iter().filter(|each| quoted.insert(each.rule)).map(|each| cite(each, true)))
}

fn by_view(columns: &[&Column], rows: &[Row], texts: Vec<Line>) -> Vec<Item> {
    let mut items = vec![heading(columns, "world view")];
    for (row, text) in rows.iter().zip(texts) {
        let start = if row.differs { Line::of(Style::Warning, "≠ ") } else { plain("  ") };
        let line = columns.iter().fold(start, |line, column| {
            if row.under.contains(&column.semantics) {
                line.then(Style::Yes, cell("yes", column))
            } else {
                line.then(Style::No, cell("no", column))
            }
        });
        items.push(line.and(text).into());
    }
    items
}

/// The atoms that the semantics take differently, grouped by how.
fn by_atom(columns: &[&Column], views_differ: bool, look: Look) -> Vec<Item> {
    let (surveyed, open): (Vec<&Column>, Vec<&Column>) = columns.iter().partition(|column| column.atoms.is_some());
    let tables: Vec<&BTreeMap<String, Reach>> = surveyed.iter().filter_map(|column| column.atoms.as_ref()).collect();
    let mut groups: BTreeMap<Vec<Option<Reach>>, Vec<&str>> = BTreeMap::new();
    for atom in tables.iter().flat_map(|table| table.keys()).collect::<BTreeSet<_>>() {
        let standings: Vec<_> = tables.iter().map(|table| table.get(atom).copied()).collect();
        if standings.iter().any(|standing| *standing != standings[0]) {
            groups.entry(standings).or_default().push(atom);
        }
    }
    let mut items = Vec::new();
    if surveyed.len() > 1 && groups.is_empty() {
        let but = if views_differ { ", though their world views differ" } else { "" };
        items.push(plain(format!("{} agree on what is known and possible{but}.", names(&surveyed))).into());
    } else if surveyed.len() > 1 {
        items.push(heading(&surveyed, "atoms that differ"));
        for (standings, atoms) in groups.into_iter().rev() {
            let word = |(standing, column): (&Option<Reach>, &&Column)| match standing {
                Some(Reach::KnownInAll) => Line::of(Style::Yes, cell("all", column)),
                Some(Reach::KnownInSome) => plain(cell("some", column)),
                Some(Reach::Possible) => plain(cell("poss", column)),
                None => Line::of(Style::No, cell("no", column)),
            };
            items.push(
                standings
                    .iter()
                    .zip(&surveyed)
                    .map(word)
                    .fold(plain("  "), Line::and)
                    .list(atoms, (!look.opens).then_some(ATOMS))
                    .into(),
            );
        }
        items.push(
            Line::of(Style::Faint, "known in all world views, in some, only possible, or in no answer set").into(),
        );
    }
    let counts: Vec<String> =
        surveyed.iter().map(|column| format!("{} {}", column.semantics, number(column.count))).collect();
    if !counts.is_empty() {
        items.push(Line::of(Style::Faint, format!("world views: {}", counts.join(", "))).into());
    }
    if !open.is_empty() {
        items.push(
            Line::of(Style::Warning, "open").plain(format!(": {} took too long to compare", names(&open))).into(),
        );
    }
    items
}
