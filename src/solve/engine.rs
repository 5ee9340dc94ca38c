//! The ground program with its components and their solutions, kept up to date through edits.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use indexmap::IndexSet;

use super::Context;
use super::cache::Cache;
use super::components::{ComponentId, Components};
use super::listing::Listings;
use super::solution::{Demand, Solution};
use super::views::WorldView;
use crate::error::{Error, Result};
use crate::ground::{Atom, Constants, Grounder, InstanceId, Mode, Ref};
use crate::limits::STACK_BYTES;
use crate::settings::Logic;
use crate::syntax::{RuleId, Signature};
use crate::watch::Stage;

/// Theories of less than this size in all are not worth a second thread.
const PARALLEL_SIZE: usize = 1_000;

/// The predicates that `#show` statements select; `None` shows all.
pub(crate) type Shown = Option<BTreeSet<Signature>>;

/// What the last recomputation did.
#[derive(Clone, Copy, Debug, Default, serde::Serialize)]
pub(crate) struct Stats {
    /// Rule instances built.
    pub grounded: usize,
    /// Rule instances kept.
    pub instances: usize,
    pub components: usize,
    pub solved: usize,
    pub reused: usize,
    pub guesses: u64,
}

pub(crate) struct Engine {
    pub grounder: Grounder,
    pub logic: Logic,
    pub(super) components: Components,
    pub(super) listings: Listings,
    /// The world views that have been given a number.
    pub(super) numbered: IndexSet<WorldView>,
    /// Whether there is a world view, once that is known.
    consistent: Option<bool>,
    /// Whether the components are those of `logic`.
    split: bool,
    pub stats: Stats,
    /// The grounder's remarks on rules, for the caller to report.
    pub remarks: Vec<(RuleId, Error)>,
}

impl Engine {
    pub fn new(logic: Logic, defaults: bool, constants: Constants) -> Self {
        Self {
            grounder: Grounder::new(Mode::new(logic.base, defaults), constants),
            logic,
            components: Components::default(),
            listings: Listings::default(),
            numbered: IndexSet::new(),
            consistent: None,
            split: false,
            stats: Stats::default(),
            remarks: Vec::new(),
        }
    }

    /// Follows the grounder's additions and removals, and a change of logic within its mode.
    /// After an error the engine must be dropped.
    pub fn refresh(&mut self, logic: Logic, cache: &mut Cache, context: &Context) -> Result<()> {
        self.grounder.refresh(&context.watch)?;
        let changes = self.grounder.take_changes();
        let incremental = std::mem::replace(&mut self.split, true) && self.logic == logic;
        self.logic = logic;
        self.components.update(&self.grounder, incremental.then_some(&changes), logic, cache, context)?;
        self.listings.note(&changes, std::mem::take(&mut self.components.moved));
        self.remarks.extend(changes.remarks);
        self.numbered.clear();
        self.consistent = None;
        let (grounded, instances, components) =
            (changes.grounded, self.grounder.instance_count(), self.components.len());
        self.stats = Stats { grounded, instances, components, reused: components, ..Stats::default() };
        Ok(())
    }

    /// Whether there is a world view. Everything else needs this to have been true.
    pub fn is_consistent(&mut self, context: &Context) -> Result<bool> {
        self.solve(1, context)
    }

    /// Like [`Self::is_consistent`]; each component finds up to `welcome` world views if that is easy.
    pub(super) fn solve(&mut self, welcome: usize, context: &Context) -> Result<bool> {
        if let Some(consistent) = self.consistent.filter(|&consistent| !consistent || welcome <= 1) {
            return Ok(consistent);
        }
        context.watch.enter(Stage::Solving);
        let demand = Demand { needed: 1, welcome };
        let fails = |solution: &Solution| solution.count() == (0, true);
        let mut jobs: Vec<&Arc<Solution>> =
            self.components.shapes().map(|(solution, _)| solution).filter(|solution| !solution.meets(demand)).collect();
        jobs.sort_by_key(|solution| solution.theory.size());
        let failed = AtomicBool::new(self.components.shapes().any(|(solution, _)| fails(solution)));
        let (next, solved, guesses) = (AtomicUsize::new(0), AtomicUsize::new(0), context.watch.guesses());
        let work = || {
            while let Some(solution) = jobs.get(next.fetch_add(1, Relaxed)).filter(|_| !failed.load(Relaxed)) {
                solved.fetch_add(usize::from(solution.count().0 == 0), Relaxed);
                solution.extend(demand, context)?;
                failed.fetch_or(fails(solution), Relaxed);
            }
            Ok(())
        };
        let spare_size: usize = jobs.iter().rev().skip(1).map(|solution| solution.theory.size()).sum();
        let helpers = if spare_size < PARALLEL_SIZE { 0 } else { context.threads.min(jobs.len()) - 1 };
        std::thread::scope(|scope| {
            let spawn = |_| std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work).ok();
            let helpers: Vec<_> = (0..helpers).filter_map(spawn).collect();
            let own: Result<()> = work();
            helpers
                .into_iter()
                .try_for_each(|helper| helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
                .and(own)
        })?;
        self.stats.solved += solved.into_inner();
        self.stats.reused = self.stats.components.saturating_sub(self.stats.solved);
        self.stats.guesses += context.watch.guesses() - guesses;
        Ok(*self.consistent.insert(!failed.into_inner()))
    }

    /// The components that decide the atoms of a formula.
    pub fn components_of(&self, formula: Ref) -> Vec<ComponentId> {
        let mut found = Vec::new();
        self.grounder.store.formulas.atoms(formula, &mut |atom| found.extend(self.component_of(atom)));
        found.sort_unstable();
        found.dedup();
        found
    }

    pub fn component_of(&self, atom: Atom) -> Option<ComponentId> {
        self.components.home(atom).map(|(id, _)| id)
    }

    pub fn instances(&self, id: ComponentId) -> &[InstanceId] {
        &self.components.get(id).instances
    }

    pub fn atoms(&self, id: ComponentId) -> &[Atom] {
        &self.components.get(id).legend.atoms
    }

    /// The members that a component has to guess.
    pub fn members(&self, id: ComponentId) -> impl Iterator<Item = Ref> {
        self.components.get(id).legend.members.iter().copied().filter(|&member| self.grounder.is_member(member))
    }

    /// The components that pass `test`, in the order of their first rules.
    pub(super) fn components_where(&self, test: impl Fn(&Solution) -> bool) -> Vec<ComponentId> {
        if !self.components.shapes().any(|(solution, _)| test(solution)) {
            return Vec::new();
        }
        let passing = self.components.iter().filter(|(_, component)| test(&component.solution));
        let mut found: Vec<_> = passing.map(|(id, component)| (component.instances[0], id)).collect();
        found.sort_by(|left, right| self.grounder.order(left.0, right.0));
        found.into_iter().map(|(_, id)| id).collect()
    }

    /// The components that have been found to have no world view.
    pub fn failed_components(&self) -> Vec<ComponentId> {
        self.components_where(|solution| solution.count() == (0, true))
    }

    /// The components that have members to guess, grouped by shape.
    pub fn guessing_components(&self) -> Vec<Vec<ComponentId>> {
        let mut groups: indexmap::IndexMap<usize, Vec<ComponentId>> = indexmap::IndexMap::new();
        for id in self.components_where(|solution| !solution.theory.members.is_empty()) {
            groups.entry(Arc::as_ptr(&self.components.get(id).solution) as usize).or_default().push(id);
        }
        groups.into_values().collect()
    }
}
