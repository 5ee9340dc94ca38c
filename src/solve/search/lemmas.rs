//! What the generator learns from a guess that has failed.

use super::bounds::Bounds;
use super::generator::Generator;
use super::prepare::Prepared;
use super::regions::Regions;
use super::tester::Tester;
use crate::common::context::Context;
use crate::common::error::Result;
use crate::common::technique::Technique;
use crate::plain::{Lit, Model};
use crate::solve::guess::MemberId;
use crate::solve::translate::Member;

/// The members of the first failed guess that get a lemma of their own, and by what that grows each time it is too few.
const FIRST_CORES: usize = 32;
const CORE_GROWTH: usize = 4;

pub(super) struct Lemmas<'a> {
    prepared: &'a Prepared,
    /// Made for the first counterexample.
    regions: Option<Regions<'a>>,
    most_cores: usize,
    closes_loops: bool,
}

impl<'a> Lemmas<'a> {
    pub fn new(prepared: &'a Prepared, context: &Context) -> Self {
        Self { prepared, regions: None, most_cores: FIRST_CORES, closes_loops: context.uses(Technique::Loops) }
    }

    /// Learns which of the `assumed` literals make some members known.
    pub fn learn_cores(
        &mut self,
        known: &[MemberId],
        assumed: &[Lit],
        tester: &mut Tester,
        generator: &mut Generator,
    ) -> Result<()> {
        Technique::Learning.ran();
        for &id in known.iter().take(self.most_cores) {
            if let Some(mut core) = tester.core(assumed, id)? {
                // The core alone leaves no answer set that refutes the formula, so a guess that has it must know the formula.
                core.push(!self.prepared.task.members[id].known);
                generator.learn(|gates| gates.forbid(&core))?;
            }
        }
        if known.len() > self.most_cores {
            self.most_cores *= CORE_GROWTH;
        }
        Ok(())
    }

    /// Requires of every guess on the `active` members: if the counterexample's choices give an answer set, that
    /// answer set satisfies what the guess knows.
    pub fn learn_copy(
        &mut self,
        counterexample: &Model,
        active: &[MemberId],
        tester: &Tester,
        generator: &mut Generator,
    ) -> Result<()> {
        Technique::Learning.ran();
        let prepared @ Prepared { task, analysis, .. } = self.prepared;
        let closes_loops = self.closes_loops;
        let regions = self.regions.get_or_insert_with(|| Regions::new(prepared, &tester.relevant));
        let members = active.iter().map(|&id| task.members[id]);
        let open = members.filter(|member| analysis.traits(member.holds).open);
        generator.learn(|gates| {
            let copy = Bounds::new(prepared, &tester.relevant, Some(counterexample), closes_loops, gates);
            // Under the same steering members, the copy costs what the counterexample does.
            let steered = gates.all(tester.steered.iter().copied());
            let realised = regions.realised(open.clone().map(|member| member.holds), &copy, gates);
            for (Member { known, holds, .. }, realised) in open.zip(realised) {
                // `realised` vouches for an answer set of that other guess, and a candidate is refuted by none of its own.
                gates.forbid(&[steered, realised, known, copy.surely(!holds)]);
            }
        })
    }
}
