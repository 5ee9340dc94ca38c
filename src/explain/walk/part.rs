//! Takes a guess through the steps of the definition, on the whole program or on one component.

use rustc_hash::FxHashSet;
use serde::Serialize;

use super::reduct::{Rewriting, Version, is_permitted};
use super::selection::{Justification, UnfoundedPair, derivations, leaning_on, unfounded_set};
use crate::common::context::Context;
use crate::common::error::Result;
use crate::common::semantics::Selection;
use crate::explain::guesses::{Alternative, FEW_MEMBERS, Judge, Judgement, Outcome, Valued, names};
use crate::explain::witness::Excerpt;
use crate::ground::{Atom, Effect, InstanceId, Ref};
use crate::solve::{Engine, Fate, Names, Tried, WorldView};

/// The most rules and members of a part that are gone through.
const MOST_ITEMS: usize = 200;
/// With more members than this, people get what shapes a part and its rivals, or what fails, in place of all the steps.
const SMALL_PART: usize = 8;
/// The answer sets and the rival guesses that are given as examples.
const EXAMPLES: usize = 6;

/// The whole program, or one component of it.
#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Part {
    pub whole: bool,
    /// How many other components have this shape and guess.
    pub alike: usize,
    /// If it has atoms to decide on: those that are decided.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub decision: Option<Names>,
    pub members: Names,
    pub guess: Names,
    pub reduct: Vec<Rewriting>,
    pub answer_sets: Vec<Excerpt>,
    pub answer_sets_complete: bool,
    /// With `C` or `A`: the answer sets as default stable models.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub pairs: Vec<DefaultPair>,
    pub agreement: Vec<Agreement>,
    /// False if `reduct` or `agreement` stop early.
    pub complete: bool,
    /// Under `se16`: the fates of guesses with one more member, and smaller candidates.
    pub larger: Vec<Judgement>,
    pub beaten: Vec<Names>,
    /// What derives the `l` of each true `M l` under `esd`, and the `a` of each true `K a` on a loop under `founded`.
    pub justification: Vec<Justification>,
    /// For an unjustified guess: the instances that have an `M l` of its circle.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub circular: Vec<Justification>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub unfounded: Vec<UnfoundedPair>,
    /// With few members, the fate of every guess.
    pub table: Vec<Judgement>,
    /// The members that the others follow from; of many alike, those with the rarer value.
    pub shaping: Vec<Valued>,
    pub rivals: Vec<Alternative>,
    /// For people: the shown atoms that it knows, and those that it holds possible.
    #[serde(skip)]
    pub outcome: [Names; 2],
}

/// A default stable model ⟨X,Y⟩.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct DefaultPair {
    pub x: Excerpt,
    pub y: Excerpt,
    /// The `C e` of the modal reduct that Y makes true, and the others.
    pub permitted: Names,
    pub forbidden: Names,
    pub reduct: Vec<Rewriting>,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Agreement {
    pub member: String,
    pub guessed: bool,
    pub agrees: bool,
    pub witness: Excerpt,
    pub reason: String,
}

/// What a part is made of.
pub(super) struct Material<'a> {
    pub instances: Vec<InstanceId>,
    pub is_whole: bool,
    /// The members that are told, and all that the guess has.
    pub members: &'a [Ref],
    pub phi: &'a FxHashSet<Ref>,
    pub subject: Subject<'a>,
}

#[derive(Clone, Copy)]
pub(super) enum Subject<'a> {
    View(&'a WorldView),
    Failing(&'a Outcome),
}

impl Part {
    pub fn is_small(&self) -> bool {
        self.members.len() <= SMALL_PART
    }
}

impl Material<'_> {
    /// The members of Ep(Π), which leaves out the atoms to decide on.
    fn epistemic(&self, engine: &Engine) -> Vec<Ref> {
        self.members.iter().copied().filter(|&member| !engine.program().formulas().is_decided(member)).collect()
    }

    fn guessed(&self) -> impl Iterator<Item = Ref> {
        self.members.iter().copied().filter(|member| self.phi.contains(member))
    }

    /// A part that has just its members, its decision and its guess.
    pub fn outline(&self, engine: &Engine) -> Part {
        let (decision, guess) = engine.decision_and_phi(names(engine, &self.guessed().collect::<Vec<_>>()));
        let members = names(engine, &self.epistemic(engine));
        let decision = decision.filter(|_| members.len() < self.members.len());
        Part { whole: self.is_whole, decision, members, guess, ..Part::default() }
    }

    pub fn steps(&self, engine: &mut Engine, context: &Context) -> Result<Part> {
        let changed = self.changed(engine);
        let mut versions = Vec::new();
        for &id in changed.iter().take(MOST_ITEMS) {
            let before = Version::of(engine.program(), id);
            versions.push((before.reduced(engine, self.phi), before));
        }
        let engine = &*engine;
        let mut part = self.outline(engine);
        part.reduct = versions.iter().filter_map(|(after, before)| before.rewriting(after, engine.program())).collect();
        part.complete = changed.len().max(part.members.len()) <= MOST_ITEMS && !self.shows_failure_alone(engine);
        let in_guess = |member| self.phi.contains(&member);
        let mut judge = Judge::new(engine, &self.instances, self.members, context)?;
        if self.members.len() <= FEW_MEMBERS {
            part.table = judge.every_guess(&in_guess)?;
        }
        let Some(tried) = judge.trial.reduce(&in_guess)? else { return Ok(part) };
        let kept: Vec<Version> = versions.into_iter().map(|(after, _)| after).filter(Version::stays).collect();
        self.list_answer_sets(engine, &tried, &kept, &mut part)?;
        part.agreement = self.agreement(engine, &tried, part.answer_sets_complete && part.answer_sets.len() == 1)?;
        match (self.subject, engine.logic().semantics.selection()) {
            (Subject::View(_), Selection::Maximal) => self.compare(engine, &mut judge, &mut part)?,
            (Subject::View(view), Selection::Justified) => {
                part.justification = derivations(engine, view, self.guessed().take(MOST_ITEMS), true, context)?
            }
            (Subject::View(view), Selection::Founded) => {
                part.justification = derivations(engine, view, tried.circular().take(MOST_ITEMS), false, context)?
            }
            (Subject::Failing(Outcome::Unfounded { .. }), _) => {
                part.unfounded = unfounded_set(engine, &tried, self.phi)?
            }
            (Subject::Failing(Outcome::Unjustified { .. }), _) => {
                if let Fate::Unjustified(circle) = judge.trial.judge(&in_guess)? {
                    part.circular = leaning_on(engine.program(), &circle, &changed);
                }
            }
            (Subject::View(_), Selection::Every) | (Subject::Failing(_), _) => {}
        }
        Ok(part)
    }

    fn shows_failure_alone(&self, engine: &Engine) -> bool {
        matches!(self.subject, Subject::Failing(_)) && self.epistemic(engine).len() > SMALL_PART
    }

    /// The instances that the reduct changes; of a large guess that fails, those that it fails by.
    fn changed(&self, engine: &Engine) -> Vec<InstanceId> {
        let program = engine.program();
        let bears_on_failure = |id: InstanceId| match self.subject {
            Subject::Failing(Outcome::Disagrees { member, .. }) => {
                program.members_of(&[id]).into_iter().any(|own| program.member_text(own) == *member)
            }
            Subject::Failing(Outcome::NoAnswerSet { constraints }) => {
                constraints.iter().any(|each| each.rule == program.rule(id).source)
            }
            Subject::Failing(outcome) => matches!(outcome, Outcome::Unjustified { .. } | Outcome::Unfounded { .. }),
            Subject::View(_) => true,
        };
        let shows_all = !self.shows_failure_alone(engine);
        let is_changed = |&id: &InstanceId| {
            let rule = program.rule(id);
            rule.modal
                && matches!(rule.effect, Effect::Derive | Effect::Choose)
                && !program.is_of_decision(id)
                && (shows_all || bears_on_failure(id))
        };
        self.instances.iter().copied().filter(is_changed).collect()
    }

    fn excerpt(&self, engine: &Engine, atoms: &[Atom], focus: &[Ref]) -> Result<Excerpt> {
        if self.is_whole { Excerpt::of_open(engine, atoms, focus) } else { Ok(Excerpt::of_component(engine, atoms)) }
    }

    /// `kept` has the instances that the modal reduct has changed, or that have a `C`.
    fn list_answer_sets(&self, engine: &Engine, tried: &Tried, kept: &[Version], part: &mut Part) -> Result<()> {
        let program = engine.program();
        let (sets, are_all) = tried.answer_sets(EXAMPLES)?;
        part.answer_sets_complete = are_all;
        for (x, y) in sets {
            let focus: Vec<Ref> = x.iter().map(|&atom| atom.into()).collect();
            let x = self.excerpt(engine, &x, &focus)?;
            part.answer_sets.push(x.clone());
            let Some(y) = y else { continue };
            let [permitted, forbidden] = [true, false].map(|wanted| {
                let defaults = kept.iter().flat_map(|version| version.defaults(program));
                defaults
                    .filter(|&default| is_permitted(program, default, &y) == wanted)
                    .map(|default| program.text(default))
                    .collect()
            });
            let reduct = kept
                .iter()
                .filter_map(|version| version.rewriting(&version.with_defaults(program, &y), program))
                .collect();
            part.pairs.push(DefaultPair { x, y: self.excerpt(engine, &y, &focus)?, permitted, forbidden, reduct });
        }
        part.pairs.sort_by(|left, right| (&left.x.atoms, &left.y.atoms).cmp(&(&right.x.atoms, &right.y.atoms)));
        part.answer_sets.sort_by(|left, right| left.atoms.cmp(&right.atoms));
        part.answer_sets.dedup_by(|left, right| !part.pairs.is_empty() && left.atoms == right.atoms);
        Ok(())
    }

    fn agreement(&self, engine: &Engine, tried: &Tried, has_one_answer_set: bool) -> Result<Vec<Agreement>> {
        let store = engine.program().store();
        let mut members: Vec<Ref> =
            if self.shows_failure_alone(engine) { tried.disagreeing().collect() } else { self.epistemic(engine) };
        members.truncate(MOST_ITEMS);
        let agreement = |(&member, (belongs, atoms)): (&Ref, (bool, Vec<Atom>))| {
            let witness = self.excerpt(engine, &atoms, &[store.formulas.operand(member)])?;
            let reason = witness.showing(engine, member, belongs, has_one_answer_set);
            let guessed = self.phi.contains(&member);
            Ok(Agreement { member: store.member_text(member), guessed, agrees: guessed == belongs, witness, reason })
        };
        members.iter().zip(tried.verdicts(&members)?).map(agreement).collect()
    }

    /// Tries larger guesses, and finds smaller candidates.
    fn compare(&self, engine: &Engine, judge: &mut Judge, part: &mut Part) -> Result<()> {
        let in_guess = |member| self.phi.contains(&member);
        for &other in self.epistemic(engine).iter().filter(|member| !self.phi.contains(member)).take(EXAMPLES) {
            part.larger.push(judge.judge(&self.guessed().chain([other]).collect::<Vec<_>>(), &in_guess)?);
        }
        for mut smaller in judge.trial.smaller_candidates(&in_guess, EXAMPLES)? {
            smaller.retain(|member| self.members.contains(member));
            part.beaten.push(names(engine, &smaller));
        }
        Ok(())
    }
}
