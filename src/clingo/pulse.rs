//! Lets a solve be stopped where no other thread can do so. The solver calls back after each propagation, which
//! has no say in what is a model.

use std::ffi::c_void;
use std::ptr::null_mut;

use clingo_sys::*;

use crate::common::watch::stand_in_for_monitor;

/// About what one propagation takes.
const STEPS_PER_BEAT: u64 = 100;

/// # Safety
/// `control` is alive, and has not solved yet.
pub(super) unsafe fn add_pulse(control: *mut clingo_control_t) -> bool {
    let propagator =
        clingo_propagator { init: Some(init), propagate: None, undo: None, check: Some(beat), decide: None };
    // SAFETY: clingo copies the table, and the callbacks have no data.
    unsafe { clingo_control_register_propagator(control, &propagator, null_mut(), false) }
}

/// # Safety
/// `init` is the argument of a running `init` callback.
unsafe extern "C" fn init(init: *mut clingo_propagate_init_t, _: *mut c_void) -> bool {
    let mode = clingo_propagator_check_mode_e_clingo_propagator_check_mode_fixpoint;
    unsafe { clingo_propagate_init_set_check_mode(init, mode as _) };
    true
}

extern "C" fn beat(_: *mut clingo_propagate_control_t, _: *mut c_void) -> bool {
    stand_in_for_monitor(STEPS_PER_BEAT);
    true
}
