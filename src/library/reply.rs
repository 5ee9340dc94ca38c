//! What the prompt says, for a program that converses with it.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use crate::common::error::{Error, Result};
use crate::common::limits::with_deep_stack;
use crate::report::{self, Length, to_json};
use crate::session;

/// What the prompt says to one rule, query or command. It displays as the prompt's text;
/// with `{:#}`, long lists are cut short as at a terminal.
///
/// ```
/// # let mut knowledge = worldviews::KnowledgeBase::new();
/// assert_eq!(knowledge.execute("p.")[0].to_string(), "r1  p.\n");
/// # Ok::<(), worldviews::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Reply {
    said: Arc<session::Reply>,
    took: Duration,
    is_unfolded: bool,
}

impl Reply {
    pub(super) fn new(said: session::Reply, took: Duration) -> Self {
        Self { said: Arc::new(said), took, is_unfolded: false }
    }

    /// Makes this what `:all` shows, if it is a reply that that applies to.
    pub(super) fn offer_unfolded(&self, shown: &mut Option<Self>) {
        if self.said.can_fold() {
            *shown = Some(Self { is_unfolded: true, ..self.clone() });
        }
    }

    fn length(&self, usual: Length) -> Length {
        if self.is_unfolded { Length::Unfolded } else { usual }
    }

    /// The line that `--json` prints; `None` for a note, and for the summary of an edit.
    ///
    /// ```
    /// # let mut knowledge = worldviews::KnowledgeBase::new();
    /// assert!(knowledge.execute("p.")[0].to_json().unwrap().contains(r#""rule":"r1""#));
    /// # Ok::<(), worldviews::Error>(())
    /// ```
    pub fn to_json(&self) -> Option<String> {
        to_json(&self.said, self.took)
    }

    /// The error, if the input failed.
    ///
    /// ```
    /// # let mut knowledge = worldviews::KnowledgeBase::new();
    /// assert!(knowledge.execute(":undo")[0].error().is_some());
    /// # Ok::<(), worldviews::Error>(())
    /// ```
    pub fn error(&self) -> Option<&Error> {
        self.said.error()
    }
}

impl fmt::Display for Reply {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let length = self.length(if f.alternate() { Length::Folded } else { Length::Listed });
        f.write_str(&with_deep_stack(|| Ok(length.text(&self.said))).unwrap_or_else(|error| error.to_string()))
    }
}

/// Replies as a fragment of HTML for a notebook, with its own style and no script. Trees fold, and long lists are cut short.
///
/// ```
/// # let mut knowledge = worldviews::KnowledgeBase::new();
/// assert!(worldviews::to_html(&knowledge.execute("p.  q :- p.\n:why q"))?.contains("<details"));
/// # Ok::<(), worldviews::Error>(())
/// ```
pub fn to_html(replies: &[Reply]) -> Result<String> {
    with_deep_stack(|| Ok(report::to_html(replies.iter().map(|reply| (&*reply.said, reply.length(Length::Folded))))))
}

/// The reply behind a result. It says nothing that tells two results apart.
#[derive(Clone)]
pub(super) struct Shown(pub Reply);

impl Shown {
    pub fn new(said: session::Reply) -> Self {
        Self(Reply::new(said, Duration::ZERO))
    }
}

impl PartialEq for Shown {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Shown {}

impl fmt::Debug for Shown {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("..")
    }
}
