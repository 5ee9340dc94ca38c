//! How a world view comes to be chosen: the six steps of the definition, what shapes it, and its rivals.

use std::sync::Arc;

use serde::Serialize;

use super::citation::{Application, Citation};
use super::explanation::derivation;
use super::witness::{Excerpt, Finding};
use crate::common::budget;
use crate::common::context::Context;
use crate::common::error::{Result, unless_impatient};
use crate::common::semantics::{Selection, Semantics};
use crate::common::settings::{Base, Notation};
use crate::common::watch::Stage;
use crate::explain::guesses::{
    Alternative, FEW_MEMBERS, Judge, Judgement, Valued, alternatives, in_order, names, shaping, valued,
};
use crate::ground::{Effect, InstanceId, Node, Outer, Ref, Status, Written};
use crate::plain::Cost;
use crate::solve::{AnswerSet, ComponentId, Engine, Evaluator, Names, WorldView};
use crate::syntax::{RuleId, Statement, Wording};

/// The most shapes of component, and of each the most rules and members, that a walk goes through.
const MOST_PARTS: usize = 6;
const MOST_ITEMS: usize = 200;
/// With more members than this, people get what shapes a part and its rivals, in place of the six steps.
const SMALL_PART: usize = 8;
/// The members whose alternatives are looked for.
const RIVALS: usize = 4;
/// The answer sets and the rival guesses that it gives as examples.
const EXAMPLES: usize = 6;

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Walk {
    pub view: usize,
    pub semantics: Semantics,
    pub base: Base,
    /// Ep(Π)
    pub members: Names,
    pub guess: Names,
    /// How many members no part has, as grounding alone decides them.
    pub settled: usize,
    pub parts: Vec<Part>,
    /// How many components are left out.
    pub omitted: usize,
    /// The `#require` statements, all of which it meets.
    pub requirements: Vec<Citation>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cost: Option<Cost>,
    #[serde(skip)]
    pub wording: Arc<Wording>,
}

/// The whole program, or one component of it.
#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Part {
    pub whole: bool,
    /// How many other components have this shape and guess.
    pub alike: usize,
    pub members: Names,
    pub guess: Names,
    pub reduct: Vec<Rewriting>,
    pub answer_sets: Vec<Excerpt>,
    pub answer_sets_complete: bool,
    pub agreement: Vec<Agreement>,
    /// False if `reduct` or `agreement` stop early.
    pub complete: bool,
    /// Under `se16`: the fates of guesses with one more member, and smaller candidates.
    pub larger: Vec<Judgement>,
    pub beaten: Vec<Names>,
    /// Under `esd`: what derives the `l` of each true `M l`.
    pub justification: Vec<Justification>,
    /// With few members, the fate of every guess.
    pub table: Vec<Judgement>,
    /// The members that the others follow from; of many alike, those with the rarer value.
    pub shaping: Vec<Valued>,
    pub rivals: Vec<Alternative>,
    /// For people: the shown atoms that it knows, and those that it holds possible.
    #[serde(skip)]
    pub outcome: [Names; 2],
}

impl Part {
    pub fn is_small(&self) -> bool {
        self.members.len() <= SMALL_PART
    }
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Rewriting {
    pub rule: RuleId,
    pub before: String,
    /// `None` if the instance can no longer fire.
    pub after: Option<String>,
    /// Both in the notation of the rule.
    #[serde(skip)]
    pub words: (String, Option<String>),
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Agreement {
    pub member: String,
    pub guessed: bool,
    pub witness: Excerpt,
    pub reason: String,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Justification {
    pub formula: String,
    #[serde(flatten)]
    pub application: Application,
}

/// If it `is_brief`, a large part lacks the steps that people are not shown.
pub(crate) fn walk(engine: &mut Engine, view: &WorldView, is_brief: bool, context: &Context) -> Result<Walk> {
    let number = engine.number(view, context)?;
    let members = engine.all_members(context)?;
    context.watch.enter(Stage::Explaining);
    let mut parts = Vec::new();
    let mut settled = 0;
    let mut omitted = 0;
    let mut groups: Vec<Vec<ComponentId>> = Vec::new();
    for mut alike in engine.solved().guessing_components() {
        alike.sort_by_key(|&id| view.choice(id));
        groups.extend(alike.chunk_by(|&left, &right| view.choice(left) == view.choice(right)).map(<[_]>::to_vec));
    }
    if members.len() <= FEW_MEMBERS || groups.is_empty() {
        parts.push(part(engine, view, None, members.clone(), is_brief, context)?);
    } else {
        settled = members.len() - groups.iter().flatten().map(|&id| engine.solved().members(id).count()).sum::<usize>();
        omitted = groups.iter().skip(MOST_PARTS).map(Vec::len).sum();
        for group in groups.iter().take(MOST_PARTS) {
            let mut members: Vec<Ref> = engine.solved().members(group[0]).collect();
            members.sort_by_cached_key(|&member| engine.program().member_text(member));
            parts.push(Part {
                alike: group.len() - 1,
                ..part(engine, view, Some(group[0]), members, is_brief, context)?
            });
        }
    }
    let semantics = engine.logic().semantics;
    let base = engine.logic().base;
    let guess = engine.guess_names(view, context)?;
    let requirements = engine.program().entries().filter(|entry| matches!(entry.statement, Statement::Require(_)));
    let mut requirements: Vec<Citation> = requirements.map(|entry| Citation::of(entry)).collect();
    requirements.sort_by_key(|citation| citation.rule);
    Ok(Walk {
        requirements,
        cost: engine.solved().cost(),
        view: number,
        semantics,
        base,
        members: names(engine, &members),
        guess,
        settled,
        parts,
        omitted,
        wording: engine.wording.clone(),
    })
}

fn part(
    engine: &mut Engine,
    view: &WorldView,
    component: Option<ComponentId>,
    members: Vec<Ref>,
    is_brief: bool,
    context: &Context,
) -> Result<Part> {
    let phi: Vec<Ref> = members.iter().copied().filter(|&member| engine.solved().is_guessed(view, member)).collect();
    let mut part = if is_brief && members.len() > SMALL_PART {
        Part::default()
    } else {
        six_steps(engine, view, component, &members, context)?
    };
    part.whole = component.is_none();
    part.members = names(engine, &members);
    part.guess = names(engine, &phi);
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

fn six_steps(
    engine: &mut Engine,
    view: &WorldView,
    component: Option<ComponentId>,
    members: &[Ref],
    context: &Context,
) -> Result<Part> {
    let instances = match component {
        Some(id) => engine.solved().instances(id).to_vec(),
        None => engine.program().sorted_instances(&context.watch)?,
    };
    let is_changed = |&id: &InstanceId| {
        engine.program().rule(id).modal && matches!(engine.program().rule(id).effect, Effect::Derive | Effect::Choose)
    };
    let changed: Vec<InstanceId> = instances.iter().copied().filter(is_changed).collect();
    let reduct = changed.iter().take(MOST_ITEMS).filter_map(|&id| rewrite(engine, view, id)).collect();
    let (phi, others): (Vec<Ref>, Vec<Ref>) =
        members.iter().partition(|&&member| engine.solved().is_guessed(view, member));
    let selection = engine.logic().semantics.selection();
    let justification =
        if selection == Selection::Justified { justification(engine, view, &phi, context)? } else { Vec::new() };

    let engine = &*engine;
    let (sets, answer_sets_complete) = match component {
        Some(id) => engine.evaluator(view, context).answer_sets_of(id, EXAMPLES)?,
        None => engine.evaluator(view, context).answer_sets(Some(EXAMPLES))?,
    };
    let focus: Vec<Ref> = component.iter().flat_map(|&id| engine.solved().atoms(id)).map(|&atom| atom.into()).collect();
    let mut answer_sets =
        sets.iter().map(|set| Excerpt::of(engine, view, set, &focus, context)).collect::<Result<Vec<_>>>()?;
    answer_sets.sort_by(|left, right| left.atoms.cmp(&right.atoms));
    let agreement = members
        .iter()
        .take(MOST_ITEMS)
        .map(|&member| agreement(engine, view, member, context))
        .collect::<Result<_>>()?;

    let mut judge = Judge::new(engine, &instances, members, context)?;
    let actual = |member| engine.solved().is_guessed(view, member);
    let mut larger = Vec::new();
    let mut beaten = Vec::new();
    if selection == Selection::Maximal {
        for &other in others.iter().take(EXAMPLES) {
            larger.push(judge.judge(&[&phi[..], &[other]].concat(), &actual)?);
        }
        for mut smaller in judge.trial.smaller_candidates(&actual, EXAMPLES)? {
            smaller.retain(|member| members.contains(member));
            beaten.push(names(engine, &smaller));
        }
    }
    Ok(Part {
        reduct,
        answer_sets,
        answer_sets_complete,
        agreement,
        complete: changed.len().max(members.len()) <= MOST_ITEMS,
        larger,
        beaten,
        justification,
        table: if members.len() <= FEW_MEMBERS { judge.every_guess(&actual)? } else { Vec::new() },
        ..Part::default()
    })
}

fn agreement(engine: &Engine, view: &WorldView, member: Ref, context: &Context) -> Result<Agreement> {
    let store = engine.program().store();
    let guessed = engine.solved().is_guessed(view, member);
    let (witness, reason) = if store.formulas.is_known(member) {
        let (finding, _) = Finding::find(engine, view, member, context)?;
        (finding.witness.clone(), finding.to_string())
    } else {
        let set = engine.evaluator(view, context).answer_set_permitting(member)?;
        let operand = store.formulas.operand(member);
        let witness = Excerpt::of(engine, view, &set.unwrap_or_else(AnswerSet::usual), &[operand], context)?;
        let who = if guessed { witness.to_string() } else { "no answer set".to_owned() };
        (witness, format!("{who} permits {}", store.text(operand)))
    };
    Ok(Agreement { member: store.member_text(member), guessed, witness, reason })
}

fn justification(engine: &Engine, view: &WorldView, phi: &[Ref], context: &Context) -> Result<Vec<Justification>> {
    let mut found = Vec::new();
    for &member in phi.iter().take(MOST_ITEMS) {
        let formulas = engine.program().formulas();
        if formulas.is_known(member)
            && let Some((atom, false)) = formulas.operand(member).as_literal()
        {
            let example = engine.evaluator(view, context).answer_set_with(&[atom.into()])?;
            let is_known = engine.evaluator(view, context).holds(atom.into())?;
            let derivation = derivation(engine, view, atom, if is_known { None } else { example }, context)?;
            found.extend(derivation.map(|application| Justification {
                formula: format!("M {}", engine.program().text(atom)),
                application,
            }));
        }
    }
    Ok(found)
}

/// An instance before and after the reduct; `None` if that leaves it as it is.
fn rewrite(engine: &mut Engine, view: &WorldView, id: InstanceId) -> Option<Rewriting> {
    let rule = engine.program().rule(id);
    let source = rule.source;
    let choice = rule.effect == Effect::Choose;
    let head = rule.head.to_vec();
    let body = rule.body.to_vec();
    let [new_head, new_body] =
        [&head, &body].map(|parts| parts.iter().map(|&part| reduce(engine, view, part, false)).collect::<Vec<_>>());
    let program = engine.program();
    let is_asp = program.entry(source).is_some_and(|entry| entry.notation == Notation::Asp);
    let text = |head: &[Ref], new_body: &[Ref], in_words: bool| {
        let written = Written::of(program, id);
        let parts = (0..body.len()).filter(|&at| new_body[at] != Ref::TRUE).map(|at| {
            match (new_body[at] == body[at], in_words) {
                (true, true) => written.body_words(at),
                (true, false) => written.body_text(at),
                (false, true) if is_asp => {
                    let text = program.text(new_body[at]);
                    let atom = text.trim_start_matches('!');
                    "not ".repeat(text.len() - atom.len()) + atom
                }
                (false, _) => program.text(new_body[at]),
            }
        });
        let head: Vec<_> = head.iter().filter(|&&part| part != Ref::FALSE).map(|&part| program.text(part)).collect();
        let head = head.join(" | ");
        let body = parts.collect::<Vec<_>>().join(", ");
        let head = if choice { format!("{{{head}}}") } else { head };
        match (head.is_empty(), body.is_empty()) {
            (true, true) => ":- #true.".to_owned(),
            (false, true) => format!("{head}."),
            _ => format!("{head} :- {body}.").trim_start().to_owned(),
        }
    };
    let stays = !new_body.contains(&Ref::FALSE) && !new_head.contains(&Ref::TRUE);
    let both = |in_words| (text(&head, &body, in_words), stays.then(|| text(&new_head, &new_body, in_words)));
    let (before, after) = both(false);
    (new_head != head || new_body != body).then(|| Rewriting { rule: source, before, after, words: both(true) })
}

/// The reduct of a formula for the guess of a world view.
fn reduce(engine: &mut Engine, view: &WorldView, formula: Ref, negated: bool) -> Ref {
    let node = match engine.program().formulas().outer(formula) {
        Outer::Atom(_) => return formula,
        Outer::Not(operand) => {
            let operand = reduce(engine, view, operand, true);
            return engine.formulas_mut().not(operand);
        }
        Outer::Node(node) => node.clone(),
    };
    let reduced = match node {
        Node::Known(_) if engine.solved().is_guessed(view, formula) => return Ref::FALSE,
        Node::Known(operand) => {
            return if engine.logic().semantics.keeps_formula(negated) { operand } else { Ref::TRUE };
        }
        Node::PermittedSomewhere(_) if engine.solved().is_guessed(view, formula) => return Ref::TRUE,
        Node::PermittedSomewhere(operand) => Node::Permitted(operand),
        Node::True => return formula,
        Node::Bracket(operand) => return reduce(engine, view, operand, negated),
        node => node.map(|child| reduce(engine, view, child, negated)),
    };
    engine.formulas_mut().add(reduced)
}
