//! A SAT solver for many cheap calls: conflict-driven clause learning, with decisions that the caller steers.
//!
//! The engine needs what no SAT crate offers: literals to decide first, a copy of a running solver, and
//! calls that cost microseconds. The rest follows MiniSat, Glucose and CaDiCaL.
//!
//! Read `trail` and `database` (the state), `learning`, `order` and `schedule` (the heuristics), then `search`.

mod database;
mod learning;
mod order;
mod schedule;
mod search;
#[cfg(test)]
mod tests;
mod trail;
mod watches;

pub(crate) use search::{Cdcl, Reached, Request};
