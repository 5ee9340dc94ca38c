//! Default stable models and justified views, for `esd`.

use std::collections::BTreeSet;

use super::Formula::{self, *};
use super::Rule;
use super::solver::{Ground, Guess, Interpretation, View, subsets};

/// The rules with each `¬l` of a head as `¬¬l` in the body, where a choice is `l ∨ ¬l`.
fn shifted(rules: &[Rule]) -> Vec<Rule> {
    let shift = |rule: &Rule| {
        let (head, negated) = match &rule.head {
            atom if rule.choice => (atom.clone(), atom.clone().under("!")),
            Formula::Infix("|", left, right) if right.operand_of("!").is_some() => (*left.clone(), *right.clone()),
            _ => return rule.clone(),
        };
        Rule { head, choice: false, body: [&rule.body[..], &[negated.under("!")]].concat() }
    };
    rules.iter().map(shift).collect()
}

impl Ground {
    fn default_reduct(&self, rules: &[Rule], y: Interpretation) -> Vec<Rule> {
        let literal = |formula: &Formula| match (
            formula.operand_of("C"),
            formula.operand_of("!").and_then(|inner| inner.operand_of("C")),
        ) {
            (Some(e), _) if self.satisfies(y, e) => Truth(true),
            (Some(e), _) => e.clone(),
            (_, Some(e)) if self.satisfies(y, e) => Truth(false),
            (_, Some(e)) => e.operand_of("!").map_or(e.clone().under("!"), Formula::clone),
            _ => formula.clone(),
        };
        rules.iter().map(|rule| rule.map(literal)).collect()
    }

    /// What a guess leaves of an instance; under `esd`, for what is permitted too.
    pub fn reduct_at(&self, rule: &Rule, guess: &Guess, y: Interpretation) -> Rule {
        let reduct = self.reduct(std::slice::from_ref(rule), guess);
        (if self.semantics == "esd" { self.default_reduct(&shifted(&reduct), y) } else { reduct }).remove(0)
    }

    pub(super) fn default_stable_models(&self, rules: &[Rule]) -> Vec<(Interpretation, Interpretation)> {
        let rules = &shifted(rules);
        let defaults: BTreeSet<&Formula> = rules
            .iter()
            .flat_map(Rule::formulas)
            .flat_map(Formula::all)
            .filter_map(|part| part.operand_of("C"))
            .collect();
        let permitted = |y: Interpretation| defaults.iter().filter(|e| self.satisfies(y, e)).collect::<BTreeSet<_>>();
        let is_own_model = |y: &Interpretation| {
            self.is_consistent(*y) && self.default_reduct(rules, *y).iter().all(|rule| self.is_model(*y, rule))
        };
        let models: Vec<Interpretation> = subsets(self.everything()).filter(is_own_model).collect();
        let mut pairs = Vec::new();
        for &y in &models {
            let reduct = self.default_reduct(rules, y);
            for x in subsets(y).filter(|&x| self.is_answer_set(x, &reduct, "stable")) {
                let holds = |formula: &Formula| self.truth(formula, x, &|modal| self.satisfies(y, modal.parts()[0]));
                let permits_more = |&other: &Interpretation| {
                    other & x == x && permitted(other) != permitted(y) && permitted(other).is_superset(&permitted(y))
                };
                if rules.iter().all(|rule| !rule.body.iter().all(holds) || holds(&rule.head))
                    && !models.iter().any(permits_more)
                {
                    pairs.push((x, y));
                }
            }
        }
        pairs
    }

    /// Whether the true `M l` of `circle`, each given as its `K !l`, rest on themselves.
    pub fn is_circle(&self, view: &View, circle: &[&Formula]) -> bool {
        // `M l` becomes false, so `K !l` under its negation becomes true.
        let drop = |formula: &Formula| {
            let negations = std::iter::successors(Some(formula), |part| part.operand_of("!"));
            let (count, core) = negations.enumerate().last().expect("the formula itself comes first");
            if count > 0 && circle.contains(&core) { Truth(count % 2 == 0) } else { formula.clone() }
        };
        let rules =
            self.reduct(&shifted(&self.rules).iter().map(|rule| rule.map(drop)).collect::<Vec<_>>(), &view.guess);
        view.pairs.iter().all(|&(x, y)| {
            let reduct = self.default_reduct(&rules, y);
            subsets(x).any(|z| {
                let holds = |part: &Formula| self.satisfies(if matches!(part, Atom(_)) { z } else { x }, part);
                circle.iter().all(|known| self.satisfies(z, known.parts()[0]))
                    && reduct.iter().all(|rule| !rule.body.iter().all(holds) || self.satisfies(z, &rule.head))
            })
        })
    }

    pub(super) fn is_justified(&self, view: &View) -> bool {
        let is_possibility =
            |known: &&Formula| matches!(known.operand_of("K").and_then(|inner| inner.operand_of("!")), Some(Atom(_)));
        let possible: Vec<&Formula> = view.guess.iter().filter(is_possibility).collect();
        !(1..1 << possible.len()).any(|mask: u32| {
            let circle: Vec<&Formula> =
                (0..possible.len()).filter(|index| mask >> index & 1 == 1).map(|index| possible[index]).collect();
            self.is_circle(view, &circle)
        })
    }
}
