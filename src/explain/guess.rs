//! The verdict on a guess, with its evidence.

use serde::Serialize;

use super::witness::{Excerpt, Finding};
use crate::context::Context;
use crate::error::Result;
use crate::ground::{InstanceId, Ref};
use crate::solve::{Engine, Fate, Names, Trial};

/// Up to this many members, every guess is shown.
pub(super) const FEW_MEMBERS: usize = 4;

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Judgement {
    pub guess: Names,
    #[serde(flatten)]
    pub outcome: Outcome,
    /// The outcome in words.
    pub reason: String,
}

#[derive(Clone, Debug, Serialize)]
#[serde(tag = "verdict", rename_all = "kebab-case")]
pub(crate) enum Outcome {
    WorldView,
    NoAnswerSet,
    Disagrees {
        member: String,
        /// Whether the guess has the member.
        guessed: bool,
        witness: Excerpt,
    },
    NotMaximal {
        larger: Names,
    },
    Unjustified {
        circle: Names,
    },
}

pub(super) fn names(engine: &Engine, members: &[Ref]) -> Names {
    members.iter().map(|&member| engine.program().member_text(member)).collect()
}

/// Judges the guess `phi` on some `members`; any others are guessed as `otherwise` says.
pub(super) fn judge_on(
    engine: &Engine,
    trial: &Trial,
    members: &[Ref],
    phi: &[Ref],
    otherwise: &dyn Fn(Ref) -> bool,
) -> Result<Judgement> {
    let store = engine.program().store();
    let [among, chosen] = [members, phi].map(|list| list.iter().copied().collect::<rustc_hash::FxHashSet<Ref>>());
    let in_guess = |member: Ref| if among.contains(&member) { chosen.contains(&member) } else { otherwise(member) };
    let (outcome, reason) = match trial.judge(&in_guess)? {
        Fate::WorldView => (Outcome::WorldView, "its reduct has answer sets, and they agree with it".to_owned()),
        Fate::NoAnswerSet => (Outcome::NoAnswerSet, "its reduct has no answer set".to_owned()),
        Fate::Disagrees { member, witness } => {
            let (guessed, operand, text) =
                (in_guess(member), store.formulas.operand(member), store.member_text(member));
            let witness = Excerpt::of_open(engine, &witness, &[operand])?;
            let but = match (store.formulas.is_known(member), guessed) {
                (true, _) => Finding::new(engine, operand, guessed, witness.clone()).to_string(),
                (false, true) => format!("no answer set permits {}", store.text(operand)),
                (false, false) => format!("{witness} permits {}", store.text(operand)),
            };
            let reason = format!("{text} is {}, but {but}", if guessed { "guessed" } else { "left out" });
            (Outcome::Disagrees { member: text, guessed, witness }, reason)
        }
        Fate::NotMaximal(mut larger) => {
            larger.retain(|member| among.contains(member));
            let more: Vec<Ref> = larger.iter().copied().filter(|member| !chosen.contains(member)).collect();
            let reason =
                format!("it is a candidate, but so is the larger guess that adds {}", listed(&names(engine, &more)));
            (Outcome::NotMaximal { larger: names(engine, &larger) }, reason)
        }
        Fate::Unjustified(circle) => {
            let circle: Names = circle
                .iter()
                .map(|&member| format!("M {}", store.text(store.formulas.operand(member).complement())))
                .collect();
            let rest = if circle.len() == 1 { "rests only on itself" } else { "rest only on each other" };
            let reason = format!("it is a candidate, but {} {rest}", listed(&circle));
            (Outcome::Unjustified { circle }, reason)
        }
    };
    Ok(Judgement { guess: names(engine, phi), outcome, reason })
}

fn listed(names: &Names) -> String {
    const SHOWN: usize = 6;
    let more = names.len().checked_sub(SHOWN + 1).map(|more| format!("{} more", more + 1));
    names.iter().take(SHOWN).chain(more.as_deref()).collect::<Vec<_>>().join(", ")
}

/// Judges every guess on `members`, smallest first.
pub(super) fn table(
    engine: &Engine,
    trial: &Trial,
    members: &[Ref],
    otherwise: &dyn Fn(Ref) -> bool,
) -> Result<Vec<Judgement>> {
    let mut masks: Vec<u32> = (0..1 << members.len()).collect();
    masks.sort_by_key(|mask| mask.count_ones());
    let subset = |mask: u32| {
        (0..members.len()).filter(|index| mask >> index & 1 == 1).map(|index| members[index]).collect::<Vec<_>>()
    };
    masks.into_iter().map(|mask| judge_on(engine, trial, members, &subset(mask), otherwise)).collect()
}

pub(super) fn whole_program(engine: &Engine) -> Vec<InstanceId> {
    let mut instances: Vec<_> = engine.program().live_instances().collect();
    engine.program().sort(&mut instances);
    instances
}

/// Judges a guess for the whole program.
pub(crate) fn judge(engine: &mut Engine, phi: &[Ref], context: &Context) -> Result<Judgement> {
    let members = engine.all_members();
    judge_on(engine, &Trial::new(engine.solved(), &whole_program(engine), context)?, &members, phi, &|_| false)
}
