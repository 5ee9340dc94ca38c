//! What a session says, as data. The JSON form of these types is a contract.

use std::sync::Arc;

use serde::Serialize;

use crate::error::Error;
use crate::explain::{Answer, Citation, Conflict, Explanation, Judgement, Walk};
use crate::settings::{Base, Semantics};
use crate::solve::{Count, Names, Stats};
use crate::verify::Verification;

#[derive(Debug)]
pub(crate) enum Reply {
    Added(Citation),
    /// What the edit before it changed. Only people get this.
    Summary(Summary),
    /// A remark or a warning, which is no reply to count.
    Note(String),
    /// A note with a place.
    Warning(Error),
    Done(String),
    Help(Option<String>),
    List(Vec<Citation>),
    Views(Views),
    Answer(Answer),
    Explanation(Arc<Explanation>),
    Steps(Arc<Walk>),
    Guess(Arc<Judgement>),
    Conflict(Arc<Conflict>),
    Comparison(Comparison),
    Stats(Stats),
    Verification(Verification),
    Error(Error),
    /// A file would be overwritten. The command does it anyway.
    Confirm {
        error: Error,
        command: String,
    },
    /// An explanation that the library is to draw and write to a file.
    Draw {
        shown: Exportable,
        picture: Picture,
        path: std::path::PathBuf,
    },
    /// Show the last reply again, with nothing folded.
    Unfold,
    Quit,
}

#[derive(Debug)]
pub(crate) enum Summary {
    /// Recomputing takes more than a moment, and waits for the next question.
    Deferred,
    Changed {
        count: Count,
        before: Option<Count>,
        /// Labels such as "now known", each with its atoms.
        atoms: Vec<(&'static str, Names)>,
    },
}

#[derive(Debug, Serialize)]
pub(crate) struct Views {
    pub semantics: Semantics,
    pub base: Base,
    pub complete: bool,
    pub world_views: Vec<View>,
    /// The answers to the queries in the files of a batch run.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub answers: Vec<Answer>,
    #[serde(skip)]
    pub count: Count,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct View {
    pub number: usize,
    pub guess: Names,
    pub known: Names,
    pub possible: Names,
    pub answer_sets: Vec<Names>,
    pub answer_sets_complete: bool,
}

#[derive(Debug, Serialize)]
pub(crate) struct Comparison {
    pub columns: Vec<Column>,
    pub rows: Vec<Row>,
}

/// One semantics.
#[derive(Debug, Serialize)]
pub(crate) struct Column {
    pub semantics: Semantics,
    pub base: Base,
    /// Why the semantics gives the knowledge base no meaning.
    pub refused: Option<String>,
    /// Whether all its world views are among the rows.
    pub complete: bool,
}

/// A world view under at least one semantics.
#[derive(Debug, Serialize)]
pub(crate) struct Row {
    pub known: Names,
    pub possible: Names,
    pub answer_sets: Vec<Names>,
    pub answer_sets_complete: bool,
    pub under: Vec<Semantics>,
    /// Whether some semantics that was listed completely lacks it.
    pub differs: bool,
}

/// What `:export` can draw.
#[derive(Clone, Debug)]
pub(crate) enum Exportable {
    Explanation(Arc<Explanation>),
    Steps(Arc<Walk>),
    Guess(Arc<Judgement>),
    Conflict(Arc<Conflict>),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Picture {
    Html,
    Dot,
}
