//! The only code that touches the clingo library.
//!
//! The `clingo` crate's wrapper is unsound around loggers, solve controls and errors, and cannot
//! interrupt a solve, so `control` calls the C interface that the crate bundles. `oracle` needs
//! none of those, and uses the wrapper.

mod clasp;
#[allow(unsafe_code)]
mod control;
mod disjunctions;
mod host;
mod oracle;
#[allow(unsafe_code)]
mod pulse;
mod steering;

pub(crate) use clasp::Clasp;
pub(crate) use control::Current;
pub(crate) use host::Host;
#[cfg(feature = "cli")]
pub(crate) use host::{HOST_FLAG, serve};
pub(crate) use oracle::{Opinion, Question, version};
