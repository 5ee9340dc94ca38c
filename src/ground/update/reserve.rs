//! The schemas for idle members, which are grounded only while those can decide something.

use std::collections::BTreeMap;

use crate::ground::compile::Schema;
use crate::ground::program::SchemaId;
use crate::syntax::RuleId;

/// What the ground program is wanted for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Aims {
    /// Whether the semantics compares the guesses of candidates, so that idle members count.
    pub compares: bool,
    /// Whether someone will supply findings on large aggregates.
    pub narrows: bool,
}

pub(super) struct Reserved {
    pub schema: Schema,
    /// While it is grounded.
    pub id: Option<SchemaId>,
}

pub(super) type Reserve = BTreeMap<RuleId, Vec<Reserved>>;
