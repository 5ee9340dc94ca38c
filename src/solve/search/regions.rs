//! When the copy of a counterexample refutes another guess.
//!
//! Once the guess is made, the open atoms fall into regions that share no rule, and an answer set is one
//! choice from each. The generator has an answer set for every region. So the copy need only be part of
//! one in the region of the formula that it refutes, and there only on what that formula, the
//! constraints and the odd loops depend on: the other rules always extend it.

use rustc_hash::FxHashMap;

use super::analysis::Analysis;
use super::bounds::Bounds;
use super::prepare::Prepared;
use crate::backend::Gates;
use crate::plain::Lit;

pub(super) struct Regions<'a> {
    /// The region of each atom.
    of: Vec<usize>,
    /// The bodies of the constraints on open atoms, each with its region.
    constraints: Vec<(usize, &'a [Lit])>,
    /// The open literals through which an answer set can be lost.
    critical: Vec<Lit>,
}

impl<'a> Regions<'a> {
    pub fn new(Prepared { task, analysis, .. }: &'a Prepared, relevant: &[bool]) -> Self {
        let is_open = |literal: &Lit| analysis.traits(*literal).open;
        let of = Analysis::groups(&task.program, relevant, |literal| is_open(&literal)).into_labeling();
        let bodies = analysis.constraints.iter().map(|&id| task.program.get(id).body);
        let constraints = bodies.filter_map(|body| Some((of[body.iter().copied().find(is_open)?.atom()], body)));
        let critical = analysis.critical(&task.program).filter(is_open).collect();
        Self { constraints: constraints.collect(), critical, of }
    }

    /// For each of some open formulas, a literal that says that an answer set agrees with the copy on it.
    pub fn realised(&self, formulas: impl Iterator<Item = Lit>, copy: &Bounds, gates: &mut Gates) -> Vec<Lit> {
        let mut conditions: FxHashMap<usize, Vec<Lit>> = FxHashMap::default();
        for &(region, body) in &self.constraints {
            conditions.entry(region).or_default().push(copy.blocked(body.iter().copied(), gates));
        }
        for &literal in self.critical.iter().filter(|&&literal| copy.stable(literal) != Lit::TRUE) {
            conditions.entry(self.of[literal.atom()]).or_default().push(copy.stable(literal));
        }
        let extends: FxHashMap<usize, Lit> =
            conditions.into_iter().map(|(region, conditions)| (region, gates.all(conditions))).collect();
        let realised = |formula: Lit| {
            let extends = extends.get(&self.of[formula.atom()]).copied().unwrap_or(Lit::TRUE);
            gates.all([extends, copy.stable(formula)])
        };
        formulas.map(realised).collect()
    }
}
