//! Groups what stands under each step, and chooses the steps that a screen has room for.

use std::collections::VecDeque;

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::explain::{Ground, Reason, Step, StepId};
use crate::syntax::RuleId;

/// The rows of a screen, where a rule that is quoted counts as one; and how deep they may lie.
const SCREEN_ROWS: usize = 26;
const SCREEN_DEPTH: usize = 14;
/// From this many steps on, a screen leaves out what follows from the facts alone, and side conditions.
const LARGE: usize = 40;
/// From this many on, instances of one rule are told as like cases; so many of those are named.
const ALIKE: usize = 4;
const NAMED_CASES: usize = 11;
/// The rows under a supposition that a screen shows: the first and the last.
pub(super) const MOST_CONSEQUENCES: usize = 16;
/// From this many applications on, a chain of one rule is told by its ends.
const CHAIN: usize = 3;

#[derive(Clone)]
pub(super) enum Row {
    Step(StepId),
    /// Steps that one rule, or the cost, forces on the same grounds.
    Several(Vec<StepId>),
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

    /// The step whose rule and premises stand for this one: for an absence or a choice, its only cause.
    pub fn speaker(self, id: StepId) -> StepId {
        let step = &self.0[id];
        let is_choice = matches!(step.reason, Reason::Choice(_));
        let mut causes = step.children.iter().filter(|&&child| !is_choice || self.0[child].reason.is_forcing());
        let (Some(&only), None) = (causes.next(), causes.next()) else { return id };
        let reason = &self.0[only].reason;
        let is_stopped = step.is_absence() && (reason.is_obstacle() || matches!(reason, Reason::Unfounded { .. }));
        let is_kept = is_choice || step.is_absence() || matches!(step.reason, Reason::Present);
        if is_stopped || (is_kept && reason.is_forcing() && self.0[only].is_cause) { only } else { id }
    }

    /// Whether a step follows from a supposition, and so has a row of its own under that.
    pub fn is_consequence(self, id: StepId) -> bool {
        let step = &self.0[id];
        step.is_supposed && !step.is_cause
    }

    /// What follows from a supposition, each step after those that it rests on, up to the contradiction.
    fn consequences(self, contradiction: StepId) -> Vec<StepId> {
        let scope = self.0[contradiction].scope;
        let mut found = Vec::new();
        let mut seen = FxHashSet::default();
        let mut open = vec![(contradiction, false)];
        while let Some((id, is_done)) = open.pop() {
            if is_done {
                found.push(id);
            } else if self.0[id].is_supposed && seen.insert(id) {
                open.push((id, true));
                open.extend(self.0[id].children.iter().rev().map(|&child| (child, false)));
            }
        }
        let is_told = |id: StepId| {
            matches!(self.0[id].reason, Reason::Assumed) || (self.0[id].is_restatement && self.premises(id).is_empty())
        };
        found.retain(|&id| self.0[id].scope == scope && self.is_consequence(id) && !is_told(id));
        found
    }

    pub fn rule(self, id: StepId) -> Option<RuleId> {
        self.0[self.speaker(id)].reason.application().map(|application| application.rule)
    }

    /// The children of a step that have rows of their own under it.
    pub fn premises(self, id: StepId) -> Vec<StepId> {
        let step = &self.0[self.speaker(id)];
        if let (Reason::Supposed, &[contradiction]) = (&step.reason, &step.children[..]) {
            return self.consequences(contradiction);
        }
        let is_shown = |&child: &StepId| !self.is_consequence(child) && !self.is_cited(step, child);
        step.children.iter().copied().filter(is_shown).map(|child| self.matched(child)).collect()
    }

    /// What is given of an atom with `_` is told by its instance.
    fn matched(self, id: StepId) -> StepId {
        match self.0[id].children[..] {
            [only] if self.0[id].is_given() && matches!(self.0[id].reason, Reason::Parts) => only,
            _ => id,
        }
    }

    /// Whether a step is a constraint, which is cited by the facts behind this child.
    fn is_cited(self, step: &Step, child: StepId) -> bool {
        self.0[child].is_given() && step.reason.application().is_some_and(|own| own.instance.is_some())
    }

    /// The children that the facts give a constraint, apart from those facts that it is cited by.
    pub fn unnamed(self, id: StepId) -> impl Iterator<Item = StepId> {
        let step = &self.0[self.speaker(id)];
        let is_named = move |child: StepId| {
            step.reason.applications().flat_map(|each| &each.evidence).any(|fact| fact.text == self.0[child].formula)
        };
        let cited = step.children.iter().copied().filter(move |&child| self.is_cited(step, child));
        cited.map(move |child| self.matched(child)).filter(move |&child| !is_named(child))
    }

    /// Whether a screen leaves a step out, as it only says what there is.
    pub fn is_plain_to_see(self, id: StepId) -> bool {
        self.0[id].ground == Ground::Domain || (self.0[id].holds && matches!(self.0[id].reason, Reason::Comparison))
    }

    /// Gathers the steps that one rule, or the cost, forces in the same way and on the same grounds.
    fn gathered(self, steps: &[StepId]) -> Vec<Vec<StepId>> {
        let kind = |id: StepId| {
            let speaker = &self.0[self.speaker(id)];
            let cost = match &speaker.reason {
                Reason::Forbidden(_) | Reason::Required { is_only: false, .. } => None,
                Reason::Dearer { cost, .. } => cost.as_ref().map(ToString::to_string),
                _ => return None,
            };
            let grounds: Vec<StepId> =
                speaker.children.iter().copied().filter(|&child| !self.0[child].is_given()).collect();
            Some((self.rule(id), cost, speaker.holds, speaker.scope, grounds))
        };
        let mut groups: Vec<Vec<StepId>> = Vec::new();
        let mut places = FxHashMap::default();
        for &id in steps {
            match kind(id).map(|kind| *places.entry(kind).or_insert(groups.len())) {
                Some(place) if place < groups.len() => groups[place].push(id),
                _ => groups.push(vec![id]),
            }
        }

        groups
    }

    fn is_aside(self, parent: StepId, child: StepId) -> bool {
        let parent = &self.0[self.speaker(parent)];
        let child = &self.0[child];
        (child.is_minor() && !parent.is_given()) || (child.is_absence() && parent.has_side_conditions(self.0))
    }

    /// The one premise of a step, apart from facts and side conditions.
    fn sole_premise(self, id: StepId) -> Option<StepId> {
        let is_main = |&child: &StepId| {
            !self.is_aside(id, child) && !matches!(self.0[child].reason, Reason::Fact(_) | Reason::Comparison)
        };
        let mut main = self.premises(id).into_iter().filter(is_main);
        let (only, None) = (main.next(), main.next()) else { return None };
        only
    }

    fn chain(self, id: StepId) -> Option<Row> {
        let kind = |id: StepId| (self.rule(id), self.0[id].is_absence());
        let mut links = Vec::new();
        // Each constraint has facts of its own to tell.
        let has_facts = self.0[self.speaker(id)].reason.application().is_none_or(|own| !own.evidence.is_empty());
        if has_facts {
            return None;
        }
        let mut start = self.sole_premise(id)?;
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
        let row = |group: Vec<StepId>| if group.len() == 1 { Row::Step(group[0]) } else { Row::Several(group) };
        if matches!(self.0[self.speaker(id)].reason, Reason::Supposed) {
            return self.gathered(&premises).into_iter().map(row).collect();
        }
        let is_fact = |&child: &StepId| matches!(self.0[child].reason, Reason::Fact(_)) && !self.is_plain_to_see(child);
        let (facts, mut others): (Vec<_>, Vec<_>) = premises.iter().copied().partition(is_fact);
        if facts.len() < 2 {
            others.clone_from(&premises);
        }
        let (several, single): (Vec<_>, Vec<_>) =
            self.gathered(&others).into_iter().partition(|group| group.len() > 1 && !self.is_aside(id, group[0]));
        let mut others = single.concat();
        let kind = |id: StepId| {
            let reason = &self.0[id].reason;
            let blocker = if let Reason::Blocked { literal, .. } = reason { literal.split('(').next() } else { None };
            (self.rule(id), std::mem::discriminant(reason), blocker)
        };
        if others.iter().all(|&child| self.0[child].reason.is_obstacle()) {
            // Like obstacles stand together, and those that only close a circle come last.
            let kinds: IndexSet<_> = others.iter().map(|&child| kind(child)).collect();
            others.sort_by_key(|&child| {
                (matches!(self.0[child].reason, Reason::Inner { .. }), kinds.get_index_of(&kind(child)))
            });
        }
        // The literals of one body are no cases of each other, and neither are constraints, which have facts of their own.
        let has_cases = |child: StepId| {
            !matches!(self.0[id].reason, Reason::Rule(_) | Reason::Choice(_))
                && !self.0[self.speaker(child)].reason.is_forcing()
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
        rows.extend(several.into_iter().map(row));
        if facts.len() >= 2 {
            rows.push(Row::Facts(facts));
        }
        rows
    }

    /// The like cases that get a row of their own.
    pub fn named(self, alike: &[StepId]) -> &[StepId] {
        let most = if matches!(self.0[alike[0]].reason, Reason::Inner { .. }) { 0 } else { NAMED_CASES };
        &alike[..alike.len().min(most)]
    }

    /// The guessed members that the main line of a step comes to.
    pub fn grounds(self, id: StepId) -> Vec<StepId> {
        let mut open = vec![id];
        let mut seen = FxHashSet::default();
        let mut found = Vec::new();
        while let Some(next) = open.pop() {
            if matches!(self.0[next].reason, Reason::Unknown { member: true, .. }) {
                found.push(next);
                continue;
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
                    Row::Several(steps) => next.push(steps[0]),
                    Row::Aside(step) if self.is_plain_to_see(step) && self.premises(id).len() > 1 => {}
                    Row::Aside(step) if !self.is_large() && self.0[step].is_given() => next.push(step),
                    Row::Alike(steps) => cost += self.named(&steps).len(),
                    Row::Aside(_) | Row::Facts(_) => cost += usize::from(!self.is_large() || id == root),
                }
            }
            let rules: FxHashSet<RuleId> =
                next.iter().filter_map(|&step| self.rule(step)).filter(|rule| !quoted.contains(rule)).collect();
            cost += next.len().min(MOST_CONSEQUENCES) + rules.len();
            if (id == root
                || (depth == 1 && self.0[root].children.len() == 1)
                || (cost <= room && depth < SCREEN_DEPTH))
                && shown.insert(id)
            {
                room = room.saturating_sub(cost);
                quoted.extend(rules);
                waiting.extend(next.into_iter().map(|step| (step, depth + 1)));
            }
        }
        shown
    }
}
