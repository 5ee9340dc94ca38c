//! The reply to `:share`.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::sync::Arc;

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use crate::ground::{Bindings, QueryInstance};
use crate::solve::{Share, Shares};

#[derive(Debug)]
pub(crate) struct Sharing {
    pub view: usize,
    /// The answer sets of that world view.
    pub total: BigUint,
    /// If false, that is a lower bound.
    pub is_total_exact: bool,
    pub formula: Option<Shared>,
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
    pub fn new(
        view: usize,
        Shares { total, is_exact, mut shares }: Shares,
        instances: Option<Vec<QueryInstance>>,
    ) -> Self {
        let formula = instances.map(|instances| match &instances[..] {
            [only] if only.bindings.is_empty() => Shared::Closed(shares.remove(0)),
            _ => Shared::ByValue(by_value(shares, instances)),
        });
        Self { view, total, is_total_exact: is_exact, formula, constants: None }
    }

    /// The answer sets of the world view that a share stands for.
    pub fn holding(&self, share: &Share) -> BigUint {
        &self.total / &share.among * &share.holding
    }

    /// The values of the variables, each with its number of answer sets in decimal.
    pub fn values(&self) -> impl Iterator<Item = (&Bindings, Arc<str>)> {
        let groups = if let Some(Shared::ByValue(groups)) = &self.formula { &groups[..] } else { &[] };
        groups.iter().flat_map(|(share, values)| {
            let holding: Arc<str> = self.holding(share).to_string().into();
            values.iter().map(move |values| (values, holding.clone()))
        })
    }

    /// Whether no number is only a lower bound.
    pub fn is_exact(&self) -> bool {
        self.is_total_exact
            && match &self.formula {
                None => true,
                Some(Shared::Closed(share)) => share.is_exact,
                Some(Shared::ByValue(groups)) => groups.iter().all(|(share, _)| share.is_exact),
            }
    }
}

fn compare(left: &Share, right: &Share) -> Ordering {
    let ratios = || (&left.holding * &right.among).cmp(&(&right.holding * &left.among));
    left.is_exact.cmp(&right.is_exact).then_with(ratios)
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
