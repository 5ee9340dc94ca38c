//! The few instances of constraints that bring something about.

use rustc_hash::FxHashMap;

use super::answer_set::AnswerSet;
use super::evaluate::Evaluator;
use super::lifted::{InGuess, Lifted, assume};
use super::priced::is_charge;
use super::reducts::Reducts;
use super::solved::Solved;
use crate::backend::{Bound, Ceiling, Core};
use crate::common::budget;
use crate::common::context::Context;
use crate::common::decimal::Decimal;
use crate::common::error::{Error, Result};

use crate::ground::{GroundProgram, InstanceId, Ref};
use crate::plain::{Charge, Cost, Lit, Outcome};
use crate::solve::components::{Demand, ShapeId, Solution};
use crate::solve::translate::{Lifter, Settled};
use crate::syntax::RuleId;

/// The constraints that are tried first; then twice as many, and so on.
const FIRST_TRIED: usize = 8;
/// Where lifting a constraint can take answer sets away, the subsets of up to this many are all tried.
const EXHAUSTED: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Constraint {
    Instance(InstanceId),
    /// An answer set costs no more than the least.
    CostBound,
}

/// Whether an instance is a constraint that the user has written.
pub(crate) fn is_liftable(program: &GroundProgram, id: InstanceId) -> bool {
    program.rule(id).is_constraint() && program.rule(id).source != RuleId::BUILT_IN
}

impl Reducts<'_> {
    /// The literals under which some constraints apply.
    fn switches(&self, constraints: &[InstanceId]) -> Vec<Lit> {
        let switches: FxHashMap<InstanceId, Lit> = self.constraints.iter().map(|(&switch, &id)| (id, switch)).collect();
        constraints.iter().filter_map(|id| switches.get(id)).copied().collect()
    }

    /// A core among the first of some `candidates` that have one: among the `likely` first ones, if they do.
    fn early_core(&mut self, fixed: &[Lit], candidates: &[Lit], likely: usize) -> Result<Option<Core<Lit>>> {
        let doubling = std::iter::successors(Some(FIRST_TRIED.max(2 * likely)), |count| Some(2 * count));
        for count in [0, likely].into_iter().chain(doubling).take_while(|&count| count < candidates.len()) {
            if let Outcome::Refuted(_) =
                self.solve(&[fixed, &candidates[..count]].concat(), Some(budget::CORE_CONFLICTS))?
            {
                return self.core(fixed, &candidates[..count]);
            }
        }
        self.core(fixed, candidates)
    }

    /// The smallest part of a core that leaves no answer set when all other `switches` are off.
    fn smallest(&mut self, fixed: &[Lit], core: Vec<Lit>, switches: &[Lit]) -> Result<Core<Lit>> {
        if core.len() > EXHAUSTED {
            return Ok(Core { items: core, is_minimal: false });
        }
        let mut subsets: Vec<u32> = (0..1 << core.len()).collect();
        subsets.sort_by_key(|subset| subset.count_ones());
        for subset in subsets {
            let items: Vec<Lit> =
                core.iter().enumerate().filter(|(at, _)| subset >> at & 1 == 1).map(|pair| *pair.1).collect();
            let switched = switches.iter().map(|&switch| switch.signed(items.contains(&switch)));
            if let Outcome::Refuted(_) = self.solve(&fixed.iter().copied().chain(switched).collect::<Vec<_>>(), None)? {
                return Ok(Core { items, is_minimal: true });
            }
        }
        Err(Error::internal("the solver contradicts itself on a core"))
    }
}

impl Evaluator<'_> {
    /// The premises of an objective formula that is known. `order` sorts the constraints, and tells how many of the first are likely to do.
    pub fn premises(
        &self,
        formula: Ref,
        order: &dyn Fn(&mut Vec<InstanceId>) -> Result<usize>,
    ) -> Result<Core<Constraint>> {
        let instances = self.solved.surroundings(&[formula], &self.context.watch)?;
        if let Some(found) = self.premises_among(&instances, formula, false, order)? {
            return Ok(found);
        }
        // The bound is on the whole cost, so that what another part saves could be spent here.
        let program = self.solved.program;
        let tuples = program.live_instances().filter(|&id| is_charge(program, id)).map(|id| program.rule(id).head[0]);
        let instances = self.solved.surroundings(&tuples.chain([formula]).collect::<Vec<_>>(), &self.context.watch)?;
        self.premises_among(&instances, formula, true, order)?
            .ok_or_else(|| Error::internal("the solver contradicts itself on what is known"))
    }

    fn premises_among(
        &self,
        instances: &[InstanceId],
        formula: Ref,
        is_bounded: bool,
        order: &dyn Fn(&mut Vec<InstanceId>) -> Result<usize>,
    ) -> Result<Option<Core<Constraint>>> {
        let program = self.solved.program;
        let mut constraints: Vec<InstanceId> =
            instances.iter().copied().filter(|&id| is_liftable(program, id)).collect();
        if constraints.is_empty() && !instances.iter().any(|&id| is_charge(program, id)) {
            return Ok(Some(Core { items: Vec::new(), is_minimal: true }));
        }
        let mut likely = order(&mut constraints)?;
        let mut lifted = Lifted::new(self.solved, instances, &constraints, self.context)?;
        let mut fixed = assume(&lifted.members, &|member| self.is_guessed(member));
        fixed.push(!lifted.truth(formula, program));
        let mut switches: Vec<(Lit, Constraint)> = lifted
            .task
            .members
            .iter()
            .zip(&constraints)
            .map(|(switch, &id)| (switch.known, Constraint::Instance(id)))
            .collect();
        if is_bounded {
            let (tuples, charges): (Vec<_>, Vec<Charge>) = lifted.tuples(program).into_iter().unzip();
            let mut least = Cost::default();
            for (&tuple, charge) in tuples.iter().zip(&charges) {
                least.add(
                    charge.level,
                    if self.contains(&AnswerSet::usual(), tuple)? { charge.weight } else { Decimal::ZERO },
                );
            }
            // With constraints lifted, an answer set may be cheaper than the least.
            let switch = lifted.task.program.input();
            Ceiling::new(&charges, Bound::AtMost, least).impose(switch, &mut lifted.task.program);
            switches.insert(0, (switch, Constraint::CostBound));
            likely += 1;
        }
        let inputs: Vec<Lit> = switches.iter().map(|&(switch, _)| switch).collect();
        let mut reducts = Reducts::over(lifted, &constraints, self.solved, self.context)?;

        let Some(mut core) = reducts.early_core(&fixed, &inputs, likely)? else { return Ok(None) };
        if !self.solved.constraints_only_filter() {
            core = reducts.smallest(&fixed, core.items, &inputs)?;
        }
        let items = switches.into_iter().filter(|(switch, _)| core.items.contains(switch)).map(|(_, premise)| premise);
        Ok(Some(Core { items: items.collect(), is_minimal: core.is_minimal }))
    }
}

impl Reducts<'_> {
    /// As few of some `candidates` as leave the reduct no answer set with some literals, beside the constraints that are `given`.
    pub fn excluding_among(
        &mut self,
        in_guess: InGuess,
        literals: &[Ref],
        [given, candidates]: [&[InstanceId]; 2],
    ) -> Result<Option<Vec<InstanceId>>> {
        let fixed = [self.assuming(in_guess, literals), self.switches(given)].concat();
        let core = self.early_core(&fixed, &self.switches(candidates), 0)?;
        Ok(core.map(|core| core.items.iter().map(|switch| self.constraints[switch]).collect()))
    }

    /// As few of some constraints as leave no answer set under any guess. They are early ones if that can be, and the
    /// `likely` first ones are tried first.
    pub fn contradictory(&mut self, constraints: &[InstanceId], likely: usize) -> Result<Option<Core<InstanceId>>> {
        let core = self.early_core(&[], &self.switches(constraints), likely)?;
        Ok(core.map(|core| core.map(|switch| self.constraints[&switch])))
    }
}

impl<'a> Solved<'a> {
    /// Whether lifting a constraint never takes an answer set away.
    pub fn constraints_only_filter(&self) -> bool {
        !self.program.mode().defaults && self.logic.base.definition().constraints_only_filter
    }

    /// The reducts of some instances, in which the constraints that the user has written can be lifted.
    pub fn liftable(&self, instances: &[InstanceId], context: &'a Context) -> Result<Reducts<'a>> {
        let constraints: Vec<InstanceId> =
            instances.iter().copied().filter(|&id| is_liftable(self.program, id)).collect();
        let mut lifted = Lifted::new(*self, instances, &constraints, context)?;
        // What grounding has settled, no candidate guesses otherwise.
        for &(member, own) in &lifted.members {
            if self.program.settled(member).is_some() {
                lifted.task.program.forbid(&[own.known.signed(self.is_settled_in_guess(member))]);
            }
        }
        Reducts::over(lifted, &constraints, *self, context)
    }

    /// Whether some instances, taken by themselves, have a world view.
    pub fn has_world_view(&self, instances: &[InstanceId], context: &Context) -> Result<bool> {
        let (theory, _) =
            Lifter::default().lift(self.program, instances, self.logic, Settled::Replaced, &context.watch)?;
        let solution = Solution::new(ShapeId::new(0), theory);
        solution.extend(Demand { needed: 1, if_easy: 1 }, context, &|| ())?;
        Ok(!solution.has_no_world_view())
    }
}
