//! The optimisations, each of which can be switched off.

use strum::EnumMessage;

use super::settings::Named;

/// An optimisation that can be switched off, to test that it changes no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumMessage, strum::IntoStaticStr, strum::VariantArray)]
#[strum(serialize_all = "lowercase")]
pub(crate) enum Technique {
    /// Project `_` away before a join, and stop a condition at an instance that decides it
    Joins,
    /// Solve the layers beneath a large aggregate, and ground only the values that they leave it
    Values,
    /// Solve independent parts of the program apart
    Components,
    /// Solve each shape of component once
    Cache,
    /// Propagate what holds under every guess
    Simplify,
    /// Settle members by the consequences of a lower layer
    Layers,
    /// Read `not b` off the guess, where the guess alone derives b
    Rigid,
    /// Drop rules whose body needs their head, and copy a positive loop as implications
    Loops,
    /// Where each choice can only harm a formula or only help it, read the worst case
    Extremes,
    /// Tie a member to its formula when the guess decides that formula; if it decides all, minimise the cost in one search
    Fixed,
    /// Ask first for a guess that a three-valued copy proves
    Proofs,
    /// Generalise from the answer sets and cores that refute a guess
    Learning,
    /// Learn from small changes to an answer set, which refute or enlarge all guesses that agree nearby
    Patches,
    /// List the few answer sets beneath many members, and evaluate the layers on all of them at once
    Bitmap,
    /// Hand programs without positive loops to a SAT solver
    Clauses,
    /// Find interchangeable objects, and search one order of them
    Symmetry,
    /// Race a disjunctive program that asks for a guess and checks it in one search
    Saturation,
    /// Count answer sets and world views on a circuit, and list world views that the guess decides in one search
    Counting,
    /// Count through positive loops and several sums, by sweeping a frontier over the atoms
    Sweep,
    /// Leave out of the components what only sums them up, and compute it on demand
    Top,
    /// Answer a query from the guess where it has the member, and search for many instances at once
    Hunt,
}

/// The techniques in use.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Techniques {
    disabled: u32,
}

impl Techniques {
    pub fn without(disabled: &[Technique]) -> Self {
        let disabled = disabled.iter().fold(0, |mask, &each| mask | 1 << each as u32);
        Self { disabled }
    }

    pub fn uses(self, technique: Technique) -> bool {
        self.disabled & 1 << technique as u32 == 0
    }
}

impl Technique {
    /// Tells the log that the technique is at work.
    pub fn ran(self) {
        tracing::debug!(technique = self.name());
    }
}

impl Named for Technique {
    const OPTION: &'static str = "technique";

    fn name(self) -> &'static str {
        self.into()
    }

    fn aliases(self) -> &'static [&'static str] {
        if self == Self::Bitmap { &["table"] } else { &[] }
    }

    fn help(self) -> Option<&'static str> {
        self.get_documentation()
    }
}
