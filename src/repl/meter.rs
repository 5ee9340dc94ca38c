//! Shows on a terminal how far long work is.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use indicatif::ProgressBar;

use crate::common::threads::lock;
use crate::common::watch::Progress;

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
    pub fn show(&self, progress: Progress) {
        let elapsed = progress.elapsed;
        let mut state = lock(&self.0);
        // Work that began before the last output has ended, and its report comes late.
        if elapsed < QUIET || state.cleared.is_some_and(|cleared| cleared.elapsed() < elapsed) {
            return;
        }
        let bar = state.bar.get_or_insert_with(ProgressBar::new_spinner);
        bar.set_message(format!("{progress} · {} s · Ctrl-C stops", elapsed.as_secs()));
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
