//! Texts kept in sorted order, so that a sorted list of atoms costs one pass and no sorting.

use serde::{Serialize, Serializer};

/// A sorted list of atoms or formulas as text, in one allocation.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Names {
    /// Each name followed by a line break, which no name holds.
    text: String,
}

impl Names {
    pub fn iter(&self) -> impl Iterator<Item = &str> + Clone {
        self.text.split_terminator('\n')
    }

    pub fn len(&self) -> usize {
        self.text.bytes().filter(|&byte| byte == b'\n').count()
    }

    pub fn is_empty(&self) -> bool {
        self.text.is_empty()
    }
}

impl<S: AsRef<str>> FromIterator<S> for Names {
    fn from_iter<I: IntoIterator<Item = S>>(names: I) -> Self {
        let mut names: Vec<S> = names.into_iter().collect();
        names.sort_unstable_by(|left, right| left.as_ref().cmp(right.as_ref()));
        names.dedup_by(|left, right| left.as_ref() == right.as_ref());
        Self { text: names.iter().flat_map(|name| [name.as_ref(), "\n"]).collect() }
    }
}

impl Serialize for Names {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.iter())
    }
}

/// With more new keys than this, the catalog is sorted again instead of inserted into.
const FEW: usize = 16;

/// Keys with their texts, in the order of the texts. Keys are added, and never removed.
pub(super) struct Catalog<K> {
    /// The texts in order, each followed by a line break.
    text: String,
    /// Each key, with the length of its text and line break.
    entries: Vec<(K, u32)>,
    listed: rustc_hash::FxHashSet<K>,
}

impl<K> Default for Catalog<K> {
    fn default() -> Self {
        Self { text: String::new(), entries: Vec::new(), listed: Default::default() }
    }
}

impl<K: Copy + Eq + std::hash::Hash> Catalog<K> {
    fn texts(&self) -> impl Iterator<Item = (K, &str)> {
        self.entries.iter().scan(0, |start, &(key, length)| {
            *start += length as usize;
            Some((key, &self.text[*start - length as usize..*start]))
        })
    }

    pub fn extend(&mut self, keys: impl Iterator<Item = K>, write: impl Fn(K, &mut String)) {
        let mut added = Self::default();
        let mut line = String::new();
        for key in keys.filter(|&key| self.listed.insert(key)) {
            line.clear();
            write(key, &mut line);
            line.push('\n');
            added.text.push_str(&line);
            added.entries.push((key, line.len() as u32));
        }
        if added.entries.len() <= FEW {
            return added.texts().for_each(|(key, text)| self.insert(key, text));
        }
        let mut all: Vec<(K, &str)> = self.texts().chain(added.texts()).collect();
        all.sort_by(|left, right| left.1[..left.1.len() - 1].cmp(&right.1[..right.1.len() - 1]));
        (self.entries, self.text) = (
            all.iter().map(|&(key, text)| (key, text.len() as u32)).collect(),
            all.iter().map(|pair| pair.1).collect(),
        );
    }

    fn insert(&mut self, key: K, line: &str) {
        // Bisects the bytes, moving to the start of a line each time.
        let (mut low, mut high) = (0, self.text.len());
        let bytes = self.text.as_bytes();
        while low < high {
            let middle = (low + high) / 2;
            let start = bytes[low..middle].iter().rposition(|&byte| byte == b'\n').map_or(low, |at| low + at + 1);
            let end = start + bytes[start..].iter().position(|&byte| byte == b'\n').unwrap_or(0);
            if bytes[start..end] < line.as_bytes()[..line.len() - 1] { low = end + 1 } else { high = start }
        }
        let mut passed = 0;
        let position = self.entries.iter().take_while(|entry| {
            passed += entry.1 as usize;
            passed <= low
        });
        self.entries.insert(position.count(), (key, line.len() as u32));
        self.text.insert_str(low, line);
    }

    pub fn keys(&self) -> impl Iterator<Item = K> + '_ {
        self.entries.iter().map(|entry| entry.0)
    }

    /// The texts of the keys that pass `keep`. Runs of them are copied at once.
    pub fn select(&self, mut keep: impl FnMut(K) -> bool) -> Names {
        let (mut text, mut run, mut at) = (String::new(), 0, 0);
        for &(key, length) in &self.entries {
            if !keep(key) {
                text.push_str(&self.text[run..at]);
                run = at + length as usize;
            }
            at += length as usize;
        }
        text.push_str(&self.text[run..]);
        Names { text }
    }
}
