//! A query from its text.

use std::sync::Arc;

use super::entry::Entry;
use super::piece::Piece;
use super::scan::Scanner;
use super::source::Source;
use super::statement::parse;
use super::tree::Formula;
use crate::common::error::Result;
use crate::common::settings::Notation;

/// Parses a query, with or without its `?-`.
pub(crate) fn parse_query(text: &str) -> Result<Arc<Entry>> {
    let text = text.trim();
    let source = Arc::new(Source::typed(&if text.starts_with("?-") { text.to_owned() } else { format!("?- {text}") }));
    let pieces: Vec<_> = Scanner::new(&source.text).collect();
    let first = pieces[0];
    let last = pieces[pieces.len() - 1];
    let piece = Piece { span: first.span.to(last.span), depth: pieces.iter().map(|piece| piece.depth).sum(), ..first };
    Ok(Entry::new(0, parse(&source, &piece, Notation::Paper)?, Notation::Paper, &source, &piece))
}

pub(crate) fn formula_of(query: &Entry) -> &Formula {
    query.statement.formulas().next().expect("a query is a formula")
}
