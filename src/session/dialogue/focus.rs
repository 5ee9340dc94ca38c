//! What the user has been looking at, so that a bare `:why` or `:export` has a subject.

use std::sync::Arc;

use crate::error::{Error, Result};
use crate::explain::{Answer, Question};
use crate::session::reply::{Exportable, Reply};
use crate::syntax::Entry;

#[derive(Default)]
pub(crate) struct Focus {
    /// The revision of the knowledge base that the numbers and the explanation belong to.
    revision: usize,
    /// The number of the world view that explanations speak of, if the user chose one.
    selected: Option<usize>,
    last_query: Option<Asked>,
    last_shown: Option<Exportable>,
}

/// A query, with the world view that answered it and the question that fits the answer.
#[derive(Clone)]
pub(crate) struct Asked {
    pub query: Arc<Entry>,
    pub view: Option<usize>,
    pub question: Question,
}

impl Focus {
    /// Forgets what a change of the knowledge base has outdated.
    pub fn at(&mut self, revision: usize) -> &mut Self {
        if std::mem::replace(&mut self.revision, revision) != revision {
            self.select(None);
            self.last_shown = None;
        }
        self
    }

    pub fn select(&mut self, number: Option<usize>) {
        self.selected = number;
        if let Some(asked) = &mut self.last_query {
            asked.view = None;
        }
    }

    /// The world view that is `named`, or else the selected one.
    pub fn view(&self, named: Option<usize>) -> usize {
        named.or(self.selected).unwrap_or(1)
    }

    pub fn note_answer(&mut self, query: &Arc<Entry>, answer: &Answer) {
        let question = if answer.some { Question::Why } else { Question::WhyNot };
        let view = answer.evidence.first().map(|evidence| evidence.view);
        self.last_query = Some(Asked { query: query.clone(), view, question });
    }

    pub fn last_query(&self) -> Result<Asked> {
        self.last_query.clone().ok_or_else(|| {
            Error::input("there is no answer to explain yet")
                .with_hint("ask a query first, or name a formula: `:why p`")
        })
    }

    /// Keeps an explanation for `:export`, and gives its reply.
    pub fn show(&mut self, shown: Exportable) -> Reply {
        self.last_shown = Some(shown.clone());
        match shown {
            Exportable::Explanation(explanation) => Reply::Explanation(explanation),
            Exportable::Steps(walk) => Reply::Steps(walk),
            Exportable::Guess(judgement) => Reply::Guess(judgement),
            Exportable::Conflict(conflict) => Reply::Conflict(conflict),
        }
    }

    pub fn last_shown(&self) -> Result<Exportable> {
        self.last_shown.clone().ok_or_else(|| {
            Error::input("there is no explanation of the knowledge base as it is now")
                .with_hint("run :why, :whynot, :step, :guess or :conflict first")
        })
    }
}
