//! The instances of constraints that leave no world view, and the facts in them.

use indexmap::IndexSet;
use rustc_hash::FxHashSet;
use serde::Serialize;

use crate::backend::{Core, Deletion, Need};
use crate::common::budget;
use crate::common::context::Context;
use crate::common::error::{Result, unless_impatient};
use crate::common::found::Found;
use crate::explain::deduce::Deduction;
use crate::explain::facts::{Fact, evidence};
use crate::explain::premises::{Premise, Premises, put_first, sort_by_distance};
use crate::explain::sensitivity::sensitivities;
use crate::ground::{Atom, Effect, GroundProgram, InstanceId, Ref};
use crate::solve::{ComponentId, Solved, is_liftable};
use crate::syntax::RuleId;

/// The components of the latest edit that are searched for a conflict of their own.
const COMPONENTS: usize = 100;
/// The attempts to find fewer premises, and the constraints near the latest edit that they draw on.
const RETRIES: usize = 16;
const NEIGHBOURS: usize = 100;

#[derive(Debug, Default, Serialize)]
pub(crate) struct Culprits {
    #[serde(flatten)]
    pub premises: Premises,
    /// The stated facts that the conflict takes, but for those of domains; those of the latest edit first.
    pub facts: Vec<Fact>,
    /// The rules of the latest edit.
    #[serde(skip)]
    pub latest: Vec<RuleId>,
    #[serde(skip)]
    pub(super) instances: Vec<InstanceId>,
}

fn facts(program: &GroundProgram, instances: &[InstanceId]) -> Vec<Fact> {
    evidence(program, instances.iter().flat_map(|&id| program.rule(id).body).copied())
}

fn is_constraint(program: &GroundProgram, id: InstanceId) -> bool {
    is_liftable(program, id) || program.rule(id).effect == Effect::Require
}

struct Search<'a> {
    solved: Solved<'a>,
    latest: &'a [RuleId],
    /// Those of one component.
    constraints: Vec<InstanceId>,
    others: Vec<InstanceId>,
    context: &'a Context,
}

impl Culprits {
    /// For a program that has a world view without its constraints, and none with them.
    pub fn find(solved: Solved, latest: &[RuleId], context: &Context) -> Result<Self> {
        let program = solved.program;
        let search = |&id: &ComponentId| {
            let (constraints, others) = solved.instances(id).iter().partition(|&&id| is_constraint(program, id));
            Search { solved, latest, constraints, others, context }
        };
        let is_touched = |search: &Search| !search.touched(&search.constraints).is_empty();
        let failed = solved.failed_components();
        let mut touched = failed.iter().map(search).find(is_touched);
        for other in solved.unsolved_components().iter().map(search).filter(is_touched).take(COMPONENTS) {
            if touched.is_none() && unless_impatient(solved.has_world_view(&other.all(), context))? == Some(false) {
                touched = Some(other);
            }
        }
        let Some(search) = touched.or_else(|| failed.first().map(search)) else { return Ok(Self::default()) };
        let Core { items: mut instances, is_minimal } = search.core()?;
        program.sort(&mut instances);
        put_first(&search.touched(&instances), &mut instances);
        let facts = facts(program, &instances);
        let premises =
            Premises { premises: instances.iter().map(|&id| Premise::of(program, id)).collect(), is_minimal };
        let mut this = Self { premises, facts: Vec::new(), latest: latest.to_vec(), instances };
        this.add_facts(&facts);
        Ok(this)
    }

    pub fn add_facts(&mut self, facts: &[Fact]) {
        self.facts = self.facts.iter().chain(facts).cloned().collect::<IndexSet<_>>().into_iter().collect();
        self.facts.sort_by_key(|fact| (!self.latest.contains(&fact.rule), fact.rule));
    }

    /// The instances that can derive the open atoms of the premises, and so on.
    pub(super) fn cone(&self, program: &GroundProgram) -> Vec<InstanceId> {
        let mut found: IndexSet<InstanceId> = self.instances.iter().copied().collect();
        let mut seen: FxHashSet<Atom> = FxHashSet::default();
        let mut next = 0;
        while let Some(&id) = found.get_index(next) {
            next += 1;
            for formula in program.rule(id).formulas() {
                program.formulas().atoms(formula, &mut |atom| {
                    if program.status(atom).truth().is_none() && seen.insert(atom) {
                        found.extend(program.derivations(atom).filter(|&id| program.is_live(id)));
                    }
                });
            }
        }
        found.into_iter().collect()
    }
}

impl Search<'_> {
    fn all(&self) -> Vec<InstanceId> {
        [&self.others[..], &self.constraints].concat()
    }

    /// The instances that the latest edit has brought, or in which it has a fact.
    fn touched(&self, instances: &[InstanceId]) -> Vec<InstanceId> {
        let program = self.solved.program;
        let is_touched = |&id: &InstanceId| {
            self.latest.contains(&program.rule(id).source)
                || facts(program, &[id]).iter().any(|fact| self.latest.contains(&fact.rule))
        };
        instances.iter().copied().filter(|id| !self.latest.is_empty() && is_touched(id)).collect()
    }

    fn core(&self) -> Result<Core<InstanceId>> {
        let program = self.solved.program;
        let all = self.all();
        let touched = self.touched(&self.constraints);
        let mut nearest = self.constraints.clone();
        let formulas: Vec<Ref> = touched.iter().flat_map(|&id| program.rule(id).body).copied().collect();
        unless_impatient(sort_by_distance(program, &formulas, &mut nearest, &self.context.watch))?;
        put_first(&touched, &mut nearest);
        if !self.solved.constraints_only_filter() {
            return self.shrink(nearest);
        }
        match Found::in_time(self.outright(&all, &nearest))? {
            // With no circle through the guess, any answer set makes a world view.
            Found::One(core)
                if self.constraints.iter().all(|&id| is_liftable(program, id))
                    && unless_impatient(self.is_stratified(&core.items))? == Some(true) =>
            {
                Ok(core)
            }
            Found::One(core) => self.shrink(core.items),
            Found::Nothing | Found::GaveUp => self.shrink(nearest),
        }
    }

    fn is_stratified(&self, constraints: &[InstanceId]) -> Result<bool> {
        let instances = [&self.others[..], constraints].concat();
        Ok(sensitivities(self.solved.program, &instances, &|_| true, &self.context.watch)?.is_empty())
    }

    /// Constraints that leave no answer set under any guess. It compares those `nearest` to the latest edit with
    /// those that propagation runs into, and then tries to do better without each in turn.
    fn outright(&self, all: &[InstanceId], nearest: &[InstanceId]) -> Result<Option<Core<InstanceId>>> {
        let program = self.solved.program;
        let mut reducts = self.solved.liftable(all, self.context)?;
        let Some(mut best) = reducts.contradictory(nearest, 0)? else { return Ok(None) };
        let rank = |core: &Core<InstanceId>| {
            (self.touched(&core.items).is_empty(), facts(program, &core.items).len(), core.items.len())
        };
        let mut deduction = Deduction::new(program, self.solved.logic.base, |_| None);
        let brief = self.context.within(budget::DEDUCTION);
        let contradiction = Found::in_time(deduction.include(all, &[], &brief.watch))?.if_any();
        let mut rival = contradiction.map(|contradiction| deduction.constraints(contradiction));
        let mut tried = FxHashSet::default();
        while tried.len() <= RETRIES {
            let candidates = match rival.take() {
                Some(deduced) => deduced,
                None => {
                    let Some(&spared) = best.items.iter().rev().find(|&&id| tried.insert(id)) else { break };
                    let mut others: Vec<InstanceId> =
                        nearest.iter().copied().take(NEIGHBOURS).filter(|&id| id != spared).collect();
                    put_first(&best.items, &mut others);
                    others
                }
            };
            let Some(found) = unless_impatient(reducts.contradictory(&candidates, candidates.len()))? else { break };
            best = found.filter(|found| found.is_minimal && rank(found) < rank(&best)).unwrap_or(best);
        }
        Ok(Some(best))
    }

    /// Lifts constraints while no world view appears.
    fn shrink(&self, constraints: Vec<InstanceId>) -> Result<Core<InstanceId>> {
        Core::shrink(constraints, Deletion::Halving, |trial| {
            let instances = [&self.others[..], &trial.rest()].concat();
            Ok(match unless_impatient(self.solved.has_world_view(&instances, self.context))? {
                Some(true) => Need::Needed,
                Some(false) => Need::Spare,
                None => Need::GaveUp,
            })
        })
    }
}
