//! The tasks of several components as one, to define formulas over.

use rustc_hash::FxHashMap;

use super::solved::Solved;
use crate::ground::{Atom, Ref, Status};
use crate::program::Lit;
use crate::solve::components::ComponentId;
use crate::solve::translate::{Circuit, Task};

pub(super) struct Joint<'a> {
    solved: Solved<'a>,
    pub task: Task,
    /// Where each component's atoms start.
    pub starts: FxHashMap<ComponentId, usize>,
    pub circuit: Circuit,
}

impl<'a> Joint<'a> {
    pub fn new(solved: Solved<'a>) -> Self {
        Self { solved, task: Task::default(), starts: FxHashMap::default(), circuit: Circuit::default() }
    }

    pub fn add(&mut self, id: ComponentId, task: &Task) {
        self.starts.insert(id, self.task.append(task));
    }

    /// A literal for a formula. Its `K` and `A` subformulas must be defined in the circuit.
    pub fn truth(&mut self, formula: Ref) -> Lit {
        let (solved, formulas) = (self.solved, &self.solved.program.formulas());
        let literal = |atom: Atom, permitted: bool| match solved.components.home(atom) {
            Some((id, number)) => {
                self.task.atoms[self.starts[&id] + number + if permitted { solved.atoms(id).len() } else { 0 }]
            }
            None => Lit::constant(solved.program.status(atom) == Status::Certain),
        };
        self.circuit.truth(formulas, formula, &mut self.task.program, &|leaf| match formulas.operand(leaf).as_literal()
        {
            Some((atom, positive)) => literal(atom, leaf.as_atom().is_none()).signed(positive),
            None => Lit::constant(solved.program.settled(leaf) == Some(true)),
        })
    }
}
