//! Reads the text of a ground atom or term, as answers have it, back into its parts.

use super::lexer::Lexer;
use super::print::Printer;
use super::tree::{Name, Signature, Term, Unary};

/// A function with its arguments; any other term has none.
pub(crate) struct Printed<'a> {
    /// With the `-` of strong negation.
    pub name: &'a str,
    pub arguments: Vec<&'a str>,
}

impl<'a> Printed<'a> {
    pub fn of(text: &'a str) -> Self {
        let (Some((name, rest)), false) = (text.split_once('('), text.starts_with('"')) else {
            return Self { name: text, arguments: Vec::new() };
        };
        let mut arguments = Vec::new();
        let mut start = 0;
        let mut depth = 0;
        for token in Lexer::new(rest) {
            match (token.text, depth) {
                ("(", _) => depth += 1,
                ("," | ")", 0) => {
                    if token.start > start {
                        arguments.push(&rest[start..token.start]);
                    }
                    start = token.end();
                }
                (")", _) => depth -= 1,
                _ => {}
            }
        }
        Self { name, arguments }
    }

    /// `None` if the text is a larger formula.
    pub fn atom(text: &'a str) -> Option<Self> {
        let starts_well = text.trim_start_matches(['-', '_', '\'']).starts_with(char::is_lowercase);
        (starts_well && Lexer::new(text).all(|token| token.is_code())).then(|| Self::of(text))
    }

    pub fn signature(&self) -> Signature {
        let name = self.name.trim_start_matches('-');
        Signature { name: name.into(), arity: self.arguments.len(), negative: name != self.name }
    }

    /// Whether a text is an instance of a term, for `values` of its variables, which this extends.
    pub fn matches(pattern: &Term, text: &'a str, values: &mut Vec<(Name, &'a str)>) -> bool {
        match pattern {
            Term::Variable(name, _) => {
                let agrees = name == "_" || values.iter().all(|(other, value)| other != name || *value == text);
                values.push((name.clone(), text));
                agrees
            }
            Term::Function(name, patterns) => {
                let Self { name: own, arguments } = Self::of(text);
                let mut pairs = patterns.iter().zip(&arguments);
                name == own
                    && patterns.len() == arguments.len()
                    && pairs.all(|(pattern, argument)| Self::matches(pattern, argument, values))
            }
            Term::Unary(Unary::Minus, operand, _) => {
                text.strip_prefix('-').is_some_and(|text| Self::matches(operand, text, values))
            }
            other => Printer::term(other) == text,
        }
    }
}
