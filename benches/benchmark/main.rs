//! The benchmark: times the release binary as whole processes and in conversation, and checks
//! each result. `docs/performance.md` has the method and the current figures.

mod batch;
mod builds;
mod choosing;
mod clingo;
mod counting;
mod instances;
mod limits;
mod models;
mod process;
#[allow(dead_code, reason = "the tests use the other generators")]
#[path = "../../tests/suite/programs.rs"]
mod programs;
mod ratios;
mod sessions;
mod tables;

use std::path::PathBuf;

use clap::Parser;

#[derive(Parser)]
pub struct Options {
    /// A folder with the public families: eligible/, yale/, bomb/ and reversibility/; and hard/
    #[arg(long)]
    folder: Option<PathBuf>,
    /// A checkout of potassco/asp-planning-benchmarks
    #[arg(long)]
    plain: Option<PathBuf>,
    /// A checkout of potassco/eclingo
    #[arg(long)]
    eclingo: Option<PathBuf>,
    /// A checkout of viktorbesin/nestelp
    #[arg(long)]
    nestelp: Option<PathBuf>,
    /// A solver to time beside; it gets the files and constants as arguments, and prints SATISFIABLE or UNSATISFIABLE
    #[arg(long)]
    peer: Option<String>,
    /// Another build of this program to time beside, such as the command of an installed wheel
    #[arg(long)]
    other: Option<String>,
    /// Time the peer on the large instances too, where it may take the whole timeout
    #[arg(long)]
    peer_on_all: bool,
    /// Only the parts (such as batch, edits or counting) and instances whose name has this text
    #[arg(long, default_value = "")]
    only: String,
    /// The runs of each measurement, whose median counts
    #[arg(long, default_value_t = 3)]
    runs: usize,
    /// The seconds after which a run counts as no answer
    #[arg(long, default_value_t = 60)]
    timeout: u64,
    /// Runs clingo on these arguments; the benchmark calls itself with this
    #[arg(long, hide = true, num_args = 1.., allow_hyphen_values = true)]
    clingo: Vec<String>,
    /// Cargo passes this
    #[arg(long, hide = true)]
    bench: bool,
}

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

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

pub fn geometric_mean(values: &[f64]) -> f64 {
    (values.iter().map(|value| value.ln()).sum::<f64>() / values.len() as f64).exp()
}
