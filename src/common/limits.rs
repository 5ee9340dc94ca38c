//! The bounds on what one operation may take.

use std::time::Duration;

use super::error::{Result, catching_faults};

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
pub(crate) const STACK_BYTES: usize = 48 << 20;

/// Stack that suffices for one more step of an argument, with the formulas that it reads.
pub(crate) const STEP_STACK_BYTES: usize = 4 << 20;

/// What one call may take. Reaching a limit is an error of the kind [`Limit`](crate::ErrorKind::Limit).
///
/// ```
/// let mut limits = worldviews::Limits::default();
/// limits.time = Some(std::time::Duration::from_secs(5));
/// ```
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// The size of a file.
    pub file_megabytes: usize,
    /// The rule instances and aggregate elements of the ground program.
    pub ground_size: usize,
    /// The memory that a call may add to that of the process.
    pub memory_megabytes: usize,
    /// Whether the memory limit is on the whole process instead.
    pub(crate) owns_process: bool,
    /// Whether the limits were set by flags, which a hint then names.
    pub(crate) are_flags: bool,
    /// The time; by default there is no limit.
    pub time: Option<Duration>,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            file_megabytes: 256,
            ground_size: 20_000_000,
            memory_megabytes: 8_192,
            owns_process: false,
            are_flags: false,
            time: None,
        }
    }
}

impl Limits {
    /// How to raise a limit, given its flag and its field here.
    pub(crate) fn advice(&self, flag: &str, field: &str) -> String {
        if self.are_flags {
            format!("raise it with --{flag}")
        } else {
            format!("raise it with `{}` in Python, or `Limits::{field}` in Rust", flag.replace('-', "_"))
        }
    }
}

/// Runs `work` with a stack deep enough for any input within the limits. A panic becomes an internal error.
pub(crate) fn with_deep_stack<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    with_stack(STACK_BYTES - (8 << 20), || catching_faults(work))
}

/// Runs `work` with at least this much stack left.
#[cfg(not(target_family = "wasm"))]
pub(crate) fn with_stack<T>(bytes: usize, work: impl FnOnce() -> Result<T>) -> Result<T> {
    use rustix::process::{Resource, getrlimit};

    use super::error::Error;

    if stacker::remaining_stack().is_some_and(|left| left >= bytes) {
        return work();
    }
    // `stacker` panics if the system refuses the memory.
    let granted = [Resource::As, Resource::Data].into_iter().filter_map(|resource| getrlimit(resource).current).min();
    let in_use = || memory_stats::memory_stats().map_or(0, |stats| stats.virtual_mem);
    match granted.filter(|&granted| (in_use() + STACK_BYTES + (1 << 20)) as u64 > granted) {
        Some(granted) => Err(Error::limit(format!("the system's memory limit of {} MB was reached", granted >> 20))
            .with_hint("raise it with `ulimit -v`")),
        None => stacker::grow(STACK_BYTES, work),
    }
}

/// A browser keeps the calls on a stack of its own, which cannot grow.
#[cfg(target_family = "wasm")]
pub(crate) fn with_stack<T>(_: usize, work: impl FnOnce() -> Result<T>) -> Result<T> {
    work()
}
