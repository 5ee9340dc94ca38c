//! The reduct of one guess, right or wrong, and what its answer sets show.

use crate::backend::Solver;
use crate::common::context::Context;
use crate::common::error::Result;
use crate::ground::{Atom, Ref};
use crate::plain::{Lit, Model};
use crate::solve::guess::{Guess, MemberId};
use crate::solve::search::unfounded_pairs;
use crate::solve::translate::{Legend, Role, Task, Theory};

/// Atoms are those that grounding leaves open.
pub(crate) struct Tried<'a> {
    pub(super) theory: &'a Theory,
    pub(super) legend: &'a Legend,
    pub(super) context: &'a Context,
    pub(super) guess: Guess,
    /// What the answer sets say of each member.
    pub(super) truths: Guess,
    pub(super) reduct: Task,
    pub(super) model: Model,
}

/// An answer set X; and where the program has `C` or `A`, a least set Y of what it permits.
pub(crate) type Beliefs = (Vec<Atom>, Option<Vec<Atom>>);

impl Tried<'_> {
    /// The atoms whose `literals` a model makes true.
    pub(super) fn atoms(&self, literals: &[Lit], model: &Model) -> Vec<Atom> {
        self.legend
            .atoms
            .iter()
            .zip(literals)
            .filter(|(_, literal)| model.holds(**literal))
            .map(|(&atom, _)| atom)
            .collect()
    }

    fn members_where(&self, test: impl Fn(MemberId) -> bool) -> impl Iterator<Item = Ref> {
        self.guess.members().filter(move |&id| test(id)).map(|id| self.legend.members[id])
    }

    /// The members that are guessed wrongly.
    pub fn disagreeing(&self) -> impl Iterator<Item = Ref> {
        self.members_where(|id| self.guess.is_known(id) != self.truths.is_known(id))
    }

    /// The true `K a` that lie on a positive loop.
    pub fn circular(&self) -> impl Iterator<Item = Ref> {
        self.members_where(|id| self.theory.roles[id] == Role::Circular && self.guess.is_known(id))
    }

    /// For each member: whether it belongs in Φ, and an answer set that shows it or is like all others in that.
    pub fn verdicts(&self, members: &[Ref]) -> Result<Vec<(bool, Vec<Atom>)>> {
        let mut solver = Solver::new(&self.reduct.program, self.context)?;
        let verdict = |member: &Ref| {
            self.context.watch.spend(self.legend.members.len() as u64)?;
            let id = self.legend.members.iter().position(|own| own == member).map(MemberId::new);
            let failure = id.filter(|&id| self.truths.contains(id)).map(|id| !self.reduct.members[id].holds);
            let refuting =
                failure.filter(|&fails| !self.model.holds(fails)).map(|fails| solver.find(&[fails])).transpose()?;
            Ok((failure.is_some(), self.atoms(&self.reduct.atoms, refuting.flatten().as_ref().unwrap_or(&self.model))))
        };
        members.iter().map(verdict).collect()
    }

    /// Up to `most` answer sets, and whether those are all. Two with one X differ in a `C e` that is true.
    pub fn answer_sets(&self, most: usize) -> Result<(Vec<Beliefs>, bool)> {
        let (x, y) = self.reduct.atoms.split_at(self.theory.atoms);
        let defaults = self.theory.defaults_in_use.iter().filter_map(|(literal, _)| literal.as_literal());
        let visible: Vec<Lit> = x.iter().copied().chain(defaults.map(|(atom, _)| y[atom.index()])).collect();
        let (models, are_all) = Solver::first(&self.reduct.program, &visible, most, self.context)?;
        let mut solver = self.theory.defaults.then(|| Solver::new(&self.reduct.program, self.context)).transpose()?;
        let mut found = Vec::new();
        for model in models {
            let kept: Vec<Lit> = visible.iter().map(|&atom| atom.signed(model.holds(atom))).collect();
            let least = solver.as_mut().map(|solver| solver.find_least(&kept, y)).transpose()?.flatten();
            found.push((self.atoms(x, &model), least.map(|least| self.atoms(y, &least))));
        }
        Ok((found, are_all))
    }

    /// The pairs ⟨X,I⟩ of an unfounded set, if there is one.
    pub fn unfounded_pairs(&self) -> Result<Vec<[Vec<Atom>; 2]>> {
        let named = |atoms: Vec<usize>| atoms.into_iter().map(|atom| self.legend.atoms[atom]).collect();
        Ok(unfounded_pairs(self.theory, &self.guess, self.context)?.into_iter().map(|pair| pair.map(named)).collect())
    }
}
