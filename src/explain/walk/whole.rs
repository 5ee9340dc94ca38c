//! A walk through the whole program, part by part.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use serde::Serialize;

use super::part::{Material, Part, Subject};
use crate::common::budget;
use crate::common::context::Context;
use crate::common::error::{Error, Result, unless_impatient};
use crate::common::semantics::Semantics;
use crate::common::settings::Base;
use crate::common::watch::Stage;
use crate::explain::citation::Citation;
use crate::explain::guesses::{
    FEW_MEMBERS, Judgement, Outcome, alternatives, in_order, judge, members_beside, names, shaping, valued,
};
use crate::ground::{Ref, Status};
use crate::plain::Cost;
use crate::solve::{ComponentId, Engine, Evaluator, Names, WorldView};
use crate::syntax::{Form, Formula, Prefix, Statement, Wording};

/// The most shapes of component that a walk goes through.
const MOST_PARTS: usize = 6;
/// The members whose alternatives are looked for.
const RIVALS: usize = 4;

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Walk {
    /// The number of the world view; or else why the guess gives none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub view: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub failure: Option<Judgement>,
    pub semantics: Semantics,
    pub base: Base,
    /// Ep(Π)
    pub members: Names,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub decision: Option<Names>,
    pub guess: Names,
    /// How many members no part has, as grounding alone decides them.
    pub settled: usize,
    pub parts: Vec<Part>,
    /// How many components are left out.
    pub omitted: usize,
    /// The `#require` statements; a world view meets them all.
    pub requirements: Vec<Citation>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cost: Option<Cost>,
    /// Whether the guess stands in for a world view, as there is none.
    #[serde(skip)]
    pub is_nearest: bool,
    /// How many idle members a person is not told of.
    #[serde(skip)]
    pub idle: usize,
    /// The modal operators that the rules are written with.
    #[serde(skip)]
    pub operators: Vec<Prefix>,
    #[serde(skip)]
    pub wording: Arc<Wording>,
}

impl Walk {
    /// One that has no part yet.
    fn new(engine: &mut Engine, members: &[Ref], guess: Names, context: &Context) -> Result<Self> {
        let idle = engine.all_members(context)?.len() - members.len();
        let statements = || engine.program().entries();
        let requirements = statements().filter(|entry| matches!(entry.statement, Statement::Require(_)));
        let mut requirements: Vec<Citation> = requirements.map(|entry| Citation::of(entry)).collect();
        requirements.sort_by_key(|citation| citation.rule);
        let mut operators = Vec::new();
        for entry in statements().filter(|entry| matches!(entry.statement, Statement::Rule(_))) {
            for literal in entry.statement.formulas().flat_map(|formula| formula.all(Formula::is_modal)) {
                // Before a modal formula, `not` is a plain negation.
                if let Form::Prefixed(prefix, operand) = &literal.form
                    && !(*prefix == Prefix::Epistemic && operand.has_modal())
                    && !operators.contains(prefix)
                {
                    operators.push(*prefix);
                }
            }
        }
        let (decision, guess) = engine.decision_and_phi(guess);
        Ok(Self {
            view: None,
            decision,
            failure: None,
            semantics: engine.logic().semantics,
            base: engine.logic().base,
            members: engine.decision_and_phi(names(engine, members)).1,
            guess,
            settled: 0,
            parts: Vec::new(),
            omitted: 0,
            requirements,
            cost: None,
            is_nearest: false,
            idle,
            operators,
            wording: engine.wording.clone(),
        })
    }
}

/// If it `is_brief`, a large part lacks the steps that people are not shown.
pub(crate) fn walk(engine: &mut Engine, view: &WorldView, is_brief: bool, context: &Context) -> Result<Walk> {
    let number = engine.number(view, context)?;
    let members = engine.told_members(context)?;
    let guess = engine.guess_names(view, context)?;
    let mut walk =
        Walk { view: Some(number), cost: engine.solved().cost(), ..Walk::new(engine, &members, guess, context)? };
    context.watch.enter(Stage::Explaining);
    let told: FxHashSet<Ref> = members.iter().copied().collect();
    let members_of =
        |engine: &Engine, id| engine.solved().members(id).filter(|member| told.contains(member)).collect::<Vec<_>>();
    let mut groups: Vec<Vec<ComponentId>> = Vec::new();
    for mut alike in engine.solved().guessing_components() {
        alike.retain(|&id| !members_of(engine, id).is_empty());
        alike.sort_by_key(|&id| view.choice(id));
        groups.extend(alike.chunk_by(|&left, &right| view.choice(left) == view.choice(right)).map(<[_]>::to_vec));
    }
    if members.len() <= FEW_MEMBERS || groups.is_empty() {
        walk.parts.push(part(engine, view, None, &members, is_brief, context)?);
        return Ok(walk);
    }
    walk.settled = members.len() - groups.iter().flatten().map(|&id| members_of(engine, id).len()).sum::<usize>();
    walk.omitted = groups.iter().skip(MOST_PARTS).map(Vec::len).sum();
    for group in groups.iter().take(MOST_PARTS) {
        let mut members = members_of(engine, group[0]);
        members.sort_by_cached_key(|&member| engine.program().member_text(member));
        walk.parts
            .push(Part { alike: group.len() - 1, ..part(engine, view, Some(group[0]), &members, is_brief, context)? });
    }
    Ok(walk)
}

/// Walks a guess up to the step at which it fails, or else through its world view.
pub(crate) fn walk_guess(engine: &mut Engine, phi: &[Ref], is_brief: bool, context: &Context) -> Result<Walk> {
    let judgement = judge(engine, phi, context)?;
    let members = members_beside(engine, phi, context)?;
    let phi: FxHashSet<Ref> = phi.iter().copied().collect();
    if let Outcome::WorldView = judgement.outcome {
        let view = view_of(engine, &members, &phi, context)?;
        return walk(engine, &view, is_brief, context);
    }
    let instances = engine.program().sorted_instances(&context.watch)?;
    let material = Material {
        instances,
        is_whole: true,
        members: &members,
        phi: &phi,
        subject: Subject::Failing(&judgement.outcome),
    };
    let parts = vec![material.steps(engine, context)?];
    let walk = Walk::new(engine, &members, judgement.guess.clone(), context)?;
    Ok(Walk { parts, failure: Some(judgement), ..walk })
}

fn view_of(engine: &mut Engine, members: &[Ref], phi: &FxHashSet<Ref>, context: &Context) -> Result<WorldView> {
    let claim = |member: &Ref| {
        let form = engine.program().store().member_form(*member);
        if phi.contains(member) { form } else { form.complement() }
    };
    let claims: Vec<Ref> = members.iter().map(claim).collect();
    let all = engine.formulas_mut().junction(true, &claims);
    let view = if engine.is_consistent(context)? { engine.view_where(all, true, context)? } else { None };
    view.ok_or_else(|| Error::internal("the solver contradicts itself on a world view"))
}

fn part(
    engine: &mut Engine,
    view: &WorldView,
    component: Option<ComponentId>,
    members: &[Ref],
    is_brief: bool,
    context: &Context,
) -> Result<Part> {
    let instances = match component {
        Some(id) => engine.solved().instances(id).to_vec(),
        None => engine.program().sorted_instances(&context.watch)?,
    };
    let guessed =
        engine.program().members_of(&instances).into_iter().filter(|&member| engine.solved().is_guessed(view, member));
    let material = Material {
        phi: &guessed.collect(),
        instances,
        is_whole: component.is_none(),
        members,
        subject: Subject::View(view),
    };
    let mut part = material.outline(engine);
    if !is_brief || part.is_small() {
        part = material.steps(engine, context)?;
    }
    let components = component.map_or_else(|| engine.solved().guessing_components().concat(), |id| vec![id]);
    let mut shaping: Vec<Ref> = components.iter().flat_map(|&id| shaping(engine.solved(), view, id)).collect();
    in_order(engine, view, &mut shaping);
    part.shaping = valued(engine, view, &shaping);
    // With a table of all guesses, there is no more to say.
    if members.len() > FEW_MEMBERS {
        part.rivals = alternatives(engine, view, &shaping[..shaping.len().min(RIVALS)], context)?;
    }
    if !part.is_small() {
        let (listings, solved) = engine.listings();
        let mut atoms = solved.atoms_of_all(&components);
        atoms.retain(|&atom| listings.is_shown(solved.program, atom));
        let brief = context.within(budget::EXPLANATION);
        let statuses = unless_impatient(Evaluator::new(solved, view, &brief).statuses(&atoms))?.unwrap_or_default();
        part.outcome = [Status::Certain, Status::Possible].map(|wanted| {
            atoms
                .iter()
                .zip(&statuses)
                .filter(|pair| *pair.1 == wanted)
                .map(|(&atom, _)| solved.program.text(atom))
                .collect()
        });
    }
    Ok(part)
}
