//! Goes on where a derivation stops: why an atom is in no answer set, and why a chosen one is in all.
//!
//! Such a claim is often true for a reason that leads back to it. So each argument is an attempt,
//! which is taken back if it closes a circle.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::arguer::Arguer;
use super::argument::rests_on;
use super::argument::{Reason, ScopeId, Step, StepId};
use super::constraints::joint_reason;
use super::draft::Pending;
use super::support::derivations;
use crate::common::context::Context;
use crate::common::error::{Result, unless_impatient};
use crate::explain::citation::Application;
use crate::explain::deduce::InferenceId;
use crate::ground::{Atom, InstanceId, Ref, Written};
use crate::solve::Evaluator;

/// The steps after which no further side condition is argued, and no further claim at all.
const SIDE_STEPS: usize = 3_000;
const MOST_STEPS: usize = 20_000;
/// The case distinctions of an explanation after which an absence gets none.
const MOST_SPLITS: usize = 8;

/// Argues the open claims of an argument, the main line first, until the patience of the `brief` context runs out.
pub(crate) fn deepen(arguer: &mut Arguer, brief: &Context) -> Result<()> {
    let solved = arguer.engine.solved();
    let claims: Vec<Ref> = arguer.draft.unargued.values().map(|pending| pending.claim).collect();
    let atoms = solved.atoms_of_all(&solved.components_of_all(&claims));
    unless_impatient(Evaluator { context: brief, ..arguer.view }.statuses(&atoms))?;

    let mut main = VecDeque::from([StepId::new(0)]);
    let mut side = VecDeque::new();
    let mut seen = FxHashSet::default();
    let mut is_aside = false;
    loop {
        is_aside |= main.is_empty();
        let Some(step) = main.pop_front().or_else(|| side.pop_front()) else { return Ok(()) };
        if !seen.insert(step) {
            continue;
        }
        if let Some(pending) = arguer.draft.unargued.remove(&step) {
            arguer.view.context.watch.check()?;
            if (arguer.prover.is_impatient() && pending.proof.is_none())
                || arguer.draft.steps.len() > if is_aside { SIDE_STEPS } else { MOST_STEPS }
            {
                arguer.draft.is_cut_short |= !is_aside;
                return Ok(());
            }
            argue(arguer, step, pending)?;
        }
        let has_side_conditions = arguer.draft.steps[step].has_side_conditions(&arguer.draft.steps);
        for &child in &arguer.draft.steps[step].children {
            if has_side_conditions && arguer.draft.steps[child].is_absence() { &mut side } else { &mut main }
                .push_back(child);
        }
    }
}

/// Gives a step the reasons of an inference, unless those rest on the step. Tells whether it has.
fn adopted(arguer: &mut Arguer, step: StepId, proof: Option<InferenceId>) -> Result<bool> {
    let Some(proof) = proof else { return Ok(false) };
    let before = arguer.draft.steps[step].clone();
    let outcome = arguer.attempt(|arguer| {
        arguer.adopt(step, proof)?;
        let reasons = &arguer.draft.steps[step].children[before.children.len()..];
        Ok((!reasons.iter().any(|&reason| rests_on(&arguer.draft.steps, reason, step, |_| true))).then_some(()))
    })?;
    if outcome.is_none() {
        arguer.draft.steps[step] = before;
    }
    Ok(outcome.is_some())
}

/// Tries the kinds of argument from the shortest on.
fn argue(arguer: &mut Arguer, step: StepId, Pending { claim: literal, proof }: Pending) -> Result<()> {
    let program = arguer.engine.program();
    let scope = arguer.draft.steps[step].scope;
    let case = arguer.scopes[scope].case.clone();
    let Some((atom, is_present)) = literal.as_literal() else {
        if !adopted(arguer, step, proof)?
            && arguer.detours.splits < MOST_SPLITS
            && let Some(on) = arguer.scopes[scope].open_leaf(literal)?
        {
            arguer.split(step, literal, on, None)?;
        }
        return Ok(());
    };
    let proof = if proof.is_none() { arguer.prover.forced(literal)? } else { proof };
    if adopted(arguer, step, proof)? {
        return Ok(());
    }
    let mut instances = derivations(program, atom);
    instances.retain(|&id| program.is_live(id) && !is_present);
    arguer.scopes[scope].prefetch(instances.iter().flat_map(|&id| program.rule(id).formulas().collect::<Vec<_>>()))?;

    // Under the other bases, an atom needs no rule.
    let needs_rule = !is_present && arguer.engine.logic().base.needs_rules();
    let all_stopped = |arguer: &mut Arguer| {
        instances.iter().map(|&id| stopped(arguer, step, atom, id)).collect::<Result<Option<_>>>()
    };
    if needs_rule && let Some(children) = arguer.attempt(all_stopped)? {
        arguer.draft.steps[step].children = children;
        return Ok(());
    }
    let proof = if needs_rule && !program.is_choice(atom) {
        arguer.prover.prove_by_constraints(literal, &case)?
    } else {
        arguer.prover.prove(literal, &case)?
    };
    if adopted(arguer, step, proof)? {
        return Ok(());
    }
    let mut reason = joint_reason(program, &arguer.prover.constraints.together(literal, &case)?, literal);
    if reason.is_none() && case.is_empty() && arguer.engine.solved().cost().is_some() {
        reason = Some(arguer.dearer(literal)?).filter(|reason| matches!(reason, Reason::Dearer { cost: Some(_), .. }));
    }
    if let Some(reason) = reason {
        arguer.attach(step, |arguer| Ok(arguer.step(arguer.text(atom), is_present, scope, reason)))?;
    } else if needs_rule
        && arguer.detours.splits < MOST_SPLITS
        && let Some(on) = open_leaf(arguer, scope, &instances)?
    {
        arguer.split(step, literal, on, None)?;
    }
    Ok(())
}

/// Something undecided in an instance that no single literal blocks.
fn open_leaf(arguer: &Arguer, scope: ScopeId, instances: &[InstanceId]) -> Result<Option<Ref>> {
    let program = arguer.engine.program();
    let scope = &arguer.scopes[scope];
    for &id in instances {
        let truths = program.rule(id).body.iter().map(|&part| scope.truth(part)).collect::<Result<Vec<_>>>()?;
        if !truths.contains(&Some(false))
            && let Some(open) = truths.iter().position(Option::is_none)
        {
            return scope.open_leaf(program.rule(id).body[open]);
        }
    }
    Ok(None)
}

/// A step with an argument for each of the `premises`, unless one of those rests on the `goal`.
fn supported(
    arguer: &mut Arguer,
    goal: StepId,
    claim: (Atom, bool, Reason),
    premises: &[Ref],
) -> Result<Option<StepId>> {
    let scope = arguer.draft.steps[goal].scope;
    arguer.attempt(|arguer| {
        let step = arguer.step(arguer.text(claim.0), claim.1, scope, claim.2);
        for &premise in premises {
            arguer.attach(step, |arguer| arguer.formula(premise, scope, None))?;
        }
        Ok((!rests_on(&arguer.draft.steps, step, goal, |_| true)).then_some(step))
    })
}

/// What keeps one instance from deriving an atom, throughout the scope of the `goal`.
fn stopped(arguer: &mut Arguer, goal: StepId, atom: Atom, id: InstanceId) -> Result<Option<StepId>> {
    let program = arguer.engine.program();
    let scope = arguer.draft.steps[goal].scope;
    let rule = program.rule(id);
    let written = Written::of(program, id);
    let mut failing = Vec::new();
    let mut applies = true;
    for (position, &part) in rule.body.iter().enumerate() {
        let truth = arguer.scopes[scope].truth(arguer.scopes[scope].reduced(part)?)?;
        applies &= truth == Some(true) && arguer.scopes[scope].truth(part)? == truth;
        if truth == Some(false) {
            failing.push((position, part));
        }
    }
    // An absent atom comes first, as inertia is then followed back to its start.
    failing.sort_by_key(|(_, part)| (part.as_atom().is_none(), part.as_literal().is_some()));
    let blocked = |position| {
        let application = Application::of(program, id);
        let literal = written.body_text(position);
        Reason::Blocked { application, literal, detail: None }
    };
    let worded = |arguer: &mut Arguer, step: StepId, position| {
        arguer.draft.steps[step].words = Some(written.body_words(position));
        Ok(Some(step))
    };
    for &(position, part) in &failing {
        if let Some(step) = supported(arguer, goal, (atom, false, blocked(position)), &[part.complement()])? {
            return worded(arguer, step, position);
        }
    }
    let is_unfounded = |(_, part): &&(usize, Ref)| {
        let absence = arguer.draft.done.get(&(scope, part.complement(), true));
        let is_negative = |step: &Step| step.is_absence() || matches!(step.reason, Reason::Blocked { .. });
        part.as_atom().is_some() && absence.is_some_and(|&from| rests_on(&arguer.draft.steps, from, goal, is_negative))
    };
    if !program.mode().allows_circles()
        && let Some(&(position, part)) = failing.iter().find(is_unfounded)
    {
        let step = arguer.step(arguer.text(atom), false, scope, blocked(position));
        arguer.attach(step, |arguer| Ok(arguer.step(arguer.text(part), false, scope, Reason::Circular)))?;
        return worded(arguer, step, position);
    }
    for &other in rule.head.iter().filter(|other| applies && other.as_atom().is_some()) {
        if arguer.scopes[scope].leaf(other)? == Some(true) {
            return supported(arguer, goal, (atom, false, Reason::Unchosen(Application::of(program, id))), &[other]);
        }
    }
    Ok(None)
}
