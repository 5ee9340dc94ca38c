//! An aggregate whose value is asked for, over its ground elements.

use crate::common::decimal::Decimal;
use crate::common::error::Result;
use crate::ground::compile::AggregateTemplate;
use crate::ground::instantiate::{Join, elements, weight};
use crate::ground::interned::Ref;
use crate::syntax::Function;

pub(crate) enum Total {
    /// Weights, each with the formula under which it counts.
    Sum(Vec<(Decimal, Ref)>),
    /// The `values` that a `#max` can have, from the least up, or a `#min` from the greatest down. The first is that of no
    /// tuple, and each tuple has the index of its own.
    Extremum { is_min: bool, values: Vec<String>, tuples: Vec<(usize, Ref)> },
}

impl Total {
    pub(super) fn of(join: &mut Join, aggregate: &AggregateTemplate) -> Result<Self> {
        let function = aggregate.function;
        let counted = elements(join, aggregate)?.into_iter();
        if !matches!(function, Function::Min | Function::Max) {
            return Ok(Self::Sum(
                counted.map(|(first, condition)| (weight(join, function, first), condition)).collect(),
            ));
        }
        let is_min = function == Function::Min;
        let terms = &join.store.values;
        let mut counted: Vec<_> = counted.filter_map(|(first, condition)| Some((first?, condition))).collect();
        counted.sort_by(
            |left, right| if is_min { terms.compare(right.0, left.0) } else { terms.compare(left.0, right.0) },
        );
        let mut values = vec![if is_min { "#sup" } else { "#inf" }.to_owned()];
        let mut tuples = Vec::new();
        for equal in counted.chunk_by(|left, right| left.0 == right.0) {
            tuples.extend(equal.iter().map(|&(_, condition)| (values.len(), condition)));
            values.push(terms.text(equal[0].0));
        }
        Ok(Self::Extremum { is_min, values, tuples })
    }
}
