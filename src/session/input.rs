//! Runs what is typed or piped: rules, directives, queries and commands.

use std::sync::Arc;

use super::edit::{Change, counted};
use super::{Reply, Session, part};
use crate::error::{Error, ErrorKind, Result};
use crate::explain::Citation;
use crate::ground::admit;
use crate::settings::Notation;
use crate::solve::Context;
use crate::syntax::{Entry, Piece, PieceKind, Prefix, RuleId, Scanner, Source, Statement, parse};

/// Rules that were entered together, and are recomputed once.
struct Block {
    change: Change,
    /// One for each statement, in order.
    replies: Vec<Reply>,
}

pub(super) fn entry(
    id: u32,
    statement: Statement,
    notation: Notation,
    source: &Arc<Source>,
    piece: &Piece,
) -> Arc<Entry> {
    let Piece { span, before, after, .. } = *piece;
    Arc::new(Entry { id: RuleId(id), statement, notation, source: source.clone(), span, before, after })
}

impl Session {
    /// Runs a text whose first line has the number `line`, and hands each reply to `emit`, which
    /// may stop the run by returning false.
    pub fn execute(&mut self, text: &str, line: usize, emit: &mut dyn FnMut(Reply) -> bool) {
        let comments = std::mem::take(&mut self.comments);
        let mut source = Source::typed(&format!("{comments}{text}"));
        source.first_line = line as isize - comments.matches('\n').count() as isize;
        let source = Arc::new(source);
        let mut scanner = Scanner::dialogue(&source.text);
        let pieces: Vec<Piece> = scanner.by_ref().collect();
        let is_rule = |piece: &Piece| piece.kind == PieceKind::Statement && !is_setting(source.slice(piece.span));
        for group in pieces.chunk_by(|left, right| is_rule(left) && is_rule(right)) {
            let outcome = self.supervised(|this, context| match group {
                [piece] if !is_rule(piece) => this.run(&source, piece, context),
                _ => this.add_block(&source, group, context),
            });
            let interrupted = outcome.as_ref().is_err_and(|error| error.kind() == ErrorKind::Interrupted);
            let (early, replies) = (self.take_outbox(), outcome.unwrap_or_else(|error| vec![Reply::Error(error)]));
            let (notes, answers): (Vec<_>, Vec<_>) =
                early.into_iter().partition(|reply| matches!(reply, Reply::Note(_) | Reply::Warning(_)));
            // A remark on rules follows their echo; one on a question comes before the answer.
            let (first, second) = if matches!(replies.first(), Some(Reply::Added(_) | Reply::Done(_))) {
                (replies, notes)
            } else {
                (notes, replies)
            };
            for reply in first.into_iter().chain(second).chain(answers) {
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
            self.comments = format!("{}\n", scanner.remainder());
        }
    }

    /// Adds the rules of a text as one change: all of them, or none.
    pub fn add_text(&mut self, text: &str) -> Result<Vec<RuleId>> {
        self.supervised(|this, context| {
            let change = this.read_text(Source::typed(text), context)?;
            let ids: Vec<RuleId> = change.added.iter().map(|entry| entry.id).collect();
            this.commit(change, counted(ids.len(), "added rule"), true, context).map(|_| ids)
        })
    }

    /// Runs a command, a query, or a directive that is no part of the knowledge base.
    fn run(&mut self, source: &Arc<Source>, piece: &Piece, context: &Context) -> Result<Vec<Reply>> {
        if piece.kind == PieceKind::Command {
            // A comment above a command waits for the next rule.
            let comment = source.slice(piece.before).trim();
            self.comments = if comment.is_empty() { String::new() } else { format!("{comment}\n") };
            return self.command(source, piece.span, context);
        }
        let mut change = self.change();
        match parse(source, piece, self.settings.notation)? {
            Statement::Include(path) => return self.load_command(&path, context),
            Statement::Semantics(semantics) => change.settings.semantics = self.options.semantics.or(Some(semantics)),
            Statement::Base(base) => change.settings.base = self.options.base.or(Some(base)),
            Statement::Notation(notation) => change.settings.notation = notation,
            Statement::Program(part) => {
                let message = part.as_ref().map_or("rules are added again".to_owned(), part::left_out);
                if std::mem::replace(&mut self.part, part).is_some() || self.part.is_some() {
                    return Ok(vec![Reply::Done(message)]);
                }
            }
            query @ Statement::Query(_) => {
                let query = entry(0, query, Notation::Paper, source, piece);
                self.explain_not(&query);
                return Ok(vec![Reply::Answer(self.answer(&query, context)?)]);
            }
            _ => {}
        }
        self.commit_settings(change, source.slice(piece.span), context)
    }

    fn add_block(&mut self, source: &Arc<Source>, pieces: &[Piece], context: &Context) -> Result<Vec<Reply>> {
        let mut block = Block { change: self.change(), replies: Vec::new() };
        let mut constants = self.constants.clone();
        for piece in pieces {
            context.watch.check()?;
            if let Some(part) = self.part.as_ref().filter(|_| !part::is_global(source, piece, self.settings.notation)) {
                block
                    .replies
                    .push(Reply::Done(format!("left out, as a rule of `{part}`; `#program base.` ends that part")));
                continue;
            }
            let id = self.fresh_number(block.change.added.len())?;
            let added = parse(source, piece, self.settings.notation).and_then(|statement| {
                let entry = entry(id, statement, self.settings.notation, source, piece);
                admit(&entry, self.logic(), &constants)?;
                block.change.added.push(entry.clone());
                if let Statement::Const(..) = entry.statement {
                    constants = self.constants_after(&block.change).inspect_err(|_| drop(block.change.added.pop()))?;
                }
                Ok(entry)
            });
            block.replies.push(added.map_or_else(Reply::Error, |entry| Reply::Added(Citation::of(&entry))));
        }
        let added = block.change.added.clone();
        let about = match &added[..] {
            [] => return Ok(block.replies),
            [only] => format!("the addition of {}", only.id),
            [first, .., last] => format!("the addition of {} to {}", first.id, last.id),
        };
        match self.commit(block.change, about, true, context) {
            Ok(summary) => {
                added.iter().for_each(|entry| self.explain_not(entry));
                self.check_flp(&added);
                block.replies.extend(summary);
            }
            Err(error) if self.options.for_machine => {
                block
                    .replies
                    .iter_mut()
                    .filter(|reply| matches!(reply, Reply::Added(_)))
                    .for_each(|reply| *reply = Reply::Error(error.clone()));
            }
            Err(error) => {
                block.replies.retain(|reply| !matches!(reply, Reply::Added(_)));
                block.replies.push(Reply::Error(error));
                if added.len() > 1 {
                    block.replies.push(Reply::Note(format!(
                        "none of the {} entered together was added",
                        counted(added.len(), "rule")
                    )));
                }
            }
        }
        Ok(block.replies)
    }

    /// The number for a rule that comes `offset` after the next.
    pub(super) fn fresh_number(&self, offset: usize) -> Result<u32> {
        let number = u32::try_from(offset).ok().and_then(|offset| self.next_rule.checked_add(offset));
        number.filter(|&number| number < u32::MAX).ok_or_else(|| Error::limit("the rule numbers are used up"))
    }

    fn explain_not(&mut self, entry: &Entry) {
        let has_not = entry
            .statement
            .formulas()
            .any(|formula| formula.find(|part| part.under(Prefix::Epistemic).is_some()).is_some());
        if has_not && !std::mem::replace(&mut self.explained_not, true) {
            self.note("`not p` is epistemic here (p is not known); for clingo's default negation write `!p`");
        }
    }
}

/// Whether a statement sets an option or loads a file, instead of joining the knowledge base.
fn is_setting(text: &str) -> bool {
    ["#include", "#semantics", "#base", "#notation", "#program"].iter().any(|directive| text.starts_with(directive))
}
