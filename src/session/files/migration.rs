//! Saved rules whose text has to change so that they open.

use std::sync::Arc;

use crate::common::semantics::Logic;
use crate::common::settings::Notation;
use crate::ground::{Constants, admit};
use crate::syntax::{Entry, Scanner, Source, parse, with_letters_as_bounds};

/// A file may have been saved with each `K` or `M` before an aggregate as a bound. Where the operator is refused, as
/// before a choice, this gives the text that says `K <=`.
pub(super) fn migrated(text: &str, notation: Notation, logic: Logic) -> Option<String> {
    if notation == Notation::Asp || !text.contains('{') || !text.contains(['K', 'M']) {
        return None;
    }
    let source = Source::typed(text);
    let bounded = with_letters_as_bounds(&source, &Scanner::new(&source.text).next()?)?;
    if !has_meaning(text, logic) && has_meaning(&bounded, logic) { Some(bounded) } else { None }
}

fn has_meaning(text: &str, logic: Logic) -> bool {
    let source = Arc::new(Source::typed(text));
    let Some(piece) = Scanner::new(&source.text).next() else { return false };
    parse(&source, &piece, Notation::Paper).is_ok_and(|statement| {
        admit(&Entry::new(0, statement, Notation::Paper, &source, &piece), logic, &Constants::default()).is_ok()
    })
}
