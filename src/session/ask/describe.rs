//! World views by number, and as lists of names.

use std::collections::BTreeSet;

use crate::common::budget::Patience;
use crate::common::context::Context;
use crate::common::error::{Error, Result, unless_impatient};
use crate::common::words::counted;
use crate::session::options::{LISTED_ANSWER_SETS, Options};
use crate::session::reply::View;
use crate::solve::{AnswerSet, Consequences, Engine, Evaluator, Names, WorldView};

/// The world views that are given by their guesses once a limit has stopped a listing.
const SHOWN_AFTER_A_STOP: usize = 1_000;

pub(super) fn no_world_view() -> Error {
    Error::input("the knowledge base has no world view")
        .with_hint(":conflict says why, and :undo takes back the last change")
}

/// The world view with a number.
pub(super) fn numbered(engine: &mut Engine, number: usize, context: &Context) -> Result<WorldView> {
    if !engine.is_consistent(context)? {
        return Err(no_world_view());
    }
    if number == 0 {
        return Err(Error::input("world views are numbered from 1"));
    }
    engine.view_numbered(number, context)?.ok_or_else(|| {
        let count = engine.solved().count().value.unwrap_or_default() as usize;
        Error::input(format!(
            "there is no world view #{number}: the knowledge base has {}",
            counted(count, "world view")
        ))
    })
}

/// The first `most` answer sets, or all, sorted; and whether there is no further one.
pub(super) fn answer_set_names(
    engine: &mut Engine,
    view: &WorldView,
    most: Option<usize>,
    context: &Context,
) -> Result<(Vec<Names>, bool)> {
    if most == Some(0) {
        return Ok((Vec::new(), false));
    }
    let (sets, complete) = engine.evaluator(view, context).answer_sets(most)?;
    let names = |set| context.watch.check().and_then(|()| engine.answer_set_names(view, set, context));
    let mut answer_sets = sets.iter().map(names).collect::<Result<Vec<_>>>()?;
    answer_sets.sort_unstable();
    Ok((answer_sets, complete))
}

/// The same for answer sets that look different.
fn distinct_names(engine: &mut Engine, view: &WorldView, most: usize, context: &Context) -> Result<(Vec<Names>, bool)> {
    let (listings, solved) = engine.listings();
    let shown = listings.shown_atoms(solved.program, &context.watch)?;
    let (sets, complete) = engine.evaluator(view, context).distinct_answer_sets(&shown, most)?;
    let names = sets.iter().map(|set| engine.answer_set_names(view, set, context));
    Ok((Vec::from_iter(names.collect::<Result<BTreeSet<Names>>>()?), complete))
}

/// A world view with its guess and its cost, and nothing else yet.
fn outline(engine: &mut Engine, view: &WorldView, number: usize, context: &Context) -> Result<View> {
    let names = engine.guess_names(view, context)?;
    let (decision, guess) = engine.decision_and_phi(names);
    Ok(View {
        number,
        decision,
        guess,
        cost: engine.solved().cost(),
        consequences: None,
        answer_sets: Vec::new(),
        answer_sets_complete: false,
        are_distinct: false,
        wording: engine.wording.clone(),
    })
}

/// After a search for the cheapest world views was stopped: the best so far, with an answer set.
pub(super) fn best_so_far(engine: &mut Engine, context: &Context) -> Result<Option<View>> {
    let Some(view) = engine.best_so_far(context)? else { return Ok(None) };
    let answer_sets = Vec::from_iter(unless_impatient(engine.answer_set_names(&view, &AnswerSet::usual(), context))?);
    Ok(unless_impatient(outline(engine, &view, 1, context))?.map(|outline| View { answer_sets, ..outline }))
}

/// After a listing was stopped: the world views that were `told`, and then the guesses of others that were found,
/// as far as the patience goes.
pub(super) fn found_so_far(
    engine: &mut Engine,
    mut told: Vec<View>,
    most: Option<usize>,
    context: &Context,
) -> Result<Vec<View>> {
    let found = unless_impatient(engine.found_views(most.unwrap_or(usize::MAX).min(SHOWN_AFTER_A_STOP), context))?;
    for (view, number) in found.unwrap_or_default().iter().zip(1..).skip(told.len()) {
        let Some(outline) = unless_impatient(outline(engine, view, number, context))? else { break };
        told.push(outline);
    }
    Ok(told)
}

pub(super) fn consequences(
    engine: &mut Engine,
    view: &WorldView,
    patience: Patience,
    context: &Context,
) -> Result<Consequences> {
    let (listings, solved) = engine.listings();
    listings.consequences(Evaluator::new(solved, view, context), patience)
}

/// The guess of a world view, and an answer set unless none is wanted.
pub(super) fn ahead(engine: &mut Engine, view: &WorldView, options: &Options, context: &Context) -> Result<View> {
    let number = engine.number(view, context)?;
    let mut told = outline(engine, view, number, context)?;
    if options.answer_sets != Some(0) {
        told.answer_sets.push(engine.answer_set_names(view, &AnswerSet::usual(), context)?);
    }
    Ok(told)
}

/// A world view with what the options ask for, as far as their patience allows.
pub(super) fn describe(engine: &mut Engine, view: &WorldView, options: &Options, context: &Context) -> Result<View> {
    let number = engine.number(view, context)?;
    let mut told = outline(engine, view, number, context)?;
    if options.lists_consequences {
        told.consequences = Some(consequences(engine, view, options.listing_patience, context)?);
    }
    // Answer sets that the user has asked for by number are worth the wait.
    let is_default = options.answer_sets == Some(LISTED_ANSWER_SETS);
    let listing = context.within(if is_default { options.listing_patience } else { Patience::Endless });
    (told.answer_sets, told.answer_sets_complete) =
        unless_impatient(answer_set_names(engine, view, options.answer_sets, &listing))?.unwrap_or_default();
    if !options.for_machine
        && told.answer_sets.windows(2).any(|pair| pair[0] == pair[1])
        && let Some(most) = options.answer_sets
        && let Some(distinct) = unless_impatient(distinct_names(engine, view, most, &listing))?
    {
        (told.answer_sets, told.answer_sets_complete) = distinct;
        told.are_distinct = true;
    }
    Ok(told)
}
