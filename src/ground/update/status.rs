//! The status that an instance gives to its head, while its own level is being settled.
//!
//! Lower levels are final. An atom of the instance's own level may yet become possible, so its being
//! impossible counts only where an atom needs support: nothing is derived before it can be.

use super::recursion::Reads;
use super::schedule::Schedule;
use crate::ground::compile::Effect;
use crate::ground::interned::{Atom, Node, Outer, Predicate, Ref, sum_truth};
use crate::ground::program::{GroundProgram, InstanceId, Level, Status};
use crate::syntax::Comparator;

/// The statuses as the instances of one level see them.
#[derive(Clone, Copy)]
pub(super) struct Outlook<'a> {
    pub program: &'a GroundProgram,
    pub schedule: &'a Schedule,
    pub level: Level,
}

impl Outlook<'_> {
    fn is_own(self, predicates: &[Predicate]) -> bool {
        predicates.iter().any(|&predicate| self.schedule.strata.level(predicate) >= self.level)
    }

    fn is_lower(self, atom: Atom) -> bool {
        self.schedule.atom_level(self.program, atom) < self.level
    }

    /// The status that an instance should give to its head.
    pub fn status(self, id: InstanceId) -> Status {
        let Self { program, .. } = self;
        let rule = program.whole_rule(id);
        let instance = &program.instances[id];
        let impossible = |guard: &Ref| guard.as_atom().is_some_and(|atom| program.status(atom) == Status::Impossible);
        if instance.removed || rule.guards.iter().any(impossible) {
            return Status::Impossible;
        }
        let definite = matches!(rule.effect, Effect::Derive | Effect::Charge)
            && matches!(rule.head, [head] if head.as_atom().is_some());
        let mut status = if definite { Status::Certain } else { Status::Possible };
        // An instance with variables is left out if a modal literal fails in every candidate, or
        // `n(X+1) :- n(X), not stop(X).` would never end.
        let modals_count = rule.modal && !rule.values.is_empty();
        for (&formula, reads) in rule.body.iter().zip(&self.schedule.active[instance.schema].reads) {
            status = status.min(match formula.as_atom() {
                Some(atom) if reads.compound.is_empty() => program.status(atom),
                _ => self.formula_status(formula, reads, modals_count),
            });
        }
        status
    }

    fn formula_status(self, formula: Ref, reads: &Reads, modals_count: bool) -> Status {
        let grows = self.is_own(&reads.scopes);
        let needs_support = self.program.mode().is_plain();
        if self.is_own(&reads.negated_scopes) || (grows && !needs_support) {
            return Status::Possible;
        }
        match self.truth(formula) {
            Some(true) if !grows || (reads.only_rises && self.has_lower_bounds_only(formula)) => Status::Certain,
            Some(true) => Status::Possible,
            Some(false) => Status::Impossible,
            None if modals_count && self.truth_below(formula) == Some(false) => Status::Impossible,
            None if needs_support && self.is_own(&reads.compound) && !self.can_hold(formula) => Status::Impossible,
            None => Status::Possible,
        }
    }

    /// Whether an instance may rest on its own head without its body showing it.
    pub fn may_support_itself(self, id: InstanceId) -> bool {
        let active = &self.schedule.active[self.program.instances[id].schema];
        active.reads.iter().any(|reads| self.is_own(&reads.compound))
    }

    /// The truth of a formula by the lower levels and the certain atoms.
    fn truth(self, formula: Ref) -> Option<bool> {
        self.program.store.formulas.evaluate(formula, &mut |leaf| {
            let atom = leaf.as_atom()?;
            self.program.status(atom).truth().filter(|&certain| certain || self.is_lower(atom))
        })
    }

    /// The truth of a formula by the lower levels, with `K F` read as F.
    fn truth_below(self, formula: Ref) -> Option<bool> {
        let formulas = &self.program.store.formulas;
        formulas.evaluate(formula, &mut |leaf| match leaf.as_atom() {
            Some(atom) if self.is_lower(atom) => self.program.status(atom).truth(),
            Some(_) => None,
            None => self.truth_below(formulas.operand(leaf)),
        })
    }

    /// Whether the atoms that are possible so far could support a formula.
    fn can_hold(self, formula: Ref) -> bool {
        match self.program.store.formulas.outer(formula) {
            Outer::Atom(atom) => self.program.status(atom) != Status::Impossible,
            Outer::Node(Node::And(parts)) => parts.iter().all(|&part| self.can_hold(part)),
            Outer::Node(Node::Or(parts)) => parts.iter().any(|&part| self.can_hold(part)),
            Outer::Node(Node::Implies(left, right)) => self.truth(*left) != Some(true) || self.can_hold(*right),
            Outer::Node(Node::Sum { comparator, bound, terms }) => {
                let truth = |term| if self.can_hold(term) { self.truth(term) } else { Some(false) };
                sum_truth(*comparator, *bound, terms, truth) != Some(false)
            }
            Outer::Not(_) | Outer::Node(_) => self.truth(formula) != Some(false),
        }
    }

    fn has_lower_bounds_only(self, aggregate: Ref) -> bool {
        match self.program.store.formulas.outer(aggregate) {
            Outer::Node(Node::And(parts)) => parts.iter().all(|&part| self.has_lower_bounds_only(part)),
            shape @ (Outer::Atom(_) | Outer::Not(_) | Outer::Node(_)) => {
                matches!(shape, Outer::Node(Node::Sum { comparator: Comparator::AtLeast, .. } | Node::True))
            }
        }
    }

    /// Whether conditions in the head of an instance decide which of its atoms are possible.
    pub fn has_conditional_head(self, id: InstanceId) -> bool {
        let active = &self.schedule.active[self.program.instances[id].schema];
        active.conditional_head && self.program.mode().is_plain()
    }

    /// The instances of this level that use an atom.
    pub fn own_users(self, atom: Atom) -> impl Iterator<Item = InstanceId> {
        self.program.uses.of(atom).filter(move |&user| self.schedule.level(self.program, user) == self.level)
    }

    /// The best status that an instance gives to an atom.
    pub fn support(self, atom: Atom) -> Status {
        let supports = |&id: &InstanceId| {
            let mut found = !self.has_conditional_head(id);
            if !found && self.program.is_live(id) {
                self.supported(id, &mut |other| found |= other == atom);
            }
            found
        };
        let instances = self.program.derivations.of(atom).filter(supports);
        instances.map(|id| self.program.instances[id].status).max().unwrap_or(Status::Impossible)
    }

    /// Visits the atoms of a head, except those under a condition that cannot hold.
    pub fn supported(self, id: InstanceId, visit: &mut impl FnMut(Atom)) {
        if !self.has_conditional_head(id) {
            return self.program.raised(id, visit);
        }
        let schema = &self.program.schemas[self.program.instances[id].schema].schema;
        let is_final = !schema.head.iter().any(|part| self.is_own(&Reads::of(part, schema).negated_scopes));
        let formulas = &self.program.store.formulas;
        let mut open = self.program.rule(id).head.to_vec();
        while let Some(formula) = open.pop() {
            match formulas.outer(formula) {
                Outer::Node(Node::And(parts) | Node::Or(parts)) => open.extend(parts),
                Outer::Node(Node::Implies(left, _)) if is_final && self.truth_below(*left) == Some(false) => {}
                Outer::Atom(_) | Outer::Not(_) | Outer::Node(_) => formulas.derivable(formula, true, visit),
            }
        }
    }
}
