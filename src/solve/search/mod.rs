//! Finds the guesses of a task that give world views.
//!
//! `prepare` settles what needs no guess, by `simplify` and `analysis`. `guesses` then lets the `generator`
//! propose and the `tester` check, learns from failures through `bounds`, and selects; `justified` is the
//! selection of `esd`.

mod analysis;
mod bounds;
mod generator;
mod guesses;
mod justified;
mod prepare;
mod simplify;
mod tester;

pub(crate) use generator::Found;
pub(crate) use guesses::Search;
pub(crate) use justified::unjustified;
pub(crate) use prepare::{Prepared, prepare};
pub(crate) use simplify::assuming;
