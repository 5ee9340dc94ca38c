//! What grounding met that is no error, but may not be what the user meant.

use crate::common::error::Error;
use crate::ground::compile::Amount;
use crate::ground::interned::{Functor, Value, Values};
use crate::syntax::{Entry, Form, Formula, Function, Lexer, Span, Term};

#[derive(Clone, Copy)]
pub(crate) enum Remark {
    /// The calculation has no value, for this operand or for a division by zero.
    Undefined(Span, Option<Value>),
    Wrapped(Span),
    /// A weight, or the level of one, is this value and no integer.
    NoInteger(Amount, Value),
}

impl Remark {
    /// The remark with its place in the rule that it is about.
    pub fn describe(self, entry: &Entry, values: &Values) -> Error {
        let span = match self {
            Remark::Undefined(span, _) | Remark::Wrapped(span) => span,
            Remark::NoInteger(Amount::Weight, value) => return weightless(entry, &values.text(value)),
            Remark::NoInteger(Amount::Level, value) => return levelless(entry, &values.text(value)),
        };
        // A calculation in the value of a constant has no place in the rule.
        let (term, span) = match entry.source.slice(span) {
            "" => ("a calculation".to_owned(), entry.span),
            text => (format!("`{}`", crate::syntax::abridge(text)), span),
        };
        let Remark::Undefined(_, operand) = self else {
            return entry.error(span, format!("{term} leaves the 32-bit integers; as in clingo, it wraps around"));
        };
        let cause = operand.map_or("it divides by zero".to_owned(), |value| {
            format!("{} is not an integer", crate::syntax::abridge(&values.text(value)))
        });
        let element = if is_in_element(entry, span) { "that element of " } else { "" };
        let message =
            format!("{term} is undefined where {cause}; as in clingo, {element}{} is dropped there", entry.id);
        let Some((Functor::Function { name, .. }, [])) = operand.map(|value| values.get(value)) else {
            return entry.error(span, message);
        };
        let name = values.name(name);
        let start = span.range().start;
        let text = entry.source.slice(span);
        let Some(word) = Lexer::new(text).find(|token| token.text == name) else { return entry.error(span, message) };
        let marked = if text.contains("..") { Span::new(start + word.start, start + word.end()) } else { span };
        entry.error(marked, message).with_hint(format!("if {name} stands for a number, add `#const {name} = …`"))
    }
}

fn levelless(entry: &Entry, level: &str) -> Error {
    let level = crate::syntax::abridge(level);
    let message = format!("the level {level} is not an integer; as in clingo, its tuple counts for nothing");
    entry.error(entry.span, message).with_hint("the level follows the `@`, as in `1@2`; a name for one needs `#const`")
}

fn weightless(entry: &Entry, weight: &str) -> Error {
    let is_sum = |formula: &Formula| matches!(&formula.form, Form::Aggregate(sum) if matches!(sum.function, Some(Function::Sum | Function::SumPlus)));
    let sum = entry.statement.formulas().find_map(|formula| formula.find(is_sum));
    let message = format!(
        "the weight {} is not an integer; as in clingo, its tuple counts for nothing",
        crate::syntax::abridge(weight)
    );
    entry
        .error(sum.map_or(entry.span, |sum| sum.span), message)
        .with_hint("the weight is the first term of a tuple, as in `W,X : price(X,W)`")
}

/// Whether a calculation stands in a conditional literal, or between the braces of an aggregate.
fn is_in_element(entry: &Entry, calculation: Span) -> bool {
    let is_calculation =
        |term: &Term| matches!(term, Term::Chain(.., span) | Term::Unary(.., span) if span.contains(calculation));
    let encloses = |formula: &Formula| match &formula.form {
        Form::Conditional(..) => formula.span.contains(calculation),
        Form::Aggregate(aggregate) => {
            formula.span.contains(calculation) && !aggregate.bounds().any(|(_, bound)| is_calculation(bound))
        }
        _ => false,
    };
    entry.statement.formulas().any(|formula| formula.find(encloses).is_some())
}
