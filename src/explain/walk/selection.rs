//! What `esd` and `founded` ask of a candidate: the derivations that meet it, or the circle that does not.

use rustc_hash::FxHashSet;
use serde::Serialize;

use super::reduct::is_guessed;
use crate::common::context::Context;
use crate::common::error::Result;
use crate::explain::citation::Application;
use crate::explain::explanation::derivation;
use crate::explain::witness::Excerpt;
use crate::ground::{Atom, Effect, GroundProgram, InstanceId, Ref, Status};
use crate::solve::{Engine, Names, Tried, WorldView};

/// A formula, with an instance that bears on it.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Justification {
    pub formula: String,
    #[serde(flatten)]
    pub application: Application,
    /// The instances that the body of that one rests on.
    #[serde(skip)]
    pub further: Vec<Application>,
}

/// A pair ⟨X,I⟩ of an unfounded set.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct UnfoundedPair {
    pub atoms: Names,
    pub answer_set: Excerpt,
    /// The instances for its atoms whose bodies hold, each with the literal by which it gives no support.
    pub obstacles: Vec<Justification>,
}

/// The atom `a` of a member that is `K a`, or `M a` if it `is_possibility`.
fn atom_of(program: &GroundProgram, member: Ref, is_possibility: bool) -> Option<Atom> {
    let (atom, is_positive) = program.formulas().operand(member).as_literal()?;
    (program.formulas().is_known(member) && is_positive != is_possibility).then_some(atom)
}

/// What derives the atom of each true `M a`, or of each true `K a`, among some members.
pub(super) fn derivations(
    engine: &Engine,
    view: &WorldView,
    members: impl Iterator<Item = Ref>,
    are_possibilities: bool,
    context: &Context,
) -> Result<Vec<Justification>> {
    let evaluator = engine.evaluator(view, context);
    let mut found = Vec::new();
    for atom in members.filter_map(|member| atom_of(engine.program(), member, are_possibilities)) {
        let example = if evaluator.holds(atom.into())? { None } else { evaluator.answer_set_with(&[atom.into()])? };
        if let [application, further @ ..] = &derivation(engine, view, atom, example, context)?[..] {
            let formula = format!("{} {}", if are_possibilities { "M" } else { "K" }, engine.program().text(atom));
            found.push(Justification { formula, application: application.clone(), further: further.to_vec() });
        }
    }
    Ok(found)
}

/// The instances that have an `M a` of a `circle`.
pub(super) fn leaning_on(program: &GroundProgram, circle: &[Ref], instances: &[InstanceId]) -> Vec<Justification> {
    let leaning = |&id: &InstanceId| {
        let member = *circle.iter().find(|&&member| program.rule(id).effect.can_derive() && program.has(id, member))?;
        let formula = format!("M {}", program.text(atom_of(program, member, true)?));
        Some(Justification { formula, application: Application::of(program, id), further: Vec::new() })
    };
    instances.iter().filter_map(leaning).collect()
}

pub(super) fn unfounded_set(engine: &Engine, tried: &Tried, phi: &FxHashSet<Ref>) -> Result<Vec<UnfoundedPair>> {
    let program = engine.program();
    let pairs = tried.unfounded_pairs()?;
    let y: FxHashSet<Atom> = pairs.iter().flat_map(|[x, _]| x).copied().collect();
    let describe = |[x, answer_set]: &[Vec<Atom>; 2]| {
        let mut truth = |leaf: Ref| {
            let has = |atom| answer_set.contains(&atom) || program.status(atom) == Status::Certain;
            Some(leaf.as_atom().map_or_else(|| !is_guessed(program, phi, leaf), has))
        };
        let mut holds = |formula: Ref| program.formulas().evaluate(formula, &mut truth) == Some(true);
        let in_x = |part: &Ref| part.as_atom().is_some_and(|atom| x.contains(&atom));
        let in_y = |part: &Ref| atom_of(program, *part, false).is_some_and(|atom| y.contains(&atom));
        let mut instances: Vec<InstanceId> = x.iter().flat_map(|&atom| program.supports(atom)).collect();
        program.sort(&mut instances);
        instances.dedup();
        let mut obstacles = Vec::new();
        for id in instances {
            let rule = program.rule(id);
            let mut rivals = rule.head.iter().filter(|part| rule.effect == Effect::Derive && !in_x(part));
            if rule.body.iter().all(|&part| holds(part))
                && let Some(&literal) =
                    rule.body.iter().find(|part| in_x(part) || in_y(part)).or_else(|| rivals.find(|&&part| holds(part)))
            {
                let formula = if rule.head.contains(&literal) { literal.complement() } else { literal };
                obstacles.push(Justification {
                    formula: program.text(formula),
                    application: Application::of(program, id),
                    further: Vec::new(),
                });
            }
        }
        let focus: Vec<Ref> = x.iter().map(|&atom| atom.into()).collect();
        let atoms = x.iter().map(|&atom| program.text(atom)).collect();
        Ok(UnfoundedPair { atoms, answer_set: Excerpt::of_open(engine, answer_set, &focus)?, obstacles })
    };
    pairs.iter().map(describe).collect()
}
