//! What grounding met that is no error, but may not be what the user meant.

use crate::common::error::Error;
use crate::ground::compile::Amount;
use crate::ground::interned::{Functor, Store, Value, Values};
use crate::syntax::{Entry, Form, Formula, Function, Lexer, Span, Term};

#[derive(Clone, Copy)]
pub(crate) enum Remark {
    /// The calculation has no value, for this operand or for a division by zero.
    Undefined(Span, Option<Value>),
    Wrapped(Span),
    /// This value is no number that can be a weight, or the level of one.
    NoAmount(Amount, Value),
    /// A string that looks like a number is compared with a number.
    Compared(Value),
}

impl Remark {
    #[inline]
    pub fn on_comparing([left, right]: [Value; 2], values: &Values) -> Option<Self> {
        let is_odd = |&(text, number): &(Value, Value)| values.is_numeral(text) && values.as_decimal(number).is_some();
        [(left, right), (right, left)].into_iter().find(is_odd).map(|(text, _)| Self::Compared(text))
    }

    /// Whether it is about a string that a table may have given in place of a number.
    pub fn is_on_numeral(self, store: &Store) -> bool {
        let (Remark::Undefined(_, Some(value)) | Remark::NoAmount(_, value) | Remark::Compared(value)) = self else {
            return false;
        };
        store.has_tables && store.values.is_numeral(value)
    }

    /// The remark with its place in the rule that it is about.
    pub fn describe(self, entry: &Entry, store: &Store) -> Error {
        let error = self.worded(entry, &store.values);
        if self.is_on_numeral(store) {
            error.with_hint("if a table gives it, read its column as `#number(…)` there")
        } else {
            error
        }
    }

    fn worded(self, entry: &Entry, values: &Values) -> Error {
        let span = match self {
            Remark::Undefined(span, _) | Remark::Wrapped(span) => span,
            Remark::NoAmount(Amount::Weight, value) => return weightless(entry, &values.text(value)),
            Remark::NoAmount(_, value) => return levelless(entry, &values.text(value)),
            Remark::Compared(value) => return compared(entry, &values.text(value)),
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
            let wanted = match values.as_decimal(value) {
                Some(number) if number.is_integer() => "an integer of 32 bits",
                Some(_) => "an integer",
                None => "a number",
            };
            format!("{} is not {wanted}", crate::syntax::abridge(&values.text(value)))
        });
        let dropped = if entry.statement.is_kept() { entry.id.to_string() } else { "the query".to_owned() };
        let element = if is_in_element(entry, span) { "that element of " } else { "" };
        let message = format!("{term} is undefined where {cause}; as in clingo, {element}{dropped} is dropped there");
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

fn compared(entry: &Entry, text: &str) -> Error {
    let is_comparison = |formula: &Formula| matches!(formula.form, Form::Compare(..));
    let comparisons: Vec<&Formula> =
        entry.statement.formulas().flat_map(|formula| formula.all(is_comparison)).collect();
    let span = if let [only] = comparisons[..] { only.span } else { entry.span };
    let text = crate::syntax::abridge(text);
    entry.error(
        span,
        format!("the string {text} is compared with a number, and every string is greater than all numbers"),
    )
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
        "the weight {} is not a number; as in clingo, its tuple counts for nothing",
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
