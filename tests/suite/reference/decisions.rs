//! Decisions: the world views of each, as those of the other rules with its atoms as facts.

use std::fmt;

use super::solver::subsets;
use super::{Choosing, Formula, Ground, Program, Rule, View};

/// `#decide least { atoms } most.`
#[derive(Clone, Debug)]
pub struct Decide {
    pub atoms: Vec<String>,
    pub least: u32,
    pub most: u32,
}

impl fmt::Display for Decide {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#decide {} {{ {} }} {}.", self.least, self.atoms.join("; "), self.most)
    }
}

/// A world view, with the program of its decision.
pub struct Decided {
    pub ground: Ground,
    pub view: View,
}

impl Decide {
    pub fn world_views(&self, program: &Program, choosing: &[Choosing], like: &Ground) -> Vec<Decided> {
        let mut found = Vec::new();
        for set in
            subsets((1 << self.atoms.len()) - 1).filter(|set| (self.least..=self.most).contains(&set.count_ones()))
        {
            let decision: Vec<String> =
                (0..self.atoms.len()).filter(|at| set >> at & 1 == 1).map(|at| self.atoms[at].clone()).collect();
            let facts =
                decision.iter().map(|atom| Rule { head: Formula::Atom(atom.clone()), choice: false, body: Vec::new() });
            let rules = Program(program.0.iter().cloned().chain(facts).collect());
            let ground = Ground::new(&rules, like.semantics, like.base).with(choosing);
            let decided = |view| Decided { ground: ground.clone(), view };
            found.extend(ground.world_views().into_iter().map(decided));
        }
        let least = found.iter().map(|each| each.ground.cost(&each.view)).min();
        found.retain(|each| Some(each.ground.cost(&each.view)) == least);
        found
    }
}

/// The answer sets of each world view, sorted.
pub fn listed(views: &[Decided]) -> Vec<Vec<Vec<String>>> {
    let mut listed: Vec<_> = views.iter().map(|each| each.ground.listed(&each.view)).collect();
    listed.sort();
    listed
}
