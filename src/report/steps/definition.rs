//! The steps of the definition up to the candidate.

use rustc_hash::FxHashSet;

use super::terms::Terms;
use crate::common::words::counted;
use crate::explain::{Outcome, Part, Rewriting, Walk};
use crate::report::guesses::fate;
use crate::report::markup::{Item, Line, Role, Style, plain};
use crate::report::phrases::guess;
use crate::report::terminal::Look;

/// On a terminal, the members of a set.
pub(super) const MEMBERS: usize = 16;

/// One part of a walk, as it is told.
#[derive(Clone, Copy)]
pub(super) struct Telling<'a> {
    pub walk: &'a Walk,
    pub part: &'a Part,
    pub terms: &'a Terms,
    pub look: Look,
}

fn faint(text: impl ToString) -> Item {
    Line::of(Style::Faint, text).into()
}

fn rewritten(rule: &Rewriting) -> Item {
    let (before, after) = &rule.words;
    let after = after
        .as_ref()
        .map_or(Line::of(Style::Faint, "is dropped"), |after| plain("becomes  ").then(Style::Code, after));
    let line = Line::default().label(rule.rule).plain("  ").then(Style::Code, before).plain("  ").and(after);
    Item { role: Role::Rewriting, ..line.into() }
}

impl Telling<'_> {
    /// A set of a guess that fails is never listed whole, as the failure is what matters.
    pub fn most(&self) -> Option<usize> {
        if self.part.is_small() || self.look.opens { self.look.most(MEMBERS) } else { Some(MEMBERS) }
    }

    pub fn alike(&self) -> Option<Item> {
        let alike = self.part.alike;
        (alike > 0)
            .then(|| plain(format!("The same goes for {}, with other names.", counted(alike, "more part"))).into())
    }

    fn cut(&self) -> Option<Item> {
        (!self.part.complete).then(|| {
            faint(if self.walk.failure.is_some() {
                "only what bears on the failure is shown"
            } else {
                "further ones are left out"
            })
        })
    }

    /// A member as a formula with no negation in front, and whether that is true where the member is in Φ.
    fn positive(&self, member: &str) -> (String, bool) {
        let is_possibility = member.starts_with("not !") || member.starts_with("A ");
        (self.walk.wording.member(member, is_possibility), is_possibility)
    }

    pub fn decision(&self) -> Option<Vec<Item>> {
        let decided = plain("D = ").set(self.part.decision.as_ref()?.in_order(), self.look.most(4 * MEMBERS));
        Some(vec![
            decided.into(),
            faint("Its atoms join the other rules as facts. Each decision has world views of its own."),
        ])
    }

    pub fn members(&self) -> Vec<Item> {
        let Self { walk, part, terms, .. } = self;
        let members = part.members.in_order();
        let set = if terms.has_phi {
            plain("Ep(Π) = ").and(guess(&walk.wording, members, self.most()))
        } else {
            Line::default().set(members.map(|member| self.positive(member).0), self.most())
        };
        let mut items = vec![set.into()];
        items.extend(terms.abbreviations(walk).into_iter().map(faint).chain(self.alike()));
        items
    }

    pub fn guess(&self) -> Vec<Item> {
        let Self { walk, part, terms, .. } = self;
        let guessed: FxHashSet<&str> = part.guess.iter().collect();
        let phi = guess(&walk.wording, part.guess.in_order(), self.most());
        if terms.has_phi {
            let others =
                guess(&walk.wording, part.members.in_order().filter(|member| !guessed.contains(member)), self.most());
            let failing = (guessed.len() < part.members.len()).then(|| others.plain(" is assumed to fail."));
            return [plain("Φ = ").and(phi).plain(" is assumed to hold.")]
                .into_iter()
                .chain(failing)
                .map(Item::from)
                .collect();
        }
        let mut items = Vec::new();
        for (label, truth) in [("true   ", true), ("false  ", false)] {
            let forms = part.members.in_order().map(|member| (self.positive(member), guessed.contains(member)));
            let with: Vec<String> = forms
                .filter(|((_, if_guessed), is_guessed)| (if_guessed == is_guessed) == truth)
                .map(|each| each.0.0)
                .collect();
            items.extend((!with.is_empty()).then(|| plain(label).list(with, self.most()).into()));
        }
        items.push(faint(format!("Replies write this guess as {}, by what it takes not to be known.", phi.text())));
        items
    }

    pub fn reduct(&self) -> Vec<Item> {
        let mut items: Vec<Item> = self.terms.replacements(self.walk).into_iter().map(faint).collect();
        items.extend(self.part.reduct.iter().map(rewritten));
        if self.part.reduct.is_empty() && self.part.complete {
            items.push(plain("No rule that can fire has one.").into());
        }
        items.extend(self.cut());
        items
    }

    pub fn answer_sets(&self) -> Vec<Item> {
        let Self { walk, part, .. } = self;
        if let Some(failure) =
            walk.failure.as_ref().filter(|failure| matches!(failure.outcome, Outcome::NoAnswerSet { .. }))
        {
            return vec![
                plain(format!("There is none, so {} ", if part.members.is_empty() { "it" } else { "the guess" }))
                    .and(fate(failure, true))
                    .into(),
            ];
        }
        let mut items: Vec<Item> = if part.pairs.is_empty() {
            part.answer_sets.iter().map(|set| Line::default().formula(set).into()).collect()
        } else {
            self.pairs()
        };
        items.extend((!part.answer_sets_complete).then(|| faint("and more")));
        items
    }

    fn pairs(&self) -> Vec<Item> {
        let mut items =
            vec![faint("In ⟨X,Y⟩, X is what is believed, and Y a model of the rules that permits as much as can be.")];
        if self.part.pairs.iter().any(|pair| !pair.reduct.is_empty()) {
            items
                .push(faint("X is an answer set of the default reduct: C e becomes true if e holds in Y, and else e."));
        }
        for pair in &self.part.pairs {
            let mut lines: Vec<Item> = Vec::new();
            for (label, defaults) in [("true in Y   ", &pair.permitted), ("false in Y  ", &pair.forbidden)] {
                lines
                    .extend((!defaults.is_empty()).then(|| plain(label).list(defaults.in_order(), self.most()).into()));
            }
            lines.extend(pair.reduct.iter().map(rewritten));
            items.push(Line::default().formula(format!("⟨{}, {}⟩", pair.x, pair.y)).over(lines));
        }
        items
    }

    pub fn agreement(&self) -> Vec<Item> {
        let Self { walk, part, terms, .. } = self;
        let sets = terms.answer_set;
        let mut items = vec![Item::from(if part.agreement.iter().all(|each| each.agrees) {
            plain(format!("The {sets}s agree with the guess, so they are a candidate."))
        } else {
            plain(format!("The {sets}s "))
                .then(Style::No, "disagree")
                .plain(" with the guess, so they are no candidate.")
        })];
        for each in &part.agreement {
            let claim = if terms.has_phi {
                Line::default().formula(walk.wording.member(&each.member, true)).plain(if each.guessed {
                    " is in Φ, "
                } else {
                    " is not in Φ, "
                })
            } else {
                let (formula, if_guessed) = self.positive(&each.member);
                Line::default().formula(formula).plain(format!(" is guessed {}, ", if_guessed == each.guessed))
            };
            let verdict = if each.agrees { plain("rightly") } else { Line::of(Style::No, "wrongly") };
            items.push(claim.and(verdict).plain(format!(": {}", each.reason)).into());
        }
        items.extend(self.cut().filter(|_| !part.agreement.is_empty()));
        items
    }
}
