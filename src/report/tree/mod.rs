//! An explanation for people.
//!
//! `sentence` says one step, and `words` does so without atoms and rules. `rows` groups the steps under each, and chooses what fits a screen. `outline`
//! makes a tree of that, for a terminal or a page, and `graph` a Graphviz graph.

mod graph;
mod outline;
mod rows;
mod sentence;
mod words;

pub(crate) use graph::{argument_graph, outline_graph};
pub(crate) use outline::{Extent, opened, outline};
