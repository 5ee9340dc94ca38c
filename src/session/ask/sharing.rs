//! The reply to `:share`.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::sync::Arc;

use num_bigint::BigUint;
use rustc_hash::FxHashMap;
use serde::Serialize;

use crate::common::error::Result;
use crate::ground::{Bindings, QueryInstance, Ref, query_variables};
use crate::solve::{Evaluator, Share};
use crate::syntax::{Qualified, formula_of};

#[derive(Debug)]
pub(crate) struct Sharing {
    pub view: usize,
    /// The answer sets of that world view that satisfy what is given. `None` with chances, or if that differs from value to value.
    pub total: Option<BigUint>,
    /// If false, that is a lower bound.
    pub is_total_exact: bool,
    /// Whether some share is. The answer sets of other components are then not counted.
    pub is_estimated: bool,
    pub formula: Option<Shared>,
    pub given: Option<String>,
    /// The value that `--least` has found.
    pub constants: Option<BTreeMap<String, String>>,
}

#[derive(Debug)]
pub(crate) enum Shared {
    Closed(Share),
    /// Each share with the values that have it, the greatest first. Values that hold in no answer set are left out.
    ByValue(Vec<(Share, Vec<Bindings>)>),
}

impl Sharing {
    /// The shares of some instances in the world view with a number, each given the formula beside it, which may be `common` to all.
    pub fn new(
        view: Evaluator,
        number: usize,
        asked: Option<Vec<(QueryInstance, Ref)>>,
        common: Option<Ref>,
    ) -> Result<Self> {
        let all = asked.as_deref().unwrap_or_default();
        let mut positions: BTreeMap<Ref, Vec<usize>> = BTreeMap::new();
        all.iter().enumerate().for_each(|(position, (_, given))| positions.entry(*given).or_default().push(position));
        let mut shares = vec![Share::default(); all.len()];
        for (given, positions) in positions {
            let formulas: Vec<Ref> = positions.iter().map(|&position| all[position].0.formula).collect();
            positions
                .into_iter()
                .zip(view.shares(&formulas, given)?)
                .for_each(|(position, share)| shares[position] = share);
        }
        let is_estimated = shares.iter().any(|share| share.estimate.is_some());
        let found = shares.iter().map(|share| share.among.clone()).max().filter(|_| is_estimated);
        let formula = asked.map(|asked| match &asked[..] {
            [(only, _)] if only.bindings.is_empty() => Shared::Closed(shares.remove(0)),
            _ => Shared::ByValue(by_value(shares, asked.into_iter().map(|(instance, _)| instance).collect())),
        });
        let counted = common
            .filter(|_| !view.solved.program.has_chances())
            .map(|given| found.map_or_else(|| view.total(given), |found| Ok((found, false))))
            .transpose()?;
        let (total, is_total_exact) = counted.map_or((None, true), |(total, is_exact)| (Some(total), is_exact));
        Ok(Self { view: number, total, is_total_exact, is_estimated, formula, given: None, constants: None })
    }

    /// The answer sets of the world view that a share stands for, if they are counted.
    pub fn holding(&self, share: &Share) -> Option<BigUint> {
        let total = self.total.as_ref()?;
        Some(if self.is_estimated {
            share.holding.clone()
        } else {
            total / (&share.among).max(&1u8.into()) * &share.holding
        })
    }

    pub fn shares(&self) -> Vec<&Share> {
        match &self.formula {
            None => Vec::new(),
            Some(Shared::Closed(share)) => vec![share],
            Some(Shared::ByValue(groups)) => groups.iter().map(|(share, _)| share).collect(),
        }
    }

    /// The values of the variables, each with its share in figures.
    pub fn values(&self) -> impl Iterator<Item = (&Bindings, Figures)> {
        let groups = if let Some(Shared::ByValue(groups)) = &self.formula { &groups[..] } else { &[] };
        groups.iter().flat_map(|(share, values)| values.iter().zip(std::iter::repeat(self.figures(share))))
    }

    pub fn figures(&self, share: &Share) -> Figures {
        let estimate = share.estimate.map(|estimate| {
            let [low, high] = estimate.interval();
            Estimate { value: estimate.value(), low, high, samples: estimate.samples }
        });
        Figures {
            holding: self.holding(share).map(|count| count.to_string().into()),
            probability: share.probability(),
            estimate,
        }
    }

    /// Whether no number is only a lower bound or an estimate.
    pub fn is_exact(&self) -> bool {
        self.is_total_exact && self.shares().iter().all(|share| share.is_exact)
    }
}

#[derive(Clone, Default, Serialize)]
pub(crate) struct Figures {
    /// The number of answer sets, in decimal.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub holding: Option<Arc<str>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub probability: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub estimate: Option<Estimate>,
}

/// A share that could not be counted, as samples show it.
///
/// ```
/// # let mut knowledge = worldviews::KnowledgeBase::new();
/// knowledge.add("0.3::rain.")?;
/// assert_eq!(knowledge.share(Some("rain"), 1)?.estimates(), [None]);
/// # Ok::<(), worldviews::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Estimate {
    /// The share among the samples.
    pub value: f64,
    /// The start of an interval that has the true share at least 99 times in 100.
    pub low: f64,
    /// Its end.
    pub high: f64,
    /// The number of samples.
    pub samples: u64,
}

/// Instances, each with what is given for it; and that again, if it is the same for all.
type Conditioned = (Vec<(QueryInstance, Ref)>, Option<Ref>);

/// Pairs each instance with that of the `conditions` which has its values, if some answer set satisfies that.
pub(super) fn conditioned(
    view: Evaluator,
    Qualified { query, qualifier }: &Qualified,
    instances: Vec<QueryInstance>,
    conditions: Option<Vec<QueryInstance>>,
) -> Result<Conditioned> {
    let Some((qualifier, conditions)) = qualifier.as_ref().zip(conditions) else {
        return Ok((instances.into_iter().map(|instance| (instance, Ref::TRUE)).collect(), Some(Ref::TRUE)));
    };
    let (span, variables) = (formula_of(qualifier).span, query_variables(formula_of(qualifier)));
    if let Some(other) = variables.iter().find(|name| !query_variables(formula_of(query)).contains(name)) {
        let error = qualifier.error(span, format!("the variable {other} is only in what is given"));
        return Err(error.with_hint("write `_` for some value"));
    }
    let excluded = view.truths(&conditions.iter().map(|each| each.formula.complement()).collect::<Vec<_>>())?;
    let possible = conditions.into_iter().zip(excluded).filter(|(_, is_excluded)| !is_excluded);
    let sorted = |mut bindings: Bindings| {
        bindings.sort();
        bindings
    };
    let given: FxHashMap<Bindings, Ref> = possible.map(|(each, _)| (sorted(each.bindings), each.formula)).collect();
    if given.is_empty() {
        return Err(qualifier
            .error(span, "no answer set satisfies what is given")
            .with_hint("`:whynot` on it says why"));
    }
    let paired = |instance: QueryInstance| {
        let shared = instance.bindings.iter().filter(|(name, _)| variables.contains(name));
        let own = *given.get(&sorted(shared.cloned().collect()))?;
        Some((instance, own))
    };
    Ok((instances.into_iter().filter_map(paired).collect(), given.get(&Bindings::new()).copied()))
}

/// The greater share comes last, and one that is not known at all first.
fn compare(left: &Share, right: &Share) -> Ordering {
    let is_known = |share: &Share| share.is_exact || share.estimate.is_some();
    let ratio = |share: &Share| match share.estimate {
        Some(estimate) => (estimate.hits.into(), estimate.samples.into()),
        None => (share.holding.clone(), share.among.clone()),
    };
    let [(own, of), (other, of_other)]: [(BigUint, BigUint); 2] = [left, right].map(ratio);
    let order = is_known(left).cmp(&is_known(right)).then_with(|| (own * of_other).cmp(&(other * of)));
    order.then(left.is_exact.cmp(&right.is_exact))
}

fn by_value(shares: Vec<Share>, instances: Vec<QueryInstance>) -> Vec<(Share, Vec<Bindings>)> {
    let mut positions: FxHashMap<Share, Vec<usize>> = FxHashMap::default();
    for (position, share) in shares.into_iter().enumerate() {
        if share.holding != BigUint::ZERO || !share.is_exact {
            positions.entry(share).or_default().push(position);
        }
    }
    let mut positions = Vec::from_iter(positions);
    positions.sort_by(|left, right| compare(&right.0, &left.0).then(left.1.cmp(&right.1)));
    let equals = positions.chunk_by(|left, right| compare(&left.0, &right.0).is_eq());
    let group = |equal: &[(Share, Vec<usize>)]| {
        let mut all: Vec<usize> = equal.iter().flat_map(|each| &each.1).copied().collect();
        all.sort_unstable();
        (equal[0].0.clone(), all.into_iter().map(|position| instances[position].bindings.clone()).collect())
    };
    equals.map(group).collect()
}
