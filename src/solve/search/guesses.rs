//! Finds world views: generates guesses, tests them, learns from failures, and selects.

use rustc_hash::FxHashSet;

use super::analysis::Analysis;
use super::bounds::Bounds;
use super::ceiling::Ceiling;
use super::generator::{Found, Generator, proposals};
use super::prepare::Prepared;
use super::regions::Regions;
use super::saturation::{Rival, saturated};
use super::symmetry::{Swap, require_order, symmetries};
use super::tester::{Finding, Tester};
use crate::budget;
use crate::context::Context;
use crate::error::Result;
use crate::program::{Cost, Lit, Model, Outcome};
use crate::settings::{Selection, Semantics, Technique};
use crate::solve::guess::{Guess, MemberId};
use crate::solve::translate::{Member, Role};

/// The members of the first failed guess that get a lemma of their own.
const FIRST_CORES: usize = 32;

/// The guesses that fail before a rival takes up the search for a first candidate.
const UNRIVALLED_FAILURES: u64 = 32;

/// How hard a search may work before it gives up.
#[derive(Clone, Copy)]
pub(crate) struct Effort {
    failures: usize,
    /// For one solve.
    conflicts: u64,
    /// Whether the search can go on after it gave up. It then never gives up half way to a maximal guess.
    resumes: bool,
}

impl Effort {
    /// For world views that are welcome, but not needed.
    pub const BOUNDED: Self =
        Self { failures: budget::SPARE_FAILURES, conflicts: budget::SPARE_CONFLICTS, resumes: false };
    /// Before symmetries are looked for.
    pub(super) const PROBING: Self = Self { failures: 32, conflicts: 100, resumes: true };
}

/// If a candidate is unjustified or unfounded: members on which every guess that agrees is so too.
pub(super) type Objection<'a> = &'a dyn Fn(&Guess) -> Result<Option<Vec<MemberId>>>;

pub(crate) struct Search<'a> {
    prepared: &'a Prepared,
    context: &'a Context,
    selection: Selection,
    objection: Objection<'a>,
    /// The members that the generator guesses.
    active: Vec<MemberId>,
    /// The members that no candidate depends on; they are read off its answer sets.
    read_off: Vec<MemberId>,
    generator: Generator,
    tester: Tester<'a>,
    /// Made for the first counterexample.
    regions: Option<Regions<'a>>,
    /// The members of the next failed guess that get a lemma; this grows each time it is too few.
    most_cores: usize,
    /// What is left of the effort; `None` for no bound.
    pub effort: Option<Effort>,
    /// The claims whose truth a world view is to tell.
    watched: Vec<MemberId>,
    /// How many guesses have failed; `None` once there was a candidate.
    failures: Option<u64>,
    rival: Option<Rival>,
    ceilings: Vec<Ceiling>,
    /// A cheapest answer set of the last candidate, on the relevant atoms.
    witness: Model,
    /// Once symmetries are broken, the literal that asks for that.
    ordered: Option<Lit>,
}

/// The outcome of testing a guess.
enum Test {
    Agrees,
    /// With a guess that is worth trying next.
    Disagrees(Option<Guess>),
}

impl<'a> Search<'a> {
    pub fn new(
        prepared: &'a Prepared,
        semantics: Semantics,
        objection: Objection<'a>,
        context: &'a Context,
    ) -> Result<Self> {
        let (task, selection) = (&prepared.task, semantics.selection());
        let tester = Tester::new(prepared, context);
        let is_active = |&id: &MemberId| {
            let known = task.members[id].known;
            selection == Selection::Maximal
                || !context.uses(Technique::Layers)
                || !task.members[id].is_own()
                || known.value().is_some()
                || tester.relevant[known.atom()]
        };
        let (active, read_off): (Vec<_>, _) =
            task.member_ids().filter(|&id| !task.members[id].is_settled()).partition(is_active);
        let open = task.members.iter().filter(|member| member.is_own() && member.known.value().is_none());
        // Leaning towards a large Φ finds a maximal one in few steps, and under `k15` avoids the
        // choices that a true `K ¬F` opens. A small Φ has few `M l` to justify.
        let lean = |&Member { known, role, .. }: &Member| match semantics {
            Semantics::Se16 | Semantics::K15 => Some(!known),
            Semantics::Esd => Some(known),
            Semantics::Founded => (role == Role::Circular).then_some(!known),
            Semantics::G94 | Semantics::G11 => None,
        };
        let leanings: Vec<_> = open.filter_map(lean).collect();
        let generator = Generator::new(prepared, &tester.relevant, &active, &leanings, selection, context)?;
        Ok(Self {
            prepared,
            context,
            selection,
            objection,
            active,
            read_off,
            generator,
            tester,
            regions: None,
            most_cores: FIRST_CORES,
            effort: None,
            watched: Vec::new(),
            failures: Some(0),
            rival: None,
            ceilings: Vec::new(),
            witness: Model::empty(),
            ordered: None,
        })
    }

    /// From now on, only world views within a bound are found.
    pub fn bound(&mut self, ceiling: Ceiling) -> Result<()> {
        let guard = self.generator.choosing;
        self.generator.learn(|gates| ceiling.impose(guard, gates))?;
        self.ceilings.push(ceiling);
        Ok(())
    }

    /// The cost of the world view that was found last.
    pub fn cost(&self) -> Cost {
        Cost::of(&self.prepared.task.charges, |literal| self.witness.holds(literal))
    }

    /// Like [`Self::next`], where no world view within the bounds is excluded. If that is hard, it breaks symmetries.
    pub fn any(&mut self) -> Result<Found<Guess>> {
        if self.ordered.is_none() {
            self.effort = Some(Effort::PROBING);
            let found = self.next()?;
            self.effort = None;
            let Found::GaveUp = found else { return Ok(found) };
            self.ordered = Some(self.break_symmetries()?.0);
        }
        self.next_with(&Vec::from_iter(self.ordered), |_| true)
    }

    /// Finds symmetries, and gives them with the literal under which only one of symmetric guesses is proposed.
    pub(super) fn break_symmetries(&mut self) -> Result<(Lit, Vec<Swap>)> {
        // Whether a candidate is justified or founded depends on more than the task.
        let task = &self.prepared.task;
        let has_circles = task.members.iter().any(|member| member.role == Role::Circular);
        if !self.context.uses(Technique::Symmetry) || self.selection == Selection::Justified || has_circles {
            return Ok((Lit::TRUE, Vec::new()));
        }
        let members = self.active.iter().map(|&id| task.members[id]);
        let swaps = symmetries(self.prepared, &self.tester.relevant, members.clone(), &self.context.watch)?;
        let guessed: FxHashSet<Lit> = members.filter(|member| member.is_own()).map(|member| member.known).collect();
        let ordered = self.generator.ordered;
        self.generator.learn(|gates| {
            for swap in &swaps {
                let on_guess: Swap = swap.iter().copied().filter(|(atom, _)| guessed.contains(atom)).collect();
                require_order(&on_guess, ordered, gates);
            }
        })?;
        Ok((ordered, swaps))
    }

    /// A world view in which one of some claims has the truth that is paired with it. The pairs of a
    /// later call must be among these.
    pub(super) fn next_showing(&mut self, sought: &[(MemberId, bool)], ordered: Lit) -> Result<Found<Guess>> {
        // Any answer set may come with a guess, so one that refutes the claim is asked for.
        let sign = |&(id, truth): &(MemberId, bool)| {
            let Member { known, holds, .. } = self.prepared.task.members[id];
            if truth { known } else { !holds }
        };
        self.generator.hunt_for(&sought.iter().map(sign).collect::<Vec<_>>())?;
        self.watched = sought.iter().map(|pair| pair.0).filter(|&id| !self.generator.fixed[id]).collect();
        let shows_one = |guess: &Guess| sought.iter().any(|&(id, truth)| guess.is_known(id) == truth);
        self.next_with(&[self.generator.hunting, ordered], shows_one)
    }

    /// The literals of the members of Ep(Π) that the generator guesses, as `guess` has them.
    fn literals(&self, guess: &Guess) -> impl Iterator<Item = (bool, Lit)> {
        let ranked = self.active.iter().filter(|&&id| self.prepared.task.members[id].is_own());
        ranked.map(move |&id| (guess.is_known(id), self.prepared.task.literal(guess, id)))
    }

    /// Excludes a guess; under `se16` also every guess whose Φ is smaller.
    pub fn exclude(&mut self, guess: &Guess) -> Result<()> {
        self.failures = None;
        let maximal = self.selection == Selection::Maximal;
        let body: Vec<Lit> = self.literals(guess).filter(|(known, _)| *known || !maximal).map(|pair| pair.1).collect();
        self.generator.learn(|lemmas| lemmas.forbid(&body))
    }

    /// A world view that is not excluded yet; it is excluded in turn.
    pub fn next(&mut self) -> Result<Found<Guess>> {
        self.next_with(&[], |_| true)
    }

    /// Like [`Self::next`], for one that passes `wanted`. Each such has a proposal under the `assumptions`.
    fn next_with(&mut self, assumptions: &[Lit], wanted: impl Fn(&Guess) -> bool) -> Result<Found<Guess>> {
        let assumptions = [assumptions, &[self.generator.choosing]].concat();
        loop {
            let guess = match self.candidate(&assumptions)? {
                Found::One(guess) => guess,
                other => return Ok(other),
            };
            let resuming = self.effort.take_if(|effort| effort.resumes);
            let maximal = self.maximise(guess)?;
            self.effort = self.effort.or(resuming);
            let Some(guess) = maximal else { return Ok(Found::GaveUp) };
            if !wanted(&guess) || !self.is_kept() {
                self.exclude_smaller_parts(&guess)?;
            } else if let Some(grounds) = (self.objection)(&guess)? {
                let body: Vec<Lit> = grounds.into_iter().map(|id| self.prepared.task.literal(&guess, id)).collect();
                self.generator.learn(|lemmas| lemmas.forbid(&body))?;
            } else {
                return Ok(Found::One(guess));
            }
            if self.loses_patience() {
                return Ok(Found::GaveUp);
            }
        }
    }

    /// Whether the last candidate meets the requirements and the bounds.
    fn is_kept(&self) -> bool {
        self.prepared.task.required.iter().all(|&literal| self.witness.holds(literal))
            && self.ceilings.iter().all(|ceiling| ceiling.admits(&self.witness))
    }

    /// Excludes a candidate, and under `se16` goes on to a maximal one; `None` if the effort runs out.
    fn maximise(&mut self, mut guess: Guess) -> Result<Option<Guess>> {
        self.exclude(&guess)?;
        while self.selection == Selection::Maximal {
            match self.larger(&guess)? {
                Found::One(larger) => guess = larger,
                Found::Nothing => break,
                Found::GaveUp => return Ok(None),
            }
            self.exclude(&guess)?;
        }
        Ok(Some(guess))
    }

    /// A candidate whose Φ contains that of `guess`, which must be excluded already.
    pub fn larger(&mut self, guess: &Guess) -> Result<Found<Guess>> {
        let kept: Vec<Lit> = self.literals(guess).filter(|(known, _)| !known).map(|pair| pair.1).collect();
        self.candidate(&kept)
    }

    /// Up to `most` candidates whose Φ is a proper subset of that of `guess`.
    pub fn smaller(&mut self, guess: &Guess, most: usize) -> Result<Vec<Guess>> {
        let kept: Vec<Lit> = self.literals(guess).filter(|(known, _)| *known).map(|pair| pair.1).collect();
        let (mut found, mut last) = (Vec::new(), guess.clone());
        while found.len() < most {
            self.reject(&last)?;
            let Found::One(smaller) = self.candidate(&kept)? else { break };
            found.push(smaller.clone());
            last = smaller;
        }
        Ok(found)
    }

    /// Given a maximal guess, excludes every guess that is smaller on some independent part of
    /// the task: the maximal guess's part could replace it.
    fn exclude_smaller_parts(&mut self, maximal: &Guess) -> Result<()> {
        if self.selection != Selection::Maximal || !self.context.uses(Technique::Learning) {
            return Ok(());
        }
        let Prepared { task, analysis } = self.prepared;
        let members = task.members.iter().filter(|member| member.is_own());
        let charged = analysis.open_charges(task).into_iter().map(|charge| charge.literal);
        let roots = analysis.critical(&task.program).chain(members.clone().map(|member| member.holds)).chain(charged);
        let cone = analysis.cone(&task.program, roots);
        let mut groups = Analysis::groups(&task.program, &cone, |_| true);
        for member in members.filter(|member| member.known.value().is_none()) {
            groups.union(member.known.atom(), member.holds.atom());
        }
        let mut literals: Vec<_> = self.literals(maximal).filter(|pair| pair.1.value().is_none()).collect();
        literals.sort_by_key(|pair| groups.find(pair.1.atom()));
        self.generator.learn(|lemmas| {
            for part in literals.chunk_by(|left, right| groups.equiv(left.1.atom(), right.1.atom())) {
                let within = lemmas.all(part.iter().filter(|pair| pair.0).map(|pair| pair.1));
                part.iter().filter(|pair| !pair.0).for_each(|pair| lemmas.forbid(&[within, !pair.1]));
            }
        })
    }

    fn loses_patience(&mut self) -> bool {
        let Some(effort) = &mut self.effort else { return false };
        effort.failures = effort.failures.saturating_sub(1);
        effort.failures == 0
    }

    /// A guess that agrees with the answer sets of its reduct.
    fn candidate(&mut self, assumptions: &[Lit]) -> Result<Found<Guess>> {
        let members = &self.prepared.task.members;
        let (mut try_proofs, mut hint) = (true, None::<Guess>);
        loop {
            let hinted = match hint.take() {
                Some(hint) => {
                    let said = self.active.iter().map(|&id| self.prepared.task.literal(&hint, id));
                    self.generator.propose(
                        &said.chain(assumptions.iter().copied()).collect::<Vec<_>>(),
                        &mut false,
                        Some(Effort::BOUNDED.conflicts),
                    )?
                }
                None => Found::Nothing,
            };
            let proposal = match hinted {
                Found::One(proposal) => proposal,
                _ => match self.generator.propose(
                    assumptions,
                    &mut try_proofs,
                    self.effort.map(|effort| effort.conflicts),
                )? {
                    Found::One(proposal) => proposal,
                    Found::Nothing => return Ok(Found::Nothing),
                    Found::GaveUp => return Ok(Found::GaveUp),
                },
            };
            self.context.watch.count_guess();
            let mut guess = Guess::from_known(members.iter().map(|member| proposal.holds(member.known)));
            match self.test(&mut guess, proposal)? {
                Test::Agrees => {
                    (self.failures, self.rival) = (None, None);
                    return Ok(Found::One(guess));
                }
                Test::Disagrees(better) => hint = better,
            }
            match self.ask_rival()? {
                Outcome::Model(model) => {
                    hint = Some(Guess::from_known(members.iter().map(|each| model.holds(each.known))))
                }
                Outcome::Refuted(_) => return Ok(Found::Nothing),
                Outcome::Unknown => {}
            }
            if self.loses_patience() {
                return Ok(Found::GaveUp);
            }
        }
    }

    /// Counts a failure, and tells whether the rival has found a guess, or that there is no candidate.
    fn ask_rival(&mut self) -> Result<Outcome> {
        let Some(failures) = &mut self.failures else { return Ok(Outcome::Unknown) };
        *failures += 1;
        // A program with a query has a candidate, which is of no use.
        let task = &self.prepared.task;
        let is_first = || task.members.iter().all(|member| member.role != Role::Claim);
        if *failures == UNRIVALLED_FAILURES
            && is_first()
            && !self.tester.minimises()
            && self.context.uses(Technique::Saturation)
        {
            let mut program = proposals(task, &self.tester.relevant, &self.active, &self.generator.fixed);
            task.required.iter().for_each(|&literal| program.forbid(&[!literal]));
            let saturated = saturated(self.prepared, &self.tester.relevant, program);
            self.rival = saturated.map(|program| Rival::start(program, self.context)).transpose()?;
        }
        let outcome = self.rival.as_mut().map_or(Ok(Outcome::Unknown), |rival| rival.poll(*failures))?;
        if self.generator.works_hard() || !matches!(outcome, Outcome::Unknown) {
            self.rival = None;
        }
        Ok(outcome)
    }

    /// Tests a guess, learns from a failure, and fills in the members that are read off.
    fn test(&mut self, guess: &mut Guess, proposal: Model) -> Result<Test> {
        let task = &self.prepared.task;
        let tested = self.active.iter().copied().filter(|&id| !self.generator.fixed[id]);
        let (mut unproved, mut unrefuted): (Vec<_>, Vec<_>) = tested.partition(|&id| guess.is_known(id));
        if self.generator.is_proved(&proposal) {
            unproved.clear();
        }
        let mut assumed: Vec<Lit> = self.active.iter().map(|&id| task.literal(guess, id)).collect();
        assumed.retain(|literal| self.tester.relevant[literal.atom()]);
        let witness = if self.tester.minimises() { self.tester.cheapest(guess, &assumed)? } else { proposal };
        unrefuted.retain(|&id| task.members[id].role != Role::Claim && witness.holds(task.members[id].holds));
        if !unproved.is_empty() {
            self.tester.aim(&witness, |literal| self.generator.depth(literal))?;
        }
        let finding = self.tester.test(&assumed, &unproved, &unrefuted)?;
        if let Finding::Agrees = finding {
            let unclaimed = self.watched.iter().filter(|&&id| !guess.is_known(id));
            let unread: Vec<MemberId> = self.read_off.iter().chain(unclaimed).copied().collect();
            self.tester.read_off(&assumed, &unread, &witness, guess)?;
            self.witness = witness;
            return Ok(Test::Agrees);
        }
        self.reject(guess)?;
        let mut better = None;
        match finding {
            _ if !self.context.uses(Technique::Learning) => {}
            Finding::Counterexample(Some(counterexample)) => self.learn_from(&counterexample)?,
            Finding::Known(known) => better = Some(self.learn_known(&assumed, &known, guess)?),
            _ => {}
        }
        Ok(Test::Disagrees(better))
    }

    /// Learns what makes some members known, and returns the guess with them corrected.
    fn learn_known(&mut self, assumed: &[Lit], known: &[MemberId], guess: &Guess) -> Result<Guess> {
        for &id in known.iter().take(self.most_cores) {
            if let Some(core) = self.tester.core(assumed, id)? {
                let member = self.prepared.task.members[id];
                self.generator.learn(|lemmas| lemmas.forbid(&[&core[..], &[!member.known]].concat()))?;
            }
        }
        if known.len() > self.most_cores {
            self.most_cores *= 4;
        }
        let mut better = guess.clone();
        known.iter().for_each(|&id| better.set_known(id, true));
        Ok(better)
    }

    /// Excludes exactly this guess.
    fn reject(&mut self, guess: &Guess) -> Result<()> {
        let body: Vec<Lit> = self.active.iter().map(|&id| self.prepared.task.literal(guess, id)).collect();
        self.generator.learn(|lemmas| lemmas.forbid(&body))
    }

    /// Requires of every guess: if the counterexample's choices give an answer set, that answer
    /// set satisfies what the guess knows.
    fn learn_from(&mut self, counterexample: &Model) -> Result<()> {
        let prepared @ Prepared { task, analysis } = self.prepared;
        let regions = self.regions.get_or_insert_with(|| Regions::new(prepared, &self.tester.relevant));
        let members = self.active.iter().map(|&id| task.members[id]);
        let open = members.filter(|member| analysis.traits(member.holds).open);
        self.generator.learn(|gates| {
            let copy = Bounds::new(prepared, &self.tester.relevant, Some(counterexample), gates);
            // Under the same steering members, the copy costs what the counterexample does.
            let steered = gates.all(self.tester.steered.iter().copied());
            let realised = regions.realised(open.clone().map(|member| member.holds), &copy, gates);
            for (Member { known, holds, .. }, realised) in open.zip(realised) {
                gates.forbid(&[steered, realised, known, copy.surely(!holds)]);
            }
        })
    }
}
