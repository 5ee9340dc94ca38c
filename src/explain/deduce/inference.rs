//! One step of a deduction.

use crate::common::id::id;
use crate::ground::{InstanceId, Ref};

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

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Cause {
    Assumed,
    /// It follows from its premises by logic alone.
    Logic,
    /// The instance derives the atom.
    Derived(InstanceId),
    /// The instance would be violated otherwise; for `#false`, it is violated.
    Demanded(InstanceId),
    /// No instance can derive the atom. Each premise says so of one.
    Unsupported,
    /// The literal at this position in the body of the instance fails.
    Blocked(InstanceId, usize),
    /// Another atom of the head of the instance holds.
    Met(InstanceId),
    /// The first premise is an atom that only this instance can derive, and its body needs the literal.
    Sole(InstanceId),
    /// The opposite would cost more than the least.
    Dearer,
    /// The opposite leads to the premise, which is a contradiction.
    Refuted,
}
