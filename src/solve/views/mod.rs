//! World views of the whole program, and questions about them.
//!
//! A `view` picks one world view of each component of the `solved` program. `evaluate` answers for one
//! view, `query` and then `seek` give a `verdict` for all, `trial` for any guess and `reducts` for all guesses.
//! `tally` counts them, and `numbering` and `listing` prepare them for output.

mod answer_set;
mod catalog;
mod evaluate;
mod joint;
mod listing;
mod names;
mod numbering;
mod query;
mod reducts;
mod seek;
mod solved;
mod tally;
mod trial;
mod verdict;
mod view;

pub(crate) use answer_set::AnswerSet;
pub(crate) use evaluate::Evaluator;
pub(crate) use listing::{Consequences, Listings, Shown, Standing};
pub(crate) use names::Names;
pub(crate) use numbering::Numbering;
pub(crate) use query::Decider;
pub(crate) use reducts::{Core, InGuess, Reducts};
pub(crate) use seek::seek;
pub(crate) use solved::Solved;
pub(crate) use tally::Counter;
pub(crate) use trial::{Fate, Trial};
pub(crate) use verdict::{Sighting, Verdict};
pub(crate) use view::{Count, MOST_LISTED, WorldView, too_many};
