//! The threads that one operation may use, shared by all that would run in parallel.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::limits::STACK_BYTES;

/// A browser gives threads only to pages that are served with special headers.
pub(crate) const HAS_THREADS: bool = !cfg!(target_family = "wasm");

/// Counts the threads that may still be started, beside the one that the operation runs on.
#[derive(Clone)]
pub(crate) struct Threads {
    spare: Arc<AtomicUsize>,
}

/// The right to run one more thread. It returns to the pool when it is dropped.
pub(crate) struct Permit(Threads);

impl Threads {
    pub fn new(count: usize) -> Self {
        Self { spare: Arc::new(AtomicUsize::new(if HAS_THREADS { count.saturating_sub(1) } else { 0 })) }
    }

    pub fn borrow_one(&self) -> Option<Permit> {
        let taken = self.spare.fetch_update(Relaxed, Relaxed, |spare| spare.checked_sub(1));
        taken.ok().map(|_| Permit(self.clone()))
    }

    /// As many permits as there are, up to `most`.
    pub fn borrow(&self, most: usize) -> Vec<Permit> {
        std::iter::from_fn(|| self.borrow_one()).take(most).collect()
    }

    /// Lets others use the place of this thread while it only waits for them to end.
    pub fn while_idle<T>(&self, wait: impl FnOnce() -> T) -> T {
        self.spare.fetch_add(1, Relaxed);
        let outcome = wait();
        self.spare.fetch_update(Relaxed, Relaxed, |spare| spare.checked_sub(1)).ok();
        outcome
    }
}

impl Drop for Permit {
    fn drop(&mut self) {
        self.0.spare.fetch_add(1, Relaxed);
    }
}

/// Locks a mutex whose data stays valid if a holder panics.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Frees something large on a thread of its own, as that takes a while, which nobody should wait for.
pub(crate) fn discard(large: impl Send + 'static) {
    if HAS_THREADS {
        std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || drop(large)).ok();
    }
}
