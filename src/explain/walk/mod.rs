//! How a guess comes to give a world view, or fails to: the steps of the definition, what shapes it, and its rivals.
//!
//! `whole` cuts the program into parts, and `part` takes each through the steps. `reduct` rewrites its rules, and
//! `selection` has what a semantics asks of a candidate.

mod part;
mod reduct;
mod selection;
mod whole;

pub(crate) use part::Part;
pub(crate) use reduct::Rewriting;
pub(crate) use selection::Justification;
pub(crate) use whole::{Walk, walk, walk_guess};
