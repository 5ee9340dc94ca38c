//! Expands pools such as `p(a;b)` into one copy for each alternative. As in clingo, the links of a
//! negated chain such as `not 1 < X < 5` are alternatives too.

use super::normal::too_large;
use crate::common::error::Result;
use crate::common::limits::EXPANSION;
use crate::syntax::{Clause, Comparator, Element, Entry, Form, Formula, Operator, Prefix, Term};

/// Something that stands for several copies of itself when it has a pool.
pub(super) trait Pooled: Clone {
    /// The first pool, not counting those in conditions and elements, which have their own copies.
    fn first_pool(&mut self) -> Option<&mut Term>;

    /// The literals that must all hold.
    fn conjuncts(&mut self) -> &mut [Formula] {
        &mut []
    }

    /// The number of its parts.
    fn size(&self) -> usize;
}

pub(super) fn unpool<T: Pooled>(whole: T, entry: &Entry) -> Result<Vec<T>> {
    let mut done = Vec::new();
    let mut open = vec![whole];
    let mut parts = 0;
    while let Some(mut next) = open.pop() {
        let Some(Term::Pool(alternatives)) = next.first_pool() else {
            let links = next.conjuncts().iter().enumerate().find_map(|(at, part)| Some((at, negated_links(part)?)));
            let Some((at, links)) = links else {
                done.push(next);
                continue;
            };
            parts += links.len() * next.size();
            if parts > EXPANSION {
                return Err(too_large(entry));
            }
            for link in links.into_iter().rev() {
                next.conjuncts()[at] = link;
                open.push(next.clone());
            }
            continue;
        };
        // The emptied pool marks the place in each copy.
        let alternatives = std::mem::take(alternatives);
        parts += alternatives.len() * next.size();
        if parts > EXPANSION {
            return Err(too_large(entry));
        }
        for alternative in alternatives.into_iter().rev() {
            let mut copy = next.clone();
            if let Some(place) = copy.first_pool() {
                *place = alternative;
            }
            open.push(copy);
        }
    }
    Ok(done)
}

/// The negation of each link, if the formula is a negated chain of several.
fn negated_links(formula: &Formula) -> Option<Vec<Formula>> {
    let mut operand = formula.under(Prefix::Default)?;
    while let Some(inner) = operand.under(Prefix::Default).and_then(|inner| inner.under(Prefix::Default)) {
        operand = inner;
    }
    let Form::Compare(first, rest) = &operand.form else { return None };
    let lefts = std::iter::once(first).chain(rest.iter().map(|(_, term)| term));
    let link = |(left, right): (&Term, &(Comparator, Term))| {
        Formula { form: Form::Compare(left.clone(), vec![right.clone()]), span: formula.span }.prefixed(Prefix::Default)
    };
    // The links share the value of an interval, so they must stay together.
    let mut has_interval = false;
    operand.walk_terms(&mut |term| {
        term.walk(&mut |term| {
            has_interval |= matches!(term, Term::Chain(_, rest, _) if rest[0].0 == Operator::Interval)
        });
    });
    (rest.len() > 1 && !has_interval).then(|| lefts.zip(rest).map(link).collect())
}

impl Pooled for Term {
    fn size(&self) -> usize {
        let mut size = 0;
        self.walk(&mut |_| size += 1);
        size
    }

    fn first_pool(&mut self) -> Option<&mut Term> {
        match self {
            Term::Pool(_) => Some(self),
            _ => self.children_mut().into_iter().find_map(Term::first_pool),
        }
    }
}

impl Pooled for Vec<Formula> {
    fn size(&self) -> usize {
        self.iter().map(Formula::size).sum()
    }

    fn first_pool(&mut self) -> Option<&mut Term> {
        self.iter_mut().find_map(Formula::first_pool)
    }

    fn conjuncts(&mut self) -> &mut [Formula] {
        self
    }
}

impl Pooled for Formula {
    fn size(&self) -> usize {
        let mut size = 0;
        self.walk(&mut |_| size += 1);
        self.walk_terms(&mut |term| size += term.size());
        size
    }

    fn first_pool(&mut self) -> Option<&mut Term> {
        match &mut self.form {
            Form::Truth(_) | Form::Conditional(..) => None,
            Form::Atom { term, .. } => term.first_pool(),
            Form::Compare(first, rest) => {
                first.first_pool().or_else(|| rest.iter_mut().find_map(|(_, term)| term.first_pool()))
            }
            Form::Prefixed(_, operand) | Form::Quantified(_, _, operand) => operand.first_pool(),
            Form::And(parts) | Form::Or(parts) => parts.first_pool(),
            Form::Implies(left, right) | Form::Iff(left, right) => left.first_pool().or_else(|| right.first_pool()),
            Form::Aggregate(aggregate) => {
                let aggregate = &mut **aggregate;
                aggregate.left.iter_mut().chain(&mut aggregate.right).find_map(|(_, term)| term.first_pool())
            }
        }
    }
}

impl Pooled for Element {
    fn size(&self) -> usize {
        self.terms.iter().map(Term::size).sum::<usize>()
            + self.literal.iter().map(Formula::size).sum::<usize>()
            + self.condition.size()
    }

    fn first_pool(&mut self) -> Option<&mut Term> {
        let mut formulas = self.literal.iter_mut().chain(&mut self.condition);
        self.terms.iter_mut().find_map(Term::first_pool).or_else(|| formulas.find_map(Formula::first_pool))
    }

    fn conjuncts(&mut self) -> &mut [Formula] {
        &mut self.condition
    }
}

impl Pooled for Clause {
    fn size(&self) -> usize {
        self.head.size() + self.body.size()
    }

    fn first_pool(&mut self) -> Option<&mut Term> {
        self.head.first_pool().or_else(|| self.body.first_pool())
    }

    fn conjuncts(&mut self) -> &mut [Formula] {
        &mut self.body
    }
}
