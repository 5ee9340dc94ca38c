//! Unfounded sets, pair by pair.

use super::formula::Formula::{self, Atom};
use super::formula::Rule;
use super::solver::{Ground, Interpretation, View, subsets};

impl Ground {
    fn atoms_among<'a>(&self, formulas: impl IntoIterator<Item = &'a Formula>) -> Interpretation {
        formulas.into_iter().fold(0, |set, formula| if let Atom(name) = formula { set | self.bit(name) } else { set })
    }

    fn supports(&self, rule: &Rule, (x, i): (Interpretation, Interpretation), y: Interpretation, view: &View) -> bool {
        let head = self.atoms_among(rule.head.all());
        head & x != 0
            && rule.body.iter().all(|part| self.truth_at(part, (i, i), view))
            && self.atoms_among(&rule.body) & x == 0
            && (rule.choice || head & !x & i == 0)
            && self.atoms_among(rule.body.iter().filter_map(|part| part.operand_of("K"))) & y == 0
    }

    /// A union of unfounded sets is one, so the greatest is what is left when supported pairs are dropped.
    pub(super) fn is_founded(&self, view: &View) -> bool {
        let mut pairs: Vec<_> =
            view.sets().into_iter().flat_map(|i| subsets(i).filter(|&x| x != 0).map(move |x| (x, i))).collect();
        loop {
            let y = pairs.iter().fold(0, |y, pair| y | pair.0);
            let before = pairs.len();
            pairs.retain(|&pair| !self.rules.iter().any(|rule| self.supports(rule, pair, y, view)));
            if pairs.len() == before {
                return pairs.is_empty();
            }
        }
    }
}
