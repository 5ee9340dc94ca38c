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
            return Err(source
                .error(Span::new(start, start + length), format!("there is no command :{word}"))
                .with_hint(suggest(name)));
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

    pub fn line(&self) -> usize {
        self.source.place(self.span).line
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
        parse_query(text).map_err(|error| error.on_line(self.line()))
    }

    /// The rules that the argument names by numbers and ranges, such as `r2 r5-r7`; `None` if it is something else.
    pub fn numbered(&self, knowledge: &Knowledge) -> Option<Result<Vec<Arc<Entry>>>> {
        let number = |word: &str| word.strip_prefix('r').unwrap_or(word).parse().ok().map(RuleId);
        let range = |word: &str| {
            let (first, last) = word.split_once('-').or(word.split_once("..")).unwrap_or((word, word));
            Some((number(first)?, number(last)?))
        };
        let text = self.word().trim_end_matches('.').replace(" - ", "-");
        let ranges: Vec<_> =
            text.split([' ', ',']).filter(|word| !word.is_empty()).map(range).collect::<Option<_>>()?;
        let mut rules = Vec::new();
        for &(first, last) in &ranges {
            let before = rules.len();
            rules.extend(knowledge.reasoner().entries_from(first).take_while(|entry| entry.id <= last).cloned());
            if rules.len() == before {
                let message = if first == last {
                    format!("there is no rule {first}")
                } else {
                    format!("there is no rule from {first} to {last}")
                };
                return Some(Err(self.error(message).with_hint(":list shows the rules")));
            }
        }
        Some(Ok(rules)).filter(|_| !ranges.is_empty())
    }

    /// The rules that are named by number, or the one that is written out.
    pub fn rules(&self, knowledge: &Knowledge) -> Result<Vec<Arc<Entry>>> {
        match self.numbered(knowledge) {
            // `r1.` with a period is a rule, if there is such a fact.
            Some(numbered) if self.word().ends_with('.') => {
                self.find_rule(knowledge).map(|fact| vec![fact]).or(numbered)
            }
            Some(numbered) => numbered,
            None => Ok(vec![self.find_rule(knowledge)?]),
        }
    }

    /// The rule that the first word names, and the text after that.
    pub fn rule_and_rest(&self, knowledge: &Knowledge) -> Result<(Arc<Entry>, &str)> {
        let (first, rest) = self.text().split_once(is_space).unwrap_or((self.text(), ""));
        let start = self.span.range().start;
        let first = Argument { source: self.source, span: Span::new(start, start + first.trim_end_matches(':').len()) };
        match first.numbered(knowledge).transpose()?.as_deref() {
            Some([only]) => Ok((only.clone(), rest.trim())),
            _ => Err(first
                .error("expected the number of one rule")
                .with_hint("for example, `:edit r3`; `:edit` alone opens all rules in your editor")),
        }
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

/// The commands that an unknown name begins, or else the one that it resembles.
fn suggest(name: &str) -> String {
    let names = || COMMANDS.iter().map(|command| command.name);
    let mut meant: Vec<&str> = names().filter(|own| !name.is_empty() && own.starts_with(name)).collect();
    if meant.is_empty() {
        meant.extend(nearest(name, names()));
    }
    if meant.is_empty() { ":help lists them".to_owned() } else { format!("did you mean :{}?", meant.join(" or :")) }
}
