//! The constraints that force an atom into every answer set, or keep it out.

use super::argument::Reason;
use crate::common::error::{Result, unless_impatient};
use crate::common::found::Found;
use crate::explain::citation::Application;
use crate::ground::{GroundProgram, InstanceId, Ref, Status};
use crate::solve::{ComponentId, Evaluator, Reducts};
use crate::syntax::RuleId;

/// The most constraints that work together that an argument lists.
const MOST_ITEMS: usize = 200;

/// Finds such constraints for one world view.
pub(crate) struct Constraints<'a> {
    /// Those made so far, each with the components that it covers.
    reducts: Vec<(Vec<ComponentId>, Reducts<'a>)>,
    /// The patience of its context bounds the effort.
    view: Evaluator<'a>,
}

/// The reason that a constraint gives for a literal.
pub(crate) fn reason(program: &GroundProgram, id: InstanceId, application: Application, literal: Ref) -> Reason {
    let rule = program.rule(id);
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
        [only] => Some(reason(program, *only, Application::of_constraint(program, *only), literal)),
        several => Some(Reason::Together {
            constraints: several.iter().map(|&id| Application::of_constraint(program, id)).collect(),
        }),
    }
}

impl<'a> Constraints<'a> {
    pub fn new(view: Evaluator<'a>) -> Self {
        Self { reducts: Vec::new(), view }
    }

    /// The reducts that bear on some literals; `None` if they have no constraint.
    fn reducts(&mut self, literals: &[Ref]) -> Result<Option<&mut Reducts<'a>>> {
        let solved = self.view.solved;
        let components = solved.components_of_all(literals);
        // The top layer is in no component, so its reducts cannot be shared.
        let is_on_top = |part: &Ref| part.as_literal().is_some_and(|(atom, _)| solved.is_on_top(atom));
        let made = self.reducts.iter().position(|(own, _)| *own == components && !literals.iter().any(is_on_top));
        if made.is_none() {
            if !components
                .iter()
                .flat_map(|&id| solved.instances(id))
                .any(|&id| solved.program.rule(id).is_constraint())
            {
                return Ok(None);
            }
            self.reducts.push((
                components,
                Reducts::new(solved, &solved.surroundings(literals, &self.view.context.watch)?, self.view.context)?,
            ));
        }
        let index = made.unwrap_or(self.reducts.len() - 1);
        Ok(Some(&mut self.reducts[index].1))
    }

    /// As few constraints as make a literal hold in a case; none if it does so without any.
    pub fn together(&mut self, literal: Ref, case: &[Ref]) -> Result<Vec<InstanceId>> {
        let view = self.view;
        let opposite = [case, &[literal.complement()]].concat();
        let mut find = || {
            self.reducts(&opposite)?
                .map_or(Ok(None), |reducts| reducts.excluding(&|member| view.is_guessed(member), &opposite))
        };
        Ok(Found::in_time(find())?.if_any().filter(|found| found.len() <= MOST_ITEMS).unwrap_or_default())
    }

    /// Whether a literal holds in a case with no help from the constraints or the costs.
    pub fn are_spare(&mut self, literal: Ref, case: &[Ref]) -> Result<bool> {
        let view = self.view;
        let opposite = [case, &[literal.complement()]].concat();
        let mut ask = || {
            self.reducts(&opposite)?
                .map_or(Ok(true), |reducts| reducts.allows_unconstrained(&|member| view.is_guessed(member), &opposite))
        };
        Ok(unless_impatient(ask())? == Some(false))
    }
}
