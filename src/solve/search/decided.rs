//! Tasks in which the guess alone decides the members. Their candidates are the answer sets of one plain program,
//! which are counted and listed without a test.

use super::analysis::{Analysis, restrict};
use super::prepare::Prepared;
use crate::backend::{Bound, Ceiling, Solver};
use crate::common::context::Context;
use crate::common::error::Result;
use crate::common::technique::Technique;
use crate::plain::{Cost, Lit, Model, Rule};
use crate::solve::guess::Guess;
use crate::solve::translate::Task;

/// Whether no member and no charge differs between the answer sets of one reduct.
pub(super) fn is_decided(Prepared { task, analysis, .. }: &Prepared) -> bool {
    let holding = task.members.iter().map(|member| member.holds);
    holding.chain(task.charges.iter().map(|charge| charge.literal)).all(|literal| !analysis.traits(literal).open)
}

/// If that is so: the task, with constraints that leave it the answer sets of the candidates that have the least `cost`.
pub(crate) fn decided(prepared: &Prepared, cost: &Cost) -> Option<Task> {
    let task = is_decided(prepared).then_some(&prepared.task)?;
    let mut task = task.clone();
    task.enforce_requirements();
    for member in &task.members {
        task.program.forbid(&[member.known, !member.holds]);
        task.program.forbid(&[!member.known, member.holds]);
    }
    Ceiling::new(&task.charges, Bound::Optimum, cost.clone()).impose(Lit::TRUE, &mut task.program);
    Some(task)
}

/// The cheapest candidate of such a task that meets the requirements. `improved` hears of each on the way.
pub(super) fn cheapest_candidate(
    prepared: &Prepared,
    context: &Context,
    improved: &dyn Fn(Guess, Cost),
) -> Result<Option<(Guess, Cost)>> {
    Technique::Fixed.ran();
    let Some(task) = decided(prepared, &Cost::default()) else { return Ok(None) };
    let relevant = prepared.analysis.relevant(&prepared.task);
    let is_relevant = |rule: Rule| rule.head.iter().all(|atom| relevant[atom.atom()]);
    let mut program = restrict(&task.program, &context.watch, is_relevant)?;
    let guess = |model: &Model| Guess::from_known(task.members.iter().map(|member| model.holds(member.known)));
    let cheapest =
        Solver::keep_cheapest(&mut program, &task.charges, context, &mut |model, cost| improved(guess(model), cost))?;
    Ok(cheapest.map(|model| (guess(&model), Cost::of(&task.charges, |literal| model.holds(literal)))))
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
