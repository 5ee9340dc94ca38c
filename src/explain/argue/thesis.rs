//! Makes the whole argument for a thesis: the steps, then what grounding has left out of them, and then tidies up.

use indexmap::IndexSet;

use super::arguer::{Arguer, Paused};
use super::argument::{Argument, Ground, Reason, Step, StepId, Turning};
use super::tidy::Tidy;
use crate::common::budget;
use crate::common::context::Context;
use crate::common::error::Result;
use crate::ground::{GroundProgram, Heads, Outer, Ref};
use crate::solve::{AnswerSet, Engine, Evaluator, WorldView, is_liftable};

/// That a formula has the truth `holds`: in all answer sets, or else in one like the `example`.
pub(crate) struct Thesis {
    pub formula: Ref,
    pub holds: bool,
    pub example: Option<AnswerSet>,
}

pub(crate) fn argue(engine: &mut Engine, view: &WorldView, thesis: &Thesis, context: &Context) -> Result<Argument> {
    let brief = context.within(budget::ARGUMENT);
    let mut arguer = Arguer::new(engine, view, [context, &brief]);
    let claim = if thesis.holds { thesis.formula } else { thesis.formula.complement() };
    let root = arguer.prove(claim, thesis.example.clone())?;
    arguer.deepen(root, &brief)?;
    let mut paused = arguer.pause();

    let lookups = context.within(budget::EXPLANATION);
    let mut heads = None;
    while !paused.draft.gaps.is_empty() {
        let gaps = std::mem::take(&mut paused.draft.gaps);
        let heads = heads.get_or_insert_with(|| Heads::of(engine.program()));
        paused.left_out.fill(&gaps, heads, engine, &lookups);
        context.watch.check()?;
        let mut arguer = Arguer::resume(engine, view, [context, &lookups], paused);
        gaps.into_iter().try_for_each(|(step, gap)| arguer.close(step, gap))?;
        arguer.deepen(root, &lookups)?;
        paused = arguer.pause();
    }
    Ok(finish(paused, root, thesis, engine.evaluator(view, context)))
}

fn finish(Paused { draft, scopes, forks, .. }: Paused, root: StepId, thesis: &Thesis, view: Evaluator) -> Argument {
    let program = view.solved.program;
    let scopes: Vec<_> = scopes.into_iter().map(|extent| extent.shown).collect();
    let mut tidy = Tidy { steps: draft.steps, scopes: &scopes, cut_short: draft.cut_short.into_iter().collect() };
    let root = tidy.run(root);
    let root = if thesis.holds { root } else { denied(&mut tidy.steps, root, thesis.formula, program) };
    let (mut steps, complete) = tidy.finish(root);
    for id in StepId::all(steps.len()) {
        if matches!(steps[id].reason, Reason::Sole { .. }) {
            // Its obstacles are those of an atom that holds.
            for child in steps[id].children.clone() {
                steps[child].holds |= steps[child].reason.is_obstacle();
            }
        }
    }

    let reached: IndexSet<Ref> = steps.iter().filter_map(|step| step.member).collect();
    let guessed = reached.iter().filter(|&&member| view.is_guessed(member));
    let cited = steps.iter().flat_map(|step| step.reason.applications()).filter_map(|each| each.instance);
    let turning = |(&formula, fork): (&Ref, &Option<_>)| Some(Turning::of(program, formula, fork.as_ref()?));
    Argument {
        guess: guessed.map(|&member| program.member_text(member)).collect(),
        complete,
        turns_on: forks.iter().filter_map(turning).collect(),
        constraints: cited.filter(|&id| is_liftable(program, id)).collect(),
        reached: reached.into_iter().collect(),
        scopes,
        steps,
    }
}

/// The step that says that a formula fails, from the one that says that its negation holds.
fn denied(steps: &mut Vec<Step>, root: StepId, formula: Ref, program: &GroundProgram) -> StepId {
    let own = &steps[root];
    let is_negation = matches!(program.formulas().outer(formula), Outer::Not(_)) && formula != Ref::FALSE;
    let is_itself = own.formula == program.text(formula.complement())
        && if is_negation { matches!(own.reason, Reason::Known { member: false, .. }) } else { !own.stands_alone() };
    let step = Step { formula: program.text(formula), holds: false, words: None, ..own.clone() };
    if is_itself {
        let reason = if matches!(step.reason, Reason::Absent { .. }) { Reason::Underived } else { step.reason };
        steps[root] = Step { reason, ..step };
        return root;
    }
    steps.push(Step {
        reason: Reason::Parts,
        children: vec![root],
        ground: Ground::Open,
        turning: None,
        member: None,
        ..step
    });
    StepId::new(steps.len() - 1)
}
