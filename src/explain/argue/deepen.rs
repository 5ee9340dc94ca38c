//! Takes up the claims that wait: why an atom is in no answer set, why a chosen one is in all, and what lies behind a member.
//!
//! Such a claim is often true for a reason that leads back to it. So the plain kinds of argument are attempts, which are taken back if they
//! close a circle. A deduction never does: it rests on the facts and the guess alone.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::arguer::{Arguer, EVERYWHERE};
use super::argument::{Reason, ScopeId, StepId};
use super::constraints::joint_reason;
use super::draft::{Gap, Pending};
use super::formula::MOST_STEPS;
use crate::common::context::Context;
use crate::common::error::{Result, unless_impatient};
use crate::explain::deduce::InferenceId;
use crate::ground::{Atom, Ref, Status};
use crate::solve::Evaluator;

/// The steps that are taken even once the patience has run out, and those after which no further side condition is argued.
const FEW_STEPS: usize = 400;
const SIDE_STEPS: usize = 3_000;
/// The case distinctions of an explanation after which an absence gets none.
const MOST_SPLITS: usize = 8;

impl Arguer<'_> {
    /// Argues what waits under a step, the main line first, until the patience of the `brief` context runs out.
    pub(super) fn deepen(&mut self, root: StepId, brief: &Context) -> Result<()> {
        let solved = self.engine.solved();
        let claim = |pending: &Pending| if let Pending::Claim(claim, _) = pending { Some(*claim) } else { None };
        let claims: Vec<Ref> = self.draft.unargued.values().filter_map(claim).collect();
        let atoms = solved.atoms_of_all(&solved.components_of_all(&claims));
        unless_impatient(Evaluator { context: brief, ..self.view }.statuses(&atoms))?;

        let mut main = VecDeque::from([root]);
        let mut side = VecDeque::new();
        let mut seen = FxHashSet::default();
        let mut is_aside = false;
        loop {
            is_aside |= main.is_empty();
            let Some(step) = main.pop_front().or_else(|| side.pop_front()) else { return Ok(()) };
            if !seen.insert(step) {
                continue;
            }
            let most = match self.draft.unargued.get(&step) {
                None => 0,
                Some(Pending::Claim(_, None) | Pending::Witness(..)) if self.prover.is_impatient() => FEW_STEPS,
                Some(Pending::Witness(..)) => SIDE_STEPS,
                Some(_) if is_aside => SIDE_STEPS,
                Some(_) => MOST_STEPS,
            };
            if self.draft.steps.len() < most
                && let Some(pending) = self.draft.unargued.remove(&step)
            {
                self.view.context.watch.check()?;
                self.take_up(step, pending)?;
            }
            let has_side_conditions = self.draft.steps[step].has_side_conditions(&self.draft.steps);
            for &child in &self.draft.steps[step].children {
                if has_side_conditions && self.draft.steps[child].is_absence() { &mut side } else { &mut main }
                    .push_back(child);
            }
        }
    }

    fn take_up(&mut self, step: StepId, pending: Pending) -> Result<()> {
        match pending {
            Pending::Known(operand, parent) => self.rest_on(step, &[operand], parent),
            Pending::Witness(formula, set) => {
                let scope = if self.is_known(formula)? { EVERYWHERE } else { self.open_set(set, formula)? };
                self.attach(step, |this| this.formula(formula, scope, None))
            }
            Pending::Claim(_, Some(proof)) => self.adopt(step, proof),
            Pending::Claim(claim, None) => match claim.as_literal() {
                Some((atom, false)) if self.program().status(atom) == Status::Impossible => {
                    self.underivable(step, atom)
                }
                _ if self.scopes[self.draft.steps[step].scope].set.is_some() => self.within_one(step, claim),
                _ => self.throughout(step, claim),
            },
        }
    }

    fn underivable(&mut self, step: StepId, atom: Atom) -> Result<()> {
        if !self.left_out.misses.contains_key(&atom) {
            self.draft.gaps.push((step, Gap::Underivable(atom)));
        } else if !self.obstacles(step, atom)? {
            self.draft.cut_short.push(step);
        }
        Ok(())
    }

    /// Argues a negative literal from what stops each rule for its atom, or from what displaces its default.
    fn directly(&mut self, step: StepId, claim: Ref) -> Result<bool> {
        match claim.as_literal() {
            // Under the other bases, an atom needs no rule.
            Some((atom, false)) if self.engine.logic().base.needs_rules() => self.obstacles(step, atom),
            None if self.program().formulas().is_permitted(claim.complement()) => {
                self.displace(step, claim.complement())
            }
            _ => Ok(false),
        }
    }

    /// A negative literal in one answer set. What keeps an atom out of all says more than what stops its rules in one.
    fn within_one(&mut self, step: StepId, claim: Ref) -> Result<()> {
        let is_known = self.is_known(claim)?;
        if (is_known && claim.as_literal().is_some()) || !self.directly(step, claim)? {
            if is_known {
                return self.attach(step, |this| this.formula(claim, EVERYWHERE, None));
            }
            self.draft.steps[step].reason = Reason::Picked;
        }
        Ok(())
    }

    fn adopted(&mut self, step: StepId, proof: Option<InferenceId>) -> Result<bool> {
        proof.map_or(Ok(false), |proof| self.adopt(step, proof).map(|()| true))
    }

    /// Tries the kinds of argument from the shortest on.
    fn throughout(&mut self, step: StepId, claim: Ref) -> Result<()> {
        let program = self.program();
        let scope = self.draft.steps[step].scope;
        let case = self.scopes[scope].case.clone();
        let forced = if claim.as_literal().is_some() { self.prover.forced(claim)? } else { None };
        if self.adopted(step, forced)? || self.directly(step, claim)? {
            return Ok(());
        }
        let mut together = None;
        if let Some((atom, is_present)) = claim.as_literal() {
            let is_unsupported = !is_present && self.engine.logic().base.needs_rules();
            let proof = if is_unsupported && !program.is_choice(atom) {
                self.prover.prove_by_constraints(claim, &case)?
            } else {
                self.prover.prove(claim, &case)?
            };
            if self.adopted(step, proof)? {
                return Ok(());
            }
            together = joint_reason(program, &self.prover.constraints.together(claim, &case)?);
            if together.is_none() && case.is_empty() && self.engine.solved().cost().is_some() {
                let dearer = self.dearer(claim)?;
                if matches!(dearer, Reason::Dearer { cost: Some(_), .. }) {
                    return self.attach(step, |this| Ok(this.cause(claim, scope, dearer)));
                }
            }
            if together.is_none()
                && is_unsupported
                && self.detours.splits < MOST_SPLITS
                && let Some(on) = self.open_leaf(atom, scope)?
            {
                return self.split(step, claim, on, None);
            }
        }
        let proof = self.prover.prove_at_length(claim, &case)?;
        if self.adopted(step, proof)? || matches!(self.draft.steps[step].reason, Reason::Checked) {
            return Ok(());
        }
        self.attach(step, |this| Ok(this.cause(claim, scope, together.unwrap_or(Reason::Checked))))
    }

    /// Something undecided in an instance for an atom that no single literal blocks.
    fn open_leaf(&self, atom: Atom, scope: ScopeId) -> Result<Option<Ref>> {
        let program = self.program();
        let scope = &self.scopes[scope];
        for id in program.supports(atom) {
            let truths = program.rule(id).body.iter().map(|&part| scope.truth(part)).collect::<Result<Vec<_>>>()?;
            if !truths.contains(&Some(false))
                && let Some(open) = truths.iter().position(Option::is_none)
            {
                return scope.open_leaf(program.rule(id).body[open]);
            }
        }
        Ok(None)
    }
}
