//! Solutions by the shape of their theory, within a bound on memory.

use std::hash::BuildHasher;
use std::sync::Arc;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::solution::{ShapeId, Solution};
use crate::common::technique::Technique;
use crate::solve::translate::Theory;

/// What a solution weighs beyond the size of its theory.
const OVERHEAD: usize = 100;
/// The weight of unused solutions that is kept, for undo and for edits that return.
const SPARE_WEIGHT: usize = 50_000;
/// The most recent unused solutions are kept whatever they weigh.
const SPARE_COUNT: usize = 8;

struct Slot {
    hash: u64,
    solution: Arc<Solution>,
    /// When it was last seen in use.
    used: u64,
}

impl Slot {
    fn weight(&self) -> usize {
        OVERHEAD + self.solution.theory.size()
    }
}

#[derive(Default)]
pub(crate) struct Cache {
    slots: HashTable<Slot>,
    clock: u64,
    /// How many solutions have been made.
    shapes: usize,
    weight: usize,
    /// The weight right after the last eviction.
    floor: usize,
}

impl Cache {
    /// A solution that is not shared.
    pub fn fresh(&mut self, theory: Theory) -> Arc<Solution> {
        self.shapes += 1;
        Arc::new(Solution::new(ShapeId::new(self.shapes), theory))
    }

    pub fn solution(&mut self, theory: Theory) -> Arc<Solution> {
        let hash = FxBuildHasher.hash_one(&theory);
        self.clock += 1;
        if let Some(slot) = self.slots.find_mut(hash, |slot| slot.solution.theory == theory) {
            Technique::Cache.ran();
            slot.used = self.clock;
            return slot.solution.clone();
        }
        let slot = Slot { hash, solution: self.fresh(theory), used: self.clock };
        self.weight += slot.weight();
        self.slots.insert_unique(hash, slot, |slot| slot.hash).get().solution.clone()
    }

    /// Drops the oldest unused solutions, once the cache has grown by half.
    pub fn evict(&mut self) {
        if self.weight <= self.floor + self.floor / 2 + SPARE_WEIGHT / 2 {
            return;
        }
        let mut unused = Vec::new();
        for slot in &mut self.slots {
            match Arc::strong_count(&slot.solution) {
                1 => unused.push((slot.used, slot.weight())),
                _ => slot.used = self.clock + 1,
            }
        }
        self.clock += 1;
        unused.sort_unstable_by(|left, right| right.cmp(left));
        let mut kept = 0;
        let too_old = unused.iter().enumerate().find(|(rank, (_, weight))| {
            kept += weight;
            *rank >= SPARE_COUNT && kept > SPARE_WEIGHT
        });
        if let Some((_, &(newest, _))) = too_old {
            self.slots.retain(|slot| slot.used > newest);
        }
        self.weight = self.slots.iter().map(Slot::weight).sum();
        self.floor = self.weight;
    }
}
