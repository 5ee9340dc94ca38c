//! Finds the instances of one schema among the atoms that are possible.
//!
//! `plan` orders the conditions over the `relation`s, `join` runs a plan, and `build` makes the ground
//! formulas of each solution, with `aggregate`. A `joiner` sets all that up. What nothing matches is an atom with a `wildcard`.

mod aggregate;
mod build;
mod join;
mod joiner;
mod plan;
mod relation;
mod remark;
pub(super) mod wildcard;

pub(crate) use aggregate::weight;
pub(crate) use build::{elements, instantiate, instantiate_all, is_blocked};
pub(crate) use join::{Among, Join};
pub(crate) use joiner::Joiner;
pub(crate) use plan::Plan;
pub(crate) use relation::Relations;
pub(crate) use remark::Remark;
