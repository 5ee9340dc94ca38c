//! Rules as they are typed: what carries over from one input to the next, and the adding of a block.

use std::sync::Arc;

use super::cell::Cell;
use crate::common::context::Context;
use crate::common::error::Result;
use crate::common::settings::{Base, Notation};
use crate::common::words::counted;
use crate::explain::Citation;
use crate::ground::{admit, differs_under_flp};
use crate::session::files::{is_global, left_out, with_rows};
use crate::session::knowledge::{Change, Knowledge};
use crate::session::reply::Reply;
use crate::session::workspace::Workspace;
use crate::syntax::{Entry, Name, Piece, Prefix, Source, Statement, parse};

#[derive(Default)]
pub(crate) struct Typing {
    /// Comments that wait for the rule below them.
    comments: String,
    /// The `#program` part that is being typed, unless it is `base`.
    part: Option<Name>,
    explained_not: bool,
    /// The cell that is being run.
    pub(super) cell: Option<Cell>,
}

impl Typing {
    pub fn comments(&self) -> &str {
        &self.comments
    }

    pub fn keep_comments(&mut self, comments: &str) {
        self.comments = if comments.is_empty() { String::new() } else { format!("{comments}\n") };
    }

    /// A text whose first line has the number `line`, with the waiting comments above it.
    pub fn source(&mut self, text: &str, line: usize) -> Arc<Source> {
        let comments = std::mem::take(&mut self.comments);
        let mut source = Source::typed(&format!("{comments}{text}"));
        source.first_line = line as isize - comments.matches('\n').count() as isize;
        Arc::new(source)
    }

    /// Follows a `#program` statement, and says what that means unless the part stays `base`.
    pub fn enter_part(&mut self, part: Option<Name>) -> Option<String> {
        let earlier = std::mem::replace(&mut self.part, part);
        match &self.part {
            Some(part) => Some(left_out(part)),
            None => earlier.map(|_| "rules are added again".to_owned()),
        }
    }

    /// Ends the `#program` part that is being typed.
    pub fn end_part(&mut self) {
        self.part = None;
    }

    /// Adds rules that were entered together, and recomputes once. Each gets a reply, in order.
    pub fn add_block(
        &mut self,
        workspace: &mut Workspace,
        source: &Arc<Source>,
        pieces: &[Piece],
        context: &Context,
    ) -> Result<Vec<Reply>> {
        let (change, mut replies) = self.read_block(workspace.knowledge(), source, pieces, context)?;
        let added = change.added.clone();
        let about = match &added[..] {
            [] => return Ok(replies),
            [only] => format!("the addition of {}", only.id),
            [first, .., last] => format!("the addition of {} to {}", first.id, last.id),
        };
        let is_echo = |reply: &Reply| matches!(reply, Reply::Added(_));
        match workspace.commit(change, about, context) {
            Ok(summary) => {
                if let Some(cell) = &mut self.cell {
                    cell.adopt(&added, workspace.edition());
                }
                for entry in &added {
                    self.explain_not(entry, workspace);
                }
                check_flp(&added, workspace);
                replies.extend(summary.map(Reply::Summary));
            }
            Err(error) if workspace.options.for_machine => {
                for reply in replies.iter_mut().filter(|reply| is_echo(reply)) {
                    *reply = Reply::Error(error.clone());
                }
            }
            Err(error) => {
                replies.retain(|reply| !is_echo(reply));
                replies.push(Reply::Error(error));
                if added.len() > 1 {
                    let rules = counted(added.len(), "rule");
                    replies.push(Reply::Note(format!("none of the {rules} entered together was added")));
                }
            }
        }
        Ok(replies)
    }

    /// The change that adds the sound rules of a block, and a reply for each statement.
    fn read_block(
        &mut self,
        knowledge: &Knowledge,
        source: &Arc<Source>,
        pieces: &[Piece],
        context: &Context,
    ) -> Result<(Change, Vec<Reply>)> {
        let mut change = knowledge.change();
        let mut replies = Vec::new();
        let mut fresh = 0;
        let notation = knowledge.settings().notation;
        let mut constants = knowledge.constants().clone();
        for piece in pieces {
            context.watch.check()?;
            if let Some(part) = &self.part
                && !is_global(source, piece, notation)
            {
                replies.push(Reply::Done(format!("left out, as a rule of `{part}`; `#program base.` ends that part")));
                continue;
            }
            let earlier = self.cell.as_mut().and_then(|cell| cell.claim(source.slice(piece.span), knowledge));
            // An `:undo` in the cell can have brought the rule back.
            if let Some(entry) = earlier.and_then(|id| knowledge.entry(id).ok()) {
                replies.push(Reply::Added(Citation::of(&entry)));
                continue;
            }
            let id = earlier.map_or_else(|| knowledge.fresh_number(fresh), |id| Ok(id.0))?;
            let added = parse(source, piece, notation).and_then(|statement| {
                let statement = with_rows(statement, source, knowledge, &context.watch)?;
                let entry = Entry::new(id, statement, notation, source, piece);
                admit(&entry, knowledge.logic(), &constants)?;
                change.added.push(entry.clone());
                if let Statement::Const(..) = entry.statement {
                    constants = knowledge.constants_after(&change).inspect_err(|_| drop(change.added.pop()))?;
                }
                Ok(entry)
            });
            fresh += usize::from(added.is_ok() && earlier.is_none());
            replies.push(added.map_or_else(Reply::Error, |entry| Reply::Added(Citation::of(&entry))));
        }
        Ok((change, replies))
    }

    /// Says once what `not` means.
    pub fn explain_not(&mut self, entry: &Entry, workspace: &mut Workspace) {
        let has_not = entry
            .statement
            .formulas()
            .any(|formula| formula.find(|part| part.under(Prefix::Epistemic).is_some()).is_some());
        if has_not && !std::mem::replace(&mut self.explained_not, true) {
            workspace.note("`not p` is epistemic here (p is not known); for clingo's default negation write `!p`");
        }
    }
}

/// Warns if `flp` may give an `asp` rule other answer sets than clingo does.
fn check_flp(entries: &[Arc<Entry>], workspace: &mut Workspace) {
    let suspect = entries.iter().find(|entry| entry.notation == Notation::Asp && differs_under_flp(entry).is_some());
    if let Some(entry) = suspect
        && workspace.knowledge().logic().base == Base::Flp
    {
        let rule = entry.id;
        let text = entry.text();
        workspace.note(format!("{rule} `{text}` has nested negation or negation in its head, which the base flp reads differently from clingo; `--base stable` or `:base stable` gives clingo's answer sets"));
    }
}
