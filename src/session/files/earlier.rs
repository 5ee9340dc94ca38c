//! What earlier readings of files have left in the knowledge base.

use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::paths::identity;
use crate::session::knowledge::Knowledge;
use crate::syntax::Entry;

/// The statements that came from the files whose identity passes a test.
pub(super) fn from_files(knowledge: &Knowledge, test: impl Fn(&Path) -> bool) -> Vec<&Arc<Entry>> {
    let mut verdicts = FxHashMap::default();
    let passes = |entry: &&Arc<Entry>| {
        let Some(path) = &entry.source.path else { return false };
        *verdicts.entry(Arc::as_ptr(&entry.source)).or_insert_with(|| test(&identity(path)))
    };
    knowledge.entries().filter(passes).collect()
}

/// The statements of one file that its present reading has not met again, by their text.
#[derive(Default)]
pub(super) struct Earlier<'a>(FxHashMap<&'a str, Vec<&'a Arc<Entry>>>);

impl<'a> Earlier<'a> {
    pub fn of(knowledge: &'a Knowledge, file: &Path) -> Self {
        let file = identity(file);
        let mut by_text = FxHashMap::<_, Vec<_>>::default();
        for entry in from_files(knowledge, |own| own == file).into_iter().rev() {
            by_text.entry(entry.text()).or_default().push(entry);
        }
        Self(by_text)
    }

    /// Takes the first statement with a text, if it `is_same` in other respects too.
    pub fn claim(&mut self, text: &str, is_same: impl FnOnce(&Entry) -> bool) -> Option<&'a Arc<Entry>> {
        self.0.get_mut(text)?.pop_if(|old| is_same(old))
    }

    pub fn unclaimed(self) -> impl Iterator<Item = Arc<Entry>> {
        self.0.into_values().flatten().cloned()
    }
}
