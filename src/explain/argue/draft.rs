//! The steps of an argument so far, which can be taken back to an earlier state.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::argument::{ScopeId, Step, StepId};
use crate::explain::deduce::InferenceId;
use crate::ground::Ref;

/// A claim whose argument could lead back to a step that is being argued, and so comes last.
#[derive(Clone, Copy)]
pub(crate) struct Pending {
    pub claim: Ref,
    /// The inference for it, if that has been found.
    pub proof: Option<InferenceId>,
}

#[derive(Default)]
pub(super) struct Draft {
    pub steps: Vec<Step>,
    /// The step of each literal, modal formula and case distinction, by scope and truth.
    pub done: FxHashMap<(ScopeId, Ref, bool), StepId>,
    /// The step of each inference that has one.
    pub deduced: FxHashMap<InferenceId, StepId>,
    /// The steps that have no argument yet.
    pub unargued: FxHashMap<StepId, Pending>,
    /// The members that the steps rest on.
    pub reached: IndexSet<Ref>,
    /// Whether a budget has left something out.
    pub is_cut_short: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Mark {
    steps: usize,
    reached: usize,
    is_cut_short: bool,
}

impl Draft {
    pub fn mark(&self) -> Mark {
        Mark { steps: self.steps.len(), reached: self.reached.len(), is_cut_short: self.is_cut_short }
    }

    pub fn take_back(&mut self, Mark { steps, reached, is_cut_short }: Mark) {
        if self.steps.len() > steps {
            self.steps.truncate(steps);
            self.reached.truncate(reached);
            self.done.retain(|_, step| step.index() < steps);
            self.unargued.retain(|step, _| step.index() < steps);
            self.deduced.retain(|_, step| step.index() < steps);
            self.is_cut_short = is_cut_short;
        }
    }
}
