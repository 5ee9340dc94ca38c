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
//! let why = knowledge.execute(":why p");
//! assert!(why[0].to_string().contains("by r2  p :- not q."));
//! # Ok::<(), worldviews::Error>(())
//! ```

#![deny(unsafe_code)]
#![warn(missing_docs)]

// What every layer uses.
mod error;
mod graph;
mod limits;
mod settings;
mod watch;

// The layers. Each imports only from those before it.
mod syntax;

mod clingo;

mod ground;

mod solve;

mod explain;

mod verify;

mod session;

mod report;

mod repl;

mod api;
mod cli;

pub use api::{Answer, KnowledgeBase, Reply, WorldView, WorldViews};
pub use cli::run;
pub use error::{Error, ErrorKind};
