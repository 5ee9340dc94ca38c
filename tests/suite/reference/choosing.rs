//! Requirements and costs.

use std::collections::BTreeSet;
use std::fmt;

use super::formula::Formula::{self, Prefix};
use super::formula::Rule;

#[derive(Clone, Debug)]
pub enum Choosing {
    Require(Formula),
    Weak(Weak),
}

/// A weak constraint at level 0 or 1, whose tuple has one term: a constant, or `X`.
#[derive(Clone, Debug)]
pub struct Weak {
    pub body: Vec<Formula>,
    pub weight: i64,
    pub level: usize,
    pub term: char,
}

impl fmt::Display for Choosing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Require(formula) => write!(f, "#require {formula}."),
            Self::Weak(Weak { body, weight, level, term }) => {
                let body: Vec<String> = body.iter().map(ToString::to_string).collect();
                write!(f, ":~ {}. [{weight}@{level},{term}]", body.join(", "))
            }
        }
    }
}

impl Choosing {
    pub fn instances(&self, constants: &[char]) -> Vec<Self> {
        let closed =
            |body: Vec<Formula>| Rule { head: Formula::Truth(false), choice: false, body }.instances(constants);
        match self {
            Self::Require(formula) => {
                closed(vec![formula.clone()]).into_iter().map(|mut rule| Self::Require(rule.body.remove(0))).collect()
            }
            Self::Weak(weak) if weak.term == 'X' => {
                let with = |&term: &char| Weak {
                    body: weak.body.iter().map(|part| part.substitute('X', term)).collect(),
                    term,
                    ..*weak
                };
                constants.iter().flat_map(|constant| Self::Weak(with(constant)).instances(constants)).collect()
            }
            Self::Weak(weak) => closed(weak.body.clone())
                .into_iter()
                .map(|rule| Self::Weak(Weak { body: rule.body, ..*weak }))
                .collect(),
        }
    }
}

/// The sums at level 1 and 0 of the modal weak constraints, or of the others, whose bodies hold.
pub(super) fn cost(statements: &[Choosing], modal: bool, holds: impl Fn(&Formula) -> bool) -> [i64; 2] {
    let mut tuples = BTreeSet::new();
    for statement in statements {
        if let Choosing::Weak(Weak { body, weight, level, term }) = statement
            && body.iter().flat_map(Formula::all).any(|part| matches!(part, Prefix("K" | "C" | "A", _))) == modal
            && body.iter().all(&holds)
        {
            tuples.insert((*level, *weight, *term));
        }
    }
    [1, 0].map(|level| tuples.iter().filter(|tuple| tuple.0 == level).map(|tuple| tuple.1).sum())
}
