//! The last step: what the semantics, the requirements and the costs say to a candidate.

use super::definition::Telling;
use crate::common::semantics::Selection;
use crate::explain::{Judgement, Justification, Outcome};
use crate::report::guesses::{alternatives, fate};
use crate::report::markup::{Item, Line, plain};
use crate::report::phrases::{citations, cite, guess};

/// On a terminal: the requirements, and the instances beneath one derivation.
const LINES: usize = 20;
const FURTHER: usize = 4;

impl Telling<'_> {
    pub fn choice(&self) -> Vec<Item> {
        if let Some(failure) = &self.walk.failure {
            return self.rejection(failure);
        }
        let Self { walk, part, .. } = self;
        let mut items = match walk.semantics.selection() {
            _ if part.members.is_empty() && part.decision.is_some() => {
                vec![self.acceptance("With nothing to guess, they make the one world view of this decision").into()]
            }
            _ if part.members.is_empty() => {
                vec![self.acceptance("With nothing to guess, they make the one world view").into()]
            }
            Selection::Every => {
                vec![self.acceptance(&format!("Under {}, every candidate is a world view", walk.semantics)).into()]
            }
            Selection::Maximal => self.maximality(),
            Selection::Justified if part.justification.is_empty() => {
                vec![plain("No atom is guessed to be possible, so nothing needs a justification.").into()]
            }
            Selection::Justified => vec![self.derivations("It is justified: no true M l rests on itself.")],
            Selection::Founded if part.justification.is_empty() => {
                vec![plain("It is founded: no true K a lies on a positive loop.").into()]
            }
            Selection::Founded => vec![
                self.derivations("It is founded: each true K a on a loop has a derivation that does not rest on it."),
            ],
        };
        items.extend(self.kept());
        items
    }

    fn acceptance(&self, sentence: &str) -> Line {
        plain(format!("{sentence}{}.", self.terms.world_view.map(|name| format!(", or {name}")).unwrap_or_default()))
    }

    fn derivations(&self, heading: &str) -> Item {
        plain(heading).over(self.part.justification.iter().map(|each| {
            let further = each.further.iter().take(self.look.most(FURTHER).unwrap_or(usize::MAX));
            let line = Line::default().formula(&each.formula).plain(" rests on ").and(cite(&each.application, true));
            line.over(further.map(|application| plain("and that on ").and(cite(application, true))))
        }))
    }

    fn maximality(&self) -> Vec<Item> {
        let Self { walk, part, .. } = self;
        let wording = &walk.wording;
        let larger = match (part.larger.is_empty(), part.table.is_empty()) {
            (true, _) => plain("Φ is all of Ep(Π), so no guess is larger.").into(),
            (_, false) => plain("No larger guess is a candidate, as the table shows.").into(),
            _ => plain("The solver finds no larger guess that is a candidate. With one member more:").over(
                part.larger.iter().map(|larger| {
                    let added = larger.guess.iter().filter(|member| part.guess.iter().all(|own| own != *member));
                    plain("with ").and(guess(wording, added, None)).plain(", it ").and(fate(larger, false))
                }),
            ),
        };
        let smaller = if part.beaten.is_empty() {
            plain("No smaller guess is a candidate.").into()
        } else {
            plain("It beats smaller candidates, such as")
                .over(part.beaten.iter().map(|beaten| guess(wording, beaten.in_order(), self.most())))
        };
        vec![larger, smaller]
    }

    fn rejection(&self, failure: &Judgement) -> Vec<Item> {
        let needs = |each: &Justification| cite(&each.application, true).plain("  needs ").formula(&each.formula);
        let mut items = vec![Item::from(
            plain(if self.part.members.is_empty() { "It " } else { "The guess " }).and(fate(failure, true)),
        )];
        if let Outcome::Unjustified { .. } = failure.outcome {
            items.push(
                plain("With that taken to be false, no belief set derives it:")
                    .over(self.part.circular.iter().map(needs)),
            );
        }
        if !self.part.unfounded.is_empty() {
            let heading = "In each pair ⟨X,I⟩ of this unfounded set, no rule that applies in I derives an atom of X from outside the set:";
            items.push(plain(heading).over(self.part.unfounded.iter().map(|pair| {
                let set =
                    plain("⟨").set(pair.atoms.in_order(), self.most()).plain(", ").formula(&pair.answer_set).plain("⟩");
                set.over(pair.obstacles.iter().map(needs))
            })));
        }
        items
    }

    /// What the requirements and the costs say to the world view.
    pub fn kept(&self) -> Vec<Item> {
        let mut items = Vec::new();
        if !self.walk.requirements.is_empty() {
            items
                .push(plain("It is kept, as it meets").over(citations(&self.walk.requirements, self.look.most(LINES))));
        }
        items.extend(
            self.walk.cost.iter().map(|cost| plain(format!("It costs {cost}, and no other costs less.")).into()),
        );
        items
    }

    pub fn rivals(&self) -> Vec<Item> {
        let mut items: Vec<Item> = alternatives(&self.walk.wording, &self.part.rivals, self.look);
        if self.part.shaping.len() > self.part.rivals.len() {
            items
                .push(Line::default().label(":why").faint(" on an atom gives the rivals for the other members").into());
        }
        items
    }
}
