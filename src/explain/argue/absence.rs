//! Goes on where a derivation stops: why an atom is in no answer set, and why a chosen one is in all.
//!
//! Such a claim is often true for a reason that leads back to it. So each argument is an attempt,
//! which is taken back if it closes a circle.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::argument::{Reason, ScopeId, Step, StepId};
use super::constraints::{Constraints, joint_reason, premises, reason};
use super::support::derivations;
use super::why::Arguer;
use crate::common::error::{Result, unless_impatient};
use crate::common::settings::Base;
use crate::explain::citation::Application;
use crate::ground::{Atom, InstanceId, Ref, Written};

/// The steps after which no further side condition is argued, and no further claim at all.
const SIDE_STEPS: usize = 3_000;
const MOST_STEPS: usize = 20_000;
/// The case distinctions of an explanation after which an absence gets none.
const MOST_SPLITS: usize = 8;

/// Argues the open claims of an argument, the main line first, until the patience of the `constraints` runs out.
pub(crate) fn deepen<'a>(arguer: &mut Arguer<'a>, constraints: &mut Constraints<'a>) -> Result<()> {
    let brief = constraints.context;
    let solved = arguer.engine.solved();
    let literals: Vec<Ref> = arguer.unargued.values().copied().collect();
    let atoms = solved.atoms_of_all(&solved.components_of_all(&literals));
    unless_impatient(arguer.engine.evaluator(arguer.view, brief).statuses(&atoms))?;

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
        if let Some(literal) = arguer.unargued.remove(&step) {
            arguer.context.watch.check()?;
            if brief.watch.is_impatient() || arguer.steps.len() > if is_aside { SIDE_STEPS } else { MOST_STEPS } {
                arguer.complete &= is_aside;
                return Ok(());
            }
            argue(arguer, constraints, step, literal)?;
        }
        let has_side_conditions = arguer.steps[step].has_side_conditions(&arguer.steps);
        for &child in &arguer.steps[step].children {
            if has_side_conditions && arguer.steps[child].is_absence() { &mut side } else { &mut main }
                .push_back(child);
        }
    }
}

fn argue<'a>(arguer: &mut Arguer<'a>, constraints: &mut Constraints<'a>, step: StepId, literal: Ref) -> Result<()> {
    let program = arguer.engine.program();
    let scope = arguer.steps[step].scope;
    let Some((atom, is_present)) = literal.as_literal() else { return Ok(()) };
    let mut instances = derivations(program, atom);
    instances.retain(|&id| program.is_live(id) && !is_present);
    arguer.scopes[scope].prefetch(instances.iter().flat_map(|&id| program.rule(id).formulas().collect::<Vec<_>>()))?;

    // Under the other bases, an atom needs no rule.
    let needs_rule = !is_present && !matches!(arguer.engine.logic().base, Base::Minimal | Base::Classical);
    let all_stopped = |arguer: &mut Arguer| {
        instances.iter().map(|&id| stopped(arguer, step, atom, id)).collect::<Result<Option<_>>>()
    };
    if needs_rule && let Some(children) = arguer.attempt(all_stopped)? {
        arguer.steps[step].children = children;
        return Ok(());
    }
    for id in program.occurrences(atom) {
        if let Some(child) = arguer.attempt(|arguer| constraining(arguer, step, literal, id))? {
            arguer.steps[step].children.push(child);
            return Ok(());
        }
    }
    let together = constraints.together(arguer, literal, scope)?;
    if let Some(reason) = joint_reason(program, &together, literal) {
        arguer.attach(step, |arguer| Ok(arguer.step(arguer.text(atom), is_present, scope, reason)))?;
    }
    if together.is_empty()
        && needs_rule
        && arguer.splits < MOST_SPLITS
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
        if let Some(open) = truths.iter().position(Option::is_none).filter(|_| !truths.contains(&Some(false))) {
            return scope.open_leaf(program.rule(id).body[open]);
        }
    }
    Ok(None)
}

/// Whether `from` rests on `goal`, by way of steps that pass `test`.
fn rests_on(steps: &[Step], from: StepId, goal: StepId, test: fn(&Step) -> bool) -> bool {
    let mut open = vec![from];
    let mut seen = FxHashSet::default();
    while let Some(step) = open.pop() {
        if step == goal {
            return true;
        }
        if test(&steps[step]) && seen.insert(step) {
            open.extend(&steps[step].children);
        }
    }
    false
}

/// A step with an argument for each of the `premises`, unless one of those rests on the `goal`.
fn supported(
    arguer: &mut Arguer,
    goal: StepId,
    claim: (Atom, bool, Reason),
    premises: &[Ref],
) -> Result<Option<StepId>> {
    let scope = arguer.steps[goal].scope;
    arguer.attempt(|arguer| {
        let step = arguer.step(arguer.text(claim.0), claim.1, scope, claim.2);
        for &premise in premises {
            arguer.attach(step, |arguer| arguer.formula(premise, scope, None))?;
        }
        Ok((!rests_on(&arguer.steps, step, goal, |_| true)).then_some(step))
    })
}

fn constraining(arguer: &mut Arguer, goal: StepId, literal: Ref, id: InstanceId) -> Result<Option<StepId>> {
    let program = arguer.engine.program();
    let premises = premises(program, id, literal, &arguer.scopes[arguer.steps[goal].scope])?;
    let (Some(premises), Some((atom, is_present))) = (premises, literal.as_literal()) else { return Ok(None) };
    supported(arguer, goal, (atom, is_present, reason(program, id, literal)), &premises)
}

/// What keeps one instance from deriving an atom, throughout the scope of the `goal`.
fn stopped(arguer: &mut Arguer, goal: StepId, atom: Atom, id: InstanceId) -> Result<Option<StepId>> {
    let program = arguer.engine.program();
    let scope = arguer.steps[goal].scope;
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
        arguer.steps[step].words = Some(written.body_words(position));
        Ok(Some(step))
    };
    for &(position, part) in &failing {
        if let Some(step) = supported(arguer, goal, (atom, false, blocked(position)), &[part.complement()])? {
            return worded(arguer, step, position);
        }
    }
    let is_unfounded = |(_, part): &&(usize, Ref)| {
        let absence = arguer.done.get(&(scope, part.complement(), true));
        let is_negative = |step: &Step| step.is_absence() || matches!(step.reason, Reason::Blocked { .. });
        part.as_atom().is_some() && absence.is_some_and(|&from| rests_on(&arguer.steps, from, goal, is_negative))
    };
    if let Some(&(position, part)) =
        failing.iter().find(is_unfounded).filter(|_| arguer.engine.logic().base != Base::Supported)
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
