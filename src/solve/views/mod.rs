//! World views of the whole program, and questions about them.
//!
//! A `view` picks one world view of each component of the `solved` program. `evaluate` answers for one
//! view, `query` and then `seek` give a `verdict` for all, `trial` for any guess and `reducts` for all guesses.
//! On `lifted` instances, `premises` finds the constraints that matter, `priced` what another answer set would cost and `counterexamples` where a guess fails;
//! `turning` finds the choices that matter, by the `nearest` answer sets.
//! `tally` counts them, and `numbering` and `listing` prepare them for output.

mod answer_set;
mod catalog;
mod conditions;
mod counterexamples;
mod evaluate;
mod joint;
mod lifted;
mod listing;
mod names;
mod nearest;
mod numbering;
mod premises;
mod priced;
mod query;
mod range;
mod reducts;
mod seek;
mod shares;
mod solved;
mod tally;
mod trial;
mod tried;
mod turning;
mod verdict;
mod view;

pub(crate) use answer_set::AnswerSet;
pub(crate) use counterexamples::Counterexamples;
pub(crate) use evaluate::Evaluator;
pub(crate) use lifted::InGuess;
pub(crate) use listing::{Consequences, Listings, Shown, Standing};
pub(crate) use names::Names;
pub(crate) use numbering::Numbering;
pub(crate) use premises::{Constraint, is_liftable};
pub(crate) use priced::{Priced, is_charge};
pub(crate) use query::Decider;
pub(crate) use reducts::Reducts;
pub(crate) use seek::seek;
pub(crate) use solved::Solved;
pub(crate) use tally::Counter;
pub(crate) use trial::{Fate, Trial};
pub(crate) use tried::Tried;
pub(crate) use turning::Fork;
pub(crate) use verdict::{Sighting, Verdict};
pub(crate) use view::{Count, MOST_LISTED, WorldView, too_many};

pub(super) use conditions::{Agreement, statuses};
pub(crate) use range::{End, Ranger};
pub(crate) use shares::Share;
