//! The verdict on a guess, with its evidence.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use serde::Serialize;

use super::surcharge::{Bill, Surcharge};
use crate::common::context::Context;
use crate::common::error::Result;
use crate::explain::citation::Application;
use crate::explain::witness::Excerpt;
use crate::ground::{Atom, InstanceId, Ref};
use crate::solve::{Engine, Fate, InGuess, Names, Reducts, Trial, WorldView};
use crate::syntax::{Statement, Wording};

/// Up to this many members, every guess is shown.
pub(crate) const FEW_MEMBERS: usize = 4;

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Judgement {
    pub guess: Names,
    #[serde(flatten)]
    pub outcome: Outcome,
    /// The outcome in words.
    pub reason: String,
    #[serde(skip)]
    pub wording: Arc<Wording>,
}

#[derive(Clone, Debug, Serialize)]
#[serde(tag = "verdict", rename_all = "kebab-case")]
pub(crate) enum Outcome {
    WorldView,
    NoAnswerSet {
        /// As few constraints as leave none.
        constraints: Vec<Application>,
    },
    Disagrees {
        member: String,
        /// Whether the guess has the member.
        guessed: bool,
        witness: Excerpt,
        /// What the answer sets say instead.
        #[serde(skip)]
        but: String,
    },
    NotMaximal {
        larger: Names,
        #[serde(skip)]
        added: Names,
    },
    Unjustified {
        circle: Names,
    },
    Unfounded {
        circle: Names,
    },
    FailsRequirement {
        requirement: Application,
    },
    CostsMore(Surcharge),
}

pub(crate) fn names(engine: &Engine, members: &[Ref]) -> Names {
    members.iter().map(|&member| engine.program().member_text(member)).collect()
}

/// Judges guesses on some members, against some instances.
pub(crate) struct Judge<'a> {
    engine: &'a Engine,
    instances: &'a [InstanceId],
    members: &'a [Ref],
    context: &'a Context,
    pub trial: Trial<'a>,
    /// Made when a reduct first has no answer set.
    reducts: Option<Reducts<'a>>,
}

impl<'a> Judge<'a> {
    pub fn new(
        engine: &'a Engine,
        instances: &'a [InstanceId],
        members: &'a [Ref],
        context: &'a Context,
    ) -> Result<Self> {
        let trial = Trial::new(engine.solved(), instances, members, context)?;
        Ok(Self { engine, instances, members, context, trial, reducts: None })
    }

    /// Judges the guess `phi`; members other than its own are guessed as `otherwise` says.
    pub fn judge(&mut self, phi: &[Ref], otherwise: InGuess) -> Result<Judgement> {
        let engine = self.engine;
        let store = self.engine.program().store();
        let [among, chosen] = [self.members, phi].map(|list| list.iter().copied().collect::<FxHashSet<Ref>>());
        let in_guess = |member: Ref| if among.contains(&member) { chosen.contains(&member) } else { otherwise(member) };
        let (outcome, reason) = match self.trial.judge(&in_guess)? {
            Fate::Kept(charged) => match self.surcharge(charged)? {
                None => (Outcome::WorldView, "its reduct has answer sets, and they agree with it".to_owned()),
                Some(found) => {
                    let reason = format!("it is a candidate, but it costs {} and another {}", found.cost, found.least);
                    (Outcome::CostsMore(found), reason)
                }
            },
            Fate::Unmet(id) => {
                let requirement = Application::of(engine.program(), id);
                let reason = format!("it is a candidate, but it does not meet {}", requirement.rule);
                (Outcome::FailsRequirement { requirement }, reason)
            }
            Fate::Unfounded(circle) => {
                let circle: Names = circle.iter().map(|&member| store.text(member)).collect();
                let reason = circular(&circle);
                (Outcome::Unfounded { circle }, reason)
            }
            Fate::NoAnswerSet => {
                let constraints = self.violated(&in_guess)?;
                (Outcome::NoAnswerSet { constraints }, "its reduct has no answer set".to_owned())
            }
            Fate::Disagrees { member, witness } => self.disagreement(member, in_guess(member), &witness)?,
            Fate::NotMaximal(mut larger) => {
                larger.retain(|member| among.contains(member));
                let added: Vec<Ref> = larger.iter().copied().filter(|member| !chosen.contains(member)).collect();
                let added = names(engine, &added);
                let reason = format!("it is a candidate, but so is the larger guess that adds {}", listed(&added));
                (Outcome::NotMaximal { larger: names(engine, &larger), added }, reason)
            }
            Fate::Unjustified(circle) => {
                let possibly = |&member: &Ref| format!("M {}", store.text(store.formulas.operand(member).complement()));
                let circle: Names = circle.iter().map(possibly).collect();
                let reason = circular(&circle);
                (Outcome::Unjustified { circle }, reason)
            }
        };
        Ok(Judgement { guess: names(engine, phi), outcome, reason, wording: engine.wording.clone() })
    }

    fn surcharge(&self, charged: Vec<Atom>) -> Result<Option<Surcharge>> {
        if !self.engine.has_world_view() || self.trial.tuples().next().is_none() {
            return Ok(None);
        }
        let view = WorldView::default();
        let cheapest = Bill::of(self.engine.evaluator(&view, self.context))?;
        Ok(cheapest.with(self.trial.tuples(), charged).beyond(&cheapest))
    }

    fn violated(&mut self, in_guess: InGuess) -> Result<Vec<Application>> {
        let reducts = match &mut self.reducts {
            Some(reducts) => reducts,
            none => none.insert(Reducts::new(self.engine.solved(), self.instances, self.context)?),
        };
        let violated = reducts.excluding(in_guess, &[])?.unwrap_or_default();
        Ok(violated.into_iter().map(|id| Application::of(self.engine.program(), id)).collect())
    }

    fn disagreement(&self, member: Ref, guessed: bool, witness: &[Atom]) -> Result<(Outcome, String)> {
        let store = self.engine.program().store();
        let text = store.member_text(member);
        let witness = Excerpt::of_open(self.engine, witness, &[store.formulas.operand(member)])?;
        let but = witness.showing(self.engine, member, !guessed, false);
        let reason = format!("{text} is {}, but {but}", if guessed { "guessed" } else { "left out" });
        Ok((Outcome::Disagrees { member: text, guessed, witness, but }, reason))
    }

    /// Judges every guess, smallest first.
    pub fn every_guess(&mut self, otherwise: InGuess) -> Result<Vec<Judgement>> {
        let members = self.members;
        let mut masks = Vec::from_iter(0..1u32 << self.members.len());
        masks.sort_by_key(|mask| mask.count_ones());
        let subset = |mask: u32| {
            (0..members.len()).filter(|index| mask >> index & 1 == 1).map(|index| members[index]).collect::<Vec<_>>()
        };
        masks.into_iter().map(|mask| self.judge(&subset(mask), otherwise)).collect()
    }
}

fn circular(circle: &Names) -> String {
    let rest = if circle.len() == 1 { "rests only on itself" } else { "rest only on each other" };
    format!("it is a candidate, but {} {rest}", listed(circle))
}

fn listed(names: &Names) -> String {
    const SHOWN: usize = 6;
    let more = names.len().checked_sub(SHOWN + 1).map(|more| format!("{} more", more + 1));
    names.iter().take(SHOWN).chain(more.as_deref()).collect::<Vec<_>>().join(", ")
}

/// The members that replies name, and any others that a guess has.
pub(crate) fn members_beside(engine: &mut Engine, phi: &[Ref], context: &Context) -> Result<Vec<Ref>> {
    let mut members = engine.all_members(context)?;
    let is_told = engine.solved().telling(context);
    members.retain(|member| is_told(*member) || phi.contains(member));
    Ok(members)
}

/// The members that have some texts, as a guess of a copy of the program gives them.
pub(crate) fn members_named(engine: &mut Engine, guess: &Names, context: &Context) -> Result<Vec<Ref>> {
    let guess: FxHashSet<&str> = guess.iter().collect();
    let mut phi = engine.all_members(context)?;
    phi.retain(|&member| guess.contains(engine.program().member_text(member).as_str()));
    Ok(phi)
}

/// Judges a guess for the whole program.
pub(crate) fn judge(engine: &mut Engine, phi: &[Ref], context: &Context) -> Result<Judgement> {
    if engine.program().entries().any(|entry| matches!(entry.statement, Statement::Costs(_))) {
        engine.is_consistent(context)?;
    }
    let members = members_beside(engine, phi, context)?;
    Judge::new(engine, &engine.program().sorted_instances(&context.watch)?, &members, context)?.judge(phi, &|_| false)
}
