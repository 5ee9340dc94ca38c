//! The parts of the ground program that share no undecided atom. World views are their product.
//!
//! `split` keeps the parts up to date. Each has a `solution`, shared through the `cache` with all of its
//! shape and worked out in `parallel`; each world view of a solution has a `reduct`.

mod cache;
mod cubes;
mod parallel;
mod reduct;
mod solution;
mod split;
mod top;

pub(crate) use cache::Cache;
pub(crate) use parallel::solve_all;
pub(crate) use reduct::{Assignment, consequences};
pub(crate) use solution::{Demand, PartView, ShapeId, Solution};
pub(super) use split::Component;
pub(crate) use split::{ComponentId, Components};
pub(crate) use top::bodies;
