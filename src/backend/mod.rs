//! Solves plain programs.
//!
//! In: a `Program`. Out: answer sets. Read `choice` first: it hands a program to clingo's solver, or,
//! if it has no positive loop, its `completion` to `sat`, which asks `cdcl`, and on a hard call `cadical`.
//! `gates` builds what is added later.

#[allow(unsafe_code)]
mod cadical;
mod cdcl;
mod choice;
mod clauses;
mod completion;
mod count;
mod gates;
mod sat;
#[cfg(test)]
mod tests;

pub(crate) use choice::Solver;
pub(crate) use gates::Gates;

pub(crate) use count::{Counted, Counting, WidestSum};
