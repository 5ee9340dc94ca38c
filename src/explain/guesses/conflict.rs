//! Explains a knowledge base that has no world view.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use serde::Serialize;

use super::clash::Clash;
use super::culprits::Culprits;
use super::judgement::{FEW_MEMBERS, Judge, Judgement, judge, names};
use super::workbench::{Taking, Workbench};
use crate::common::budget;
use crate::common::budget::Patience;
use crate::common::context::Context;
use crate::common::error::{Result, unless_impatient};
use crate::common::found::Found;
use crate::common::semantics::{Selection, Semantics};
use crate::explain::citation::Citation;
use crate::ground::Ref;
use crate::solve::{Engine, Names};
use crate::syntax::{Entry, RuleId, Statement, Wording};

/// With more members than this in the conflict, only some guesses are shown.
const MOST_MEMBERS: usize = FEW_MEMBERS + 1;

#[derive(Debug, Default, Serialize)]
pub(crate) struct Conflict {
    /// True if there is a world view after all; the rest is then empty.
    pub consistent: bool,
    #[serde(flatten)]
    pub clash: Clash,
    #[serde(flatten)]
    pub culprits: Culprits,
    /// Under `founded`, a candidate that would be a world view under `g94`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unfounded: Option<Judgement>,
    /// Only a person's patience leaves this out.
    #[serde(flatten)]
    pub kernel: Option<Kernel>,
    #[serde(skip)]
    pub wording: Arc<Wording>,
}

/// Some rules that have no world view, and have one once any of them is dropped.
#[derive(Debug, Default, Serialize)]
pub(crate) struct Kernel {
    pub rules: Vec<RuleId>,
    pub texts: Vec<Citation>,
    /// Their epistemic negations, and why guesses on them fail.
    pub members: Names,
    pub guesses: Vec<Judgement>,
    pub guesses_complete: bool,
    /// Each of these, retracted alone, gives the whole knowledge base a world view.
    pub repairs: Vec<RuleId>,
}

/// The rules of the premises, or else of a failing component, and those that derive the atoms that they read.
fn suspects(engine: &Engine, culprits: &Culprits) -> BTreeSet<RuleId> {
    let program = engine.program();
    let mut open = culprits.instances.clone();
    if open.is_empty() {
        open.extend(engine.solved().failed_components().iter().take(1).flat_map(|&id| engine.solved().instances(id)));
    }
    let mut rules = BTreeSet::new();
    let mut seen = FxHashSet::default();
    while let Some(id) = open.pop() {
        rules.insert(program.rule(id).source);
        for formula in program.rule(id).formulas() {
            program.formulas().atoms(formula, &mut |atom| {
                if seen.insert(atom) {
                    open.extend(program.derivations(atom));
                }
            });
        }
    }
    rules
}

/// The facts whose retraction cannot repair the knowledge base, as the premises have no answer set without them either.
fn bystanders(
    engine: &Engine,
    culprits: &Culprits,
    suspects: &BTreeSet<RuleId>,
    context: &Context,
) -> Result<FxHashSet<RuleId>> {
    let program = engine.program();
    let cone = culprits.cone(program);
    let is_splittable = !program.mode().defaults && engine.logic().base.needs_rules() && !engine.has_domain();
    if !is_splittable
        || cone.is_empty()
        || cone.iter().any(|&id| program.rule(id).modal)
        || engine.solved().has_world_view(&cone, context)?
    {
        return Ok(FxHashSet::default());
    }
    let read = program.read_to_derive(culprits.instances.iter().map(|&id| program.rule(id).source).collect());
    let is_bystander = |rule: &RuleId| {
        !suspects.contains(rule)
            && program.fact(*rule).is_some_and(|atom| !read.contains(&program.store().predicate_of(atom)))
    };
    Ok(program.entries().map(|entry| entry.id).filter(is_bystander).collect())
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
    let culprits = if clash.rules.is_empty() {
        Culprits::default()
    } else {
        Culprits::find(engine.solved(), latest, &context.within(budget::EXPLANATION))?
    };
    let brief = context.within(if clash.rules.is_empty() { Patience::Endless } else { patience });
    let suspects = suspects(engine, &culprits);
    let bystanders = unless_impatient(bystanders(engine, &culprits, &suspects, &brief))?.unwrap_or_default();
    let kernel = unless_impatient(kernel(Workbench::new(engine, &brief), &suspects, &bystanders))?;
    let brief = context.within(patience);
    let unfounded = Found::in_time(unfounded(engine, &brief))?.if_any();
    Ok(Conflict { consistent: false, clash, culprits, unfounded, kernel, wording: engine.wording.clone() })
}

fn unfounded(engine: &mut Engine, context: &Context) -> Result<Option<Judgement>> {
    if engine.logic().semantics.selection() != Selection::Founded {
        return Ok(None);
    }
    let mut bench = Workbench::new(engine, context);
    bench.logic.semantics = Semantics::G94;
    let Some(view) = bench.view()? else { return Ok(None) };
    let guess = bench.engine()?.guess_names(&view, context)?;
    let guess: FxHashSet<&str> = guess.iter().collect();
    let mut phi = engine.all_members(context)?;
    phi.retain(|&member| guess.contains(engine.program().member_text(member).as_str()));
    judge(engine, &phi, context).map(Some)
}

fn kernel(mut bench: Workbench, suspects: &BTreeSet<RuleId>, bystanders: &FxHashSet<RuleId>) -> Result<Kernel> {
    let rules: Vec<Arc<Entry>> = bench
        .entries()
        .filter(|entry| {
            matches!(
                entry.statement,
                Statement::Rule(_) | Statement::Require(_) | Statement::Costs(_) | Statement::Table(_)
            )
        })
        .cloned()
        .collect();
    // More rules can remove a conflict as well as cause one, so a repair may lie outside it.
    let mut repairs = Vec::new();
    for rule in rules.chunks(1).filter(|rule| !bystanders.contains(&rule[0].id)) {
        if bench.needs(rule, Taking::Whole)? {
            repairs.push(rule[0].id);
        } else {
            bench.put_back(rule);
        }
    }
    let (near, far): (Vec<_>, Vec<_>) = rules.iter().cloned().partition(|entry| suspects.contains(&entry.id));
    let start = if bench.needs(&far, Taking::Whole)? { rules } else { near };
    let core = bench.shrink(start, Taking::Whole)?;

    let context = bench.context;
    let engine = bench.engine()?;
    let members = engine.all_members(context)?;
    let instances = engine.program().sorted_instances(&context.watch)?;
    let mut judge = Judge::new(engine, &instances, &members, context)?;
    let guesses_complete = members.len() <= MOST_MEMBERS;
    let guesses = if guesses_complete {
        judge.every_guess(&|_| false)?
    } else {
        let examples = [&[] as &[Ref]].into_iter().chain(members.chunks(1).take(FEW_MEMBERS)).chain([&members[..]]);
        examples.map(|phi| judge.judge(phi, &|_| false)).collect::<Result<_>>()?
    };
    let (rules, texts) = core.iter().map(|entry| (entry.id, Citation::of(entry))).unzip();
    Ok(Kernel { rules, texts, members: names(engine, &members), guesses, guesses_complete, repairs })
}
