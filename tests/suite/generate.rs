//! Random programs in the reference's own terms.

use fastrand::Rng;

pub use crate::programs::pick;

use crate::reference::{BASES, Choosing, Formula, Ground, Program, Rule, SEMANTICS, Weak};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// Disjunctions and choices of atoms, from literals.
    Literals,
    Formulas,
    FirstOrder,
    /// Wide disjunctions that overlap, with choices and sums on their loops.
    Tangled,
    /// Joins over a relation that facts give, with `_`.
    Relations,
}

pub struct Generator<'a> {
    pub rng: &'a mut Rng,
    pub kind: Kind,
    pub semantics: &'static str,
    pub atoms: Vec<String>,
}

impl<'a> Generator<'a> {
    pub fn new(rng: &'a mut Rng, kind: Kind, semantics: &'static str) -> Self {
        let atoms: &[&str] = match kind {
            Kind::FirstOrder => &["p(X)", "q(X)", "p(X)", "q(X)", "p(a)", "q(b)", "p(Y)", "s"],
            Kind::Relations => &["p(X)", "p(Y)", "q(X)", "q(Y)", "p(a)", "s"],
            Kind::Tangled => pick(rng, &[&["p", "q", "r", "s"][..], &["p", "q", "r", "s", "t"]]),
            _ => pick(rng, &[&["p", "q", "r"][..], &["p", "q", "r", "s"], &["p", "q", "r", "-p"], &["p", "q"]]),
        };
        Self { rng, kind, semantics, atoms: atoms.iter().map(ToString::to_string).collect() }
    }

    fn takes_literals_only(&self) -> bool {
        matches!(self.semantics, "esd" | "founded")
    }

    /// A requirement or a weak constraint.
    pub fn choosing(&mut self) -> Choosing {
        let semantics = std::mem::replace(&mut self.semantics, "g94");
        let statement = match self.rng.u8(..8) {
            0 => Choosing::Require(self.literal()),
            1 => Choosing::Require(self.formula(2, 2)),
            kind => {
                let is_modal = kind < 4 || semantics == "esd";
                let mut body: Vec<Formula> = (0..self.rng.usize(1..3)).map(|_| self.formula(1, 0)).collect();
                if is_modal {
                    let operand = self.formula(1, 1);
                    body[0] = self.prefixed(operand, &[&["K"], &["M"], &["not"]]);
                }
                let term =
                    if body.iter().any(|part| part.terms().contains(&'X')) { 'X' } else { pick(self.rng, &['c', 'd']) };
                Choosing::Weak(Weak {
                    body,
                    weight: self.rng.i64(-2..4),
                    level: usize::from(self.rng.u8(..4) == 0),
                    term,
                })
            }
        };
        self.semantics = semantics;
        statement
    }

    pub fn atom(&mut self) -> Formula {
        Formula::Atom(pick(self.rng, &self.atoms))
    }

    fn prefixed(&mut self, formula: Formula, options: &[&[&'static str]]) -> Formula {
        pick(self.rng, options).iter().rev().fold(formula, |formula, operator| formula.under(operator))
    }

    pub fn literal(&mut self) -> Formula {
        let atom = self.atom();
        let objective = self.prefixed(atom, &[&[], &[], &["!"]]);
        match self.rng.u8(..10) {
            0..=3 => objective,
            4..=5 if self.semantics == "founded" => objective.under("K"),
            4..=5 if self.semantics == "esd" => {
                self.prefixed(objective, &[&["C"], &["C"], &["A"], &["!", "C"], &["!", "A"]])
            }
            4 if self.kind == Kind::FirstOrder => Formula::Differ('X', pick(self.rng, &['a', 'Y'])),
            _ => self.prefixed(
                objective,
                &[
                    &["not"],
                    &["not"],
                    &["K"],
                    &["M"],
                    &["M"],
                    &["!", "K"],
                    &["!", "M"],
                    &["!", "not"],
                    &["not", "K"],
                    &["!", "!", "M"],
                ],
            ),
        }
    }

    /// A formula in which modal operators may nest `modal` deep.
    pub fn formula(&mut self, depth: u8, modal: u8) -> Formula {
        match if depth == 0 { 0 } else { self.rng.u8(..14) } {
            0..=2 => self.atom(),
            3..=4 => self.formula(depth - 1, modal).under("!"),
            5..=7 if modal > 0 => {
                let operand = self.formula(depth - 1, modal - 1);
                self.prefixed(operand, &[&["not"], &["K"], &["M"]])
            }
            8 if self.kind == Kind::FirstOrder => Formula::Quantified(
                pick(self.rng, &["forall", "exists"]),
                pick(self.rng, &['X', 'Y']),
                Box::new(self.formula(depth - 1, modal)),
            ),
            8 if self.rng.bool() => Formula::Truth(self.rng.bool()),
            8 => {
                let left = self.atom();
                let operator = pick(self.rng, &["&", "|", "->"]);
                let operand = left.join(operator, self.atom());
                self.prefixed(operand, if modal > 0 { &[&["-"], &["-", "K"]] } else { &[&["-"]] })
            }
            _ => {
                let left = self.formula(depth - 1, modal);
                let operator = pick(self.rng, &["&", "&", "|", "|", "|", "->", "->", "<->"]);
                left.join(operator, self.formula(depth - 1, modal))
            }
        }
    }

    fn sum(&mut self) -> Formula {
        let terms = (0..self.rng.usize(2..4)).map(|_| (pick(self.rng, &[1, 1, 2, -1]), self.atom())).collect();
        Formula::Sum(terms, pick(self.rng, &[">=", ">=", "<=", "!="]), self.rng.i64(0..3))
    }

    fn tangled_rule(&mut self) -> Rule {
        let (head, choice) = match self.rng.u8(..10) {
            0 => (Formula::Truth(false), false),
            1..=2 => (self.atom(), true),
            3 => (self.atom(), false),
            _ => ((0..self.rng.usize(1..3)).fold(self.atom(), |head, _| head.join("|", self.atom())), false),
        };
        let part = |this: &mut Self| match this.rng.u8(..10) {
            0..=5 => this.atom(),
            6..=7 => this.atom().under("!"),
            8 if !this.takes_literals_only() => this.sum(),
            _ => this.literal(),
        };
        let length = if head == Formula::Truth(false) { 1 } else { pick(self.rng, &[0, 0, 1, 1, 2]) };
        Rule { head, choice, body: (0..length).map(|_| part(self)).collect() }
    }

    fn joining_rule(&mut self) -> Rule {
        let (head, choice) = match self.rng.u8(..10) {
            0 => (Formula::Truth(false), false),
            1..=2 => (self.atom(), true),
            3 => (self.atom().join("|", self.atom()), false),
            _ => (self.atom(), false),
        };
        let part = |this: &mut Self| {
            let anonymous = Formula::Atom(pick(this.rng, &["p(_)", "q(_)", "e(X,_)", "e(_,Y)"]).into());
            match this.rng.u8(..12) {
                0..=2 => Formula::Atom(pick(this.rng, &["e(X,Y)", "e(X,Y)", "e(Y,X)", "e(X,X)"]).into()),
                3..=5 => this.atom(),
                6 => anonymous,
                // What is permitted may have atoms that no rule names, and that `_` does not stand for.
                7..=8 if this.semantics != "esd" => anonymous.under("!"),
                9 => Formula::Differ('X', 'Y'),
                _ => this.literal(),
            }
        };
        Rule { head, choice, body: (0..self.rng.usize(1..4)).map(|_| part(self)).collect() }
    }

    pub fn rule(&mut self) -> Rule {
        if self.kind == Kind::Relations {
            return self.joining_rule();
        }
        if self.kind == Kind::Tangled {
            return self.tangled_rule();
        }
        let general = !self.takes_literals_only() && self.kind != Kind::Literals;
        let nesting = if self.semantics == "g94" { 2 } else { 1 };
        let (head, choice) = match self.rng.u8(..12) {
            0 => (Formula::Truth(false), false),
            1 => (self.atom(), true),
            5 if self.semantics == "esd" => (self.atom().join("|", self.atom().under("!")), false),
            2..=4 => (self.atom().join("|", self.atom()), false),
            5..=6 if general => (self.formula(2, nesting), false),
            _ => (self.atom(), false),
        };
        let length = self.rng.usize(usize::from(head == Formula::Truth(false))..3);
        let body = (0..length)
            .map(|_| if general && self.rng.bool() { self.formula(3, nesting) } else { self.literal() })
            .collect();
        Rule { head, choice, body }
    }

    pub fn program(&mut self, rules: usize) -> Program {
        let mut rules: Vec<Rule> = (0..rules).map(|_| self.rule()).collect();
        if self.kind == Kind::FirstOrder {
            let (left, right) = pick(self.rng, &[("p(a)", "q(b)"), ("p(a)", "p(b)"), ("q(a)", "q(b)")]);
            let operator = if self.takes_literals_only() { "|" } else { pick(self.rng, &["|", "|", "&"]) };
            rules.push(Rule {
                head: Formula::Atom(left.into()).join(operator, Formula::Atom(right.into())),
                choice: false,
                body: Vec::new(),
            });
        }
        if self.kind == Kind::Relations {
            let facts = [pick(self.rng, &["e(a,b)", "e(b,a)"]), pick(self.rng, &["e(a,a)", "q(b)", "p(a)", "p(b)"])];
            rules.extend(facts.map(|atom| Rule { head: Formula::Atom(atom.into()), choice: false, body: Vec::new() }));
        }
        Program(rules)
    }
}

/// A random program that is small enough for brute force, under a random semantics and base.
pub fn small_case(rng: &mut Rng, kind: Kind) -> (Program, Ground) {
    let semantics = pick(rng, &SEMANTICS);
    case_under(rng, kind, semantics, &BASES)
}

/// The same under a given semantics, and one of some bases if it has a choice.
pub fn case_under(rng: &mut Rng, kind: Kind, semantics: &'static str, bases: &[&'static str]) -> (Program, Ground) {
    let base = if matches!(semantics, "esd" | "founded") { "stable" } else { pick(rng, bases) };
    loop {
        let rules = rng.usize(match kind {
            Kind::FirstOrder => 1..4,
            Kind::Relations => 2..5,
            Kind::Literals | Kind::Formulas => 1..6,
            Kind::Tangled => 3..8,
        });
        let program = Generator::new(rng, kind, semantics).program(rules);
        let ground = Ground::new(&program, semantics, base);
        if ground.members.len() <= 6 && ground.atoms.len() <= if kind == Kind::Relations { 8 } else { 6 } {
            return (program, ground);
        }
    }
}

pub fn any_small_case(rng: &mut Rng) -> (Program, Ground) {
    let kind = pick(rng, &[Kind::Literals, Kind::Formulas, Kind::FirstOrder]);
    small_case(rng, kind)
}
