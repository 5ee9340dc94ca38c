//! Draws the inferences that single rule instances allow, the cheapest first.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use rustc_hash::{FxHashMap, FxHashSet};

use super::forcing::{Grounds, Reader};
use super::inference::{Cause, Inference, InferenceId, Premise};
use super::reduct::Reduct;
use super::without::{Spare, Without};
use crate::common::error::Result;
use crate::common::settings::Base;
use crate::common::watch::Watch;
use crate::ground::{Atom, Effect, GroundProgram, InstanceId, Outer, Ref, Status};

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

/// What keeps one instance from supporting an atom.
pub(super) struct Obstacle {
    atom: Atom,
    instance: InstanceId,
    spare: Spare,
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
    pub(super) reduct: Reduct<'a>,
    /// The truth of a modal formula, where that is given.
    known: Box<dyn Fn(Ref) -> Option<bool> + 'a>,
    pub(super) base: Base,
    /// The constraints that it may use, unless it may use all.
    pub only: Option<FxHashSet<InstanceId>>,
    pub(super) inferences: Vec<Inference>,
    /// By the atom, or the `C e`.
    decided: FxHashMap<Ref, InferenceId>,
    trail: Vec<Ref>,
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
            reduct: Reduct::new(program),
            base,
            only: None,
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
        let id = *self.decided.get(&self.subject(literal))?;
        (self.inferences[id].claim == literal).then_some(id)
    }

    /// A formula without the negation in front.
    fn subject(&self, formula: Ref) -> Ref {
        if let Outer::Not(operand) = self.reduct.formulas.outer(formula) { operand } else { formula }
    }

    /// Whether a formula is a literal on an atom or on a `C e`, and that is undecided.
    fn is_open(&self, formula: Ref) -> bool {
        let subject = self.subject(formula);
        (subject.as_atom().is_some() || self.reduct.formulas.is_permitted(subject)) && self.leaf(subject).is_none()
    }

    /// Takes over an inference of another deduction, with all that it rests on.
    pub fn graft(&mut self, other: &Deduction, root: InferenceId) -> InferenceId {
        // A premise is older than what rests on it.
        let mut needed = BTreeSet::from([root]);
        for id in (0..=root.index()).rev().map(InferenceId::new) {
            if needed.contains(&id) {
                needed.extend(other.get(id).premises.iter().filter_map(|premise| premise.proof));
            }
        }
        let places: FxHashMap<InferenceId, InferenceId> =
            needed.iter().zip(self.inferences.len()..).map(|(&id, place)| (id, InferenceId::new(place))).collect();
        for &id in &needed {
            let mut inference = other.get(id).clone();
            inference.premises.iter_mut().for_each(|premise| premise.proof = premise.proof.map(|id| places[&id]));
            self.inferences.push(inference);
        }
        places[&root]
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
        let decided =
            || self.decided.get(&leaf).map(|&id| (self.inferences[id].claim == leaf, self.inferences[id].cost));
        if let Some(member) = leaf.as_atom().and_then(|atom| self.program.decision_on(atom)) {
            return Some(((self.known)(member)?, MEMBER));
        }
        match leaf.as_atom() {
            Some(atom) => self.program.status(atom).truth().map(|truth| (truth, 0)).or_else(decided),
            None => decided().or_else(|| Some(((self.known)(leaf)?, MEMBER))),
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
        let is_open = self.is_open(formula);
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
        let mut cost = match &cause {
            Cause::Assumed | Cause::Logic => 0,
            Cause::Unsupported(atoms) => BACKWARD_STEP * (atoms.len() as u64 - 1),
            Cause::Derived(_) | Cause::Stopped(..) => STEP,
            &Cause::Demanded(id) if is_constraint(id) => STEP + self.size(id),
            Cause::Demanded(_) | Cause::Sole(_) | Cause::Refuted | Cause::Impermissible(_) => BACKWARD_STEP,
            Cause::Dearer | Cause::Permitted => COST_BOUND,
        };
        let mut is_guessed = false;
        let is_member =
            |claim: Ref| claim.as_literal().is_none_or(|(atom, _)| self.program.decision_on(atom).is_some());
        for premise in &premises {
            is_guessed |= premise.proof.map_or(is_member(premise.claim), |id| self.inferences[id].is_guessed);
            let proof = premise.proof.map(|id| &self.inferences[id]);
            let settled = if is_member(premise.claim) { MEMBER } else { 0 };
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
        if !self.is_open(claim) {
            return;
        }
        let program = self.program;
        let subject = self.subject(claim);
        self.decided.insert(subject, id);
        self.trail.push(subject);
        program.formulas().atoms(subject, &mut |atom| {
            program.occurrences(atom).for_each(|instance| self.schedule_visit(instance, cost));
        });
        if let Some(atom) = claim.as_atom() {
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
        let rule = self.program.rule(id);
        let is_lifted = self.only.as_ref().is_some_and(|only| rule.is_constraint() && !only.contains(&id));
        if matches!(rule.effect, Effect::Derive | Effect::Choose) && !is_lifted {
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
        read(&Reader { formulas: &self.reduct.formulas, leaf: &|leaf| self.leaf(leaf) })
    }

    pub(super) fn premises(&self, grounds: Grounds) -> Vec<Premise> {
        grounds.distinct().into_iter().map(|claim| Premise { claim, proof: self.proof(claim) }).collect()
    }

    pub(super) fn premise(&self, id: InferenceId) -> Premise {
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
        let mut drawn = Vec::new();
        for clause in self.reduct.clauses(id).filter(|clause| clause.effect == Effect::Derive) {
            let parts: Vec<Ref> =
                clause.body.iter().map(|part| part.complement()).chain(clause.head.iter().copied()).collect();
            for (claim, grounds) in self.needs(&parts) {
                let is_derived = claim.as_atom().is_some() && clause.head.contains(&claim);
                let applies = || self.read(|reader| clause.body.iter().all(|&part| reader.truth(part) == Some(true)));
                drawn.push((
                    claim,
                    if is_derived && applies() { Cause::Derived(id) } else { Cause::Demanded(id) },
                    grounds,
                ));
            }
        }
        for (claim, cause, grounds) in drawn {
            self.propose(claim, cause, self.premises(grounds));
        }
        for &part in rule.head {
            self.program.formulas().derivable(part, true, &mut |atom| self.schedule(Job::Support(atom), now));
        }
        self.size(id) + 1
    }

    /// The cheapest reason why an instance for an atom gives a set with that atom no support.
    pub(super) fn obstacle(&self, atom: Atom, instance: InstanceId, set: &dyn Fn(Atom) -> bool) -> Option<Obstacle> {
        let is_reduct = self.reduct.is_rewritten(instance);
        let spares = self
            .read(|reader| Without { reader, base: self.base, set, is_reduct }.spares(self.reduct.clause(instance)));
        let (spare, grounds) = spares.into_iter().min_by_key(|(_, grounds)| grounds.cost)?;
        Some(Obstacle { atom, instance, spare, grounds })
    }

    fn stopped(&mut self, obstacles: Vec<Obstacle>) -> Vec<Premise> {
        let premise = |Obstacle { atom, instance, spare, grounds }| {
            let id = self.infer(Ref::from(atom).complement(), Cause::Stopped(instance, spare), self.premises(grounds));
            self.premise(id)
        };
        obstacles.into_iter().map(premise).collect()
    }

    /// The inference that the first atom of an unfounded set is absent; or, if it is present, of the contradiction.
    pub(super) fn unsupported(&mut self, set: &[Atom], obstacles: Vec<Obstacle>) -> InferenceId {
        let stopped = self.stopped(obstacles);
        let absence = self.infer(Ref::from(set[0]).complement(), Cause::Unsupported(set.into()), stopped);
        match self.proof(set[0].into()) {
            Some(presence) => self.infer(Ref::FALSE, Cause::Logic, vec![self.premise(presence), self.premise(absence)]),
            None => absence,
        }
    }

    fn support(&mut self, atom: Atom) -> u64 {
        let presence = self.proof(atom.into());
        if !self.base.needs_rules() || (presence.is_none() && self.leaf(atom.into()).is_some()) {
            return 1;
        }
        let instances = self.program.supports(atom);
        let work = instances.iter().map(|&id| 1 + self.size(id)).sum::<u64>() + 1;
        let mut obstacles = Vec::new();
        let mut sole = None;
        for id in instances {
            match self.obstacle(atom, id, &|other| other == atom) {
                Some(obstacle) => obstacles.push(obstacle),
                None if presence.is_some() && sole.is_none() => sole = Some(id),
                None => return work,
            }
        }
        let (Some(presence), Some(id)) = (presence, sole) else {
            let id = self.unsupported(&[atom], obstacles);
            self.agenda.push(Reverse((self.inferences[id].cost, Job::Conclude(id))));
            return work;
        };
        let needed: Vec<(Ref, Grounds)> =
            self.reduct.clause(id).body.iter().flat_map(|&part| self.needs(&[part])).collect();
        let others = if needed.is_empty() { Vec::new() } else { self.stopped(obstacles) };
        // The reduct has kept what the body needs only as the guess has it so.
        let guessed = |&part: &Ref| {
            self.program.formulas().is_known(part)
                && self.reduct.is_rewritten(id)
                && self.leaf(part).is_some_and(|(holds, _)| holds)
        };
        let members = Grounds { leaves: self.program.rule(id).body.iter().copied().filter(guessed).collect(), cost: 0 };
        for (claim, grounds) in needed {
            let grounds = grounds.and(members.clone());
            let premises = [&[self.premise(presence)], &others[..], &self.premises(grounds)].concat();
            self.propose(claim, Cause::Sole(id), premises);
        }
        work
    }
}
