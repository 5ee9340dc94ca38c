//! The places where the semantics can part: a cycle through a modal literal, or a rule that drops answer sets by one.
//!
//! The graph is the modal support graph of Zhang, Zhang and Shen, on the ground program.

use std::collections::{BTreeSet, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use super::citation::Application;
use crate::common::error::Result;
use crate::common::graph::{Lists, Sccs};
use crate::common::watch::Watch;
use crate::ground::{Atom, Effect, GroundProgram, InstanceId, Ref, Written};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum SensitivityKind {
    /// The modal literal bears on its own atoms.
    Cycle,
    /// A constraint has it, or reads what it derives. So does a rule that needs its own head to be false.
    Constraint,
    /// A cost of the answer sets reads what it derives.
    Cost,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Sensitivity {
    pub kind: SensitivityKind,
    pub literal: String,
    /// From the instance that has the literal, each reads what the one before it derives.
    pub rules: Vec<Application>,
    #[serde(skip)]
    pub words: String,
    #[serde(skip)]
    pub instance: InstanceId,
}

/// Atoms and instances, with an edge from each to what it bears on.
struct Graph<'a> {
    program: &'a GroundProgram,
    instances: &'a [InstanceId],
    /// The atoms are the vertices after the instances.
    atoms: FxHashMap<Atom, usize>,
    edges: Lists,
    loops: Sccs,
    /// The loops that may pass through an odd number of negations.
    odd: FxHashSet<u32>,
}

/// An edge, and whether it passes through a negation; `None` if it may or may not.
type Edge = (usize, usize, Option<bool>);

/// Tries to give the vertices of each loop two colours, which change just at the negations.
fn odd_loops(loops: &Sccs, edges: &[Edge]) -> FxHashSet<u32> {
    let vertices = loops.of.len();
    let inner = || edges.iter().filter(|(from, to, _)| loops.of[*from] == loops.of[*to]);
    let mut colours = petgraph::unionfind::UnionFind::new(2 * vertices);
    for &(from, to, is_negated) in inner() {
        for change in is_negated.map_or(vec![0, 1], |is_negated| vec![usize::from(is_negated)]) {
            colours.union(2 * from, 2 * to + change);
            colours.union(2 * from + 1, 2 * to + 1 - change);
        }
    }
    inner().filter(|(from, ..)| colours.equiv(2 * from, 2 * from + 1)).map(|(from, ..)| loops.of[*from]).collect()
}

impl<'a> Graph<'a> {
    fn new(program: &'a GroundProgram, instances: &'a [InstanceId], watch: &Watch) -> Result<Self> {
        let mut atoms = FxHashMap::default();
        let mut edges = Vec::new();
        for (vertex, &id) in instances.iter().enumerate() {
            watch.spend(2 * program.width(id))?;
            let rule = program.rule(id);
            let mut number = |atom: Atom| {
                let next = instances.len() + atoms.len();
                program.status(atom).truth().is_none().then(|| *atoms.entry(atom).or_insert(next))
            };
            let is_plain = matches!(rule.head, [only] if only.as_atom().is_some());
            for &part in rule.head {
                program.formulas().derivable(part, true, &mut |atom| {
                    edges.extend(number(atom).map(|atom| (vertex, atom, Some(false))))
                });
            }
            // The atoms of one head bear on each other.
            for &part in rule.body.iter().chain(if is_plain { &[] } else { rule.head }) {
                let is_negated = part.as_literal().map(|(_, is_positive)| !is_positive);
                program
                    .formulas()
                    .atoms(part, &mut |atom| edges.extend(number(atom).map(|atom| (atom, vertex, is_negated))));
            }
        }
        let vertices = instances.len() + atoms.len();
        let lists = Lists::collect(vertices, |add| {
            for &(from, to, _) in &edges {
                add(from, to);
            }
        });
        watch.spend(edges.len() as u64)?;
        let loops = Sccs::new(vertices, edges.iter().map(|&(from, to, _)| (from, to)));
        watch.spend(edges.len() as u64)?;
        Ok(Self { program, instances, atoms, edges: lists, odd: odd_loops(&loops, &edges), loops })
    }

    /// Whether an atom of a formula is on a loop with a vertex.
    fn loops_back(&self, formula: Ref, vertex: usize) -> bool {
        let mut found = false;
        self.program.formulas().atoms(formula, &mut |atom| {
            found |= self.atoms.get(&atom).is_some_and(|&atom| self.loops.of[atom] == self.loops.of[vertex])
        });
        found
    }

    /// How an instance can drop answer sets, if it can.
    fn dropping(&self, vertex: usize) -> Option<SensitivityKind> {
        let rule = self.program.rule(*self.instances.get(vertex)?);
        let is_odd = self.odd.contains(&self.loops.of[vertex]);
        match rule.effect {
            Effect::Charge => Some(SensitivityKind::Cost),
            _ => (rule.is_constraint() || is_odd || rule.head.iter().any(|part| part.as_atom().is_none()))
                .then_some(SensitivityKind::Constraint),
        }
    }

    /// The instances on a shortest path from one to a vertex that passes `is_end`. Vertices in `seen` are known to lead to none.
    fn path(&self, start: usize, is_end: impl Fn(usize) -> bool, seen: &mut FxHashSet<usize>) -> Option<Vec<usize>> {
        let mut before = FxHashMap::default();
        let mut open = VecDeque::from([start]);
        while let Some(vertex) = open.pop_front() {
            if is_end(vertex) {
                let mut path: Vec<usize> =
                    std::iter::successors(Some(vertex), |vertex| before.get(vertex).copied()).collect();
                path.retain(|&vertex| vertex < self.instances.len());
                path.reverse();
                return Some(path);
            }
            for next in self.edges.get(vertex).filter(|next| *next != start && !seen.contains(next)) {
                before.entry(next).or_insert_with(|| {
                    open.push_back(next);
                    vertex
                });
            }
        }
        seen.extend(before.into_keys());
        None
    }
}

/// One place for each rule and kind, among some instances; the `preferred` instances come first. Where there is none, the
/// program is stratified: its modal literals only read what is settled below them, and all semantics agree.
pub(crate) fn sensitivities(
    program: &GroundProgram,
    instances: &[InstanceId],
    preferred: &dyn Fn(InstanceId) -> bool,
    watch: &Watch,
) -> Result<Vec<Sensitivity>> {
    let is_in_reduct = |&id: &InstanceId| match program.rule(id).effect {
        Effect::Derive | Effect::Choose => true,
        Effect::Charge => !program.rule(id).modal,
        Effect::Seed | Effect::Mention | Effect::External(_) | Effect::Require => false,
    };
    let mut instances: Vec<InstanceId> = instances.iter().copied().filter(is_in_reduct).collect();
    instances.sort_by_key(|&id| !(program.rule(id).modal && preferred(id)));
    let graph = Graph::new(program, &instances, watch)?;
    let mut told = FxHashSet::default();
    let mut cycles = FxHashSet::default();
    let mut harmless = FxHashSet::default();
    let mut found = Vec::new();
    for (vertex, &id) in instances.iter().enumerate() {
        let rule = program.rule(id);
        if !rule.modal || program.is_of_decision(id) {
            continue;
        }
        for (position, part) in rule.formulas().enumerate() {
            watch.spend(2 * program.formulas().width(part))?;
            let mut modals = Vec::new();
            program
                .formulas()
                .modals(part, &mut |modal| modals.extend(program.settled(modal).is_none().then_some(modal)));
            let circular = modals.iter().find(|&&modal| graph.loops_back(modal, vertex));
            if modals.is_empty() || told.contains(&(rule.source, circular.is_some())) {
                continue;
            }
            let mut own = FxHashSet::default();
            program
                .formulas()
                .atoms(circular.copied().unwrap_or(Ref::TRUE), &mut |atom| own.extend(graph.atoms.get(&atom).copied()));
            let path = match circular {
                Some(_) => graph.path(vertex, |end| own.contains(&end), &mut FxHashSet::default()),
                None => graph.path(vertex, |end| graph.dropping(end).is_some(), &mut harmless),
            };
            let Some(path) = path else { continue };
            told.insert((rule.source, circular.is_some()));
            // A cycle with several modal literals is told once.
            if circular.is_some()
                && !cycles
                    .insert(path.iter().map(|&vertex| program.rule(instances[vertex]).source).collect::<BTreeSet<_>>())
            {
                continue;
            }
            let end = if circular.is_some() { None } else { path.last().and_then(|&end| graph.dropping(end)) };
            let words =
                position.checked_sub(rule.head.len()).map(|position| Written::of(program, id).body_words(position));
            found.push(Sensitivity {
                kind: end.unwrap_or(SensitivityKind::Cycle),
                literal: program.text(part),
                words: words.unwrap_or_else(|| program.text(part)),
                rules: path.into_iter().map(|vertex| Application::of(program, instances[vertex])).collect(),
                instance: id,
            });
        }
    }
    Ok(found)
}
