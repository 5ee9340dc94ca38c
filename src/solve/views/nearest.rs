//! Two answer sets that differ as little as they can.

use crate::backend::Solver;
use crate::common::budget;
use crate::common::context::Context;
use crate::common::error::{Result, unless_impatient};
use crate::plain::{Lit, Model, Outcome, Program};

/// An answer set of each of two programs that number their atoms alike.
pub(super) struct Pair {
    pub models: [Model; 2],
    /// False if the effort ran out, so that another pair may differ in fewer.
    pub is_minimal: bool,
}

/// Searches two programs side by side.
struct Twins {
    solver: Solver,
    /// By how much the atoms of the second are shifted.
    offset: usize,
}

impl Twins {
    /// Asks for one more of the literals `same` to hold, and another, for as long as it can. Tells whether it was sure of each refusal.
    fn draw_together(&mut self, model: &mut Model, same: &[Lit], fixed: &[Lit]) -> Result<bool> {
        let mut is_sure = true;
        for &wanted in same {
            if model.holds(wanted) {
                continue;
            }
            let kept = same.iter().copied().filter(|&literal| model.holds(literal));
            let assumptions: Vec<Lit> = fixed.iter().copied().chain([wanted]).chain(kept).collect();
            match unless_impatient(self.solver.solve(&assumptions, Some(budget::DIFFERENCE_CONFLICTS)))? {
                Some(Outcome::Model(nearer)) => *model = nearer,
                Some(Outcome::Refuted(_)) => {}
                Some(Outcome::Unknown) => is_sure = false,
                None => return Ok(false),
            }
        }
        Ok(is_sure)
    }

    fn halves(&self, model: &Model) -> [Model; 2] {
        let (first, second) = model.0.split_at(self.offset + 2);
        [Model(first.to_vec()), Model([&first[..2], second].concat())]
    }
}

/// A pair such that no other differs in a proper subset of the literals of the first tier; and where none of those
/// differs, of the next. The search starts from an answer set of the first program that meets the `wish`, if there is one.
pub(super) fn nearest(
    [first, second]: [&Program; 2],
    tiers: &[&[Lit]],
    wish: Lit,
    context: &Context,
) -> Result<Option<Pair>> {
    let mut alone = Solver::new(first, context)?;
    let start = match alone.find(&[wish])? {
        None => alone.find(&[])?,
        found => found,
    };
    let Some(start) = start else { return Ok(None) };
    let mut program = first.clone();
    let offset = program.append(second);
    let mut agreement = |&literal: &Lit| {
        let twin = literal.shifted(offset);
        let differences = [program.all([literal, !twin]), program.all([!literal, twin])];
        !program.any(differences)
    };
    let agreements: Vec<Vec<Lit>> = tiers.iter().map(|tier| tier.iter().map(&mut agreement).collect()).collect();
    let mut twins = Twins { solver: Solver::extensible(&program, &agreements.concat(), context)?, offset };
    // With the first answer set held still, the search is far easier; the second pass then has little left to refuse.
    let still: Vec<Lit> = tiers.concat().into_iter().map(|literal| literal.signed(start.holds(literal))).collect();
    let Some(mut model) = twins.solver.find(&still)? else { return Ok(None) };
    let mut is_minimal = true;
    let mut fixed = Vec::new();
    for same in &agreements {
        let still: Vec<Lit> = still.iter().map(|&literal| literal.signed(model.holds(literal))).collect();
        twins.draw_together(&mut model, same, &[&fixed[..], &still].concat())?;
        is_minimal &= twins.draw_together(&mut model, same, &fixed)?;
        if same.iter().any(|&literal| !model.holds(literal)) {
            break;
        }
        fixed.extend(same);
    }
    Ok(Some(Pair { models: twins.halves(&model), is_minimal }))
}
