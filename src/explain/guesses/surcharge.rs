//! What makes a candidate or an answer set dearer than the cheapest.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;
use serde::Serialize;

use crate::common::decimal::Decimal;
use crate::common::error::Result;
use crate::ground::{Atom, GroundProgram, Predicate, Ref, Status};
use crate::plain::Cost;
use crate::solve::{AnswerSet, Evaluator, Names, Priced};

/// A cost beside the least one, with the tuples in which the two differ.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Surcharge {
    pub cost: Cost,
    pub least: Cost,
    pub pays: Names,
    pub saves: Names,
}

/// The tuples that one answer set of a world view is charged.
pub(crate) struct Bill<'a> {
    program: &'a GroundProgram,
    tuples: FxHashSet<Atom>,
}

impl<'a> Bill<'a> {
    pub fn of(view: Evaluator<'a>) -> Result<Self> {
        let program = view.solved.program;
        let mut tuples = FxHashSet::default();
        for atom in program.atoms().filter(|&atom| program.store().price(atom).is_some()) {
            if view.contains(&AnswerSet::usual(), atom)? {
                tuples.insert(atom);
            }
        }
        Ok(Self { program, tuples })
    }

    /// The bill on which, `among` some tuples, just the `charged` ones are.
    pub fn with(&self, among: impl IntoIterator<Item = Atom>, charged: Vec<Atom>) -> Self {
        let mut tuples = self.tuples.clone();
        for atom in among {
            tuples.remove(&atom);
        }
        tuples.extend(charged);
        Self { tuples, ..*self }
    }

    pub fn cost(&self) -> Cost {
        let mut cost = Cost::default();
        for (atom, (level, weight)) in
            self.program.atoms().filter_map(|atom| Some((atom, self.program.store().price(atom)?)))
        {
            if self.program.status(atom) != Status::Impossible {
                cost.add(level, if self.tuples.contains(&atom) { weight } else { Decimal::ZERO });
            }
        }
        cost
    }

    /// `None` unless it is dearer than the `cheapest`.
    pub fn beyond(&self, cheapest: &Bill) -> Option<Surcharge> {
        let texts = |bill: &Bill| -> BTreeSet<(String, bool)> {
            let is_modal = |atom| bill.program.store().predicate_of(atom) == Predicate::VIEW_COST;
            bill.tuples.iter().map(|&atom| (bill.program.text(atom), is_modal(atom))).collect()
        };
        let own = texts(self);
        let other = texts(cheapest);
        let cost = self.cost();
        let least = cheapest.cost();
        let [pays, saves] =
            [own.difference(&other), other.difference(&own)].map(|tuples| tuples.map(|tuple| &tuple.0).collect());
        least.is_below(&cost).then_some(Surcharge { cost, least, pays, saves })
    }
}

impl Surcharge {
    /// For an objective formula that no answer set of a world view satisfies: what one that does would cost.
    pub fn of_answer_set_with(formula: Ref, view: Evaluator) -> Result<Option<Self>> {
        let Some(mut priced) = Priced::new(view, &view.solved.surroundings(&[formula], &view.context.watch)?)? else {
            return Ok(None);
        };
        let Some(pair) = priced.beside_cheapest(formula, view.context)? else { return Ok(None) };
        let bill = Bill::of(view)?;
        let [dearer, cheapest] = pair.map(|charged| bill.with(priced.tuples(), charged));
        Ok(dearer.beyond(&cheapest))
    }
}
