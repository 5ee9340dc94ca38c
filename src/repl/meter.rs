//! Shows on a terminal how far long work is.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use indicatif::ProgressBar;

use crate::common::threads::lock;
use crate::common::watch::{Progress, Stage};

/// Work that takes less than this shows nothing.
const QUIET: Duration = Duration::from_secs(1);

#[derive(Default)]
pub(crate) struct Meter(Mutex<State>);

#[derive(Default)]
struct State {
    bar: Option<ProgressBar>,
    cleared: Option<Instant>,
}

impl Meter {
    pub fn show(&self, Progress { stage, guesses, elapsed, best, trial }: Progress) {
        let mut state = lock(&self.0);
        // Work that began before the last output has ended, and its report comes late.
        if elapsed < QUIET || state.cleared.is_some_and(|cleared| cleared.elapsed() < elapsed) {
            return;
        }
        let stage = match stage {
            Stage::Reading => "reading",
            Stage::Grounding => "grounding",
            Stage::Solving => "solving",
            Stage::Counting => "counting",
            Stage::Explaining => "explaining",
            Stage::Verifying => "asking clingo",
        };
        let stage = trial.as_deref().unwrap_or(stage);
        let bar = state.bar.get_or_insert_with(ProgressBar::new_spinner);
        let state = match best {
            Some(cost) => format!(" · best cost so far: {cost}"),
            None if guesses == 0 => String::new(),
            None => format!(" · guesses tried: {guesses}"),
        };
        bar.set_message(format!("{stage}{state} · {:.0} s · Ctrl-C stops", elapsed.as_secs_f64().floor()));
    }

    /// Takes the line away, before other output.
    pub fn clear(&self) {
        let mut state = lock(&self.0);
        state.cleared = Some(Instant::now());
        if let Some(bar) = state.bar.take() {
            bar.finish_and_clear();
        }
    }
}
