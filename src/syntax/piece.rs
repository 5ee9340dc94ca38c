//! Where one statement, query or command lies in a text.

use super::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PieceKind {
    Statement,
    Query,
    Command,
    /// A statement, query or block comment that the text ends in the middle of.
    Unfinished,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Piece {
    pub kind: PieceKind,
    pub span: Span,
    /// The comments and space between the previous piece and this one.
    pub before: Span,
    /// The comment that follows on the piece's last line.
    pub after: Span,
    /// How deep its brackets nest.
    pub depth: usize,
}

impl Piece {
    /// A statement without comments.
    pub fn bare(span: Span) -> Self {
        Self { kind: PieceKind::Statement, span, before: Span::default(), after: Span::default(), depth: 0 }
    }
}
