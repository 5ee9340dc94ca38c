//! Orders predicates into levels, so that each level depends only on itself and those below.

use std::collections::hash_map::Entry;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use rustc_hash::FxHashMap;

use crate::common::graph::Sccs;
use crate::common::id::id;
use crate::ground::compile::Schema;
use crate::ground::interned::Predicate;

id! {
    /// A set of predicates that depend on each other. It depends only on itself and lower levels.
    Level
}

impl Level {
    /// The level of a predicate that no rule depends on or derives.
    const BOTTOM: Level = Level::new(0);
    /// The level of what derives nothing, such as a constraint.
    pub const TOP: Level = Level::new(u32::MAX as usize);
}

#[derive(Default)]
pub(crate) struct Strata {
    /// How many schemas make the first predicate depend on the second.
    edges: FxHashMap<(Predicate, Predicate), usize>,
    outdated: bool,
    levels: Vec<Level>,
    /// For each predicate, a hash of the other predicates of its level.
    fingerprints: Vec<u64>,
}

impl Strata {
    #[inline]
    pub fn level(&self, predicate: Predicate) -> Level {
        self.levels.get(predicate.index()).copied().unwrap_or(Level::BOTTOM)
    }

    /// Records or forgets the dependencies of a schema. The predicates of its head share a level.
    pub fn account(&mut self, schema: &Schema, added: bool) {
        let derived: Vec<_> = schema.derived().iter().map(|atom| atom.predicate).collect();
        let Some(&first) = derived.first() else { return };
        let needs = schema.predicates().into_iter().chain(derived.iter().copied()).map(|other| (first, other));
        for edge in needs.chain(derived.iter().map(|&other| (other, first))) {
            match (self.edges.entry(edge), added) {
                (Entry::Occupied(mut count), true) => *count.get_mut() += 1,
                (Entry::Occupied(mut count), false) if *count.get() > 1 => *count.get_mut() -= 1,
                (Entry::Occupied(count), false) => self.outdated |= count.remove() > 0,
                (Entry::Vacant(count), _) => self.outdated |= *count.insert(1) > 0,
            }
        }
    }

    /// Recomputes the levels if dependencies changed, and then tells for each predicate whether
    /// it now shares its level with other predicates than before.
    pub fn refresh(&mut self, predicates: usize) -> Option<Vec<bool>> {
        if !std::mem::take(&mut self.outdated) {
            return None;
        }
        let mut edges: Vec<_> = self.edges.keys().map(|(from, to)| (from.index(), to.index())).collect();
        edges.sort_unstable();
        let sccs = Sccs::new(predicates, edges);
        let mut totals = vec![0; sccs.count];
        for predicate in 0..predicates {
            totals[sccs.of[predicate] as usize] ^= fingerprint(predicate);
        }
        let fingerprints: Vec<u64> =
            (0..predicates).map(|predicate| totals[sccs.of[predicate] as usize] ^ fingerprint(predicate)).collect();
        self.fingerprints.resize(predicates, 0);
        let regrouped = fingerprints.iter().zip(&self.fingerprints).map(|(new, old)| new != old).collect();
        self.fingerprints = fingerprints;
        self.levels = sccs.of.iter().map(|&scc| Level::new(scc as usize + 1)).collect();
        Some(regrouped)
    }
}

/// It stands for the predicate, so it has 64 bits on any machine.
fn fingerprint(predicate: usize) -> u64 {
    BuildHasherDefault::<DefaultHasher>::new().hash_one(predicate)
}
