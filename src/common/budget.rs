//! The bounds on optional work, all in one table.
//!
//! They count steps and not time, so that a script gives the same output on a slow or a busy machine. A step is
//! one turn of an inner loop, such as an atom tried in a join or a literal that the SAT solver assigns.

use std::time::Duration;

const MILLION: u64 = 1_000_000;

/// About how long a step takes.
pub(crate) const STEPS_PER_SECOND: u64 = 20 * MILLION;
/// The steps of handling one instance, rule or answer, apart from its size.
pub(crate) const STEPS_PER_ITEM: u64 = 10;

/// When some work that can be left out is given up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Patience {
    Endless,
    Steps(u64),
    /// Only for a person who waits at a terminal or in a notebook.
    Clock(Duration),
}

/// Recomputing after an edit, before that waits for the next question.
pub(crate) const EDIT: Patience = Patience::Steps(400 * MILLION);
pub(crate) const EDIT_AT_A_TERMINAL: Patience = Patience::Clock(Duration::from_millis(600));
/// Of that, all that comes after grounding.
pub(crate) const SUMMARY: Patience = Patience::Steps(40 * MILLION);
/// Of that, the search of other world views for what the edit changed.
pub(crate) const STANDINGS: Patience = Patience::Steps(10 * MILLION);
/// The consequences of a world view in the text of a batch run.
pub(crate) const LISTING: Patience = Patience::Steps(40 * MILLION);
/// The same for a person who waits, and the other world views of a query.
pub(crate) const WAITING: Patience = Patience::Clock(Duration::from_secs(2));
/// For `:count`, before it gives a lower bound: finding the world views, and then trying a formula in them.
pub(crate) const COUNT: Patience = Patience::Steps(150 * MILLION);
pub(crate) const TALLY: Patience = Patience::Steps(50 * MILLION);
/// Counting the answer sets of one component: short tries of each method, then the sweep, the circuit and listing.
pub(crate) const COUNTING_GLANCE: Patience = Patience::Steps(MILLION / 3);
pub(crate) const COUNTING_TRY: Patience = Patience::Steps(10 * MILLION);
pub(crate) const SWEEP: Patience = Patience::Steps(60 * MILLION);
pub(crate) const CIRCUIT: Patience = Patience::Steps(300 * MILLION);
pub(crate) const CIRCUIT_AFTER_SAMPLING: Patience = Patience::Steps(60 * MILLION);
pub(crate) const LISTING_TO_COUNT: Patience = Patience::Steps(300 * MILLION);
/// The samples of an estimate, which give it to within one point; and the steps that each may take.
pub(crate) const SAMPLES: u64 = 20_000;
pub(crate) const STEPS_PER_SAMPLE: u64 = 4_000;
/// In an answer: counting the world views in which it holds, and the decisive part of the guess.
pub(crate) const REMARK: Patience = Patience::Steps(6 * MILLION);
/// All that can be left out of the argument of an explanation; and each of its other parts.
pub(crate) const ARGUMENT: Patience = Patience::Steps(40 * MILLION);
pub(crate) const EXPLANATION: Patience = Patience::Steps(20 * MILLION);
/// One search for a short argument, or for the choices that a formula turns on.
pub(crate) const DEDUCTION: Patience = Patience::Steps(8 * MILLION);
/// The alternatives to the members of one reply.
pub(crate) const ALTERNATIVES: Patience = Patience::Steps(40 * MILLION);
/// The cases that no guess can serve together; and then each attempt to repair that conflict by a retraction.
pub(crate) const CASES: Patience = Patience::Steps(100 * MILLION);
pub(crate) const REPAIR: Patience = Patience::Steps(2 * MILLION);
/// The atoms under one semantics of `:compare`.
pub(crate) const COMPARISON: Patience = Patience::Steps(40 * MILLION);
/// Finding out whether a constraint on what is known drops answer sets.
pub(crate) const ADVICE: Patience = Patience::Steps(20 * MILLION);
/// Telling what a stopped search had established; and of that, a first world view of each component.
pub(crate) const AFTERMATH: Patience = Patience::Steps(20 * MILLION);
pub(crate) const FIRST_VIEW: Patience = Patience::Steps(6 * MILLION);
/// Of that, trying a formula in the world views that a stopped count had found.
pub(crate) const LAST_TALLY: Patience = Patience::Steps(MILLION);

/// The conflicts of one attempt to do without a member or a constraint.
pub(crate) const CORE_CONFLICTS: u64 = 5_000;
/// The conflicts of one attempt to do without a difference between two answer sets, or a literal of a lemma.
pub(crate) const DIFFERENCE_CONFLICTS: u64 = 300;
/// The literals that are shown to be needed in the core of a lemma, before the rest is kept as it is.
pub(crate) const LARGEST_TIGHT_CORE: usize = 24;
/// The guesses that may fail, and the conflicts of one call, for world views that are welcome but not needed.
pub(crate) const SPARE_FAILURES: usize = 32;
pub(crate) const SPARE_CONFLICTS: u64 = 1_000;

/// The conflicts of a call before symmetries are looked for: these, or the square of the rules in these units.
pub(crate) const PROBING_CONFLICTS: u64 = 100;
pub(crate) const RULES_PER_PROBE: u64 = 4_000;
