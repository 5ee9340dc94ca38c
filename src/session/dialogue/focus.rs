//! What the user has been looking at, so that a bare `:why` or `:export` has a subject.

use std::sync::Arc;

use crate::common::error::{Error, Result};
use crate::explain::{Evidence, Explanation, Question};
use crate::session::reply::{Exportable, Reply};
use crate::syntax::{Entry, Qualified};

#[derive(Default)]
pub(crate) struct Focus {
    /// The revision of the knowledge base that the numbers and the explanation belong to.
    revision: usize,
    /// The number of the world view that explanations speak of, if the user chose one.
    selected: Option<usize>,
    last_query: Option<Asked>,
    /// The last query that was answered in part.
    open_query: Option<Arc<Entry>>,
    last_shown: Option<Exportable>,
    /// The explanation whose steps `:open` names.
    last_explanation: Option<Arc<Explanation>>,
    last_values: Option<Tabular>,
    /// If those values are estimates, the samples that were asked for.
    pub samples: Option<u64>,
}

/// A question whose answer can be written as a table.
#[derive(Clone)]
pub(crate) enum Tabular {
    /// A query, for all world views or for one.
    Answer(Arc<Entry>, Option<usize>),
    Share(Qualified, usize),
    Next(Qualified, usize),
    Range(Arc<Entry>, usize),
}

impl Tabular {
    pub fn asked(&self) -> &Arc<Entry> {
        let (Self::Answer(asked, _)
        | Self::Share(Qualified { query: asked, .. }, _)
        | Self::Next(Qualified { query: asked, .. }, _)
        | Self::Range(asked, _)) = self;
        asked
    }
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
            self.last_explanation = None;
            self.open_query = None;
            self.last_values = None;
        }
        self
    }

    pub fn note_values(&mut self, question: Tabular) {
        self.last_values = Some(question);
        self.samples = None;
    }

    pub fn last_values(&self) -> Result<Tabular> {
        self.last_values.clone().ok_or_else(|| {
            Error::input("there is no answer about the knowledge base as it is now")
                .with_hint("ask a query, or `:share F`, first")
        })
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

    pub fn note_answer(&mut self, query: &Arc<Entry>, evidence: &[Evidence], is_open: bool) {
        let question = if evidence.first().is_some_and(|first| first.holds) { Question::Why } else { Question::WhyNot };
        self.last_query =
            Some(Asked { query: query.clone(), view: evidence.first().map(|first| first.view), question });
        if is_open {
            self.open_query = Some(query.clone());
        } else {
            self.open_query.take_if(|open| Arc::ptr_eq(open, query));
        }
    }

    pub fn open_query(&self) -> Result<Arc<Entry>> {
        self.open_query
            .clone()
            .ok_or_else(|| Error::input("no answer about the knowledge base as it is now was left open"))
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
            Exportable::Explanation(explanation) => {
                self.last_explanation = Some(explanation.clone());
                Reply::Explanation(explanation)
            }
            Exportable::Steps(walk) => Reply::Steps(walk),
            Exportable::Guess(judgement) => Reply::Guess(judgement),
            Exportable::Conflict(conflict) => Reply::Conflict(conflict),
            Exportable::Comparison(comparison) => Reply::Comparison(comparison),
        }
    }

    pub fn last_explanation(&self) -> Option<Arc<Explanation>> {
        self.last_explanation.clone()
    }

    pub fn last_shown(&self) -> Result<Exportable> {
        self.last_shown.clone().ok_or_else(|| {
            Error::input("there is no explanation of the knowledge base as it is now")
                .with_hint("run :why, :whynot, :step, :guess, :conflict or :compare first")
        })
    }
}
