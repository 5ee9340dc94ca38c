//! What the line editor gets help with: completion, hints from the history, and colour.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

use colored::Colorize;
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::hint::{Hinter, HistoryHinter};
use rustyline::validate::Validator;
use rustyline::{Context, Helper};

use super::highlight::coloured;
use crate::library::KnowledgeBase;
use crate::report::TOPICS;
use crate::session::{EXAMPLES, Verb, names_from};
use crate::syntax::is_word_char;

/// A longer line is not coloured, as each key would redraw it.
const COLOURED_BYTES: usize = 4_000;

#[derive(Clone)]
pub(super) struct Assistant {
    knowledge: Rc<RefCell<KnowledgeBase>>,
    colour: bool,
    /// Whether the line is being edited, or has been entered.
    editing: Cell<bool>,
}

impl Assistant {
    pub fn new(knowledge: Rc<RefCell<KnowledgeBase>>, colour: bool) -> Self {
        Self { knowledge, colour, editing: Cell::new(true) }
    }
}

fn candidates<'a>(prefix: &str, words: impl IntoIterator<Item = &'a str>) -> Vec<Pair> {
    let matching = words.into_iter().filter(|word| word.starts_with(prefix));
    matching.map(|word| Pair { display: word.to_owned(), replacement: word.to_owned() }).collect()
}

impl Completer for Assistant {
    type Candidate = Pair;

    fn complete(&self, line: &str, position: usize, _: &Context<'_>) -> rustyline::Result<(usize, Vec<Pair>)> {
        let typed = &line[..position];
        let start = typed.trim_end_matches(is_word_char).len();
        let word = &typed[start..];
        let commands = Verb::all().map(Verb::name);
        let call = typed.trim_start().strip_prefix(':').and_then(|line| line.split_once(' '));
        let found = match call.and_then(|(name, argument)| Some((Verb::named(name.trim_end_matches('!'))?, argument))) {
            _ if typed[..start].trim_start() == ":" => candidates(word, commands),
            Some((verb, argument)) if verb == Verb::Load || verb.writes_a_file() => {
                let (start, mut found) = FilenameCompleter::new().complete_path(line, position)?;
                if verb == Verb::Load {
                    found.extend(candidates(argument.trim_start(), EXAMPLES.iter().map(|example| example.0)));
                }
                return Ok((start, found));
            }
            Some((Verb::Help, _)) => {
                candidates(word, TOPICS.iter().map(|topic| topic.0).chain(commands.filter(|&name| name != "semantics")))
            }
            Some((verb, _)) if !verb.values().is_empty() => candidates(word, verb.values()),
            _ if word.is_empty() && typed.trim().is_empty() => Vec::new(),
            _ => candidates(
                word,
                names_from(self.knowledge.borrow().session.workspace.knowledge().entries(), word)
                    .iter()
                    .map(String::as_str),
            ),
        };
        Ok((start, found))
    }
}

impl Hinter for Assistant {
    type Hint = String;

    /// Without colour, a hint would look like typed text.
    fn hint(&self, line: &str, position: usize, context: &Context<'_>) -> Option<String> {
        HistoryHinter::new()
            .hint(line, position, context)
            .filter(|hint| self.colour && !hint.contains(char::is_control))
    }
}

impl Highlighter for Assistant {
    fn highlight<'l>(&self, line: &'l str, position: usize) -> Cow<'l, str> {
        if line.len() > COLOURED_BYTES {
            line.into()
        } else {
            coloured(line, self.editing.get().then_some(position)).into()
        }
    }

    fn highlight_prompt<'b, 's: 'b, 'p: 'b>(&'s self, prompt: &'p str, _: bool) -> Cow<'b, str> {
        prompt.bold().to_string().into()
    }

    fn highlight_hint<'h>(&self, hint: &'h str) -> Cow<'h, str> {
        hint.dimmed().to_string().into()
    }

    fn highlight_char(&self, line: &str, _: usize, kind: CmdKind) -> bool {
        self.editing.set(kind != CmdKind::ForcedRefresh);
        self.colour && line.len() <= COLOURED_BYTES
    }
}

impl Validator for Assistant {}

impl Helper for Assistant {}
