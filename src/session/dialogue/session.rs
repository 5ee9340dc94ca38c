//! Runs what is typed or piped: rules, directives, queries and commands.

use rustc_hash::FxHashMap;

use super::cell::Cell;
use super::document::Editor;
use super::focus::Focus;
use super::turn::Turn;
use super::typing::Typing;
use crate::common::budget;
use crate::common::budget::Patience;
use crate::common::error::{Error, ErrorKind, Result};
use crate::common::limits::with_deep_stack;
use crate::explain::Answer;
use crate::session::ask::{Ranges, Sharing};
use crate::session::knowledge::Direction;
use crate::session::options::Options;
use crate::session::reply::{Reply, Views};
use crate::session::workspace::Workspace;
use crate::syntax::{Piece, PieceKind, Scanner, abridge};

pub(crate) struct Session {
    pub workspace: Workspace,
    pub editor: Editor,
    focus: Focus,
    typing: Typing,
    cells: FxHashMap<String, Cell>,
}

impl Session {
    pub fn new(options: Options) -> Result<Self> {
        Ok(Self {
            workspace: Workspace::new(options)?,
            editor: Editor::default(),
            focus: Focus::default(),
            typing: Typing::default(),
            cells: FxHashMap::default(),
        })
    }

    /// Runs one operation under the limits. `ahead` takes the replies that come before its result.
    pub fn turn<T>(
        &mut self,
        ahead: &mut dyn FnMut(Reply),
        operation: impl FnOnce(&mut Turn) -> Result<T>,
    ) -> Result<T> {
        let Self { workspace, focus, typing, .. } = self;
        let context = &workspace.options.context(Patience::Endless);
        workspace.established = None;
        let outcome = with_deep_stack(|| {
            operation(&mut Turn { workspace, focus, typing, context, ahead }).or_else(|cause| {
                if matches!(cause.kind(), ErrorKind::Limit | ErrorKind::Interrupted)
                    && context.watch.has_best()
                    && workspace.established.is_none()
                {
                    workspace.inquiry(context).note_best()?;
                }
                Err(cause)
            })
        });
        context.watch.finish();
        if outcome.as_ref().is_err_and(|error| error.kind() == ErrorKind::Internal) {
            workspace.recover();
        }
        outcome
    }

    /// The reply for the error of the last turn, with what that had established.
    pub fn failure(&mut self, cause: Error) -> Reply {
        match self.workspace.established.take() {
            Some(established) => Reply::Stopped { established, cause },
            None => Reply::Error(cause),
        }
    }

    /// Runs a text whose first line has the number `line`, and hands each reply to `emit`, which
    /// may stop the run by returning false.
    pub fn execute(&mut self, text: &str, line: usize, emit: &mut dyn FnMut(Reply) -> bool) {
        let source = self.typing.source(text, line);
        let mut scanner = Scanner::dialogue(&source.text);
        let pieces: Vec<Piece> = scanner.by_ref().collect();
        let is_rule = |piece: &Piece| piece.kind == PieceKind::Statement && !is_setting(source.slice(piece.span));
        for group in pieces.chunk_by(|left, right| is_rule(left) && is_rule(right)) {
            let _span = tracing::warn_span!("input", text = %abridge(source.slice(group[0].span))).entered();
            let replies = self.reply(&mut |reply| _ = emit(reply), |turn| match group {
                [piece] if !is_rule(piece) => turn.run(&source, piece),
                _ => turn.typing.add_block(turn.workspace, &source, group, turn.context),
            });
            let mut interrupted = false;
            for reply in replies {
                interrupted |= reply.error().is_some_and(|error| error.kind() == ErrorKind::Interrupted);
                let quits = matches!(reply, Reply::Quit);
                if !emit(reply) || quits {
                    return;
                }
            }
            if interrupted {
                return;
            }
        }
        if !scanner.remainder().is_empty() {
            self.typing.keep_comments(scanner.remainder());
        }
    }

    /// Runs the text of a cell with the patience of a person, after retracting what that cell added before.
    pub fn execute_cell(&mut self, name: &str, text: &str, emit: &mut dyn FnMut(Reply) -> bool) {
        let earlier = self.cells.remove(name);
        let is_known = earlier.is_some();
        let mut cell = earlier.unwrap_or_default();
        let has_withdrawn = match with_deep_stack(|| cell.withdraw(text, self.cells.values(), &mut self.workspace)) {
            Ok(has_withdrawn) => has_withdrawn,
            Err(error) => {
                self.cells.insert(name.to_owned(), cell);
                emit(Reply::Error(error));
                return;
            }
        };
        if is_known {
            // The output that had them is about to be replaced.
            self.workspace.repeat_warnings();
        }
        let revision = self.workspace.revision();
        let Options { query_patience, listing_patience, .. } = self.workspace.options;
        let mut has_failed = false;
        self.workspace.options.query_patience = budget::WAITING;
        self.workspace.options.listing_patience = budget::WAITING;
        self.typing.cell = Some(cell);
        self.typing.end_part();
        self.execute(text, 1, &mut |reply| {
            has_failed |= reply.error().is_some();
            matches!(reply, Reply::Meanwhile(_)) || emit(reply)
        });
        self.cells.extend(self.typing.cell.take().map(|cell| (name.to_owned(), cell)));
        self.workspace.options.query_patience = query_patience;
        self.workspace.options.listing_patience = listing_patience;
        self.typing.end_part();
        if has_withdrawn && has_failed && self.workspace.revision() == revision {
            let back = self.turn(&mut |_| (), |turn| turn.workspace.travel(Direction::Undo, turn.context));
            self.workspace.take_notes();
            emit(back.map_or_else(Reply::Error, |_| Reply::Note("the cell keeps its earlier rules".to_owned())));
        }
    }

    /// Makes the knowledge base what the text of its document says, and answers the queries in that.
    pub fn edit_document(&mut self, text: &str) -> Vec<Reply> {
        let mut editor = std::mem::take(&mut self.editor);
        let mut replies = self.reply(&mut |_| (), |turn| {
            Ok(match editor.apply(text, turn.workspace, turn.context)? {
                Ok(done) => turn.report(done),
                Err(errors) => errors.into_iter().map(Reply::Error).collect(),
            })
        });
        self.editor = editor;
        replies.retain(|reply| !matches!(reply, Reply::Done(message) if message.is_empty()));
        replies
    }

    /// The replies of one turn. A note on rules follows their echo; one on a question comes before the answer.
    pub fn reply(
        &mut self,
        ahead: &mut dyn FnMut(Reply),
        operation: impl FnOnce(&mut Turn) -> Result<Vec<Reply>>,
    ) -> Vec<Reply> {
        let mut replies = self.turn(ahead, operation).unwrap_or_else(|error| vec![self.failure(error)]);
        for reply in &mut replies {
            if let Reply::Views(Views { constants, .. })
            | Reply::Answer(Answer { constants, .. })
            | Reply::Range(Ranges { constants, .. })
            | Reply::Share(Sharing { constants, .. }) = reply
            {
                constants.clone_from(&self.workspace.least);
            }
        }
        let notes = self.workspace.take_notes();
        let is_change = matches!(replies.first(), Some(Reply::Added(_) | Reply::Done(_)));
        if is_change { [replies, notes] } else { [notes, replies] }.into_iter().flatten().collect()
    }
}

/// Whether a statement sets an option or loads a file, instead of joining the knowledge base.
fn is_setting(text: &str) -> bool {
    ["#include", "#semantics", "#base", "#notation", "#program"].iter().any(|directive| text.starts_with(directive))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fault_is_an_internal_error_and_keeps_the_rules() {
        let mut session = Session::new(Options::default()).unwrap();
        session.execute("p | q.", 1, &mut |_| true);
        let panics = session.reply(&mut |_| (), |_| panic!("two and two are five"));
        let is_impatient = session.reply(&mut |_| (), |turn| {
            turn.context.watch.abandon();
            crate::common::error::unless_impatient(Err(Error::internal("two and two are five")))
                .map(Option::unwrap_or_default)
        });
        for replies in [panics, is_impatient] {
            let error = replies[0].error().unwrap();
            assert!(error.kind() == ErrorKind::Internal && error.message().ends_with("two and two are five"));
        }
        let mut has_answered = false;
        session.execute("?- p | q", 1, &mut |reply| {
            has_answered |= matches!(reply, Reply::Answer(answer) if answer.all);
            true
        });
        assert!(has_answered);
    }
}
