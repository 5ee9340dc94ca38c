//! `worldviews._native`: the typed library, as the Python package calls it. `_native.pyi` has its types.
//!
//! Read `handle`. `interrupt` lets Ctrl-C stop a call; `results` and `values` convert what goes in and out.

#[path = "../../src/bin/worldviews/allocator.rs"]
mod allocator;
mod error;
mod handle;
mod interrupt;
mod results;
mod values;

use std::ffi::OsString;

use pyo3::prelude::*;

/// Runs the `worldviews` program, and returns its exit status.
#[pyfunction]
fn run(py: Python<'_>, command: Vec<OsString>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| worldviews::run_as(command, arguments))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::handle::Handle;
    #[pymodule_export]
    use super::results::{Answer, Reply, to_html};
    #[pymodule_export]
    use super::run;
    #[pymodule_export]
    use super::values::{Symbol, parse, term};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
