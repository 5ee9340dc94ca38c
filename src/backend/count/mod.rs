//! Counts the answer sets of a program without positive loops, and does not list them.
//!
//! The completion is compiled to a circuit of decisions and independent parts, with each part compiled once (as in
//! sharpSAT, Thurley 2006). One pass back over the circuit gives the count for every literal (Darwiche 2001).

mod circuit;
mod compile;
mod order;
mod system;
mod total;

use num_bigint::BigUint;

use super::choice::Solver;
use super::completion::Completion;
use crate::common::error::{Result, unless_impatient};
use crate::common::watch::Watch;
use crate::plain::{Lit, Program};
use compile::Compiler;
use system::System;
use total::Total;

/// The steps that listing one answer set counts for, besides one for each literal that is read and each four atoms.
const STEPS_PER_LISTED: u64 = 40;
/// How often listing tells how far it is.
const LISTED_PER_NOTE: u64 = 1_000;

/// How many answer sets there are, and in how many each of some literals holds.
#[derive(Clone, Debug, Default)]
pub(crate) struct Counted {
    pub total: BigUint,
    pub holding: Vec<BigUint>,
    /// If false, the numbers are lower bounds.
    pub is_exact: bool,
}

/// What to count.
#[derive(Clone, Copy)]
pub(crate) struct Counting<'a> {
    pub program: &'a Program,
    /// The atoms that tell answer sets apart; `None` for all.
    pub telling: Option<&'a [bool]>,
    /// Literals on such atoms.
    pub wanted: &'a [Lit],
}

/// How the widest sum is treated.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum WidestSum {
    /// It links nothing: each part is counted by what it adds to the sum.
    Polynomial,
    /// It propagates, as the other constraints do.
    Constraint,
}

impl Counting<'_> {
    /// Goes through the answer sets, until the patience runs out.
    pub fn by_listing(self, watch: &Watch) -> Result<Counted> {
        let is_telling = |&atom: &usize| self.telling.is_none_or(|telling| telling[atom]);
        let telling: Vec<Lit> = (2..self.program.atoms()).filter(is_telling).map(Lit::of).collect();
        let wanted: Vec<Lit> = [Lit::TRUE].iter().chain(self.wanted).copied().collect();
        let steps = STEPS_PER_LISTED + (wanted.len() + self.program.atoms() / 4) as u64;
        let mut counts = vec![0u64; wanted.len()];
        let listed = Solver::list(self.program, &telling, watch, &mut counts, move |counts, model, watch| {
            for (count, &literal) in counts.iter_mut().zip(&wanted) {
                *count += u64::from(model.holds(literal));
            }
            if counts[0].is_multiple_of(LISTED_PER_NOTE) {
                watch.note_trial(Some(format!("counting by listing, {} so far", counts[0])));
            }
            watch.spend(steps).map(|()| true)
        });
        watch.note_trial(None);
        let is_exact = unless_impatient(listed)? == Some(true);
        Ok(Counted {
            total: counts[0].into(),
            holding: counts[1..].iter().map(|&count| count.into()).collect(),
            is_exact,
        })
    }

    /// `None` if the program has a positive loop, or the circuit grows too large.
    pub fn by_circuit(self, widest: WidestSum, watch: &Watch) -> Result<Option<Counted>> {
        // Without a positive loop, the models of the completion are the answer sets (Fages 1994). Each added variable
        // is defined by the atoms, so the two counts are equal.
        let Some(completion) = Completion::keeping_sums(self.program, watch)? else { return Ok(None) };
        let mut is_telling = vec![self.telling.is_none(); completion.clauses.variables()];
        for (image, _) in completion.images.iter().zip(self.telling.unwrap_or_default()).filter(|pair| *pair.1) {
            is_telling[image.atom()] = true;
        }
        let Some(mut system) = System::of(&completion) else {
            let holding = vec![BigUint::ZERO; self.wanted.len()];
            return Ok(Some(Counted { total: BigUint::ZERO, holding, is_exact: true }));
        };
        let total = match widest {
            WidestSum::Polynomial => Total::take_from(&mut system, &is_telling),
            WidestSum::Constraint => Total::default(),
        };
        let order = order::of_decisions(&system, &is_telling, watch)?;
        let Some(circuit) = Compiler::new(system, &is_telling, &total, watch).compile(&order)? else { return Ok(None) };
        let wanted: Vec<Lit> = self.wanted.iter().map(|literal| literal.through(&completion.images)).collect();
        circuit.count(&wanted, is_telling.len(), watch).map(Some)
    }
}
