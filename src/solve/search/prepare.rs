//! Prepares a task for the search, by settling the members that need no guess.

use super::analysis::{Analysis, dependencies};
use super::bitmap::by_bitmap;
use super::climb::climb;
use super::extremes::by_extremes;
use super::loops::without_idle_loops;
use super::simplify::settling;
use crate::backend::Solver;
use crate::common::context::Context;
use crate::common::error::Result;
use crate::common::graph::Sccs;
use crate::common::semantics::{Selection, Semantics};
use crate::common::technique::Technique;
use crate::plain::{Lit, Program};
use crate::solve::guess::MemberId;
use crate::solve::translate::{Member, Role, Task};

/// A task with the same candidates as the one it was made from.
pub(crate) struct Prepared {
    pub task: Task,
    pub analysis: Analysis,
    /// For each atom of the theory, whether it is known to vary among the answer sets of each candidate. It may be empty.
    pub varying: Vec<bool>,
}

impl Prepared {
    /// Whether at most one guess is a candidate.
    pub fn has_one_guess(&self) -> bool {
        self.is_stratified(|_| true)
    }

    /// How a semantics selects among its candidates. Where each decision has one at most, none is larger than another.
    pub fn selection(&self, semantics: Semantics) -> Selection {
        let decides = || self.task.members.iter().any(|member| member.role == Role::Decision);
        match semantics.selection() {
            Selection::Maximal if decides() && self.is_stratified(|member| member.role == Role::Own) => {
                Selection::Every
            }
            other => other,
        }
    }

    /// Whether the other members decide those that pass a test: none of these bears on its own truth, or on which answer sets there are.
    fn is_stratified(&self, test: impl Fn(&Member) -> bool) -> bool {
        let Self { task, analysis, .. } = self;
        let open = || task.members.iter().filter(|member| member.known.value().is_none() && test(member));
        if open().next().is_none() {
            return true;
        }
        let charged = analysis.open_charges(task).into_iter().map(|charge| charge.literal);
        let filtering = analysis.cone(&task.program, analysis.filtering(&task.program).chain(charged));
        if open().any(|member| filtering[member.known.atom()]) {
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

/// A way to settle members. Each leaves a task with the same candidates.
#[derive(Clone, Copy, Debug)]
enum Pass {
    /// Evaluates all layers on a bitmap of the answer sets beneath them.
    Bitmap,
    /// Asks the solver about the members of the bottom layer.
    Bottom,
    /// Goes up through many layers, which is quicker and less thorough.
    Climb,
}

/// The passes in their order. Where one layer has bared another there may be many, so the last two take turns.
fn passes(context: &Context) -> impl Iterator<Item = Pass> {
    let in_turn = if context.uses(Technique::Simplify) { &[Pass::Bottom, Pass::Climb][..] } else { &[Pass::Bottom] };
    std::iter::once(Pass::Bitmap).chain(in_turn.iter().copied().cycle())
}

/// The members that the bottom layer decides, and its atoms.
struct Ready {
    members: Vec<MemberId>,
    bottom: Vec<bool>,
}

/// `None` if the task has no candidate.
pub(crate) fn prepare(task: Task, context: &Context) -> Result<Option<Prepared>> {
    let _span = tracing::debug_span!("prepare", rules = task.program.len()).entered();
    let Some(mut prepared) = Prepared::of(task, &[], Vec::new(), context)? else { return Ok(None) };
    let mut passes = passes(context);
    while let Some(ready) = prepared.ready(context)?
        && let Some(pass) = passes.next()
    {
        let [members, atoms, open] = prepared.sizes();
        let Some(next) = prepared.after(pass, &ready, context)? else { return Ok(None) };
        prepared = next;
        // Guesses and answer sets are read by position, and the loop ends as each second pass settles a member.
        debug_assert_eq!(prepared.sizes()[..2], [members, atoms], "{pass:?} keeps each member and atom in its place");
        debug_assert!(prepared.sizes()[2] + usize::from(matches!(pass, Pass::Bottom)) <= open, "{pass:?} gains ground");
    }
    prepared.with_less_recursion(context).map(Some)
}

impl Prepared {
    /// Simplifies a task of whose guess some literals are `settled`. `None` if it has no candidate.
    fn of(mut task: Task, settled: &[Lit], varying: Vec<bool>, context: &Context) -> Result<Option<Self>> {
        if context.uses(Technique::Simplify) {
            Technique::Simplify.ran();
        }
        if context.uses(Technique::Simplify) || !settled.is_empty() {
            let Some(simpler) = settling(&task, settled, &context.watch)? else { return Ok(None) };
            task = simpler;
        }
        Ok(Some(Self { analysis: Analysis::new(&task.program, &context.watch)?, task, varying }))
    }

    /// For a task that has members to guess: opens its idle loops, and has members read their worst cases.
    fn with_less_recursion(mut self, context: &Context) -> Result<Self> {
        if self.task.members.iter().all(|member| member.is_settled()) {
            return Ok(self);
        }
        if context.uses(Technique::Loops)
            && let Some(program) = without_idle_loops(&self.task.program, &self.analysis, &context.watch)?
        {
            Technique::Loops.ran();
            self.analysis = Analysis::new(&program, &context.watch)?;
            self.task.program = program;
        }
        if context.uses(Technique::Extremes)
            && let Some(task) = by_extremes(&self.task, &self.analysis, &context.watch)?
        {
            Technique::Extremes.ran();
            self.analysis = Analysis::new(&task.program, &context.watch)?;
            self.task = task;
        }
        Ok(self)
    }

    /// The number of its members, of its atoms, and of the members that are not settled.
    fn sizes(&self) -> [usize; 3] {
        let Task { members, atoms, .. } = &self.task;
        [members.len(), atoms.len(), members.iter().filter(|member| !member.is_settled()).count()]
    }

    /// `None` if no pass has anything to start from.
    fn ready(&self, context: &Context) -> Result<Option<Ready>> {
        let Self { task, analysis, .. } = self;
        // What a layer has in its answer sets need not be in the cheapest ones.
        if !context.uses(Technique::Layers) || !analysis.open_charges(task).is_empty() {
            return Ok(None);
        }
        let bottom = bottom_layer(task, analysis);
        context.watch.check()?;
        let is_ready = |&id: &MemberId| !task.members[id].is_settled() && bottom[task.members[id].holds.atom()];
        let members: Vec<MemberId> = task.member_ids().filter(is_ready).collect();
        Ok((!members.is_empty()).then_some(Ready { members, bottom }))
    }

    /// `None` if the pass shows that there is no candidate.
    fn after(mut self, pass: Pass, ready: &Ready, context: &Context) -> Result<Option<Self>> {
        let mut settled = Vec::new();
        let task = match pass {
            Pass::Bitmap => {
                let Some(found) = by_bitmap(&self.task, &self.analysis, context)? else { return Ok(Some(self)) };
                self.varying = found.varying;
                found.task
            }
            Pass::Bottom => {
                Technique::Layers.ran();
                let Some(failing) = self.failing(ready, context)? else { return Ok(None) };
                for (&id, fails) in ready.members.iter().zip(failing) {
                    settled.push(self.task.members[id].known.signed(!fails));
                    self.task.members[id].holds = Lit::constant(!fails);
                }
                Some(self.task)
            }
            Pass::Climb => climb(&self.task, &self.analysis, context)?,
        };
        task.map_or(Ok(None), |task| Self::of(task, &settled, self.varying, context))
    }

    /// For each ready member, whether its formula fails in an answer set of the bottom layer. `None` if that has none.
    fn failing(&self, Ready { members, bottom }: &Ready, context: &Context) -> Result<Option<Vec<bool>>> {
        let Self { task, analysis, .. } = self;
        let failures: Vec<Lit> = members.iter().map(|&id| !task.members[id].holds).collect();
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
        Ok(cover.model.map(|_| cover.reached))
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
