//! The truth of formulas in one world view, and the answer sets that show it.

use rustc_hash::FxHashMap;

use super::Context;
use super::circuit::Circuit;
use super::components::ComponentId;
use super::engine::Engine;
use super::reduct::{Assignment, consequences};
use super::task::Task;
use super::views::{MOST_LISTED, WorldView, combinations, too_many};
use crate::clingo::{Lit, Solver};
use crate::error::Result;
use crate::ground::{Atom, Node, Ref, Shape, Status};

/// An answer set of a world view: each component's usual witness, except for those listed.
#[derive(Clone, Debug)]
pub(crate) struct AnswerSet {
    pub view: WorldView,
    pub(super) exceptions: FxHashMap<ComponentId, Assignment>,
}

impl AnswerSet {
    /// The usual answer set of a world view.
    pub fn of(view: &WorldView) -> Self {
        Self { view: view.clone(), exceptions: FxHashMap::default() }
    }
}

/// The tasks of several components as one, to define formulas over.
pub(super) struct Joint<'a> {
    engine: &'a Engine,
    pub task: Task,
    /// Where each component's atoms start.
    starts: FxHashMap<ComponentId, usize>,
    pub circuit: Circuit,
}

impl<'a> Joint<'a> {
    pub fn new(engine: &'a Engine) -> Self {
        Self { engine, task: Task::default(), starts: FxHashMap::default(), circuit: Circuit::default() }
    }

    pub fn add(&mut self, id: ComponentId, task: &Task) {
        self.starts.insert(id, self.task.append(task));
    }

    /// A literal for a formula. Its `K` and `A` subformulas must be defined in the circuit.
    pub fn truth(&mut self, formula: Ref) -> Lit {
        let (engine, formulas) = (self.engine, &self.engine.grounder.store.formulas);
        let literal = |atom: Atom, permitted: bool| match engine.components.home(atom) {
            Some((id, number)) => {
                self.task.atoms[self.starts[&id] + number + if permitted { engine.atoms(id).len() } else { 0 }]
            }
            None => Lit::constant(engine.grounder.status(atom) == Status::Certain),
        };
        self.circuit.truth(formulas, formula, &mut self.task.program, &|leaf| match formulas.operand(leaf).as_literal()
        {
            Some((atom, positive)) => literal(atom, leaf.as_atom().is_none()).signed(positive),
            None => Lit::constant(engine.grounder.settled(leaf) == Some(true)),
        })
    }
}

impl Engine {
    /// Whether each atom is in all, some or no answer sets of a world view.
    pub fn statuses(&self, view: &WorldView, atoms: &[Atom], context: &Context) -> Result<Vec<Status>> {
        let settled = |&atom: &Atom| {
            if self.grounder.status(atom) == Status::Certain { Status::Certain } else { Status::Impossible }
        };
        let mut statuses: Vec<Status> = atoms.iter().map(settled).collect();
        let mut homes: Vec<_> =
            atoms.iter().enumerate().filter_map(|(at, &atom)| Some((self.components.home(atom)?, at))).collect();
        homes.sort_unstable();
        for group in homes.chunk_by(|left, right| left.0.0 == right.0.0) {
            let id = group[0].0.0;
            let wanted: Vec<usize> = group.iter().map(|((_, number), _)| *number).collect();
            let found = self
                .components
                .get(id)
                .solution
                .reduct(&self.part(view, id), &context.watch)?
                .statuses(&wanted, &context.watch)?;
            group.iter().zip(found).for_each(|((_, at), status)| statuses[*at] = status);
        }
        Ok(statuses)
    }

    /// The truth of the `K` and `A` formulas in a formula, outermost only.
    fn modal_truths(&self, view: &WorldView, formula: Ref, context: &Context) -> Result<FxHashMap<Ref, bool>> {
        let formulas = &self.grounder.store.formulas;
        let mut modals = Vec::new();
        formulas.modals(formula, &mut |modal| modals.push(modal));
        let mut truths = FxHashMap::default();
        for modal in modals {
            context.watch.check()?;
            let truth = match formulas.shape(modal) {
                Shape::Node(Node::Known(operand)) => self.holds(view, *operand, context)?,
                Shape::Node(Node::PermittedSomewhere(_)) => self.answer_set_permitting(view, modal, context)?.is_some(),
                _ => continue,
            };
            truths.insert(modal, truth);
        }
        Ok(truths)
    }

    /// For `A e`, an answer set that permits `e`.
    pub fn answer_set_permitting(&self, view: &WorldView, modal: Ref, context: &Context) -> Result<Option<AnswerSet>> {
        // Left undefined, `A e` is read as `C e`.
        self.solve_for(view, &[modal], FxHashMap::default(), context)
    }

    /// Finds the statuses of the atoms of many formulas at once, for the world views known so far.
    pub fn prefetch(&self, formulas: impl Iterator<Item = Ref>, context: &Context) -> Result<()> {
        let mut by_component: FxHashMap<ComponentId, Vec<Atom>> = FxHashMap::default();
        for formula in formulas {
            self.grounder.store.formulas.atoms(formula, &mut |atom| {
                self.component_of(atom).into_iter().for_each(|id| by_component.entry(id).or_default().push(atom));
            });
        }
        for (id, atoms) in by_component.into_iter().filter(|(_, atoms)| atoms.len() > 1) {
            for index in 0..self.components.get(id).solution.count().0 {
                self.statuses(&WorldView::new([(id, index)]), &atoms, context)?;
            }
        }
        Ok(())
    }

    /// The atoms of an answer set, except those that grounding has proved.
    pub fn open_atoms(&self, set: &AnswerSet, context: &Context) -> Result<rustc_hash::FxHashSet<Atom>> {
        let mut atoms = rustc_hash::FxHashSet::default();
        for (id, component) in self.components.iter() {
            let assignment = self.assignment(set, id, context)?;
            atoms.extend(component.legend.atoms.iter().zip(&*assignment).filter(|pair| *pair.1).map(|pair| *pair.0));
        }
        Ok(atoms)
    }

    fn joint_reducts(&self, view: &WorldView, components: &[ComponentId], context: &Context) -> Result<Joint<'_>> {
        let mut joint = Joint::new(self);
        for &id in components {
            joint.add(id, &self.components.get(id).solution.reduct(&self.part(view, id), &context.watch)?.task);
        }
        Ok(joint)
    }

    /// Whether every answer set of a world view satisfies a formula.
    pub fn holds(&self, view: &WorldView, formula: Ref, context: &Context) -> Result<bool> {
        if let Some(truth) = self.grounder.settled(formula) {
            return Ok(truth);
        }
        if let Some((atom, positive)) = formula.as_literal() {
            return Ok(self.statuses(view, &[atom], context)?[0].truth() == Some(positive));
        }
        let (formulas, mut atoms) = (&self.grounder.store.formulas, Vec::new());
        formulas.atoms(formula, &mut |atom| atoms.push(atom));
        let statuses: FxHashMap<Atom, Status> =
            atoms.iter().copied().zip(self.statuses(view, &atoms, context)?).collect();
        let truths = self.modal_truths(view, formula, context)?;
        match formulas.evaluate(formula, &mut |leaf| {
            leaf.as_atom().map_or(truths.get(&leaf).copied(), |atom| statuses[&atom].truth())
        }) {
            Some(truth) => Ok(truth),
            None => Ok(self.solve_for(view, &[formula.complement()], truths, context)?.is_none()),
        }
    }

    /// An answer set of a world view that satisfies all of some formulas.
    pub fn answer_set_with(&self, view: &WorldView, formulas: &[Ref], context: &Context) -> Result<Option<AnswerSet>> {
        let mut truths = FxHashMap::default();
        for &formula in formulas {
            truths.extend(self.modal_truths(view, formula, context)?);
        }
        let usual = AnswerSet::of(view);
        for &formula in formulas {
            if self.satisfies_given(&usual, formula, &truths, context)? != Some(true) {
                return self.solve_for(view, formulas, truths, context);
            }
        }
        Ok(Some(usual))
    }

    fn solve_for(
        &self,
        view: &WorldView,
        formulas: &[Ref],
        truths: FxHashMap<Ref, bool>,
        context: &Context,
    ) -> Result<Option<AnswerSet>> {
        let mut components: Vec<_> = formulas.iter().flat_map(|&formula| self.components_of(formula)).collect();
        components.sort_unstable();
        components.dedup();
        let mut joint = self.joint_reducts(view, &components, context)?;
        truths.into_iter().for_each(|(modal, truth)| joint.circuit.define(modal, Lit::constant(truth)));
        let assumptions: Vec<Lit> = formulas.iter().map(|&formula| joint.truth(formula)).collect();
        let Some(model) = Solver::new(&joint.task.program, &context.watch)?.find(&assumptions)? else {
            return Ok(None);
        };
        let part = |id: ComponentId| {
            (
                id,
                joint.task.atoms[joint.starts[&id]..][..self.atoms(id).len()]
                    .iter()
                    .map(|&atom| model.holds(atom))
                    .collect(),
            )
        };
        Ok(Some(AnswerSet { view: view.clone(), exceptions: components.into_iter().map(part).collect() }))
    }

    /// Like [`Self::statuses`], among the answer sets that satisfy the literals of a `case`.
    pub fn statuses_in_case(
        &self,
        view: &WorldView,
        case: &[Ref],
        atoms: &[Atom],
        context: &Context,
    ) -> Result<Vec<Status>> {
        let mut statuses = self.statuses(view, atoms, context)?;
        let mut components: Vec<_> = case.iter().flat_map(|&literal| self.components_of(literal)).collect();
        components.sort_unstable();
        components.dedup();
        let is_open = |&at: &usize| {
            statuses[at] == Status::Possible && self.component_of(atoms[at]).is_some_and(|id| components.contains(&id))
        };
        let open: Vec<usize> = (0..atoms.len()).filter(is_open).collect();
        if !open.is_empty() {
            let mut joint = self.joint_reducts(view, &components, context)?;
            let assumptions: Vec<Lit> = case.iter().map(|&literal| joint.truth(literal)).collect();
            let literals: Vec<Lit> = open.iter().map(|&at| joint.truth(atoms[at].into())).collect();
            let found = consequences(&joint.task, &assumptions, &literals, &context.watch)?
                .map(|(found, _)| found)
                .unwrap_or_default();
            open.into_iter().zip(found).for_each(|(at, status)| statuses[at] = status);
        }
        Ok(statuses)
    }

    pub(super) fn assignment(&self, set: &AnswerSet, id: ComponentId, context: &Context) -> Result<Assignment> {
        match set.exceptions.get(&id) {
            Some(assignment) => Ok(assignment.clone()),
            None => self
                .components
                .get(id)
                .solution
                .reduct(&self.part(&set.view, id), &context.watch)?
                .witness(&context.watch)
                .cloned(),
        }
    }

    pub fn contains(&self, set: &AnswerSet, atom: Atom, context: &Context) -> Result<bool> {
        match self.components.home(atom) {
            Some((id, number)) => Ok(self.assignment(set, id, context)?[number]),
            None => Ok(self.grounder.status(atom) == Status::Certain),
        }
    }

    fn satisfies_given(
        &self,
        set: &AnswerSet,
        formula: Ref,
        truths: &FxHashMap<Ref, bool>,
        context: &Context,
    ) -> Result<Option<bool>> {
        let mut failure = Ok(());
        let truth = self.grounder.store.formulas.evaluate(formula, &mut |leaf| match leaf.as_atom() {
            Some(atom) => self.contains(set, atom, context).map_err(|error| failure = Err(error)).ok(),
            None => truths.get(&leaf).copied(),
        });
        failure.map(|()| truth)
    }

    /// Up to `most` answer sets that differ in one component, and whether those are all.
    pub fn answer_sets_of(
        &self,
        view: &WorldView,
        id: ComponentId,
        most: usize,
        context: &Context,
    ) -> Result<(Vec<AnswerSet>, bool)> {
        let (assignments, all) = self.assignments(view, id, most, context)?;
        let set = |assignment| AnswerSet { view: view.clone(), exceptions: [(id, assignment)].into_iter().collect() };
        Ok((assignments.into_iter().map(set).collect(), all))
    }

    fn assignments(
        &self,
        view: &WorldView,
        id: ComponentId,
        most: usize,
        context: &Context,
    ) -> Result<(Vec<Assignment>, bool)> {
        self.components.get(id).solution.reduct(&self.part(view, id), &context.watch)?.answer_sets(most, &context.watch)
    }

    /// Up to `most` answer sets of a world view, or all; and whether no further one exists.
    pub fn answer_sets(
        &self,
        view: &WorldView,
        most: Option<usize>,
        context: &Context,
    ) -> Result<(Vec<AnswerSet>, bool)> {
        let wanted = most.unwrap_or(usize::MAX).min(MOST_LISTED + 1);
        let (mut parts, mut product, mut complete) = (Vec::new(), 1usize, true);
        for id in self.components_where(|solution| solution.theory.atoms > 0) {
            if product > wanted {
                break;
            }
            let (assignments, all) = self.assignments(view, id, wanted.div_ceil(product), context)?;
            (product, complete) = (product.saturating_mul(assignments.len()), complete && all);
            if assignments.len() > 1 {
                parts.push((id, assignments));
            }
            if !all {
                break;
            }
        }
        if wanted.min(product) > MOST_LISTED {
            return Err(too_many("answer sets"));
        }
        let set = |choices: Vec<usize>| AnswerSet {
            view: view.clone(),
            exceptions: parts
                .iter()
                .zip(choices)
                .map(|((id, assignments), choice)| (*id, assignments[choice].clone()))
                .collect(),
        };
        let sets = combinations(parts.iter().map(|part| part.1.len()).collect()).take(wanted);
        Ok((
            sets.map(|choices| context.watch.check().map(|()| set(choices))).collect::<Result<_>>()?,
            complete && product <= wanted,
        ))
    }
}
