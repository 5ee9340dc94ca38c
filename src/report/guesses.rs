//! The fate of a guess, the alternatives to one of its members, and a conflict, for people.

use super::markup::{Item, Line, Style, plain};
use super::phrases::{citations, cite, constraints, described, guess, members, valued};
use super::terminal::Look;
use crate::explain::{
    Alternative, Application, Conflict, Judgement, NearMiss, Neighbour, Otherwise, Outcome, Surcharge, Valued,
};
use crate::syntax::Wording;

/// On a terminal: the members of a guess, and the rules of a list.
const MEMBERS: usize = 12;
const RULES: usize = 40;
/// The constraints that are named for one guess.
const CONSTRAINTS: usize = 3;
const TUPLES: usize = 6;
/// The members that are named as changing along with one.
const FOLLOWERS: usize = 4;

fn cited(constraints: &[Application], quoted: bool) -> Line {
    let mut line = Line::default();
    for (index, constraint) in constraints.iter().take(CONSTRAINTS).enumerate() {
        line = line.plain(if index > 0 { " and " } else { "" }).and(cite(constraint, quoted));
    }
    match constraints.len().saturating_sub(CONSTRAINTS) {
        0 => line,
        more => line.faint(format!(" and {more} more")),
    }
}

/// The fate of a guess, and the reason.
pub(crate) fn fate(judgement: &Judgement, quoted: bool) -> Line {
    let wording = &judgement.wording;
    match &judgement.outcome {
        Outcome::WorldView => Line::of(Style::Yes, "gives a world view").plain(format!(": {}", judgement.reason)),
        Outcome::NoAnswerSet { constraints } if constraints.is_empty() => {
            Line::of(Style::No, "fails").plain(": its reduct has no answer set, even without constraints")
        }
        Outcome::NoAnswerSet { constraints } => {
            Line::of(Style::No, "fails").plain(": no answer set of its reduct meets ").and(cited(constraints, quoted))
        }
        Outcome::Disagrees { member, guessed, but, .. } => {
            let line = Line::of(Style::No, "disagrees").plain(": ").formula(wording.member(member, true));
            line.plain(format!(" is {}, but {but}", if *guessed { "guessed" } else { "left out" }))
        }
        Outcome::NotMaximal { added, .. } => Line::of(Style::Warning, "is not maximal")
            .plain(": it is a candidate, but so is the larger guess that adds ")
            .and(members(wording, added.in_order().map(|member| (member, true)), Some(MEMBERS))),
        Outcome::Unjustified { .. } => {
            Line::of(Style::Warning, "is unjustified").plain(format!(": {}", judgement.reason))
        }
        Outcome::Unfounded { circle } => {
            let rest = if circle.len() == 1 { " rests only on itself" } else { " rest only on each other" };
            let line = Line::of(Style::Warning, "is unfounded").plain(": it is a candidate, but ");
            line.list(circle.in_order().map(|known| wording.formula(known)), Some(MEMBERS)).plain(rest)
        }
        Outcome::FailsRequirement { requirement } => Line::of(Style::Warning, "fails a requirement")
            .plain(": it is a candidate, but does not meet ")
            .and(cite(requirement, quoted)),
        Outcome::CostsMore(found) => {
            Line::of(Style::Warning, "costs more").plain(": it is a candidate, but ").and(surcharge(found))
        }
    }
}

/// A phrase such as "costs 5, against 3: it pays [5,y] and saves [3,x]".
pub(crate) fn surcharge(Surcharge { cost, least, pays, saves }: &Surcharge) -> Line {
    let mut line = plain(format!("costs {cost}, against {least}: it"));
    if !pays.is_empty() {
        line =
            line.plain(" pays ").list(pays.in_order(), Some(TUPLES)).plain(if saves.is_empty() { "" } else { ", and" });
    }
    if saves.is_empty() { line } else { line.plain(" saves ").list(saves.in_order(), Some(TUPLES)) }
}

/// A guess with its fate.
pub(crate) fn verdict(judgement: &Judgement, quoted: bool, look: Look) -> Line {
    guess(&judgement.wording, judgement.guess.in_order(), look.most(MEMBERS)).plain(" ").and(fate(judgement, quoted))
}

pub(crate) fn alternative(wording: &Wording, alternative: &Alternative, look: Look) -> Item {
    let Valued { member, guessed } = &alternative.own;
    // What is said to be possible reads better than what is not.
    let is_possibility = member.starts_with("not !") || member.starts_with("A ");
    let subject = Line::default().formula(wording.member(member, *guessed || is_possibility));
    let (other, all) = if is_possibility && !guessed {
        ("has it", "no world view has it")
    } else {
        ("does without it", "every world view has it")
    };
    let (line, mut below) = match &alternative.otherwise {
        Otherwise::View { view, chosen: [added, dropped], .. } => {
            let set = |members| plain("{").and(valued(wording, members, look.most(MEMBERS))).plain("}");
            let difference = match (added.is_empty(), dropped.is_empty()) {
                (true, true) => Line::default(),
                (true, false) => plain("; its guess lacks ").and(set(dropped)),
                (false, true) => plain("; its guess adds ").and(set(added)),
                (false, false) => plain("; its guess has ").and(set(added)).plain(" in place of ").and(set(dropped)),
            };
            (plain("world view ").label(format!("#{view}")).plain(format!(" {other}")).and(difference), Vec::new())
        }
        Otherwise::Dearer { surcharge: found } => {
            (plain(all), vec![plain(format!("the cheapest candidate that {other} ")).and(surcharge(found)).into()])
        }
        Otherwise::None { clash: None } => {
            (plain(all).faint("; the rules behind that were not found in time"), Vec::new())
        }
        Otherwise::None { clash: Some(clash) } if clash.rules.is_empty() => (plain(all), Vec::new()),
        Otherwise::None { clash: Some(clash) } => {
            let miss =
                clash.near_miss.iter().filter(|miss| !miss.application.bindings.is_empty() || miss.unknown.is_some());
            (
                plain(all).plain(", because of"),
                constraints(&clash.texts)
                    .into_iter()
                    .chain(miss.map(|miss| plain("a near miss: ").and(breach(wording, miss)).into()))
                    .collect(),
            )
        }
        Otherwise::Open => {
            let query = if *guessed { format!("!({member})") } else { member.clone() };
            (
                Line::of(Style::Warning, "open")
                    .plain(format!(" whether another world view {other}; "))
                    .label(format!("?- {query}"))
                    .plain(" searches on"),
                Vec::new(),
            )
        }
    };
    // That the answer sets bear out the member itself, the argument has shown.
    let is_telling = |nearest: &&Judgement| match &nearest.outcome {
        Outcome::Disagrees { member: other, .. } => other != member,
        outcome @ (Outcome::WorldView
        | Outcome::NoAnswerSet { .. }
        | Outcome::NotMaximal { .. }
        | Outcome::Unjustified { .. }
        | Outcome::Unfounded { .. }
        | Outcome::FailsRequirement { .. }
        | Outcome::CostsMore(_)) => !matches!(outcome, Outcome::WorldView),
    };
    let Neighbour { breaks, follow, nearest } = &alternative.neighbour;
    let changed = match &follow[..] {
        [] => plain("changed alone, it breaks"),
        others => plain("changed along with {").and(valued(wording, others, Some(FOLLOWERS))).plain("}, it breaks"),
    };
    match (&breaks[..], nearest.as_ref().filter(is_telling)) {
        _ if !below.is_empty() => {}
        ([], None) => {}
        ([], Some(nearest)) => below.push(plain("changed alone, the guess ").and(fate(nearest, true)).into()),
        ([only], _) => below.push(changed.plain(" ").and(cite(only, true)).into()),
        (several, _) => below.push(changed.over(several.iter().take(CONSTRAINTS).map(|each| cite(each, true)))),
    }
    subject.plain(": ").and(line).over(below)
}

/// How a near miss violates its constraint.
fn breach(wording: &Wording, miss: &NearMiss) -> Line {
    let line = plain("it breaks ").and(cite(&miss.application, false));
    let line = miss
        .unknown
        .iter()
        .fold(line, |line, unknown| line.plain(": ").and(described(wording, unknown)).plain(" fails"));
    if miss.choices.is_empty() {
        line.plain(format!(" in {}", miss.witness))
    } else {
        line.plain(" in the answer set that chooses ").list(miss.choices.in_order(), None)
    }
}

pub(crate) fn conflict(Conflict { consistent, clash, unfounded, kernel, wording }: &Conflict, look: Look) -> Vec<Item> {
    if *consistent {
        return vec![plain("there is no conflict: the knowledge base has a world view").into()];
    }
    let mut items = vec![match clash.rules.len() {
        0 => Line::of(Style::Heading, "There is no world view, even without the constraints.").into(),
        1 => Line::of(Style::Heading, "No world view meets this constraint:").over(constraints(&clash.texts)),
        _ => Line::of(Style::Heading, "These constraints clash; without any one of them, the others can be met:")
            .over(constraints(&clash.texts)),
    }];
    if let Some(miss) = &clash.near_miss {
        let guessed = match &miss.shaping[..] {
            [] if miss.guess.is_empty() => None,
            [] => Some(plain("guess ").and(guess(wording, miss.guess.in_order(), Some(MEMBERS)))),
            shaping => Some(plain("guess {").and(valued(wording, shaping, look.most(RULES))).plain("}")),
        };
        let heading =
            Line::of(Style::Heading, "A near miss, without ").label(miss.application.rule).then(Style::Heading, ":");
        items.push(heading.over(guessed.into_iter().chain([breach(wording, miss)])));
    }
    if let Some(judgement) = unfounded {
        items.push(
            Line::of(Style::Heading, "Under g94 there is a world view:")
                .over([plain("guess ").and(verdict(judgement, true, look))]),
        );
    }
    let Some(kernel) = kernel else {
        items.push(Line::of(Style::Faint, "Which single retractions would help was not found in time.").into());
        return items;
    };
    // Without the rules that derive it, a goal is a conflict all by itself, which explains nothing.
    if clash.rules.iter().all(|rule| kernel.rules.contains(rule)) && kernel.rules != clash.rules {
        let heading = if kernel.rules.len() == 1 {
            "This rule alone has none:"
        } else {
            "These rules alone have none, and each is needed for that:"
        };
        items.push(Line::of(Style::Heading, heading).over(citations(&kernel.texts, look.most(RULES))));
        if kernel.guesses_complete && !kernel.members.is_empty() {
            items.push(
                Line::of(Style::Heading, "Every guess on them fails:")
                    .over(kernel.guesses.iter().map(|each| verdict(each, false, look))),
            );
        }
    }
    let rules = kernel.repairs.iter().map(ToString::to_string);
    items.push(Item::from(match kernel.repairs.len() {
        0 => plain("No single retraction repairs the knowledge base: it has further conflicts."),
        1 => plain("Retracting ").list(rules, None).plain(" repairs the knowledge base."),
        _ => plain("Retracting any one of ").list(rules, look.most(RULES)).plain(" repairs the knowledge base."),
    }));
    items
}
