//! What it comes to if one member is guessed the other way.

use rustc_hash::FxHashSet;
use serde::Serialize;

use super::clash::Clash;
use super::decisive::{Valued, valued};
use super::judgement::{Judge, Judgement, names};
use super::surcharge::{Bill, Surcharge};
use super::workbench::Workbench;
use crate::common::budget;
use crate::common::context::Context;
use crate::common::error::{Result, unless_impatient};
use crate::explain::citation::Application;
use crate::ground::{Effect, InstanceId, Ref};
use crate::solve::{ComponentId, Engine, Names, Reducts, WorldView};
use crate::syntax::parse_query;

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Alternative {
    /// The member, with its value in the world view that is explained.
    #[serde(flatten)]
    pub own: Valued,
    #[serde(flatten)]
    pub otherwise: Otherwise,
    #[serde(flatten)]
    pub neighbour: Neighbour,
    /// Whether the member bears on its own truth, and is not just read off the rules below it.
    #[serde(skip)]
    pub is_choice: bool,
}

/// What becomes of the guess if one member changes.
#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Neighbour {
    /// The constraints that each leave no answer set, if this member changes and those that `follow` do.
    pub breaks: Vec<Application>,
    pub follow: Vec<Valued>,
    /// If it breaks none, the fate of the guess in which this member alone has changed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub nearest: Option<Judgement>,
}

#[derive(Clone, Debug, Serialize)]
#[serde(tag = "found", rename_all = "kebab-case")]
pub(crate) enum Otherwise {
    /// Another world view has the opposite value.
    View {
        view: usize,
        /// How its guess differs.
        adds: Names,
        drops: Names,
        /// The same, among the members that the others follow from.
        #[serde(skip)]
        chosen: [Vec<Valued>; 2],
    },
    /// Only a dearer candidate has.
    Dearer {
        #[serde(flatten)]
        surcharge: Surcharge,
    },
    /// None has, by these constraints; they are absent if the patience ran out.
    None {
        #[serde(flatten)]
        clash: Option<Box<Clash>>,
    },
    /// The patience ran out.
    Open,
}

/// The alternatives to some members that a component guesses.
pub(crate) fn alternatives(
    engine: &mut Engine,
    view: &WorldView,
    members: &[Ref],
    context: &Context,
) -> Result<Vec<Alternative>> {
    let brief = context.within(budget::ALTERNATIVES);
    let mut found = Vec::new();
    for &member in members {
        let guessed = engine.solved().is_guessed(view, member);
        let own = Valued { member: engine.program().member_text(member), guessed };
        let neighbour = unless_impatient(neighbour(engine, view, member, &brief))?.unwrap_or_default();
        let is_choice = is_choice(engine, member);
        found.push(Alternative { own, otherwise: Otherwise::Open, neighbour, is_choice });
    }
    for (&member, alternative) in members.iter().zip(&mut found) {
        let otherwise = unless_impatient(otherwise(engine, view, member, &brief))?;
        alternative.otherwise = otherwise.unwrap_or(Otherwise::Open);
    }
    Ok(found)
}

fn is_choice(engine: &Engine, member: Ref) -> bool {
    let program = engine.program();
    let atom = program.formulas().operand(member).as_literal().map(|(atom, _)| atom);
    let derives_itself = atom.is_some_and(|atom| program.derivations(atom).any(|id| program.has(id, member)));
    derives_itself
        || engine.solved().component_guessing(member).is_some_and(|id| engine.solved().choices(id).contains(&member))
}

fn otherwise(engine: &mut Engine, view: &WorldView, member: Ref, context: &Context) -> Result<Otherwise> {
    let Some(id) = engine.solved().component_guessing(member) else { return Ok(Otherwise::Open) };
    let listed = engine.program().store().member_form(member);
    let guessed = engine.solved().is_guessed(view, member);
    let Some(rival) = engine.view_where(listed, !guessed, context)? else {
        return without_rival(engine, view, id, (listed, !guessed), context);
    };
    let rival = view.with(id, rival.choice(id));
    let solved = engine.solved();
    let only_in = |members: Vec<Ref>| {
        [(&rival, view), (view, &rival)].map(|(one, other)| {
            let differs = |&member: &Ref| solved.is_guessed(one, member) && !solved.is_guessed(other, member);
            members.iter().copied().filter(differs).collect::<Vec<Ref>>()
        })
    };
    let [adds, drops] = only_in(solved.members(id).collect()).map(|members| names(engine, &members));
    let [added, dropped] = only_in(solved.choices(id));
    let chosen = [valued(engine, &rival, &added), valued(engine, view, &dropped)];
    Ok(Otherwise::View { view: engine.number(&rival, context)?, adds, drops, chosen })
}

/// Why no world view of a component gives a member a truth.
fn without_rival(
    engine: &Engine,
    view: &WorldView,
    id: ComponentId,
    (member, truth): (Ref, bool),
    context: &Context,
) -> Result<Otherwise> {
    let rules = || engine.solved().instances(id).iter().map(|&id| engine.program().rule(id));
    let mut bench = Workbench::new(engine, context);
    bench.sought = Some((parse_query(&engine.program().text(member))?, truth));
    if rules().any(|rule| rule.effect == Effect::Charge) {
        bench.require_sought();
        if let Some(rival) = bench.view()? {
            let dearer = Bill::of(bench.engine()?.evaluator(&rival, context))?
                .beyond(&Bill::of(engine.evaluator(view, context))?);
            return Ok(dearer.map_or(Otherwise::Open, |surcharge| Otherwise::Dearer { surcharge }));
        }
    }
    if !rules().any(|rule| rule.is_constraint() || rule.effect == Effect::Require) {
        return Ok(Otherwise::None { clash: Some(Box::default()) });
    }
    Ok(Otherwise::None { clash: unless_impatient(Clash::find(bench))?.map(Box::new) })
}

/// Changes one member. If that breaks no constraint, it lets those follow that are no choices.
fn neighbour(engine: &Engine, view: &WorldView, member: Ref, context: &Context) -> Result<Neighbour> {
    let solved = engine.solved();
    let program = engine.program();
    let Some(id) = solved.component_guessing(member) else { return Ok(Neighbour::default()) };
    let instances = solved.instances(id);
    let members = program.members_of(instances);
    let mut reducts = Reducts::new(solved, instances, context)?;
    let changed = |other| solved.is_guessed(view, other) != (other == member);
    let mut violated = reducts.violated(&changed)?;
    let mut follow = Vec::new();
    let mut nearest: FxHashSet<Ref> = members.iter().copied().filter(|&other| changed(other)).collect();
    if violated.is_empty() {
        let choices = FxHashSet::from_iter(solved.choices(id));
        let phi = reducts.followed(&changed, &|other| other == member || choices.contains(&other))?;
        violated = reducts.violated(&|other| phi.contains(&other))?;
        let followers = members.iter().filter(|&&other| phi.contains(&other) != changed(other));
        follow.extend(
            followers.map(|&other| Valued { member: program.member_text(other), guessed: phi.contains(&other) }),
        );
        // Another decision has a guess of its own.
        if program.formulas().is_decided(member) {
            nearest.clear();
            nearest.extend(members.iter().filter(|other| phi.contains(other)));
        }
    }
    if violated.is_empty() {
        let phi: Vec<Ref> = members.iter().copied().filter(|other| nearest.contains(other)).collect();
        let nearest = Judge::new(engine, instances, &members, context)?.judge(&phi, &changed)?;
        return Ok(Neighbour { nearest: Some(nearest), ..Neighbour::default() });
    }
    // Where it takes several instances of a rule, none of them is to blame alone.
    let cite = |instances: Vec<InstanceId>| match Application::of(program, instances[0]) {
        only if instances.len() == 1 => only,
        first => Application { bindings: Vec::new(), ..first },
    };
    Ok(Neighbour { breaks: violated.into_iter().map(cite).collect(), follow, nearest: None })
}
