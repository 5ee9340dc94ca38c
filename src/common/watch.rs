//! Stops long work on Ctrl-C or at a limit, and tells an observer how far it is.
//!
//! Work polls [`Watch::check`], which reads one flag and, under a budget, counts steps. A single monitor
//! thread looks at the clock, the memory and the interrupt flag, and raises that flag. Where there are no threads,
//! the checks do that now and then.

use std::cell::Cell;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, OnceLock, Weak};
use std::time::{Duration, Instant};

use super::budget::{Patience, STEPS_PER_ITEM};
use super::error::{Error, ErrorKind, Result};
use super::limits::{Limits, STACK_BYTES};
use super::pace::Pace;
use super::threads::{HAS_THREADS, lock};

/// How often the monitor, and whoever waits for a thread, looks up.
const TICK: Duration = Duration::from_millis(20);
/// Without a monitor: the steps between two looks at the clock.
const STEPS_PER_LOOK: u64 = 4_000;
/// The items that are sorted between two checks.
const SORTED_AT_ONCE: usize = 1 << 15;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Stage {
    Reading,
    Grounding,
    Solving,
    Counting,
    Explaining,
    Verifying,
}

/// A snapshot of running work.
pub(crate) struct Progress {
    pub stage: Stage,
    pub guesses: u64,
    pub elapsed: Duration,
    /// The least cost so far, while a cheaper world view is sought.
    pub best: Option<String>,
    /// Which of several problems is being tried.
    pub trial: Option<String>,
}

impl std::fmt::Display for Progress {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        let stage = match self.stage {
            Stage::Reading => "reading",
            Stage::Grounding => "grounding",
            Stage::Solving => "solving",
            Stage::Counting => "counting",
            Stage::Explaining => "explaining",
            Stage::Verifying => "asking clingo",
        };
        out.write_str(self.trial.as_deref().unwrap_or(stage))?;
        match &self.best {
            Some(cost) => write!(out, " · best cost so far: {cost}"),
            None if self.guesses == 0 => Ok(()),
            None => write!(out, " · guesses tried: {}", self.guesses),
        }
    }
}

/// What the owner of a session hooks into its work.
#[derive(Clone, Default)]
pub(crate) struct Hooks {
    /// Raised by a signal handler to stop the work.
    pub interrupt: Arc<AtomicBool>,
    pub progress: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
}

/// Work that cannot poll, and must be told to stop.
pub(crate) trait Interruptible: Send + Sync {
    fn interrupt(&self);

    /// Whether it is at work, and would heed an interrupt.
    fn listens(&self) -> bool;
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Cause {
    Interrupt,
    Time,
    Memory,
    Impatience,
}

struct State {
    stopped: OnceLock<Cause>,
    /// When the monitor stopped it.
    stop_time: OnceLock<Instant>,
    pace: Pace,
    stage: Mutex<Stage>,
    guesses: Arc<AtomicU64>,
    best: Mutex<Option<String>>,
    trial: Arc<Mutex<Option<String>>>,
    started: Instant,
    /// How long the whole operation had run when this part of it started.
    spent: Duration,
    /// When the patience runs out: by the clock, and by the count of steps.
    deadline: Option<Instant>,
    last_step: Option<u64>,
    /// The steps that all parts of the operation have taken under a budget.
    steps: Arc<AtomicU64>,
    /// The memory in use at the first tick; what earlier work left behind stops nothing.
    baseline: OnceLock<usize>,
    limits: Limits,
    hooks: Hooks,
    solvers: Mutex<Vec<Weak<dyn Interruptible>>>,
}

/// The supervision of one operation.
#[derive(Clone)]
pub(crate) struct Watch(Arc<State>);

impl Watch {
    /// Starts to supervise work, which is also stopped when its `patience` runs out.
    #[track_caller]
    pub fn start(limits: Limits, hooks: &Hooks, patience: Patience) -> Self {
        Self::watching(State::new(limits, hooks, None, patience))
    }

    /// Supervises a part of this operation, which is also stopped when its own `patience` runs out.
    #[track_caller]
    pub fn part(&self, patience: Patience) -> Self {
        if patience == Patience::Endless { self.clone() } else { Self::watching(self.0.part(patience)) }
    }

    /// Supervises a part of this operation that can be abandoned.
    pub fn branch(&self) -> Self {
        Self::watching(self.0.part(Patience::Endless))
    }

    /// Ends the operation.
    #[track_caller]
    pub fn finish(&self) {
        self.0.pace.finish(self.0.stop_time.get().copied());
    }

    fn watching(state: State) -> Self {
        let state = Arc::new(state);
        let mut watched = lock(&WATCHED);
        watched.states.retain(|state| state.strong_count() > 0);
        watched.states.push(Arc::downgrade(&state));
        let process = std::process::id();
        if HAS_THREADS && watched.monitored != Some(process) {
            watched.monitored = std::thread::Builder::new().spawn(monitor).ok().map(|_| process);
        }
        Self(state)
    }

    /// Counts the steps of one item, and fails if the work is stopped.
    #[inline]
    #[track_caller]
    pub fn check(&self) -> Result<()> {
        self.spend(STEPS_PER_ITEM)
    }

    /// The same for any number of steps.
    #[inline]
    #[track_caller]
    pub fn spend(&self, steps: u64) -> Result<()> {
        if !HAS_THREADS && steps > STEPS_PER_ITEM {
            stand_in_for_monitor(steps);
        }
        if let Some(last) = self.0.last_step {
            // Threads may lose each other's steps. That is cheaper than a locked addition, and one thread loses none.
            let taken = self.0.steps.load(Relaxed) + steps;
            self.0.steps.store(taken, Relaxed);
            if taken > last {
                self.abandon();
            }
        }
        self.status()
    }

    /// A stable sort that can be stopped. It sorts ever longer runs, each from two that are sorted.
    #[track_caller]
    pub fn sort_by<T>(&self, items: &mut [T], order: impl Fn(&T, &T) -> std::cmp::Ordering) -> Result<()> {
        let mut length = SORTED_AT_ONCE;
        loop {
            for run in items.chunks_mut(length) {
                self.spend(run.len() as u64)?;
                run.sort_by(&order);
            }
            if length >= items.len() {
                return Ok(());
            }
            length *= 2;
        }
    }

    /// The steps that the budget has left, if there is one.
    pub fn steps_left(&self) -> Option<u64> {
        self.0.last_step.map(|last| last.saturating_sub(self.0.steps.load(Relaxed)))
    }

    /// Fails if the work is stopped. It counts nothing, so it may be polled by the clock.
    #[inline]
    #[track_caller]
    pub fn status(&self) -> Result<()> {
        if !HAS_THREADS {
            stand_in_for_monitor(STEPS_PER_ITEM);
        }
        if self.0.pace.is_due() {
            self.0.pace.note_check(self.0.steps.load(Relaxed));
        }
        match self.0.stopped.get() {
            None => Ok(()),
            Some(&cause) => Err(self.error(cause)),
        }
    }

    #[cold]
    fn error(&self, cause: Cause) -> Error {
        let limits = &self.0.limits;
        match cause {
            Cause::Interrupt => Error::new(ErrorKind::Interrupted, "interrupted"),
            Cause::Impatience => Error::impatience(),
            Cause::Time => {
                let seconds = limits.time.unwrap_or_default().as_secs_f64();
                Error::limit(format!("the time limit of {seconds} s was reached before an answer"))
                    .with_hint(limits.advice("time-limit", "time"))
            }
            Cause::Memory => Error::limit(format!("the memory limit of {} MB was reached", limits.memory_megabytes))
                .with_hint(limits.advice("memory-limit", "memory_megabytes")),
        }
    }

    /// Whether the work was stopped for taking too long, rather than for what it met.
    pub fn gave_up(&self) -> bool {
        self.0.stopped.get().is_some_and(|&cause| cause != Cause::Memory)
    }

    /// Whether the work was stopped only because its patience ran out.
    pub fn is_impatient(&self) -> bool {
        self.0.stopped.get() == Some(&Cause::Impatience)
    }

    /// Stops work whose result is no longer wanted.
    pub fn abandon(&self) {
        self.0.stopped.get_or_init(|| Cause::Impatience);
    }

    pub fn limits(&self) -> &Limits {
        &self.0.limits
    }

    pub fn enter(&self, stage: Stage) {
        *lock(&self.0.stage) = stage;
    }

    pub fn count_guess(&self) {
        self.0.guesses.fetch_add(1, Relaxed);
    }

    pub fn note_best(&self, cost: String) {
        *lock(&self.0.best) = Some(cost);
    }

    pub fn note_trial(&self, trial: Option<String>) {
        *lock(&self.0.trial) = trial;
    }

    /// Whether a search for the cheapest world views has found one.
    pub fn has_best(&self) -> bool {
        lock(&self.0.best).is_some()
    }

    pub fn guesses(&self) -> u64 {
        self.0.guesses.load(Relaxed)
    }

    /// Runs work that cannot poll on a thread of its own, which is left behind if the work is stopped.
    pub fn on_thread<T: Send + 'static>(&self, work: impl FnOnce() -> T + Send + 'static) -> Result<T> {
        if !HAS_THREADS {
            return Ok(work());
        }
        let (sender, receiver) = channel();
        let failed = |cause: std::io::Error| Error::limit(format!("a thread could not start: {cause}"));
        let worker = move || sender.send(work()).ok();
        std::thread::Builder::new().stack_size(STACK_BYTES).spawn(worker).map_err(failed)?;
        loop {
            match receiver.recv_timeout(TICK) {
                Ok(outcome) => return Ok(outcome),
                Err(RecvTimeoutError::Timeout) => self.status()?,
                Err(RecvTimeoutError::Disconnected) => return Err(Error::internal("a thread failed")),
            }
        }
    }

    /// Has `solver` interrupted when the work is stopped, for as long as it lives.
    pub fn supervise(&self, solver: Weak<dyn Interruptible>) {
        let mut solvers = lock(&self.0.solvers);
        solvers.retain(|solver| solver.strong_count() > 0);
        solvers.push(solver);
    }
}

impl State {
    /// The state of an operation, or of a part of the `whole`, which never outlasts the patience of that.
    #[track_caller]
    fn new(limits: Limits, hooks: &Hooks, whole: Option<&Self>, patience: Patience) -> Self {
        let started = Instant::now();
        let steps = whole.map_or_else(Arc::default, |whole| whole.steps.clone());
        let taken = steps.load(Relaxed);
        let (last_step, deadline) = match patience {
            Patience::Endless => (None, None),
            Patience::Steps(steps) => (Some(taken + steps), None),
            Patience::Clock(time) => (None, Some(started + time)),
        };
        Self {
            stopped: whole.map_or_else(OnceLock::new, |whole| whole.stopped.clone()),
            stop_time: OnceLock::new(),
            pace: Pace::start(whole.map(|whole| &whole.pace), taken, last_step.is_some()),
            stage: Mutex::new(whole.map_or(Stage::Reading, |whole| *lock(&whole.stage))),
            guesses: whole.map_or_else(Arc::default, |whole| whole.guesses.clone()),
            best: Mutex::default(),
            trial: whole.map_or_else(Arc::default, |whole| whole.trial.clone()),
            started,
            spent: whole.map_or(Duration::ZERO, |whole| whole.spent + whole.started.elapsed()),
            deadline: deadline.into_iter().chain(whole.and_then(|whole| whole.deadline)).min(),
            last_step: last_step.into_iter().chain(whole.and_then(|whole| whole.last_step)).min(),
            steps,
            baseline: OnceLock::new(),
            limits,
            hooks: hooks.clone(),
            solvers: Mutex::default(),
        }
    }

    #[track_caller]
    fn part(&self, patience: Patience) -> Self {
        Self::new(self.limits, &self.hooks, Some(self), patience)
    }

    fn tick(&self) {
        let elapsed = self.started.elapsed();
        if let Some(cause) = self.cause(elapsed) {
            self.stopped.get_or_init(|| cause);
            self.stop_time.get_or_init(Instant::now);
        }
        let solvers: Vec<_> = lock(&self.solvers).iter().filter_map(Weak::upgrade).collect();
        self.pace.tick(solvers.iter().any(|solver| solver.listens()));
        if self.stopped.get().is_some() {
            for solver in solvers {
                solver.interrupt();
            }
        } else if let Some(report) = &self.hooks.progress {
            let stage = *lock(&self.stage);
            report(Progress {
                stage,
                guesses: self.guesses.load(Relaxed),
                elapsed,
                best: lock(&self.best).clone(),
                trial: lock(&self.trial).clone(),
            });
        }
    }

    fn cause(&self, elapsed: Duration) -> Option<Cause> {
        let exceeded = |limit: Option<Duration>| limit.is_some_and(|limit| elapsed > limit);
        if self.hooks.interrupt.load(Relaxed) {
            Some(Cause::Interrupt)
        } else if exceeded(self.limits.time.map(|limit| limit.saturating_sub(self.spent))) {
            Some(Cause::Time)
        } else if self.deadline.is_some_and(|deadline| self.started + elapsed > deadline) {
            Some(Cause::Impatience)
        } else {
            let megabytes = resident_megabytes()?;
            let baseline = *self.baseline.get_or_init(|| megabytes);
            let Limits { memory_megabytes: limit, owns_process, .. } = self.limits;
            let most = if owns_process { limit.max(baseline) } else { limit.saturating_add(baseline) };
            (megabytes > most).then_some(Cause::Memory)
        }
    }
}

fn resident_megabytes() -> Option<usize> {
    memory_stats::memory_stats().map(|stats| stats.physical_mem >> 20)
}

struct Watched {
    states: Vec<Weak<State>>,
    /// The process in which the monitor runs. A child of `fork` does not inherit it.
    monitored: Option<u32>,
}

static WATCHED: Mutex<Watched> = Mutex::new(Watched { states: Vec::new(), monitored: None });

/// Ticks every live watch, and tells whether there is any.
fn tick_all() -> bool {
    let live: Vec<_> = {
        let mut watched = lock(&WATCHED);
        let live: Vec<_> = watched.states.iter().filter_map(Weak::upgrade).collect();
        watched.monitored.take_if(|_| live.is_empty());
        live
    };
    for state in &live {
        state.tick();
    }
    !live.is_empty()
}

fn monitor() {
    std::thread::sleep(TICK);
    while tick_all() {
        std::thread::sleep(TICK);
    }
}

/// Where there are no threads: counts some steps, and ticks every live watch if that is due.
#[inline]
pub(crate) fn stand_in_for_monitor(steps: u64) {
    thread_local! {
        static STEPS: Cell<u64> = const { Cell::new(0) };
        static LAST_TICK: Cell<Option<Instant>> = const { Cell::new(None) };
    }
    let taken = STEPS.get().saturating_add(steps);
    STEPS.set(if taken < STEPS_PER_LOOK { taken } else { 0 });
    if taken >= STEPS_PER_LOOK && LAST_TICK.get().is_none_or(|last| last.elapsed() >= TICK) {
        LAST_TICK.set(Some(Instant::now()));
        tick_all();
    }
}
