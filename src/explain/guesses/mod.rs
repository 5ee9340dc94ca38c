//! Why a guess gives a world view, and why others do not.
//!
//! A `judgement` is on one guess. `decisive` finds the members that matter to a formula, and `rival` what
//! a change of one comes to, which may be a `surcharge`.
//! `conflict` explains that there is no world view; its `clash`, its `cases` and its `kernel` are found on a `workbench`, and its `culprits` are instances.
//! `nearest` picks a guess to walk through instead.

mod cases;
mod clash;
mod conflict;
mod culprits;
mod decisive;
mod judgement;
mod kernel;
mod nearest;
mod pruning;
mod rival;
mod surcharge;
mod workbench;

pub(crate) use cases::Cases;
pub(crate) use clash::NearMiss;
pub(crate) use conflict::{Conflict, conflict};
pub(crate) use culprits::Culprits;
pub(crate) use decisive::{Decisive, RuledOut, Valued, in_order, shaping, valued};
pub(crate) use judgement::{FEW_MEMBERS, Judge, Judgement, Outcome, judge, members_beside, names};
pub(crate) use kernel::Kernel;
pub(crate) use nearest::nearest_guess;
pub(crate) use pruning::pruning_constraints;
pub(crate) use rival::{Alternative, Neighbour, Otherwise, alternatives};
pub(crate) use surcharge::{Bill, Surcharge};
