//! What the keys that send signals do to the process.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use signal_hook::consts::{SIGINT, SIGQUIT, SIGXFSZ};
use signal_hook::flag;

#[derive(Default)]
pub(crate) struct Signals {
    /// Whether Ctrl-C ends the process, or only stops the work.
    pub interrupt_is_fatal: Arc<AtomicBool>,
    quit_is_fatal: Arc<AtomicBool>,
}

impl Signals {
    /// Has Ctrl-C raise `interrupt`, or end the process with a `status`. A file size quota becomes an error to report.
    pub fn catch(&self, interrupt: &Arc<AtomicBool>, status: u8) -> std::io::Result<()> {
        self.quit_is_fatal.store(true, Relaxed);
        flag::register_conditional_shutdown(SIGINT, status.into(), self.interrupt_is_fatal.clone())?;
        flag::register_conditional_default(SIGQUIT, self.quit_is_fatal.clone())?;
        flag::register(SIGINT, interrupt.clone())?;
        flag::register(SIGXFSZ, Arc::default()).map(drop)
    }

    /// Waits for another program that has the terminal, and whose keys these are.
    pub fn leave_to<T>(&self, program: impl FnOnce() -> T) -> T {
        let flags = [&self.interrupt_is_fatal, &self.quit_is_fatal];
        let before = flags.map(|is_fatal| is_fatal.swap(false, Relaxed));
        let outcome = program();
        for (is_fatal, before) in flags.into_iter().zip(before) {
            is_fatal.store(before, Relaxed);
        }
        outcome
    }
}
