//! The knowledge base as a text in an editor that stays open: edits from there, and the text after other changes.

use std::ops::Range;
use std::sync::Arc;

use crate::common::context::Context;
use crate::common::error::{Error, Result};
use crate::common::semantics::Logic;
use crate::common::settings::Notation;
use crate::session::files::{Layout, Loading, rewritten};
use crate::session::reply::Warning;
use crate::session::slips::{Adviser, Occasion};
use crate::session::workspace::{Done, Workspace};
use crate::syntax::{Source, Span};

/// The warnings that are placed in the text.
const WARNINGS: usize = 50;

/// The knowledge base as one program: its rules and comments, its semantics and its base.
///
/// ```
/// # let mut knowledge = worldviews::KnowledgeBase::new();
/// knowledge.add("p.  q :- p.")?;
/// assert_eq!(knowledge.document()?.rules, [(1, 0..2), (2, 4..11)]);
/// # Ok::<(), worldviews::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Document {
    /// The text. Its lines end in `\n`.
    pub text: String,
    /// The number of each rule, and its bytes.
    pub rules: Vec<(u32, Range<usize>)>,
    /// What `check` would warn of, with places in this text.
    pub warnings: Vec<Error>,
}

#[derive(Default)]
pub(crate) struct Editor {
    layout: Layout,
    /// Those of the knowledge base that the layout says.
    revision: usize,
    edition: usize,
}

fn first_notation(workspace: &Workspace) -> Notation {
    workspace.options.notation.unwrap_or(Notation::Paper)
}

impl Editor {
    /// Takes the layout of a text that says what the knowledge base has.
    pub fn adopt(&mut self, text: &str, workspace: &Workspace) {
        let layout = Layout::of(&Arc::new(Source::typed(text)), first_notation(workspace), workspace.knowledge());
        *self = Self { layout, revision: workspace.revision(), edition: workspace.edition() };
    }

    /// Makes the knowledge base what a text says, or gives each statement that does not parse.
    pub fn apply(
        &mut self,
        text: &str,
        workspace: &mut Workspace,
        context: &Context,
    ) -> Result<Result<Done, Vec<Error>>> {
        let knowledge = workspace.knowledge();
        let loading = Loading::new(knowledge, &workspace.options, context).past_errors();
        let (read, loaded) = loading.document(Source::typed(text))?;
        if !loaded.errors.is_empty() {
            return Ok(Err(loaded.errors));
        }
        let change = rewritten(knowledge, read, &context.watch)?;
        let mut lines = Vec::new();
        let logic @ Logic { semantics, base } = change.settings.logic();
        lines.extend((logic != knowledge.logic()).then(|| format!("semantics {semantics}, base {base}")));
        lines.extend(change.differences(&context.watch)?);
        let summary = workspace.commit(change, "the edit of the text".to_owned(), context)?;
        self.adopt(text, workspace);
        if lines.is_empty() {
            return Ok(Ok(Done { queries: loaded.queries, ..Done::new(String::new(), None) }));
        }
        loaded.notes.into_iter().for_each(|note| workspace.note(note));
        Ok(Ok(Done { queries: loaded.queries, ..Done::new(lines.join("\n"), summary) }))
    }

    pub fn document(&mut self, workspace: &Workspace) -> Document {
        let knowledge = workspace.knowledge();
        if std::mem::replace(&mut self.edition, workspace.edition()) != workspace.edition() {
            self.layout = Layout::default();
        }
        let has_changed = std::mem::replace(&mut self.revision, workspace.revision()) != workspace.revision();
        if has_changed || !self.layout.is_indirect {
            self.layout.follow(knowledge, first_notation(workspace));
        }
        let (text, places) = self.layout.text();
        let source = Source::typed(&text);
        let placed = |Warning { rule, error }: Warning| {
            let (entry, code) = places.iter().find(|(entry, _)| entry.id == rule)?;
            let shift = |at: usize| (code.start + at.saturating_sub(entry.span.range().start)).min(code.end);
            let span = error.span().filter(|_| !entry.is_translated);
            let span = span.map_or(code.clone(), |span| shift(span.start)..shift(span.end));
            Some(error.moved(source.place(Span::new(span.start, span.end))))
        };
        let mut adviser = Adviser::default();
        adviser.update(&[], knowledge.entries());
        let warnings = adviser.advise(Occasion::Review, knowledge.logic().base, knowledge.constants());
        let warnings = warnings.into_iter().take(WARNINGS).filter_map(placed).collect();
        Document { text, rules: places.into_iter().map(|(entry, code)| (entry.id.0, code)).collect(), warnings }
    }
}
