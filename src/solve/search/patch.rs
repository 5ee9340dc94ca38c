//! Patches: small changes that turn one answer set into another.
//!
//! Two near answer sets differ in a few choices, and in what follows from them. A patch fixes those choices, and
//! derives the atoms around them anew, whatever answer set it is applied to. It *fits* where the result is an answer set again,
//! and that is told by the rules that it touches. So a lemma about a patch speaks of one corner of the guess alone.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::bounds::shifted_body;
use super::prepare::Prepared;
use crate::backend::Gates;
use crate::common::graph::Lists;
use crate::plain::{Kind, Lit, Model, Program, Rule};

/// The most atoms in which two answer sets may differ for a patch, and the most literals of the rules that it touches.
const MOST_CHANGES: usize = 64;
const MOST_LITERALS: usize = 3_000;
/// How far, and through how many atoms, a patch goes on beyond the differences.
const FRINGE_DEPTH: usize = 4;
const FRINGE_ATOMS: usize = 24;

/// What an atom's positive loop allows.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Support {
    /// It is on none.
    Acyclic,
    Looping,
    /// The loop has a head cycle or a sum, so that no patch may touch it.
    Opaque,
}

/// The relevant rules of a task, as patches need them.
pub(super) struct Fabric<'a> {
    prepared: &'a Prepared,
    /// For each atom, the rules that have it anywhere.
    touching: Lists,
    /// The positive loop of each atom, and what each loop allows.
    loops: Vec<u32>,
    supports: Vec<Support>,
    is_choice: Vec<bool>,
}

/// The new value of some atoms, as a function of the old answer set; in the order in which they were derived.
pub(super) struct Patch {
    values: IndexMap<usize, Lit, FxBuildHasher>,
    /// True where the result is an answer set.
    pub fits: Lit,
}

impl Patch {
    pub fn image(&self, literal: Lit) -> Lit {
        self.values.get(&literal.atom()).map_or(literal, |value| value.signed(literal.is_positive()))
    }

    pub fn atoms(&self) -> impl Iterator<Item = usize> {
        self.values.keys().copied()
    }
}

fn positive_loops(program: &Program) -> (Vec<u32>, Vec<Support>) {
    let sccs = program.positive_loops();
    let mut supports = vec![Support::Acyclic; sccs.count];
    for (rule, vertex) in program.rules().zip(program.atoms()..) {
        for head in rule.head {
            let own = sccs.of[head.atom()];
            let is_shared = rule.head.iter().any(|other| other != head && sccs.of[other.atom()] == own);
            let support = match (sccs.of[vertex] == own, rule.kind) {
                _ if is_shared => Support::Opaque,
                (true, Kind::Weighted { .. }) => Support::Opaque,
                (true, Kind::Choice | Kind::Disjunctive) => Support::Looping,
                (false, _) => Support::Acyclic,
            };
            supports[own as usize] = supports[own as usize].max(support);
        }
    }
    (sccs.of, supports)
}

/// Whether a rule supports an atom of its head, with its literals read through `image`.
fn applies(rule: Rule, atom: usize, image: &dyn Fn(Lit) -> Lit, gates: &mut Gates) -> Lit {
    match rule.kind {
        Kind::Weighted { bound, weights } => {
            gates.at_least(bound, weights.iter().copied().zip(rule.body.iter().map(|&literal| image(literal))))
        }
        Kind::Choice | Kind::Disjunctive => gates.all(shifted_body(rule, atom).map(image)),
    }
}

pub(super) fn same(left: Lit, right: Lit, gates: &mut Gates) -> Lit {
    let differences = [gates.all([left, !right]), gates.all([!left, right])];
    !gates.any(differences)
}

impl<'a> Fabric<'a> {
    pub fn new(prepared: &'a Prepared, relevant: &[bool]) -> Self {
        let Prepared { task, analysis, .. } = prepared;
        let program = &task.program;
        let rules =
            || program.rules().enumerate().filter(|(_, rule)| rule.head.iter().all(|atom| relevant[atom.atom()]));
        let touching = Lists::collect(program.atoms(), |add| {
            for (index, rule) in rules() {
                for literal in rule.head.iter().chain(rule.body) {
                    add(literal.atom(), index);
                }
            }
        });
        let mut is_choice = vec![false; program.atoms()];
        for (_, rule) in rules() {
            for atom in analysis.chosen(rule) {
                is_choice[atom] = true;
            }
        }
        let (loops, supports) = positive_loops(program);
        Self { prepared, touching, loops, supports, is_choice }
    }

    /// What an answer set says of the atoms that decide all others.
    pub fn choices(&self, model: &Model) -> Vec<Lit> {
        let atoms = (0..self.is_choice.len()).filter(|&atom| self.is_choice[atom]).map(Lit::of);
        atoms.map(|atom| atom.signed(model.holds(atom))).collect()
    }

    fn rules_with(&self, atom: usize) -> impl Iterator<Item = Rule<'a>> {
        self.touching.get(atom).map(|index| self.prepared.task.program.get(index))
    }

    fn rules_of(&self, atom: usize) -> impl Iterator<Item = Rule<'a>> {
        self.prepared.analysis.rules_of(&self.prepared.task.program, atom)
    }

    fn is_input(&self, atom: usize) -> bool {
        self.rules_of(atom).next().is_none()
    }

    /// The value that its rules give an atom. A choice stays as it is, while it may.
    fn derived(&self, atom: usize, image: &dyn Fn(Lit) -> Lit, gates: &mut Gates) -> Lit {
        let mut reasons = Vec::new();
        for rule in self.rules_of(atom) {
            let chosen = if matches!(rule.kind, Kind::Choice) { image(Lit::of(atom)) } else { Lit::TRUE };
            let applies = applies(rule, atom, image, gates);
            reasons.push(gates.all([applies, chosen]));
        }
        gates.any(reasons)
    }

    /// The atoms in which two answer sets differ, as far as rules link them to one of those.
    fn differences(&self, start: usize, [old, new]: [&Model; 2]) -> Option<Vec<usize>> {
        let mut found: IndexSet<usize, FxBuildHasher> = IndexSet::from_iter([start]);
        let mut next = 0;
        while let Some(&atom) = found.get_index(next) {
            next += 1;
            for literal in self.rules_with(atom).flat_map(|rule| rule.head.iter().chain(rule.body)) {
                if old.holds(*literal) != new.holds(*literal)
                    && found.insert(literal.atom())
                    && found.len() > MOST_CHANGES
                {
                    return None;
                }
            }
        }
        let mut found = Vec::from_iter(found);
        found.sort_by_key(|&atom| self.prepared.analysis.sccs.of[atom]);
        Some(found)
    }

    /// Orders the differences so that as many as can follow from those before them. The others come with their new value.
    fn steps(&self, mut open: Vec<usize>, [old, new]: [&Model; 2], gates: &mut Gates) -> Vec<(usize, Option<Lit>)> {
        let mut steps = Vec::new();
        while !open.is_empty() {
            let image = |literal: Lit| {
                Lit::constant(old.holds(literal) != steps.iter().any(|&(atom, _)| atom == literal.atom()))
            };
            let value = |atom: usize| Lit::constant(new.holds(Lit::of(atom)));
            let following =
                open.iter().position(|&atom| !self.is_input(atom) && self.derived(atom, &image, gates) == value(atom));
            let rank =
                |&at: &usize| (!self.is_input(open[at]), !self.is_choice[open[at]], value(open[at]) == Lit::FALSE);
            let atom = open.remove(following.or_else(|| (0..open.len()).min_by_key(rank)).unwrap_or(0));
            steps.push((atom, following.is_none().then(|| value(atom))));
        }
        steps
    }

    /// The atoms that read some atoms, nearest first.
    fn fringe(&self, changed: impl Iterator<Item = usize>) -> Vec<usize> {
        let mut found: IndexSet<usize, FxBuildHasher> = changed.collect();
        let own = found.len();
        let mut done = 0;
        for _ in 0..FRINGE_DEPTH {
            for at in std::mem::replace(&mut done, found.len())..found.len() {
                let heads = self.rules_with(found[at]).flat_map(|rule| rule.head).map(|head| head.atom());
                for head in heads.filter(|&head| self.support(head) != Support::Opaque) {
                    if found.len() < own + FRINGE_ATOMS {
                        found.insert(head);
                    }
                }
            }
        }
        found.split_off(own).into_iter().collect()
    }

    fn support(&self, atom: usize) -> Support {
        self.supports[self.loops[atom] as usize]
    }

    /// The patch that takes the first answer set to the second, around an atom in which they differ. `None` if it would be large.
    pub fn patch(&self, start: usize, models: [&Model; 2], gates: &mut Gates) -> Option<Patch> {
        let mut steps = self.steps(self.differences(start, models)?, models, gates);
        let fringe = self.fringe(steps.iter().map(|&(atom, _)| atom));
        steps.extend(fringe.into_iter().map(|atom| (atom, None)));
        let program = &self.prepared.task.program;
        let touched: IndexSet<usize, FxBuildHasher> =
            steps.iter().flat_map(|&(atom, _)| self.touching.get(atom)).collect();
        let rules = || touched.iter().map(|&index| program.get(index));
        let heads: IndexSet<usize, FxBuildHasher> =
            rules().flat_map(|rule| rule.head).map(|head| head.atom()).collect();
        let read = rules().chain(heads.iter().flat_map(|&head| self.rules_of(head)));
        if read.map(|rule| rule.body.len()).sum::<usize>() > MOST_LITERALS
            || heads.iter().any(|&head| self.support(head) == Support::Opaque)
        {
            return None;
        }
        let mut patch = Patch { values: IndexMap::default(), fits: Lit::TRUE };
        for (atom, fixed) in steps {
            let value = fixed.unwrap_or_else(|| self.derived(atom, &|literal| patch.image(literal), gates));
            patch.values.insert(atom, value);
        }
        // The old answer set was a model, supported and founded. A rule without a changed atom is as it was, so
        // only the touched rules and their heads are asked again. How the values were found matters to nothing.
        let image = |literal| patch.image(literal);
        let mut conditions = Vec::new();
        for constraint in rules().filter(|rule| rule.head.is_empty()) {
            conditions.push(!gates.all(constraint.body.iter().copied().map(image)));
        }
        for &head in &heads {
            // Equal to what its rules give it: each rule is satisfied, and the atom has support if it is true.
            let derived = self.derived(head, &image, gates);
            conditions.push(same(image(Lit::of(head)), derived, gates));
            if self.support(head) == Support::Looping {
                conditions.push(self.is_founded(head, &patch, gates));
            }
        }
        patch.fits = gates.all(conditions);
        Some(patch)
    }

    /// That an atom of a positive loop does not rest on itself after a patch: it is false, or derived from outside the loop, or
    /// keeps each support that it had, or is new and derived from atoms that are old or were derived before it.
    fn is_founded(&self, atom: usize, patch: &Patch, gates: &mut Gates) -> Lit {
        let was_true = Lit::of(atom);
        let place = |atom: usize| patch.values.get_index_of(&atom);
        let mut ways = vec![!patch.image(was_true)];
        let mut keeps_all = vec![was_true];
        for rule in self.rules_of(atom) {
            let before = applies(rule, atom, &|literal| literal, gates);
            let after = applies(rule, atom, &|literal| patch.image(literal), gates);
            keeps_all.push(gates.any([!before, after]));
            let inner: Vec<Lit> = rule
                .body
                .iter()
                .copied()
                .filter(|literal| literal.is_positive() && self.loops[literal.atom()] == self.loops[atom])
                .collect();
            // Old atoms keep their order, and new ones follow in that of the patch, so this support closes no circle.
            let later = inner.iter().copied().filter(|literal| place(literal.atom()) >= place(atom));
            ways.push(if inner.is_empty() { after } else { gates.all(later.chain([after, !was_true])) });
        }
        ways.push(gates.all(keeps_all));
        gates.any(ways)
    }
}
