//! The walk through a world view, for people: six steps for a small part, and its rivals for a large one.

use super::guesses::{alternatives, fate, verdict};
use super::markup::{Item, Line, Style, plain};
use super::phrases::{chosen, citations, guess, possible_atom};
use super::terminal::Look;
use crate::common::semantics::{Reduction, Selection};
use crate::common::words::counted;
use crate::explain::{Part, Walk};

/// On a terminal: the members of a set, and the lines of a step.
const MEMBERS: usize = 16;
const LINES: usize = 20;

const FOUNDED: &str = "No K a rests only on itself, so it is founded.";

/// One item for each page of the walk.
pub(crate) fn outline(walk: &Walk, look: Look) -> Vec<Item> {
    let title = Line::of(Style::Heading, "Why world view ").label(format!("#{}", walk.view));
    let title = title.then(Style::Heading, format!(" was chosen under {}, base {}", walk.semantics, walk.base));
    let mut remarks = Vec::new();
    if walk.parts.iter().any(|part| !part.whole) {
        let components: usize = walk.omitted + walk.parts.iter().map(|part| 1 + part.alike).sum::<usize>();
        let members = counted(walk.members.len(), "epistemic negation");
        let guessed = walk.guess.len();
        remarks.push(plain(format!("The program has {members}, and the guess holds {guessed} of them.")));
        if walk.settled > 0 {
            remarks.push(plain(format!(
                "The facts alone decide {} of them, the same way in every world view.",
                walk.settled
            )));
        }
        if components > 1 {
            remarks.push(plain(format!(
                "The guessing happens in {components} independent components, each taken on its own."
            )));
        }
        if walk.omitted > 0 {
            remarks.push(plain(format!("{} of them are left out here.", walk.omitted)));
        }
    }
    let mut pages = vec![title.over(remarks)];
    for (index, part) in walk.parts.iter().enumerate() {
        let prefix = if walk.parts.len() > 1 {
            format!("Component {} of {}, step", index + 1, walk.parts.len())
        } else {
            "Step".to_owned()
        };
        let steps = if part.is_small() { six_steps(walk, part, look).into() } else { overview(walk, part, look) };
        let count = steps.len();
        for (number, (title, mut lines)) in steps.into_iter().enumerate() {
            if look.folds && lines.len() > LINES + 1 {
                let more = lines.split_off(LINES).len();
                lines.push(Line::of(Style::Faint, format!("and {more} more; :all shows them")).into());
            }
            pages.push(Line::of(Style::Heading, format!("{prefix} {} of {count}: {title}", number + 1)).over(lines));
        }
    }
    pages
}

fn overview(walk: &Walk, part: &Part, look: Look) -> Vec<(&'static str, Vec<Item>)> {
    let size =
        format!("The guess holds {} of {}.", part.guess.len(), counted(part.members.len(), "epistemic negation"));
    let mut shaping = vec![match &part.shaping[..] {
        [] => Item::from(plain(format!("{size} None is a choice: each follows from the rules below it."))),
        shaping => {
            let are_atoms = shaping.iter().all(|each| each.guessed && possible_atom(&each.member).is_some());
            let what = if are_atoms { "taking these to be possible" } else { "these" };
            plain(format!("{size} The rest follows from {what}:")).over([chosen(
                &walk.wording,
                shaping,
                look.most(4 * MEMBERS),
            )])
        }
    }];
    if part.alike > 0 {
        shaping
            .push(plain(format!("The same goes for {}, with other names.", counted(part.alike, "more part"))).into());
    }
    for (label, atoms) in
        ["It knows ", "It holds possible "].into_iter().zip(&part.outcome).filter(|(_, atoms)| !atoms.is_empty())
    {
        shaping.push(plain(label).list(atoms.in_order(), Some(MEMBERS)).into());
    }
    let mut steps = vec![("what shapes it", shaping)];
    if !part.rivals.is_empty() {
        steps.push(("its nearest rivals", rivals(walk, part, look)));
    }
    let selection = match walk.semantics.selection() {
        Selection::Every => format!("Under {}, that makes it a world view.", walk.semantics),
        Selection::Maximal => "No larger guess is a candidate, so it is a world view.".to_owned(),
        Selection::Justified => "No true M l rests on itself, so it is a world view.".to_owned(),
        Selection::Founded => FOUNDED.to_owned(),
    };
    let agreement = "The answer sets of its reduct agree with the guess on every member.";
    steps.push(("the choice", [vec![plain(agreement).into(), plain(selection).into()], kept(walk, look)].concat()));
    steps
}

/// What the requirements and the costs say to the world view.
fn kept(walk: &Walk, look: Look) -> Vec<Item> {
    let mut items = Vec::new();
    if !walk.requirements.is_empty() {
        items.push(plain("It is kept, as it meets").over(citations(&walk.requirements, look.most(LINES))));
    }
    items.extend(walk.cost.iter().map(|cost| plain(format!("It costs {cost}, and no other costs less.")).into()));
    items
}

fn rivals(walk: &Walk, part: &Part, look: Look) -> Vec<Item> {
    let mut items: Vec<Item> = alternatives(&walk.wording, &part.rivals, look);
    if part.shaping.len() > part.rivals.len() {
        items.push(Line::default().label(":why").faint(" on an atom gives the rivals for the other members").into());
    }
    items
}

fn six_steps(walk: &Walk, part: &Part, look: Look) -> [(&'static str, Vec<Item>); 6] {
    let wording = &walk.wording;
    let most = look.most(MEMBERS);
    let cut = || (!part.complete).then(|| Item::from(Line::of(Style::Faint, "further ones are left out")));
    let mut members = vec![Item::from(plain("Ep(Π) = ").and(guess(wording, part.members.in_order(), most)))];
    if part.alike > 0 {
        members
            .push(plain(format!("The same goes for {}, with other names.", counted(part.alike, "more part"))).into());
    }

    let guessed: rustc_hash::FxHashSet<&str> = part.guess.iter().collect();
    let mut assumed =
        vec![Item::from(plain("Φ = ").and(guess(wording, part.guess.in_order(), most)).plain(" is assumed to hold."))];
    if guessed.len() < part.members.len() {
        assumed.push(
            guess(wording, part.members.iter().filter(|member| !guessed.contains(member)), most)
                .plain(" is assumed to fail.")
                .into(),
        );
    }

    let kept = match walk.semantics.definition().reduction {
        Reduction::FormulaUnlessNegated => "becomes F, or true under a negation",
        Reduction::Formula => "becomes F",
        Reduction::True => "becomes true",
    };
    let rule = format!("A K F that is guessed false becomes false, and one that is guessed true {kept}.");
    let mut reduct = vec![Item::from(Line::of(Style::Faint, rule))];
    reduct.extend(part.reduct.iter().map(|rule| {
        let after = rule
            .words
            .1
            .as_ref()
            .map_or(Line::of(Style::Faint, "is dropped"), |after| plain("becomes  ").then(Style::Code, after));
        Line::default().label(rule.rule).plain("  ").then(Style::Code, &rule.words.0).plain("  ").and(after).into()
    }));
    if part.reduct.is_empty() {
        reduct.push(plain("No rule changes.").into());
    } else {
        reduct.extend(cut());
    }

    let mut sets: Vec<Item> = part.answer_sets.iter().map(|set| Line::default().formula(set).into()).collect();
    if !part.answer_sets_complete {
        sets.push(Line::of(Style::Faint, "and more").into());
    }

    let agrees = |each: &crate::explain::Agreement| {
        Line::default()
            .formula(wording.member(&each.member, true))
            .plain(format!(" is {} Φ, rightly: {}", if each.guessed { "in" } else { "not in" }, each.reason))
            .into()
    };
    let mut agreement: Vec<Item> = part.agreement.iter().map(agrees).chain(cut()).collect();
    agreement.insert(0, plain("The answer sets agree with the guess, so they are a candidate.").into());
    [
        ("the epistemic negations", members),
        ("the guess", assumed),
        ("the reduct", reduct),
        ("the answer sets of the reduct", sets),
        ("the agreement", agreement),
        ("the choice", choice(walk, part, look)),
    ]
}

fn choice(walk: &Walk, part: &Part, look: Look) -> Vec<Item> {
    let wording = &walk.wording;
    let mut items = Vec::new();
    match walk.semantics.selection() {
        Selection::Every => {
            items.push(plain(format!("Under {}, every candidate is a world view.", walk.semantics)).into())
        }
        Selection::Maximal => {
            items.push(match (part.larger.is_empty(), part.table.is_empty()) {
                (true, _) => plain("Φ is all of Ep(Π), so no guess is larger.").into(),
                (_, false) => plain("No larger guess is a candidate, as the table shows.").into(),
                _ => plain("The solver finds no larger guess that is a candidate. With one member more:").over(
                    part.larger.iter().map(|larger| {
                        let added = larger.guess.iter().filter(|member| part.guess.iter().all(|own| own != *member));
                        plain("with ").and(guess(wording, added, None)).plain(", it ").and(fate(larger, false))
                    }),
                ),
            });
            items.push(if part.beaten.is_empty() {
                plain("No smaller guess is a candidate.").into()
            } else {
                plain("It beats smaller candidates, such as")
                    .over(part.beaten.iter().map(|beaten| guess(wording, beaten.in_order(), look.most(MEMBERS))))
            });
        }
        Selection::Founded => items.push(plain(FOUNDED).into()),
        Selection::Justified if part.justification.is_empty() => {
            items.push(plain("No M l is true, so nothing needs a justification.").into())
        }
        Selection::Justified => items.push(plain("It is justified: no true M l rests on itself.").over(
            part.justification.iter().map(|each| {
                Line::default()
                    .formula(&each.formula)
                    .plain(" rests on ")
                    .label(each.application.rule)
                    .plain("  ")
                    .then(Style::Code, &each.application.text)
            }),
        )),
    }
    items.extend(kept(walk, look));
    if part.table.len() > 1 {
        items.push(plain("All guesses:").over(part.table.iter().map(|row| verdict(row, false, look))));
    }
    if !part.rivals.is_empty() {
        items.push(plain("Its nearest rivals:").over(rivals(walk, part, look)));
    }
    items
}
