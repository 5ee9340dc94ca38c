//! The subcommands `solve`, `query` and `check`: files in, replies out.

use std::path::PathBuf;
use std::sync::Arc;

use crate::common::error::Result;
use crate::explain::Question;
use crate::session::{Answered, Occasion, Reply, Tabular, Turn};
use crate::syntax::{Entry, parse_query};

/// Loads the files, settles the constants of the flags, and returns the queries in the files.
fn load(turn: &mut Turn, files: &[PathBuf], asked: Option<&Entry>) -> Result<Vec<Arc<Entry>>> {
    let queries = turn.workspace.load_lazily(files, turn.context)?;
    turn.note_unused_constants(&queries.iter().map(|query| &**query).chain(asked).collect::<Vec<_>>());
    turn.apply_least()?;
    Ok(queries)
}

/// Up to `most` world views, with the answers to the queries in the files.
pub(super) fn solve(turn: &mut Turn, files: &[PathBuf], most: Option<usize>, verifies: bool) -> Result<Vec<Reply>> {
    let queries = load(turn, files, None)?;
    let mut views = turn.tell_views(most)?;
    for query in &queries {
        views.answers.push(turn.answer_echoed(query)?);
    }
    let verified = if verifies { views.world_views.len() } else { 0 };
    let mut replies = vec![Reply::Views(views)];
    for number in 1..=verified {
        replies.push(Reply::Verification(turn.inquiry().verify(number)?));
    }
    Ok(replies)
}

/// The answers to the queries in the files and then to `text`, which is explained if asked.
pub(super) fn query(
    turn: &mut Turn,
    files: &[PathBuf],
    text: &str,
    view: Option<usize>,
    explains: bool,
) -> Result<Vec<Reply>> {
    let asked = parse_query(text)?;
    let mut replies = Vec::new();
    for query in load(turn, files, Some(&asked))? {
        replies.push(Reply::Answer(turn.answer_echoed(&query)?));
    }
    let answered =
        if view.is_some() { Answered::Fully(turn.answer_within(&asked, view)?) } else { turn.answer(&asked)? };
    let Answered::Fully(answer) = answered else {
        replies.push(answered.into_reply());
        return Ok(replies);
    };
    let is_consistent = answer.consistent;
    let has_instance = answer.some || answer.bindings.is_none();
    replies.push(Reply::Answer(if replies.is_empty() { answer } else { answer.echoed() }));
    if explains && !is_consistent {
        replies.push(turn.conflict()?);
    } else if explains && has_instance {
        replies.push(turn.explain(None, Question::Why)?);
    }
    Ok(replies)
}

/// Shares, questions or ranges; or any values as a table.
pub(super) fn values(turn: &mut Turn, files: &[PathBuf], question: Tabular, is_csv: bool) -> Result<Vec<Reply>> {
    load(turn, files, Some(question.asked()))?;
    Ok(vec![if is_csv { Reply::Csv(turn.csv(&question)?) } else { turn.tabulate(question, turn.context.samples)? }])
}

/// The errors of some files, or else their warnings.
pub(super) fn check(turn: &mut Turn, files: &[PathBuf]) -> Result<Vec<Reply>> {
    let queries = match turn.workspace.load_checked(files, turn.context)? {
        Ok(queries) => queries,
        Err(errors) => return Ok(errors.into_iter().map(Reply::Error).collect()),
    };
    turn.check_least()?;
    turn.note_unused_constants(&queries.iter().map(|query| &**query).collect::<Vec<_>>());
    let context = turn.context;
    let knowledge = turn.inquiry().knowledge;
    knowledge.engine(context)?;
    knowledge.advise(Occasion::Review);
    let mut warnings = Vec::new();
    let mut replies = Vec::new();
    for note in knowledge.take_notes() {
        if let Reply::Warning(warning) = note { warnings.push(warning) } else { replies.push(note) }
    }
    warnings.sort_by_key(|warning| warning.rule);
    replies.push(Reply::Warnings(warnings));
    Ok(replies)
}
