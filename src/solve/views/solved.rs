//! A ground program with its components, to be read.

use std::sync::Arc;

use super::view::{Count, WorldView};
use crate::ground::{Atom, GroundProgram, InstanceId, Ref};
use crate::settings::Logic;
use crate::solve::components::{ComponentId, Components, PartView, Solution};

#[derive(Clone, Copy)]
pub(crate) struct Solved<'a> {
    pub program: &'a GroundProgram,
    pub logic: Logic,
    pub(in crate::solve) components: &'a Components,
}

impl<'a> Solved<'a> {
    /// The components that decide the atoms of a formula.
    pub fn components_of(&self, formula: Ref) -> Vec<ComponentId> {
        let mut found = Vec::new();
        self.program.formulas().atoms(formula, &mut |atom| found.extend(self.component_of(atom)));
        found.sort_unstable();
        found.dedup();
        found
    }

    pub fn component_of(&self, atom: Atom) -> Option<ComponentId> {
        self.components.home(atom).map(|(id, _)| id)
    }

    pub fn instances(&self, id: ComponentId) -> &'a [InstanceId] {
        &self.components.get(id).instances
    }

    pub fn atoms(&self, id: ComponentId) -> &'a [Atom] {
        &self.components.get(id).legend.atoms
    }

    /// The members that a component has to guess.
    pub fn members(&self, id: ComponentId) -> impl Iterator<Item = Ref> {
        self.components.get(id).legend.members.iter().copied().filter(|&member| self.program.is_member(member))
    }

    /// The components that pass `test`, in the order of their first rules.
    pub(in crate::solve) fn components_where(&self, test: impl Fn(&Solution) -> bool) -> Vec<ComponentId> {
        if !self.components.shapes().any(|(solution, _)| test(solution)) {
            return Vec::new();
        }
        let passing = self.components.iter().filter(|(_, component)| test(&component.solution));
        let mut found: Vec<_> = passing.map(|(id, component)| (component.instances[0], id)).collect();
        found.sort_by(|left, right| self.program.order(left.0, right.0));
        found.into_iter().map(|(_, id)| id).collect()
    }

    /// The components that have been found to have no world view.
    pub fn failed_components(&self) -> Vec<ComponentId> {
        self.components_where(|solution| solution.has_no_world_view())
    }

    /// The components that have members to guess, grouped by shape.
    pub fn guessing_components(&self) -> Vec<Vec<ComponentId>> {
        let mut groups: indexmap::IndexMap<usize, Vec<ComponentId>> = indexmap::IndexMap::new();
        for id in self.components_where(|solution| !solution.theory.members.is_empty()) {
            groups.entry(Arc::as_ptr(&self.components.get(id).solution) as usize).or_default().push(id);
        }
        groups.into_values().collect()
    }

    /// The world views found so far.
    pub fn count(&self) -> Count {
        let mut count = Count::exactly(1);
        for (solution, uses) in self.components.shapes() {
            let (views, complete) = (solution.found(), solution.is_complete());
            if solution.has_no_world_view() {
                return Count::exactly(0);
            }
            count.value = count.value.and_then(|value| value.checked_mul((views as u64).checked_pow(uses as u32)?));
            count.log10 += uses as f64 * (views as f64).log10();
            count.exact &= complete;
        }
        count
    }

    pub(in crate::solve) fn part(&self, view: &WorldView, id: ComponentId) -> Arc<PartView> {
        self.components.get(id).solution.view(view.choice(id))
    }

    /// Whether a member is in the guess Φ of a world view.
    pub fn is_guessed(&self, view: &WorldView, member: Ref) -> bool {
        match self.components.member_home(member) {
            Some((id, number)) => self.part(view, id).guess.contains(number),
            None => self.is_settled_in_guess(member),
        }
    }

    pub(in crate::solve) fn is_settled_in_guess(&self, member: Ref) -> bool {
        self.program.settled(member) != Some(self.program.formulas().is_known(member))
    }
}
