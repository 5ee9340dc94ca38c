//! Questions: world views, queries and explanations.
//!
//! In: the knowledge base and a query. Out: the data of a reply. Read `inquiry` first.

mod compare;
mod describe;
mod digits;
mod inquiry;
mod range;
mod sharing;

pub(crate) use digits::Digits;
pub(crate) use inquiry::{Answered, Asking, Inquiry};

pub(crate) use range::{Range, Ranges, Reached};
pub(crate) use sharing::{Shared, Sharing};
