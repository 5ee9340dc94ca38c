//! What the search works on: a solver program whose inputs are the guess.

use crate::backend::Solver;
use crate::common::context::Context;
use crate::common::error::Result;
use crate::plain::{Charge, Lit, Model, Program};
use crate::solve::guess::{Guess, MemberId};

/// Why a formula is guessed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Role {
    /// The rules have it.
    Own,
    /// The same, where it is a `K a` that `a` may be derived from. Only `founded` tells these apart.
    Circular,
    /// It is an atom of a `#decide`, which is "known" to be left out. Its formula is its own guess.
    Decision,
    /// A requirement, a cost or a query reads it. It is no part of Φ.
    Observer,
    /// An instance of a query. A proposal may claim that it holds, and is never blamed for not claiming it.
    Claim,
}

/// A member `not F` of Ep(Π), or a formula that is guessed like one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Member {
    /// True when `K F` is guessed true; a constant if every candidate guesses the same.
    pub known: Lit,
    /// True in the answer sets that satisfy `F`.
    pub holds: Lit,
    pub role: Role,
}

impl Member {
    /// Whether it tells world views apart.
    pub fn is_own(self) -> bool {
        matches!(self.role, Role::Own | Role::Circular | Role::Decision)
    }

    /// Whether the member needs neither a guess nor a test.
    pub fn is_settled(self) -> bool {
        self.known.value().is_some() && self.known == self.holds
    }
}

/// Under each guess, the program's answer sets are those of the reduct.
#[derive(Clone, Debug, Default)]
pub(crate) struct Task {
    pub program: Program,
    pub members: Vec<Member>,
    /// The literal of each atom of the theory; under `esd`, then those of the set Y.
    pub atoms: Vec<Lit>,
    /// The guess decides these, and a world view is kept only if it makes them true.
    pub required: Vec<Lit>,
    /// The answer sets of a reduct are the cheapest of the program, and their cost is that of the guess.
    pub charges: Vec<Charge>,
}

impl Task {
    /// The literals that say the guess.
    pub fn assume(&self, guess: &Guess) -> Vec<Lit> {
        guess.members().map(|member| self.literal(guess, member)).collect()
    }

    /// The literal that says what a guess does of one member.
    pub fn literal(&self, guess: &Guess, member: MemberId) -> Lit {
        self.members[member].known.signed(guess.is_known(member))
    }

    pub fn member_ids(&self) -> impl Iterator<Item = MemberId> + Clone + use<> {
        MemberId::all(self.members.len())
    }

    /// This task on another program, with its literals replaced.
    pub fn relabel(&self, program: Program, image: impl Fn(Lit) -> Lit) -> Task {
        let member = |member: &Member| Member { known: image(member.known), holds: image(member.holds), ..*member };
        Task {
            program,
            members: self.members.iter().map(member).collect(),
            atoms: self.atoms.iter().map(|&atom| image(atom)).collect(),
            required: self.required.iter().map(|&literal| image(literal)).collect(),
            charges: self.charges.iter().map(|&charge| Charge { literal: image(charge.literal), ..charge }).collect(),
        }
    }

    /// Turns the requirements into constraints on the guess, which is sound unless guesses are compared.
    pub fn enforce_requirements(&mut self) {
        for literal in self.required.drain(..) {
            self.program.forbid(&[!literal]);
        }
    }

    /// Under a fixed guess, leaves the program its cheapest answer sets. Gives one if that took a search.
    pub fn keep_cheapest(&mut self, context: &Context) -> Result<Option<Model>> {
        if self.charges.iter().all(|charge| charge.literal.value().is_some()) {
            return Ok(None);
        }
        Solver::keep_cheapest(&mut self.program, &self.charges, context, &mut |_, _| ())
    }

    /// Adds an independent task, and returns where its atoms start.
    pub fn append(&mut self, other: &Task) -> usize {
        let start = self.atoms.len();
        let offset = self.program.append(&other.program);
        let moved = other.relabel(Program::default(), |literal| literal.shifted(offset));
        self.members.extend(moved.members);
        self.atoms.extend(moved.atoms);
        self.required.extend(moved.required);
        self.charges.extend(moved.charges);
        start
    }
}
