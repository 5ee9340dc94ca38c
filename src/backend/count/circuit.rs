//! The assignments of a system as a circuit, and the pass back that counts those of each literal.

use super::counted::Counted;
use super::mass::{Mass, sides};
use super::total::{Polynomial, Total, add_to, weighed};
use crate::common::error::Result;
use crate::common::watch::Watch;
use crate::plain::Lit;

/// The assignments of some variables. No two branches share one.
#[derive(Default)]
pub(super) struct Node<M> {
    pub branches: Vec<Branch<M>>,
    /// Empty if it has no branch.
    pub counts: Polynomial<M>,
}

/// Some literals, with any assignment of each of some earlier nodes.
pub(super) struct Branch<M> {
    pub literals: Box<[Lit]>,
    /// That of its literals.
    pub mass: M,
    pub parts: Vec<usize>,
}

pub(super) struct Circuit<'a, M> {
    /// The last is the root.
    pub nodes: Vec<Node<M>>,
    pub total: &'a Total,
}

impl<M: Mass> Circuit<'_, M> {
    pub fn count(&self, wanted: &[Lit], variables: usize, watch: &Watch) -> Result<Counted> {
        let root = self.nodes.len() - 1;
        let total = weighed(&self.nodes[root].counts, &self.total.allowed());
        let mut holding = vec![<[M; 2]>::default(); variables];
        holding[Lit::TRUE.atom()][1] = total.clone();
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
                for literal in &branch.literals {
                    holding[literal.atom()][usize::from(literal.is_positive())].add(&count);
                }
            }
        }
        Ok(M::counted(total, sides(&holding, wanted)))
    }

    /// Adds to the worths of a branch's parts, and returns the number of whole assignments that go through it.
    fn pass_down(&self, branch: &Branch<M>, worth: &[M], worths: &mut [Polynomial<M>], watch: &Watch) -> Result<M> {
        let mut products = vec![self.total.of_literals(&branch.literals, branch.mass.clone())];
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
