//! The choices of the world under which a guess lets a formula fail.

use super::lifted::{InGuess, Lifted, assume, literal_of};
use super::solved::Solved;
use crate::backend::Solver;
use crate::common::context::Context;
use crate::common::error::Result;
use crate::ground::{Atom, InstanceId, Ref};
use crate::plain::Lit;
use crate::solve::translate::Member;

pub(crate) struct Counterexamples {
    solver: Solver,
    members: Vec<(Ref, Member)>,
    fails: Lit,
    choices: Vec<(Atom, Lit)>,
}

impl Counterexamples {
    /// To an objective formula, in the reducts of some instances.
    pub fn new(
        solved: Solved,
        instances: &[InstanceId],
        formula: Ref,
        choices: &[Atom],
        context: &Context,
    ) -> Result<Self> {
        let mut lifted = Lifted::new(solved, instances, &[], context)?;
        let fails = !lifted.truth(formula, solved.program);
        let choice = |&atom: &Atom| Some((atom, literal_of(atom.into(), &lifted.atoms, solved.program)?));
        let choices = choices.iter().filter_map(choice).collect();
        Ok(Self { solver: Solver::new(&lifted.task.program, context)?, members: lifted.members, fails, choices })
    }

    /// The choices that one makes under a guess. None of them is spare.
    pub fn find(&mut self, in_guess: InGuess) -> Result<Option<Vec<Atom>>> {
        let mut assumed = [assume(&self.members, in_guess), vec![self.fails]].concat();
        let Some(mut model) = self.solver.find(&assumed)? else { return Ok(None) };
        for &(_, chosen) in &self.choices {
            assumed.push(!chosen);
            if model.holds(chosen) {
                let unchosen = self.choices.iter().filter(|(_, other)| !model.holds(*other)).map(|&(_, other)| !other);
                match self.solver.find(&assumed.iter().copied().chain(unchosen).collect::<Vec<_>>())? {
                    Some(smaller) => model = smaller,
                    None => _ = assumed.pop(),
                }
            }
        }
        Ok(Some(self.choices.iter().filter(|(_, chosen)| model.holds(*chosen)).map(|&(atom, _)| atom).collect()))
    }
}
