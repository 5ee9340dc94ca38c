//! Questions that need a join, and add nothing to the ground program: the `instances` of a query, and
//! why a rule is `unmatched`.

mod instances;
mod unmatched;

pub(crate) use instances::{CompiledQuery, QueryInstance};
pub(crate) use unmatched::{Unmatched, unmatched};
