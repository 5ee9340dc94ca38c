//! Takes out of a draft what it says twice.
//!
//! Premises never form a circle, but two steps may claim the same, and the illustration of a member may lead back to a step above it.

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::argument::{Reason, ScopeId, ScopeView, Step, StepId};
use crate::syntax::Printed;

/// What a step that falls short adds to its height, so that another is taken in its place.
const SHORTFALL: usize = 1 << 20;

/// How often shared steps are gone through again, as other steps stand above them.
const MOST_REVISITS: usize = 5_000;

pub(super) struct Tidy<'a> {
    pub steps: Vec<Step>,
    pub scopes: &'a [ScopeView],
    pub cut_short: FxHashSet<StepId>,
}

/// A step on the way down from the root.
struct Visit {
    step: StepId,
    /// How many of its children have been taken.
    taken: usize,
    /// How much had been finished and closed before it.
    finished: usize,
    closed: usize,
}

/// Whether a step has a claim that another could repeat.
fn has_claim(step: &Step) -> bool {
    !step.is_cause && step.formula != "#false" && !matches!(step.reason, Reason::Comparison | Reason::Circular { .. })
}

/// What a reader takes a step to be about: its formula, or the instance that it finds blocked.
fn subject(step: &Step) -> String {
    match step.reason.application().filter(|_| step.reason.is_obstacle()) {
        Some(application) => format!("{} {:?}", application.rule, application.bindings),
        None => step.formula.clone(),
    }
}

impl Tidy<'_> {
    /// Gives the root that is left.
    pub fn run(&mut self, root: StepId) -> StepId {
        let root = self.merge(root);
        self.close_circles(root);
        root
    }

    /// A scope and those around it.
    fn around(&self, scope: ScopeId) -> impl Iterator<Item = ScopeId> {
        std::iter::successors(Some(scope), |&scope| self.scopes[scope].outer)
    }

    fn heights(&mut self) -> Vec<usize> {
        let mut heights = vec![0; self.steps.len()];
        let mut is_entered = vec![false; self.steps.len()];
        let mut open: Vec<(StepId, bool)> = StepId::all(self.steps.len()).map(|id| (id, false)).collect();
        while let Some((id, is_leaving)) = open.pop() {
            if !is_leaving && !std::mem::replace(&mut is_entered[id], true) {
                open.push((id, true));
                open.extend(self.steps[id].premises().iter().map(|&child| (child, false)));
            } else if is_leaving {
                let is_circle = self.steps[id].premises().iter().any(|&child| heights[child] == 0);
                debug_assert!(!is_circle, "a step is among its own premises");
                if is_circle {
                    self.steps[id].children.clear();
                    self.cut_short.insert(id);
                }
                let step = &self.steps[id];
                let falls_short = self.cut_short.contains(&id)
                    || matches!(step.reason, Reason::Checked | Reason::Together { .. } | Reason::Circular { .. });
                let below = step.premises().iter().map(|&child| heights[child]).max().unwrap_or(0);
                heights[id] = 1 + if falls_short { below.max(SHORTFALL) } else { below };
            }
        }
        heights
    }

    /// Puts in the place of each step the lowest that claims the same, of its scope or of a wider one.
    /// Premises then still lead to ever lower steps, and so to none that repeats one above it.
    fn merge(&mut self, root: StepId) -> StepId {
        let heights = self.heights();
        let mut lowest: FxHashMap<(&str, ScopeId), StepId> = FxHashMap::default();
        let attached = reachable(&self.steps, root);
        for id in StepId::all(self.steps.len()).filter(|&id| has_claim(&self.steps[id]) && attached.contains(&id)) {
            let best = lowest.entry((&self.steps[id].formula, self.steps[id].scope)).or_insert(id);
            if heights[id] < heights[*best] {
                *best = id;
            }
        }
        let twin = |id: StepId| {
            let step = &self.steps[id];
            let twins =
                self.around(step.scope).filter_map(|scope| lowest.get(&(step.formula.as_str(), scope)).copied());
            if has_claim(step) {
                twins.min_by_key(|&twin| (heights[twin], self.steps[twin].scope)).unwrap_or(id)
            } else {
                id
            }
        };
        let twins: Vec<StepId> = StepId::all(self.steps.len()).map(twin).collect();
        for step in &mut self.steps {
            let mut seen = FxHashSet::default();
            step.children.iter_mut().for_each(|child| *child = twins[*child]);
            step.children.retain(|&child| seen.insert(child));
        }
        twins[root]
    }

    /// Where an illustration comes back to a step above it: tells the circle if it is one of support, and else ends at the member.
    fn close_circles(&mut self, root: StepId) {
        let mut path = vec![Visit { step: root, taken: 0, finished: 0, closed: 0 }];
        let mut above: FxHashMap<String, Vec<usize>> = FxHashMap::default();
        above.insert(subject(&self.steps[root]), vec![0]);
        let mut finished = IndexSet::new();
        let mut revisits = 0;
        // Each child that a circle stands in for, with its parent and its place there.
        let mut closed: Vec<(StepId, usize, StepId)> = Vec::new();
        while let Some(visit) = path.last_mut() {
            let (parent, place) = (visit.step, visit.taken);
            visit.taken += 1;
            let Some(&child) = self.steps[parent].children.get(place) else {
                finished.insert(parent);
                above.get_mut(&subject(&self.steps[parent])).and_then(Vec::pop);
                path.pop();
                continue;
            };
            let mut alike = above.get(&subject(&self.steps[child])).into_iter().flatten().copied();
            let start = alike.find(|&depth| self.repeats(child, path[depth].step));
            let circle = start.map_or(&[][..], |start| &path[start..]);
            let last = |test: fn(&Step) -> bool| circle.iter().rposition(|visit| test(&self.steps[visit.step]));
            match last(|step| step.stands_alone() && step.member.is_some()).or_else(|| last(Step::stands_alone)) {
                // A circle is told only where the reader first comes to it.
                Some(member) if self.is_support(circle) && !finished.contains(&parent) => {
                    let member = circle[member].step;
                    closed.push((parent, place, child));
                    let is_absence = circle.iter().any(|visit| self.steps[visit.step].is_cause);
                    self.steps[parent].children[place] = self.circular(child, member, is_absence);
                }
                Some(member) => {
                    let depth = path.len() - circle.len() + member;
                    for left in path.drain(depth + 1..) {
                        above.get_mut(&subject(&self.steps[left.step])).and_then(Vec::pop);
                    }
                    finished.truncate(path[depth].finished);
                    for (parent, place, child) in closed.drain(path[depth].closed..) {
                        self.steps[parent].children.get_mut(place).into_iter().for_each(|slot| *slot = child);
                    }
                    self.steps[path[depth].step].children.clear();
                }
                None if finished.contains(&child) && revisits >= MOST_REVISITS => {}
                None => {
                    revisits += usize::from(finished.contains(&child));
                    above.entry(subject(&self.steps[child])).or_default().push(path.len());
                    path.push(Visit { step: child, taken: 0, finished: finished.len(), closed: closed.len() });
                }
            }
        }
    }

    /// Whether a step with the same subject as one above it tells nothing new.
    fn repeats(&self, id: StepId, above: StepId) -> bool {
        let [step, other] = [id, above].map(|id| &self.steps[id]);
        let covers = self.around(other.scope).any(|scope| scope == step.scope);
        let is_example = self.scopes[step.scope].answer_set.is_some() && !other.is_supposed;
        let is_comparable = |step: &Step| has_claim(step) || step.reason.is_obstacle();
        id == above || (is_comparable(step) && is_comparable(other) && (covers || is_example))
    }

    /// Whether the steps of a circle only derive, or only find rules blocked.
    fn is_support(&self, circle: &[Visit]) -> bool {
        let steps = || circle.iter().map(|visit| &self.steps[visit.step]);
        let derives = steps().any(|step| matches!(step.reason, Reason::Rule(_) | Reason::Choice(_)));
        let blocks = steps().any(|step| step.reason.is_obstacle());
        let is_plain = |step: &Step| {
            (has_claim(step) && !step.is_supposed)
                || step.reason.is_obstacle()
                || matches!(step.reason, Reason::Unfounded { .. })
        };
        derives != blocks && steps().all(is_plain) && has_claim(&self.steps[circle[0].step])
    }

    fn circular(&mut self, repeated: StepId, member: StepId, is_absence: bool) -> StepId {
        let own = &self.steps[repeated];
        let atom = own.formula.strip_prefix('!').filter(|atom| Printed::atom(atom).is_some());
        let step = Step {
            formula: atom.unwrap_or(&own.formula).to_owned(),
            holds: atom.is_none(),
            reason: Reason::Circular { through: Some(self.steps[member].formula.clone()), is_absence },
            children: Vec::new(),
            words: None,
            turning: None,
            member: None,
            ..own.clone()
        };
        self.steps.push(step);
        StepId::new(self.steps.len() - 1)
    }

    /// The steps that the root rests on, in the order in which they are read; and whether nothing is left out of them.
    pub fn finish(self, root: StepId) -> (Vec<Step>, bool) {
        let kept: Vec<StepId> = reachable(&self.steps, root).into_iter().collect();
        let places: FxHashMap<StepId, StepId> = kept.iter().copied().zip(StepId::all(kept.len())).collect();
        let is_vouched = |id: &StepId| matches!(self.steps[*id].reason, Reason::Checked | Reason::Together { .. });
        let is_complete = !kept.iter().any(|id| self.cut_short.contains(id) || is_vouched(id));
        let mut steps: Vec<Option<Step>> = self.steps.into_iter().map(Some).collect();
        let moved = |id: StepId| {
            let step = steps[id].take()?;
            Some(Step { children: step.children.iter().map(|child| places[child]).collect(), ..step })
        };
        (kept.into_iter().filter_map(moved).collect(), is_complete)
    }
}

fn reachable(steps: &[Step], root: StepId) -> IndexSet<StepId> {
    let mut found = IndexSet::new();
    let mut open = vec![root];
    while let Some(id) = open.pop() {
        if found.insert(id) {
            open.extend(steps[id].children.iter().rev());
        }
    }
    found
}
