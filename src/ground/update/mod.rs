//! Keeps the ground program up to date through additions and removals.
//!
//! Start at `grounder`. The `schedule` knows which schemas read what. `rounds` works up the levels: it
//! joins, then has `settle` correct the statuses by the rules in `status`.

mod changes;
mod dormant;
mod grounder;
mod recursion;
mod rounds;
mod schedule;
mod settle;
mod status;

pub(crate) use changes::Changes;
pub(crate) use grounder::{Edit, Grounder};
