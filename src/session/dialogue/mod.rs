//! The dialogue: text in, replies out.
//!
//! Read `session`, which cuts the text into turns; `typing` for rules; and `turn` for queries
//! and commands, where a `call` is read into a `command`, with `setting`, `least`, `constants` and `writing` for the details.
//! A `cell` is an input that can be run again, and the `document` is all rules as one text.

mod call;
mod cell;
mod command;
mod constants;
mod document;
mod focus;
mod least;
mod session;
mod setting;
mod turn;
mod typing;
mod writing;

pub(crate) use command::{Aim, Arity, Usage, Verb};
pub use document::Document;
pub(crate) use session::Session;
pub(crate) use turn::Turn;

pub(crate) use least::Horizon;

pub(crate) use focus::Tabular;
