//! Why a formula holds or fails within one world view.
//!
//! Out comes an `argument`, whose steps each speak of a `scope`. `why` derives what holds, by the instances that
//! `support` picks. `absence` then goes on through negation and choice, with `constraints`. `whynot` refutes.

mod absence;
mod argument;
mod constraints;
mod scope;
mod support;
mod why;
mod whynot;

pub(crate) use absence::deepen;
pub use argument::ReasonKind;
pub(crate) use argument::{Argument, Reason, Step, StepId};
pub(crate) use constraints::Constraints;
pub(crate) use why::Arguer;
pub(crate) use whynot::refutation;
