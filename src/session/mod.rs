//! The evolving knowledge base: edits, undo, files, and the questions asked of it.
//!
//! In: text, and calls of the library. Out: a `Reply`, as data. Read `streams` (input that can be
//! read only once), `knowledge` (the rules in memory), `files`, `ask` (questions),
//! `workspace` (which makes every change), then `dialogue`.

mod ask;
mod dialogue;
mod files;
mod knowledge;
mod options;
mod reply;
mod slips;
mod streams;
mod workspace;

pub(crate) use ask::Answered;
pub use dialogue::Document;
pub(crate) use dialogue::{Aim, Arity, Session, Turn, Usage, Verb};
pub(crate) use files::{EXAMPLES, Stored, Supply, columns_named, editable_text, write_atomically};
pub(crate) use knowledge::Direction;
pub use options::Options;
pub(crate) use reply::{
    Census, Column, Comparison, Established, Exportable, Picture, Reach, Reply, Row, Summary, View, Views, Warning,
};
pub(crate) use slips::{Occasion, names_from};

pub(crate) use dialogue::Horizon;

pub(crate) use reply::RuledOut;

pub(crate) use ask::{Digits, Figures, Questions, Range, Ranges, Reached, Shared, Sharing};
pub use ask::{Estimate, Question};

pub(crate) use dialogue::Tabular;
