//! Looks for the short argument for a claim, within a budget. Whatever it does not find in time, it leaves out.

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::constraints::{Constraints, observations};
use crate::common::budget;
use crate::common::context::Context;
use crate::common::decimal::Decimal;
use crate::common::error::{Result, unless_impatient};
use crate::common::found::Found;
use crate::explain::deduce::{Deduction, Exhaustive, Inference, InferenceId, Objection};
use crate::explain::guesses::Bill;
use crate::ground::{GroundProgram, InstanceId, Ref, Status};
use crate::plain::Cost;
use crate::solve::{ComponentId, Evaluator, Fork, Priced, is_charge};

/// The atoms that may be supposed within a supposition.
const MOST_PIVOTS: usize = 150;
/// How deep such suppositions lie within the first one.
const NESTING: usize = 2;
/// The inferences of one argument for which fewer observations are sought.
const MOST_RETRIES: usize = 2;

pub(crate) struct Prover<'a> {
    /// The patience of its context bounds the effort.
    view: Evaluator<'a>,
    pub constraints: Constraints<'a>,
    deduction: Deduction<'a>,
    included: FxHashSet<ComponentId>,
    /// Whether the deduction proved too large to be drawn.
    has_given_up: bool,
    priced: Vec<(Vec<ComponentId>, Priced<'a>)>,
    /// The last of those that were needed.
    exhaustive: Option<Exhaustive<'a>>,
    retries: usize,
}

fn deduction(view: Evaluator) -> Deduction {
    let program = view.solved.program;
    let known = move |modal| match program.formulas().is_known(modal) {
        true if program.is_member(modal) => Some(!view.is_guessed(modal)),
        true => view.holds(modal).ok(),
        false => program.formulas().is_decided(modal).then(|| view.is_guessed(modal)),
    };
    Deduction::new(program, view.solved.logic.base, known)
}

/// The open atoms of some constraints.
fn pivots(program: &GroundProgram, constraints: &[InstanceId]) -> Vec<Ref> {
    let mut atoms = IndexSet::new();
    for &part in constraints.iter().flat_map(|&id| program.rule(id).body) {
        program
            .formulas()
            .atoms(part, &mut |atom| atoms.extend((program.status(atom) == Status::Possible).then_some(atom)));
    }
    atoms.into_iter().take(MOST_PIVOTS).map(Ref::from).collect()
}

impl<'a> Prover<'a> {
    pub fn new(view: Evaluator<'a>) -> Self {
        Self {
            view,
            constraints: Constraints::new(view),
            deduction: deduction(view),
            included: FxHashSet::default(),
            has_given_up: false,
            priced: Vec::new(),
            exhaustive: None,
            retries: 0,
        }
    }

    pub fn is_impatient(&self) -> bool {
        self.view.context.watch.is_impatient()
    }

    pub fn inference(&self, id: InferenceId) -> &Inference {
        self.deduction.get(id)
    }

    fn brief(&self) -> Context {
        self.view.context.within(budget::DEDUCTION)
    }

    /// Draws what follows in the components of some formulas. Tells whether it could.
    fn include(&mut self, formulas: &[Ref]) -> Result<bool> {
        let solved = self.view.solved;
        for id in solved.components_of_all(formulas) {
            if !self.has_given_up && self.included.insert(id) {
                let cheaper = unless_impatient(self.cheaper(id))?.unwrap_or_default();
                let brief = self.brief();
                self.has_given_up =
                    unless_impatient(self.deduction.include(solved.instances(id), &cheaper, &brief.watch))?.is_none();
            }
        }
        Ok(!self.has_given_up)
    }

    /// The literals of a component that avoid a charge, and that every answer set has for no other reason than the cost.
    fn cheaper(&mut self, id: ComponentId) -> Result<Vec<Ref>> {
        let program = self.view.solved.program;
        let avoiding = |&id: &InstanceId| {
            let rule = program.rule(id);
            let (_, weight) = program.store().price(rule.head.first()?.as_atom()?)?;
            let open: Vec<Ref> = rule.body.iter().copied().filter(|&part| program.settled(part).is_none()).collect();
            let &[literal] = &open[..] else { return None };
            literal.as_literal().map(|_| if weight > Decimal::ZERO { literal.complement() } else { literal })
        };
        let charges = self.view.solved.instances(id).iter().filter(|&&id| is_charge(program, id));
        let mut literals: Vec<Ref> = charges.filter_map(avoiding).collect();
        let mut truths = self.view.truths(&literals)?.into_iter();
        literals.retain(|_| truths.next() == Some(true));
        if literals.is_empty() {
            return Ok(literals);
        }
        let context = self.view.context;
        let opposites: Vec<Ref> = literals.iter().map(|literal| literal.complement()).collect();
        let mut allowed = self
            .priced(literals[0])?
            .map(|priced| priced.allows(&opposites, context))
            .transpose()?
            .unwrap_or_default()
            .into_iter();
        literals.retain(|_| allowed.next() == Some(true));
        Ok(literals)
    }

    fn priced(&mut self, literal: Ref) -> Result<Option<&mut Priced<'a>>> {
        let solved = self.view.solved;
        let components = solved.components_of(literal);
        let is_on_top = literal.as_literal().is_some_and(|(atom, _)| solved.is_on_top(atom));
        if is_on_top || self.priced.iter().all(|(own, _)| *own != components) {
            let priced = Priced::new(self.view, &solved.surroundings(&[literal], &self.view.context.watch)?)?;
            self.priced.extend(priced.map(|priced| (components.clone(), priced)));
        }
        Ok(self.priced.iter_mut().rfind(|(own, _)| *own == components).map(|(_, priced)| priced))
    }

    /// What the cheapest answer set costs in which a known literal fails, if there is one.
    pub fn cost_without(&mut self, literal: Ref) -> Result<Option<Cost>> {
        let view = self.view;
        let mut find = || {
            let Some(priced) = self.priced(literal)? else { return Ok(None) };
            let Some(charged) = priced.cheapest_with(literal.complement(), view.context)? else { return Ok(None) };
            Ok(Some(Bill::of(view)?.with(priced.tuples(), charged).cost()))
        };
        Ok(Found::in_time(find())?.if_any())
    }

    fn has_constraints(&self, formula: Ref) -> bool {
        let solved = self.view.solved;
        let mut instances = solved.components_of(formula).into_iter().flat_map(|id| solved.instances(id));
        instances.any(|&id| solved.program.rule(id).is_constraint() || is_charge(solved.program, id))
    }

    /// The inference of a literal that propagation finds with no case, if it takes constraints or the cost.
    pub fn forced(&mut self, literal: Ref) -> Result<Option<InferenceId>> {
        let is_included = self.view.solved.components_of(literal).iter().all(|id| self.included.contains(id));
        if !(is_included || self.has_constraints(literal)) || !self.include(&[literal])? {
            return Ok(None);
        }
        let proof = self.deduction.proof(literal).filter(|&id| self.deduction.get(id).is_constrained);
        self.unless_spare(proof, literal, &[])
    }

    /// Drops an inference that uses constraints where there is no need of any.
    fn unless_spare(&mut self, proof: Option<InferenceId>, claim: Ref, case: &[Ref]) -> Result<Option<InferenceId>> {
        let is_doubtful = claim.as_literal().is_some() && proof.is_some_and(|id| self.deduction.get(id).is_constrained);
        Ok(if is_doubtful && self.constraints.are_spare(claim, case)? { None } else { proof })
    }

    /// The same as [`Self::prove`], where it takes constraints or the cost and no member. What a guess brings about, as a
    /// plan does, reads better forwards and by cases.
    pub fn prove_by_constraints(&mut self, claim: Ref, case: &[Ref]) -> Result<Option<InferenceId>> {
        let proof = if self.has_constraints(claim) { self.prove(claim, case)? } else { None };
        Ok(proof.filter(|&id| self.deduction.get(id).is_constrained && !self.deduction.get(id).is_guessed))
    }

    /// An inference of what holds throughout a case: by propagation, or else by supposing otherwise.
    pub fn prove(&mut self, claim: Ref, case: &[Ref]) -> Result<Option<InferenceId>> {
        if !self.include(&[case, &[claim]].concat())? {
            return Ok(None);
        }
        let mut proof = self.deduce(claim, case, &[])?;
        if proof.is_none() && claim.as_literal().is_some() {
            let pivots = pivots(self.view.solved.program, &self.constraints.together(claim, case)?);
            proof = if pivots.is_empty() { None } else { self.deduce(claim, case, &pivots)? };
        }
        self.unless_spare(proof, claim, case)
    }

    fn deduce(&mut self, claim: Ref, case: &[Ref], pivots: &[Ref]) -> Result<Option<InferenceId>> {
        let nesting = if pivots.is_empty() { 0 } else { NESTING };
        let found = self.deduction.show(claim, case, (pivots, nesting), &mut |_, _| Ok(None), &self.brief().watch);
        Ok(Found::in_time(found)?.if_any())
    }

    /// The complete deduction for the instances around some formulas, if it is made in time.
    fn exhaustive(&mut self, formulas: &[Ref]) -> Result<Option<&mut Exhaustive<'a>>> {
        let view = self.view;
        let Some(instances) = unless_impatient(view.solved.surroundings(formulas, &view.context.watch))? else {
            return Ok(None);
        };
        if !self.exhaustive.as_ref().is_some_and(|exhaustive| exhaustive.is_about(&instances, formulas)) {
            self.exhaustive = unless_impatient(Exhaustive::new(view, instances, formulas))?;
        }
        Ok(self.exhaustive.as_mut())
    }

    /// The same as [`Self::prove`], by as many suppositions as it takes. It finds one wherever the part of the program is small.
    pub fn prove_at_length(&mut self, claim: Ref, case: &[Ref]) -> Result<Option<InferenceId>> {
        let watch = self.brief().watch;
        let Some(exhaustive) = self.exhaustive(&[case, &[claim]].concat())? else { return Ok(None) };
        let proof = Found::in_time(exhaustive.show(claim, case, &watch))?.if_any();
        Ok(proof
            .zip(self.exhaustive.as_ref())
            .map(|(proof, exhaustive)| self.deduction.graft(&exhaustive.deduction, proof)))
    }

    /// What may stand against a default.
    pub fn rivals(&mut self, permitted: Ref) -> Result<Vec<Ref>> {
        Ok(self.exhaustive(&[permitted])?.map(|exhaustive| exhaustive.rivals().collect()).unwrap_or_default())
    }

    /// Why a default cannot hold beside some of its rivals.
    pub fn objection(&mut self, permitted: Ref, given: &[Ref]) -> Result<Option<Objection>> {
        let Some(exhaustive) = self.exhaustive(&[permitted])? else { return Ok(None) };
        Ok(Found::in_time(exhaustive.objection(permitted, given))?.if_any())
    }

    /// An inference of the same literal that cites fewer observations, if one is found; else the same.
    pub fn with_fewest_observations(&mut self, proof: InferenceId, case: &[Ref]) -> Result<InferenceId> {
        let solved = self.view.solved;
        let &Inference { claim, is_constrained, .. } = self.deduction.get(proof);
        if !is_constrained
            || claim.as_literal().is_none()
            || self.retries >= MOST_RETRIES
            || !solved.constraints_only_filter()
        {
            return Ok(proof);
        }
        let cited = self.deduction.constraints(proof);
        if observations(solved.program, &cited).len() < 2 {
            return Ok(proof);
        }
        self.retries += 1;
        let Some(kept) = Found::in_time(self.constraints.with_fewer_observations(claim, case, &cited))?.if_any() else {
            return Ok(proof);
        };
        let mut narrow = deduction(self.view);
        narrow.only = Some(kept.iter().copied().collect());
        let watch = self.brief().watch;
        let pivots = pivots(solved.program, &kept);
        let found = narrow
            .include(&kept, &[], &watch)
            .and_then(|_| narrow.show(claim, case, (&pivots, NESTING), &mut |_, _| Ok(None), &watch));
        Ok(Found::in_time(found)?.if_any().map_or(proof, |found| self.deduction.graft(&narrow, found)))
    }

    /// What an objective formula turns on, if it is possible and not known.
    pub fn fork(&self, formula: Ref) -> Result<Option<Fork>> {
        let brief = self.brief();
        let view = Evaluator { context: &brief, ..self.view };
        let find =
            || if view.holds(formula)? || view.holds(formula.complement())? { Ok(None) } else { view.fork(formula) };
        Ok(Found::in_time(find())?.if_any())
    }
}
