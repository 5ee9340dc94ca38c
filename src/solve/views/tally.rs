//! Counts the world views in which a formula holds, without listing them.
//!
//! Parts of the formula that share no component are counted apart, and their numbers multiplied.

use std::collections::BTreeMap;

use num_bigint::BigUint;

use super::evaluate::Evaluator;
use super::joint::Joint;
use super::solved::Solved;
use super::view::{WorldView, combinations};
use crate::common::context::Context;
use crate::common::error::{Result, unless_impatient};
use crate::common::found::Found;
use crate::ground::{Node, Outer, Ref, Status};
use crate::plain::Lit;
use crate::solve::components::ComponentId;
use crate::solve::components::{Demand, Solution};
use crate::solve::search::{Census, are_decided, guess_atoms};

/// How many combinations of the world views of some components satisfy a formula in all, in only some, and in none of their answer sets.
#[derive(Default)]
struct Tally {
    always: BigUint,
    partly: BigUint,
    never: BigUint,
}

impl Tally {
    fn of(truth: bool) -> Self {
        Self { always: u8::from(truth).into(), never: u8::from(!truth).into(), ..Self::default() }
    }

    fn negated(self) -> Self {
        Self { always: self.never, never: self.always, ..self }
    }

    fn known(self) -> Self {
        Self { always: self.always, partly: BigUint::ZERO, never: self.never + self.partly }
    }

    fn all(&self) -> BigUint {
        &self.always + &self.partly + &self.never
    }

    /// For the conjunction with a formula on other components.
    fn and(self, other: Self) -> Self {
        let always = &self.always * &other.always;
        let possibly = (&self.always + &self.partly) * (&other.always + &other.partly);
        Self { never: self.all() * other.all() - &possibly, partly: possibly - &always, always }
    }
}

/// The number of world views, or a lower bound.
fn size(solution: &Solution) -> BigUint {
    solution.size().unwrap_or_else(|| solution.found().into())
}

pub(crate) struct Counter<'a> {
    solved: Solved<'a>,
    context: &'a Context,
    /// The most combinations that are tried for one part of a formula.
    most: usize,
    /// False once some have been left out. What is counted is then a lower bound.
    pub is_exact: bool,
}

impl<'a> Counter<'a> {
    /// It counts among the world views that have been found, for as long as the patience lasts.
    pub fn new(solved: Solved<'a>, most: usize, context: &'a Context) -> Self {
        let is_exact = solved.components.shapes().all(|(solution, _)| solution.size().is_some());
        Self { solved, context, most, is_exact }
    }

    pub fn total(&self) -> BigUint {
        self.solved.components.shapes().map(|(solution, uses)| size(solution).pow(uses as u32)).product()
    }

    pub fn holding(&mut self, formula: Ref) -> Result<BigUint> {
        let touched: BigUint = self.size_of(&self.solved.components_of(formula));
        Ok(self.tally(formula)?.always * (self.total() / touched))
    }

    fn solutions<'b>(&self, components: &'b [ComponentId]) -> impl Iterator<Item = &'a Solution> + use<'a, 'b> {
        let all = self.solved.components;
        components.iter().map(move |&id| &*all.get(id).solution)
    }

    fn size_of(&self, components: &[ComponentId]) -> BigUint {
        self.solutions(components).map(size).product()
    }

    /// For a conjunction that the guess decides, on components whose world views are those of a plain program.
    fn by_guess(&self, parts: &[Ref], components: &[ComponentId]) -> Result<Option<Tally>> {
        let formulas = self.solved.program.formulas();
        let mut joint = Joint::new(self.solved);
        for (&id, solution) in components.iter().zip(self.solutions(components)) {
            let Some(task) = solution.size().and(solution.decided(self.context)) else { return Ok(None) };
            joint.add(id, &task);
        }
        // What is the same in all answer sets is known just if it holds.
        let mut modals = parts.to_vec();
        let mut next = 0;
        while let Some(&formula) = modals.get(next) {
            formulas.modals(if next < parts.len() { formula } else { formulas.operand(formula) }, &mut |modal| {
                modals.push(modal)
            });
            next += 1;
        }
        let mut literals = Vec::new();
        for &modal in modals[parts.len()..].iter().rev() {
            let Outer::Node(&Node::Known(operand)) = formulas.outer(modal) else { return Ok(None) };
            let holds = joint.truth(operand);
            joint.truths.define(modal, holds);
            literals.push(holds);
        }
        let truths: Vec<Lit> = parts.iter().map(|&part| joint.truth(part)).collect();
        let whole = joint.task.program.all(truths);
        literals.push(whole);
        if !are_decided(&joint.task, &literals, self.context)? {
            return Ok(None);
        }
        let counted =
            Census::new(&joint.task.program, &guess_atoms(&joint.task)).count_with(whole, &[], self.context)?;
        let never = self.size_of(components) - &counted.total;
        Ok(counted.is_exact.then_some(Tally { always: counted.total, partly: BigUint::ZERO, never }))
    }

    fn tally(&mut self, formula: Ref) -> Result<Tally> {
        let formulas = self.solved.program.formulas();
        if self.solved.components_of(formula).len() <= 1 {
            return self.by_listing(&[formula]);
        }
        let complements = |parts: &[Ref]| parts.iter().map(|part| part.complement()).collect::<Vec<_>>();
        match formulas.outer(formula) {
            Outer::Not(operand) => Ok(self.tally(operand)?.negated()),
            Outer::Node(Node::Known(operand)) => Ok(self.tally(*operand)?.known()),
            Outer::Node(Node::Bracket(operand) | Node::Written(operand, _) | Node::Held(operand)) => {
                self.tally(*operand)
            }
            Outer::Node(Node::And(parts)) => self.conjunction(parts),
            Outer::Node(Node::Or(parts)) => Ok(self.conjunction(&complements(parts))?.negated()),
            Outer::Node(Node::Implies(left, right)) => Ok(self.conjunction(&[*left, right.complement()])?.negated()),
            Outer::Atom(_) | Outer::Node(_) => self.linked(&[formula]),
        }
    }

    fn conjunction(&mut self, parts: &[Ref]) -> Result<Tally> {
        let mut tally = Tally::of(true);
        for group in self.solved.groups(parts) {
            let group: Vec<Ref> = group.into_iter().map(|position| parts[position]).collect();
            tally = tally.and(if let [only] = group[..] { self.tally(only)? } else { self.linked(&group)? });
        }
        Ok(tally)
    }

    /// For a conjunction whose parts share components.
    fn linked(&mut self, parts: &[Ref]) -> Result<Tally> {
        self.by_sums(parts)?.map_or_else(|| self.by_listing(parts), Ok)
    }

    /// For bounds on one sum, if each of its terms has components of its own and is decided by the world view.
    fn by_sums(&mut self, parts: &[Ref]) -> Result<Option<Tally>> {
        let mut bounds = Vec::new();
        let mut shared = None;
        for &part in parts {
            match self.solved.program.formulas().outer(part) {
                Outer::Node(Node::Sum { comparator, bound, terms }) if *shared.get_or_insert(terms) == terms => {
                    bounds.push((comparator, bound))
                }
                Outer::Atom(_) | Outer::Not(_) | Outer::Node(_) => return Ok(None),
            }
        }
        let (weights, terms): (Vec<i64>, Vec<Ref>) = shared.into_iter().flatten().copied().unzip();
        if self.solved.groups(&terms).len() < terms.len() {
            return Ok(None);
        }
        let mut ways = BTreeMap::from([(0, BigUint::from(1u8))]);
        for (weight, term) in weights.into_iter().zip(terms) {
            let tally = self.tally(term)?;
            let mut next = BTreeMap::<i64, BigUint>::new();
            if tally.partly != BigUint::ZERO || unless_impatient(self.context.watch.check())?.is_none() {
                return Ok(None);
            }
            for (sum, count) in ways {
                *next.entry(sum + weight).or_default() += &count * &tally.always;
                *next.entry(sum).or_default() += count * &tally.never;
            }
            ways = next;
        }
        let mut tally = Tally::default();
        for (sum, count) in ways {
            let holds = bounds.iter().all(|(comparator, bound)| comparator.accepts(sum.cmp(bound)));
            *if holds { &mut tally.always } else { &mut tally.never } += count;
        }
        Ok(Some(tally))
    }

    fn by_listing(&mut self, parts: &[Ref]) -> Result<Tally> {
        let components = self.solved.components_of_all(parts);
        let is_unlisted = |solution: &&Solution| !solution.is_complete() && solution.size().is_some();
        if self.solutions(&components).any(|solution| is_unlisted(&solution)) {
            if let Some(tally) = Found::in_time(self.by_guess(parts, &components))?.if_any() {
                return Ok(tally);
            }
            let demand = Demand { needed: self.most, if_easy: self.most };
            for solution in self.solutions(&components).filter(is_unlisted) {
                unless_impatient(solution.extend(demand, self.context, &|| ()))?;
                self.is_exact &= solution.is_complete();
            }
        }
        let mut tally = Tally::default();
        for (tried, choices) in combinations(self.solutions(&components).map(Solution::found).collect()).enumerate() {
            let view = WorldView::new(components.iter().copied().zip(choices));
            let status = if tried < self.most { unless_impatient(self.status(parts, &view))? } else { None };
            let Some(status) = status else {
                self.is_exact = false;
                break;
            };
            match status {
                Status::Certain => tally.always += 1u8,
                Status::Possible => tally.partly += 1u8,
                Status::Impossible => tally.never += 1u8,
            }
        }
        Ok(tally)
    }

    fn status(&self, parts: &[Ref], view: &WorldView) -> Result<Status> {
        self.context.watch.check()?;
        let view = Evaluator::new(self.solved, view, self.context);
        let mut holds = true;
        for &part in parts {
            if !view.holds(part)? {
                if view.holds(part.complement())? {
                    return Ok(Status::Impossible);
                }
                holds = false;
            }
        }
        Ok(match parts {
            _ if holds => Status::Certain,
            [_, _, ..] if view.answer_set_with(parts)?.is_none() => Status::Impossible,
            _ => Status::Possible,
        })
    }
}
