//! Takes a true formula apart, by cases where needed, down to its literals and its modal formulas.

use rustc_hash::FxHashSet;

use super::arguer::{Arguer, EVERYWHERE};
use super::argument::{Reason, ScopeId, StepId};
use super::draft::{Parent, Pending};
use crate::common::error::Result;
use crate::explain::deduce::{Parts, parts};
use crate::explain::witness::Finding;
use crate::ground::{Atom, Formulas, GroundProgram, InstanceId, Node, Outer, Ref, Status};
use crate::solve::AnswerSet;

/// The case distinctions and the steps of one explanation, after which the solver vouches.
const MOST_SPLITS: usize = 32;
pub(super) const MOST_STEPS: usize = 20_000;

/// A formula without the negations in front, and without the text that it is shown as.
fn bare(formulas: &Formulas, formula: Ref) -> Ref {
    match formulas.outer(formula) {
        Outer::Not(operand) | Outer::Node(&(Node::Written(operand, _) | Node::Bracket(operand))) => {
            bare(formulas, operand)
        }
        Outer::Atom(_) | Outer::Node(_) => formula,
    }
}

/// The atom with `_` of which a formula says no more than that nothing matches it.
fn unmatched(program: &GroundProgram, formula: Ref) -> Option<Atom> {
    let store = program.store();
    store.unmatched.get(&formula.complement()).copied().or_else(|| match parts(&store.formulas, formula) {
        Parts::All(parts) if parts.len() == 1 => unmatched(program, parts[0]),
        _ => None,
    })
}

/// The F of `K F` and of `K K F`.
fn content(formulas: &Formulas, formula: Ref) -> Ref {
    if formulas.is_known(formula) { content(formulas, formulas.operand(formula)) } else { formula }
}

impl Arguer<'_> {
    /// Argues that a formula holds in all answer sets, or else in one that is like the `example` in that.
    pub fn prove(&mut self, formula: Ref, example: Option<AnswerSet>) -> Result<StepId> {
        let Some(example) = example else { return self.formula(formula, EVERYWHERE, None) };
        let example = self.turning(formula)?.map_or(example, |(_, set)| set);
        let scope = self.open_set(example, formula)?;
        self.formula(formula, scope, None)
    }

    /// Argues a formula that every answer set of the scope satisfies.
    pub(super) fn formula(&mut self, formula: Ref, scope: ScopeId, parent: Parent) -> Result<StepId> {
        let formulas = self.program().formulas();
        if self.draft.steps.len() >= MOST_STEPS {
            return Ok(self.claim(formula, scope, Reason::Checked));
        }
        if let Some(step) = self.decided(formula) {
            return Ok(step);
        }
        let is_circle = formula.as_atom().is_some() && self.loops_back(formula, parent);
        if self.scopes[scope].case.contains(&formula) && !is_circle {
            return Ok(self.claim(formula, scope, Reason::Assumed));
        }
        if bare(formulas, formula).value().is_some() {
            if let Some(atom) = unmatched(self.program(), formula) {
                return self.leaf(Ref::from(atom).complement(), scope, parent);
            }
            return Ok(self.claim(formula, scope, Reason::Comparison));
        }
        let is_aggregate = formulas.is_aggregate(bare(formulas, formula));
        let shape = parts(formulas, formula);
        if matches!(shape, Parts::Leaf) {
            return self.leaf(formula, scope, parent);
        }
        let parent = if self.needs_support(formula, parent) { parent } else { None };
        if let (Parts::All(parts), false) = (&shape, is_aggregate) {
            return match parts[..] {
                [only] if self.text(only) == self.text(formula) => self.formula(only, scope, parent),
                [only] if matches!(formulas.outer(bare(formulas, only)), Outer::Node(Node::Or(_) | Node::And(_))) => {
                    let step = self.claim(formula, scope, Reason::Parts);
                    self.rest_on_parts(step, only, parent).map(|()| step)
                }
                _ => self.with_parts(formula, Reason::Parts, parts, scope, parent),
            };
        }
        if let Some(on) = self.scopes[scope].open_leaf(formula)? {
            return self.undecided(formula, on, scope, parent);
        }
        match shape {
            Parts::Same(left, right) => {
                let holds = self.scopes[scope].truth(left)? == Some(true);
                let sides = [left, right].map(|side| if holds { side } else { side.complement() });
                self.with_parts(formula, Reason::Parts, &sides, scope, parent)
            }
            Parts::Any(options) if !is_aggregate => {
                let option = self.option(options, scope, parent)?;
                self.with_parts(formula, Reason::Parts, option.as_slice(), scope, parent)
            }
            Parts::Leaf | Parts::All(_) | Parts::Any(_) | Parts::Sum(_) => {
                let counted = self.counted(formula, scope, parent)?;
                let reason = if counted.is_empty() { Reason::Comparison } else { Reason::Aggregate };
                self.with_parts(formula, reason, &counted, scope, parent)
            }
        }
    }

    /// The step for a literal that the decision makes true.
    pub(super) fn decided(&mut self, literal: Ref) -> Option<StepId> {
        let (atom, is_present) = literal.as_literal()?;
        let member = self.program().decision_on(atom).filter(|&member| self.view.is_guessed(member) == is_present)?;
        if let Some(&step) = self.draft.done.get(&(EVERYWHERE, literal)) {
            return Some(step);
        }
        let step = self.claim(literal, EVERYWHERE, Reason::Decided);
        self.draft.steps[step].member = Some(member);
        self.draft.done.insert((EVERYWHERE, literal), step);
        Some(step)
    }

    /// A true one of some options. Best is one that the facts give, and then one that does not come back to the parent.
    fn option(&mut self, mut options: Vec<Ref>, scope: ScopeId, parent: Parent) -> Result<Option<Ref>> {
        options.sort_by_key(|&option| self.program().settled(option).is_none());
        let mut circular = None;
        for option in options {
            if self.is_founded(option, scope, parent)? {
                return Ok(Some(option));
            }
            if circular.is_none() && self.scopes[scope].truth(option)? == Some(true) {
                circular = Some(option);
            }
        }
        Ok(circular)
    }

    /// The leaves that decide an aggregate; if possible, without an atom that comes back to the parent.
    fn counted(&mut self, aggregate: Ref, scope: ScopeId, parent: Parent) -> Result<Vec<Ref>> {
        let mut atoms = Vec::new();
        self.program().formulas().atoms(aggregate, &mut |atom| atoms.push(Ref::from(atom)));
        let mut circular = FxHashSet::default();
        for atom in atoms {
            let is_underway = atom.as_atom().is_some_and(|atom| self.is_underway(atom, scope));
            if is_underway || (self.loops_back(atom, parent) && !self.is_founded(atom, scope, parent)?) {
                circular.insert(atom);
            }
        }
        let scope = &self.scopes[scope];
        let founded = |leaf, truth: Option<bool>| truth.filter(|&truth| !truth || !circular.contains(&leaf));
        let grounds = match scope.read(founded, |reader| reader.shown(aggregate))? {
            Some(grounds) => grounds,
            None => scope.read(|_, truth| truth, |reader| reader.grounds(aggregate))?,
        };
        Ok(grounds.distinct())
    }

    fn leaf(&mut self, formula: Ref, scope: ScopeId, parent: Parent) -> Result<StepId> {
        let program = self.program();
        let subject = bare(program.formulas(), formula);
        let (own, reason) = match (program.formulas().outer(subject), formula == subject) {
            (Outer::Atom(atom), true) => return self.atom(atom, scope),
            (Outer::Node(Node::Known(_)), true) => return Ok(self.known(formula, scope, parent)),
            (Outer::Node(Node::Known(_)), false) => return self.unknown(formula, parent.is_none()),
            (Outer::Atom(atom), false) if program.status(atom) == Status::Impossible => {
                (EVERYWHERE, Reason::Absent { derivable: false })
            }
            (Outer::Atom(atom), false) => {
                let derivable = !self.engine.logic().base.needs_rules() || !program.supports(atom).is_empty();
                (scope, Reason::Absent { derivable })
            }
            (Outer::Node(Node::PermittedSomewhere(_)), _) => (EVERYWHERE, Reason::Permitted),
            (Outer::Not(_) | Outer::Node(_), _) => (scope, Reason::Permitted),
        };
        if let Some(&step) = self.draft.done.get(&(own, formula)) {
            return Ok(step);
        }
        let is_argued = formula != subject && (subject.as_atom().is_some() || program.formulas().is_permitted(subject));
        let step = if is_argued { self.defer(formula, None, own, reason) } else { self.claim(formula, own, reason) };
        self.draft.steps[step].member = (subject.as_atom().is_none() && program.is_member(subject)).then_some(subject);
        self.draft.done.insert((own, formula), step);
        Ok(step)
    }

    /// Argues a formula that its parts leave open: by supposing otherwise, or else by cases.
    fn undecided(&mut self, formula: Ref, on: Ref, scope: ScopeId, parent: Parent) -> Result<StepId> {
        if !self.loops_back(formula, parent) {
            if let Some(&step) = self.draft.done.get(&(scope, formula)) {
                return Ok(step);
            }
            if let Some(proof) = self.prover.prove(formula, &self.scopes[scope].case)? {
                let step = self.defer(formula, Some(proof), scope, Reason::Checked);
                self.draft.done.insert((scope, formula), step);
                return Ok(step);
            }
        }
        self.cases(formula, on, scope, parent)
    }

    pub(super) fn with_parts(
        &mut self,
        formula: Ref,
        reason: Reason,
        parts: &[Ref],
        scope: ScopeId,
        parent: Parent,
    ) -> Result<StepId> {
        let step = self.claim(formula, scope, reason);
        self.rest_on(step, parts, parent).map(|()| step)
    }

    /// Gives a step a child for each of some formulas, in its own scope.
    pub(super) fn rest_on(&mut self, step: StepId, formulas: &[Ref], parent: Parent) -> Result<()> {
        let scope = self.draft.steps[step].scope;
        formulas.iter().try_for_each(|&part| self.attach(step, |this| this.formula(part, scope, parent)))
    }

    /// Gives a step that has as good as said a formula the argument for that, and does not say it again.
    pub(super) fn rest_on_parts(&mut self, step: StepId, formula: Ref, parent: Parent) -> Result<()> {
        let first = self.draft.next();
        self.rest_on(step, &[formula], parent)?;
        if self.draft.steps[step].children == [first]
            && formula.as_atom().is_none()
            && matches!(self.draft.steps[first].reason, Reason::Parts | Reason::Aggregate | Reason::Comparison)
        {
            self.draft.steps[step].children = std::mem::take(&mut self.draft.steps[first].children);
        }
        Ok(())
    }

    /// Argues a formula with `on` and without it.
    ///
    /// A distinction is made once and then shared. Under a parent it is made anew, as it must not rest on that parent.
    pub(super) fn cases(&mut self, formula: Ref, on: Ref, scope: ScopeId, parent: Parent) -> Result<StepId> {
        if let (Some(&step), None) = (self.draft.done.get(&(scope, formula)), parent) {
            return Ok(step);
        }
        if self.detours.splits >= MOST_SPLITS {
            let reason = if formula.as_atom().is_some() { Reason::Present } else { Reason::Checked };
            return Ok(self.defer(formula, None, scope, reason));
        }
        let step = self.claim(formula, scope, Reason::Parts);
        self.split(step, formula, on, parent)?;
        self.draft.done.entry((scope, formula)).or_insert(step);
        Ok(step)
    }

    /// Turns the step that claims a formula into a case distinction.
    pub(super) fn split(&mut self, step: StepId, formula: Ref, on: Ref, parent: Parent) -> Result<()> {
        self.detours.splits += 1;
        self.draft.steps[step].reason = Reason::Cases { on: self.text(on) };
        for literal in [on, on.complement()] {
            let case = self.open_case(self.draft.steps[step].scope, &[literal], false);
            self.attach(step, |this| match formula.as_atom() {
                Some(atom) => this.atom(atom, case),
                None => this.formula(formula, case, parent),
            })?;
        }
        Ok(())
    }

    /// `not F`. With `deeply`, if no guess has it, or if it is an `M G` with more than a literal, it goes on to why F fails in the witness.
    pub(super) fn unknown(&mut self, formula: Ref, deeply: bool) -> Result<StepId> {
        let known = formula.complement();
        let program = self.program();
        let member = program.is_member(known);
        if let Some(&step) = self.draft.done.get(&(EVERYWHERE, formula)) {
            return Ok(step);
        }
        let (finding, set) = Finding::find(self.engine, self.view.view, known, self.view.context)?;
        let reason = Reason::Unknown { member, witness: finding.witness.clone(), finding: Box::new(finding) };
        let step = self.claim(formula, EVERYWHERE, reason);
        self.draft.done.insert((EVERYWHERE, formula), step);
        let refuting = content(program.formulas(), known).complement();
        let turning = self.turning(refuting)?;
        self.draft.steps[step].member = member.then_some(known);
        self.draft.steps[step].turning = turning.as_ref().map(|(turning, _)| *turning);
        let is_possibility =
            matches!(program.formulas().outer(refuting), Outer::Node(node) if !matches!(node, Node::Bracket(_)));
        if deeply || !member || is_possibility {
            self.draft.unargued.insert(step, Pending::Witness(refuting, turning.map_or(set, |(_, set)| set)));
        }
        Ok(step)
    }

    /// `K F`. On a loop, F is argued in the same scope, where the ranks keep it well-founded.
    fn known(&mut self, formula: Ref, scope: ScopeId, parent: Parent) -> StepId {
        let operand = content(self.program().formulas(), formula);
        let (scope, parent) = if self.loops_back(operand, parent) { (scope, parent) } else { (EVERYWHERE, None) };
        if let Some(&step) = self.draft.done.get(&(scope, formula)) {
            return step;
        }
        let program = self.program();
        let member = program.is_member(formula);
        let needs_opposite =
            |id: InstanceId| program.is_live(id) && program.rule(id).body.contains(&formula.complement());
        let is_chosen =
            matches!(operand.as_literal(), Some((atom, false)) if program.derivations(atom).any(needs_opposite));
        let step = self.claim(formula, scope, Reason::Known { member, is_chosen });
        self.draft.steps[step].member = member.then_some(formula);
        self.draft.done.insert((scope, formula), step);
        if !is_chosen {
            self.draft.unargued.insert(step, Pending::Known(operand, parent));
        }
        step
    }
}
