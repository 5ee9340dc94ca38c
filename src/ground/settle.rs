//! Keeps the statuses of one level right, by deleting and rederiving: what a weakened instance
//! supported is withdrawn, and then raised again by what still supports it.

use super::formula::{Node, Ref, Shape};
use super::grounder::Grounder;
use super::instance::{GroundRule, InstanceId, Status};
use super::schema::Effect;
use super::status::Outlook;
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
        let (mut heads, gave) = (smallvec::SmallVec::new(), self.instances[id.index()].status);
        if gave != Status::Impossible {
            self.set_status(id, Status::Impossible);
            raised(&self.rule(id), &self.store, &mut |atom| heads.push(atom));
            heads.retain(|atom| self.status(*atom) <= gave);
        }
        heads
    }

    /// Re-evaluates the `dirty` instances of one level and rederives its `doubted` atoms. Returns
    /// the atoms whose status changed.
    pub(super) fn settle(
        &mut self,
        level: Level,
        dirty: Vec<InstanceId>,
        doubted: Vec<Atom>,
        watch: &Watch,
    ) -> Result<Vec<Atom>> {
        let outlook = Outlook { grounder: self, level };
        let may_be_weaker = |&id: &InstanceId| {
            self.is_live(id)
                && (outlook.may_support_itself(id)
                    || outlook.has_conditional_head(id)
                    || outlook.status(id) < self.instances[id.index()].status)
        };
        let falling = dirty.iter().copied().filter(may_be_weaker).collect();
        let mut round = Settling { level, dirty, doubted, falling, rising: Vec::new(), history: Vec::new() };
        // An atom that becomes certain can block instances of its own level, which then fall in turn.
        loop {
            self.fall(&mut round, watch)?;
            self.rise(&mut round, watch)?;
            if round.falling.is_empty() {
                break;
            }
        }
        let mut history = round.history;
        history.sort_by_key(|&(atom, _)| atom);
        history.dedup_by_key(|&mut (atom, _)| atom);
        Ok(history.into_iter().filter(|&(atom, before)| self.status(atom) != before).map(|(atom, _)| atom).collect())
    }

    /// Withdraws the falling instances, and all that may rest on them.
    fn fall(&mut self, round: &mut Settling, watch: &Watch) -> Result<()> {
        let (level, first) = (round.level, round.history.len());
        loop {
            watch.check()?;
            for id in round.falling.drain(..) {
                round.dirty.push(id);
                round.doubted.extend(self.withdraw(id));
            }
            let Some(atom) = round.doubted.pop() else { break };
            let before = self.status(atom);
            if before == Status::Impossible {
                continue;
            }
            self.status[atom.index()] = Status::Impossible;
            round.history.push((atom, before));
            let outlook = Outlook { grounder: self, level };
            for user in self.uses.of(atom).filter(|&user| self.level(user) == level) {
                let gives = self.instances[user.index()].status;
                if gives == Status::Impossible {
                    if before == Status::Certain {
                        round.dirty.push(user);
                    }
                } else if (gives <= before && outlook.may_support_itself(user)) || outlook.status(user) < gives {
                    round.falling.push(user);
                }
            }
        }
        let outlook = Outlook { grounder: self, level };
        for &(atom, _) in &round.history[first..] {
            let derives = |&id: &InstanceId| {
                let mut found = !outlook.has_conditional_head(id);
                if !found && self.is_live(id) {
                    outlook.conditioned(id, &mut |other| found |= other == atom);
                }
                found
            };
            let support = self.derivations.of(atom).filter(derives).map(|id| self.instances[id.index()].status).max();
            round.rising.push((atom, support.unwrap_or(Status::Impossible)));
        }
        Ok(())
    }

    /// Raises atoms and instances as far as their support goes.
    fn rise(&mut self, round: &mut Settling, watch: &Watch) -> Result<()> {
        let (level, mut next) = (round.level, 0);
        loop {
            for (atom, status) in round.rising.drain(..) {
                if status > self.status(atom) {
                    round.history.push((atom, std::mem::replace(&mut self.status[atom.index()], status)));
                    round.dirty.extend(self.uses.of(atom).filter(|&user| self.level(user) == level));
                }
            }
            let Some(&id) = round.dirty.get(next) else { break };
            next += 1;
            watch.check()?;
            let outlook = Outlook { grounder: self, level };
            let (status, before) = (outlook.status(id), self.instances[id.index()].status);
            if status > before {
                let mut raise = |atom| round.rising.push((atom, status));
                if outlook.has_conditional_head(id) {
                    outlook.conditioned(id, &mut raise);
                } else {
                    raised(&self.rule(id), &self.store, &mut raise);
                }
                self.set_status(id, status);
            } else if status < before {
                round.falling.push(id);
            }
        }
        round.dirty.clear();
        Ok(())
    }
}

/// The work on one level.
struct Settling {
    level: Level,
    /// Instances to evaluate.
    dirty: Vec<InstanceId>,
    /// Instances to withdraw, and atoms that may have lost their support.
    falling: Vec<InstanceId>,
    doubted: Vec<Atom>,
    rising: Vec<(Atom, Status)>,
    /// Each atom that has changed, with its status before.
    history: Vec<(Atom, Status)>,
}
