//! The ground program as data: instances, statuses and the levels of predicates.
//!
//! Read `instance`, then `ground`. `written` gives an instance in the user's words.
//! The `layering` tells where idle members matter, and where `findings` can narrow an aggregate.

mod draws;
mod findings;
mod ground;
mod instance;
mod layering;
mod strata;
mod top;
mod written;

pub(in crate::ground) use draws::check_chances;
pub(crate) use findings::Findings;
pub(crate) use ground::{Contribution, GroundProgram, Mentions};
pub(crate) use instance::{GroundRule, InstanceId, SchemaId, Status};
pub(crate) use layering::Layering;
pub(crate) use strata::{Level, Strata};
pub(crate) use top::top_layer;
pub(crate) use written::{Bindings, Written};

pub(crate) use ground::Parts;
