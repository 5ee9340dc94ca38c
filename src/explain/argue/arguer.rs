//! An argument as it is built: its steps, its scopes, and the claims that wait.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

use super::argument::{Argument, Ground, Reason, ScopeId, ScopeView, Step, StepId, Turning};
use super::prover::Prover;
use super::scope::Scope;
use super::support::{Cone, Ranks};
use super::unmatched::Unmatched;
use crate::common::context::Context;
use crate::common::error::Result;
use crate::common::limits::{STEP_STACK_BYTES, with_stack};
use crate::explain::deduce::InferenceId;
use crate::explain::witness::Excerpt;
use crate::ground::{Atom, InstanceId, Ref, Shape};
use crate::solve::{AnswerSet, Engine, Fork, WorldView, is_liftable};

/// The scope of all answer sets.
pub(crate) const EVERYWHERE: ScopeId = ScopeId::new(0);

/// A claim whose argument could lead back to a step that is being argued, and so comes last.
#[derive(Clone, Copy)]
pub(crate) struct Pending {
    pub claim: Ref,
    /// The inference for it, if that has been found.
    pub proof: Option<InferenceId>,
}

pub(crate) struct Arguer<'a> {
    pub engine: &'a Engine,
    pub view: &'a WorldView,
    pub context: &'a Context,
    pub scopes: Vec<Scope<'a>>,
    pub(super) views: Vec<ScopeView>,
    pub(super) ranks: Vec<Ranks>,
    pub(super) cones: Vec<Cone<'a>>,
    pub prover: Prover<'a>,
    pub unmatched: Unmatched,
    pub steps: Vec<Step>,
    /// The step of each literal, modal formula and case distinction, by scope and truth.
    pub done: FxHashMap<(ScopeId, Ref, bool), StepId>,
    /// The atoms being explained.
    pub path: FxHashSet<(ScopeId, Atom)>,
    /// The steps that have no argument yet.
    pub unargued: FxHashMap<StepId, Pending>,
    /// Each `M G` that has been followed into an answer set. Once more could go on for ever.
    pub followed: FxHashSet<Ref>,
    /// The step of each inference that has one.
    pub deduced: FxHashMap<InferenceId, StepId>,
    /// What the formulas that are merely possible turn on.
    pub forks: IndexMap<Ref, Option<Fork>>,
    pub(super) reached: IndexSet<Ref>,
    pub splits: usize,
    pub complete: bool,
}

impl<'a> Arguer<'a> {
    /// An argument about `focus` with no steps yet, and with the scope [`EVERYWHERE`].
    /// What can be left out is done within the `brief` context.
    pub fn new(
        engine: &'a Engine,
        view: &'a WorldView,
        focus: Ref,
        [context, brief]: [&'a Context; 2],
    ) -> Result<Self> {
        let mut arguer = Self {
            engine,
            view,
            context,
            scopes: Vec::new(),
            views: Vec::new(),
            ranks: Vec::new(),
            cones: Vec::new(),
            steps: Vec::new(),
            done: FxHashMap::default(),
            path: FxHashSet::default(),
            unargued: FxHashMap::default(),
            deduced: FxHashMap::default(),
            followed: FxHashSet::default(),
            forks: IndexMap::new(),
            prover: Prover::new(engine.evaluator(view, brief)),
            unmatched: Unmatched::default(),
            reached: IndexSet::new(),
            splits: 0,
            complete: true,
        };
        arguer.open_scope(Vec::new(), None, focus)?;
        Ok(arguer)
    }

    pub fn finish(self) -> Argument {
        let guessed = self.reached.iter().filter(|&&member| self.engine.solved().is_guessed(self.view, member));
        let guess = guessed.map(|&member| self.engine.program().member_text(member)).collect();
        let program = self.engine.program();
        let complete = self.complete && !self.steps.iter().any(|step| matches!(step.reason, Reason::Checked));
        let turns_on = self
            .forks
            .iter()
            .filter_map(|(&formula, fork)| Some(Turning::of(program, formula, fork.as_ref()?)))
            .collect();
        let mut constraints: Vec<InstanceId> =
            self.steps.iter().flat_map(|step| step.reason.applications()).filter_map(|each| each.instance).collect();
        constraints.retain(|&id| is_liftable(program, id));
        Argument {
            scopes: self.views,
            steps: self.steps,
            guess,
            complete,
            turns_on,
            constraints,
            reached: self.reached.into_iter().collect(),
        }
    }

    /// Runs `argue`, and takes back all its steps unless it succeeds.
    pub fn attempt<T>(&mut self, argue: impl FnOnce(&mut Self) -> Result<Option<T>>) -> Result<Option<T>> {
        let steps = self.steps.len();
        let reached = self.reached.len();
        let complete = self.complete;
        let outcome = argue(self)?;
        if outcome.is_none() && self.steps.len() > steps {
            self.steps.truncate(steps);
            self.reached.truncate(reached);
            self.done.retain(|_, step| step.index() < steps);
            self.unargued.retain(|step, _| step.index() < steps);
            self.deduced.retain(|_, step| step.index() < steps);
            self.complete = complete;
        }
        Ok(outcome)
    }

    pub fn text(&self, formula: impl Into<Ref>) -> String {
        self.engine.program().text(formula)
    }

    pub fn open_scope(&mut self, case: Vec<Ref>, set: Option<AnswerSet>, focus: Ref) -> Result<ScopeId> {
        let answer_set =
            set.as_ref().map(|set| Excerpt::of(self.engine, self.view, set, &[focus], self.context)).transpose()?;
        self.views.push(ScopeView {
            case: case.iter().map(|&literal| self.text(literal)).collect(),
            answer_set,
            supposed: false,
        });
        self.scopes.push(Scope::new(self.engine, self.view, case, set, self.context));
        self.ranks.push(Ranks::default());
        Ok(ScopeId::new(self.scopes.len() - 1))
    }

    pub fn step(&mut self, formula: String, holds: bool, scope: ScopeId, reason: Reason) -> StepId {
        let is_supposed = self.views[scope].supposed;
        self.steps.push(Step {
            formula,
            holds,
            scope,
            reason,
            children: Vec::new(),
            words: None,
            ground: Ground::Open,
            is_supposed,
            is_restatement: false,
            turning: None,
        });
        StepId::new(self.steps.len() - 1)
    }

    /// A claim that is argued later. Until then it has the `reason`.
    pub fn defer(&mut self, claim: Ref, proof: Option<InferenceId>, scope: ScopeId, reason: Reason) -> StepId {
        let step = self.claim(claim, scope, reason);
        self.unargued.insert(step, Pending { claim, proof });
        step
    }

    /// If a formula is merely possible, finds what it turns on. Gives the place of that in the argument, and
    /// an answer set in which the formula holds.
    pub fn turning(&mut self, formula: Ref) -> Result<Option<(usize, AnswerSet)>> {
        let formulas = self.engine.program().formulas();
        let (subject, side) = match formulas.shape(formula) {
            Shape::Not(operand) => (operand, 1),
            Shape::Atom(_) | Shape::Node(_) => (formula, 0),
        };
        if !self.forks.contains_key(&subject) && formulas.is_objective(subject) {
            self.forks.insert(subject, self.prover.fork(subject)?);
        }
        let mut found = self.forks.iter().filter_map(|(&own, fork)| Some((own, fork.as_ref()?))).enumerate();
        Ok(found.find(|(_, (own, _))| *own == subject).map(|(place, (_, fork))| (place, fork.sets[side].clone())))
    }

    pub fn claim(&mut self, formula: Ref, scope: ScopeId, reason: Reason) -> StepId {
        self.step(self.text(formula), true, scope, reason)
    }

    /// Gives a step the child that `argue` makes.
    pub fn attach(&mut self, step: StepId, argue: impl FnOnce(&mut Self) -> Result<StepId>) -> Result<()> {
        self.context.watch.check()?;
        let child = with_stack(STEP_STACK_BYTES, || argue(self))?;
        self.steps[step].children.push(child);
        Ok(())
    }
}
