//! What a template has inside it.

use super::schema::{ConditionId, Connective, Polarity, ScopeId, Template};
use crate::syntax::{Comparator, Function};

impl Template {
    pub fn unary(self, connective: Connective) -> Template {
        Template::Unary(connective, Box::new(self))
    }

    /// The condition whose atom this is.
    pub fn matched(&self) -> Option<ConditionId> {
        if let Template::Matched(condition) = self { Some(*condition) } else { None }
    }

    /// Makes it true of each atom that a condition matches, so that it has only those that it builds.
    pub fn forget_matches(&mut self) {
        match self {
            Template::Matched(_) => *self = Template::Truth(true),
            Template::Truth(_) | Template::Atom(_) | Template::Compare(..) => {}
            Template::Unary(_, operand)
            | Template::Over { each: operand, .. }
            | Template::Cases { each: operand, .. }
            | Template::First { each: operand, .. }
            | Template::Written(operand, ..) => operand.forget_matches(),
            Template::Junction(_, parts) => {
                for part in parts {
                    part.forget_matches();
                }
            }
            Template::Implies(left, right) | Template::Iff(left, right) => {
                left.forget_matches();
                right.forget_matches();
            }
            Template::Aggregate(aggregate, _) | Template::Values(aggregate, _) => {
                for conjunct in aggregate.elements.iter_mut().flat_map(|element| &mut element.conjuncts) {
                    conjunct.forget_matches();
                }
            }
        }
    }

    /// Whether it has a nested scope, so that what it becomes depends on which atoms are possible.
    pub fn expands(&self) -> bool {
        let mut found = false;
        self.walk(Polarity::Positive, &mut |part, _| {
            found |= matches!(part, Template::Over { .. } | Template::Cases { .. } | Template::Aggregate(..))
        });
        found
    }

    /// The nested scopes outside modal operators in which one more solution could keep it from having the truth `holds`.
    pub fn exhausted_scopes(&self, holds: bool) -> Vec<ScopeId> {
        match self {
            Template::Unary(Connective::Not, operand) => operand.exhausted_scopes(!holds),
            Template::Unary(Connective::Held, operand) | Template::Written(operand, ..) => {
                operand.exhausted_scopes(holds)
            }
            Template::Junction(_, parts) => parts.iter().flat_map(|part| part.exhausted_scopes(holds)).collect(),
            Template::Implies(left, right) => [left.exhausted_scopes(!holds), right.exhausted_scopes(holds)].concat(),
            Template::Iff(left, right) => [left, right]
                .iter()
                .flat_map(|side| [true, false].map(|holds| side.exhausted_scopes(holds)))
                .flatten()
                .collect(),
            Template::Over { all, scope, each } => {
                (*all == holds).then_some(*scope).into_iter().chain(each.exhausted_scopes(holds)).collect()
            }
            Template::Aggregate(aggregate, bounds) => {
                let harmless = if holds {
                    [Comparator::AtLeast, Comparator::Greater]
                } else {
                    [Comparator::AtMost, Comparator::Less]
                };
                let only_grows = matches!(aggregate.function, Function::Count | Function::SumPlus | Function::Max);
                let is_safe = only_grows && bounds.iter().all(|(comparator, _)| harmless.contains(comparator));
                if is_safe { Vec::new() } else { aggregate.elements.iter().map(|element| element.scope).collect() }
            }
            Template::Truth(_)
            | Template::Atom(_)
            | Template::Matched(_)
            | Template::Compare(..)
            | Template::Unary(..)
            | Template::Cases { .. }
            | Template::First { .. }
            | Template::Values(..) => Vec::new(),
        }
    }

    /// Whether it has no modal operator, and no atom but those that conditions match. An instance is
    /// built again when the status of one of those changes.
    pub fn reads_matches_alone(&self) -> bool {
        let mut alone = true;
        self.walk(Polarity::Positive, &mut |part, _| match part {
            Template::Unary(Connective::Not | Connective::Held, _) => {}
            Template::Atom(_) | Template::Unary(..) => alone = false,
            Template::Truth(_)
            | Template::Matched(_)
            | Template::Compare(..)
            | Template::Junction(..)
            | Template::Implies(..)
            | Template::Iff(..)
            | Template::Over { .. }
            | Template::Cases { .. }
            | Template::First { .. }
            | Template::Aggregate(..)
            | Template::Values(..)
            | Template::Written(..) => {}
        });
        alone
    }

    /// Visits this template and those inside it, each with its polarity.
    pub fn walk<'a>(&'a self, polarity: Polarity, visit: &mut impl FnMut(&'a Template, Polarity)) {
        visit(self, polarity);
        let flipped = match polarity {
            Polarity::Positive => Polarity::Negative,
            Polarity::Negative => Polarity::Positive,
            other @ (Polarity::Both | Polarity::Read) => other,
        };
        let both = if polarity == Polarity::Read { polarity } else { Polarity::Both };
        match self {
            Template::Truth(_) | Template::Atom(_) | Template::Matched(_) | Template::Compare(..) => {}
            // A decision does not depend on its atom.
            Template::Unary(Connective::Decided, _) => {}
            Template::Unary(Connective::Not, operand) => operand.walk(flipped, visit),
            Template::Unary(Connective::Held, operand) => operand.walk(Polarity::Read, visit),
            Template::Unary(_, operand)
            | Template::Over { each: operand, .. }
            | Template::Cases { each: operand, .. }
            | Template::First { each: operand, .. }
            | Template::Written(operand, ..) => operand.walk(polarity, visit),
            Template::Junction(_, parts) => {
                for part in parts {
                    part.walk(polarity, visit);
                }
            }
            Template::Implies(left, right) => {
                left.walk(flipped, visit);
                right.walk(polarity, visit);
            }
            Template::Iff(left, right) => {
                for side in [left, right] {
                    side.walk(both, visit);
                }
            }
            Template::Aggregate(aggregate, _) | Template::Values(aggregate, _) => {
                let polarity = if matches!(self, Template::Values(..)) { Polarity::Read } else { both };
                for part in aggregate.elements.iter().flat_map(|element| &element.conjuncts) {
                    part.walk(polarity, visit);
                }
            }
        }
    }
}
