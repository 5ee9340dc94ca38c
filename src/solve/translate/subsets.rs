//! What a formula demands of a subset J of a model I, under each base.
//!
//! Every base asks that no proper subset J of I passes some test. A [`Condition`] is such a test
//! in negation normal form: thresholds over "in J", "not in J" and facts about I.

use rustc_hash::FxHashMap;

use super::theory::Theory;
use super::truths::{Truths, thresholds};
use crate::common::settings::Base;
use crate::ground::{Node, Outer, Ref};
use crate::plain::{Lit, Program};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Condition {
    /// The literal is true in I, whatever J is.
    Fixed(Lit),
    In(Lit),
    Out(Lit),
    Threshold(usize),
}

/// The weights of the conditions that hold must reach the bound.
#[derive(Clone)]
pub(super) struct Threshold {
    pub bound: i64,
    pub terms: Vec<(i64, Condition)>,
    has_in: bool,
    has_out: bool,
}

impl Threshold {
    pub fn is_any(&self) -> bool {
        self.terms.iter().all(|term| term.0 >= self.bound)
    }

    pub fn is_all(&self) -> bool {
        let total: i64 = self.terms.iter().map(|term| term.0).sum();
        self.terms.iter().all(|term| total - term.0 < self.bound)
    }

    pub fn parts(&self) -> impl Iterator<Item = Condition> + '_ {
        self.terms.iter().map(|term| term.1)
    }
}

pub(super) struct Reader<'a> {
    pub theory: &'a Theory,
    pub program: Program,
    pub atoms: Vec<Lit>,
    pub guess: Vec<Lit>,
    pub thresholds: Vec<Threshold>,
    truths: Truths,
    readings: FxHashMap<Ref, Condition>,
    negations: FxHashMap<usize, Condition>,
}

impl<'a> Reader<'a> {
    pub fn new(theory: &'a Theory) -> Self {
        let mut program = Program::default();
        let atoms = (0..theory.atoms).map(|_| program.fresh()).collect();
        let guess = theory.members.iter().map(|_| program.input()).collect();

        Self {
            theory,
            program,
            atoms,
            guess,
            thresholds: Vec::new(),
            truths: Truths::default(),
            readings: FxHashMap::default(),
            negations: FxHashMap::default(),
        }
    }

    /// The truth of a formula in I.
    #[inline]
    pub fn truth(&mut self, formula: Ref) -> Lit {
        if let Some((atom, positive)) = formula.as_literal() {
            return self.atoms[atom.index()].signed(positive);
        }
        let mut program = std::mem::take(&mut self.program);
        let truth = self.truth_in(formula, &mut program);
        self.program = program;
        truth
    }

    pub fn truth_in(&mut self, formula: Ref, program: &mut Program) -> Lit {
        let formulas = &self.theory.formulas;
        self.truths.truth(formulas, formula, program, &|leaf| match formulas.outer(leaf) {
            Outer::Atom(atom) => self.atoms[atom.index()],
            Outer::Node(Node::Guessed(member)) => self.guess[*member as usize],
            Outer::Not(_) | Outer::Node(_) => unreachable!("only `esd` has other leaves"),
        })
    }

    /// Whether a condition can turn false as J shrinks, and whether it can turn true.
    pub fn dependence(&self, condition: Condition) -> (bool, bool) {
        match condition {
            Condition::Fixed(_) => (false, false),
            Condition::In(_) => (true, false),
            Condition::Out(_) => (false, true),
            Condition::Threshold(index) => (self.thresholds[index].has_in, self.thresholds[index].has_out),
        }
    }

    pub fn threshold(&mut self, mut bound: i64, mut terms: Vec<(i64, Condition)>) -> Condition {
        bound -= terms.iter().filter(|term| term.1 == Condition::Fixed(Lit::TRUE)).map(|term| term.0).sum::<i64>();
        terms.retain(|term| !matches!(term.1, Condition::Fixed(literal) if literal.value().is_some()));
        if bound <= 0 || terms.iter().map(|term| term.0).sum::<i64>() < bound {
            return Condition::Fixed(Lit::constant(bound <= 0));
        }
        if let [(_, only)] = terms[..] {
            return only;
        }
        let fixed = terms
            .iter()
            .map(|&(weight, term)| if let Condition::Fixed(literal) = term { Some((weight, literal)) } else { None });
        if let Some(fixed) = fixed.collect::<Option<Vec<_>>>() {
            return Condition::Fixed(self.program.at_least(bound, fixed));
        }
        let has_in = terms.iter().any(|term| self.dependence(term.1).0);
        let has_out = terms.iter().any(|term| self.dependence(term.1).1);
        self.thresholds.push(Threshold { bound, terms, has_in, has_out });
        Condition::Threshold(self.thresholds.len() - 1)
    }

    pub fn junction(&mut self, all: bool, parts: impl IntoIterator<Item = Condition>) -> Condition {
        let terms: Vec<_> = parts.into_iter().map(|part| (1, part)).collect();
        self.threshold(if all { terms.len() as i64 } else { 1 }, terms)
    }

    pub fn negate(&mut self, condition: Condition) -> Condition {
        let index = match condition {
            Condition::Fixed(literal) => return Condition::Fixed(!literal),
            Condition::In(atom) => return Condition::Out(atom),
            Condition::Out(atom) => return Condition::In(atom),
            Condition::Threshold(index) => index,
        };
        if let Some(&negation) = self.negations.get(&index) {
            return negation;
        }
        let Threshold { bound, terms, .. } = self.thresholds[index].clone();
        let total: i64 = terms.iter().map(|term| term.0).sum();
        let terms = terms.into_iter().map(|(weight, term)| (weight, self.negate(term))).collect();
        let negation = self.threshold(total - bound + 1, terms);
        self.negations.insert(index, negation);
        negation
    }

    /// "I satisfies the formula, and J passes `inner`", where `inner` at J = I says the former.
    pub fn guarded(&mut self, formula: Ref, inner: Condition) -> Condition {
        match self.dependence(inner) {
            (_, false) => inner,
            (false, true) => Condition::Fixed(self.truth(formula)),
            (true, true) => {
                let holds = Condition::Fixed(self.truth(formula));
                self.junction(true, [holds, inner])
            }
        }
    }

    /// J satisfies the formula: classically under `flp` and `minimal`, its Ferraris reduct under
    /// `stable`, and its head reduct under `supported`. At J = I this is always its truth.
    pub fn read(&mut self, formula: Ref) -> Condition {
        if let Some(atom) = formula.as_atom() {
            return Condition::In(self.atoms[atom.index()]);
        }
        if let Some(&reading) = self.readings.get(&formula) {
            return reading;
        }
        let theory = self.theory;
        let base = self.theory.logic.base;
        let reading = match theory.formulas.outer(formula) {
            Outer::Not(operand) if base.definition().negates_classically => {
                let operand = self.read(operand);
                self.negate(operand)
            }
            Outer::Node(Node::Bracket(operand)) => self.read(*operand),
            Outer::Node(Node::Held(operand)) if base == Base::Minimal => self.read(*operand),
            Outer::Node(node @ (Node::And(parts) | Node::Or(parts))) => {
                let parts: Vec<_> = parts.iter().map(|&part| self.read(part)).collect();
                self.junction(matches!(node, Node::And(_)), parts)
            }
            Outer::Node(Node::Implies(left, right)) => {
                let left = if base == Base::Supported { Condition::Fixed(self.truth(*left)) } else { self.read(*left) };
                let cases = [self.negate(left), self.read(*right)];
                let inner = self.junction(false, cases);
                if base == Base::Stable { self.guarded(formula, inner) } else { inner }
            }
            Outer::Node(Node::Sum { comparator, bound, terms }) => {
                let terms: Vec<_> = terms.iter().map(|&(weight, term)| (weight, self.read(term))).collect();
                let cases = thresholds(*comparator, *bound, &terms, |term| self.negate(term));
                let cases: Vec<_> = cases.into_iter().map(|(bound, terms)| self.threshold(bound, terms)).collect();
                let inner = self.junction(false, cases);
                if base == Base::Minimal { inner } else { self.guarded(formula, inner) }
            }
            Outer::Atom(_) | Outer::Not(_) | Outer::Node(_) => Condition::Fixed(self.truth(formula)),
        };
        self.readings.insert(formula, reading);
        reading
    }
}
