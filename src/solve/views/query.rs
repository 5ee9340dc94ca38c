//! Decides a query over all world views, by finding one where it holds and one where it fails.

use rustc_hash::FxHashMap;

use super::evaluate::Evaluator;
use super::joint::Joint;
use super::solved::Solved;
use super::view::{Count, WorldView, combinations};
use crate::clingo::Lit;
use crate::error::Result;
use crate::ground::{Atom, Node, Ref, Shape};
use crate::solve::components::ComponentId;
use crate::solve::context::Context;
use crate::solve::guess::{Guess, MemberId};
use crate::solve::search::{Found, Search, prepare};
use crate::solve::translate::Member;

/// Up to this many combinations of known world views are tried before a search.
const TRIED: usize = 64;

#[derive(Clone, Debug, Default)]
pub(crate) struct Verdict {
    pub holds: Option<WorldView>,
    pub fails: Option<WorldView>,
    /// If all cases were looked at: in how many it holds, and of how many.
    cases: Option<(usize, usize)>,
}

impl Verdict {
    fn note(&mut self, view: WorldView, holds: bool) {
        if holds { &mut self.holds } else { &mut self.fails }.get_or_insert(view);
    }

    /// In how many of `total` world views the query holds, if that is known.
    pub fn count(&self, total: Count) -> Option<Count> {
        let (holding, all) = self.cases?;
        total.exact.then(|| total.share(holding, all))
    }
}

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
                self.solved
                    .component_of(atom)
                    .into_iter()
                    .for_each(|id| by_component.entry(id).or_default().push(atom));
            });
        }
        for (id, atoms) in by_component.into_iter().filter(|(_, atoms)| atoms.len() > 1) {
            for index in 0..self.solved.components.get(id).solution.found() {
                Evaluator::new(self.solved, &WorldView::new([(id, index)]), self.context).statuses(&atoms)?;
            }
        }
        Ok(())
    }

    /// Decides a closed formula. With `counts`, it goes on after the verdict to count, if that is cheap.
    pub fn decide(&self, query: Ref, counts: bool) -> Result<Verdict> {
        let mut verdict = Verdict::default();
        let components =
            if self.solved.program.settled(query).is_some() { Vec::new() } else { self.solved.components_of(query) };
        let solutions: Vec<_> = components.iter().map(|&id| &self.solved.components.get(id).solution).collect();
        let all_found = solutions.iter().all(|solution| solution.is_complete());
        let sizes: Vec<usize> = solutions.iter().map(|solution| solution.found()).collect();
        let product = sizes.iter().try_fold(1usize, |product, &size| product.checked_mul(size));
        // Few combinations are all tried. Of many, each known world view is tried once.
        let few = product.filter(|&product| product <= TRIED);
        let diagonal =
            (0..sizes.iter().copied().max().unwrap_or(1)).map(|index| sizes.iter().map(|size| index % size).collect());
        let choices: Box<dyn Iterator<Item = Vec<usize>>> =
            if few.is_some() { Box::new(combinations(sizes.clone())) } else { Box::new(diagonal) };
        let exhaustive = if all_found { few } else { None };
        let mut holding = 0;
        for choices in choices {
            let view = WorldView::new(components.iter().copied().zip(choices));
            let holds = Evaluator::new(self.solved, &view, self.context).holds(query)?;
            holding += usize::from(holds);
            verdict.note(view, holds);
            if verdict.holds.is_some() && verdict.fails.is_some() && !(counts && exhaustive.is_some()) {
                return Ok(verdict);
            }
        }
        if let Some(all) = exhaustive {
            verdict.cases = Some((holding, all));
        } else if !(components.len() == 1 && all_found) {
            let wanted = verdict.holds.is_none();
            if let Some(view) = self.search_for(query, wanted, &components)? {
                verdict.note(view, wanted);
            }
        }
        Ok(verdict)
    }

    /// A world view in which the query has the truth `wanted`.
    fn search_for(&self, query: Ref, wanted: bool, components: &[ComponentId]) -> Result<Option<WorldView>> {
        let solutions: Vec<_> = components.iter().map(|&id| &self.solved.components.get(id).solution).collect();
        let (mut joint, mut ranges) = (Joint::new(self.solved), Vec::new());
        for (&id, prepared) in components.iter().zip(solutions.iter().filter_map(|solution| solution.prepared())) {
            let start = joint.task.members.len();
            joint.add(id, &prepared.task);
            ranges.push(start..joint.task.members.len());
        }
        let observers = joint.task.members.len();
        self.observe_modals(query, &mut joint);
        let holds = joint.truth(query);
        let known = joint.task.program.input();
        joint.task.members.push(Member { known, holds });

        let Some(prepared) = prepare(joint.task, self.context)? else { return Ok(None) };
        let justified = |guess: &Guess| {
            let mut parts = solutions.iter().zip(&ranges);
            parts.try_fold(true, |all, (solution, range)| {
                Ok(all && solution.is_justified(&guess.part(range.clone()), &self.context.watch)?)
            })
        };
        let last = MemberId::new(prepared.task.members.len() - 1);
        let Member { known, holds } = prepared.task.members[last];
        // Once several searches have been needed, varied world views will answer more of the queries to come.
        let variety = solutions.iter().map(|solution| solution.found() as u64).max().filter(|&found| found > 2);
        let mut search =
            Search::new(&prepared, observers, self.solved.logic.semantics, &justified, variety, self.context)?;
        // Any answer set may come with a guess, so one that refutes the query is asked for.
        let Found::One(guess) =
            search.next_with(&[known.signed(wanted), holds.signed(wanted)], |guess| guess.is_known(last) == wanted)?
        else {
            return Ok(None);
        };
        let choices = solutions.iter().zip(ranges).map(|(solution, range)| solution.record(guess.part(range)));
        Ok(Some(WorldView::new(components.iter().copied().zip(choices))))
    }

    /// Makes each `K` and `A` formula of a query a member, inner ones first.
    fn observe_modals(&self, formula: Ref, joint: &mut Joint) {
        let formulas = self.solved.program.formulas();
        formulas.modals(formula, &mut |modal| {
            let (holds, sign) = match formulas.shape(modal) {
                _ if joint.circuit.has(modal) => return,
                Shape::Node(Node::Known(operand)) => {
                    self.observe_modals(*operand, joint);
                    (joint.truth(*operand), true)
                }
                Shape::Node(Node::PermittedSomewhere(_)) => (!joint.truth(modal), false),
                _ => return,
            };
            let known: Lit = joint.task.program.input();
            joint.task.members.push(Member { known, holds });
            joint.circuit.define(modal, known.signed(sign));
        });
    }
}
