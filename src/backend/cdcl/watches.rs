//! For each literal, the clauses that watch it. All lists share one allocation.

use super::trail::Code;

/// The `clause` of a watcher that is itself a clause of two literals.
pub(super) const BINARY: u32 = u32::MAX;

#[derive(Clone, Copy, Default)]
pub(super) struct Watcher {
    /// Another literal of the clause. While it is true, the clause need not be read.
    pub blocker: Code,
    pub clause: u32,
}

#[derive(Clone, Copy, Default)]
struct List {
    start: u32,
    length: u32,
    capacity: u32,
}

#[derive(Clone, Default)]
pub(super) struct Watches {
    lists: Vec<List>,
    pub watchers: Vec<Watcher>,
}

impl Watches {
    /// Lists with room for these numbers of watchers, by code.
    pub fn with_room(counts: &[u32]) -> Self {
        let mut end = 0;
        let list = |&count: &u32| {
            let capacity = count + count / 4 + 1;
            end += capacity;
            List { start: end - capacity, length: 0, capacity }
        };
        let lists = counts.iter().map(list).collect();
        Self { lists, watchers: vec![Watcher::default(); end as usize] }
    }

    pub fn grow(&mut self, variables: usize) {
        self.lists.resize(2 * variables, List::default());
    }

    /// Where the list of a literal lies in `watchers`.
    #[inline]
    pub fn range(&self, literal: Code) -> std::ops::Range<usize> {
        let List { start, length, .. } = self.lists[literal.index()];
        start as usize..(start + length) as usize
    }

    #[inline]
    pub fn truncate(&mut self, literal: Code, end: usize) {
        let list = &mut self.lists[literal.index()];
        list.length = end as u32 - list.start;
    }

    #[inline]
    pub fn push(&mut self, literal: Code, watcher: Watcher) {
        if self.lists[literal.index()].length == self.lists[literal.index()].capacity {
            self.enlarge(literal);
        }
        let list = &mut self.lists[literal.index()];
        self.watchers[(list.start + list.length) as usize] = watcher;
        list.length += 1;
    }

    #[cold]
    fn enlarge(&mut self, literal: Code) {
        let old = self.range(literal);
        let start = self.watchers.len();
        let capacity = 2 * old.len() + 2;
        self.watchers.extend_from_within(old.clone());
        self.watchers.resize(start + capacity, Watcher::default());
        self.lists[literal.index()] = List { start: start as u32, length: old.len() as u32, capacity: capacity as u32 };
    }

    /// Keeps only the clauses of two literals.
    pub fn keep_binaries(&mut self) {
        for literal in (0..self.lists.len() as u32).map(Code) {
            let mut end = self.range(literal).start;
            for position in self.range(literal) {
                if self.watchers[position].clause == BINARY {
                    self.watchers[end] = self.watchers[position];
                    end += 1;
                }
            }
            self.truncate(literal, end);
        }
    }
}
