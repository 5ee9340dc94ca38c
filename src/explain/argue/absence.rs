//! Argues that an atom is absent as nothing supports it: by what stops each instance, and for a circle of atoms all at once.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::arguer::Arguer;
use super::argument::{Reason, ScopeId, StepId, rests_on};
use super::draft::Gap;
use crate::common::error::Result;
use crate::common::graph::Sccs;
use crate::common::settings::Base;
use crate::explain::citation::Application;
use crate::explain::deduce::{Clause, Grounds, Spare, Without};
use crate::ground::{Atom, Denial, Effect, GroundProgram, InstanceId, Miss, Node, Outer, Ref, Status, Written};
use crate::syntax::Function;

/// The instances for one atom that are gone through.
const MOST_WAYS: usize = 1_000;
/// The atoms that one search for circles looks at.
const MOST_ATOMS: usize = 5_000;

/// One way in which an atom might have been derived.
#[derive(Clone)]
pub(super) enum Way {
    Instance(InstanceId),
    Miss(Box<Miss>),
    /// It has `_`, and stands for this one.
    Atom(Atom),
}

/// The atoms that are shown to be absent together, and the step that is being argued.
struct Goal<'a> {
    step: StepId,
    scope: ScopeId,
    set: &'a FxHashSet<Atom>,
}

/// How the step of an obstacle rests on its grounds.
#[derive(Clone, Copy, PartialEq)]
enum Resting {
    /// On the literal that fails, which is argued as a whole.
    Whole,
    Leaves,
    /// On the leaves, of which those that other answer sets have otherwise are taken as this one's choice.
    Picks,
}

fn unchosen(program: &GroundProgram, id: InstanceId, is_free: bool) -> Reason {
    let is_plain = program.rule(id).head.iter().all(|part| part.as_atom().is_some());
    Reason::Unchosen { application: Application::of(program, id), is_free, is_plain }
}

impl Arguer<'_> {
    /// Gives the step of an absent atom a child for what stops each instance. Tells whether it could, without a circle.
    pub(super) fn obstacles(&mut self, step: StepId, atom: Atom) -> Result<bool> {
        let scope = self.draft.steps[step].scope;
        let circle = self.circle(atom, scope)?;
        let mut children = None;
        if circle.len() > 1 {
            children = self.attempt(|this| this.unfounded(step, &circle))?.map(|cause| vec![cause]);
        }
        if children.is_none() {
            children = self.attempt(|this| this.all_stopped(step, step, &[atom]))?;
        }
        Ok(children.map(|children| self.draft.steps[step].children = children).is_some())
    }

    /// The cause that a set has no support from outside. Its atoms share it.
    fn unfounded(&mut self, goal: StepId, set: &[Atom]) -> Result<Option<StepId>> {
        let scope = self.draft.steps[goal].scope;
        let earlier = self.draft.unfounded.get(&(scope, set[0])).copied();
        if earlier.is_some_and(|cause| !rests_on(&self.draft.steps, cause, |step| step == goal)) {
            return Ok(earlier);
        }
        let cause = self.unfounded_cause(set, scope);
        let Some(children) = self.all_stopped(goal, cause, set)? else { return Ok(None) };
        self.draft.steps[cause].children = children;
        self.draft.unfounded.insert((scope, set[0]), cause);
        Ok(Some(cause))
    }

    pub(super) fn unfounded_cause(&mut self, set: &[Atom], scope: ScopeId) -> StepId {
        let atoms: IndexSet<String> = set.iter().map(|&atom| self.text(atom)).collect();
        self.cause(Ref::from(set[0]).complement(), scope, Reason::Unfounded { atoms: atoms.into_iter().collect() })
    }

    /// The children for a step that says that nothing supports some atoms. None rests on the `goal`.
    fn all_stopped(&mut self, goal: StepId, step: StepId, atoms: &[Atom]) -> Result<Option<Vec<StepId>>> {
        let goal = Goal { step: goal, scope: self.draft.steps[goal].scope, set: &atoms.iter().copied().collect() };
        let mut children = Vec::new();
        let mut seen = FxHashSet::default();
        for &atom in atoms {
            let ways = self.ways(atom, goal.scope)?;
            if ways.len() > MOST_WAYS || self.left_out.misses.get(&atom).is_some_and(|misses| misses.is_cut_short) {
                self.draft.cut_short.push(step);
            }
            for way in ways.into_iter().take(MOST_WAYS) {
                let child = match way {
                    Way::Instance(id) if !seen.insert(id) => continue,
                    Way::Atom(other) if goal.set.contains(&other) => continue,
                    Way::Atom(other) => {
                        self.apart_from(&goal, |this| this.formula(Ref::from(other).complement(), goal.scope, None))?
                    }
                    Way::Instance(_) | Way::Miss(_) => self.stopped(&goal, atom, &way)?,
                };
                let Some(child) = child else { return Ok(None) };
                children.push(child);
            }
            if self.program().status(atom) == Status::Possible {
                self.draft.gaps.push((step, Gap::Rules(atom)));
            }
        }
        Ok(Some(children))
    }

    fn ways(&self, atom: Atom, scope: ScopeId) -> Result<Vec<Way>> {
        let program = self.program();
        let instances = program.supports(atom);
        self.scopes[scope]
            .prefetch(instances.iter().flat_map(|&id| [program.rule(id).head, program.rule(id).body].concat()))?;
        let way = |id: InstanceId| match program.rule(id).body.first().and_then(|part| part.as_atom()) {
            Some(matched) if program.store().is_projection(atom) => Way::Atom(matched),
            _ => Way::Instance(id),
        };
        let mut ways: Vec<Way> = instances.into_iter().map(way).collect();
        if let (Status::Impossible, Some(misses)) = (program.status(atom), self.left_out.misses.get(&atom)) {
            ways.extend(misses.atoms.iter().copied().map(Way::Atom));
            ways.extend(misses.rules.iter().map(|miss| Way::Miss(Box::new(miss.clone()))));
        }
        Ok(ways)
    }

    /// The body of a way, as far as it can fail. A false `C ¬l` leaves `¬l` in the default reduct.
    fn body(&self, way: &Way, scope: ScopeId) -> Result<Vec<Ref>> {
        let formulas = self.program().formulas();
        let literal = |&literal: &Ref| {
            if formulas.operand(literal).as_atom().is_some() {
                Ok(literal)
            } else {
                self.scopes[scope].reduced(literal)
            }
        };
        match way {
            Way::Instance(id) => self.program().rule(*id).body.iter().map(literal).collect(),
            Way::Miss(miss) => Ok(vec![miss.formula.unwrap_or(Ref::FALSE)]),
            Way::Atom(atom) => Ok(vec![(*atom).into()]),
        }
    }

    /// Each reason why a way gives a set no support, with its leaves, the best first.
    fn spares(&self, way: &Way, scope: ScopeId, set: &dyn Fn(Atom) -> bool) -> Result<Vec<(Spare, Vec<Ref>)>> {
        let body = self.body(way, scope)?;
        let clause = match *way {
            Way::Instance(id) => Clause { body: &body, ..self.program().rule(id).into() },
            Way::Miss(_) | Way::Atom(_) => Clause { effect: Effect::Choose, head: &[], body: &body },
        };
        // Whatever the base, grounding has found impossible only what has no derivation.
        let own = self.engine.logic().base;
        let base = if matches!(way, Way::Instance(_)) || own == Base::Flp { own } else { Base::Stable };
        let is_refuted = matches!(way, Way::Miss(_)) && self.program().settled(body[0]).is_some();
        let is_usable =
            |leaf: Ref| !leaf.as_atom().is_some_and(set) && (!is_refuted || self.program().settled(leaf).is_some());
        let outside = |leaf: Ref, truth: Option<bool>| if is_usable(leaf) { truth } else { None };
        let mut spares = self.scopes[scope]
            .read(outside, |reader| Without { reader, base, set, is_reduct: false }.spares(clause))?;
        // An absent atom comes before other literals, as inertia is then followed back to its start.
        spares.sort_by_key(|(spare, grounds)| match *spare {
            _ if grounds.leaves.is_empty() => 0,
            Spare::Blocked(position) if body[position].as_atom().is_some() => 1,
            Spare::Blocked(position) if body[position].as_literal().is_none() => 2,
            Spare::Blocked(_) => 3,
            Spare::Inner(_) => 4,
            Spare::Met => 5,
        });
        let (inner, outer): (Vec<Atom>, Vec<Atom>) = self.unnamed(way).into_iter().partition(|&atom| set(atom));
        let widened = |(spare, mut grounds): (Spare, Grounds)| {
            grounds.leaves.extend(outer.iter().map(|&atom| Ref::from(atom).complement()));
            (if inner.is_empty() { spare } else { Spare::Inner(0) }, grounds.distinct())
        };
        Ok(spares.into_iter().map(widened).collect())
    }

    /// The impossible atoms that the literal of a miss needs, and that grounding has left out of it.
    fn unnamed(&self, way: &Way) -> Vec<Atom> {
        let Way::Miss(miss) = way else { return Vec::new() };
        let atoms = |denial: &Denial| match self.left_out.misses.get(&denial.atom) {
            Some(misses) if !denial.is_empty => misses.atoms.iter().copied().collect(),
            _ => Vec::from_iter(denial.is_empty.then_some(denial.atom)),
        };
        miss.denials.iter().flat_map(atoms).collect()
    }

    /// The atoms whose absence would rest on that of an atom, and the other way round, if each instance got its best reason.
    fn circle(&mut self, atom: Atom, scope: ScopeId) -> Result<Rc<[Atom]>> {
        if let Some(circle) = self.supports.circles.get(&(scope, atom)) {
            return Ok(circle.clone());
        }
        let status = self.program().status(atom);
        let mut atoms = IndexSet::from([atom]);
        let mut edges = Vec::new();
        let mut explored = 0;
        while let Some(&next) = atoms.get_index(explored).filter(|_| explored < MOST_ATOMS) {
            self.view.context.watch.check()?;
            for way in self.ways(next, scope)?.iter().take(MOST_WAYS) {
                let best = self.spares(way, scope, &|other| other == next)?.into_iter().take(1);
                for (needed, is_present) in best.flat_map(|(_, leaves)| leaves).filter_map(Ref::as_literal) {
                    let is_new = !self.supports.circles.contains_key(&(scope, needed))
                        && !self.scopes[scope].case.contains(&Ref::from(needed).complement());
                    if !is_present && is_new && self.program().status(needed) == status {
                        edges.push((explored, atoms.insert_full(needed).0));
                    }
                }
            }
            explored += 1;
        }
        let circles = Sccs::new(atoms.len(), edges);
        for members in (0..circles.count).map(|circle| circles.members.get(circle)) {
            let places: Vec<usize> = members.filter(|&place| place < explored).collect();
            let circle: Rc<[Atom]> = places.iter().map(|&place| atoms[place]).collect();
            self.supports.circles.extend(circle.iter().map(|&member| ((scope, member), circle.clone())));
        }
        Ok(self.supports.circles[&(scope, atom)].clone())
    }

    /// The step that `argue` makes, unless that rests on the absence that it is to show.
    fn apart_from(&mut self, goal: &Goal, argue: impl FnOnce(&mut Self) -> Result<StepId>) -> Result<Option<StepId>> {
        self.attempt(|this| {
            let step = argue(this)?;
            let absence = |&atom: &Atom| this.draft.done.get(&(goal.scope, Ref::from(atom).complement())).copied();
            let goals: FxHashSet<StepId> = goal.set.iter().filter_map(absence).chain([goal.step]).collect();
            Ok((!rests_on(&this.draft.steps, step, |id| goals.contains(&id))).then_some(step))
        })
    }

    /// What keeps one way to an atom from supporting the set of the goal.
    fn stopped(&mut self, goal: &Goal, atom: Atom, way: &Way) -> Result<Option<StepId>> {
        let spares = self.spares(way, goal.scope, &|other| goal.set.contains(&other))?;
        let first = |this: &mut Self, restings: &[Resting]| {
            for (spare, leaves) in &spares {
                for &resting in restings {
                    let obstacle = |this: &mut Self| this.obstacle_on(atom, way, goal.scope, (*spare, leaves), resting);
                    if let Some(step) = this.apart_from(goal, obstacle)? {
                        return Ok(Some(step));
                    }
                }
            }
            Ok(None)
        };
        let restings: &[Resting] =
            if goal.set.len() > 1 { &[Resting::Leaves] } else { &[Resting::Whole, Resting::Leaves] };
        let found = first(self, restings)?;
        let (None, Some(_), &Way::Instance(id)) = (found, &self.scopes[goal.scope].set, way) else { return Ok(found) };
        let mut applies = true;
        for &literal in self.program().rule(id).body {
            applies &= self.scopes[goal.scope].truth(literal)? == Some(true);
        }
        if applies && !self.is_known(Ref::from(atom).complement())? {
            let reason = unchosen(self.program(), id, true);
            return Ok(Some(self.cause(Ref::from(atom).complement(), goal.scope, reason)));
        }
        first(self, &[Resting::Picks])
    }

    /// What stops a rule that has no instance for a possible atom.
    pub(super) fn missed(&mut self, atom: Atom, miss: &Miss, scope: ScopeId) -> Result<StepId> {
        self.obstacle_on(atom, &Way::Miss(Box::new(miss.clone())), scope, (Spare::Blocked(0), &[]), Resting::Whole)
    }

    fn obstacle_on(
        &mut self,
        atom: Atom,
        way: &Way,
        scope: ScopeId,
        (spare, leaves): (Spare, &[Ref]),
        resting: Resting,
    ) -> Result<StepId> {
        let step = self.obstacle(atom, way, spare, scope);
        match (resting, spare) {
            (Resting::Whole, Spare::Blocked(position)) => {
                self.rest_on_parts(step, self.body(way, scope)?[position].complement(), None)?;
                let unnamed: Vec<Ref> =
                    self.unnamed(way).into_iter().map(|atom| Ref::from(atom).complement()).collect();
                self.rest_on(step, &unnamed, None)?;
            }
            (Resting::Picks, _) => {
                leaves.iter().try_for_each(|&leaf| self.attach(step, |this| this.pick(leaf, scope)))?
            }
            _ => self.rest_on(step, leaves, None)?,
        }
        if let (&Way::Instance(id), Spare::Blocked(position)) = (way, spare) {
            // What the default reduct leaves of an `A e` depends on the guess.
            let literal = self.program().rule(id).body[position];
            if literal != self.body(way, scope)?[position] && self.program().is_member(literal) {
                self.rest_on(step, &[literal.complement()], None)?;
            }
        }
        if let Spare::Blocked(position) = spare {
            let function = match way {
                Way::Instance(id) => Written::of(self.program(), *id).aggregate_function(position),
                Way::Miss(miss) => miss.function,
                Way::Atom(_) => None,
            };
            self.tell_value(step, function, self.body(way, scope)?[position])?;
        }
        Ok(step)
    }

    fn pick(&mut self, leaf: Ref, scope: ScopeId) -> Result<StepId> {
        if self.draft.done.contains_key(&(scope, leaf)) || self.is_known(leaf)? {
            return self.formula(leaf, scope, None);
        }
        let step = self.claim(leaf, scope, Reason::Picked);
        self.draft.done.insert((scope, leaf), step);
        Ok(step)
    }

    /// The step of an obstacle, without its children.
    pub(super) fn obstacle(&mut self, atom: Atom, way: &Way, spare: Spare, scope: ScopeId) -> StepId {
        let program = self.program();
        let (application, literal, words, detail, gap) = match (way, spare) {
            (&Way::Instance(instance), Spare::Blocked(position) | Spare::Inner(position)) => {
                let written = Written::of(program, instance);
                let gap = Gap::Literal { instance, position, holds: false, alone: true };
                let gap = written.speaks_of_all(position, false).then_some(gap);
                (
                    Application::of(program, instance),
                    written.body_text(position),
                    Some(written.body_words(position)),
                    None,
                    gap,
                )
            }
            (&Way::Instance(instance), Spare::Met) => {
                let reason = unchosen(program, instance, false);
                return self.cause(Ref::from(atom).complement(), scope, reason);
            }
            (Way::Miss(miss), _) => {
                let Miss { source, bindings, literal, words, detail, .. } = (**miss).clone();
                (Application::new(program, source, bindings), literal, words, detail, None)
            }
            (Way::Atom(_), _) => unreachable!("an atom is argued by itself"),
        };
        let reason = match spare {
            Spare::Inner(_) => Reason::Inner { application, literal },
            Spare::Blocked(_) | Spare::Met => Reason::Blocked { application, literal, detail },
        };
        let step = self.cause(Ref::from(atom).complement(), scope, reason);
        self.draft.steps[step].words = words;
        self.draft.gaps.extend(gap.map(|gap| (step, gap)));
        step
    }

    /// Says in the step of an instance that an aggregate blocks what that comes to, if its scope decides that.
    fn tell_value(&mut self, step: StepId, function: Option<Function>, literal: Ref) -> Result<()> {
        let formulas = self.program().formulas();
        let sum = if let Outer::Node(Node::And(parts)) = formulas.outer(literal) { parts[0] } else { literal };
        let (
            Some(function @ (Function::Count | Function::Sum | Function::SumPlus)),
            Outer::Node(Node::Sum { terms, .. }),
        ) = (function, formulas.outer(sum))
        else {
            return Ok(());
        };
        let mut total = 0;
        for &(weight, term) in terms {
            let Some(truth) = self.scopes[self.draft.steps[step].scope].truth(term)? else { return Ok(()) };
            total += if truth { weight } else { 0 };
        }
        if let Reason::Blocked { detail, .. } = &mut self.draft.steps[step].reason {
            *detail = Some(format!("the {} is {total}", function.noun()));
        }
        Ok(())
    }
}
