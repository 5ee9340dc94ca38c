//! The condition of a record, as cases that rules can test.

use std::cmp::Ordering;

use crate::syntax::{Comparator, Form, Printer, Term};

/// The rules for one record.
pub(super) const MOST_CASES: usize = 1_000;

/// What the members of a sort may be.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Kinds {
    integers: bool,
    names: bool,
    records: bool,
}

impl Kinds {
    pub const INTEGERS: Self = Self { integers: true, names: false, records: false };
    pub const RECORDS: Self = Self { integers: false, names: false, records: true };

    pub fn of(value: &Term) -> Self {
        match value {
            Term::Number(_) => Self::INTEGERS,
            Term::Function(_, arguments) if !arguments.is_empty() => Self::RECORDS,
            _ => Self { names: true, ..Self::default() },
        }
    }

    pub fn union(self, other: Self) -> Self {
        Self {
            integers: self.integers || other.integers,
            names: self.names || other.names,
            records: self.records || other.records,
        }
    }
}

/// On the arguments of a record, by their positions.
#[derive(Clone, Copy)]
pub(super) enum Test {
    Compare(usize, Comparator, usize),
    IsInteger(usize, bool),
}

impl Test {
    /// The comparison that tests it in a rule, where integers come before all names.
    pub fn form(self, argument: impl Fn(usize) -> Term) -> Form {
        let (left, comparator, right) = match self {
            Self::Compare(left, comparator, right) => (left, comparator, argument(right)),
            Self::IsInteger(at, true) => (at, Comparator::AtMost, Term::Number(i32::MAX)),
            Self::IsInteger(at, false) => (at, Comparator::Greater, Term::Number(i32::MAX)),
        };
        Form::Compare(argument(left), vec![(comparator, right)])
    }

    pub fn holds(self, values: &[Term]) -> bool {
        match self {
            Self::Compare(left, comparator, right) => comparator.accepts(order(&values[left], &values[right])),
            Self::IsInteger(at, is_integer) => matches!(values[at], Term::Number(_)) == is_integer,
        }
    }
}

/// Orders values as rules do: integers first, and then functions by their arity, name and arguments.
fn order(left: &Term, right: &Term) -> Ordering {
    match (left, right) {
        (Term::Number(left), Term::Number(right)) => left.cmp(right),
        (Term::Number(_), _) => Ordering::Less,
        (_, Term::Number(_)) => Ordering::Greater,
        (Term::Function(left, lefts), Term::Function(right, rights)) => {
            let arguments = lefts.iter().zip(rights).map(|(left, right)| order(left, right));
            arguments.fold((lefts.len(), left).cmp(&(rights.len(), right)), Ordering::then)
        }
        _ => Printer::term(left).cmp(&Printer::term(right)),
    }
}

#[derive(Clone)]
pub(super) enum Condition {
    Test(Test),
    Both(Vec<Condition>),
    Either(Vec<Condition>),
}

impl Condition {
    /// That a comparison `holds`, or else fails, between arguments of some `kinds`. In ELPS, an integer is neither
    /// less nor greater than a name.
    pub fn comparison((left, comparator, right): (usize, Comparator, usize), holds: bool, kinds: Kinds) -> Self {
        let plain = Self::Test(Test::Compare(left, if holds { comparator } else { comparator.negated() }, right));
        let (lesser, greater) = match comparator {
            Comparator::Less | Comparator::AtMost => (left, right),
            Comparator::Greater | Comparator::AtLeast => (right, left),
            Comparator::Equal | Comparator::Unequal => return plain,
        };
        // ELPS refuses to order records, so they keep the order of clingo.
        if !(kinds.integers && kinds.names) || kinds.records {
            return plain;
        }
        // The plain comparison errs only where the lesser is an integer and the greater a name.
        let is_integer = |at, is_so| Self::Test(Test::IsInteger(at, is_so));
        if holds {
            Self::Both(vec![plain, Self::Either(vec![is_integer(lesser, false), is_integer(greater, true)])])
        } else {
            Self::Either(vec![plain, Self::Both(vec![is_integer(lesser, true), is_integer(greater, false)])])
        }
    }

    /// Conjunctions of tests, of which one must hold. It stops at more than [`MOST_CASES`].
    pub fn cases(&self) -> Vec<Vec<Test>> {
        match self {
            Self::Test(test) => vec![vec![*test]],
            Self::Either(parts) => parts.iter().flat_map(Self::cases).take(MOST_CASES + 1).collect(),
            Self::Both(parts) => parts.iter().map(Self::cases).fold(vec![Vec::new()], |cases, more| {
                cases
                    .iter()
                    .flat_map(|case| more.iter().map(move |other| [&case[..], other].concat()))
                    .take(MOST_CASES + 1)
                    .collect()
            }),
        }
    }
}
