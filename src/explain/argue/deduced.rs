//! Turns the inferences of a deduction into steps.

use std::cmp::Reverse;

use super::absence::Way;
use super::arguer::{Arguer, EVERYWHERE};
use super::argument::{Reason, ScopeId, StepId};
use super::constraints::reason;
use super::defaults::displaced;
use super::draft::Gap;
use crate::common::error::Result;
use crate::explain::citation::Application;
use crate::explain::deduce::{Cause, Inference, InferenceId, conjuncts};
use crate::ground::{InstanceId, Outer, Ref, Written};

impl Arguer<'_> {
    /// Gives a step the reasons of the inference for its claim.
    pub(super) fn adopt(&mut self, step: StepId, proof: InferenceId) -> Result<()> {
        let own = self.draft.steps[step].scope;
        let scopes = if self.scopes[own].case.is_empty() { vec![EVERYWHERE] } else { vec![EVERYWHERE, own] };
        let proof = self.prover.with_fewest_observations(proof, &self.scopes[own].case)?;
        let inference = self.prover.inference(proof).clone();
        if inference.claim.as_literal().is_none() && inference.cause == Cause::Refuted {
            self.draft.steps[step].reason = Reason::Supposed;
            self.suppose(step, &inference, &scopes)
        } else if is_wrapped(&inference) && !self.draft.deduced.contains_key(&proof) {
            self.force(step, &inference, &scopes)
        } else {
            // The child says the same, and will take its place.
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
        let step = self.stated(&inference, scope);
        match inference.cause {
            _ if is_wrapped(&inference) => self.force(step, &inference, scopes)?,
            Cause::Refuted => self.suppose(step, &inference, scopes)?,
            _ => self.draw_on(step, &inference, scopes)?,
        }
        let is_projection =
            inference.claim.as_literal().is_some_and(|(atom, _)| self.program().store().is_projection(atom));
        self.draft.steps[step].is_restatement =
            is_projection && matches!(inference.cause, Cause::Derived(_) | Cause::Unsupported(_));
        self.draft.deduced.insert(id, step);
        Ok(step)
    }

    /// Whether an instance only says what an atom with `_` stands for.
    fn is_projection(&self, id: InstanceId) -> bool {
        let head = self.program().rule(id).head.first().and_then(|head| head.as_atom());
        head.is_some_and(|atom| self.program().store().is_projection(atom))
    }

    fn application(&self, id: InstanceId, inference: &Inference) -> Application {
        let program = self.program();
        let settled =
            inference.premises.iter().filter(|premise| premise.proof.is_none() && premise.claim.as_atom().is_some());
        if program.rule(id).is_constraint() {
            Application::resting_on(program, id, settled.map(|premise| premise.claim))
        } else {
            Application::of(program, id)
        }
    }

    /// The step of an inference, without its children.
    fn stated(&mut self, inference: &Inference, scope: ScopeId) -> StepId {
        let program = self.program();
        let claim = inference.claim;
        let reason = match (&inference.cause, claim.as_literal()) {
            (_, Some((_, true))) if is_wrapped(inference) => Reason::Present,
            _ if is_wrapped(inference) => Reason::Absent { derivable: true },
            (Cause::Assumed, _) => Reason::Assumed,
            (Cause::Refuted, _) => Reason::Supposed,
            (Cause::Permitted, _) => Reason::Permitted,
            (&Cause::Derived(id), _) if !self.is_projection(id) => Reason::Rule(Application::of(program, id)),
            (&Cause::Demanded(id), _) if !self.is_projection(id) => Reason::Violated(self.application(id, inference)),
            (Cause::Impermissible(instances), _) => displaced(program, instances).unwrap_or(Reason::Contradiction),
            (&Cause::Stopped(id, spare), Some((atom, _))) => {
                return self.obstacle(atom, &Way::Instance(id), spare, scope);
            }
            _ if claim == Ref::FALSE => Reason::Contradiction,
            _ => Reason::Parts,
        };
        self.claim(claim, scope, reason)
    }

    /// Gives the step of a literal the children that keep its atom in the answer sets, or out of them.
    fn force(&mut self, step: StepId, inference: &Inference, scopes: &[ScopeId]) -> Result<()> {
        let program = self.program();
        let claim = inference.claim;
        let scope = scopes[inference.level];
        let cause = match inference.cause {
            Cause::Demanded(id) if !self.is_projection(id) => {
                self.cause(claim, scope, reason(program, id, self.application(id, inference), claim))
            }
            Cause::Sole(id) if !self.is_projection(id) => {
                let atom = self.text(inference.premises[0].claim);
                self.cause(claim, scope, Reason::Sole { application: Application::of(program, id), atom })
            }
            Cause::Dearer => {
                let reason = self.dearer(claim)?;
                self.cause(claim, scope, reason)
            }
            Cause::Refuted => self.cause(claim, scope, Reason::Supposed),
            Cause::Unsupported(ref set) if set.len() > 1 => self.unfounded_cause(set, scope),
            _ => return self.draw_on(step, inference, scopes),
        };
        self.draft.steps[step].children.push(cause);
        if inference.cause == Cause::Refuted {
            self.suppose(cause, inference, scopes)
        } else {
            self.draw_on(cause, inference, scopes)
        }
    }

    pub(super) fn dearer(&mut self, literal: Ref) -> Result<Reason> {
        Ok(Reason::Dearer {
            cost: self.prover.cost_without(literal)?,
            least: self.engine.solved().cost().unwrap_or_default(),
        })
    }

    /// Gives a step the contradiction that the opposite of its claim leads to.
    fn suppose(&mut self, step: StepId, refuted: &Inference, scopes: &[ScopeId]) -> Result<()> {
        let outer = &scopes[..=refuted.level];
        let supposed = conjuncts(self.program().formulas(), refuted.claim.complement());
        let scope = self.open_case(outer[refuted.level], &supposed, true);
        self.draw_on(step, refuted, &[outer, &[scope]].concat())
    }

    /// Gives a step a child for each premise.
    fn draw_on(&mut self, step: StepId, inference: &Inference, scopes: &[ScopeId]) -> Result<()> {
        let program = self.program();
        let mut premises = inference.premises.clone();
        if matches!(inference.cause, Cause::Unsupported(_)) {
            // The instance that is hardest to stop is the one that the reader has in mind.
            premises.sort_by_key(|premise| Reverse(premise.proof.map(|proof| self.prover.inference(proof).cost)));
        }
        for premise in premises {
            match (
                premise.proof.map(|proof| (proof, self.prover.inference(proof))),
                program.formulas().outer(premise.claim),
            ) {
                (Some((_, own @ &Inference { cause: Cause::Stopped(id, _), .. })), _) if self.is_projection(id) => {
                    self.draw_on(step, &own.clone(), scopes)?;
                }
                (Some((proof, _)), _) => self.attach(step, |this| this.deduced(proof, scopes))?,
                (None, Outer::Not(known)) if program.formulas().is_known(known) => {
                    self.attach(step, |this| this.unknown(premise.claim, false))?
                }
                (None, _) => self.attach(step, |this| this.formula(premise.claim, EVERYWHERE, None))?,
            }
        }
        let literals = |instance: InstanceId, holds| {
            let positions = 0..program.rule(instance).body.len();
            let open = positions.filter(|&position| Written::of(program, instance).speaks_of_all(position, holds));
            open.map(|position| Gap::Literal { instance, position, holds, alone: false }).collect()
        };
        let gaps: Vec<Gap> = match inference.cause {
            Cause::Derived(id) | Cause::Demanded(id) => literals(id, true),
            Cause::Sole(id) => {
                [literals(id, false), Vec::from_iter(inference.premises[0].claim.as_atom().map(Gap::Rules))].concat()
            }
            Cause::Unsupported(ref set) => set.iter().copied().map(Gap::Rules).collect(),
            _ => Vec::new(),
        };
        self.draft.gaps.extend(gaps.into_iter().map(|gap| (step, gap)));
        Ok(())
    }
}

/// Whether the step of an inference only says that its atom is present or absent, and leaves the reason to its children.
fn is_wrapped(inference: &Inference) -> bool {
    let is_forced = matches!(
        inference.cause,
        Cause::Demanded(_) | Cause::Unsupported(_) | Cause::Sole(_) | Cause::Dearer | Cause::Refuted
    );
    is_forced && inference.claim.as_literal().is_some()
}
