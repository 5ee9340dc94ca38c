//! The flags of the benchmark.

use std::path::PathBuf;

use clap::Parser;

#[derive(Parser)]
pub struct Options {
    /// A folder with the public families: eligible/, yale/, bomb/ and reversibility/; and hard/
    #[arg(long)]
    pub folder: Option<PathBuf>,
    /// A checkout of potassco/asp-planning-benchmarks
    #[arg(long)]
    pub plain: Option<PathBuf>,
    /// A checkout of potassco/eclingo
    #[arg(long)]
    pub eclingo: Option<PathBuf>,
    /// A checkout of viktorbesin/nestelp
    #[arg(long)]
    pub nestelp: Option<PathBuf>,
    /// A solver to time beside; it gets the files and constants as arguments, and prints SATISFIABLE or UNSATISFIABLE
    #[arg(long)]
    pub peer: Option<String>,
    /// Another build of this program to time beside, such as the command of an installed wheel
    #[arg(long)]
    pub other: Option<String>,
    /// Time the peer on the large instances too, where it may take the whole timeout
    #[arg(long)]
    pub peer_on_all: bool,
    /// Only the parts (such as batch, edits or counting) and instances whose name has this text
    #[arg(long, default_value = "")]
    pub only: String,
    /// The runs of each measurement, whose median counts
    #[arg(long, default_value_t = 3)]
    pub runs: usize,
    /// The seconds after which a run counts as no answer
    #[arg(long, default_value_t = 60)]
    pub timeout: u64,
    /// Runs clingo on these arguments; the benchmark calls itself with this
    #[arg(long, hide = true, num_args = 1.., allow_hyphen_values = true)]
    pub clingo: Vec<String>,
    /// Cargo passes this
    #[arg(long, hide = true)]
    pub bench: bool,
}
