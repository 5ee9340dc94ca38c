//! The ground program as data: instances, statuses and the levels of predicates.
//!
//! Read `instance`, then `ground`. `written` gives an instance in the user's words.

mod ground;
mod instance;
mod strata;
mod top;
mod written;

pub(crate) use ground::{Contribution, GroundProgram};
pub(crate) use instance::{GroundRule, InstanceId, SchemaId, Status};
pub(crate) use strata::{Level, Strata};
pub(crate) use top::top_layer;
pub(crate) use written::{Bindings, Written};

pub(crate) use ground::Parts;
