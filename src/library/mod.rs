//! The public, typed library. The prompt and the command line are built on it.
//!
//! Read `knowledge_base`, `tables` and `editing`; `results`, `explanation` and `reply` hold what its calls return, and `value` reads and writes terms.

mod cancel;
mod editing;
mod explanation;
mod knowledge_base;
mod range;
mod reply;
mod results;
mod share;
mod tables;
mod value;

pub use cancel::Canceller;
pub use editing::Completion;
pub use explanation::{Conflict, Explanation, Step, Walk};
pub use knowledge_base::KnowledgeBase;
pub use reply::{Reply, to_html};
pub use results::{Answer, AnswerSets, Count, Evidence, Rule, WorldView, WorldViews};
pub use value::Value;

pub use range::{Ends, Range};
pub use share::{Next, Share};
