//! CaDiCaL, for the few calls that are hard. It is slow to start, and then gains by simplifying the clauses.
//!
//! The `cadical` crate builds and links it. Its wrapper lets exceptions through, so calls go by `cadical.cpp`.

use std::collections::VecDeque;
use std::ffi::{c_char, c_int, c_void};
use std::ptr::{NonNull, null};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use super::clauses::Clauses;
use crate::common::error::{Error, Result};
use crate::common::watch::Watch;
use crate::plain::Lit;

extern crate cadical as _;

unsafe extern "C" {
    fn worldviews_cadical_new(strengthens: bool) -> *mut c_void;
    fn worldviews_cadical_add(solver: *mut c_void, literals: *const c_int, count: usize) -> bool;
    fn worldviews_cadical_solve(solver: *mut c_void, assumptions: *const c_int, count: usize) -> c_int;
    fn ccadical_release(solver: *mut c_void);
    fn ccadical_val(solver: *mut c_void, literal: c_int) -> c_int;
    fn ccadical_failed(solver: *mut c_void, literal: c_int) -> c_int;
    fn ccadical_limit2(solver: *mut c_void, name: *const c_char, limit: c_int) -> c_int;
    fn ccadical_set_terminate(
        solver: *mut c_void,
        state: *const c_void,
        callback: Option<extern "C" fn(*const c_void) -> c_int>,
    );
}

const GAVE_UP: c_int = 0;
const SATISFIABLE: c_int = 10;
const UNSATISFIABLE: c_int = 20;

/// The literals that are added between two looks at the watch.
const BATCH: usize = 10_000;
/// Under more, strengthening clauses on the fly can make one conflict last a second, in which nothing stops it.
const FEW_ASSUMPTIONS: usize = 2_000;
/// What a budget is charged each time that CaDiCaL asks whether to go on, which it does every ten decisions or so.
const STEPS_PER_POLL: u64 = 1_000;

/// Tells the solvers of a race when to give up.
#[derive(Clone)]
pub(super) struct Stop {
    pub is_over: Arc<AtomicBool>,
    pub watch: Watch,
}

impl Stop {
    /// Counts some more steps, and tells whether to give up.
    pub fn is_due(&self, steps: u64) -> bool {
        self.is_over.load(Relaxed) || self.watch.spend(steps).is_err()
    }
}

extern "C" fn terminates(stop: *const c_void) -> c_int {
    // SAFETY: `Cadical::solve` registers a `Stop` that outlives the solve.
    unsafe { &*stop.cast::<Stop>() }.is_due(STEPS_PER_POLL).into()
}

pub(super) struct Cadical {
    /// `None` after an exception. The solver is then leaked, as its state cannot be trusted.
    solver: Option<NonNull<c_void>>,
    /// The clauses that it has yet to take, each followed by 0.
    pending: VecDeque<c_int>,
    variables: usize,
}

// SAFETY: the solver has no state of its thread, and is used through `&mut self` alone.
unsafe impl Send for Cadical {}

/// A model, as its true literals; or the assumptions that are to blame.
pub(super) type Verdict = std::result::Result<Vec<Lit>, Vec<Lit>>;

impl Cadical {
    /// A solver for calls with about so many assumptions.
    pub fn new(clauses: &Clauses, assumptions: usize) -> Self {
        // SAFETY: the call has no precondition.
        let solver = NonNull::new(unsafe { worldviews_cadical_new(assumptions <= FEW_ASSUMPTIONS) });
        let mut this = Self { solver, pending: [Lit::TRUE.0, 0].into(), variables: 0 };
        this.add(clauses);
        this
    }

    pub fn add(&mut self, clauses: &Clauses) {
        self.variables = clauses.variables();
        for clause in clauses.iter() {
            self.pending.extend(clause.iter().map(|literal| literal.0).chain([0]));
        }
    }

    fn out_of_memory(&mut self) -> Error {
        self.solver = None;
        Error::limit("the solver reached the memory limit of the system")
    }

    /// `None` if it is stopped, or runs out of conflicts.
    pub fn solve(&mut self, assumptions: &[Lit], conflicts: Option<u64>, stop: &Stop) -> Result<Option<Verdict>> {
        let Some(solver) = self.solver.map(NonNull::as_ptr) else { return Err(self.out_of_memory()) };
        while !self.pending.is_empty() {
            let count = self.pending.len().min(BATCH);
            if stop.is_due(count as u64) {
                return Ok(None);
            }
            let batch: Vec<c_int> = self.pending.drain(..count).collect();
            // SAFETY: the solver is alive, and the batch outlives the call.
            if !unsafe { worldviews_cadical_add(solver, batch.as_ptr(), count) } {
                return Err(self.out_of_memory());
            }
        }
        let limit = conflicts.map_or(-1, |most| c_int::try_from(most).unwrap_or(-1));
        // SAFETY: every clause is closed, `Lit` is a transparent `c_int`, and the callback is taken away before
        // `stop` can end. A result is read only in the state that has it.
        unsafe {
            ccadical_limit2(solver, c"conflicts".as_ptr(), limit);
            ccadical_set_terminate(solver, std::ptr::from_ref(stop).cast(), Some(terminates));
            let status = worldviews_cadical_solve(solver, assumptions.as_ptr().cast(), assumptions.len());
            let verdict = match status {
                GAVE_UP => None,
                SATISFIABLE => {
                    let value = |variable: Lit| variable.signed(ccadical_val(solver, variable.0) > 0);
                    Some(Ok((2..self.variables).map(Lit::of).map(value).collect()))
                }
                UNSATISFIABLE => Some(Err(assumptions
                    .iter()
                    .copied()
                    .filter(|literal| ccadical_failed(solver, literal.0) != 0)
                    .collect())),
                _ => return Err(self.out_of_memory()),
            };
            ccadical_set_terminate(solver, null(), None);
            Ok(verdict)
        }
    }
}

impl Drop for Cadical {
    fn drop(&mut self) {
        if let Some(solver) = self.solver {
            // SAFETY: the solver is alive, and this is its only owner.
            unsafe { ccadical_release(solver.as_ptr()) }
        }
    }
}
