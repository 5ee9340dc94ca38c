//! Tests a proposed guess against all answer sets of its reduct.

use std::cell::OnceCell;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::analysis::restrict;
use super::prepare::Prepared;
use crate::backend::Solver;
use crate::common::context::Context;
use crate::common::error::{Error, Result};
use crate::plain::{Charge, Cover, Kind, Lit, Model, Outcome, Program, Rule};
use crate::solve::guess::{Guess, MemberId};

/// The atoms beneath a formula whose guesses are assumed first, in the search for its core.
const NEAR_ATOMS: usize = 500;

pub(super) struct Tester<'a> {
    prepared: &'a Prepared,
    /// The atoms that decide which guesses are candidates.
    pub relevant: Vec<bool>,
    /// Made when it is first needed: many searches never test.
    solver: Option<Solver>,
    mixed: OnceCell<Vec<Mixed>>,
    /// The charges that tell the answer sets of one reduct apart, and the members that the least of them depends on.
    open_charges: Vec<Charge>,
    steering: Vec<MemberId>,
    /// What the last guess said of those. The solver has just the cheapest answer sets for that.
    pub steered: Vec<Lit>,
    context: &'a Context,
}

/// A rule that reads both choices that no guess affects, and other things.
struct Mixed {
    /// A clause that says that the choices alone block the rule.
    idle: SmallVec<[Lit; 4]>,
    /// The literals of its body that the guess decides.
    guessed: Vec<Lit>,
}

/// What the answer sets say to a guess.
#[derive(strum::IntoStaticStr)]
pub(super) enum Finding {
    Agrees,
    /// This answer set refutes a formula that is guessed known.
    Counterexample(Option<Model>),
    /// These members are in Φ, though their formulas hold throughout.
    Known(Vec<MemberId>),
}

impl<'a> Tester<'a> {
    pub fn new(prepared: &'a Prepared, context: &'a Context) -> Self {
        let Prepared { task, analysis, .. } = prepared;
        let relevant = analysis.relevant(task);
        let open_charges = analysis.open_charges(task);
        let steering = if open_charges.is_empty() { Vec::new() } else { analysis.steering(task, &[]) };
        Self {
            prepared,
            relevant,
            solver: None,
            mixed: OnceCell::new(),
            open_charges,
            steering,
            steered: Vec::new(),
            context,
        }
    }

    pub fn minimises(&self) -> bool {
        !self.open_charges.is_empty()
    }

    /// Turns to the cheapest answer sets under a guess that has one, and gives one of them.
    pub fn cheapest(&mut self, guess: &Guess, assumed: &[Lit]) -> Result<Model> {
        let steered: Vec<Lit> = self.steering.iter().map(|&id| self.prepared.task.literal(guess, id)).collect();
        let mut found = None;
        if self.solver.is_none() || steered != self.steered {
            let mut program = self.program()?;
            for &literal in &steered {
                program.forbid(&[!literal]);
            }
            found = Solver::keep_cheapest(&mut program, &self.open_charges, self.context, &mut |_, _| ())?;
            self.solver = Some(Solver::new(&program, self.context)?);
            self.steered = steered;
        }
        match found.filter(|model| assumed.iter().all(|&literal| model.holds(literal))) {
            Some(model) => Ok(model),
            None => {
                self.solver()?.find(assumed)?.ok_or_else(|| Error::internal("the solver contradicts itself on a cost"))
            }
        }
    }

    /// Whether a constraint depends on choices, so that the generator's answer set does not vouch for it.
    fn is_open(&self, body: &[Lit]) -> bool {
        body.iter().any(|&literal| self.prepared.analysis.traits(literal).open)
    }

    fn program(&self) -> Result<Program> {
        let is_needed = |rule: Rule| match rule.head.first() {
            Some(atom) => self.relevant[atom.atom()],
            None => self.is_open(rule.body),
        };
        restrict(&self.prepared.task.program, &self.context.watch, is_needed)
    }

    fn solver(&mut self) -> Result<&mut Solver> {
        if self.solver.is_none() {
            self.solver = Some(Solver::new(&self.program()?, self.context)?);
        }
        Ok(self.solver.as_mut().expect("there is a solver now"))
    }

    fn mixed_rules(&self) -> Vec<Mixed> {
        let Prepared { task, analysis, .. } = self.prepared;
        let is_free = |literal: &Lit| analysis.traits(*literal).open && !analysis.traits(*literal).guessed;
        let mut mixed = Vec::new();
        for rule in task.program.rules().filter(|rule| matches!(rule.kind, Kind::Disjunctive)) {
            let body = rule.body.iter().copied();
            if rule.body.iter().any(is_free)
                && !rule.body.iter().all(is_free)
                && rule.head.iter().all(|atom| self.relevant[atom.atom()])
            {
                let guessed = body.clone().filter(|&literal| !analysis.traits(literal).open).collect();
                mixed.push(Mixed { idle: body.filter(is_free).map(|literal| !literal).collect(), guessed });
            }
        }
        mixed
    }

    /// Asks for counterexamples that lean little on the guess, and least on what the generator decided
    /// last: those refute the most of the guesses that it would try next. `depth` tells when it decided.
    pub fn aim(&mut self, proposal: &Model, depth: impl Fn(Lit) -> usize) -> Result<()> {
        self.solver()?;
        let blocked_at = |rule: &Mixed| {
            rule.guessed.iter().filter(|&&literal| !proposal.holds(literal)).map(|&literal| depth(literal)).min()
        };
        let mixed = self.mixed.get_or_init(|| self.mixed_rules()).iter();
        let mut blocked: Vec<_> = mixed.filter_map(|rule| Some((blocked_at(rule)?, rule.idle.clone()))).collect();
        blocked.sort_by_key(|&(depth, _)| std::cmp::Reverse(depth));
        // Of the literals that block a rule, the one that blocks the most rules comes first.
        let mut gains: FxHashMap<Lit, usize> = FxHashMap::default();
        for (rank, (_, idle)) in blocked.iter().rev().enumerate() {
            for &literal in idle {
                *gains.entry(literal).or_default() += rank + 1;
            }
        }
        let gain = |literal: Lit| gains.get(&literal).map_or(0, |&gain| gain as i64);
        for (_, idle) in &mut blocked {
            idle.sort_by_cached_key(|&literal| gain(!literal) - gain(literal));
        }
        if let Some(solver) = &mut self.solver {
            solver.prefer(blocked.iter().map(|(_, idle)| &idle[..]));
        }
        Ok(())
    }

    /// Which members' formulas fail in some answer set. Stops once one of the first `decisive` does.
    fn refuted(&mut self, assumed: &[Lit], members: &[MemberId], decisive: usize) -> Result<Cover> {
        if members.is_empty() {
            return Ok(Cover::default());
        }
        let failures: Vec<Lit> = members.iter().map(|&member| !self.prepared.task.members[member].holds).collect();
        self.solver()?.cover(assumed, &failures, decisive)
    }

    /// Tests the members that are guessed known without a proof, and those in Φ without a counterexample.
    pub fn test(&mut self, assumed: &[Lit], unproved: &[MemberId], unrefuted: &[MemberId]) -> Result<Finding> {
        let cover = self.refuted(assumed, &[unproved, unrefuted].concat(), unproved.len())?;
        let (of_unproved, of_unrefuted) = cover.reached.split_at(unproved.len());
        if of_unproved.contains(&true) {
            return Ok(Finding::Counterexample(cover.model));
        }
        let known: Vec<MemberId> =
            unrefuted.iter().zip(of_unrefuted).filter(|pair| !pair.1).map(|pair| *pair.0).collect();
        Ok(if known.is_empty() { Finding::Agrees } else { Finding::Known(known) })
    }

    /// Sets members that no candidate depends on to what the answer sets say of them.
    pub fn read_off(
        &mut self,
        assumed: &[Lit],
        members: &[MemberId],
        proposal: &Model,
        guess: &mut Guess,
    ) -> Result<()> {
        let Prepared { task, analysis, .. } = self.prepared;
        let mut doubtful = Vec::new();
        for &member in members {
            let holds = task.members[member].holds;
            guess.set_known(member, proposal.holds(holds));
            if proposal.holds(holds) && analysis.traits(holds).open {
                doubtful.push(member);
            }
        }
        let refuted = self.refuted(assumed, &doubtful, 0)?.reached;
        for (member, refuted) in doubtful.into_iter().zip(refuted) {
            guess.set_known(member, !refuted);
        }
        Ok(())
    }

    /// The members whose formulas fail in some answer set.
    pub fn all_refuted(&mut self, assumed: &[Lit], members: &[MemberId]) -> Result<Vec<MemberId>> {
        let reached = self.refuted(assumed, members, 0)?.reached;
        Ok(members.iter().zip(reached).filter(|pair| pair.1).map(|pair| *pair.0).collect())
    }

    /// An answer set in which the formula of a member fails, and that keeps most of some `choices`.
    pub fn refute_near(&mut self, assumed: &[Lit], member: MemberId, choices: &[Lit]) -> Result<Option<Model>> {
        let fails = !self.prepared.task.members[member].holds;
        self.solver()?.find_near(&[assumed, &[fails]].concat(), choices)
    }

    /// The first atoms that a literal depends on, nearest first.
    fn near(&self, literal: Lit) -> IndexSet<usize, FxBuildHasher> {
        let Prepared { task, analysis, .. } = self.prepared;
        let mut found = IndexSet::from_iter([literal.atom()]);
        let mut next = 0;
        while let Some(&atom) = found.get_index(next).filter(|_| next < NEAR_ATOMS) {
            next += 1;
            let rules = analysis.rules_of(&task.program, atom);
            found.extend(rules.flat_map(|rule| rule.head.iter().chain(rule.body)).map(|part| part.atom()));
        }
        found
    }

    /// Some of the `assumed` literals that make the formula of a member hold throughout.
    pub fn core(&mut self, assumed: &[Lit], member: MemberId) -> Result<Option<Vec<Lit>>> {
        let fails = !self.prepared.task.members[member].holds;
        let mut assumptions = [&[fails], assumed].concat();
        if self.solver()?.blames_in_order() {
            let near = self.near(fails);
            assumptions.sort_by_key(|literal| near.get_index_of(&literal.atom()).unwrap_or(usize::MAX));
        }
        let Outcome::Refuted(mut core) = self.solver()?.solve(&assumptions, None)? else {
            return Ok(None);
        };
        core.retain(|&literal| (literal != fails && literal != Lit::FALSE) || assumed.contains(&literal));
        let mut core = self.solver()?.tightened(fails, core)?;
        core.extend(&self.steered);
        Ok(Some(core))
    }
}
