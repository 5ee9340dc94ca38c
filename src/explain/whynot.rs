//! Argues why a formula fails: with a counterexample, and what stops each rule in it.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::argument::Reason;
use super::support::derivations;
use super::why::{Arguer, EVERYWHERE};
use crate::error::Result;
use crate::ground::{self, Atom, Effect, InstanceId, Node, Ref, Shape, Status};
use crate::solve::{AnswerSet, Context, Engine, Trial};
use crate::syntax::{Function, RuleId};

/// How many rules deep a blocking atom is followed.
const DEPTH: usize = 3;
/// The instances of one rule that are looked at.
const MOST_INSTANCES: usize = 8;

/// The rules that have no instance for an atom, by scope. Finding them takes the engine to
/// itself, so an argument asks for them, and is made again once they are known.
#[derive(Default)]
pub(super) struct Unmatched {
    found: FxHashMap<(usize, Atom), Vec<ground::Unmatched>>,
    wanted: Vec<(usize, Atom, AnswerSet)>,
}

impl Unmatched {
    /// Looks up what was asked for, and tells whether there was anything.
    pub fn fill(&mut self, engine: &mut Engine, context: &Context) -> Result<bool> {
        let asked = !self.wanted.is_empty();
        let mut members: FxHashMap<usize, FxHashSet<Atom>> = FxHashMap::default();
        for (scope, atom, set) in self.wanted.drain(..) {
            if let std::collections::hash_map::Entry::Vacant(slot) = members.entry(scope) {
                slot.insert(engine.open_atoms(&set, context)?);
            }
            self.found.insert((scope, atom), engine.grounder.unmatched(atom, &members[&scope], &context.watch)?);
        }
        Ok(asked)
    }
}

impl Arguer<'_> {
    /// Argues that a formula does not hold throughout, in an answer set that refutes it.
    pub(super) fn refute(&mut self, formula: Ref, depth: usize) -> Result<usize> {
        let set = self.engine.answer_set_with(self.view, &[formula.complement()], self.context)?;
        let scope = self.open_scope(Vec::new(), Some(set.unwrap_or_else(|| AnswerSet::of(self.view))), formula)?;
        self.fails(formula, scope, depth)
    }

    /// Argues that the one answer set of a scope does not satisfy a formula.
    fn fails(&mut self, formula: Ref, scope: usize, depth: usize) -> Result<usize> {
        let formulas = &self.engine.grounder.store.formulas;
        let node = match formulas.shape(formula) {
            Shape::Atom(atom) => return self.underived(atom, scope, depth),
            _ if formula == Ref::FALSE => return Ok(self.step(self.text(formula), false, scope, Reason::Comparison)),
            Shape::Not(operand) => {
                let step = self.step(self.text(formula), false, scope, Reason::Parts);
                return self.attach(step, |this| this.formula(operand, scope, None)).map(|()| step);
            }
            Shape::Node(Node::Bracket(operand) | Node::Held(operand)) => return self.fails(*operand, scope, depth),
            Shape::Node(node) => node,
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
            Node::Known(operand) => self.attach(step, |this| this.refute(*operand, depth))?,
            _ if matches!(self.steps[step].reason, Reason::Parts) => node.for_each_child(|part| parts.push(part)),
            _ => {}
        }
        for part in parts {
            match (self.scopes[scope].truth(part)? == Some(true), node) {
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

    fn underived(&mut self, atom: Atom, scope: usize, depth: usize) -> Result<usize> {
        if self.path.contains(&(scope, atom)) {
            return Ok(self.step(self.text(atom), false, scope, Reason::Circular));
        }
        if let Some(&step) = self.done.get(&(scope, atom.into(), false)) {
            return Ok(step);
        }
        let (grounder, text) = (&self.engine.grounder, self.text(atom));
        let step = self.step(text.clone(), false, scope, Reason::Underived);
        self.done.insert((scope, atom.into(), false), step);
        self.path.insert((scope, atom));
        let mut by_rule: BTreeMap<RuleId, Vec<InstanceId>> = BTreeMap::new();
        // Instances whose positive atoms are gone are what earlier edits left behind.
        let current = derivations(grounder, atom).into_iter().filter(|&id| grounder.is_matched(id));
        current.for_each(|id| by_rule.entry(grounder.rule(id).source).or_default().push(id));
        for instances in by_rule.values() {
            self.complete &= instances.len() <= MOST_INSTANCES;
            instances
                .iter()
                .take(MOST_INSTANCES)
                .try_for_each(|&id| self.attach(step, |this| this.stopped(atom, id, scope, depth)))?;
        }
        let unmatched = self.unmatched.found.get(&(scope, atom)).cloned().unwrap_or_else(|| {
            self.unmatched.wanted.extend(self.scopes[scope].set.clone().map(|set| (scope, atom, set)));
            Vec::new()
        });
        for ground::Unmatched { source, bindings, condition, detail } in unmatched {
            if by_rule.insert(source, Vec::new()).is_none() {
                let reason = Reason::Blocked { application: self.cite(source, bindings), literal: condition, detail };
                self.attach(step, |this| Ok(this.step(text.clone(), false, scope, reason)))?;
            }
        }
        self.path.remove(&(scope, atom));
        let unchosen =
            self.steps[step].children.iter().any(|&child| matches!(self.steps[child].reason, Reason::Unchosen(_)));
        if (depth == 0 || unchosen)
            && grounder.status(atom) == Status::Possible
            && self.scopes[EVERYWHERE].leaf(atom.into())? == Some(false)
        {
            for reason in self.forbidding(atom)? {
                self.attach(step, |this| Ok(this.step(text.clone(), false, EVERYWHERE, reason)))?;
            }
        }
        Ok(step)
    }

    /// What keeps one instance from deriving an atom.
    fn stopped(&mut self, atom: Atom, id: InstanceId, scope: usize, depth: usize) -> Result<usize> {
        let (grounder, application) = (&self.engine.grounder, self.application(id));
        let conditions = self.head_conditions(atom, id);
        let body =
            grounder.rule(id).body.iter().copied().enumerate().map(|(position, literal)| (Some(position), literal));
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
                let text = position.map_or_else(|| self.text(literal), |position| grounder.body_text(id, position));
                let detail = position.map(|position| self.aggregate_value(id, position, scope)).transpose()?.flatten();
                let step =
                    self.step(self.text(atom), false, scope, Reason::Blocked { application, literal: text, detail });
                if depth < DEPTH && !grounder.store.formulas.is_aggregate(literal) && literal != Ref::FALSE {
                    self.attach(step, |this| this.fails(literal, scope, depth + 1))?;
                }
                return Ok(step);
            }
        }
        Ok(self.step(self.text(atom), false, scope, Reason::Unchosen(application)))
    }

    /// The condition of each place where the head of an instance has an atom.
    fn head_conditions(&self, atom: Atom, id: InstanceId) -> Vec<Ref> {
        let formulas = &self.engine.grounder.store.formulas;
        let (mut open, mut conditions) = (self.engine.grounder.rule(id).head.to_vec(), Vec::new());
        while let Some(formula) = open.pop() {
            let mut derives = false;
            formulas.derivable(formula, true, &mut |other| derives |= other == atom);
            match formulas.shape(formula) {
                _ if !derives => {}
                Shape::Node(Node::And(parts) | Node::Or(parts)) => open.extend(parts),
                Shape::Node(Node::Implies(left, right)) if *right == atom.into() => conditions.push(*left),
                _ => conditions.push(Ref::TRUE),
            }
        }
        conditions
    }

    /// What a count or a sum in a body comes to, in the one answer set of a scope.
    fn aggregate_value(&self, id: InstanceId, position: usize, scope: usize) -> Result<Option<String>> {
        let grounder = &self.engine.grounder;
        let formulas = &grounder.store.formulas;
        let literal = grounder.rule(id).body[position];
        let sum = if let Shape::Node(Node::And(parts)) = formulas.shape(literal) { parts[0] } else { literal };
        let (
            Some(function @ (Function::Count | Function::Sum | Function::SumPlus)),
            Shape::Node(Node::Sum { terms, .. }),
        ) = (grounder.aggregate_function(id, position), formulas.shape(sum))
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

    /// Constraints without which the reduct would have an answer set with the atom, as few as will do.
    fn forbidding(&self, atom: Atom) -> Result<Vec<Reason>> {
        let (engine, grounder) = (self.engine, &self.engine.grounder);
        let instances = engine.component_of(atom).map_or(&[][..], |id| engine.instances(id));
        let is_constraint =
            |id: InstanceId| grounder.rule(id).effect == Effect::Derive && grounder.rule(id).head.is_empty();
        let in_guess = |member| engine.is_guessed(self.view, member);
        let without = |dropped: &[RuleId]| {
            let kept: Vec<_> = instances
                .iter()
                .copied()
                .filter(|&id| !is_constraint(id) || !dropped.contains(&grounder.rule(id).source))
                .collect();
            Trial::new(engine, &kept, self.context)?.answer_set_with(&in_guess, atom)
        };
        let mut dropped: Vec<RuleId> =
            instances.iter().filter(|&&id| is_constraint(id)).map(|&id| grounder.rule(id).source).collect();
        dropped.dedup();
        let Some(mut model) = without(&dropped)?.filter(|_| !dropped.is_empty()) else { return Ok(Vec::new()) };
        for source in dropped.clone() {
            let fewer: Vec<RuleId> = dropped.iter().copied().filter(|&other| other != source).collect();
            if let Some(found) = without(&fewer)? {
                (dropped, model) = (fewer, found);
            }
        }
        let model: FxHashSet<Atom> = model.into_iter().collect();
        let mut leaf = |leaf: Ref| match leaf.as_atom() {
            Some(atom) => Some(model.contains(&atom) || grounder.status(atom) == Status::Certain),
            None => (grounder.store.formulas.is_known(leaf) && in_guess(leaf)).then_some(false),
        };
        let mut fires = |id: InstanceId| {
            grounder.rule(id).body.iter().all(|&part| grounder.store.formulas.evaluate(part, &mut leaf) != Some(false))
        };
        let violated = dropped.into_iter().filter_map(|source| {
            instances.iter().copied().find(|&id| is_constraint(id) && grounder.rule(id).source == source && fires(id))
        });
        let reason = |id: InstanceId| match grounder.rule(id).source {
            RuleId::BUILT_IN => {
                Reason::Contradictory { atom: self.text(grounder.rule(id).body[0]).trim_start_matches('-').to_owned() }
            }
            _ => Reason::Forbidden(self.application(id)),
        };
        Ok(violated.map(reason).collect())
    }
}
