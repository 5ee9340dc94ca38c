//! Keeps the ground program up to date through additions and removals.
//!
//! Start at `grounder`. The `schedule` knows which schemas read what, and the `reserve` has those that are not needed yet.
//! `rounds` works up the levels: it
//! joins, then has `settle` correct the statuses by the rules in `status`. `decisions` are checked last.

mod changes;
mod decisions;
mod dormant;
mod grounder;
mod recursion;
mod reserve;
mod rounds;
mod schedule;
mod settle;
mod status;

pub(crate) use changes::Changes;
pub(crate) use grounder::{Edit, Grounder};
pub(crate) use reserve::Aims;
