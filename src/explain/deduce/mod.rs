//! Reasons as a person would: from one literal to the next, by the simplest rule instance, and by supposing otherwise.
//!
//! `forcing` reads one formula. `propagation` draws each `inference` that a single instance allows, cheapest first, and
//! `supposing` goes on where that stops.

mod forcing;
mod inference;
mod propagation;
mod supposing;

pub(crate) use forcing::{Parts, conjuncts, parts};
pub(crate) use inference::{Cause, Inference, InferenceId};
pub(crate) use propagation::Deduction;
