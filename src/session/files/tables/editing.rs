//! Tells which table each `#table` of an edited text was. A name does not say so, as several origins may share it.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::common::error::Result;
use crate::session::knowledge::Knowledge;
use crate::syntax::Entry;

/// Tables before and after the edit, the latter with their positions in the text.
#[derive(Default)]
struct Namesakes<'a, 'b> {
    old: Vec<&'a Arc<Entry>>,
    new: Vec<(usize, &'b Entry)>,
}

/// By the position of a statement among the `edited` ones, the table that it was. Tables of one name are told by their
/// text, and else by their order.
pub(crate) fn forerunners<'a>(
    knowledge: &'a Knowledge,
    edited: &[Arc<Entry>],
) -> Result<BTreeMap<usize, &'a Arc<Entry>>> {
    let mut by_name = BTreeMap::<&str, Namesakes>::new();
    for entry in knowledge.entries() {
        if let Some(table) = entry.table() {
            by_name.entry(&table.file).or_default().old.push(entry);
        }
    }
    for (position, entry) in edited.iter().enumerate() {
        // One from an included program names its file from there.
        if let (Some(table), None) = (entry.table(), &entry.source.path) {
            by_name.entry(&table.file).or_default().new.push((position, entry));
        }
    }
    let mut pairs = BTreeMap::new();
    for (name, Namesakes { old, new }) in by_name {
        let is_untouched = |entry: &Entry| {
            old.iter().filter(|other| other.text() == entry.text()).count()
                == new.iter().filter(|(_, other)| other.text() == entry.text()).count()
        };
        let (mut same_old, old_rest): (Vec<_>, Vec<_>) = old.iter().copied().partition(|entry| is_untouched(entry));
        let (mut same_new, new_rest): (Vec<_>, Vec<_>) =
            new.iter().copied().partition(|(_, entry)| is_untouched(entry));
        same_old.sort_by_key(|entry| entry.text());
        same_new.sort_by_key(|(_, entry)| entry.text());

        let origin = |entry: &&'a Arc<Entry>| entry.table().map(|table| &table.rows.origin);
        if let (Some((_, unclear)), Some(first)) = (new_rest.first(), old_rest.first())
            && let Some(second) = old_rest.iter().find(|other| origin(other) != origin(first))
            && old_rest.len() != new_rest.len()
        {
            let message =
                format!("{} and {} have different tables called {name}, and this may be either", first.id, second.id);
            let hint = "change or remove them one by one, with `:edit` or `:retract` and a number";
            return Err(unclear.error(unclear.span, message).with_hint(hint));
        }
        let positions = |new: Vec<(usize, &Entry)>| new.into_iter().map(|(position, _)| position).collect::<Vec<_>>();
        pairs.extend(positions(same_new).into_iter().zip(same_old));
        pairs.extend(positions(new_rest).into_iter().zip(old_rest));
    }
    Ok(pairs)
}
