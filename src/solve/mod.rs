//! A ground program to its world views.
//!
//! The program splits into components. Each is lifted to a theory with atoms of its own, so that
//! equal shapes are solved once, and translated to a task for the solver. A search then generates
//! guesses and tests them. A world view is held as its guess; answer sets are found on demand.

mod analysis;
mod bounds;
mod cache;
mod catalog;
mod circuit;
mod components;
mod defaults;
mod engine;
mod evaluate;
mod generator;
mod layers;
mod listing;
mod query;
mod reading;
mod reasoner;
mod reduct;
mod search;
mod simplify;
mod solution;
mod task;
mod theory;
mod translate;
mod trial;
mod views;

pub(crate) use catalog::Names;
pub(crate) use components::ComponentId;
pub(crate) use engine::{Engine, Stats};
pub(crate) use evaluate::AnswerSet;
pub(crate) use listing::Standing;
pub(crate) use reasoner::Reasoner;
pub(crate) use trial::{Fate, Trial};
pub(crate) use views::{Count, WorldView};

use crate::settings::Techniques;
use crate::watch::Watch;

/// How to solve, for the length of one operation.
#[derive(Clone)]
pub(crate) struct Context {
    pub techniques: Techniques,
    pub threads: usize,
    pub watch: Watch,
}

/// For each member `not F` of a program, whether `K F` is guessed true: Φ is where this is false.
type Guess = Vec<bool>;
