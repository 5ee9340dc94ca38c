//! The constraints that force an atom into every answer set, or keep it out.

use indexmap::IndexMap;

use super::argument::{Reason, ScopeId};
use super::scope::Scope;
use super::why::Arguer;
use crate::common::context::Context;
use crate::common::error::{Result, unless_impatient};
use crate::explain::citation::Application;
use crate::ground::{GroundProgram, InstanceId, Ref, Status};
use crate::solve::{ComponentId, Reducts};
use crate::syntax::RuleId;

/// The most atoms and members of one constraint, and the most constraints that work together, that an argument has.
const MOST_ITEMS: usize = 200;

/// Finds such constraints for one world view.
pub(crate) struct Constraints<'a> {
    /// Those made so far, each with the components that it covers.
    reducts: Vec<(Vec<ComponentId>, Reducts<'a>)>,
    /// Its patience bounds the effort.
    pub context: &'a Context,
}

/// The reason that a constraint gives for a literal.
pub(crate) fn reason(program: &GroundProgram, id: InstanceId, literal: Ref) -> Reason {
    let rule = program.rule(id);
    let application = Application::of(program, id);
    match (rule.source, literal.as_atom()) {
        (RuleId::BUILT_IN, _) => {
            Reason::Contradictory { atom: program.text(rule.body[0]).trim_start_matches('-').to_owned() }
        }
        (_, None) => Reason::Forbidden(application),
        (_, Some(atom)) => {
            let mut counted = Vec::new();
            if let Some(&bounds) = rule.body.last() {
                program.formulas().atoms(bounds, &mut |atom| counted.push(atom));
            }
            counted.retain(|&other| program.status(other) == Status::Possible);
            Reason::Required {
                is_only: application.is_bounds && counted.iter().all(|&other| other == atom),
                application,
            }
        }
    }
}

/// The reason that some constraints give for a literal, if it takes them all.
pub(crate) fn joint_reason(program: &GroundProgram, instances: &[InstanceId], literal: Ref) -> Option<Reason> {
    match instances {
        [] => None,
        [only] => Some(reason(program, *only, literal)),
        several => {
            Some(Reason::Together { constraints: several.iter().map(|&id| Application::of(program, id)).collect() })
        }
    }
}

/// If an instance is a constraint that the opposite of a literal would violate: what else it takes for that.
pub(crate) fn premises(
    program: &GroundProgram,
    id: InstanceId,
    literal: Ref,
    scope: &Scope,
) -> Result<Option<Vec<Ref>>> {
    let rule = program.rule(id);
    let formulas = program.formulas();
    let Some((atom, is_present)) = literal.as_literal().filter(|_| rule.is_constraint()) else { return Ok(None) };
    let mut truths: IndexMap<Ref, Option<bool>> = IndexMap::new();
    for &part in rule.body {
        scope.truth_with(part, |leaf, truth| *truths.entry(leaf).or_insert(truth.filter(|_| leaf != atom.into())))?;
    }
    let is_violated = |truths: &IndexMap<Ref, Option<bool>>| {
        let mut leaf = |leaf: Ref| if leaf == atom.into() { Some(!is_present) } else { *truths.get(&leaf)? };
        rule.body.iter().all(|&part| formulas.evaluate(part, &mut leaf) == Some(true))
    };
    if truths.len() > MOST_ITEMS || !is_violated(&truths) {
        return Ok(None);
    }
    for index in 0..truths.len() {
        let truth = truths[index].take();
        if !is_violated(&truths) {
            truths[index] = truth;
        }
    }
    Ok(Some(
        truths.into_iter().filter_map(|(leaf, truth)| Some(if truth? { leaf } else { leaf.complement() })).collect(),
    ))
}

impl<'a> Constraints<'a> {
    pub fn new(context: &'a Context) -> Self {
        Self { reducts: Vec::new(), context }
    }

    /// As few constraints as make a literal hold throughout a scope; none if it does so without any.
    pub fn together(&mut self, arguer: &Arguer<'a>, literal: Ref, scope: ScopeId) -> Result<Vec<InstanceId>> {
        let solved = arguer.engine.solved();
        let opposite = [&arguer.scopes[scope].case[..], &[literal.complement()]].concat();
        let components = solved.components_of_all(&opposite);
        let mut instances = components.iter().flat_map(|&id| solved.instances(id));
        if !instances.any(|&id| solved.program.rule(id).is_constraint()) {
            return Ok(Vec::new());
        }
        // The top layer is in no component, so its reducts cannot be shared.
        let is_on_top = |part: &Ref| part.as_literal().is_some_and(|(atom, _)| solved.is_on_top(atom));
        let made = self.reducts.iter().position(|(own, _)| *own == components && !opposite.iter().any(is_on_top));
        let mut find = || {
            if made.is_none() {
                let reducts = Reducts::new(solved, &solved.surroundings(&opposite), self.context)?;
                self.reducts.push((components.clone(), reducts));
            }
            let index = made.unwrap_or(self.reducts.len() - 1);
            self.reducts[index].1.excluding(&|member| solved.is_guessed(arguer.view, member), &opposite)
        };
        let found = unless_impatient(find())?;
        Ok(found.flatten().filter(|found| found.len() <= MOST_ITEMS).unwrap_or_default())
    }
}
