//! Replies as plain text and as HTML, and an explanation as a picture.

use super::comparison::comparison;
use super::conflict::conflict;
use super::guesses::verdict;
use super::markup::{Item, Line, Style, plain};
use super::terminal::Look;
use super::tree::outline;
use super::{diagnostic, html, steps, text};
use crate::report::tree::{Extent, argument_graph, outline_graph};
use crate::session::{Exportable, Picture, Reply};

/// A reply as a person reads it, with no colour and no folding.
pub(super) fn to_text(reply: &Reply) -> String {
    text::render(reply, Look::default())
}

/// How much of a long reply is shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Length {
    /// As at a terminal.
    Folded,
    /// As in a script: whole lists, and the point of an explanation.
    Listed,
    /// As after `:all`.
    Unfolded,
}

impl Length {
    fn look(self) -> Look {
        Look { folds: self == Self::Folded, opens: self == Self::Unfolded, ..Look::default() }
    }

    pub fn text(self, reply: &Reply) -> String {
        text::render(reply, self.look())
    }
}

/// Replies as a fragment of HTML.
pub(crate) fn to_html<'a>(replies: impl Iterator<Item = (&'a Reply, Length)>) -> String {
    let mut items = Vec::new();
    for (reply, length) in replies {
        let look = length.look();
        match reply {
            Reply::Explanation(explanation) if !look.opens => items.extend(outline(explanation, Extent::Page, look)),
            Reply::Warning(warning) => items.push(drawn(Style::Warning, &diagnostic::warning(&warning.error, look))),
            _ => items.extend(text::items(reply, look)),
        }
        items.extend(reply.error().map(|error| drawn(Style::No, &diagnostic::render(error, look))));
    }
    html::fragment(&items)
}

/// The text of an error or a warning, whose first word has a style.
fn drawn(style: Style, text: &str) -> Item {
    let (word, rest) = text.trim_end().split_at(text.find([':', ';']).unwrap_or(0));
    Line::of(style, word).plain(rest).into()
}

/// Draws an explanation or a comparison for `:export`.
pub(crate) fn draw(shown: &Exportable, picture: Picture) -> String {
    let look = Look::default();
    let items = match shown {
        Exportable::Explanation(explanation) if matches!(picture, Picture::Dot) => return argument_graph(explanation),
        Exportable::Explanation(explanation) => outline(explanation, Extent::Page, look),
        Exportable::Steps(walk) => steps::outline(walk, look),
        Exportable::Guess(judgement) => vec![plain("guess ").and(verdict(judgement, true, look)).into()],
        Exportable::Conflict(found) => conflict(found, look),
        Exportable::Comparison(found) => comparison(found, Look { opens: true, ..look }),
    };
    match picture {
        Picture::Html if matches!(shown, Exportable::Comparison(_)) => html::columns("The semantics compared", &items),
        Picture::Html => html::page(&items),
        Picture::Dot => outline_graph(&items),
    }
}
