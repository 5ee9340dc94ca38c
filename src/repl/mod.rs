//! The prompt, and its stand-in for piped input.

mod completion;
mod highlight;
mod prompt;
mod script;

pub(crate) use prompt::run as prompt;
pub(crate) use script::run as script;

use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::error::Error;
use crate::session::{Reply, Session};

/// Runs some input. A fault of this program costs the input, but never the knowledge base.
fn execute(session: &mut Session, text: &str, line: usize, emit: &mut dyn FnMut(Reply) -> bool) {
    if catch_unwind(AssertUnwindSafe(|| session.execute(text, line, emit))).is_err() {
        session.recover();
        emit(Reply::Error(
            Error::input("this input met a fault in worldviews; the knowledge base is intact")
                .with_hint("please report it"),
        ));
    }
}
