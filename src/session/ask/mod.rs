//! Questions: world views, queries and explanations.
//!
//! In: the knowledge base and a query. Out: the data of a reply. Read `inquiry` first.

mod compare;
mod describe;
mod digits;
mod inquiry;
mod next;
mod range;
mod sharing;

pub(crate) use digits::Digits;
pub(crate) use inquiry::{Answered, Asking, Inquiry};

pub use next::Question;
pub(crate) use next::Questions;
pub(crate) use range::{Range, Ranges, Reached};
pub use sharing::Estimate;
pub(crate) use sharing::{Figures, Shared, Sharing};
