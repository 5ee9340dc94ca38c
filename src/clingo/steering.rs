//! Steers clingo's search to the atoms that no model has reached yet, so that consequences take few models.
//! It only chooses decisions, and so has no say in what is a model.

use ::clingo::defaults::Non;
use ::clingo::{
    Assignment, ClingoError, ControlCtx, Id, Logger, PropagateControl, PropagateInit, Propagator, SolverLiteral,
    TruthValue, Warning,
};

pub(super) struct Steering {
    /// The truth that each atom is to have in some model.
    truth: bool,
    unreached: Vec<SolverLiteral>,
    /// How many of those have been tried since the last model.
    tried: usize,
    logger: Silence,
    nothing: Non,
}

impl Steering {
    pub fn towards(truth: bool) -> Self {
        Self { truth, unreached: Vec::new(), tried: 0, logger: Silence, nothing: Non }
    }

    fn collect(&mut self, init: &PropagateInit) -> Result<(), ClingoError> {
        for atom in init.symbolic_atoms()?.iter()? {
            if !atom.is_fact()? {
                let literal = init.solver_literal(atom.literal()?)?;
                self.unreached.push(if self.truth { literal } else { literal.negate() });
            }
        }
        Ok(())
    }
}

impl Propagator for Steering {
    fn init(&mut self, init: &mut PropagateInit) -> bool {
        self.collect(init).is_ok()
    }

    fn check(&mut self, control: &mut PropagateControl) -> bool {
        let Ok(model) = control.assignment() else { return false };
        self.unreached.retain(|&literal| !matches!(model.is_true(literal), Ok(true)));
        self.tried = 0;
        true
    }

    fn decide(&mut self, _: Id, assignment: &Assignment, fallback: SolverLiteral, choice: &mut SolverLiteral) -> bool {
        *choice = fallback;
        while let Some(&literal) = self.unreached.get(self.tried) {
            self.tried += 1;
            if matches!(assignment.truth_value(literal), Ok(TruthValue::Free)) {
                *choice = literal;
                break;
            }
        }
        true
    }
}

pub(super) struct Silence;

impl Logger for Silence {
    fn log(&mut self, _: Warning, _: &str) {}
}

impl ControlCtx for Steering {
    type L = Silence;
    type P = Self;
    type O = Non;
    type F = Non;

    fn logger(&mut self) -> (&mut Silence, u32) {
        (&mut self.logger, 0)
    }

    fn propagator(&mut self) -> (&mut Self, bool) {
        (self, false)
    }

    fn observer(&mut self) -> (&mut Non, bool) {
        (&mut self.nothing, false)
    }

    fn function_handler(&mut self) -> &mut Non {
        &mut self.nothing
    }
}
