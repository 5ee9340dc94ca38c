//! Solves plain programs.
//!
//! In: a `Program`. Out: answer sets. Read `choice` first: it hands a program to clingo's solver, or,
//! if it has no positive loop, its `completion` to `sat`, which asks `cdcl`, and on a hard call `cadical`.
//! `gates` builds what is added later. On top of a solver, `core` shrinks cores, `ceiling` bounds a cost, and `count` counts.

#[allow(unsafe_code)]
mod cadical;
mod cdcl;
mod ceiling;
mod choice;
mod clauses;
mod completion;
mod core;
mod count;
mod gates;
mod sat;
#[cfg(test)]
mod tests;

pub(crate) use self::core::{Core, Deletion, Need, keep_blamed};
pub(crate) use ceiling::{Bound, Ceiling};
pub(crate) use choice::Solver;
pub(crate) use count::{Counted, Counting, Estimate, WidestSum};
pub(crate) use gates::Gates;
