//! Text to tree and back, in both notations.
//!
//! Read `tree` first. A `source` is cut by the `lexer` into tokens, and by `scan` into pieces. `statement`
//! parses one piece by the `grammar`, with `formula` and `term`, and `letters` tells a bound from an operator.
//! `diagnose` words a failure. `print` goes back.
//! `wording` gives ground formulas the words of the rules, with the help of `printed`.

// The grammar's rules are variants in lower case, such as `Rule::rule`.
#![allow(bindings_with_variant_name)]

mod builder;
mod diagnose;
mod elps;
mod entry;
mod field;
mod formula;
mod grammar;
mod letters;
mod lexer;
mod options;
mod piece;
mod print;
mod printed;
mod prose;
mod query;
mod rows;
mod scan;
mod source;
mod statement;
mod table;
mod term;
#[cfg(test)]
mod tests;
mod traverse;
mod tree;
mod wording;

pub(crate) use elps::{Sections, Translation, read_elps};
pub(crate) use entry::{Entry, RuleId};
pub(crate) use field::{DateOrder, Field, FieldKind, HeaderRow, TableOptions};
pub(crate) use lexer::{Lexer, Token, TokenKind, is_space, is_word_char, quote, unquote};
pub(crate) use piece::{Piece, PieceKind};
pub(crate) use print::{CLASSICAL_IMPLICATION, DECIMAL, Printer};
pub(crate) use printed::Printed;
pub(crate) use query::{Qualified, formula_of, parse_qualified, parse_query, parse_total};
pub use rows::Cell;
pub(crate) use rows::{Column, Datum, Doubt, Origin, Rows, Typed};
pub(crate) use scan::{Scanner, ends_in_comment, is_unfinished, parse_definition};
pub(crate) use source::{Source, Span, abridge, read_bytes, read_file, utf16_encoding};
pub(crate) use statement::{parse, with_letters_as_bounds};
pub(crate) use tree::{
    Aggregate, Clause, Comparator, Element, Form, Formula, Function, Kind, Name, Operator, Prefix, Quantifier, Show,
    Signature, Statement, Table, Term, Unary, Weak,
};
pub(crate) use wording::{Frame, Wording, is_decided_atom, written};
