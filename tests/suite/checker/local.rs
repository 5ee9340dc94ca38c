//! What follows from one instance and a few formulas alone, by trying all values of what they mention.

use std::collections::BTreeSet;

use crate::reference::{Formula, Ground, Guess, Interpretation, Rule, subsets};

/// What one answer set of some world view might look like: its atoms, what it permits, and a guess.
pub struct World<'a> {
    ground: &'a Ground,
    x: Interpretation,
    y: Interpretation,
    guess: Guess,
}

impl World<'_> {
    pub fn holds(&self, formula: &Formula) -> bool {
        self.ground.truth(formula, self.x, &|modal| match modal {
            Formula::Prefix("C", operand) => self.ground.satisfies(self.y, operand),
            _ => self.guess.contains(modal) == modal.operand_of("A").is_some(),
        })
    }

    pub fn has_any(&self, atoms: Interpretation) -> bool {
        self.x & atoms != 0
    }

    fn reduct(&self, rule: &Rule) -> Rule {
        self.ground.reduct_at(rule, &self.guess, self.y)
    }

    /// Whether the body of an instance holds, as it is written or in the default reduct.
    pub fn applies(&self, rule: &Rule) -> bool {
        let body = Rule { head: Formula::Truth(false), choice: false, body: rule.body.clone() };
        !self.satisfies(&body)
    }

    /// Whether it does in the reduct.
    pub fn fires(&self, rule: &Rule) -> bool {
        self.reduct(rule).body.iter().all(|part| self.holds(part))
    }

    pub fn satisfies(&self, rule: &Rule) -> bool {
        let as_written = rule.choice || self.holds(&rule.head) || !rule.body.iter().all(|part| self.holds(part));
        as_written && self.ground.is_model(self.x, &self.reduct(rule))
    }

    /// Whether what is permitted is a classical model of an instance.
    pub fn permits(&self, rule: &Rule) -> bool {
        self.ground.is_model(self.y, &self.reduct(rule))
    }

    /// Whether the answer set less some atoms passes the test of the base on an instance.
    pub fn does_without(&self, rule: &Rule, set: Interpretation) -> bool {
        // Under these, only grounding finds an atom unsupported.
        let base = if matches!(self.ground.base, "minimal" | "classical") { "stable" } else { self.ground.base };
        !self.satisfies(rule) || self.ground.passes(self.x & !set, self.x, &self.reduct(rule), base)
    }
}

#[derive(Clone, Copy)]
pub struct Local<'a> {
    ground: &'a Ground,
    /// The atoms that are false in the well-founded model, where a modal formula is as true as its operand. No grounder rules out more.
    pub impossible: Interpretation,
}

impl<'a> Local<'a> {
    pub fn new(ground: &'a Ground) -> Self {
        let least = |other: Interpretation, heads: &dyn Fn(&Rule) -> Interpretation| {
            (0..=ground.atoms.len()).fold(0, |own, _| {
                let firing =
                    ground.rules.iter().filter(|rule| rule.body.iter().all(|part| holds(ground, part, [own, other])));
                firing.fold(own, |all, rule| all | heads(rule))
            })
        };
        let possible = |certain| least(certain, &|rule| derivable(ground, &rule.head, true));
        let certain =
            |possible| least(possible, &|rule| if rule.choice { 0 } else { ground.bit(&rule.head.to_string()) });
        let possible = (0..ground.atoms.len()).fold(possible(0), |last, _| possible(certain(last)));
        Self { ground, impossible: ground.everything() & !possible }
    }

    /// Whether a formula fails for want of an impossible atom.
    pub fn is_dead(self, formula: &Formula) -> bool {
        !holds(self.ground, formula, [!self.impossible, 0])
    }

    /// Whether two members are the same, but for how a quantifier has been written out.
    pub fn are_alike(self, one: &Formula, other: &Formula) -> bool {
        let (Some(left), Some(right)) = (one.operand_of("K"), other.operand_of("K")) else { return one == other };
        let [left, right] = [left, right].map(content);
        let is_modal = |part: &&Formula| matches!(part, Formula::Prefix("K" | "C" | "A", _));
        let inner: Vec<&Formula> = left.all().into_iter().chain(right.all()).filter(is_modal).collect();
        subsets((1 << inner.len()) - 1).all(|chosen| {
            let modal =
                |part: &Formula| inner.iter().position(|own| *own == part).is_some_and(|bit| chosen >> bit & 1 == 1);
            let agree = |set| self.ground.truth(left, set, &modal) == self.ground.truth(right, set, &modal);
            subsets(self.ground.everything() & !self.impossible).all(agree)
        })
    }

    /// Whether each world that satisfies the premises passes a test, which looks at no more than the `others`. It has none of the `absent` atoms.
    pub fn always(
        self,
        premises: &[Formula],
        others: &[&Formula],
        absent: Interpretation,
        test: impl Fn(&World) -> bool,
    ) -> bool {
        let ground = self.ground;
        let parts: BTreeSet<&Formula> = premises.iter().chain(others.iter().copied()).flat_map(Formula::all).collect();
        let atoms = parts.iter().fold(0, |all, part| all | ground.bit(&part.to_string()));
        let members: Vec<&Formula> =
            parts.into_iter().filter(|part| matches!(part, Formula::Prefix("K" | "A", _))).collect();
        let pairs = members.iter().flat_map(|&one| members.iter().map(move |&other| [one, other]));
        let alike: Vec<[&Formula; 2]> =
            pairs.filter(|[one, other]| one < other && self.are_alike(one, other)).collect();
        let is_possible = |world: &World| {
            alike.iter().all(|[one, other]| world.holds(one) == world.holds(other))
                && members.iter().all(|&member| match member {
                    Formula::Prefix("K", known) if known.is_subjective() => world.holds(member) == world.holds(known),
                    Formula::Prefix("K", known) => !world.holds(member) || world.holds(known),
                    _ => world.holds(member) || !ground.satisfies(world.y, member.parts()[0]),
                })
        };
        subsets((1 << members.len()) - 1).all(|chosen| {
            let guess: Guess =
                (0..members.len()).filter(|bit| chosen >> bit & 1 == 1).map(|bit| members[bit].clone()).collect();
            subsets(atoms & !absent).all(|x| {
                subsets(if ground.semantics == "esd" { atoms & !x } else { 0 }).all(|more| {
                    let world = World { ground, x, y: x | more, guess: guess.clone() };
                    !premises.iter().all(|premise| world.holds(premise)) || !is_possible(&world) || test(&world)
                })
            })
        })
    }
}

/// The atoms that a head could derive.
pub fn derivable(ground: &Ground, formula: &Formula, is_positive: bool) -> Interpretation {
    match formula {
        Formula::Atom(name) if is_positive => ground.bit(name),
        Formula::Prefix("!", operand) => derivable(ground, operand, !is_positive),
        Formula::Infix("->", left, right) => {
            derivable(ground, left, !is_positive) | derivable(ground, right, is_positive)
        }
        _ => formula.parts().into_iter().fold(0, |all, part| all | derivable(ground, part, is_positive)),
    }
}

/// The truth of a formula with its positive atoms read in one set, and its negative ones in the other.
fn holds(ground: &Ground, formula: &Formula, [own, other]: [Interpretation; 2]) -> bool {
    let part = |part| holds(ground, part, [own, other]);
    match formula {
        Formula::Prefix("!", operand) => !holds(ground, operand, [other, own]),
        Formula::Prefix(_, operand) => part(operand),
        Formula::Infix("&", left, right) => part(left) && part(right),
        Formula::Infix("|", left, right) => part(left) || part(right),
        Formula::Infix(_, left, right) => !holds(ground, left, [other, own]) || part(right),
        _ => ground.satisfies(own, formula),
    }
}

/// The F of `K F` and of `K K F`.
pub fn content(formula: &Formula) -> &Formula {
    formula.operand_of("K").map_or(formula, content)
}
