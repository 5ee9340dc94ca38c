//! Runs a plan: finds the values of a scope's variables that meet its conditions.

use std::ops::Range;

use super::plan::{Plan, Step};
use super::relation::{Relations, key};
use super::remark::Remark;
use crate::common::decimal::DIGITS;
use crate::common::error::{Error, Result};
use crate::common::limits::TERM_DEPTH;
use crate::common::watch::Watch;
use crate::ground::compile::{Amount, Fault, Readiness, Schema, Scope, Test, evaluate_all};
use crate::ground::interned::{Atom, Store, Value};
use crate::ground::program::{Findings, Level, Status, Strata};
use crate::syntax::Comparator;

/// The state of grounding one schema.
pub(crate) struct Join<'a> {
    pub store: &'a mut Store,
    pub relations: &'a Relations,
    pub status: &'a [Status],
    pub strata: &'a Strata,
    pub findings: &'a mut Findings,
    pub schema: &'a Schema,
    /// The plans of the schema's nested scopes.
    pub nested: &'a [Plan],
    /// The statuses of predicates below this level are final.
    pub level: Level,
    pub watch: &'a Watch,
    pub slots: Vec<Value>,
    /// How many more solutions the limit on ground size allows.
    pub room: usize,
    /// The first undefined term that a solution was dropped for.
    pub remark: Option<Remark>,
    /// Whether a condition may stop at an instance that decides it. A member of a guess has all its instances.
    pub stops_early: bool,
    /// Set by a visit that needs no further solution.
    pub has_enough: bool,
}

/// Which atoms a run may match.
#[derive(Clone, Copy)]
pub(crate) enum Among<'a> {
    /// For each condition, these positions of its relation.
    Positions(&'a [Range<usize>]),
    /// Those that are possible now.
    Possible,
}

/// Receives each solution: the slots are set, and the list has the atom of each condition.
type Visit<'v, 'a> = &'v mut dyn FnMut(&mut Join<'a>, &[Atom]) -> Result<()>;

struct Run<'r, 'v, 'a> {
    scope: &'r Scope,
    among: Among<'r>,
    matched: Vec<Atom>,
    visit: Visit<'v, 'a>,
}

impl<'a> Join<'a> {
    /// The value, or `None` if it is undefined.
    #[inline]
    pub fn defined<T>(&mut self, result: std::result::Result<T, Fault>) -> Result<Option<T>> {
        match result {
            Ok(value) => Ok(Some(value)),
            Err(Fault::Undefined(span, operand)) => {
                self.remark.get_or_insert(Remark::Undefined(span, operand));
                Ok(None)
            }
            Err(Fault::TooManyDigits) => {
                Err(Error::input(format!("a calculation in this rule needs more than {DIGITS} digits"))
                    .with_hint("round on the way: `(X*100/1)*0.01` keeps two places of X"))
            }
            Err(Fault::TooDeep) => {
                Err(Error::limit(format!("this rule builds terms nested deeper than the limit of {TERM_DEPTH}"))
                    .with_hint("does it recurse without end?"))
            }
        }
    }

    /// Counts one more instance or element against the limit.
    pub fn spend(&mut self) -> Result<()> {
        self.room = self.room.checked_sub(1).ok_or_else(|| {
            let limit = self.watch.limits().ground_size;
            let advice = self.watch.limits().advice("ground-limit", "ground_size");
            let hint = if self.schema.lists_values() {
                "the aggregate takes too many values; compare it with a bound, or ask :range for the least and the greatest".to_owned()
            } else {
                format!("if the rule does not recurse without end, {advice}")
            };
            Error::limit(format!("grounding this rule passes the ground size limit of {limit} instances")).with_hint(hint)
        })?;
        self.watch.check()
    }

    /// The truth of an atom under every guess, as far as it is known yet.
    pub fn truth(&self, atom: Atom) -> Option<bool> {
        let status = self.status.get(atom.index()).copied().unwrap_or(Status::Impossible);
        let truth = status.truth()?;
        (self.strata.level(self.store.predicate_of(atom)) < self.level).then_some(truth)
    }

    pub fn run(&mut self, scope: &Scope, plan: &Plan, among: Among, visit: Visit<'_, 'a>) -> Result<()> {
        self.steps(&plan.0, &mut Run { scope, among, matched: vec![Atom::new(0); scope.conditions.len()], visit })?;
        self.has_enough = false;
        Ok(())
    }

    fn admits(&self, atom: Atom, among: Among) -> bool {
        match among {
            Among::Positions(_) => true,
            Among::Possible => self.status[atom.index()] != Status::Impossible,
        }
    }

    fn range(&self, step: &Step, run: &Run) -> Range<usize> {
        match run.among {
            Among::Positions(ranges) => ranges[step.condition].clone(),
            Among::Possible => 0..usize::MAX,
        }
    }

    fn steps(&mut self, mut steps: &[Step], run: &mut Run<'_, '_, 'a>) -> Result<()> {
        // Steps with at most one solution run in a loop, and only the others recurse.
        while let [step, rest @ ..] = steps {
            steps = rest;
            match step.access {
                Readiness::Check | Readiness::Solve(_) if self.single(step, run)? => {}
                Readiness::Check | Readiness::Solve(_) => return Ok(()),
                Readiness::Scan => return self.branch(step, rest, run),
            }
        }
        self.spend()?;
        (run.visit)(self, &run.matched)
    }

    fn single(&mut self, step: &Step, run: &mut Run) -> Result<bool> {
        let has_tables = self.store.has_tables;
        let values = &mut self.store.values;
        let outcome = match (&run.scope.conditions[step.condition].test, &step.access) {
            (Test::Match { atom, .. }, _) => evaluate_all(&atom.arguments, &self.slots, values).map(|arguments| {
                let found = self.store.find_atom(atom.predicate, &arguments).filter(|&found| {
                    self.relations.position(found).is_some_and(|position| self.range(step, run).contains(&position))
                        && self.admits(found, run.among)
                });
                found.map(|found| run.matched[step.condition] = found).is_some()
            }),
            (Test::Compare(left, _, right), Readiness::Solve(left_is_unknown)) => {
                let (unknown, known) = if *left_is_unknown { (left, right) } else { (right, left) };
                for &slot in &step.binds {
                    self.slots[slot] = Value::UNBOUND;
                }
                known.evaluate(&self.slots, values).map(|value| unknown.matches(value, &mut self.slots, values))
            }
            (Test::Compare(left, comparator, right), _) => left.evaluate(&self.slots, values).and_then(|left| {
                let right = right.evaluate(&self.slots, values)?;
                if has_tables && self.remark.is_none() {
                    self.remark = Remark::on_comparing([left, right], values);
                }
                Ok(match comparator {
                    Comparator::Equal => left == right,
                    Comparator::Unequal => left != right,
                    Comparator::Less | Comparator::AtMost | Comparator::Greater | Comparator::AtLeast => {
                        comparator.accepts(values.compare(left, right))
                    }
                })
            }),
            (Test::Defined(term), _) => term.evaluate(&self.slots, values).map(|_| true),
            (Test::Number(term, amount), _) => term.evaluate(&self.slots, values).map(|value| {
                let fits = values.as_number(value).is_some()
                    || (*amount == Amount::Weight && values.as_decimal(value).is_some());
                if !fits && *amount != Amount::Multiplied {
                    self.remark.get_or_insert(Remark::NoAmount(*amount, value));
                }
                fits
            }),
            (Test::Range(slot, low, high, span), _) => low.number(*span, &self.slots, values).and_then(|low| {
                let range = low..=high.number(*span, &self.slots, values)?;
                Ok(values.as_number(self.slots[*slot]).is_some_and(|number| range.contains(&number)))
            }),
        };
        Ok(self.defined(outcome)?.unwrap_or(false))
    }

    fn branch(&mut self, step: &Step, rest: &[Step], run: &mut Run<'_, '_, 'a>) -> Result<()> {
        let scope = run.scope;
        let pattern = match &scope.conditions[step.condition].test {
            Test::Match { atom, .. } => atom,
            Test::Range(slot, low, high, span) => {
                let [low, high] = [low, high].map(|end| end.number(*span, &self.slots, &mut self.store.values));
                let Some((low, high)) = self.defined(low)?.zip(self.defined(high)?) else { return Ok(()) };
                for number in low..=high {
                    self.watch.spend(1)?;
                    self.slots[*slot] = self.store.values.number(number);
                    self.steps(rest, run)?;
                    if self.has_enough {
                        break;
                    }
                }
                return Ok(());
            }
            Test::Compare(..) | Test::Defined(_) | Test::Number(..) => {
                unreachable!("any other test has at most one solution")
            }
        };
        let relations = self.relations;
        let range = self.range(step, run);
        let atoms = relations.atoms(pattern.predicate);
        let bucket = match &step.index {
            Some((index, known)) => {
                let known = evaluate_all(known, &self.slots, &mut self.store.values).unwrap_or_default();
                Some(relations.bucket(*index, key(known.into_iter()), &range))
            }
            None => None,
        };
        let scanned = &atoms[range.start.min(atoms.len())..range.end.min(atoms.len())];
        for position in 0..bucket.map_or(scanned.len(), <[u32]>::len) {
            let atom = bucket.map_or_else(|| scanned[position], |bucket| atoms[bucket[position] as usize]);
            self.watch.spend(1)?;
            for &slot in &step.binds {
                self.slots[slot] = Value::UNBOUND;
            }
            if pattern.matches(atom, &mut self.slots, self.store) && self.admits(atom, run.among) {
                run.matched[step.condition] = atom;
                self.steps(rest, run)?;
                if self.has_enough {
                    break;
                }
            }
        }
        Ok(())
    }
}
