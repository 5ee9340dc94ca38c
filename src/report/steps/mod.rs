//! The walk through a guess, for people.
//!
//! `pages` has one page for each step. A small part goes through the steps of the `definition`, in the `terms` of its
//! paper, up to the `choice`; a large one gets an overview. `picture` chooses the guesses that a page draws.

mod choice;
mod definition;
mod pages;
mod picture;
mod terms;

pub(crate) use pages::outline;
