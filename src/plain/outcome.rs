//! What a solver finds.

use super::literal::Lit;

/// An answer set: the truth of each atom.
#[derive(Clone, Debug)]
pub(crate) struct Model(pub Vec<bool>);

impl Model {
    /// The one answer set of the empty program.
    pub fn empty() -> Self {
        Self(vec![false, true])
    }

    pub fn holds(&self, literal: Lit) -> bool {
        self.0[literal.atom()] == literal.is_positive()
    }
}

pub(crate) enum Outcome {
    Model(Model),
    /// No model exists; with the assumptions that are to blame.
    Refuted(Vec<Lit>),
    /// The conflict limit was reached.
    Unknown,
}

/// Which of some literals hold in at least one answer set.
#[derive(Default)]
pub(crate) struct Cover {
    pub reached: Vec<bool>,
    /// The first answer set found, or the one that reached a decisive literal.
    pub model: Option<Model>,
}
