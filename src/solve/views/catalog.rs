//! Texts kept in sorted order, so that a sorted list of atoms costs one pass and no sorting.

use super::names::{Names, SEPARATOR};
use crate::common::error::Result;
use crate::common::watch::Watch;

/// With more new keys than this, the catalog is sorted again instead of inserted into.
const FEW: usize = 16;

/// Keys with their texts, in the order of the texts. Keys are added, and never removed.
pub(super) struct Catalog<K> {
    /// The texts in order, each followed by the separator.
    text: String,
    keys: Vec<K>,
    /// Where the text of each key starts, and then where the last separator ends.
    starts: Vec<usize>,
    listed: rustc_hash::FxHashSet<K>,
}

impl<K> Default for Catalog<K> {
    fn default() -> Self {
        Self { text: String::new(), keys: Vec::new(), starts: vec![0], listed: Default::default() }
    }
}

impl<K: Copy + Eq + std::hash::Hash> Catalog<K> {
    fn entries(&self) -> impl Iterator<Item = (K, &str)> {
        let texts = self.starts.windows(2).map(|ends| &self.text[ends[0]..ends[1] - SEPARATOR.len()]);
        self.keys.iter().copied().zip(texts)
    }

    fn push(&mut self, key: K, write: impl FnOnce(&mut String)) {
        write(&mut self.text);
        self.text.push_str(SEPARATOR);
        self.keys.push(key);
        self.starts.push(self.text.len());
    }

    /// If the work is stopped, it stays as it was.
    pub fn extend(&mut self, keys: &[K], write: impl Fn(K, &mut String), watch: &Watch) -> Result<()> {
        let mut added = Self::default();
        for &key in keys {
            if !self.listed.contains(&key) && added.listed.insert(key) {
                watch.check()?;
                added.push(key, |out| write(key, out));
            }
        }
        if added.keys.len() <= FEW {
            for (key, text) in added.entries() {
                self.insert(key, text);
            }
        } else {
            let mut all: Vec<(K, &str)> = self.entries().chain(added.entries()).collect();
            watch.sort_by(&mut all, |left, right| left.1.cmp(right.1))?;
            let mut sorted = Self::default();
            for (key, text) in all {
                sorted.push(key, |out| out.push_str(text));
            }
            *self = Self { listed: std::mem::take(&mut self.listed), ..sorted };
        }
        self.listed.extend(added.listed);
        Ok(())
    }

    fn insert(&mut self, key: K, text: &str) {
        let is_before = |&start: &usize| self.text[start..].split('\n').next() < Some(text);
        let index = self.starts[..self.keys.len()].partition_point(is_before);
        let start = self.starts[index];
        self.text.insert_str(start, &[text, SEPARATOR].concat());
        self.keys.insert(index, key);
        for later in &mut self.starts[index..] {
            *later += text.len() + SEPARATOR.len();
        }
        self.starts.insert(index, start);
    }

    pub fn keys(&self) -> impl Iterator<Item = K> + '_ {
        self.keys.iter().copied()
    }

    /// The texts of the keys that pass `keep`. Runs of them are copied at once.
    pub fn select(&self, mut keep: impl FnMut(K) -> bool) -> Names {
        let mut text = String::with_capacity(self.text.len());
        let mut run = 0;
        for (&key, ends) in self.keys.iter().zip(self.starts.windows(2)) {
            if !keep(key) {
                text.push_str(&self.text[run..ends[0]]);
                run = ends[1];
            }
        }
        text.push_str(&self.text[run..]);
        text.shrink_to_fit();
        Names { text }
    }
}
