//! An argument as it is built: its steps, its scopes, and the claims that wait.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::argument::{Ground, Reason, ScopeId, ScopeView, Step, StepId};
use super::draft::{Draft, Pending};
use super::prover::Prover;
use super::scope::{Extent, Scope};
use super::support::{Ranks, Supports};
use crate::common::context::Context;
use crate::common::error::Result;
use crate::common::limits::{STEP_STACK_BYTES, with_stack};
use crate::explain::citation::Application;
use crate::explain::deduce::InferenceId;
use crate::explain::witness::Excerpt;
use crate::ground::{Atom, Denial, GroundProgram, InstanceId, Misses, Node, Outer, Ref};
use crate::solve::{AnswerSet, Engine, Evaluator, Fork, WorldView};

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
    pub(super) left_out: LeftOut,
    pub(super) detours: Detours,
    forks: Forks,
}

/// What the formulas that are merely possible turn on.
pub(super) type Forks = IndexMap<Ref, Option<Fork>>;

/// What has been looked up of the instances that grounding has left out.
#[derive(Default)]
pub(super) struct LeftOut {
    pub misses: FxHashMap<Atom, Rc<Misses>>,
    /// By the instance, the position of the literal and its truth.
    pub denials: FxHashMap<(InstanceId, usize, bool), Vec<Denial>>,
    /// How many atoms have been looked up that no step had asked for.
    pub followed: usize,
}

/// An arguer without the engine, which a look-up takes to itself.
#[derive(Default)]
pub(super) struct Paused {
    pub draft: Draft,
    pub scopes: Vec<Extent>,
    pub left_out: LeftOut,
    pub forks: Forks,
}

/// What keeps an argument from going on for ever.
#[derive(Default)]
pub(super) struct Detours {
    /// The atoms being derived.
    pub path: FxHashSet<(ScopeId, Atom)>,
    pub splits: usize,
}

impl<'a> Arguer<'a> {
    /// An argument with no steps yet, and with the scope [`EVERYWHERE`]. What can be left out is done within the `brief` context.
    pub fn new(engine: &'a Engine, view: &'a WorldView, contexts: [&'a Context; 2]) -> Self {
        let shown = ScopeView { case: Vec::new(), answer_set: None, supposed: false, outer: None };
        let scopes = vec![Extent { case: Vec::new(), set: None, shown }];
        Self::resume(engine, view, contexts, Paused { scopes, ..Paused::default() })
    }

    pub(super) fn resume(
        engine: &'a Engine,
        view: &'a WorldView,
        [context, brief]: [&'a Context; 2],
        Paused { draft, scopes, left_out, forks }: Paused,
    ) -> Self {
        let evaluator = engine.evaluator(view, context);
        Self {
            view: evaluator,
            engine,
            draft,
            supports: Supports { ranks: scopes.iter().map(|_| Ranks::default()).collect(), ..Supports::default() },
            scopes: scopes.into_iter().map(|extent| Scope::new(evaluator, extent)).collect(),
            prover: Prover::new(engine.evaluator(view, brief)),
            left_out,
            detours: Detours::default(),
            forks,
        }
    }

    pub(super) fn pause(mut self) -> Paused {
        // The inferences and the ranks stay behind.
        self.draft.deduced.clear();
        let waiting = self.draft.unargued.drain().filter(|(_, pending)| !matches!(pending, Pending::Witness(..)));
        self.draft.cut_short.extend(waiting.map(|(step, _)| step));
        let scopes = self.scopes.into_iter().map(Scope::into_extent).collect();
        Paused { draft: self.draft, scopes, left_out: self.left_out, forks: self.forks }
    }

    /// The instances by which the steps so far derive atoms.
    pub fn derivations(self) -> Vec<Application> {
        let applied = self.draft.steps.into_iter().filter_map(|step| match step.reason {
            Reason::Fact(application) | Reason::Rule(application) | Reason::Choice(application) => Some(application),
            _ => None,
        });
        applied.collect()
    }

    pub(super) fn program(&self) -> &'a GroundProgram {
        self.engine.program()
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
        self.program().text(formula)
    }

    /// The scope of the answer sets of an `outer` one that satisfy some more formulas.
    pub fn open_case(&mut self, outer: ScopeId, more: &[Ref], supposed: bool) -> ScopeId {
        let case = [&self.scopes[outer].case[..], more].concat();
        let is_same = |scope: &Scope| !supposed && !scope.shown.supposed && scope.case == case;
        if let Some(same) = self.scopes.iter().position(is_same) {
            return ScopeId::new(same);
        }
        let texts = case.iter().map(|&literal| self.text(literal)).collect();
        let shown = ScopeView { case: texts, answer_set: None, supposed, outer: Some(outer) };
        self.open(Extent { case, set: None, shown })
    }

    /// The scope of one answer set, of which the atoms near `focus` are shown.
    pub fn open_set(&mut self, set: AnswerSet, focus: Ref) -> Result<ScopeId> {
        let answer_set = Some(Excerpt::of(self.engine, self.view.view, &set, &[focus], self.view.context)?);
        let shown = ScopeView { case: Vec::new(), answer_set, supposed: false, outer: Some(EVERYWHERE) };
        Ok(self.open(Extent { case: Vec::new(), set: Some(set), shown }))
    }

    fn open(&mut self, extent: Extent) -> ScopeId {
        self.scopes.push(Scope::new(self.view, extent));
        self.supports.ranks.push(Ranks::default());
        ScopeId::new(self.scopes.len() - 1)
    }

    /// Whether a formula holds in all answer sets, as its leaves show.
    pub fn is_known(&self, formula: Ref) -> Result<bool> {
        Ok(self.scopes[EVERYWHERE].truth(formula)? == Some(true))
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
            is_cause: false,
            member: None,
        });
        StepId::new(self.draft.steps.len() - 1)
    }

    /// A reason for a literal, which it says by its atom and its truth.
    pub fn cause(&mut self, literal: Ref, scope: ScopeId, reason: Reason) -> StepId {
        let (subject, holds) = match self.program().formulas().outer(literal) {
            Outer::Not(operand) => (operand, false),
            Outer::Atom(_) | Outer::Node(_) => (literal, true),
        };
        let step = self.step(self.text(subject), holds, scope, reason);
        self.draft.steps[step].is_cause = true;
        step
    }

    /// A claim that is argued later. Until then it has the `reason`.
    pub fn defer(&mut self, claim: Ref, proof: Option<InferenceId>, scope: ScopeId, reason: Reason) -> StepId {
        let step = self.claim(claim, scope, reason);
        self.draft.unargued.insert(step, Pending::Claim(claim, proof));
        step
    }

    /// If a formula is merely possible, finds what it turns on. Gives that as a step has it, and an answer set in which the formula holds.
    pub fn turning(&mut self, formula: Ref) -> Result<Option<((usize, bool), AnswerSet)>> {
        let formulas = self.program().formulas();
        let (mut subject, mut holds) = (formula, true);
        while let Outer::Not(inner) | Outer::Node(&Node::Bracket(inner)) = formulas.outer(subject) {
            holds ^= inner == subject.complement();
            subject = inner;
        }
        if !self.forks.contains_key(&subject) && formulas.is_objective(subject) {
            self.forks.insert(subject, self.prover.fork(subject)?);
        }
        let mut found = self.forks.iter().filter_map(|(&own, fork)| Some((own, fork.as_ref()?))).enumerate();
        let own = found.find(|(_, (own, _))| *own == subject);
        Ok(own.map(|(place, (_, fork))| ((place, holds), fork.sets[usize::from(!holds)].clone())))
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
