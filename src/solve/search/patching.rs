//! Lemmas from patches: that a guess is refuted nearby, or that a larger one is a candidate nearby.

use rustc_hash::FxHashSet;

use super::generator::{Generator, proposals};
use super::patch::{Fabric, Patch, same};
use super::prepare::Prepared;
use super::tester::Tester;
use crate::backend::Solver;
use crate::common::context::Context;
use crate::common::error::Result;
use crate::common::graph::Lists;
use crate::common::technique::Technique;
use crate::plain::{Lit, Model};
use crate::solve::guess::MemberId;
use crate::solve::translate::{Member, Role};

/// The occasions that pass before patches are first tried; and by what the wait grows while they prove too large.
const FIRST_WAIT: u64 = 1;
const WAIT_GROWTH: u64 = 4;
/// The patches of one occasion that may prove too large, beyond as many as have not.
const SPARE_MISSES: usize = 1;

/// Tries ever more rarely what keeps failing.
struct Backoff {
    wait: u64,
    left: u64,
}

impl Backoff {
    const NEW: Self = Self { wait: FIRST_WAIT, left: FIRST_WAIT };

    fn is_due(&mut self) -> bool {
        let is_due = self.left == 0;
        self.left = self.left.saturating_sub(1);
        is_due
    }

    fn note(&mut self, has_succeeded: bool) {
        self.wait = if has_succeeded { FIRST_WAIT } else { self.wait.saturating_mul(WAIT_GROWTH) };
        self.left = if has_succeeded { 0 } else { self.wait };
    }
}

pub(super) struct Patching<'a> {
    prepared: &'a Prepared,
    context: &'a Context,
    /// Made for the first patch, with the members by the atoms of their guesses and of their formulas.
    fabric: Option<(Fabric<'a>, Lists)>,
    refuting: Backoff,
    enlarging: Backoff,
    /// Finds candidates, where the guess alone decides each member. Unlike the generator, it forgets none.
    candidates: Option<Solver>,
}

fn fabric<'a>(prepared: &'a Prepared, relevant: &[bool], active: &[MemberId]) -> (Fabric<'a>, Lists) {
    let members = Lists::collect(prepared.task.program.atoms(), |add| {
        for &id in active {
            let Member { known, holds, .. } = prepared.task.members[id];
            add(known.atom(), id.index());
            add(holds.atom(), id.index());
        }
    });
    (Fabric::new(prepared, relevant), members)
}

/// The members whose guess or formula a patch changes.
fn changed<'a>(patch: &'a Patch, members: &'a Lists) -> impl Iterator<Item = MemberId> + 'a {
    patch.atoms().flat_map(|atom| members.get(atom)).map(MemberId::new)
}

impl<'a> Patching<'a> {
    pub fn new(prepared: &'a Prepared, context: &'a Context) -> Self {
        Self { prepared, context, fabric: None, refuting: Backoff::NEW, enlarging: Backoff::NEW, candidates: None }
    }

    /// For each of the `doubted` members that an answer set near the `proposal` refutes, requires of every proposal: where
    /// that patch fits, the result satisfies what the guess knows. Tells whether there was such a patch.
    pub fn refute(
        &mut self,
        proposal: &Model,
        assumed: &[Lit],
        [doubted, active]: [&[MemberId]; 2],
        tester: &mut Tester,
        generator: &mut Generator,
    ) -> Result<bool> {
        let Prepared { task, analysis, .. } = self.prepared;
        // Elsewhere, a copy of the whole counterexample says more.
        if !self.context.uses(Technique::Patches)
            || tester.minimises()
            || !analysis.has_guessed_loop()
            || !self.refuting.is_due()
        {
            return Ok(false);
        }
        let (fabric, members) = self.fabric.get_or_insert_with(|| fabric(self.prepared, &tester.relevant, active));
        let choices = fabric.choices(proposal);
        let mut covered = FxHashSet::default();
        let mut hits = 0;
        let mut misses = 0;
        for id in tester.all_refuted(assumed, doubted)? {
            if covered.contains(&id) {
                continue;
            }
            let mut is_hit = false;
            if let Some(near) = tester.refute_near(assumed, id, &choices)? {
                generator.learn(|gates| {
                    let Some(patch) = fabric.patch(task.members[id].holds.atom(), [proposal, &near], gates) else {
                        return;
                    };
                    is_hit = true;
                    for other in changed(&patch, members) {
                        let Member { known, holds, .. } = task.members[other];
                        // Both models have one guess, so the patch changes no input: where it fits, the result is an answer set
                        // of the same reduct.
                        gates.forbid(&[patch.fits, known, !patch.image(holds)]);
                        covered.extend((!near.holds(holds)).then_some(other));
                    }
                })?;
            }
            *if is_hit { &mut hits } else { &mut misses } += 1;
            if misses >= hits + SPARE_MISSES {
                break;
            }
        }
        self.note(hits > 0);
        self.refuting.note(hits > 0);
        Ok(hits > 0)
    }

    fn note(&self, has_patched: bool) {
        if has_patched {
            Technique::Patches.ran();
        }
    }

    /// For each member that can join the Φ of a `candidate` by a patch, rules out every proposal that this patch would enlarge.
    pub fn enlarge(
        &mut self,
        candidate: &Model,
        [joining, active]: [&[MemberId]; 2],
        relevant: &[bool],
        generator: &mut Generator,
    ) -> Result<()> {
        let task = &self.prepared.task;
        let own: Vec<MemberId> = active.iter().copied().filter(|&id| task.members[id].is_own()).collect();
        if !self.context.uses(Technique::Patches)
            || !own.iter().all(|&id| generator.fixed[id])
            || !self.enlarging.is_due()
        {
            return Ok(());
        }
        let (fabric, members) = self.fabric.get_or_insert_with(|| fabric(self.prepared, relevant, active));
        let solver = match &mut self.candidates {
            Some(solver) => solver,
            None => self.candidates.insert(Solver::new(
                &proposals(task, relevant, &own, &generator.fixed, &self.context.watch)?,
                self.context,
            )?),
        };
        // Φ and the decision are kept.
        let may_join = |member: &Member| member.role != Role::Decision && candidate.holds(member.known);
        let (known, kept): (Vec<Member>, Vec<Member>) = own.iter().map(|&id| task.members[id]).partition(may_join);
        let [known, kept] = [known, kept].map(|members| -> Vec<Lit> {
            members.iter().map(|member| member.known.signed(candidate.holds(member.known))).collect()
        });
        let wishes = [known, fabric.choices(candidate)].concat();
        let mut has_patched = false;
        for &id in joining {
            let joins = !task.members[id].known;
            let Some(near) = solver.find_near(&[&kept[..], &[joins]].concat(), &wishes)? else { continue };
            generator.learn(|gates| {
                let Some(patch) = fabric.patch(joins.atom(), [candidate, &near], gates) else { return };
                has_patched = true;
                // `near` keeps all of Φ, so the patch only adds to it. Where each changed member agrees with its formula
                // afterwards, the result is a larger candidate, as the guess alone decides those formulas.
                let mut conditions = vec![patch.fits, !joins];
                for member in changed(&patch, members).map(|other| task.members[other]).filter(|member| member.is_own())
                {
                    conditions.push(same(patch.image(member.known), patch.image(member.holds), gates));
                }
                gates.forbid(&conditions);
            })?;
        }
        self.note(has_patched);
        self.enlarging.note(has_patched);
        Ok(())
    }
}
