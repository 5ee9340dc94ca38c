//! The guesses of a part that a page draws: all of them if they are few, and else those next to the one that is walked.

use std::collections::BTreeSet;

use super::definition::Telling;
use crate::common::words::counted;
use crate::explain::{Judgement, Outcome};
use crate::report::guesses::{fate, verdict};
use crate::report::markup::{Lattice, Node, Standing};
use crate::report::phrases::{guess, short_member};
use crate::solve::Names;

/// The members by which a neighbour is said to differ.
const DIFFERENCES: usize = 3;

/// The characters of the labels in one row, beyond which members are numbered.
const ROW_WIDTH: usize = 72;

pub(super) fn guesses(telling: Telling) -> Lattice {
    if telling.part.table.len() <= 1 {
        return Lattice { nodes: neighbours(telling), legend: Vec::new() };
    }
    let mut nodes: Vec<Node> = telling.part.table.iter().map(|judgement| listed(judgement, telling)).collect();
    let all = nodes.iter().max_by_key(|node| node.members.len()).map_or(Vec::new(), |top| top.label.clone());
    let middle = nodes.iter().filter(|node| node.members.len() == all.len().div_ceil(2));
    let width: usize = middle.filter_map(|node| node.label.iter().map(|line| line.chars().count()).max()).sum();
    if width <= ROW_WIDTH {
        return Lattice { nodes, legend: Vec::new() };
    }
    for node in &mut nodes {
        let numbers = all.iter().zip(1..).filter(|(member, _)| node.label.contains(member));
        let numbers: Vec<String> = numbers.map(|(_, number)| format!("{number}")).collect();
        node.label = vec![format!("{{{}}}", numbers.join(","))];
    }
    Lattice { nodes, legend: all }
}

/// The guess of a world view, those with one more member, and the candidates that it beats.
fn neighbours(telling: Telling) -> Vec<Node> {
    let Telling { walk, part, .. } = telling;
    if part.larger.is_empty() && part.beaten.is_empty() {
        return Vec::new();
    }
    let own = set(&part.guess);
    let apart = |word: &str, more: &BTreeSet<String>, fewer: &BTreeSet<String>| {
        let mut members = more.difference(fewer);
        let said = |member: &String| format!("{word} {}", short_member(&walk.wording, member, true));
        let mut lines: Vec<String> = members.by_ref().take(DIFFERENCES).map(said).collect();
        lines.extend(Some(members.count()).filter(|&more| more > 0).map(|more| format!("and {more} more")));
        lines
    };
    let unjudged = |guess_of_node: &Names, label, standing, fate: &str| Node {
        members: set(guess_of_node),
        label,
        standing,
        fate: fate.to_owned(),
        verdict: format!("{} {fate}", guess(&walk.wording, guess_of_node.in_order(), telling.most()).text()),
        is_walked: false,
        argument: None,
    };
    let label = vec![format!("Φ, with {}", counted(own.len(), "member"))];
    let mut nodes =
        vec![Node { is_walked: true, ..unjudged(&part.guess, label, Standing::Winner, "gives a world view") }];
    for larger in &part.larger {
        let label = apart("with", &set(&larger.guess), &own);
        nodes.push(Node { label, argument: None, ..listed(larger, telling) });
    }
    for smaller in &part.beaten {
        nodes.push(unjudged(smaller, apart("without", &own, &set(smaller)), Standing::Candidate, "is not maximal"));
    }
    nodes
}

fn set(names: &Names) -> BTreeSet<String> {
    names.iter().map(str::to_owned).collect()
}

fn listed(judgement: &Judgement, Telling { walk, part, look, .. }: Telling) -> Node {
    let said = |member: &str| short_member(&walk.wording, member, true);
    let members = set(&judgement.guess);
    let decided = part.decision.iter().flat_map(Names::iter).count();
    let is_own = |member: &&String| part.members.iter().any(|own| own == *member);
    let (guessed, others): (BTreeSet<&String>, BTreeSet<&String>) = members.iter().partition(is_own);
    let is_decided = |member: &&String| part.decision.iter().flat_map(Names::iter).any(|atom| said(member) == atom);
    let is_walked =
        guessed.into_iter().eq(&set(&part.guess)) && others.len() == decided && others.iter().all(is_decided);
    let whole = guess(&walk.wording, judgement.guess.in_order(), None).text();
    Node {
        label: if members.is_empty() { vec![whole.clone()] } else { judgement.guess.in_order().map(said).collect() },
        standing: match judgement.outcome {
            Outcome::WorldView => Standing::Winner,
            Outcome::NoAnswerSet { .. } | Outcome::Disagrees { .. } => Standing::Failure,
            Outcome::NotMaximal { .. }
            | Outcome::Unjustified { .. }
            | Outcome::Unfounded { .. }
            | Outcome::FailsRequirement { .. }
            | Outcome::CostsMore(_) => Standing::Candidate,
        },
        fate: fate(judgement, false).0.swap_remove(0).1,
        verdict: verdict(judgement, false, look).text(),
        is_walked,
        argument: part
            .whole
            .then(|| format!("{{{}}}", judgement.guess.in_order().map(said).collect::<Vec<_>>().join(", "))),
        members,
    }
}
