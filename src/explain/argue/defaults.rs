//! Argues why a default `C e` does not hold: something that is permitted, or believed, takes its place.

use super::arguer::Arguer;
use super::argument::{Reason, StepId, rests_on};
use crate::common::error::Result;
use crate::explain::citation::Application;
use crate::explain::deduce::{Objection, refuting_member};
use crate::ground::{GroundProgram, InstanceId, Ref};

/// The reason that some instances give against what is permitted. It names a constraint first.
pub(super) fn displaced(program: &GroundProgram, instances: &[InstanceId]) -> Option<Reason> {
    let mut instances = instances.to_vec();
    instances.sort_by_key(|&id| !program.rule(id).is_constraint());
    let mut cited = instances.into_iter().map(|id| Application::of_constraint(program, id));
    Some(Reason::Displaced { application: cited.next()?, constraints: cited.collect() })
}

impl Arguer<'_> {
    /// Gives the step of a `!C e` its argument. Tells whether it could, without a circle.
    pub(super) fn displace(&mut self, step: StepId, permitted: Ref) -> Result<bool> {
        let scope = self.draft.steps[step].scope;
        if let Some(member) = refuting_member(self.view, permitted) {
            return self.rest_on(step, &[member.complement()], None).map(|()| true);
        }
        let operand = self.program().formulas().operand(permitted);
        if self.program().settled(operand) == Some(false) {
            return self.rest_on(step, &[operand.complement()], None).map(|()| true);
        }
        let mut given = Vec::new();
        for rival in self.prover.rivals(permitted)? {
            if self.scopes[scope].leaf(rival)? == Some(true) {
                given.push(rival);
            }
        }
        let Some(Objection { instances, premises }) = self.prover.objection(permitted, &given)? else {
            return Ok(false);
        };
        let children = self.attempt(|this| {
            let mut children = Vec::new();
            for &premise in &premises {
                children.push(this.displacing(premise, step)?);
            }
            if let Some(reason) = displaced(this.program(), &instances) {
                let cause = this.cause(permitted.complement(), scope, reason);
                this.draft.steps[cause].children = std::mem::replace(&mut children, vec![cause]);
            }
            let is_circle = children.iter().any(|&child| rests_on(&this.draft.steps, child, |other| other == step));
            Ok((!is_circle).then_some(children))
        })?;
        Ok(children.map(|children| self.draft.steps[step].children = children).is_some())
    }

    /// Argues a premise of the step of a `!C e`. Another default holds as an instance asks for it, whether that fires or not.
    fn displacing(&mut self, premise: Ref, step: StepId) -> Result<StepId> {
        let program = self.program();
        let child = self.formula(premise, self.draft.steps[step].scope, None)?;
        let atom = program.formulas().operand(premise).as_literal().map(|(atom, _)| atom);
        let asking = atom.into_iter().flat_map(|atom| program.occurrences(atom)).filter(|&id| program.has(id, premise));
        let is_idle = |id: InstanceId| !program.rule(id).effect.can_derive();
        if program.formulas().is_permitted(premise)
            && matches!(self.draft.steps[child].reason, Reason::Permitted)
            && let Some(instance) =
                asking.min_by(|&left, &right| is_idle(left).cmp(&is_idle(right)).then(program.order(left, right)))
        {
            let mut fires = !is_idle(instance);
            for &literal in program.rule(instance).body {
                fires &= self.scopes[self.draft.steps[step].scope].truth(literal)? != Some(false);
            }
            self.draft.steps[child].reason =
                Reason::Preferred { application: Application::of(program, instance), fires };
        }
        Ok(child)
    }
}
