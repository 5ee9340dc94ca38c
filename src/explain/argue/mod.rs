//! Why a formula holds or fails within one world view. To fail is for the negation to hold.
//!
//! In comes a `thesis`, and out an `argument`, which an `arguer` builds as a `draft`; its steps each speak of a `scope`. A `formula` is taken apart, and
//! `derivation` derives its atoms, by the instances that `support` picks. What could lead in a circle waits, and `deepen` takes it up: an `absence`
//! by what stops each rule, `defaults` by what displaces them, and else by what the `prover` has `deduced`, or with a set of `constraints`.
//! Then `gaps` adds what grounding has left out, and `tidy` takes out what is said twice.

mod absence;
mod arguer;
mod argument;
mod constraints;
mod deduced;
mod deepen;
mod defaults;
mod derivation;
mod draft;
mod formula;
mod gaps;
mod prover;
mod scope;
mod support;
mod thesis;
mod tidy;

pub(crate) use arguer::Arguer;
pub use argument::ReasonKind;
pub(crate) use argument::{Argument, Ground, Reason, Step, StepId, Turning};
pub(crate) use thesis::{Thesis, argue};
