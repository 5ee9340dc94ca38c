//! Ground terms as data, so that a program need not write or read their text.

use std::str::FromStr;

use crate::common::decimal;
use crate::common::error::{Error, Result};
use crate::common::limits::NESTING;
use crate::syntax::{Lexer, Printed, TokenKind, abridge, is_word_char, quote, unquote};

/// A ground term or atom. Parsing reads what results have, such as `at(1,"x")`.
///
/// ```
/// use worldviews::Value;
///
/// assert_eq!("-at(1)".parse::<Value>()?, Value::Symbol("-at".into(), vec![Value::Integer(1)]));
/// # Ok::<(), worldviews::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    /// An integer.
    Integer(i32),
    /// A string, without quotes or escapes.
    String(String),
    /// A name with its arguments, if any. The name of a tuple is empty. A name may start with `-`, or be `#inf` or `#sup`.
    /// A number that is no `Integer` is a name too, such as `12.5`.
    Symbol(String, Vec<Value>),
}

impl Value {
    /// Its text in a program, which stands for this value and nothing else. It is an error if there is none.
    ///
    /// ```
    /// assert_eq!(worldviews::Value::String("a\"). b(".into()).to_text()?, r#""a\"). b(""#);
    /// # Ok::<(), worldviews::Error>(())
    /// ```
    pub fn to_text(&self) -> Result<String> {
        let mut text = String::new();
        self.write(&mut text, 0).map(|()| text)
    }

    fn write(&self, out: &mut String, depth: usize) -> Result<()> {
        match self {
            _ if depth > NESTING => return Err(too_deep()),
            Self::Integer(number) => out.push_str(itoa::Buffer::new().format(*number)),
            Self::String(text) if text.contains('\r') => {
                let message = format!("a string cannot hold a carriage return, and {:?} has one", abridge(text));
                return Err(Error::input(message).with_hint("end its lines with `\\n` alone"));
            }
            Self::String(text) => quote(text, out),
            Self::Symbol(name, arguments) => {
                check_name(name, arguments)?;
                out.push_str(name);
                let is_tuple = matches!(name.as_str(), "" | "-");
                if is_tuple || !arguments.is_empty() {
                    out.push('(');
                    for (position, argument) in arguments.iter().enumerate() {
                        out.push_str(if position > 0 { "," } else { "" });
                        argument.write(out, depth + 1)?;
                    }
                    out.push_str(if is_tuple && arguments.len() == 1 { ",)" } else { ")" });
                }
            }
        }
        Ok(())
    }

    /// Reads any text somehow.
    fn read(text: &str, depth: usize) -> Result<Self> {
        if depth > NESTING {
            return Err(too_deep());
        }
        if let Ok(number) = text.parse() {
            return Ok(Self::Integer(number));
        }
        if let Some(string) = Lexer::new(text).next().filter(|token| token.kind == TokenKind::String) {
            return Ok(Self::String(unquote(string.text)));
        }
        let Printed { name, arguments } = Printed::of(text);
        let arguments = arguments.into_iter().map(|argument| Self::read(argument, depth + 1));
        Ok(Self::Symbol(name.to_owned(), arguments.collect::<Result<_>>()?))
    }
}

impl FromStr for Value {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let value = Self::read(text, 0)?;
        if text.is_empty() || value.to_text().ok().is_none_or(|own| own != text) {
            return Err(Error::input(format!("`{}` is no ground term, as results print them", abridge(text))));
        }
        Ok(value)
    }
}

fn too_deep() -> Error {
    Error::limit(format!("this value is nested more than {NESTING} deep"))
}

fn check_name(name: &str, arguments: &[Value]) -> Result<()> {
    let word = name.strip_prefix('-').unwrap_or(name);
    let is_identifier = word.trim_start_matches(['_', '\'']).starts_with(|c: char| c.is_ascii_lowercase())
        && word.chars().all(is_word_char)
        && word != "not";
    let is_decimal =
        || decimal::parse(name).is_some_and(|number| decimal::integer(number).is_none() && number.to_string() == name);
    if is_identifier || word.is_empty() || (arguments.is_empty() && (matches!(name, "#inf" | "#sup") || is_decimal())) {
        return Ok(());
    }
    Err(Error::input(format!("`{}` is no name", abridge(name)))
        .with_hint("a name starts with a lower-case letter, and has only ASCII letters, digits and `_`; a string may hold anything"))
}
