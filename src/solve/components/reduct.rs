//! The reduct of a component under one guess, and what its answer sets have in common.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, OnceLock};

use rustc_hash::FxHashMap;

use crate::backend::{Counted, Solver};
use crate::common::context::Context;
use crate::common::error::{Error, Result};
use crate::common::threads::lock;
use crate::ground::Status;
use crate::plain::{Chance, Lit, Model};
use crate::solve::search::Census;
use crate::solve::translate::Task;

/// The truth of each atom of a component.
pub(crate) type Assignment = Arc<[bool]>;

/// A reduct that has an answer set.
pub(crate) struct Reduct {
    pub task: Task,
    /// The atoms of the ground program; `task.atoms` may have the draws, or those of Y, after them.
    atoms: usize,
    witness: OnceLock<Assignment>,
    statuses: Mutex<Vec<Option<Status>>>,
    /// By the chances of the draws, as components of one shape may differ in those.
    counted: Mutex<FxHashMap<Vec<[u64; 2]>, LastCount>>,
}

/// The atoms that answer sets were last counted for, in order, with the counts; and the least number of samples that would better those.
type LastCount = (Vec<usize>, Counted, u64);

fn both_signs(literals: &[Lit]) -> Vec<Lit> {
    literals.iter().flat_map(|&literal| [literal, !literal]).collect()
}

/// The status of a literal, by whether it and its complement were reached.
fn status(reached: &[bool]) -> Status {
    match reached {
        [true, true] => Status::Possible,
        [true, _] => Status::Certain,
        _ => Status::Impossible,
    }
}

/// Whether each literal holds in all, some or none of the answer sets that meet the assumptions,
/// with one of those; `None` if there is none.
pub(crate) fn consequences(
    task: &Task,
    assumptions: &[Lit],
    literals: &[Lit],
    context: &Context,
) -> Result<Option<(Vec<Status>, Model)>> {
    let cover = Solver::new(&task.program, context)?.cover(assumptions, &both_signs(literals), 0)?;
    Ok(cover.model.map(|model| (cover.reached.chunks(2).map(status).collect(), model)))
}

impl Reduct {
    pub fn new(task: Task, atoms: usize) -> Self {
        let status =
            |literal: &Lit| literal.value().map(|value| if value { Status::Certain } else { Status::Impossible });
        let statuses = Mutex::new(task.atoms[..atoms].iter().map(status).collect());
        Self { task, atoms, witness: OnceLock::new(), statuses, counted: Mutex::default() }
    }

    /// With some atoms that are known to be in some answer sets, and not in all.
    pub fn with_varying(self, varying: &[bool]) -> Self {
        for (status, _) in lock(&self.statuses).iter_mut().zip(varying).filter(|(_, varies)| **varies) {
            *status = Some(Status::Possible);
        }
        self
    }

    /// With a `witness`, which is an answer set.
    pub fn with_witness(self, witness: Option<&Model>) -> Self {
        if let Some(model) = witness {
            let _ = self.witness.set(self.read(model));
        }
        self
    }

    pub fn read(&self, model: &Model) -> Assignment {
        self.task.atoms[..self.atoms].iter().map(|&literal| model.holds(literal)).collect()
    }

    fn lost() -> Error {
        Error::internal("the solver contradicts itself: it finds no answer set in a world view")
    }

    /// One answer set; always the same.
    pub fn witness(&self, context: &Context) -> Result<&Assignment> {
        if let Some(witness) = self.witness.get() {
            return Ok(witness);
        }
        let decided = self.task.atoms[..self.atoms].iter().all(|literal| literal.value().is_some());
        let model = if decided {
            Model::empty()
        } else {
            Solver::new(&self.task.program, context)?.find(&[])?.ok_or_else(Self::lost)?
        };
        Ok(self.witness.get_or_init(|| self.read(&model)))
    }

    /// Whether each of the `wanted` atoms is in all, some or no answer sets.
    pub fn statuses(&self, wanted: &[usize], context: &Context) -> Result<Vec<Status>> {
        let mut statuses = lock(&self.statuses);
        let missing: Vec<usize> = wanted.iter().copied().filter(|&atom| statuses[atom].is_none()).collect();
        if !missing.is_empty() {
            let literals: Vec<Lit> = missing.iter().map(|&atom| self.task.atoms[atom]).collect();
            let (cover, outcome) =
                Solver::new(&self.task.program, context)?.cover_so_far(&[], &both_signs(&literals), 0);
            // That an atom varies is established even if the search was stopped.
            for (atom, found) in missing.into_iter().zip(cover.reached.chunks(2).map(status)) {
                if found == Status::Possible || (outcome.is_ok() && cover.model.is_some()) {
                    statuses[atom] = Some(found);
                }
            }
            outcome?;
            let model = cover.model.ok_or_else(Self::lost)?;
            self.witness.get_or_init(|| self.read(&model));
        }
        Ok(wanted.iter().filter_map(|&atom| statuses[atom]).collect())
    }

    /// The status of an atom, if that has been found.
    pub fn established(&self, atom: usize) -> Option<Status> {
        lock(&self.statuses)[atom]
    }

    /// The literals that tell its answer sets apart.
    pub fn visible(&self) -> &[Lit] {
        &self.task.atoms[..self.atoms]
    }

    /// How many answer sets it has, and how many of them have each of the `wanted` atoms; or their weights, by the
    /// `chances` of its draws.
    pub fn count(&self, wanted: &[usize], chances: &[Chance], context: &Context) -> Result<Counted> {
        let mut known = lock(&self.counted);
        let last = known.entry(chances.iter().map(|chance| chance.bits()).collect()).or_default();
        let is_good = last.1.is_exact || last.2 > context.samples;
        if !is_good || wanted.iter().any(|atom| last.0.binary_search(atom).is_err()) {
            // Components of one shape may be asked for different atoms.
            let atoms = Vec::from_iter(BTreeSet::from_iter(last.0.iter().chain(wanted).copied()));
            let literals: Vec<Lit> = atoms.iter().map(|&atom| self.task.atoms[atom]).collect();
            let visible = &self.task.atoms[..self.atoms + chances.len()];
            let chances: Vec<_> = visible[self.atoms..].iter().copied().zip(chances.iter().copied()).collect();
            let census = Census { program: &self.task.program, visible, chances: &chances };
            *last = (atoms, census.count(&literals, context)?, context.samples.saturating_add(1));
        }
        let (atoms, all, _) = &*last;
        let positions = || wanted.iter().map(|atom| atoms.partition_point(|other| other < atom));
        Ok(Counted {
            total: all.total.clone(),
            holding: positions().map(|at| all.holding[at].clone()).collect(),
            is_exact: all.is_exact,
            sampled: all.sampled.as_ref().map(|sampled| positions().map(|at| sampled[at]).collect()),
        })
    }

    /// Up to `limit` answer sets, and whether those are all.
    pub fn answer_sets(&self, limit: usize, context: &Context) -> Result<(Vec<Assignment>, bool)> {
        if self.visible().iter().all(|literal| literal.value().is_some()) {
            return Ok((vec![self.read(&Model::empty())], true));
        }
        let (models, complete) = Solver::first(&self.task.program, self.visible(), limit, context)?;
        Ok((models.iter().map(|model| self.read(model)).collect(), complete))
    }
}
