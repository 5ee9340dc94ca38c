//! What an update did to the ground program.

use crate::common::error::Error;
use crate::ground::interned::{Atom, Ref};
use crate::ground::program::InstanceId;
use crate::syntax::RuleId;

#[derive(Default)]
pub(crate) struct Changes {
    pub atoms: Vec<Atom>,
    pub instances: Vec<InstanceId>,
    /// Modal formulas that joined or left Ep(Π).
    pub members: Vec<Ref>,
    /// Whether a rule other than a plain fact has come or gone.
    pub has_rules: bool,
    /// The instances built.
    pub grounded: usize,
    /// What the user should know of some rules, such as that a term is undefined.
    pub remarks: Vec<(RuleId, Error)>,
}
