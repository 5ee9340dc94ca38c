//! What the prompt says, for a program that converses with it.

use std::fmt;
use std::time::Duration;

use crate::error::Error;
use crate::report::{to_json, to_text};
use crate::session;

/// What the prompt says to one rule, query or command. It displays as the prompt's text.
///
/// ```
/// # let mut knowledge = worldviews::KnowledgeBase::new();
/// assert_eq!(knowledge.execute("p.")[0].to_string(), "r1  p.\n");
/// # Ok::<(), worldviews::Error>(())
/// ```
#[derive(Debug)]
pub struct Reply(pub(super) session::Reply, pub(super) Duration);

impl Reply {
    /// The line that `--json` prints; `None` for a note, and for the summary of an edit.
    ///
    /// ```
    /// # let mut knowledge = worldviews::KnowledgeBase::new();
    /// assert!(knowledge.execute("p.")[0].to_json().unwrap().contains(r#""rule":"r1""#));
    /// # Ok::<(), worldviews::Error>(())
    /// ```
    pub fn to_json(&self) -> Option<String> {
        to_json(&self.0, self.1)
    }

    /// The error, if the input failed.
    ///
    /// ```
    /// # let mut knowledge = worldviews::KnowledgeBase::new();
    /// assert!(knowledge.execute(":undo")[0].error().is_some());
    /// # Ok::<(), worldviews::Error>(())
    /// ```
    pub fn error(&self) -> Option<&Error> {
        self.0.error()
    }
}

impl fmt::Display for Reply {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&to_text(&self.0))
    }
}
