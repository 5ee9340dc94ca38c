//! Argues why a formula fails: with a counterexample, and what stops each rule in it.

use std::collections::BTreeMap;

use super::arguer::{Arguer, EVERYWHERE};
use super::argument::{Reason, ScopeId, StepId, rests_on};
use super::support::derivations;
use crate::common::error::Result;
use crate::explain::citation::Application;
use crate::explain::deduce::Cause;
use crate::ground;
use crate::ground::{Atom, InstanceId, Node, Outer, Ref, Status, Written};
use crate::solve::AnswerSet;
use crate::syntax::{Function, RuleId};

/// How many rules deep a blocking atom is followed.
const DEPTH: usize = 8;
/// The steps after which no blocking atom is followed.
const MOST_STEPS: usize = 400;
/// The instances of one rule that are looked at.
const MOST_INSTANCES: usize = 8;

/// The atoms that no rule can derive, and whose rules an argument goes through.
const MOST_UNDERIVABLE: usize = 8;

impl Arguer<'_> {
    /// Argues that a formula does not hold throughout.
    pub fn disprove(&mut self, formula: Ref) -> Result<()> {
        let is_objective = self.engine.program().formulas().is_objective(formula);
        if !is_objective || !self.view.holds(formula.complement())? {
            return self.refute(formula, 0).map(drop);
        }
        if self.scopes[EVERYWHERE].truth(formula)? == Some(false) && !self.is_kept_out(formula, EVERYWHERE)? {
            return self.fails(formula, EVERYWHERE, 0).map(drop);
        }
        let root = self.step(self.text(formula), false, EVERYWHERE, Reason::Parts);
        self.attach(root, |this| this.formula(formula.complement(), EVERYWHERE, None))
    }

    /// Goes on from the first claims that no rule can derive an atom, to what stops each rule.
    pub fn trace_underivable(&mut self) -> Result<()> {
        let mut claims = std::mem::take(&mut self.unmatched.underivable);
        // A step may have been taken back since.
        claims.retain(|&(step, atom)| {
            self.draft
                .steps
                .get(step.index())
                .is_some_and(|own| self.draft.done.get(&(own.scope, Ref::from(atom).complement(), true)) == Some(&step))
        });
        claims.dedup();
        for (step, atom) in claims.into_iter().take(MOST_UNDERIVABLE) {
            let traced = self.attempt(|this| {
                this.obstacles(step, atom, EVERYWHERE, 0)?;
                let is_circular = this.draft.steps[step]
                    .children
                    .iter()
                    .any(|&child| rests_on(&this.draft.steps, child, step, |_| true));
                Ok((!is_circular).then_some(()))
            })?;
            if traced.is_none() {
                self.draft.steps[step].children.clear();
            }
        }
        self.unmatched.underivable.clear();
        Ok(())
    }

    /// Argues that a formula does not hold throughout, in an answer set that refutes it.
    fn refute(&mut self, formula: Ref, depth: usize) -> Result<StepId> {
        let set = match self.turning(formula.complement())? {
            Some((_, set)) => Some(set),
            None => self.view.answer_set_with(&[formula.complement()])?,
        };
        let scope = self.open_scope(Vec::new(), Some(set.unwrap_or_else(AnswerSet::usual)), formula)?;
        self.fails(formula, scope, depth)
    }

    /// Whether an absent atom is in no answer set for another reason than what blocks its rules in the scope.
    fn is_kept_out(&mut self, formula: Ref, scope: ScopeId) -> Result<bool> {
        let program = self.engine.program();
        let Some(atom) = formula.as_atom().filter(|&atom| program.status(atom) == Status::Possible) else {
            return Ok(false);
        };
        if self.scopes[EVERYWHERE].leaf(formula)? != Some(false) {
            return Ok(false);
        }
        let scope = &self.scopes[scope];
        for id in derivations(program, atom).into_iter().filter(|&id| program.is_live(id)) {
            let truths = program.rule(id).body.iter().map(|&part| scope.truth(part)).collect::<Result<Vec<_>>>()?;
            if !truths.contains(&Some(false)) {
                return Ok(true);
            }
        }
        let proof = self.prover.forced(formula.complement())?;
        Ok(proof.is_some_and(|proof| self.prover.inference(proof).cause != Cause::Unsupported))
    }

    /// Argues that no answer set of a scope satisfies a formula, as its parts show.
    fn fails(&mut self, formula: Ref, scope: ScopeId, depth: usize) -> Result<StepId> {
        let formulas = self.engine.program().formulas();
        let node = match formulas.outer(formula) {
            Outer::Atom(_) if !self.draft.steps.is_empty() && self.is_kept_out(formula, scope)? => {
                return self.formula(formula.complement(), EVERYWHERE, None);
            }
            Outer::Atom(atom) => return self.underived(atom, scope, depth),
            _ if formula == Ref::FALSE => {
                return Ok(self.step(self.text(formula), false, scope, Reason::Comparison));
            }
            Outer::Not(operand) => {
                let step = self.step(self.text(formula), false, scope, Reason::Parts);
                return self.attach(step, |this| this.formula(operand, scope, None)).map(|()| step);
            }
            Outer::Node(Node::Bracket(operand) | Node::Held(operand)) => return self.fails(*operand, scope, depth),
            Outer::Node(node) => node,
        };
        let reason = match node {
            Node::Written(operand, _) if operand.value().is_some() => Reason::Comparison,
            Node::Written(operand, _) if formulas.is_aggregate(*operand) => Reason::Aggregate,
            _ if formulas.is_aggregate(formula) => Reason::Aggregate,
            Node::Permitted(_) | Node::PermittedSomewhere(_) => Reason::Permitted,
            _ => Reason::Parts,
        };
        let step = self.step(self.text(formula), false, scope, reason);
        let mut parts = Vec::new();
        match node {
            Node::Known(operand) => {
                self.rest_on_modals(formula);
                self.draft.steps[step].turning = self.turning(*operand)?.map(|(place, _)| place);
                self.attach(step, |this| this.refute(*operand, depth))?;
            }
            Node::Permitted(_) => self.displace(step, formula, scope)?,
            _ if matches!(self.draft.steps[step].reason, Reason::Parts) => node.for_each_child(|part| parts.push(part)),
            _ => {}
        }
        for part in parts {
            let Some(truth) = self.scopes[scope].truth(part)? else { continue };
            match (truth, node) {
                (true, Node::And(_)) => {}
                (true, _) => self.attach(step, |this| this.formula(part, scope, None))?,
                (false, Node::And(_)) => {
                    return self.attach(step, |this| this.fails(part, scope, depth)).map(|()| step);
                }
                (false, _) => self.attach(step, |this| this.fails(part, scope, depth))?,
            }
        }
        Ok(step)
    }

    fn underived(&mut self, atom: Atom, scope: ScopeId, depth: usize) -> Result<StepId> {
        if self.detours.path.contains(&(scope, atom)) {
            return Ok(self.step(self.text(atom), false, scope, Reason::Circular));
        }
        if let Some(&step) = self.draft.done.get(&(scope, atom.into(), false)) {
            return Ok(step);
        }
        let step = self.step(self.text(atom), false, scope, Reason::Underived);
        self.draft.done.insert((scope, atom.into(), false), step);
        self.obstacles(step, atom, scope, depth).map(|()| step)
    }

    /// Gives a step a child for what stops each rule for an atom.
    fn obstacles(&mut self, step: StepId, atom: Atom, scope: ScopeId, depth: usize) -> Result<()> {
        let program = self.engine.program();
        let text = self.text(atom);
        self.detours.path.insert((scope, atom));
        let mut by_rule: BTreeMap<RuleId, Vec<InstanceId>> = BTreeMap::new();
        // Instances whose positive atoms are gone are what earlier edits left behind.
        let current = derivations(program, atom).into_iter().filter(|&id| Written::of(program, id).is_matched());
        for id in current {
            by_rule.entry(program.rule(id).source).or_default().push(id);
        }
        for instances in by_rule.values() {
            self.draft.is_cut_short |= instances.len() > MOST_INSTANCES;
            for &id in instances.iter().take(MOST_INSTANCES) {
                self.attach(step, |this| this.stopped(atom, id, scope, depth))?;
            }
        }
        let unmatched = self.unmatched.found.get(&(scope, atom)).cloned().unwrap_or_else(|| {
            self.unmatched.wanted.push((scope, atom, self.scopes[scope].set.clone()));
            Vec::new()
        });
        for ground::Unmatched { source, bindings, condition, detail, atom: missing } in unmatched {
            if by_rule.insert(source, Vec::new()).is_none() {
                let application = Application::new(program, source, bindings);
                let reason = Reason::Blocked { application, literal: condition, detail };
                let blocked = self.step(text.clone(), false, scope, reason);
                self.draft.steps[step].children.push(blocked);
                if depth < DEPTH
                    && self.draft.steps.len() < MOST_STEPS
                    && let Some(missing) = missing
                {
                    self.attach(blocked, |this| this.underived(missing, scope, depth + 1))?;
                }
            }
        }
        self.detours.path.remove(&(scope, atom));
        Ok(())
    }

    /// Gives the step of a failing `C a` the constraint that lets something else be permitted in its place.
    pub fn displace(&mut self, step: StepId, permitted: Ref, scope: ScopeId) -> Result<()> {
        let program = self.engine.program();
        let formulas = program.formulas();
        let Outer::Node(&Node::Permitted(own)) = formulas.outer(permitted) else { return Ok(()) };
        let constraints = own.as_atom().into_iter().flat_map(|atom| program.occurrences(atom));
        'constraints: for id in
            constraints.filter(|&id| program.rule(id).is_constraint() && program.rule(id).body.contains(&own))
        {
            let mut rivals = Vec::new();
            for &other in program.rule(id).body.iter().filter(|&&other| other != own) {
                // What an answer set holds, it permits.
                let forms = [formulas.find(&Node::Permitted(other)), other.as_atom().map(Ref::from)];
                let truths = forms
                    .iter()
                    .flatten()
                    .map(|&form| Ok((form, self.scopes[scope].truth(form)?)))
                    .collect::<Result<Vec<_>>>()?;
                let Some(&(rival, _)) = truths.iter().find(|(_, truth)| *truth == Some(true)) else {
                    continue 'constraints;
                };
                rivals.push(rival);
            }
            let reason = Reason::Displaced(Application::of_constraint(program, id));
            let displaced = self.step(self.text(permitted), false, scope, reason);
            self.draft.steps[step].children.push(displaced);
            return rivals
                .into_iter()
                .try_for_each(|rival| self.attach(displaced, |this| this.formula(rival, scope, None)));
        }
        Ok(())
    }

    /// What keeps one instance from deriving an atom.
    fn stopped(&mut self, atom: Atom, id: InstanceId, scope: ScopeId, depth: usize) -> Result<StepId> {
        let program = self.engine.program();
        let application = Application::of(program, id);
        let conditions = self.head_conditions(atom, id);
        let body =
            program.rule(id).body.iter().copied().enumerate().map(|(position, literal)| (Some(position), literal));
        let mut literals: Vec<_> = body.collect();
        if conditions
            .iter()
            .map(|&condition| self.scopes[scope].truth(condition))
            .all(|truth| matches!(truth, Ok(Some(false))))
        {
            literals.extend(conditions.first().map(|&condition| (None, condition)));
        }
        for (position, literal) in literals {
            if self.scopes[scope].truth(literal)? == Some(false) {
                let text = position
                    .map_or_else(|| self.text(literal), |position| Written::of(program, id).body_text(position));
                let detail = position.map(|position| self.aggregate_value(id, position, scope)).transpose()?.flatten();
                let step =
                    self.step(self.text(atom), false, scope, Reason::Blocked { application, literal: text, detail });
                self.draft.steps[step].words = position.map(|position| Written::of(program, id).body_words(position));
                let goes_on = depth < DEPTH && self.draft.steps.len() < MOST_STEPS;
                if goes_on && !program.formulas().is_aggregate(literal) && literal != Ref::FALSE {
                    self.attach(step, |this| this.fails(literal, scope, depth + 1))?;
                }
                return Ok(step);
            }
        }
        Ok(self.step(self.text(atom), false, scope, Reason::Unchosen(application)))
    }

    /// The condition of each place where the head of an instance has an atom.
    fn head_conditions(&self, atom: Atom, id: InstanceId) -> Vec<Ref> {
        let formulas = self.engine.program().formulas();
        let mut open = self.engine.program().rule(id).head.to_vec();
        let mut conditions = Vec::new();
        while let Some(formula) = open.pop() {
            let mut derives = false;
            formulas.derivable(formula, true, &mut |other| derives |= other == atom);
            match formulas.outer(formula) {
                _ if !derives => {}
                Outer::Node(Node::And(parts) | Node::Or(parts)) => open.extend(parts),
                Outer::Node(Node::Implies(left, right)) if *right == atom.into() => conditions.push(*left),
                Outer::Atom(_) | Outer::Not(_) | Outer::Node(_) => conditions.push(Ref::TRUE),
            }
        }
        conditions
    }

    /// What a count or a sum in a body comes to, in the one answer set of a scope.
    fn aggregate_value(&self, id: InstanceId, position: usize, scope: ScopeId) -> Result<Option<String>> {
        let program = self.engine.program();
        let formulas = program.formulas();
        let literal = program.rule(id).body[position];
        let sum = if let Outer::Node(Node::And(parts)) = formulas.outer(literal) { parts[0] } else { literal };
        let (
            Some(function @ (Function::Count | Function::Sum | Function::SumPlus)),
            Outer::Node(Node::Sum { terms, .. }),
        ) = (Written::of(program, id).aggregate_function(position), formulas.outer(sum))
        else {
            return Ok(None);
        };
        let mut total = 0;
        for &(weight, term) in terms {
            if self.scopes[scope].truth(term)? == Some(true) {
                total += weight;
            }
        }
        Ok(Some(format!("the {} is {total}", function.noun())))
    }
}
