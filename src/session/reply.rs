//! What a session says, as data. The JSON form of these types is a contract.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::Serialize;

use crate::common::error::Error;
use crate::common::semantics::Semantics;
use crate::common::settings::Base;
use crate::explain::{Answer, Citation, Conflict, Explanation, Judgement, Partial, Sensitivity, StepId, Walk};
use crate::plain::Cost;
use crate::solve::{Consequences, Count, Names, Stats};
use crate::syntax::{RuleId, Wording, abridge};
use crate::verify::Verification;

#[derive(Debug)]
pub(crate) enum Reply {
    Added(Citation),
    /// What the edit before it changed. Only people get this.
    Summary(Summary),
    /// A remark or a warning, which is no reply to count.
    Note(String),
    Warning(Warning),
    /// All that `check` has found.
    Warnings(Vec<Warning>),
    /// A rule, or else the whole knowledge base, that the user wants to edit. The prompt sees to that.
    Edit(Option<Citation>),
    Done(String),
    Help(Option<String>),
    List(Vec<Citation>),
    Views(Views),
    /// The start of a world view, ahead of what takes longer to find. Only people get this and the next.
    ViewAhead(View),
    /// The rest of that world view.
    ViewRest(View),
    Answer(Answer),
    /// The answer for one world view, while the others are searched. Only people get this.
    Meanwhile(Answer),
    /// A query whose search was stopped: by `cause`, or else to give the prompt back.
    Partial {
        partial: Partial,
        cause: Option<Error>,
    },
    /// What a search had come to when `cause` stopped it.
    Stopped {
        established: Established,
        cause: Error,
    },
    Count(Census),
    Share(super::Sharing),
    Range(super::Ranges),
    Next(super::Questions),
    /// A table, to be printed as it is.
    Csv(String),
    Explanation(Arc<Explanation>),
    /// A step of an explanation that was folded.
    Opened(Arc<Explanation>, StepId),
    Steps(Arc<Walk>),
    Guess(Arc<Judgement>),
    Conflict(Arc<Conflict>),
    Comparison(Arc<Comparison>),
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
pub(crate) enum Established {
    /// The best world view so far, in a search for the cheapest.
    Best(View),
    Views(Views),
    Count(Census),
    Answer(Partial),
    RuledOut(RuledOut),
}

/// Consecutive values of a constant, under which there is no world view.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct RuledOut {
    pub constant: String,
    #[serde(rename = "ruled_out")]
    pub values: Vec<i32>,
}

impl std::fmt::Display for RuledOut {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self.values[..] {
            [] => Ok(()),
            [only] => write!(out, "{} = {only} has no world view", self.constant),
            [first, .., last] => write!(out, "{} = {first} to {last} have no world view", self.constant),
        }
    }
}

/// Something of a rule that is no error, and may not be what the user meant.
#[derive(Debug)]
pub(crate) struct Warning {
    pub rule: RuleId,
    pub error: Error,
}

#[derive(Debug)]
pub(crate) enum Summary {
    /// Recomputing takes more than a moment, and waits for the next question.
    Deferred,
    Changed {
        count: Count,
        before: Option<Count>,
        /// The cost of the world views, and what it was if that differs.
        cost: [Option<Cost>; 2],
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
    /// The value that `--least` has found.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub constants: Option<BTreeMap<String, String>>,
    #[serde(skip)]
    pub count: Count,
    /// Whether each world view has had replies of its own.
    #[serde(skip)]
    pub are_told: bool,
}

impl Views {
    /// One of `count` world views.
    pub fn of_one(view: View, semantics: Semantics, base: Base, count: Count) -> Self {
        let world_views = vec![view];
        let complete = count.exact && count.is(1);
        Self { semantics, base, complete, world_views, answers: Vec::new(), constants: None, count, are_told: false }
    }
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct View {
    pub number: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub decision: Option<Names>,
    pub guess: Names,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cost: Option<Cost>,
    #[serde(flatten)]
    pub consequences: Option<Consequences>,
    pub answer_sets: Vec<Names>,
    pub answer_sets_complete: bool,
    /// For people: whether answer sets that `#show` makes look alike are listed once.
    #[serde(skip)]
    pub are_distinct: bool,
    #[serde(skip)]
    pub wording: Arc<Wording>,
}

/// How many world views there are, and in how many a formula holds.
#[derive(Debug)]
pub(crate) struct Census {
    pub total: num_bigint::BigUint,
    pub holding: Option<num_bigint::BigUint>,
    /// If false, the number is a lower bound.
    pub is_total_exact: bool,
    pub is_exact: bool,
}

impl Census {
    /// Where there is no world view.
    pub fn of_none(has_formula: bool) -> Self {
        let none = num_bigint::BigUint::ZERO;
        Self { total: none.clone(), holding: has_formula.then_some(none), is_total_exact: true, is_exact: true }
    }
}

#[derive(Debug, Serialize)]
pub(crate) struct Comparison {
    pub columns: Vec<Column>,
    pub rows: Vec<Row>,
    /// Whether no modal literal is on a cycle, or bears on a constraint.
    pub stratified: bool,
    /// Where the semantics differ, the places at which they can.
    pub causes: Vec<Sensitivity>,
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
    #[serde(skip)]
    pub count: Count,
    /// For people: the shown atoms that some answer set has, unless that took too long.
    #[serde(skip)]
    pub atoms: Option<BTreeMap<String, Reach>>,
}

/// How far the world views of one semantics go with an atom.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Reach {
    Possible,
    KnownInSome,
    KnownInAll,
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
    Comparison(Arc<Comparison>),
}

impl std::fmt::Display for Exportable {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Explanation(explanation) => write!(out, "the explanation of {}", abridge(&explanation.formula)),
            Self::Steps(walk) => match walk.view {
                Some(number) => write!(out, "the steps to world view #{number}"),
                None => write!(out, "the steps of the guess"),
            },
            Self::Guess(_) => write!(out, "the verdict on the guess"),
            Self::Conflict(_) => write!(out, "the conflict"),
            Self::Comparison(_) => write!(out, "the comparison of the semantics"),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Picture {
    Html,
    Dot,
}

impl Reply {
    /// Whether `:all` may have more to show of it.
    pub fn can_fold(&self) -> bool {
        let is_brief = matches!(
            self,
            Self::Opened(..) | Self::Added(_) | Self::Summary(_) | Self::Done(_) | Self::Help(_) | Self::Stats(_)
        );
        !is_brief && !matches!(self, Self::Note(_) | Self::Warning(_) | Self::Error(_) | Self::Unfold)
    }

    /// The error, if the input failed.
    pub fn error(&self) -> Option<&Error> {
        match self {
            Self::Error(error) | Self::Confirm { error, .. } | Self::Stopped { cause: error, .. } => Some(error),
            Self::Partial { cause, .. } => cause.as_ref(),
            Self::Added(_)
            | Self::Summary(_)
            | Self::Note(_)
            | Self::Warning(_)
            | Self::Warnings(_)
            | Self::Edit(_)
            | Self::Done(_)
            | Self::Help(_)
            | Self::List(_)
            | Self::Views(_)
            | Self::ViewAhead(_)
            | Self::ViewRest(_)
            | Self::Answer(_)
            | Self::Meanwhile(_)
            | Self::Count(_)
            | Self::Share(_)
            | Self::Range(_)
            | Self::Next(_)
            | Self::Csv(_)
            | Self::Explanation(_)
            | Self::Opened(..)
            | Self::Steps(_)
            | Self::Guess(_)
            | Self::Conflict(_)
            | Self::Comparison(_)
            | Self::Stats(_)
            | Self::Verification(_)
            | Self::Draw { .. }
            | Self::Unfold
            | Self::Quit => None,
        }
    }
}
