//! Asks for ever cheaper world views, until there is none.

use super::decided::{cheapest_candidate, is_decided};
use super::guesses::{Objection, Search};
use super::prepare::Prepared;
use crate::backend::{Bound, Ceiling};
use crate::common::context::Context;
use crate::common::error::Result;
use crate::common::found::Found;
use crate::common::semantics::{Selection, Semantics};
use crate::common::technique::Technique;
use crate::plain::Cost;
use crate::solve::guess::Guess;

/// Gives `offer` world views that cost less than `best`, the last of which is a cheapest.
pub(crate) fn cheapen(
    prepared: &Prepared,
    semantics: Semantics,
    objection: Objection,
    best: Option<Cost>,
    offer: &dyn Fn(Guess, Cost),
    context: &Context,
) -> Result<()> {
    let is_plain = context.uses(Technique::Fixed) && is_decided(prepared);
    if is_plain && prepared.selection(semantics) == Selection::Every {
        return cheapest_candidate(prepared, context, offer).map(drop);
    }
    let search = Search::new(prepared, semantics, objection, context)?;
    let mut descent = Descent { prepared, search, offer, best: None };
    best.map(|cost| descent.bound(cost)).transpose()?;
    if is_plain && descent.by_cheapest_candidate(context)? {
        return Ok(());
    }
    while descent.step(Search::any)? {}
    Ok(())
}

struct Descent<'a> {
    prepared: &'a Prepared,
    search: Search<'a>,
    offer: &'a dyn Fn(Guess, Cost),
    best: Option<Cost>,
}

impl<'a> Descent<'a> {
    fn bound(&mut self, cost: Cost) -> Result<()> {
        self.best = Some(cost.clone());
        self.search.bound(Ceiling::new(&self.prepared.task.charges, Bound::Below, cost))
    }

    /// Takes the world view that `find` gives, and tells whether there may be a cheaper one.
    fn step(&mut self, find: impl FnOnce(&mut Search<'a>) -> Result<Found<Guess>>) -> Result<bool> {
        match find(&mut self.search)? {
            Found::One(guess) => {
                (self.offer)(guess, self.search.cost());
                self.bound(self.search.cost()).map(|()| true)
            }
            Found::GaveUp => Ok(true),
            Found::Nothing => Ok(false),
        }
    }

    /// No world view costs less than the cheapest candidate, which often is one. Tells whether that ends the descent.
    fn by_cheapest_candidate(&mut self, context: &Context) -> Result<bool> {
        // Where the semantics leaves few candidates, the search is quicker.
        if !self.step(Search::any)? || !self.step(Search::probe)? {
            return Ok(true);
        }
        let Some((guess, least)) = cheapest_candidate(self.prepared, context, &|_, _| ())? else { return Ok(true) };
        let literals = self.prepared.task.assume(&guess);
        self.step(|search| search.next_within(&literals))?;
        Ok(self.best.as_ref().is_some_and(|best| !least.is_below(best)))
    }
}
