//! Looks for world views that show many claims true or false. Each next one must show something new.

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashSet;

use super::guesses::Search;
use crate::common::error::Result;
use crate::common::found::Found;
use crate::plain::Lit;
use crate::solve::guess::{Guess, MemberId};
use crate::solve::translate::Task;

/// The world views that are looked for before symmetries are.
const PLAIN_ROUNDS: usize = 3;

/// A claim, with the truth that it is to have.
pub(crate) type Goal = (MemberId, bool);

/// What is established of a goal.
#[derive(Clone, Copy)]
pub(crate) enum Catch<'a> {
    /// This world view meets it.
    In(&'a Guess),
    /// The mirror image of a world view that was found meets it.
    Mirrored,
    Never,
}

/// Tells `note` of each goal as soon as it is settled.
///
/// The claims of `task` that are no goal, with either truth, must have that truth in some world view.
pub(crate) fn hunt(search: &mut Search, task: &Task, goals: &[Goal], note: &mut dyn FnMut(Goal, Catch)) -> Result<()> {
    let _span = tracing::info_span!("hunt", goals = goals.len()).entered();
    let mut open = goals.to_vec();
    let mut ordered = Lit::TRUE;
    let mut orbits = None;
    search.effort = Some(search.probing());
    for round in 1.. {
        if let Some(orbits) = &orbits {
            close(&mut open, task, orbits, note);
        }
        if open.is_empty() {
            break;
        }
        let found = search.next_showing(&open, ordered)?;
        match &found {
            Found::One(guess) => {
                let met = open.extract_if(.., |&mut (id, truth)| guess.is_known(id) == truth);
                for goal in met {
                    note(goal, Catch::In(guess));
                }
            }
            Found::Nothing => {
                for goal in open.drain(..) {
                    note(goal, Catch::Never);
                }
            }
            Found::GaveUp => {}
        }
        if orbits.is_none() && !open.is_empty() && (round == PLAIN_ROUNDS || matches!(found, Found::GaveUp)) {
            let swaps;
            (ordered, swaps) = search.break_symmetries()?;
            search.effort = None;
            let mut joined = UnionFind::new(task.program.atoms());
            for (atom, image) in swaps.iter().flatten() {
                joined.union(atom.atom(), image.atom());
            }
            orbits = Some(joined);
        }
    }
    Ok(())
}

/// Settles the goals that a symmetry maps to one that is met, so that symmetries keep the others among themselves.
fn close(open: &mut Vec<Goal>, task: &Task, orbits: &UnionFind<usize>, note: &mut dyn FnMut(Goal, Catch)) {
    let orbit = |(id, truth): Goal| (orbits.find(task.members[id].known.atom()), truth);
    let is_open: FxHashSet<Goal> = open.iter().copied().collect();
    let guessed = task.member_ids().filter(|&id| task.members[id].known.value().is_none());
    let goals = guessed.flat_map(|id| [(id, true), (id, false)]);
    let met: FxHashSet<_> = goals.filter(|goal| !is_open.contains(goal)).map(orbit).collect();
    for goal in open.extract_if(.., |goal| met.contains(&orbit(*goal))) {
        note(goal, Catch::Mirrored);
    }
}
