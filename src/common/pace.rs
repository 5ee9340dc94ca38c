//! Tells the log, as warnings, where work is out of the limits' reach: long gaps between two checks, and
//! budgets whose steps are slow.

use std::panic::Location;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::budget::STEPS_PER_SECOND;
use super::threads::lock;

/// The longest that work may go without a check, or go on once it is stopped.
const LONGEST_GAP: Duration = Duration::from_millis(200);
/// How many times their stated time the steps of a budget may take.
const SLOWEST_STEPS: f64 = 3.0;

type Place = &'static Location<'static>;

/// A check that was timed.
#[derive(Clone, Copy)]
struct Check {
    time: Instant,
    place: Place,
    /// The steps that the operation had taken.
    steps: u64,
}

/// The pace of an operation, or of a part of it. Only the first check after each tick of the monitor reads the clock.
pub(super) struct Pace {
    is_due: AtomicBool,
    first: Check,
    last: Mutex<Check>,
    /// The last check of any part of the operation, until that is over.
    latest: Arc<Mutex<Option<Check>>>,
    has_budget: bool,
}

impl Pace {
    #[track_caller]
    pub fn start(whole: Option<&Self>, steps: u64, has_budget: bool) -> Self {
        let first = Check { time: Instant::now(), place: Location::caller(), steps };
        let latest = whole.map_or_else(|| Arc::new(Mutex::new(Some(first))), |whole| whole.latest.clone());
        Self { is_due: AtomicBool::new(false), first, last: Mutex::new(first), latest, has_budget }
    }

    /// Has the next check timed. A solver that `listens` for an interrupt is within reach without one.
    pub fn tick(&self, listens: bool) {
        if tracing::enabled!(tracing::Level::WARN) {
            self.is_due.store(true, Relaxed);
            if listens {
                self.close_gap(Check { time: Instant::now(), ..*lock(&self.last) });
            }
        }
    }

    #[inline]
    pub fn is_due(&self) -> bool {
        self.is_due.load(Relaxed)
    }

    #[cold]
    #[track_caller]
    pub fn note_check(&self, steps: u64) {
        self.is_due.store(false, Relaxed);
        let check = Check { time: Instant::now(), place: Location::caller(), steps };
        *lock(&self.last) = check;
        self.close_gap(check);
    }

    fn close_gap(&self, check: Check) {
        let Some(before) = lock(&self.latest).as_mut().map(|latest| std::mem::replace(latest, check)) else { return };
        let gap = check.time.saturating_duration_since(before.time);
        if gap > LONGEST_GAP {
            tracing::warn!(seconds = gap.as_secs_f64(), from = %before.place, to = %check.place, "no check");
        }
    }

    /// Ends the operation, which may have been `stopped` at some time.
    #[track_caller]
    pub fn finish(&self, stopped: Option<Instant>) {
        self.close_gap(Check { time: Instant::now(), place: Location::caller(), steps: 0 });
        *lock(&self.latest) = None;
        if let Some(late) = stopped.map(|time| time.elapsed()).filter(|&late| late > LONGEST_GAP) {
            tracing::warn!(seconds = late.as_secs_f64(), "late stop");
        }
    }
}

impl Drop for Pace {
    fn drop(&mut self) {
        let last = *lock(&self.last);
        let time = last.time - self.first.time;
        let steps = last.steps.saturating_sub(self.first.steps);
        let stated = steps as f64 / STEPS_PER_SECOND as f64;
        if self.has_budget && time > LONGEST_GAP && time.as_secs_f64() > SLOWEST_STEPS * stated {
            tracing::warn!(seconds = time.as_secs_f64(), steps, from = %self.first.place, to = %last.place, "slow steps");
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What the log says of some work.
    fn logged(work: impl FnOnce()) -> String {
        let file = tempfile::NamedTempFile::new().unwrap();
        let log = tracing_subscriber::fmt().with_writer(file.reopen().unwrap()).finish();
        tracing::subscriber::with_default(log, work);
        std::fs::read_to_string(file).unwrap()
    }

    fn a_second_ago() -> Check {
        Check { time: Instant::now() - Duration::from_secs(1), place: Location::caller(), steps: 0 }
    }

    #[test]
    fn a_gap_is_reported() {
        let pace = Pace::start(None, 0, false);
        *lock(&pace.latest) = Some(a_second_ago());
        assert!(logged(|| pace.note_check(0)).contains("no check"));
    }

    #[test]
    fn a_budget_is_reported_if_its_steps_are_slow() {
        for (steps, is_slow) in [(STEPS_PER_SECOND / 10, true), (100 * STEPS_PER_SECOND, false)] {
            let mut pace = Pace::start(None, 0, true);
            pace.first = a_second_ago();
            pace.note_check(steps);
            assert_eq!(logged(|| drop(pace)).contains("slow steps"), is_slow);
        }
    }
}
