//! The command line, on top of the library. Read `flags`, `program`, then `batch`.

mod batch;
mod flags;
mod program;

pub use program::{run, run_as};
