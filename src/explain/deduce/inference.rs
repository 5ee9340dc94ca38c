//! One step of a deduction.

use std::rc::Rc;

use super::without::Spare;
use crate::common::id::id;
use crate::ground::{Atom, InstanceId, Ref};

id! {
    /// A position among the inferences of a deduction.
    InferenceId
}

#[derive(Clone)]
pub(crate) struct Inference {
    /// A literal; `#false` for a contradiction; or any formula that is assumed, or whose opposite is refuted.
    pub claim: Ref,
    pub cause: Cause,
    pub premises: Vec<Premise>,
    /// How many assumptions are open where it holds.
    pub level: usize,
    /// A measure of the effort of reading it, with all its premises.
    pub cost: u64,
    /// Whether it rests on a constraint, or on the bound on the cost.
    pub is_constrained: bool,
    /// Whether it rests on a member of the guess.
    pub is_guessed: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Premise {
    pub claim: Ref,
    /// `None` if grounding or the guess settles it.
    pub proof: Option<InferenceId>,
}

#[derive(Clone, PartialEq, Eq)]
pub(crate) enum Cause {
    Assumed,
    /// It follows from its premises by logic alone.
    Logic,
    /// The instance derives the atom.
    Derived(InstanceId),
    /// The instance would be violated otherwise; for `#false`, it is violated.
    Demanded(InstanceId),
    /// No instance supports any of these atoms, of which that of the claim is one. Each premise says so of one instance.
    Unsupported(Rc<[Atom]>),
    Stopped(InstanceId, Spare),
    /// The first premise is an atom that only this instance can derive, and its body needs the literal.
    Sole(InstanceId),
    /// No set of what is permitted satisfies these instances beside the premises.
    Impermissible(Rc<[InstanceId]>),
    /// Nothing stands against the default, as the premises are all that might.
    Permitted,
    /// The opposite would cost more than the least.
    Dearer,
    /// The opposite leads to the premise, which is a contradiction.
    Refuted,
}
