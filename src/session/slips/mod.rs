//! Finds what is legal, and most likely not what the user meant.
//!
//! In: statements. Out: warnings, which change no result. Read `vocabulary` for predicates that no rule derives,
//! `statement` for slips within one statement, `notation` and `decisions` for what reads otherwise than it is meant, and `adviser`, which decides when to speak.

mod adviser;
mod decisions;
mod notation;
mod statement;
mod vocabulary;

pub(crate) use adviser::{Adviser, Occasion};
pub(crate) use vocabulary::{mentions, names_from};
