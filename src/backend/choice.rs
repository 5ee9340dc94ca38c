//! The questions that the engine asks of one program, and the choice of the solver that answers them.

use super::ceiling::{Bound, Ceiling};
use super::completion::Completion;
use super::core::{Core, Deletion, Need};
use super::sat::Sat;
use crate::clingo::{Clasp, Current};
use crate::common::budget;
use crate::common::context::Context;
use crate::common::error::Result;
use crate::common::technique::Technique;
use crate::common::threads::Threads;
use crate::common::watch::Watch;
use crate::plain::{Charge, Cost, Cover, Lit, Model, Outcome, Program};

/// How often wishes that conflict are given up, in the search for a near answer set.
const RELAXATIONS: usize = 16;

enum Backend {
    Clasp(Clasp),
    Sat(Box<Sat>),
}

pub(crate) struct Solver(Backend);

/// The clauses of a program, if it is to go to the SAT solver.
fn completion(program: &Program, context: &Context) -> Result<Option<Completion>> {
    if !context.uses(Technique::Clauses) {
        return Ok(None);
    }
    Ok(Completion::of(program, &context.watch)?.inspect(|_| Technique::Clauses.ran()))
}

impl Solver {
    /// A solver for [`Self::solve`] and [`Self::cover`].
    pub fn new(program: &Program, context: &Context) -> Result<Self> {
        Ok(Self(match completion(program, context)? {
            Some(completion) => Backend::Sat(Box::new(Sat::new(completion, context)?)),
            None => Backend::Clasp(Clasp::new(program, &context.watch)?),
        }))
    }

    /// A solver that also takes [`Self::add`]. It tries the `leanings` first until [`Self::try_harder`].
    pub fn extensible(program: &Program, leanings: &[Lit], context: &Context) -> Result<Self> {
        Ok(Self(match completion(program, context)? {
            Some(completion) => {
                let mut sat = Sat::new(completion, context)?;
                sat.prefer(leanings.chunks(1));
                Backend::Sat(Box::new(sat))
            }
            None => Backend::Clasp(Clasp::extensible(program, leanings, &context.watch)?),
        }))
    }

    /// The one way to go through answer sets: `visit` sees one for each set of `visible` atoms that any has, for as
    /// long as it asks for more. Tells whether it has seen all. Its `notes` are kept even if the work is stopped.
    pub fn list<N: Default + Send + 'static>(
        program: &Program,
        visible: &[Lit],
        watch: &Watch,
        notes: &mut N,
        visit: impl FnMut(&mut N, &Current, &Watch) -> Result<bool> + Send + 'static,
    ) -> Result<bool> {
        Clasp::list(program, visible, watch, notes, visit)
    }

    /// The first `most` answer sets of [`Self::list`], and whether those are all.
    pub fn first(program: &Program, visible: &[Lit], most: usize, context: &Context) -> Result<(Vec<Model>, bool)> {
        let atoms = program.atoms() as u64;
        let mut models = Vec::new();
        let are_all = Self::list(program, visible, &context.watch, &mut models, move |models, model, watch| {
            let is_wanted = models.len() < most;
            if is_wanted {
                models.push(model.read());
            }
            watch.spend(atoms).map(|()| is_wanted)
        })?;
        Ok((models, are_all))
    }

    /// A cheapest answer set. On the way, each that is cheaper than those before it goes to `improved`.
    pub fn cheapest(
        program: &Program,
        charges: &[Charge],
        context: &Context,
        improved: &mut dyn FnMut(&Model, Cost),
    ) -> Result<Option<Model>> {
        Clasp::minimize(program, charges, context, improved)
    }

    /// The same, and it adds constraints to the program that leave it just its cheapest answer sets.
    pub fn keep_cheapest(
        program: &mut Program,
        charges: &[Charge],
        context: &Context,
        improved: &mut dyn FnMut(&Model, Cost),
    ) -> Result<Option<Model>> {
        let cheapest = Self::cheapest(program, charges, context, improved)?;
        if let Some(model) = &cheapest {
            let least = Cost::of(charges, |literal| model.holds(literal));
            Ceiling::new(charges, Bound::Optimum, least).impose(Lit::TRUE, program);
        }
        Ok(cheapest)
    }

    /// Advises which clauses to make true first.
    pub fn prefer<'a>(&mut self, clauses: impl IntoIterator<Item = &'a [Lit]>) {
        if let Backend::Sat(sat) = &mut self.0 {
            sat.prefer(clauses);
        }
    }

    /// After how many decisions the last model had a value for a literal, as far as the solver tells.
    pub fn depth(&self, literal: Lit) -> usize {
        match &self.0 {
            Backend::Clasp(_) => 0,
            Backend::Sat(sat) => sat.depth(literal),
        }
    }

    /// Switches to settings for hard problems, which vary by the `round`.
    pub fn try_harder(&mut self, round: usize, threads: &Threads) -> Result<()> {
        match &mut self.0 {
            Backend::Clasp(clasp) => clasp.try_harder(round, threads),
            Backend::Sat(sat) => {
                sat.prefer([]);
                Ok(())
            }
        }
    }

    /// Adds rules as classical implications. Their atoms beyond the program's cannot be assumed,
    /// and models do not show them.
    pub fn add(&mut self, implications: Program) -> Result<()> {
        match &mut self.0 {
            Backend::Clasp(clasp) => clasp.add(implications),
            Backend::Sat(sat) => sat.add(&implications),
        }
    }

    /// Looks for one answer set, within `conflicts` if given.
    pub fn solve(&mut self, assumptions: &[Lit], conflicts: Option<u64>) -> Result<Outcome> {
        match (open_assumptions(assumptions), &mut self.0) {
            (None, _) => Ok(Outcome::Refuted(vec![Lit::FALSE])),
            (Some(open), Backend::Clasp(clasp)) => clasp.solve(&open, conflicts),
            (Some(open), Backend::Sat(sat)) => sat.solve(&open, conflicts),
        }
    }

    /// One answer set, if there is any.
    pub fn find(&mut self, assumptions: &[Lit]) -> Result<Option<Model>> {
        Ok(match self.solve(assumptions, None)? {
            Outcome::Model(model) => Some(model),
            Outcome::Refuted(_) | Outcome::Unknown => None,
        })
    }

    /// An answer set under some `assumptions` in which a minimal set of the `literals` holds.
    pub fn find_least(&mut self, assumptions: &[Lit], literals: &[Lit]) -> Result<Option<Model>> {
        let Some(mut least) = self.find(assumptions)? else { return Ok(None) };
        for &literal in literals {
            if least.holds(literal) {
                let absent =
                    literals.iter().filter(|&&other| other == literal || !least.holds(other)).map(|&other| !other);
                least = self.find(&absent.chain(assumptions.iter().copied()).collect::<Vec<_>>())?.unwrap_or(least);
            }
        }
        Ok(Some(least))
    }

    /// Whether it blames all assumptions up to the conflict, as clingo's solver does. The cores of the SAT solver are small as they come.
    pub fn blames_in_order(&self) -> bool {
        matches!(self.0, Backend::Clasp(_))
    }

    /// A part of a `core` that leaves no answer set either, beside a `fixed` literal.
    pub fn tightened(&mut self, fixed: Lit, core: Vec<Lit>) -> Result<Vec<Lit>> {
        if !self.blames_in_order() {
            return Ok(core);
        }
        let core = Core::shrink(core, Deletion::Singly, |trial| {
            if trial.needed() >= budget::LARGEST_TIGHT_CORE {
                return Ok(Need::GaveUp);
            }
            let assumptions = [&[fixed], &trial.rest()[..]].concat();
            Ok(trial.after(self.solve(&assumptions, Some(budget::DIFFERENCE_CONFLICTS))?))
        })?;
        Ok(core.items)
    }

    /// An answer set that meets the `assumptions`, and few less than all of some `wishes`. `None` if there is none, or that is hard.
    pub fn find_near(&mut self, assumptions: &[Lit], wishes: &[Lit]) -> Result<Option<Model>> {
        let mut kept = Vec::new();
        match &mut self.0 {
            Backend::Sat(sat) => sat.prefer(wishes.chunks(1)),
            Backend::Clasp(_) => kept.extend(wishes),
        }
        for _ in 0..RELAXATIONS {
            match self.solve(&[assumptions, &kept].concat(), Some(budget::SPARE_CONFLICTS))? {
                Outcome::Model(model) => return Ok(Some(model)),
                Outcome::Refuted(core) if core.iter().any(|literal| kept.contains(literal)) => {
                    kept.retain(|wish| !core.contains(wish))
                }
                Outcome::Refuted(_) | Outcome::Unknown => break,
            }
        }
        Ok(None)
    }

    /// Finds which `targets` hold in some answer set, without listing the answer sets: each
    /// next one must reach a new target. Stops as soon as one of the first `decisive` is reached.
    pub fn cover(&mut self, assumptions: &[Lit], targets: &[Lit], decisive: usize) -> Result<Cover> {
        let (cover, outcome) = self.cover_so_far(assumptions, targets, decisive);
        outcome.map(|()| cover)
    }

    /// Like [`Self::cover`], with the targets that were reached even if the work is stopped.
    pub fn cover_so_far(&mut self, assumptions: &[Lit], targets: &[Lit], decisive: usize) -> (Cover, Result<()>) {
        let mut cover = Cover { reached: vec![false; targets.len()], model: None };
        let outcome = match (open_assumptions(assumptions), &mut self.0) {
            (None, _) => Ok(()),
            (Some(open), Backend::Clasp(clasp)) => clasp.cover(&open, targets, decisive, &mut cover),
            (Some(open), Backend::Sat(sat)) => sat.cover(&open, targets, decisive, &mut cover),
        };
        (cover, outcome)
    }
}

/// The assumptions that are not constant, or `None` if one is false.
fn open_assumptions(assumptions: &[Lit]) -> Option<Vec<Lit>> {
    let open = assumptions.iter().copied().filter(|&literal| literal != Lit::TRUE);
    (!assumptions.contains(&Lit::FALSE)).then(|| open.collect())
}
