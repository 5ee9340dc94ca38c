//! The constraints that keep an atom out of every answer set.

use rustc_hash::FxHashSet;

use super::argument::Reason;
use super::why::Arguer;
use crate::error::Result;
use crate::ground::{Atom, Effect, InstanceId, Ref, Status};
use crate::solve::Trial;
use crate::syntax::RuleId;

/// Constraints without which the reduct would have an answer set with the atom, as few as will do.
pub(super) fn forbidding(arguer: &Arguer, atom: Atom) -> Result<Vec<Reason>> {
    let (engine, program) = (arguer.engine, arguer.engine.program());
    let instances = engine.solved().instances_deciding(&[atom.into()]);
    let is_constraint = |id: InstanceId| program.rule(id).effect == Effect::Derive && program.rule(id).head.is_empty();
    let in_guess = |member| engine.solved().is_guessed(arguer.view, member);
    let without = |dropped: &[RuleId]| {
        let kept: Vec<_> = instances
            .iter()
            .copied()
            .filter(|&id| !is_constraint(id) || !dropped.contains(&program.rule(id).source))
            .collect();
        Trial::new(engine.solved(), &kept, arguer.context)?.answer_set_with(&in_guess, atom)
    };
    let mut dropped: Vec<RuleId> =
        instances.iter().filter(|&&id| is_constraint(id)).map(|&id| program.rule(id).source).collect();
    dropped.dedup();
    if dropped.is_empty() {
        return Ok(Vec::new());
    }
    let Some(mut model) = without(&dropped)? else { return Ok(Vec::new()) };
    for source in dropped.clone() {
        let fewer: Vec<RuleId> = dropped.iter().copied().filter(|&other| other != source).collect();
        if let Some(found) = without(&fewer)? {
            (dropped, model) = (fewer, found);
        }
    }
    let model: FxHashSet<Atom> = model.into_iter().collect();
    let mut leaf = |leaf: Ref| match leaf.as_atom() {
        Some(atom) => Some(model.contains(&atom) || program.status(atom) == Status::Certain),
        None => (program.formulas().is_known(leaf) && in_guess(leaf)).then_some(false),
    };
    let mut fires = |id: InstanceId| {
        program.rule(id).body.iter().all(|&part| program.formulas().evaluate(part, &mut leaf) != Some(false))
    };
    let violated = dropped.into_iter().filter_map(|source| {
        instances.iter().copied().find(|&id| is_constraint(id) && program.rule(id).source == source && fires(id))
    });
    let reason = |id: InstanceId| match program.rule(id).source {
        RuleId::BUILT_IN => {
            Reason::Contradictory { atom: arguer.text(program.rule(id).body[0]).trim_start_matches('-').to_owned() }
        }
        _ => Reason::Forbidden(arguer.application(id)),
    };
    Ok(violated.map(reason).collect())
}
