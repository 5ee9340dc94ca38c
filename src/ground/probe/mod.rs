//! Questions that need a join, and add nothing to the ground program: the `instances` of a query, and what grounding
//! has left out. That is the `misses` of the rules for an atom, and the `denials` of a literal. Both join `stepwise`.

mod denials;
mod instances;
mod misses;
mod stepwise;
mod total;

pub(crate) use denials::{Denial, denials};
pub(crate) use instances::{CompiledQuery, QueryInstance};
pub(crate) use misses::{Heads, Miss, Misses};
pub(crate) use total::Total;
