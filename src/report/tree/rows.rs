//! Groups what stands under each step, and chooses the steps that a screen has room for.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use crate::explain::{Reason, Step, StepId};
use crate::syntax::RuleId;

/// The rows of a screen, where a rule that is quoted counts as one; and how deep they may lie.
const SCREEN_ROWS: usize = 32;
const SCREEN_DEPTH: usize = 14;
/// From this many steps on, a screen leaves out what follows from the facts alone, and side conditions.
const LARGE: usize = 40;
/// From this many on, instances of one rule are told as like cases; so many of those are named.
const ALIKE: usize = 3;
const NAMED_CASES: usize = 11;
/// From this many applications on, a chain of one rule is told by its ends.
const CHAIN: usize = 3;

#[derive(Clone)]
pub(super) enum Row {
    Step(StepId),
    /// A side condition, or a step that the facts give.
    Aside(StepId),
    Facts(Vec<StepId>),
    /// Steps that go as the one before them does.
    Alike(Vec<StepId>),
    /// The further applications of the same rule, and the step that they start from.
    Chain(Vec<StepId>, StepId),
}

/// The steps of an explanation, as they are drawn.
#[derive(Clone, Copy)]
pub(super) struct Rows<'a>(pub &'a [Step]);

impl Rows<'_> {
    pub fn is_large(self) -> bool {
        self.0.len() >= LARGE
    }

    /// The step whose rule and premises stand for this one: for an absence, its only cause.
    pub fn speaker(self, id: StepId) -> StepId {
        match &self.0[id].children[..] {
            &[only] if self.0[id].is_absence() && matches!(self.0[only].reason, Reason::Blocked { .. }) => only,
            _ => id,
        }
    }

    pub fn rule(self, id: StepId) -> Option<RuleId> {
        self.0[self.speaker(id)].reason.application().map(|application| application.rule)
    }

    /// The children of a step, but for those that only repeat what it has said.
    pub fn premises(self, id: StepId) -> Vec<StepId> {
        let step = &self.0[self.speaker(id)];
        let is_repeat = |child: &Step| match (&step.reason, &child.reason) {
            (Reason::Blocked { .. }, Reason::Parts | Reason::Underived) => !child.children.is_empty() && !child.holds,
            _ => false,
        };
        match &step.children[..] {
            _ if matches!(step.reason, Reason::Known { is_chosen: true, .. }) => Vec::new(),
            &[only] if is_repeat(&self.0[only]) && !self.changes_answer_set(only) => self.premises(only),
            // What is given of an atom with `_` is told by its instance.
            children => {
                let is_projection = |child: &Step| child.is_given && matches!(child.reason, Reason::Parts);
                children
                    .iter()
                    .map(|&child| if is_projection(&self.0[child]) { self.0[child].children[0] } else { child })
                    .collect()
            }
        }
    }

    /// Whether a step that fails goes on in an answer set of its own.
    pub fn changes_answer_set(self, id: StepId) -> bool {
        let step = &self.0[id];
        !step.holds && matches!(step.reason, Reason::Parts) && step.formula.starts_with("K ")
    }

    fn is_aside(self, parent: StepId, child: StepId) -> bool {
        let parent = &self.0[self.speaker(parent)];
        let child = &self.0[child];
        (child.is_minor() && !parent.is_given) || (child.is_absence() && parent.has_side_conditions(self.0))
    }

    /// The one premise of a step, apart from facts and side conditions.
    fn sole_premise(self, id: StepId) -> Option<StepId> {
        let is_main = |&child: &StepId| {
            !self.is_aside(id, child) && !matches!(self.0[child].reason, Reason::Fact(_) | Reason::Comparison)
        };
        let mut main = self.premises(id).into_iter().filter(is_main);
        main.next().filter(|_| main.next().is_none())
    }

    fn chain(self, id: StepId) -> Option<Row> {
        let kind = |id: StepId| (self.rule(id), self.0[id].is_absence());
        let mut links = Vec::new();
        let mut start = self.sole_premise(id).filter(|_| self.rule(id).is_some())?;
        while kind(start) == kind(id)
            && let Some(next) = self.sole_premise(start)
        {
            links.push(std::mem::replace(&mut start, next));
        }
        (links.len() + 1 >= CHAIN).then_some(Row::Chain(links, start))
    }

    pub fn under(self, id: StepId) -> Vec<Row> {
        if let Some(chain) = self.chain(id) {
            return vec![chain];
        }
        let premises = self.premises(id);
        if matches!(self.0[id].reason, Reason::Cases { .. }) {
            return premises.into_iter().map(Row::Step).collect();
        }
        let (facts, mut others): (Vec<_>, Vec<_>) =
            premises.iter().partition(|&&child| matches!(self.0[child].reason, Reason::Fact(_)));
        if facts.len() < 2 {
            others.clone_from(&premises);
        }
        let kind = |id: StepId| (self.rule(id), std::mem::discriminant(&self.0[id].reason));
        // The literals of one body are no cases of each other.
        let has_cases = |child: StepId| {
            !matches!(self.0[id].reason, Reason::Rule(_) | Reason::Choice(_))
                || matches!(self.0[child].reason, Reason::Required { .. })
        };
        let mut rows = Vec::new();
        for run in others
            .chunk_by(|&left, &right| kind(left) == kind(right) && self.is_aside(id, left) == self.is_aside(id, right))
        {
            if self.is_aside(id, run[0]) {
                rows.extend(run.iter().copied().map(Row::Aside));
            } else if run.len() >= ALIKE
                && has_cases(run[0])
                && (self.rule(run[0]).is_some() || run.len() > NAMED_CASES)
            {
                rows.extend([Row::Step(run[0]), Row::Alike(run[1..].to_vec())]);
            } else {
                rows.extend(run.iter().copied().map(Row::Step));
            }
        }
        if facts.len() >= 2 {
            rows.push(Row::Facts(facts));
        }
        rows
    }

    /// The like cases that get a row of their own.
    pub fn named(alike: &[StepId]) -> &[StepId] {
        &alike[..alike.len().min(NAMED_CASES)]
    }

    /// The guessed members that the main line of a step comes to.
    pub fn grounds(self, id: StepId) -> Vec<StepId> {
        let mut open = vec![id];
        let mut seen = FxHashSet::default();
        let mut found = Vec::new();
        while let Some(next) = open.pop() {
            if matches!(self.0[next].reason, Reason::Unknown { member: true, .. }) {
                found.push(next);
            }
            open.extend(
                self.premises(next)
                    .into_iter()
                    .rev()
                    .filter(|&child| !self.is_aside(next, child) && seen.insert(child)),
            );
        }
        found
    }

    /// The steps whose rows a screen shows, nearest to the `root` first.
    pub fn screen(self, root: StepId) -> FxHashSet<StepId> {
        let mut shown = FxHashSet::default();
        let mut quoted = FxHashSet::default();
        let mut room = SCREEN_ROWS;
        let mut waiting = VecDeque::from([(root, 0)]);
        while let Some((id, depth)) = waiting.pop_front() {
            let mut cost = 0;
            let mut next = Vec::new();
            for row in self.under(id) {
                match row {
                    Row::Step(step) | Row::Chain(_, step) => next.push(step),
                    Row::Aside(step) if !self.is_large() && self.0[step].is_given => next.push(step),
                    Row::Alike(steps) => cost += Self::named(&steps).len(),
                    Row::Aside(_) | Row::Facts(_) => cost += usize::from(!self.is_large() || id == root),
                }
            }
            let rules: FxHashSet<RuleId> =
                next.iter().filter_map(|&step| self.rule(step)).filter(|rule| !quoted.contains(rule)).collect();
            cost += next.len() + rules.len();
            if (id == root || (cost <= room && depth < SCREEN_DEPTH)) && shown.insert(id) {
                room = room.saturating_sub(cost);
                quoted.extend(rules);
                waiting.extend(next.into_iter().map(|step| (step, depth + 1)));
            }
        }
        shown
    }
}
