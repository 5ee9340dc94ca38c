//! Keeps the statuses of one level right, by deleting and rederiving: what a weakened instance
//! supported is withdrawn, and then raised again by what still supports it.

use smallvec::SmallVec;

use super::changes::Changes;
use super::schedule::Schedule;
use super::status::Outlook;
use crate::common::budget::STEPS_PER_ITEM;
use crate::common::error::Result;
use crate::common::watch::Watch;
use crate::ground::compile::Effect;
use crate::ground::interned::{Atom, Node, Outer, Ref};
use crate::ground::program::{GroundProgram, InstanceId, Level, Mentions, SchemaId, Status};

/// Gives an instance a status, and keeps Ep(Π) in step.
fn set_status(program: &mut GroundProgram, id: InstanceId, status: Status, changes: &mut Changes) {
    let before = std::mem::replace(&mut program.instances[id].status, status);
    let was_live = before != Status::Impossible;
    let is_live = status != Status::Impossible;
    // A certain instance of a plain fact matters to no component.
    if program.instances[id].schema != SchemaId::FACT {
        changes.instances.push(id);
    }
    let rule = program.rule(id);
    if was_live == is_live || !rule.modal || rule.effect == Effect::Seed || rule.effect.is_choosing() {
        return;
    }
    let mut modals = SmallVec::<[Ref; 4]>::new();
    for formula in rule.formulas() {
        program.formulas().modals(formula, &mut |modal| modals.push(modal));
    }
    // `C e` is read in each answer set, not guessed.
    modals.retain(|modal| !matches!(program.formulas().outer(*modal), Outer::Node(Node::Permitted(_))));
    let can_fire = rule.effect != Effect::Mention;
    let has_variables = program.schemas[program.instances[id].schema].schema.names.iter().any(|name| !name.is_empty());
    for modal in modals {
        let mut has_atom = false;
        program.formulas().atoms(modal, &mut |_| has_atom = true);
        if has_variables && !has_atom {
            continue;
        }
        let Mentions { all, active } = &mut program.mentions[modal.node_index()];
        debug_assert!(is_live || *all > 0, "a member was counted for each live instance that has it");
        let step = |count: u32| if is_live { count + 1 } else { count - 1 };
        *all = step(*all);
        if can_fire && has_atom {
            *active = step(*active);
        }
        if *all == u32::from(is_live) {
            changes.members.push(modal);
        }
    }
}

/// Takes an instance's support from its head, and returns the atoms that may have lost theirs.
pub(super) fn withdraw(program: &mut GroundProgram, id: InstanceId, changes: &mut Changes) -> SmallVec<[Atom; 4]> {
    let mut heads = SmallVec::new();
    let gave = program.instances[id].status;
    if gave != Status::Impossible {
        set_status(program, id, Status::Impossible, changes);
        program.raised(id, &mut |atom| heads.push(atom));
        heads.retain(|atom| program.status(*atom) <= gave);
    }
    heads
}

/// The work on one level.
pub(super) struct Settling<'a> {
    program: &'a mut GroundProgram,
    schedule: &'a Schedule,
    changes: &'a mut Changes,
    level: Level,
    watch: &'a Watch,
    /// Instances to evaluate, and to withdraw.
    dirty: Vec<InstanceId>,
    falling: Vec<InstanceId>,
    rising: Vec<(Atom, Status)>,
    /// Each atom that has changed, with its status before.
    history: Vec<(Atom, Status)>,
}

impl<'a> Settling<'a> {
    pub fn new(
        program: &'a mut GroundProgram,
        schedule: &'a Schedule,
        changes: &'a mut Changes,
        level: Level,
        watch: &'a Watch,
    ) -> Self {
        program.status.resize(program.store.atom_count(), Status::Impossible);
        program.mentions.resize(program.store.formulas.len(), Mentions::default());
        Self {
            program,
            schedule,
            changes,
            level,
            watch,
            dirty: Vec::new(),
            falling: Vec::new(),
            rising: Vec::new(),
            history: Vec::new(),
        }
    }

    /// Evaluates the `dirty` instances and rederives the `doubted` atoms. Returns the atoms whose status changed.
    pub fn run(mut self, dirty: Vec<InstanceId>, mut doubted: Vec<Atom>) -> Result<Vec<Atom>> {
        let outlook = Outlook { program: self.program, schedule: self.schedule, level: self.level };
        let may_be_weaker = |&id: &InstanceId| {
            outlook.program.is_live(id)
                && (outlook.may_support_itself(id)
                    || outlook.has_conditional_head(id)
                    || outlook.status(id) < outlook.program.instances[id].status)
        };
        self.falling = dirty.iter().copied().filter(may_be_weaker).collect();
        self.dirty = dirty;
        // An atom that becomes certain can block instances of its own level, which then fall in turn.
        loop {
            self.fall(&mut doubted)?;
            self.rise()?;
            if self.falling.is_empty() {
                break;
            }
        }
        debug_assert!(self.rising.is_empty() && self.dirty.is_empty() && doubted.is_empty(), "the level is settled");
        self.history.sort_by_key(|&(atom, _)| atom);
        self.history.dedup_by_key(|&mut (atom, _)| atom);
        self.history.retain(|&(atom, before)| self.program.status(atom) != before);
        Ok(self.history.into_iter().map(|(atom, _)| atom).collect())
    }

    /// Withdraws the falling instances, and all that may rest on them.
    fn fall(&mut self, doubted: &mut Vec<Atom>) -> Result<()> {
        let first = self.history.len();
        loop {
            self.watch.check()?;
            for id in self.falling.drain(..) {
                self.dirty.push(id);
                doubted.extend(withdraw(self.program, id, self.changes));
            }
            let Some(atom) = doubted.pop() else { break };
            let before = self.program.status(atom);
            if before == Status::Impossible {
                continue;
            }
            self.program.status[atom] = Status::Impossible;
            self.history.push((atom, before));
            let outlook = Outlook { program: self.program, schedule: self.schedule, level: self.level };
            for user in outlook.own_users(atom) {
                let gives = outlook.program.instances[user].status;
                if gives == Status::Impossible {
                    if before == Status::Certain {
                        self.dirty.push(user);
                    }
                } else if (gives <= before && outlook.may_support_itself(user)) || outlook.status(user) < gives {
                    self.falling.push(user);
                }
            }
        }
        let outlook = Outlook { program: self.program, schedule: self.schedule, level: self.level };
        self.rising.extend(self.history[first..].iter().map(|&(atom, _)| (atom, outlook.support(atom))));
        Ok(())
    }

    /// Raises atoms and instances as far as their support goes.
    fn rise(&mut self) -> Result<()> {
        let mut next = 0;
        loop {
            for (atom, status) in self.rising.drain(..) {
                self.watch.spend(1)?;
                if status > self.program.status(atom) {
                    self.history.push((atom, std::mem::replace(&mut self.program.status[atom], status)));
                    let outlook = Outlook { program: self.program, schedule: self.schedule, level: self.level };
                    self.dirty.extend(outlook.own_users(atom));
                }
            }
            let Some(&id) = self.dirty.get(next) else { break };
            next += 1;
            self.watch.spend(STEPS_PER_ITEM + self.program.width(id))?;
            let outlook = Outlook { program: self.program, schedule: self.schedule, level: self.level };
            let status = outlook.status(id);
            let before = self.program.instances[id].status;
            if status > before {
                outlook.supported(id, &mut |atom| self.rising.push((atom, status)));
                set_status(self.program, id, status, self.changes);
            } else if status < before {
                self.falling.push(id);
            }
        }
        self.dirty.clear();
        Ok(())
    }
}
