//! The questions that the engine asks of one program, answered by clingo's solver.

use std::sync::{Arc, Mutex};

use super::control::{Control, Current, Directive, End};
use crate::common::context::Context;
use crate::common::error::{Error, Result};
use crate::common::threads::{Permit, Threads, lock};
use crate::common::watch::Watch;
use crate::plain::{Charge, Cost, Cover, Lit, Model, Outcome, Program};

/// Models after which `cover` stops trusting the solver's own choice of signs.
const PATIENT_MODELS: usize = 4;

/// For hard problems. Unless signs are always saved, a plan without slack can trap the search in a
/// pigeonhole problem.
const HARD: [(&str, &str); 4] =
    [("restarts", "L,100"), ("save_progress", "1"), ("update_lbd", "glucose"), ("local_restarts", "0")];
/// The conflicts after which an optimisation also bounds the cost from below, by cores.
const EASY_OPTIMISATION: u64 = 3_000;
/// The learnt clauses that are kept between calls on a program with a head cycle, beyond one for each rule.
const FEW_CLAUSES: usize = 2_000;
const HEURISTICS: [&str; 2] = ["Berkmin,512", "Vsids,95"];

pub(crate) struct Clasp {
    /// `None` once a call was abandoned.
    control: Option<Control>,

    /// Whether threads may join in. On a head cycle, the solver crashes if they do so late.
    takes_threads: bool,
    /// For the threads that have joined in.
    permits: Vec<Permit>,
    watch: Watch,
}

impl Clasp {
    fn with(program: &Program, options: &[&str], directive: Directive, watch: &Watch) -> Result<Self> {
        watch.check()?;
        let control = Some(Control::new(program, options, directive, watch)?);
        Ok(Self { control, takes_threads: false, permits: Vec::new(), watch: watch.clone() })
    }

    /// A solver for [`Self::solve`] and [`Self::cover`].
    pub fn new(program: &Program, watch: &Watch) -> Result<Self> {
        let mut options = vec!["--enum-mode=record", "--restart-on-model"];
        // Each failed check of minimality leaves a long clause, which slows the later calls more than it helps them.
        let few_clauses = format!("--del-max={}", FEW_CLAUSES + program.len());
        if program.has_head_cycle() {
            options.push(&few_clauses);
        }
        Self::with(program, &options, Directive::None, watch)
    }

    /// A solver that also takes [`Self::add`]. It tries the `leanings` first until [`Self::try_harder`].
    pub fn extensible(program: &Program, leanings: &[Lit], watch: &Watch) -> Result<Self> {
        let options: &[&str] = if leanings.is_empty() { &[] } else { &["--heuristic=Domain"] };
        let mut solver = Self::with(program, options, Directive::Lean(leanings), watch)?;
        solver.control()?.accept_additions()?;
        solver.takes_threads = !program.has_head_cycle();
        Ok(solver)
    }

    /// Switches to settings for hard problems. Heuristics take turns by the `round`, and race if
    /// there are threads. Preprocessing stays off, as it would remove variables that additions need.
    pub fn try_harder(&mut self, round: usize, threads: &Threads) -> Result<()> {
        if self.takes_threads {
            self.permits.extend(threads.borrow(usize::MAX));
        }
        let threads = 1 + self.permits.len();
        if threads > 1 {
            self.configure("solve.parallel_mode", &format!("{threads},compete"))?;
        }
        for thread in 0..threads {
            let heuristic = ("heuristic", HEURISTICS[(round + thread) % HEURISTICS.len()]);
            for (name, value) in HARD.into_iter().chain([heuristic]) {
                self.configure(&format!("solver.{thread}.{name}"), value)?;
            }
        }
        Ok(())
    }

    /// Shows `visit` one answer set for each set of `visible` atoms that any has, for as long as it asks for more.
    /// Tells whether it has seen all. What it has noted is kept even if the work is stopped.
    ///
    /// Projecting takes several times as long. Yet with a disjunction it is needed even if all atoms are visible, as the solver
    /// otherwise repeats answer sets.
    pub fn list<N: Default + Send + 'static>(
        program: &Program,
        visible: &[Lit],
        watch: &Watch,
        notes: &mut N,
        mut visit: impl FnMut(&mut N, &Current, &Watch) -> Result<bool> + Send + 'static,
    ) -> Result<bool> {
        let projection: Vec<Lit> = visible.iter().chain([&Lit::TRUE]).map(|literal| Lit::of(literal.atom())).collect();
        let mut is_visible = vec![false; program.atoms()];
        projection.iter().for_each(|literal| is_visible[literal.atom()] = true);
        let mut solver = if is_visible[2..].contains(&false) || program.rules().any(|rule| rule.head.len() > 1) {
            Self::with(program, &["--project=project"], Directive::Project(&projection), watch)?
        } else {
            Self::with(program, &[], Directive::None, watch)?
        };
        solver.call_noting(notes, move |control, notes, watch| {
            let end = control.solve(&[], None, |model| visit(&mut lock(notes), model, watch))?;
            Ok(matches!(end, End::Exhausted(_)))
        })
    }

    /// A cheapest answer set. Each that is cheaper than those before it goes to `improved` at once.
    pub fn minimize(
        program: &Program,
        charges: &[Charge],
        context: &Context,
        improved: &mut dyn FnMut(&Model, Cost),
    ) -> Result<Option<Model>> {
        let watch = &context.watch;
        let mut solver = Self::with(program, &[], Directive::Minimize(charges), watch)?;
        let permit = if program.has_head_cycle() { None } else { context.threads.borrow_one() };
        let mut best: Option<(Model, Cost)> = None;
        for conflicts in [permit.as_ref().map(|_| EASY_OPTIMISATION), None] {
            let mut last: Option<Cost> = None;
            let end = solver.control()?.solve(&[], conflicts, |model| {
                let cost = Cost::of(charges, |literal| model.holds(literal));
                if best.as_ref().is_none_or(|(_, least)| cost.is_below(least)) {
                    improved(&best.insert((model.read(), cost.clone())).0, cost.clone());
                }
                // Where the weights cancel, the solver lists answer sets instead.
                Ok(last.replace(cost.clone()) != Some(cost))
            });
            watch.check()?;
            if !matches!(end?, End::Unknown) {
                break;
            }
            solver.configure("solve.parallel_mode", "2,compete")?;
            solver.configure("solver.1.opt_strategy", "usc,oll,disjoint,stratify")?;
            solver.configure("solver.1.heuristic", "Vsids,92")?;
        }
        Ok(best.map(|(model, _)| model))
    }

    fn control(&mut self) -> Result<&mut Control> {
        self.control.as_mut().ok_or_else(|| Error::limit("the solver was stopped"))
    }

    /// Runs a job that solves. A result that an interrupt may have cut short is never returned.
    ///
    /// Preprocessing ignores interrupts, so a large program is solved on a thread that can be left behind.
    fn call<T: Send + 'static>(
        &mut self,
        job: impl FnOnce(&mut Control, &Watch) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let watch = self.watch.clone();
        watch.check()?;
        let result = match self.control.take_if(|control| control.is_large()) {
            None => job(self.control()?, &watch),
            Some(mut control) => {
                let (result, control) = self.watch.on_thread(move || (job(&mut control, &watch), control))?;
                self.control = Some(control);
                result
            }
        };
        self.watch.check().and(result)
    }

    /// The same for a job that takes `notes`, which are kept even if its thread is left behind.
    fn call_noting<N: Default + Send + 'static, T: Send + 'static>(
        &mut self,
        notes: &mut N,
        job: impl FnOnce(&mut Control, &Mutex<N>, &Watch) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let shared = Arc::new(Mutex::new(std::mem::take(notes)));
        let own = shared.clone();
        let outcome = self.call(move |control, watch| job(control, &own, watch));
        *notes = std::mem::take(&mut *lock(&shared));
        outcome
    }

    pub fn add(&mut self, implications: Program) -> Result<()> {
        self.control()?.add(implications);
        Ok(())
    }

    /// Sets one of clasp's options for the solves to come.
    fn configure(&mut self, name: &str, value: &str) -> Result<()> {
        self.control()?.configure(name, value)
    }

    /// Looks for one answer set, within `conflicts` if given.
    pub fn solve(&mut self, assumptions: &[Lit], conflicts: Option<u64>) -> Result<Outcome> {
        let assumptions = assumptions.to_vec();

        self.call(move |control, _| {
            let mut found = None;
            let end = control.solve(&assumptions, conflicts, |model| {
                found = Some(model.read());
                Ok(false)
            })?;
            Ok(match (found, end) {
                (Some(model), _) => Outcome::Model(model),
                (None, End::Exhausted(core)) => Outcome::Refuted(core),
                (None, _) => Outcome::Unknown,
            })
        })
    }

    pub fn cover(&mut self, assumptions: &[Lit], targets: &[Lit], decisive: usize, cover: &mut Cover) -> Result<()> {
        let assumptions = assumptions.to_vec();
        let targets = targets.to_vec();
        self.call_noting(cover, move |control, progress, watch| {
            let mut open: Vec<usize> = (0..targets.len()).collect();
            for most_models in [PATIENT_MODELS, usize::MAX] {
                if most_models > PATIENT_MODELS {
                    // Random signs reach independent targets in a logarithmic number of models.
                    control.configure("solver.sign_def", "rnd")?;
                    control.configure("solver.forget_on_step", "signs")?;
                    control.configure("solver.save_progress", "0")?;
                }
                let mut models = 0;
                let mut done = false;
                let end = control.solve(&assumptions, None, |model| {
                    let cover = &mut *lock(progress);
                    watch.spend(1 + open.len() as u64)?;
                    open.retain(|&index| {
                        cover.reached[index] = model.holds(targets[index]);
                        !cover.reached[index]
                    });
                    let decided = cover.reached[..decisive].contains(&true);
                    if decided || cover.model.is_none() {
                        cover.model = Some(model.read());
                    }
                    models += 1;
                    done = decided || open.is_empty();
                    if !done {
                        model.require(&open.iter().map(|&index| targets[index]).collect::<Vec<_>>())?;
                    }
                    Ok(!done && models < most_models)
                })?;
                if done || !matches!(end, End::Stopped) {
                    break;
                }
            }
            Ok(())
        })
    }
}
