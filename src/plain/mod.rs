//! Plain ground programs over numbered atoms, which is what the solvers take. Read `literal`, then `rules`.

mod chance;
mod cost;
mod literal;
mod outcome;
mod rules;

pub(crate) use chance::Chance;
pub(crate) use cost::{Charge, Cost, Units};
pub(crate) use literal::Lit;
pub(crate) use outcome::{Cover, Model, Outcome};
pub(crate) use rules::{Kind, Program, Rule, Threshold, open_terms};
