//! What grounding needs to know of the semantics.

use crate::common::settings::{Base, Support};

/// Which atoms can be true without a derivation, and how joins are run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Mode {
    /// `Stable` stands for `Flp` too.
    pub base: Base,
    /// Whether a rule has `C` or `A`.
    pub defaults: bool,
    /// Whether there is a `B -> H.` that the base reads as a classical formula.
    pub has_formulas: bool,
    /// Whether `_` is projected away before a join, and a condition stops at an instance that decides it.
    pub shortens_joins: bool,
    /// Whether there are variables and no constant, so that no rule with a variable has an instance.
    pub lacks_constants: bool,
}

impl Mode {
    /// For what is compiled and never grounded, and for queries.
    pub const PLAIN: Mode = Mode {
        base: Base::Stable,
        defaults: false,
        has_formulas: false,
        shortens_joins: false,
        lacks_constants: false,
    };

    pub fn of(base: Base) -> Self {
        Self { base: if base.support() == Support::Founded { Base::Stable } else { base }, ..Self::PLAIN }
    }

    /// Whether every true atom has a derivation.
    pub fn is_plain(self) -> bool {
        self.base.support() == Support::Founded && !self.defaults
    }

    /// Whether an atom may be true by a rule that rests on it.
    pub fn allows_circles(self) -> bool {
        self.base.support() == Support::Rule
    }

    /// Whether an atom that no rule constrains is open, in the answer sets or in what they permit.
    pub fn has_free_atoms(self) -> bool {
        self.defaults || self.base.support() == Support::Free
    }

    /// Whether an atom may be true merely to falsify a body.
    pub fn seeds_bodies(self) -> bool {
        self.defaults || !self.base.needs_rules()
    }
}
