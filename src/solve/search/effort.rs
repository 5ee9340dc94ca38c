//! How hard a search may work before it gives up.

use crate::common::budget;

#[derive(Clone, Copy)]
pub(crate) struct Effort {
    failures: usize,
    /// For one solve.
    pub(super) conflicts: u64,
    /// Whether the search can go on after it gave up. It then never gives up half way to a maximal guess.
    pub(super) resumes: bool,
}

impl Effort {
    /// For world views that are welcome, but not needed.
    pub const BOUNDED: Self =
        Self { failures: budget::SPARE_FAILURES, conflicts: budget::SPARE_CONFLICTS, resumes: false };
    /// Before symmetries are looked for.
    pub(super) const PROBING: Self = Self { failures: 32, conflicts: 100, resumes: true };

    /// Counts a failed guess, and tells whether that was the last.
    pub(super) fn fail(&mut self) -> bool {
        self.failures = self.failures.saturating_sub(1);
        self.failures == 0
    }
}
