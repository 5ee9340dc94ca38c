//! Finds constraints such as `:- not K goal.` that make a formula known by dropping the answer sets that lack it.

use std::sync::Arc;

use crate::common::budget;
use crate::common::context::Context;
use crate::common::error::{ErrorKind, Result};
use crate::ground::{GroundProgram, InstanceId, Ref};
use crate::solve::{Engine, Reducts, WorldView};
use crate::syntax::{Entry, Formula, Statement};

/// The instances of one constraint that are looked into.
const INSTANCES: usize = 3;

/// Those of some statements that do so in the first world view, each with that formula.
pub(crate) fn pruning_constraints<'a>(
    engine: &Engine,
    entries: impl Iterator<Item = &'a Arc<Entry>>,
    context: &Context,
) -> Result<Vec<(Arc<Entry>, String)>> {
    let entries: Vec<&Arc<Entry>> = entries.filter(|entry| is_modal_constraint(entry)).collect();
    let mut found = Vec::new();
    if entries.is_empty() || !engine.logic().semantics.keeps_formula(true) {
        return Ok(found);
    }
    let brief = context.within(budget::ADVICE);
    let program = engine.program();
    for entry in entries {
        let demands = program.instances_of(entry.id).filter_map(|id| Some((id, demanded(program, id)?)));
        for (id, known) in demands.take(INSTANCES) {
            match prunes(engine, id, known, &brief) {
                Ok(true) => {
                    let text = program.text(known);
                    found.push((entry.clone(), if known.as_literal().is_some() { text } else { format!("({text})") }));
                    break;
                }
                Err(error) if error.kind() == ErrorKind::Internal => return Err(error),
                // Advice is not worth the answer that it comes with.
                Ok(false) | Err(_) => {}
            }
        }
    }
    Ok(found)
}

/// The F of an instance that comes to `:- not F.`
fn demanded(program: &GroundProgram, id: InstanceId) -> Option<Ref> {
    let rule = program.rule(id);
    let mut open = rule.body.iter().filter(|&&part| program.settled(part) != Some(true));
    let (Some(only), None) = (open.next(), open.next()) else { return None };
    let known = only.complement();
    let formulas = program.formulas();
    (rule.is_constraint() && formulas.is_known(known) && program.settled(known).is_none())
        .then(|| formulas.operand(known))
}

fn prunes(engine: &Engine, id: InstanceId, known: Ref, context: &Context) -> Result<bool> {
    let solved = engine.solved();
    let view = WorldView::default();
    let mut instances = solved.surroundings(&[known], &context.watch)?;
    instances.retain(|&other| other != id);
    Reducts::can_refute(solved, &instances, known, &|member| solved.is_guessed(&view, member), context)
}

/// `not` before an aggregate is left out, as a slip that has its own warning.
fn is_modal_constraint(entry: &Entry) -> bool {
    let Statement::Rule(rule) = &entry.statement else { return false };
    rule.head.is_empty() && rule.body.iter().any(Formula::has_modal) && !rule.body.iter().any(Formula::doubts_aggregate)
}
