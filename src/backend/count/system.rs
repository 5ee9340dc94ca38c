//! Clauses and sums as linear constraints, under a partial assignment that can be taken back.

use crate::backend::completion::{Completion, Sum};
use crate::plain::{Lit, open_terms};

/// The positive weights of the true literals must reach a bound. No two terms have one variable.
pub(super) struct Linear {
    pub terms: Vec<(i64, Lit)>,
    heaviest: i64,
    /// The weight that it still needs, and the weight that it can still lose.
    pub lacking: i64,
    pub slack: i64,
}

pub(super) struct System {
    pub constraints: Vec<Linear>,
    /// For each variable, its constraints, each with its term there.
    pub occurrences: Vec<Vec<(usize, i64, Lit)>>,
    values: Vec<Option<bool>>,
    pub trail: Vec<Lit>,
}

impl System {
    /// With all that propagation gives; `None` if that is a contradiction.
    pub fn of(completion: &Completion) -> Option<Self> {
        let variables = completion.clauses.variables();
        let mut this = Self {
            constraints: Vec::new(),
            occurrences: vec![Vec::new(); variables],
            values: vec![None; variables],
            trail: Vec::new(),
        };
        for clause in completion.clauses.iter() {
            this.add(1, clause.iter().map(|&literal| (1, literal)));
        }
        for Sum { head, bound, terms } in completion.sums.iter().flatten() {
            let excess = terms.iter().map(|term| term.0).sum::<i64>() - bound + 1;
            let complements = terms.iter().map(|&(weight, literal)| (weight, !literal));
            this.add(*bound, terms.iter().copied().chain([(*bound, !*head)]));
            this.add(excess, complements.chain([(excess, *head)]));
        }
        let is_consistent = (0..this.constraints.len()).all(|index| this.enforce(index)) && this.propagate(0);
        is_consistent.then_some(this)
    }

    fn add(&mut self, bound: i64, terms: impl Iterator<Item = (i64, Lit)>) {
        if bound <= 0 {
            return;
        }
        let (mut lacking, mut open) = open_terms(bound, terms);
        open.sort_unstable_by_key(|term| term.1.atom());
        let mut terms = Vec::with_capacity(open.len());
        for same in open.chunk_by(|left, right| left.1.atom() == right.1.atom()) {
            let weight = |sign| same.iter().filter(|term| term.1.is_positive() == sign).map(|term| term.0).sum::<i64>();
            let [positive, negative] = [true, false].map(weight);
            lacking -= positive.min(negative);
            if positive != negative {
                terms.push(((positive - negative).abs(), Lit::of(same[0].1.atom()).signed(positive > negative)));
            }
        }
        for &(weight, literal) in &terms {
            self.occurrences[literal.atom()].push((self.constraints.len(), weight, literal));
        }
        let weights = || terms.iter().map(|term| term.0);
        let heaviest = weights().max().unwrap_or(0);
        let slack = weights().sum::<i64>() - lacking;
        self.constraints.push(Linear { terms, heaviest, lacking, slack });
    }

    pub fn is_open(&self, variable: usize) -> bool {
        self.values[variable].is_none()
    }

    pub fn value(&self, literal: Lit) -> Option<bool> {
        literal.value().or(self.values[literal.atom()].map(|value| value == literal.is_positive()))
    }

    pub fn open_terms<'a>(&'a self, constraint: &'a Linear) -> impl Iterator<Item = (i64, Lit)> + 'a {
        constraint.terms.iter().copied().filter(|term| self.is_open(term.1.atom()))
    }

    /// Takes a constraint as met from now on.
    pub fn waive(&mut self, index: usize) {
        self.constraints[index].lacking = 0;
    }

    /// Makes a literal true, and propagates. Tells whether that is consistent.
    pub fn decide(&mut self, literal: Lit) -> bool {
        let start = self.trail.len();
        self.assign(literal);
        self.propagate(start)
    }

    /// Takes back all but the first `length` assignments.
    pub fn backtrack(&mut self, length: usize) {
        while self.trail.len() > length
            && let Some(literal) = self.trail.pop()
        {
            self.values[literal.atom()] = None;
            self.account(literal, -1);
        }
    }

    fn assign(&mut self, literal: Lit) {
        self.values[literal.atom()] = Some(literal.is_positive());
        self.trail.push(literal);
        self.account(literal, 1);
    }

    fn account(&mut self, literal: Lit, times: i64) {
        for &(index, weight, term) in &self.occurrences[literal.atom()] {
            let Linear { lacking, slack, .. } = &mut self.constraints[index];
            *if term == literal { lacking } else { slack } -= times * weight;
        }
    }

    fn propagate(&mut self, mut next: usize) -> bool {
        while let Some(&literal) = self.trail.get(next) {
            next += 1;
            for position in 0..self.occurrences[literal.atom()].len() {
                let (index, _, term) = self.occurrences[literal.atom()][position];
                if term != literal && !self.enforce(index) {
                    return false;
                }
            }
        }
        true
    }

    /// Makes the terms true that a constraint cannot lose. Tells whether it can still be met.
    fn enforce(&mut self, index: usize) -> bool {
        let Linear { lacking, slack, heaviest, .. } = self.constraints[index];
        if lacking <= 0 || slack >= heaviest {
            return true;
        }
        if slack < 0 {
            return false;
        }
        for position in 0..self.constraints[index].terms.len() {
            let (weight, literal) = self.constraints[index].terms[position];
            if weight > slack && self.is_open(literal.atom()) {
                self.assign(literal);
            }
        }
        true
    }
}
