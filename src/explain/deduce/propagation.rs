//! Draws the inferences that single rule instances allow, the cheapest first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::forcing::{Grounds, Reader};
use super::inference::{Cause, Inference, InferenceId, Premise};
use crate::common::error::Result;
use crate::common::settings::Base;
use crate::common::watch::Watch;
use crate::ground::{Atom, Effect, GroundProgram, InstanceId, Ref, Status};

/// What a reader pays for a step. A constraint costs one more for each atom that it leaves open.
const STEP: u64 = 2;
const BACKWARD_STEP: u64 = 8;
const MEMBER: u64 = 16;
const COST_BOUND: u64 = 40;

/// The steps of the budget that one atom of an instance takes to read.
const READING: u64 = 6;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Job {
    Conclude(InferenceId),
    /// Looks at the assumptions that are no literals.
    Assumptions,
    Visit(InstanceId),
    /// Looks at the instances that could derive an atom.
    Support(Atom),
}

/// What keeps one instance from deriving an atom.
struct Obstacle {
    cause: Cause,
    grounds: Grounds,
}

/// What has been assumed at one level.
#[derive(Default)]
pub(super) struct Level {
    /// How many atoms had been decided before it.
    decided: usize,
    formulas: Vec<InferenceId>,
}

pub(crate) struct Deduction<'a> {
    pub(super) program: &'a GroundProgram,
    /// The truth of a `K F`, where the guess is given.
    known: Box<dyn Fn(Ref) -> Option<bool> + 'a>,
    /// Whether an atom needs a rule that derives it.
    needs_support: bool,
    pub(super) inferences: Vec<Inference>,
    decided: FxHashMap<Atom, InferenceId>,
    trail: Vec<Atom>,
    pub(super) levels: Vec<Level>,
    agenda: BinaryHeap<Reverse<(u64, Job)>>,
    waiting: FxHashSet<Job>,
    sizes: FxHashMap<InstanceId, u64>,
}

impl<'a> Deduction<'a> {
    pub fn new(program: &'a GroundProgram, base: Base, known: impl Fn(Ref) -> Option<bool> + 'a) -> Self {
        Self {
            program,
            known: Box::new(known),
            needs_support: base.needs_rules(),
            inferences: Vec::new(),
            decided: FxHashMap::default(),
            trail: Vec::new(),
            levels: Vec::new(),
            agenda: BinaryHeap::new(),
            waiting: FxHashSet::default(),
            sizes: FxHashMap::default(),
        }
    }

    pub fn get(&self, id: InferenceId) -> &Inference {
        &self.inferences[id]
    }

    /// Draws all that follows from some instances, and from `cheaper` literals, whose opposites cost too much.
    /// Gives the contradiction, if it comes to one.
    pub fn include(&mut self, instances: &[InstanceId], cheaper: &[Ref], watch: &Watch) -> Result<Option<InferenceId>> {
        self.retreat(0);
        for &id in instances {
            self.schedule_visit(id, 0);
        }
        for &claim in cheaper {
            self.propose(claim, Cause::Dearer, Vec::new());
        }
        self.saturate(watch)
    }

    /// The inference of a literal, if it has been drawn.
    pub fn proof(&self, literal: Ref) -> Option<InferenceId> {
        let id = *self.decided.get(&literal.as_literal()?.0)?;
        (self.inferences[id].claim == literal).then_some(id)
    }

    /// The instances of constraints that an inference rests on.
    pub fn constraints(&self, root: InferenceId) -> Vec<InstanceId> {
        let mut open = vec![root];
        let mut seen = FxHashSet::default();
        let mut found = indexmap::IndexSet::new();
        while let Some(id) = open.pop() {
            let inference = &self.inferences[id];
            if let Cause::Demanded(instance) = inference.cause
                && self.program.rule(instance).is_constraint()
            {
                found.insert(instance);
            }
            open.extend(
                inference.premises.iter().filter_map(|premise| premise.proof).filter(|&next| seen.insert(next)),
            );
        }
        found.into_iter().collect()
    }

    pub(super) fn leaf(&self, leaf: Ref) -> Option<(bool, u64)> {
        let Some(atom) = leaf.as_atom() else {
            return if self.program.formulas().is_known(leaf) { Some(((self.known)(leaf)?, MEMBER)) } else { None };
        };
        match self.program.status(atom).truth() {
            Some(truth) => Some((truth, 0)),
            None => self.decided.get(&atom).map(|&id| (self.inferences[id].claim == leaf, self.inferences[id].cost)),
        }
    }

    pub(super) fn open_level(&mut self) {
        self.levels.push(Level { decided: self.trail.len(), ..Level::default() });
    }

    /// Takes back the assumptions beyond a level, and all that followed from them.
    pub(super) fn retreat(&mut self, level: usize) {
        if let Some(first) = self.levels.drain(level..).next() {
            for atom in self.trail.drain(first.decided..) {
                self.decided.remove(&atom);
            }
            self.agenda.clear();
            self.waiting.clear();
        }
    }

    /// Assumes a formula at the newest level.
    pub(super) fn assume(&mut self, formula: Ref) {
        let id = self.infer(formula, Cause::Assumed, Vec::new());
        let is_open = formula.as_literal().is_some_and(|(atom, _)| self.leaf(atom.into()).is_none());
        match self.levels.last_mut() {
            Some(level) if !is_open => {
                level.formulas.push(id);
                self.schedule(Job::Assumptions, 0);
            }
            _ => self.decide(id),
        }
    }

    pub(super) fn infer(&mut self, claim: Ref, cause: Cause, premises: Vec<Premise>) -> InferenceId {
        let is_constraint = |id| self.program.rule(id).is_constraint();
        let mut is_constrained = cause == Cause::Dearer || matches!(cause, Cause::Demanded(id) if is_constraint(id));
        let mut cost = match cause {
            Cause::Assumed | Cause::Logic | Cause::Unsupported => 0,
            Cause::Derived(_) | Cause::Blocked(..) | Cause::Met(_) => STEP,
            Cause::Demanded(id) if is_constraint(id) => STEP + self.size(id),
            Cause::Demanded(_) | Cause::Sole(_) | Cause::Refuted => BACKWARD_STEP,
            Cause::Dearer => COST_BOUND,
        };
        let mut is_guessed = false;
        for premise in &premises {
            is_guessed |=
                premise.proof.map_or(premise.claim.as_literal().is_none(), |id| self.inferences[id].is_guessed);
            let proof = premise.proof.map(|id| &self.inferences[id]);
            let settled = if premise.claim.as_literal().is_some() { 0 } else { MEMBER };
            cost = cost.saturating_add(proof.map_or(settled, |proof| proof.cost));
            is_constrained |= proof.is_some_and(|proof| proof.is_constrained);
        }
        self.inferences.push(Inference {
            claim,
            cause,
            premises,
            level: self.levels.len(),
            cost,
            is_constrained,
            is_guessed,
        });
        InferenceId::new(self.inferences.len() - 1)
    }

    fn propose(&mut self, claim: Ref, cause: Cause, premises: Vec<Premise>) {
        let id = self.infer(claim, cause, premises);
        self.agenda.push(Reverse((self.inferences[id].cost, Job::Conclude(id))));
    }

    /// Takes the literal of an inference to be established.
    pub(super) fn decide(&mut self, id: InferenceId) {
        let Inference { claim, cost, .. } = self.inferences[id];
        let Some((atom, is_true)) = claim.as_literal().filter(|(atom, _)| self.leaf((*atom).into()).is_none()) else {
            return;
        };
        self.decided.insert(atom, id);
        self.trail.push(atom);
        for instance in self.program.occurrences(atom) {
            self.schedule_visit(instance, cost);
        }
        if is_true {
            self.schedule(Job::Support(atom), cost);
        }
        self.schedule(Job::Assumptions, cost);
    }

    /// How many atoms an instance leaves open.
    fn size(&mut self, id: InstanceId) -> u64 {
        let program = self.program;
        *self.sizes.entry(id).or_insert_with(|| {
            let mut open = FxHashSet::default();
            for formula in program.rule(id).formulas() {
                program.formulas().atoms(formula, &mut |atom| {
                    open.extend((program.status(atom) == Status::Possible).then_some(atom))
                });
            }
            open.len() as u64
        })
    }

    /// A large instance waits, so that it is not read anew for each of its atoms.
    fn schedule_visit(&mut self, id: InstanceId, now: u64) {
        if matches!(self.program.rule(id).effect, Effect::Derive | Effect::Choose) {
            let due = now.saturating_add(self.size(id));
            self.schedule(Job::Visit(id), due);
        }
    }

    fn schedule(&mut self, job: Job, due: u64) {
        if self.waiting.insert(job) {
            self.agenda.push(Reverse((due, job)));
        }
    }

    /// Goes on until nothing more follows, or a contradiction does.
    pub(super) fn saturate(&mut self, watch: &Watch) -> Result<Option<InferenceId>> {
        while let Some(Reverse((now, job))) = self.agenda.pop() {
            self.waiting.remove(&job);
            let before = self.inferences.len();
            let work = match job {
                Job::Conclude(id) if self.inferences[id].claim == Ref::FALSE => return Ok(Some(id)),
                Job::Conclude(id) => {
                    self.decide(id);
                    1
                }
                Job::Assumptions => self.visit_assumptions(),
                Job::Visit(id) => self.visit(id, now),
                Job::Support(atom) => self.support(atom),
            };
            let drawn: usize = self.inferences[before..].iter().map(|inference| 1 + inference.premises.len()).sum();
            watch.spend(READING * (work + drawn as u64))?;
        }
        Ok(None)
    }

    fn read<T>(&self, read: impl FnOnce(&Reader) -> T) -> T {
        read(&Reader { formulas: self.program.formulas(), leaf: &|leaf| self.leaf(leaf) })
    }

    fn premises(&self, grounds: Grounds) -> Vec<Premise> {
        let mut seen = FxHashSet::default();
        let distinct = grounds.leaves.into_iter().filter(|&leaf| seen.insert(leaf));
        distinct.map(|claim| Premise { claim, proof: self.proof(claim) }).collect()
    }

    fn premise(&self, id: InferenceId) -> Premise {
        Premise { claim: self.inferences[id].claim, proof: Some(id) }
    }

    /// What it takes for one of some formulas to hold: literals, or `#false` if none can.
    fn needs(&self, one_of: &[Ref]) -> Vec<(Ref, Grounds)> {
        self.read(|reader| {
            let truths: Vec<Option<bool>> = one_of.iter().map(|&part| reader.truth(part)).collect();
            let mut found = Vec::new();
            if truths.iter().all(|&truth| truth == Some(false)) {
                found.push((Ref::FALSE, reader.grounds_of_all(one_of.iter().map(|part| part.complement()))));
            } else if !truths.contains(&Some(true)) {
                reader.force_one_of(one_of, &Grounds::default(), &mut found);
            }
            found
        })
    }

    // Each of the jobs tells how many atoms it has read.

    fn visit_assumptions(&mut self) -> u64 {
        let assumed: Vec<InferenceId> = self.levels.iter().flat_map(|level| &level.formulas).copied().collect();
        let mut work = 1;
        for id in assumed {
            let formula = self.inferences[id].claim;
            self.program.formulas().atoms(formula, &mut |_| work += 1);
            for (claim, grounds) in self.needs(&[formula]) {
                self.propose(claim, Cause::Logic, [vec![self.premise(id)], self.premises(grounds)].concat());
            }
        }
        work
    }

    fn visit(&mut self, id: InstanceId, now: u64) -> u64 {
        let rule = self.program.rule(id);
        if rule.effect == Effect::Derive {
            let clause: Vec<Ref> =
                rule.body.iter().map(|part| part.complement()).chain(rule.head.iter().copied()).collect();
            for (claim, grounds) in self.needs(&clause) {
                let is_derived = claim.as_atom().is_some() && rule.head.contains(&claim);
                let applies = || self.read(|reader| rule.body.iter().all(|&part| reader.truth(part) == Some(true)));
                let cause = if is_derived && applies() { Cause::Derived(id) } else { Cause::Demanded(id) };
                self.propose(claim, cause, self.premises(grounds));
            }
        }
        for &part in rule.head {
            self.program.formulas().derivable(part, true, &mut |atom| self.schedule(Job::Support(atom), now));
        }
        self.size(id) + 1
    }

    fn obstacle(&self, atom: Atom, id: InstanceId) -> Option<Obstacle> {
        let rule = self.program.rule(id);
        let failing =
            rule.body.iter().enumerate().map(|(position, part)| (Cause::Blocked(id, position), part.complement()));
        let rivals = rule.head.iter().filter(|rival| rival.as_atom().is_some_and(|rival| rival != atom));
        self.read(|reader| {
            let holding = failing
                .chain(rivals.map(|&rival| (Cause::Met(id), rival)))
                .filter(|&(_, part)| reader.truth(part) == Some(true));
            holding
                .map(|(cause, part)| Obstacle { cause, grounds: reader.grounds(part) })
                .min_by_key(|obstacle| obstacle.grounds.cost)
        })
    }

    fn support(&mut self, atom: Atom) -> u64 {
        let program = self.program;
        let presence = self.proof(atom.into());
        if !self.needs_support || (presence.is_none() && self.leaf(atom.into()).is_some()) {
            return 1;
        }
        let mut instances: Vec<InstanceId> = program
            .derivations(atom)
            .filter(|&id| program.is_live(id) && program.rule(id).effect.can_derive())
            .collect();
        program.sort(&mut instances);
        instances.dedup();
        let work = instances.iter().map(|&id| 1 + self.size(id)).sum::<u64>() + 1;
        let mut obstacles = Vec::new();
        let mut sole = None;
        for id in instances {
            match self.obstacle(atom, id) {
                Some(obstacle) => obstacles.push(obstacle),
                None if presence.is_some() && sole.is_none() => sole = Some(id),
                None => return work,
            }
        }
        let needed: Vec<(Ref, Grounds)> =
            sole.iter().flat_map(|&id| program.rule(id).body).flat_map(|&part| self.needs(&[part])).collect();
        if sole.is_some() && needed.is_empty() {
            return work;
        }
        if let (Some(presence), Some(id)) = (presence, sole) {
            let others = obstacles.into_iter().fold(Grounds::default(), |all, obstacle| all.and(obstacle.grounds));
            for (claim, grounds) in needed {
                let premises = [vec![self.premise(presence)], self.premises(others.clone().and(grounds))];
                self.propose(claim, Cause::Sole(id), premises.concat());
            }
            return work;
        }
        let absent = Ref::from(atom).complement();
        let mut stopped = Vec::new();
        for Obstacle { cause, grounds } in obstacles {
            let id = self.infer(absent, cause, self.premises(grounds));
            stopped.push(self.premise(id));
        }
        match presence {
            None => self.propose(absent, Cause::Unsupported, stopped),
            Some(presence) => {
                let absence = self.infer(absent, Cause::Unsupported, stopped);
                self.propose(Ref::FALSE, Cause::Logic, vec![self.premise(presence), self.premise(absence)]);
            }
        }
        work
    }
}
