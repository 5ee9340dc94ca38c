//! Splits the ground program into parts that share no undecided atom, and keeps the split up to
//! date. The world views of the program are the product of those of its parts.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::Context;
use super::cache::Cache;
use super::solution::Solution;
use super::theory::{Legend, Lifter, Settled};
use crate::error::Result;
use crate::ground::{Atom, Changes, Effect, Grounder, InstanceId, Ref, Status};
use crate::settings::{Logic, Technique};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct ComponentId(pub(super) u32);

impl ComponentId {
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

pub(super) struct Component {
    pub instances: Vec<InstanceId>,
    pub legend: Legend,
    pub solution: Arc<Solution>,
}

/// A component, and a number within it.
pub(super) type Home = (ComponentId, usize);

/// For each key, the component that has it and its number there.
#[derive(Default)]
struct Homes(Vec<(u32, u32)>);

impl Homes {
    #[inline]
    fn get(&self, key: usize) -> Option<Home> {
        let &(component, number) = self.0.get(key)?;
        Some((ComponentId(component.checked_sub(1)?), number as usize))
    }

    fn set(&mut self, key: usize, home: Option<Home>) {
        if self.0.len() <= key {
            self.0.resize(key + 1, (0, 0));
        }
        self.0[key] = home.map_or((0, 0), |(component, number)| (component.0 + 1, number as u32));
    }
}

#[derive(Default)]
pub(super) struct Components {
    slots: Vec<Option<Component>>,
    free: Vec<ComponentId>,
    atoms: Homes,
    members: Homes,
    instances: Homes,
    /// The solutions in use, by address, each with its number of components.
    shapes: IndexMap<usize, (Arc<Solution>, usize), FxBuildHasher>,
    lifter: Lifter,
    /// The atoms that left or joined a component, for whoever wants to know.
    pub moved: Vec<Atom>,
}

/// Whether an instance has any effect beyond what grounding has settled.
fn matters(grounder: &Grounder, id: InstanceId) -> bool {
    let (rule, store) = (grounder.rule(id), &grounder.store);
    let mut open = false;
    match rule.effect {
        _ if rule.status != Status::Possible && (rule.status == Status::Impossible || !rule.modal) => {}
        Effect::Seed if grounder.mode.has_free_atoms() => linked_atoms(grounder, id, &mut |_| open = true),
        Effect::Seed => {}
        effect => {
            for formula in rule.formulas().filter(|_| rule.modal) {
                store.formulas.modals(formula, &mut |modal| open |= grounder.settled(modal).is_none());
            }
            let settles =
                |formulas: &[Ref], truth| formulas.iter().any(|&formula| grounder.settled(formula) == Some(truth));
            open = open || (effect != Effect::Mention && !settles(rule.head, true) && !settles(rule.body, false));
        }
    }
    open
}

fn linked_atoms(grounder: &Grounder, id: InstanceId, visit: &mut impl FnMut(Atom)) {
    let (rule, store) = (grounder.rule(id), &grounder.store);
    for formula in rule.formulas() {
        store.formulas.atoms(formula, &mut |atom| {
            if grounder.status(atom) == Status::Possible && (rule.effect != Effect::Seed || store.is_user_atom(atom)) {
                visit(atom);
            }
        });
    }
}

impl Components {
    pub fn len(&self) -> usize {
        self.slots.len() - self.free.len()
    }

    /// One more than the highest id.
    pub fn bound(&self) -> usize {
        self.slots.len()
    }

    pub fn get(&self, id: ComponentId) -> &Component {
        self.slots[id.index()].as_ref().expect("a component's id is dropped with it")
    }

    pub fn iter(&self) -> impl Iterator<Item = (ComponentId, &Component)> {
        self.slots.iter().enumerate().filter_map(|(index, slot)| Some((ComponentId(index as u32), slot.as_ref()?)))
    }

    /// Each distinct solution, with the number of components that share it.
    pub fn shapes(&self) -> impl Iterator<Item = (&Arc<Solution>, usize)> {
        self.shapes.values().map(|(solution, uses)| (solution, *uses))
    }

    /// Where an atom is decided. A possible atom that has no home is false.
    #[inline]
    pub fn home(&self, atom: Atom) -> Option<Home> {
        self.atoms.get(atom.index())
    }

    /// Where a member is guessed, unless grounding has settled it.
    #[inline]
    pub fn member_home(&self, member: Ref) -> Option<Home> {
        self.members.get(member.node_index())
    }

    fn house(&mut self, component: &Component, id: Option<ComponentId>) {
        let Legend { atoms, members } = &component.legend;
        atoms.iter().enumerate().for_each(|(number, atom)| self.atoms.set(atom.index(), id.map(|id| (id, number))));
        members
            .iter()
            .enumerate()
            .for_each(|(number, member)| self.members.set(member.node_index(), id.map(|id| (id, number))));
        self.moved.extend(atoms);
    }

    /// Takes a component apart, and hands its instances over to be placed again.
    fn dissolve(&mut self, home: Option<Home>, loose: &mut Vec<InstanceId>) {
        let Some((id, component)) = home.and_then(|(id, _)| Some((id, self.slots[id.index()].take()?))) else { return };
        self.house(&component, None);
        component.instances.iter().for_each(|instance| self.instances.set(instance.index(), None));
        let address = Arc::as_ptr(&component.solution) as usize;
        self.shapes[&address].1 -= 1;
        if self.shapes[&address].1 == 0 {
            self.shapes.swap_remove(&address);
        }
        self.free.push(id);
        loose.extend(component.instances);
    }

    /// Rebuilds the components that `changes` reach; without them, builds all for the first time.
    pub fn update(
        &mut self,
        grounder: &Grounder,
        changes: Option<&Changes>,
        logic: Logic,
        cache: &mut Cache,
        context: &Context,
    ) -> Result<()> {
        let splits = context.techniques.uses(Technique::Components);
        let mut loose = Vec::new();
        if let Some(changes) = changes.filter(|_| splits) {
            let reached = changes.atoms.iter().flat_map(|&atom| grounder.occurrences(atom));
            for instance in changes.instances.iter().copied().chain(reached) {
                self.dissolve(self.instances.get(instance.index()), &mut loose);
                loose.push(instance);
            }
            changes.atoms.iter().for_each(|&atom| self.dissolve(self.home(atom), &mut loose));
        } else {
            (0..self.slots.len() as u32).for_each(|id| self.dissolve(Some((ComponentId(id), 0)), &mut Vec::new()));
            loose.extend(grounder.live_instances());
        }
        let mut next = 0;
        while let Some(&seed) = loose.get(next) {
            next += 1;
            if self.instances.get(seed.index()).is_some() || !matters(grounder, seed) {
                continue;
            }
            let id = self.free.pop().unwrap_or_else(|| {
                self.slots.push(None);
                ComponentId(self.slots.len() as u32 - 1)
            });
            let seeds = if splits {
                vec![seed]
            } else {
                loose.iter().copied().filter(|&other| matters(grounder, other)).collect()
            };
            let mut instances = self.gather(grounder, id, seeds, &mut loose, context)?;
            grounder.sort(&mut instances);
            let (theory, legend) = self.lifter.lift(grounder, &instances, logic, Settled::Replaced, &context.watch)?;
            let solution = if context.techniques.uses(Technique::Cache) {
                cache.solution(theory)
            } else {
                Arc::new(Solution::new(theory))
            };
            self.shapes.entry(Arc::as_ptr(&solution) as usize).or_insert_with(|| (solution.clone(), 0)).1 += 1;
            let component = Component { instances, legend, solution };
            self.house(&component, Some(id));
            self.slots[id.index()] = Some(component);
        }
        cache.evict();
        Ok(())
    }

    /// Collects all that is linked to `instances` into component `id`, absorbing other components.
    fn gather(
        &mut self,
        grounder: &Grounder,
        id: ComponentId,
        mut instances: Vec<InstanceId>,
        loose: &mut Vec<InstanceId>,
        context: &Context,
    ) -> Result<Vec<InstanceId>> {
        let own = Some((id, 0));
        instances.iter().for_each(|instance| self.instances.set(instance.index(), own));
        let (mut next, mut atoms) = (0, Vec::new());
        while let Some(&instance) = instances.get(next) {
            next += 1;
            context.watch.check()?;
            linked_atoms(grounder, instance, &mut |atom| atoms.push(atom));
            for atom in atoms.drain(..) {
                if self.home(atom) == own {
                    continue;
                }
                self.dissolve(self.home(atom), loose);
                self.atoms.set(atom.index(), own);
                for other in grounder.occurrences(atom) {
                    // An instance may have the atom as a guard alone, and belong elsewhere.
                    if self.instances.get(other.index()) != own
                        && matters(grounder, other)
                        && has_atom(grounder, other, atom)
                    {
                        self.instances.set(other.index(), own);
                        instances.push(other);
                    }
                }
            }
        }
        Ok(instances)
    }
}

fn has_atom(grounder: &Grounder, id: InstanceId, atom: Atom) -> bool {
    let rule = grounder.rule(id);
    let mut found = !rule.has_guard(atom);
    if !found {
        linked_atoms(grounder, id, &mut |other| found |= other == atom);
    }
    found
}
