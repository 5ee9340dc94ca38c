//! Counts by giving one atom after another its value, and merging the assignments that leave the same frontier.
//!
//! On a network this is the frontier method for reliability (Sekine, Imai and Tani 1995). A pass back gives each atom's share.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::counted::Counted;
use super::frontier::{Firing, Frontier, SLOTS, Slot, Step};
use super::mass::{Mass, Weights, sides};
use super::normal::{Normal, NormalRule};
use super::sequence::Graph;
use crate::common::error::Result;
use crate::common::watch::Watch;
use crate::plain::Lit;

/// A longer body is added up like a sum, so that its atoms need not be on the frontier together.
const SHORT_BODY: usize = 4;
/// The words of memory at which it gives up.
const MOST_WORDS: usize = 60_000_000;
/// The states between two checks of the watch, and the steps that each counts for beside its words.
const STRIDE: usize = 256;
const STEPS_PER_STATE: u64 = 2;
/// In place of the state that a value leads to, where the rules exclude it.
const EXCLUDED: u32 = u32::MAX;

/// A rule, split into the literals that are read from the frontier and the terms that are added up.
struct Split<'a> {
    rule: &'a NormalRule,
    read: Vec<Lit>,
    added: Vec<(i64, Lit)>,
    bound: i64,
}

impl<'a> Split<'a> {
    /// `None` for a sum on a positive loop.
    fn of(rule: &'a NormalRule, normal: &Normal) -> Option<Self> {
        let is_short = rule.is_conjunction() && rule.terms.len() <= SHORT_BODY;
        let (read, added): (Vec<_>, Vec<_>) =
            rule.terms.iter().partition(|term| is_short || normal.is_on_loop(rule.head, term.1));
        let bound = rule.bound - read.iter().map(|term: &(i64, Lit)| term.0).sum::<i64>();
        (rule.is_conjunction() || read.is_empty()).then(|| Self {
            rule,
            read: read.iter().map(|term| term.1).collect(),
            added,
            bound,
        })
    }

    /// The atoms that must be on the frontier when it fires.
    fn needed(&self) -> impl Iterator<Item = usize> + Clone {
        self.read.iter().map(|literal| literal.atom()).chain(self.rule.head)
    }

    fn atoms(&self) -> impl Iterator<Item = usize> {
        self.needed().chain(self.added.iter().map(|term| term.1.atom()))
    }
}

fn graph(rules: &[Split], normal: &Normal) -> Graph {
    let atoms = normal.known.len();
    let open = (2..atoms).filter(|&atom| normal.known[atom] != Some(false)).collect();
    let mut graph = Graph {
        atoms,
        open,
        neighbours: vec![Vec::new(); atoms],
        readers: vec![Vec::new(); atoms],
        bits: vec![1.0; atoms],
    };
    // Bounds on the same terms share their vertex.
    let mut sums = FxHashMap::default();
    for rule in rules {
        for atom in rule.needed() {
            graph.neighbours[atom].extend(rule.needed().filter(|&other| other != atom));
        }
        for &literal in &rule.read {
            if normal.is_on_loop(rule.rule.head, literal) {
                graph.bits[literal.atom()] = 2.0;
            } else {
                graph.readers[literal.atom()].extend(rule.rule.head);
            }
        }
        if rule.added.is_empty() {
            continue;
        }
        let mut terms: Vec<usize> = rule.added.iter().map(|term| term.1.atom()).collect();
        terms.sort_unstable();
        let sum = *sums.entry(terms).or_insert(graph.neighbours.len());
        graph.neighbours.resize(graph.neighbours.len().max(sum + 1), Vec::new());
        graph.bits.resize(graph.neighbours.len(), 0.0);
        let slack = rule.added.iter().map(|term| term.0).sum::<i64>() - rule.bound;
        graph.bits[sum] = graph.bits[sum].max((rule.bound.min(slack + 1) as f64 + 1.0).log2());
        for atom in rule.atoms() {
            graph.neighbours[sum].push(atom);
            graph.neighbours[atom].push(sum);
        }
    }
    graph
}

struct Layer {
    atom: usize,
    slot: Slot,
    steps: Vec<Step>,
}

/// Gives each of some stays, which come in order, the first place that is free from its first layer to its last.
#[derive(Default)]
struct Places(Vec<usize>);

impl Places {
    fn take(&mut self, first: usize, last: usize) -> usize {
        let place = self.0.iter().position(|&until| until < first).unwrap_or(self.0.len());
        self.0.resize(self.0.len().max(place + 1), 0);
        self.0[place] = last;
        place
    }
}

/// The layers, and the number of sums that are open at once. `None` if the slots do not suffice.
fn layers(rules: &[Split], sequence: &[usize], normal: &Normal) -> Option<(Vec<Layer>, usize)> {
    let mut positions = vec![0; normal.known.len()];
    sequence.iter().enumerate().for_each(|(position, &atom)| positions[atom] = position);
    let fired: Vec<usize> =
        rules.iter().map(|rule| rule.atoms().map(|atom| positions[atom]).max().unwrap_or(0)).collect();
    let (mut closed, mut forgotten, mut supports) = (positions.clone(), positions.clone(), vec![0; positions.len()]);
    for (rule, &at) in rules.iter().zip(&fired) {
        rule.needed().for_each(|atom| forgotten[atom] = forgotten[atom].max(at));
        if let Some(head) = rule.rule.head {
            closed[head] = closed[head].max(at);
            supports[head] += 1;
        }
    }
    let mut places = Places::default();
    let mut layers = Vec::new();
    for &atom in sequence {
        let slot = Some(places.take(positions[atom], forgotten[atom])).filter(|&slot| slot < SLOTS)?;
        layers.push(Layer { atom, slot, steps: Vec::new() });
    }
    let first = |rule: &Split| rule.added.iter().map(|term| positions[term.1.atom()]).min();
    let mut order: Vec<usize> = (0..rules.len()).collect();
    order.sort_by_cached_key(|&index| first(&rules[index]));
    let mut sums = Places::default();
    for (rule, at) in order.into_iter().map(|index| (&rules[index], fired[index])) {
        let NormalRule { head, is_choice, .. } = *rule.rule;
        let sum = first(rule).map(|first| (sums.take(first, at), rule.bound as u64));
        if let Some((sum, bound)) = sum {
            let is_needed = head.is_some_and(|head| normal.known[head] == Some(true) && supports[head] == 1);
            let required = if head.is_none() && rule.read.is_empty() { Some(false) } else { is_needed.then_some(true) };
            let mut terms = rule.added.clone();
            terms.sort_by_key(|term| positions[term.1.atom()]);
            let mut left: u64 = terms.iter().map(|term| term.0 as u64).sum();
            for (weight, literal) in terms.into_iter().map(|(weight, literal)| (weight as u64, literal)) {
                left -= weight;
                let step = Step::Feed { sum, truth: literal.is_positive(), weight, bound, left, required };
                layers[positions[literal.atom()]].steps.push(step);
            }
        }
        let slots = |keep: &dyn Fn(Lit) -> bool| {
            rule.read
                .iter()
                .filter(|&&literal| keep(literal))
                .fold(0, |all, literal| all | 1 << layers[positions[literal.atom()]].slot)
        };
        let firing = Firing {
            head: head.map(|head| layers[positions[head]].slot),
            is_choice,
            positive: slots(&|literal| literal.is_positive()),
            negative: slots(&|literal| !literal.is_positive()),
            looping: slots(&|literal| normal.is_on_loop(head, literal)),
            sum,
        };
        layers[at].steps.push(Step::Fire(firing));
    }
    for (times, step) in [(closed, Step::Close as fn(Slot) -> Step), (forgotten, Step::Forget)] {
        for &atom in sequence {
            let slot = layers[positions[atom]].slot;
            layers[times[atom]].steps.push(step(slot));
        }
    }
    Some((layers, sums.0.len()))
}

/// The distinct frontiers after a layer, as words.
#[derive(Default)]
struct States {
    words: Vec<u64>,
    ends: Vec<usize>,
    table: HashTable<u32>,
}

fn state<'a>(words: &'a [u64], ends: &[usize], index: usize) -> &'a [u64] {
    &words[index.checked_sub(1).map_or(0, |before| ends[before])..ends[index]]
}

impl States {
    fn intern(&mut self, frontier: &mut Frontier) -> usize {
        let Self { words, ends, table } = self;
        let start = words.len();
        frontier.write(words);
        let get = |&index: &u32| state(words, ends, index as usize);
        let hash = FxBuildHasher.hash_one(&words[start..]);
        if let Some(&index) = table.find(hash, |index| *get(index) == words[start..]) {
            words.truncate(start);
            return index as usize;
        }
        table.insert_unique(hash, ends.len() as u32, |index| FxBuildHasher.hash_one(get(index)));
        ends.push(words.len());
        ends.len() - 1
    }

    fn clear(&mut self) {
        self.words.clear();
        self.ends.clear();
        self.table.clear();
    }
}

/// For each state before a layer: its mass, and the states that the two values lead to.
type Trace<M> = (Vec<M>, Vec<[u32; 2]>);

fn weighed<M: Mass>(mass: &M, weight: Option<f64>) -> M {
    weight.map_or_else(|| mass.clone(), |weight| mass.times(&M::of(weight)))
}

/// `None` if the program has a sum on a positive loop, or the states are too many.
pub(super) fn count<M: Mass>(
    normal: &Normal,
    weights: &Weights,
    wanted: &[Lit],
    most: f64,
    watch: &Watch,
) -> Result<Option<Counted>> {
    if normal.rules.iter().any(|rule| rule.head.is_none() && rule.terms.is_empty()) {
        return Ok(Some(M::counted(M::default(), vec![Default::default(); wanted.len()])));
    }
    let Some(rules) = normal.rules.iter().map(|rule| Split::of(rule, normal)).collect::<Option<Vec<_>>>() else {
        return Ok(None);
    };
    let Some(sequence) = graph(&rules, normal).sequence(most, watch)? else { return Ok(None) };
    let Some((layers, sums)) = layers(&rules, &sequence, normal) else { return Ok(None) };
    let looping =
        |rule: &Split| rule.read.iter().filter(|&&literal| normal.is_on_loop(rule.rule.head, literal)).count();
    let mut frontier = Frontier::new(sums, rules.iter().all(|rule| looping(rule) < 2));
    let (mut states, mut next) = (States::default(), States::default());
    states.intern(&mut frontier);
    let mut masses = vec![M::of(1.0)];
    let mut traces: Vec<Trace<M>> = Vec::new();
    let (mut words, mut closed) = (0, 0);
    for Layer { atom, slot, steps } in &layers {
        let values = [false, true].map(|value| (value, weights.get(Lit::of(*atom).signed(value))));
        let values = &values[usize::from(normal.known[*atom].is_some())..];
        let mut reached = Vec::new();
        let mut targets = vec![[EXCLUDED; 2]; masses.len()];
        let mut closed_after = closed;
        for (index, mass) in masses.iter().enumerate() {
            if index % STRIDE == 0 {
                let width = (states.words.len() / masses.len()) as u64;
                watch.spend((STEPS_PER_STATE + width / 2) * STRIDE.min(masses.len()) as u64)?;
                if words + states.words.len() + next.words.len() > MOST_WORDS {
                    return Ok(None);
                }
            }
            for &(value, weight) in values {
                frontier.read(state(&states.words, &states.ends, index));
                frontier.closed = closed;
                if frontier.advance(*slot, value, steps) {
                    closed_after = frontier.closed;
                    let target = next.intern(&mut frontier);
                    reached.resize(next.ends.len(), M::default());
                    reached[target].add(&weighed(mass, weight));
                    targets[index][usize::from(value)] = target as u32;
                }
            }
            words += if wanted.is_empty() { 0 } else { 1 + mass.words() };
        }
        closed = closed_after;
        let before = std::mem::replace(&mut masses, reached);
        traces.extend((!wanted.is_empty()).then_some((before, targets)));
        std::mem::swap(&mut states, &mut next);
        next.clear();
    }
    tracing::debug!(layers = layers.len(), words, "swept");
    // All is forgotten by now, so there is at most one state.
    let total = masses.pop().unwrap_or_default();
    let mut holding = vec![[total.clone(), M::default()]; normal.known.len()];
    holding[Lit::TRUE.atom()].reverse();
    let mut worths = vec![M::of(1.0)];
    for (layer, (masses, targets)) in layers.iter().zip(traces).rev() {
        watch.spend(masses.len() as u64 / 2)?;
        let mut own = <[M; 2]>::default();
        let mut before = vec![M::default(); masses.len()];
        for (value, own) in own.iter_mut().enumerate() {
            let weight = weights.get(Lit::of(layer.atom).signed(value == 1));
            for (index, target) in targets.iter().enumerate().filter(|(_, target)| target[value] != EXCLUDED) {
                let worth = weighed(&worths[target[value] as usize], weight);
                own.add(&masses[index].times(&worth));
                before[index].add(&worth);
            }
        }
        holding[layer.atom] = own;
        worths = before;
    }
    Ok(Some(M::counted(total, sides(&holding, wanted))))
}
