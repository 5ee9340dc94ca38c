//! Answers and their reasons, as data. Nothing here prints.
//!
//! In come a world view and a formula. `citation` and `witness` refer to rules and answer sets. `argue` reasons
//! within one world view, and `guesses` about its rivals; an `explanation` and a `walk` draw on both. `answer`
//! gives the `evidence` for a query.

mod answer;
mod argue;
mod citation;
mod evidence;
mod explanation;
mod guesses;
mod walk;
mod witness;

pub(crate) use answer::{Answer, Partial, Survey};
pub use argue::ReasonKind;
pub(crate) use argue::{Argument, Reason, Step, StepId};
pub(crate) use citation::{Application, Citation};
pub(crate) use evidence::{Detail, Evidence};
pub(crate) use explanation::{Explanation, Question, explain};
pub(crate) use guesses::{
    Alternative, Conflict, Decisive, Judgement, NearMiss, Neighbour, Otherwise, Outcome, RuledOut, Surcharge, Valued,
    conflict, judge, pruning_constraints,
};
pub(crate) use walk::{Agreement, Part, Walk, walk};
