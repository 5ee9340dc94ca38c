//! An explanation for people.
//!
//! `sentence` words one step. `rows` groups the steps under each, and chooses what fits a screen. `outline`
//! makes a tree of that, for a terminal or a page, and `graph` a Graphviz graph.

mod graph;
mod outline;
mod rows;
mod sentence;

pub(crate) use graph::{argument_graph, outline_graph};
pub(crate) use outline::{Extent, opened, outline};
