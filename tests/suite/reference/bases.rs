//! Which interpretations are answer sets of a program without modal operators.

use super::Formula::{self, *};
use super::Rule;
use super::solver::{Ground, Interpretation, subsets};

impl Ground {
    pub fn satisfies(&self, set: Interpretation, formula: &Formula) -> bool {
        self.truth(formula, set, &|modal| panic!("{modal} is left in a reduct"))
    }

    fn applies(&self, set: Interpretation, rule: &Rule) -> bool {
        rule.body.iter().all(|part| self.satisfies(set, part))
    }

    pub fn is_model(&self, set: Interpretation, rule: &Rule) -> bool {
        rule.choice || !self.applies(set, rule) || self.satisfies(set, &rule.head)
    }

    /// Whether `j` satisfies the reduct of a formula for `i`: Ferraris's, or that of a `supported` head.
    fn reduced(&self, j: Interpretation, i: Interpretation, formula: &Formula, supported: bool) -> bool {
        let reduced = |part| self.reduced(j, i, part, supported);
        self.satisfies(i, formula)
            && match formula {
                Atom(_) | Sum(..) => self.satisfies(j, formula),
                Infix("&", left, right) => reduced(left) && reduced(right),
                Infix("|", left, right) => reduced(left) || reduced(right),
                Infix(_, left, right) if supported => !self.satisfies(i, left) || reduced(right),
                Infix(_, left, right) => !reduced(left) || reduced(right),
                _ => true,
            }
    }

    /// Whether `j`, a subset of the model `i`, passes the test of a base on one rule.
    pub fn passes(&self, j: Interpretation, i: Interpretation, rule: &Rule, base: &str) -> bool {
        let unchosen = rule.choice && !self.satisfies(i, &rule.head);
        match base {
            "flp" => unchosen || !self.applies(i, rule) || !self.applies(j, rule) || self.satisfies(j, &rule.head),
            "stable" => {
                unchosen
                    || !rule.body.iter().all(|part| self.reduced(j, i, part, false))
                    || self.reduced(j, i, &rule.head, false)
            }
            "supported" => unchosen || !self.applies(i, rule) || self.reduced(j, i, &rule.head, true),
            "minimal" => self.is_model(j, rule),
            _ => false,
        }
    }

    pub(super) fn is_answer_set(&self, i: Interpretation, rules: &[Rule], base: &str) -> bool {
        let smaller = |j: Interpretation| j != i && rules.iter().all(|rule| self.passes(j, i, rule, base));
        self.is_consistent(i)
            && rules.iter().all(|rule| self.is_model(i, rule))
            && (base == "classical" || !subsets(i).any(smaller))
    }
}
