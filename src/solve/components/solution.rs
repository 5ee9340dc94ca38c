//! The world views of one theory, found as they are needed. Components of one shape share them.

use std::sync::{Arc, Mutex, OnceLock};

use num_bigint::BigUint;

use super::cubes::Cubes;
use super::reduct::Reduct;
use crate::backend::Solver;
use crate::backend::{Bound, Ceiling};
use crate::common::context::Context;
use crate::common::error::{Error, Result};
use crate::common::found::Found;
use crate::common::id::id;
use crate::common::semantics::Selection;
use crate::common::technique::Technique;
use crate::common::threads::lock;
use crate::ground::Status;
use crate::plain::{Cost, Lit, Program};
use crate::solve::guess::{Guess, MemberId};
use crate::solve::search::{
    Census, Effort, Prepared, Search, assuming, cheapen, decided, guess_atoms, list_decided, prepare, unfounded,
    unjustified,
};
use crate::solve::translate::{Role, Task, Theory, translate, with_rigid_atoms};

/// Up to this size, a theory's world views are counted as a matter of course.
const SMALL: usize = 1_000;
/// How many that count goes up to.
const COUNTED: usize = 16;

/// Where the guess decides the members, more world views than these are listed as answer sets.
const LISTED_BY_SEARCH: usize = 32;

id! {
    /// Tells the solutions of one cache apart. Components with the same id differ only in their names.
    ShapeId
}

pub(crate) struct Solution {
    pub id: ShapeId,
    pub theory: Theory,
    /// `None` inside if the theory has no candidate.
    prepared: OnceLock<Option<Prepared>>,
    state: Mutex<State>,
    /// The number of its world views, if they have been counted without listing. `None` inside if they cannot be.
    counted: OnceLock<Option<BigUint>>,
}

#[derive(Default)]
struct State {
    views: indexmap::IndexMap<Guess, Arc<PartView>, rustc_hash::FxBuildHasher>,
    complete: bool,
    /// How many world views have been looked for with bounded effort.
    attempted: usize,
    /// The cheapest world view so far, with its cost. Once there are `views`, they all have that cost.
    best: Option<(Arc<PartView>, Cost)>,
}

/// A world view of a theory.
pub(crate) struct PartView {
    pub guess: Guess,
    reduct: OnceLock<Box<Reduct>>,
}

impl PartView {
    fn new(guess: Guess, reduct: Option<Reduct>) -> Arc<Self> {
        Arc::new(Self { guess, reduct: reduct.map(Box::new).map_or_else(OnceLock::new, OnceLock::from) })
    }

    /// The status of an atom, if that has been found.
    pub fn established(&self, atom: usize) -> Option<Status> {
        self.reduct.get()?.established(atom)
    }
}

/// How many world views to find.
#[derive(Clone, Copy)]
pub(crate) struct Demand {
    /// These, whatever it takes.
    pub needed: usize,
    /// These, if that is easy.
    pub if_easy: usize,
}

impl Solution {
    pub fn new(id: ShapeId, theory: Theory) -> Self {
        Self { id, theory, prepared: OnceLock::new(), state: Mutex::default(), counted: OnceLock::new() }
    }

    /// How many world views have been found.
    pub fn found(&self) -> usize {
        lock(&self.state).views.len()
    }

    /// Whether all its world views have been found.
    pub fn is_complete(&self) -> bool {
        lock(&self.state).complete
    }

    pub fn has_no_world_view(&self) -> bool {
        let state = lock(&self.state);
        state.complete && state.views.is_empty()
    }

    fn wanted(&self, demand: Demand) -> usize {
        demand.if_easy.max(if self.theory.size() <= SMALL { COUNTED } else { 0 })
    }

    pub fn meets(&self, demand: Demand) -> bool {
        let state = lock(&self.state);
        state.complete
            || (state.views.len() >= demand.needed && state.attempted.max(state.views.len()) >= self.wanted(demand))
    }

    pub fn prepared(&self) -> Option<&Prepared> {
        self.prepared.get()?.as_ref()
    }

    /// The cost of its world views; until there are any, the least that has been found.
    pub fn cost(&self) -> Option<Cost> {
        if self.theory.tuples.is_empty() {
            Some(Cost::default())
        } else {
            Some(lock(&self.state).best.as_ref()?.1.clone())
        }
    }

    /// Whether it has a world view that may not be among the cheapest, and no other.
    pub fn is_unproven(&self) -> bool {
        let state = lock(&self.state);
        state.views.is_empty() && state.best.is_some()
    }

    /// If a candidate is unjustified or unfounded: members on which every guess that agrees is so too.
    pub fn objection(&self, guess: &Guess, context: &Context) -> Result<Option<Vec<MemberId>>> {
        Ok(match self.theory.logic.semantics.selection() {
            Selection::Justified => unjustified(&self.theory, guess, context)?.map(|_| guess.members().collect()),
            Selection::Founded => unfounded(&self.theory, guess, context)?.map(|found| found.grounds),
            Selection::Every | Selection::Maximal => None,
        })
    }

    /// Meets a demand. It calls `improved` whenever the least cost so far has fallen.
    pub fn extend(&self, demand: Demand, context: &Context, improved: &dyn Fn()) -> Result<()> {
        let Theory { atoms, members, .. } = &self.theory;
        let _span = tracing::info_span!("component", shape = self.id.index(), atoms, members = members.len()).entered();
        let guesses = context.watch.guesses();
        if self.prepared.get().is_none() {
            let simpler = if context.uses(Technique::Rigid) { with_rigid_atoms(&self.theory) } else { None };
            let theory = simpler.as_ref().inspect(|_| Technique::Rigid.ran()).unwrap_or(&self.theory);
            let mut task = translate(theory, &context.watch)?;
            if theory.logic.semantics.selection() != Selection::Maximal || !theory.roles.contains(&Role::Own) {
                task.enforce_requirements();
            }
            let prepared = prepare(task, context)?;
            self.prepared.get_or_init(|| prepared);
        }
        let complete = match self.prepared() {
            None => true,
            Some(prepared) if self.settle(prepared, context, improved)? => true,
            Some(prepared) if !self.optimise(prepared, context, improved)? => true,
            Some(prepared) => self.search(prepared, demand, context)?,
        };
        let mut state = lock(&self.state);
        tracing::info!(views = state.views.len(), complete, guesses = context.watch.guesses() - guesses);
        state.complete = complete;
        state.attempted = state.attempted.max(self.wanted(demand));
        Ok(())
    }

    /// Finds the one world view, or that there is none, if nothing is left to guess. Tells whether it has.
    fn settle(
        &self,
        Prepared { task, analysis, .. }: &Prepared,
        context: &Context,
        improved: &dyn Fn(),
    ) -> Result<bool> {
        let is_settled = task.members.iter().all(|member| member.is_settled())
            && task.required.iter().all(|&literal| literal == Lit::TRUE);
        if !is_settled || (task.charges.is_empty() && !analysis.is_harmless()) {
            return Ok(false);
        }
        let guess = Guess::from_known(task.members.iter().map(|member| member.known.is_positive()));
        if self.objection(&guess, context)?.is_some() {
            return Ok(true);
        }
        if task.charges.is_empty() {
            self.record(guess);
            return Ok(true);
        }
        let mut program = task.program.clone();
        let atoms = self.theory.named_atoms();
        let cheapest = Solver::keep_cheapest(&mut program, &task.charges, context, &mut |model, cost| {
            let alone = task.relabel(Program::default(), |literal| Lit::constant(model.holds(literal)));
            self.offer(PartView::new(guess.clone(), Some(Reduct::new(alone, atoms))), cost);
            improved();
        })?;
        if let Some(model) = cheapest {
            let reduct = Reduct::new(task.relabel(program, |literal| literal), atoms).with_witness(Some(&model));
            lock(&self.state).views.insert(guess.clone(), PartView::new(guess, Some(reduct)));
        }
        Ok(true)
    }

    fn offer(&self, view: Arc<PartView>, cost: Cost) {
        let best = &mut lock(&self.state).best;
        if best.as_ref().is_none_or(|(_, least)| cost.is_below(least)) {
            *best = Some((view, cost));
        }
    }

    /// Asks for ever cheaper world views, and keeps the last. Tells whether there may be any.
    fn optimise(&self, prepared: &Prepared, context: &Context, improved: &dyn Fn()) -> Result<bool> {
        if prepared.task.charges.is_empty() || self.found() > 0 {
            return Ok(true);
        }
        let objection = |guess: &Guess| self.objection(guess, context);
        let offer = |guess, cost| {
            self.offer(PartView::new(guess, None), cost);
            improved();
        };
        cheapen(prepared, self.theory.logic.semantics, &objection, self.cost(), &offer, context)?;
        let State { views, best, .. } = &mut *lock(&self.state);
        views.extend(best.iter().map(|(view, _)| (view.guess.clone(), view.clone())));
        Ok(best.is_some())
    }

    /// If its world views are the answer sets of a plain program, told apart by the guess: that. It needs one world view.
    pub fn decided(&self, context: &Context) -> Option<Task> {
        let prepared = self.prepared()?;
        let keeps_all = prepared.selection(self.theory.logic.semantics) == Selection::Every;
        if keeps_all && context.uses(Technique::Counting) { decided(prepared, &self.cost()?) } else { None }
    }

    /// The number of its world views, if that is known.
    pub fn size(&self) -> Option<BigUint> {
        if self.is_complete() { Some(self.found().into()) } else { self.counted.get().cloned().flatten() }
    }

    /// Counts its world views without listing them, if it can. It needs one world view.
    pub fn count(&self, context: &Context) -> Result<()> {
        if !self.is_complete() && self.counted.get().is_none() {
            let count = |task: Task| Census::new(&task.program, &guess_atoms(&task)).count(&[], context);
            let counted = self.decided(context).map(count).transpose()?;
            self.counted.get_or_init(|| counted.filter(|counted| counted.is_exact).map(|counted| counted.total));
        }
        Ok(())
    }

    /// Searches on from the world views found so far, and tells whether none is left.
    fn search(&self, prepared: &Prepared, demand: Demand, context: &Context) -> Result<bool> {
        let wanted = self.wanted(demand).max(demand.needed);
        // A stratified theory has one candidate at most.
        let is_exhausted = || self.found() > 0 && prepared.has_one_guess();
        if self.found() >= wanted || is_exhausted() {
            return Ok(is_exhausted());
        }
        if demand.needed > LISTED_BY_SEARCH
            && let Some(task) = self.decided(context)
        {
            return list_decided(&task, wanted, context, |guess| _ = self.record(guess));
        }
        let objection = |guess: &Guess| self.objection(guess, context);
        let mut cubes = Cubes::over(lock(&self.state).views.keys().cloned().collect());
        while let Some(mut cube) = cubes.take() {
            let mut search = Search::new(prepared, self.theory.logic.semantics, &objection, context)?;
            search.bound(Ceiling::new(&prepared.task.charges, Bound::Optimum, self.cost().unwrap_or_default()))?;
            for guess in &cube.found {
                search.exclude(guess)?;
            }
            loop {
                if self.found() >= wanted || is_exhausted() {
                    return Ok(is_exhausted());
                }
                if cube.is_full() {
                    cubes.split(cube, &search.guessed());
                    break;
                }
                if self.found() >= demand.needed {
                    search.effort.get_or_insert(Effort::BOUNDED);
                }
                match if self.found() == 0 {
                    search.any()?
                } else {
                    search.next_within(&cube.literals(&prepared.task))?
                } {
                    Found::One(guess) => {
                        self.record(guess.clone());
                        cube.add(guess);
                    }
                    Found::Nothing => break,
                    Found::GaveUp => return Ok(false),
                }
            }
        }
        Ok(true)
    }

    /// Notes a world view, and returns its number.
    pub fn record(&self, guess: Guess) -> usize {
        let mut state = lock(&self.state);
        let entry = state.views.entry(guess);
        let index = entry.index();
        entry.or_insert_with_key(|guess| PartView::new(guess.clone(), None));
        index
    }

    /// A world view by its number. While the cheapest are not proven, it is the best so far.
    pub fn view(&self, index: usize) -> Arc<PartView> {
        let state = lock(&self.state);
        match &state.best {
            Some((best, _)) if state.views.is_empty() => best.clone(),
            _ => state.views[index].clone(),
        }
    }

    pub fn reduct<'a>(&self, view: &'a PartView, context: &Context) -> Result<&'a Reduct> {
        if let Some(reduct) = view.reduct.get() {
            return Ok(reduct);
        }
        let task = self
            .prepared()
            .map(|prepared| assuming(&prepared.task, &prepared.task.assume(&view.guess), &context.watch))
            .transpose()?;
        let mut task = task
            .flatten()
            .ok_or_else(|| Error::internal("the solver contradicts itself: a world view has no answer set"))?;
        let cheapest = task.keep_cheapest(context)?;
        let varying = self.prepared().map_or(&[][..], |prepared| &prepared.varying);
        Ok(view.reduct.get_or_init(|| {
            Box::new(Reduct::new(task, self.theory.named_atoms()).with_witness(cheapest.as_ref()).with_varying(varying))
        }))
    }
}
