//! Finds constraints such as `:- not K goal.` that make a formula known by dropping the answer sets that lack it.

use std::sync::Arc;
use std::time::Duration;

use crate::context::Context;
use crate::error::Result;
use crate::ground::{GroundProgram, InstanceId, Ref};
use crate::solve::{Engine, Reducts, WorldView};
use crate::syntax::{Entry, Formula, Statement};

/// How long that is looked into, and in how many instances of one constraint.
const PATIENCE: Duration = Duration::from_secs(1);
const INSTANCES: usize = 3;

/// Those of some statements that do so in the first world view, each with that formula.
pub(crate) fn pruning_constraints<'a>(
    engine: &Engine,
    entries: impl Iterator<Item = &'a Arc<Entry>>,
    context: &Context,
) -> Vec<(Arc<Entry>, String)> {
    if !engine.logic().semantics.keeps_formula(true) {
        return Vec::new();
    }
    let entries: Vec<Arc<Entry>> = entries.filter(|entry| is_modal_constraint(entry)).cloned().collect();
    if entries.is_empty() {
        return Vec::new();
    }
    let (brief, program) = (context.within(Some(PATIENCE)), engine.program());
    let pruning = |entry: Arc<Entry>| {
        let mut demands =
            program.instances_of(entry.id).filter_map(|id| Some((id, demanded(program, id)?))).take(INSTANCES);
        let (_, known) = demands.find(|&(id, known)| prunes(engine, id, known, &brief).unwrap_or(false))?;
        let text = program.text(known);
        Some((entry, if known.as_literal().is_some() { text } else { format!("({text})") }))
    };
    entries.into_iter().filter_map(pruning).collect()
}

/// The F of an instance that comes to `:- not F.`
fn demanded(program: &GroundProgram, id: InstanceId) -> Option<Ref> {
    let rule = program.rule(id);
    let mut open = rule.body.iter().filter(|&&part| program.settled(part) != Some(true));
    let known = open.next().filter(|_| open.next().is_none() && rule.is_constraint())?.complement();
    let formulas = program.formulas();
    (formulas.is_known(known) && program.settled(known).is_none()).then(|| formulas.operand(known))
}

fn prunes(engine: &Engine, id: InstanceId, known: Ref, context: &Context) -> Result<bool> {
    let (solved, view) = (engine.solved(), WorldView::default());
    let mut instances = solved.surroundings(&[known]);
    instances.retain(|&other| other != id);
    Reducts::can_refute(solved, &instances, known, &|member| solved.is_guessed(&view, member), context)
}

fn is_modal_constraint(entry: &Entry) -> bool {
    matches!(&entry.statement, Statement::Rule(rule) if rule.head.is_empty() && rule.body.iter().any(Formula::has_modal))
}
