//! What a `#decide` asks of the ground program: the facts say what there is to decide, and nothing else derives it.

use crate::common::error::Result;
use crate::ground::program::{GroundProgram, InstanceId, Written};

/// Notes whether the program has chances or decisions, and refuses a decision that is not the user's alone to make.
pub(super) fn review_decisions(program: &mut GroundProgram) -> Result<()> {
    program.has_chances = program.schemas.iter().any(|compiled| !compiled.removed && compiled.schema.drawing.is_some());
    program.has_decisions = program.schemas.iter().any(|compiled| !compiled.removed && compiled.schema.decides());
    if program.has_decisions {
        program.live_instances().filter(|&id| decides(program, id)).try_for_each(|id| check(program, id))?;
    }
    Ok(())
}

fn decides(program: &GroundProgram, id: InstanceId) -> bool {
    program.schemas[program.instances[id].schema].schema.decides()
}

fn check(program: &GroundProgram, id: InstanceId) -> Result<()> {
    let rule = program.rule(id);
    let (Some(entry), Some(atom), [conditions @ .., _]) =
        (program.entry(rule.source), rule.head[0].as_atom(), rule.body)
    else {
        return Ok(());
    };
    if let Some(open) = conditions.iter().position(|&part| program.settled(part).is_none()) {
        let condition = Written::of(program, id).body_words(open);
        let span = program.schemas[program.instances[id].schema].schema.written[open].span;
        let error = entry.error(
            span,
            format!(
                "{} decides on {} if {condition}, which does not follow from facts alone",
                entry.id,
                program.text(atom)
            ),
        );
        return Err(
            error.with_hint("leave that out, and say by a constraint or a `#require` when the atom may be decided")
        );
    }
    let derives = |&other: &InstanceId| {
        program.is_live(other) && program.rule(other).effect.can_derive() && !decides(program, other)
    };
    match program.derivations(atom).find(derives).and_then(|other| program.entry(program.rule(other).source)) {
        Some(other) => {
            let text = program.text(atom);
            let error = other
                .error(other.span, format!("{} derives {text}, which {} leaves to the decision", other.id, entry.id));
            Err(error
                .with_hint(format!("derive another predicate from both; to insist on it, write `#require {text}.`")))
        }
        None => Ok(()),
    }
}
