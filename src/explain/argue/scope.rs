//! A set of answer sets of one world view that an argument speaks of, and what is true in it.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::argument::ScopeView;
use crate::common::error::{Error, Result};
use crate::explain::deduce::Reader;
use crate::ground::{Atom, Node, Outer, Ref, Status};
use crate::solve::{AnswerSet, Evaluator};

/// Which answer sets a scope has.
pub(super) struct Extent {
    pub case: Vec<Ref>,
    pub set: Option<AnswerSet>,
    pub shown: ScopeView,
}

pub(crate) struct Scope<'a> {
    view: Evaluator<'a>,
    /// The literals that its answer sets satisfy.
    pub case: Vec<Ref>,
    /// Its one answer set, if it has been narrowed to that.
    pub set: Option<AnswerSet>,
    pub shown: ScopeView,
    truths: RefCell<FxHashMap<Ref, Option<bool>>>,
    /// What the one answer set has been taken to permit.
    permitted: RefCell<Vec<Ref>>,
}

impl<'a> Scope<'a> {
    pub(super) fn new(view: Evaluator<'a>, Extent { case, set, shown }: Extent) -> Self {
        Self { view, case, set, shown, truths: RefCell::default(), permitted: RefCell::default() }
    }

    pub(super) fn into_extent(self) -> Extent {
        Extent { case: self.case, set: self.set, shown: self.shown }
    }

    /// Asks the solver about many atoms at once.
    pub fn prefetch(&self, formulas: impl IntoIterator<Item = Ref>) -> Result<()> {
        let mut atoms = Vec::new();
        for formula in formulas {
            self.view.solved.program.formulas().atoms(formula, &mut |atom| atoms.push(atom));
        }
        let is_open = |atom| self.view.solved.program.status(atom) == Status::Possible;
        atoms.retain(|&atom| self.set.is_none() && is_open(atom) && !self.truths.borrow().contains_key(&atom.into()));
        if atoms.is_empty() {
            return Ok(());
        }
        let statuses = self.view.statuses_in_case(&self.case, &atoms)?;
        self.truths.borrow_mut().extend(atoms.into_iter().map(Ref::from).zip(statuses.into_iter().map(Status::truth)));
        Ok(())
    }

    /// The truth of an atom or a modal formula, if all answer sets agree on it.
    pub fn leaf(&self, leaf: Ref) -> Result<Option<bool>> {
        if let Some(truth) = leaf.as_atom().and_then(|atom| self.view.solved.program.status(atom).truth()) {
            return Ok(Some(truth));
        }
        if let Some(&truth) = self.truths.borrow().get(&leaf) {
            return Ok(truth);
        }
        let truth = match (self.view.solved.program.formulas().outer(leaf), &self.set) {
            (Outer::Atom(atom), Some(set)) => Some(self.view.contains(set, atom)?),
            (Outer::Atom(atom), None) => self.view.statuses_in_case(&self.case, &[atom])?[0].truth(),
            (Outer::Node(Node::Permitted(_)), Some(set)) => Some(self.permits(leaf, set)?),
            (Outer::Node(Node::Permitted(_)), None) => {
                let can = |formula| {
                    Ok::<_, Error>(self.view.answer_set_with(&[&self.case[..], &[formula]].concat())?.is_some())
                };
                let holds = can(leaf)?;
                let fails = can(leaf.complement())?;
                (holds != fails).then_some(holds)
            }
            _ => Some(self.view.holds(leaf)?),
        };
        self.truths.borrow_mut().insert(leaf, truth);
        Ok(truth)
    }

    /// Whether `C e` can hold for the one answer set, along with what was settled before.
    fn permits(&self, permitted: Ref, set: &AnswerSet) -> Result<bool> {
        let literal = |&atom: &Atom| {
            Ok(if self.view.contains(set, atom)? { Ref::from(atom) } else { Ref::from(atom).complement() })
        };
        let components = self.view.solved.components_of(permitted);
        let mut wanted =
            components.iter().flat_map(|&id| self.view.solved.atoms(id)).map(literal).collect::<Result<Vec<_>>>()?;
        wanted.extend(self.permitted.borrow().iter().copied().chain([permitted]));
        let holds = self.view.answer_set_with(&wanted)?.is_some();
        self.permitted.borrow_mut().push(if holds { permitted } else { permitted.complement() });
        Ok(holds)
    }

    /// Kleene's truth of a formula, where `leaf` may weaken what the scope says of a leaf.
    pub fn truth_with(
        &self,
        formula: Ref,
        mut leaf: impl FnMut(Ref, Option<bool>) -> Option<bool>,
    ) -> Result<Option<bool>> {
        let mut failure = Ok(());
        let truth = self.view.solved.program.formulas().evaluate(formula, &mut |part| {
            leaf(
                part,
                self.leaf(part).unwrap_or_else(|error| {
                    failure = Err(error);
                    None
                }),
            )
        });
        failure.map(|()| truth)
    }

    pub fn truth(&self, formula: Ref) -> Result<Option<bool>> {
        self.truth_with(formula, |_, truth| truth)
    }

    /// Reads formulas, where `leaf` may weaken what the scope says of a leaf. What the facts or the case give costs nothing.
    pub fn read<T>(
        &self,
        leaf: impl Fn(Ref, Option<bool>) -> Option<bool>,
        read: impl FnOnce(&Reader) -> T,
    ) -> Result<T> {
        let program = self.view.solved.program;
        let failure = RefCell::new(Ok(()));
        let priced = |part: Ref| {
            let truth = leaf(part, self.leaf(part).map_err(|error| failure.replace(Err(error))).ok()?)?;
            let is_assumed = self.case.contains(&part) || self.case.contains(&part.complement());
            Some((truth, u64::from(program.settled(part).is_none() && !is_assumed)))
        };
        let found = read(&Reader { formulas: program.formulas(), leaf: &priced });
        failure.into_inner().map(|()| found)
    }

    /// A literal of a body as the default reduct leaves it: a false `C e` or `A e` becomes e.
    pub fn reduced(&self, literal: Ref) -> Result<Ref> {
        match self.view.solved.program.formulas().outer(literal) {
            Outer::Node(Node::Permitted(inner) | Node::PermittedSomewhere(inner))
                if self.truth(literal)? != Some(true)
                    && (self.truth(literal)? == Some(false) || self.truth(*inner)? == Some(true)) =>
            {
                Ok(*inner)
            }
            Outer::Atom(_) | Outer::Not(_) | Outer::Node(_) => Ok(literal),
        }
    }

    /// A leaf of an undecided formula that the answer sets disagree on.
    pub fn open_leaf(&self, formula: Ref) -> Result<Option<Ref>> {
        let mut open = None;
        let truth = self.truth_with(formula, |leaf, truth| {
            open = open.or(truth.is_none().then_some(leaf));
            truth
        })?;
        Ok(if truth.is_none() { open } else { None })
    }
}
