//! The benchmark: times the release binary as whole processes and in conversation, and checks
//! each result. `docs/performance.md` has the method and the current figures.

mod batch;
mod builds;
mod chances;
mod choosing;
mod clingo;
mod counting;
mod deciding;
mod instances;
mod limits;
mod means;
mod members;
mod models;
mod options;
mod process;
#[allow(dead_code, reason = "the tests use the other generators")]
#[path = "../../tests/suite/programs.rs"]
mod programs;
mod ratios;
mod sessions;
mod tables;

use clap::Parser;

use options::Options;

fn main() {
    let options = Options::parse();
    if !options.clingo.is_empty() {
        return clingo::serve(&options.clingo);
    }
    let scratch = tempfile::tempdir().expect("a scratch folder");
    batch::run(&options, scratch.path());
    if "queries".contains(&options.only) {
        sessions::queries(&options, scratch.path());
    }
    if "edits".contains(&options.only) {
        sessions::edits(&options, scratch.path());
    }
    limits::run(&ratios::Table::new(&options, scratch.path()));
    ratios::run(&[&ratios::PARTS[..], &choosing::PARTS, &models::PARTS].concat(), &options, scratch.path());
}
