//! An argument as it is built: its steps, its scopes, and the claims that wait.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::argument::{Argument, Ground, Reason, ScopeId, ScopeView, Step, StepId, Turning};
use super::draft::{Draft, Pending};
use super::prover::Prover;
use super::scope::Scope;
use super::support::{Ranks, Supports};
use super::unmatched::Unmatched;
use crate::common::context::Context;
use crate::common::error::Result;
use crate::common::limits::{STEP_STACK_BYTES, with_stack};
use crate::explain::deduce::InferenceId;
use crate::explain::witness::Excerpt;
use crate::ground::{Atom, InstanceId, Outer, Ref};
use crate::solve::{AnswerSet, Engine, Evaluator, Fork, WorldView, is_liftable};

/// The scope of all answer sets.
pub(crate) const EVERYWHERE: ScopeId = ScopeId::new(0);

pub(crate) struct Arguer<'a> {
    /// The world view, and the context of all that cannot be left out.
    pub(super) view: Evaluator<'a>,
    pub(super) engine: &'a Engine,
    pub(super) draft: Draft,
    pub(super) scopes: Vec<Scope<'a>>,
    pub(super) supports: Supports<'a>,
    pub(super) prover: Prover<'a>,
    pub unmatched: Unmatched,
    pub(super) detours: Detours,
    /// What the formulas that are merely possible turn on.
    forks: IndexMap<Ref, Option<Fork>>,
}

/// What keeps an argument from going on for ever.
#[derive(Default)]
pub(super) struct Detours {
    /// The atoms being explained.
    pub path: FxHashSet<(ScopeId, Atom)>,
    /// Each `M G` that has been followed into an answer set.
    pub followed: FxHashSet<Ref>,
    pub splits: usize,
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
            view: engine.evaluator(view, context),
            engine,
            draft: Draft::default(),
            scopes: Vec::new(),
            supports: Supports::default(),
            prover: Prover::new(engine.evaluator(view, brief)),
            unmatched: Unmatched::default(),
            detours: Detours::default(),
            forks: IndexMap::new(),
        };
        arguer.open_scope(Vec::new(), None, focus)?;
        Ok(arguer)
    }

    pub fn finish(self) -> Argument {
        let guessed = self.draft.reached.iter().filter(|&&member| self.view.is_guessed(member));
        let guess = guessed.map(|&member| self.engine.program().member_text(member)).collect();
        let program = self.engine.program();
        let complete =
            !self.draft.is_cut_short && !self.draft.steps.iter().any(|step| matches!(step.reason, Reason::Checked));
        let turns_on = self
            .forks
            .iter()
            .filter_map(|(&formula, fork)| Some(Turning::of(program, formula, fork.as_ref()?)))
            .collect();
        let mut constraints: Vec<InstanceId> = self
            .draft
            .steps
            .iter()
            .flat_map(|step| step.reason.applications())
            .filter_map(|each| each.instance)
            .collect();
        constraints.retain(|&id| is_liftable(program, id));
        Argument {
            scopes: self.scopes.into_iter().map(|scope| scope.shown).collect(),
            steps: self.draft.steps,
            guess,
            complete,
            turns_on,
            constraints,
            reached: self.draft.reached.into_iter().collect(),
        }
    }

    /// Runs `argue`, and takes back all its steps unless it succeeds.
    pub fn attempt<T>(&mut self, argue: impl FnOnce(&mut Self) -> Result<Option<T>>) -> Result<Option<T>> {
        let mark = self.draft.mark();
        let outcome = argue(self)?;
        if outcome.is_none() {
            self.draft.take_back(mark);
        }
        Ok(outcome)
    }

    pub fn text(&self, formula: impl Into<Ref>) -> String {
        self.engine.program().text(formula)
    }

    pub fn open_scope(&mut self, case: Vec<Ref>, set: Option<AnswerSet>, focus: Ref) -> Result<ScopeId> {
        let Evaluator { view, context, .. } = self.view;
        let answer_set = set.as_ref().map(|set| Excerpt::of(self.engine, view, set, &[focus], context)).transpose()?;
        let shown =
            ScopeView { case: case.iter().map(|&literal| self.text(literal)).collect(), answer_set, supposed: false };
        self.scopes.push(Scope::new(self.engine, view, case, set, shown, context));
        self.supports.ranks.push(Ranks::default());
        Ok(ScopeId::new(self.scopes.len() - 1))
    }

    pub fn step(&mut self, formula: String, holds: bool, scope: ScopeId, reason: Reason) -> StepId {
        let is_supposed = self.scopes[scope].shown.supposed;
        self.draft.steps.push(Step {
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
        StepId::new(self.draft.steps.len() - 1)
    }

    /// A claim that is argued later. Until then it has the `reason`.
    pub fn defer(&mut self, claim: Ref, proof: Option<InferenceId>, scope: ScopeId, reason: Reason) -> StepId {
        let step = self.claim(claim, scope, reason);
        self.draft.unargued.insert(step, Pending { claim, proof });
        step
    }

    /// If a formula is merely possible, finds what it turns on. Gives the place of that in the argument, and
    /// an answer set in which the formula holds.
    pub fn turning(&mut self, formula: Ref) -> Result<Option<(usize, AnswerSet)>> {
        let formulas = self.engine.program().formulas();
        let (subject, side) = match formulas.outer(formula) {
            Outer::Not(operand) => (operand, 1),
            Outer::Atom(_) | Outer::Node(_) => (formula, 0),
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
        self.view.context.watch.check()?;
        let child = with_stack(STEP_STACK_BYTES, || argue(self))?;
        self.draft.steps[step].children.push(child);
        Ok(())
    }
}
