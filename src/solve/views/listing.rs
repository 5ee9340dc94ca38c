//! Sorted lists of what a world view guesses, knows and contains, and what edits change in them.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::answer_set::AnswerSet;
use super::catalog::Catalog;
use super::evaluate::Evaluator;
use super::names::Names;
use super::solved::Solved;
use super::view::{WorldView, combinations};
use crate::common::budget::Patience;
use crate::common::context::Context;
use crate::common::error::{Result, unless_impatient};
use crate::common::watch::Watch;
use crate::ground::{Atom, Changes, GroundProgram, Ref, Status};
use crate::solve::components::{ComponentId, ShapeId};
use crate::syntax::Signature;

/// The most world views over which the standing of an atom of the top layer is worked out.
const FEW_VIEWS: usize = 16;

/// How an atom stands over all world views.
#[derive(Clone, Copy)]
pub(crate) struct Standing {
    /// Certain if all know it, impossible if none has it. `None` if that is not established.
    pub status: Option<Status>,
    pub is_shown: bool,
    /// Whether it is the term of a `#show` statement, and so no atom of the program.
    pub is_term: bool,
}

/// The shown atoms that are in every answer set of a world view, and those in only some.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize)]
pub(crate) struct Consequences {
    pub known: Names,
    pub possible: Names,
    /// Those of which that was not found in time.
    #[serde(skip)]
    pub undecided: Names,
}

#[derive(Default)]
pub(crate) struct Listings {
    /// Whether a `#show` statement has ever shown a term.
    shows_terms: bool,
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

    pub fn show(&mut self, program: &GroundProgram, shown: Shown) {
        if self.shown != shown {
            let all: Vec<Atom> = program.atoms().collect();
            self.shown = shown;
            self.atoms = Catalog::default();
            self.touched = all.clone();
            self.new_atoms = all;
        }
    }

    /// Whether `#show` statements let an atom be listed.
    pub fn is_shown(&self, program: &GroundProgram, atom: Atom) -> bool {
        let store = program.store();
        let signature = store.signature(store.predicate_of(atom));
        store.is_shown_term(atom)
            || self.shown.as_ref().map_or(store.is_user_atom(atom), |shown| shown.contains(signature))
    }

    /// Takes in the atoms and members that edits have brought, so that the next listing is quick.
    pub fn update_catalogs(&mut self, program: &GroundProgram, watch: &Watch) -> Result<()> {
        let is_listed = |&atom: &Atom| program.status(atom) != Status::Impossible && self.is_shown(program, atom);
        let atoms: Vec<Atom> = self.new_atoms.iter().copied().filter(is_listed).collect();
        let store = program.store();
        self.shows_terms |= atoms.iter().any(|&atom| store.is_shown_term(atom));
        self.atoms.extend(&atoms, |atom, out| store.write_atom(atom, out), watch)?;
        self.new_atoms = Vec::new();
        self.members.extend(&self.new_members, |member, out| store.write_member(member, out), watch)?;
        self.new_members = Vec::new();
        Ok(())
    }

    /// The members of Ep(Π), in the order of their texts.
    pub fn all_members(&mut self, program: &GroundProgram, watch: &Watch) -> Result<Vec<Ref>> {
        self.update_catalogs(program, watch)?;
        Ok(self.members.keys().filter(|&member| program.is_member(member)).collect())
    }

    /// The guess Φ of a world view, with its decided atoms.
    pub fn guess_names(&mut self, solved: Solved, view: &WorldView, context: &Context) -> Result<Names> {
        let program = solved.program;
        self.update_catalogs(program, &context.watch)?;
        let is_told = solved.telling(context);
        let (indexes, parts) =
            per_component(solved, &view.exceptions().collect::<Vec<_>>(), |id| Ok(solved.part(view, id)))?;
        Ok(self.members.select(|member| {
            program.is_member(member)
                && is_told(member)
                && match solved.components.member_home(member) {
                    Some((id, number)) => parts[indexes[id] as usize].guess.contains(number),
                    None => solved.is_settled_in_guess(member),
                }
        }))
    }

    /// What a world view knows and holds possible; as far as that is established, if the patience runs out.
    pub fn consequences(&mut self, view: Evaluator, patience: Patience) -> Result<Consequences> {
        let atoms = self.shown_atoms(view.solved.program, &view.context.watch)?;
        let brief = view.context.within(patience);
        let statuses: Vec<Option<Status>> =
            match unless_impatient(Evaluator { context: &brief, ..view }.statuses(&atoms))? {
                None => atoms.iter().map(|&atom| view.established(atom)).collect(),
                Some(statuses) => statuses.into_iter().map(Some).collect(),
            };
        let with = |status| {
            let mut statuses = statuses.iter();
            self.atoms.select(|_| statuses.next() == Some(&status))
        };
        let known = self.without_repeats(with(Some(Status::Certain)), &Names::default());
        let possible = self.without_repeats(with(Some(Status::Possible)), &known);
        Ok(Consequences { known, possible, undecided: with(None) })
    }

    /// The atoms that are listed where an answer set has them.
    pub fn shown_atoms(&mut self, program: &GroundProgram, watch: &Watch) -> Result<Vec<Atom>> {
        self.update_catalogs(program, watch)?;
        Ok(self.atoms.keys().collect())
    }

    /// A term that is shown and an atom may have the same text.
    fn without_repeats(&self, names: Names, others: &Names) -> Names {
        if !self.shows_terms {
            return names;
        }
        let others: rustc_hash::FxHashSet<&str> = others.iter().collect();
        names.iter().filter(|name| !others.contains(name)).collect()
    }

    /// The shown atoms of an answer set.
    pub fn answer_set_names(&mut self, view: Evaluator, set: &AnswerSet) -> Result<Names> {
        let solved = view.solved;
        let program = view.solved.program;
        self.update_catalogs(program, &view.context.watch)?;
        let mut exceptions: Vec<ComponentId> = view.view.exceptions().chain(set.exceptions.keys().copied()).collect();
        exceptions.sort_unstable();
        let (indexes, parts) = per_component(solved, &exceptions, |id| view.assignment(set, id))?;
        let on_top = view.top_atoms(set, solved.components.top.atoms().filter(|&atom| self.is_shown(program, atom)))?;
        let names = self.atoms.select(|atom| match program.status(atom) {
            Status::Possible => match solved.components.home(atom) {
                Some((id, number)) => parts[indexes[id] as usize][number],
                None => on_top.contains(&atom),
            },
            status @ (Status::Impossible | Status::Certain) => status == Status::Certain,
        });
        Ok(self.without_repeats(names, &Names::default()))
    }

    /// The standing of each atom that may have changed since the last call, as far as it takes no search.
    pub fn changed_standings(&mut self, solved: Solved, context: &Context) -> Result<Vec<(Atom, Standing)>> {
        let program = solved.program;
        // Any edit beneath the top layer may change it.
        let on_top: Vec<Atom> = solved.components.top.atoms().filter(|&atom| self.is_shown(program, atom)).collect();
        let top_standings: FxHashMap<Atom, Status> =
            on_top.iter().copied().zip(standings_on_top(solved, &on_top, context)?.unwrap_or_default()).collect();
        let mut atoms = [&self.touched[..], &on_top].concat();
        atoms.sort_unstable();
        atoms.dedup();
        atoms.retain(|&atom| program.store().is_user_atom(atom));
        let mut by_shape: FxHashMap<ShapeId, Option<Vec<Status>>> = FxHashMap::default();
        let mut standings = Vec::with_capacity(atoms.len());
        for atom in atoms {
            context.watch.check()?;
            let status = match solved.components.home(atom) {
                None if solved.is_on_top(atom) => top_standings.get(&atom).copied(),
                None if program.status(atom) == Status::Certain => Some(Status::Certain),
                None => Some(Status::Impossible),
                Some(_) if !self.is_shown(program, atom) => None,
                Some((id, number)) => {
                    let shape = solved.components.get(id).solution.id;
                    if let std::collections::hash_map::Entry::Vacant(slot) = by_shape.entry(shape) {
                        slot.insert(standings_in(solved, id, context)?);
                    }
                    by_shape[&shape].as_ref().map(|standings| standings[number])
                }
            };
            let store = program.store();
            let standing =
                Standing { status, is_shown: self.is_shown(program, atom), is_term: store.is_shown_term(atom) };
            standings.push((atom, standing));
        }
        self.touched.clear();
        Ok(standings)
    }
}

/// Something of each component, by id. Components that share a world view share the work.
fn per_component<T: Clone>(
    solved: Solved,
    exceptions: &[ComponentId],
    mut find: impl FnMut(ComponentId) -> Result<T>,
) -> Result<(Vec<u32>, Vec<T>)> {
    let mut indexes = vec![0; solved.components.bound()];
    let mut found = Vec::new();
    let mut by_shape = FxHashMap::default();
    for (id, component) in solved.components.iter() {
        let key = (component.solution.id, exceptions.binary_search(&id).ok());
        indexes[id.index()] = *by_shape.entry(key).or_insert(found.len() as u32);
        if indexes[id.index()] as usize == found.len() {
            found.push(find(id)?);
        }
    }
    Ok((indexes, found))
}

/// The standing of each atom of a component over all its world views, if those are all known.
fn standings_in(solved: Solved, id: ComponentId, context: &Context) -> Result<Option<Vec<Status>>> {
    let solution = &solved.components.get(id).solution;
    if !solution.is_complete() {
        return Ok(None);
    }
    standings_over(solved, (0..solution.found()).map(|index| WorldView::new([(id, index)])), solved.atoms(id), context)
}

/// The same for atoms of the top layer, if the world views beneath them are few.
fn standings_on_top(solved: Solved, atoms: &[Atom], context: &Context) -> Result<Option<Vec<Status>>> {
    let components = solved.components_of_all(&atoms.iter().map(|&atom| atom.into()).collect::<Vec<_>>());
    let solutions = || components.iter().map(|&id| &solved.components.get(id).solution);
    let sizes: Vec<usize> = solutions().map(|solution| solution.found()).collect();
    if !solutions().all(|solution| solution.is_complete())
        || sizes.iter().copied().fold(1, usize::saturating_mul) > FEW_VIEWS
    {
        return Ok(None);
    }
    let views = combinations(sizes).map(|choices| WorldView::new(components.iter().copied().zip(choices)));
    standings_over(solved, views, atoms, context)
}

fn standings_over(
    solved: Solved,
    views: impl Iterator<Item = WorldView>,
    atoms: &[Atom],
    context: &Context,
) -> Result<Option<Vec<Status>>> {
    let mut standings: Option<Vec<Status>> = None;
    for view in views {
        let statuses = Evaluator::new(solved, &view, context).statuses(atoms)?;
        for (standing, status) in standings.get_or_insert_with(|| statuses.clone()).iter_mut().zip(statuses) {
            if *standing != status {
                *standing = Status::Possible;
            }
        }
    }
    Ok(standings)
}

/// The predicates that `#show` statements select; `None` shows all.
pub(crate) type Shown = Option<BTreeSet<Signature>>;
