//! The world views of one theory, found as they are needed. Components of one shape share them.

use std::sync::{Arc, Mutex, OnceLock};

use super::defaults::unjustified;
use super::layers::{Prepared, prepare};
use super::reduct::Reduct;
use super::search::{Found, Search};
use super::simplify::assuming;
use super::theory::Theory;
use super::translate::translate;
use super::{Context, Guess};
use crate::error::{Error, Result};
use crate::settings::Selection;
use crate::watch::{Watch, lock};

/// Up to this size, a theory's world views are counted as a matter of course.
const SMALL: usize = 1_000;
/// How many that count goes up to.
const COUNTED: usize = 16;

pub(super) struct Solution {
    pub theory: Theory,
    /// `None` inside if the theory has no candidate.
    prepared: OnceLock<Option<Prepared>>,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    views: indexmap::IndexMap<Guess, Arc<View>, rustc_hash::FxBuildHasher>,
    complete: bool,
    /// How many world views have been looked for with bounded effort.
    attempted: usize,
}

/// A world view of a theory.
pub(super) struct View {
    pub guess: Guess,
    reduct: OnceLock<Reduct>,
}

/// How many world views to find.
#[derive(Clone, Copy)]
pub(super) struct Demand {
    /// These, whatever it takes.
    pub needed: usize,
    /// These, if that is easy.
    pub welcome: usize,
}

impl Solution {
    pub fn new(theory: Theory) -> Self {
        Self { theory, prepared: OnceLock::new(), state: Mutex::default() }
    }

    /// The world views found, and whether those are all.
    pub fn count(&self) -> (usize, bool) {
        let state = lock(&self.state);
        (state.views.len(), state.complete)
    }

    fn welcome(&self, demand: Demand) -> usize {
        demand.welcome.max(if self.theory.size() <= SMALL { COUNTED } else { 0 })
    }

    pub fn meets(&self, demand: Demand) -> bool {
        let state = lock(&self.state);
        state.complete
            || (state.views.len() >= demand.needed && state.attempted.max(state.views.len()) >= self.welcome(demand))
    }

    pub fn prepared(&self) -> Option<&Prepared> {
        self.prepared.get()?.as_ref()
    }

    pub fn is_justified(&self, guess: &Guess, watch: &Watch) -> Result<bool> {
        Ok(unjustified(&self.theory, guess, watch)?.is_none())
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
        (state.complete, state.attempted) = (complete, state.attempted.max(self.welcome(demand)));
        Ok(())
    }

    /// Searches on from the world views found so far, and tells whether none is left.
    fn search(&self, prepared: &Prepared, demand: Demand, context: &Context) -> Result<bool> {
        let (members, selection) = (&prepared.task.members, self.theory.logic.semantics.selection());
        let justified = |guess: &Guess| self.is_justified(guess, &context.watch);
        // With nothing to guess and nothing that could remove an answer set, no solver is needed.
        if members.iter().all(|member| member.is_settled()) && prepared.analysis.is_harmless() {
            let guess = members.iter().map(|member| member.known.is_positive()).collect();
            if selection != Selection::Justified || justified(&guess)? {
                self.record(guess);
            }
            return Ok(true);
        }
        let mut search = Search::new(prepared, members.len(), self.theory.logic.semantics, &justified, None, context)?;
        lock(&self.state).views.keys().try_for_each(|guess| search.exclude(guess))?;
        while self.count().0 < self.welcome(demand).max(demand.needed) {
            if self.count().0 >= demand.needed {
                search.bound_effort();
            }
            match search.next()? {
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
        entry.or_insert_with_key(|guess| Arc::new(View { guess: guess.clone(), reduct: OnceLock::new() }));
        index
    }

    pub fn view(&self, index: usize) -> Arc<View> {
        lock(&self.state).views[index].clone()
    }

    pub fn reduct<'a>(&self, view: &'a View, watch: &Watch) -> Result<&'a Reduct> {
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
