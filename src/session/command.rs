//! The commands of the prompt.

use std::sync::Arc;

use super::edit::{Change, counted};
use super::vocabulary::nearest;
use super::{Reply, Session};
use crate::error::{Error, Result};
use crate::explain::{Citation, Question};
use crate::settings::{Logic, Notation};
use crate::solve::Context;
use crate::syntax::{Entry, Printer, RuleId, Scanner, Source, Span, Statement, parse, parse_definition};

/// The world views that a bare `:views` lists.
const LISTED_VIEWS: usize = 10;

pub(crate) struct Command {
    pub name: &'static str,
    pub arguments: &'static str,
    pub purpose: &'static str,
    pub example: &'static str,
}

const fn command(name: &'static str, arguments: &'static str, purpose: &'static str, example: &'static str) -> Command {
    Command { name, arguments, purpose, example }
}

pub(crate) const COMMANDS: &[Command] = &[
    command("list", "[PREDICATE]", "list the rules, or those with a predicate", ":list eligible/1"),
    command("retract", "r3 | RULE", "remove rules, by number or by text", ":retract r2 r5"),
    command("clear", "", "remove all rules", ":clear"),
    command("undo", "", "take back the last change", ":undo"),
    command("redo", "", "make it again", ":redo"),
    command("views", "[N|all]", "list world views", ":views all"),
    command("view", "N", "select the world view that explanations speak of", ":view 2"),
    command("why", "[F]", "why F holds; alone, why the last answer", ":why interview(mike)"),
    command("whynot", "F", "why F fails", ":whynot eligible(mike)"),
    command("step", "[N]", "step through why a world view was chosen", ":step 1"),
    command("guess", "{…}", "try a guess of your own", ":guess {not p, not !q}"),
    command("conflict", "", "why there is no world view", ":conflict"),
    command("verify", "[N]", "have clingo, with its own grounder, check a world view", ":verify"),
    command("semantics", "[S]", "show or set: se16, g94, g11, k15, esd", ":semantics g94"),
    command("base", "[B]", "show or set: flp, stable, supported, minimal, classical, default", ":base stable"),
    command("notation", "[N]", "show or set: paper, asp", ":notation asp"),
    command("const", "[NAME=TERM]", "show or set constants", ":const length=8"),
    command("compare", "", "the world views under each semantics", ":compare"),
    command("load", "FILE", "add a program, or open a .ron file or an example", ":load scholarship"),
    command("reload", "", "read the loaded files again", ":reload"),
    command("save", "[FILE]", "save the knowledge base as a .ron file", ":save ~/students.ron"),
    command("export", "FILE", "write a program (.wv, .lp) or the last explanation (.html, .dot)", ":export why.html"),
    command("restore", "", "bring back work that was never saved", ":restore"),
    command("stats", "", "what the last recomputation solved and reused", ":stats"),
    command("all", "", "show the last reply again, unfolded", ":all"),
    command("help", "[TOPIC]", "help on a command or a topic", ":help negation"),
    command("quit", "", "leave; so does Ctrl-D", ":quit"),
];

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
    fn word(&self) -> &str {
        self.text().split('%').next().unwrap_or_default().trim()
    }

    fn parsed<T: std::str::FromStr<Err = Error>>(&self) -> Result<Option<T>> {
        let word = self.word().trim_end_matches('.');
        (!word.is_empty())
            .then(|| word.parse().map_err(|error: Error| error.at(self.source.place(self.span))))
            .transpose()
    }

    fn number(&self) -> Result<Option<usize>> {
        let word = self.word().trim_start_matches('#');
        let number = word.parse().ok().filter(|&number| number > 0);
        (!word.is_empty())
            .then(|| number.ok_or_else(|| self.error(format!("expected a number from 1 up, but found `{word}`"))))
            .transpose()
    }
}

impl Session {
    pub(super) fn command(&mut self, source: &Arc<Source>, span: Span, context: &Context) -> Result<Vec<Reply>> {
        let line = source.slice(span).trim_end();
        let length = line[1..]
            .find(|c: char| !c.is_ascii_alphabetic() && !matches!(c, '!' | '?'))
            .map_or(line.len(), |at| at + 1);
        let start = span.range().start;
        let rest = line[length..].trim_start_matches(crate::syntax::is_space);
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
        let one = |reply| Ok(vec![reply]);
        match name {
            "list" => one(self.list(argument.word())),
            "retract" => self.retract(&argument, context),
            "clear" => self.clear(context),
            "undo" | "redo" => self.travel(name == "undo"),
            "views" => {
                let most = if matches!(argument.word(), "all" | "0") {
                    None
                } else {
                    Some(argument.number()?.unwrap_or(LISTED_VIEWS))
                };
                one(Reply::Views(self.views(most, context)?))
            }
            "view" => one(self.select(argument.number()?.unwrap_or(1), context)?),
            "why" | "whynot" => {
                let query = (!argument.word().is_empty()).then(|| argument.query()).transpose()?;
                one(self.explain(query, if name == "why" { Question::Why } else { Question::WhyNot }, context)?)
            }
            "step" => one(self.step(argument.number()?, context)?),
            "guess" => one(self.try_guess(&argument, context)?),
            "verify" => one(self.verify(argument.number()?, context)?),
            "conflict" => one(self.conflict(context)?),
            "semantics" | "base" | "notation" | "const" => self.set(name, &argument, context),
            "compare" => one(Reply::Comparison(self.compare(context)?)),
            "load" => self.load_command(rest, context),
            "reload" => self.reload(context),
            "save" => one(self.save_command(rest, forced)?),
            "export" => one(self.export(rest, forced)?),
            "restore" => self.restore(context),
            "stats" => one(self.stats(context)?),
            "all" => one(Reply::Unfold),
            "help" => {
                one(Reply::Help((!rest.is_empty()).then(|| argument.word().trim_start_matches(':').to_lowercase())))
            }
            _ => one(Reply::Quit),
        }
    }

    fn list(&self, predicate: &str) -> Reply {
        let listed = self.reasoner.entries().filter(|entry| predicate.is_empty() || Self::mentions(entry, predicate));
        Reply::List(listed.map(|entry| Citation::of(entry)).collect())
    }

    fn retract(&mut self, argument: &Argument, context: &Context) -> Result<Vec<Reply>> {
        let words = || argument.word().split([' ', ',']).filter(|word| !word.is_empty());
        let numbers: Option<Vec<u32>> =
            words().map(|word| word.strip_prefix('r').unwrap_or(word).trim_end_matches('.').parse().ok()).collect();
        let numbered = |number: u32| self.reasoner.entry(RuleId(number)).cloned();
        let mut change = self.change();
        change.removed = match numbers {
            // `r1.` with a period is a rule, if there is such a fact.
            Some(_) if argument.word().ends_with('.') && self.find_rule(argument).is_ok() => {
                vec![self.find_rule(argument)?]
            }
            Some(numbers) => {
                let missing =
                    |number| argument.error(format!("there is no rule r{number}")).with_hint(":list shows the rules");
                numbers
                    .into_iter()
                    .map(|number| numbered(number).ok_or_else(|| missing(number)))
                    .collect::<Result<_>>()?
            }
            None => vec![self.find_rule(argument)?],
        };
        change.removed.sort_by_key(|entry| entry.id);
        change.removed.dedup_by_key(|entry| entry.id);
        let ids = change.removed.iter().map(|entry| entry.id.to_string()).collect::<Vec<_>>().join(", ");
        let message = match &change.removed[..] {
            [only] => format!("retracted {ids}  {}", only.text()),
            _ => format!("retracted {ids}"),
        };
        self.commit_command(change, format!("the retraction of {ids}"), message, context)
    }

    /// The newest rule that says the same as the argument, in either notation.
    fn find_rule(&self, argument: &Argument) -> Result<Arc<Entry>> {
        let written = argument.text();
        let finished =
            Scanner::new(written).next().is_some_and(|piece| written[..piece.span.range().end].ends_with('.'));
        let source = Source::typed(&format!("{}{}", written, if finished { "" } else { "." }));
        let piece = Scanner::new(&source.text).next().ok_or_else(|| argument.error("expected a rule or its number"))?;
        let readings = [self.settings.notation, Notation::Paper, Notation::Asp]
            .map(|notation| (notation, parse(&source, &piece, notation)));
        let says = |entry: &&Arc<Entry>| {
            let mut readings =
                readings.iter().enumerate().filter(|(index, (notation, _))| *index == 0 || *notation == entry.notation);
            readings.any(|(_, (_, reading))| {
                reading.as_ref().is_ok_and(|statement: &Statement| *statement == entry.statement)
            })
        };
        match (self.reasoner.entries().rfind(says), &readings[0].1) {
            (Some(entry), _) => Ok(entry.clone()),
            (None, Err(error)) => Err(error.clone()),
            (None, Ok(_)) => Err(argument
                .error("the knowledge base has no such rule")
                .with_hint(":list shows the rules and their numbers")),
        }
    }

    fn clear(&mut self, context: &Context) -> Result<Vec<Reply>> {
        let mut change = Change { removed: self.reasoner.entries().cloned().collect(), ..self.change() };
        change.settings.files.clear();
        change.settings.notes.clear();
        let message = format!("removed {}; :undo brings them back", counted(change.removed.len(), "rule"));
        let mut replies = self.commit_command(change, ":clear".to_owned(), message, context)?;
        replies.truncate(1);
        self.home = None;
        Ok(replies)
    }

    fn set(&mut self, name: &str, argument: &Argument, context: &Context) -> Result<Vec<Reply>> {
        let mut change = self.change();
        let settings = &mut change.settings;
        match name {
            "semantics" => settings.semantics = argument.parsed()?.or(settings.semantics),
            "base" if argument.word() == "default" => settings.base = None,
            "base" => settings.base = argument.parsed()?.or(settings.base),
            "notation" => settings.notation = argument.parsed()?.unwrap_or(settings.notation),
            _ if argument.word().is_empty() => {}
            _ => settings
                .constants
                .extend([parse_definition(argument.text()).map_err(|error| argument.error(error.message()))?]),
        }
        let replies = self.commit_settings(change, &format!(":{name} {}", argument.word()), context)?;
        // A command outranks the flag that it overrides.
        match name {
            _ if argument.word().is_empty() => {}
            "semantics" => self.options.semantics = None,
            "base" => self.options.base = None,
            "notation" => self.options.notation = None,
            _ => self.options.constants.clear(),
        }
        Ok(replies)
    }

    /// Commits new settings; `said` is the command or directive that made them.
    pub(super) fn commit_settings(&mut self, change: Change, said: &str, context: &Context) -> Result<Vec<Reply>> {
        let Logic { semantics, base } = change.settings.logic();
        let recomputes =
            (change.settings.logic(), &change.settings.constants) != (self.logic(), &self.settings.constants);
        let message = match &said[1..] {
            said if said.starts_with("const") => {
                let constants = self.constants_after(&change)?;
                let values: Vec<String> =
                    constants.iter().map(|(name, term)| format!("{name} = {}", Printer::term(term))).collect();
                if values.is_empty() { "no constants are set".to_owned() } else { values.join(", ") }
            }
            said if said.starts_with("notation") => match change.settings.notation {
                Notation::Paper => "notation paper: `not` is epistemic negation, and `!` default negation".to_owned(),
                Notation::Asp => "notation asp: `not` is default negation; queries stay in paper notation".to_owned(),
            },
            _ => format!("semantics {semantics}, base {base}"),
        };
        let mut replies = self.commit_command(change, said.to_owned(), message, context)?;
        replies.truncate(if recomputes { 2 } else { 1 });
        Ok(replies)
    }
}
