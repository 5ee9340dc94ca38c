//! The integration tests, as one binary so that the solver is linked once.

mod checker;
mod generate;
mod programs;
mod reference;
mod support;

mod clingo;
mod explanations;
mod incremental;
mod semantics;
mod techniques;
