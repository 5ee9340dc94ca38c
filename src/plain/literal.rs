//! Literals over numbered atoms.

use std::ops::Not;

/// An atom or its default negation. Atom 1 is true in every program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[repr(transparent)]
pub(crate) struct Lit(pub i32);

impl Lit {
    pub const TRUE: Lit = Lit(1);
    pub const FALSE: Lit = Lit(-1);

    pub fn of(atom: usize) -> Lit {
        Lit(atom as i32)
    }

    pub fn constant(value: bool) -> Lit {
        Lit::TRUE.signed(value)
    }

    pub fn atom(self) -> usize {
        self.0.unsigned_abs() as usize
    }

    pub fn is_positive(self) -> bool {
        self.0 > 0
    }

    /// The value of a constant.
    pub fn value(self) -> Option<bool> {
        (self.atom() == 1).then_some(self.is_positive())
    }

    /// This literal if `positive`, else its complement.
    pub fn signed(self, positive: bool) -> Lit {
        if positive { self } else { !self }
    }

    /// This literal with its atom replaced by `images[atom]`.
    pub fn through(self, images: &[Lit]) -> Lit {
        images[self.atom()].signed(self.is_positive())
    }

    /// This literal in a program whose atoms have moved up by `offset`.
    pub fn shifted(self, offset: usize) -> Lit {
        if self.atom() == 1 { self } else { Lit::of(self.atom() + offset).signed(self.is_positive()) }
    }
}

impl Not for Lit {
    type Output = Lit;

    fn not(self) -> Lit {
        Lit(-self.0)
    }
}
