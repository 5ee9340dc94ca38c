//! The knowledge base in memory.
//!
//! In: a `Change`. Out: the rules, and an engine that is up to date with them.
//! Read `change`, `rules`, `history`, then `summary`.

mod change;
mod history;
mod rules;
mod summary;

pub(crate) use change::{Change, Settings};
pub(crate) use history::{Direction, History, Move, Sweep};
pub(crate) use rules::Knowledge;
pub(crate) use summary::Baseline;
