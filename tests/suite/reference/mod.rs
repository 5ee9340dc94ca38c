//! A brute-force solver, written from the definitions. It shares no code with the engine: it has
//! its own formulas, tries every guess, and tries every interpretation.

mod bases;
mod choosing;
mod decisions;
mod defaults;
mod formula;
mod founded;
mod parse;
mod solver;

pub use choosing::{Choosing, Weak};
pub use decisions::{Decide, Decided, listed};
pub use formula::{Formula, Program, Rule};
pub use parse::parse;
pub use solver::{Ground, Guess, Interpretation, Verdict, View, subsets};

pub const SEMANTICS: [&str; 6] = ["se16", "g94", "g11", "k15", "founded", "esd"];
pub const BASES: [&str; 5] = ["flp", "stable", "supported", "minimal", "classical"];
