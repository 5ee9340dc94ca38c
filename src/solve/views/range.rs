//! The least and the greatest value that a total has in the answer sets of a world view.
//!
//! Tuples that share no component are independent, so each group of them is taken to its own ends.

use std::collections::BTreeMap;
use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::evaluate::Evaluator;
use super::joint::Joint;
use crate::backend::Solver;
use crate::common::context::Context;
use crate::common::decimal::{self, Decimal};
use crate::common::error::{Error, Result, unless_impatient};
use crate::ground::{Atom, Ref, Total};
use crate::plain::{Charge, Cost, Lit, Model, Program};

/// A group of up to so many tuples has its answer sets listed, if they differ in no more than `FEW_CASES` ways.
const FEW_TUPLES: usize = 32;
const FEW_CASES: usize = 64;

#[derive(Debug)]
pub(crate) struct End {
    /// A term.
    pub value: String,
    /// The atoms that an answer set with that value has, of the components that bear on it.
    pub atoms: Vec<Atom>,
}

#[derive(Debug)]
pub(crate) struct Ends {
    pub least: End,
    pub greatest: End,
    /// If false, these values are reached, and others may lie beyond.
    pub is_exact: bool,
}

pub(crate) struct Ranger<'a> {
    view: Evaluator<'a>,
    /// Under which the optimiser may give up.
    search: &'a Context,
    /// For the program of a group and the literals of its tuples, an answer set for each way that those can be, unless
    /// there are many. The rows of a table mostly share a few.
    cases: FxHashMap<(Program, Vec<Lit>), Option<Vec<Model>>>,
    is_exact: bool,
}

impl<'a> Ranger<'a> {
    pub fn new(view: Evaluator<'a>, search: &'a Context) -> Self {
        Self { view, search, cases: FxHashMap::default(), is_exact: true }
    }

    /// The ends of a total among the answer sets that satisfy a `condition`, if any does.
    pub fn ends(&mut self, condition: Ref, total: &Total) -> Result<Option<Ends>> {
        let (weights, mut formulas): (Vec<Decimal>, Vec<Ref>) = match total {
            Total::Sum(tuples) => tuples.iter().copied().unzip(),
            Total::Extremum { tuples, .. } => tuples.iter().map(|&(rank, own)| (Decimal::from(rank), own)).unzip(),
        };
        let is_sum = matches!(total, Total::Sum(_));
        formulas.push(condition);
        self.is_exact = true;
        let mut counted = [Vec::new(), Vec::new()];
        let mut atoms = [Vec::new(), Vec::new()];
        for group in self.view.solved.groups(&formulas) {
            self.view.context.watch.check()?;
            let own: Vec<Ref> = group.iter().map(|&position| formulas[position]).collect();
            if let [only] = own[..]
                && let Some(truth) = self.view.solved.program.settled(only)
            {
                match weights.get(group[0]) {
                    Some(&weight) => counted.iter_mut().for_each(|counted| counted.extend(truth.then_some(weight))),
                    None if truth => {}
                    None => return Ok(None),
                }
                continue;
            }
            let components = self.view.solved.components_of_all(&own);
            let mut joint = self.view.joint_reducts(&components)?;
            let mut tuples = Vec::new();
            for (position, literal) in group.into_iter().zip(self.view.literals(&mut joint, &own)?) {
                match weights.get(position) {
                    Some(&weight) => tuples.push(Charge { level: 0, weight, literal }),
                    None => joint.task.program.forbid(&[!literal]),
                }
            }
            let Some(models) = self.extremes(&mut joint, &tuples, is_sum)? else { return Ok(None) };
            let open = self.view.solved.atoms_of_all(&components);
            for (end, model) in models.iter().enumerate() {
                counted[end].extend(tuples.iter().filter(|tuple| model.holds(tuple.literal)).map(|tuple| tuple.weight));
                atoms[end].extend(open.iter().filter(|&&atom| model.holds(joint.truth(atom.into()))));
            }
        }
        let [low, high] = atoms;
        let mut ends = [
            End { value: value(total, &counted[0])?, atoms: low },
            End { value: value(total, &counted[1])?, atoms: high },
        ];
        if let Total::Extremum { is_min: true, .. } = total {
            ends.reverse();
        }
        let [least, greatest] = ends;
        Ok(Some(Ends { least, greatest, is_exact: self.is_exact }))
    }

    /// Answer sets in which the sum of some tuples, or else their greatest weight, is least and greatest.
    fn extremes(&mut self, joint: &mut Joint, tuples: &[Charge], is_sum: bool) -> Result<Option<[Model; 2]>> {
        let program = &mut joint.task.program;
        let cases = if tuples.len() <= FEW_TUPLES { self.cases(program, tuples)? } else { None };
        if let Some(models) = cases {
            let score = |model: &&Model| {
                let weights = tuples.iter().filter(|tuple| model.holds(tuple.literal)).map(|tuple| tuple.weight);
                if is_sum { weights.sum() } else { weights.max().unwrap_or_default() }
            };
            let ends = models.iter().min_by_key(score).zip(models.iter().max_by_key(score));
            return Ok(ends.map(|(least, greatest)| [least.clone(), greatest.clone()]));
        }
        let charges = if is_sum { merged(tuples)? } else { steps(program, tuples) };
        let gains: Vec<Charge> = charges.iter().map(|&charge| Charge { weight: -charge.weight, ..charge }).collect();
        let Some(least) = self.cheapest(program, &charges)? else { return Ok(None) };
        Ok(self.cheapest(program, &gains)?.map(|greatest| [least, greatest]))
    }

    fn cases(&mut self, program: &Program, tuples: &[Charge]) -> Result<Option<&[Model]>> {
        let literals: Vec<Lit> = tuples.iter().map(|tuple| tuple.literal).collect();
        let cases = match self.cases.entry((program.clone(), literals)) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(place) => {
                let (models, are_all) = Solver::first(program, &place.key().1, FEW_CASES, self.view.context)?;
                place.insert(are_all.then_some(models))
            }
        };
        Ok(cases.as_deref())
    }

    /// The cheapest answer set that is found in time.
    fn cheapest(&mut self, program: &Program, charges: &[Charge]) -> Result<Option<Model>> {
        let mut best = None;
        let mut note = |model: &Model, _: Cost| best = Some(model.clone());
        if let Some(proven) = unless_impatient(Solver::cheapest(program, charges, self.search, &mut note))? {
            return Ok(proven);
        }
        self.is_exact = false;
        if best.is_some() { Ok(best) } else { Solver::new(program, self.view.context)?.find(&[]) }
    }
}

/// One charge for each atom that is open. The optimiser takes 32 bits for each, and adds them in 64.
fn merged(tuples: &[Charge]) -> Result<Vec<Charge>> {
    let mut weights = BTreeMap::<Lit, Decimal>::new();
    for &Charge { weight, literal, .. } in tuples.iter().filter(|tuple| tuple.literal.value().is_none()) {
        let is_positive = literal.is_positive();
        *weights.entry(literal.signed(is_positive)).or_default() += if is_positive { weight } else { -weight };
    }
    let places = decimal::places(weights.values().copied());
    if weights.values().any(|weight| decimal::units(weight.abs(), places) > i32::MAX.into()) {
        let most = Decimal::new(i32::MAX.into(), places);
        let error = Error::limit(format!("a weight of this sum is beyond {most}, the range of the solver"));
        return Err(error.with_hint("scale the weights down, or round them"));
    }
    Ok(weights.into_iter().map(|(literal, weight)| Charge { level: 0, weight, literal }).collect())
}

/// A charge of 1 for each weight that some tuple reaches, so that the cost grows with the greatest.
fn steps(program: &mut Program, tuples: &[Charge]) -> Vec<Charge> {
    let mut tuples = tuples.to_vec();
    tuples.sort_by_key(|tuple| -tuple.weight);
    let mut reached = Lit::FALSE;
    let step = |equal: &[Charge]| {
        reached = program.any(equal.iter().map(|tuple| tuple.literal).chain([reached]));
        Charge { level: 0, weight: Decimal::ONE, literal: reached }
    };
    tuples.chunk_by(|left, right| left.weight == right.weight).map(step).collect()
}

/// The value of a total, given the weights or the ranks of the tuples that count.
fn value(total: &Total, counted: &[Decimal]) -> Result<String> {
    if let Total::Extremum { values, .. } = total {
        return Ok(values[counted.iter().max().map_or(0, |rank| rank.mantissa() as usize)].clone());
    }
    let places = decimal::places(counted.iter().copied());
    let units = counted.iter().try_fold(0i128, |sum, &weight| sum.checked_add(decimal::units(weight, places)));
    let sum = units.and_then(|units| decimal::from_units(units, places));
    let error =
        || Error::input(format!("this sum needs more than {} digits", decimal::DIGITS)).with_hint("round its weights");
    Ok(sum.ok_or_else(error)?.to_string())
}
