//! Turns the inferences of a deduction into steps.

use std::cmp::Reverse;

use super::arguer::{Arguer, EVERYWHERE};
use super::argument::{Reason, ScopeId, StepId};
use super::constraints::reason;
use crate::common::error::Result;
use crate::explain::citation::Application;
use crate::explain::deduce::{Cause, Inference, InferenceId, conjuncts};
use crate::explain::facts::is_domain;
use crate::ground::{InstanceId, Outer, Ref, Written};

impl Arguer<'_> {
    /// Gives a step the reasons of the inference for its claim.
    pub fn adopt(&mut self, step: StepId, proof: InferenceId) -> Result<()> {
        let own = self.draft.steps[step].scope;
        let scopes = if self.scopes[own].case.is_empty() { vec![EVERYWHERE] } else { vec![EVERYWHERE, own] };
        let inference = self.prover.inference(proof).clone();
        if inference.claim.as_literal().is_none() {
            self.draft.steps[step].reason = Reason::Supposed;
            return self.suppose(step, &inference, &scopes);
        }
        if is_wrapped(&inference)
            && let Some(&twin) = self.draft.deduced.get(&proof)
        {
            let reasons = self.draft.steps[twin].children.clone();
            self.draft.steps[step].children.extend(reasons);
            return Ok(());
        }
        if is_wrapped(&inference) {
            self.force(step, &inference, &scopes)
        } else {
            self.attach(step, |this| this.deduced(proof, &scopes))
        }
    }

    /// The step of an inference. `scopes` has the scope of each level.
    fn deduced(&mut self, id: InferenceId, scopes: &[ScopeId]) -> Result<StepId> {
        if let Some(&step) = self.draft.deduced.get(&id) {
            return Ok(step);
        }
        let inference = self.prover.inference(id).clone();
        let scope = scopes[inference.level];
        let step = if is_wrapped(&inference) {
            let reason =
                if inference.claim.as_atom().is_some() { Reason::Present } else { Reason::Absent { derivable: true } };
            let step = self.claim(inference.claim, scope, reason);
            self.force(step, &inference, scopes)?;
            step
        } else {
            let step = self.stated(&inference, scope);
            self.rest_on(step, &inference, scopes)?;
            step
        };
        let is_projection =
            inference.claim.as_literal().is_some_and(|(atom, _)| self.engine.program().store().is_projection(atom));
        self.draft.steps[step].is_restatement =
            is_projection && matches!(inference.cause, Cause::Derived(_) | Cause::Blocked(..) | Cause::Unsupported);
        self.draft.deduced.insert(id, step);
        Ok(step)
    }

    /// A step that says a literal by its atom and its truth.
    fn about(&mut self, literal: Ref, scope: ScopeId, reason: Reason) -> StepId {
        let (subject, holds) = literal.as_literal().map_or((literal, true), |(atom, holds)| (atom.into(), holds));
        self.step(self.text(subject), holds, scope, reason)
    }

    /// Whether an instance only says what an atom with `_` stands for.
    fn is_projection(&self, id: InstanceId) -> bool {
        let program = self.engine.program();
        program
            .rule(id)
            .head
            .first()
            .and_then(|head| head.as_atom())
            .is_some_and(|atom| program.store().is_projection(atom))
    }

    fn application(&self, id: InstanceId, inference: &Inference) -> Application {
        let program = self.engine.program();
        let settled =
            inference.premises.iter().filter(|premise| premise.proof.is_none() && premise.claim.as_atom().is_some());
        if program.rule(id).is_constraint() {
            Application::resting_on(program, id, settled.map(|premise| premise.claim))
        } else {
            Application::of(program, id)
        }
    }

    /// The step of an inference that is not wrapped, without its children.
    fn stated(&mut self, inference: &Inference, scope: ScopeId) -> StepId {
        let program = self.engine.program();
        let claim = inference.claim;
        let reason = match inference.cause {
            Cause::Assumed => Reason::Assumed,
            Cause::Derived(id) | Cause::Blocked(id, _) if self.is_projection(id) => Reason::Parts,
            Cause::Derived(id) => Reason::Rule(Application::of(program, id)),
            Cause::Demanded(id) if !self.is_projection(id) => Reason::Violated(self.application(id, inference)),
            Cause::Met(id) => return self.about(claim, scope, Reason::Unchosen(Application::of(program, id))),
            Cause::Blocked(id, position) => {
                let written = Written::of(program, id);
                let reason = Reason::Blocked {
                    application: Application::of(program, id),
                    literal: written.body_text(position),
                    detail: None,
                };
                let step = self.about(claim, scope, reason);
                self.draft.steps[step].words = Some(written.body_words(position));
                return step;
            }
            Cause::Logic
            | Cause::Demanded(_)
            | Cause::Unsupported
            | Cause::Sole(_)
            | Cause::Dearer
            | Cause::Refuted => {
                if claim == Ref::FALSE {
                    Reason::Contradiction
                } else {
                    Reason::Parts
                }
            }
        };
        self.claim(claim, scope, reason)
    }

    /// Gives the step of a literal the children that keep its atom in the answer sets, or out of them.
    fn force(&mut self, step: StepId, inference: &Inference, scopes: &[ScopeId]) -> Result<()> {
        let program = self.engine.program();
        let claim = inference.claim;
        let reason = match inference.cause {
            Cause::Demanded(id) | Cause::Sole(id) if self.is_projection(id) => {
                return self.rest_on(step, inference, scopes);
            }
            Cause::Demanded(id) => reason(program, id, self.application(id, inference), claim),
            Cause::Sole(id) => {
                Reason::Sole { application: Application::of(program, id), atom: self.text(inference.premises[0].claim) }
            }
            Cause::Dearer => self.dearer(claim)?,
            Cause::Refuted => Reason::Supposed,
            Cause::Unsupported
            | Cause::Assumed
            | Cause::Logic
            | Cause::Derived(_)
            | Cause::Blocked(..)
            | Cause::Met(_) => {
                return self.rest_on(step, inference, scopes);
            }
        };
        let forcing = self.about(claim, scopes[inference.level], reason);
        self.draft.steps[step].children.push(forcing);
        if inference.cause == Cause::Refuted {
            self.suppose(forcing, inference, scopes)
        } else {
            self.rest_on(forcing, inference, scopes)
        }
    }

    pub fn dearer(&mut self, literal: Ref) -> Result<Reason> {
        Ok(Reason::Dearer {
            cost: self.prover.cost_without(literal)?,
            least: self.engine.solved().cost().unwrap_or_default(),
        })
    }

    /// Gives a step the contradiction that the opposite of its claim leads to.
    fn suppose(&mut self, step: StepId, refuted: &Inference, scopes: &[ScopeId]) -> Result<()> {
        let outer = &scopes[..=refuted.level];
        let supposed = conjuncts(self.engine.program().formulas(), refuted.claim.complement());
        let case = [&self.scopes[outer[refuted.level]].case[..], &supposed].concat();
        let scope = self.open_scope(case, None, refuted.claim)?;
        self.scopes[scope].shown.supposed = true;
        self.rest_on(step, refuted, &[outer, &[scope]].concat())
    }

    /// Gives a step a child for each premise. Those of a constraint that only say what there is are left out.
    fn rest_on(&mut self, step: StepId, inference: &Inference, scopes: &[ScopeId]) -> Result<()> {
        let program = self.engine.program();
        let is_constraint = matches!(inference.cause, Cause::Demanded(id) if program.rule(id).is_constraint());
        let mut premises = inference.premises.clone();
        if inference.cause == Cause::Unsupported {
            // The instance that is hardest to stop is the one that the reader has in mind.
            premises.sort_by_key(|premise| Reverse(premise.proof.map(|proof| self.prover.inference(proof).cost)));
        }
        for premise in premises {
            match (premise.proof, program.formulas().outer(premise.claim)) {
                (Some(proof), _) => self.attach(step, |this| this.deduced(proof, scopes))?,
                (None, Outer::Atom(atom)) if is_constraint && is_domain(program, atom) => {}
                (None, Outer::Not(known)) if program.formulas().is_known(known) => {
                    self.attach(step, |this| this.unknown(premise.claim, false))?
                }
                (None, _) => self.attach(step, |this| this.formula(premise.claim, EVERYWHERE, None))?,
            }
        }
        Ok(())
    }
}

/// Whether the step of an inference only says that its atom is present or absent, and leaves the reason to its children.
fn is_wrapped(inference: &Inference) -> bool {
    let is_forced = matches!(
        inference.cause,
        Cause::Demanded(_) | Cause::Unsupported | Cause::Sole(_) | Cause::Dearer | Cause::Refuted
    );
    is_forced && inference.claim != Ref::FALSE
}
