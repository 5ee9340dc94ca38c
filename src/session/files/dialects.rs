//! Programs that were written for other solvers, and the settings under which they mean what they do there.

use std::sync::Arc;

use crate::common::settings::{Base, Notation};
use crate::ground::differs_under_flp;
use crate::session::knowledge::Change;
use crate::syntax::{Entry, Source, abridge};

/// What some files have been seen to hold.
#[derive(Default)]
pub(super) struct Dialects {
    pub has_theory_atoms: bool,
    pub has_elps: bool,
}

impl Dialects {
    /// Unless the user has chosen, takes clingo's base where that matters to the `sources`, and names the semantics of
    /// the other solver. Returns the notes.
    pub fn settle(&self, change: &mut Change, sources: &[Arc<Source>]) -> Vec<String> {
        let mut notes = Vec::new();
        if self.has_theory_atoms && change.settings.semantics.is_none() {
            notes.push("eclingo reads `&k{}` under g94, and this is se16; choose `--semantics g94` or `:semantics g94` for eclingo's results".to_owned());
        }
        if self.has_elps && change.settings.semantics.is_none() {
            notes.push("ELPS reads its files under k15, and this is se16; choose `--semantics k15` or `:semantics k15` for its results".to_owned());
        }
        let is_from_program = |entry: &Entry| sources.iter().any(|source| Arc::ptr_eq(source, &entry.source));
        let differs = |entry: &&Arc<Entry>| {
            entry.notation == Notation::Asp && differs_under_flp(entry).is_some() && is_from_program(entry)
        };
        if change.settings.base.is_none()
            && let Some(entry) = change.added.iter().find(differs)
        {
            if change.settings.logic().base != Base::Stable {
                let rule = entry.id;
                let text = abridge(entry.text());
                notes.push(format!("the base is now stable, which is clingo's: {rule} `{text}` has nested negation or negation in its head, and flp would read it differently"));
            }
            change.settings.base = Some(Base::Stable);
        }
        notes
    }
}
