//! The assignments of a system as a circuit, and the pass back that counts those of each literal.

use num_bigint::BigUint;

use super::Counted;
use super::total::{Polynomial, Total, add_to, weighed};
use crate::common::error::Result;
use crate::common::watch::Watch;
use crate::plain::Lit;

/// The assignments of some variables. No two branches share one.
#[derive(Default)]
pub(super) struct Node {
    pub branches: Vec<Branch>,
    /// Empty if it has no branch.
    pub counts: Polynomial,
}

/// Some literals, with any assignment of each of some earlier nodes.
pub(super) struct Branch {
    pub literals: Box<[Lit]>,
    pub parts: Vec<usize>,
}

pub(super) struct Circuit<'a> {
    /// The last is the root.
    pub nodes: Vec<Node>,
    pub total: &'a Total,
}

impl Circuit<'_> {
    pub fn count(&self, wanted: &[Lit], variables: usize, watch: &Watch) -> Result<Counted> {
        let root = self.nodes.len() - 1;
        let total = weighed(&self.nodes[root].counts, &self.total.allowed());
        let mut holding = vec![BigUint::ZERO; variables];
        holding[Lit::TRUE.atom()] = total.clone();
        // For each node and each of its totals, the ways in which the rest of the circuit completes such an assignment.
        let mut worths = vec![Polynomial::new(); root];
        worths.push(self.total.allowed());
        while !wanted.is_empty()
            && let Some(worth) = worths.pop()
        {
            // All nodes that use this one come later, so its worth is complete. It has none if nothing uses it.
            if worth.is_empty() {
                continue;
            }
            for branch in &self.nodes[worths.len()].branches {
                let count = self.pass_down(branch, &worth, &mut worths, watch)?;
                // An assignment gets each variable from exactly one branch, so none is counted twice.
                for literal in branch.literals.iter().filter(|literal| literal.is_positive()) {
                    holding[literal.atom()] += &count;
                }
            }
        }
        let of = |literal: &Lit| {
            let count = &holding[literal.atom()];
            if literal.is_positive() { count.clone() } else { &total - count }
        };
        Ok(Counted { holding: wanted.iter().map(of).collect(), total, is_exact: true })
    }

    /// Adds to the worths of a branch's parts, and returns the number of whole assignments that go through it.
    fn pass_down(
        &self,
        branch: &Branch,
        worth: &[BigUint],
        worths: &mut [Polynomial],
        watch: &Watch,
    ) -> Result<BigUint> {
        let mut products = vec![self.total.of_literals(&branch.literals)];
        for (before, &part) in branch.parts.iter().enumerate() {
            products.push(self.total.product(&products[before], &self.nodes[part].counts));
        }
        let count = weighed(&products[branch.parts.len()], worth);
        let mut worth = worth.to_vec();
        for (&part, before) in branch.parts.iter().zip(&products).rev() {
            let own = &self.nodes[part].counts;
            watch.spend((own.len() * before.len()) as u64)?;
            add_to(&mut worths[part], &self.total.worth_beside(&worth, before, own.len()));
            worth = self.total.worth_beside(&worth, own, before.len());
        }
        Ok(count)
    }
}
