//! The assignment, in the order in which it was made.
//!
//! A literal has the highest level of its premises, which may be below that of the last decision. So a
//! conflict need not undo the decisions that it has nothing to do with (Nadel and Ryvchin 2018).

use std::ops::Not;

use crate::plain::Lit;

/// A literal as an index: twice its variable, plus one if it is negative.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Code(pub u32);

impl Code {
    pub fn of(literal: Lit) -> Self {
        Self::new(literal.atom(), literal.is_positive())
    }

    pub fn new(variable: usize, positive: bool) -> Self {
        Self(2 * variable as u32 + u32::from(!positive))
    }

    pub fn literal(self) -> Lit {
        Lit::of(self.variable()).signed(self.is_positive())
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn variable(self) -> usize {
        self.index() / 2
    }

    pub fn is_positive(self) -> bool {
        self.0.is_multiple_of(2)
    }
}

impl Not for Code {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// Why a literal is true.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Cause {
    Decision,
    /// A clause of two literals, whose other one is this.
    Binary(Code),
    /// The clause that starts here in the database.
    Clause(u32),
}

#[derive(Clone, Copy)]
pub(super) struct Assigned {
    pub level: u32,
    pub cause: Cause,
}

#[derive(Clone, Default)]
pub(super) struct Trail {
    /// By code.
    is_true: Vec<bool>,
    /// By variable; meaningful while it has a value.
    pub assigned: Vec<Assigned>,
    pub literals: Vec<Code>,
    /// Where each decision level starts in `literals`.
    pub starts: Vec<usize>,
    /// How many of `literals` have been propagated.
    pub propagated: usize,
}

impl Trail {
    pub fn grow(&mut self, variables: usize) {
        self.is_true.resize(2 * variables, false);
        self.assigned.resize(variables, Assigned { level: 0, cause: Cause::Decision });
    }

    #[inline]
    pub fn is_true(&self, literal: Code) -> bool {
        self.is_true[literal.index()]
    }

    #[inline]
    pub fn is_false(&self, literal: Code) -> bool {
        self.is_true(!literal)
    }

    #[inline]
    pub fn is_open(&self, variable: usize) -> bool {
        self.is_true[2 * variable..2 * variable + 2] == [false, false]
    }

    pub fn level(&self) -> usize {
        self.starts.len()
    }

    #[inline]
    pub fn level_of(&self, literal: Code) -> usize {
        self.assigned[literal.variable()].level as usize
    }

    pub fn highest_level(&self, literals: &[Code]) -> usize {
        literals.iter().map(|&literal| self.level_of(literal)).max().unwrap_or(0)
    }

    #[inline]
    pub fn assign(&mut self, literal: Code, level: usize, cause: Cause) {
        debug_assert!(self.is_open(literal.variable()), "a variable has one value");
        debug_assert!(level <= self.level());
        self.is_true[literal.index()] = true;
        self.assigned[literal.variable()] = Assigned { level: level as u32, cause };
        self.literals.push(literal);
    }

    pub fn open_level(&mut self) {
        debug_assert_eq!(self.propagated, self.literals.len(), "a decision waits for propagation");
        self.starts.push(self.literals.len());
    }

    /// Takes back all levels above `level`, and hands each of their literals to `undone`.
    #[inline]
    pub fn backtrack(&mut self, level: usize, mut undone: impl FnMut(Code)) {
        let Some(&start) = self.starts.get(level) else { return };
        let mut kept = start;
        for position in start..self.literals.len() {
            let literal = self.literals[position];
            if self.level_of(literal) <= level {
                self.literals[kept] = literal;
                kept += 1;
            } else {
                self.is_true[literal.index()] = false;
                undone(literal);
            }
        }
        self.literals.truncate(kept);
        self.starts.truncate(level);
        self.propagated = self.propagated.min(start);
    }
}
