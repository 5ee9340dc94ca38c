//! For each predicate, the atoms that have ever been possible, with indexes to join them by.
//!
//! Relations only grow. An atom that is no longer possible stays, so that the instances found
//! with it wake up without a join when it returns.

use std::hash::{Hash, Hasher};
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHasher};
use smallvec::SmallVec;

use crate::common::id::id;
use crate::ground::interned::{Atom, Predicate, Store, Value};

/// The way to a subterm: an argument of the atom, an argument of that, and so on.
pub(super) type Path = SmallVec<[u32; 4]>;

id! {
    /// An index on a relation.
    IndexId
}

struct Index {
    predicate: Predicate,
    paths: Vec<Path>,
    /// Positions in the relation, ascending, by the hash of the subterms at `paths`.
    buckets: FxHashMap<u64, SmallVec<[u32; 4]>>,
    covered: usize,
}

#[derive(Default)]
pub(crate) struct Relations {
    atoms: Vec<Vec<Atom>>,
    /// Each atom's position in its relation, plus one; zero if it has none.
    positions: Vec<u32>,
    indexes: Vec<Index>,
    index_ids: FxHashMap<(Predicate, Vec<Path>), IndexId>,
}

pub(crate) fn key(values: impl Iterator<Item = Value>) -> u64 {
    let mut hasher = FxHasher::default();
    for value in values {
        value.hash(&mut hasher);
    }
    hasher.finish()
}

impl Relations {
    pub fn atoms(&self, predicate: Predicate) -> &[Atom] {
        self.atoms.get(predicate.index()).map_or(&[], Vec::as_slice)
    }

    pub fn position(&self, atom: Atom) -> Option<usize> {
        (*self.positions.get(atom.index())? as usize).checked_sub(1)
    }

    /// Adds an atom, and tells whether it is new.
    pub fn insert(&mut self, atom: Atom, store: &Store) -> bool {
        if self.position(atom).is_some() {
            return false;
        }
        self.positions.resize(store.atom_count(), 0);
        self.atoms.resize_with(store.predicate_count(), Vec::new);
        let relation = &mut self.atoms[store.predicate_of(atom).index()];
        relation.push(atom);
        self.positions[atom.index()] = relation.len() as u32;
        true
    }

    pub fn index(&mut self, predicate: Predicate, paths: Vec<Path>) -> IndexId {
        *self.index_ids.entry((predicate, paths)).or_insert_with_key(|(_, paths)| {
            self.indexes.push(Index { predicate, paths: paths.clone(), buckets: FxHashMap::default(), covered: 0 });
            IndexId::new(self.indexes.len() - 1)
        })
    }

    /// Brings an index up to date with its relation.
    pub fn refresh(&mut self, index: IndexId, store: &Store) {
        let index = &mut self.indexes[index];
        let atoms = self.atoms.get(index.predicate.index()).map_or(&[][..], Vec::as_slice);
        for (position, &atom) in atoms.iter().enumerate().skip(index.covered) {
            let subterm = |path: &Path| {
                let first = store.arguments(atom)[path[0] as usize];
                path[1..].iter().try_fold(first, |term, &step| store.values.get(term).1.get(step as usize).copied())
            };
            if let Some(subterms) = index.paths.iter().map(subterm).collect::<Option<SmallVec<[Value; 6]>>>() {
                index.buckets.entry(key(subterms.into_iter())).or_default().push(position as u32);
            }
        }
        index.covered = atoms.len();
    }

    /// The positions within `range` whose subterms may have this key.
    pub fn bucket(&self, index: IndexId, key: u64, range: &Range<usize>) -> &[u32] {
        let bucket = self.indexes[index].buckets.get(&key).map_or(&[][..], |bucket| bucket);
        let before = |limit: usize| bucket.partition_point(|&position| (position as usize) < limit);
        &bucket[before(range.start)..before(range.end)]
    }
}
