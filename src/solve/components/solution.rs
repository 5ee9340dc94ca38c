//! The world views of one theory, found as they are needed. Components of one shape share them.

use std::sync::{Arc, Mutex, OnceLock};

use super::reduct::Reduct;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::ground::Status;
use crate::settings::Selection;
use crate::solve::guess::Guess;
use crate::solve::search::{Effort, Found, Prepared, Roles, Search, assuming, prepare, unjustified};
use crate::solve::translate::{Theory, translate};
use crate::watch::{Watch, lock};

/// Up to this size, a theory's world views are counted as a matter of course.
const SMALL: usize = 1_000;
/// How many that count goes up to.
const COUNTED: usize = 16;

pub(crate) struct Solution {
    pub theory: Theory,
    /// `None` inside if the theory has no candidate.
    prepared: OnceLock<Option<Prepared>>,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    views: indexmap::IndexMap<Guess, Arc<PartView>, rustc_hash::FxBuildHasher>,
    complete: bool,
    /// How many world views have been looked for with bounded effort.
    attempted: usize,
}

/// A world view of a theory.
pub(crate) struct PartView {
    pub guess: Guess,
    reduct: OnceLock<Reduct>,
}

impl PartView {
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
    pub fn new(theory: Theory) -> Self {
        Self { theory, prepared: OnceLock::new(), state: Mutex::default() }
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

    pub fn is_justified(&self, guess: &Guess, context: &Context) -> Result<bool> {
        Ok(unjustified(&self.theory, guess, context)?.is_none())
    }

    pub fn extend(&self, demand: Demand, context: &Context) -> Result<()> {
        if self.prepared.get().is_none() {
            let prepared = prepare(translate(&self.theory, &context.watch)?, context)?;
            self.prepared.get_or_init(|| prepared);
        }
        let complete = match self.prepared() {
            None => true,
            Some(prepared) => self.search(prepared, demand, context)?,
        };
        let mut state = lock(&self.state);
        (state.complete, state.attempted) = (complete, state.attempted.max(self.wanted(demand)));
        Ok(())
    }

    /// Searches on from the world views found so far, and tells whether none is left.
    fn search(&self, prepared: &Prepared, demand: Demand, context: &Context) -> Result<bool> {
        let (members, selection) = (&prepared.task.members, self.theory.logic.semantics.selection());
        let justified = |guess: &Guess| self.is_justified(guess, context);
        // With nothing to guess and nothing that could remove an answer set, no solver is needed.
        if members.iter().all(|member| member.is_settled()) && prepared.analysis.is_harmless() {
            let guess = Guess::from_known(members.iter().map(|member| member.known.is_positive()));
            if selection != Selection::Justified || justified(&guess)? {
                self.record(guess);
            }
            return Ok(true);
        }
        let mut search = Search::new(
            prepared,
            Roles::without_query(&prepared.task),
            self.theory.logic.semantics,
            &justified,
            context,
        )?;
        lock(&self.state).views.keys().try_for_each(|guess| search.exclude(guess))?;
        while self.found() < self.wanted(demand).max(demand.needed) {
            if self.found() >= demand.needed {
                search.effort.get_or_insert(Effort::BOUNDED);
            }
            match if self.found() == 0 { search.first()? } else { search.next()? } {
                Found::One(guess) => drop(self.record(guess)),
                Found::Nothing => return Ok(true),
                Found::GaveUp => break,
            }
        }
        Ok(false)
    }

    /// Notes a world view, and returns its number.
    pub fn record(&self, guess: Guess) -> usize {
        let mut state = lock(&self.state);
        let entry = state.views.entry(guess);
        let index = entry.index();
        entry.or_insert_with_key(|guess| Arc::new(PartView { guess: guess.clone(), reduct: OnceLock::new() }));
        index
    }

    pub fn view(&self, index: usize) -> Arc<PartView> {
        lock(&self.state).views[index].clone()
    }

    pub fn reduct<'a>(&self, view: &'a PartView, watch: &Watch) -> Result<&'a Reduct> {
        if let Some(reduct) = view.reduct.get() {
            return Ok(reduct);
        }
        let task = self
            .prepared()
            .map(|prepared| assuming(&prepared.task, &prepared.task.assume(&view.guess), watch))
            .transpose()?;
        let task = task
            .flatten()
            .ok_or_else(|| Error::limit("the solver contradicts itself: a world view has no answer set"))?;
        Ok(view.reduct.get_or_init(|| Reduct::new(task, self.theory.atoms)))
    }
}
