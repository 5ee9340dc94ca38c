//! Divides the guesses of a long listing into cubes, each for a search of its own.
//!
//! A search must exclude each world view that it has found, and slows down with their number. In a cube they stay few.

use crate::plain::Lit;
use crate::solve::guess::{Guess, MemberId};
use crate::solve::translate::Task;

/// The world views at which a cube is split.
const FULL: usize = 256;

/// The guesses that agree on some members.
#[derive(Default)]
pub(super) struct Cube {
    /// Each with whether `K F` is guessed.
    fixed: Vec<(MemberId, bool)>,
    /// The world views among them that have been found.
    pub found: Vec<Guess>,
}

impl Cube {
    pub fn is_full(&self) -> bool {
        self.found.len() >= FULL
    }

    pub fn literals(&self, task: &Task) -> Vec<Lit> {
        self.fixed.iter().map(|&(id, is_known)| task.members[id].known.signed(is_known)).collect()
    }

    /// Under `se16`, a search that starts inside the cube may end at a larger guess outside.
    pub fn add(&mut self, guess: Guess) {
        if self.fixed.iter().all(|&(id, is_known)| guess.is_known(id) == is_known) {
            self.found.push(guess);
        }
    }
}

/// The cubes that are left to search.
pub(super) struct Cubes(Vec<Cube>);

impl Cubes {
    pub fn over(found: Vec<Guess>) -> Self {
        Self(vec![Cube { fixed: Vec::new(), found }])
    }

    pub fn take(&mut self) -> Option<Cube> {
        self.0.pop()
    }

    /// Halves a cube as evenly as one of the `guessed` members does, until no part is full.
    pub fn split(&mut self, cube: Cube, guessed: &[MemberId]) {
        let knowing = |id: MemberId| cube.found.iter().filter(|guess| guess.is_known(id)).count();
        let evenest = guessed.iter().copied().min_by_key(|&id| (2 * knowing(id)).abs_diff(cube.found.len()));
        let (Some(id), true) = (evenest, cube.is_full()) else { return self.0.push(cube) };
        let (known, others) = cube.found.into_iter().partition(|guess| guess.is_known(id));
        for (is_known, found) in [(true, known), (false, others)] {
            self.split(Cube { fixed: [&cube.fixed[..], &[(id, is_known)]].concat(), found }, guessed);
        }
    }
}
