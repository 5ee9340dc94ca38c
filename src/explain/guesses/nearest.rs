//! Where there is no world view: the guess that comes nearest to one.

use super::clash::Clash;
use super::judgement::{FEW_MEMBERS, Judge, Outcome, members_named};
use super::workbench::Workbench;
use crate::common::context::Context;
use crate::common::error::Result;
use crate::ground::Ref;
use crate::solve::Engine;

/// Of few guesses, one that fails at the latest step. Of many: one that misses by a single constraint, else a
/// candidate, else what the answer sets make of the guess that nothing is known.
pub(crate) fn nearest_guess(engine: &mut Engine, context: &Context) -> Result<Vec<Ref>> {
    let members = engine.told_members(context)?;
    if members.len() > FEW_MEMBERS
        && let Some(miss) = Clash::find(Workbench::new(engine, context))?.near_miss
    {
        return members_named(engine, &miss.guess, context);
    }
    let instances = engine.program().sorted_instances(&context.watch)?;
    let mut judge = Judge::new(engine, &instances, &members, context)?;
    if members.len() <= FEW_MEMBERS {
        let furthest = judge.every_guess(&|_| false)?.into_iter().max_by_key(|each| steps_passed(&each.outcome));
        return members_named(engine, &furthest.map(|each| each.guess).unwrap_or_default(), context);
    }
    if let Some(phi) = judge.trial.candidate()? {
        return Ok(phi);
    }
    let known: Vec<Ref> = judge.trial.reduce(&|_| true)?.map(|tried| tried.disagreeing().collect()).unwrap_or_default();
    Ok(members.iter().copied().filter(|member| !known.contains(member)).collect())
}

fn steps_passed(outcome: &Outcome) -> usize {
    match outcome {
        Outcome::NoAnswerSet { .. } => 0,
        Outcome::Disagrees { .. } => 1,
        Outcome::NotMaximal { .. } | Outcome::Unjustified { .. } | Outcome::Unfounded { .. } => 2,
        Outcome::FailsRequirement { .. } => 3,
        Outcome::CostsMore(_) | Outcome::WorldView => 4,
    }
}
