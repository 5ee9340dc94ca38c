//! Terms with numbered variables: their evaluation, and matching against ground terms.

use smallvec::SmallVec;

use super::arithmetic::{Fault, Site, apply, calculate};
use crate::common::decimal::{self, Decimal};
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

#[derive(Clone, Debug)]
pub(crate) struct AtomPattern {
    pub predicate: Predicate,
    pub arguments: Vec<Pattern>,
}

pub(crate) type Arguments = SmallVec<[Value; 6]>;

pub(crate) fn evaluate_all(patterns: &[Pattern], slots: &[Value], values: &mut Values) -> Result<Arguments, Fault> {
    let mut arguments = Arguments::new();
    for pattern in patterns {
        arguments.push(pattern.evaluate(slots, values)?);
    }
    Ok(arguments)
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
                let mut result = first.evaluate(slots, values)?;
                for (operator, operand) in rest {
                    result = calculate(*operator, [result, operand.evaluate(slots, values)?], *site, values)?;
                }
                Ok(result)
            }
            Pattern::Value(_) | Pattern::Variable(_) => self.evaluate(slots, values),
        }
    }

    /// The value as an end of the interval at `span`.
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
        let Pattern::Chain(_, rest, _) = self else { return None };
        let operands = self.operands().enumerate();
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
        let Pattern::Chain(first, rest, _) = self else { return None };
        let leading = if rest[0].0 == Operator::Multiply { Operator::Multiply } else { Operator::Add };
        let operands =
            std::iter::once((leading, &**first)).chain(rest.iter().map(|(operator, operand)| (*operator, operand)));
        if let Some(solution) = self.solve_quickly(position, target, slots, values) {
            return Some(solution);
        }
        let mut remainder = values.as_decimal(target)?;
        let mut sign = Decimal::ONE;
        for (index, (operator, operand)) in operands.enumerate() {
            if index == position {
                sign.set_sign_negative(operator == Operator::Subtract);
                continue;
            }
            let known = operand.evaluate(slots, values).ok().and_then(|known| values.as_decimal(known))?;
            remainder = match operator {
                Operator::Add => decimal::sum(remainder, -known),
                Operator::Subtract => decimal::sum(remainder, known),
                _ => decimal::exact_quotient(remainder, known),
            }?;
        }
        let solution = decimal::product(sign, remainder)?;
        // Where nothing has given a decimal, no variable has one as its value.
        (decimal::integer(solution).is_some() || values.decimals().len() > 0).then(|| values.decimal(solution))
    }

    /// The same for `X+1` and `X-1` on small integers, which is most of the work; `None` for anything else.
    fn solve_quickly(&self, position: usize, target: Value, slots: &[Value], values: &mut Values) -> Option<Value> {
        let (Pattern::Chain(_, rest, site), 0) = (self, position) else { return None };
        let [(operator, known)] = &rest[..] else { return None };
        let (target, known) = (values.as_number(target)?, known.number(site.span, slots, values).ok()?);
        let solution = match operator {
            Operator::Add => target.checked_sub(known),
            Operator::Subtract => target.checked_add(known),
            _ => None,
        };
        Some(values.number(solution?))
    }

    /// The operands of its products with integers, such as `X` in `2*X`.
    pub fn multiplied<'a>(&'a self, values: &Values, found: &mut Vec<&'a Pattern>) {
        match self {
            Pattern::Value(_) | Pattern::Variable(_) => {}
            Pattern::Function(_, arguments) => arguments.iter().for_each(|argument| argument.multiplied(values, found)),
            Pattern::Unary(_, operand, _) => operand.multiplied(values, found),
            Pattern::Chain(_, rest, _) => {
                let Some((_, unknown)) = self.unknown(|_| false) else {
                    return self.operands().for_each(|operand| operand.multiplied(values, found));
                };
                let is_whole = |operand: &Pattern| !matches!(operand, Pattern::Value(factor) if values.as_number(*factor).is_none());
                if rest[0].0 == Operator::Multiply && self.operands().all(is_whole) {
                    found.push(unknown);
                }
                unknown.multiplied(values, found);
            }
        }
    }

    fn operands(&self) -> impl Iterator<Item = &Pattern> + Clone {
        let (first, rest) =
            if let Pattern::Chain(first, rest, _) = self { (Some(&**first), &rest[..]) } else { (None, &[][..]) };
        first.into_iter().chain(rest.iter().map(|(_, operand)| operand))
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
