//! Settles the members of many layers in one pass, each layer by a solver on its own rules.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::analysis::{Analysis, dependencies};
use super::simplify::Propagation;
use crate::backend::Solver;
use crate::common::context::Context;
use crate::common::error::Result;
use crate::common::graph::Sccs;
use crate::plain::{Lit, Program};
use crate::solve::guess::MemberId;
use crate::solve::translate::Task;

/// Some rules that share no open atom with a guess, or with anything else that can remove an answer set.
#[derive(Default)]
struct Layer {
    atoms: Vec<usize>,
    rules: IndexSet<usize, FxBuildHasher>,
    members: Vec<MemberId>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Outside,
    Inside,
    /// It was met on the way to an open guess.
    Exposed,
}

struct Climb<'a> {
    task: &'a Task,
    analysis: &'a Analysis,
    propagation: Propagation<'a>,
    /// The atoms that constraints and odd loops depend on.
    is_critical: Vec<bool>,
    places: Vec<Place>,
}

/// The task with the same candidates, and with the members settled that a pass from below reaches.
/// `None` if it has no candidate.
pub(super) fn climb(task: &Task, analysis: &Analysis, context: &Context) -> Result<Option<Task>> {
    let is_critical = analysis.cone(&task.program, analysis.critical(&task.program));
    let propagation = Propagation::new(task, true, &context.watch)?;
    let places = vec![Place::Outside; task.program.atoms()];
    let mut climb = Climb { task, analysis, propagation, is_critical, places };
    for level in levels(task).chunk_by(|left, right| left.0 == right.0) {
        climb.propagation.run(&context.watch)?;
        let mut layer = Layer::default();
        for &(_, member) in level {
            context.watch.check()?;
            climb.gather(member, &mut layer);
        }
        if climb.propagation.has_conflict() || !climb.solve(layer, context)? {
            return Ok(None);
        }
    }
    climb.propagation.run(&context.watch)?;
    climb.propagation.finish(&context.watch)
}

/// The members, each with the number of members that its formula rests on in a row, in that order.
fn levels(task: &Task) -> Vec<(usize, MemberId)> {
    let program = &task.program;
    let guessed = task.members.iter().filter(|member| member.known.value().is_none());
    let edges: Vec<(usize, usize)> =
        dependencies(program).chain(guessed.map(|member| (member.known.atom(), member.holds.atom()))).collect();
    let sccs = Sccs::new(program.atoms(), edges.iter().copied());
    let mut steps: Vec<(usize, usize)> =
        edges.iter().map(|&(from, to)| (sccs.of[from] as usize, sccs.of[to] as usize)).collect();
    steps.sort_unstable();
    let mut heights = vec![0; sccs.count];
    let mut rises = vec![0; sccs.count];
    for input in &program.inputs {
        rises[sccs.of[input.atom()] as usize] = 1;
    }
    for (upper, lower) in steps.into_iter().filter(|(upper, lower)| upper != lower) {
        heights[upper] = heights[upper].max(heights[lower] + rises[upper]);
    }
    let height = |member: MemberId| heights[sccs.of[task.members[member].holds.atom()] as usize];
    let mut levels: Vec<_> = task.member_ids().map(|member| (height(member), member)).collect();
    levels.sort_unstable();
    levels
}

impl Climb<'_> {
    /// Adds to a layer all that the formula of a member depends on, unless that takes in an open guess.
    fn gather(&mut self, member: MemberId, layer: &mut Layer) {
        if self.propagation.is_settled(member) {
            return;
        }
        let program = &self.task.program;
        let start = (layer.atoms.len(), layer.rules.len());
        let mut open = vec![self.task.members[member].holds];
        while let Some(literal) = open.pop() {
            let atom = literal.atom();
            if self.propagation.value(literal).is_some() || self.places[atom] == Place::Inside {
                continue;
            }
            if self.places[atom] == Place::Exposed || self.analysis.heads.get(atom).len() == 0 {
                for atom in layer.atoms.drain(start.0..) {
                    self.places[atom] = Place::Exposed;
                }
                return layer.rules.truncate(start.1);
            }
            self.places[atom] = Place::Inside;
            layer.atoms.push(atom);
            let can_remove = |&rule: &usize| program.get(rule).head.iter().all(|head| self.is_critical[head.atom()]);
            for rule in self.propagation.deriving(atom).chain(self.propagation.reading(atom).filter(can_remove)) {
                if layer.rules.insert(rule) {
                    open.extend(program.get(rule).head.iter().chain(program.get(rule).body));
                }
            }
        }
        layer.members.push(member);
    }

    /// Settles the members of a layer, and tells whether it has an answer set.
    fn solve(&mut self, mut layer: Layer, context: &Context) -> Result<bool> {
        if layer.members.is_empty() {
            return Ok(true);
        }
        layer.rules.sort_unstable();
        let mut program = Program::default();
        let images: FxHashMap<usize, Lit> = layer.atoms.iter().map(|&atom| (atom, program.fresh())).collect();
        let image = |literal: Lit| match self.propagation.value(literal) {
            Some(value) => Lit::constant(value),
            None => images[&literal.atom()].signed(literal.is_positive()),
        };
        for &rule in &layer.rules {
            program.copy(self.task.program.get(rule), image);
        }
        let formulas = layer.members.iter().map(|&member| self.task.members[member].holds);
        let failures: Vec<Lit> = formulas.map(|holds| !image(holds)).collect();
        let cover = Solver::new(&program, context)?.cover(&[], &failures, 0)?;
        let is_harmless = layer.atoms.iter().all(|&atom| !self.is_critical[atom]);
        for (&member, &fails) in layer.members.iter().zip(&cover.reached) {
            self.propagation.settle(member, !fails);
            // What merely follows in every answer set can be taken as a fact, which cuts off the layers below.
            let holds = self.task.members[member].holds;
            if !fails && is_harmless && !self.analysis.traits(holds).cyclic {
                self.propagation.assign(holds);
            }
        }
        for &atom in &layer.atoms {
            self.places[atom] = Place::Outside;
        }
        Ok(cover.model.is_some())
    }
}
