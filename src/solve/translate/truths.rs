//! Defines a literal for the classical truth of a formula in an answer set.

use rustc_hash::FxHashMap;

use crate::ground::{Formulas, Node, Outer, Ref};
use crate::plain::{Lit, Program};
use crate::syntax::Comparator;

/// The literals defined so far, for one reading of the leaves.
#[derive(Default)]
pub(crate) struct Truths(FxHashMap<Ref, Lit>);

/// Rewrites `Σ terms ⋈ bound` as a disjunction of thresholds with positive weights.
pub(super) fn thresholds<T: Copy>(
    comparator: Comparator,
    bound: i64,
    terms: &[(i64, T)],
    mut negate: impl FnMut(T) -> T,
) -> Vec<(i64, Vec<(i64, T)>)> {
    let sides = match comparator {
        Comparator::AtLeast => vec![(1, bound)],
        Comparator::AtMost => vec![(-1, -bound)],
        Comparator::Equal | Comparator::Unequal | Comparator::Less | Comparator::Greater => {
            vec![(1, bound + 1), (-1, 1 - bound)]
        }
    };
    let threshold = |(sign, bound): (i64, i64)| {
        let shortfall: i64 = terms.iter().map(|term| (sign * term.0).min(0)).sum();
        let positive =
            terms.iter().map(|&(weight, term)| (weight.abs(), if sign * weight < 0 { negate(term) } else { term }));
        (bound - shortfall, positive.collect())
    };
    sides.into_iter().map(threshold).collect()
}

impl Truths {
    pub fn has(&self, formula: Ref) -> bool {
        self.0.contains_key(&formula)
    }

    /// Gives a formula its literal from outside.
    pub fn define(&mut self, formula: Ref, literal: Lit) {
        self.0.insert(formula, literal);
    }

    /// A literal that is true exactly when the formula is. `leaf` gives those of atoms, of modal
    /// formulas and of the guess.
    pub fn truth(
        &mut self,
        formulas: &Formulas,
        formula: Ref,
        program: &mut Program,
        leaf: &impl Fn(Ref) -> Lit,
    ) -> Lit {
        let node = match formulas.outer(formula) {
            Outer::Atom(_) => return leaf(formula),
            Outer::Not(operand) => return !self.truth(formulas, operand, program, leaf),
            Outer::Node(node) => node,
        };
        if let Some(&literal) = self.0.get(&formula) {
            return literal;
        }
        let mut parts = Vec::new();
        if !node.is_modal() {
            node.for_each_child(|child| parts.push(self.truth(formulas, child, program, leaf)));
        }
        let literal = match node {
            Node::True => Lit::TRUE,
            Node::Bracket(_) | Node::Written(..) | Node::Held(_) | Node::And(_) => program.all(parts),
            Node::Or(_) => program.any(parts),
            Node::Implies(..) => program.any([!parts[0], parts[1]]),
            Node::Iff(..) => {
                let cases = [program.all([parts[0], parts[1]]), program.all([!parts[0], !parts[1]])];
                program.any(cases)
            }
            Node::Sum { comparator, bound, terms } => {
                let terms: Vec<_> = terms.iter().map(|term| term.0).zip(parts).collect();
                let cases = match comparator {
                    // An upper bound is the negation of a lower one, which a choice often shares.
                    Comparator::AtMost => thresholds(Comparator::AtLeast, bound + 1, &terms, |term| !term),
                    _ => thresholds(*comparator, *bound, &terms, |term| !term),
                };
                let cases: Vec<_> = cases.into_iter().map(|(bound, terms)| program.at_least(bound, terms)).collect();
                program.any(cases).signed(*comparator != Comparator::AtMost)
            }
            Node::Known(_) | Node::Permitted(_) | Node::PermittedSomewhere(_) | Node::Decided(_) | Node::Guessed(_) => {
                leaf(formula)
            }
        };
        self.0.insert(formula, literal);
        literal
    }
}
