//! A numbered statement of a knowledge base, with the text that the user wrote.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use super::lexer::is_space;
use super::piece::Piece;
use super::print::Printer;
use super::source::{Source, Span};
use super::tree::{Statement, Table};
use crate::common::error::{Error, Place, Result};
use crate::common::settings::Notation;

/// The number of a rule, shown as `r3`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct RuleId(pub u32);

impl RuleId {
    /// Stands for the constraints that keep `p` and `-p` apart, which no user wrote.
    pub const BUILT_IN: RuleId = RuleId(0);
}

impl fmt::Display for RuleId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "r{}", self.0)
    }
}

impl serde::Serialize for RuleId {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

#[derive(Debug)]
pub(crate) struct Entry {
    pub id: RuleId,
    pub statement: Statement,
    pub notation: Notation,
    /// Whether its text is in another language, and says the statement only together with the rest of its file.
    pub is_translated: bool,
    pub source: Arc<Source>,
    pub span: Span,
    /// The comments above the statement.
    pub before: Span,
    /// The comment at the end of its line.
    pub after: Span,
}

impl Entry {
    pub fn text(&self) -> &str {
        self.source.slice(self.span)
    }

    /// Another statement in the place of this one, which errors then point to.
    pub fn restated(&self, id: RuleId, statement: Statement) -> Self {
        Self { id, statement, source: self.source.clone(), ..*self }
    }

    /// A text that says the statement by itself, in its notation.
    pub fn code(&self) -> Cow<'_, str> {
        let printed = self.is_translated.then(|| Printer::statement(&self.statement, self.notation).ok()).flatten();
        printed.map_or(Cow::Borrowed(self.text()), Cow::Owned)
    }

    /// Whether it writes a number that is no integer of 32 bits, or reads one from a table.
    pub fn has_decimal(&self) -> bool {
        self.statement.has_decimal() || self.table().is_some_and(|table| table.rows.has_decimal())
    }

    pub fn table(&self) -> Option<&Table> {
        if let Statement::Table(table) = &self.statement { Some(table) } else { None }
    }

    pub fn comment(&self) -> &str {
        self.source.slice(self.before).trim_matches(is_space)
    }

    pub fn remark(&self) -> &str {
        self.source.slice(self.after).trim_end()
    }

    pub fn place(&self) -> Place {
        self.source.place(self.span)
    }

    pub fn error(&self, span: Span, message: impl Into<String>) -> Error {
        self.source.error(span, message)
    }

    /// The entry for a statement that was parsed from a piece of a source. A query has the number 0.
    pub fn new(id: u32, statement: Statement, notation: Notation, source: &Arc<Source>, piece: &Piece) -> Arc<Self> {
        let Piece { span, before, after, .. } = *piece;
        let notation = if let Statement::Require(_) = statement { Notation::Paper } else { notation };
        Arc::new(Self {
            id: RuleId(id),
            statement,
            notation,
            is_translated: false,
            source: source.clone(),
            span,
            before,
            after,
        })
    }

    /// The entry for a statement that a piece in another language was translated to.
    pub fn translated(id: u32, statement: Statement, source: &Arc<Source>, piece: &Piece) -> Arc<Self> {
        let Piece { span, before, after, .. } = *piece;
        Arc::new(Self {
            id: RuleId(id),
            statement,
            notation: Notation::Asp,
            is_translated: true,
            source: source.clone(),
            span,
            before,
            after,
        })
    }
}
