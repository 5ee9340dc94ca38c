//! Finds world views: generates guesses, tests them, learns from failures, and selects.

use super::bounds::Bounds;
use super::generator::{Found, Generator};
use super::prepare::Prepared;
use super::tester::{Finding, Tester};
use crate::clingo::{Lit, Model, Program};
use crate::error::Result;
use crate::settings::{Selection, Semantics, Technique};
use crate::solve::context::Context;
use crate::solve::guess::{Guess, MemberId};

/// The members of the first failed guess that get a lemma of their own.
const FIRST_CORES: usize = 32;
/// The failed guesses that a bounded search puts up with.
const BOUNDED_FAILURES: usize = 32;

/// Tells whether a candidate is justified.
pub(super) type Justified<'a> = &'a dyn Fn(&Guess) -> Result<bool>;

pub(crate) struct Search<'a> {
    prepared: &'a Prepared,
    context: &'a Context,
    selection: Selection,
    justified: Justified<'a>,
    /// The members from here on belong to a query: they are guessed, but are not part of Φ.
    observers: usize,
    /// The members that the generator guesses.
    active: Vec<MemberId>,
    /// The members that no candidate depends on; they are read off its answer sets.
    read_off: Vec<MemberId>,
    generator: Generator,
    tester: Tester<'a>,
    /// The members of the next failed guess that get a lemma; this grows each time it is too few.
    most_cores: usize,
    /// How many more guesses may fail; `None` for any number.
    patience: Option<usize>,
}

/// The outcome of testing a guess.
enum Test {
    Agrees,
    /// With a guess that is worth trying next.
    Disagrees(Option<Guess>),
}

impl<'a> Search<'a> {
    /// With `variety`, the search starts from a random guess drawn with that seed.
    pub fn new(
        prepared: &'a Prepared,
        observers: usize,
        semantics: Semantics,
        justified: Justified<'a>,
        variety: Option<u64>,
        context: &'a Context,
    ) -> Result<Self> {
        let (task, selection) = (&prepared.task, semantics.selection());
        let tester = Tester::new(prepared, &context.watch);
        let is_active = |&id: &MemberId| {
            let known = task.members[id].known;
            selection == Selection::Maximal
                || !context.uses(Technique::Layers)
                || id.index() >= observers
                || known.value().is_some()
                || tester.relevant[known.atom()]
        };
        let (active, read_off): (Vec<_>, _) =
            task.member_ids().filter(|&id| !task.members[id].is_settled()).partition(is_active);
        let maximal = selection == Selection::Maximal;
        let mut rng = variety.map(fastrand::Rng::with_seed);
        let open = task.members[..observers].iter().filter(|member| member.known.value().is_none());
        // Leaning towards a large Φ finds a maximal one in few steps, and under `k15` avoids the
        // choices that a true `K ¬F` opens. A small Φ has few `M l` to justify.
        let lean = |known: Lit| match (&mut rng, semantics) {
            (Some(rng), _) => Some((known.signed(!maximal && rng.bool()), rng.i32(1..1_000))),
            (None, Semantics::Se16 | Semantics::K15) => Some((!known, 1)),
            (None, Semantics::Esd) => Some((known, 1)),
            (None, Semantics::G94 | Semantics::G11) => None,
        };
        let leanings: Vec<_> = open.map(|member| member.known).filter_map(lean).collect();
        let generator = Generator::new(prepared, &tester.relevant, &active, &leanings, context)?;
        Ok(Self {
            prepared,
            context,
            selection,
            justified,
            observers,
            active,
            read_off,
            generator,
            tester,
            most_cores: FIRST_CORES,
            patience: None,
        })
    }

    /// From now on, gives up rather than work hard.
    pub fn bound_effort(&mut self) {
        self.patience.get_or_insert(BOUNDED_FAILURES);
    }

    /// The literals of the members of Ep(Π) that the generator guesses, as `guess` has them.
    fn literals(&self, guess: &Guess) -> impl Iterator<Item = (bool, Lit)> {
        let ranked = self.active.iter().filter(|&&id| id.index() < self.observers);
        ranked.map(move |&id| (guess.is_known(id), self.prepared.task.literal(guess, id)))
    }

    /// Excludes a guess; under `se16` also every guess whose Φ is smaller.
    pub fn exclude(&mut self, guess: &Guess) -> Result<()> {
        let maximal = self.selection == Selection::Maximal;
        let body: Vec<Lit> = self.literals(guess).filter(|(known, _)| *known || !maximal).map(|pair| pair.1).collect();
        self.generator.learn(|lemmas| lemmas.forbid(&body))
    }

    /// A world view that is not excluded yet; it is excluded in turn.
    pub fn next(&mut self) -> Result<Found<Guess>> {
        self.next_with(&[], |_| true)
    }

    /// Like [`Self::next`], for one that passes `wanted`. Each such has a proposal under the `assumptions`.
    pub fn next_with(&mut self, assumptions: &[Lit], wanted: impl Fn(&Guess) -> bool) -> Result<Found<Guess>> {
        loop {
            let mut guess = match self.candidate(assumptions)? {
                Found::One(guess) => guess,
                other => return Ok(other),
            };
            self.exclude(&guess)?;
            while self.selection == Selection::Maximal {
                match self.larger(&guess)? {
                    Found::One(larger) => guess = larger,
                    Found::Nothing => break,
                    Found::GaveUp => return Ok(Found::GaveUp),
                }
                self.exclude(&guess)?;
            }
            if !wanted(&guess) {
                self.exclude_smaller_parts(&guess)?;
            } else if self.selection != Selection::Justified || (self.justified)(&guess)? {
                return Ok(Found::One(guess));
            }
            if self.loses_patience() {
                return Ok(Found::GaveUp);
            }
        }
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
        let members = &task.members[..self.observers];
        let cone = analysis
            .cone(&task.program, analysis.critical(&task.program).chain(members.iter().map(|member| member.holds)));
        let mut groups = analysis.groups(&task.program, &cone, true);
        for member in members.iter().filter(|member| member.known.value().is_none()) {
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
        self.patience = self.patience.map(|left| left.saturating_sub(1));
        self.patience == Some(0)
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
                        true,
                    )?
                }
                None => Found::Nothing,
            };
            let proposal = match hinted {
                Found::One(proposal) => proposal,
                _ => match self.generator.propose(assumptions, &mut try_proofs, self.patience.is_some())? {
                    Found::One(proposal) => proposal,
                    Found::Nothing => return Ok(Found::Nothing),
                    Found::GaveUp => return Ok(Found::GaveUp),
                },
            };
            self.context.watch.count_guess();
            let mut guess = Guess::from_known(members.iter().map(|member| proposal.holds(member.known)));
            match self.test(&mut guess, &proposal)? {
                Test::Agrees => return Ok(Found::One(guess)),
                Test::Disagrees(better) => hint = better,
            }
            if self.loses_patience() {
                return Ok(Found::GaveUp);
            }
        }
    }

    /// Tests a guess, learns from a failure, and fills in the members that are read off.
    fn test(&mut self, guess: &mut Guess, proposal: &Model) -> Result<Test> {
        let task = &self.prepared.task;
        let tested = self.active.iter().copied().filter(|&id| !self.generator.fixed[id]);
        let (mut unproved, mut unrefuted): (Vec<_>, Vec<_>) = tested.partition(|&id| guess.is_known(id));
        unproved.retain(|&id| !proposal.holds(self.generator.proofs[id]));
        unrefuted.retain(|&id| proposal.holds(task.members[id].holds));
        let mut assumed: Vec<Lit> = self.active.iter().map(|&id| task.literal(guess, id)).collect();
        assumed.retain(|literal| self.tester.relevant[literal.atom()]);
        let finding = self.tester.test(&assumed, &unproved, &unrefuted)?;
        if let Finding::Agrees = finding {
            self.tester.read_off(&assumed, &self.read_off, proposal, guess)?;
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
                self.generator.learn(|lemmas| lemmas.rule(&[member.known], &core))?;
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
        let constraints = analysis.constraints.iter().map(|&id| task.program.get(id).body);
        let constraints: Vec<&[Lit]> = constraints.filter(|body| self.tester.is_open(body)).collect();
        self.generator.learn(|lemmas| {
            let mut copy = Program::after(lemmas.atoms());
            let bounds = Bounds::new(prepared, &self.tester.relevant, Some(counterexample), &mut copy);
            let unviolated: Vec<Lit> =
                constraints.iter().map(|body| bounds.blocked(body.iter().copied(), &mut copy)).collect();
            let valid = copy.all(bounds.valid.iter().copied().chain(unviolated));
            for member in
                self.active.iter().map(|&id| task.members[id]).filter(|member| analysis.traits(member.holds).open)
            {
                copy.forbid(&[valid, member.known, bounds.surely(!member.holds)]);
            }
            let _ = lemmas.absorb(&copy);
        })
    }
}
