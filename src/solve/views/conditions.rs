//! The truth of the conditions of large aggregates, by which grounding narrows their values.

use rustc_hash::FxHashMap;

use super::evaluate::Evaluator;
use super::solved::Solved;
use super::view::WorldView;
use crate::common::context::Context;
use crate::common::error::Result;
use crate::common::technique::Technique;
use crate::ground::{Ref, Status};
use crate::solve::components::{Demand, Solution};
use crate::syntax::Statement;

/// What is known of the world views in which conditions are read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Agreement {
    /// All candidates agree on the conditions.
    Given,
    Unknown,
}

/// For each condition, whether it holds in all answer sets of all world views, in none, or perhaps in some.
pub(crate) fn statuses(
    solved: Solved,
    conditions: &[Ref],
    agreement: Agreement,
    context: &Context,
) -> Result<FxHashMap<Ref, Status>> {
    Technique::Values.ran();
    let all = |status| Ok(conditions.iter().map(|&condition| (condition, status)).collect());
    let demand = Demand { needed: 1, if_easy: 1 };
    for id in solved.components_of_all(conditions) {
        let solution: &Solution = &solved.components.get(id).solution;
        if !solution.meets(demand) {
            solution.extend(demand, context, &|| ())?;
        }
        if solution.has_no_world_view() {
            // A requirement may fail only for want of a value. Nothing else above the conditions can.
            let requires = solved.program.entries().any(|entry| matches!(entry.statement, Statement::Require(_)));
            return all(if requires && agreement == Agreement::Given { Status::Possible } else { Status::Impossible });
        }
        if agreement == Agreement::Unknown && !(solution.is_complete() && solution.found() == 1) {
            return all(Status::Possible);
        }
    }
    let view = WorldView::default();
    let view = Evaluator::new(solved, &view, context);
    let status = |(&condition, holds): (&Ref, bool)| {
        Ok((
            condition,
            match holds {
                true => Status::Certain,
                false if view.holds(condition.complement())? => Status::Impossible,
                false => Status::Possible,
            },
        ))
    };
    conditions.iter().zip(view.truths(conditions)?).map(status).collect()
}
