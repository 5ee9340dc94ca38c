//! World views by number, and as lists of names.

use crate::error::{Error, Result};
use crate::session::reply::View;
use crate::solve::{Context, Engine, Evaluator, Names, WorldView};
use crate::words::counted;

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

pub(super) fn describe(
    engine: &mut Engine,
    view: &WorldView,
    answer_sets: Option<usize>,
    context: &Context,
) -> Result<View> {
    let (listings, solved) = engine.listings();
    let (known, possible) = listings.consequence_names(Evaluator::new(solved, view, context))?;
    let (answer_sets, answer_sets_complete) = answer_set_names(engine, view, answer_sets, context)?;
    Ok(View {
        number: engine.number(view, context)?,
        guess: engine.guess_names(view)?,
        known,
        possible,
        answer_sets,
        answer_sets_complete,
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
