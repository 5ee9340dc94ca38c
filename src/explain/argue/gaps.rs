//! Adds to an argument what grounding has left out: the rules that have no instance for an atom, and the atoms that a literal is silent on.

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::arguer::{Arguer, EVERYWHERE, LeftOut};
use super::argument::{Ground, Reason, StepId};
use super::draft::{Gap, Pending};
use super::formula::MOST_STEPS;
use crate::common::context::Context;
use crate::common::error::Result;
use crate::ground::{Atom, Denial, Heads, Ref, Status, denials};
use crate::solve::Engine;

/// The impossible atoms that one argument follows, beyond those that its steps ask for.
const MOST_FOLLOWED: usize = 2_000;

impl LeftOut {
    /// Looks up some gaps, and the impossible atoms that they lead to. What the `brief` context has no time for stays unknown.
    pub(super) fn fill(&mut self, gaps: &[(StepId, Gap)], heads: &Heads, engine: &mut Engine, brief: &Context) {
        let mut open = VecDeque::new();
        for &(_, gap) in gaps {
            match gap {
                Gap::Underivable(atom) | Gap::Rules(atom) => open.push_back(atom),
                Gap::Literal { instance, position, holds, .. } => {
                    if let Ok(found) = denials(&mut engine.joiner(brief), instance, position, holds) {
                        open.extend(found.iter().map(|denial| denial.atom));
                        self.denials.insert((instance, position, holds), found);
                    }
                }
            }
        }
        let mut asked = open.len();
        while let Some(atom) = open.pop_front().filter(|_| asked > 0 || self.followed < MOST_FOLLOWED) {
            let is_followed = asked == 0;
            asked = asked.saturating_sub(1);
            if self.misses.contains_key(&atom) {
                continue;
            }
            // Besides the patience, a calculation can fail that grounding never came to.
            let Ok(misses) = heads.misses(&mut engine.joiner(brief), atom) else { continue };
            let program = engine.program();
            // A live instance has an impossible atom in its head only under a condition.
            let conditional =
                if program.status(atom) == Status::Impossible { program.supports(atom) } else { Vec::new() };
            let heads = conditional.into_iter().flat_map(|id| program.rule(id).head).copied();
            for formula in misses.rules.iter().filter_map(|miss| miss.formula).chain(heads) {
                program.formulas().atoms(formula, &mut |next| {
                    open.extend((program.status(next) == Status::Impossible).then_some(next));
                });
            }
            open.extend(misses.rules.iter().flat_map(|miss| &miss.denials).map(|denial| denial.atom));
            open.extend(&misses.atoms);
            self.followed += usize::from(is_followed);
            self.misses.insert(atom, Rc::new(misses));
        }
    }
}

impl Arguer<'_> {
    /// Gives a step what has been looked up for a gap.
    pub(super) fn close(&mut self, step: StepId, gap: Gap) -> Result<()> {
        let is_closed = self.draft.steps.len() < MOST_STEPS
            && match gap {
                Gap::Underivable(atom) if self.left_out.misses.contains_key(&atom) => {
                    self.draft.unargued.insert(step, Pending::Claim(Ref::from(atom).complement(), None));
                    true
                }
                Gap::Underivable(_) => false,
                Gap::Rules(atom) => self.add_misses(step, atom, true)?,
                Gap::Literal { instance, position, holds, alone } => {
                    let found = self.left_out.denials.get(&(instance, position, holds)).cloned();
                    let mut is_closed = found.is_some();
                    for denial in found.into_iter().flatten() {
                        is_closed &= self.deny(step, Denial { is_whole: denial.is_whole && alone, ..denial })?;
                    }
                    is_closed
                }
            };
        if !is_closed {
            self.draft.cut_short.push(step);
        }
        Ok(())
    }

    fn deny(&mut self, step: StepId, Denial { atom, is_whole, is_empty }: Denial) -> Result<bool> {
        let absent = Ref::from(atom).complement();
        let own = &self.draft.steps[step];
        if is_empty && own.children.is_empty() && !own.is_cause && own.formula == self.text(absent) {
            self.draft.steps[step].reason = Reason::Absent { derivable: false };
            self.draft.unargued.insert(step, Pending::Claim(absent, None));
            return Ok(true);
        }
        let is_closed =
            if is_empty { self.add_absence(step, atom).map(|()| true) } else { self.add_misses(step, atom, is_whole) };
        let own = &mut self.draft.steps[step];
        if matches!(own.reason, Reason::Comparison) && !own.children.is_empty() {
            own.reason = Reason::Parts;
        }
        is_closed
    }

    fn add_absence(&mut self, step: StepId, atom: Atom) -> Result<()> {
        let child = self.formula(Ref::from(atom).complement(), EVERYWHERE, None)?;
        if self.draft.steps[step].reason.application().is_some_and(|own| own.instance.is_some()) {
            // A constraint is cited by its facts, and what they rule out goes with them.
            self.draft.steps[child].ground = Ground::Given;
        }
        if !self.draft.steps[step].children.contains(&child) {
            self.draft.steps[step].children.push(child);
        }
        Ok(())
    }

    /// Gives a step the impossible atoms that an atom with `_` stands for; and, `with_rules`, what stops the rules that name none.
    fn add_misses(&mut self, step: StepId, atom: Atom, with_rules: bool) -> Result<bool> {
        let Some(misses) = self.left_out.misses.get(&atom).cloned() else { return Ok(false) };
        for &other in &misses.atoms {
            self.add_absence(step, other)?;
        }
        let cited: FxHashSet<_> = (self.draft.steps[step].children.iter())
            .filter(|&&child| self.draft.steps[child].reason.is_obstacle())
            .filter_map(|&child| self.draft.steps[child].reason.application())
            .map(|application| (application.rule, application.bindings.clone()))
            .collect();
        let rules = if with_rules { &misses.rules[..] } else { &[] };
        for miss in rules.iter().filter(|miss| !cited.contains(&(miss.source, miss.bindings.clone()))) {
            let blocked = self.missed(atom, miss, self.draft.steps[step].scope)?;
            self.draft.steps[blocked].ground = Ground::Given;
            self.draft.steps[step].children.push(blocked);
        }
        Ok(!misses.is_cut_short)
    }
}
