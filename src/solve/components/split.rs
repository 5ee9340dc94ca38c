//! Splits the ground program into parts that share no undecided atom, and keeps the split up to
//! date. The world views of the program are the product of those of its parts.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::cache::Cache;
use super::solution::{ShapeId, Solution};
use super::top::Top;
use crate::common::budget::STEPS_PER_ITEM;
use crate::common::context::Context;
use crate::common::decimal::Decimal;
use crate::common::error::Result;
use crate::common::id::id;
use crate::common::semantics::Logic;
use crate::common::technique::Technique;
use crate::ground::{Atom, Changes, Effect, GroundProgram, InstanceId, Ref, Status};
use crate::plain::Cost;
use crate::solve::guess::MemberId;
use crate::solve::translate::{Legend, Lifter, Settled};

id! {
    /// A component. The id is reused once the component is gone.
    ComponentId
}

pub(crate) struct Component {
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
        Some((ComponentId::new(component.checked_sub(1)? as usize), number as usize))
    }

    fn set(&mut self, key: usize, home: Option<Home>) {
        if self.0.len() <= key {
            self.0.resize(key + 1, (0, 0));
        }
        self.0[key] = home.map_or((0, 0), |(component, number)| (component.index() as u32 + 1, number as u32));
    }
}

#[derive(Default)]
pub(crate) struct Components {
    slots: Vec<Option<Component>>,
    free: Vec<ComponentId>,
    atoms: Homes,
    members: Homes,
    instances: Homes,
    /// The solutions in use, each with its number of components.
    shapes: IndexMap<ShapeId, (Arc<Solution>, usize), FxBuildHasher>,
    lifter: Lifter,
    pub top: Top,
    /// The tuples that every world view is charged, with their levels and weights.
    certain_tuples: FxHashMap<Atom, (i32, Decimal)>,
    /// The atoms that left or joined a component, for whoever wants to know.
    pub moved: Vec<Atom>,
}

/// Whether an instance has any effect beyond what grounding has settled.
fn matters(program: &GroundProgram, top: &Top, id: InstanceId) -> bool {
    let rule = program.rule(id);
    let store = program.store();
    let mut open = false;
    match rule.effect {
        _ if rule.status != Status::Possible && (rule.status == Status::Impossible || !rule.modal) => {}
        _ if top.defines(rule) => {}
        // The heads of a draw belong to one component, even where its bound is no constraint.
        Effect::Mention if program.drawing(id).is_some() => {
            open = rule.body.iter().all(|&part| program.settled(part) != Some(false))
        }
        Effect::Seed if program.mode().has_free_atoms() => linked_atoms(program, id, &mut |_| open = true),
        Effect::Seed => {}
        effect @ (Effect::Derive
        | Effect::Choose
        | Effect::Mention
        | Effect::External(_)
        | Effect::Charge
        | Effect::Require) => {
            if rule.modal {
                for formula in rule.formulas() {
                    store.formulas.modals(formula, &mut |modal| open |= program.settled(modal).is_none());
                }
            }
            let settles =
                |formulas: &[Ref], truth| formulas.iter().any(|&formula| program.settled(formula) == Some(truth));
            open = open || (effect != Effect::Mention && !settles(rule.head, true) && !settles(rule.body, false));
        }
    }
    open
}

fn linked_atoms(program: &GroundProgram, id: InstanceId, visit: &mut impl FnMut(Atom)) {
    let rule = program.rule(id);
    let store = program.store();
    for formula in rule.formulas() {
        store.formulas.atoms(formula, &mut |atom| {
            if program.status(atom) == Status::Possible && (rule.effect != Effect::Seed || store.is_user_atom(atom)) {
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
        self.slots.iter().enumerate().filter_map(|(index, slot)| Some((ComponentId::new(index), slot.as_ref()?)))
    }

    /// Each distinct solution, with the number of components that share it.
    pub fn shapes(&self) -> impl Iterator<Item = (&Arc<Solution>, usize)> {
        self.shapes.values().map(|(solution, uses)| (solution, *uses))
    }

    /// The cost of the world views; while they are not all found, the least so far.
    pub fn cost(&self) -> Cost {
        let mut total = Cost::default();
        for &(level, weight) in self.certain_tuples.values() {
            total.add(level, weight);
        }
        for (solution, uses) in self.shapes() {
            total.add_times(&solution.cost().unwrap_or_default(), uses as i64);
        }
        total
    }

    fn review_tuple(&mut self, program: &GroundProgram, atom: Atom) {
        match program.store().price(atom) {
            Some(price) if program.status(atom) == Status::Certain => _ = self.certain_tuples.insert(atom, price),
            Some(_) => _ = self.certain_tuples.remove(&atom),
            None => {}
        }
    }

    /// Where an atom is decided. A possible atom that has no home is false, or in the top layer.
    #[inline]
    pub fn home(&self, atom: Atom) -> Option<Home> {
        self.atoms.get(atom.index())
    }

    /// Where a member is guessed, unless grounding has settled it.
    #[inline]
    pub fn member_home(&self, member: Ref) -> Option<(ComponentId, MemberId)> {
        self.members.get(member.node_index()).map(|(id, number)| (id, MemberId::new(number)))
    }

    fn house(&mut self, component: &Component, id: Option<ComponentId>) {
        let Legend { atoms, members, .. } = &component.legend;
        for (number, atom) in atoms.iter().enumerate() {
            self.atoms.set(atom.index(), id.map(|id| (id, number)));
        }
        for (number, member) in members.iter().enumerate() {
            self.members.set(member.node_index(), id.map(|id| (id, number)));
        }
        self.moved.extend(atoms);
    }

    /// Takes a component apart, and hands its instances over to be placed again.
    fn dissolve(&mut self, home: Option<Home>, unplaced: &mut Vec<InstanceId>) {
        let Some((id, component)) = home.and_then(|(id, _)| Some((id, self.slots[id.index()].take()?))) else { return };
        self.house(&component, None);
        for instance in &component.instances {
            self.instances.set(instance.index(), None);
        }
        let shape = component.solution.id;
        self.shapes[&shape].1 -= 1;
        if self.shapes[&shape].1 == 0 {
            self.shapes.swap_remove(&shape);
        }
        self.free.push(id);
        unplaced.extend(component.instances);
    }

    /// Rebuilds the components that `changes` reach; without them, builds all for the first time.
    pub fn update(
        &mut self,
        program: &GroundProgram,
        changes: Option<&Changes>,
        logic: Logic,
        cache: &mut Cache,
        context: &Context,
    ) -> Result<()> {
        let splits = context.uses(Technique::Components);
        let mut unplaced = Vec::new();
        match changes {
            Some(changes) => {
                for &atom in &changes.atoms {
                    self.review_tuple(program, atom);
                }
            }
            None => {
                for atom in program.atoms() {
                    self.review_tuple(program, atom);
                }
            }
        }
        let has_new_top = self.top.update(program, changes, context);
        if splits
            && !has_new_top
            && let Some(changes) = changes
        {
            let reached = changes.atoms.iter().flat_map(|&atom| program.occurrences(atom));
            for instance in changes.instances.iter().copied().chain(reached) {
                context.watch.spend(1)?;
                self.dissolve(self.instances.get(instance.index()), &mut unplaced);
                unplaced.push(instance);
            }
            for &atom in &changes.atoms {
                self.dissolve(self.home(atom), &mut unplaced);
            }
        } else {
            for id in ComponentId::all(self.slots.len()) {
                self.dissolve(Some((id, 0)), &mut Vec::new());
            }
            unplaced.extend(program.live_instances());
        }
        let mut next = 0;
        while let Some(&seed) = unplaced.get(next) {
            next += 1;
            context.watch.spend(2)?;
            if self.instances.get(seed.index()).is_some() || !matters(program, &self.top, seed) {
                continue;
            }
            let id = self.free.pop().unwrap_or_else(|| {
                self.slots.push(None);
                ComponentId::new(self.slots.len() - 1)
            });
            let seeds = if splits {
                Technique::Components.ran();
                vec![seed]
            } else {
                unplaced.iter().copied().filter(|&other| matters(program, &self.top, other)).collect()
            };
            let mut instances = self.gather(program, id, seeds, &mut unplaced, context)?;
            program.sort_watched(&mut instances, &context.watch)?;
            let (theory, legend) = self.lifter.lift(program, &instances, logic, Settled::Replaced, &context.watch)?;
            let solution = if context.uses(Technique::Cache) { cache.solution(theory) } else { cache.fresh(theory) };
            self.shapes.entry(solution.id).or_insert_with(|| (solution.clone(), 0)).1 += 1;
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
        program: &GroundProgram,
        id: ComponentId,
        mut instances: Vec<InstanceId>,
        unplaced: &mut Vec<InstanceId>,
        context: &Context,
    ) -> Result<Vec<InstanceId>> {
        let own = Some((id, 0));
        for instance in &instances {
            self.instances.set(instance.index(), own);
        }
        let mut next = 0;
        let mut atoms = Vec::new();
        while let Some(&instance) = instances.get(next) {
            next += 1;
            context.watch.spend(STEPS_PER_ITEM + program.width(instance))?;
            linked_atoms(program, instance, &mut |atom| atoms.push(atom));
            for atom in atoms.drain(..) {
                if self.home(atom) == own {
                    continue;
                }
                self.dissolve(self.home(atom), unplaced);
                self.atoms.set(atom.index(), own);
                for other in program.occurrences(atom) {
                    if self.instances.get(other.index()) == own {
                        continue;
                    }
                    context.watch.spend(program.width(other))?;
                    // An instance may have the atom as a guard alone, and belong elsewhere.
                    if matters(program, &self.top, other) && has_atom(program, other, atom) {
                        self.instances.set(other.index(), own);
                        instances.push(other);
                    }
                }
            }
        }
        Ok(instances)
    }
}

fn has_atom(program: &GroundProgram, id: InstanceId, atom: Atom) -> bool {
    let rule = program.rule(id);
    let mut found = !rule.has_guard(atom);
    if !found {
        linked_atoms(program, id, &mut |other| found |= other == atom);
    }
    found
}
