//! The fate of a guess, and the alternatives to one of its members, for people.

use indexmap::IndexMap;
use indexmap::map::Entry;
use rustc_hash::FxHashSet;

use super::markup::{Item, Line, Style, plain};
use super::phrases::{cite, constraints, described, guess, guess_or_decision, members, short_member, valued};
use super::terminal::Look;
use crate::explain::{Alternative, Application, Judgement, NearMiss, Neighbour, Otherwise, Outcome, Surcharge, Valued};
use crate::syntax::Wording;

/// On a terminal, the members of a guess.
pub(super) const MEMBERS: usize = 12;
/// The constraints that are named for one guess.
const CONSTRAINTS: usize = 3;
const TUPLES: usize = 6;
/// The members that are named as changing along with one.
const FOLLOWERS: usize = 4;
const BECAUSE: &str = ", because of";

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
        line = line.plain(" pays ").list_as(Style::Value, pays.in_order(), Some(TUPLES)).plain(if saves.is_empty() {
            ""
        } else {
            ", and"
        });
    }
    if saves.is_empty() { line } else { line.plain(" saves ").list_as(Style::Value, saves.in_order(), Some(TUPLES)) }
}

/// A guess with its fate.
pub(crate) fn verdict(judgement: &Judgement, quoted: bool, look: Look) -> Line {
    guess(&judgement.wording, judgement.guess.in_order(), look.most(MEMBERS)).plain(" ").and(fate(judgement, quoted))
}

/// What a change of each member comes to. Each reason is given once.
pub(crate) fn alternatives<'a>(
    wording: &Wording,
    all: impl IntoIterator<Item = &'a Alternative>,
    look: Look,
) -> Vec<Item> {
    let mut groups: IndexMap<String, (Vec<Line>, Item)> = IndexMap::new();
    for each in all {
        let (subject, fate) = alternative(wording, each, look);
        match groups.entry(Look::default().render(std::slice::from_ref(&fate))) {
            Entry::Occupied(mut group) => group.get_mut().0.push(subject),
            Entry::Vacant(slot) => _ = slot.insert((vec![subject], fate)),
        }
    }
    let mut told = FxHashSet::default();
    let mut items = Vec::new();
    for (subjects, Item { line, children, .. }) in groups.into_values() {
        let is_new = children.is_empty() || told.insert(Look::default().render(&children));
        let lead = plain(if subjects.len() > 1 { "each of " } else { "" });
        let line = lead.list(subjects.iter().map(Line::text), None).plain(": ").and(line);
        items.push(match (is_new, line.text().ends_with(BECAUSE)) {
            (true, _) => line.over(children),
            (false, true) => line.plain(" the same").into(),
            (false, false) => line.into(),
        });
    }
    items
}

/// A member, and its fate.
fn alternative(wording: &Wording, alternative: &Alternative, look: Look) -> (Line, Item) {
    let Valued { member, guessed } = &alternative.own;
    // What is said to be possible reads better than what is not.
    let is_possibility = member.starts_with("not !") || !member.starts_with("not ");
    let whole = guess_or_decision([member.as_str()]);
    let subject = Line::default().formula(short_member(wording, member, *guessed || is_possibility));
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
                (true, false) => plain(format!("; its {whole} lacks ")).and(set(dropped)),
                (false, true) => plain(format!("; its {whole} adds ")).and(set(added)),
                (false, false) => {
                    plain(format!("; its {whole} has ")).and(set(added)).plain(" in place of ").and(set(dropped))
                }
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
                plain(all).plain(BECAUSE),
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
        ([], Some(nearest)) => {
            below.push(plain(format!("changed alone, the {whole} ")).and(fate(nearest, true)).into())
        }
        ([only], _) => below.push(changed.plain(" ").and(cite(only, true)).into()),
        (several, _) => below.push(changed.over(several.iter().take(CONSTRAINTS).map(|each| cite(each, true)))),
    }
    (subject, line.over(below))
}

/// How a near miss violates its constraint.
pub(super) fn breach(wording: &Wording, miss: &NearMiss) -> Line {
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
