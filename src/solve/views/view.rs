//! A world view of the whole program, and numbers of them.

use crate::common::error::Error;
use crate::solve::components::ComponentId;

/// The most world views, or answer sets of one, that are listed.
pub(crate) const MOST_LISTED: usize = 1_000_000;

/// One world view of each component: the first, except for those listed, in order.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct WorldView(Vec<(ComponentId, usize)>);

impl WorldView {
    pub fn new(choices: impl IntoIterator<Item = (ComponentId, usize)>) -> Self {
        let mut choices: Vec<_> = choices.into_iter().filter(|choice| choice.1 > 0).collect();
        choices.sort_unstable();
        Self(choices)
    }

    /// Which of its world views a component has.
    pub fn choice(&self, id: ComponentId) -> usize {
        self.0.binary_search_by_key(&id, |choice| choice.0).map_or(0, |at| self.0[at].1)
    }

    /// This world view, with another of one component.
    pub fn with(&self, id: ComponentId, choice: usize) -> Self {
        Self::new(self.0.iter().copied().filter(|other| other.0 != id).chain([(id, choice)]))
    }

    pub fn exceptions(&self) -> impl Iterator<Item = ComponentId> + '_ {
        self.0.iter().map(|choice| choice.0)
    }
}

/// A number of world views, which may be too large for any integer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Count {
    /// The number, if it fits.
    pub value: Option<u64>,
    pub log10: f64,
    /// If false, the number is a lower bound.
    pub exact: bool,
}

impl Count {
    pub fn exactly(value: u64) -> Self {
        Self { value: Some(value), log10: (value as f64).log10(), exact: true }
    }

    pub fn is(self, value: u64) -> bool {
        self.exact && self.value == Some(value)
    }

    pub fn at_most(self, most: usize) -> bool {
        self.value.is_some_and(|value| value <= most as u64)
    }

    pub fn of(number: &num_bigint::BigUint, exact: bool) -> Self {
        let dropped = number.bits().saturating_sub(u64::BITS.into());
        let leading = u64::try_from(number >> dropped).unwrap_or_default();
        Self {
            value: u64::try_from(number).ok(),
            log10: (leading as f64).log10() + dropped as f64 * std::f64::consts::LOG10_2,
            exact,
        }
    }
}

/// The ways to choose one of `sizes[i]` things for each i, with the last choice changing fastest.
pub(super) fn combinations(sizes: Vec<usize>) -> impl Iterator<Item = Vec<usize>> {
    std::iter::successors(Some(vec![0; sizes.len()]), move |previous| {
        let position = (0..sizes.len()).rfind(|&at| previous[at] + 1 < sizes[at])?;
        Some(
            previous[..position]
                .iter()
                .copied()
                .chain([previous[position] + 1])
                .chain(std::iter::repeat(0))
                .take(sizes.len())
                .collect(),
        )
    })
}

pub(crate) fn too_many(what: &str) -> Error {
    Error::limit(format!("there are more {what} than the limit of {MOST_LISTED} that can be listed"))
        .with_hint("ask for a number of them")
}
