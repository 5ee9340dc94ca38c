//! The cells of a notebook: inputs that may be run again, and then replace the rules that they added.

use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::common::error::Result;
use crate::session::knowledge::Knowledge;
use crate::session::workspace::Workspace;
use crate::syntax::{Entry, RuleId, Scanner};

/// The rules that one cell has added, in any of its runs.
#[derive(Default)]
pub(super) struct Cell {
    /// Each with the edition of the knowledge base that it was added to.
    rules: FxHashMap<RuleId, (Arc<Entry>, usize)>,
    /// By their texts, the rules that this run has not repeated yet.
    unclaimed: FxHashMap<String, Vec<RuleId>>,
    /// The programs that it has loaded, each with the command or directive that did so.
    loaded: Vec<(String, PathBuf)>,
    /// The command or directive that is being run.
    pub running: String,
}

impl Cell {
    /// Retracts what is left of its rules, edited ones too, and those of the files that neither its new `text` nor
    /// `others` load. Tells whether there was any.
    pub fn withdraw<'a>(
        &mut self,
        text: &str,
        others: impl Iterator<Item = &'a Cell>,
        workspace: &mut Workspace,
    ) -> Result<bool> {
        let is_dropped = |(command, _): &mut (String, PathBuf)| {
            !Scanner::dialogue(text).any(|piece| text[piece.span.range()] == *command)
        };
        let mut files: Vec<PathBuf> = self.loaded.extract_if(.., is_dropped).map(|(_, file)| file).collect();
        let still_loaded: Vec<&PathBuf> = others.flat_map(|cell| &cell.loaded).map(|(_, file)| file).collect();
        files.retain(|file| !still_loaded.contains(&file) && self.loaded.iter().all(|(_, own)| own != file));
        let is_from_files = |entry: &&Arc<Entry>| entry.source.path.as_ref().is_some_and(|path| files.contains(path));
        let mut present: Vec<Arc<Entry>> =
            workspace.knowledge().entries().take_while(|_| !files.is_empty()).filter(is_from_files).cloned().collect();
        self.unclaimed.clear();
        for (&id, (own, edition)) in &self.rules {
            self.unclaimed.entry(own.text().to_owned()).or_default().push(id);
            // A file that was opened since has rules of its own under the same numbers.
            let is_own = |entry: &Arc<Entry>| *edition == workspace.edition() || Arc::ptr_eq(entry, own);
            present.extend(workspace.knowledge().entry(id).ok().filter(is_own));
        }
        for ids in self.unclaimed.values_mut() {
            ids.sort_unstable_by(|left, right| right.cmp(left));
        }
        if present.is_empty() {
            return Ok(false);
        }
        present.sort_by_key(|entry| entry.id);
        present.dedup_by_key(|entry| entry.id);
        workspace.withdraw(present, &files).map(|()| true)
    }

    /// The number that a rule had in an earlier run, unless another rule has it now.
    pub fn claim(&mut self, text: &str, knowledge: &Knowledge) -> Option<RuleId> {
        let id = self.unclaimed.get_mut(text)?.pop()?;
        let is_taken = knowledge.entry(id).is_ok_and(|present| !Arc::ptr_eq(&present, &self.rules[&id].0));
        (!is_taken).then_some(id)
    }

    pub fn note_loading(&mut self, files: &[PathBuf]) {
        self.loaded.retain(|(command, _)| *command != self.running);
        self.loaded.extend(files.iter().map(|file| (self.running.clone(), file.clone())));
    }

    pub fn adopt(&mut self, added: &[Arc<Entry>], edition: usize) {
        self.rules.extend(added.iter().map(|entry| (entry.id, (entry.clone(), edition))));
    }
}
