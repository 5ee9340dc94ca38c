//! Answers and their reasons, as data. Nothing here prints.

mod answer;
mod argument;
mod conflict;
mod guess;
mod scope;
mod support;
mod walk;
mod why;
mod whynot;
mod witness;

pub(crate) use answer::{Answer, Evidence, answer};
pub(crate) use argument::{Application, Explanation, Question, Reason, Step};
pub(crate) use conflict::{Conflict, conflict};
pub(crate) use guess::{Judgement, Outcome, judge};
pub(crate) use walk::{Agreement, Part, Walk, walk};
pub(crate) use why::explain;

use serde::{Serialize, Serializer};

use crate::ground::Bindings;

/// Writes bindings as an object from variables to values.
fn as_object<S: Serializer>(bindings: &Bindings, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(bindings.iter().map(|(name, value)| (name.as_str(), value)))
}

/// A rule by its number and its text as the user wrote it.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Citation {
    pub rule: crate::syntax::RuleId,
    pub text: String,
}

impl Citation {
    pub fn of(entry: &crate::syntax::Entry) -> Self {
        Self { rule: entry.id, text: entry.text().to_owned() }
    }
}
