//! The bounds on what one operation may take.

use std::time::Duration;

/// Brackets and prefix operators that may nest in one statement.
pub(crate) const NESTING: usize = 1_000;
/// The depth of a term that grounding may build.
pub(crate) const TERM_DEPTH: u16 = 10_000;
/// The bytes of one statement.
pub(crate) const STATEMENT_BYTES: usize = 2 << 20;
/// The subformulas that pools and strong negation may expand one rule to.
pub(crate) const EXPANSION: usize = 1_000_000;
/// The changes that `:undo` reaches back over.
pub(crate) const UNDO_STEPS: usize = 1_000;
/// Stack that suffices for recursion as deep as `NESTING` and `TERM_DEPTH` allow.
pub(crate) const STACK_BYTES: usize = 128 << 20;

/// The limits that a user can adjust.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    pub file_megabytes: usize,
    /// Rule instances and aggregate elements.
    pub ground_size: usize,
    pub memory_megabytes: usize,
    pub time: Option<Duration>,
}

impl Default for Limits {
    fn default() -> Self {
        Self { file_megabytes: 256, ground_size: 20_000_000, memory_megabytes: 8_192, time: None }
    }
}

/// Runs `work` with a stack deep enough for any input within the limits.
pub(crate) fn with_deep_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(STACK_BYTES / 2, STACK_BYTES, work)
}
