//! Rules as text to edit, and the change that an edited text makes.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::tables::{forerunners, with_rows_after};
use crate::common::error::{Error, Result};
use crate::common::watch::Watch;
use crate::ground::admit;
use crate::session::knowledge::{Change, Knowledge};
use crate::syntax::{Entry, PieceKind, RuleId, Scanner, Source, Statement, Table, parse};

/// A changed rule keeps the number of one that it is at least this similar to, among so many that have gone from its place.
const SIMILAR: f64 = 0.5;
const NEARBY: usize = 20;

/// The statements with their comments, each in its own notation.
pub(crate) fn editable_text(knowledge: &Knowledge) -> String {
    let mut lines = Vec::new();
    let mut notation = knowledge.settings().notation;
    for entry in knowledge.entries() {
        if entry.notation != notation && !matches!(entry.statement, Statement::Require(_)) {
            notation = entry.notation;
            lines.push(format!("#notation {notation}."));
        }
        lines.push(commented(entry, &entry.code()));
    }
    lines.push(knowledge.settings().notes.clone());
    lines.join("\n").trim_end().to_owned() + "\n"
}

/// A text with the comments of a statement around it.
fn commented(entry: &Entry, text: &str) -> String {
    let has_remark = !Scanner::new(text).last().is_none_or(|piece| piece.after.range().is_empty());
    format!("{}\n{text} {}", entry.comment(), if has_remark { "" } else { entry.remark() }).trim().to_owned()
}

/// The change that puts one rule in the place of another. Its final period may be missing.
pub(crate) fn replacing(knowledge: &Knowledge, old: Arc<Entry>, text: &str, watch: &Watch) -> Result<Change> {
    let is_open = Scanner::new(text).last().is_some_and(|piece| piece.kind == PieceKind::Unfinished);
    let text = if is_open { format!("{text}.") } else { text.to_owned() };
    let notation = match old.statement {
        Statement::Require(_) => knowledge.settings().notation,
        Statement::Rule(_)
        | Statement::Query(_)
        | Statement::Total(_)
        | Statement::Costs(_)
        | Statement::Const(..)
        | Statement::External(_)
        | Statement::Show(_)
        | Statement::Defined(_)
        | Statement::Describe(..)
        | Statement::Table(_)
        | Statement::Include(_)
        | Statement::Semantics(_)
        | Statement::Base(_)
        | Statement::Notation(_)
        | Statement::Program(_)
        | Statement::Inert(_) => old.notation,
    };
    let read = |text: &str| {
        let source = Arc::new(Source::typed(text));
        let mut pieces = Scanner::new(&source.text);
        let piece = pieces.next().ok_or_else(|| {
            Error::input("there is no rule here").with_hint(format!("`:retract {}` removes it", old.id))
        })?;
        let statement = parse(&source, &piece, notation)?;
        match pieces.next() {
            Some(second) => Err(source.error(second.span, format!("only one rule can take the place of {}", old.id))),
            None if !statement.is_kept() => {
                Err(source.error(piece.span, "this is no rule, and no directive that a knowledge base keeps"))
            }
            None => Ok(Entry::new(old.id.0, statement, notation, &source, &piece)),
        }
    };
    // An error is to show the text as it was typed.
    let typed = read(&text)?;
    let statement = with_rows_after(Some(&old), typed.statement.clone(), &typed.source, knowledge, watch)?;
    admit(&typed, knowledge.logic(), knowledge.constants())?;
    let mut new = read(&commented(&old, &text))?;
    if let (Some(table), Statement::Table(filled)) = (new.table(), statement) {
        let table = Table { rows: filled.rows, ..table.clone() };
        new = Arc::new(new.restated(new.id, Statement::Table(Box::new(table))));
    }
    Ok(if is_same(&old, &new) {
        knowledge.change()
    } else {
        Change { removed: vec![old], added: vec![new], ..knowledge.change() }
    })
}

pub(super) fn is_same(old: &Entry, new: &Entry) -> bool {
    (old.notation, old.code(), old.comment(), old.remark()) == (new.notation, new.code(), new.comment(), new.remark())
}

/// The change to the statements that were `read` from an edited text. Those that stay, changed or not, keep their numbers.
pub(crate) fn rewritten(knowledge: &Knowledge, read: Change, watch: &Watch) -> Result<Change> {
    let tables = forerunners(knowledge, &read.added)?;
    let claimed: FxHashSet<RuleId> = tables.values().map(|table| table.id).collect();
    let mut by_text: FxHashMap<_, Vec<&Arc<Entry>>> = FxHashMap::default();
    for entry in knowledge.entries().rev().filter(|entry| !claimed.contains(&entry.id)) {
        by_text.entry((entry.notation, entry.code())).or_default().push(entry);
    }
    let mut kept: Vec<Option<&Arc<Entry>>> = Vec::new();
    for (position, new) in read.added.iter().enumerate() {
        kept.push(tables.get(&position).copied().or_else(|| by_text.get_mut(&(new.notation, new.code()))?.pop()));
    }
    let mut gone: BTreeMap<RuleId, &Arc<Entry>> =
        by_text.into_values().flatten().map(|entry| (entry.id, entry)).collect();
    let mut change =
        Change { removed: gone.values().copied().cloned().collect(), added: Vec::new(), settings: read.settings };
    let mut above = RuleId::BUILT_IN;
    let mut fresh = 0;
    for (position, new) in read.added.iter().enumerate() {
        let id = match kept[position] {
            Some(old) => Some(old.id),
            None => predecessor(new, &gone, above, &kept[position + 1..]),
        };
        above = id.unwrap_or(above);
        gone.remove(&above);
        if kept[position].is_some_and(|old| is_same(old, new)) {
            continue;
        }
        change.removed.extend(kept[position].cloned());
        fresh += usize::from(id.is_none());
        let id = id.map_or_else(|| knowledge.fresh_number(fresh - 1).map(RuleId), Ok)?;
        let forerunner = kept[position].map(Arc::as_ref);
        let statement = with_rows_after(forerunner, new.statement.clone(), &new.source, knowledge, watch)?;
        change.added.push(Arc::new(new.restated(id, statement)));
    }
    Ok(change)
}

/// The rule that a new one was made from: one that has `gone` from between the rule `above` and the next that is `kept`.
fn predecessor(
    new: &Entry,
    gone: &BTreeMap<RuleId, &Arc<Entry>>,
    above: RuleId,
    kept: &[Option<&Arc<Entry>>],
) -> Option<RuleId> {
    let below = kept.iter().take(NEARBY).flatten().next().map(|entry| entry.id);
    let nearby: Vec<_> =
        gone.range(above..).take_while(|(id, _)| below.is_none_or(|below| **id < below)).take(NEARBY).collect();
    let start = |entry: &Entry| entry.text().chars().take(200).collect::<String>();
    let likeness = |old: &Entry| strsim::normalized_levenshtein(&start(old), &start(new));
    match nearby[..] {
        [(&only, _)] if kept.first().is_none_or(Option::is_some) => Some(only),
        _ => nearby.into_iter().find(|(_, old)| likeness(old) >= SIMILAR).map(|(&id, _)| id),
    }
}
