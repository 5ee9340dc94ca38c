//! What building a tree needs at each step: places, the notation, and the limit on nesting.

use std::cell::Cell;

use super::grammar::Pair;
use super::source::{Source, Span};
use crate::common::error::{Error, Result};
use crate::common::limits::NESTING;
use crate::common::settings::Notation;

/// Builds the tree of one statement.
pub(super) struct Builder<'a> {
    pub source: &'a Source,
    /// Where the statement starts in the source.
    pub offset: usize,
    pub notation: Notation,
    /// The letters before aggregates that are `K` or `M`, and no bounds.
    pub operators: Vec<Span>,
    /// How many operators and brackets enclose what is being built.
    depth: Cell<usize>,
}

pub(super) fn too_deep(source: &Source, span: Span) -> Error {
    Error::limit(format!("this nests deeper than the limit of {NESTING} brackets and operators"))
        .with_hint("name a part of it with an atom and a rule of its own")
        .at(source.place(span))
}

impl<'a> Builder<'a> {
    /// A builder for the statement at `span`.
    pub fn new(source: &'a Source, span: Span, notation: Notation) -> Self {
        Self { source, offset: span.range().start, notation, operators: Vec::new(), depth: Cell::new(0) }
    }

    pub fn span(&self, pair: &Pair) -> Span {
        Span::new(self.offset + pair.as_span().start(), self.offset + pair.as_span().end())
    }

    pub fn error(&self, span: Span, message: &str, hint: &str) -> Error {
        self.source.error(span, message).with_hint(hint)
    }

    pub fn text(&self, span: Span) -> &str {
        self.source.slice(span).trim_end()
    }

    /// Builds something that lies `levels` deeper in the tree.
    pub fn nested<T>(&self, levels: usize, span: Span, build: impl FnOnce() -> Result<T>) -> Result<T> {
        let outer = self.depth.replace(self.depth.get() + levels);
        if self.depth.get() > NESTING {
            return Err(too_deep(self.source, span));
        }
        let built = build();
        self.depth.set(outer);
        built
    }

    pub fn ambiguous_semicolon(&self, span: Span) -> Error {
        self.error(
            span,
            "a `;` in a body is ambiguous: Prolog reads it as \"or\", and clingo as \"and\"",
            "write `|` for a disjunction or `,` for a conjunction",
        )
    }

    pub fn paper_only(&self, span: Span, what: &str) -> Error {
        let hint = "switch with `#notation paper.`, where `not` is epistemic and `!` is default negation";
        self.error(span, &format!("{what} needs `paper` notation, and this text is read as `asp`"), hint)
    }
}
