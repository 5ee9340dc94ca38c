//! Argues why a formula holds: through rule instances, by cases where needed, down to facts,
//! choices and members of the guess.

use indexmap::IndexSet;

use super::arguer::{Arguer, EVERYWHERE};
use super::argument::{Ground, Reason, ScopeId, Step, StepId};
use super::draft::Pending;
use super::support::{Cone, Leniency};
use crate::common::error::{Error, Result};
use crate::explain::citation::Application;
use crate::explain::deduce::{Cause, Parts, parts};
use crate::explain::facts::is_domain;
use crate::explain::witness::Finding;
use crate::ground::{Assigned, Atom, Effect, InstanceId, Node, Outer, Ref, Status, Written};
use crate::solve::AnswerSet;

/// The case distinctions and the steps of one explanation, after which the solver vouches.
const MOST_SPLITS: usize = 32;
const MOST_STEPS: usize = 20_000;

/// The atom whose rule is being explained, and its rank.
type Parent = Option<(Atom, usize)>;

impl Arguer<'_> {
    /// Argues that a formula holds in all answer sets, or else in one that is like the `example` in that.
    pub fn prove(&mut self, formula: Ref, example: Option<AnswerSet>) -> Result<()> {
        let Some(example) = example else { return self.formula(formula, EVERYWHERE, None).map(drop) };
        let example = self.turning(formula)?.map_or(example, |(_, set)| set);
        let scope = self.open_scope(Vec::new(), Some(example), formula)?;
        self.formula(formula, scope, None).map(drop)
    }

    /// The index of a cone that has the atom.
    fn cone(&mut self, atom: Atom) -> Result<usize> {
        if !self.supports.cones.iter().any(|cone| cone.has(atom)) {
            self.supports.cones.push(Cone::new(
                self.engine.program(),
                self.engine.logic().base,
                atom.into(),
                &self.view.context.watch,
            )?);
        }
        Ok(self.supports.cones.iter().position(|cone| cone.has(atom)).unwrap_or_default())
    }

    /// Whether a true formula can be argued without coming back to the parent.
    fn is_founded(&mut self, formula: Ref, scope: ScopeId, parent: Parent) -> Result<bool> {
        let Some(parent) = parent else { return Ok(self.scopes[scope].truth(formula)? == Some(true)) };
        let cone = self.cone(parent.0)?;
        self.supports.cones[cone].is_founded(
            formula,
            parent,
            &self.scopes[scope],
            &self.supports.ranks[scope],
            Leniency::None,
        )
    }

    /// Argues a formula that every answer set of the scope satisfies.
    pub fn formula(&mut self, formula: Ref, scope: ScopeId, parent: Parent) -> Result<StepId> {
        let formulas = self.engine.program().formulas();
        if self.draft.steps.len() >= MOST_STEPS {
            return Ok(self.claim(formula, scope, Reason::Checked));
        }
        if self.scopes[scope].case.contains(&formula)
            && parent.is_none_or(|(atom, _)| formula.as_atom().is_none_or(|_| !self.loops_back(formula, atom)))
        {
            return Ok(self.claim(formula, scope, Reason::Assumed));
        }
        let node = match formulas.outer(formula) {
            Outer::Atom(atom) => return self.atom(atom, scope),
            Outer::Not(operand) if formulas.is_known(operand) => return self.unknown(formula, parent.is_none()),
            Outer::Not(operand) => return self.negation(operand, scope),
            Outer::Node(node) => node,
        };
        if let Node::And(parts) = node
            && !formulas.is_aggregate(formula)
        {
            return self.with_parts(formula, Reason::Parts, parts, scope, parent);
        }
        if let Some(on) = self.scopes[scope].open_leaf(formula)? {
            return self.undecided(formula, on, scope, parent);
        }
        let options = match node {
            Node::True | Node::Guessed(_) => return Ok(self.claim(formula, scope, Reason::Comparison)),
            Node::Bracket(operand) | Node::Held(operand) => return self.formula(*operand, scope, parent),
            Node::Written(operand, _) if operand.value().is_some() => {
                return Ok(self.claim(formula, scope, Reason::Comparison));
            }
            Node::Written(operand, _) => return self.with_parts(formula, Reason::Parts, &[*operand], scope, parent),
            Node::Known(operand) => return self.known(formula, *operand, scope, parent),
            Node::Permitted(_) | Node::PermittedSomewhere(_) => {
                self.rest_on_modals(formula);
                return Ok(self.claim(formula, scope, Reason::Permitted));
            }
            Node::And(_) | Node::Sum { .. } => {
                let mut atoms = IndexSet::new();
                let mut counted = Vec::new();
                formulas.atoms(formula, &mut |atom| atoms.extend([Ref::from(atom)]));
                for atom in atoms {
                    if self.is_founded(atom, scope, parent)? {
                        counted.push(atom);
                    }
                }
                return self.with_parts(formula, Reason::Aggregate, &counted, scope, parent);
            }
            Node::Iff(left, right) => {
                let holds = self.scopes[scope].truth(*left)? == Some(true);
                let sides = [*left, *right].map(|side| if holds { side } else { side.complement() });
                return self.with_parts(formula, Reason::Parts, &sides, scope, parent);
            }
            Node::Or(parts) => parts.to_vec(),
            Node::Implies(left, right) => vec![left.complement(), *right],
        };
        let mut chosen = None;
        for option in options {
            if self.is_founded(option, scope, parent)? {
                chosen = Some(option);
                break;
            }
            if chosen.is_none() && self.scopes[scope].truth(option)? == Some(true) {
                chosen = Some(option);
            }
        }
        self.with_parts(formula, Reason::Parts, chosen.as_slice(), scope, parent)
    }

    /// `!F`, where F is no `K G`.
    fn negation(&mut self, operand: Ref, scope: ScopeId) -> Result<StepId> {
        let formula = operand.complement();
        let formulas = self.engine.program().formulas();
        self.rest_on_modals(formula);
        match formulas.outer(operand) {
            Outer::Atom(atom) => self.absence(atom, scope),
            Outer::Node(node) if node.is_modal() => {
                let step = self.claim(formula, scope, Reason::Permitted);
                self.displace(step, operand, scope).map(|()| step)
            }
            Outer::Node(Node::Held(inner)) if inner.as_atom().is_some() => self.negation(*inner, scope),
            Outer::Not(_) | Outer::Node(_) => {
                // What stands under a negation needs no derivation, so a circle would say nothing.
                let first = self.draft.steps.len();
                let is_circular = |step: &Step| step.holds && matches!(step.reason, Reason::Circular);
                let argued = self.attempt(|this| {
                    let step = this.negated_parts(formula, scope)?;
                    Ok(if this.draft.steps[first..].iter().any(is_circular) { None } else { step })
                })?;
                Ok(argued.unwrap_or_else(|| self.claim(formula, scope, Reason::Absent { derivable: true })))
            }
        }
    }

    /// Argues the negation of a compound formula from its parts.
    fn negated_parts(&mut self, formula: Ref, scope: ScopeId) -> Result<Option<StepId>> {
        let formulas = self.engine.program().formulas();
        if let Some(on) = self.scopes[scope].open_leaf(formula)? {
            return self.undecided(formula, on, scope, None).map(Some);
        }
        let holding = |parts: Vec<Ref>| {
            let truths = parts.iter().map(|&part| self.scopes[scope].truth(part)).collect::<Result<Vec<_>>>()?;
            Ok::<Vec<Ref>, Error>(
                parts.into_iter().zip(truths).filter(|(_, truth)| *truth == Some(true)).map(|(part, _)| part).collect(),
            )
        };
        let parts = match parts(formulas, formula) {
            _ if formulas.is_aggregate(formula.complement()) => return Ok(None),
            Parts::All(parts) if parts.iter().all(|part| part.value().is_none()) => parts,
            Parts::Any(parts) => holding(parts)?.into_iter().take(1).collect(),
            Parts::Same(left, right) => holding(vec![left, right, left.complement(), right.complement()])?,
            Parts::All(_) | Parts::Leaf | Parts::Sum(_) => return Ok(None),
        };
        self.with_parts(formula, Reason::Parts, &parts, scope, None).map(Some)
    }

    /// Argues a formula that its parts leave open: by supposing otherwise, or else by cases.
    fn undecided(&mut self, formula: Ref, on: Ref, scope: ScopeId, parent: Parent) -> Result<StepId> {
        if parent.is_none_or(|(atom, _)| !self.loops_back(formula, atom)) {
            if let Some(&step) = self.draft.done.get(&(scope, formula, true)) {
                return Ok(step);
            }
            if let Some(proof) = self.prover.prove(formula, &self.scopes[scope].case)? {
                let step = self.defer(formula, Some(proof), scope, Reason::Checked);
                self.draft.done.insert((scope, formula, true), step);
                return Ok(step);
            }
        }
        self.cases(formula, on, scope, parent)
    }

    /// The claim that an atom is absent: in one answer set, or else in all if it is. It is argued later.
    fn absence(&mut self, atom: Atom, scope: ScopeId) -> Result<StepId> {
        let literal = Ref::from(atom).complement();
        let derivable = self.engine.program().status(atom) != Status::Impossible;
        let is_absent_everywhere = self.view.established(atom) == Some(Status::Impossible);
        let scope =
            if is_absent_everywhere && derivable && self.scopes[scope].set.is_some() { EVERYWHERE } else { scope };
        if let Some(&step) = self.draft.done.get(&(scope, literal, true)) {
            return Ok(step);
        }
        let step = self.claim(literal, scope, Reason::Absent { derivable });
        self.draft.done.insert((scope, literal, true), step);
        if !derivable {
            self.unmatched.underivable.push((step, atom));
        } else if self.scopes[scope].set.is_none() {
            self.draft.unargued.insert(step, Pending { claim: literal, proof: None });
        }
        Ok(step)
    }

    fn loops_back(&self, formula: Ref, atom: Atom) -> bool {
        self.supports.cones.iter().find(|cone| cone.has(atom)).is_some_and(|cone| cone.loops_back(formula, atom))
    }

    pub fn rest_on_modals(&mut self, formula: Ref) {
        let program = self.engine.program();
        program.formulas().modals(formula, &mut |modal| {
            if program.is_member(modal) {
                self.draft.reached.insert(modal);
            }
        });
    }

    fn with_parts(
        &mut self,
        formula: Ref,
        reason: Reason,
        parts: &[Ref],
        scope: ScopeId,
        parent: Parent,
    ) -> Result<StepId> {
        let step = self.claim(formula, scope, reason);
        for &part in parts {
            self.attach(step, |this| this.formula(part, scope, parent))?;
        }
        Ok(step)
    }

    /// Argues a formula with `on` and without it.
    ///
    /// A distinction is made once and then shared: new scopes would hide that an argument has come back to it.
    /// Under a parent it is made anew, as it must not rest on that parent.
    fn cases(&mut self, formula: Ref, on: Ref, scope: ScopeId, parent: Parent) -> Result<StepId> {
        if let (Some(&step), None) = (self.draft.done.get(&(scope, formula, true)), parent) {
            return Ok(step);
        }
        if self.detours.splits >= MOST_SPLITS {
            return Ok(self.claim(formula, scope, Reason::Checked));
        }
        let step = self.claim(formula, scope, Reason::Parts);
        self.split(step, formula, on, parent)?;
        self.draft.done.entry((scope, formula, true)).or_insert(step);
        Ok(step)
    }

    /// Turns the step that claims a formula into a case distinction.
    pub fn split(&mut self, step: StepId, formula: Ref, on: Ref, parent: Parent) -> Result<()> {
        self.detours.splits += 1;
        self.draft.steps[step].reason = Reason::Cases { on: self.text(on) };
        let outer = self.scopes[self.draft.steps[step].scope].case.clone();
        for literal in [on, on.complement()] {
            let case = self.open_scope([&outer[..], &[literal]].concat(), None, formula)?;
            self.attach(step, |this| match formula.as_atom() {
                Some(atom) => this.atom(atom, case),
                None => this.formula(formula, case, parent),
            })?;
        }
        Ok(())
    }

    /// `not F`. With `deeply`, an `M G` goes on to why G holds in the witness.
    pub fn unknown(&mut self, formula: Ref, deeply: bool) -> Result<StepId> {
        if let Some(&step) = self.draft.done.get(&(EVERYWHERE, formula, true)) {
            return Ok(step);
        }
        let known = formula.complement();
        let program = self.engine.program();
        let (finding, set) = Finding::find(self.engine, self.view.view, known, self.view.context)?;
        self.rest_on_modals(formula);
        let reason = Reason::Unknown {
            member: program.is_member(known),
            witness: finding.witness.clone(),
            finding: Box::new(finding),
        };
        let step = self.claim(formula, EVERYWHERE, reason);
        self.draft.done.insert((EVERYWHERE, formula, true), step);
        let turning = self.turning(program.formulas().operand(known).complement())?;
        self.draft.steps[step].turning = turning.as_ref().map(|(place, _)| *place);
        let set = turning.map_or(set, |(_, set)| set);
        if let Outer::Not(possible) = program.formulas().outer(program.formulas().operand(known))
            && deeply
            && self.detours.followed.insert(formula)
        {
            self.draft.done.remove(&(EVERYWHERE, formula, true));
            let scope = self.open_scope(Vec::new(), Some(set), possible)?;
            self.attach(step, |this| this.formula(possible, scope, None))?;
        }
        Ok(step)
    }

    /// `K F`. On a loop, F is argued in the same scope, where the ranks keep it well-founded.
    fn known(&mut self, formula: Ref, operand: Ref, scope: ScopeId, parent: Parent) -> Result<StepId> {
        let looping = parent.filter(|&(atom, _)| self.loops_back(operand, atom));
        let scope = if looping.is_some() { scope } else { EVERYWHERE };
        let program = self.engine.program();
        let needs_opposite =
            |id: InstanceId| program.is_live(id) && program.rule(id).body.contains(&formula.complement());
        let is_chosen =
            matches!(operand.as_literal(), Some((atom, false)) if program.derivations(atom).any(needs_opposite));
        let reason = Reason::Known { member: program.is_member(formula), is_chosen };
        self.rest_on_modals(formula);
        if !is_chosen {
            return self.with_parts(formula, reason, &[operand], scope, looping.or(parent));
        }
        let step = self.claim(formula, scope, reason);
        self.attach(step, |this| Ok(this.claim(operand, scope, Reason::Absent { derivable: true }))).map(|()| step)
    }

    fn atom(&mut self, atom: Atom, scope: ScopeId) -> Result<StepId> {
        if self.detours.path.contains(&(scope, atom)) {
            return Ok(self.claim(atom.into(), scope, Reason::Circular));
        }
        if let Some(&step) = self.draft.done.get(&(scope, atom.into(), true)) {
            return Ok(step);
        }
        // What grounding has proved has the same argument in every scope.
        if scope != EVERYWHERE && self.engine.program().status(atom) == Status::Certain {
            return self.atom(atom, EVERYWHERE);
        }
        self.detours.path.insert((scope, atom));
        let step = self.derive(atom, scope)?;
        self.detours.path.remove(&(scope, atom));
        self.draft.done.insert((scope, atom.into(), true), step);
        Ok(step)
    }

    fn derive(&mut self, atom: Atom, scope: ScopeId) -> Result<StepId> {
        let cone = self.cone(atom)?;
        let watch = &self.view.context.watch;
        let is_open = self.scopes[scope].set.is_none() && self.engine.program().status(atom) == Status::Possible;

        if self.supports.ranks[scope].get(atom).is_none() {
            self.supports.cones[cone].rank(
                atom,
                &self.scopes[scope],
                &mut self.supports.ranks[scope],
                Leniency::None,
                watch,
            )?;
        }
        // A choice tells what forces it by itself.
        let is_chosen = self.supports.ranks[scope]
            .get(atom)
            .is_some_and(|(_, id)| self.engine.program().rule(id).effect == Effect::Choose);
        let forced = if is_open && !is_chosen { self.prover.forced(atom.into())? } else { None };
        if forced.is_some_and(|proof| !matches!(self.prover.inference(proof).cause, Cause::Derived(_))) {
            return Ok(self.defer(atom.into(), forced, scope, Reason::Present));
        }
        if self.supports.ranks[scope].get(atom).is_none() {
            if let Some(on) = self.open_literal(atom, cone, scope)? {
                let proof = if is_open {
                    self.prover.prove_by_constraints(atom.into(), &self.scopes[scope].case)?
                } else {
                    None
                };
                return if proof.is_some() {
                    Ok(self.defer(atom.into(), proof, scope, Reason::Present))
                } else {
                    self.cases(atom.into(), on, scope, None)
                };
            }
            self.supports.cones[cone].rank(
                atom,
                &self.scopes[scope],
                &mut self.supports.ranks[scope],
                Leniency::Circles,
                watch,
            )?;
        }
        let Some((rank, id)) = self.supports.ranks[scope].get(atom) else {
            return Ok(self.claim(atom.into(), scope, Reason::Forced));
        };
        let program = self.engine.program();
        let rule = program.rule(id);
        let application = Application::of(program, id);
        let comparisons = Written::of(program, id).comparisons();
        let decisive = matches!(rule.effect, Effect::Derive | Effect::External(Assigned::True))
            && self.supports.cones[cone].is_decisive(id, atom, &self.scopes[scope])?;
        let reason = match rule.head {
            _ if program.store().is_projection(atom) => Reason::Parts,
            _ if !decisive => Reason::Choice(application),
            [_] if rule.body.is_empty() && comparisons.is_empty() => Reason::Fact(application),
            _ => Reason::Rule(application),
        };
        let step = self.claim(atom.into(), scope, reason);
        if program.status(atom) == Status::Certain {
            self.draft.steps[step].ground = if is_domain(program, atom) { Ground::Domain } else { Ground::Given };
        }
        if !decisive && self.scopes[scope].set.is_none() {
            self.draft.unargued.insert(step, Pending { claim: atom.into(), proof: None });
        }
        for (position, &formula) in rule.body.iter().enumerate() {
            let first = StepId::new(self.draft.steps.len());
            let reduced = self.scopes[scope].reduced(formula)?;
            self.attach(step, |this| this.formula(reduced, scope, Some((atom, rank))))?;
            if self.draft.steps[step].children.last() == Some(&first) && reduced == formula {
                self.draft.steps[first].formula = Written::of(program, id).body_text(position);
                self.draft.steps[first].words =
                    formula.as_atom().is_none().then(|| Written::of(program, id).body_words(position));
            }
        }
        for comparison in comparisons {
            self.attach(step, |this| Ok(this.step(comparison, true, scope, Reason::Comparison)))?;
        }
        let mut rivals = IndexSet::new();
        if decisive {
            for &part in rule.head {
                program.formulas().derivable(part, true, &mut |other| rivals.extend([Ref::from(other)]));
            }
        }
        for rival in rivals {
            if self.scopes[scope].leaf(rival)? == Some(false) {
                self.attach(step, |this| this.formula(rival.complement(), scope, None))?;
            }
        }
        Ok(step)
    }

    /// Something undecided in an instance that might still derive the atom or one on its loop.
    fn open_literal(&self, atom: Atom, cone: usize, scope: ScopeId) -> Result<Option<Ref>> {
        let cone = &self.supports.cones[cone];
        let ranks = &self.supports.ranks[scope];
        let scope = &self.scopes[scope];
        for other in cone.loop_with(atom).into_iter().filter(|&other| ranks.get(other).is_none()) {
            'instances: for &id in cone.instances(other) {
                let rule = self.engine.program().rule(id);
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
