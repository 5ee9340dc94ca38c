//! The dialogue: text in, replies out.
//!
//! Read `session`, which cuts the text into turns; `typing` for rules; and `turn` for queries
//! and commands, with `call`, `setting` and `writing` for their details. A `cell` is an input that can be run again.

mod call;
mod cell;
mod focus;
mod session;
mod setting;
mod table;
mod turn;
mod typing;
mod writing;

pub(crate) use session::Session;
pub(crate) use table::{COMMANDS, Command};
pub(crate) use turn::Turn;
