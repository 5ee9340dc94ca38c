//! Decides a query from the world views that are known, as far as those tell.

use rustc_hash::FxHashMap;

use super::evaluate::Evaluator;
use super::solved::Solved;
use super::verdict::{Sighting, Verdict};
use super::view::{WorldView, combinations};
use crate::common::context::Context;
use crate::common::error::Result;
use crate::common::technique::Technique;
use crate::ground::{Atom, Ref};
use crate::solve::components::ComponentId;

/// Up to this many combinations of known world views are tried before a search.
const TRIED: usize = 64;
/// Where more world views may exist, this many of the known ones are tried. Each costs a reduct.
const FRESH: usize = 4;

/// Answers questions about all world views.
#[derive(Clone, Copy)]
pub(crate) struct Decider<'a> {
    pub solved: Solved<'a>,
    pub context: &'a Context,
}

impl Decider<'_> {
    /// Finds the statuses of the atoms of many formulas at once, for the world views known so far.
    pub fn prefetch(&self, formulas: impl Iterator<Item = Ref>) -> Result<()> {
        let mut by_component: FxHashMap<ComponentId, Vec<Atom>> = FxHashMap::default();
        for formula in formulas {
            self.solved.program.formulas().atoms(formula, &mut |atom| {
                if let Some(id) = self.solved.component_of(atom) {
                    by_component.entry(id).or_default().push(atom);
                }
            });
        }
        for (id, atoms) in by_component.into_iter().filter(|(_, atoms)| atoms.len() > 1) {
            let solution = &self.solved.components.get(id).solution;
            for index in 0..if solution.is_complete() { solution.found() } else { solution.found().min(FRESH) } {
                Evaluator::new(self.solved, &WorldView::new([(id, index)]), self.context).statuses(&atoms)?;
            }
        }
        Ok(())
    }

    /// The truth of a formula, if every candidate guesses its members alike.
    fn forced_truth(&self, query: Ref) -> Option<bool> {
        let Solved { program, components, .. } = self.solved;
        let formulas = self.solved.program.formulas();
        formulas.evaluate(query, &mut |leaf| {
            let (id, member) = if leaf.as_atom().is_none() { components.member_home(leaf) } else { None }?;
            let known = components.get(id).solution.prepared()?.task.members[member].known.value()?;
            Some(known == program.formulas().is_known(leaf))
        })
    }

    /// Tries a closed formula in known world views.
    pub fn glance(&self, query: Ref) -> Result<Verdict> {
        let mut verdict = Verdict::default();
        let components =
            if self.solved.program.settled(query).is_some() { Vec::new() } else { self.solved.components_of(query) };
        let solutions: Vec<_> = components.iter().map(|&id| &self.solved.components.get(id).solution).collect();
        let all_found = solutions.iter().all(|solution| solution.is_complete());
        let sizes: Vec<usize> = solutions.iter().map(|solution| solution.found()).collect();
        let product = sizes.iter().try_fold(1usize, |product, &size| product.checked_mul(size));
        // Few combinations are all tried. Of many, each known world view is tried once.
        let few = product.filter(|&product| product <= if all_found { TRIED } else { FRESH });
        let diagonal =
            (0..sizes.iter().copied().max().unwrap_or(1)).map(|index| sizes.iter().map(|size| index % size).collect());
        let choices: Box<dyn Iterator<Item = Vec<usize>>> = if few.is_some() {
            Box::new(combinations(sizes.clone()))
        } else {
            Box::new(diagonal.take(if all_found { usize::MAX } else { FRESH }))
        };
        let exhaustive = if all_found { few } else { None };

        for choices in choices {
            let view = WorldView::new(components.iter().copied().zip(choices));
            let holds = Evaluator::new(self.solved, &view, self.context).holds(query)?;

            if *verdict.sighting(holds) == Sighting::Open {
                *verdict.sighting(holds) = Sighting::In(view);
            }
            if !verdict.is_open() {
                return Ok(verdict);
            }
            if exhaustive.is_none() && self.context.uses(Technique::Hunt) && self.forced_truth(query).is_some() {
                verdict.close();
                return Ok(verdict);
            }
        }

        if exhaustive.is_some() || (components.len() == 1 && all_found) {
            verdict.close();
        }
        Ok(verdict)
    }
}
