//! Counts the answer sets of a program, or adds up their weights, in four ways.
//!
//! - Without positive loops, the completion is compiled to a `circuit` of decisions and independent parts, with each part
//!   compiled once (as in sharpSAT, Thurley 2006). One pass back gives the count for every literal (Darwiche 2001).
//! - A `sweep` takes the atoms of the `normal` rules in a `sequence`, and merges assignments that leave the same `frontier`.
//! - Few answer sets are listed.
//! - Where all that fails, a `sample` gives estimates.

mod circuit;
mod compile;
mod counted;
mod frontier;
mod mass;
mod normal;
mod order;
mod sample;
mod sequence;
mod sweep;
mod system;
#[cfg(test)]
mod tests;
mod total;

use num_bigint::BigUint;

use super::choice::Solver;
use super::completion::Completion;
use crate::common::error::{Result, unless_impatient};
use crate::common::watch::Watch;
use crate::plain::{Chance, Lit, Program};
use compile::Compiler;
pub(crate) use counted::{Counted, Estimate};
use mass::{Mass, Weight, Weights};
use normal::Normal;
use system::System;
use total::Total;

/// The steps that listing one answer set counts for, besides one for each literal that is read and each four atoms.
const STEPS_PER_LISTED: u64 = 40;
/// How often listing tells how far it is.
const LISTED_PER_NOTE: u64 = 1_000;

/// What to count.
#[derive(Clone, Copy)]
pub(crate) struct Counting<'a> {
    pub program: &'a Program,
    /// The atoms that tell answer sets apart; `None` for all.
    pub telling: Option<&'a [bool]>,
    /// Literals on such atoms.
    pub wanted: &'a [Lit],
    /// Literals on such atoms, whose chances multiply to the weight of an answer set.
    pub chances: &'a [(Lit, Chance)],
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
    fn weights(self) -> Weights {
        Weights::new(self.chances.iter().copied())
    }

    fn nothing(self) -> Counted {
        Counted { holding: vec![BigUint::ZERO; self.wanted.len()], is_exact: true, ..Counted::default() }
    }

    /// Goes through the answer sets, until the patience runs out.
    pub fn by_listing(self, watch: &Watch) -> Result<Counted> {
        if self.chances.is_empty() { self.listed::<BigUint>(watch) } else { self.listed::<Weight>(watch) }
    }

    fn listed<M: Mass>(self, watch: &Watch) -> Result<Counted> {
        let is_telling = |&atom: &usize| self.telling.is_none_or(|telling| telling[atom]);
        let telling: Vec<Lit> = (2..self.program.atoms()).filter(is_telling).map(Lit::of).collect();
        let wanted: Vec<Lit> = [Lit::TRUE].iter().chain(self.wanted).copied().collect();
        let chances = self.chances.to_vec();
        let steps = STEPS_PER_LISTED + (wanted.len() + chances.len() + self.program.atoms() / 4) as u64;
        let mut found = (0u64, vec![<[M; 2]>::default(); wanted.len()]);
        let listed = Solver::list(self.program, &telling, watch, &mut found, move |(count, sides), model, watch| {
            let weights = chances.iter().map(|&(literal, chance)| M::of(chance.of(model.holds(literal))));
            let mass = weights.fold(M::of(1.0), |mass, weight| mass.times(&weight));
            for (own, &literal) in sides.iter_mut().zip(&wanted) {
                own[usize::from(model.holds(literal))].add(&mass);
            }
            *count += 1;
            if count.is_multiple_of(LISTED_PER_NOTE) {
                watch.note_trial(Some(format!("counting by listing, {count} so far")));
            }
            watch.spend(steps).map(|()| true)
        });
        watch.note_trial(None);
        let is_exact = unless_impatient(listed)? == Some(true);
        let [_, total] = found.1.remove(0);
        Ok(Counted { is_exact, ..M::counted(total, found.1) })
    }

    /// `None` if the program has a positive loop, or the circuit grows too large.
    pub fn by_circuit(self, widest: WidestSum, watch: &Watch) -> Result<Option<Counted>> {
        if self.chances.is_empty() {
            self.compiled::<BigUint>(widest, watch)
        } else {
            self.compiled::<Weight>(widest, watch)
        }
    }

    fn compiled<M: Mass>(self, widest: WidestSum, watch: &Watch) -> Result<Option<Counted>> {
        // Without a positive loop, the models of the completion are the answer sets (Fages 1994). Each added variable
        // is defined by the atoms, so the two counts are equal.
        let Some(completion) = Completion::keeping_sums(self.program, watch)? else { return Ok(None) };
        let mut is_telling = vec![self.telling.is_none(); completion.clauses.variables()];
        for (image, _) in completion.images.iter().zip(self.telling.unwrap_or_default()).filter(|pair| *pair.1) {
            is_telling[image.atom()] = true;
        }
        let Some(mut system) = System::of(&completion) else { return Ok(Some(self.nothing())) };
        let total = match widest {
            WidestSum::Polynomial => Total::take_from(&mut system, &is_telling),
            WidestSum::Constraint => Total::default(),
        };
        let order = order::of_decisions(&system, &is_telling, watch)?;
        let image = |literal: Lit| literal.through(&completion.images);
        let weights = Weights::new(self.chances.iter().map(|&(literal, chance)| (image(literal), chance)));
        let compiler = Compiler::<M>::new(system, &is_telling, &total, &weights, watch);
        let Some(circuit) = compiler.compile(&order)? else { return Ok(None) };
        let wanted: Vec<Lit> = self.wanted.iter().map(|&literal| image(literal)).collect();
        circuit.count(&wanted, is_telling.len(), watch).map(Some)
    }

    /// `None` if the rules are not normal, or the frontier has too many states. It is not tried if by its width it could
    /// have over two to the `bits`, though most of those never occur.
    pub fn by_sweep(self, bits: u8, watch: &Watch) -> Result<Option<Counted>> {
        let Some(normal) = self.normal(watch)? else { return Ok(None) };
        if self.chances.is_empty() {
            sweep::count::<BigUint>(&normal, &self.weights(), self.wanted, f64::from(bits).exp2(), watch)
        } else {
            sweep::count::<Weight>(&normal, &self.weights(), self.wanted, f64::from(bits).exp2(), watch)
        }
    }

    /// Estimates from up to so many `samples`. `None` if the rules are not normal, or hardly a guess is an answer set.
    pub fn by_sampling(self, samples: u64, watch: &Watch) -> Result<Option<Vec<Estimate>>> {
        let Some(normal) = self.normal(watch)? else { return Ok(None) };
        sample::estimates(&normal, &self.weights(), self.wanted, samples, watch)
    }

    fn normal(self, watch: &Watch) -> Result<Option<Normal>> {
        if self.telling.is_some() { Ok(None) } else { Normal::of(self.program, watch) }
    }
}
