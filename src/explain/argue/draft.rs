//! The steps of an argument so far, which can be taken back to an earlier state.

use rustc_hash::FxHashMap;

use super::argument::{ScopeId, Step, StepId};
use crate::explain::deduce::InferenceId;
use crate::ground::{Atom, InstanceId, Ref};
use crate::solve::AnswerSet;

/// The atom whose rule is being explained, and its rank.
pub(super) type Parent = Option<(Atom, usize)>;

/// What a step still needs. It could lead back to a step that is being argued, and so comes last.
#[derive(Clone)]
pub(super) enum Pending {
    /// An argument for its claim; with the inference for that, if one has been found.
    Claim(Ref, Option<InferenceId>),
    /// The F of its `K F`.
    Known(Ref, Parent),
    /// The `!F` of its `not F`, in the witness.
    Witness(Ref, AnswerSet),
}

/// What a step speaks of, and grounding has left out.
#[derive(Clone, Copy)]
pub(super) enum Gap {
    /// The rules for an atom that no rule can derive.
    Underivable(Atom),
    /// The further rules and instances for a possible atom.
    Rules(Atom),
    /// The impossible atoms of a literal that has the truth `holds`. The step may be about that literal `alone`.
    Literal { instance: InstanceId, position: usize, holds: bool, alone: bool },
}

#[derive(Default)]
pub(super) struct Draft {
    pub steps: Vec<Step>,
    /// The step of each literal, modal formula and case distinction.
    pub done: FxHashMap<(ScopeId, Ref), StepId>,
    /// The step of each inference that has one.
    pub deduced: FxHashMap<InferenceId, StepId>,
    /// The step of each unfounded set, by its first atom.
    pub unfounded: FxHashMap<(ScopeId, Atom), StepId>,
    pub unargued: FxHashMap<StepId, Pending>,
    pub gaps: Vec<(StepId, Gap)>,
    /// The steps of which a budget has left something out.
    pub cut_short: Vec<StepId>,
}

#[derive(Clone, Copy)]
pub(super) struct Mark {
    steps: usize,
    gaps: usize,
    cut_short: usize,
}

impl Draft {
    pub fn mark(&self) -> Mark {
        Mark { steps: self.steps.len(), gaps: self.gaps.len(), cut_short: self.cut_short.len() }
    }

    /// The place of the next step.
    pub fn next(&self) -> StepId {
        StepId::new(self.steps.len())
    }

    pub fn take_back(&mut self, Mark { steps, gaps, cut_short }: Mark) {
        self.gaps.truncate(gaps);
        self.cut_short.truncate(cut_short);
        if self.steps.len() > steps {
            self.steps.truncate(steps);
            self.done.retain(|_, step| step.index() < steps);
            self.unargued.retain(|step, _| step.index() < steps);
            self.deduced.retain(|_, step| step.index() < steps);
            self.unfounded.retain(|_, step| step.index() < steps);
        }
    }
}
