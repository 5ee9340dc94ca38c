//! Notes where the notation of a paper means something else here.

use crate::common::settings::Notation;
use crate::syntax::{Clause, Entry, Formula, Kind, Prefix, Printer, Statement, abridge};

/// For `¬p ← q.`, as Gelfond writes strong negation. `¬p ← not p.` is Shen and Eiter's, and means what it does here.
pub(super) fn negated_head(entry: &Entry) -> Option<String> {
    let Statement::Rule(Clause { head, body, .. }) = &entry.statement else { return None };
    let [literal] = &head[..] else { return None };
    let atom = Printer::formula(literal.under(Prefix::Default).filter(|atom| atom.is_atom())?, &[]);
    let is_assumed =
        |part: &Formula| part.under(Prefix::Epistemic).is_some_and(|own| Printer::formula(own, &[]) == atom);
    let is_hook = entry.notation == Notation::Paper && entry.source.slice(literal.span).starts_with('¬');
    (is_hook && !body.iter().any(is_assumed)).then(|| {
        let atom = abridge(&atom);
        format!("`¬` is default negation here, so {} only forbids {atom}; for strong negation write `-{atom}`, in heads and bodies alike", entry.id)
    })
}

/// For the implications that the base `flp` reads as classical formulas.
pub(super) fn classical_implications(entries: &[&Entry]) -> Option<String> {
    let (first, others) = entries.split_first()?;
    let Statement::Rule(clause) = &first.statement else { return None };
    let rule =
        Printer::statement(&Statement::Rule(Clause { kind: Kind::Plain, ..clause.clone() }), Notation::Paper).ok()?;
    let subject = match others {
        [] => format!("{} is a classical formula", first.id),
        _ => format!("{} and {} more are classical formulas", first.id, others.len()),
    };
    Some(format!(
        "under the base flp, {subject}, which an answer set may also meet by making the left side false; for a rule write `{rule}`, \
         or read each `->` as Truszczyński does with `:semantics g94` or `:base stable`"
    ))
}
