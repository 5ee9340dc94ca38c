//! Answers and their reasons, as data. Nothing here prints.
//!
//! In come a world view and a formula. `answer` gives the evidence for a query. `why` and `whynot` build
//! an `argument` within a `scope`, from the derivations that `support` picks. `guess`, `walk` and
//! `conflict` speak of guesses.

mod answer;
mod argument;
mod citation;
mod conflict;
mod evidence;
mod forbidden;
mod guess;
mod question;
mod scope;
mod support;
mod walk;
mod why;
mod whynot;
mod witness;

pub(crate) use answer::{Answer, Partial, Survey};
pub use argument::ReasonKind;
pub(crate) use argument::{Application, Explanation, Question, Reason, Step, StepId};
pub(crate) use citation::Citation;
pub(crate) use conflict::{Conflict, conflict};
pub(crate) use evidence::{Detail, Evidence};
pub(crate) use guess::{Judgement, Outcome, judge};
pub(crate) use question::explain;
pub(crate) use walk::{Agreement, Part, Walk, walk};
