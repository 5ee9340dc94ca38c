//! A query from its text.

use std::sync::Arc;

use super::entry::Entry;
use super::lexer::Lexer;
use super::piece::Piece;
use super::scan::Scanner;
use super::source::Source;
use super::statement::parse;
use super::tree::{Aggregate, Comparator, Form, Formula, Statement, Term};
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

/// Parses what `:range` takes: an aggregate, perhaps with `T =` before it, among formulas that must hold.
pub(crate) fn parse_total(text: &str) -> Result<Arc<Entry>> {
    let query = parse_query(text)?;
    let whole = formula_of(&query);
    let parts = if let Form::And(parts) = &whole.form { parts.clone() } else { vec![whole.clone()] };
    let (totals, mut parts): (Vec<_>, Vec<_>) = parts.into_iter().partition(is_total);
    let Ok([Formula { form: Form::Aggregate(aggregate), span }]) = <[Formula; 1]>::try_from(totals) else {
        let error = query.error(whole.span, "a range is that of one #sum, #count, #min or #max without a bound");
        return Err(error.with_hint("for example, `#sum{ W,P : pay(P,W) }`, or `team(T), #count{ P : member(P,T) }`"));
    };
    // A lone aggregate may have free variables. One that is copied from a rule is read as it is there.
    if parts.is_empty() && aggregate.bounds().next().is_some() {
        parts.push(Formula { form: Form::Truth(true), span });
    }
    let unbounded = Aggregate { left: None, right: None, ..*aggregate };
    parts.push(Formula { form: Form::Aggregate(Box::new(unbounded)), span });
    Ok(Arc::new(query.restated(query.id, Statement::Total(Formula { form: Form::And(parts), span: whole.span }))))
}

fn is_total(formula: &Formula) -> bool {
    let Form::Aggregate(aggregate) = &formula.form else { return false };
    matches!(aggregate.bounds().collect::<Vec<_>>()[..], [] | [(Comparator::Equal, Term::Variable(..))])
}

/// A formula, and perhaps a second one after a word such as `given`.
#[derive(Clone)]
pub(crate) struct Qualified {
    pub query: Arc<Entry>,
    pub qualifier: Option<Arc<Entry>>,
}

/// The `word` may be an atom too, wherever the text reads so.
pub(crate) fn parse_qualified(text: &str, word: &str) -> Result<Qualified> {
    let mut outcome = parse_query(text).map(|query| Qualified { query, qualifier: None });
    for token in Lexer::new(text).filter(|token| token.text == word) {
        if let (Err(_), Ok(query)) = (&outcome, parse_query(&text[..token.start])) {
            outcome =
                parse_query(&text[token.end()..]).map(|qualifier| Qualified { query, qualifier: Some(qualifier) });
        }
    }
    outcome
}
