//! What it takes for a normal formula to hold in a world view, or to fail there.

use super::normal::is_subjective;
use crate::syntax::{Form, Formula, Prefix};

/// The atoms, comparisons and aggregates that must be possible for a formula to hold.
pub(super) fn needed_to_hold(formula: &Formula) -> Vec<Formula> {
    match &formula.form {
        Form::Atom { .. } | Form::Compare(..) | Form::Aggregate(_) => vec![formula.clone()],
        Form::And(parts) => parts.iter().flat_map(needed_to_hold).collect(),
        Form::Prefixed(Prefix::Known, operand) => needed_to_hold(operand),
        Form::Prefixed(Prefix::Default, operand) if operand.is_modal() => needed_to_fail(operand),
        _ => Vec::new(),
    }
}

/// The same, for it to fail.
pub(super) fn needed_to_fail(formula: &Formula) -> Vec<Formula> {
    match &formula.form {
        Form::Or(parts) => parts.iter().flat_map(needed_to_fail).collect(),
        Form::Implies(left, right) => [needed_to_hold(left), needed_to_fail(right)].concat(),
        Form::Prefixed(Prefix::Known, operand) => needed_to_fail(operand),
        Form::Prefixed(Prefix::Default, operand) => needed_to_hold(operand),
        _ => Vec::new(),
    }
}

/// Formulas that all hold in a world view exactly if this one does.
pub(super) fn conjuncts_throughout(formula: &Formula) -> Vec<&Formula> {
    match &formula.form {
        Form::And(parts) => parts.iter().flat_map(conjuncts_throughout).collect(),
        Form::Prefixed(Prefix::Known, operand) => conjuncts_throughout(operand),
        _ => vec![formula],
    }
}

/// A formula of modal formulas alone, which is true if this one holds in every answer set.
pub(super) fn throughout(formula: &Formula) -> Formula {
    if is_subjective(formula) { formula.clone() } else { formula.clone().prefixed(Prefix::Known) }
}
