//! The cells of a notebook: inputs that may be run again, and then replace the rules that they added.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::error::Result;
use crate::session::knowledge::Knowledge;
use crate::session::workspace::Workspace;
use crate::syntax::{Entry, RuleId};

/// The rules that one cell has added, in any of its runs.
#[derive(Default)]
pub(super) struct Cell {
    /// Each with the edition of the knowledge base that it was added to.
    rules: FxHashMap<RuleId, (Arc<Entry>, usize)>,
    /// By their texts, the rules that this run has not repeated yet.
    unclaimed: FxHashMap<String, Vec<RuleId>>,
}

impl Cell {
    /// Retracts what is left of its rules, edited ones too, and tells whether there was any.
    pub fn withdraw(&mut self, workspace: &mut Workspace) -> Result<bool> {
        let mut present = Vec::new();
        self.unclaimed.clear();
        for (&id, (own, edition)) in &self.rules {
            self.unclaimed.entry(own.text().to_owned()).or_default().push(id);
            // A file that was opened since has rules of its own under the same numbers.
            let is_own = |entry: &Arc<Entry>| *edition == workspace.edition() || Arc::ptr_eq(entry, own);
            present.extend(workspace.knowledge().entry(id).ok().filter(is_own));
        }
        self.unclaimed.values_mut().for_each(|ids| ids.sort_unstable_by(|left, right| right.cmp(left)));
        if present.is_empty() {
            return Ok(false);
        }
        present.sort_by_key(|entry| entry.id);
        workspace.withdraw(present).map(|()| true)
    }

    /// The number that a rule had in an earlier run, unless another rule has it now.
    pub fn claim(&mut self, text: &str, knowledge: &Knowledge) -> Option<RuleId> {
        let id = self.unclaimed.get_mut(text)?.pop()?;
        let is_taken = knowledge.entry(id).is_ok_and(|present| !Arc::ptr_eq(&present, &self.rules[&id].0));
        (!is_taken).then_some(id)
    }

    pub fn adopt(&mut self, added: &[Arc<Entry>], edition: usize) {
        self.rules.extend(added.iter().map(|entry| (entry.id, (entry.clone(), edition))));
    }
}
