//! Finds interchangeable objects: permutations of the atoms that map a task to itself.
//!
//! Atoms are coloured by their surroundings, so that symmetric ones get one colour. The atoms of one
//! colour are then marked apart, in three orders. Equal colours across two orders suggest a
//! permutation, which is checked rule by rule. A swap and a rotation give all orders of those atoms.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::analysis::Analysis;
use super::prepare::Prepared;
use crate::backend::Gates;
use crate::common::error::{Error, Result};
use crate::common::graph::Lists;
use crate::common::watch::Watch;
use crate::plain::{Kind, Lit, Rule, Units};
use crate::solve::translate::Member;

/// The most sweeps that a colouring gets, and the most colours whose atoms are tried.
const SWEEPS: usize = 12;
const ATTEMPTS: usize = 6;

/// A permutation, as each guessed atom that it moves with its image, in the order of the atoms.
pub(super) type Swap = Vec<(Lit, Lit)>;

/// A rule or a member: its kind, and its literals, each with its role in it.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Edge {
    kind: i64,
    ends: SmallVec<[(Lit, i64); 4]>,
}

/// The role of an atom of a head; that of a literal of a body is its weight.
const HEAD: i64 = 0;
/// The kinds of edges that are no rules.
const REQUIRED: i64 = -2;
const MEMBER: i64 = -3;
const CHARGE: i64 = i64::MIN / 2;

fn mix(left: u64, right: u64) -> u64 {
    let product =
        (left.rotate_left(23) ^ right).wrapping_add(0x2545_f491_4f6c_dd1d).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (product ^ product >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9)
}

impl Edge {
    fn of(rule: Rule) -> Self {
        let (kind, weights) = match rule.kind {
            Kind::Disjunctive => (0, &[][..]),
            Kind::Choice => (-1, &[][..]),
            Kind::Weighted { bound, weights } => (bound, weights),
        };
        let body = rule.body.iter().copied().zip(weights.iter().copied().chain(std::iter::repeat(1)));
        Self { kind, ends: rule.head.iter().map(|&atom| (atom, HEAD)).chain(body).collect() }
    }

    fn end_colour((literal, role): (Lit, i64), colour: u64) -> u64 {
        mix(colour, (role as u64).wrapping_mul(2) + u64::from(literal.is_positive()))
    }

    fn colour(&self, colours: &[u64]) -> u64 {
        let ends = self.ends.iter().map(|&end| Self::end_colour(end, colours[end.0.atom()]));
        mix(self.kind as u64, ends.fold(0, u64::wrapping_add))
    }

    fn through(&self, images: &[Lit]) -> Self {
        let mut ends: SmallVec<_> = self.ends.iter().map(|&(literal, role)| (literal.through(images), role)).collect();
        ends.sort_unstable();
        Self { kind: self.kind, ends }
    }
}

struct Graph<'a> {
    analysis: &'a Analysis,
    edges: Vec<Edge>,
    /// For each strongly connected component, the edges of its rules. Constraints and members come last.
    layers: Lists,
    inputs: &'a [Lit],
    watch: &'a Watch,
}

/// Swaps that generate a group of symmetries of the `relevant` rules. Each member is mapped to one of its role.
pub(super) fn symmetries(
    prepared: &Prepared,
    relevant: &[bool],
    members: impl Iterator<Item = Member>,
    watch: &Watch,
) -> Result<Vec<Swap>> {
    let _span = tracing::debug_span!("symmetries").entered();
    let Prepared { task, analysis, .. } = prepared;
    let rules = task.program.rules().filter(|rule| rule.head.iter().all(|atom| relevant[atom.atom()]));
    let mut edges: Vec<Edge> = rules.map(Edge::of).collect();
    for Member { known, holds, role } in members {
        edges.push(Edge { kind: MEMBER - role as i64, ends: [(known, 1), (holds, 2)].into_iter().collect() });
    }
    edges.extend(
        task.required.iter().map(|&literal| Edge { kind: REQUIRED, ends: [(literal, 1)].into_iter().collect() }),
    );
    for level in task.charges.iter().map(|charge| charge.level).collect::<BTreeSet<_>>() {
        for (weight, literal) in Units::of(&task.charges, level).terms.into_iter().filter(|term| term.0 != 0) {
            edges.push(Edge { kind: CHARGE + i64::from(level), ends: [(literal, weight)].into_iter().collect() });
        }
    }
    let layers = Lists::collect(analysis.sccs.count + 1, |add| {
        for (index, edge) in edges.iter().enumerate() {
            let head = edge.ends.first().filter(|end| end.1 == HEAD);
            add(head.map_or(analysis.sccs.count, |end| analysis.sccs.of[end.0.atom()] as usize), index);
        }
    });
    Graph { analysis, edges, layers, inputs: &task.program.inputs, watch }.swaps(task.program.atoms())
}

impl Graph<'_> {
    fn swaps(&self, atoms: usize) -> Result<Vec<Swap>> {
        // An atom that no edge has is left alone, by a colour of its own.
        let mut colours: Vec<u64> = (0..atoms).map(|atom| mix(1, atom as u64)).collect();
        let used = self.edges.iter().flat_map(|edge| &edge.ends).map(|end| end.0.atom()).filter(|&atom| atom > 1);
        for atom in used {
            colours[atom] = 0;
        }
        for input in self.inputs {
            colours[input.atom()] += 1;
        }
        self.refine(&mut colours)?;
        let classes = classes(&colours);
        let is_input: FxHashSet<usize> = self.inputs.iter().map(|input| input.atom()).collect();
        if !classes.iter().any(|class| is_input.contains(&class[0])) {
            return Ok(Vec::new());
        }
        let identity: Vec<Lit> = (0..atoms).map(Lit::of).collect();
        let edges: FxHashSet<Edge> = self.edges.iter().map(|edge| edge.through(&identity)).collect();
        let mut swaps = Vec::new();
        let mut is_covered = vec![false; atoms];
        let mut tried = Vec::new();
        for class in classes {
            let is_tried = tried.iter().filter(|&&size| size == class.len()).count() >= 2;
            if is_covered[class[0]] || is_tried || tried.len() == ATTEMPTS {
                continue;
            }
            tried.push(class.len());
            let (reference, sweeps) = self.marked(&colours, &class, None)?;
            let permutation = |order: &[usize]| {
                let images = matching(&reference, &self.marked(&colours, order, Some(sweeps))?.0);
                self.watch.spend(4 * self.edges.len() as u64)?;
                // Colours only suggest. This check alone makes it a symmetry: a permutation that takes each edge to an edge.
                let keeps_inputs = self.inputs.iter().all(|input| is_input.contains(&input.through(&images).atom()));
                let is_symmetry = keeps_inputs && self.edges.iter().all(|edge| edges.contains(&edge.through(&images)));
                Ok::<_, Error>(is_symmetry.then_some(images))
            };
            let Some(swapped) = permutation(&[&[class[1], class[0]], &class[2..]].concat())? else { continue };
            let rotated = if class.len() > 2 { permutation(&[&class[1..], &class[..1]].concat())? } else { None };
            for images in [&swapped].into_iter().chain(&rotated) {
                for atom in 0..atoms {
                    is_covered[atom] |= images[atom].atom() != atom;
                }
            }
            let moved =
                self.inputs.iter().map(|&input| (input, input.through(&swapped))).filter(|pair| pair.0 != pair.1);
            // A symmetry seen through another one is a symmetry, so these need no check.
            let next = |swap: &Swap| {
                let images = rotated.as_ref()?;
                Some(swap.iter().map(|(from, to)| (from.through(images), to.through(images))).collect())
            };
            swaps.extend(std::iter::successors(Some(moved.collect()), next).take(class.len() - 1));
        }
        swaps.retain(|swap: &Swap| !swap.is_empty());
        for swap in &mut swaps {
            swap.sort_unstable();
        }
        Ok(swaps)
    }

    /// The colours once the atoms of `order` are marked by their positions, and the sweeps that it took.
    fn marked(&self, colours: &[u64], order: &[usize], sweeps: Option<usize>) -> Result<(Vec<u64>, usize)> {
        let mut colours = colours.to_vec();
        for (&atom, mark) in order.iter().zip(1..) {
            colours[atom] = mix(colours[atom], mark);
        }
        let sweeps = match sweeps {
            Some(sweeps) => (0..sweeps).try_for_each(|_| self.sweep(&mut colours)).map(|()| sweeps)?,
            None => self.refine(&mut colours)?,
        };
        Ok((colours, sweeps))
    }

    /// Sweeps until that tells no more atoms apart, and gives the number of sweeps.
    fn refine(&self, colours: &mut [u64]) -> Result<usize> {
        let mut distinct = 0;
        for sweeps in 1..=SWEEPS {
            self.sweep(colours)?;
            let before = std::mem::replace(&mut distinct, colours.iter().collect::<FxHashSet<_>>().len());
            if distinct == before || distinct == colours.len() {
                return Ok(sweeps);
            }
        }
        Ok(SWEEPS)
    }

    /// Recolours each atom by the edges that it is on: up the dependencies by its own rules, and then
    /// down by those that read it. No colour depends on the order of independent layers.
    fn sweep(&self, colours: &mut [u64]) -> Result<()> {
        self.watch.spend(2 * self.edges.len() as u64)?;
        let sccs = &self.analysis.sccs;
        let mut sums = vec![0u64; colours.len()];
        let recolour = |layer: usize, colours: &mut [u64], sums: &mut [u64]| {
            for atom in sccs.members.get(layer) {
                colours[atom] = mix(colours[atom], std::mem::take(&mut sums[atom]));
            }
        };
        let spread = |layer: usize, is_inward: bool, colours: &[u64], sums: &mut [u64]| {
            for edge in self.layers.get(layer).map(|index| &self.edges[index]) {
                let colour = edge.colour(colours);
                for &end in edge.ends.iter().filter(|end| (sccs.of[end.0.atom()] as usize == layer) == is_inward) {
                    sums[end.0.atom()] = sums[end.0.atom()].wrapping_add(Edge::end_colour(end, colour));
                }
            }
        };
        for layer in 0..sccs.count {
            spread(layer, true, colours, &mut sums);
            recolour(layer, colours, &mut sums);
        }
        self.watch.spend(2 * self.edges.len() as u64)?;
        // Going down, an edge reads only colours that are final above it, or not yet touched below it.
        for layer in (0..sccs.count).rev() {
            spread(layer + 1, false, colours, &mut sums);
            recolour(layer, colours, &mut sums);
        }
        Ok(())
    }
}

/// The sets of two or more atoms of one colour, the smallest first.
fn classes(colours: &[u64]) -> Vec<Vec<usize>> {
    let mut classes: FxHashMap<u64, Vec<usize>> = FxHashMap::default();
    for (atom, &colour) in colours.iter().enumerate().skip(2) {
        classes.entry(colour).or_default().push(atom);
    }
    let mut classes: Vec<_> = classes.into_values().filter(|class| class.len() > 1).collect();
    classes.sort_unstable_by_key(|class| (class.len(), class[0]));
    classes
}

/// The permutation that takes the atoms, in the order of their colours, from one colouring to another.
fn matching(from: &[u64], to: &[u64]) -> Vec<Lit> {
    let [from, to] = [from, to].map(|colours| {
        let mut atoms: Vec<(u64, usize)> = colours.iter().copied().zip(0..).skip(2).collect();
        atoms.sort_unstable();
        atoms
    });
    let mut images = vec![Lit::TRUE; from.len() + 2];
    for ((_, atom), (_, image)) in from.into_iter().zip(to) {
        images[atom] = Lit::of(image);
    }
    images[0] = Lit::of(0);
    images
}

/// Requires, where `guard` holds, that the guess is not lexicographically greater than its image.
/// Of each set of symmetric guesses, the least meets that for every swap.
pub(super) fn require_order(swap: &[(Lit, Lit)], guard: Lit, gates: &mut Gates) {
    let mut equal_so_far = guard;
    for &(atom, image) in swap {
        // The other half of a transposition adds nothing.
        if image < atom && swap.binary_search(&(image, atom)).is_ok() {
            continue;
        }
        let equal = gates.fresh();
        gates.forbid(&[equal_so_far, atom, !image]);
        gates.forbid(&[equal_so_far, atom, !equal]);
        gates.forbid(&[equal_so_far, !image, !equal]);
        equal_so_far = equal;
    }
}
