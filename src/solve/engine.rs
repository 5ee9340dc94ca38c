//! The ground program with its components and their solutions.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::common::budget;
use crate::common::context::Context;
use crate::common::error::{Error, Result, unless_impatient};
use crate::common::semantics::{Logic, Selection};
use crate::common::technique::Technique;
use crate::common::threads::discard;
use crate::common::watch::Stage;
use crate::ground::{
    Aims, Changes, CompiledQuery, Constants, Edit, Findings, Formulas, GroundProgram, Grounder, Joiner, Mode, Node,
    QueryInstance, Ref, Status,
};
use crate::solve::components::{Cache, Components, Demand, Solution, solve_all};
use crate::solve::views::{
    Agreement, AnswerSet, Decider, Evaluator, Listings, MOST_LISTED, Names, Numbering, Shown, Sighting, Solved,
    Standing, Verdict, WorldView, seek, statuses, too_many,
};
use crate::syntax::{RuleId, Wording, is_decided_atom};

/// The world views that each component gets to find, before any goes on to all of its own.
const COUNTED_FIRST: usize = 256;
/// From this footprint on, a program is freed on a thread of its own.
const SLOW_TO_FREE: usize = 300_000;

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

/// A change to an engine that fails leaves it half done, and so consumes it.
pub(crate) struct Engine {
    grounder: Grounder,
    logic: Logic,
    components: Components,
    listings: Listings,
    numbering: Numbering,
    /// What searches have established, by the formulas that were sought together.
    verdicts: FxHashMap<Vec<Ref>, Vec<Verdict>>,
    /// Whether there is a world view, once that is known.
    consistent: Option<bool>,
    /// Whether the components are those of `logic`.
    is_split: bool,
    stats: Stats,
    /// The grounder's remarks on rules, until they are taken.
    remarks: Vec<(RuleId, Error)>,
    pub wording: Arc<Wording>,
}

impl Engine {
    pub fn new(logic: Logic, mode: Mode, constants: Constants) -> Self {
        Self {
            grounder: Grounder::new(mode, constants),
            logic,
            components: Components::default(),
            listings: Listings::default(),
            numbering: Numbering::default(),
            verdicts: FxHashMap::default(),
            consistent: None,
            is_split: false,
            stats: Stats::default(),
            remarks: Vec::new(),
            wording: Arc::default(),
        }
    }

    /// Whether [`Self::update`] can take these edits, or the engine must be built anew.
    pub fn can_follow(&self, edits: &[Edit]) -> bool {
        self.grounder.can_follow(edits)
    }

    /// Follows additions and removals, and a change of logic within the grounder's mode.
    pub fn update(
        mut self,
        edits: Vec<Edit>,
        logic: Logic,
        shown: Shown,
        cache: &mut Cache,
        context: &Context,
    ) -> Result<Self> {
        match self.follow(edits, logic, shown, cache, context) {
            Ok(()) => Ok(self),
            Err(error) => {
                self.discard();
                Err(error)
            }
        }
    }

    /// Frees it, on a thread of its own if that takes a while.
    pub fn discard(self) {
        if self.program().footprint() > SLOW_TO_FREE {
            discard(self);
        }
    }

    fn follow(
        &mut self,
        edits: Vec<Edit>,
        logic: Logic,
        shown: Shown,
        cache: &mut Cache,
        context: &Context,
    ) -> Result<()> {
        let _span = tracing::info_span!("update", edits = edits.len()).entered();
        let aims = Aims {
            compares: logic.semantics.selection() == Selection::Maximal,
            narrows: context.uses(Technique::Values),
        };
        let changes = self.grounder.update(edits, aims, &context.watch)?;
        self.is_split &= std::mem::replace(&mut self.logic, logic) == logic;
        self.stats = Stats::default();
        self.absorb(changes, cache, context)?;
        // Each round gets the aggregates of one more layer right.
        while let conditions @ [_, ..] = &self.program().findings().conditions()[..]
            && let found = statuses(self.solved(), conditions, Agreement::Given, context)?
            && let Some(changes) = self.grounder.narrow(&found, &context.watch)?
        {
            self.absorb(changes, cache, context)?;
        }
        self.listings.show(self.grounder.program(), shown);
        self.numbering = Numbering::default();
        self.verdicts = FxHashMap::default();
        self.consistent = None;
        Ok(())
    }

    /// Brings the components and the listings up to date with the ground program.
    fn absorb(&mut self, changes: Changes, cache: &mut Cache, context: &Context) -> Result<()> {
        let program = self.grounder.program();
        self.components.update(program, self.is_split.then_some(&changes), self.logic, cache, context)?;
        self.is_split = true;
        self.listings.note(&changes, std::mem::take(&mut self.components.moved));
        let (instances, components) = (program.instance_count(), self.components.len());
        let grounded = self.stats.grounded + changes.grounded;
        self.stats = Stats { grounded, instances, components, reused: components, ..Stats::default() };
        tracing::info!(grounded, instances, components);
        self.remarks.extend(changes.remarks);
        Ok(())
    }

    /// The instances of a query. Its large aggregates take only the values that the world views leave them.
    pub fn instances(&mut self, query: &CompiledQuery, context: &Context) -> Result<Vec<QueryInstance>> {
        let mut findings = if context.uses(Technique::Values) { query.findings() } else { Findings::default() };
        loop {
            query.list_values(&mut self.joiner(context), &mut findings)?;
            let conditions = findings.conditions();
            if conditions.is_empty()
                || findings.learn(&statuses(self.solved(), &conditions, Agreement::Unknown, context)?).is_empty()
            {
                let (instances, warning) = query.instances(&mut self.joiner(context))?;
                self.remarks.extend(warning.map(|warning| (query.id(), warning)));
                return Ok(instances);
            }
        }
    }

    pub fn has_domain(&self) -> bool {
        self.grounder.has_domain()
    }

    /// Grounds the constants, for a query that ranges over them. No rule does, so no world view changes.
    pub fn with_domain(mut self, context: &Context) -> Result<Self> {
        self.grounder.add_domain(&context.watch)?;
        Ok(self)
    }

    pub fn logic(&self) -> Logic {
        self.logic
    }

    pub fn program(&self) -> &GroundProgram {
        self.grounder.program()
    }

    pub fn solved(&self) -> Solved<'_> {
        Solved { program: self.grounder.program(), logic: self.logic, components: &self.components }
    }

    pub fn evaluator<'a>(&'a self, view: &'a WorldView, context: &'a Context) -> Evaluator<'a> {
        Evaluator::new(self.solved(), view, context)
    }

    /// A formula that holds in the same world views: the program's own member `K F`, if it has one.
    pub fn claim(&self, formula: Ref) -> Ref {
        let known = self.program().formulas().find(&Node::Known(formula));
        known.filter(|&known| self.components.member_home(known).is_some()).unwrap_or(formula)
    }

    /// What is established of some closed formulas without a search.
    pub fn glance(&self, queries: &[Ref], context: &Context) -> Result<Vec<Verdict>> {
        if let Some(sought) = self.verdicts.get(queries) {
            return Ok(sought.clone());
        }
        let decider = Decider { solved: self.solved(), context };
        if queries.len() > 1 {
            decider.prefetch(queries.iter().copied())?;
        }
        queries.iter().map(|&query| context.watch.check().and_then(|()| decider.glance(query))).collect()
    }

    /// Settles what a glance left open. What is found before a stop is kept, in the verdicts and for the next glance.
    pub fn seek(&mut self, queries: &[Ref], verdicts: &mut [Verdict], context: &Context) -> Result<()> {
        if !verdicts.iter().any(Verdict::is_open) {
            return Ok(());
        }
        context.watch.enter(Stage::Solving);
        let outcome = seek(self.solved(), queries, verdicts, context);
        self.verdicts.insert(queries.to_vec(), verdicts.to_vec());
        outcome
    }

    /// The verdicts on some closed formulas, with nothing left open.
    pub fn decide(&mut self, queries: &[Ref], context: &Context) -> Result<Vec<Verdict>> {
        let mut verdicts = self.glance(queries, context)?;
        self.seek(queries, &mut verdicts, context).map(|()| verdicts)
    }

    /// A world view in which a closed formula has a truth, if there is one.
    pub fn view_where(&mut self, formula: Ref, truth: bool, context: &Context) -> Result<Option<WorldView>> {
        let claims = [self.claim(formula)];
        let mut verdicts = self.glance(&claims, context)?;
        if *verdicts[0].sighting(truth) == Sighting::Open {
            self.seek(&claims, &mut verdicts, context)?;
        }
        Ok(verdicts[0].sighting(truth).view().cloned())
    }

    pub fn joiner<'a>(&'a mut self, context: &'a Context) -> Joiner<'a> {
        self.grounder.joiner(&context.watch)
    }

    pub fn formulas_mut(&mut self) -> &mut Formulas {
        self.grounder.formulas_mut()
    }

    /// The sorted lists of atoms and members, with what they are read from.
    pub fn listings(&mut self) -> (&mut Listings, Solved<'_>) {
        let solved = Solved { program: self.grounder.program(), logic: self.logic, components: &self.components };
        (&mut self.listings, solved)
    }

    /// The members of Ep(Π), in the order of their texts.
    pub fn all_members(&mut self, context: &Context) -> Result<Vec<Ref>> {
        self.listings.all_members(self.grounder.program(), &context.watch)
    }

    /// Those of them that replies name.
    pub fn told_members(&mut self, context: &Context) -> Result<Vec<Ref>> {
        let mut members = self.all_members(context)?;
        let is_told = self.solved().telling(context);
        members.retain(|&member| is_told(member));
        Ok(members)
    }

    /// The members of Φ and the decided atoms.
    pub fn guess_names(&mut self, view: &WorldView, context: &Context) -> Result<Names> {
        let (listings, solved) = self.listings();
        listings.guess_names(solved, view, context)
    }

    /// The decision of some `guess_names`, if the program has a `#decide`; and their Φ.
    pub fn decision_and_phi(&self, names: Names) -> (Option<Names>, Names) {
        if !self.program().has_decisions() {
            return (None, names);
        }
        let [decision, phi] =
            [true, false].map(|wanted| names.iter().filter(|name| is_decided_atom(name) == wanted).collect());
        (Some(decision), phi)
    }

    pub fn answer_set_names(&mut self, view: &WorldView, set: &AnswerSet, context: &Context) -> Result<Names> {
        let (listings, solved) = self.listings();
        listings.answer_set_names(Evaluator::new(solved, view, context), set)
    }

    /// The standing of each atom that may have changed since the last call. Where not all world views are known,
    /// it searches as a query would, for a moment.
    pub fn changed_standings(&mut self, context: &Context) -> Result<Vec<(String, Standing)>> {
        let (listings, solved) = self.listings();
        let mut standings = listings.changed_standings(solved, context)?;
        let open: Vec<_> =
            standings.iter_mut().filter(|(_, standing)| standing.is_shown && standing.status.is_none()).collect();
        let mut claims = Vec::new();
        for (atom, _) in &open {
            let absence = self.formulas_mut().not((*atom).into());
            claims.extend([self.claim((*atom).into()), self.claim(absence)]);
        }
        let search = context.within(budget::STANDINGS);
        if let Some(mut verdicts) = unless_impatient(self.glance(&claims, &search))? {
            unless_impatient(self.seek(&claims, &mut verdicts, &search))?;
            for ((_, standing), pair) in open.into_iter().zip(verdicts.chunks(2)) {
                standing.status = match (pair[0].fails.exists(), pair[1].fails.exists()) {
                    (Some(false), _) => Some(Status::Certain),
                    (_, Some(false)) => Some(Status::Impossible),
                    (Some(true), Some(true)) => Some(Status::Possible),
                    (None, _) | (_, None) => None,
                };
            }
        }
        let store = self.program().store();
        Ok(standings.into_iter().map(|(atom, standing)| (store.text(atom), standing)).collect())
    }

    pub fn stats(&self) -> Stats {
        self.stats
    }

    pub fn take_remarks(&mut self) -> Vec<(RuleId, Error)> {
        std::mem::take(&mut self.remarks)
    }

    /// Whether there is a world view. Every question about one needs this to have been true.
    pub fn is_consistent(&mut self, context: &Context) -> Result<bool> {
        self.solve(1, context)
    }

    /// Like [`Self::is_consistent`]; each component finds up to `if_easy` world views if that is easy.
    fn solve(&mut self, if_easy: usize, context: &Context) -> Result<bool> {
        if let Some(consistent) = self.consistent.filter(|&consistent| !consistent || if_easy <= 1) {
            return Ok(consistent);
        }
        context.watch.enter(Stage::Solving);
        let guesses = context.watch.guesses();
        self.stats.solved += solve_all(&self.components, Demand { needed: 1, if_easy }, context)?;
        self.stats.reused = self.stats.components.saturating_sub(self.stats.solved);
        self.stats.guesses += context.watch.guesses() - guesses;
        Ok(*self.consistent.insert(!self.components.shapes().any(|(solution, _)| solution.has_no_world_view())))
    }

    /// The first `most` world views by number, or all; and whether no further one exists.
    pub fn world_views(&mut self, most: Option<usize>, context: &Context) -> Result<(Vec<WorldView>, bool)> {
        let wanted = most.unwrap_or(usize::MAX).min(MOST_LISTED + 1);
        if !self.solve(if most.is_some() { wanted + 1 } else { 1 }, context)? {
            return Ok((Vec::new(), true));
        }
        let solved = Solved { program: self.grounder.program(), logic: self.logic, components: &self.components };
        let mut count = solved.count();
        for (solution, _) in self.components.shapes().filter(|(solution, _)| !solution.is_complete()) {
            if count.at_most(wanted - 1) {
                let others = count.value.unwrap_or(1) as usize / solution.found();
                let needed = wanted.div_ceil(others);
                solution.extend(Demand { needed, if_easy: needed + 1 }, context, &|| ())?;
                count = solved.count();
            }
        }
        if wanted > MOST_LISTED && !count.at_most(MOST_LISTED) {
            return Err(too_many("world views"));
        }
        self.numbering.extend(solved, wanted, context)?;
        Ok((self.numbering.first(wanted), count.exact && count.at_most(wanted)))
    }

    /// The first `most` world views among those that have been found. There must be one.
    pub fn found_views(&mut self, most: usize, context: &Context) -> Result<Vec<WorldView>> {
        let solved = Solved { program: self.grounder.program(), logic: self.logic, components: &self.components };
        self.numbering.extend(solved, most, context)?;
        Ok(self.numbering.first(most))
    }

    /// Counts the world views of each component, or else finds them, until the patience runs out. There must be one.
    pub fn count_all(&mut self, context: &Context) -> Result<()> {
        let mut solutions: Vec<_> = self.components.shapes().map(|(solution, _)| solution).collect();
        solutions.sort_by_key(|solution| solution.theory.size());
        let find = |demand: Demand| {
            let mut open = solutions.iter().filter(|solution| solution.size().is_none() && !solution.meets(demand));
            unless_impatient(open.try_for_each(|solution| solution.extend(demand, context, &|| ())))
        };
        context.watch.enter(Stage::Counting);
        unless_impatient(solutions.iter().try_for_each(|solution| solution.count(context)))?;
        // One that has very many must not keep the others from being counted.
        find(Demand { needed: 1, if_easy: COUNTED_FIRST })?;
        find(Demand { needed: MOST_LISTED, if_easy: MOST_LISTED }).map(drop)
    }

    /// Whether a world view has been found.
    pub fn has_world_view(&self) -> bool {
        self.consistent == Some(true)
    }

    /// After a search for the cheapest world views was stopped: the best so far, if each component has one within the patience.
    pub fn best_so_far(&mut self, context: &Context) -> Result<Option<WorldView>> {
        let solutions = || self.components.shapes().map(|(solution, _)| solution);
        let has_any = |solution: &Arc<Solution>| solution.found() > 0 || solution.is_unproven();
        for solution in solutions().filter(|solution| !has_any(solution)) {
            let own = context.within(budget::FIRST_VIEW);
            unless_impatient(solution.extend(Demand { needed: 1, if_easy: 1 }, &own, &|| own.watch.abandon()))?;
        }
        Ok((self.consistent.is_none() && solutions().all(has_any)).then(WorldView::default))
    }

    /// The number of a world view, counted from 1. It stays until the program changes.
    pub fn number(&mut self, view: &WorldView, context: &Context) -> Result<usize> {
        let solved = Solved { program: self.grounder.program(), logic: self.logic, components: &self.components };
        self.numbering.number(solved, view, context)
    }

    /// The world view with a number, if there are that many.
    pub fn view_numbered(&mut self, number: usize, context: &Context) -> Result<Option<WorldView>> {
        let solved = Solved { program: self.grounder.program(), logic: self.logic, components: &self.components };
        if number == 1 {
            self.numbering.extend(solved, 1, context)?;
        } else if self.numbering.get(number).is_none() {
            self.world_views(Some(number), context)?;
        }
        Ok(self.numbering.get(number).cloned())
    }

    /// Sorts the atoms and members now, so that the next question need not.
    pub fn update_catalogs(&mut self, context: &Context) -> Result<()> {
        self.listings.update_catalogs(self.grounder.program(), &context.watch)
    }
}
