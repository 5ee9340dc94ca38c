//! Prepares a task for the search, by settling the members that need no guess.

use super::analysis::{Analysis, dependencies};
use super::climb::climb;
use super::simplify::settling;
use super::table::tabulate;
use crate::backend::Solver;
use crate::common::context::Context;
use crate::common::error::Result;
use crate::common::graph::Sccs;
use crate::common::technique::Technique;
use crate::plain::{Lit, Program};
use crate::solve::guess::MemberId;
use crate::solve::translate::Task;

/// A task with the same candidates as the one it was made from.
pub(crate) struct Prepared {
    pub task: Task,
    pub analysis: Analysis,
    /// For each atom of the theory, whether it is known to vary among the answer sets of each candidate. It may be empty.
    pub varying: Vec<bool>,
}

impl Prepared {
    /// Whether the task is stratified, so that at most one guess is a candidate: no member bears on its own truth, and none
    /// on which answer sets there are.
    pub fn has_one_guess(&self) -> bool {
        let Self { task, analysis, .. } = self;
        let open = || task.members.iter().filter(|member| member.known.value().is_none());
        if open().next().is_none() {
            return true;
        }
        let charged = analysis.open_charges(task).into_iter().map(|charge| charge.literal);
        if analysis.filtering(&task.program).chain(charged).any(|literal| analysis.traits(literal).guessed) {
            return false;
        }
        let ends = open().map(|member| (member.known.atom(), member.holds.atom()));
        let loops = Sccs::new(task.program.atoms(), dependencies(&task.program).chain(ends.clone())).of;
        ends.into_iter().all(|(known, holds)| loops[known] != loops[holds])
    }

    /// The open members that bear on their own truth; all open ones if none does.
    pub fn choices(&self) -> Vec<MemberId> {
        let Task { program, members, .. } = &self.task;
        let open: Vec<MemberId> =
            self.task.member_ids().filter(|&id| members[id].is_own() && members[id].known.value().is_none()).collect();
        let ends = |&id: &MemberId| (members[id].known.atom(), members[id].holds.atom());
        let loops = Sccs::new(program.atoms(), dependencies(program).chain(open.iter().map(ends))).of;
        let circular: Vec<MemberId> =
            open.iter().copied().filter(|id| loops[ends(id).0] == loops[ends(id).1]).collect();
        if circular.is_empty() { open } else { circular }
    }
}

/// `None` if the task has no candidate.
pub(crate) fn prepare(mut task: Task, context: &Context) -> Result<Option<Prepared>> {
    let _span = tracing::debug_span!("prepare", rules = task.program.len()).entered();
    let mut settled = Vec::new();
    let mut climbs = true;
    let mut varying = None;
    loop {
        if context.uses(Technique::Simplify) || !settled.is_empty() {
            let Some(simpler) = settling(&task, &settled, &context.watch)? else { return Ok(None) };
            task = simpler;
        }
        let analysis = Analysis::new(&task.program, &context.watch)?;
        let bottom = bottom_layer(&task, &analysis);
        context.watch.check()?;
        let is_ready = |&index: &usize| !task.members[index].is_settled() && bottom[task.members[index].holds.atom()];
        let ready: Vec<usize> = (0..task.members.len()).filter(is_ready).collect();
        // What a layer has in its answer sets need not be in the cheapest ones.
        if ready.is_empty() || !context.uses(Technique::Layers) || !analysis.open_charges(&task).is_empty() {
            return Ok(Some(Prepared { task, analysis, varying: varying.unwrap_or_default() }));
        }
        if varying.is_none() {
            let tabled = tabulate(&task, &analysis, context)?;
            let found = varying.insert(Vec::new());
            if let Some(tabled) = tabled {
                let Some(simpler) = tabled.task else { return Ok(None) };
                (task, *found) = (simpler, tabled.varying);
                settled.clear();
                continue;
            }
        }
        Technique::Layers.ran();
        settled.clear();
        // Where one layer has bared another, there may be many. Climbing takes turns with the more thorough test.
        climbs = !climbs;
        if climbs && context.uses(Technique::Simplify) {
            let Some(higher) = climb(&task, &analysis, context)? else { return Ok(None) };
            task = higher;
            continue;
        }
        let failures: Vec<Lit> = ready.iter().map(|&index| !task.members[index].holds).collect();
        let needed = analysis.cone(&task.program, analysis.critical(&task.program).chain(failures.iter().copied()));
        let is_inside = |literal: &Lit| bottom[literal.atom()] && needed[literal.atom()];
        // On atoms of its own, a small layer of a large program stays small for the solver.
        let mut layer = Program::default();
        let mut images = vec![Lit::TRUE; task.program.atoms()];
        for atom in (2..images.len()).filter(|&atom| is_inside(&Lit::of(atom))) {
            images[atom] = layer.fresh();
        }
        for rule in task.program.rules().filter(|rule| rule.head.iter().chain(rule.body).all(is_inside)) {
            layer.copy(rule, |literal| literal.through(&images));
        }
        let failures: Vec<Lit> = failures.iter().map(|failure| failure.through(&images)).collect();
        let cover = Solver::new(&layer, context)?.cover(&[], &failures, 0)?;
        if cover.model.is_none() {
            return Ok(None);
        }
        for (&index, fails) in ready.iter().zip(cover.reached) {
            settled.push(task.members[index].known.signed(!fails));
            task.members[index].holds = Lit::constant(!fails);
        }
    }
}

/// Marks the atoms whose answer sets are the same under every guess that has any.
///
/// These depend on no guess. Nor do they depend on an atom that shares its fate with a constraint
/// or an odd loop that does, for those remove answer sets under some guesses and not others.
fn bottom_layer(task: &Task, analysis: &Analysis) -> Vec<bool> {
    let program = &task.program;
    let is_free = |literal: Lit| !analysis.traits(literal).guessed;
    if task.members.iter().all(|member| member.is_settled() || !is_free(member.holds)) {
        return vec![false; program.atoms()];
    }
    let cone = analysis.cone(program, analysis.critical(program));
    // Inputs have no rule, and link nothing.
    let groups = Analysis::groups(program, &cone, |literal| analysis.heads.get(literal.atom()).len() > 0);
    let mut exposed = vec![false; program.atoms()];
    let guessed_atoms = (0..program.atoms()).map(Lit::of).filter(|&atom| cone[atom.atom()] && !is_free(atom));
    let constraints = analysis.constraints.iter().map(|&index| program.get(index).body);
    let guessed_constraints = constraints.filter(|body| !body.iter().all(|&literal| is_free(literal)));
    for literal in guessed_atoms.chain(guessed_constraints.flatten().copied()) {
        exposed[groups.find(literal.atom())] = true;
    }

    let mut bottom = vec![false; program.atoms()];
    for scc in 0..analysis.sccs.count {
        let atoms = analysis.sccs.members.get(scc);
        for atom in atoms.clone() {
            bottom[atom] = true;
        }
        let is_sheltered = |atom: usize| {
            is_free(Lit::of(atom))
                && !exposed[groups.find(atom)]
                && analysis.rules_of(program, atom).flat_map(|rule| rule.body).all(|literal| bottom[literal.atom()])
        };
        let sheltered = atoms.clone().all(is_sheltered);
        for atom in atoms {
            bottom[atom] = sheltered;
        }
    }
    bottom
}
