//! A reply as plain text, and an explanation as a picture.

use super::terminal::Look;
use super::{dot, html, steps, text, tree};
use crate::session::{Exportable, Picture, Reply};

/// A reply as a person reads it, with no colour and no folding.
pub(crate) fn to_text(reply: &Reply) -> String {
    text::render(reply, Look::default())
}

/// Draws an explanation for `:export`.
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
