//! The walk through a world view, for people: six steps for each part.

use super::markup::{Item, Line, Style, plain};
use crate::explain::{Judgement, Outcome, Part, Walk};
use crate::settings::{Selection, Semantics};
use crate::words::counted;

/// On a terminal: the members of a set, and the lines of a step.
const MEMBERS: usize = 16;
const LINES: usize = 20;

/// A guess, with its fate and the reason.
pub(super) fn verdict(judgement: &Judgement, most: Option<usize>) -> Line {
    let (style, word) = match judgement.outcome {
        Outcome::WorldView => (Style::Yes, "gives a world view"),
        Outcome::NoAnswerSet => (Style::No, "fails"),
        Outcome::Disagrees { .. } => (Style::No, "disagrees"),
        Outcome::NotMaximal { .. } => (Style::Warning, "is not maximal"),
        Outcome::Unjustified { .. } => (Style::Warning, "is unjustified"),
    };
    Line::default()
        .set(judgement.guess.iter(), most)
        .plain(" ")
        .then(style, word)
        .plain(format!(": {}", judgement.reason))
}

/// One item for each page of the walk.
pub(super) fn outline(walk: &Walk, folds: bool) -> Vec<Item> {
    let title = Line::of(Style::Heading, "Why world view ").label(format!("#{}", walk.view));
    let title = title.then(Style::Heading, format!(" was chosen under {}, base {}", walk.semantics, walk.base));
    let mut remarks = Vec::new();
    if walk.parts.iter().any(|part| !part.whole) {
        let components: usize = walk.omitted + walk.parts.iter().map(|part| 1 + part.alike).sum::<usize>();
        let (members, guessed) = (counted(walk.members.len(), "epistemic negation"), walk.guess.len());
        remarks.push(plain(format!("The program has {members}, and the guess holds {guessed} of them.")));
        if walk.settled > 0 {
            remarks.push(plain(format!(
                "{} are decided by the facts alone, the same way in every world view.",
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
        for (number, (title, mut lines)) in six_steps(walk, part, folds.then_some(MEMBERS)).into_iter().enumerate() {
            if folds && lines.len() > LINES + 1 {
                let more = lines.split_off(LINES).len();
                lines.push(Line::of(Style::Faint, format!("and {more} more; :all shows them")).into());
            }
            pages.push(Line::of(Style::Heading, format!("{prefix} {} of 6: {title}", number + 1)).over(lines));
        }
    }
    pages
}

fn six_steps(walk: &Walk, part: &Part, most: Option<usize>) -> [(&'static str, Vec<Item>); 6] {
    let cut = || (!part.complete).then(|| Item::from(Line::of(Style::Faint, "further ones are left out")));
    let mut members = vec![Item::from(plain("Ep(Π) = ").set(part.members.iter(), most))];
    if part.alike > 0 {
        members.push(plain(format!("{} of the same shape and guess.", counted(part.alike, "more component"))).into());
    }

    let guessed: rustc_hash::FxHashSet<&str> = part.guess.iter().collect();
    let mut guess = vec![Item::from(plain("Φ = ").set(part.guess.iter(), most).plain(" is assumed to hold."))];
    if guessed.len() < part.members.len() {
        guess.push(
            Line::default()
                .set(part.members.iter().filter(|member| !guessed.contains(member)), most)
                .plain(" is assumed to fail.")
                .into(),
        );
    }

    let kept = match walk.semantics {
        Semantics::G94 => "becomes false",
        Semantics::G11 | Semantics::Esd => "becomes false, and a plain K F becomes F",
        _ => "becomes !F",
    };
    let mut reduct =
        vec![Item::from(Line::of(Style::Faint, format!("Each not F in Φ becomes true; each other one {kept}.")))];
    reduct.extend(part.reduct.iter().map(|rule| {
        let after = rule
            .after
            .as_ref()
            .map_or(Line::of(Style::Faint, "is dropped"), |after| plain("becomes  ").then(Style::Code, after));
        Line::default().label(rule.rule).plain("  ").then(Style::Code, &rule.before).plain("  ").and(after).into()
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
            .formula(&each.member)
            .plain(format!(" is {} Φ, rightly: {}", if each.guessed { "in" } else { "not in" }, each.reason))
            .into()
    };
    let mut agreement: Vec<Item> = part.agreement.iter().map(agrees).chain(cut()).collect();
    agreement.insert(0, plain("The answer sets agree with the guess, so they are a candidate.").into());
    [
        ("the epistemic negations", members),
        ("the guess", guess),
        ("the reduct", reduct),
        ("the answer sets of the reduct", sets),
        ("the agreement", agreement),
        ("the choice", choice(walk, part, most)),
    ]
}

fn choice(walk: &Walk, part: &Part, most: Option<usize>) -> Vec<Item> {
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
                        plain("with ").list(added, None).plain(format!(", {}", larger.reason))
                    }),
                ),
            });
            items.push(if part.beaten.is_empty() {
                plain("No smaller guess is a candidate.").into()
            } else {
                plain("It beats smaller candidates, such as")
                    .over(part.beaten.iter().map(|guess| Line::default().set(guess.iter(), most)))
            });
        }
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
    if part.table.len() > 1 {
        items.push(plain("All guesses:").over(part.table.iter().map(|row| verdict(row, most))));
    }
    items
}
