//! Runs what is typed or piped: rules, directives, queries and commands.

use rustc_hash::FxHashMap;

use super::cell::Cell;
use super::focus::Focus;
use super::turn::Turn;
use super::typing::Typing;
use crate::error::{ErrorKind, Result};
use crate::limits::with_deep_stack;
use crate::session::knowledge::Direction;
use crate::session::options::{Options, SEARCH_PATIENCE};
use crate::session::reply::Reply;
use crate::session::workspace::Workspace;
use crate::syntax::{Piece, PieceKind, Scanner};

pub(crate) struct Session {
    pub workspace: Workspace,
    focus: Focus,
    typing: Typing,
    cells: FxHashMap<String, Cell>,
}

impl Session {
    pub fn new(options: Options) -> Result<Self> {
        Ok(Self {
            workspace: Workspace::new(options)?,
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
        let context = &workspace.options.context(None);
        with_deep_stack(|| operation(&mut Turn { workspace, focus, typing, context, ahead }))
    }

    /// Runs a text whose first line has the number `line`, and hands each reply to `emit`, which
    /// may stop the run by returning false.
    pub fn execute(&mut self, text: &str, line: usize, emit: &mut dyn FnMut(Reply) -> bool) {
        let source = self.typing.source(text, line);
        let mut scanner = Scanner::dialogue(&source.text);
        let pieces: Vec<Piece> = scanner.by_ref().collect();
        let is_rule = |piece: &Piece| piece.kind == PieceKind::Statement && !is_setting(source.slice(piece.span));
        for group in pieces.chunk_by(|left, right| is_rule(left) && is_rule(right)) {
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
        let is_known = self.cells.contains_key(name);
        let cell = self.cells.entry(name.to_owned()).or_default();
        let has_withdrawn = match with_deep_stack(|| cell.withdraw(&mut self.workspace)) {
            Ok(has_withdrawn) => has_withdrawn,
            Err(error) => {
                emit(Reply::Error(error));
                return;
            }
        };
        if is_known {
            // The output that had them is about to be replaced.
            self.workspace.repeat_warnings();
        }
        let (revision, options, mut has_failed) = (self.workspace.revision(), self.workspace.options.clone(), false);
        self.workspace.options.query_patience = Some(SEARCH_PATIENCE);
        self.workspace.options.listing_patience = Some(SEARCH_PATIENCE);
        self.typing.cell = self.cells.remove(name);
        self.execute(text, 1, &mut |reply| {
            has_failed |= reply.error().is_some();
            matches!(reply, Reply::Meanwhile(_)) || emit(reply)
        });
        self.cells.extend(self.typing.cell.take().map(|cell| (name.to_owned(), cell)));
        self.workspace.options = options;
        if has_withdrawn && has_failed && self.workspace.revision() == revision {
            let back = self.turn(&mut |_| (), |turn| turn.workspace.travel(Direction::Undo));
            self.workspace.take_notes();
            emit(back.map_or_else(Reply::Error, |_| Reply::Note("the cell keeps its earlier rules".to_owned())));
        }
    }

    /// The replies of one turn. A note on rules follows their echo; one on a question comes before the answer.
    pub fn reply(
        &mut self,
        ahead: &mut dyn FnMut(Reply),
        operation: impl FnOnce(&mut Turn) -> Result<Vec<Reply>>,
    ) -> Vec<Reply> {
        let outcome = self.turn(ahead, |turn| {
            operation(turn).or_else(|cause| {
                let was_optimising = cause.kind() != ErrorKind::Input && turn.context.watch.has_best();
                let view = was_optimising.then(|| turn.workspace.best_so_far()).flatten().ok_or(cause.clone())?;
                Ok(vec![Reply::Unproven { view, cause }])
            })
        });
        let (notes, replies) = (self.workspace.take_notes(), outcome.unwrap_or_else(|error| vec![Reply::Error(error)]));
        let is_change = matches!(replies.first(), Some(Reply::Added(_) | Reply::Done(_)));
        if is_change { [replies, notes] } else { [notes, replies] }.into_iter().flatten().collect()
    }
}

/// Whether a statement sets an option or loads a file, instead of joining the knowledge base.
fn is_setting(text: &str) -> bool {
    ["#include", "#semantics", "#base", "#notation", "#program"].iter().any(|directive| text.starts_with(directive))
}
