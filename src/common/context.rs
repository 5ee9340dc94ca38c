//! How to solve, for the length of one operation.

use super::budget::Patience;
use super::technique::{Technique, Techniques};
use super::threads::Threads;
use super::watch::Watch;

#[derive(Clone)]
pub(crate) struct Context {
    pub techniques: Techniques,
    pub threads: Threads,
    pub watch: Watch,
    /// Whether replies name all idle members, as a program is told them.
    pub lists_idle: bool,
    /// How many samples an estimate of a share is to have.
    pub samples: u64,
}

impl Context {
    pub fn uses(&self, technique: Technique) -> bool {
        self.techniques.uses(technique)
    }

    /// The context for a part of the operation that is also stopped when its `patience` runs out.
    #[track_caller]
    pub fn within(&self, patience: Patience) -> Self {
        Self { watch: self.watch.part(patience), ..self.clone() }
    }
}
