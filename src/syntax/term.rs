//! Builds terms from the grammar's pairs.

use std::iter::Peekable;

use super::builder::Builder;
use super::grammar::{Pair, Rule, part};
use super::lexer::unquote;
use super::source::Span;
use super::tree::{Operator, Term, Unary};
use crate::common::decimal::{self, DIGITS, Decimal};
use crate::common::error::{Error, Result};
use crate::common::settings::Notation;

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

pub(super) fn build_term(builder: &Builder, pair: Pair) -> Result<Term> {
    let mut parts = pair.into_inner();
    let first = build_operand(builder, &[], &mut parts)?;
    bind(builder, Sequence { first, rest: build_operations(builder, &mut parts.peekable())? })
}

/// Reads operators with their right operands, for as long as there are any.
pub(super) fn build_operations<'p>(
    builder: &Builder,
    parts: &mut Peekable<impl Iterator<Item = Pair<'p>>>,
) -> Result<Vec<(Operator, Operand)>> {
    let mut rest = Vec::new();
    while let Some(symbol) = parts.next_if(|part| matches!(part.as_rule(), Rule::operator | Rule::outer_operator)) {
        let row = Operator::TABLE.iter().find(|row| row.1 == symbol.as_str());
        rest.push((row.expect("the table has each operator of the grammar").0, build_operand(builder, &[], parts)?));
    }
    Ok(rest)
}

/// Reads an operand, under the signs `outer` and its own.
pub(super) fn build_operand<'p>(
    builder: &Builder,
    outer: &[Pair<'p>],
    parts: &mut impl Iterator<Item = Pair<'p>>,
) -> Result<Operand> {
    let mut signs = outer.to_vec();
    let mut pair = part(parts);
    while matches!(pair.as_rule(), Rule::minus | Rule::tilde) {
        signs.push(std::mem::replace(&mut pair, part(parts)));
    }
    let mut span = builder.span(&pair);
    let term = builder.nested(signs.len(), span, || {
        if !matches!(pair.as_rule(), Rule::number | Rule::decimal) {
            return build_simple_term(builder, pair);
        }
        let minus = signs.pop_if(|last| last.as_rule() == Rule::minus);
        span = minus.as_ref().map_or(span, |minus| builder.span(minus).to(span));
        build_number(builder, &pair, minus.is_some())
    })?;
    Ok(signed(builder, &signs, (term, span)))
}

/// Applies `-` and `~`.
pub(super) fn signed(builder: &Builder, signs: &[Pair], operand: Operand) -> Operand {
    signs.iter().rev().fold(operand, |(term, span), sign| {
        let operator = if sign.as_rule() == Rule::minus { Unary::Minus } else { Unary::Complement };
        let span = builder.span(sign).to(span);
        (Term::Unary(operator, Box::new(term), span), span)
    })
}

fn build_simple_term(builder: &Builder, pair: Pair) -> Result<Term> {
    let text = pair.as_str();
    let span = builder.span(&pair);
    match pair.as_rule() {
        Rule::variable => Ok(Term::Variable(checked_name(builder, &pair)?.into(), span)),
        Rule::string => Ok(Term::String(unquote(builder.text(span)).into())),
        Rule::extreme => Ok(if text.starts_with("#inf") { Term::Infimum } else { Term::Supremum }),
        Rule::field => build_field(builder, pair),
        Rule::absolute => builder.nested(1, span, || {
            let terms = pair.into_inner().filter(|part| part.as_rule() == Rule::term);
            let operand = pool(terms.map(|term| build_term(builder, term)).collect::<Result<_>>()?);
            Ok(Term::Unary(Unary::Absolute, Box::new(operand), span))
        }),
        _ => builder.nested(1, span, || build_application(builder, pair)),
    }
}

fn build_field(builder: &Builder, pair: Pair) -> Result<Term> {
    let span = builder.span(&pair);
    if !builder.source.text[builder.offset..].starts_with("#table") {
        let hint = "for example, `#table \"staff.csv\" : pay(#row,#number(Pay)).`";
        return Err(builder.error(span, "this reads a column, and belongs in a `#table`", hint));
    }
    Ok(Term::Variable(pair.as_str().split_whitespace().collect(), span))
}

/// For clingo, `'Ann'` is a variable. In `paper` notation it is taken for the slip that it is.
fn checked_name<'p>(builder: &Builder, pair: &Pair<'p>) -> Result<&'p str> {
    let name = pair.as_str();
    if builder.notation == Notation::Paper && name.starts_with('\'') && name.ends_with('\'') {
        let quote = Span { end: builder.span(pair).start + 1, ..builder.span(pair) };
        return Err(builder.error(quote, "single quotes do not make a string", "write \"…\" with double quotes"));
    }
    Ok(name)
}

/// A function or a tuple, with a pool of argument lists.
fn build_application(builder: &Builder, pair: Pair) -> Result<Term> {
    let mut parts = pair.into_inner().peekable();
    let name = parts.next_if(|part| part.as_rule() == Rule::identifier);
    let name = name.map_or(Ok(""), |name| checked_name(builder, &name))?;
    let mut alternatives = Vec::new();
    let mut arguments = Vec::new();
    let mut trailing_comma = false;
    for next in parts {
        match next.as_rule() {
            Rule::terms => arguments = build_terms(builder, next)?,
            Rule::comma => trailing_comma = true,
            _ if name.is_empty() => {
                alternatives.push(tuple(std::mem::take(&mut arguments), std::mem::take(&mut trailing_comma)));
            }
            _ => alternatives.push(Term::Function(name.into(), std::mem::take(&mut arguments))),
        }
    }
    Ok(if alternatives.is_empty() { Term::constant(name) } else { pool(alternatives) })
}

pub(super) fn build_terms(builder: &Builder, pair: Pair) -> Result<Vec<Term>> {
    pair.into_inner().map(|term| build_term(builder, term)).collect()
}

fn too_large(builder: &Builder, pair: &Pair) -> Error {
    let message = format!("this number has more than {DIGITS} digits");
    builder.error(builder.span(pair), &message, "round it, choose a larger unit, or write a string")
}

fn magnitude(builder: &Builder, pair: &Pair) -> Result<i128> {
    let text = pair.as_str();
    let (digits, radix) = match text.get(..2) {
        Some("0x") => (&text[2..], 16),
        Some("0o") => (&text[2..], 8),
        Some("0b") => (&text[2..], 2),
        _ => (text, 10),
    };
    i128::from_str_radix(digits, radix).map_err(|_| too_large(builder, pair))
}

pub(super) fn build_arity(builder: &Builder, pair: &Pair) -> Result<usize> {
    magnitude(builder, pair)?.try_into().map_err(|_| too_large(builder, pair))
}

fn build_number(builder: &Builder, pair: &Pair, negative: bool) -> Result<Term> {
    let sign = if negative { -1 } else { 1 };
    let number = match (pair.as_rule(), builder.notation) {
        (Rule::decimal, Notation::Asp) => return Err(builder.paper_only(builder.span(pair), "a decimal number")),
        (Rule::decimal, Notation::Paper) => decimal::parse(pair.as_str()).map(|number| number * Decimal::from(sign)),
        (_, Notation::Asp) => return Ok(calculation_of(sign * magnitude(builder, pair)?, builder.span(pair))),
        (_, Notation::Paper) => decimal::from_units(sign * magnitude(builder, pair)?, 0),
    };
    let number = number.ok_or_else(|| too_large(builder, pair))?;
    Ok(decimal::integer(number).map_or(Term::Decimal(number), Term::Number))
}

/// Applies the binding of the operators.
pub(super) fn bind(builder: &Builder, sequence: Sequence) -> Result<Term> {
    let span = sequence.span();
    let Sequence { first, rest } = sequence;
    let Some(weakest) = rest.iter().map(|(operator, _)| operator.strength()).min() else {
        return Ok(first.0);
    };
    if weakest == Operator::Power.strength() {
        return builder.nested(rest.len(), span, || {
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
    let tail = tail.into_iter().map(|(operator, operand)| Ok((operator, bind(builder, operand)?)));
    Ok(Term::Chain(Box::new(bind(builder, head)?), tail.collect::<Result<_>>()?, span))
}

/// An integer of any size as a term. One beyond 32 bits becomes a calculation, which then wraps
/// around as in clingo, and is reported like any other that does.
fn calculation_of(value: i128, span: Span) -> Term {
    const RADIX: i32 = 1_000_000_000;
    i32::try_from(value).map(Term::Number).unwrap_or_else(|_| {
        let high = value / i128::from(RADIX);
        let low = (value % i128::from(RADIX)) as i32;
        let scaled =
            Term::Chain(Box::new(calculation_of(high, span)), vec![(Operator::Multiply, Term::Number(RADIX))], span);
        Term::Chain(Box::new(scaled), vec![(Operator::Add, Term::Number(low))], span)
    })
}

/// What round brackets around `terms` mean: one term without a comma is that term.
pub(crate) fn tuple(mut terms: Vec<Term>, trailing_comma: bool) -> Term {
    if terms.len() == 1 && !trailing_comma { terms.remove(0) } else { Term::Function("".into(), terms) }
}

pub(super) fn pool(mut alternatives: Vec<Term>) -> Term {
    if alternatives.len() == 1 { alternatives.remove(0) } else { Term::Pool(alternatives) }
}
