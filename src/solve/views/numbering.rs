//! Gives world views their numbers, which stay until the program changes.

use indexmap::IndexSet;

use super::evaluate::Evaluator;
use super::names::Names;
use super::solved::Solved;
use super::view::{WorldView, combinations};
use crate::common::context::Context;
use crate::common::error::Result;
use crate::ground::Status;
use crate::solve::components::ComponentId;

/// Up to this many world views are numbered in sorted order, if all are known.
const SORTED: usize = 64;

#[derive(Default)]
pub(crate) struct Numbering(IndexSet<WorldView>);

impl Numbering {
    /// The world view with a number, counted from 1, if it has been given.
    pub fn get(&self, number: usize) -> Option<&WorldView> {
        self.0.get_index(number.checked_sub(1)?)
    }

    pub fn first(&self, most: usize) -> Vec<WorldView> {
        self.0.iter().take(most).cloned().collect()
    }

    pub fn number(&mut self, solved: Solved, view: &WorldView, context: &Context) -> Result<usize> {
        self.extend(solved, 1, context)?;
        Ok(self.0.insert_full(view.clone()).0 + 1)
    }

    /// Numbers the world views that have been found, until `wanted` have a number.
    pub fn extend(&mut self, solved: Solved, wanted: usize, context: &Context) -> Result<()> {
        if self.0.len() >= wanted {
            return Ok(());
        }
        let plural = solved.components_where(|solution| solution.found() > 1);
        let sizes = plural.iter().map(|&id| solved.components.get(id).solution.found()).collect();
        let mut views = combinations(sizes).map(|choices| WorldView::new(plural.iter().copied().zip(choices)));
        let count = solved.count();
        if count.exact && count.at_most(SORTED) {
            let mut keyed = Vec::new();
            for view in views {
                keyed.push((sort_key(Evaluator::new(solved, &view, context), &plural)?, view));
            }
            keyed.sort_by(|left, right| left.0.cmp(&right.0));
            self.0.extend(keyed.into_iter().map(|(_, view)| view));
            return Ok(());
        }
        while self.0.len() < wanted
            && let Some(view) = views.next()
        {
            context.watch.check()?;
            self.0.insert(view);
        }
        Ok(())
    }
}

/// What is known, what is possible and what is guessed in some components.
fn sort_key(view: Evaluator, components: &[ComponentId]) -> Result<[Names; 3]> {
    view.context.watch.check()?;
    let solved = view.solved;
    let program = view.solved.program;
    let atoms = solved.atoms_of_all(components);
    let statuses = view.statuses(&atoms)?;
    let with = |status| {
        atoms.iter().zip(&statuses).filter(|pair| *pair.1 == status).map(|(&atom, _)| program.text(atom)).collect()
    };
    let guessed = components.iter().flat_map(|&id| solved.members(id)).filter(|&member| view.is_guessed(member));
    Ok([with(Status::Certain), with(Status::Possible), guessed.map(|member| program.member_text(member)).collect()])
}
