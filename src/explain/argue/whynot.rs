//! Argues why a formula fails: with a counterexample, and what stops each rule in it.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::absence::deepen;
use super::argument::{Argument, Reason, ScopeId, StepId};
use super::constraints::{Constraints, joint_reason};
use super::support::derivations;
use super::why::{Arguer, EVERYWHERE};
use crate::common::context::Context;
use crate::common::error::Result;
use crate::common::limits::{STEP_STACK_BYTES, with_stack};
use crate::explain::citation::Application;
use crate::ground;
use crate::ground::{Atom, InstanceId, Node, Ref, Shape, Status, Written, unmatched};
use crate::solve::{AnswerSet, Engine, WorldView};
use crate::syntax::{Function, RuleId};

/// How many rules deep a blocking atom is followed.
const DEPTH: usize = 8;
/// The steps after which no blocking atom is followed.
const MOST_STEPS: usize = 400;
/// The instances of one rule that are looked at.
const MOST_INSTANCES: usize = 8;

/// The rules that have no instance for an atom, by scope. Finding them takes the engine to
/// itself, so an argument asks for them, and is made again once they are known.
#[derive(Default)]
struct Unmatched {
    found: FxHashMap<(ScopeId, Atom), Vec<ground::Unmatched>>,
    wanted: Vec<(ScopeId, Atom, AnswerSet)>,
}

impl Unmatched {
    /// Looks up what was asked for.
    fn fill(&mut self, engine: &mut Engine, view: &WorldView, context: &Context) -> Result<()> {
        let mut members: FxHashMap<ScopeId, FxHashSet<Atom>> = FxHashMap::default();
        for (scope, atom, set) in self.wanted.drain(..) {
            if let std::collections::hash_map::Entry::Vacant(slot) = members.entry(scope) {
                slot.insert(engine.evaluator(view, context).open_atoms(&set)?);
            }
            self.found.insert((scope, atom), unmatched(&mut engine.joiner(context), atom, &members[&scope])?);
        }
        Ok(())
    }
}

struct Refuter<'a> {
    arguer: Arguer<'a>,
    constraints: Constraints<'a>,
    unmatched: &'a mut Unmatched,
}

/// The argument that a formula does not hold throughout a world view. What can be left out is done within the `brief` context.
pub(crate) fn refutation(
    engine: &mut Engine,
    view: &WorldView,
    formula: Ref,
    [context, brief]: [&Context; 2],
) -> Result<Argument> {
    let mut unmatched = Unmatched::default();
    loop {
        let arguer = Arguer::new(engine, view, formula, context)?;
        let constraints = Constraints::new(brief);
        let mut refuter = Refuter { arguer, constraints, unmatched: &mut unmatched };
        refuter.refute(formula, 0)?;
        if refuter.unmatched.wanted.is_empty() {
            deepen(&mut refuter.arguer, &mut refuter.constraints)?;
            return Ok(refuter.arguer.finish());
        }
        drop(refuter);
        unmatched.fill(engine, view, context)?;
    }
}

impl Refuter<'_> {
    /// Gives a step the child that `argue` makes.
    fn attach(&mut self, step: StepId, argue: impl FnOnce(&mut Self) -> Result<StepId>) -> Result<()> {
        self.arguer.context.watch.check()?;
        let child = with_stack(STEP_STACK_BYTES, || argue(self))?;
        self.arguer.steps[step].children.push(child);
        Ok(())
    }

    /// Argues that a formula does not hold throughout, in an answer set that refutes it.
    fn refute(&mut self, formula: Ref, depth: usize) -> Result<StepId> {
        let set = self
            .arguer
            .engine
            .evaluator(self.arguer.view, self.arguer.context)
            .answer_set_with(&[formula.complement()])?;
        let scope = self.arguer.open_scope(Vec::new(), Some(set.unwrap_or_else(AnswerSet::usual)), formula)?;
        self.fails(formula, scope, depth)
    }

    /// Argues that the one answer set of a scope does not satisfy a formula.
    fn fails(&mut self, formula: Ref, scope: ScopeId, depth: usize) -> Result<StepId> {
        let formulas = self.arguer.engine.program().formulas();
        let node = match formulas.shape(formula) {
            Shape::Atom(atom) => return self.underived(atom, scope, depth),
            _ if formula == Ref::FALSE => {
                return Ok(self.arguer.step(self.arguer.text(formula), false, scope, Reason::Comparison));
            }
            Shape::Not(operand) => {
                let step = self.arguer.step(self.arguer.text(formula), false, scope, Reason::Parts);
                return self.attach(step, |this| this.arguer.formula(operand, scope, None)).map(|()| step);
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
        let step = self.arguer.step(self.arguer.text(formula), false, scope, reason);
        let mut parts = Vec::new();
        match node {
            Node::Known(operand) => {
                self.arguer.rest_on_modals(formula);
                self.attach(step, |this| this.refute(*operand, depth))?;
            }
            _ if matches!(self.arguer.steps[step].reason, Reason::Parts) => {
                node.for_each_child(|part| parts.push(part))
            }
            _ => {}
        }
        for part in parts {
            match (self.arguer.scopes[scope].truth(part)? == Some(true), node) {
                (true, Node::And(_)) => {}
                (true, _) => self.attach(step, |this| this.arguer.formula(part, scope, None))?,
                (false, Node::And(_)) => {
                    return self.attach(step, |this| this.fails(part, scope, depth)).map(|()| step);
                }
                (false, _) => self.attach(step, |this| this.fails(part, scope, depth))?,
            }
        }
        Ok(step)
    }

    fn underived(&mut self, atom: Atom, scope: ScopeId, depth: usize) -> Result<StepId> {
        if self.arguer.path.contains(&(scope, atom)) {
            return Ok(self.arguer.step(self.arguer.text(atom), false, scope, Reason::Circular));
        }
        if let Some(&step) = self.arguer.done.get(&(scope, atom.into(), false)) {
            return Ok(step);
        }
        let program = self.arguer.engine.program();
        let text = self.arguer.text(atom);
        let step = self.arguer.step(text.clone(), false, scope, Reason::Underived);
        self.arguer.done.insert((scope, atom.into(), false), step);
        self.arguer.path.insert((scope, atom));
        let mut by_rule: BTreeMap<RuleId, Vec<InstanceId>> = BTreeMap::new();
        // Instances whose positive atoms are gone are what earlier edits left behind.
        let current = derivations(program, atom).into_iter().filter(|&id| Written::of(program, id).is_matched());
        for id in current {
            by_rule.entry(program.rule(id).source).or_default().push(id);
        }
        for instances in by_rule.values() {
            self.arguer.complete &= instances.len() <= MOST_INSTANCES;
            for &id in instances.iter().take(MOST_INSTANCES) {
                self.attach(step, |this| this.stopped(atom, id, scope, depth))?;
            }
        }
        let unmatched = self.unmatched.found.get(&(scope, atom)).cloned().unwrap_or_else(|| {
            self.unmatched.wanted.extend(self.arguer.scopes[scope].set.clone().map(|set| (scope, atom, set)));
            Vec::new()
        });
        for ground::Unmatched { source, bindings, condition, detail, atom: missing } in unmatched {
            if by_rule.insert(source, Vec::new()).is_none() {
                let application = Application::new(program, source, bindings);
                let reason = Reason::Blocked { application, literal: condition, detail };
                let blocked = self.arguer.step(text.clone(), false, scope, reason);
                self.arguer.steps[step].children.push(blocked);
                if let Some(missing) = missing.filter(|_| depth < DEPTH && self.arguer.steps.len() < MOST_STEPS) {
                    self.attach(blocked, |this| this.underived(missing, scope, depth + 1))?;
                }
            }
        }
        self.arguer.path.remove(&(scope, atom));
        let unchosen = self.arguer.steps[step]
            .children
            .iter()
            .any(|&child| matches!(self.arguer.steps[child].reason, Reason::Unchosen(_)));
        let is_chosen = self.arguer.steps[step].children.iter().all(|&child| self.is_guessed_away(child));
        if ((depth == 0 && !is_chosen) || unchosen)
            && program.status(atom) == Status::Possible
            && self.arguer.scopes[EVERYWHERE].leaf(atom.into())? == Some(false)
        {
            let absent = Ref::from(atom).complement();
            let together = self.constraints.together(&self.arguer, absent, EVERYWHERE)?;
            if let Some(reason) = joint_reason(program, &together, absent) {
                self.attach(step, |this| Ok(this.arguer.step(text.clone(), false, EVERYWHERE, reason)))?;
            }
        }
        Ok(step)
    }

    /// Whether a step says that an instance is blocked by the very guess that its head is not possible.
    fn is_guessed_away(&self, step: StepId) -> bool {
        let steps = &self.arguer.steps;
        let mut line = std::iter::successors(Some(step), |&step| steps[step].children.first().copied()).take(3);
        line.any(|step| matches!(steps[step].reason, Reason::Known { is_chosen: true, .. }))
    }

    /// What keeps one instance from deriving an atom.
    fn stopped(&mut self, atom: Atom, id: InstanceId, scope: ScopeId, depth: usize) -> Result<StepId> {
        let program = self.arguer.engine.program();
        let application = Application::of(program, id);
        let conditions = self.head_conditions(atom, id);
        let body =
            program.rule(id).body.iter().copied().enumerate().map(|(position, literal)| (Some(position), literal));
        let mut literals: Vec<_> = body.collect();
        if conditions
            .iter()
            .map(|&condition| self.arguer.scopes[scope].truth(condition))
            .all(|truth| matches!(truth, Ok(Some(false))))
        {
            literals.extend(conditions.first().map(|&condition| (None, condition)));
        }
        for (position, literal) in literals {
            if self.arguer.scopes[scope].truth(literal)? == Some(false) {
                let text = position
                    .map_or_else(|| self.arguer.text(literal), |position| Written::of(program, id).body_text(position));
                let detail = position.map(|position| self.aggregate_value(id, position, scope)).transpose()?.flatten();
                let step = self.arguer.step(
                    self.arguer.text(atom),
                    false,
                    scope,
                    Reason::Blocked { application, literal: text, detail },
                );
                self.arguer.steps[step].words = position.map(|position| Written::of(program, id).body_words(position));
                let goes_on = depth < DEPTH && self.arguer.steps.len() < MOST_STEPS;
                if goes_on && !program.formulas().is_aggregate(literal) && literal != Ref::FALSE {
                    self.attach(step, |this| this.fails(literal, scope, depth + 1))?;
                }
                return Ok(step);
            }
        }
        Ok(self.arguer.step(self.arguer.text(atom), false, scope, Reason::Unchosen(application)))
    }

    /// The condition of each place where the head of an instance has an atom.
    fn head_conditions(&self, atom: Atom, id: InstanceId) -> Vec<Ref> {
        let formulas = self.arguer.engine.program().formulas();
        let mut open = self.arguer.engine.program().rule(id).head.to_vec();
        let mut conditions = Vec::new();
        while let Some(formula) = open.pop() {
            let mut derives = false;
            formulas.derivable(formula, true, &mut |other| derives |= other == atom);
            match formulas.shape(formula) {
                _ if !derives => {}
                Shape::Node(Node::And(parts) | Node::Or(parts)) => open.extend(parts),
                Shape::Node(Node::Implies(left, right)) if *right == atom.into() => conditions.push(*left),
                Shape::Atom(_) | Shape::Not(_) | Shape::Node(_) => conditions.push(Ref::TRUE),
            }
        }
        conditions
    }

    /// What a count or a sum in a body comes to, in the one answer set of a scope.
    fn aggregate_value(&self, id: InstanceId, position: usize, scope: ScopeId) -> Result<Option<String>> {
        let program = self.arguer.engine.program();
        let formulas = program.formulas();
        let literal = program.rule(id).body[position];
        let sum = if let Shape::Node(Node::And(parts)) = formulas.shape(literal) { parts[0] } else { literal };
        let (
            Some(function @ (Function::Count | Function::Sum | Function::SumPlus)),
            Shape::Node(Node::Sum { terms, .. }),
        ) = (Written::of(program, id).aggregate_function(position), formulas.shape(sum))
        else {
            return Ok(None);
        };
        let mut total = 0;
        for &(weight, term) in terms {
            if self.arguer.scopes[scope].truth(term)? == Some(true) {
                total += weight;
            }
        }
        Ok(Some(format!("the {} is {total}", function.noun())))
    }
}
