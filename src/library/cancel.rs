//! Stops the work of a knowledge base from another thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// A handle that stops the running call of one knowledge base.
///
/// ```
/// # let mut knowledge = worldviews::KnowledgeBase::new();
/// let canceller = knowledge.canceller();
/// std::thread::spawn(move || canceller.cancel());
/// # Ok::<(), worldviews::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Canceller(pub(super) Arc<AtomicBool>);

impl Canceller {
    /// Makes the running call fail with [`ErrorKind::Interrupted`](crate::ErrorKind::Interrupted)
    /// within moments. It has no effect on later calls.
    ///
    /// ```
    /// # let mut knowledge = worldviews::KnowledgeBase::new();
    /// knowledge.add("p.")?;
    /// knowledge.canceller().cancel();
    /// assert!(knowledge.query("p")?.all);
    /// # Ok::<(), worldviews::Error>(())
    /// ```
    pub fn cancel(&self) {
        self.0.store(true, Relaxed);
    }

    /// The flag that a signal handler raises to the same effect.
    pub(crate) fn flag(self) -> Arc<AtomicBool> {
        self.0
    }
}
