//! Guesses, reducts, candidates and world views.

use std::collections::BTreeSet;

use super::Formula::{self, *};
use super::choosing::{Choosing, cost};
use super::{Program, Rule};

/// A set of atoms, one to a bit.
pub type Interpretation = u32;

/// The `K F` whose `not F` is guessed, and the `A e` that are guessed true.
pub type Guess = BTreeSet<Formula>;

pub fn subsets(set: Interpretation) -> impl Iterator<Item = Interpretation> {
    std::iter::successors(Some(set), move |&subset| subset.checked_sub(1).map(|lower| lower & set))
}

#[derive(Clone)]
pub struct Ground {
    pub semantics: &'static str,
    pub base: &'static str,
    pub constants: Vec<char>,
    pub atoms: Vec<String>,
    pub rules: Vec<Rule>,
    /// The outermost `K F` and `A e`.
    pub members: Vec<Formula>,
    pub choosing: Vec<Choosing>,
}

/// A guess with the answer sets of its reduct. Each is a pair ⟨X,Y⟩; Y is X except under `esd`.
#[derive(Clone, Debug)]
pub struct View {
    pub guess: Guess,
    pub pairs: Vec<(Interpretation, Interpretation)>,
}

pub type Verdict = &'static str;

impl View {
    pub fn sets(&self) -> BTreeSet<Interpretation> {
        self.pairs.iter().map(|pair| pair.0).collect()
    }
}

impl Ground {
    pub fn new(program: &Program, semantics: &'static str, base: &'static str) -> Self {
        fn outermost(formula: &Formula) -> Vec<Formula> {
            if matches!(formula, Prefix("K" | "A", _)) {
                vec![formula.clone()]
            } else {
                formula.parts().into_iter().flat_map(outermost).collect()
            }
        }
        let constants = program.constants();
        let mut rules: Vec<Rule> = program.0.iter().flat_map(|rule| rule.instances(&constants)).collect();
        if base == "minimal" {
            // As in clingo, an aggregate does not bring an atom into the program.
            let outside: Vec<Formula> =
                rules.iter().flat_map(Rule::formulas).map(|each| each.counting_only(&|_| false)).collect();
            let occurs = |atom: &Formula| outside.iter().any(|each| each.all().contains(&atom));
            rules = rules.iter().map(|rule| rule.map(|each| each.counting_only(&occurs))).collect();
        }
        let formulas = || rules.iter().flat_map(Rule::formulas);
        let atoms: BTreeSet<String> =
            formulas().flat_map(Formula::all).filter(|part| matches!(part, Atom(_))).map(ToString::to_string).collect();
        let members: BTreeSet<Formula> = formulas().flat_map(outermost).collect();
        Self {
            semantics,
            base,
            constants,
            atoms: atoms.into_iter().collect(),
            members: members.into_iter().collect(),
            rules,
            choosing: Vec::new(),
        }
    }

    pub fn with(self, statements: &[Choosing]) -> Self {
        Self { choosing: statements.iter().flat_map(|each| each.instances(&self.constants)).collect(), ..self }
    }

    pub fn cost_of_set(&self, set: Interpretation) -> [i64; 2] {
        cost(&self.choosing, false, |part| self.satisfies(set, part))
    }

    pub fn cost(&self, view: &View) -> [i64; 2] {
        let own = self.cost_of_set(view.pairs[0].0);
        let modal = cost(&self.choosing, true, |part| self.holds(part, view));
        [own[0] + modal[0], own[1] + modal[1]]
    }

    pub fn everything(&self) -> Interpretation {
        (1 << self.atoms.len()) - 1
    }

    pub fn bit(&self, atom: &str) -> Interpretation {
        self.atoms.iter().position(|other| other == atom).map_or(0, |index| 1 << index)
    }

    pub fn names(&self, set: Interpretation) -> Vec<String> {
        self.atoms.iter().filter(|atom| set & self.bit(atom) != 0).cloned().collect()
    }

    pub(super) fn is_consistent(&self, set: Interpretation) -> bool {
        self.atoms.iter().all(|atom| {
            set & self.bit(atom) == 0 || atom.strip_prefix('-').is_none_or(|positive| set & self.bit(positive) == 0)
        })
    }

    /// The classical truth of a primitive formula; `modal` gives that of `K`, `C` and `A`.
    pub fn truth(&self, formula: &Formula, set: Interpretation, modal: &dyn Fn(&Formula) -> bool) -> bool {
        let truth = |part| self.truth(part, set, modal);
        match formula {
            Truth(value) => *value,
            Atom(name) => set & self.bit(name) != 0,
            Prefix("!", operand) => !truth(operand),
            Infix("&", left, right) => truth(left) && truth(right),
            Infix("|", left, right) => truth(left) || truth(right),
            Infix("->", left, right) => !truth(left) || truth(right),
            Sum(terms, comparator, bound) => {
                let sum: i64 = terms.iter().filter(|(_, atom)| truth(atom)).map(|(weight, _)| weight).sum();
                match *comparator {
                    ">=" => sum >= *bound,
                    "<=" => sum <= *bound,
                    _ => sum != *bound,
                }
            }
            _ => modal(formula),
        }
    }

    /// The truth of a primitive formula at one answer set of a view.
    pub fn truth_at(&self, formula: &Formula, (x, y): (Interpretation, Interpretation), view: &View) -> bool {
        self.truth(formula, x, &|modal| match modal {
            Prefix("K", operand) => self.holds(operand, view),
            Prefix("C", operand) => self.satisfies(y, operand),
            _ => view.pairs.iter().any(|pair| self.satisfies(pair.1, modal.parts()[0])),
        })
    }

    pub fn holds(&self, formula: &Formula, view: &View) -> bool {
        view.pairs.iter().all(|&pair| self.truth_at(formula, pair, view))
    }

    /// How many answer sets of a view satisfy a formula, and how many it has.
    pub fn share(&self, formula: &Formula, view: &View) -> (usize, usize) {
        let holding = view.pairs.iter().filter(|&&pair| self.truth_at(formula, pair, view));
        (holding.map(|pair| pair.0).collect::<BTreeSet<_>>().len(), self.listed(view).len())
    }

    fn reduce(&self, formula: &Formula, guess: &Guess, negated: bool) -> Formula {
        match formula {
            Prefix("K", _) if guess.contains(formula) => Truth(false),
            Prefix("K", _)
                if matches!(self.semantics, "g94" | "founded")
                    || (negated && matches!(self.semantics, "g11" | "esd")) =>
            {
                Truth(true)
            }
            Prefix("K", operand) => *operand.clone(),
            Prefix("A", _) if guess.contains(formula) => Truth(true),
            Prefix("A", operand) => operand.clone().under("C"),
            Prefix("!", operand) => self.reduce(operand, guess, true).under("!"),
            _ => formula.map(|part| self.reduce(part, guess, negated)),
        }
    }

    pub(super) fn reduct(&self, rules: &[Rule], guess: &Guess) -> Vec<Rule> {
        rules.iter().map(|rule| rule.map(|formula| self.reduce(formula, guess, false))).collect()
    }

    pub fn view(&self, guess: Guess) -> View {
        let reduct = self.reduct(&self.rules, &guess);
        let mut pairs: Vec<_> = match self.semantics {
            "esd" => self.default_stable_models(&reduct),
            _ => subsets(self.everything())
                .filter(|&set| self.is_answer_set(set, &reduct, self.base))
                .map(|set| (set, set))
                .collect(),
        };
        let least = pairs.iter().map(|pair| self.cost_of_set(pair.0)).min();
        pairs.retain(|pair| Some(self.cost_of_set(pair.0)) == least);
        View { guess, pairs }
    }

    /// Whether a member belongs in the guess, given the answer sets.
    pub fn should_guess(&self, member: &Formula, view: &View) -> bool {
        self.holds(member, view) == member.operand_of("A").is_some()
    }

    /// Every guess, with what becomes of it.
    pub fn verdicts(&self) -> Vec<(View, Verdict)> {
        let guess = |mask: u32| {
            (0..self.members.len())
                .filter(|index| mask >> index & 1 == 1)
                .map(|index| self.members[index].clone())
                .collect()
        };
        let views: Vec<View> = (0..1 << self.members.len()).map(|mask| self.view(guess(mask))).collect();
        let agrees = |view: &View| {
            self.members.iter().all(|member| view.guess.contains(member) == self.should_guess(member, view))
        };
        let candidates: Vec<&View> = views.iter().filter(|view| !view.pairs.is_empty() && agrees(view)).collect();
        let is_beaten = |view: &View| {
            candidates.iter().any(|other| other.guess != view.guess && other.guess.is_superset(&view.guess))
        };
        let verdict = |view: &View| match self.semantics {
            _ if view.pairs.is_empty() => "no-answer-set",
            _ if !agrees(view) => "disagrees",
            "se16" if is_beaten(view) => "not-maximal",
            "esd" if !self.is_justified(view) => "unjustified",
            "founded" if !self.is_founded(view) => "unfounded",
            _ if self
                .choosing
                .iter()
                .any(|each| matches!(each, Choosing::Require(formula) if !self.holds(formula, view))) =>
            {
                "fails-requirement"
            }
            _ => "world-view",
        };
        let mut verdicts: Vec<_> = views.iter().map(|view| (view.clone(), verdict(view))).collect();
        let least = verdicts.iter().filter(|pair| pair.1 == "world-view").map(|pair| self.cost(&pair.0)).min();
        for (view, verdict) in &mut verdicts {
            if *verdict == "world-view" && Some(self.cost(view)) != least {
                *verdict = "costs-more";
            }
        }
        verdicts
    }

    pub fn world_views(&self) -> Vec<View> {
        self.verdicts().into_iter().filter(|(_, verdict)| *verdict == "world-view").map(|(view, _)| view).collect()
    }

    /// The answer sets of a view as sorted text.
    pub fn listed(&self, view: &View) -> Vec<Vec<String>> {
        let sets: BTreeSet<Vec<String>> = view.sets().into_iter().map(|set| self.names(set)).collect();
        sets.into_iter().collect()
    }
}
