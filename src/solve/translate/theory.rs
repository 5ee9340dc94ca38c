//! Lifts rule instances out of the ground program, with atoms numbered anew and the reduct of the
//! semantics applied in terms of the guess.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::error::Result;
use crate::ground::{Assigned, Atom, Effect, Formulas, GroundProgram, InstanceId, Node, Ref, Shape, Status};
use crate::settings::Logic;
use crate::watch::Watch;

/// A program without modal operators, over atoms `0..atoms` and the guess. Parts of the ground
/// program that differ only in their names have equal theories.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct Theory {
    pub logic: Logic,
    /// Whether answer sets come with the set Y of what they permit.
    pub defaults: bool,
    pub atoms: usize,
    pub formulas: Formulas,
    /// For each member, the formula that must hold throughout for it to be known: `F` for `K F`,
    /// and `¬C e` for `A e`. A member comes after those inside it.
    pub members: Vec<Ref>,
    /// The `e` of each `C e`, with the formula under which the reduct has that `C e`.
    pub defaults_in_use: Vec<(Ref, Ref)>,
    /// For each rule: whether it is a choice, and where its head and its body end in `parts`.
    ends: Vec<(bool, u32, u32)>,
    parts: Vec<Ref>,
}

#[derive(Clone, Copy)]
pub(crate) struct TheoryRule<'a> {
    pub choice: bool,
    pub head: &'a [Ref],
    pub body: &'a [Ref],
}

impl Theory {
    pub fn rules(&self) -> impl Iterator<Item = TheoryRule<'_>> {
        self.ends.iter().scan(0, |start, &(choice, head, body)| {
            let (start, head, body) = (std::mem::replace(start, body as usize), head as usize, body as usize);
            Some(TheoryRule { choice, head: &self.parts[start..head], body: &self.parts[head..body] })
        })
    }

    pub fn size(&self) -> usize {
        self.parts.len() + self.ends.len() + self.formulas.len() + self.members.len()
    }
}

/// What a theory's numbers stand for in the ground program.
pub(crate) struct Legend {
    pub atoms: Vec<Atom>,
    pub members: Vec<Ref>,
}

/// What becomes of a modal formula whose truth grounding has shown.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Settled {
    /// It is replaced by that truth, as every candidate agrees with it.
    Replaced,
    /// It stays a member, so that wrong guesses can be tried too.
    Guessed,
}

/// Builds theories. It keeps its table of atom numbers between them.
#[derive(Default)]
pub(crate) struct Lifter {
    /// Each ground atom's number in the theory being built, plus one.
    numbers: Vec<u32>,
    /// Constraints that apply only while an input is true. Those inputs come before the members, in this order.
    switched: IndexSet<InstanceId, FxBuildHasher>,
}

struct Lifting<'a> {
    program: &'a GroundProgram,
    settled: Settled,
    numbers: &'a mut [u32],
    switched: &'a IndexSet<InstanceId, FxBuildHasher>,
    theory: Theory,
    atoms: Vec<Atom>,
    members: IndexSet<Ref, FxBuildHasher>,
    externals: IndexMap<Ref, Assigned, FxBuildHasher>,
}

impl Lifter {
    pub fn switching(constraints: &[InstanceId]) -> Self {
        Self { switched: constraints.iter().copied().collect(), ..Self::default() }
    }

    pub fn lift(
        &mut self,
        program: &GroundProgram,
        instances: &[InstanceId],
        logic: Logic,
        settled: Settled,
        watch: &Watch,
    ) -> Result<(Theory, Legend)> {
        self.numbers.resize(program.store().atom_count(), 0);
        let (formulas, defaults) = (Formulas::default(), program.mode().defaults);
        let theory = Theory {
            logic,
            defaults,
            atoms: 0,
            formulas,
            members: vec![Ref::TRUE; self.switched.len()],
            defaults_in_use: Vec::new(),
            ends: Vec::new(),
            parts: Vec::new(),
        };
        let numbers = &mut self.numbers[..];
        let mut lifting = Lifting {
            program,
            settled,
            numbers,
            switched: &self.switched,
            theory,
            atoms: Vec::new(),
            members: IndexSet::default(),
            externals: IndexMap::default(),
        };
        let finished = instances.iter().try_for_each(|&id| watch.check().map(|()| lifting.rule(id)));
        lifting.assign_externals();
        let Lifting { mut theory, atoms, members, .. } = lifting;
        atoms.iter().for_each(|atom| self.numbers[atom.index()] = 0);
        theory.atoms = atoms.len();
        finished.map(|()| (theory, Legend { atoms, members: members.into_iter().collect() }))
    }
}

impl Lifting<'_> {
    fn rule(&mut self, id: InstanceId) {
        let rule = self.program.rule(id);
        if rule.effect == Effect::Seed {
            return rule.formulas().for_each(|formula| self.number_atoms(formula));
        }
        if let Effect::External(assigned) = rule.effect {
            let atom = self.formula(rule.head[0], false);
            let first = self.externals.entry(atom).or_insert(assigned);
            if assigned == Assigned::Released {
                *first = assigned;
            }
            return;
        }
        let (start, mut is_vacuous) = (self.theory.parts.len(), rule.effect == Effect::Mention);
        let mut ends = [(rule.head, Ref::FALSE), (rule.body, Ref::TRUE)].map(|(formulas, neutral)| {
            for &formula in formulas {
                let part = self.formula(formula, false);
                is_vacuous |= part == neutral.complement();
                if part != neutral {
                    self.theory.parts.push(part);
                }
            }
            self.theory.parts.len() as u32
        });
        if let Some(switch) = self.switched.get_index_of(&id) {
            self.theory.parts.push(self.theory.formulas.add(Node::Guessed(switch as u32)));
            ends[1] += 1;
        }
        if is_vacuous {
            self.theory.parts.truncate(start);
        } else {
            self.theory.ends.push((rule.effect == Effect::Choose, ends[0], ends[1]));
        }
    }

    /// Makes each true or free external atom a fact or a choice, unless a rule defines it. As in
    /// clingo, a rule defines nothing if it needs its own head or contradicts itself.
    fn assign_externals(&mut self) {
        self.externals.retain(|atom, assigned| atom.value().is_none() && Effect::External(*assigned).can_derive());
        let mut defined = FxHashSet::default();
        for rule in self.theory.rules().take_while(|_| !self.externals.is_empty()) {
            let body: FxHashSet<Ref> = rule.body.iter().copied().collect();
            if body.iter().any(|literal| body.contains(&literal.complement())) {
                continue;
            }
            for &part in rule.head {
                self.theory.formulas.derivable(part, true, &mut |atom| {
                    if !body.contains(&atom.into()) && !body.contains(&Ref::from(atom).complement()) {
                        defined.insert(Ref::from(atom));
                    }
                });
            }
        }
        for (&atom, &assigned) in self.externals.iter().filter(|(atom, _)| !defined.contains(*atom)) {
            self.theory.parts.push(atom);
            let end = self.theory.parts.len() as u32;
            self.theory.ends.push((assigned == Assigned::Free, end, end));
        }
    }

    fn number_atoms(&mut self, formula: Ref) {
        let store = self.program.store();
        store.formulas.atoms(formula, &mut |atom| {
            if store.is_user_atom(atom) {
                self.atom(atom);
            }
        });
    }

    #[inline]
    fn atom(&mut self, atom: Atom) -> Ref {
        match self.program.status(atom) {
            Status::Possible => {
                if self.numbers[atom.index()] == 0 {
                    self.atoms.push(atom);
                    self.numbers[atom.index()] = self.atoms.len() as u32;
                }
                Atom::new(self.numbers[atom.index()] as usize - 1).into()
            }
            status => Ref::constant(status == Status::Certain),
        }
    }

    /// The input of a member, given the formula that it knows.
    fn guessed(&mut self, member: Ref, known: Ref) -> Ref {
        let (index, new) = self.members.insert_full(member);
        if new {
            self.theory.members.push(known);
        }
        self.theory.formulas.add(Node::Guessed((self.switched.len() + index) as u32))
    }

    fn wrap(&mut self, operand: Ref, node: fn(Ref) -> Node) -> Ref {
        if operand.value().is_some() { operand } else { self.theory.formulas.add(node(operand)) }
    }

    fn implies(&mut self, left: Ref, right: Ref) -> Ref {
        match (left.value(), right.value()) {
            (Some(true), _) => right,
            (Some(false), _) | (_, Some(true)) => Ref::TRUE,
            (_, Some(false)) => self.theory.formulas.not(left),
            _ => self.theory.formulas.add(Node::Implies(left, right)),
        }
    }

    /// Lifts a formula, with constants folded; `negated` if it stands under a `¬`.
    fn formula(&mut self, formula: Ref, negated: bool) -> Ref {
        let program = self.program;
        let node = match program.formulas().shape(formula) {
            Shape::Atom(atom) => return self.atom(atom),
            Shape::Not(operand) => {
                let lifted = self.formula(operand, true);
                return self.theory.formulas.not(lifted);
            }
            Shape::Node(node) => node,
        };
        if node.is_modal()
            && self.settled == Settled::Replaced
            && let Some(truth) = program.settled(formula)
        {
            self.number_atoms(formula);
            return Ref::constant(truth);
        }
        match node {
            Node::True | Node::Guessed(_) => Ref::TRUE,
            Node::Bracket(operand) | Node::Written(operand, _) => self.formula(*operand, negated),
            Node::And(parts) | Node::Or(parts) => {
                let parts = parts.iter().map(|&part| self.formula(part, negated)).collect();
                self.theory.formulas.folded(matches!(node, Node::And(_)), parts)
            }
            Node::Implies(left, right) | Node::Iff(left, right) => {
                let (left, right) = (self.formula(*left, negated), self.formula(*right, negated));
                let back = if matches!(node, Node::Iff(..)) { self.implies(right, left) } else { Ref::TRUE };
                let both = vec![self.implies(left, right), back];
                self.theory.formulas.folded(true, both)
            }
            Node::Held(operand) => {
                let operand = self.formula(*operand, negated);
                self.wrap(operand, Node::Held)
            }
            Node::Permitted(operand) => {
                let operand = self.formula(*operand, negated);
                if operand.as_literal().is_some() {
                    self.theory.defaults_in_use.push((operand, Ref::TRUE));
                }
                self.wrap(operand, Node::Permitted)
            }
            Node::Sum { comparator, bound, terms } => {
                let mut terms: Vec<_> =
                    terms.iter().map(|&(weight, term)| (weight, self.formula(term, negated))).collect();
                let bound = bound - terms.iter().filter(|term| term.1 == Ref::TRUE).map(|term| term.0).sum::<i64>();
                terms.retain(|&(weight, term)| weight != 0 && term.value().is_none());
                if terms.is_empty() {
                    return Ref::constant(comparator.accepts(0.cmp(&bound)));
                }
                self.theory.formulas.add(Node::Sum { comparator: *comparator, bound, terms: terms.into() })
            }
            Node::Known(operand) => {
                let operand = self.formula(*operand, negated);
                let guessed = self.guessed(formula, operand);
                let kept = if self.theory.logic.semantics.keeps_formula(negated) { operand } else { Ref::TRUE };
                self.theory.formulas.folded(true, vec![guessed, kept])
            }
            Node::PermittedSomewhere(operand) => {
                let operand = self.formula(*operand, negated);
                let permitted = self.wrap(operand, Node::Permitted);
                let nowhere = self.guessed(formula, permitted.complement());
                if operand.as_literal().is_some() {
                    self.theory.defaults_in_use.push((operand, nowhere));
                }
                self.theory.formulas.folded(false, vec![nowhere.complement(), permitted])
            }
        }
    }
}
