//! Decides a query over all world views, by finding one where it holds and one where it fails.

use super::components::ComponentId;
use super::engine::Engine;
use super::evaluate::Joint;
use super::layers::prepare;
use super::search::{Found, Search};
use super::task::Member;
use super::views::{Count, WorldView, combinations};
use super::{Context, Guess};
use crate::clingo::Lit;
use crate::error::Result;
use crate::ground::{Node, Ref, Shape};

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
        self.cases.filter(|_| total.exact).map(|(holding, all)| total.share(holding, all))
    }
}

impl Engine {
    /// Decides a closed formula. With `counts`, it goes on after the verdict to count, if that is cheap.
    pub fn decide(&self, query: Ref, counts: bool, context: &Context) -> Result<Verdict> {
        let mut verdict = Verdict::default();
        let components = if self.grounder.settled(query).is_some() { Vec::new() } else { self.components_of(query) };
        let found: Vec<(usize, bool)> = components.iter().map(|&id| self.components.get(id).solution.count()).collect();
        let sizes: Vec<usize> = found.iter().map(|count| count.0).collect();
        let product = sizes.iter().try_fold(1usize, |product, &size| product.checked_mul(size));
        // Few combinations are all tried. Of many, each known world view is tried once.
        let few = product.filter(|&product| product <= TRIED);
        let diagonal =
            (0..sizes.iter().copied().max().unwrap_or(1)).map(|index| sizes.iter().map(|size| index % size).collect());
        let choices: Box<dyn Iterator<Item = Vec<usize>>> =
            if few.is_some() { Box::new(combinations(sizes.clone())) } else { Box::new(diagonal) };
        let exhaustive = few.filter(|_| found.iter().all(|count| count.1));
        let mut holding = 0;
        for choices in choices {
            let view = WorldView::new(components.iter().copied().zip(choices));
            let holds = self.holds(&view, query, context)?;
            holding += usize::from(holds);
            verdict.note(view, holds);
            if verdict.holds.is_some() && verdict.fails.is_some() && !(counts && exhaustive.is_some()) {
                return Ok(verdict);
            }
        }
        if let Some(all) = exhaustive {
            verdict.cases = Some((holding, all));
        } else if !(components.len() == 1 && found[0].1) {
            let wanted = verdict.holds.is_none();
            if let Some(view) = self.search_for(query, wanted, &components, context)? {
                verdict.note(view, wanted);
            }
        }
        Ok(verdict)
    }

    /// A world view in which the query has the truth `wanted`.
    fn search_for(
        &self,
        query: Ref,
        wanted: bool,
        components: &[ComponentId],
        context: &Context,
    ) -> Result<Option<WorldView>> {
        let solutions: Vec<_> = components.iter().map(|&id| &self.components.get(id).solution).collect();
        let (mut joint, mut ranges) = (Joint::new(self), Vec::new());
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

        let Some(prepared) = prepare(joint.task, context)? else { return Ok(None) };
        let justified = |guess: &Guess| {
            let mut parts = solutions.iter().zip(&ranges);
            parts.try_fold(true, |all, (solution, range)| {
                Ok(all && solution.is_justified(&guess[range.clone()].to_vec(), &context.watch)?)
            })
        };
        let last = prepared.task.members.len() - 1;
        let Member { known, holds } = prepared.task.members[last];
        // Once several searches have been needed, varied world views will answer more of the queries to come.
        let variety = solutions.iter().map(|solution| solution.count().0 as u64).max().filter(|&found| found > 2);
        let mut search = Search::new(&prepared, observers, self.logic.semantics, &justified, variety, context)?;
        // Any answer set may come with a guess, so one that refutes the query is asked for.
        let Found::One(guess) =
            search.next_with(&[known.signed(wanted), holds.signed(wanted)], |guess| guess[last] == wanted)?
        else {
            return Ok(None);
        };
        let choices = solutions.iter().zip(ranges).map(|(solution, range)| solution.record(guess[range].to_vec()));
        Ok(Some(WorldView::new(components.iter().copied().zip(choices))))
    }

    /// Makes each `K` and `A` formula of a query a member, inner ones first.
    fn observe_modals(&self, formula: Ref, joint: &mut Joint) {
        let formulas = &self.grounder.store.formulas;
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
