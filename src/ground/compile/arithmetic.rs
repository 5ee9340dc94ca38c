//! Arithmetic on ground terms. Integers of 32 bits take the short way.

use smallvec::SmallVec;

use crate::common::decimal::{self, Decimal};
use crate::ground::interned::{Functor, Value, Values};
use crate::syntax::{Operator, Span, Unary};

/// Where a calculation is written.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Site {
    pub span: Span,
    /// Whether a result of integers that is beyond 32 bits wraps around, as in clingo.
    pub wraps: bool,
}

/// Why a term has no value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Fault {
    /// Such as `a+1`, with the operand that does not fit, or `1/0`. As in clingo, the instance is dropped.
    Undefined(Span, Option<Value>),
    TooManyDigits,
    TooDeep,
}

impl Site {
    /// The value for a result of integers, which comes with whether it left the range; `None` if it needs more digits.
    fn accept(self, (result, overflowed): (i32, bool), values: &mut Values) -> Option<Value> {
        if overflowed {
            values.wrapped = Some(self.wraps.then_some(self.span)?);
        }
        Some(values.number(result))
    }

    fn undefined(self, operand: Value) -> Fault {
        Fault::Undefined(self.span, Some(operand))
    }
}

/// The result and whether it left the range; `None` for a division by zero.
fn on_integers(operator: Operator, left: i32, right: i32) -> Option<(i32, bool)> {
    Some(match operator {
        Operator::Divide | Operator::Modulo if right == 0 => return None,
        Operator::Power if right < 0 && left == 0 => return None,
        Operator::Interval => return None,
        Operator::Add => left.overflowing_add(right),
        Operator::Subtract => left.overflowing_sub(right),
        Operator::Multiply => left.overflowing_mul(right),
        Operator::Divide => left.overflowing_div(right),
        Operator::Modulo => (left.wrapping_rem(right), false),
        Operator::Power => u32::try_from(right).map_or((0, false), |exponent| left.overflowing_pow(exponent)),
        Operator::BitAnd => (left & right, false),
        Operator::BitOr => (left | right, false),
        Operator::Xor => (left ^ right, false),
    })
}

#[inline]
pub(super) fn calculate(
    operator: Operator,
    [left, right]: [Value; 2],
    site: Site,
    values: &mut Values,
) -> Result<Value, Fault> {
    if let (Some(left), Some(right)) = (values.as_number(left), values.as_number(right)) {
        let result = on_integers(operator, left, right).ok_or(Fault::Undefined(site.span, None))?;
        if let Some(value) = site.accept(result, values) {
            return Ok(value);
        }
    }
    let result = on_decimals(operator, [left, right], site, values)?;
    Ok(values.decimal(result))
}

fn on_decimals(operator: Operator, operands: [Value; 2], site: Site, values: &Values) -> Result<Decimal, Fault> {
    let number = |at: usize| values.as_decimal(operands[at]).ok_or(site.undefined(operands[at]));
    let integer = |at: usize| values.as_number(operands[at]).ok_or(site.undefined(operands[at]));
    let (left, right) = (number(0)?, number(1)?);
    let result = match operator {
        Operator::Divide | Operator::Modulo if right.is_zero() => return Err(Fault::Undefined(site.span, None)),
        Operator::Add => decimal::sum(left, right),
        Operator::Subtract => decimal::sum(left, -right),
        Operator::Multiply => decimal::product(left, right),
        Operator::Divide => decimal::whole_quotient(left, right),
        Operator::Modulo => decimal::remainder(left, right),
        Operator::Power => decimal::power(left, integer(1)?),
        Operator::Interval | Operator::BitAnd | Operator::BitOr | Operator::Xor => {
            return integer(0).and(Err(site.undefined(operands[1])));
        }
    };
    result.ok_or(Fault::TooManyDigits)
}

pub(super) fn apply(operator: Unary, operand: Value, site: Site, values: &mut Values) -> Result<Value, Fault> {
    let result = match (operator, values.get(operand)) {
        (Unary::Minus, (Functor::Function { name, negative }, arguments)) => {
            let arguments = SmallVec::<[Value; 6]>::from_slice(arguments);
            return Ok(values.intern(Functor::Function { name, negative: !negative }, &arguments));
        }
        (Unary::Minus, (Functor::Number(number), _)) => Some(number.overflowing_neg()),
        (Unary::Absolute, (Functor::Number(number), _)) => Some(number.overflowing_abs()),
        (Unary::Complement, (Functor::Number(number), _)) => Some((!number, false)),
        _ => None,
    };
    match (result.and_then(|result| site.accept(result, values)), operator, values.as_decimal(operand)) {
        (Some(value), ..) => Ok(value),
        (None, Unary::Minus, Some(number)) => Ok(values.decimal(-number)),
        (None, Unary::Absolute, Some(number)) => Ok(values.decimal(number.abs())),
        _ => Err(site.undefined(operand)),
    }
}
