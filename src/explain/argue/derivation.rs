//! Argues why an atom holds: by an instance that derives it, or by cases where no one instance does throughout.

use super::arguer::{Arguer, EVERYWHERE};
use super::argument::{Ground, Reason, ScopeId, StepId};
use super::draft::{Gap, Parent, Pending};
use super::support::{Cone, Leniency};
use crate::common::error::Result;
use crate::explain::citation::Application;
use crate::explain::deduce::{Cause, Grounds, Parts, parts};
use crate::explain::facts::is_domain;
use crate::ground::{Assigned, Atom, Effect, InstanceId, Ref, Status, Written};

impl<'a> Arguer<'a> {
    /// The index of a cone that has the atom.
    fn cone(&mut self, atom: Atom) -> Result<usize> {
        if !self.supports.cones.iter().any(|cone| cone.has(atom)) {
            self.supports.cones.push(Cone::new(
                self.program(),
                self.engine.logic().base,
                atom.into(),
                &self.view.context.watch,
            )?);
        }
        Ok(self.supports.cones.iter().position(|cone| cone.has(atom)).unwrap_or_default())
    }

    fn cone_of(&self, parent: Parent) -> Option<(&Cone<'a>, Atom)> {
        let (atom, _) = parent?;
        Some((self.supports.cones.iter().find(|cone| cone.has(atom))?, atom))
    }

    /// Whether a formula has an atom on a loop with the parent.
    pub(super) fn loops_back(&self, formula: Ref, parent: Parent) -> bool {
        self.cone_of(parent).is_some_and(|(cone, atom)| cone.loops_back(formula, atom))
    }

    /// Whether the parent needs a derivation of a formula, and not just its truth.
    pub(super) fn needs_support(&self, formula: Ref, parent: Parent) -> bool {
        self.cone_of(parent).is_some_and(|(cone, _)| cone.needs_support(formula))
    }

    pub(super) fn is_underway(&self, atom: Atom, scope: ScopeId) -> bool {
        self.detours.path.contains(&(scope, atom))
    }

    /// Whether a true formula can be argued without coming back to the parent.
    pub(super) fn is_founded(&mut self, formula: Ref, scope: ScopeId, parent: Parent) -> Result<bool> {
        let Some(parent) = parent else {
            let is_underway = |leaf: Ref| leaf.as_atom().is_some_and(|atom| self.is_underway(atom, scope));
            let truth =
                self.scopes[scope].truth_with(formula, |leaf, truth| if is_underway(leaf) { None } else { truth })?;
            return Ok(truth == Some(true));
        };
        let cone = self.cone(parent.0)?;
        self.supports.cones[cone].is_founded(
            formula,
            parent,
            &self.scopes[scope],
            &self.supports.ranks[scope],
            Leniency::None,
        )
    }

    pub(super) fn atom(&mut self, atom: Atom, scope: ScopeId) -> Result<StepId> {
        if let Some(step) = self.decided(atom.into()) {
            return Ok(step);
        }
        if self.is_underway(atom, scope) {
            return self.again(atom, scope);
        }
        if let Some(&step) = self.draft.done.get(&(scope, atom.into())) {
            return Ok(step);
        }
        // What grounding has proved has the same argument in every scope.
        if scope != EVERYWHERE && self.program().status(atom) == Status::Certain {
            return self.atom(atom, EVERYWHERE);
        }
        self.detours.path.insert((scope, atom));
        let step = self.derive(atom, scope)?;
        self.detours.path.remove(&(scope, atom));
        self.draft.done.insert((scope, atom.into()), step);
        Ok(step)
    }

    /// An atom whose derivation has come back to it. That may let one answer set have it, but something else must keep it in all.
    fn again(&mut self, atom: Atom, scope: ScopeId) -> Result<StepId> {
        if self.program().status(atom) == Status::Certain {
            Ok(self.claim(atom.into(), scope, Reason::Checked))
        } else if self.scopes[scope].set.is_none() && !self.program().mode().allows_circles() {
            Ok(self.defer(atom.into(), None, scope, Reason::Present))
        } else if self.scopes[scope].set.is_some() && self.is_known(atom.into())? {
            self.atom(atom, EVERYWHERE)
        } else {
            Ok(self.claim(atom.into(), scope, Reason::Circular { through: None, is_absence: false }))
        }
    }

    /// The rank of an atom and the instance that derives it, as leniently as allowed.
    fn ranked(&mut self, atom: Atom, scope: ScopeId, most: Leniency) -> Result<Option<(usize, InstanceId)>> {
        let cone = self.cone(atom)?;
        let ranks = &mut self.supports.ranks[scope];
        if ranks.get(atom).is_none() {
            self.supports.cones[cone].rank(atom, &self.scopes[scope], ranks, most, &self.view.context.watch)?;
        }
        Ok(ranks.get(atom))
    }

    fn derive(&mut self, atom: Atom, scope: ScopeId) -> Result<StepId> {
        let is_open = self.scopes[scope].set.is_none() && self.program().status(atom) == Status::Possible;
        let strict = self.ranked(atom, scope, Leniency::None)?;
        // A choice tells what forces it by itself.
        let is_chosen = strict.is_some_and(|(_, id)| self.program().rule(id).effect == Effect::Choose);
        let forced = if is_open && !is_chosen { self.prover.forced(atom.into())? } else { None };
        if forced.is_some_and(|proof| !matches!(self.prover.inference(proof).cause, Cause::Derived(_))) {
            return Ok(self.defer(atom.into(), forced, scope, Reason::Present));
        }
        if strict.is_none()
            && let Some(on) = self.open_literal(atom, scope)?
        {
            let case = &self.scopes[scope].case;
            return match if is_open { self.prover.prove_by_constraints(atom.into(), case)? } else { None } {
                None => self.cases(atom.into(), on, scope, None),
                proof => Ok(self.defer(atom.into(), proof, scope, Reason::Present)),
            };
        }
        match self.ranked(atom, scope, Leniency::Circles)? {
            Some((rank, id)) => self.apply(id, (atom, rank), scope),
            None if is_open && self.engine.logic().base.needs_rules() => {
                Ok(self.defer(atom.into(), None, scope, Reason::Present))
            }
            None => Ok(self.claim(atom.into(), scope, Reason::Forced)),
        }
    }

    /// The step by which an instance derives an atom.
    fn apply(&mut self, id: InstanceId, (atom, rank): (Atom, usize), scope: ScopeId) -> Result<StepId> {
        let program = self.program();
        let rule = program.rule(id);
        let application = Application::of(program, id);
        let comparisons = Written::of(program, id).comparisons();
        // What leaves the head no other way than the atom.
        let rivals = self.scopes[scope].read(
            |leaf, truth| if leaf == atom.into() { Some(false) } else { truth },
            |reader| rule.head.iter().map(|part| reader.shown(part.complement())).collect::<Option<Vec<_>>>(),
        )?;
        let rivals = rivals.filter(|_| matches!(rule.effect, Effect::Derive | Effect::External(Assigned::True)));
        let reason = match rule.head {
            _ if program.store().is_projection(atom) => Reason::Parts,
            _ if rivals.is_none() => Reason::Choice(application),
            &[only] if only == atom.into() && rule.body.is_empty() && comparisons.is_empty() => {
                Reason::Fact(application)
            }
            _ => Reason::Rule(application),
        };
        let step = self.claim(atom.into(), scope, reason);
        if program.status(atom) == Status::Certain {
            self.draft.steps[step].ground = if is_domain(program, atom) { Ground::Domain } else { Ground::Given };
        }
        if rivals.is_none() && self.scopes[scope].set.is_none() {
            self.draft.unargued.insert(step, Pending::Claim(atom.into(), None));
        }
        for position in 0..rule.body.len() {
            self.attach(step, |this| this.body_literal(step, (id, position), Some((atom, rank))))?;
        }
        for comparison in comparisons {
            self.attach(step, |this| Ok(this.step(comparison, true, scope, Reason::Comparison)))?;
        }
        let mut rivals = rivals.into_iter().flatten().fold(Grounds::default(), Grounds::and).distinct();
        rivals.retain(|&rival| rival != Ref::from(atom).complement());
        self.rest_on(step, &rivals, None).map(|()| step)
    }

    /// Argues a literal of the instance that a step applies, in the words of its rule.
    fn body_literal(
        &mut self,
        step: StepId,
        (instance, position): (InstanceId, usize),
        parent: Parent,
    ) -> Result<StepId> {
        let scope = self.draft.steps[step].scope;
        let written = Written::of(self.program(), instance);
        let literal = self.program().rule(instance).body[position];
        let text = written.body_text(position);
        let reduced = self.scopes[scope].reduced(literal)?;
        let first = self.draft.next();
        // Grounding may have made a plain literal of more. The step of that is shared, and so must not be reworded.
        let child = if matches!(parts(self.program().formulas(), literal), Parts::Leaf) && text != self.text(literal) {
            self.with_parts(literal, Reason::Parts, &[reduced], scope, parent)?
        } else {
            self.formula(reduced, scope, parent)?
        };
        let is_own = child == first && reduced == literal;
        if is_own {
            self.draft.steps[child].formula = text;
            self.draft.steps[child].words = literal.as_atom().is_none().then(|| written.body_words(position));
        }
        if written.speaks_of_all(position, true) {
            let alone = is_own
                && matches!(self.draft.steps[child].reason, Reason::Parts | Reason::Aggregate | Reason::Comparison);
            let gap = Gap::Literal { instance, position, holds: true, alone };
            self.draft.gaps.push((if alone { child } else { step }, gap));
        }
        Ok(child)
    }

    /// Something undecided in an instance that might still derive the atom or one on its loop.
    fn open_literal(&mut self, atom: Atom, scope: ScopeId) -> Result<Option<Ref>> {
        let cone = self.cone(atom)?;
        let cone = &self.supports.cones[cone];
        let ranks = &self.supports.ranks[scope];
        let scope = &self.scopes[scope];
        for other in cone.loop_with(atom).into_iter().filter(|&other| ranks.get(other).is_none()) {
            'instances: for &id in cone.instances(other) {
                let rule = self.program().rule(id);
                let mut open = None;
                for &formula in rule.body {
                    let formula = scope.reduced(formula)?;
                    if scope.truth(formula)? == Some(false) || scope.leaf(other.into())? == Some(false) {
                        continue 'instances;
                    }
                    open = open.or(scope.open_leaf(formula)?);
                }
                for &formula in rule.head {
                    open = open.or(scope.open_leaf(formula)?);
                }
                if open.is_some() {
                    return Ok(open);
                }
            }
        }
        Ok(None)
    }
}
