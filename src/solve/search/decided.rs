//! Tasks in which the guess alone decides the members. Their candidates are the answer sets of one plain program,
//! which are counted and listed without a test.

use super::analysis::Analysis;
use super::prepare::Prepared;
use crate::backend::{Bound, Ceiling, Solver};
use crate::common::context::Context;
use crate::common::error::Result;
use crate::plain::{Cost, Lit};
use crate::solve::guess::Guess;
use crate::solve::translate::Task;

/// The task, with constraints that leave it the answer sets of the candidates that have the least `cost`.
/// `None` if some member or charge differs between the answer sets of one reduct.
pub(crate) fn decided(Prepared { task, analysis, .. }: &Prepared, cost: &Cost) -> Option<Task> {
    let holding = task.members.iter().map(|member| member.holds);
    if holding.chain(task.charges.iter().map(|charge| charge.literal)).any(|literal| analysis.traits(literal).open) {
        return None;
    }
    let mut task = task.clone();
    task.enforce_requirements();
    for member in &task.members {
        task.program.forbid(&[member.known, !member.holds]);
        task.program.forbid(&[!member.known, member.holds]);
    }
    Ceiling::new(&task.charges, Bound::Optimum, cost.clone()).impose(Lit::TRUE, &mut task.program);
    Some(task)
}

/// The atoms that tell the candidates of such a task apart.
pub(crate) fn guess_atoms(task: &Task) -> Vec<Lit> {
    let mut atoms: Vec<Lit> = task.members.iter().map(|member| Lit::of(member.known.atom())).collect();
    atoms.retain(|atom| atom.value().is_none());
    atoms.sort_unstable();
    atoms.dedup();
    atoms
}

/// Whether the guess alone decides each of some literals of such a task.
pub(crate) fn are_decided(task: &Task, literals: &[Lit], context: &Context) -> Result<bool> {
    let analysis = Analysis::new(&task.program, &context.watch)?;
    Ok(literals.iter().all(|&literal| !analysis.traits(literal).open))
}

/// Gives `take` up to `most` candidates of such a task, even if it is stopped. Tells whether those are all.
pub(crate) fn list_decided(task: &Task, most: usize, context: &Context, take: impl FnMut(Guess)) -> Result<bool> {
    let known: Vec<Lit> = task.members.iter().map(|member| member.known).collect();
    let mut found = Vec::new();
    let listed =
        Solver::list(&task.program, &guess_atoms(task), &context.watch, &mut found, move |found, model, watch| {
            watch.count_guess();
            let is_wanted = found.len() < most;
            if is_wanted {
                found.push(Guess::from_known(known.iter().map(|&literal| model.holds(literal))));
            }
            watch.spend(known.len() as u64).map(|()| is_wanted)
        });
    found.into_iter().for_each(take);
    listed
}
