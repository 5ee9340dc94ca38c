//! Explains a knowledge base that has no world view.

use std::sync::Arc;

use serde::Serialize;

use super::cases::Cases;
use super::clash::Clash;
use super::culprits::Culprits;
use super::judgement::{Judgement, judge, members_named};
use super::kernel::Kernel;
use super::workbench::Workbench;
use crate::common::budget;
use crate::common::budget::Patience;
use crate::common::context::Context;
use crate::common::error::{Result, unless_impatient};
use crate::common::found::Found;
use crate::common::semantics::{Selection, Semantics};
use crate::solve::Engine;
use crate::syntax::{RuleId, Wording};

#[derive(Debug, Default, Serialize)]
pub(crate) struct Conflict {
    /// True if there is a world view after all; the rest is then empty.
    pub consistent: bool,
    #[serde(flatten)]
    pub clash: Clash,
    #[serde(flatten)]
    pub culprits: Culprits,
    /// Where a requirement cannot be met in all answer sets.
    #[serde(flatten)]
    pub cases: Option<Cases>,
    /// Under `founded`, a candidate that would be a world view under `g94`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unfounded: Option<Judgement>,
    /// Only a person's patience leaves this out.
    #[serde(flatten)]
    pub kernel: Option<Kernel>,
    #[serde(skip)]
    pub wording: Arc<Wording>,
}

/// Explains the lack of a world view, and prefers a cause among the rules of the `latest` edit.
/// The `patience` bounds all that comes after the clash and its premises.
pub(crate) fn conflict(
    engine: &mut Engine,
    latest: &[RuleId],
    patience: Patience,
    context: &Context,
) -> Result<Conflict> {
    if engine.is_consistent(context)? {
        return Ok(Conflict { consistent: true, kernel: Some(Kernel::default()), ..Conflict::default() });
    }
    let clash = Clash::find(Workbench::new(engine, context))?;
    let mut culprits = if clash.rules.is_empty() {
        Culprits::default()
    } else {
        Culprits::find(engine.solved(), latest, &context.within(budget::EXPLANATION))?
    };
    let cases = Found::in_time(Cases::find(engine, &clash, latest, &context.within(budget::CASES)))?.if_any();
    let mut shown = if culprits.facts.is_empty() { clash.rules.clone() } else { Vec::new() };
    if let Some(cases) = &cases {
        culprits.add_facts(&cases.facts);
        shown.extend(cases.facts.iter().map(|fact| fact.rule).chain(cases.constraints.iter().map(|each| each.rule)));
    }
    let brief = context.within(if clash.rules.is_empty() { Patience::Endless } else { patience });
    // Without one of its rules, a plan may be far harder to find or to rule out.
    let each_repair = if cases.is_some() { budget::REPAIR } else { Patience::Endless };
    let kernel = unless_impatient(Kernel::find(engine, &culprits, &shown, each_repair, &brief))?;
    if let Some(kernel) = kernel.as_ref().filter(|_| cases.is_none() && !clash.rules.is_empty()) {
        culprits.add_facts(&kernel.further_facts);
    }
    let brief = context.within(patience);
    let unfounded = Found::in_time(unfounded(engine, &brief))?.if_any();
    Ok(Conflict { consistent: false, clash, culprits, cases, unfounded, kernel, wording: engine.wording.clone() })
}

fn unfounded(engine: &mut Engine, context: &Context) -> Result<Option<Judgement>> {
    if engine.logic().semantics.selection() != Selection::Founded {
        return Ok(None);
    }
    let mut bench = Workbench::new(engine, context);
    bench.logic.semantics = Semantics::G94;
    let Some(view) = bench.view()? else { return Ok(None) };
    let guess = bench.engine()?.guess_names(&view, context)?;
    let phi = members_named(engine, &guess, context)?;
    judge(engine, &phi, context).map(Some)
}
