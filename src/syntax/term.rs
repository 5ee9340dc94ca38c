//! Builds terms from the grammar's pairs.

use std::iter::Peekable;

use super::lexer::unquote;
use super::statement::{Builder, part};
use super::tree::{Operator, Term, Unary};
use super::{Pair, Rule, Span};
use crate::error::{Error, Result};
use crate::settings::Notation;

/// A term, and where it stands.
pub(super) type Operand = (Term, Span);

/// Operands with the operators between them, before binding is applied.
pub(super) struct Sequence {
    pub first: Operand,
    pub rest: Vec<(Operator, Operand)>,
}

impl Sequence {
    fn span(&self) -> Span {
        self.first.1.to(self.rest.last().map_or(self.first.1, |(_, last)| last.1))
    }
}

impl Builder<'_> {
    pub(super) fn term(&self, pair: Pair) -> Result<Term> {
        let mut parts = pair.into_inner();
        let first = self.operand(&[], &mut parts)?;
        self.bind(Sequence { first, rest: self.operations(&mut parts.peekable())? })
    }

    /// Reads operators with their right operands, for as long as there are any.
    pub(super) fn operations<'p>(
        &self,
        parts: &mut Peekable<impl Iterator<Item = Pair<'p>>>,
    ) -> Result<Vec<(Operator, Operand)>> {
        let mut rest = Vec::new();
        while let Some(symbol) = parts.next_if(|part| matches!(part.as_rule(), Rule::operator | Rule::outer_operator)) {
            let row = Operator::TABLE.iter().find(|row| row.1 == symbol.as_str());
            rest.push((row.expect("the table has each operator of the grammar").0, self.operand(&[], parts)?));
        }
        Ok(rest)
    }

    /// Reads an operand, under the signs `outer` and its own.
    pub(super) fn operand<'p>(
        &self,
        outer: &[Pair<'p>],
        parts: &mut impl Iterator<Item = Pair<'p>>,
    ) -> Result<Operand> {
        let (mut signs, mut pair) = (outer.to_vec(), part(parts));
        while matches!(pair.as_rule(), Rule::minus | Rule::tilde) {
            signs.push(std::mem::replace(&mut pair, part(parts)));
        }
        let mut span = self.span(&pair);
        let term = self.nested(signs.len(), span, || {
            if pair.as_rule() != Rule::number {
                return self.simple_term(pair);
            }
            let minus = signs.pop_if(|last| last.as_rule() == Rule::minus);
            span = minus.as_ref().map_or(span, |minus| self.span(minus).to(span));
            self.integer(&pair, minus.is_some())
        })?;
        Ok(self.signed(&signs, (term, span)))
    }

    /// Applies `-` and `~`.
    pub(super) fn signed(&self, signs: &[Pair], operand: Operand) -> Operand {
        signs.iter().rev().fold(operand, |(term, span), sign| {
            let operator = if sign.as_rule() == Rule::minus { Unary::Minus } else { Unary::Complement };
            let span = self.span(sign).to(span);
            (Term::Unary(operator, Box::new(term), span), span)
        })
    }

    fn simple_term(&self, pair: Pair) -> Result<Term> {
        let (text, span) = (pair.as_str(), self.span(&pair));
        match pair.as_rule() {
            Rule::variable => Ok(Term::Variable(self.name(&pair)?.into(), span)),
            Rule::string => Ok(Term::String(unquote(self.text(span)).into())),
            Rule::extreme => Ok(if text.starts_with("#inf") { Term::Infimum } else { Term::Supremum }),
            Rule::absolute => self.nested(1, span, || {
                let terms = pair.into_inner().filter(|part| part.as_rule() == Rule::term);
                let operand = pool(terms.map(|term| self.term(term)).collect::<Result<_>>()?);
                Ok(Term::Unary(Unary::Absolute, Box::new(operand), span))
            }),
            _ => self.nested(1, span, || self.application(pair)),
        }
    }

    /// For clingo, `'Ann'` is a variable. In `paper` notation it is taken for the slip that it is.
    fn name<'p>(&self, pair: &Pair<'p>) -> Result<&'p str> {
        let name = pair.as_str();
        if self.notation == Notation::Paper && name.starts_with('\'') && name.ends_with('\'') {
            let quote = Span { end: self.span(pair).start + 1, ..self.span(pair) };
            return Err(self.error(quote, "single quotes do not make a string", "write \"…\" with double quotes"));
        }
        Ok(name)
    }

    /// A function or a tuple, with a pool of argument lists.
    fn application(&self, pair: Pair) -> Result<Term> {
        let mut parts = pair.into_inner().peekable();
        let name = parts.next_if(|part| part.as_rule() == Rule::identifier);
        let name = name.map_or(Ok(""), |name| self.name(&name))?;
        let (mut alternatives, mut arguments, mut trailing_comma) = (Vec::new(), Vec::new(), false);
        for next in parts {
            match next.as_rule() {
                Rule::terms => arguments = self.terms(next)?,
                Rule::comma => trailing_comma = true,
                _ if name.is_empty() => {
                    alternatives.push(tuple(std::mem::take(&mut arguments), std::mem::take(&mut trailing_comma)));
                }
                _ => alternatives.push(Term::Function(name.into(), std::mem::take(&mut arguments))),
            }
        }
        Ok(if alternatives.is_empty() { Term::constant(name) } else { pool(alternatives) })
    }

    pub(super) fn terms(&self, pair: Pair) -> Result<Vec<Term>> {
        pair.into_inner().map(|term| self.term(term)).collect()
    }

    fn too_large(&self, pair: &Pair) -> Error {
        let hint = "integers run from -2147483648 to 2147483647";
        self.error(self.span(pair), "this integer does not fit in 32 bits", hint)
    }

    fn magnitude(&self, pair: &Pair) -> Result<i128> {
        let text = pair.as_str();
        let (digits, radix) = match text.get(..2) {
            Some("0x") => (&text[2..], 16),
            Some("0o") => (&text[2..], 8),
            Some("0b") => (&text[2..], 2),
            _ => (text, 10),
        };
        i128::from_str_radix(digits, radix).map_err(|_| self.too_large(pair))
    }

    pub(super) fn arity(&self, pair: &Pair) -> Result<usize> {
        self.magnitude(pair)?.try_into().map_err(|_| self.too_large(pair))
    }

    fn integer(&self, pair: &Pair, negative: bool) -> Result<Term> {
        let value = if negative { -self.magnitude(pair)? } else { self.magnitude(pair)? };
        match (i32::try_from(value), self.notation) {
            (Err(_), Notation::Paper) => Err(self.too_large(pair)),
            _ => Ok(calculation_of(value, self.span(pair))),
        }
    }

    /// Applies the binding of the operators.
    pub(super) fn bind(&self, sequence: Sequence) -> Result<Term> {
        let (span, Sequence { first, rest }) = (sequence.span(), sequence);
        let Some(weakest) = rest.iter().map(|(operator, _)| operator.strength()).min() else {
            return Ok(first.0);
        };
        if weakest == Operator::Power.strength() {
            return self.nested(rest.len(), span, || {
                let operands = std::iter::once(first).chain(rest.into_iter().map(|(_, operand)| operand));
                let raise = |(exponent, _): Operand, (base, start): Operand| {
                    (Term::Chain(Box::new(base), vec![(Operator::Power, exponent)], start.to(span)), start)
                };
                Ok(operands.rev().reduce(raise).expect("there is a first operand").0)
            });
        }
        let mut head = Sequence { first, rest: Vec::new() };
        let mut tail: Vec<(Operator, Sequence)> = Vec::new();
        for (operator, operand) in rest {
            if operator.strength() == weakest {
                tail.push((operator, Sequence { first: operand, rest: Vec::new() }));
            } else {
                tail.last_mut().map_or(&mut head, |(_, last)| last).rest.push((operator, operand));
            }
        }
        let tail = tail.into_iter().map(|(operator, operand)| Ok((operator, self.bind(operand)?)));
        Ok(Term::Chain(Box::new(self.bind(head)?), tail.collect::<Result<_>>()?, span))
    }
}

/// An integer of any size as a term. One beyond 32 bits becomes a calculation, which then wraps
/// around as in clingo, and is reported like any other that does.
fn calculation_of(value: i128, span: Span) -> Term {
    const RADIX: i32 = 1_000_000_000;
    i32::try_from(value).map(Term::Number).unwrap_or_else(|_| {
        let (high, low) = (value / i128::from(RADIX), (value % i128::from(RADIX)) as i32);
        let scaled =
            Term::Chain(Box::new(calculation_of(high, span)), vec![(Operator::Multiply, Term::Number(RADIX))], span);
        Term::Chain(Box::new(scaled), vec![(Operator::Add, Term::Number(low))], span)
    })
}

/// What round brackets around `terms` mean: one term without a comma is that term.
pub(super) fn tuple(mut terms: Vec<Term>, trailing_comma: bool) -> Term {
    if terms.len() == 1 && !trailing_comma { terms.remove(0) } else { Term::Function("".into(), terms) }
}

pub(super) fn pool(mut alternatives: Vec<Term>) -> Term {
    if alternatives.len() == 1 { alternatives.remove(0) } else { Term::Pool(alternatives) }
}
