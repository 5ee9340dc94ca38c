//! How to solve, for the length of one operation.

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
}
