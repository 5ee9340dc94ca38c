//! Lifts rule instances out of the ground program, with atoms numbered anew and the reduct of the
//! semantics applied in terms of the guess.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::circles::mark_circles;
use super::task::Role;
use super::theory::{Theory, Tuple};
use crate::common::budget::STEPS_PER_ITEM;
use crate::common::decimal::{self, Decimal};
use crate::common::error::{Error, Result};
use crate::common::fraction::Fraction;
use crate::common::semantics::{Logic, Selection};
use crate::common::watch::Watch;
use crate::ground::{Assigned, Atom, Effect, GroundProgram, InstanceId, Node, Outer, Part, Ref, Status};
use crate::plain::Chance;

/// What a theory's numbers stand for in the ground program.
pub(crate) struct Legend {
    pub atoms: Vec<Atom>,
    pub members: Vec<Ref>,
    /// The chance of each of the theory's draws.
    pub chances: Vec<Chance>,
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
    chances: Vec<Chance>,
    members: IndexSet<Ref, FxBuildHasher>,
    externals: IndexMap<Ref, Assigned, FxBuildHasher>,
    /// The instance of each rule of the theory.
    origins: Vec<InstanceId>,
    /// Whether the rules are done, so that modal formulas are only read.
    is_reading: bool,
    /// Whether the bounds of a decision are being lifted. They count what is decided, and say nothing on what `esd` permits.
    is_bounding: bool,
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
        let mut theory = Theory::empty(logic, program.mode().defaults);
        (theory.members, theory.roles) = self.switched.iter().map(|_| (Ref::TRUE, Role::Own)).unzip();
        let numbers = &mut self.numbers[..];
        let mut lifting = Lifting {
            program,
            settled,
            numbers,
            switched: &self.switched,
            theory,
            atoms: Vec::new(),
            chances: Vec::new(),
            members: IndexSet::default(),
            externals: IndexMap::default(),
            origins: Vec::new(),
            is_reading: false,
            is_bounding: false,
        };
        let finished = lifting.all(instances, watch);
        for atom in &lifting.atoms {
            lifting.numbers[atom.index()] = 0;
        }
        let Lifting { theory, atoms, members, chances, .. } = lifting;
        finished.map(|()| (theory, Legend { atoms, members: members.into_iter().collect(), chances }))
    }
}

impl Lifting<'_> {
    fn all(&mut self, instances: &[InstanceId], watch: &Watch) -> Result<()> {
        let program = self.program;
        let mut choosing = Vec::new();
        let mut draws = IndexMap::<_, Vec<_>, FxBuildHasher>::default();
        for &id in instances {
            watch.spend(STEPS_PER_ITEM + 2 * self.program.width(id))?;
            match (program.rule(id).effect, program.drawing(id).map(|drawing| drawing.part)) {
                (Effect::Choose, Some(Part::Head(head))) => {
                    draws.entry(program.draw_of(id)).or_default().push((head, id))
                }
                (_, Some(Part::AtMostOne | Part::AtLeastOne)) => {
                    program.rule(id).formulas().for_each(|part| self.number_atoms(part))
                }
                (effect, _) if effect.is_choosing() => choosing.push(id),
                _ => self.rule(id),
            }
        }
        // The draws come after all other atoms.
        for &id in instances.iter().take_while(|_| !draws.is_empty()) {
            let rule = program.rule(id);
            if rule.effect == Effect::Choose || rule.effect.is_choosing() {
                rule.formulas().for_each(|part| program.formulas().atoms(part, &mut |atom| _ = self.atom(atom)));
            }
        }
        for heads in draws.into_values() {
            watch.check()?;
            self.draw(heads);
        }
        self.assign_externals();
        self.read(&choosing)?;
        self.theory.atoms = self.atoms.len() + self.chances.len();
        self.theory.draws = self.chances.len();
        if self.theory.logic.semantics.selection() != Selection::Founded {
            return Ok(());
        }
        mark_circles(&mut self.theory).map_err(|rule| {
            let error = Error::input("an aggregate or a condition on a positive loop has no meaning under founded");
            self.blame(self.origins[rule], error.with_hint("write the loop with plain literals, or choose g94"))
        })
    }

    fn blame(&self, id: InstanceId, error: Error) -> Error {
        self.program.entry(self.program.rule(id).source).into_iter().fold(error, |error, entry| error.at(entry.place()))
    }

    /// Lifts requirements and costs.
    fn read(&mut self, instances: &[InstanceId]) -> Result<()> {
        self.is_reading = true;
        let mut conditions: IndexMap<Ref, (i32, Decimal, Vec<Ref>), FxBuildHasher> = IndexMap::default();
        let mut spreads: FxHashMap<i32, (Decimal, u32)> = FxHashMap::default();
        for &id in instances {
            let rule = self.program.rule(id);
            let parts = rule.body.iter().map(|&part| self.formula(part, false)).collect();
            let body = self.theory.formulas.folded(true, parts);
            let Some(tuple) = rule.head.first().and_then(|head| head.as_atom()) else {
                self.theory.required.push(body.complement());
                continue;
            };
            let atom = self.atom(tuple);
            let (level, weight) = self.program.store().price(tuple).unwrap_or_default();
            let (spread, places) = spreads.entry(level).or_default();
            if atom.value().is_none() && !conditions.contains_key(&atom) {
                (*spread, *places) = (*spread + weight.abs(), weight.scale().max(*places));
            }
            if decimal::units(*spread, *places) > i32::MAX.into() {
                let most = Decimal::new(i32::MAX.into(), *places);
                let message =
                    format!("the weights at level {level} add up to more than {most}, the range of the solver");
                return Err(self.blame(
                    id,
                    Error::limit(message)
                        .with_hint("scale them down or round them, or put the heavy ones on a higher level"),
                ));
            }
            conditions.entry(atom).or_insert((level, weight, Vec::new())).2.push(body);
        }
        for (atom, (level, weight, bodies)) in conditions {
            let condition = self.theory.formulas.folded(false, bodies);
            self.theory.tuples.extend(atom.as_atom().map(|atom| Tuple {
                level,
                weight,
                atom: atom.index(),
                condition,
            }));
        }
        Ok(())
    }

    fn rule(&mut self, id: InstanceId) {
        let rule = self.program.rule(id);
        if rule.effect == Effect::Seed {
            for formula in rule.formulas() {
                self.number_atoms(formula);
            }
            return;
        }
        if let Effect::External(assigned) = rule.effect {
            let atom = self.formula(rule.head[0], false);
            let first = self.externals.entry(atom).or_insert(assigned);
            if assigned == Assigned::Released {
                *first = assigned;
            }
            return;
        }
        self.is_bounding = rule.head.is_empty() && self.program.is_of_decision(id);
        let start = self.theory.parts.len();
        let mut is_vacuous = rule.effect == Effect::Mention;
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
        self.is_bounding = false;
        if let Some(switch) = self.switched.get_index_of(&id) {
            self.theory.parts.push(self.theory.formulas.add(Node::Guessed(switch as u32)));
            ends[1] += 1;
        }
        if is_vacuous {
            self.theory.parts.truncate(start);
        } else {
            self.theory.ends.push((rule.effect == Effect::Choose, ends[0], ends[1]));
            self.origins.push(id);
        }
    }

    /// Lifts the heads of a draw. Each has a free atom that says that it is drawn unless an earlier one is, so that all
    /// those atoms are independent. What is left out, as it is true anyway, is like drawing nothing.
    fn draw(&mut self, heads: Vec<(usize, InstanceId)>) {
        let mut heads: Vec<_> =
            heads.into_iter().filter_map(|(head, id)| Some((self.program.chance(id, head)?, id))).collect();
        let rest = heads.iter().fold(Fraction::one(), |rest, (chance, _)| rest.minus(chance));
        let mut later = rest.float().max(0.0);
        let mut odds = Vec::new();
        while let Some((chance, id)) = heads.pop() {
            let own = chance.float();
            odds.push((Chance { holds: own / (own + later), fails: later / (own + later) }, id));
            later += own;
        }
        let mut undrawn = Ref::TRUE;
        for (chance, id) in odds.into_iter().rev() {
            let mut drawn = Ref::TRUE;
            if chance.fails > 0.0 {
                drawn = Atom::new(self.atoms.len() + self.chances.len()).into();
                self.chances.push(chance);
                self.add_rule(true, drawn, Vec::new(), id);
            }
            let rule = self.program.rule(id);
            let head = self.formula(rule.head[0], false);
            let body = rule.body.iter().map(|&part| self.formula(part, false)).chain([undrawn, drawn]).collect();
            self.add_rule(false, head, body, id);
            undrawn = self.theory.formulas.folded(true, vec![undrawn, drawn.complement()]);
        }
    }

    fn add_rule(&mut self, is_choice: bool, head: Ref, body: Vec<Ref>, origin: InstanceId) {
        if head.value().is_none() && !body.contains(&Ref::FALSE) {
            self.theory.parts.push(head);
            let start = self.theory.parts.len() as u32;
            self.theory.parts.extend(body.into_iter().filter(|&part| part != Ref::TRUE));
            self.theory.ends.push((is_choice, start, self.theory.parts.len() as u32));
            self.origins.push(origin);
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
            status @ (Status::Impossible | Status::Certain) => Ref::constant(status == Status::Certain),
        }
    }

    /// The input of a member, given the formula that it knows.
    fn guessed(&mut self, member: Ref, known: Ref) -> Ref {
        let (index, new) = self.members.insert_full(member);
        if new {
            self.theory.members.push(known);
            self.theory.roles.push(if self.is_reading { Role::Observer } else { Role::Own });
        }
        self.theory.formulas.add(Node::Guessed((self.switched.len() + index) as u32))
    }

    fn decided(&mut self, member: Ref) -> Ref {
        let (index, new) = self.members.insert_full(member);
        let left_out = self.theory.formulas.add(Node::Guessed((self.switched.len() + index) as u32));
        if new {
            self.theory.members.push(left_out);
            self.theory.roles.push(Role::Decision);
        }
        left_out.complement()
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
        let node = match program.formulas().outer(formula) {
            Outer::Atom(atom) if self.is_bounding => {
                return match program.decision_on(atom) {
                    Some(member) => self.decided(member),
                    None => self.atom(atom),
                };
            }
            Outer::Atom(atom) => return self.atom(atom),
            Outer::Not(operand) => {
                let lifted = self.formula(operand, true);
                return self.theory.formulas.not(lifted);
            }
            Outer::Node(node) => node,
        };
        if node.is_modal()
            && (self.settled == Settled::Replaced || (matches!(node, Node::Known(_)) && !program.is_member(formula)))
            && let Some(truth) = program.settled(formula)
        {
            self.number_atoms(formula);
            return Ref::constant(truth);
        }
        match node {
            Node::True | Node::Guessed(_) => Ref::TRUE,
            Node::Decided(_) => self.decided(formula),
            Node::Bracket(operand) | Node::Written(operand, _) => self.formula(*operand, negated),
            Node::And(parts) | Node::Or(parts) => {
                let parts = parts.iter().map(|&part| self.formula(part, negated)).collect();
                self.theory.formulas.folded(matches!(node, Node::And(_)), parts)
            }
            Node::Implies(left, right) | Node::Iff(left, right) => {
                let left = self.formula(*left, negated);
                let right = self.formula(*right, negated);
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
                if operand.as_literal().is_some() && !self.is_reading {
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
                let kept = if !self.is_reading && self.theory.logic.semantics.keeps_formula(negated) {
                    operand
                } else {
                    Ref::TRUE
                };
                self.theory.formulas.folded(true, vec![guessed, kept])
            }
            Node::PermittedSomewhere(operand) => {
                let operand = self.formula(*operand, negated);
                let permitted = self.wrap(operand, Node::Permitted);
                let nowhere = self.guessed(formula, permitted.complement());
                if operand.as_literal().is_some() && !self.is_reading {
                    self.theory.defaults_in_use.push((operand, nowhere));
                }
                self.theory
                    .formulas
                    .folded(false, vec![nowhere.complement(), if self.is_reading { Ref::FALSE } else { permitted }])
            }
        }
    }
}
