//! Rule instances to a solver program whose inputs are the guess.
//!
//! `lift` makes a `theory` of instances, with the reduct applied and its `circles` marked; `rigid` makes it simpler. `rules` turns a theory into
//! a `task`, with `truths` for truth and `subsets` for minimality; `defaults` does so under `esd`.

mod circles;
mod defaults;
mod lift;
mod rigid;
mod rules;
mod subsets;
mod task;
mod theory;
mod truths;

pub(crate) use defaults::{AtomSet, DefaultReading, every_set, exact_set};
pub(crate) use lift::{Legend, Lifter, Settled};
pub(crate) use rigid::with_rigid_atoms;
pub(crate) use rules::translate;
pub(crate) use task::{Member, Role, Task};
pub(crate) use theory::Theory;
pub(crate) use truths::Truths;
