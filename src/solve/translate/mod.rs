//! Rule instances to a solver program whose inputs are the guess.
//!
//! `theory` lifts instances out of the ground program and applies the reduct. `rules` turns a theory into
//! a `task`, with `circuit` for truth and `subsets` for minimality; `defaults` does so under `esd`.

mod circuit;
mod defaults;
mod rules;
mod subsets;
mod task;
mod theory;

pub(crate) use circuit::Circuit;
pub(crate) use defaults::{AtomSet, DefaultReading, every_set, exact_set};
pub(crate) use rules::translate;
pub(crate) use task::{Member, Task};
pub(crate) use theory::{Legend, Lifter, Settled, Theory};
