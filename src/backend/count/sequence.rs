//! A sequence of the atoms in which few are on the frontier at any time: taken, and still needed by a rule.

use fastrand::Rng;

use crate::common::error::Result;
use crate::common::watch::Watch;

/// An atom is an appendage if it has at most so many neighbours, all linked to each other, and so many levels of appendages.
const APPENDAGE_DEGREE: usize = 4;
const APPENDAGE_HEIGHT: u8 = 3;
/// The neighbours of each vertex on the frontier that are considered as the next atom.
const CANDIDATES: usize = 8;
/// The most vertices on the frontier.
const WIDEST: usize = 56;
/// What an atom adds to the bits of the frontier while a rule for it is still to come: it may be true with or without support.
const UNFED_BITS: f64 = 0.6;
/// The steps that the search for a sequence takes at most, once it has one.
const MOST_STEPS: f64 = 3e6;

/// The vertices are the atoms and then the sums. Two atoms are neighbours if a short rule has both.
pub(super) struct Graph {
    pub atoms: usize,
    /// The atoms that are to be taken.
    pub open: Vec<usize>,
    pub neighbours: Vec<Vec<usize>>,
    /// For each atom, the heads of the rules that read it.
    pub readers: Vec<Vec<usize>>,
    /// For each vertex, about the binary logarithm of the states that it adds to a frontier.
    pub bits: Vec<f64>,
}

/// What the greedy choice of the next atom weighs, beside luck: how it widens the frontier, and how much its
/// neighbour there still needs.
const STRATEGIES: [[f64; 2]; 3] = [[100.0, 1.0], [1.0, 100.0], [2.0, 1.0]];

impl Graph {
    /// `None` if each sequence that is tried could have over so many states.
    pub fn sequence(mut self, most: f64, watch: &Watch) -> Result<Option<Vec<usize>>> {
        for own in self.neighbours.iter_mut().chain(&mut self.readers) {
            own.sort_unstable();
            own.dedup();
        }
        let anchors = self.detach_appendages();
        self.open.retain(|&atom| anchors[atom].is_empty());
        let mut feeders = vec![0; self.neighbours.len()];
        self.open.iter().flat_map(|&atom| &self.readers[atom]).for_each(|&head| feeders[head] += 1);
        self.open.sort_by_key(|&atom| (feeders[atom], self.neighbours[atom].len()));
        let mut rng = Rng::with_seed(1);
        let mut best: Option<(f64, Vec<usize>)> = None;
        let mut steps = 0.0;
        for (round, strategy) in STRATEGIES.into_iter().cycle().enumerate() {
            let limit = best.as_ref().map_or(most, |(states, _)| *states);
            if round >= STRATEGIES.len() {
                if steps > limit.min(MOST_STEPS) {
                    break;
                }
                let start = rng.usize(..self.open.len());
                self.open.swap(0, start);
            }
            let luck = if round < STRATEGIES.len() { 0.0 } else { strategy[0].min(strategy[1]) * 3.0 };
            let mut attempt = Attempt::new(&self, feeders.clone());
            best = attempt.run(strategy, || luck * rng.f64(), limit, watch)?.or(best);
            steps += (attempt.steps + self.neighbours.len() as u64) as f64;
            if self.open.is_empty() {
                break;
            }
        }
        Ok(best.map(|(_, core)| with_appendages(core, &anchors)))
    }

    /// Takes out the atoms that only hang on others, such as the draw of a link. Gives the neighbours that each of them had.
    fn detach_appendages(&mut self) -> Vec<Vec<usize>> {
        let mut anchors = vec![Vec::new(); self.atoms];
        let mut heights = vec![0; self.atoms];
        for height in 0..APPENDAGE_HEIGHT {
            let mut is_detached = vec![false; self.neighbours.len()];
            for &atom in &self.open {
                let own = &self.neighbours[atom];
                let is_linked = |&one: &usize| {
                    one < self.atoms
                        && own.iter().all(|other| *other == one || self.neighbours[one].binary_search(other).is_ok())
                };
                if heights[atom] <= height && (1..=APPENDAGE_DEGREE).contains(&own.len()) && own.iter().all(is_linked) {
                    is_detached[atom] = true;
                    anchors[atom] = own.iter().copied().filter(|&other| !is_detached[other]).collect();
                    anchors[atom].iter().for_each(|&other| heights[other] = height + 1);
                }
            }
            for (own, &is_gone) in self.neighbours.iter_mut().zip(&is_detached) {
                own.retain(|&other| !is_gone && !is_detached[other]);
            }
        }
        anchors
    }
}

/// Puts each appendage right after the last of its anchors.
fn with_appendages(mut core: Vec<usize>, anchors: &[Vec<usize>]) -> Vec<usize> {
    let mut waiting: Vec<usize> = anchors.iter().map(Vec::len).collect();
    let mut hanging = vec![Vec::new(); anchors.len()];
    for (atom, own) in anchors.iter().enumerate() {
        own.iter().for_each(|&anchor| hanging[anchor].push(atom));
    }
    let mut sequence = Vec::new();
    core.reverse();
    while let Some(atom) = core.pop() {
        sequence.push(atom);
        for &appendage in &hanging[atom] {
            waiting[appendage] -= 1;
            core.extend((waiting[appendage] == 0).then_some(appendage));
        }
    }
    sequence
}

/// One greedy pass. A sum is taken with the first of its atoms.
struct Attempt<'a> {
    graph: &'a Graph,
    is_taken: Vec<bool>,
    /// For each vertex, its neighbours that are not taken, and how many of its first ones are known to be.
    left: Vec<usize>,
    passed: Vec<usize>,
    /// The atoms that its rules read, and that are not taken.
    feeders: Vec<usize>,
    frontier: Vec<usize>,
    steps: u64,
}

impl<'a> Attempt<'a> {
    fn new(graph: &'a Graph, feeders: Vec<usize>) -> Self {
        let left: Vec<usize> = graph.neighbours.iter().map(Vec::len).collect();
        Self {
            graph,
            is_taken: vec![false; left.len()],
            passed: vec![0; left.len()],
            left,
            feeders,
            frontier: Vec::new(),
            steps: 0,
        }
    }

    /// A sequence and a guess at its states, if those are fewer than the `limit`.
    fn run(
        &mut self,
        strategy: [f64; 2],
        mut luck: impl FnMut() -> f64,
        limit: f64,
        watch: &Watch,
    ) -> Result<Option<(f64, Vec<usize>)>> {
        let mut starts = self.graph.open.iter().copied();
        let mut sequence = Vec::new();
        let mut states = 0.0;
        loop {
            let before = self.steps;
            let next = self.next(strategy, &mut luck).or_else(|| starts.find(|&atom| !self.is_taken[atom]));
            let Some(atom) = next else { return Ok(Some((states, sequence))) };
            sequence.push(atom);
            self.take(atom);
            states +=
                self.frontier.iter().map(|&vertex| self.graph.bits[vertex] + self.unfed(vertex)).sum::<f64>().exp2();
            self.frontier.retain(|&vertex| self.left[vertex] > 0);
            watch.spend(1 + (self.steps - before) / 4)?;
            if states >= limit || self.frontier.len() > WIDEST {
                return Ok(None);
            }
        }
    }

    fn unfed(&self, vertex: usize) -> f64 {
        if self.feeders[vertex] > 0 { UNFED_BITS } else { 0.0 }
    }

    fn take(&mut self, vertex: usize) {
        self.graph.readers.get(vertex).into_iter().flatten().for_each(|&head| self.feeders[head] -= 1);
        self.is_taken[vertex] = true;
        self.frontier.push(vertex);
        for &other in &self.graph.neighbours[vertex] {
            self.left[other] -= 1;
            if other >= self.graph.atoms && !self.is_taken[other] {
                self.take(other);
            }
        }
    }

    fn next(&mut self, [width, need]: [f64; 2], luck: &mut impl FnMut() -> f64) -> Option<usize> {
        let mut best: Option<(f64, usize)> = None;
        for &vertex in &self.frontier {
            let own = &self.graph.neighbours[vertex];
            self.passed[vertex] += own[self.passed[vertex]..].iter().take_while(|&&other| self.is_taken[other]).count();
            let open = own[self.passed[vertex]..].iter().filter(|&&other| !self.is_taken[other]);
            for &atom in open.take(CANDIDATES) {
                self.steps += 2 + self.graph.neighbours[atom].len().min(WIDEST) as u64;
                let score = width * self.widening(atom) + need * self.left[vertex] as f64 + luck();
                if best.is_none_or(|(least, _)| score < least) {
                    best = Some((score, atom));
                }
            }
        }
        best.map(|(_, atom)| atom)
    }

    /// By how many vertices an atom would widen the frontier. Of very many neighbours, the first stand for all.
    fn widening(&self, atom: usize) -> f64 {
        let (mut stays, mut change) = (false, 0);
        for &other in self.graph.neighbours[atom].iter().take(WIDEST) {
            match (self.is_taken[other], other < self.graph.atoms) {
                (true, _) => change -= i32::from(self.left[other] == 1),
                (false, true) => stays = true,
                (false, false) => change += 1,
            }
        }
        f64::from(change + i32::from(stays)) + self.unfed(atom)
    }
}
