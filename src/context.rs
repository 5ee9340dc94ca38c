//! How to solve, for the length of one operation.

use crate::error::Result;
use crate::settings::{Technique, Techniques};
use crate::watch::Watch;

#[derive(Clone)]
pub(crate) struct Context {
    pub techniques: Techniques,
    pub threads: usize,
    pub watch: Watch,
}

impl Context {
    pub fn uses(&self, technique: Technique) -> bool {
        self.techniques.uses(technique)
    }

    /// The result of some work; `None` if the patience ran out.
    pub fn unless_impatient<T>(&self, result: Result<T>) -> Result<Option<T>> {
        match result {
            Err(_) if self.watch.is_impatient() => Ok(None),
            other => other.map(Some),
        }
    }

    /// The context for a part of the operation that is also stopped after `patience`, if that is given.
    pub fn within(&self, patience: Option<std::time::Duration>) -> Self {
        Self { watch: patience.map_or_else(|| self.watch.clone(), |patience| self.watch.part(patience)), ..*self }
    }
}
