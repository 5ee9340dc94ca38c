//! Reasons as a person would: from one literal to the next, by the simplest rule instance, and by supposing otherwise.
//!
//! `forcing` reads one formula, and `without` reads a rule in a smaller model. `propagation` draws each `inference` that a single
//! instance allows, cheapest first, and `supposing` goes on where that stops. Where that is not enough either, `exhaustive` adds what makes it
//! complete: the `reduct` in place of the rules, unfounded sets, and what a default `permits`.

mod exhaustive;
mod forcing;
mod inference;
mod permits;
mod propagation;
mod reduct;
mod supposing;
mod without;

pub(crate) use exhaustive::{Exhaustive, refuting_member};
pub(crate) use forcing::{Grounds, Parts, Reader, conjuncts, parts};
pub(crate) use inference::{Cause, Inference, InferenceId};
pub(crate) use permits::Objection;
pub(crate) use propagation::Deduction;
pub(crate) use without::{Clause, Spare, Without};
