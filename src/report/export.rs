//! A reply as plain text, and an explanation as a picture.

use super::guesses::{conflict, verdict};
use super::markup::plain;
use super::terminal::Look;
use super::tree::outline;
use super::{html, steps, text};
use crate::report::tree::{Extent, argument_graph, outline_graph};
use crate::session::{Exportable, Picture, Reply};

/// A reply as a person reads it, with no colour and no folding.
pub(crate) fn to_text(reply: &Reply) -> String {
    text::render(reply, Look::default())
}

/// Draws an explanation for `:export`.
pub(crate) fn draw(shown: &Exportable, picture: Picture) -> String {
    let look = Look::default();
    let items = match shown {
        Exportable::Explanation(explanation) if matches!(picture, Picture::Dot) => return argument_graph(explanation),
        Exportable::Explanation(explanation) => outline(explanation, Extent::Page, look),
        Exportable::Steps(walk) => steps::outline(walk, look),
        Exportable::Guess(judgement) => vec![plain("guess ").and(verdict(judgement, true, look)).into()],
        Exportable::Conflict(found) => conflict(found, look),
    };
    match picture {
        Picture::Html => html::page(&items),
        Picture::Dot => outline_graph(&items),
    }
}
