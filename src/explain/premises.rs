//! The few instances of constraints that do the work: for a formula, and for a conflict.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use super::citation::Application;
use super::facts::body_facts;
use crate::backend::Core;
use crate::common::budget;
use crate::common::error::{Result, unless_impatient};
use crate::common::watch::Watch;
use crate::ground::{Atom, GroundProgram, InstanceId, Ref, Status};
use crate::plain::Cost;
use crate::solve::{Constraint, Evaluator, is_charge, is_liftable};

/// An atom in more instances than this leads to nothing near.
const CROWD: usize = 200;

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Premise {
    #[serde(flatten)]
    pub application: Application,
    pub facts: Vec<String>,
    /// If the premise is the bound on the cost: that bound. The rule is then the first that has costs.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cost: Option<Cost>,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Premises {
    pub premises: Vec<Premise>,
    /// False if the effort ran out, so that fewer may do.
    #[serde(rename = "premises_minimal")]
    pub is_minimal: bool,
}

impl Default for Premises {
    fn default() -> Self {
        Self { premises: Vec::new(), is_minimal: true }
    }
}

impl Premise {
    pub fn of(program: &GroundProgram, id: InstanceId) -> Self {
        Self { application: Application::of_constraint(program, id), facts: body_facts(program, id), cost: None }
    }
}

impl Premises {
    /// For an objective formula that a world view knows. Those that its argument has `cited` are tried first.
    pub fn of_formula(view: Evaluator, formula: Ref, cited: &[InstanceId]) -> Result<Self> {
        let program = view.solved.program;
        let formulas = program.with_narrowed(formula);
        if formulas.len() == 1 && program.settled(formula).is_some() {
            return Ok(Self::default());
        }
        let brief = view.context.within(budget::EXPLANATION);
        let order = |constraints: &mut Vec<InstanceId>| {
            sort_by_distance(program, &[formula], constraints, &brief.watch)?;
            Ok(put_first(cited, constraints))
        };
        let found = if formulas.len() == 1 {
            unless_impatient(Evaluator { context: &brief, ..view }.premises(formula, &order))?
        } else {
            None
        };
        let Core { items, is_minimal } = match found {
            Some(core) => core,
            None => {
                let items = all_constraints(view, &formulas)?;
                Core { is_minimal: items.is_empty(), items }
            }
        };
        let premise = |constraint| match constraint {
            Constraint::Instance(id) => Some(Premise::of(program, id)),
            Constraint::CostBound => {
                let rule = program
                    .live_instances()
                    .filter(|&id| is_charge(program, id))
                    .map(|id| program.rule(id).source)
                    .min()?;
                Some(Premise {
                    application: Application::new(program, rule, Vec::new()),
                    facts: Vec::new(),
                    cost: view.solved.cost(),
                })
            }
        };
        Ok(Self { premises: items.into_iter().filter_map(premise).collect(), is_minimal })
    }
}

/// All that could be premises of some formulas.
fn all_constraints(view: Evaluator, formulas: &[Ref]) -> Result<Vec<Constraint>> {
    let program = view.solved.program;
    let instances = view.solved.surroundings(formulas, &view.context.watch)?;
    let is_priced = instances.iter().any(|&id| is_charge(program, id));
    let instances: Vec<InstanceId> = if is_priced { program.live_instances().collect() } else { instances };
    let constraints = instances.into_iter().filter(|&id| is_liftable(program, id)).map(Constraint::Instance);
    Ok(is_priced.then_some(Constraint::CostBound).into_iter().chain(constraints).collect())
}

/// Moves the `chosen` instances to the front, and tells how many those are.
pub(crate) fn put_first(chosen: &[InstanceId], instances: &mut [InstanceId]) -> usize {
    let chosen: FxHashSet<InstanceId> = chosen.iter().copied().collect();
    instances.sort_by_key(|id| !chosen.contains(id));
    instances.partition_point(|id| chosen.contains(id))
}

/// Sorts instances by the number of open atoms that lie between them and some formulas.
pub(crate) fn sort_by_distance(
    program: &GroundProgram,
    formulas: &[Ref],
    instances: &mut [InstanceId],
    watch: &Watch,
) -> Result<()> {
    let mut distances: FxHashMap<InstanceId, usize> = FxHashMap::default();
    let mut seen: FxHashSet<Atom> = FxHashSet::default();
    let mut open: VecDeque<(Ref, usize)> = formulas.iter().map(|&formula| (formula, 0)).collect();
    while let Some((formula, distance)) = open.pop_front() {
        watch.spend(2 + 2 * program.formulas().width(formula))?;
        let mut atoms = Vec::new();
        program
            .formulas()
            .atoms(formula, &mut |atom| atoms.extend((program.status(atom) == Status::Possible).then_some(atom)));
        if atoms.len() > CROWD && distance > 0 {
            // A constraint over everything makes nothing near.
            continue;
        }
        for id in atoms.into_iter().filter(|&atom| seen.insert(atom)).flat_map(|atom| program.occurrences(atom)) {
            if let std::collections::hash_map::Entry::Vacant(slot) = distances.entry(id) {
                slot.insert(distance);
                open.extend(program.rule(id).formulas().map(|formula| (formula, distance + 1)));
            }
        }
    }
    instances.sort_by_key(|id| distances.get(id).copied().unwrap_or(usize::MAX));
    Ok(())
}
