//! Ground terms, atoms and formulas, each interned so that equal things are equal numbers.
//!
//! Read `value`, `atom` and `formula`, and then `store`, which holds them all and prints them.

mod atom;
mod formula;
mod store;
mod value;

pub(crate) use atom::{Atom, Predicate};
pub(crate) use formula::{Formulas, Node, Outer, Ref, range_truth, sum_truth};
pub(crate) use store::{PLACEHOLDER, Store};
pub(crate) use value::{Functor, Value, Values};
