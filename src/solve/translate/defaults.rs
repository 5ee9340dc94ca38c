//! The defaults of Zhang, Zhang and Shen.
//!
//! A default stable model ⟨X,Y⟩ is one answer set of a disjunctive program: X is derived, Y is
//! chosen, and saturation checks that no Y′ permits more.

use super::task::Task;
use super::theory::{Theory, TheoryRule};
use super::truths::Truths;
use crate::common::error::Result;
use crate::common::watch::Watch;
use crate::ground::{Node, Outer, Ref};
use crate::plain::{Lit, Program};

/// A set of atoms: for each, a literal that says it is in, and one that says it is out.
pub(crate) type AtomSet = Vec<(Lit, Lit)>;

pub(crate) fn exact_set(atoms: &[Lit]) -> AtomSet {
    atoms.iter().map(|&atom| (atom, !atom)).collect()
}

/// A set that ranges over all sets. The program has an answer set only if each derives `refuted`.
pub(crate) fn every_set(atoms: usize, refuted: Lit, program: &mut Program) -> AtomSet {
    program.forbid(&[!refuted]);
    let pair = |_| {
        let inside = program.fresh();
        let outside = program.fresh();
        program.rule(&[inside, outside], &[]);
        for atom in [inside, outside] {
            program.rule(&[atom], &[refuted]);
        }
        (inside, outside)
    };
    (0..atoms).map(pair).collect()
}

/// Reads the literals of bodies, for a default interpretation and a guess.
pub(crate) struct DefaultReading<'a> {
    pub theory: &'a Theory,
    pub x: &'a [Lit],
    pub y: &'a [Lit],
    pub guess: &'a [Lit],
}

impl DefaultReading<'_> {
    /// The formula has the truth `wanted`, with atoms read in `set` and `C e` in `permitted`.
    fn classical(&self, formula: Ref, wanted: bool, set: &AtomSet, permitted: &AtomSet, program: &mut Program) -> Lit {
        match self.theory.formulas.outer(formula) {
            Outer::Atom(atom) if wanted => set[atom.index()].0,
            Outer::Atom(atom) => set[atom.index()].1,
            Outer::Not(operand) => self.classical(operand, !wanted, set, permitted, program),
            Outer::Node(Node::Bracket(operand)) => self.classical(*operand, wanted, set, permitted, program),
            Outer::Node(Node::Permitted(operand)) => self.classical(*operand, wanted, permitted, permitted, program),
            Outer::Node(Node::Guessed(member)) => self.guess[*member as usize].signed(wanted),
            Outer::Node(node @ (Node::And(parts) | Node::Or(parts))) => {
                let parts: Vec<_> =
                    parts.iter().map(|&part| self.classical(part, wanted, set, permitted, program)).collect();
                if matches!(node, Node::And(_)) == wanted { program.all(parts) } else { program.any(parts) }
            }
            Outer::Node(_) => Lit::constant(wanted),
        }
    }

    /// The literals that say that a rule is violated.
    fn violations(&self, set: &AtomSet, permitted: &AtomSet, program: &mut Program) -> Vec<Vec<Lit>> {
        let violation = |rule: TheoryRule| {
            let parts = rule.body.iter().map(|&part| (part, true)).chain(rule.head.iter().map(|&part| (part, false)));
            parts.map(|(part, wanted)| self.classical(part, wanted, set, permitted, program)).collect()
        };
        self.theory.rules().filter(|rule| !rule.choice).map(violation).collect()
    }

    fn holds(&self, formula: Ref, program: &mut Program) -> Lit {
        let formulas = &self.theory.formulas;
        Truths::default().truth(formulas, formula, program, &|leaf| match formulas.outer(leaf) {
            Outer::Atom(atom) => self.x[atom.index()],
            Outer::Node(Node::Guessed(member)) => self.guess[*member as usize],
            Outer::Not(_) | Outer::Node(_) => self.permits(formulas.operand(leaf)),
        })
    }

    /// `C e`, where `e` is `l` or `¬l`.
    fn permits(&self, literal: Ref) -> Lit {
        literal.as_literal().map_or(Lit::FALSE, |(atom, positive)| self.y[atom.index()].signed(positive))
    }

    /// The body of a rule, with each literal [`Self::reduced`]. A `¬l` of the head joins it as `¬¬l`, and a choice is `l ∨ ¬l`.
    pub fn reduced_body(&self, rule: TheoryRule, inner: &[Lit], dropped: &[Lit], program: &mut Program) -> Vec<Lit> {
        let mut body: Vec<Lit> = rule.body.iter().map(|&part| self.reduced(part, inner, dropped, program)).collect();
        for (atom, is_positive) in rule.head.iter().filter_map(|part| part.as_literal()) {
            if rule.choice || !is_positive {
                let absent = program.fresh();
                program.rule(&[absent], &[!self.x[atom]]);
                body.push(if self.x[atom].value().is_some() { self.x[atom] } else { !absent });
            }
        }
        body
    }

    /// A body literal of the Gelfond-Lifschitz reduct, for X, of the default reduct for Y. Its
    /// positive atoms are read in `inner`, and `dropped` says which `M l` are replaced by ⊥.
    pub fn reduced(&self, formula: Ref, inner: &[Lit], dropped: &[Lit], program: &mut Program) -> Lit {
        let formulas = &self.theory.formulas;
        let is_dropped = |member: u32| dropped.get(member as usize).copied().unwrap_or(Lit::FALSE);
        let (all, parts) = match formulas.outer(formula) {
            Outer::Atom(atom) => return inner[atom.index()],
            Outer::Node(Node::Bracket(operand)) => return self.reduced(*operand, inner, dropped, program),
            Outer::Node(Node::Permitted(literal)) => {
                (false, vec![self.permits(*literal), self.reduced(*literal, inner, dropped, program)])
            }
            // `K e`, which no replacement of an `M l` touches.
            Outer::Node(Node::And(parts)) => {
                (true, parts.iter().map(|&part| self.reduced(part, inner, &[], program)).collect())
            }
            Outer::Node(Node::Or(parts)) => {
                (false, parts.iter().map(|&part| self.reduced(part, inner, dropped, program)).collect())
            }
            // `¬M l`
            Outer::Node(Node::Guessed(member)) => (false, vec![self.guess[*member as usize], is_dropped(*member)]),
            Outer::Node(_) => return self.holds(formula, program),
            Outer::Not(operand) => match formulas.outer(operand) {
                Outer::Node(Node::Permitted(literal)) => {
                    (true, vec![!self.permits(*literal), self.reduced(literal.complement(), inner, dropped, program)])
                }
                Outer::Node(Node::Guessed(member)) => (true, vec![!self.guess[*member as usize], !is_dropped(*member)]),
                // `¬A e`
                Outer::Node(Node::Or(parts)) => {
                    (true, parts.iter().map(|part| self.reduced(part.complement(), inner, dropped, program)).collect())
                }
                Outer::Atom(_) | Outer::Not(_) | Outer::Node(_) => {
                    let holds = self.holds(operand, program);
                    if holds.is_positive() || holds.value().is_some() {
                        return !holds;
                    }
                    let fails = program.fresh();
                    program.rule(&[fails], &[holds]);
                    return !fails;
                }
            },
        };
        if all { program.all(parts) } else { program.any(parts) }
    }
}

/// The task whose answer sets are the default stable models of each reduct.
pub(super) fn translate_defaults(theory: &Theory, watch: &Watch) -> Result<Task> {
    let mut program = Program::default();
    let [x, y] = [(); 2].map(|()| (0..theory.atoms).map(|_| program.fresh()).collect::<Vec<_>>());
    let guess: Vec<_> = theory.members.iter().map(|_| program.input()).collect();
    let reading = DefaultReading { theory, x: &x, y: &y, guess: &guess };
    for (&believed, &permitted) in x.iter().zip(&y) {
        program.choice(permitted, &[]);
        program.forbid(&[believed, !permitted]);
    }
    for rule in theory.rules() {
        watch.spend(theory.steps(rule))?;
        let head: Vec<Lit> = rule.head.iter().filter_map(|part| part.as_atom()).map(|atom| x[atom]).collect();
        let body = reading.reduced_body(rule, &x, &[], &mut program);
        program.rule(&head, &body);
    }
    let in_x = exact_set(&x);
    let in_y = exact_set(&y);
    for set in [&in_x, &in_y] {
        for violation in &reading.violations(set, &in_y, &mut program) {
            program.forbid(violation);
        }
    }

    if !theory.defaults_in_use.is_empty() {
        let refuted = program.fresh();
        let other = every_set(theory.atoms, refuted, &mut program);
        for violation in &reading.violations(&other, &other, &mut program) {
            program.rule(&[refuted], violation);
        }
        for (&believed, &(_, outside)) in x.iter().zip(&other) {
            program.rule(&[refuted], &[believed, outside]);
        }
        let mut no_gain = Vec::new();
        for &(literal, active) in &theory.defaults_in_use {
            let active = reading.holds(active, &mut program);
            let here = reading.permits(literal);
            let lost = reading.classical(literal, false, &other, &other, &mut program);
            program.rule(&[refuted], &[active, here, lost]);
            no_gain.push(program.any([!active, here, lost]));
        }
        program.rule(&[refuted], &no_gain);
    }
    theory.task(program, [&x[..], &y].concat(), &guess, watch, |formula, program| reading.holds(formula, program))
}
