//! The completion of a program without positive loops: clauses whose models are its answer sets (Fages 1994).

use smallvec::SmallVec;

use super::clauses::{Binding, Clauses};
use crate::common::error::Result;
use crate::common::graph::Lists;
use crate::common::watch::Watch;
use crate::plain::{Kind, Lit, Program, Rule, open_terms};

/// A wider disjunction is left to clingo's solver, as each of its atoms gets a rule with all the others.
const WIDEST_HEAD: usize = 32;
const WIDEST_COUNTED_HEAD: usize = 256;
/// The variables that a weight constraint may take: for each of its literals, and in addition.
const VARIABLES_PER_TERM: usize = 12;
const SPARE_VARIABLES: usize = 500;
/// The variables that all of them together may take, beyond two for each atom and rule.
const ALL_SPARE_VARIABLES: usize = 500_000;

pub(super) struct Completion {
    pub clauses: Clauses,
    /// The literal of each atom.
    pub images: Vec<Lit>,
    /// The sums, if they are not turned into clauses.
    pub sums: Option<Vec<Sum>>,
}

/// `head` is true just if the positive weights of the true literals reach the bound.
pub(super) struct Sum {
    pub head: Lit,
    pub bound: i64,
    pub terms: Vec<(i64, Lit)>,
}

type Literals = SmallVec<[Lit; 8]>;

impl Completion {
    /// `None` if the program has a positive loop, or its clauses would be much larger than it is.
    pub fn of(program: &Program, watch: &Watch) -> Result<Option<Self>> {
        Self::with(program, None, true, watch)
    }

    /// With one model for each answer set.
    pub fn keeping_sums(program: &Program, watch: &Watch) -> Result<Option<Self>> {
        Self::with(program, Some(Vec::new()), true, watch)
    }

    /// The same for any program without a head cycle. With a positive loop, it may have further models.
    pub fn despite_loops(program: &Program, watch: &Watch) -> Result<Option<Self>> {
        Self::with(program, Some(Vec::new()), false, watch)
    }

    fn with(program: &Program, sums: Option<Vec<Sum>>, must_be_tight: bool, watch: &Watch) -> Result<Option<Self>> {
        let widest = if sums.is_some() { WIDEST_COUNTED_HEAD } else { WIDEST_HEAD };
        watch.spend(program.size())?;
        let heads = program.rules_by_head();
        if program.rules().any(|rule| rule.head.len() > widest) || (must_be_tight && !program.is_tight(&heads)) {
            return Ok(None);
        }
        watch.check()?;
        let mut this = Self { clauses: Clauses::default(), images: Vec::new(), sums };
        let is_defined = this.number_atoms(program, &heads);
        for rule in program.rules().filter(|rule| rule.head.is_empty()) {
            this.clauses.add(rule.body.iter().map(|literal| !literal.through(&this.images)));
        }
        let most = 2 * (program.atoms() + program.len()) + ALL_SPARE_VARIABLES;
        for atom in (2..program.atoms()).filter(|&atom| !is_defined[atom]) {
            let before = this.clauses.variables();
            let defined = this.define(Lit::of(atom), heads.get(atom).map(|index| program.get(index)));
            watch.spend(2 + 2 * (this.clauses.variables() - before) as u64)?;
            if defined.is_none() || before > most {
                return Ok(None);
            }
        }
        Ok(Some(this))
    }

    /// Gives each atom its literal. Tells of each whether that says all about it: it is an input, or
    /// its one rule makes it a constant or another name for a literal.
    fn number_atoms(&mut self, program: &Program, heads: &Lists) -> Vec<bool> {
        let mut names = Names((0..program.atoms()).map(Lit::of).collect());
        let mut is_defined = vec![false; program.atoms()];
        for input in &program.inputs {
            is_defined[input.atom()] = true;
        }
        for (atom, is_defined) in is_defined.iter_mut().enumerate().skip(2) {
            let mut rules = heads.get(atom).map(|index| program.get(index));
            let same = match (rules.next(), rules.next()) {
                (None, _) if !*is_defined => Lit::FALSE,
                (Some(Rule { kind: Kind::Disjunctive, head: [_], body: [] }), _) => Lit::TRUE,
                (Some(Rule { kind: Kind::Disjunctive, head: [_], body: &[only] }), None) => only,
                _ => continue,
            };
            *is_defined = true;
            if !names.equate(Lit::of(atom), same) {
                self.clauses.add([]);
            }
        }
        for rule in program.rules() {
            if let ([], &[only]) = (rule.head, rule.body)
                && !names.equate(only, Lit::FALSE)
            {
                self.clauses.add([]);
            }
        }
        let mut variables = vec![Lit::FALSE; program.atoms()];
        variables[Lit::TRUE.atom()] = Lit::TRUE;
        let roots: Vec<Lit> = (0..program.atoms()).map(|atom| names.find(Lit::of(atom))).collect();
        for root in roots.iter().skip(2) {
            if variables[root.atom()] == Lit::FALSE {
                variables[root.atom()] = self.clauses.fresh();
            }
        }
        self.images = roots.iter().map(|root| root.through(&variables)).collect();
        is_defined
    }

    /// The literals that must hold for a rule to derive `atom`: its body, and no other atom of its head.
    fn shifted_body(&self, rule: Rule, atom: Lit) -> Literals {
        let others = rule.head.iter().filter(|&&other| other != atom).map(|&other| !other);
        let images = rule.body.iter().copied().chain(others).map(|literal| literal.through(&self.images));
        images.filter(|&literal| literal != Lit::TRUE).collect()
    }

    fn define<'a>(&mut self, atom: Lit, rules: impl ExactSizeIterator<Item = Rule<'a>>) -> Option<()> {
        let image = atom.through(&self.images);
        let is_only_rule = rules.len() == 1;
        let mut supports = Literals::new();
        for rule in rules {
            if let Kind::Weighted { bound, weights } = rule.kind {
                let body = if is_only_rule || image == Lit::FALSE { image } else { self.clauses.fresh() };
                self.weighted(body, bound, weights, rule.body)?;
                if body != image {
                    self.clauses.add([!body, image]);
                }
                supports.push(body);
                continue;
            }
            let body = self.shifted_body(rule, atom);
            let is_choice = matches!(rule.kind, Kind::Choice);
            if !is_choice && (is_only_rule || image == Lit::FALSE) {
                self.clauses.add(body.iter().map(|&literal| !literal).chain([image]));
            }
            if is_only_rule {
                for &literal in &body {
                    self.clauses.add([!image, literal]);
                }
                return Some(());
            }
            if image != Lit::FALSE && !body.contains(&Lit::FALSE) {
                let applies = self.clauses.all(&body);
                if !is_choice {
                    self.clauses.add([!applies, image]);
                }
                supports.push(applies);
            }
        }
        if supports[..] != [image] {
            self.clauses.add(supports.into_iter().chain([!image]));
        }
        Some(())
    }

    fn weighted(&mut self, head: Lit, bound: i64, weights: &[i64], body: &[Lit]) -> Option<()> {
        let images = body.iter().map(|literal| literal.through(&self.images));
        let (bound, terms) = open_terms(bound, weights.iter().copied().zip(images));
        if let Some(sums) = &mut self.sums {
            sums.push(Sum { head, bound, terms });
            return Some(());
        }
        let binding = if head == Lit::FALSE { Binding::Implied } else { Binding::Equivalent };
        self.clauses.at_least(head, bound, &terms, binding, VARIABLES_PER_TERM * terms.len() + SPARE_VARIABLES)
    }
}

/// Classes of equivalent literals. Each atom points to an equivalent literal of a lower atom, or to itself.
struct Names(Vec<Lit>);

impl Names {
    fn find(&mut self, mut literal: Lit) -> Lit {
        while self.0[literal.atom()].atom() != literal.atom() {
            self.0[literal.atom()] = self.0[literal.atom()].through(&self.0);
            literal = literal.through(&self.0);
        }
        literal
    }

    /// False if the two are each other's complement already.
    fn equate(&mut self, left: Lit, right: Lit) -> bool {
        let left = self.find(left);
        let right = self.find(right);
        let (low, high) = if left.atom() < right.atom() { (left, right) } else { (right, left) };
        if low.atom() != high.atom() {
            self.0[high.atom()] = low.signed(high.is_positive());
        }
        left != !right
    }
}
