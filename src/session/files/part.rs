//! `#program` parts. As in one call of clingo, only `base` is grounded.

use crate::common::settings::Notation;
use crate::syntax::{Lexer, Name, Piece, Show, Source, Statement, parse};

/// Whether a statement counts in a part other than `base`, as it holds for the whole program.
pub(crate) fn is_global(source: &Source, piece: &Piece, notation: Notation) -> bool {
    match Lexer::new(source.slice(piece.span)).next().map_or("", |first| first.text) {
        "#show" => !matches!(parse(source, piece, notation), Ok(Statement::Show(Show::Term(..)))),
        "#const" | "#defined" | "#describe" | "#include" | "#program" | "#script" | "#semantics" | "#base"
        | "#notation" | "?-" => true,
        _ => false,
    }
}

pub(crate) fn left_out(part: &Name) -> String {
    format!("the rules of `#program {part}` are left out; as in one call of clingo, only `base` is grounded")
}
