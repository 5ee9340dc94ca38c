//! A ground program with its components, to be read.

use std::collections::BTreeMap;

use std::sync::Arc;

use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::view::{Count, WorldView};
use crate::common::context::Context;
use crate::common::error::Result;
use crate::common::semantics::{Logic, Selection};
use crate::common::watch::Watch;
use crate::ground::{Atom, GroundProgram, InstanceId, Ref, Status};
use crate::plain::Cost;
use crate::solve::components::{Component, ComponentId, Components, PartView, ShapeId, Solution, bodies};
use crate::solve::guess::MemberId;
use crate::solve::search::Prepared;
use crate::solve::translate::Role;

/// The world views of a component that are compared to find the idle members that decide something.
const COMPARED: usize = 64;

#[derive(Clone, Copy)]
pub(crate) struct Solved<'a> {
    pub program: &'a GroundProgram,
    pub logic: Logic,
    pub(in crate::solve) components: &'a Components,
}

impl<'a> Solved<'a> {
    /// The components that decide the atoms of a formula.
    pub fn components_of(&self, formula: Ref) -> Vec<ComponentId> {
        self.components_of_all(&[formula])
    }

    pub fn components_of_all(&self, formulas: &[Ref]) -> Vec<ComponentId> {
        let mut found: Vec<_> = self.beneath(formulas).into_iter().filter_map(|atom| self.component_of(atom)).collect();
        found.sort_unstable();
        found.dedup();
        found
    }

    pub fn is_on_top(&self, atom: Atom) -> bool {
        self.components.top.has(atom)
    }

    /// The atoms of some formulas, where each of the top layer is replaced by those that define it.
    pub(super) fn beneath(&self, formulas: &[Ref]) -> Vec<Atom> {
        let mut open = formulas.to_vec();
        let mut found = Vec::new();
        let mut seen = FxHashSet::default();
        while let Some(formula) = open.pop() {
            self.program.formulas().atoms(formula, &mut |atom| {
                if !self.is_on_top(atom) {
                    found.push(atom);
                } else if seen.insert(atom) {
                    open.extend(bodies(self.program, atom).flatten());
                }
            });
        }
        found
    }

    /// The value of an atom of the top layer, as far as those of the atoms `beneath` it tell. `found` has the values so far.
    pub(super) fn top_value(
        &self,
        atom: Atom,
        beneath: &mut dyn FnMut(Atom) -> Option<bool>,
        found: &mut FxHashMap<Atom, Option<bool>>,
    ) -> Option<bool> {
        if let Some(&value) = found.get(&atom) {
            return value;
        }
        let mut leaf = |leaf: Ref| {
            let atom = leaf.as_atom()?;
            if self.is_on_top(atom) { self.top_value(atom, beneath, found) } else { beneath(atom) }
        };
        let mut value = Some(false);
        'rules: for body in bodies(self.program, atom) {
            let mut applies = Some(true);
            for &part in body {
                match self.program.formulas().evaluate(part, &mut leaf) {
                    Some(false) => continue 'rules,
                    truth => applies = applies.and(truth),
                }
            }
            value = applies;
            if value.is_some() {
                break;
            }
        }
        found.insert(atom, value);
        value
    }

    /// The instances that bear on some formulas under any guess, right or wrong.
    pub fn surroundings(&self, formulas: &[Ref], watch: &Watch) -> Result<Vec<InstanceId>> {
        let program = self.program;
        let nodes = self.program.formulas();
        let mut open = formulas.to_vec();
        let mut seen = FxHashSet::default();
        let mut found = FxHashSet::default();
        let mut linked = Vec::new();
        let mut settled = SettledMembers::default();
        while let Some(formula) = open.pop() {
            match formula.as_literal() {
                Some((atom, _)) if !seen.insert(atom.into()) => {}
                Some((atom, _)) if self.is_on_top(atom) => {
                    linked.extend(program.derivations(atom).filter(|&id| program.is_live(id)))
                }
                Some((atom, _)) if program.status(atom) == Status::Possible => {
                    linked
                        .extend(program.occurrences(atom).filter(|&id| !self.components.top.defines(program.rule(id))));
                }
                None if seen.insert(formula) => {
                    nodes.atoms(formula, &mut |atom| open.push(atom.into()));
                    nodes.modals(formula, &mut |modal| linked.extend(settled.take_instances(program, modal)));
                }
                Some(_) | None => {}
            }
            watch.spend(2 + 2 * linked.len() as u64)?;
            for id in linked.drain(..).filter(|&id| found.insert(id)) {
                open.extend(program.rule(id).formulas());
            }
        }
        let mut instances: Vec<InstanceId> = found.into_iter().collect();
        program.sort_watched(&mut instances, watch)?;
        Ok(instances)
    }

    /// The members that a component chooses: those that bear on their own truth, or else all that need a guess.
    pub fn choices(&self, id: ComponentId) -> Vec<Ref> {
        let component = self.components.get(id);
        let chosen = component.solution.prepared().map(Prepared::choices).unwrap_or_default();
        let members = chosen.into_iter().map(|member| component.legend.members[member]);
        members.filter(|&member| self.program.is_member(member) && !self.program.is_idle(member)).collect()
    }

    /// Whether replies name a member. A person is told of an idle one only if it decides something.
    pub fn telling(&self, context: &Context) -> impl Fn(Ref) -> bool + use<'a> {
        let (program, lists_idle) = (self.program, context.lists_idle);
        let deciding = if lists_idle { FxHashSet::default() } else { self.deciding() };
        move |member| lists_idle || !program.is_idle(member) || deciding.contains(&member)
    }

    /// The idle members without which the guess of one world view would lie within that of another.
    fn deciding(&self) -> FxHashSet<Ref> {
        let mut deciding = FxHashSet::default();
        let compares = self.logic.semantics.selection() == Selection::Maximal;
        for id in self.components_where(|solution| compares && solution.found() > 1) {
            let Component { legend, solution, .. } = self.components.get(id);
            let members = MemberId::all(legend.members.len()).filter(|&id| self.program.is_member(legend.members[id]));
            let (idle, others): (Vec<_>, Vec<_>) = members.partition(|&id| self.program.is_idle(legend.members[id]));
            let compared = if idle.is_empty() { 0 } else { solution.found().min(COMPARED) };
            let views: Vec<_> = (0..compared).map(|index| solution.view(index)).collect();
            for (smaller, larger) in views.iter().flat_map(|one| views.iter().map(move |other| (one, other))) {
                let is_lost = |id: &&MemberId| smaller.guess.contains(**id) && !larger.guess.contains(**id);
                let decides_otherwise = |&id: &MemberId| {
                    solution.theory.roles[id] == Role::Decision
                        && smaller.guess.contains(id) != larger.guess.contains(id)
                };
                if !others.iter().any(|id| is_lost(&id) || decides_otherwise(id)) {
                    deciding.extend(idle.iter().filter(is_lost).map(|&id| legend.members[id]));
                }
            }
        }
        deciding
    }

    /// The component that guesses a member, unless grounding has settled it.
    pub fn component_guessing(&self, member: Ref) -> Option<ComponentId> {
        self.components.member_home(member).map(|(id, _)| id)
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

    pub fn atoms_of_all(&self, components: &[ComponentId]) -> Vec<Atom> {
        components.iter().flat_map(|&id| self.atoms(id)).copied().collect()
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

    /// The components whose search ended, or never began, as another had no world view.
    pub fn unsolved_components(&self) -> Vec<ComponentId> {
        self.components_where(|solution| solution.found() == 0 && !solution.is_complete())
    }

    /// The positions of some formulas, grouped so that no two groups share a component.
    pub(super) fn groups(&self, formulas: &[Ref]) -> Vec<Vec<usize>> {
        let mut linked = UnionFind::new(formulas.len());
        let mut users = FxHashMap::default();
        for (position, &formula) in formulas.iter().enumerate() {
            for id in self.components_of(formula) {
                linked.union(position, *users.entry(id).or_insert(position));
            }
        }
        let mut groups: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for position in 0..formulas.len() {
            groups.entry(linked.find_mut(position)).or_default().push(position);
        }
        groups.into_values().collect()
    }

    /// The components that have members to guess, grouped by shape.
    pub fn guessing_components(&self) -> Vec<Vec<ComponentId>> {
        let mut groups: indexmap::IndexMap<ShapeId, Vec<ComponentId>> = indexmap::IndexMap::new();
        for id in self.components_where(|solution| solution.theory.roles.iter().any(|&role| role != Role::Observer)) {
            groups.entry(self.components.get(id).solution.id).or_default().push(id);
        }
        groups.into_values().collect()
    }

    /// The cost of each world view, if any tuple can be charged.
    pub fn cost(&self) -> Option<Cost> {
        Some(self.components.cost()).filter(|cost| !cost.is_empty())
    }

    /// The world views found so far.
    pub fn count(&self) -> Count {
        let mut count = Count::exactly(1);
        for (solution, uses) in self.components.shapes() {
            let views = solution.found();
            let complete = solution.is_complete();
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

/// The instances of members whose atoms are all settled. No open atom links those, but a wrong guess does.
#[derive(Default)]
struct SettledMembers {
    /// The atoms whose instances have been gone through.
    read: FxHashSet<Atom>,
    instances: FxHashMap<Ref, Vec<InstanceId>>,
}

impl SettledMembers {
    fn take_instances(&mut self, program: &GroundProgram, member: Ref) -> Vec<InstanceId> {
        let mut atoms = Vec::new();
        program.formulas().atoms(member, &mut |atom| atoms.push(atom));
        let Some(&first) = atoms.first() else { return Vec::new() };
        if atoms.iter().any(|&atom| program.status(atom) == Status::Possible) {
            return Vec::new();
        }
        if self.read.insert(first) {
            for id in program.occurrences(first).filter(|&id| program.rule(id).modal) {
                for formula in program.rule(id).formulas() {
                    program.formulas().modals(formula, &mut |modal| self.instances.entry(modal).or_default().push(id));
                }
            }
        }
        self.instances.remove(&member).unwrap_or_default()
    }
}
