//! The search: decide, propagate, learn.

use super::database::{Clash, Database};
use super::learning::Learner;
use super::order::{Queue, Scores};
use super::schedule::{Pace, Schedule};
use super::trail::{Cause, Code, Trail};
use crate::backend::clauses::Clauses;
use crate::common::error::Result;
use crate::common::watch::Watch;
use crate::plain::Lit;

/// A conflict that would undo more levels than this undoes only one.
const LONGEST_JUMP: usize = 100;
/// The conflicts after which another of the literals of `one_of` gets its turn.
const ROTATION: u64 = 500;

/// One in so many variables moves to the front in a copy that is to search in another way.
const SHUFFLED_ONE_IN: u8 = 16;
/// What a budget is charged for a conflict, beside one step for each literal that is assigned and taken back.
const STEPS_PER_CONFLICT: u64 = 100;
const WATCHERS_PER_STEP: u64 = 3;

/// What one call asks for.
#[derive(Clone, Copy, Default)]
pub(crate) struct Request<'a> {
    pub assumptions: &'a [Lit],
    /// One of these must hold, if there are any; each is tried once. A refutation of them all blames every assumption.
    pub one_of: &'a [Lit],
    pub conflicts: Option<u64>,
}

pub(crate) enum Reached {
    /// A model, which [`Cdcl::holds`] reads until the next change.
    Model,
    /// No model exists; with the assumptions that are to blame.
    Refuted(Vec<Lit>),
    Unknown,
}

#[derive(Clone, Default)]
pub(crate) struct Cdcl {
    trail: Trail,
    database: Database,
    learner: Learner,
    queue: Queue,
    scores: Scores,
    schedule: Schedule,
    /// The sign that each variable had last, and that it had in the longest assignment without a conflict.
    signs: Vec<bool>,
    best_signs: Vec<bool>,
    best_length: usize,
    is_refuted: bool,
    /// The assumptions of the last call.
    assumed: Vec<Lit>,
    /// Room for a clause that is being added.
    scratch: Vec<Code>,
    /// The steps that no budget has been charged yet.
    steps: u64,
}

/// How far one call has got through its request.
struct Cursor<'a> {
    request: Request<'a>,
    /// Those of `one_of` that are not refuted yet.
    wanted: std::collections::VecDeque<Lit>,
    /// The clauses to make true first that have not been tried.
    preferred: Box<dyn Iterator<Item = &'a [Lit]> + 'a>,
}

impl Cursor<'_> {
    /// The levels that the assumptions and `one_of` take.
    fn fixed_levels(&self) -> usize {
        self.request.assumptions.len() + usize::from(!self.request.one_of.is_empty())
    }
}

impl Cdcl {
    /// A solver with the variables of `clauses`, and room for them. They are yet to be added.
    pub fn with_room(clauses: &Clauses) -> Self {
        let mut this = Self { database: Database::for_clauses(clauses.variables(), clauses.iter()), ..Self::default() };
        this.grow(clauses.variables());
        this.trail.assign(Code::of(Lit::TRUE), 0, Cause::Decision);
        this
    }

    fn grow(&mut self, variables: usize) {
        self.trail.grow(variables);
        self.database.grow(variables);
        self.learner.grow(variables);
        self.queue.grow(variables);
        self.signs.resize(variables, false);
        self.best_signs.resize(variables, false);
        if self.schedule.pace == Pace::Stable {
            self.scores.refill(variables);
        }
    }

    /// Adds clauses, and takes back no more of the assignment than they contradict.
    pub fn add(&mut self, clauses: &Clauses, watch: &Watch) -> Result<()> {
        if clauses.variables() > self.signs.len() {
            self.grow(clauses.variables());
        }
        clauses.iter().try_for_each(|clause| watch.spend(1 + clause.len() as u64 / 2).map(|()| self.add_clause(clause)))
    }

    #[inline]
    fn add_clause(&mut self, clause: &[Lit]) {
        let mut literals = std::mem::take(&mut self.scratch);
        let is_fixed_true = |literal: Code| self.trail.is_true(literal) && self.trail.level_of(literal) == 0;
        literals.clear();
        literals.extend(clause.iter().map(|&literal| Code::of(literal)).filter(|&literal| !is_fixed_true(!literal)));
        literals.sort_unstable();
        literals.dedup();
        if !literals.iter().any(|&literal| is_fixed_true(literal))
            && literals.windows(2).all(|pair| pair[0] != !pair[1])
        {
            self.attach(&mut literals);
        }
        self.scratch = literals;
    }

    /// Adds a clause, none of whose literals has its value for good.
    fn attach(&mut self, literals: &mut [Code]) {
        if self.trail.level() > 0 {
            // To be watched are the literals that are not false, or else became so last.
            let falsified_at =
                |literal: Code| if self.trail.is_false(literal) { self.trail.level_of(literal) } else { usize::MAX };
            literals.sort_by_key(|&literal| std::cmp::Reverse(falsified_at(literal)));
        }
        let Some(&first) = literals.first() else {
            self.is_refuted = true;
            return;
        };
        if self.trail.is_false(first) || (literals.len() == 1 && self.trail.is_true(first)) {
            self.backtrack(self.trail.level_of(first) - 1);
        }
        let cause = if literals.len() == 1 { Cause::Decision } else { self.database.add(literals, 0) };
        if !self.trail.is_true(first) && literals.get(1).is_none_or(|&second| self.trail.is_false(second)) {
            self.trail.assign(first, self.trail.highest_level(&literals[1..]), cause);
        }
    }

    pub fn holds(&self, literal: Lit) -> bool {
        self.trail.is_true(Code::of(literal))
    }

    /// Adds to `out`, which has the same variables, clauses with the same models.
    pub fn export(&self, out: &mut Clauses) {
        let fixed = self.trail.literals.iter().filter(|&&literal| self.trail.level_of(literal) == 0);
        for literal in fixed {
            out.add([literal.literal()]);
        }
        self.database.export(out);
    }

    /// The decision level of a literal in the model. At 0, it has the same value in every model.
    pub fn depth(&self, literal: Lit) -> usize {
        self.trail.level_of(Code::of(literal))
    }

    /// Makes a copy search in another way.
    pub fn diversify(&mut self, seed: u64) {
        self.backtrack(0);
        self.change_pace();
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut variables: Vec<usize> = (2..self.signs.len()).filter(|_| rng.u8(..SHUFFLED_ONE_IN) == 0).collect();
        self.queue.bump(&mut variables);
        for variable in variables {
            self.queue.reopen(variable);
        }
    }

    fn change_pace(&mut self) {
        self.schedule.change_pace();
        self.best_signs.clone_from(&self.signs);
        self.best_length = 0;
        if self.schedule.pace == Pace::Stable {
            self.scores.refill(self.signs.len());
        }
    }

    fn backtrack(&mut self, level: usize) {
        let is_stable = self.schedule.pace == Pace::Stable;
        self.trail.backtrack(level, |literal| {
            self.steps += 1;
            self.signs[literal.variable()] = literal.is_positive();
            self.queue.reopen(literal.variable());
            if is_stable {
                self.scores.reopen(literal.variable());
            }
        });
    }

    pub fn conflicts(&self) -> u64 {
        self.schedule.conflicts
    }

    /// The steps since the last time that they were taken.
    pub fn take_steps(&mut self) -> u64 {
        std::mem::take(&mut self.steps) + std::mem::take(&mut self.database.visited) / WATCHERS_PER_STEP
    }

    /// Looks for a model. It first tries once to make each `preferred` clause true. After each conflict, `stops`
    /// is told the further steps, and says whether to give up.
    pub fn solve(&mut self, request: Request, preferred: &Clauses, stops: &dyn Fn(u64) -> bool) -> Reached {
        // The search goes on from the last assignment, as far as that was made for the same request.
        let shared = self.assumed.iter().zip(request.assumptions).take_while(|(old, new)| old == new).count();
        if self.assumed != request.assumptions || !request.one_of.is_empty() || preferred.iter().next().is_some() {
            self.backtrack(shared);
        }
        request.assumptions.clone_into(&mut self.assumed);
        self.best_length = 0;
        let first_conflict = self.schedule.conflicts;
        let wanted = request.one_of.iter().copied().collect();
        let preferred = Box::new(request.one_of.chunks(1).chain(preferred.iter()));
        let mut cursor = Cursor { request, wanted, preferred };
        while !self.is_refuted {
            let Some(clash) = self.database.propagate(&mut self.trail) else {
                match self.decide(&mut cursor) {
                    Some(reached) => return reached,
                    None => continue,
                }
            };
            self.learn(clash, &cursor);
            let conflicts = self.schedule.conflicts - first_conflict;
            if !self.is_refuted
                && (request.conflicts.is_some_and(|most| conflicts >= most)
                    || stops(STEPS_PER_CONFLICT + self.take_steps()))
            {
                return Reached::Unknown;
            }
            if conflicts.is_multiple_of(ROTATION) && cursor.wanted.len() > 1 {
                cursor.wanted.rotate_left(1);
                self.backtrack(request.assumptions.len());
            }
        }
        Reached::Refuted(Vec::new())
    }
    fn learn(&mut self, clash: Clash, cursor: &Cursor) {
        let level = self.trail.highest_level(self.database.premises(&clash.cause));
        self.backtrack(level.max(self.trail.level_of(clash.literal)));
        let Some(&consistent) = self.trail.starts.last() else {
            self.is_refuted = true;
            return;
        };
        let glue = self.learner.learn(clash, cursor.fixed_levels(), &self.trail, &mut self.database);
        self.schedule.note_conflict(glue);
        match self.schedule.pace {
            Pace::Focused => self.queue.bump(&mut self.learner.involved),
            Pace::Stable => self.scores.bump(&self.learner.involved),
        }
        if self.schedule.pace == Pace::Stable && consistent > self.best_length {
            self.best_length = consistent;
            for literal in &self.trail.literals[..consistent] {
                self.best_signs[literal.variable()] = literal.is_positive();
            }
        }
        let level = self.trail.highest_level(&self.learner.clause[1..]);
        let below = self.trail.level() - 1;
        self.backtrack(if below - level > LONGEST_JUMP { below } else { level });
        let clause = &self.learner.clause;
        debug_assert!(
            clause[1..].iter().all(|&literal| self.trail.is_false(literal)),
            "a learnt clause asserts its first literal"
        );
        let cause = if clause.len() == 1 { Cause::Decision } else { self.database.add(clause, glue) };
        self.trail.assign(clause[0], level, cause);
    }

    /// Restarts, reduces or changes the pace, and tells whether one of those was due.
    fn keep_schedule(&mut self, cursor: &Cursor) -> bool {
        let needs_root = self.schedule.is_turn_over() || self.schedule.is_reduction_due();
        if needs_root && self.trail.level() > 0 {
            self.backtrack(0);
        } else if self.schedule.is_turn_over() {
            self.change_pace();
        } else if self.schedule.is_reduction_due() {
            self.database.reduce(&self.trail);
            self.schedule.note_reduction();
        } else if self.schedule.takes_restart(self.trail.level().saturating_sub(cursor.fixed_levels())) {
            self.backtrack(cursor.fixed_levels());
        } else {
            return false;
        }
        true
    }

    /// Opens the next decision level, unless the call is over.
    fn decide(&mut self, cursor: &mut Cursor) -> Option<Reached> {
        if self.keep_schedule(cursor) {
            return None;
        }
        let Request { assumptions, .. } = cursor.request;
        let literal = if let Some(&assumed) = assumptions.get(self.trail.level()) {
            if self.trail.is_false(Code::of(assumed)) {
                return Some(Reached::Refuted(self.learner.blame(Code::of(assumed), &self.trail, &self.database)));
            }
            Code::of(assumed)
        } else if self.trail.level() < cursor.fixed_levels() {
            // Here every literal that has a value has it from the assumptions.
            while cursor.wanted.front().is_some_and(|&literal| self.holds(!literal)) {
                cursor.wanted.pop_front();
            }
            let Some(&wanted) = cursor.wanted.front() else { return Some(Reached::Refuted(assumptions.to_vec())) };
            Code::of(wanted)
        } else {
            let Some(free) = self.free_decision(cursor) else {
                debug_assert_eq!(
                    self.trail.literals.len() + 1,
                    self.signs.len(),
                    "a model gives each variable a value"
                );
                debug_assert!(assumptions.iter().all(|&assumed| self.holds(assumed)));
                return Some(Reached::Model);
            };
            free
        };
        self.trail.open_level();
        if !self.trail.is_true(literal) {
            self.trail.assign(literal, self.trail.level(), Cause::Decision);
        }
        None
    }

    fn free_decision(&mut self, cursor: &mut Cursor) -> Option<Code> {
        for clause in cursor.preferred.by_ref() {
            let mut open = clause
                .iter()
                .map(|&literal| Code::of(literal))
                .filter(|literal| self.trail.is_open(literal.variable()));
            if !clause.iter().any(|&literal| self.holds(literal))
                && let Some(literal) = open.next()
            {
                return Some(literal);
            }
        }
        let (variable, signs) = match self.schedule.pace {
            Pace::Focused => (self.queue.pick(&self.trail)?, &self.signs),
            Pace::Stable if self.best_length == 0 => (self.scores.pick(&self.trail)?, &self.signs),
            Pace::Stable => (self.scores.pick(&self.trail)?, &self.best_signs),
        };
        Some(Code::new(variable, signs[variable]))
    }
}
