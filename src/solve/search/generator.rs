//! Proposes guesses: each comes with one answer set of its reduct that satisfies all it knows.

use super::analysis::restrict;
use super::bounds::Bounds;
use super::prepare::Prepared;
use crate::clingo::{Lit, Model, Outcome, Program, Solver};
use crate::error::Result;
use crate::settings::Technique;
use crate::solve::context::Context;
use crate::solve::guess::MemberId;

/// The conflicts that a solve gets at first, and those that it gets when effort is bounded.
const FIRST_CONFLICTS: u64 = 2_000;
const BOUNDED_CONFLICTS: u64 = 1_000;

pub(super) struct Generator {
    solver: Solver,
    /// For each member, a literal that says its formula holds in all answer sets of the reduct.
    pub proofs: Vec<Lit>,
    /// For each member, whether the guess alone decides its formula, so that it needs no test.
    pub fixed: Vec<bool>,
    /// Assumed, it asks that every member guessed true has its proof.
    proved: Option<Lit>,
    /// How often a solve has run out of conflicts; each time, the next gets four times as many.
    escalations: u32,
    threads: usize,
}

/// What a bounded search came to.
pub(crate) enum Found<T> {
    One(T),
    Nothing,
    GaveUp,
}

impl Generator {
    /// A generator on the `relevant` atoms, for the `active` members. It tries the `leanings` first.
    pub fn new(
        prepared: &Prepared,
        relevant: &[bool],
        active: &[MemberId],
        leanings: &[(Lit, i32)],
        context: &Context,
    ) -> Result<Self> {
        let (task, analysis) = (&prepared.task, &prepared.analysis);
        let mut program = restrict(&task.program, |rule| rule.head.iter().all(|atom| relevant[atom.atom()]));
        let (mut proofs, mut fixed) = (vec![Lit::FALSE; task.members.len()], vec![false; task.members.len()]);
        for &id in active {
            let member = task.members[id];
            program.forbid(&[member.known, !member.holds]);
            fixed[id] = context.uses(Technique::Fixed) && !analysis.traits(member.holds).open;
            if fixed[id] {
                program.forbid(&[!member.known, member.holds]);
            }
        }
        let tested: Vec<MemberId> = active.iter().copied().filter(|&id| !fixed[id]).collect();
        let mut proved = None;
        if context.uses(Technique::Proofs) && !tested.is_empty() {
            let wanted = analysis.cone(&task.program, tested.iter().map(|&id| task.members[id].holds));
            let asked = program.input();
            let mut copy = Program::after(program.atoms());
            let bounds = Bounds::new(prepared, &wanted, None, &mut copy);
            for &id in &tested {
                let (known, proof) = (task.members[id].known, bounds.surely(task.members[id].holds));
                copy.forbid(&[proof, !known]);
                copy.forbid(&[asked, known, !proof]);
            }
            let image = program.absorb(&copy);
            tested.into_iter().for_each(|id| proofs[id] = image(bounds.surely(task.members[id].holds)));
            proved = Some(asked);
        }
        let solver = Solver::extensible(&program, leanings, &context.watch)?;
        Ok(Self { solver, proofs, fixed, proved, escalations: 0, threads: context.threads })
    }

    /// Adds classical implications, whose fresh atoms `build` takes from the program it is given.
    pub fn learn(&mut self, build: impl FnOnce(&mut Program)) -> Result<()> {
        let mut implications = self.solver.extension();
        build(&mut implications);
        self.solver.add(implications)
    }

    /// The next proposal under the assumptions. While `try_proofs` is set, proved guesses come
    /// first; it is cleared once there is none.
    pub fn propose(&mut self, assumptions: &[Lit], try_proofs: &mut bool, bounded: bool) -> Result<Found<Model>> {
        // Left to itself, the solver would keep to the signs of the search for proofs.
        let unproved: Vec<Lit> = assumptions.iter().copied().chain(self.proved.map(|proved| !proved)).collect();
        loop {
            let conflicts = Some(if bounded { BOUNDED_CONFLICTS } else { self.conflicts() });
            if *try_proofs && let Some(proved) = self.proved {
                match self.solver.solve(&[assumptions, &[proved]].concat(), conflicts)? {
                    Outcome::Model(model) => return Ok(Found::One(model)),
                    Outcome::Refuted(_) => *try_proofs = false,
                    Outcome::Unknown if bounded => return Ok(Found::GaveUp),
                    Outcome::Unknown => self.escalate()?,
                }
            }
            match self.solver.solve(&unproved, conflicts)? {
                Outcome::Model(model) => return Ok(Found::One(model)),
                Outcome::Refuted(_) => return Ok(Found::Nothing),
                Outcome::Unknown if bounded => return Ok(Found::GaveUp),
                Outcome::Unknown => self.escalate()?,
            }
        }
    }

    fn conflicts(&self) -> u64 {
        FIRST_CONFLICTS.saturating_mul(4u64.saturating_pow(self.escalations)).min(u32::MAX.into())
    }

    fn escalate(&mut self) -> Result<()> {
        self.solver.try_harder(self.escalations as usize, self.threads)?;
        self.escalations += 1;
        Ok(())
    }
}
