//! The public, typed library. The prompt and the command line are built on it.
//!
//! Read `knowledge_base`; `results`, `explanation` and `reply` hold what its calls return.

mod cancel;
mod explanation;
mod knowledge_base;
mod reply;
mod results;

pub use cancel::Canceller;
pub use explanation::{Explanation, Step};
pub use knowledge_base::KnowledgeBase;
pub use reply::Reply;
pub use results::{Answer, AnswerSets, Count, Evidence, Rule, WorldView, WorldViews};
