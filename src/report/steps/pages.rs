//! A walk as one page for each step.

use super::definition::{MEMBERS, Telling};
use super::picture::guesses;
use super::terms::Terms;
use crate::common::semantics::Selection;
use crate::common::words::counted;
use crate::explain::{Outcome, Walk};
use crate::report::guesses::verdict;
use crate::report::markup::{Item, Lattice, Line, Role, Style, plain};
use crate::report::phrases::{chosen, guess, guess_or_decision, possible_atom};
use crate::report::terminal::Look;

/// On a terminal, the lines of a step.
const LINES: usize = 20;

/// A step by its title.
type Step = (String, Vec<Item>);

/// One item for each page of the walk.
pub(crate) fn outline(walk: &Walk, look: Look) -> Vec<Item> {
    let terms = &Terms::of(walk);
    let mut pages = vec![title(walk).over(remarks(walk, terms))];
    for (index, part) in walk.parts.iter().enumerate() {
        let prefix = if walk.parts.len() > 1 {
            format!("Component {} of {}, step", index + 1, walk.parts.len())
        } else {
            "Step".to_owned()
        };
        let telling = Telling { walk, part, terms, look };
        let mut steps = if part.is_small() || walk.failure.is_some() { definition(telling) } else { overview(telling) };
        steps.splice(..0, telling.decision().map(|lines| ("the decision".to_owned(), lines)));
        let count = steps.len();
        steps.truncate(count - steps_not_reached(telling));
        if let Some((_, last)) = steps.last_mut() {
            last.extend(others(telling));
        }
        let reached = steps.len();
        for (number, (title, mut lines)) in steps.into_iter().enumerate() {
            if look.folds && lines.len() > LINES + 1 {
                let more = lines.split_off(LINES).len();
                lines.push(Line::of(Style::Faint, format!("and {more} more; :all shows them")).into());
            }
            let heading = Line::of(Style::Heading, format!("{prefix} {} of {count}: {title}", number + 1));
            let picture = if number + 1 == reached { guesses(telling) } else { Lattice::default() };
            pages.push(Item { role: Role::Step(number + 1, picture), ..heading.over(lines) });
        }
    }
    pages
}

fn title(walk: &Walk) -> Line {
    let logic = format!(" under {}, base {}", walk.semantics, walk.base);
    let Some(failure) = &walk.failure else {
        let line = Line::of(Style::Heading, "Why world view ").label(format!("#{}", walk.view.unwrap_or(1)));
        return line.then(Style::Heading, format!(" was chosen{logic}"));
    };
    let noun = if walk.decision.is_some() && walk.guess.is_empty() {
        "decision"
    } else {
        guess_or_decision(failure.guess.iter())
    };
    if walk.members.is_empty() && walk.decision.is_none() {
        Line::of(Style::Heading, format!("Why there is no world view{logic}"))
    } else if failure.guess.len() > MEMBERS {
        Line::of(Style::Heading, format!("Why a {noun} gives no world view{logic}"))
    } else {
        Line::of(Style::Heading, format!("Why the {noun} "))
            .and(guess(&walk.wording, failure.guess.in_order(), None))
            .then(Style::Heading, format!(" gives no world view{logic}"))
    }
}

fn remarks(walk: &Walk, terms: &Terms) -> Vec<Line> {
    let mut remarks = Vec::new();
    if walk.members.is_empty() {
        remarks.push(format!(
            "The program has no {}{}, so nothing is guessed.",
            terms.member,
            if walk.idle > 0 { " that matters" } else { "" }
        ));
    }
    if walk.is_nearest && (walk.decision.is_some() || !walk.members.is_empty()) {
        let noun = if walk.members.is_empty() { "decision" } else { "guess" };
        remarks.push(format!("There is no world view, and this {noun} comes nearest."));
    }
    if walk.idle > 0 {
        remarks.push(format!(
            "Left out, as deciding nothing: {}, which no rule that can fire depends on.",
            counted(walk.idle, &format!("idle {}", terms.member))
        ));
    }
    if walk.parts.iter().any(|part| !part.whole) {
        let components: usize = walk.omitted + walk.parts.iter().map(|part| 1 + part.alike).sum::<usize>();
        if !walk.members.is_empty() {
            remarks.push(format!("The program has {}.", counted(walk.members.len(), terms.member)));
        }
        if walk.settled > 0 {
            remarks.push(format!("The facts alone decide {} of them, the same way in every world view.", walk.settled));
        }
        if components > 1 {
            let work = if walk.members.is_empty() { "deciding" } else { "guessing" };
            remarks.push(format!("The {work} happens in {components} independent components, each taken on its own."));
        }
        if walk.omitted > 0 {
            remarks.push(format!("{} of them are left out here.", walk.omitted));
        }
    }
    remarks.into_iter().map(plain).collect()
}

fn definition(telling: Telling) -> Vec<Step> {
    let Terms { member, reduct, answer_set, selection, .. } = telling.terms;
    if telling.part.members.is_empty() {
        return vec![
            (format!("the {answer_set}s"), telling.answer_sets()),
            ("the world view".to_owned(), telling.choice()),
        ];
    }
    vec![
        (format!("the {member}s"), telling.members()),
        ("the guess".to_owned(), telling.guess()),
        (format!("the {reduct}"), telling.reduct()),
        (format!("the {answer_set}s of the reduct"), telling.answer_sets()),
        ("the agreement".to_owned(), telling.agreement()),
        ((*selection).to_owned(), telling.choice()),
    ]
}

fn steps_not_reached(Telling { walk, part, .. }: Telling) -> usize {
    match walk.failure.as_ref().map(|failure| &failure.outcome) {
        Some(Outcome::NoAnswerSet { .. }) if !part.members.is_empty() => 2,
        Some(Outcome::NoAnswerSet { .. } | Outcome::Disagrees { .. }) => 1,
        _ => 0,
    }
}

/// The other guesses, which end the last step of a small part.
fn others(telling: Telling) -> Vec<Item> {
    let Telling { part, look, .. } = telling;
    let mut items = Vec::new();
    if part.table.len() > 1 {
        let heading = if part.members.is_empty() { "All decisions:" } else { "All guesses:" };
        items.push(plain(heading).over(part.table.iter().map(|row| verdict(row, false, look))));
    }
    if part.is_small() && !part.rivals.is_empty() {
        items.push(plain("Its nearest rivals:").over(telling.rivals()));
    }
    items
}

fn overview(telling: Telling) -> Vec<Step> {
    let Telling { walk, part, look, .. } = telling;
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
    shaping.extend(telling.alike());
    for (label, atoms) in
        ["It knows ", "It holds possible "].into_iter().zip(&part.outcome).filter(|(_, atoms)| !atoms.is_empty())
    {
        shaping.push(plain(label).list(atoms.in_order(), Some(MEMBERS)).into());
    }
    let mut steps = vec![("what shapes it".to_owned(), shaping)];
    if !part.rivals.is_empty() {
        steps.push(("its nearest rivals".to_owned(), telling.rivals()));
    }
    let selection = match walk.semantics.selection() {
        Selection::Every => format!("Under {}, that makes it a world view.", walk.semantics),
        Selection::Maximal => "No larger guess is a candidate, so it is a world view.".to_owned(),
        Selection::Justified => "No true M l rests on itself, so it is a world view.".to_owned(),
        Selection::Founded => "No K a rests only on itself, so it is founded.".to_owned(),
    };
    let agreement = "The answer sets of its reduct agree with the guess on every member.";
    steps.push((
        "the choice".to_owned(),
        [vec![plain(agreement).into(), plain(selection).into()], telling.kept()].concat(),
    ));
    steps
}
