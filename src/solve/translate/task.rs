//! What the search works on: a solver program whose inputs are the guess.

use crate::program::{Lit, Program};
use crate::solve::guess::{Guess, MemberId};

/// A member `not F` of Ep(Π).
#[derive(Clone, Copy, Debug)]
pub(crate) struct Member {
    /// True when `K F` is guessed true; a constant if every candidate guesses the same.
    pub known: Lit,
    /// True in the answer sets that satisfy `F`.
    pub holds: Lit,
}

impl Member {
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

    /// The members and atoms of this task on another program, with their literals replaced.
    pub fn relabel(&self, program: Program, image: impl Fn(Lit) -> Lit) -> Task {
        let members =
            self.members.iter().map(|member| Member { known: image(member.known), holds: image(member.holds) });
        Task { program, members: members.collect(), atoms: self.atoms.iter().map(|&atom| image(atom)).collect() }
    }

    /// Adds an independent task, and returns where its atoms start.
    pub fn append(&mut self, other: &Task) -> usize {
        let (start, offset) = (self.atoms.len(), self.program.append(&other.program));
        let moved = other.relabel(Program::default(), |literal| literal.shifted(offset));
        self.members.extend(moved.members);
        self.atoms.extend(moved.atoms);
        start
    }
}
