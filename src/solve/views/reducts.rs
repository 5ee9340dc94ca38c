//! The reducts of some instances under all guesses at once, to ask which members and constraints matter.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::lifted::{InGuess, Lifted, assume, literal_of};
use super::solved::Solved;
use crate::backend::{Bound, Ceiling, Core, Deletion, Gates, Need, Solver, keep_blamed};
use crate::common::budget;
use crate::common::context::Context;
use crate::common::error::{Error, Result, unless_impatient};
use crate::ground::{Atom, GroundProgram, InstanceId, Ref};
use crate::plain::{Charge, Cost, Lit, Model, Outcome, Program};
use crate::solve::search::{Analysis, assuming};
use crate::solve::translate::{Member, Task};
use crate::syntax::RuleId;

/// The rounds in which the other members follow a change of the guess.
const ROUNDS: usize = 8;

pub(crate) struct Reducts<'a> {
    program: &'a GroundProgram,
    context: &'a Context,
    solver: Solver,
    atoms: FxHashMap<Atom, Lit>,
    members: Vec<(Ref, Member)>,
    /// The constraints that can be lifted, each with the literal under which it applies.
    pub(super) constraints: IndexMap<Lit, InstanceId, FxBuildHasher>,
    /// Where only the cheapest answer sets of each reduct count.
    pricing: Option<Pricing>,
}

/// What it takes to learn, guess by guess, which answer sets are too dear.
struct Pricing {
    program: Program,
    charges: Vec<Charge>,
    /// The inputs on which the least cost depends.
    steering: Vec<Lit>,
    gates: Gates,
}

impl Pricing {
    /// `None` if the answer sets of a reduct all cost the same.
    fn of(task: &Task, context: &Context) -> Result<Option<Self>> {
        if task.charges.is_empty() {
            return Ok(None);
        }
        let analysis = Analysis::new(&task.program, &context.watch)?;
        let charges = analysis.open_charges(task);
        let steering = analysis.steering(task, &[]).into_iter().map(|id| task.members[id].known).collect();
        Ok((!charges.is_empty()).then(|| Self {
            program: task.program.clone(),
            charges,
            steering,
            gates: Gates::over(&task.program),
        }))
    }

    /// Unless an answer set is a cheapest one of its reduct: clauses that exclude it, and all that are too dear for the same reason.
    fn objection(&mut self, model: &Model, context: &Context) -> Result<Option<Program>> {
        let steered: Vec<Lit> = self.steering.iter().map(|&input| input.signed(model.holds(input))).collect();
        let mut program = self.program.clone();
        for &literal in &steered {
            program.forbid(&[!literal]);
        }
        let cheapest = Solver::keep_cheapest(&mut program, &self.charges, context, &mut |_, _| ())?;
        let cheapest = cheapest.ok_or_else(|| Error::internal("the solver contradicts itself on a cost"))?;
        let least = Cost::of(&self.charges, |literal| cheapest.holds(literal));
        let ceiling = Ceiling::new(&self.charges, Bound::Optimum, least);
        if ceiling.admits(model) {
            return Ok(None);
        }
        let guard = self.gates.all(steered);
        ceiling.impose(guard, &mut self.gates);
        Ok(Some(self.gates.take()))
    }
}

impl<'a> Reducts<'a> {
    /// The reducts of instances, whose constraints can be lifted.
    pub fn new(solved: Solved<'a>, instances: &[InstanceId], context: &'a Context) -> Result<Self> {
        let constraints: Vec<_> =
            instances.iter().copied().filter(|&id| solved.program.rule(id).is_constraint()).collect();
        Self::over(Lifted::new(solved, instances, &constraints, context)?, &constraints, solved, context)
    }

    pub(super) fn over(
        lifted: Lifted,
        constraints: &[InstanceId],
        solved: Solved<'a>,
        context: &'a Context,
    ) -> Result<Self> {
        Self::priced(lifted, constraints, None, solved, context)
    }

    fn priced(
        lifted: Lifted,
        constraints: &[InstanceId],
        pricing: Option<Pricing>,
        solved: Solved<'a>,
        context: &'a Context,
    ) -> Result<Self> {
        let Lifted { task, atoms, members } = lifted;
        let constraints = task.members.iter().map(|switch| switch.known).zip(constraints.iter().copied()).collect();
        let solver = match pricing {
            Some(_) => Solver::extensible(&task.program, &[], context)?,
            None => Solver::new(&task.program, context)?,
        };
        Ok(Self { program: solved.program, context, solver, atoms, members, constraints, pricing })
    }

    /// Looks for an answer set of some reduct; with costs, for one that is among the cheapest there.
    pub(super) fn solve(&mut self, assumptions: &[Lit], conflicts: Option<u64>) -> Result<Outcome> {
        loop {
            let outcome = self.solver.solve(assumptions, conflicts)?;
            let (Outcome::Model(model), Some(pricing)) = (&outcome, &mut self.pricing) else { return Ok(outcome) };
            let Some(clauses) = pricing.objection(model, self.context)? else { return Ok(outcome) };
            self.solver.add(clauses)?;
        }
    }

    /// Whether the reduct of some instances has an answer set in which an objective formula fails.
    pub fn can_refute(
        solved: Solved,
        instances: &[InstanceId],
        formula: Ref,
        in_guess: InGuess,
        context: &Context,
    ) -> Result<bool> {
        let mut lifted = Lifted::new(solved, instances, &[], context)?;
        let holds = lifted.truth(formula, solved.program);
        let Lifted { task, members, .. } = lifted;
        let guessed = assume(&members, in_guess);
        let Some(task) = assuming(&Task { atoms: vec![holds], ..task }, &guessed, &context.watch)? else {
            return Ok(false);
        };
        Ok(Solver::new(&task.program, context)?.find(&[!task.atoms[0]])?.is_some())
    }

    /// The decisive part of a guess for a known objective formula. Where there is a choice, it has members of Φ.
    pub fn decisive(solved: Solved<'a>, formula: Ref, in_guess: InGuess, context: &'a Context) -> Result<Core<Ref>> {
        let mut lifted = Lifted::new(solved, &solved.surroundings(&[formula], &context.watch)?, &[], context)?;
        let holds = lifted.truth(formula, solved.program);
        let pricing = Pricing::of(&lifted.task, context)?;
        let mut this = Self::priced(lifted, &[], pricing, solved, context)?;
        // Assumed, a member of Φ is negative.
        let mut assumed = assume(&this.members, in_guess);
        assumed.sort_by_key(|literal| literal.is_positive());
        let guessed = assumed.partition_point(|literal| !literal.is_positive());
        if let Outcome::Refuted(_) =
            this.solve(&[&[!holds], &assumed[..guessed]].concat(), Some(budget::CORE_CONFLICTS))?
        {
            assumed.truncate(guessed);
        }
        let core = this.core(&[!holds], &assumed)?;
        let Core { items, is_minimal } =
            core.ok_or_else(|| Error::internal("the solver contradicts itself on what is known"))?;
        let needed: FxHashSet<usize> = items.iter().map(|literal| literal.atom()).collect();
        let members = this.members.iter().filter(|(_, member)| needed.contains(&member.known.atom()));
        Ok(Core { items: members.map(|&(member, _)| member).collect(), is_minimal })
    }

    /// Some `candidates` that leave no answer set together with all that is `fixed`; earlier ones are kept rather than later ones.
    pub(super) fn core(&mut self, fixed: &[Lit], candidates: &[Lit]) -> Result<Option<Core<Lit>>> {
        let Outcome::Refuted(blamed) = self.solve(&[fixed, candidates].concat(), None)? else { return Ok(None) };
        let mut items = candidates.to_vec();
        keep_blamed(&mut items, &blamed);
        let core = Core::shrink(items, Deletion::Singly, |trial| {
            let outcome = self.solve(&[fixed, &trial.rest()].concat(), Some(budget::CORE_CONFLICTS));
            Ok(unless_impatient(outcome)?.map_or(Need::GaveUp, |outcome| trial.after(outcome)))
        })?;
        Ok(Some(core))
    }

    pub(super) fn assuming(&self, in_guess: InGuess, literals: &[Ref]) -> Vec<Lit> {
        let literals = literals.iter().filter_map(|&literal| literal_of(literal, &self.atoms, self.program));
        assume(&self.members, in_guess).into_iter().chain(literals).collect()
    }

    /// The instances of its constraints.
    pub fn constraints(&self) -> Vec<InstanceId> {
        self.constraints.values().copied().collect()
    }

    /// Whether the reduct has an answer set with some literals, once the constraints are lifted.
    pub fn allows_unconstrained(&mut self, in_guess: InGuess, literals: &[Ref]) -> Result<bool> {
        let fixed = self.assuming(in_guess, literals);
        Ok(matches!(self.solve(&fixed, None)?, Outcome::Model(_)))
    }

    /// As few constraints as leave the reduct no answer set with some literals. `None` if it has one.
    pub fn excluding(&mut self, in_guess: InGuess, literals: &[Ref]) -> Result<Option<Vec<InstanceId>>> {
        let fixed = self.assuming(in_guess, literals);
        let switches: Vec<Lit> = self.constraints.keys().copied().collect();
        Ok(self.core(&fixed, &switches)?.map(|core| core.items.iter().map(|switch| self.constraints[switch]).collect()))
    }

    /// For each rule whose constraints alone leave the reduct no answer set, as few instances as do.
    pub fn violated(&mut self, in_guess: InGuess) -> Result<Vec<Vec<InstanceId>>> {
        let assumed = assume(&self.members, in_guess);
        let mut violated = Vec::new();
        let mut by_rule: BTreeMap<RuleId, Vec<Lit>> = BTreeMap::new();
        for (&switch, &id) in &self.constraints {
            by_rule.entry(self.program.rule(id).source).or_default().push(switch);
        }
        for switches in by_rule.values() {
            let core = self.core(&assumed, switches)?;
            let core = core.filter(|core| !core.items.is_empty());
            violated.extend(core.map(|core| core.items.iter().map(|switch| self.constraints[switch]).collect()));
        }
        Ok(violated)
    }

    /// The members of Φ, once those that are not `kept` have followed the answer sets that there are without constraints.
    pub fn followed(&mut self, in_guess: InGuess, kept: &dyn Fn(Ref) -> bool) -> Result<FxHashSet<Ref>> {
        let mut phi: FxHashSet<Ref> =
            self.members.iter().map(|pair| pair.0).filter(|&member| in_guess(member)).collect();
        let (free, failures): (Vec<Ref>, Vec<Lit>) =
            self.members.iter().filter(|pair| !kept(pair.0)).map(|&(member, own)| (member, !own.holds)).unzip();
        for _ in 0..ROUNDS {
            let mut assumed = assume(&self.members, &|member| phi.contains(&member));
            assumed.extend(self.constraints.keys().map(|&switch| !switch));
            let cover = self.solver.cover(&assumed, &failures, 0)?;
            if cover.model.is_none() {
                break;
            }
            let mut has_changed = false;
            for (&member, fails) in free.iter().zip(cover.reached) {
                has_changed |= if fails { phi.insert(member) } else { phi.remove(&member) };
            }
            if !has_changed {
                break;
            }
        }
        Ok(phi)
    }
}
