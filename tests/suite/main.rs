//! The integration tests, as one binary so that the solver is linked once.

mod cells;
mod checker;
mod generate;
mod programs;
mod reference;
mod support;

mod choosing;
mod cli;
mod clingo;
mod counting;
mod docs;
mod editing;
mod elps;
mod errors;
mod evidence;
mod explanations;
mod files;
mod incremental;
mod layout;
mod letters;
mod library;
mod limits;
mod models;
mod output;
mod pipes;
mod premises;
mod printed;
mod reading;
mod semantics;
mod slips;
mod statements;
mod tables;
mod techniques;
mod terminal;
mod verify;
