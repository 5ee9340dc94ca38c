//! Text to tree and back, in both notations.

// The grammar's rules are variants in lower case, such as `Rule::rule`.
#![allow(bindings_with_variant_name)]

mod diagnose;
mod entry;
mod formula;
mod print;
mod scan;
mod source;
mod statement;
mod term;
#[cfg(test)]
mod tests;
mod tree;

pub(crate) use entry::{Entry, RuleId};
pub(crate) use print::{Printer, quote};
pub(crate) use scan::{Piece, PieceKind, Scanner, is_space};
pub(crate) use source::{Source, Span};
pub(crate) use statement::{parse, parse_definition};
pub(crate) use tree::*;

#[derive(pest_derive::Parser)]
#[grammar = "../grammar/worldviews.pest"]
struct Grammar;

type Pair<'a> = pest::iterators::Pair<'a, Rule>;
