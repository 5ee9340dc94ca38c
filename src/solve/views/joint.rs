//! The tasks of several components as one, to define formulas over.

use rustc_hash::FxHashMap;

use super::answer_set::AnswerSet;
use super::solved::Solved;
use crate::ground::{Atom, Ref, Status};
use crate::plain::{Lit, Model};
use crate::solve::components::{ComponentId, bodies};
use crate::solve::translate::{Task, Truths};

pub(super) struct Joint<'a> {
    solved: Solved<'a>,
    pub task: Task,
    /// Where each component's atoms start.
    pub starts: FxHashMap<ComponentId, usize>,
    pub truths: Truths,
    /// The literals of the atoms of the top layer that are defined so far.
    top: FxHashMap<Atom, Lit>,
}

impl<'a> Joint<'a> {
    pub fn new(solved: Solved<'a>) -> Self {
        Self {
            solved,
            task: Task::default(),
            starts: FxHashMap::default(),
            truths: Truths::default(),
            top: FxHashMap::default(),
        }
    }

    pub fn add(&mut self, id: ComponentId, task: &Task) {
        self.starts.insert(id, self.task.append(task));
    }

    /// The answer set that a model of the task stands for.
    pub fn answer_set(&self, model: &Model) -> AnswerSet {
        let part = |(&id, &start): (&ComponentId, &usize)| {
            let atoms = &self.task.atoms[start..][..self.solved.atoms(id).len()];
            (id, atoms.iter().map(|&atom| model.holds(atom)).collect())
        };
        AnswerSet { exceptions: self.starts.iter().map(part).collect() }
    }

    fn define(&mut self, atom: Atom) {
        let mut applying = Vec::new();
        for body in bodies(self.solved.program, atom) {
            let parts: Vec<Lit> = body.iter().map(|&part| self.truth(part)).collect();
            applying.push(self.task.program.all(parts));
        }
        self.top.insert(atom, self.task.program.any(applying));
    }

    /// A literal for a formula. Its `K` and `A` subformulas must be defined in the truths.
    pub fn truth(&mut self, formula: Ref) -> Lit {
        let solved = self.solved;
        let formulas = &self.solved.program.formulas();
        formulas.atoms(formula, &mut |atom| {
            if solved.is_on_top(atom) && !self.top.contains_key(&atom) {
                self.define(atom);
            }
        });
        let literal = |atom: Atom, permitted: bool| match solved.components.home(atom) {
            Some((id, number)) => {
                self.task.atoms[self.starts[&id] + number + if permitted { solved.atoms(id).len() } else { 0 }]
            }
            None => {
                self.top.get(&atom).copied().unwrap_or(Lit::constant(solved.program.status(atom) == Status::Certain))
            }
        };
        self.truths.truth(
            formulas,
            formula,
            &mut self.task.program,
            &|leaf| match formulas.operand(leaf).as_literal() {
                Some((atom, positive)) => literal(atom, leaf.as_atom().is_none()).signed(positive),
                None => Lit::constant(solved.program.settled(leaf) == Some(true)),
            },
        )
    }
}
