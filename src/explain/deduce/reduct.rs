//! Rule instances as the reduct reads them.
//!
//! Where it turns a `K F` that is guessed true into F, the F is put beside the `K F`. A step then rests on both the member and F.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::without::Clause;
use crate::common::semantics::Semantics;
use crate::ground::{Formulas, GroundProgram, InstanceId, Node, Outer, Ref};

struct Rewritten {
    head: Vec<Ref>,
    body: Vec<Ref>,
    /// The body under which the head must hold, though the instance may not derive it: `esd` has one beside that of the default reduct.
    demanding: Vec<Ref>,
}

pub(super) struct Reduct<'a> {
    program: &'a GroundProgram,
    /// Those of the program, under the same references, and more.
    pub formulas: Cow<'a, Formulas>,
    rewritten: FxHashMap<InstanceId, Rewritten>,
}

impl<'a> Reduct<'a> {
    /// One that leaves every instance as it is.
    pub fn new(program: &'a GroundProgram) -> Self {
        Self { program, formulas: Cow::Borrowed(program.formulas()), rewritten: FxHashMap::default() }
    }

    pub fn rewrite(&mut self, id: InstanceId, semantics: Semantics) {
        let rule = self.program.rule(id);
        if rule.modal {
            let head = rule.head.iter().map(|&part| self.beside(part, false, semantics)).collect();
            let demanding: Vec<Ref> = rule.body.iter().map(|&part| self.beside(part, false, semantics)).collect();
            let body = demanding.iter().map(|&part| self.defaulted(part)).collect();
            self.rewritten.insert(id, Rewritten { head, body, demanding });
        }
    }

    pub fn is_rewritten(&self, id: InstanceId) -> bool {
        self.rewritten.contains_key(&id)
    }

    pub fn clause(&self, id: InstanceId) -> Clause<'_> {
        let rule = self.program.rule(id);
        self.rewritten.get(&id).map_or(rule.into(), |own| Clause {
            effect: rule.effect,
            head: &own.head,
            body: &own.body,
        })
    }

    /// All that an answer set must satisfy of an instance.
    pub fn clauses(&self, id: InstanceId) -> impl Iterator<Item = Clause<'_>> {
        let clause = self.clause(id);
        let other = self.rewritten.get(&id).filter(|own| own.demanding != own.body);
        std::iter::once(clause).chain(other.map(|own| Clause { body: &own.demanding, ..clause }))
    }

    fn beside(&mut self, formula: Ref, is_negated: bool, semantics: Semantics) -> Ref {
        match self.formulas.outer(formula) {
            _ if self.formulas.is_objective(formula) => formula,
            Outer::Not(operand) => self.beside(operand, true, semantics).complement(),
            Outer::Node(&Node::Known(operand)) if semantics.keeps_formula(is_negated) => {
                self.formulas.to_mut().junction(true, &[formula, operand])
            }
            Outer::Node(node) if !node.is_modal() => {
                let node = node.clone().map(|child| self.beside(child, is_negated, semantics));
                self.formulas.to_mut().add(node)
            }
            Outer::Atom(_) | Outer::Node(_) => formula,
        }
    }

    /// A literal of the default reduct: a false `C ¬l` becomes `¬l`, and a true `¬C ¬l` becomes `l`. The same of `C l` changes nothing.
    fn defaulted(&mut self, literal: Ref) -> Ref {
        let is_negated = matches!(self.formulas.outer(literal), Outer::Not(_));
        match self.formulas.outer(if is_negated { literal.complement() } else { literal }) {
            Outer::Node(&(Node::Permitted(own) | Node::PermittedSomewhere(own))) if own.as_atom().is_none() => {
                self.formulas.to_mut().junction(is_negated, &[literal, if is_negated { own.complement() } else { own }])
            }
            Outer::Atom(_) | Outer::Not(_) | Outer::Node(_) => literal,
        }
    }
}
