//! Reads the ground program: statuses, instances, and where atoms occur.

use super::formula::Ref;
use super::grounder::{Active, Grounder};
use super::instance::{GroundRule, Instance, InstanceId, Status};
use super::schema::Effect;
use super::store::{Atom, Predicate};

impl Grounder {
    #[inline]
    pub fn status(&self, atom: Atom) -> Status {
        self.status.get(atom.index()).copied().unwrap_or(Status::Impossible)
    }

    /// The truth that a formula has in every answer set of every candidate, if grounding shows it.
    pub fn settled(&self, formula: Ref) -> Option<bool> {
        let formulas = &self.store.formulas;
        match formula.as_literal() {
            Some((atom, positive)) => self.status(atom).truth().map(|truth| truth == positive),
            None => formulas.evaluate(formula, &mut |leaf| match leaf.as_atom() {
                Some(atom) => self.status(atom).truth(),
                None => self.settled(formulas.operand(leaf)),
            }),
        }
    }

    #[inline]
    pub fn rule(&self, id: InstanceId) -> GroundRule<'_> {
        let rule = self.whole_rule(id);
        // The condition of an `#external` matters to grounding alone.
        if let Effect::External(_) = rule.effect { GroundRule { body: &[], ..rule } } else { rule }
    }

    #[inline]
    pub(super) fn whole_rule(&self, id: InstanceId) -> GroundRule<'_> {
        let Instance { schema, source, formulas, values, status, .. } = self.instances[id.index()];
        let Active { schema, guards, modal, .. } = &self.schemas[schema as usize];
        let (head, rest) = self.formulas[formulas as usize..].split_at(schema.head.len());
        let (body, rest) = rest.split_at(schema.body.len());
        let values = &self.values[values as usize..][..schema.scope.locals.len()];
        GroundRule {
            source,
            effect: schema.effect,
            head,
            body,
            guards: &rest[..guards.len()],
            values,
            modal: *modal,
            status,
        }
    }

    /// The constants as text, if any variable ranges over them.
    pub fn domain(&self) -> impl Iterator<Item = String> {
        let atoms =
            self.relations.atoms(Predicate::DOMAIN).iter().filter(|&&atom| self.status(atom) != Status::Impossible);
        atoms.map(|&atom| self.store.values.text(self.store.arguments(atom)[0]))
    }

    pub fn is_live(&self, id: InstanceId) -> bool {
        self.instances[id.index()].status != Status::Impossible
    }

    pub fn instance_count(&self) -> usize {
        self.instances.len()
    }

    /// The instances whose bodies may hold.
    pub fn live_instances(&self) -> impl Iterator<Item = InstanceId> + '_ {
        (0..self.instances.len() as u32).map(InstanceId).filter(|&id| self.is_live(id))
    }

    /// The instances, live or not, that have an atom positively in the head.
    pub fn derivations(&self, atom: Atom) -> impl Iterator<Item = InstanceId> + '_ {
        self.derivations.of(atom).filter(|id| !self.instances[id.index()].removed)
    }

    /// The live instances that have an atom anywhere.
    pub fn occurrences(&self, atom: Atom) -> impl Iterator<Item = InstanceId> + '_ {
        self.derivations.of(atom).chain(self.uses.of(atom)).filter(|&id| self.is_live(id))
    }

    /// Whether a modal formula is one that a guess decides: for `K F`, whether `not F` is in Ep(Π).
    pub fn is_member(&self, modal: Ref) -> bool {
        self.mentions.get(modal.node_index()).is_some_and(|&count| count > 0)
    }

    /// An order of instances that does not depend on when they were found.
    pub fn order(&self, left: InstanceId, right: InstanceId) -> std::cmp::Ordering {
        let key = |id: InstanceId| {
            let Instance { source, schema, values, .. } = self.instances[id.index()];
            (source, schema, &self.values[values as usize..][..self.schemas[schema as usize].schema.scope.locals.len()])
        };
        key(left).cmp(&key(right))
    }

    pub fn sort(&self, instances: &mut [InstanceId]) {
        // Instances of one join are found nearly in order, which the second sort profits from.
        instances.sort_unstable();
        instances.sort_by(|&left, &right| self.order(left, right));
    }
}
