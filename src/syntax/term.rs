//! Builds terms from the grammar's pairs.

use super::statement::{Builder, part};
use super::tree::{Operator, Term, Unary};
use super::{Pair, Rule, Span};
use crate::error::Result;

/// Operands with the operators between them, before binding is applied.
pub(super) struct Sequence {
    pub first: Term,
    pub rest: Vec<(Operator, Term)>,
}

impl Builder<'_> {
    pub(super) fn term(&self, pair: Pair) -> Result<Term> {
        let span = self.span(&pair);
        let mut parts = pair.into_inner();
        let first = self.operand(&[], &mut parts)?;
        self.bind(Sequence { first, rest: self.operations(&mut parts.peekable())? }, span)
    }

    /// Reads operators with their right operands, for as long as there are any.
    pub(super) fn operations<'p>(
        &self,
        parts: &mut std::iter::Peekable<impl Iterator<Item = Pair<'p>>>,
    ) -> Result<Vec<(Operator, Term)>> {
        let mut rest = Vec::new();
        while let Some(symbol) = parts.next_if(|part| matches!(part.as_rule(), Rule::operator | Rule::outer_operator)) {
            let row = Operator::TABLE.iter().find(|row| row.1 == symbol.as_str());
            rest.push((row.expect("the table has each operator of the grammar").0, self.operand(&[], parts)?));
        }
        Ok(rest)
    }

    /// Reads an operand, under the unary operators `outer` and its own.
    pub(super) fn operand<'p>(&self, outer: &[Unary], parts: &mut impl Iterator<Item = Pair<'p>>) -> Result<Term> {
        let mut unary = outer.to_vec();
        let pair = loop {
            let pair = part(parts);
            match pair.as_rule() {
                Rule::minus => unary.push(Unary::Minus),
                Rule::tilde => unary.push(Unary::Complement),
                _ => break pair,
            }
        };
        let term = self.nested(unary.len(), self.span(&pair), || {
            if pair.as_rule() == Rule::number {
                let negative = unary.pop_if(|last| *last == Unary::Minus).is_some();
                return self.number(&pair, negative).map(Term::Number);
            }
            self.simple_term(pair)
        })?;
        Ok(apply_unary(&unary, term))
    }

    fn simple_term(&self, pair: Pair) -> Result<Term> {
        let (text, span) = (pair.as_str(), self.span(&pair));
        match pair.as_rule() {
            Rule::variable => Ok(Term::Variable(text.into(), span)),
            Rule::string => Ok(Term::String(unquote(text).into())),
            Rule::extreme => Ok(if text.starts_with("#inf") { Term::Infimum } else { Term::Supremum }),
            Rule::absolute => self.nested(1, span, || {
                let terms = pair.into_inner().filter(|part| part.as_rule() == Rule::term);
                Ok(Term::Unary(
                    Unary::Absolute,
                    Box::new(pool(terms.map(|term| self.term(term)).collect::<Result<_>>()?)),
                ))
            }),
            _ => self.nested(1, span, || self.application(pair)),
        }
    }

    /// A function or a tuple, with a pool of argument lists.
    fn application(&self, pair: Pair) -> Result<Term> {
        let mut parts = pair.into_inner().peekable();
        let name = parts.next_if(|part| part.as_rule() == Rule::identifier).map_or("", |name| name.as_str());
        let mut alternatives = Vec::new();
        while let Some(next) = parts.next() {
            if next.as_rule() == Rule::terms {
                let trailing_comma = parts.peek().is_some_and(|part| part.as_rule() == Rule::comma);
                let arguments = self.terms(next)?;
                alternatives.push(match name {
                    "" => tuple(arguments, trailing_comma),
                    name => Term::Function(name.into(), arguments),
                });
            }
        }
        Ok(if alternatives.is_empty() { Term::Function(name.into(), Vec::new()) } else { pool(alternatives) })
    }

    pub(super) fn terms(&self, pair: Pair) -> Result<Vec<Term>> {
        pair.into_inner().map(|term| self.term(term)).collect()
    }

    pub(super) fn number(&self, pair: &Pair, negative: bool) -> Result<i32> {
        let text = pair.as_str();
        let (digits, radix) = match text.get(..2) {
            Some("0x") => (&text[2..], 16),
            Some("0o") => (&text[2..], 8),
            Some("0b") => (&text[2..], 2),
            _ => (text, 10),
        };
        let value = i64::from_str_radix(digits, radix).ok().map(|value| if negative { -value } else { value });
        value.and_then(|value| value.try_into().ok()).ok_or_else(|| {
            let hint = "integers run from -2147483648 to 2147483647";
            self.error(self.span(pair), "this integer does not fit in 32 bits", hint)
        })
    }

    /// Applies the binding of the operators.
    pub(super) fn bind(&self, Sequence { first, rest }: Sequence, span: Span) -> Result<Term> {
        let Some(weakest) = rest.iter().map(|(operator, _)| operator.strength()).min() else {
            return Ok(first);
        };
        if weakest == Operator::Power.strength() {
            return self.nested(rest.len(), span, || {
                let operands = std::iter::once(first).chain(rest.into_iter().map(|(_, term)| term));
                let raise = |exponent, base| Term::Chain(Box::new(base), vec![(Operator::Power, exponent)]);
                Ok(operands.rev().reduce(raise).expect("there is a first operand"))
            });
        }
        let mut head = Sequence { first, rest: Vec::new() };
        let mut tail: Vec<(Operator, Sequence)> = Vec::new();
        for (operator, term) in rest {
            if operator.strength() == weakest {
                tail.push((operator, Sequence { first: term, rest: Vec::new() }));
            } else {
                tail.last_mut().map_or(&mut head, |(_, last)| last).rest.push((operator, term));
            }
        }
        let tail = tail.into_iter().map(|(operator, operand)| Ok((operator, self.bind(operand, span)?)));
        Ok(Term::Chain(Box::new(self.bind(head, span)?), tail.collect::<Result<_>>()?))
    }
}

pub(super) fn apply_unary(unary: &[Unary], term: Term) -> Term {
    unary.iter().rev().fold(term, |term, &operator| Term::Unary(operator, Box::new(term)))
}

/// What round brackets around `terms` mean: one term without a comma is that term.
pub(super) fn tuple(mut terms: Vec<Term>, trailing_comma: bool) -> Term {
    if terms.len() == 1 && !trailing_comma { terms.remove(0) } else { Term::Function("".into(), terms) }
}

pub(super) fn pool(mut alternatives: Vec<Term>) -> Term {
    if alternatives.len() == 1 { alternatives.remove(0) } else { Term::Pool(alternatives) }
}

pub(super) fn unquote(literal: &str) -> String {
    let mut text = String::new();
    let mut chars = literal[1..literal.len() - 1].chars();
    while let Some(c) = chars.next() {
        text.extend(if c == '\\' { chars.next().map(|c| if c == 'n' { '\n' } else { c }) } else { Some(c) });
    }
    text
}
