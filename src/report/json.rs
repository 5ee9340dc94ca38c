//! Replies as JSON objects, one to a line.

use std::time::Duration;

use serde::Serialize;
use serde_json::json;

use super::markup::is_unsafe;
use crate::error::{Error, ErrorKind};
use crate::session::Reply;

#[derive(Serialize)]
struct Object<'a, T> {
    kind: &'a str,
    #[serde(flatten)]
    fields: T,
    ms: f64,
}

#[derive(Serialize)]
struct Failure<'a> {
    message: &'a str,
    /// `input`, `limit` or `interrupted`.
    cause: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    hint: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    line: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    column: Option<usize>,
}

fn failure(error: &Error) -> Failure<'_> {
    let cause = match error.kind() {
        ErrorKind::Input => "input",
        ErrorKind::Limit => "limit",
        ErrorKind::Interrupted => "interrupted",
    };
    let (line, column) = error.position().unzip();
    Failure {
        message: error.message(),
        cause,
        hint: error.hint(),
        file: error.place().and_then(|place| place.file.as_deref()),
        line,
        column,
    }
}

fn object(kind: &str, fields: impl Serialize, took: Duration) -> String {
    let ms = took.as_micros() as f64 / 1000.0;
    let text = serde_json::to_string(&Object { kind, fields, ms }).expect("replies have string keys alone");
    if text.is_ascii() && !text.as_bytes().contains(&0x7f) {
        return text;
    }
    text.chars().map(|c| if is_unsafe(c) { format!("\\u{:04x}", c as u32) } else { c.to_string() }).collect()
}

/// The object for a reply; `None` for a note or a summary, which are not for programs.
pub(crate) fn to_json(reply: &Reply, took: Duration) -> Option<String> {
    Some(match reply {
        Reply::Summary(_) | Reply::Note(_) => return None,
        Reply::Added(rule) => object("added", rule, took),
        Reply::Done(message) => object("ok", json!({ "message": message }), took),
        Reply::Help(_) => object("ok", json!({ "message": super::to_text(reply) }), took),
        Reply::Unfold | Reply::Quit => object("ok", json!({}), took),
        Reply::List(rules) => object("list", json!({ "rules": rules }), took),
        Reply::Views(views) => object("views", views, took),
        Reply::Answer(answer) => object("answer", answer, took),
        Reply::Explanation(explanation) => object("explanation", explanation, took),
        Reply::Steps(walk) => object("steps", walk, took),
        Reply::Guess(judgement) => object("guess", judgement, took),
        Reply::Conflict(conflict) => object("conflict", conflict, took),
        Reply::Comparison(comparison) => object("comparison", comparison, took),
        Reply::Stats(stats) => object("stats", stats, took),
        Reply::Error(error) | Reply::Confirm { error, .. } => object("error", failure(error), took),
    })
}
