//! A line that starts with a colon, as a command and its argument.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::command::{Arity, Command, Editing, Stepping, Usage, Verb};
use crate::common::error::{Error, Result};
use crate::common::settings::Notation;
use crate::common::words::nearest;
use crate::session::files::typed_path;
use crate::session::knowledge::Knowledge;
use crate::session::slips::mentions;
use crate::syntax::{
    Entry, Name, Qualified, RuleId, Scanner, Source, Span, Statement, Term, is_space, parse, parse_definition,
    parse_qualified, parse_query, parse_total,
};

/// The world views that a bare `:views` lists.
const LISTED_VIEWS: usize = 10;

pub(super) struct Call<'a> {
    pub verb: Verb,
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
        let verb = match (word.as_str(), word.strip_suffix('!')) {
            ("q" | "exit", _) => Some(Verb::Quit),
            ("h" | "?", _) => Some(Verb::Help),
            (_, Some(name)) => Verb::named(name).filter(|verb| verb.writes_a_file()),
            (name, None) => Verb::named(name),
        };
        let Some(verb) = verb else {
            return Err(source
                .error(Span::new(start, start + length), format!("there is no command :{word}"))
                .with_hint(suggest(&word)));
        };
        let Usage { arity, example, .. } = verb.usage();
        let misuse = |message: &str| {
            argument.error(format!(":{} {message}", verb.name())).with_hint(format!("for example, `{example}`"))
        };
        let is_given = !argument.word().trim_end_matches('.').is_empty();
        match arity {
            Arity::None if is_given => Err(misuse("takes no argument")),
            Arity::Required(form) if !is_given && !rest.starts_with('%') => {
                Err(misuse(&format!("needs an argument: {form}")))
            }
            Arity::None | Arity::Optional(_) | Arity::Required(_) => {
                Ok(Self { verb, forced: word.ends_with('!'), argument })
            }
        }
    }

    /// Reads the argument. Rules that it names are looked up in the knowledge base.
    pub fn command(&self, knowledge: &Knowledge) -> Result<Command> {
        let argument = &self.argument;
        let word = argument.word();
        Ok(match self.verb {
            Verb::List => Command::List(argument.listed(knowledge)?),
            Verb::Edit if word.is_empty() => Command::Edit(Editing::All),
            Verb::Edit => Command::Edit(match argument.rule_and_rest(knowledge)? {
                (rule, "") => Editing::Rule(rule),
                (rule, text) => Editing::Replacing(rule.id, text.to_owned()),
            }),
            Verb::Retract => Command::Retract(argument.rules(knowledge)?),
            Verb::Clear => Command::Clear,
            Verb::Undo => Command::Undo,
            Verb::Redo => Command::Redo,
            Verb::Views if matches!(word, "all" | "0") => Command::Views(None),
            Verb::Views => Command::Views(argument.number()?.or(Some(LISTED_VIEWS))),
            Verb::View => Command::View(argument.number()?.unwrap_or(1)),
            Verb::Here => Command::Here(argument.query()?.ok_or_else(|| argument.error(":here needs a formula"))?),
            Verb::More => Command::More,
            Verb::Count => Command::Count(argument.query()?),
            Verb::Share if word.is_empty() => Command::Share(None),
            Verb::Share => Command::Share(Some(argument.qualified("given")?)),
            Verb::Next => Command::Next(argument.qualified("among")?),
            Verb::Range => {
                Command::Range(parse_total(argument.text()).map_err(|error| error.on_line(argument.line()))?)
            }
            Verb::Why => Command::Why(argument.query()?),
            Verb::WhyNot => Command::WhyNot(argument.query()?),
            Verb::Open => Command::Open(word.trim_matches(['[', ']']).parse().ok()),
            Verb::Step if argument.text().starts_with('{') => Command::Step(Stepping::Guess(argument.guess()?)),
            Verb::Step => Command::Step(argument.number()?.map_or(Stepping::Selected, Stepping::View)),
            Verb::Guess => Command::Guess(argument.guess()?),
            Verb::Conflict => Command::Conflict,
            Verb::Words => Command::Words(match argument.word() {
                "" => None,
                "on" => Some(true),
                "off" => Some(false),
                _ => return Err(argument.error("expected `on` or `off`")),
            }),
            Verb::Verify => Command::Verify(argument.number()?),
            Verb::Semantics => Command::Semantics(argument.parsed()?),
            Verb::Base if word == "default" => Command::Base(Some(None)),
            Verb::Base => Command::Base(argument.parsed()?.map(Some)),
            Verb::Notation => Command::Notation(argument.parsed()?),
            Verb::Const => Command::Const(argument.definition(knowledge)?),
            Verb::Least => Command::Least(argument.parsed()?.ok_or_else(|| argument.error("expected NAME=FROM..TO"))?),
            Verb::Compare => Command::Compare,
            Verb::Load => Command::Load(Argument::paths(argument.text())?),
            Verb::Reload => Command::Reload,
            Verb::Save => Command::Save(Some(argument.text()).filter(|text| !text.is_empty()).map(typed_path)),
            Verb::Export => Command::Export(typed_path(argument.text())),
            Verb::Unsaved => Command::Unsaved,
            Verb::Restore => Command::Restore(argument.number()?.unwrap_or(1)),
            Verb::Discard if word == "all" => Command::Discard(None),
            Verb::Discard => Command::Discard(argument.number()?.or(Some(1))),
            Verb::Stats => Command::Stats,
            Verb::All => Command::All,
            Verb::Help if argument.text().is_empty() => Command::Help(None),
            Verb::Help => Command::Help(Some(word.trim_start_matches(':').to_lowercase())),
            Verb::Quit => Command::Quit,
        })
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

    fn qualified(&self, word: &str) -> Result<Qualified> {
        parse_qualified(self.text(), word).map_err(|error| error.on_line(self.line()))
    }

    /// `NAME=TERM`, or `NAME=` for a constant that is set.
    fn definition(&self, knowledge: &Knowledge) -> Result<Option<(Name, Option<Term>)>> {
        match self.word().trim_end_matches('.').trim_end().strip_suffix('=').map(str::trim_end) {
            Some(name) if knowledge.settings().constants.contains_key(name) => Ok(Some((name.into(), None))),
            Some(name) => {
                let error = self.error(format!("`{name}` is not set by :const or -c"));
                Err(error.with_hint("a `#const` statement is a rule, which :retract removes"))
            }
            None if self.word().is_empty() => Ok(None),
            None => {
                let (name, term) = parse_definition(self.text()).map_err(|error| self.error(error.message()))?;
                Ok(Some((name, Some(term))))
            }
        }
    }

    /// The rules that are named by number or by a predicate, or else all.
    fn listed(&self, knowledge: &Knowledge) -> Result<Vec<Arc<Entry>>> {
        let predicate = self.word();
        let mentioning = || knowledge.entries().filter(|entry| predicate.is_empty() || mentions(entry, predicate));
        match self.numbered(knowledge) {
            Some(Err(_)) if mentioning().next().is_some() => Ok(mentioning().cloned().collect()),
            Some(numbered) => numbered,
            None => Ok(mentioning().cloned().collect()),
        }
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
        (!ranges.is_empty()).then_some(Ok(rules))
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
        Ok(if !whole.exists() && several.iter().all(|path| path.exists() && !path.is_dir()) {
            several
        } else {
            vec![whole]
        })
    }
}

/// The commands that an unknown name begins, or else the one that it resembles.
fn suggest(name: &str) -> String {
    let names = || Verb::all().map(Verb::name);
    let mut meant: Vec<&str> = names().filter(|own| !name.is_empty() && own.starts_with(name)).collect();
    if meant.is_empty() {
        meant.extend(nearest(name, names()));
    }
    if meant.is_empty() { ":help lists them".to_owned() } else { format!("did you mean :{}?", meant.join(" or :")) }
}
