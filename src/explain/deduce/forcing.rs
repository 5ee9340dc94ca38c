//! What one formula asks of its atoms, and which literals make it true.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::ground::{Formulas, Node, Outer, Ref, range_truth};
use crate::syntax::Comparator;

/// What it takes for a formula to hold, with negation moved inwards by one level.
pub(crate) enum Parts<'a> {
    /// A literal, or a modal formula.
    Leaf,
    All(Vec<Ref>),
    Any(Vec<Ref>),
    Same(Ref, Ref),
    Sum(Sum<'a>),
}

/// A weighted sum whose comparison must have the truth `wanted`.
pub(crate) struct Sum<'a> {
    comparator: Comparator,
    bound: i64,
    terms: &'a [(i64, Ref)],
    wanted: bool,
}

/// The weight of a term, its truth, and the grounds of that.
type Decided = (i64, bool, Grounds);

/// The least and the greatest value that a sum can still take.
#[derive(Clone, Copy)]
struct Range(i64, i64);

impl Range {
    fn deciding(self, weight: i64, truth: bool) -> Self {
        let share = if truth { weight } else { 0 };
        Self(self.0 + share - weight.min(0), self.1 + share - weight.max(0))
    }

    fn releasing(self, weight: i64, truth: bool) -> Self {
        let share = if truth { weight } else { 0 };
        Self(self.0 - share + weight.min(0), self.1 - share + weight.max(0))
    }
}

impl Sum<'_> {
    fn truth(&self, Range(least, most): Range) -> Option<bool> {
        range_truth(self.comparator, self.bound, least, most)
    }

    fn range(&self, decided: impl Iterator<Item = (i64, bool)>) -> Range {
        let ends = |end: fn(i64, i64) -> i64| self.terms.iter().map(|&(weight, _)| end(weight, 0)).sum();
        decided.fold(Range(ends(i64::min), ends(i64::max)), |range, (weight, truth)| range.deciding(weight, truth))
    }

    /// The grounds of the terms without which a `range` would leave the comparison open. Dear ones are let go first.
    fn needed(&self, mut range: Range, mut decided: Vec<Decided>) -> Grounds {
        let verdict = self.truth(range);
        decided.sort_by_key(|(.., grounds)| std::cmp::Reverse(grounds.cost));
        let mut needed = Grounds::default();
        for (weight, truth, grounds) in decided {
            let wider = range.releasing(weight, truth);
            if self.truth(wider) == verdict {
                range = wider;
            } else {
                needed = needed.and(grounds);
            }
        }
        needed
    }

    /// The grounds on which it has the truth that is wanted, given a way to show that a term has a truth.
    pub(super) fn shown_by(&self, shows: impl Fn(Ref, bool) -> Option<Grounds>) -> Option<Grounds> {
        let decide = |&(weight, term): &(i64, Ref)| {
            [true, false].into_iter().find_map(|truth| Some((weight, truth, shows(term, truth)?)))
        };
        let decided: Vec<Decided> = self.terms.iter().filter_map(decide).collect();
        let range = self.range(decided.iter().map(|&(weight, truth, _)| (weight, truth)));
        (self.truth(range) == Some(self.wanted)).then(|| self.needed(range, decided))
    }
}

pub(crate) fn parts(formulas: &Formulas, formula: Ref) -> Parts<'_> {
    let (inner, wanted) = match formulas.outer(formula) {
        Outer::Not(operand) => (operand, false),
        Outer::Atom(_) | Outer::Node(_) => (formula, true),
    };
    let Outer::Node(node) = formulas.outer(inner) else { return Parts::Leaf };
    let junction = |is_conjunction: bool, parts: &[Ref]| {
        let parts = parts.iter().map(|&part| signed(part, wanted)).collect();
        if is_conjunction == wanted { Parts::All(parts) } else { Parts::Any(parts) }
    };
    match node {
        Node::True => junction(true, &[]),
        Node::Bracket(operand) | Node::Written(operand, _) | Node::Held(operand) => {
            Parts::All(vec![signed(*operand, wanted)])
        }
        Node::And(parts) => junction(true, parts),
        Node::Or(parts) => junction(false, parts),
        Node::Implies(left, right) => junction(false, &[left.complement(), *right]),
        Node::Iff(left, right) => Parts::Same(*left, signed(*right, wanted)),
        Node::Sum { comparator, bound, terms } => {
            Parts::Sum(Sum { comparator: *comparator, bound: *bound, terms, wanted })
        }
        Node::Known(_) | Node::Permitted(_) | Node::PermittedSomewhere(_) | Node::Decided(_) | Node::Guessed(_) => {
            Parts::Leaf
        }
    }
}

/// The formulas whose conjunction a formula is.
pub(crate) fn conjuncts(formulas: &Formulas, formula: Ref) -> Vec<Ref> {
    match parts(formulas, formula) {
        Parts::All(parts) => parts.into_iter().flat_map(|part| conjuncts(formulas, part)).collect(),
        Parts::Any(parts) if parts.len() == 1 => conjuncts(formulas, parts[0]),
        Parts::Leaf | Parts::Any(_) | Parts::Same(..) | Parts::Sum(_) => vec![formula],
    }
}

pub(super) fn signed(formula: Ref, truth: bool) -> Ref {
    if truth { formula } else { formula.complement() }
}

/// Leaves that are true, and what it costs to argue them.
#[derive(Clone, Default)]
pub(crate) struct Grounds {
    pub leaves: Vec<Ref>,
    pub cost: u64,
}

impl Grounds {
    pub fn and(mut self, other: Self) -> Self {
        self.leaves.extend(other.leaves);
        self.cost = self.cost.saturating_add(other.cost);
        self
    }

    /// Each leaf once.
    pub fn distinct(self) -> Vec<Ref> {
        self.leaves.into_iter().collect::<IndexSet<Ref, FxBuildHasher>>().into_iter().collect()
    }
}

/// Reads formulas, given what has been established of some leaves.
pub(crate) struct Reader<'a> {
    pub formulas: &'a Formulas,
    /// The truth of an atom or a modal formula, and the cost of its argument.
    pub leaf: &'a dyn Fn(Ref) -> Option<(bool, u64)>,
}

impl Reader<'_> {
    pub fn truth(&self, formula: Ref) -> Option<bool> {
        self.formulas.evaluate(formula, &mut |leaf| Some((self.leaf)(leaf)?.0))
    }

    /// The cheapest grounds of a true formula.
    pub fn grounds(&self, formula: Ref) -> Grounds {
        match parts(self.formulas, formula) {
            Parts::Leaf => {
                let is_negated = matches!(self.formulas.outer(formula), Outer::Not(_));
                let cost = (self.leaf)(signed(formula, !is_negated)).map_or(0, |(_, cost)| cost);
                Grounds { leaves: vec![formula], cost }
            }
            Parts::All(parts) => self.grounds_of_all(parts),
            Parts::Any(parts) => {
                let holding = parts.into_iter().filter(|&part| self.truth(part) == Some(true));
                holding.map(|part| self.grounds(part)).min_by_key(|grounds| grounds.cost).unwrap_or_default()
            }
            Parts::Same(left, right) => {
                let truth = self.truth(left) == Some(true);
                self.grounds_of_all([signed(left, truth), signed(right, truth)])
            }
            Parts::Sum(sum) => self.grounds_of_sum(&sum, self.range(&sum)),
        }
    }

    pub fn grounds_of_all(&self, formulas: impl IntoIterator<Item = Ref>) -> Grounds {
        formulas.into_iter().fold(Grounds::default(), |all, formula| all.and(self.grounds(formula)))
    }

    /// The grounds of a formula, if it is true.
    pub fn shown(&self, formula: Ref) -> Option<Grounds> {
        (self.truth(formula) == Some(true)).then(|| self.grounds(formula))
    }

    /// The terms of a sum that are decided.
    fn decided(&self, sum: &Sum) -> Vec<Decided> {
        let decided = |&(weight, term): &(i64, Ref)| {
            self.truth(term).map(|truth| (weight, truth, self.grounds(signed(term, truth))))
        };
        sum.terms.iter().filter_map(decided).collect()
    }

    fn range(&self, sum: &Sum) -> Range {
        sum.range(sum.terms.iter().filter_map(|&(weight, term)| Some((weight, self.truth(term)?))))
    }

    fn grounds_of_sum(&self, sum: &Sum, range: Range) -> Grounds {
        sum.needed(range, self.decided(sum))
    }

    /// Finds the literals that an open formula needs in order to hold, each with its grounds and those `given`.
    pub fn force(&self, formula: Ref, given: &Grounds, found: &mut Vec<(Ref, Grounds)>) {
        match parts(self.formulas, formula) {
            Parts::Leaf if formula.as_literal().is_some() => found.push((formula, given.clone())),
            Parts::Leaf => {}
            Parts::All(parts) => {
                for part in parts.into_iter().filter(|&part| self.truth(part).is_none()) {
                    self.force(part, given, found);
                }
            }
            Parts::Any(parts) => self.force_one_of(&parts, given, found),
            Parts::Same(left, right) => {
                for (one, other) in [(left, right), (right, left)] {
                    if let Some(truth) = self.truth(one) {
                        self.force(signed(other, truth), &given.clone().and(self.grounds(signed(one, truth))), found);
                    }
                }
            }
            Parts::Sum(sum) => self.force_sum(&sum, given, found),
        }
    }

    /// The same for a disjunction of which no part is true yet.
    pub fn force_one_of(&self, parts: &[Ref], given: &Grounds, found: &mut Vec<(Ref, Grounds)>) {
        let mut open = parts.iter().filter(|&&part| self.truth(part).is_none());
        let Some(&last) = open.next() else { return };
        if open.all(|&other| other == last) {
            let others = parts.iter().filter(|&&part| part != last).map(|part| part.complement());
            self.force(last, &given.clone().and(self.grounds_of_all(others)), found);
        }
    }

    fn force_sum(&self, sum: &Sum, given: &Grounds, found: &mut Vec<(Ref, Grounds)>) {
        let range = self.range(sum);
        let mut grounds: FxHashMap<(i64, bool), Grounds> = FxHashMap::default();
        for &(weight, term) in sum.terms.iter().filter(|(_, term)| self.truth(*term).is_none()) {
            for truth in [true, false] {
                let narrower = range.deciding(weight, truth);
                if sum.truth(narrower) == Some(!sum.wanted) {
                    let grounds = grounds
                        .entry((weight, truth))
                        .or_insert_with(|| given.clone().and(self.grounds_of_sum(sum, narrower)));
                    self.force(signed(term, !truth), grounds, found);
                }
            }
        }
    }
}
