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

    /// Before symmetries are looked for in a program of so many rules. That takes a time that grows faster than the program.
    pub(super) fn probing(rules: usize) -> Self {
        let conflicts = (rules as u64 / budget::RULES_PER_PROBE).pow(2).max(budget::PROBING_CONFLICTS);
        Self { failures: budget::SPARE_FAILURES, conflicts, resumes: true }
    }

    /// Counts a failed guess, and tells whether that was the last.
    pub(super) fn fail(&mut self) -> bool {
        self.failures = self.failures.saturating_sub(1);
        self.failures == 0
    }
}
