//! A brute-force solver, written from the definitions. It shares no code with the engine: it has
//! its own formulas, tries every guess, and tries every interpretation.

mod bases;
mod defaults;
mod formula;
mod parse;
mod solver;

pub use formula::{Formula, Program, Rule};
pub use parse::parse;
pub use solver::{Ground, Interpretation, Verdict, View};

pub const SEMANTICS: [&str; 5] = ["se16", "g94", "g11", "k15", "esd"];
pub const BASES: [&str; 5] = ["flp", "stable", "supported", "minimal", "classical"];
