//! The constraints that force an atom into every answer set, or keep it out.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;

use super::argument::Reason;
use crate::common::error::{Result, unless_impatient};
use crate::common::found::Found;
use crate::explain::citation::Application;
use crate::explain::facts::{Fact, evidence};
use crate::explain::premises::sort_by_distance;
use crate::ground::{GroundProgram, InstanceId, Ref, Status, Written};
use crate::solve::{ComponentId, Evaluator, Reducts, is_liftable};
use crate::syntax::RuleId;

/// The most constraints that work together that an argument lists.
const MOST_ITEMS: usize = 200;
/// The observations nearest to a literal that are tried for it.
const MOST_OBSERVATIONS: usize = 48;

/// Finds such constraints for one world view.
pub(crate) struct Constraints<'a> {
    /// Those made so far, each with the components that it covers.
    reducts: Vec<(Vec<ComponentId>, Reducts<'a>)>,
    /// The patience of its context bounds the effort.
    view: Evaluator<'a>,
}

/// Whether a constraint may stand for an observation, as the bounds of a choice do not.
fn observes(program: &GroundProgram, id: InstanceId) -> bool {
    is_liftable(program, id) && !Written::of(program, id).is_bounds()
}

/// The facts that bring some constraints to bear.
pub(super) fn observations(program: &GroundProgram, constraints: &[InstanceId]) -> Vec<Fact> {
    let observing = constraints.iter().filter(|&&id| observes(program, id));
    evidence(program, observing.flat_map(|&id| program.rule(id).body).copied())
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

/// The reason that some constraints give for a literal, if it takes them all. It leaves open what else that takes.
pub(crate) fn joint_reason(program: &GroundProgram, instances: &[InstanceId]) -> Option<Reason> {
    let constraints: Vec<Application> = instances.iter().map(|&id| Application::of_constraint(program, id)).collect();
    (!constraints.is_empty()).then_some(Reason::Together { constraints })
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

    /// Constraints that make a literal hold in a case, and have fewer observations than those `cited`: one, if any one near it does.
    pub fn with_fewer_observations(
        &mut self,
        literal: Ref,
        case: &[Ref],
        cited: &[InstanceId],
    ) -> Result<Option<Vec<InstanceId>>> {
        let view = self.view;
        let program = view.solved.program;
        let opposite = [case, &[literal.complement()]].concat();
        let in_guess = |member| view.is_guessed(member);
        let Some(reducts) = self.reducts(&opposite)? else { return Ok(None) };
        let mut nearest = reducts.constraints();
        sort_by_distance(program, &[literal], &mut nearest, &view.context.watch)?;
        let mut general = Vec::new();
        let mut observed: IndexMap<Vec<Fact>, Vec<InstanceId>> = IndexMap::new();
        let cited_first = cited.iter().chain(&nearest).copied().collect::<IndexSet<_>>();
        for id in cited_first {
            view.context.watch.spend(program.width(id))?;
            if !observes(program, id) {
                general.push(id);
            } else if observed.len() < MOST_OBSERVATIONS {
                let facts = observations(program, &[id]);
                if facts.is_empty() { &mut general } else { observed.entry(facts).or_default() }.push(id);
            }
        }
        // Where several observations together do not suffice, none of them does.
        let each: Vec<&Vec<InstanceId>> = observed.values().collect();
        let mut open = vec![&each[..]];
        let mut found = None;
        while let (Some(some), None) = (open.pop(), &found) {
            let instances: Vec<InstanceId> = some.iter().copied().flatten().copied().collect();
            if reducts.excluding_among(&in_guess, &opposite, [&[&general[..], &instances].concat(), &[]])?.is_some() {
                match some.split_at(some.len() / 2) {
                    ([], _) => found = Some(instances),
                    (nearer, further) => open.extend([further, nearer]),
                }
            }
        }
        let most = observations(program, cited).len();
        if found.is_none() && most > 2 {
            let near: FxHashSet<InstanceId> = observed.into_values().flatten().collect();
            nearest.retain(|id| near.contains(id));
            found = reducts.excluding_among(&in_guess, &opposite, [&general, &nearest])?;
        }
        let Some(found) = found.filter(|found| observations(program, found).len() < most) else { return Ok(None) };
        let needed = reducts.excluding_among(&in_guess, &opposite, [&found, &general])?;
        Ok(needed.map(|needed| [found, needed].concat()))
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
