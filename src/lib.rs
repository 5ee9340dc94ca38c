//! World views, queries and explanations for epistemic logic programs.
//!
//! ```
//! use worldviews::KnowledgeBase;
//!
//! let mut knowledge = KnowledgeBase::new();
//! knowledge.add("p | q.  p :- not q.  q :- not p.")?;
//!
//! let views = knowledge.world_views(None)?.views;
//! assert_eq!(views[0].guess, ["not q"]);
//! assert_eq!(views[0].known, ["p"]);
//!
//! let answer = knowledge.query("K p")?;
//! assert!(answer.some && !answer.all);
//!
//! let why = knowledge.why("p", 1)?;
//! assert!(why.to_string().contains("by r2  p :- not q."));
//! # Ok::<(), worldviews::Error>(())
//! ```
//!
//! The default feature `cli` has the prompt and the command line: `run`, `run_as` and `KnowledgeBase::with_options`.

#![deny(unsafe_code)]
#![warn(missing_docs)]
// What only the prompt and the command line use is unused without them. The default build has the lint.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

// The stages. Each imports only from those before it.
mod common;

mod syntax;

mod plain;

mod clingo;

mod backend;

mod ground;

mod solve;

mod explain;

mod verify;

mod session;

mod report;

mod library;

#[cfg(feature = "cli")]
mod repl;

#[cfg(feature = "cli")]
mod cli;

#[cfg(feature = "cli")]
pub use cli::{run, run_as};
pub use common::error::{Error, ErrorKind};
pub use common::limits::Limits;
pub use common::semantics::Semantics;
pub use common::settings::{Base, Notation};
pub use explain::ReasonKind;
pub use library::{
    Answer, AnswerSets, Canceller, Completion, Conflict, Count, Ends, Evidence, Explanation, KnowledgeBase, Next,
    Range, Reply, Rule, Share, Step, Value, Walk, WorldView, WorldViews, to_html,
};
pub use session::{Document, Options};
pub use session::{Estimate, Question};
pub use syntax::Cell;
