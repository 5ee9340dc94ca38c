//! Replies as text, JSON, HTML or DOT. Nothing else prints.
//!
//! In: a `Reply`. `text` and its helpers make `markup` of it, which `terminal` and `html`
//! render; `tree` has explanations, also as graphs; `json` writes it directly; `console` sends the result to the streams.

mod answers;
mod comparison;
mod conflict;
mod console;
mod diagnostic;
mod export;
mod guesses;
mod help;
mod html;
mod json;
mod markup;
mod meter;
mod phrases;
mod shares;
mod signals;
mod steps;
mod terminal;
mod text;
mod tree;

pub(crate) use console::{Console, Flow};
pub(crate) use export::{Length, draw, to_html};
pub(crate) use help::TOPICS;
pub(crate) use json::to_json;
