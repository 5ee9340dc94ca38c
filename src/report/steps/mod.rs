//! The walk through a guess, for people.
//!
//! `pages` has one page for each step. A small part goes through the steps of the `definition`, in the `terms` of its
//! paper, up to the `choice`; a large one gets an overview.

mod choice;
mod definition;
mod pages;
mod terms;

pub(crate) use pages::outline;
