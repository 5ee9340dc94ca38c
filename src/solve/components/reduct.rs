//! The reduct of a component under one guess, and what its answer sets have in common.

use std::sync::{Arc, Mutex, OnceLock};

use crate::clingo::{Lit, Model, Solver};
use crate::error::{Error, Result};
use crate::ground::Status;
use crate::solve::translate::Task;
use crate::watch::{Watch, lock};

/// The truth of each atom of a component.
pub(crate) type Assignment = Arc<[bool]>;

/// A reduct that has an answer set.
pub(crate) struct Reduct {
    pub task: Task,
    /// The atoms of the theory; `task.atoms` may have those of Y after them.
    atoms: usize,
    witness: OnceLock<Assignment>,
    statuses: Mutex<Vec<Option<Status>>>,
}

/// Whether each literal holds in all, some or none of the answer sets that meet the assumptions,
/// with one of those; `None` if there is none.
pub(crate) fn consequences(
    task: &Task,
    assumptions: &[Lit],
    literals: &[Lit],
    watch: &Watch,
) -> Result<Option<(Vec<Status>, Model)>> {
    let targets: Vec<Lit> = literals.iter().flat_map(|&literal| [literal, !literal]).collect();
    let cover = Solver::new(&task.program, watch)?.cover(assumptions, &targets, 0)?;
    let status = |reached: &[bool]| match reached {
        [true, true] => Status::Possible,
        [true, _] => Status::Certain,
        _ => Status::Impossible,
    };
    Ok(cover.model.map(|model| (cover.reached.chunks(2).map(status).collect(), model)))
}

impl Reduct {
    pub fn new(task: Task, atoms: usize) -> Self {
        let status =
            |literal: &Lit| literal.value().map(|value| if value { Status::Certain } else { Status::Impossible });
        let statuses = Mutex::new(task.atoms[..atoms].iter().map(status).collect());
        Self { task, atoms, witness: OnceLock::new(), statuses }
    }

    pub fn read(&self, model: &Model) -> Assignment {
        self.task.atoms[..self.atoms].iter().map(|&literal| model.holds(literal)).collect()
    }

    fn lost() -> Error {
        Error::limit("the solver contradicts itself: it finds no answer set in a world view")
    }

    /// One answer set; always the same.
    pub fn witness(&self, watch: &Watch) -> Result<&Assignment> {
        if let Some(witness) = self.witness.get() {
            return Ok(witness);
        }
        let decided = self.task.atoms[..self.atoms].iter().all(|literal| literal.value().is_some());
        let model = if decided {
            Model::empty()
        } else {
            Solver::new(&self.task.program, watch)?.find(&[])?.ok_or_else(Self::lost)?
        };
        Ok(self.witness.get_or_init(|| self.read(&model)))
    }

    /// Whether each of the `wanted` atoms is in all, some or no answer sets.
    pub fn statuses(&self, wanted: &[usize], watch: &Watch) -> Result<Vec<Status>> {
        let mut statuses = lock(&self.statuses);
        let missing: Vec<usize> = wanted.iter().copied().filter(|&atom| statuses[atom].is_none()).collect();
        if !missing.is_empty() {
            let literals: Vec<Lit> = missing.iter().map(|&atom| self.task.atoms[atom]).collect();
            let (found, _) = consequences(&self.task, &[], &literals, watch)?.ok_or_else(Self::lost)?;
            missing.into_iter().zip(found).for_each(|(atom, status)| statuses[atom] = Some(status));
        }
        Ok(wanted.iter().filter_map(|&atom| statuses[atom]).collect())
    }

    /// Up to `limit` answer sets, and whether those are all.
    pub fn answer_sets(&self, limit: usize, watch: &Watch) -> Result<(Vec<Assignment>, bool)> {
        let open = self.task.atoms[..self.atoms].iter().filter(|literal| literal.value().is_none());
        let visible: Vec<Lit> = open.map(|literal| Lit::of(literal.atom())).collect();
        if visible.is_empty() {
            return Ok((vec![self.read(&Model::empty())], true));
        }
        let (models, complete) = Solver::enumerate(&self.task.program, &visible, limit, watch)?;
        Ok((models.iter().map(|model| self.read(model)).collect(), complete))
    }
}
