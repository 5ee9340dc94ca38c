//! Rules to a ground program, kept up to date as rules come and go.
//!
//! A statement is normalised, compiled to schemas, and joined against the atoms that some rule
//! could derive. Grounding makes no guess: what it finds holds in every candidate.

mod admit;
mod aggregate;
mod binding;
mod compile;
mod constants;
mod display;
mod fact;
mod formula;
mod generated;
mod grounder;
mod inequalities;
mod inspect;
mod instance;
mod instantiate;
mod join;
mod normal;
mod pattern;
mod plan;
mod pool;
mod probe;
mod query;
mod recursion;
mod relation;
mod remark;
mod schema;
mod settle;
mod status;
mod store;
mod strata;
mod template;
mod unmatched;
mod update;
mod value;

pub(crate) use admit::{admit, differs_under_flp, over_constants, ranges_over_constants};
pub(crate) use constants::Constants;
pub(crate) use formula::{Formulas, Node, Ref, Shape};
pub(crate) use grounder::{Changes, Grounder, Mode};
pub(crate) use instance::{InstanceId, Status};
pub(crate) use probe::{Bindings, QueryInstance};
pub(crate) use schema::{Assigned, Effect};
pub(crate) use store::Atom;
pub(crate) use unmatched::Unmatched;
