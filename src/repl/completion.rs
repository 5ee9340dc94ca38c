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
use crate::session::Verb;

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

impl Completer for Assistant {
    type Candidate = Pair;

    fn complete(&self, line: &str, position: usize, _: &Context<'_>) -> rustyline::Result<(usize, Vec<Pair>)> {
        let typed = &line[..position];
        let words = self.knowledge.borrow().complete(typed);
        let (start, mut found) = match Verb::called(typed) {
            Some((verb, _)) if verb == Verb::Load || verb.writes_a_file() => {
                FilenameCompleter::new().complete_path(line, position)?
            }
            _ => (words.first().map_or(position, |first| first.start), Vec::new()),
        };
        found.extend(words.into_iter().map(|each| Pair { display: each.word.clone(), replacement: each.word }));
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
