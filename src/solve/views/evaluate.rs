//! The truth of formulas in one world view, and the answer sets that show it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::answer_set::AnswerSet;
use super::joint::Joint;
use super::solved::Solved;
use super::view::{MOST_LISTED, WorldView, combinations, too_many};
use crate::backend::Solver;
use crate::common::context::Context;
use crate::common::error::Result;
use crate::common::technique::Technique;
use crate::ground::{Atom, Node, Outer, Ref, Status};
use crate::plain::Lit;
use crate::solve::components::{Assignment, ComponentId, Solution, consequences};

/// Answers questions about one world view.
#[derive(Clone, Copy)]
pub(crate) struct Evaluator<'a> {
    pub solved: Solved<'a>,
    pub view: &'a WorldView,
    pub context: &'a Context,
}

impl<'a> Evaluator<'a> {
    pub fn new(solved: Solved<'a>, view: &'a WorldView, context: &'a Context) -> Self {
        Self { solved, view, context }
    }

    fn solution(&self, id: ComponentId) -> &'a Solution {
        &self.solved.components.get(id).solution
    }

    /// Whether a member is in the guess Φ.
    pub fn is_guessed(&self, member: Ref) -> bool {
        self.solved.is_guessed(self.view, member)
    }

    /// Whether each atom is in all, some or no answer sets of a world view.
    pub fn statuses(&self, atoms: &[Atom]) -> Result<Vec<Status>> {
        let settled = |&atom: &Atom| {
            if self.solved.program.status(atom) == Status::Certain { Status::Certain } else { Status::Impossible }
        };
        let mut statuses: Vec<Status> = atoms.iter().map(settled).collect();
        let mut homes: Vec<_> =
            atoms.iter().enumerate().filter_map(|(at, &atom)| Some((self.solved.components.home(atom)?, at))).collect();
        homes.sort_unstable();
        for group in homes.chunk_by(|left, right| left.0.0 == right.0.0) {
            let id = group[0].0.0;
            let wanted: Vec<usize> = group.iter().map(|((_, number), _)| *number).collect();
            let found = self
                .solution(id)
                .reduct(&self.solved.part(self.view, id), self.context)?
                .statuses(&wanted, self.context)?;
            for ((_, at), status) in group.iter().zip(found) {
                statuses[*at] = status;
            }
        }
        let on_top: Vec<usize> = (0..atoms.len()).filter(|&at| self.solved.is_on_top(atoms[at])).collect();
        if !on_top.is_empty() {
            let found = self.top_statuses(&on_top.iter().map(|&at| atoms[at]).collect::<Vec<_>>())?;
            for (at, status) in on_top.into_iter().zip(found) {
                statuses[at] = status;
            }
        }
        Ok(statuses)
    }

    /// The statuses of atoms of the top layer: from those beneath them, or else by a search.
    fn top_statuses(&self, atoms: &[Atom]) -> Result<Vec<Status>> {
        let mut beneath = self.solved.beneath(&atoms.iter().map(|&atom| atom.into()).collect::<Vec<_>>());
        beneath.sort_unstable();
        beneath.dedup();
        let known: FxHashMap<Atom, Status> = beneath.iter().copied().zip(self.statuses(&beneath)?).collect();
        let mut values = FxHashMap::default();
        let mut status = |atom| match self.solved.top_value(atom, &mut |atom| known[&atom].truth(), &mut values) {
            Some(true) => Status::Certain,
            Some(false) => Status::Impossible,
            None => Status::Possible,
        };
        let mut statuses: Vec<Status> = atoms.iter().map(|&atom| status(atom)).collect();
        let open: Vec<usize> = (0..atoms.len()).filter(|&at| statuses[at] == Status::Possible).collect();
        self.settle(&open, atoms, &[], &mut statuses)?;
        Ok(statuses)
    }

    /// Finds the statuses of the atoms at the `open` positions, among the answer sets that satisfy a `case`.
    fn settle(&self, open: &[usize], atoms: &[Atom], case: &[Ref], statuses: &mut [Status]) -> Result<()> {
        if open.is_empty() {
            return Ok(());
        }
        let formulas: Vec<Ref> = case.iter().copied().chain(open.iter().map(|&at| atoms[at].into())).collect();
        let mut joint = self.joint_reducts(&self.solved.components_of_all(&formulas))?;
        let literals: Vec<Lit> = formulas.into_iter().map(|formula| joint.truth(formula)).collect();
        let (assumptions, literals) = literals.split_at(case.len());
        if let Some((found, _)) = consequences(&joint.task, assumptions, literals, self.context)? {
            for (&at, status) in open.iter().zip(found) {
                statuses[at] = status;
            }
        }
        Ok(())
    }

    /// The atoms of the top layer that an answer set has.
    pub(super) fn top_atoms(&self, set: &AnswerSet, wanted: impl Iterator<Item = Atom>) -> Result<FxHashSet<Atom>> {
        let mut values = FxHashMap::default();
        let mut failure = Ok(());
        let mut beneath = |atom| self.contains(set, atom).map_err(|error| failure = Err(error)).ok();
        let held =
            wanted.filter(|&atom| self.solved.top_value(atom, &mut beneath, &mut values) == Some(true)).collect();
        failure.map(|()| held)
    }

    /// The status of an atom, if that has been found.
    pub fn established(&self, atom: Atom) -> Option<Status> {
        match self.solved.components.home(atom) {
            Some((id, number)) => self.solved.part(self.view, id).established(number),
            None if self.solved.is_on_top(atom) => None,
            None if self.solved.program.status(atom) == Status::Certain => Some(Status::Certain),
            None => Some(Status::Impossible),
        }
    }

    /// The truth of the `K` and `A` formulas in a formula, outermost only.
    pub(super) fn modal_truths(&self, formula: Ref) -> Result<FxHashMap<Ref, bool>> {
        let formulas = self.solved.program.formulas();
        let mut modals = Vec::new();
        formulas.modals(formula, &mut |modal| modals.push(modal));
        let mut truths = FxHashMap::default();
        for modal in modals {
            self.context.watch.check()?;
            let is_member = self.context.uses(Technique::Hunt) && self.solved.components.member_home(modal).is_some();
            let truth = match formulas.outer(modal) {
                Outer::Node(Node::Known(_)) if is_member => !self.is_guessed(modal),
                Outer::Node(Node::Known(operand) | Node::Decided(operand)) => self.holds(*operand)?,
                Outer::Node(Node::PermittedSomewhere(_)) => self.answer_set_permitting(modal)?.is_some(),
                Outer::Atom(_) | Outer::Not(_) | Outer::Node(_) => continue,
            };
            truths.insert(modal, truth);
        }
        Ok(truths)
    }

    /// For `A e`, an answer set that permits `e`.
    pub fn answer_set_permitting(&self, modal: Ref) -> Result<Option<AnswerSet>> {
        // Left undefined, `A e` is read as `C e`.
        self.solve_for(&[modal], FxHashMap::default())
    }

    pub(super) fn joint_reducts(&self, components: &[ComponentId]) -> Result<Joint<'a>> {
        let mut joint = Joint::new(self.solved);
        for &id in components {
            joint.add(id, &self.solution(id).reduct(&self.solved.part(self.view, id), self.context)?.task);
        }
        Ok(joint)
    }

    /// A literal of some `joint` reducts for each formula.
    pub(super) fn literals(&self, joint: &mut Joint, formulas: &[Ref]) -> Result<Vec<Lit>> {
        let mut literal = |&formula: &Ref| {
            for (modal, truth) in self.modal_truths(formula)? {
                joint.truths.define(modal, Lit::constant(truth));
            }
            Ok(joint.truth(formula))
        };
        formulas.iter().map(&mut literal).collect()
    }

    /// Whether every answer set of a world view satisfies a formula.
    pub fn holds(&self, formula: Ref) -> Result<bool> {
        if let Some(truth) = self.solved.program.settled(formula) {
            return Ok(truth);
        }
        if let Some((atom, positive)) = formula.as_literal() {
            return Ok(self.statuses(&[atom])?[0].truth() == Some(positive));
        }
        let formulas = self.solved.program.formulas();
        let mut atoms = Vec::new();
        let truths = self.modal_truths(formula)?;
        if let Some(truth) = formulas.evaluate(formula, &mut |leaf| truths.get(&leaf).copied()) {
            return Ok(truth);
        }
        formulas.atoms(formula, &mut |atom| atoms.push(atom));
        let statuses: FxHashMap<Atom, Status> = atoms.iter().copied().zip(self.statuses(&atoms)?).collect();
        match formulas.evaluate(formula, &mut |leaf| {
            leaf.as_atom().map_or(truths.get(&leaf).copied(), |atom| statuses[&atom].truth())
        }) {
            Some(truth) => Ok(truth),
            None => Ok(self.solve_for(&[formula.complement()], truths)?.is_none()),
        }
    }

    /// Like [`Self::holds`] for many formulas, whose atoms are decided together.
    pub fn truths(&self, formulas: &[Ref]) -> Result<Vec<bool>> {
        if formulas.len() > 1 {
            let mut atoms = Vec::new();
            for &formula in formulas {
                self.solved.program.formulas().atoms(formula, &mut |atom| atoms.push(atom));
            }
            self.statuses(&atoms)?;
        }
        formulas.iter().map(|&formula| self.context.watch.check().and_then(|()| self.holds(formula))).collect()
    }

    /// An answer set of a world view that satisfies all of some formulas.
    pub fn answer_set_with(&self, formulas: &[Ref]) -> Result<Option<AnswerSet>> {
        let mut truths = FxHashMap::default();
        for &formula in formulas {
            truths.extend(self.modal_truths(formula)?);
        }
        let usual = AnswerSet::usual();
        for &formula in formulas {
            if self.satisfies_given(&usual, formula, &truths)? != Some(true) {
                return self.solve_for(formulas, truths);
            }
        }
        Ok(Some(usual))
    }

    fn solve_for(&self, formulas: &[Ref], truths: FxHashMap<Ref, bool>) -> Result<Option<AnswerSet>> {
        let components = self.solved.components_of_all(formulas);
        let mut joint = self.joint_reducts(&components)?;
        for (modal, truth) in truths {
            joint.truths.define(modal, Lit::constant(truth));
        }
        let assumptions: Vec<Lit> = formulas.iter().map(|&formula| joint.truth(formula)).collect();
        let Some(model) = Solver::new(&joint.task.program, self.context)?.find(&assumptions)? else {
            return Ok(None);
        };
        Ok(Some(joint.answer_set(&model)))
    }

    /// Like [`Self::statuses`], among the answer sets that satisfy the literals of a `case`.
    pub fn statuses_in_case(&self, case: &[Ref], atoms: &[Atom]) -> Result<Vec<Status>> {
        let mut statuses = self.statuses(atoms)?;
        let components = self.solved.components_of_all(case);
        let is_affected =
            |atom: Atom| self.solved.components_of(atom.into()).iter().any(|id| components.binary_search(id).is_ok());
        let open: Vec<usize> =
            (0..atoms.len()).filter(|&at| statuses[at] == Status::Possible && is_affected(atoms[at])).collect();
        self.settle(&open, atoms, case, &mut statuses)?;
        Ok(statuses)
    }

    pub(super) fn assignment(&self, set: &AnswerSet, id: ComponentId) -> Result<Assignment> {
        match set.exceptions.get(&id) {
            Some(assignment) => Ok(assignment.clone()),
            None => {
                self.solution(id).reduct(&self.solved.part(self.view, id), self.context)?.witness(self.context).cloned()
            }
        }
    }

    pub fn contains(&self, set: &AnswerSet, atom: Atom) -> Result<bool> {
        match self.solved.components.home(atom) {
            Some((id, number)) => Ok(self.assignment(set, id)?[number]),
            None if self.solved.is_on_top(atom) => Ok(!self.top_atoms(set, std::iter::once(atom))?.is_empty()),
            None => Ok(self.solved.program.status(atom) == Status::Certain),
        }
    }

    fn satisfies_given(&self, set: &AnswerSet, formula: Ref, truths: &FxHashMap<Ref, bool>) -> Result<Option<bool>> {
        let mut failure = Ok(());
        let truth = self.solved.program.formulas().evaluate(formula, &mut |leaf| match leaf.as_atom() {
            Some(atom) => self.contains(set, atom).map_err(|error| failure = Err(error)).ok(),
            None => truths.get(&leaf).copied(),
        });
        failure.map(|()| truth)
    }

    /// Up to `most` answer sets of which any two differ in a `shown` atom, and whether no further one does.
    pub fn distinct_answer_sets(&self, shown: &[Atom], most: usize) -> Result<(Vec<AnswerSet>, bool)> {
        let mut varying = Vec::new();
        for (&atom, status) in shown.iter().zip(self.statuses(shown)?) {
            if status == Status::Possible {
                varying.push(Ref::from(atom));
            }
        }
        // Each component in which an atom varies at least doubles their number, so few are enough.
        let mut enough = FxHashSet::default();
        varying.retain(|&atom| {
            let home = atom.as_atom().and_then(|atom| self.solved.component_of(atom));
            home.is_none_or(|id| enough.contains(&id) || (enough.len() <= most && enough.insert(id)))
        });
        let mut joint = self.joint_reducts(&self.solved.components_of_all(&varying))?;
        let visible: Vec<Lit> = varying.into_iter().map(|atom| joint.truth(atom)).collect();
        let (models, complete) = Solver::first(&joint.task.program, &visible, most, self.context)?;
        Ok((models.iter().map(|model| joint.answer_set(model)).collect(), complete))
    }

    fn assignments(&self, id: ComponentId, most: usize) -> Result<(Vec<Assignment>, bool)> {
        self.solution(id).reduct(&self.solved.part(self.view, id), self.context)?.answer_sets(most, self.context)
    }

    /// Up to `most` answer sets of a world view, or all; and whether no further one exists.
    pub fn answer_sets(&self, most: Option<usize>) -> Result<(Vec<AnswerSet>, bool)> {
        let wanted = most.unwrap_or(usize::MAX).min(MOST_LISTED + 1);
        let mut parts = Vec::new();
        let mut product = 1usize;
        let mut complete = true;
        for id in self.solved.components_where(|solution| solution.theory.atoms > 0) {
            if product > wanted {
                break;
            }
            let (assignments, all) = self.assignments(id, wanted.div_ceil(product))?;
            product = product.saturating_mul(assignments.len());
            complete = complete && all;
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
            exceptions: parts
                .iter()
                .zip(choices)
                .map(|((id, assignments), choice)| (*id, assignments[choice].clone()))
                .collect(),
        };
        let sets = combinations(parts.iter().map(|part| part.1.len()).collect()).take(wanted);
        Ok((
            sets.map(|choices| self.context.watch.check().map(|()| set(choices))).collect::<Result<_>>()?,
            complete && product <= wanted,
        ))
    }
}
