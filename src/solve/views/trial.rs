//! Judges arbitrary guesses, right or wrong, against some rule instances.

use rustc_hash::FxHashSet;

use super::solved::Solved;
use super::tried::Tried;
use crate::common::context::Context;
use crate::common::error::Result;
use crate::common::found::Found;
use crate::common::semantics::Selection;
use crate::ground::{Atom, Effect, InstanceId, Ref, Status};
use crate::plain::Lit;
use crate::solve::components::consequences;
use crate::solve::guess::{Guess, MemberId};
use crate::solve::search::{Prepared, Search, assuming, prepare, unfounded, unjustified};
use crate::solve::translate::{Legend, Lifter, Settled, Task, Theory, translate};

/// What becomes of a guess. Guesses are given by their members, Φ.
#[derive(Debug)]
pub(crate) enum Fate {
    /// It passes all but the comparison of costs. These are the tuples that it is charged, beyond the certain ones.
    Kept(Vec<Atom>),
    NoAnswerSet,
    /// The member is guessed wrongly. The answer set refutes it, or is one of those that all do.
    Disagrees {
        member: Ref,
        witness: Vec<Atom>,
    },
    /// A candidate has this larger guess.
    NotMaximal(Vec<Ref>),
    /// These `M l` rest only on each other.
    Unjustified(Vec<Ref>),
    /// These `K a` do.
    Unfounded(Vec<Ref>),
    /// It fails this instance of a requirement.
    Unmet(InstanceId),
}

pub(crate) struct Trial<'a> {
    solved: Solved<'a>,
    context: &'a Context,
    theory: Theory,
    legend: Legend,
    task: Task,
    requirements: Vec<InstanceId>,
    /// The idle members that guesses speak of. The others take their values from the answer sets.
    named: FxHashSet<Ref>,
    prepared: std::cell::OnceCell<Option<Prepared>>,
}

impl<'a> Trial<'a> {
    pub fn new(solved: Solved<'a>, instances: &[InstanceId], members: &[Ref], context: &'a Context) -> Result<Self> {
        let (theory, legend) =
            Lifter::default().lift(solved.program, instances, solved.logic, Settled::Guessed, &context.watch)?;
        let task = translate(&theory, &context.watch)?;
        let requirements =
            instances.iter().copied().filter(|&id| solved.program.rule(id).effect == Effect::Require).collect();
        let named = members.iter().copied().filter(|&member| solved.program.is_idle(member)).collect();
        Ok(Self { solved, context, theory, legend, task, requirements, named, prepared: std::cell::OnceCell::new() })
    }

    fn guess(&self, in_guess: &dyn Fn(Ref) -> bool) -> Guess {
        Guess::from_known(self.legend.members.iter().map(|&member| !in_guess(member)))
    }

    /// Whether a guess gives a member its value. One that is just inside another does not get one.
    fn is_outer(&self, id: MemberId) -> bool {
        let (program, member) = (self.solved.program, self.legend.members[id]);
        self.task.members[id].is_own()
            && program.is_member(member)
            && (!program.is_idle(member) || self.named.contains(&member))
    }

    fn phi(&self, guess: &Guess) -> Vec<Ref> {
        guess
            .members()
            .filter(|&id| guess.contains(id) && self.is_outer(id))
            .map(|id| self.legend.members[id])
            .collect()
    }

    /// The reduct of a guess; `None` if it has no answer set.
    pub fn reduce(&self, in_guess: &dyn Fn(Ref) -> bool) -> Result<Option<Tried<'_>>> {
        let Self { theory, legend, context, .. } = self;
        let mut guess = self.guess(in_guess);
        context.watch.count_guess();
        // Members inside others are no part of the guess. Each round gets one more level right.
        loop {
            let Some(mut reduct) = assuming(&self.task, &self.task.assume(&guess), &context.watch)? else {
                return Ok(None);
            };
            reduct.keep_cheapest(context)?;
            let formulas: Vec<Lit> = reduct.members.iter().map(|member| member.holds).collect();
            let Some((statuses, model)) = consequences(&reduct, &[], &formulas, context)? else { return Ok(None) };
            let truths = Guess::from_known(statuses.into_iter().map(|status| status == Status::Certain));
            let stale: Vec<MemberId> =
                guess.members().filter(|&id| !self.is_outer(id) && guess.is_known(id) != truths.is_known(id)).collect();
            if stale.is_empty() {
                return Ok(Some(Tried { theory, legend, context, guess, truths, reduct, model }));
            }
            for id in stale {
                guess.set_known(id, truths.is_known(id));
            }
        }
    }

    pub fn judge(&self, in_guess: &dyn Fn(Ref) -> bool) -> Result<Fate> {
        let Some(tried) = self.reduce(in_guess)? else { return Ok(Fate::NoAnswerSet) };
        if let Some(member) = tried.disagreeing().next() {
            return Ok(Fate::Disagrees { member, witness: tried.verdicts(&[member])?.remove(0).1 });
        }
        if let Some(fate) = self.select(&tried.guess)? {
            return Ok(fate);
        }
        if let Some(unmet) = tried.reduct.required.iter().position(|&literal| !tried.model.holds(literal)) {
            return Ok(Fate::Unmet(self.requirements[unmet]));
        }
        let mut charged = tried.atoms(&tried.reduct.atoms, &tried.model);
        charged.retain(|&atom| self.solved.program.store().price(atom).is_some());
        Ok(Fate::Kept(charged))
    }

    /// The guess of some candidate, whatever the semantics, the requirements and the costs say to it.
    pub fn candidate(&self) -> Result<Option<Vec<Ref>>> {
        self.searching(|search| Ok(search.any()?.if_any().map(|guess| self.phi(&guess))))
    }

    /// The tuples that the instances may charge.
    pub fn tuples(&self) -> impl Iterator<Item = Atom> {
        self.theory.tuples.iter().map(|tuple| self.legend.atoms[tuple.atom])
    }

    /// What the semantics has against a candidate.
    fn select(&self, guess: &Guess) -> Result<Option<Fate>> {
        let named = |circle: Vec<MemberId>| circle.into_iter().map(|id| self.legend.members[id]).collect();
        Ok(match self.solved.logic.semantics.selection() {
            Selection::Every => None,
            Selection::Justified => unjustified(&self.theory, guess, self.context)?.map(named).map(Fate::Unjustified),
            Selection::Founded => {
                unfounded(&self.theory, guess, self.context)?.map(|found| Fate::Unfounded(named(found.circle)))
            }
            Selection::Maximal => self.searching(|search| {
                search.exclude(guess)?;
                let Found::One(larger) = search.larger(guess)? else { return Ok(None) };
                Ok(Some(Fate::NotMaximal(self.phi(&larger))))
            })?,
        })
    }

    /// Up to `most` candidates whose guess is a proper subset of a candidate's.
    pub fn smaller_candidates(&self, in_guess: &dyn Fn(Ref) -> bool, most: usize) -> Result<Vec<Vec<Ref>>> {
        let smaller = self.searching(|search| search.smaller(&self.guess(in_guess), most))?;
        Ok(smaller.iter().map(|guess| self.phi(guess)).collect())
    }

    fn searching<T: Default>(&self, run: impl FnOnce(&mut Search) -> Result<T>) -> Result<T> {
        if self.prepared.get().is_none() {
            let prepared = prepare(Task { required: Vec::new(), ..self.task.clone() }, self.context)?;
            self.prepared.get_or_init(|| prepared);
        }
        let Some(Some(prepared)) = self.prepared.get() else { return Ok(T::default()) };
        run(&mut Search::new(prepared, self.solved.logic.semantics, &|_| Ok(None), self.context)?)
    }
}
