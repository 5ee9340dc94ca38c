//! A safe handle on one clingo control.
//!
//! Three faults of the bundled solver (5.6.2) shape this file:
//! - Its equivalence preprocessing can lose answer sets and invent others, even in normal
//!   programs. So it is off. A disjunctive program may then repeat a model, unless it is projected.
//! - Rules added after a solve can make it report a false "unsatisfiable". So a program is
//!   loaded once, and later additions go in as clauses, through a propagator's `init`.
//! - Its gamma rules can lose answer sets of disjunctions in loops. So they are off.

use std::collections::BTreeSet;
use std::ffi::{CStr, CString, c_char, c_void};
use std::ptr::{null, null_mut};
use std::sync::{Arc, Mutex};

use clingo_sys::*;

use super::disjunctions::guarded;
use super::pulse::add_pulse;
use crate::common::error::{Error, Result};
use crate::common::threads::{HAS_THREADS, discard, lock};
use crate::common::watch::{Interruptible, Watch};
use crate::plain::{Charge, Kind, Lit, Model, Program, Rule, Units};

/// What a budget is charged for each unit of the size of a program that is loaded. A call, and each conflict, is charged
/// in itself, and one more for so many units.
const STEPS_PER_UNIT: u64 = 8;
const STEPS_PER_CONFLICT: u64 = 300;
const UNITS_PER_CALL_STEP: u64 = 4;
const UNITS_PER_CONFLICT_STEP: u64 = 100;
/// From this size on, the solver takes more than a moment to prepare a program, and to free it.
const LARGE: u64 = 200_000;

/// Turns the status of a call into a result, copying the message while it is valid.
fn check(succeeded: bool) -> Result<()> {
    if succeeded {
        return Ok(());
    }
    // SAFETY: this reads a number of the calling thread.
    if unsafe { clingo_error_code() } == clingo_error_e_clingo_error_bad_alloc as clingo_error_t {
        return Err(Error::limit("the solver reached the memory limit of the system"));
    }
    // SAFETY: the message is null, or a C string that lives until this thread's next error.
    let message = unsafe { clingo_error_message().as_ref().map(|text| CStr::from_ptr(text).to_string_lossy()) };
    Err(Error::limit(format!("the solver gave up: {}", message.unwrap_or_default())))
}

/// Keeps the solver's warnings, such as that threads outnumber cores, off standard error.
extern "C" fn ignore(_: clingo_warning_t, _: *const c_char, _: *mut c_void) {}

fn c_string(text: &str) -> CString {
    CString::new(text).expect("options hold no zero byte")
}

/// Owns the control, which the watch may interrupt from another thread.
struct Handle {
    control: *mut clingo_control_t,
    /// Whether a solve is open. An interrupt reads that solve's state, which the next solve frees.
    solving: Mutex<bool>,
    is_large: bool,
}

// SAFETY: a control may move between threads. Only `Control` uses it, through `&mut self`, except
// for `clingo_control_interrupt`, which any thread may call while a solve is open.
unsafe impl Send for Handle {}
unsafe impl Sync for Handle {}

impl Interruptible for Handle {
    fn interrupt(&self) {
        let solving = lock(&self.solving);
        if *solving {
            // SAFETY: the control lives as long as `self`, and the lock keeps its solve open.
            unsafe { clingo_control_interrupt(self.control) }
        }
    }

    fn listens(&self) -> bool {
        *lock(&self.solving)
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        if self.is_large {
            return discard(Self { control: self.control, solving: Mutex::new(false), is_large: false });
        }
        // SAFETY: this is the last reference, and no solve handle is open.
        unsafe { clingo_control_free(self.control) }
    }
}

/// Implications to add when the next solve starts.
#[derive(Default)]
struct Additions {
    pending: Vec<Program>,
    /// The atoms of the loaded program; those above are solver literals in `extra`.
    loaded: usize,
    extra: Vec<clingo_literal_t>,
}

pub(super) struct Control {
    handle: Arc<Handle>,
    /// Boxed, as the registered propagator points to it.
    additions: Option<Box<std::cell::UnsafeCell<Additions>>>,
    atoms: usize,
    /// The conflicts after which a solve gives up, as last configured.
    conflict_limit: Option<u64>,
    /// That of the program.
    size: u64,
    watch: Watch,
}

/// What a program asks of the search beyond its rules.
#[derive(Clone, Copy)]
pub(super) enum Directive<'a> {
    None,
    /// Models that agree on these atoms count as one.
    Project(&'a [Lit]),
    /// The domain heuristic makes these literals true first.
    Lean(&'a [Lit]),
    /// Each model costs less than the one before.
    Minimize(&'a [Charge]),
}

/// How a solve call ended.
pub(super) enum End {
    /// The caller had seen enough models.
    Stopped,
    /// No further model exists. The assumptions to blame are given if there was none at all.
    Exhausted(Vec<Lit>),
    /// The conflict limit, or an interrupt.
    Unknown,
}

/// The model that the solver is paused at.
pub(crate) struct Current {
    model: *const clingo_model_t,
    atoms: usize,
}

impl Current {
    pub fn holds(&self, literal: Lit) -> bool {
        let mut holds = false;
        // SAFETY: the model is valid while the solver is paused, and the call cannot fail.
        unsafe { clingo_model_is_true(self.model, literal.0, &mut holds) };
        holds
    }

    pub fn read(&self) -> Model {
        Model((0..self.atoms).map(|atom| atom > 0 && self.holds(Lit::of(atom))).collect())
    }

    /// Requires the clause of the remaining models of this solve call.
    pub(super) fn require(&self, clause: &[Lit]) -> Result<()> {
        let mut control = null_mut();
        // SAFETY: as above; `Lit` is a transparent `clingo_literal_t`.
        unsafe {
            check(clingo_model_context(self.model, &mut control))?;
            check(clingo_solve_control_add_clause(control, clause.as_ptr().cast(), clause.len()))
        }
    }
}

impl Control {
    pub fn new(program: &Program, options: &[&str], directive: Directive, watch: &Watch) -> Result<Self> {
        let options: Vec<_> =
            ["--eq=0", "--no-gamma", "--models=0"].iter().chain(options).map(|text| c_string(text)).collect();
        let arguments: Vec<_> = options.iter().map(|option| option.as_ptr()).collect();
        let mut control = null_mut();
        let mut backend = null_mut();
        // SAFETY: the arguments outlive the call, and the backend is used only while it is open.
        let handle = unsafe {
            check(clingo_control_new(arguments.as_ptr(), arguments.len(), Some(ignore), null_mut(), 0, &mut control))?;
            let handle = Arc::new(Handle { control, solving: Mutex::new(false), is_large: program.size() >= LARGE });
            check(clingo_control_set_enable_cleanup(control, false))?;
            check(clingo_control_backend(control, &mut backend))?;
            check(clingo_backend_begin(backend))?;
            load(backend, &guarded(program), watch)?;
            match directive {
                Directive::None => {}
                Directive::Minimize(charges) => {
                    for level in charges.iter().map(|charge| charge.level).collect::<BTreeSet<_>>() {
                        let term = |(weight, literal): (i64, Lit)| clingo_weighted_literal {
                            literal: literal.0,
                            weight: weight as i32,
                        };
                        let terms: Vec<_> = Units::of(charges, level).terms.into_iter().map(term).collect();
                        check(clingo_backend_minimize(backend, level, terms.as_ptr(), terms.len()))?;
                    }
                }
                Directive::Project(atoms) => {
                    check(clingo_backend_project(backend, atoms.as_ptr().cast(), atoms.len()))?
                }
                Directive::Lean(leanings) => leanings.iter().try_for_each(|&literal| {
                    let modifier = if literal.is_positive() {
                        clingo_heuristic_type_e_clingo_heuristic_type_true
                    } else {
                        clingo_heuristic_type_e_clingo_heuristic_type_false
                    } as _;
                    check(clingo_backend_heuristic(backend, literal.atom() as _, modifier, 1, 1, null(), 0))
                })?,
            }
            check(clingo_backend_end(backend))?;
            if !HAS_THREADS {
                check(add_pulse(control))?;
            }
            handle
        };
        watch.supervise(Arc::downgrade(&handle) as _);
        tracing::debug!(solver = "clasp", rules = program.len());
        watch.spend(STEPS_PER_CONFLICT)?;
        Ok(Self {
            handle,
            additions: None,
            atoms: program.atoms(),
            conflict_limit: None,
            size: program.size(),
            watch: watch.clone(),
        })
    }

    pub fn is_large(&self) -> bool {
        self.handle.is_large
    }

    /// Sets an option such as `solve.solve_limit` for the solves to come.
    pub fn configure(&mut self, name: &str, value: &str) -> Result<()> {
        let mut configuration = null_mut();
        let mut root = 0;
        let mut key = 0;
        // SAFETY: the configuration belongs to the live control, which is not solving.
        unsafe {
            check(clingo_control_configuration(self.handle.control, &mut configuration))?;
            check(clingo_configuration_root(configuration, &mut root))?;
            check(clingo_configuration_map_at(configuration, root, c_string(name).as_ptr(), &mut key))?;
            check(clingo_configuration_value_set(configuration, key, c_string(value).as_ptr()))
        }
    }

    /// Prepares for [`Self::add`]. Must come before the first solve.
    pub fn accept_additions(&mut self) -> Result<()> {
        let additions = Box::new(std::cell::UnsafeCell::new(Additions { loaded: self.atoms, ..Additions::default() }));
        let propagator = clingo_propagator { init: Some(init), propagate: None, undo: None, check: None, decide: None };
        // SAFETY: clingo copies the table, and calls `init` only inside `solve`, while the box lives.
        check(unsafe {
            clingo_control_register_propagator(self.handle.control, &propagator, additions.get().cast(), false)
        })?;
        self.additions = Some(additions);
        Ok(())
    }

    /// Adds each rule of `implications` as a classical constraint.
    pub fn add(&mut self, implications: Program) {
        self.size += implications.rules().map(Rule::size).sum::<u64>();
        self.additions.as_mut().expect("additions were prepared for").get_mut().pending.push(implications);
    }

    /// Solves, and pauses at each model for as long as `visit` asks for more.
    /// It gives up after so many `conflicts`, or when the budget is spent.
    pub fn solve(
        &mut self,
        assumptions: &[Lit],
        conflicts: Option<u64>,
        visit: impl FnMut(&Current) -> Result<bool>,
    ) -> Result<End> {
        let steps_per_conflict = STEPS_PER_CONFLICT + self.size / UNITS_PER_CONFLICT_STEP;
        let affordable = self.watch.steps_left().map(|steps| steps / steps_per_conflict + 1);
        let limit = conflicts.into_iter().chain(affordable).min();
        if std::mem::replace(&mut self.conflict_limit, limit) != limit {
            self.configure("solve.solve_limit", &limit.map_or("umax".to_owned(), |limit| limit.to_string()))?;
        }
        let _span = tracing::trace_span!("call", solver = "clasp").entered();
        let end = self.search(assumptions, visit)?;
        if affordable.is_some() {
            let taken = if matches!(end, End::Unknown) { limit.unwrap_or_default() } else { self.conflicts()? };
            self.watch.spend((taken + 1) * steps_per_conflict + self.size / UNITS_PER_CALL_STEP)?;
        }
        Ok(end)
    }

    /// The conflicts of the last solve.
    fn conflicts(&self) -> Result<u64> {
        let mut statistics = null();
        let mut key = 0;
        let mut conflicts = 0.0;
        // SAFETY: no solve is open, and the statistics live as long as the control.
        unsafe {
            check(clingo_control_statistics(self.handle.control, &mut statistics))?;
            check(clingo_statistics_root(statistics, &mut key))?;
            check(clingo_statistics_map_at(statistics, key, c"solving.solvers.conflicts".as_ptr(), &mut key))?;
            check(clingo_statistics_value_get(statistics, key, &mut conflicts))?;
        }
        Ok(conflicts as u64)
    }

    fn search(&mut self, assumptions: &[Lit], mut visit: impl FnMut(&Current) -> Result<bool>) -> Result<End> {
        let mut handle = null_mut();
        // SAFETY: the solve handle is used only until it is closed, which happens on every path.
        unsafe {
            let mode = clingo_solve_mode_e_clingo_solve_mode_yield;
            let literals = assumptions.as_ptr().cast();
            check(clingo_control_solve(
                self.handle.control,
                mode,
                literals,
                assumptions.len(),
                None,
                null_mut(),
                &mut handle,
            ))?;
            *lock(&self.handle.solving) = true;
            let end = drive(handle, self.atoms, &mut visit);
            *lock(&self.handle.solving) = false;
            let closed = check(clingo_solve_handle_close(handle));
            end.and_then(|end| closed.map(|()| end))
        }
    }
}

/// # Safety
/// `handle` is an open solve handle in yield mode.
unsafe fn drive(
    handle: *mut clingo_solve_handle_t,
    atoms: usize,
    visit: &mut impl FnMut(&Current) -> Result<bool>,
) -> Result<End> {
    unsafe {
        loop {
            let mut model = null();
            check(clingo_solve_handle_resume(handle))?;
            check(clingo_solve_handle_model(handle, &mut model))?;
            if model.is_null() {
                break;
            }
            if !visit(&Current { model, atoms })? {
                return Ok(End::Stopped);
            }
        }
        let mut result = 0;
        let mut core = null();
        let mut size = 0;
        check(clingo_solve_handle_get(handle, &mut result))?;
        if result & clingo_solve_result_e_clingo_solve_result_exhausted == 0 {
            return Ok(End::Unknown);
        }
        check(clingo_solve_handle_core(handle, &mut core, &mut size))?;
        Ok(End::Exhausted((0..size).map(|index| Lit(*core.add(index))).collect()))
    }
}

fn weighted_literals(
    literals: impl Iterator<Item = clingo_literal_t>,
    weights: &[i64],
) -> Result<Vec<clingo_weighted_literal_t>> {
    if weights.iter().sum::<i64>() > i64::from(i32::MAX) {
        return Err(Error::limit("the weights of an aggregate add up to more than 32 bits"));
    }
    Ok(literals
        .zip(weights)
        .map(|(literal, &weight)| clingo_weighted_literal { literal, weight: weight as i32 })
        .collect())
}

/// # Safety
/// `backend` is open, and has no atoms yet.
unsafe fn load(backend: *mut clingo_backend_t, program: &Program, watch: &Watch) -> Result<()> {
    // SAFETY (all): slices outlive the calls, and `Lit` has the layout of atoms and literals.
    let add = |choice, head: &[Lit], body: &[Lit]| {
        check(unsafe {
            clingo_backend_rule(backend, choice, head.as_ptr().cast(), head.len(), body.as_ptr().cast(), body.len())
        })
    };
    add(false, &[Lit::TRUE], &[])?;
    for input in &program.inputs {
        let free = clingo_external_type_e_clingo_external_type_free as _;
        check(unsafe { clingo_backend_external(backend, input.atom() as _, free) })?;
    }
    for rule in program.rules() {
        watch.spend(STEPS_PER_UNIT * rule.size())?;
        match rule.kind {
            Kind::Disjunctive => add(false, rule.head, rule.body)?,
            Kind::Choice => add(true, rule.head, rule.body)?,
            Kind::Weighted { bound, weights } => {
                let body = weighted_literals(rule.body.iter().map(|literal| literal.0), weights)?;
                let head = rule.head.as_ptr().cast();
                check(unsafe {
                    clingo_backend_weight_rule(backend, false, head, 1, bound as _, body.as_ptr(), body.len())
                })?;
            }
        }
    }
    // The solver misreports atoms above the highest one that a rule mentions.
    add(false, &[Lit::of(program.atoms())], &[])
}

/// # Safety
/// `data` points to the `Additions` of the control that is being solved.
unsafe extern "C" fn init(init: *mut clingo_propagate_init_t, data: *mut c_void) -> bool {
    unsafe {
        clingo_propagate_init_set_check_mode(
            init,
            clingo_propagator_check_mode_e_clingo_propagator_check_mode_none as _,
        );
        (*data.cast::<Additions>()).flush(init).is_ok()
    }
}

impl Additions {
    /// # Safety
    /// `init` is the argument of a running `init` callback.
    unsafe fn flush(&mut self, init: *mut clingo_propagate_init_t) -> Result<()> {
        let pending = std::mem::take(&mut self.pending);
        // All literals come first: adding one after a clause is slow.
        let atoms = pending.iter().map(Program::atoms).max().unwrap_or(0);
        while self.loaded + self.extra.len() < atoms {
            let mut literal = 0;
            check(unsafe { clingo_propagate_init_add_literal(init, true, &mut literal) })?;
            self.extra.push(literal);
        }
        let solver_literal = |literal: Lit| match literal.atom().checked_sub(self.loaded) {
            Some(index) => self.extra[index] * literal.0.signum(),
            None => {
                let mut mapped = 0;
                unsafe { clingo_propagate_init_solver_literal(init, literal.0, &mut mapped) };
                mapped
            }
        };
        let mut clause = Vec::new();
        for rule in pending.iter().flat_map(Program::rules) {
            let mut satisfiable = true;
            if let Kind::Weighted { bound, weights } = rule.kind {
                let terms = weighted_literals(rule.body.iter().map(|&literal| solver_literal(literal)), weights)?;
                let head = solver_literal(rule.head[0]);
                let implies_head = clingo_weight_constraint_type_e_clingo_weight_constraint_type_implication_left;
                check(unsafe {
                    let size = terms.len();
                    let terms = terms.as_ptr();
                    clingo_propagate_init_add_weight_constraint(
                        init,
                        head,
                        terms,
                        size,
                        bound as _,
                        implies_head,
                        false,
                        &mut satisfiable,
                    )
                })?;
            } else {
                clause.clear();
                clause.extend(
                    rule.head.iter().copied().chain(rule.body.iter().map(|&literal| !literal)).map(solver_literal),
                );
                check(unsafe {
                    clingo_propagate_init_add_clause(init, clause.as_ptr(), clause.len(), &mut satisfiable)
                })?;
            }
            if !satisfiable {
                break;
            }
        }
        Ok(())
    }
}
