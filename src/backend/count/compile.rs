//! Searches all assignments, with independent parts apart and each part once, and keeps the trace as a circuit.

use rustc_hash::FxHashMap;

use super::circuit::{Branch, Circuit, Node};
use super::mass::{Mass, Weights};
use super::system::System;
use super::total::{Polynomial, Total, add_to};
use crate::common::error::Result;
use crate::common::limits::with_stack;
use crate::common::watch::Watch;
use crate::plain::Lit;

/// The words of memory at which it gives up, and those that one node takes beyond its contents.
const MOST_WORDS: usize = 100_000_000;
const NODE_WORDS: usize = 32;
/// The stack that a level of the search needs at most.
const LEVEL_STACK_BYTES: usize = 64 << 10;

/// Open variables that unmet constraints link. Equal parts have the same assignments.
#[derive(Default, PartialEq, Eq, Hash)]
struct Part {
    /// In the order of decisions.
    variables: Vec<u32>,
    /// The constraints that have lost a variable, each with the weight that it lacks.
    shortened: Vec<(u32, i64)>,
}

pub(super) struct Compiler<'a, M> {
    system: System,
    is_telling: &'a [bool],
    total: &'a Total,
    weights: &'a Weights,
    watch: &'a Watch,
    nodes: Vec<Node<M>>,
    compiled: FxHashMap<Part, usize>,
    words: usize,
    /// The last part that each variable and each constraint was found in, by a running number.
    variable_parts: Vec<usize>,
    constraint_parts: Vec<usize>,
    parts: usize,
}

impl<'a, M: Mass> Compiler<'a, M> {
    pub fn new(
        system: System,
        is_telling: &'a [bool],
        total: &'a Total,
        weights: &'a Weights,
        watch: &'a Watch,
    ) -> Self {
        Self {
            variable_parts: vec![0; is_telling.len()],
            constraint_parts: vec![0; system.constraints.len()],
            system,
            is_telling,
            total,
            weights,
            watch,
            nodes: Vec::new(),
            compiled: FxHashMap::default(),
            words: 0,
            parts: 1,
        }
    }

    /// `None` if the circuit grows too large.
    pub fn compile(mut self, order: &[usize]) -> Result<Option<Circuit<'a, M>>> {
        let variables: Vec<u32> = order.iter().map(|&variable| variable as u32).collect();
        let mut root = Node::default();
        self.add_branch(&mut root, 0, &variables)?;
        self.nodes.push(root);
        Ok((self.words <= MOST_WORDS).then_some(Circuit { nodes: self.nodes, total: self.total }))
    }

    fn node(&mut self, part: Part) -> Result<usize> {
        // A constraint that has lost no variable is told by the variables, so the key fixes all that is left to satisfy.
        if let Some(&node) = self.compiled.get(&part) {
            return Ok(node);
        }
        let decided = Lit::of(part.variables[0] as usize);
        let start = self.system.trail.len();
        let mut node = Node::<M>::default();
        for literal in [!decided, decided] {
            if self.words <= MOST_WORDS && self.system.decide(literal) {
                with_stack(LEVEL_STACK_BYTES, || self.add_branch(&mut node, start, &part.variables))?;
            }
            self.system.backtrack(start);
            // Telling variables are decided first, so this part has none, and it only matters that it has an assignment.
            if !self.is_telling[decided.atom()] && !node.branches.is_empty() {
                break;
            }
        }
        let digits: usize = node.counts.iter().map(Mass::words).sum();
        self.words += NODE_WORDS + digits + part.variables.len() + 2 * part.shortened.len();
        self.nodes.push(node);
        self.compiled.insert(part, self.nodes.len() - 1);
        Ok(self.nodes.len() - 1)
    }

    /// Adds the assignments from `start` on, with those of the `variables` that are still open, unless there is none.
    fn add_branch(&mut self, node: &mut Node<M>, start: usize, variables: &[u32]) -> Result<()> {
        let mut parts = self.split(variables)?;
        parts.sort_by_key(|part| part.variables.len());
        let literals = &self.system.trail[start..];
        let mut branch: Branch<M> = Branch {
            mass: self.weights.of_all(literals),
            literals: literals.into(),
            parts: Vec::with_capacity(parts.len()),
        };
        let mut counts: Polynomial<M> = self.total.of_literals(&branch.literals, branch.mass.clone());
        for part in parts {
            let child = self.node(part)?;
            let factor: &[M] = &self.nodes[child].counts;
            if factor.is_empty() {
                return Ok(());
            }
            self.watch.spend((counts.len() * factor.len()) as u64)?;
            // Parts share no open variable and no unmet constraint, so their assignments combine freely.
            counts = self.total.product(&counts, factor);
            branch.parts.push(child);
        }
        add_to(&mut node.counts, &counts);
        node.branches.push(branch);
        Ok(())
    }

    fn split(&mut self, variables: &[u32]) -> Result<Vec<Part>> {
        let first = self.parts;
        let mut parts: Vec<Part> = Vec::new();
        for &variable in variables {
            if !self.system.is_open(variable as usize) {
                continue;
            }
            if self.variable_parts[variable as usize] < first {
                parts.push(Part { variables: Vec::new(), shortened: self.flood(variable as usize)? });
            }
            parts[self.variable_parts[variable as usize] - first].variables.push(variable);
        }
        Ok(parts)
    }

    /// Marks all that is linked to a variable as a new part, and returns its shortened constraints.
    fn flood(&mut self, start: usize) -> Result<Vec<(u32, i64)>> {
        let Self { system, variable_parts, constraint_parts, .. } = self;
        let part = self.parts;
        self.parts += 1;
        let mut shortened = Vec::new();
        let mut steps = 1;
        let mut open = vec![start];
        variable_parts[start] = part;
        while let Some(variable) = open.pop() {
            for &(index, ..) in &system.occurrences[variable] {
                let constraint = &system.constraints[index];
                if constraint.lacking <= 0 || std::mem::replace(&mut constraint_parts[index], part) == part {
                    continue;
                }
                let mut left = 0;
                for (_, literal) in system.open_terms(constraint) {
                    left += 1;
                    if std::mem::replace(&mut variable_parts[literal.atom()], part) != part {
                        open.push(literal.atom());
                    }
                }
                if left < constraint.terms.len() {
                    shortened.push((index as u32, constraint.lacking));
                }
                steps += 1 + constraint.terms.len() as u64 / 4;
            }
        }
        shortened.sort_unstable();
        self.watch.spend(steps).map(|()| shortened)
    }
}
