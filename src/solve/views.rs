//! World views of the whole program: counting, enumerating and numbering them.

use std::sync::Arc;

use super::Context;
use super::components::ComponentId;
use super::engine::Engine;
use super::solution::{Demand, View};
use crate::error::{Error, Result};
use crate::ground::{Ref, Status};

/// Up to this many world views are numbered in sorted order, if all are known.
const SORTED: usize = 64;
/// The most world views, or answer sets of one, that are listed.
pub(super) const MOST_LISTED: usize = 1_000_000;

/// One world view of each component: the first, except for those listed, in order.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct WorldView(Vec<(ComponentId, usize)>);

impl WorldView {
    pub(super) fn new(choices: impl IntoIterator<Item = (ComponentId, usize)>) -> Self {
        let mut choices: Vec<_> = choices.into_iter().filter(|choice| choice.1 > 0).collect();
        choices.sort_unstable();
        Self(choices)
    }

    /// Which of its world views a component has.
    pub fn choice(&self, id: ComponentId) -> usize {
        self.0.binary_search_by_key(&id, |choice| choice.0).map_or(0, |at| self.0[at].1)
    }

    pub(super) fn exceptions(&self) -> impl Iterator<Item = ComponentId> + '_ {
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

    fn at_most(self, most: usize) -> bool {
        self.value.is_some_and(|value| value <= most as u64)
    }

    /// This number times `part`, over `whole`, which divides it.
    pub(super) fn share(self, part: usize, whole: usize) -> Self {
        let value = if part == 0 { Some(0) } else { self.value.map(|value| value / whole as u64 * part as u64) };
        Self { value, log10: self.log10 + (part as f64 / whole as f64).log10(), ..self }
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

pub(super) fn too_many(what: &str) -> Error {
    Error::limit(format!("there are more {what} than the limit of {MOST_LISTED} that can be listed"))
        .with_hint("ask for a number of them")
}

impl Engine {
    /// The world views found so far.
    pub fn count(&self) -> Count {
        let mut count = Count::exactly(1);
        for (solution, uses) in self.components.shapes() {
            let (views, complete) = solution.count();
            if (views, complete) == (0, true) {
                return Count::exactly(0);
            }
            count.value = count.value.and_then(|value| value.checked_mul((views as u64).checked_pow(uses as u32)?));
            count.log10 += uses as f64 * (views as f64).log10();
            count.exact &= complete;
        }
        count
    }

    pub(super) fn part(&self, view: &WorldView, id: ComponentId) -> Arc<View> {
        self.components.get(id).solution.view(view.choice(id))
    }

    /// Whether a member is in the guess Φ of a world view.
    pub fn is_guessed(&self, view: &WorldView, member: Ref) -> bool {
        match self.components.member_home(member) {
            Some((id, number)) => !self.part(view, id).guess[number],
            None => self.is_settled_in_guess(member),
        }
    }

    pub(super) fn is_settled_in_guess(&self, member: Ref) -> bool {
        self.grounder.settled(member) != Some(self.grounder.store.formulas.is_known(member))
    }

    /// The first `most` world views by number, or all; and whether no further one exists.
    pub fn world_views(&mut self, most: Option<usize>, context: &Context) -> Result<(Vec<WorldView>, bool)> {
        let wanted = most.unwrap_or(usize::MAX).min(MOST_LISTED + 1);
        if !self.solve(if most.is_some() { wanted + 1 } else { 1 }, context)? {
            return Ok((Vec::new(), true));
        }
        let mut count = self.count();
        for (solution, _) in self.components.shapes().filter(|(solution, _)| !solution.count().1) {
            if count.at_most(wanted - 1) {
                let others = count.value.unwrap_or(1) as usize / solution.count().0;
                let needed = wanted.div_ceil(others);
                solution.extend(Demand { needed, welcome: needed + 1 }, context)?;
                count = self.count();
            }
        }
        if wanted > MOST_LISTED && !count.at_most(MOST_LISTED) {
            return Err(too_many("world views"));
        }
        self.number_first(wanted, context)?;
        Ok((self.numbered.iter().take(wanted).cloned().collect(), count.exact && count.at_most(wanted)))
    }

    /// The number of a world view, counted from 1. It stays until the program changes.
    pub fn number(&mut self, view: &WorldView, context: &Context) -> Result<usize> {
        self.number_first(1, context)?;
        Ok(self.numbered.insert_full(view.clone()).0 + 1)
    }

    /// The world view with a number, if there are that many.
    pub fn view_numbered(&mut self, number: usize, context: &Context) -> Result<Option<WorldView>> {
        if number == 1 {
            self.number_first(1, context)?;
        } else if self.numbered.len() < number {
            self.world_views(Some(number), context)?;
        }
        Ok(self.numbered.get_index(number - 1).cloned())
    }

    fn number_first(&mut self, wanted: usize, context: &Context) -> Result<()> {
        if self.numbered.len() >= wanted {
            return Ok(());
        }
        let plural = self.components_where(|solution| solution.count().0 > 1);
        let sizes = plural.iter().map(|&id| self.components.get(id).solution.count().0).collect();
        let views = combinations(sizes).map(|choices| WorldView::new(plural.iter().copied().zip(choices)));
        let count = self.count();
        if count.exact && count.at_most(wanted.max(SORTED)) {
            let mut keyed = Vec::new();
            for view in views {
                keyed.push((self.sort_key(&view, &plural, context)?, view));
            }
            keyed.sort_by(|left, right| left.0.cmp(&right.0));
            self.numbered.extend(keyed.into_iter().map(|(_, view)| view));
        } else {
            for view in views {
                context.watch.check()?;
                if self.numbered.len() >= wanted {
                    break;
                }
                self.numbered.insert(view);
            }
        }
        Ok(())
    }

    /// What is known, what is possible and what is guessed in some components.
    fn sort_key(&self, view: &WorldView, components: &[ComponentId], context: &Context) -> Result<[super::Names; 3]> {
        context.watch.check()?;
        let store = &self.grounder.store;
        let atoms: Vec<_> = components.iter().flat_map(|&id| self.atoms(id)).copied().collect();
        let statuses = self.statuses(view, &atoms, context)?;
        let with = |status| {
            atoms.iter().zip(&statuses).filter(|pair| *pair.1 == status).map(|(&atom, _)| store.text(atom)).collect()
        };
        let guessed =
            components.iter().flat_map(|&id| self.members(id)).filter(|&member| self.is_guessed(view, member));
        Ok([with(Status::Certain), with(Status::Possible), guessed.map(|member| store.member_text(member)).collect()])
    }
}
