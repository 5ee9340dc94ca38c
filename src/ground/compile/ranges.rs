//! Gives integer variables their values from comparisons.

use std::collections::BTreeSet;

use super::arithmetic::Site;
use super::draft::Draft;
use super::inequalities::Intervals;
use super::pattern::{Pattern, Slot};
use super::schema::{Condition, Test};
use crate::syntax::{Comparator, Operator, Span};

/// Binds `X` in `1 <= X, X < N`, as clingo does.
pub(super) fn bind_between(draft: &mut Draft, slot: Slot, bound: &[bool]) -> bool {
    let one = Pattern::Value(draft.store.values.number(1));
    let mut low = None;
    let mut high = None;
    let site = Site { span: Span::default(), wraps: false };
    for condition in &draft.open[draft.open.len() - 1].conditions {
        let (comparator, other) = match &condition.test {
            Test::Compare(Pattern::Variable(own), comparator, other) if *own == slot => (*comparator, other),
            Test::Compare(other, comparator, Pattern::Variable(own)) if *own == slot => (comparator.mirrored(), other),
            _ => continue,
        };
        let step = |operator| Pattern::Chain(Box::new(other.clone()), vec![(operator, one.clone())], site);
        let (end, limit) = match comparator {
            Comparator::AtLeast => (&mut low, other.clone()),
            Comparator::Greater => (&mut low, step(Operator::Add)),
            Comparator::AtMost => (&mut high, other.clone()),
            Comparator::Less => (&mut high, step(Operator::Subtract)),
            Comparator::Equal | Comparator::Unequal => continue,
        };
        // An integer is the surest end: a variable may hold something else.
        match other {
            Pattern::Value(value) if draft.store.values.as_number(*value).is_some() => *end = Some(limit),
            Pattern::Value(_) | Pattern::Function(..) => {}
            _ => *end = end.take().or(other.is_closed(|slot| bound[slot]).then_some(limit)),
        }
    }
    let [low, high] = [low, high]
        .map(|end| end.map(|end| if end.is_closed(|_| false) { draft.folded(&end).unwrap_or(end) } else { end }));
    let (Some(low), Some(high)) = (low, high) else { return false };
    draft.scope().conditions.push(Condition::generated(Test::Range(slot, low, high, site.span)));
    true
}

/// Binds the variable with the fewest values that the linear comparisons allow.
pub(super) fn bind_by_inequalities(draft: &mut Draft, unbound: &[Slot]) -> bool {
    let intervals = intervals(draft, unbound);
    let bounded = unbound.iter().filter_map(|&slot| Some((slot, intervals.get(slot)?)));
    let narrowest = bounded.min_by_key(|&(_, (low, high))| i64::from(high) - i64::from(low));
    let Some((slot, ends)) = narrowest else { return false };
    restrict(draft, slot, ends);
    true
}

/// Keeps `X = 0..1000000, Y = 0..1000000, X+Y < 3` from running through its intervals.
pub(super) fn tighten_ranges(draft: &mut Draft) {
    let conditions = &draft.open[draft.open.len() - 1].conditions;
    let ranges = conditions.iter().filter_map(|condition| match &condition.test {
        test @ Test::Range(slot, ..) => {
            Some((*slot, Intervals::new([test].into_iter(), &[], &draft.store.values).get(*slot)))
        }
        _ => None,
    });
    let mut ranges: Vec<_> = ranges.collect();
    if ranges.is_empty() || !conditions.iter().any(|condition| matches!(condition.test, Test::Compare(..))) {
        return;
    }
    let intervals = intervals(draft, &[]);
    let tight: BTreeSet<Slot> =
        ranges.iter().filter(|(slot, own)| intervals.get(*slot) == *own).map(|range| range.0).collect();
    ranges.retain(|(slot, own)| own.is_some() && !tight.contains(slot));
    for (slot, ends) in ranges.into_iter().filter_map(|(slot, _)| Some((slot, intervals.get(slot)?))) {
        restrict(draft, slot, ends);
    }
}

fn intervals(draft: &Draft, unbound: &[Slot]) -> Intervals {
    let tests = draft.open.iter().flat_map(|scope| &scope.conditions).map(|condition| &condition.test);
    Intervals::new(tests, unbound, &draft.store.values)
}

/// Makes a variable run through an interval that the user did not write.
pub(super) fn restrict(draft: &mut Draft, slot: Slot, (low, high): (i32, i32)) {
    let [low, high] = [low, high].map(|end| Pattern::Value(draft.store.values.number(end)));
    draft.scope().conditions.push(Condition::generated(Test::Range(slot, low, high, Span::default())));
}
