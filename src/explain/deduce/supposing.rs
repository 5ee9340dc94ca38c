//! Supposes otherwise, and follows that to a contradiction.

use super::forcing::conjuncts;
use super::inference::{Cause, InferenceId, Premise};
use super::propagation::Deduction;
use crate::common::error::Result;
use crate::common::watch::Watch;
use crate::ground::Ref;

/// Looks for a contradiction where propagation finds none.
pub(crate) type Stuck<'s, 'a> = &'s mut dyn FnMut(&mut Deduction<'a>, &Watch) -> Result<Option<InferenceId>>;

/// What may be supposed within a supposition.
struct Further<'s, 'a> {
    pivots: &'s [Ref],
    stuck: Stuck<'s, 'a>,
    watch: &'s Watch,
}

impl<'a> Deduction<'a> {
    /// Takes the literals of a case as given, in place of any earlier case. They are the level 1.
    fn enter(&mut self, case: &[Ref], watch: &Watch) -> Result<()> {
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

    /// Shows what holds throughout a case: by propagation, or else by supposing otherwise. Within that, it may suppose
    /// values of some `pivots`, up to `nesting` at once.
    pub fn show(
        &mut self,
        claim: Ref,
        case: &[Ref],
        (pivots, nesting): (&[Ref], usize),
        stuck: Stuck<'_, 'a>,
        watch: &Watch,
    ) -> Result<Option<InferenceId>> {
        let found = self.enter(case, watch).and_then(|()| match self.proof(claim) {
            None => self.suppose(claim.complement(), nesting, &mut Further { pivots, stuck, watch }),
            proof => Ok(proof),
        });
        self.retreat(0);
        found
    }

    /// Draws what follows, up to a contradiction.
    fn follow(&mut self, further: &mut Further<'_, 'a>) -> Result<Option<InferenceId>> {
        match self.saturate(further.watch)? {
            None => (further.stuck)(self, further.watch),
            contradiction => Ok(contradiction),
        }
    }

    fn suppose(&mut self, supposed: Ref, nesting: usize, further: &mut Further<'_, 'a>) -> Result<Option<InferenceId>> {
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
                contradiction = self.saturate(further.watch)?;
            }
        }
        if contradiction.is_none() {
            contradiction = self.follow(further)?;
        }
        if contradiction.is_none() && nesting > 0 {
            contradiction = self.narrow(nesting - 1, further)?;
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
    fn narrow(&mut self, nesting: usize, further: &mut Further<'_, 'a>) -> Result<Option<InferenceId>> {
        loop {
            let open: Vec<Ref> = further.pivots.iter().copied().filter(|&pivot| self.leaf(pivot).is_none()).collect();
            let mut lemma = self.best_lemma(&open, further)?;
            if let (None, Some(&first), 1..) = (lemma, open.first(), nesting) {
                lemma = self.suppose(first, nesting, further)?;
            }
            let Some(lemma) = lemma else { return Ok(None) };
            self.decide(lemma);
            if let Some(contradiction) = self.follow(further)? {
                return Ok(Some(contradiction));
            }
        }
    }

    /// The cheapest refutation of a value of a pivot. Best is one whose opposite fails as well.
    fn best_lemma(&mut self, pivots: &[Ref], further: &mut Further<'_, 'a>) -> Result<Option<InferenceId>> {
        let mut lemmas = Vec::new();
        for &pivot in pivots {
            let with = self.suppose(pivot, 0, further)?;
            let without = self.suppose(pivot.complement(), 0, further)?;
            let cost = with.iter().chain(&without).fold(0u64, |sum, &id| sum.saturating_add(self.get(id).cost));
            lemmas.extend(with.or(without).map(|id| (with.and(without).is_none(), cost, id)));
        }
        Ok(lemmas.into_iter().min().map(|(.., id)| id))
    }
}
