//! Instances that a large join does not build, as a fact blocks them; they are found again once it no longer does.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::common::error::Result;
use crate::ground::compile::{Blocker, Schema};
use crate::ground::instantiate::{Join, is_blocked};
use crate::ground::interned::{Atom, Store, Value};

/// The solutions of a schema that are built in any case. An explanation says more of an instance that exists.
const ALWAYS_BUILT: usize = 256;

/// A blocker by its place, with the values of its variables.
pub(super) type Key = (usize, SmallVec<[Value; 3]>);

#[derive(Default)]
pub(super) struct Dormant {
    pub blockers: Vec<Blocker>,
    solutions: usize,
    /// Those that have kept some instance from being built.
    blocking: FxHashSet<Key>,
    /// For each blocker, its last values and whether it blocked.
    last: Vec<Option<(SmallVec<[Value; 3]>, bool)>>,
    /// Those that may block no longer.
    pub woken: Vec<Key>,
}

impl Dormant {
    pub fn of(schema: &Schema) -> Self {
        Self { blockers: schema.blockers(), ..Self::default() }
    }

    /// Starts on a join, before which statuses may have changed.
    pub fn begin(&mut self) {
        self.last = vec![None; self.blockers.len()];
    }

    /// Whether the current solution of a join is left unbuilt.
    pub fn takes(&mut self, join: &mut Join, matched: &[Atom]) -> Result<bool> {
        self.solutions += 1;
        if self.solutions <= ALWAYS_BUILT {
            return Ok(false);
        }
        for (place, blocker) in self.blockers.iter().enumerate() {
            let values = blocker.slots.iter().map(|&slot| join.slots[slot]);
            let blocks = match &self.last[place] {
                Some((last, blocks)) if last.iter().copied().eq(values.clone()) => *blocks,
                _ => {
                    let values: SmallVec<_> = values.collect();
                    let blocks = is_blocked(join, blocker, matched)?;
                    self.blocking.extend(blocks.then(|| (place, values.clone())));
                    self.last[place].insert((values, blocks)).1
                }
            };
            if blocks {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Takes note that an atom is not certain. Tells whether that wakes anything.
    pub fn wake(&mut self, atom: Atom, slots: usize, store: &mut Store) -> bool {
        let before = self.woken.len();
        if self.blocking.is_empty() {
            return false;
        }
        for (place, blocker) in self.blockers.iter().enumerate() {
            let mut values = vec![Value::UNBOUND; slots];
            if store.predicate_of(atom) == blocker.atom.predicate && blocker.atom.matches(atom, &mut values, store) {
                self.woken
                    .extend(self.blocking.take(&(place, blocker.slots.iter().map(|&slot| values[slot]).collect())));
            }
        }
        self.woken.len() > before
    }
}
