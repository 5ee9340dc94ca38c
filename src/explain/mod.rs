//! Answers and their reasons, as data. Nothing here prints.
//!
//! In come a world view and a formula. `citation`, `facts` and `witness` refer to rules and answer sets. `argue` reasons
//! within one world view, with the short arguments of `deduce`; `premises` are the constraints that it takes.
//! `guesses` reasons about its rivals; an `explanation` and a `walk` draw on both. `answer`
//! gives the `evidence` for a query, and `sensitivity` the rules on which the semantics can differ.

mod answer;
mod argue;
mod citation;
mod deduce;
mod evidence;
mod explanation;
mod facts;
mod guesses;
mod premises;
mod sensitivity;
mod walk;
mod witness;

pub(crate) use answer::{Answer, Partial, Survey};
pub use argue::ReasonKind;
pub(crate) use argue::{Ground, Reason, Step, StepId, Turning};
pub(crate) use citation::as_object;
pub(crate) use citation::{Application, Citation};
pub(crate) use evidence::{Detail, Evidence};
pub(crate) use explanation::{Explanation, Question, explain};
pub(crate) use facts::Fact;
pub(crate) use guesses::{
    Alternative, Cases, Conflict, Culprits, Decisive, Judgement, Kernel, NearMiss, Neighbour, Otherwise, Outcome,
    RuledOut, Surcharge, Valued, conflict, judge, nearest_guess, pruning_constraints,
};
pub(crate) use sensitivity::{Sensitivity, SensitivityKind, sensitivities};
pub(crate) use walk::{Justification, Part, Rewriting, Walk, walk, walk_guess};
