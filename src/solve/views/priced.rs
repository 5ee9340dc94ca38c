//! The answer sets that a reduct has before the dearer ones are dropped.

use super::evaluate::Evaluator;
use super::lifted::{Lifted, assume};
use super::nearest::nearest;
use crate::backend::Solver;
use crate::common::context::Context;
use crate::common::error::Result;
use crate::ground::{Atom, Effect, GroundProgram, InstanceId, Ref};
use crate::plain::{Charge, Lit, Model, Program};

pub(crate) struct Priced<'a> {
    program: &'a GroundProgram,
    lifted: Lifted,
    tuples: Vec<(Atom, Charge)>,
}

/// Whether an instance charges the answer sets of a reduct, and not a world view.
pub(crate) fn is_charge(program: &GroundProgram, id: InstanceId) -> bool {
    program.rule(id).effect == Effect::Charge && !program.rule(id).modal
}

impl<'a> Priced<'a> {
    /// The reduct of some instances for the guess of a world view. `None` if costs tell no answer sets of it apart.
    pub fn new(view: Evaluator<'a>, instances: &[InstanceId]) -> Result<Option<Self>> {
        let program = view.solved.program;
        if !instances.iter().any(|&id| is_charge(program, id)) {
            return Ok(None);
        }
        let mut lifted = Lifted::new(view.solved, instances, &[], view.context)?;
        for literal in assume(&lifted.members, &|member| view.is_guessed(member)) {
            lifted.task.program.forbid(&[!literal]);
        }
        Ok(Some(Self { program, tuples: lifted.tuples(program), lifted }))
    }

    pub fn tuples(&self) -> impl Iterator<Item = Atom> + Clone {
        self.tuples.iter().map(|&(atom, _)| atom)
    }

    /// Whether each objective formula holds in some answer set, at any cost.
    pub fn allows(&mut self, formulas: &[Ref], context: &Context) -> Result<Vec<bool>> {
        let targets: Vec<Lit> = formulas.iter().map(|&formula| self.lifted.truth(formula, self.program)).collect();
        Ok(Solver::new(&self.lifted.task.program, context)?.cover(&[], &targets, 0)?.reached)
    }

    /// The program of the cheapest answer sets in which a literal holds, and one of them.
    fn cheapest(&self, holds: Lit, context: &Context) -> Result<Option<(Program, Model)>> {
        let mut program = self.lifted.task.program.clone();
        program.forbid(&[!holds]);
        let charges: Vec<Charge> = self.tuples.iter().map(|&(_, charge)| charge).collect();
        Ok(Solver::keep_cheapest(&mut program, &charges, context, &mut |_, _| ())?.map(|model| (program, model)))
    }

    fn charged(&self, model: &Model) -> Vec<Atom> {
        self.tuples.iter().filter(|(_, charge)| model.holds(charge.literal)).map(|&(atom, _)| atom).collect()
    }

    /// The tuples of a cheapest answer set that satisfies an objective formula.
    pub fn cheapest_with(&mut self, formula: Ref, context: &Context) -> Result<Option<Vec<Atom>>> {
        let holds = self.lifted.truth(formula, self.program);
        Ok(self.cheapest(holds, context)?.map(|(_, model)| self.charged(&model)))
    }

    /// The same beside the tuples of a cheapest answer set of all, where the two differ in as few as they can.
    pub fn beside_cheapest(&mut self, formula: Ref, context: &Context) -> Result<Option<[Vec<Atom>; 2]>> {
        let holds = self.lifted.truth(formula, self.program);
        let (Some((with, _)), Some((all, _))) = (self.cheapest(holds, context)?, self.cheapest(Lit::TRUE, context)?)
        else {
            return Ok(None);
        };
        let literals: Vec<Lit> = self.tuples.iter().map(|(_, charge)| charge.literal).collect();
        Ok(nearest([&with, &all], &[&literals], Lit::TRUE, context)?
            .map(|pair| pair.models.map(|model| self.charged(&model))))
    }
}
