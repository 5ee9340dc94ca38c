//! One answer set of a world view.

use rustc_hash::FxHashMap;

use crate::solve::components::{Assignment, ComponentId};

/// Each component's usual witness, except for those listed.
#[derive(Clone, Debug)]
pub(crate) struct AnswerSet {
    pub(super) exceptions: FxHashMap<ComponentId, Assignment>,
}

impl AnswerSet {
    pub fn usual() -> Self {
        Self { exceptions: FxHashMap::default() }
    }
}
