//! A guess: the subset Φ of Ep(Π) that is assumed to hold.

use std::ops::Range;

use crate::common::id::id;

id! {
    /// A member `not F` of Ep(Π), within one component.
    MemberId
}

/// For each member `not F`, whether it is in Φ. Where it is not, `K F` is guessed true.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Guess {
    known: Vec<bool>,
}

impl Guess {
    /// The guess that says of each member, in order, whether `K F` is true.
    pub fn from_known(known: impl IntoIterator<Item = bool>) -> Self {
        Self { known: known.into_iter().collect() }
    }

    pub fn members(&self) -> impl Iterator<Item = MemberId> + use<> {
        MemberId::all(self.known.len())
    }

    /// Whether `not F` is in Φ.
    #[inline]
    pub fn contains(&self, member: MemberId) -> bool {
        !self.known[member]
    }

    /// Whether `K F` is guessed true.
    #[inline]
    pub fn is_known(&self, member: MemberId) -> bool {
        self.known[member]
    }

    pub fn set_known(&mut self, member: MemberId, known: bool) {
        self.known[member] = known;
    }

    /// The guess on a run of the members, numbered anew.
    pub fn part(&self, members: Range<usize>) -> Self {
        Self { known: self.known[members].to_vec() }
    }
}
