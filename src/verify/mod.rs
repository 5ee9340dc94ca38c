//! A second opinion on a world view, from clingo with its own parser and grounder.
//!
//! In come the user's rules and one world view; out comes a [`Verification`]. Read `reduct`, which
//! writes the reduct as a plain program with variables, and then `check`, which compares.

mod check;
mod draws;
mod reduct;

pub(crate) use check::{Verification, verify};
