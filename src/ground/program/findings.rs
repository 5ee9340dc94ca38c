//! What solving has found of the conditions of large aggregates.
//!
//! `N = #count{…}` over n open conditions has n instances of size n. Where all candidates agree on the conditions, only the
//! values that those leave are grounded: no other instance fires in any candidate.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::instance::Status;
use crate::ground::interned::{Predicate, Ref};

/// With fewer open conditions than this, an aggregate is grounded for all its values.
const MANY: usize = 16;

/// For the predicate that has the values of an aggregate: in which answer sets each condition holds, once that is found.
#[derive(Default)]
pub(crate) struct Findings(BTreeMap<Predicate, IndexMap<Ref, Option<Status>, FxBuildHasher>>);

impl Findings {
    /// Takes an aggregate on, or gives it up. Tells whether what was grounded of it is out of date.
    pub(in crate::ground) fn cover(&mut self, values: Predicate, is_covered: bool) -> bool {
        if !is_covered {
            return self.0.remove(&values).is_some_and(|conditions| !conditions.is_empty());
        }
        let is_new = !self.0.contains_key(&values);
        self.0.entry(values).or_default();
        is_new
    }

    /// The statuses of the open conditions of an aggregate; `None` until they are found.
    pub(in crate::ground) fn ask(&mut self, values: Predicate, conditions: &[Ref]) -> Option<Vec<Status>> {
        let Some(found) = self.0.get_mut(&values).filter(|_| conditions.len() >= MANY) else {
            return Some(vec![Status::Possible; conditions.len()]);
        };
        let statuses: Vec<Option<Status>> =
            conditions.iter().map(|&condition| *found.entry(condition).or_default()).collect();
        statuses.into_iter().collect()
    }

    /// All conditions that have been asked for.
    pub fn conditions(&self) -> Vec<Ref> {
        self.0.values().flat_map(IndexMap::keys).copied().collect()
    }

    pub(in crate::ground) fn conditions_of(&self, values: Predicate) -> impl ExactSizeIterator<Item = Ref> {
        self.0.get(&values).map_or_else(Default::default, IndexMap::keys).copied()
    }

    /// Takes the statuses of conditions, and returns the aggregates of which one is new.
    pub fn learn(&mut self, statuses: &FxHashMap<Ref, Status>) -> Vec<Predicate> {
        let mut changed = Vec::new();
        for (&values, conditions) in &mut self.0 {
            let mut has_changed = false;
            for (condition, status) in conditions {
                let found = statuses.get(condition).copied().or(*status);
                has_changed |= std::mem::replace(status, found) != found;
            }
            changed.extend(has_changed.then_some(values));
        }
        changed
    }
}
