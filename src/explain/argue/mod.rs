//! Why a formula holds or fails within one world view.
//!
//! Out comes an `argument`, which an `arguer` builds as a `draft`; its steps each speak of a `scope`. `why` derives what holds, by the
//! instances that `support` picks, and `whynot` refutes, with the `unmatched` rules. `absence` then goes on through negation and choice: with
//! what the `prover` has `deduced`, or else with a set of `constraints`.

mod absence;
mod arguer;
mod argument;
mod constraints;
mod deduced;
mod draft;
mod prover;
mod scope;
mod support;
mod unmatched;
mod why;
mod whynot;

pub(crate) use absence::deepen;
pub(crate) use arguer::Arguer;
pub use argument::ReasonKind;
pub(crate) use argument::{Argument, Ground, Reason, Step, StepId, Turning};
pub(crate) use unmatched::Unmatched;
