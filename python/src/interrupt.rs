//! Lets Ctrl-C stop a call. Python's handler only leaves a mark for the interpreter, which does not run
//! meanwhile. So for the time of a call, a handler of ours stands in front of it, and cancels the work.

use std::ffi::c_int;
use std::mem::zeroed;
use std::ptr::{null, null_mut};
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Mutex, PoisonError};

use libc::{SA_SIGINFO, SIG_DFL, SIG_IGN, SIGINT, sigaction, sighandler_t};
use pyo3::prelude::*;
use worldviews::Canceller;

static RUNNING: Mutex<Option<Canceller>> = Mutex::new(None);
static PYTHONS_HANDLER: AtomicUsize = AtomicUsize::new(SIG_DFL);
static HAS_FIRED: AtomicBool = AtomicBool::new(false);

extern "C" fn handler(signal: c_int) {
    // SAFETY: `Guard::new` stores a handler of this type before it installs ours.
    let pythons = unsafe { std::mem::transmute::<sighandler_t, extern "C" fn(c_int)>(PYTHONS_HANDLER.load(SeqCst)) };
    pythons(signal);
    HAS_FIRED.store(true, SeqCst);
    // A handler must not wait. The lock is taken only while no work runs.
    if let Ok(running) = RUNNING.try_lock() {
        for canceller in running.iter() {
            canceller.cancel();
        }
    }
}

/// While it lives, Ctrl-C cancels the work of one knowledge base.
pub struct Guard {
    earlier: sigaction,
}

impl Guard {
    /// `None` where Ctrl-C raises nothing: off the main thread, or if Python does not handle the signal.
    pub fn new(py: Python<'_>, canceller: &Canceller) -> PyResult<Option<Self>> {
        if !is_main_thread(py)? {
            return Ok(None);
        }
        // SAFETY: zeroes are a valid `sigaction`, and this call only reads the present one.
        let earlier = unsafe {
            let mut earlier: sigaction = zeroed();
            sigaction(SIGINT, null(), &mut earlier);
            earlier
        };
        let ours = handler as extern "C" fn(c_int) as sighandler_t;
        if [SIG_DFL, SIG_IGN, ours].contains(&earlier.sa_sigaction) || earlier.sa_flags & SA_SIGINFO != 0 {
            return Ok(None);
        }
        *RUNNING.lock().unwrap_or_else(PoisonError::into_inner) = Some(canceller.clone());
        PYTHONS_HANDLER.store(earlier.sa_sigaction, SeqCst);
        HAS_FIRED.store(false, SeqCst);
        // SAFETY: beside calling Python's, the handler only uses atomics.
        unsafe { sigaction(SIGINT, &sigaction { sa_sigaction: ours, ..earlier }, null_mut()) };
        Ok(Some(Self { earlier }))
    }

    pub fn has_fired(&self) -> bool {
        HAS_FIRED.load(SeqCst)
    }
}

impl Drop for Guard {
    fn drop(&mut self) {
        // SAFETY: this puts back what was there. Only the main thread, which is here, sets Python's handlers.
        unsafe { sigaction(SIGINT, &self.earlier, null_mut()) };
    }
}

fn is_main_thread(py: Python<'_>) -> PyResult<bool> {
    thread_local! {
        /// The answer, with the process that it was found in; the thread that forks is the main one of the child.
        static KNOWN: std::cell::Cell<Option<(u32, bool)>> = const { std::cell::Cell::new(None) };
    }
    let process = std::process::id();
    if let Some((_, is_main)) = KNOWN.get().filter(|&(own, _)| own == process) {
        return Ok(is_main);
    }
    let threading = py.import("threading")?;
    let is_main = threading.call_method0("main_thread")?.is(threading.call_method0("current_thread")?);
    KNOWN.set(Some((process, is_main)));
    Ok(is_main)
}
