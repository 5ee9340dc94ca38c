//! The questions that the engine asks of one program, answered on its completion.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::cadical::{Cadical, Stop};
use super::clauses::{Binding, Clauses};
use super::completion::Completion;
use crate::backend::cdcl::{Cdcl, Reached, Request};
use crate::common::context::Context;
use crate::common::error::Result;
use crate::common::threads::Threads;
use crate::common::watch::Watch;
use crate::plain::{Cover, Kind, Lit, Model, Outcome, Program, open_terms};

pub(super) struct Sat {
    solver: Cdcl,
    /// The literal of each atom, those of added implications included.
    images: Vec<Lit>,
    /// The atoms that a model shows.
    atoms: usize,
    /// Numbers the variables, and holds clauses until the solver takes them.
    clauses: Clauses,
    preferred: Clauses,
    /// For the copies of the solver that race on a hard call.
    threads: Threads,
    /// How many copies have raced.
    pub races: u64,
    /// Made for the first hard call.
    cadical: Option<Cadical>,
    watch: Watch,
}

/// The conflicts that a call gets before copies of the solver race, and before CaDiCaL takes it up.
const UNRACED_CONFLICTS: u64 = 2_000;
const EASY_CONFLICTS: u64 = 8_000;

impl Sat {
    pub fn new(Completion { mut clauses, images, .. }: Completion, context: &Context) -> Result<Self> {
        tracing::debug!(solver = "cdcl", variables = clauses.variables());
        let mut solver = Cdcl::with_room(&clauses);
        solver.add(&clauses, &context.watch)?;
        clauses.clear();
        let threads = context.threads.clone();
        let watch = context.watch.clone();
        Ok(Self {
            solver,
            atoms: images.len(),
            images,
            clauses,
            preferred: Clauses::default(),
            threads,
            races: 0,
            cadical: None,
            watch,
        })
    }

    fn variables(&self, literals: &[Lit]) -> Vec<Lit> {
        literals.iter().map(|literal| literal.through(&self.images)).collect()
    }

    /// Replaces the clauses to make true first.
    pub fn prefer<'a>(&mut self, clauses: impl IntoIterator<Item = &'a [Lit]>) {
        self.preferred.clear();
        for clause in clauses {
            self.preferred.add(clause.iter().map(|literal| literal.through(&self.images)));
        }
    }

    pub fn add(&mut self, implications: &Program) -> Result<()> {
        while self.images.len() < implications.atoms() {
            self.images.push(self.clauses.fresh());
        }
        for rule in implications.rules() {
            self.watch.spend(rule.size())?;
            let [head, body] =
                [rule.head, rule.body].map(|part| part.iter().map(|literal| literal.through(&self.images)));
            if let Kind::Weighted { bound, weights } = rule.kind {
                let (bound, terms) = open_terms(bound, weights.iter().copied().zip(body));
                self.clauses.at_least(rule.head[0].through(&self.images), bound, &terms, Binding::Implied, usize::MAX);
            } else {
                self.clauses.add(head.chain(body.map(|literal| !literal)));
            }
        }
        self.flush()
    }

    fn flush(&mut self) -> Result<()> {
        self.solver.add(&self.clauses, &self.watch)?;
        if let Some(cadical) = &mut self.cadical {
            cadical.add(&self.clauses);
        }
        self.clauses.clear();
        Ok(())
    }

    fn run(&mut self, request: Request) -> Result<Reached> {
        self.watch.spend(1 + (request.assumptions.len() + request.one_of.len()) as u64)?;
        let before = self.solver.conflicts();
        let within =
            |most: u64| Request { conflicts: Some(request.conflicts.map_or(most, |own| own.min(most))), ..request };
        let allows = |conflicts: u64| request.conflicts.is_none_or(|most| most > conflicts);
        let mut reached =
            self.solver.solve(within(UNRACED_CONFLICTS), &self.preferred, &|steps| self.watch.spend(steps).is_err());
        if matches!(reached, Reached::Unknown)
            && allows(UNRACED_CONFLICTS)
            && (self.cadical.is_none() || !allows(EASY_CONFLICTS))
        {
            self.watch.check()?;
            reached = self.race(within(EASY_CONFLICTS), &self.stop());
        }
        if matches!(reached, Reached::Unknown) && allows(EASY_CONFLICTS) {
            self.watch.check()?;
            reached = self.run_hard(request)?;
        }
        tracing::trace!(solver = "cdcl", conflicts = self.solver.conflicts() - before);
        // Reading a model is a pass over all atoms.
        let reading = if matches!(reached, Reached::Model) { self.atoms as u64 / 8 } else { 0 };
        self.watch.spend(self.solver.take_steps() + reading).map(|()| reached)
    }

    fn stop(&self) -> Stop {
        Stop { is_over: Arc::default(), watch: self.watch.clone() }
    }

    /// Gives a call to CaDiCaL, while any other threads race it.
    fn run_hard(&mut self, request: Request) -> Result<Reached> {
        let _span = tracing::debug_span!("call", solver = "cadical").entered();
        let mut assumptions = request.assumptions.to_vec();
        if !request.one_of.is_empty() {
            let guard = self.clauses.fresh();
            self.clauses.add(request.one_of.iter().copied().chain([!guard]));
            self.flush()?;
            assumptions.push(guard);
        }
        let mut cadical = self.cadical.take().unwrap_or_else(|| {
            self.solver.export(&mut self.clauses);
            Cadical::new(&self.clauses, assumptions.len())
        });
        self.clauses.clear();
        let stop = self.stop();
        let mut compete = || {
            let verdict = cadical.solve(&assumptions, request.conflicts, &stop);
            stop.is_over.store(true, Relaxed);
            verdict
        };
        let (verdict, reached) = match self.threads.borrow_one() {
            None => (compete(), Reached::Unknown),
            Some(_permit) => std::thread::scope(|scope| {
                let rival = std::thread::Builder::new().spawn_scoped(scope, compete);
                // The slower of the two sets the pace, as each conflict of CaDiCaL's is worth more.
                let conflicts = if rival.is_ok() { None } else { request.conflicts };
                let reached = self.race(Request { conflicts, ..request }, &stop);
                (rival.map_or(Ok(None), joined), reached)
            }),
        };
        self.cadical = Some(cadical);
        Ok(match verdict? {
            Some(Ok(model)) => self.follow(&model),
            Some(Err(core)) if request.one_of.is_empty() => Reached::Refuted(core),
            Some(Err(_)) => Reached::Refuted(request.assumptions.to_vec()),
            None => reached,
        })
    }

    /// Has the solver take on a model that was found elsewhere.
    fn follow(&mut self, model: &[Lit]) -> Reached {
        self.solver.solve(Request { assumptions: model, ..Request::default() }, &Clauses::default(), &|_| false)
    }

    /// Lets copies of the solver search in different ways, and keeps the one that finishes.
    fn race(&mut self, request: Request, stop: &Stop) -> Reached {
        let compete = |solver: &mut Cdcl| {
            let reached = solver.solve(request, &Clauses::default(), &|steps| stop.is_due(steps));
            stop.is_over.store(true, Relaxed);
            reached
        };
        let permits = self.threads.borrow(usize::MAX);
        let _span = tracing::debug_span!("race", solver = "cdcl", copies = 1 + permits.len()).entered();
        std::thread::scope(|scope| {
            let mut rivals = Vec::new();
            for _ in &permits {
                let mut rival = self.solver.clone();
                self.races += 1;
                rival.diversify(self.races);
                rivals.extend(std::thread::Builder::new().spawn_scoped(scope, move || (compete(&mut rival), rival)));
            }
            let mut reached = compete(&mut self.solver);
            for rival in rivals {
                let finished = joined(rival);
                if matches!(reached, Reached::Unknown) && !matches!(finished.0, Reached::Unknown) {
                    (reached, self.solver) = finished;
                }
            }
            reached
        })
    }

    fn holds(&self, literal: Lit) -> bool {
        self.solver.holds(literal.through(&self.images))
    }

    pub fn depth(&self, literal: Lit) -> usize {
        self.solver.depth(literal.through(&self.images))
    }

    fn model(&self) -> Model {
        Model(self.images[..self.atoms].iter().map(|&variable| self.solver.holds(variable)).collect())
    }

    pub fn solve(&mut self, assumptions: &[Lit], conflicts: Option<u64>) -> Result<Outcome> {
        let assumed = self.variables(assumptions);
        Ok(match self.run(Request { assumptions: &assumed, one_of: &[], conflicts })? {
            Reached::Model => Outcome::Model(self.model()),
            Reached::Refuted(mut core) => {
                core.sort_unstable();
                let is_to_blame = |literal: &Lit| core.binary_search(&literal.through(&self.images)).is_ok();
                Outcome::Refuted(assumptions.iter().copied().filter(is_to_blame).collect())
            }
            Reached::Unknown => Outcome::Unknown,
        })
    }

    pub fn cover(&mut self, assumptions: &[Lit], targets: &[Lit], decisive: usize, cover: &mut Cover) -> Result<()> {
        let assumptions = &self.variables(assumptions);
        let mut open = Vec::from_iter(0..targets.len());
        let mut rng = fastrand::Rng::with_seed(0);
        loop {
            let wanted: Vec<Lit> = open.iter().map(|&index| targets[index].through(&self.images)).collect();
            // Whoever has decisive targets has no use for a model that reaches no target.
            let one_of = if cover.model.is_some() || decisive > 0 { &wanted[..] } else { &[] };
            let Reached::Model = self.run(Request { assumptions, one_of, conflicts: None })? else {
                return Ok(());
            };
            open.retain(|&index| {
                cover.reached[index] = self.holds(targets[index]);
                !cover.reached[index] && self.depth(targets[index]) > 0
            });
            let is_decided = cover.reached[..decisive].contains(&true);
            if is_decided || cover.model.is_none() {
                cover.model = Some(self.model());
            }
            if is_decided || open.is_empty() {
                return Ok(());
            }
            // In a fixed order, one target could shut out all later ones each time.
            rng.shuffle(&mut open);
        }
    }
}

fn joined<T>(thread: std::thread::ScopedJoinHandle<T>) -> T {
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}
