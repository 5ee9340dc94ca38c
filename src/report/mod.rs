//! Replies as text, JSON, HTML or DOT. Nothing else prints.

mod answers;
mod console;
mod diagnostic;
mod dot;
mod help;
mod html;
mod json;
mod markup;
mod meter;
mod steps;
mod terminal;
mod text;
mod tree;

pub(crate) use console::{Console, Flow};
pub(crate) use help::TOPICS;
pub(crate) use json::to_json;
pub(crate) use meter::Meter;
pub(crate) use terminal::Look;

use crate::session::{Exportable, Picture, Reply};

/// A reply as a person reads it, with no colour and no folding.
pub(crate) fn to_text(reply: &Reply) -> String {
    text::render(reply, Look::default())
}

/// Draws an explanation or a walk for `:export`.
pub(crate) fn draw(shown: &Exportable, picture: Picture) -> String {
    let items = match shown {
        Exportable::Explanation(explanation) if matches!(picture, Picture::Dot) => return dot::argument(explanation),
        Exportable::Explanation(explanation) => tree::outline(explanation, tree::Depth::Page),
        Exportable::Steps(walk) => steps::outline(walk, false),
        Exportable::Guess(judgement) => text::guess(judgement, Look::default()),
        Exportable::Conflict(conflict) => text::conflict(conflict, Look::default()),
    };
    match picture {
        Picture::Html => html::page(&items),
        Picture::Dot => dot::outline(&items),
    }
}
