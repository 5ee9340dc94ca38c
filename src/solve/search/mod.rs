//! Finds the guesses of a task that give world views.
//!
//! `prepare` settles what needs no guess, by `simplify`, `analysis`, `climb` and a `bitmap`; then it opens idle `loops`, and
//! has members read their `extremes`. For `candidates`, the `generator`
//! proposes and the `tester` checks; `lemmas` learns from failures, through `bounds` and `regions`,
//! and so does `patching`, by a `patch`. `guesses` selects; `justified`
//! and `founded` are two such selections, and `cheapen` goes on to the cheapest.
//! A `hunt` asks for world views that decide queries, and `symmetry` and
//! `saturation` shorten hard searches.

mod analysis;
mod bitmap;
mod bounds;
mod candidates;

mod census;
mod cheapen;
mod climb;
mod decided;
mod effort;
mod extremes;
mod founded;
mod generator;
mod guesses;
mod hunt;
mod justified;
mod lemmas;
mod loops;
mod patch;
mod patching;
mod prepare;
mod regions;
mod saturation;
mod simplify;
mod symmetry;

mod tester;

pub(crate) use analysis::Analysis;

pub(crate) use cheapen::cheapen;
pub(crate) use effort::Effort;
pub(crate) use founded::{unfounded, unfounded_pairs};

pub(crate) use guesses::Search;
pub(crate) use hunt::{Catch, hunt};
pub(crate) use justified::unjustified;
pub(crate) use prepare::{Prepared, prepare};
pub(crate) use simplify::assuming;

pub(crate) use census::Census;
pub(crate) use decided::{are_decided, decided, guess_atoms, list_decided};
