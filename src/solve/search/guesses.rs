//! Finds world views: selects among the candidates, by the semantics, the requirements and the bounds on the cost.

use rustc_hash::{FxHashMap, FxHashSet};

use super::analysis::Analysis;
use super::candidates::Candidates;
use super::effort::Effort;
use super::prepare::Prepared;
use super::symmetry::{Swap, require_order, symmetries};
use crate::backend::Ceiling;
use crate::common::context::Context;
use crate::common::error::Result;
use crate::common::found::Found;
use crate::common::semantics::{Selection, Semantics};
use crate::common::technique::Technique;
use crate::plain::{Cost, Lit};
use crate::solve::guess::{Guess, MemberId};
use crate::solve::translate::{Member, Role};

/// If a candidate is unjustified or unfounded: members on which every guess that agrees is so too.
pub(crate) type Objection<'a> = &'a dyn Fn(&Guess) -> Result<Option<Vec<MemberId>>>;

/// Where a member stands when guesses are compared. Only those of one decision are.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    InPhi,
    Known,
    Decision,
}

pub(crate) struct Search<'a> {
    prepared: &'a Prepared,
    context: &'a Context,
    selection: Selection,
    objection: Objection<'a>,
    candidates: Candidates<'a>,
    /// What is left of the effort; `None` for no bound.
    pub effort: Option<Effort>,
    ceilings: Vec<Ceiling>,
    /// Once symmetries are broken, the literal that asks for that.
    ordered: Option<Lit>,
}

impl<'a> Search<'a> {
    pub fn new(
        prepared: &'a Prepared,
        semantics: Semantics,
        objection: Objection<'a>,
        context: &'a Context,
    ) -> Result<Self> {
        let selection = prepared.selection(semantics);
        let candidates = Candidates::new(prepared, selection, semantics.definition().leaning, context)?;
        Ok(Self {
            prepared,
            context,
            selection,
            objection,
            candidates,
            effort: None,
            ceilings: Vec::new(),
            ordered: None,
        })
    }

    /// From now on, only world views within a bound are found.
    pub fn bound(&mut self, ceiling: Ceiling) -> Result<()> {
        let guard = self.candidates.generator.choosing;
        self.candidates.generator.learn(|gates| ceiling.impose(guard, gates))?;
        self.ceilings.push(ceiling);
        Ok(())
    }

    /// The cost of the world view that was found last.
    pub fn cost(&self) -> Cost {
        Cost::of(&self.prepared.task.charges, |literal| self.candidates.witness.holds(literal))
    }

    /// Like [`Self::next`], where no world view within the bounds is excluded. If that is hard, it breaks symmetries.
    pub fn any(&mut self) -> Result<Found<Guess>> {
        if self.ordered.is_none() {
            let found = self.probe()?;
            let Found::GaveUp = found else { return Ok(found) };
            let (ordered, swaps) = self.break_symmetries()?;
            self.ordered = Some(ordered);
            if let Some(swap) = swaps.last() {
                self.try_least_guess(&swaps);
                let found = self.next_with(&[ordered], |_| true)?;
                if matches!(found, Found::One(_)) && self.prepared.task.charges.is_empty() {
                    self.try_image(swap);
                } else {
                    self.candidates.generator.start_from(&[]);
                }
                return Ok(found);
            }
        }
        self.next_with(&Vec::from_iter(self.ordered), |_| true)
    }

    /// Like [`Self::next`], with little effort. The search can go on after it gave up.
    pub fn probe(&mut self) -> Result<Found<Guess>> {
        self.effort = Some(self.probing());
        let found = self.next();
        self.effort = None;
        found
    }

    /// The effort that is spent before symmetries are looked for.
    pub(super) fn probing(&self) -> Effort {
        Effort::probing(self.prepared.task.program.rules().count())
    }

    /// Has proposals start from the image of the last world view, which is one too.
    fn try_image(&mut self, swap: &Swap) {
        let Candidates { witness, guessing, generator, .. } = &mut self.candidates;
        let images: FxHashMap<Lit, Lit> = swap.iter().copied().collect();
        let known = guessing.active.iter().map(|&id| self.prepared.task.members[id].known);
        let image = |atom: Lit| images.get(&atom).unwrap_or(&atom).signed(witness.holds(atom));
        generator.start_from(&known.map(image).collect::<Vec<_>>());
    }

    /// Has proposals start from the least guess in the order that breaks the symmetries. Decisions
    /// against that order would meet it only through a conflict for each pair of objects.
    fn try_least_guess(&mut self, swaps: &[Swap]) {
        let moved: FxHashSet<Lit> = swaps.iter().flatten().map(|&(atom, _)| atom).collect();
        let known = self.candidates.guessing.active.iter().map(|&id| self.prepared.task.members[id].known);
        let mut least: Vec<Lit> = known.filter(|atom| moved.contains(atom)).map(|atom| !atom).collect();
        least.sort_unstable();
        self.candidates.generator.start_from(&least);
    }

    /// Finds symmetries, and gives them with the literal under which only one of symmetric guesses is proposed.
    pub(super) fn break_symmetries(&mut self) -> Result<(Lit, Vec<Swap>)> {
        // Whether a candidate is justified or founded depends on more than the task.
        let task = &self.prepared.task;
        let has_circles = task.members.iter().any(|member| member.role == Role::Circular);
        if !self.context.uses(Technique::Symmetry) || self.selection == Selection::Justified || has_circles {
            return Ok((Lit::TRUE, Vec::new()));
        }
        let members = self.candidates.guessing.active.iter().map(|&id| task.members[id]);
        let swaps = symmetries(self.prepared, &self.candidates.tester.relevant, members.clone(), &self.context.watch)?;
        if !swaps.is_empty() {
            Technique::Symmetry.ran();
        }
        let guessed: FxHashSet<Lit> = members.filter(|member| member.is_own()).map(|member| member.known).collect();
        let ordered = self.candidates.generator.ordered;
        self.candidates.generator.learn(|gates| {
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
        self.candidates.generator.hunt_for(&sought.iter().map(sign).collect::<Vec<_>>())?;
        self.candidates.guessing.watched =
            sought.iter().map(|pair| pair.0).filter(|&id| !self.candidates.generator.fixed[id]).collect();
        let shows_one = |guess: &Guess| sought.iter().any(|&(id, truth)| guess.is_known(id) == truth);
        self.next_with(&[self.candidates.generator.hunting, ordered], shows_one)
    }

    /// What `guess` says of the members that the generator guesses, each with its place in a comparison.
    fn literals(&self, guess: &Guess) -> impl Iterator<Item = (Place, Lit)> {
        let task = &self.prepared.task;
        let place = move |id: MemberId| match task.members[id].role {
            Role::Decision => Place::Decision,
            _ if guess.is_known(id) => Place::Known,
            _ => Place::InPhi,
        };
        let own = self.candidates.guessing.active.iter().filter(|&&id| task.members[id].is_own());
        own.map(move |&id| (place(id), task.literal(guess, id)))
    }

    /// All of them but those of one place.
    fn literals_but(&self, guess: &Guess, left_out: Option<Place>) -> Vec<Lit> {
        self.literals(guess).filter(|pair| Some(pair.0) != left_out).map(|pair| pair.1).collect()
    }

    /// Excludes a guess; under `se16` also every guess of its decision whose Φ is smaller.
    pub fn exclude(&mut self, guess: &Guess) -> Result<()> {
        let body = self.literals_but(guess, (self.selection == Selection::Maximal).then_some(Place::InPhi));
        self.candidates.exclude(&body)
    }

    /// A world view that is not excluded yet; it is excluded in turn.
    pub fn next(&mut self) -> Result<Found<Guess>> {
        self.next_with(&[], |_| true)
    }

    /// Like [`Self::next`], from a candidate that has some literals.
    pub fn next_within(&mut self, literals: &[Lit]) -> Result<Found<Guess>> {
        self.next_with(literals, |_| true)
    }

    /// The members that it guesses. Any two world views differ in one of them.
    pub fn guessed(&self) -> Vec<MemberId> {
        self.candidates.guessing.active.iter().copied().filter(|&id| self.prepared.task.members[id].is_own()).collect()
    }

    /// Like [`Self::next`], for one that passes `wanted`. Each such has a proposal under the `assumptions`.
    fn next_with(&mut self, assumptions: &[Lit], wanted: impl Fn(&Guess) -> bool) -> Result<Found<Guess>> {
        let assumptions = [assumptions, &[self.candidates.generator.choosing]].concat();
        loop {
            let guess = match self.candidate(&assumptions)? {
                Found::One(guess) => guess,
                other @ (Found::Nothing | Found::GaveUp) => return Ok(other),
            };
            let first = (self.selection == Selection::Maximal).then(|| self.candidates.witness.clone());
            let resuming = self.effort.take_if(|effort| effort.resumes);
            let maximal = self.maximise(guess)?;
            self.effort = self.effort.or(resuming);
            let Some(guess) = maximal else { return Ok(Found::GaveUp) };
            if !wanted(&guess) || !self.is_kept() {
                self.exclude_smaller_parts(&guess)?;
                if let Some(first) = &first {
                    self.candidates.learn_smaller(first, &guess)?;
                }
            } else if let Some(grounds) = (self.objection)(&guess)? {
                let body: Vec<Lit> = grounds.into_iter().map(|id| self.prepared.task.literal(&guess, id)).collect();
                self.candidates.generator.learn(|lemmas| lemmas.forbid(&body))?;
            } else {
                return Ok(Found::One(guess));
            }
            if self.effort.as_mut().is_some_and(Effort::fail) {
                return Ok(Found::GaveUp);
            }
        }
    }

    /// Whether the last candidate meets the requirements and the bounds.
    fn is_kept(&self) -> bool {
        self.prepared.task.required.iter().all(|&literal| self.candidates.witness.holds(literal))
            && self.ceilings.iter().all(|ceiling| ceiling.admits(&self.candidates.witness))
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
        self.candidate(&self.literals_but(guess, Some(Place::Known)))
    }

    /// Up to `most` candidates whose Φ is a proper subset of that of `guess`.
    pub fn smaller(&mut self, guess: &Guess, most: usize) -> Result<Vec<Guess>> {
        let kept = self.literals_but(guess, Some(Place::InPhi));
        let mut found = Vec::new();
        let mut last = guess.clone();
        while found.len() < most {
            self.candidates.reject(&last)?;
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
        let Prepared { task, analysis, .. } = self.prepared;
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
        self.candidates.generator.learn(|lemmas| {
            for part in literals.chunk_by(|left, right| groups.equiv(left.1.atom(), right.1.atom())) {
                let within = lemmas.all(part.iter().filter(|pair| pair.0 != Place::InPhi).map(|pair| pair.1));
                for pair in part.iter().filter(|pair| pair.0 == Place::InPhi) {
                    lemmas.forbid(&[within, !pair.1]);
                }
            }
        })
    }

    fn candidate(&mut self, assumptions: &[Lit]) -> Result<Found<Guess>> {
        self.candidates.find(assumptions, &mut self.effort)
    }
}
