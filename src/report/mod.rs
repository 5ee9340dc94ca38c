//! Replies as text, JSON, HTML or DOT. Nothing here prints.
//!
//! In: a `Reply`. `text` and its helpers make `markup` of it, which `terminal` and `html`
//! render; `tree` has explanations, also as graphs; `lattice` draws guesses; `json` writes it directly.

mod answers;
mod comparison;
mod conflict;

mod diagnostic;
mod export;
mod guesses;
mod help;
mod html;
mod json;
mod lattice;
mod markup;

mod phrases;
mod ranges;
mod shares;

mod steps;
mod terminal;
mod text;
mod tree;

pub(crate) use export::{Length, draw, to_html};
pub(crate) use help::TOPICS;
pub(crate) use json::to_json;
pub(crate) use markup::{Line, Style};
pub(crate) use steps::outline as walk_outline;
pub(crate) use terminal::Look;
pub(crate) use text::render;
