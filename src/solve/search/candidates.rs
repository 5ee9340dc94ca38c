//! Finds candidates: generates guesses, tests them, and learns from those that fail.

use super::effort::Effort;
use super::generator::{Generator, proposals};
use super::lemmas::Lemmas;
use super::patching::Patching;
use super::prepare::Prepared;
use super::saturation::{Rival, saturated};
use super::tester::{Finding, Tester};
use crate::common::context::Context;
use crate::common::error::Result;
use crate::common::found::Found;
use crate::common::semantics::{Leaning, Selection};
use crate::common::technique::Technique;
use crate::plain::{Lit, Model, Outcome};
use crate::solve::guess::{Guess, MemberId};
use crate::solve::translate::{Member, Role};

/// The guesses that fail before a rival takes up the search for a first candidate.
const UNRIVALLED_FAILURES: u64 = 32;
/// What a budget is charged for each guess, apart from its members and the calls of the solvers.
const STEPS_PER_GUESS: u64 = 50;

pub(super) struct Candidates<'a> {
    prepared: &'a Prepared,
    context: &'a Context,
    pub guessing: Guessing,
    pub generator: Generator,
    pub tester: Tester<'a>,
    lemmas: Lemmas<'a>,
    patching: Patching<'a>,
    phase: Phase,
    /// A cheapest answer set of the last candidate, on the relevant atoms.
    pub witness: Model,
}

/// How each member that is not settled gets its value.
pub(super) struct Guessing {
    /// The generator guesses these.
    pub active: Vec<MemberId>,
    /// No candidate depends on these; they are read off its answer sets.
    read_off: Vec<MemberId>,
    /// The claims whose truth a candidate is to tell.
    pub watched: Vec<MemberId>,
}

enum Phase {
    /// Any candidate will do, so a rival may look for one too.
    First { failures: u64, rival: Option<Rival> },
    /// A candidate has been found or excluded.
    Further,
}

/// The outcome of testing a guess.
enum Test {
    Agrees,
    /// With a guess that is worth trying next.
    Disagrees(Option<Guess>),
}

impl<'a> Candidates<'a> {
    pub fn new(prepared: &'a Prepared, selection: Selection, leaning: Leaning, context: &'a Context) -> Result<Self> {
        let task = &prepared.task;
        let tester = Tester::new(prepared, context);
        let is_active = |&id: &MemberId| {
            let known = task.members[id].known;
            selection == Selection::Maximal
                || !context.uses(Technique::Layers)
                || !matches!(task.members[id].role, Role::Own | Role::Circular)
                || known.value().is_some()
                || tester.relevant[known.atom()]
        };
        let (active, read_off): (Vec<_>, _) =
            task.member_ids().filter(|&id| !task.members[id].is_settled()).partition(is_active);
        let open = task.members.iter().filter(|member| member.is_own() && member.known.value().is_none());
        let lean = |&Member { known, role, .. }: &Member| match leaning {
            // To decide on more tends to meet more requirements, and to cost more.
            _ if role == Role::Decision => task.charges.is_empty().then_some(!known),
            Leaning::None => None,
            Leaning::Large => Some(!known),
            Leaning::Small => Some(known),
            Leaning::Uncircular => (role == Role::Circular).then_some(!known),
        };
        let leanings: Vec<Lit> = open.filter_map(lean).collect();
        Ok(Self {
            prepared,
            context,
            generator: Generator::new(prepared, &tester.relevant, &active, &leanings, selection, context)?,
            guessing: Guessing { active, read_off, watched: Vec::new() },
            tester,
            lemmas: Lemmas::new(prepared, context),
            patching: Patching::new(prepared, context),
            phase: Phase::First { failures: 0, rival: None },
            witness: Model::empty(),
        })
    }

    /// Rules out the guesses that have all of some literals.
    pub fn exclude(&mut self, literals: &[Lit]) -> Result<()> {
        self.phase = Phase::Further;
        self.generator.learn(|gates| gates.forbid(literals))
    }

    /// Learns from a candidate, given by an answer set, whose Φ proved to be smaller than that of a `maximal` guess.
    pub fn learn_smaller(&mut self, smaller: &Model, maximal: &Guess) -> Result<()> {
        let members = &self.prepared.task.members;
        let active = &self.guessing.active;
        let has_joined =
            |&id: &MemberId| members[id].is_own() && smaller.holds(members[id].known) && !maximal.is_known(id);
        let joining: Vec<MemberId> = active.iter().copied().filter(has_joined).collect();
        if joining.is_empty() {
            return Ok(());
        }
        self.patching.enlarge(smaller, [&joining, active], &self.tester.relevant, &mut self.generator)
    }

    /// Rules out exactly this guess.
    pub fn reject(&mut self, guess: &Guess) -> Result<()> {
        let literals = self.literals(guess);
        self.generator.learn(|gates| gates.forbid(&literals))
    }

    /// The literals that say what a guess does of the active members.
    fn literals(&self, guess: &Guess) -> Vec<Lit> {
        self.guessing.active.iter().map(|&id| self.prepared.task.literal(guess, id)).collect()
    }

    fn guess_of(&self, model: &Model) -> Guess {
        Guess::from_known(self.prepared.task.members.iter().map(|member| model.holds(member.known)))
    }

    /// A guess that agrees with the answer sets of its reduct. Without an `effort`, it never gives up.
    pub fn find(&mut self, assumptions: &[Lit], effort: &mut Option<Effort>) -> Result<Found<Guess>> {
        let mut try_proofs = true;
        let mut hint: Option<Guess> = None;
        loop {
            let hinted = hint.take().map(|hint| self.propose_again(&hint, assumptions)).transpose()?.flatten();
            let proposal = match hinted {
                Some(proposal) => proposal,
                None => {
                    match self.generator.propose(assumptions, &mut try_proofs, effort.map(|effort| effort.conflicts))? {
                        Found::One(proposal) => proposal,
                        Found::Nothing => return Ok(Found::Nothing),
                        Found::GaveUp => return Ok(Found::GaveUp),
                    }
                }
            };
            self.context.watch.count_guess();
            self.context.watch.spend(STEPS_PER_GUESS + 2 * self.prepared.task.members.len() as u64)?;
            let mut guess = self.guess_of(&proposal);
            match self.test(&mut guess, proposal)? {
                Test::Agrees => {
                    self.phase = Phase::Further;
                    return Ok(Found::One(guess));
                }
                Test::Disagrees(better) => hint = better,
            }
            match self.ask_rival()? {
                Outcome::Model(model) => hint = Some(self.guess_of(&model)),
                Outcome::Refuted(_) => return Ok(Found::Nothing),
                Outcome::Unknown => {}
            }
            if effort.as_mut().is_some_and(Effort::fail) {
                return Ok(Found::GaveUp);
            }
        }
    }

    /// A proposal for a guess that looks promising, if that is easy.
    fn propose_again(&mut self, hint: &Guess, assumptions: &[Lit]) -> Result<Option<Model>> {
        let assumptions = [&self.literals(hint), assumptions].concat();
        Ok(match self.generator.propose(&assumptions, &mut false, Some(Effort::BOUNDED.conflicts))? {
            Found::One(proposal) => Some(proposal),
            Found::Nothing | Found::GaveUp => None,
        })
    }

    /// Counts a failure, and tells whether the rival has found a guess, or that there is no candidate.
    fn ask_rival(&mut self) -> Result<Outcome> {
        let Phase::First { failures, rival } = &mut self.phase else { return Ok(Outcome::Unknown) };
        *failures += 1;
        // A program with a query has a candidate, which is of no use.
        let task = &self.prepared.task;
        let has_query = || task.members.iter().any(|member| member.role == Role::Claim);
        if *failures == UNRIVALLED_FAILURES
            && !has_query()
            && !self.tester.minimises()
            && self.context.uses(Technique::Saturation)
        {
            let mut program = proposals(
                task,
                &self.tester.relevant,
                &self.guessing.active,
                &self.generator.fixed,
                &self.context.watch,
            )?;
            for &literal in &task.required {
                program.forbid(&[!literal]);
            }
            let saturated = saturated(self.prepared, &self.tester.relevant, program, &self.context.watch)?;
            *rival = saturated.map(|program| Rival::start(program, self.context)).transpose()?;
        }
        let outcome = rival.as_mut().map_or(Ok(Outcome::Unknown), |rival| rival.poll(*failures))?;
        if self.generator.works_hard() || !matches!(outcome, Outcome::Unknown) {
            *rival = None;
        }
        Ok(outcome)
    }

    /// Tests a guess, learns from a failure, and fills in the members that are read off.
    fn test(&mut self, guess: &mut Guess, proposal: Model) -> Result<Test> {
        let task = &self.prepared.task;
        let tested = self.guessing.active.iter().copied().filter(|&id| !self.generator.fixed[id]);
        let (mut unproved, mut unrefuted): (Vec<_>, Vec<_>) = tested.partition(|&id| guess.is_known(id));
        if self.generator.is_proved(&proposal) {
            unproved.clear();
        }
        let mut assumed = self.literals(guess);
        assumed.retain(|literal| self.tester.relevant[literal.atom()]);
        let witness = if self.tester.minimises() { self.tester.cheapest(guess, &assumed)? } else { proposal };
        unrefuted.retain(|&id| task.members[id].role != Role::Claim && witness.holds(task.members[id].holds));
        if !unproved.is_empty() {
            self.tester.aim(&witness, |literal| self.generator.depth(literal))?;
        }
        let finding = self.tester.test(&assumed, &unproved, &unrefuted)?;
        tracing::trace!(finding = <&str>::from(&finding), "guess");
        let learns = self.context.uses(Technique::Learning);
        match finding {
            Finding::Agrees => {
                let unclaimed = self.guessing.watched.iter().filter(|&&id| !guess.is_known(id));
                let unread: Vec<MemberId> = self.guessing.read_off.iter().chain(unclaimed).copied().collect();
                self.tester.read_off(&assumed, &unread, &witness, guess)?;
                self.witness = witness;
                Ok(Test::Agrees)
            }
            Finding::Counterexample(counterexample) => {
                self.reject(guess)?;
                let members = [&unproved[..], &self.guessing.active];
                if learns
                    && let Some(counterexample) = counterexample
                    && !self.patching.refute(&witness, &assumed, members, &mut self.tester, &mut self.generator)?
                {
                    self.lemmas.learn_copy(
                        &counterexample,
                        &self.guessing.active,
                        &self.tester,
                        &mut self.generator,
                    )?;
                }
                Ok(Test::Disagrees(None))
            }
            Finding::Known(known) => {
                self.reject(guess)?;
                if !learns {
                    return Ok(Test::Disagrees(None));
                }
                self.lemmas.learn_cores(&known, &assumed, &mut self.tester, &mut self.generator)?;
                for id in known {
                    guess.set_known(id, true);
                }
                Ok(Test::Disagrees(Some(guess.clone())))
            }
        }
    }
}
