//! Terms with numbered variables: their evaluation, and matching against ground terms.

use smallvec::SmallVec;

use crate::common::error::Result;
use crate::common::id::id;
use crate::common::limits::TERM_DEPTH;
use crate::ground::interned::{Atom, Functor, Predicate, Store, Value, Values};
use crate::syntax::{Operator, Span, Unary};

id! {
    /// A variable of a schema.
    Slot
}

#[derive(Clone, Debug)]
pub(crate) enum Pattern {
    Value(Value),
    Variable(Slot),
    Function(Functor, Vec<Pattern>),
    Unary(Unary, Box<Pattern>, Site),
    Chain(Box<Pattern>, Vec<(Operator, Pattern)>, Site),
}

/// Where a calculation is written.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Site {
    pub span: Span,
    /// Whether a result beyond 32 bits wraps around, as in clingo, or is an error.
    pub wraps: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct AtomPattern {
    pub predicate: Predicate,
    pub arguments: Vec<Pattern>,
}

/// Why a term has no value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Fault {
    /// Such as `a+1`, with the operand that is no integer, or `1/0`. As in clingo, the instance is dropped.
    Undefined(Span, Option<Value>),
    Overflow,
    TooDeep,
}

pub(crate) type Arguments = SmallVec<[Value; 6]>;

pub(crate) fn evaluate_all(patterns: &[Pattern], slots: &[Value], values: &mut Values) -> Result<Arguments, Fault> {
    let mut arguments = Arguments::new();
    for pattern in patterns {
        arguments.push(pattern.evaluate(slots, values)?);
    }
    Ok(arguments)
}

impl Site {
    /// A result of arithmetic, with whether it left the range.
    fn accept(self, (result, overflowed): (i32, bool), values: &mut Values) -> Result<i32, Fault> {
        if overflowed {
            if !self.wraps {
                return Err(Fault::Overflow);
            }
            values.wrapped = Some(self.span);
        }
        Ok(result)
    }
}

/// The result and whether it left the range; `None` for a division by zero.
fn calculate(operator: Operator, left: i32, right: i32) -> Option<(i32, bool)> {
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

fn apply(operator: Unary, operand: Value, site: Site, values: &mut Values) -> Result<Value, Fault> {
    let result = match (operator, values.get(operand)) {
        (Unary::Minus, (Functor::Function { name, negative }, arguments)) => {
            let arguments = Arguments::from_slice(arguments);
            return Ok(values.intern(Functor::Function { name, negative: !negative }, &arguments));
        }
        (Unary::Minus, (Functor::Number(number), _)) => number.overflowing_neg(),
        (Unary::Absolute, (Functor::Number(number), _)) => number.overflowing_abs(),
        (Unary::Complement, (Functor::Number(number), _)) => (!number, false),
        _ => return Err(Fault::Undefined(site.span, Some(operand))),
    };
    let number = site.accept(result, values)?;
    Ok(values.number(number))
}

impl Pattern {
    /// Whether it has no calculation.
    pub fn is_plain(&self) -> bool {
        match self {
            Pattern::Value(_) | Pattern::Variable(_) => true,
            Pattern::Function(_, arguments) => arguments.iter().all(Pattern::is_plain),
            Pattern::Unary(..) | Pattern::Chain(..) => false,
        }
    }

    /// The value, when all variables have one.
    #[inline]
    pub fn evaluate(&self, slots: &[Value], values: &mut Values) -> Result<Value, Fault> {
        match self {
            Pattern::Value(value) => Ok(*value),
            Pattern::Variable(slot) => Ok(slots[*slot]),
            _ => self.evaluate_compound(slots, values),
        }
    }

    fn evaluate_compound(&self, slots: &[Value], values: &mut Values) -> Result<Value, Fault> {
        match self {
            Pattern::Function(functor, arguments) => {
                let arguments = evaluate_all(arguments, slots, values)?;
                let value = values.intern(*functor, &arguments);
                if values.depth(value) > TERM_DEPTH { Err(Fault::TooDeep) } else { Ok(value) }
            }
            Pattern::Unary(operator, operand, site) => {
                apply(*operator, operand.evaluate(slots, values)?, *site, values)
            }
            Pattern::Chain(first, rest, site) => {
                let mut result = first.number(site.span, slots, values)?;
                for (operator, operand) in rest {
                    let next = calculate(*operator, result, operand.number(site.span, slots, values)?);
                    result = site.accept(next.ok_or(Fault::Undefined(site.span, None))?, values)?;
                }
                Ok(values.number(result))
            }
            Pattern::Value(_) | Pattern::Variable(_) => self.evaluate(slots, values),
        }
    }

    /// The value as an operand of the calculation at `span`.
    pub fn number(&self, span: Span, slots: &[Value], values: &mut Values) -> Result<i32, Fault> {
        let value = self.evaluate(slots, values)?;
        values.as_number(value).ok_or(Fault::Undefined(span, Some(value)))
    }

    pub fn variables(&self, visit: &mut impl FnMut(Slot)) {
        match self {
            Pattern::Value(_) => {}
            Pattern::Variable(slot) => visit(*slot),
            Pattern::Function(_, arguments) => {
                for argument in arguments {
                    argument.variables(visit);
                }
            }
            Pattern::Unary(_, operand, _) => operand.variables(visit),
            Pattern::Chain(first, rest, _) => {
                first.variables(visit);
                for (_, operand) in rest {
                    operand.variables(visit);
                }
            }
        }
    }

    pub fn site(&self) -> Option<Site> {
        if let Pattern::Unary(.., site) | Pattern::Chain(.., site) = self { Some(*site) } else { None }
    }

    pub fn is_closed(&self, bound: impl Fn(Slot) -> bool) -> bool {
        let mut closed = true;
        self.variables(&mut |slot| closed &= bound(slot));
        closed
    }

    /// Whether matching a value can give all unbound variables theirs; marks them in `bound`.
    pub fn is_solvable(&self, bound: &mut [bool]) -> bool {
        match self {
            Pattern::Variable(slot) => {
                bound[*slot] = true;
                true
            }
            Pattern::Function(_, arguments) => arguments.iter().all(|argument| argument.is_solvable(bound)),
            _ if self.is_closed(|slot| bound[slot]) => true,
            Pattern::Unary(Unary::Minus, operand, _) => operand.is_solvable(bound),
            _ => self.unknown(|slot| bound[slot]).is_some_and(|(_, unknown)| unknown.is_solvable(bound)),
        }
    }

    /// The one open operand of a chain that is linear in it, with its position.
    fn unknown(&self, bound: impl Fn(Slot) -> bool + Copy) -> Option<(usize, &Pattern)> {
        let Pattern::Chain(first, rest, _) = self else { return None };
        let operands = std::iter::once(&**first).chain(rest.iter().map(|(_, operand)| operand)).enumerate();
        let mut open = operands.clone().filter(|(_, operand)| !operand.is_closed(bound));
        let (Some(unknown), None) = (open.next(), open.next()) else { return None };
        let additive = rest.iter().all(|(operator, _)| matches!(operator, Operator::Add | Operator::Subtract));
        let scaled = rest.iter().all(|(operator, _)| *operator == Operator::Multiply)
            && operands.into_iter().all(|(index, operand)| {
                index == unknown.0 || matches!(operand, Pattern::Value(factor) if !factor.is_zero())
            });
        (additive || scaled).then_some(unknown)
    }

    /// Binds variables so that the pattern equals `value`. Arithmetic that cannot be solved for
    /// its unbound variables matches anything.
    pub fn matches(&self, value: Value, slots: &mut [Value], values: &mut Values) -> bool {
        match self {
            Pattern::Value(own) => *own == value,
            Pattern::Variable(slot) => {
                if slots[*slot] == Value::UNBOUND {
                    slots[*slot] = value;
                }
                slots[*slot] == value
            }
            Pattern::Function(functor, patterns) => {
                let (found, arguments) = values.get(value);
                found == *functor
                    && arguments.len() == patterns.len()
                    && (patterns.iter().enumerate())
                        .all(|(index, pattern)| pattern.matches(values.get(value).1[index], slots, values))
            }
            _ if self.is_closed(|slot| slots[slot] != Value::UNBOUND) => self.evaluate(slots, values) == Ok(value),
            Pattern::Unary(Unary::Minus, operand, site) => {
                apply(Unary::Minus, value, *site, values).is_ok_and(|negated| operand.matches(negated, slots, values))
            }
            Pattern::Unary(..) | Pattern::Chain(..) => match self.unknown(|slot| slots[slot] != Value::UNBOUND) {
                Some((position, unknown)) => self
                    .solve(position, value, slots, values)
                    .is_some_and(|value| unknown.matches(value, slots, values)),
                None => true,
            },
        }
    }

    /// The value that the operand at `position` needs for a linear chain to equal `target`.
    fn solve(&self, position: usize, target: Value, slots: &[Value], values: &mut Values) -> Option<Value> {
        let Pattern::Chain(first, rest, site) = self else { return None };
        let leading = if rest[0].0 == Operator::Multiply { Operator::Multiply } else { Operator::Add };
        let operands =
            std::iter::once((leading, &**first)).chain(rest.iter().map(|(operator, operand)| (*operator, operand)));
        let mut remainder = i64::from(values.as_number(target)?);
        let mut sign = 1;
        for (index, (operator, operand)) in operands.enumerate() {
            if index == position {
                sign = if operator == Operator::Subtract { -1 } else { 1 };
                continue;
            }
            let known = i64::from(operand.number(site.span, slots, values).ok()?);
            remainder = match operator {
                Operator::Add => remainder - known,
                Operator::Subtract => remainder + known,
                _ => (remainder % known == 0).then(|| remainder / known)?,
            };
        }
        Some(values.number((sign * remainder).try_into().ok()?))
    }
}

impl AtomPattern {
    pub fn variables(&self, visit: &mut impl FnMut(Slot)) {
        for argument in &self.arguments {
            argument.variables(visit);
        }
    }

    /// Like [`Pattern::matches`], for an atom of this predicate.
    #[inline]
    pub fn matches(&self, atom: Atom, slots: &mut [Value], store: &mut Store) -> bool {
        let mut patterns = self.arguments.iter().enumerate();
        patterns.all(|(index, pattern)| pattern.matches(store.arguments(atom)[index], slots, &mut store.values))
    }
}
