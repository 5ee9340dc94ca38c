//! Whether a rule instance can do without some atoms.
//!
//! An answer set I is minimal: no smaller J passes the test that the base makes of each rule. So if every rule that could derive an atom of
//! some set passes it for I less that set, the set is unfounded, and I has none of it. Here that is read off what is known of I.

use super::forcing::{Grounds, Parts, Reader, parts, signed};
use crate::common::settings::{Base, Support};
use crate::ground::{Atom, Effect, GroundRule, Node, Outer, Ref};

/// A rule instance, or what the reduct makes of it.
#[derive(Clone, Copy)]
pub(crate) struct Clause<'a> {
    pub effect: Effect,
    pub head: &'a [Ref],
    pub body: &'a [Ref],
}

impl<'a> From<GroundRule<'a>> for Clause<'a> {
    fn from(GroundRule { effect, head, body, .. }: GroundRule<'a>) -> Self {
        Self { effect, head, body }
    }
}

/// Why an instance gives no support.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Spare {
    /// The literal at this position of the body fails.
    Blocked(usize),
    /// It fails without the set.
    Inner(usize),
    /// The head is met without the set.
    Met,
}

pub(crate) struct Without<'a> {
    /// Reads I.
    pub reader: &'a Reader<'a>,
    pub base: Base,
    pub set: &'a dyn Fn(Atom) -> bool,
    /// Whether each F that the reduct keeps of a `K F` stands beside it, so that the modal formula itself needs no atom.
    pub is_reduct: bool,
}

fn all(parts: impl IntoIterator<Item = Option<Grounds>>) -> Option<Grounds> {
    parts.into_iter().try_fold(Grounds::default(), |all, part| Some(all.and(part?)))
}

fn any(parts: impl IntoIterator<Item = Option<Grounds>>) -> Option<Grounds> {
    parts.into_iter().flatten().min_by_key(|grounds| grounds.cost)
}

impl Without<'_> {
    /// Each reason why an instance gives the set no support, with its grounds.
    pub fn spares(&self, Clause { effect, head, body }: Clause) -> Vec<(Spare, Grounds)> {
        let mut found = Vec::new();
        for (position, &literal) in body.iter().enumerate() {
            if let Some(grounds) = self.reader.shown(literal.complement()) {
                found.push((Spare::Blocked(position), grounds));
            } else if self.base.support() == Support::Founded && self.touches(literal) {
                found.extend(self.shows(literal, false).map(|grounds| (Spare::Inner(position), grounds)));
            }
        }
        if effect == Effect::Derive {
            found.extend(self.keeps_one_of(head).map(|grounds| (Spare::Met, grounds)));
        }
        found
    }

    fn touches(&self, formula: Ref) -> bool {
        match self.reader.formulas.outer(formula) {
            Outer::Atom(atom) => (self.set)(atom),
            Outer::Not(operand) => self.base.definition().negates_classically && self.touches(operand),
            Outer::Node(Node::Held(_) | Node::Permitted(_) | Node::PermittedSomewhere(_) | Node::Decided(_)) => false,
            Outer::Node(Node::Known(_)) if self.is_reduct => false,
            Outer::Node(node) => {
                let mut found = false;
                node.for_each_child(|child| found = found || self.touches(child));
                found
            }
        }
    }

    /// The grounds on which J satisfies one of some formulas if I does.
    fn keeps_one_of(&self, parts: &[Ref]) -> Option<Grounds> {
        let holding = parts.iter().map(|&part| self.shows(part, true));
        any(holding).or_else(|| all(parts.iter().map(|&part| self.keeps(part))))
    }

    fn keeps(&self, formula: Ref) -> Option<Grounds> {
        let by_parts = match self.reader.formulas.outer(formula) {
            _ if !self.touches(formula) => return Some(Grounds::default()),
            Outer::Node(Node::Or(parts)) => self.keeps_one_of(parts),
            Outer::Node(Node::And(parts)) => all(parts.iter().map(|&part| self.keeps(part))),
            Outer::Node(&Node::Implies(left, right)) if self.base.support() == Support::Founded => {
                any([self.shows(left, false), self.shows(right, true)])
            }
            Outer::Atom(_) | Outer::Not(_) | Outer::Node(_) => self.shows(formula, true),
        };
        by_parts.or_else(|| self.reader.shown(formula.complement()))
    }

    /// The grounds on which a formula has the truth `wanted` in J.
    fn shows(&self, formula: Ref, wanted: bool) -> Option<Grounds> {
        let formulas = self.reader.formulas;
        let in_whole = || self.reader.shown(signed(formula, wanted));
        let node = match formulas.outer(formula) {
            _ if !self.touches(formula) => return in_whole(),
            Outer::Atom(_) => return (!wanted).then(Grounds::default),
            Outer::Not(operand) => return self.shows(operand, !wanted),
            Outer::Node(node) => node,
        };
        let junction = |is_conjunction: bool, parts: &mut dyn Iterator<Item = Option<Grounds>>| {
            if is_conjunction == wanted { all(parts) } else { any(parts) }
        };
        let implication = |left: Ref, right: Ref| {
            let left = match self.base.support() {
                Support::Rule => self.reader.shown(signed(left, !wanted)),
                Support::Founded | Support::Needed | Support::Free => self.shows(left, !wanted),
            };
            junction(false, &mut [left, self.shows(right, wanted)].into_iter())
        };
        // Ferraris's reduct of a formula that I does not satisfy is false; and so is that of a sum under every base that needs rules.
        let guarded = |inner| junction(true, &mut [in_whole(), inner].into_iter());
        let ferraris = |inner| if self.base == Base::Stable { guarded(inner) } else { inner };
        match (node, parts(formulas, signed(formula, wanted))) {
            (_, Parts::Sum(sum)) => guarded(sum.shown_by(|term, truth| self.shows(term, truth))),
            (Node::Bracket(operand) | Node::Written(operand, _), _) => self.shows(*operand, wanted),
            (Node::And(parts) | Node::Or(parts), _) => {
                junction(matches!(node, Node::And(_)), &mut parts.iter().map(|&part| self.shows(part, wanted)))
            }
            (&Node::Implies(left, right), _) => ferraris(implication(left, right)),
            (&Node::Iff(left, right), _) => {
                ferraris(junction(true, &mut [implication(left, right), implication(right, left)].into_iter()))
            }
            // A true `K F` may have become F, and a false one is false anywhere.
            _ if wanted => None,
            _ => in_whole(),
        }
    }
}
