//! Some instances as a task of their own, whose members are all guessed.

use rustc_hash::FxHashMap;

use super::solved::Solved;
use crate::common::context::Context;
use crate::common::error::Result;
use crate::ground::{Atom, GroundProgram, InstanceId, Predicate, Ref, Status};
use crate::plain::{Charge, Lit};
use crate::solve::translate::{Lifter, Member, Settled, Task, Truths, translate};

/// Tells whether a member is in the guess Φ.
pub(crate) type InGuess<'a> = &'a dyn Fn(Ref) -> bool;

pub(super) struct Lifted {
    pub task: Task,
    pub atoms: FxHashMap<Atom, Lit>,
    pub members: Vec<(Ref, Member)>,
}

impl Lifted {
    /// The first members of the task are inputs that switch the `constraints` on.
    pub fn new(
        solved: Solved,
        instances: &[InstanceId],
        constraints: &[InstanceId],
        context: &Context,
    ) -> Result<Self> {
        let program = solved.program;
        let mut lifter = Lifter::switching(constraints);
        let (theory, legend) = lifter.lift(program, instances, solved.logic, Settled::Guessed, &context.watch)?;
        let task = translate(&theory, &context.watch)?;
        let atoms = legend.atoms.into_iter().zip(task.atoms.iter().copied()).collect();
        let members = legend.members.into_iter().zip(task.members[constraints.len()..].iter().copied());
        let members = members.filter(|&(member, own)| own.is_own() && program.is_member(member)).collect();
        Ok(Self { task, atoms, members })
    }

    /// The literal for an objective formula.
    pub fn truth(&mut self, formula: Ref, program: &GroundProgram) -> Lit {
        let leaf = |leaf: Ref| literal_of(leaf, &self.atoms, program).unwrap_or(Lit::FALSE);
        Truths::default().truth(program.formulas(), formula, &mut self.task.program, &leaf)
    }

    /// The tuples that an answer set can be charged, in order, each with its charge.
    pub fn tuples(&self, program: &GroundProgram) -> Vec<(Atom, Charge)> {
        let store = program.store();
        let charged = |(&atom, &literal): (&Atom, &Lit)| {
            let (level, weight) = store.price(atom)?;
            (store.predicate_of(atom) == Predicate::COST).then_some((atom, Charge { level, weight, literal }))
        };
        let mut tuples: Vec<_> = self.atoms.iter().filter_map(charged).collect();
        tuples.sort_by_key(|&(atom, _)| atom);
        tuples
    }
}

/// `None` for what is no atom or negated atom.
pub(super) fn literal_of(formula: Ref, atoms: &FxHashMap<Atom, Lit>, program: &GroundProgram) -> Option<Lit> {
    let (atom, positive) = formula.as_literal()?;
    let settled = Lit::constant(program.status(atom) == Status::Certain);
    Some(atoms.get(&atom).copied().unwrap_or(settled).signed(positive))
}

/// The literals that say what a guess makes of each member.
pub(super) fn assume(members: &[(Ref, Member)], in_guess: InGuess) -> Vec<Lit> {
    members.iter().map(|&(member, own)| own.known.signed(!in_guess(member))).collect()
}
