//! Decides queries by a search for world views in which they hold or fail.

use std::ops::Range;
use std::sync::Arc;

use indexmap::IndexMap;
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::joint::Joint;
use super::solved::Solved;
use super::verdict::{Sighting, Verdict};
use super::view::WorldView;
use crate::backend::{Bound, Ceiling};
use crate::common::context::Context;
use crate::common::error::{Error, Result};
use crate::common::technique::Technique;
use crate::ground::{Node, Outer, Ref};
use crate::plain::Lit;
use crate::solve::components::{ComponentId, Solution};
use crate::solve::guess::{Guess, MemberId};
use crate::solve::search::{Catch, Search, hunt, prepare};
use crate::solve::translate::{Member, Role};

/// Settles what is open in the verdicts on some closed formulas. If it is stopped, they keep what it has found.
pub(crate) fn seek(solved: Solved, queries: &[Ref], verdicts: &mut [Verdict], context: &Context) -> Result<()> {
    let touched: Vec<Vec<ComponentId>> = queries.iter().map(|&query| solved.components_of(query)).collect();
    let open = || (0..queries.len()).filter(|&index| verdicts[index].is_open());
    let mut linked = UnionFind::new(solved.components.bound() + 1);
    let first = |index: usize| touched[index].first().map_or(solved.components.bound(), |id| id.index());
    for index in open() {
        for id in &touched[index] {
            linked.union(first(index), id.index());
        }
    }
    // Formulas on linked components are sought together. Settled ones join, or they would break the symmetry.
    let mut groups: IndexMap<usize, Vec<usize>, FxBuildHasher> = IndexMap::default();
    if context.uses(Technique::Hunt) {
        Technique::Hunt.ran();
        groups.extend(open().map(|index| (linked.find(first(index)), Vec::new())));
        for index in
            (0..queries.len()).filter(|&index| touched[index].iter().all(|id| linked.equiv(id.index(), first(index))))
        {
            groups.entry(linked.find(first(index))).and_modify(|group| group.push(index));
        }
    } else {
        groups.extend(open().map(|index| (index, vec![index])));
    }
    for group in groups.into_values() {
        let mut components: Vec<ComponentId> = group.iter().flat_map(|&index| &touched[index]).copied().collect();
        components.sort_unstable();
        components.dedup();
        let mut pursuit = Pursuit::new(solved, &components, context);
        let formulas: Vec<Ref> = group.iter().map(|&index| queries[index]).collect();
        let claimed = pursuit.claim(&formulas).into_iter().zip(group);
        let mut by_claim: IndexMap<MemberId, Vec<usize>, FxBuildHasher> = IndexMap::default();
        for (claim, index) in claimed {
            by_claim.entry(claim).or_default().push(index);
        }
        pursuit.run(&by_claim, verdicts)?;
    }
    Ok(())
}

/// The search on some components, with the members of a query added to theirs.
struct Pursuit<'a> {
    solved: Solved<'a>,
    context: &'a Context,
    joint: Joint<'a>,
    /// Each component with its solution, and where its members lie.
    parts: IndexMap<ComponentId, (&'a Arc<Solution>, Range<usize>), FxBuildHasher>,
}

impl<'a> Pursuit<'a> {
    fn new(solved: Solved<'a>, components: &[ComponentId], context: &'a Context) -> Self {
        let mut joint = Joint::new(solved);
        let mut parts = IndexMap::default();
        for &id in components {
            let solution = &solved.components.get(id).solution;
            let start = joint.task.members.len();
            joint.add(id, &solution.prepared().expect("each component has a world view").task);
            parts.insert(id, (solution, start..joint.task.members.len()));
        }
        Self { solved, context, joint, parts }
    }

    /// Adds a claim for each formula. Those that come to the same literal share one.
    fn claim(&mut self, formulas: &[Ref]) -> Vec<MemberId> {
        let literals: Vec<Lit> = formulas.iter().map(|&formula| self.throughout(formula)).collect();

        let mut claims = FxHashMap::default();
        let claim = |holds| *claims.entry(holds).or_insert_with(|| self.add_member(holds, Role::Claim));
        literals.into_iter().map(claim).collect()
    }

    fn add_member(&mut self, holds: Lit, role: Role) -> MemberId {
        let task = &mut self.joint.task;
        task.members.push(Member { known: task.program.input(), holds, role });
        MemberId::new(task.members.len() - 1)
    }

    /// The literal under which the program's guess has `K F`, or denies `A e`.
    fn own_member(&self, modal: Ref) -> Option<Lit> {
        if modal.as_atom().is_some() || !self.context.uses(Technique::Hunt) {
            return None;
        }
        let (id, member) = self.solved.components.member_home(modal)?;
        Some(self.joint.task.members[self.parts.get(&id)?.1.start + member.index()].known)
    }

    /// A literal that holds in all answer sets of a world view exactly if a formula does.
    fn throughout(&mut self, formula: Ref) -> Lit {
        let formulas = self.solved.program.formulas();
        if formulas.is_known(formula) && self.own_member(formula).is_none() {
            return self.throughout(formulas.operand(formula));
        }
        self.observe_modals(formula);
        self.joint.truth(formula)
    }

    /// Gives each `K` and `A` formula of a query a member, inner ones first.
    fn observe_modals(&mut self, formula: Ref) {
        let formulas = self.solved.program.formulas();
        formulas.modals(formula, &mut |modal| {
            let known = match (formulas.outer(modal), self.own_member(modal)) {
                _ if self.joint.truths.has(modal) => return,
                (_, Some(known)) => known,
                (Outer::Node(Node::Known(operand)), None) => {
                    self.observe_modals(*operand);
                    let holds = self.joint.truth(*operand);
                    let member = self.add_member(holds, Role::Observer);
                    self.joint.task.members[member].known
                }
                (Outer::Node(Node::PermittedSomewhere(_)), None) => {
                    let nowhere = !self.joint.truth(modal);
                    let member = self.add_member(nowhere, Role::Observer);
                    self.joint.task.members[member].known
                }
                _ => return,
            };
            self.joint.truths.define(modal, known.signed(formulas.is_known(modal)));
        });
    }

    /// Settles the verdicts, whose positions are given for each claim.
    fn run(self, claims: &IndexMap<MemberId, Vec<usize>, FxBuildHasher>, verdicts: &mut [Verdict]) -> Result<()> {
        let Self { solved, context, joint, parts } = self;
        let lost = || Error::internal("the solver contradicts itself: it finds no candidate beside a query");
        let prepared = prepare(joint.task, context)?.ok_or_else(lost)?;
        let mut goals = Vec::new();
        for (&claim, positions) in claims {
            for truth in [true, false] {
                // Formulas of one claim are equivalent, so what is established of one holds for all.
                let mut sightings = positions.iter().map(|&position| verdicts[position].sighting(truth).clone());
                match sightings.find(|sighting| *sighting != Sighting::Open) {
                    Some(Sighting::Never) | None => goals.push((claim, truth)),
                    Some(seen) => fill(verdicts, positions, truth, &seen),
                }
            }
        }
        let objection = |guess: &Guess| {
            for (solution, range) in parts.values() {
                if let Some(grounds) = solution.objection(&guess.part(range.clone()), context)? {
                    return Ok(Some(grounds.iter().map(|id| MemberId::new(range.start + id.index())).collect()));
                }
            }
            Ok(None)
        };
        let record = |guess: &Guess| {
            WorldView::new(
                parts.iter().map(|(&id, (solution, range))| (id, solution.record(guess.part(range.clone())))),
            )
        };
        let mut search = Search::new(&prepared, solved.logic.semantics, &objection, context)?;
        let mut charges = &prepared.task.charges[..];
        for (solution, _) in parts.values().filter(|(solution, _)| !solution.theory.tuples.is_empty()) {
            let own = charges.split_off(..solution.theory.tuples.len()).unwrap_or_default();
            search.bound(Ceiling::new(own, Bound::Optimum, solution.cost().unwrap_or_default()))?;
        }
        let mut last: Option<(Guess, WorldView)> = None;
        hunt(&mut search, &prepared.task, &goals, &mut |(claim, truth), catch| {
            let sighting = match catch {
                Catch::In(guess) => {
                    last.take_if(|(earlier, _)| earlier != guess);
                    Sighting::In(last.get_or_insert_with(|| (guess.clone(), record(guess))).1.clone())
                }
                Catch::Mirrored => Sighting::Mirrored,
                Catch::Never => Sighting::Never,
            };
            fill(verdicts, &claims[&claim], truth, &sighting);
        })
    }
}

fn fill(verdicts: &mut [Verdict], positions: &[usize], truth: bool, sighting: &Sighting) {
    for &position in positions {
        if *verdicts[position].sighting(truth) == Sighting::Open {
            *verdicts[position].sighting(truth) = sighting.clone();
        }
    }
}
