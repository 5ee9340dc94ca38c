//! A line that starts with a colon, as a command and its argument.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::table::COMMANDS;
use crate::error::{Error, Result};
use crate::session::files::typed_path;
use crate::session::knowledge::Knowledge;
use crate::settings::Notation;
use crate::syntax::{Entry, RuleId, Scanner, Source, Span, Statement, is_space, parse, parse_query};
use crate::words::nearest;

pub(super) struct Call<'a> {
    /// The name in [`COMMANDS`].
    pub name: &'static str,
    /// Whether the name has a `!` after it.
    pub forced: bool,
    pub argument: Argument<'a>,
}

impl<'a> Call<'a> {
    pub fn read(source: &'a Arc<Source>, span: Span) -> Result<Self> {
        let line = source.slice(span).trim_end();
        let length = line[1..]
            .find(|c: char| !c.is_ascii_alphabetic() && !matches!(c, '!' | '?'))
            .map_or(line.len(), |at| at + 1);
        let start = span.range().start;
        let rest = line[length..].trim_start_matches(is_space);
        let argument = Argument { source, span: Span::new(start + line.len() - rest.len(), start + line.len()) };
        let word = line[1..length].to_ascii_lowercase();
        let (name, forced) = match word.as_str() {
            "q" | "exit" => ("quit", false),
            "h" | "?" => ("help", false),
            "save!" | "export!" => (word.trim_end_matches('!'), true),
            name => (name, false),
        };
        let Some(command) = COMMANDS.iter().find(|command| command.name == name) else {
            let hint = nearest(name, COMMANDS.iter().map(|command| command.name))
                .map_or(":help lists them".to_owned(), |meant| format!("did you mean :{meant}?"));
            return Err(source
                .error(Span::new(start, start + length), format!("there is no command :{word}"))
                .with_hint(hint));
        };
        let usage = |message: &str| {
            argument.error(format!(":{name} {message}")).with_hint(format!("for example, `{}`", command.example))
        };
        match (command.arguments.chars().next(), argument.word().trim_end_matches('.')) {
            (None, given) if !given.is_empty() => return Err(usage("takes no argument")),
            (Some(first), "") if first != '[' && !rest.starts_with('%') => {
                return Err(usage(&format!("needs an argument: {}", command.arguments)));
            }
            _ => {}
        }
        Ok(Self { name: command.name, forced, argument })
    }
}

/// The argument of a command, and where it stands.
pub(super) struct Argument<'a> {
    pub source: &'a Arc<Source>,
    pub span: Span,
}

impl Argument<'_> {
    pub fn text(&self) -> &str {
        self.source.slice(self.span)
    }

    pub fn error(&self, message: impl Into<String>) -> Error {
        self.source.error(self.span, message)
    }

    /// The argument without a comment after it.
    pub fn word(&self) -> &str {
        self.text().split('%').next().unwrap_or_default().trim()
    }

    pub fn parsed<T: std::str::FromStr<Err = Error>>(&self) -> Result<Option<T>> {
        let word = self.word().trim_end_matches('.');
        if word.is_empty() {
            return Ok(None);
        }
        word.parse().map(Some).map_err(|error: Error| error.at(self.source.place(self.span)))
    }

    pub fn number(&self) -> Result<Option<usize>> {
        let word = self.word().trim_start_matches('#');
        match word.parse() {
            Ok(number @ 1..) => Ok(Some(number)),
            _ if word.is_empty() => Ok(None),
            _ => Err(self.error(format!("expected a number from 1 up, but found `{word}`"))),
        }
    }

    pub fn query(&self) -> Result<Option<Arc<Entry>>> {
        if self.word().is_empty() { Ok(None) } else { self.query_of(self.text()).map(Some) }
    }

    /// The members of a guess, as one conjunction.
    pub fn guess(&self) -> Result<Option<Arc<Entry>>> {
        let text = self.text();
        let inner =
            text.strip_prefix('{').and_then(|text| text.rsplit_once('}')).map_or(text, |(inner, _)| inner).trim();
        if inner.is_empty() { Ok(None) } else { self.query_of(inner).map(Some) }
    }

    fn query_of(&self, text: &str) -> Result<Arc<Entry>> {
        parse_query(text).map_err(|error| error.on_line(self.source.place(self.span).line))
    }

    /// The rules that are named by number, or the one that is written out.
    pub fn rules(&self, knowledge: &Knowledge) -> Result<Vec<Arc<Entry>>> {
        let words = self.word().split([' ', ',']).filter(|word| !word.is_empty());
        let number = |word: &str| word.strip_prefix('r').unwrap_or(word).trim_end_matches('.').parse().ok();
        let Some(numbers) = words.map(number).collect::<Option<Vec<u32>>>() else {
            return Ok(vec![self.find_rule(knowledge)?]);
        };
        // `r1.` with a period is a rule, if there is such a fact.
        if self.word().ends_with('.')
            && let Ok(fact) = self.find_rule(knowledge)
        {
            return Ok(vec![fact]);
        }
        let missing = |error: Error| self.error(error.message()).with_hint(":list shows the rules");
        numbers.into_iter().map(|number| knowledge.entry(RuleId(number)).map_err(missing)).collect()
    }

    /// The newest rule that says the same as the argument, in either notation.
    fn find_rule(&self, knowledge: &Knowledge) -> Result<Arc<Entry>> {
        let written = self.text();
        let finished =
            Scanner::new(written).next().is_some_and(|piece| written[..piece.span.range().end].ends_with('.'));
        let source = Source::typed(&format!("{}{}", written, if finished { "" } else { "." }));
        let piece = Scanner::new(&source.text).next().ok_or_else(|| self.error("expected a rule or its number"))?;
        let readings = [knowledge.settings().notation, Notation::Paper, Notation::Asp]
            .map(|notation| (notation, parse(&source, &piece, notation)));
        let says = |entry: &&Arc<Entry>| {
            let mut readings =
                readings.iter().enumerate().filter(|(index, (notation, _))| *index == 0 || *notation == entry.notation);
            readings.any(|(_, (_, reading))| {
                reading.as_ref().is_ok_and(|statement: &Statement| *statement == entry.statement)
            })
        };
        match (knowledge.entries().rfind(says), &readings[0].1) {
            (Some(entry), _) => Ok(entry.clone()),
            (None, Err(error)) => Err(error.clone()),
            (None, Ok(_)) => Err(self
                .error("the knowledge base has no such rule")
                .with_hint(":list shows the rules and their numbers")),
        }
    }

    /// One file, or several that exist.
    pub fn paths(text: &str) -> Result<Vec<PathBuf>> {
        let whole = typed_path(text);
        let several: Vec<PathBuf> = text.split_whitespace().map(typed_path).collect();
        if whole == Path::new("-") {
            return Err(Error::input("standard input cannot be loaded at the prompt"));
        }
        Ok(if !whole.exists() && several.iter().all(|path| path.is_file()) { several } else { vec![whole] })
    }
}
