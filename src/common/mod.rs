//! What every stage uses: errors, the user's settings, and the supervision of long work.
//!
//! A `context` carries the `watch` and the `threads` of one operation. `limits` stop work with an error, and a
//! `budget` gives up work that can be left out. `pace` finds where either fails to.

pub(crate) mod budget;
pub(crate) mod context;
pub(crate) mod decimal;
pub(crate) mod error;
pub(crate) mod found;
pub(crate) mod fraction;
pub(crate) mod graph;
pub(crate) mod id;
pub(crate) mod limits;
mod pace;
pub(crate) mod semantics;
pub(crate) mod settings;
pub(crate) mod technique;
pub(crate) mod threads;
pub(crate) mod trace;
pub(crate) mod watch;
pub(crate) mod words;
