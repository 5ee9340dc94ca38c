//! Stops long work on Ctrl-C or at a limit, and tells an observer how far it is.
//!
//! Work polls [`Watch::check`], which reads one flag. A single monitor thread looks at the
//! clock, the memory and the interrupt flag, and raises that flag.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError, Weak};
use std::time::{Duration, Instant};

use crate::error::{Error, ErrorKind, Result};
use crate::limits::{Limits, STACK_BYTES};

/// How often the monitor, and whoever waits for a thread, looks up.
const TICK: Duration = Duration::from_millis(20);

/// Locks a mutex whose data stays valid if a holder panics.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Stage {
    Reading,
    Grounding,
    Solving,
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
    stage: Mutex<Stage>,
    guesses: Arc<AtomicU64>,
    best: Mutex<Option<String>>,
    started: Instant,
    /// How long the whole operation had run when this part of it started.
    spent: Duration,
    patience: Option<Duration>,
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
    /// Starts to supervise. Optional work gives a `patience`, after which it is stopped too.
    pub fn start(limits: Limits, hooks: &Hooks, patience: Option<Duration>) -> Self {
        Self::watching(State::new(limits, hooks, patience))
    }

    /// Supervises a part of this operation, which is also stopped after `patience`.
    pub fn part(&self, patience: Duration) -> Self {
        let State { limits, hooks, guesses, started, spent, stage, .. } = &*self.0;
        let (guesses, spent, stage) = (guesses.clone(), *spent + started.elapsed(), Mutex::new(*lock(stage)));
        Self::watching(State { guesses, spent, stage, ..State::new(*limits, hooks, Some(patience)) })
    }

    fn watching(state: State) -> Self {
        let state = Arc::new(state);
        let mut watched = lock(&WATCHED);
        watched.states.retain(|state| state.strong_count() > 0);
        watched.states.push(Arc::downgrade(&state));
        let process = std::process::id();
        if watched.monitored != Some(process) {
            watched.monitored = std::thread::Builder::new().spawn(monitor).ok().map(|_| process);
        }
        Self(state)
    }

    #[inline]
    pub fn check(&self) -> Result<()> {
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
            Cause::Impatience => Error::limit("this takes more than a moment"),
            Cause::Time => {
                let seconds = limits.time.unwrap_or_default().as_secs_f64();
                Error::limit(format!("the time limit of {seconds} s was reached before an answer"))
                    .with_hint("raise it with --time-limit")
            }
            Cause::Memory => Error::limit(format!("the memory limit of {} MB was reached", limits.memory_megabytes))
                .with_hint("raise it with --memory-limit"),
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

    /// Whether a search for the cheapest world views has found one.
    pub fn has_best(&self) -> bool {
        lock(&self.0.best).is_some()
    }

    pub fn guesses(&self) -> u64 {
        self.0.guesses.load(Relaxed)
    }

    /// Runs work that cannot poll on a thread of its own, which is left behind if the work is stopped.
    pub fn on_thread<T: Send + 'static>(&self, work: impl FnOnce() -> T + Send + 'static) -> Result<T> {
        let (sender, receiver) = channel();
        let failed = |cause: &dyn std::error::Error| Error::limit(format!("the solver could not run: {cause}"));
        let worker = move || sender.send(work()).ok();
        std::thread::Builder::new().stack_size(STACK_BYTES).spawn(worker).map_err(|cause| failed(&cause))?;
        loop {
            match receiver.recv_timeout(TICK) {
                Err(RecvTimeoutError::Timeout) => self.check()?,
                outcome => return outcome.map_err(|cause| failed(&cause)),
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
    fn new(limits: Limits, hooks: &Hooks, patience: Option<Duration>) -> Self {
        Self {
            stopped: OnceLock::new(),
            stage: Mutex::new(Stage::Reading),
            guesses: Arc::default(),
            best: Mutex::default(),
            started: Instant::now(),
            spent: Duration::ZERO,
            patience,
            baseline: OnceLock::new(),
            limits,
            hooks: hooks.clone(),
            solvers: Mutex::default(),
        }
    }

    fn tick(&self) {
        let elapsed = self.started.elapsed();
        if let Some(cause) = self.cause(elapsed) {
            self.stopped.get_or_init(|| cause);
        }
        if self.stopped.get().is_some() {
            lock(&self.solvers).iter().filter_map(Weak::upgrade).for_each(|solver| solver.interrupt());
        } else if let Some(report) = &self.hooks.progress {
            let stage = *lock(&self.stage);
            report(Progress { stage, guesses: self.guesses.load(Relaxed), elapsed, best: lock(&self.best).clone() });
        }
    }

    fn cause(&self, elapsed: Duration) -> Option<Cause> {
        let exceeded = |limit: Option<Duration>| limit.is_some_and(|limit| elapsed > limit);
        if self.hooks.interrupt.load(Relaxed) {
            Some(Cause::Interrupt)
        } else if exceeded(self.limits.time.map(|limit| limit.saturating_sub(self.spent))) {
            Some(Cause::Time)
        } else if exceeded(self.patience) {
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

/// Ticks every live watch, and ends when there is none.
fn monitor() {
    loop {
        std::thread::sleep(TICK);
        let live: Vec<_> = {
            let mut watched = lock(&WATCHED);
            let live: Vec<_> = watched.states.iter().filter_map(Weak::upgrade).collect();
            watched.monitored.take_if(|_| live.is_empty());
            live
        };
        if live.is_empty() {
            return;
        }
        live.iter().for_each(|state| state.tick());
    }
}
