//! Keeps the statuses of one level right, by deleting and rederiving: what a weakened instance
//! supported is withdrawn, and then raised again by what still supports it.

use super::formula::{Node, Ref, Shape};
use super::grounder::Grounder;
use super::instance::{GroundRule, InstanceId, Status};
use super::schema::Effect;
use super::store::{Atom, Store};
use super::strata::Level;
use crate::error::Result;
use crate::watch::Watch;

/// Visits the atoms that an instance makes possible.
pub(super) fn raised(rule: &GroundRule, store: &Store, visit: &mut impl FnMut(Atom)) {
    for &formula in rule.head {
        match rule.effect {
            Effect::Mention => {}
            Effect::Seed => store.formulas.atoms(formula, visit),
            _ => store.formulas.derivable(formula, true, visit),
        }
    }
}

impl Grounder {
    /// The status that an instance should give to its head. Within the instance's own level,
    /// only the positive atoms of the body count, which keeps the level monotone.
    fn evaluate(&self, id: InstanceId, level: Level) -> Status {
        let rule = self.rule(id);
        let impossible = |guard: &Ref| guard.as_atom().is_some_and(|atom| self.status(atom) == Status::Impossible);
        if self.instances[id.index()].removed || rule.guards.iter().any(impossible) {
            return Status::Impossible;
        }
        let definite = rule.effect == Effect::Derive && matches!(rule.head, [head] if head.as_atom().is_some());
        let mut status = if definite { Status::Certain } else { Status::Possible };
        // An instance with variables is left out if a modal literal fails in every candidate, or
        // `n(X+1) :- n(X), not stop(X).` would never end.
        let is_refuted =
            |formula| rule.modal && !rule.values.is_empty() && self.truth_below(formula, level, true) == Some(false);
        // A scope over the instance's own level may gain solutions through this very instance.
        let active = &self.schemas[self.instances[id.index()].schema as usize];
        let may_grow = active.watched.iter().any(|&predicate| self.strata.level(predicate) >= level);
        for (position, &formula) in rule.body.iter().enumerate() {
            status = status.min(match (formula.as_atom(), active.expanding[position]) {
                (_, true) if may_grow => Status::Possible,
                (Some(atom), false) => self.status(atom),
                _ => match self.truth_below(formula, level, false) {
                    Some(true) => Status::Certain,
                    Some(false) => return Status::Impossible,
                    None if is_refuted(formula) => return Status::Impossible,
                    None => Status::Possible,
                },
            });
        }
        status
    }

    /// The truth of a formula by the levels below `level`. Modal formulas count only with `modals`.
    fn truth_below(&self, formula: Ref, level: Level, modals: bool) -> Option<bool> {
        let formulas = &self.store.formulas;
        formulas.evaluate(formula, &mut |leaf| match leaf.as_atom() {
            Some(atom) => {
                self.status(atom).truth().filter(|_| self.strata.level(self.store.predicate_of(atom)) < level)
            }
            None => modals.then(|| self.truth_below(formulas.operand(leaf), level, true))?,
        })
    }

    fn set_status(&mut self, id: InstanceId, status: Status) {
        let before = std::mem::replace(&mut self.instances[id.index()].status, status);
        let (was_live, live) = (before != Status::Impossible, status != Status::Impossible);
        // A certain instance of a plain fact matters to no component.
        if self.instances[id.index()].schema != super::grounder::FACT {
            self.changes.instances.push(id);
        }
        if was_live != live && self.rule(id).modal && self.rule(id).effect != Effect::Seed {
            let mut modals = smallvec::SmallVec::<[Ref; 4]>::new();
            self.rule(id)
                .formulas()
                .for_each(|formula| self.store.formulas.modals(formula, &mut |modal| modals.push(modal)));
            // `C e` is read in each answer set, not guessed.
            modals.retain(|modal| !matches!(self.store.formulas.shape(*modal), Shape::Node(Node::Permitted(_))));
            for modal in modals {
                let count = &mut self.mentions[modal.node_index()];
                *count = if live { *count + 1 } else { *count - 1 };
                if *count == u32::from(live) {
                    self.changes.members.push(modal);
                }
            }
        }
    }

    /// Takes an instance's support from its head, and returns the atoms that may have lost theirs.
    pub(super) fn withdraw(&mut self, id: InstanceId) -> smallvec::SmallVec<[Atom; 4]> {
        let mut heads = smallvec::SmallVec::new();
        if self.is_live(id) {
            self.set_status(id, Status::Impossible);
            raised(&self.rule(id), &self.store, &mut |atom| heads.push(atom));
        }
        heads
    }

    /// Re-evaluates the `dirty` instances of one level and rederives its `doubted` atoms. Returns
    /// the atoms whose status changed.
    pub(super) fn settle(
        &mut self,
        level: Level,
        mut dirty: Vec<InstanceId>,
        mut doubted: Vec<Atom>,
        watch: &Watch,
    ) -> Result<Vec<Atom>> {
        let mut history: Vec<(Atom, Status)> = Vec::new();
        let weakened =
            |this: &Self, id: InstanceId| this.is_live(id) && this.evaluate(id, level) < this.rule(id).status;
        let mut falling: Vec<InstanceId> = dirty.iter().copied().filter(|&id| weakened(self, id)).collect();
        loop {
            watch.check()?;
            for id in falling.drain(..) {
                dirty.push(id);
                doubted.extend(self.withdraw(id));
            }
            let Some(atom) = doubted.pop() else { break };
            if self.status(atom) != Status::Impossible {
                history.push((atom, std::mem::replace(&mut self.status[atom.index()], Status::Impossible)));
                falling.extend(self.uses.of(atom).filter(|&user| self.level(user) == level && weakened(self, user)));
            }
        }

        let support = |atom: Atom| self.derivations.of(atom).map(|id| self.instances[id.index()].status).max();
        let mut rising: Vec<(Atom, Status)> =
            history.iter().filter_map(|&(atom, _)| Some((atom, support(atom)?))).collect();
        let mut next = 0;
        loop {
            for (atom, status) in rising.drain(..) {
                if status > self.status(atom) {
                    history.push((atom, std::mem::replace(&mut self.status[atom.index()], status)));
                    dirty.extend(self.uses.of(atom).filter(|&user| self.level(user) == level));
                }
            }
            let Some(&id) = dirty.get(next) else { break };
            next += 1;
            watch.check()?;
            let status = self.evaluate(id, level);
            if status > self.instances[id.index()].status {
                self.set_status(id, status);
                raised(&self.rule(id), &self.store, &mut |atom| rising.push((atom, status)));
            }
        }

        history.sort_by_key(|&(atom, _)| atom);
        history.dedup_by_key(|&mut (atom, _)| atom);
        Ok(history.into_iter().filter(|&(atom, before)| self.status(atom) != before).map(|(atom, _)| atom).collect())
    }
}
