//! A ground program to its world views.
//!
//! In comes a ground program; out come world views, each held as its guess, and answers about them.
//! Answer sets are found on demand. Read in this order:
//!
//! 1. `guess`, which everything here uses.
//! 2. `translate`: some rule instances to a task for the solver.
//! 3. `search`: a task to the guesses of its world views.
//! 4. `components`: the independent parts of the program, each solved once.
//! 5. `views`: world views of the whole program, and questions about them.
//! 6. `engine` holds all that together, and `reasoner` keeps it up to date.

mod components;
mod engine;
mod guess;
mod reasoner;
mod search;
mod translate;
mod views;

pub(crate) use components::ComponentId;
pub(crate) use engine::{Engine, Stats};
pub(crate) use reasoner::Reasoner;
pub(crate) use translate::Truths;
pub(crate) use views::{
    AnswerSet, Consequences, Constraint, Count, Counter, Counterexamples, End, Evaluator, Fate, Fork, InGuess,
    MOST_LISTED, Names, Priced, Ranger, Reducts, Share, Sighting, Solved, Standing, Trial, Tried, Verdict, WorldView,
    is_charge, is_liftable,
};
