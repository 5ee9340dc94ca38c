//! The one way to shrink a core: items are deleted for as long as the rest is still enough.

use rustc_hash::FxHashSet;

use crate::common::error::Result;
use crate::plain::{Lit, Outcome};

/// Some of what was assumed, which is enough to leave no solution.
pub(crate) struct Core<T> {
    pub items: Vec<T>,
    /// False if the effort ran out before each was shown to be needed.
    pub is_minimal: bool,
}

/// How items are deleted. The last ones are always tried first.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Deletion {
    /// One at a time, in one round. Fewer items must never leave fewer solutions: then what is needed stays needed.
    Singly,
    /// In ever smaller batches. Deleting one item may make another spare, so single ones are tried until none goes.
    Halving,
}

/// An attempt to do without some items.
pub(crate) struct Trial<'a, T> {
    pub deleted: &'a [T],
    /// Those that are yet to be tried, and those that have stayed.
    open: &'a mut Vec<T>,
    needed: &'a [T],
}

pub(crate) enum Need {
    /// The rest leaves no solution either.
    Spare,
    Needed,
    /// The effort for this trial ran out, so its items stay.
    Unproven,
    /// All the effort ran out, so all that is left stays.
    GaveUp,
}

impl<T: Clone> Trial<'_, T> {
    pub fn rest(&self) -> Vec<T> {
        [&self.open[..], self.needed].concat()
    }

    /// How many items have been found needed.
    pub fn needed(&self) -> usize {
        self.needed.len()
    }
}

impl Trial<'_, Lit> {
    /// Reads what a solver says to the rest. Whatever its refutation does not blame is spare too.
    pub fn after(self, outcome: Outcome) -> Need {
        match outcome {
            Outcome::Model(_) => Need::Needed,
            Outcome::Unknown => Need::Unproven,
            Outcome::Refuted(blamed) => {
                keep_blamed(self.open, &blamed);
                Need::Spare
            }
        }
    }
}

pub(crate) fn keep_blamed(literals: &mut Vec<Lit>, blamed: &[Lit]) {
    let blamed: FxHashSet<&Lit> = blamed.iter().collect();
    literals.retain(|literal| blamed.contains(literal));
}

impl<T> Core<T> {
    /// Shrinks `items`, which leave no solution, and keeps their order.
    pub fn shrink(
        mut items: Vec<T>,
        deletion: Deletion,
        mut attempt: impl FnMut(Trial<T>) -> Result<Need>,
    ) -> Result<Self> {
        let mut batch = if deletion == Deletion::Halving { items.len() } else { 1 };
        let mut is_minimal = true;
        loop {
            batch = batch.div_ceil(2).max(1);
            let before = items.len();
            let mut needed = Vec::new();
            let mut has_given_up = false;
            while !items.is_empty() && !has_given_up {
                let deleted = items.split_off(items.len().saturating_sub(batch));
                match attempt(Trial { deleted: &deleted, open: &mut items, needed: &needed })? {
                    Need::Spare => continue,
                    Need::Needed => {}
                    Need::Unproven => is_minimal = false,
                    Need::GaveUp => (is_minimal, has_given_up) = (false, true),
                }
                needed.extend(deleted.into_iter().rev());
            }
            items.extend(needed.into_iter().rev());
            if has_given_up || deletion == Deletion::Singly || (batch == 1 && items.len() == before) {
                return Ok(Self { items, is_minimal });
            }
        }
    }

    pub fn map<U>(self, convert: impl FnMut(T) -> U) -> Core<U> {
        Core { items: self.items.into_iter().map(convert).collect(), is_minimal: self.is_minimal }
    }
}
