//! Instances before and after a reduct.

use rustc_hash::FxHashSet;
use serde::Serialize;

use crate::common::settings::Notation;
use crate::ground::{Atom, Effect, GroundProgram, InstanceId, Node, Outer, Ref, Status, Written};
use crate::solve::Engine;
use crate::syntax::RuleId;

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Rewriting {
    pub rule: RuleId,
    pub before: String,
    /// `None` if the instance can no longer fire.
    pub after: Option<String>,
    /// Both in the notation of the rule.
    #[serde(skip)]
    pub words: (String, Option<String>),
}

/// An instance, whose formulas a reduct may have replaced.
#[derive(Clone, PartialEq)]
pub(super) struct Version {
    id: InstanceId,
    head: Vec<Ref>,
    body: Vec<Ref>,
}

impl Version {
    pub fn of(program: &GroundProgram, id: InstanceId) -> Self {
        let rule = program.rule(id);
        Self { id, head: rule.head.to_vec(), body: rule.body.to_vec() }
    }

    fn map(&self, mut image: impl FnMut(Ref) -> Ref) -> Self {
        let [head, body] = [&self.head, &self.body].map(|parts| parts.iter().map(|&part| image(part)).collect());
        Self { id: self.id, head, body }
    }

    /// With the guess `phi` put in.
    pub fn reduced(&self, engine: &mut Engine, phi: &FxHashSet<Ref>) -> Self {
        self.map(|part| reduce(engine, phi, part, false))
    }

    /// The default reduct for a set Y. The instance has literals alone.
    pub fn with_defaults(&self, program: &GroundProgram, y: &[Atom]) -> Self {
        self.map(|part| match program.formulas().outer(part) {
            Outer::Not(default) if program.formulas().is_permitted(default) => {
                without_default(program, default, y).complement()
            }
            Outer::Node(Node::Permitted(_)) => without_default(program, part, y),
            Outer::Atom(_) | Outer::Not(_) | Outer::Node(_) => part,
        })
    }

    pub fn stays(&self) -> bool {
        !self.body.contains(&Ref::FALSE) && !self.head.contains(&Ref::TRUE)
    }

    /// The `C e` that it has.
    pub fn defaults(&self, program: &GroundProgram) -> impl Iterator<Item = Ref> {
        self.body
            .iter()
            .flat_map(|part| [*part, part.complement()])
            .filter(|&part| program.formulas().is_permitted(part))
    }

    /// `None` if nothing changes.
    pub fn rewriting(&self, after: &Self, program: &GroundProgram) -> Option<Rewriting> {
        let both = |in_words| (self.text(program, in_words), after.stays().then(|| after.text(program, in_words)));
        let (before, after_text) = both(false);
        (self != after).then(|| Rewriting {
            rule: program.rule(self.id).source,
            before,
            after: after_text,
            words: both(true),
        })
    }

    fn text(&self, program: &GroundProgram, in_words: bool) -> String {
        let rule = program.rule(self.id);
        let entry = program.entry(rule.source).filter(|_| in_words);
        let written = Written::of(program, self.id);
        let part = |at: usize| match (self.body[at] == rule.body[at], entry.map(|entry| entry.notation)) {
            (true, Some(_)) => written.body_words(at),
            (true, None) => written.body_text(at),
            (false, Some(Notation::Asp)) => {
                let text = program.text(self.body[at]);
                let atom = text.trim_start_matches('!');
                "not ".repeat(text.len() - atom.len()) + atom
            }
            (false, _) => program.text(self.body[at]),
        };
        let body: Vec<String> = (0..self.body.len()).filter(|&at| self.body[at] != Ref::TRUE).map(part).collect();
        let head: Vec<String> =
            self.head.iter().filter(|&&part| part != Ref::FALSE).map(|&part| program.text(part)).collect();
        let head = if rule.effect == Effect::Choose { format!("{{{}}}", head.join(" | ")) } else { head.join(" | ") };
        match (head.is_empty(), body.is_empty()) {
            (false, true) => format!("{head}."),
            (is_constraint, false) if entry.is_some_and(|entry| entry.statement.is_implication()) => {
                format!("{} -> {}.", body.join(" & "), if is_constraint { "#false" } else { &head })
            }
            (true, true) => ":- #true.".to_owned(),
            _ => format!("{head} :- {}.", body.join(", ")).trim_start().to_owned(),
        }
    }
}

/// Whether a set Y of open atoms makes `C e` true.
pub(super) fn is_permitted(program: &GroundProgram, default: Ref, y: &[Atom]) -> bool {
    let in_y = |atom: Atom| y.contains(&atom) || program.status(atom) == Status::Certain;
    program.formulas().evaluate(program.formulas().operand(default), &mut |leaf| leaf.as_atom().map(in_y)) == Some(true)
}

fn without_default(program: &GroundProgram, default: Ref, y: &[Atom]) -> Ref {
    if is_permitted(program, default, y) { Ref::TRUE } else { program.formulas().operand(default) }
}

/// Whether a modal formula is in the guess `phi`, or belongs there as it is a truth value.
pub(super) fn is_guessed(program: &GroundProgram, phi: &FxHashSet<Ref>, modal: Ref) -> bool {
    match program.settled(modal) {
        Some(truth) if !program.is_member(modal) || program.is_idle(modal) => {
            truth != program.formulas().is_known(modal)
        }
        _ => phi.contains(&modal),
    }
}

fn reduce(engine: &mut Engine, phi: &FxHashSet<Ref>, formula: Ref, negated: bool) -> Ref {
    let node = match engine.program().formulas().outer(formula) {
        Outer::Atom(_) => return formula,
        Outer::Not(operand) => {
            let operand = reduce(engine, phi, operand, true);
            return engine.formulas_mut().not(operand);
        }
        Outer::Node(node) => node.clone(),
    };
    let reduced = match node {
        Node::Known(_) if is_guessed(engine.program(), phi, formula) => return Ref::FALSE,
        Node::Known(operand) => {
            return if engine.logic().semantics.keeps_formula(negated) { operand } else { Ref::TRUE };
        }
        Node::PermittedSomewhere(_) if is_guessed(engine.program(), phi, formula) => return Ref::TRUE,
        Node::PermittedSomewhere(operand) => Node::Permitted(operand),
        Node::True => return formula,
        Node::Bracket(operand) => return reduce(engine, phi, operand, negated),
        node => node.map(|child| reduce(engine, phi, child, negated)),
    };
    engine.formulas_mut().add(reduced)
}
