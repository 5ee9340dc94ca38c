//! Sorted lists of what a world view guesses, knows and contains, and what edits change in them.

use rustc_hash::FxHashMap;

use super::Context;
use super::catalog::{Catalog, Names};
use super::components::ComponentId;
use super::engine::{Engine, Shown};
use super::evaluate::AnswerSet;
use super::views::WorldView;
use crate::error::Result;
use crate::ground::{Atom, Changes, Ref, Status};

/// How an atom stands over all world views.
#[derive(Clone, Copy)]
pub(crate) struct Standing {
    /// Certain if all know it, impossible if none has it. `None` if that is not established.
    pub status: Option<Status>,
    pub is_shown: bool,
    /// Whether it is the term of a `#show` statement, and so no atom of the program.
    pub is_term: bool,
}

#[derive(Default)]
pub(super) struct Listings {
    shown: Shown,
    atoms: Catalog<Atom>,
    members: Catalog<Ref>,
    /// What the catalogs have yet to take in.
    new_atoms: Vec<Atom>,
    new_members: Vec<Ref>,
    /// The atoms whose standing may have changed since it was last reported.
    touched: Vec<Atom>,
}

impl Listings {
    pub fn note(&mut self, changes: &Changes, moved: Vec<Atom>) {
        fn append<T: Ord + Copy>(list: &mut Vec<T>, items: &[T]) {
            // Before the list grows its allocation, it sheds what repeated edits have piled up.
            if list.len() + items.len() > list.capacity() {
                list.sort_unstable();
                list.dedup();
                list.reserve(list.len() + items.len());
            }
            list.extend(items);
        }
        append(&mut self.new_atoms, &changes.atoms);
        append(&mut self.new_members, &changes.members);
        append(&mut self.touched, &changes.atoms);
        append(&mut self.touched, &moved);
    }
}

impl Engine {
    pub fn show(&mut self, shown: Shown) {
        if self.listings.shown != shown {
            let all: Vec<Atom> = (0..self.grounder.store.atom_count() as u32).map(Atom).collect();
            (self.listings.shown, self.listings.atoms) = (shown, Catalog::default());
            (self.listings.touched, self.listings.new_atoms) = (all.clone(), all);
        }
    }

    /// Whether `#show` statements let an atom be listed.
    pub fn is_shown(&self, atom: Atom) -> bool {
        let store = &self.grounder.store;
        let signature = store.signature(store.predicate_of(atom));
        store.is_shown_term(atom)
            || self.listings.shown.as_ref().map_or(store.is_user_atom(atom), |shown| shown.contains(signature))
    }

    /// Takes in the atoms and members that edits have brought, so that the next listing is quick.
    pub fn update_catalogs(&mut self) {
        let mut atoms = std::mem::take(&mut self.listings.new_atoms);
        atoms.retain(|&atom| self.grounder.status(atom) != Status::Impossible && self.is_shown(atom));
        let store = &self.grounder.store;
        self.listings.atoms.extend(atoms.into_iter(), |atom, out| store.write_atom(atom, out));
        self.listings
            .members
            .extend(self.listings.new_members.drain(..), |member, out| store.write_member(member, out));
    }

    /// Something of each component, by id. Components that share a world view share the work.
    fn per_component<T: Clone>(
        &self,
        exceptions: &[ComponentId],
        mut find: impl FnMut(ComponentId) -> Result<T>,
    ) -> Result<(Vec<u32>, Vec<T>)> {
        let (mut indexes, mut found) = (vec![0; self.components.bound()], Vec::new());
        let mut by_shape = FxHashMap::default();
        for (id, component) in self.components.iter() {
            let key = if exceptions.binary_search(&id).is_ok() {
                id.index()
            } else {
                !(std::sync::Arc::as_ptr(&component.solution) as usize)
            };
            indexes[id.index()] = *by_shape.entry(key).or_insert(found.len() as u32);
            if indexes[id.index()] as usize == found.len() {
                found.push(find(id)?);
            }
        }
        Ok((indexes, found))
    }

    /// The members of Ep(Π), in the order of their texts.
    pub fn all_members(&mut self) -> Vec<Ref> {
        self.update_catalogs();
        self.listings.members.keys().filter(|&member| self.grounder.is_member(member)).collect()
    }

    /// The guess Φ of a world view.
    pub fn guess_names(&mut self, view: &WorldView) -> Result<Names> {
        self.update_catalogs();
        let (indexes, parts) =
            self.per_component(&view.exceptions().collect::<Vec<_>>(), |id| Ok(self.part(view, id)))?;
        Ok(self.listings.members.select(|member| {
            self.grounder.is_member(member)
                && match self.components.member_home(member) {
                    Some((id, number)) => !parts[indexes[id.index()] as usize].guess[number],
                    None => self.is_settled_in_guess(member),
                }
        }))
    }

    /// The shown atoms that are in every answer set of a world view, and those in only some.
    pub fn consequence_names(&mut self, view: &WorldView, context: &Context) -> Result<(Names, Names)> {
        self.update_catalogs();
        let atoms: Vec<Atom> = self.listings.atoms.keys().collect();
        let statuses = self.statuses(view, &atoms, context)?;
        let with = |status| {
            let mut statuses = statuses.iter();
            self.listings.atoms.select(|_| statuses.next() == Some(&status))
        };
        let (known, possible) = (with(Status::Certain), with(Status::Possible));
        Ok((self.without_repeats(known, &Names::default()), self.without_repeats(possible, &with(Status::Certain))))
    }

    /// A term that is shown and an atom may have the same text.
    fn without_repeats(&self, names: Names, others: &Names) -> Names {
        if !self.grounder.shows_terms() {
            return names;
        }
        let others: rustc_hash::FxHashSet<&str> = others.iter().collect();
        names.iter().filter(|name| !others.contains(name)).collect()
    }

    /// The shown atoms of an answer set.
    pub fn answer_set_names(&mut self, set: &AnswerSet, context: &Context) -> Result<Names> {
        self.update_catalogs();
        let mut exceptions: Vec<ComponentId> = set.view.exceptions().chain(set.exceptions.keys().copied()).collect();
        exceptions.sort_unstable();
        let (indexes, parts) = self.per_component(&exceptions, |id| self.assignment(set, id, context))?;
        let names = self.listings.atoms.select(|atom| match self.grounder.status(atom) {
            Status::Possible => {
                self.components.home(atom).is_some_and(|(id, number)| parts[indexes[id.index()] as usize][number])
            }
            status => status == Status::Certain,
        });
        Ok(self.without_repeats(names, &Names::default()))
    }

    /// The standing of each atom that may have changed since the last call.
    pub fn changed_standings(&mut self, context: &Context) -> Result<Vec<(String, Standing)>> {
        let mut atoms = self.listings.touched.clone();
        atoms.sort_unstable();
        atoms.dedup();
        atoms.retain(|&atom| self.grounder.store.is_user_atom(atom));
        let mut by_shape: FxHashMap<usize, Option<Vec<Status>>> = FxHashMap::default();
        let mut standings = Vec::with_capacity(atoms.len());
        for atom in atoms {
            context.watch.check()?;
            let status = match self.components.home(atom) {
                None if self.grounder.status(atom) == Status::Certain => Some(Status::Certain),
                None => Some(Status::Impossible),
                Some(_) if !self.is_shown(atom) => None,
                Some((id, number)) => {
                    let shape = std::sync::Arc::as_ptr(&self.components.get(id).solution) as usize;
                    if let std::collections::hash_map::Entry::Vacant(slot) = by_shape.entry(shape) {
                        slot.insert(self.standings(id, context)?);
                    }
                    by_shape[&shape].as_ref().map(|standings| standings[number])
                }
            };
            let store = &self.grounder.store;
            let standing = Standing { status, is_shown: self.is_shown(atom), is_term: store.is_shown_term(atom) };
            standings.push((store.text(atom), standing));
        }
        self.listings.touched.clear();
        Ok(standings)
    }

    fn standings(&self, id: ComponentId, context: &Context) -> Result<Option<Vec<Status>>> {
        let (views, true) = self.components.get(id).solution.count() else { return Ok(None) };
        let mut standings: Option<Vec<Status>> = None;
        for index in 0..views {
            let statuses = self.statuses(&WorldView::new([(id, index)]), self.atoms(id), context)?;
            let merged = standings.get_or_insert_with(|| statuses.clone()).iter_mut().zip(statuses);
            merged
                .for_each(|(standing, status)| *standing = if *standing == status { status } else { Status::Possible });
        }
        Ok(standings)
    }
}
