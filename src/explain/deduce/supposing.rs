//! Supposes otherwise, and follows that to a contradiction.

use super::forcing::conjuncts;
use super::inference::{Cause, InferenceId, Premise};
use super::propagation::Deduction;
use crate::common::error::Result;
use crate::common::watch::Watch;
use crate::ground::{Atom, Ref};

/// How deep suppositions lie within the first one.
const NESTING: usize = 2;

impl Deduction<'_> {
    /// Takes the literals of a case as given, in place of any earlier case. They are the level 1.
    pub fn enter(&mut self, case: &[Ref], watch: &Watch) -> Result<()> {
        self.retreat(0);
        if !case.is_empty() {
            self.open_level();
            for &literal in case {
                self.assume(literal);
            }
            self.saturate(watch)?;
        }
        Ok(())
    }

    /// Leaves any case, and any supposition that was stopped.
    pub fn leave(&mut self) {
        self.retreat(0);
    }

    /// Shows a formula by supposing its opposite. Within that, it may suppose more of some `pivots`.
    pub fn refute_opposite(&mut self, formula: Ref, pivots: &[Atom], watch: &Watch) -> Result<Option<InferenceId>> {
        self.suppose(formula.complement(), pivots, if pivots.is_empty() { 0 } else { NESTING }, watch)
    }

    fn suppose(
        &mut self,
        supposed: Ref,
        pivots: &[Atom],
        nesting: usize,
        watch: &Watch,
    ) -> Result<Option<InferenceId>> {
        let program = self.program;
        let level = self.levels.len();
        let drawn = self.inferences.len();
        // Choices come first, so that the argument runs forwards from them.
        let is_choice = |part: &Ref| part.as_literal().is_some_and(|(atom, _)| program.is_choice(atom));
        let (choices, others): (Vec<Ref>, Vec<Ref>) =
            conjuncts(program.formulas(), supposed).into_iter().partition(is_choice);
        self.open_level();
        let mut contradiction = None;
        for parts in [choices, others] {
            if contradiction.is_none() {
                for part in parts {
                    self.assume(part);
                }
                contradiction = self.saturate(watch)?;
            }
        }
        if contradiction.is_none() && nesting > 0 {
            contradiction = self.narrow(pivots, nesting - 1, watch)?;
        }
        self.retreat(level);
        let Some(contradiction) = contradiction else {
            self.inferences.truncate(drawn);
            return Ok(None);
        };
        let premise = Premise { claim: Ref::FALSE, proof: Some(contradiction) };
        Ok(Some(self.infer(supposed.complement(), Cause::Refuted, vec![premise])))
    }

    /// Rules out one value of a pivot after another, until there is a contradiction.
    fn narrow(&mut self, pivots: &[Atom], nesting: usize, watch: &Watch) -> Result<Option<InferenceId>> {
        loop {
            let open: Vec<Atom> = pivots.iter().copied().filter(|&atom| self.leaf(atom.into()).is_none()).collect();
            let mut lemma = self.best_lemma(&open, watch)?;
            if let (None, Some(&first), 1..) = (lemma, open.first(), nesting) {
                lemma = self.suppose(first.into(), pivots, nesting, watch)?;
            }
            let Some(lemma) = lemma else { return Ok(None) };
            self.decide(lemma);
            if let Some(contradiction) = self.saturate(watch)? {
                return Ok(Some(contradiction));
            }
        }
    }

    /// The cheapest refutation of a value of an atom. Best is one whose opposite fails as well.
    fn best_lemma(&mut self, atoms: &[Atom], watch: &Watch) -> Result<Option<InferenceId>> {
        let mut lemmas = Vec::new();
        for &atom in atoms {
            let with = self.suppose(atom.into(), &[], 0, watch)?;
            let without = self.suppose(Ref::from(atom).complement(), &[], 0, watch)?;
            let cost = with.iter().chain(&without).fold(0u64, |sum, &id| sum.saturating_add(self.get(id).cost));
            lemmas.extend(with.or(without).map(|id| (with.and(without).is_none(), cost, id)));
        }
        Ok(lemmas.into_iter().min().map(|(.., id)| id))
    }
}
