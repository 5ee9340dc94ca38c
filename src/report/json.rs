//! Replies as JSON objects, one to a line.

use std::collections::BTreeMap;
use std::io::Write;
use std::time::Duration;

use serde::Serialize;
use serde_json::ser::Formatter;
use serde_json::{Serializer, json};

use super::export::to_text;
use super::markup::is_unsafe;
use crate::common::error::{Error, ErrorKind};
use crate::explain::Partial;
use crate::ground::Bindings;
use crate::session::{
    Census, Established, Figures, Range, Ranges, Reply, RuledOut, Shared, Sharing, View, Views, Warning,
};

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
    /// `input`, `limit`, `interrupted` or `internal`.
    cause: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    hint: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    line: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    column: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    partial: Option<SoFar<'a>>,
}

/// What a search had come to when it was stopped.
#[derive(Serialize)]
#[serde(untagged)]
enum SoFar<'a> {
    Views(&'a Views),
    Count(serde_json::Value),
    Answer(&'a Partial),
    RuledOut(&'a RuledOut),
    Best { optimal: bool, world_views: [&'a View; 1] },
}

fn failure(error: &Error) -> Failure<'_> {
    let cause = match error.kind() {
        ErrorKind::Input => "input",
        ErrorKind::Limit => "limit",
        ErrorKind::Interrupted => "interrupted",
        ErrorKind::Internal => "internal",
    };
    let (line, column) = error.position().unzip();
    Failure {
        message: error.message(),
        cause,
        hint: error.hint(),
        file: error.place().and_then(|place| place.file.as_deref()),
        line,
        column,
        partial: None,
    }
}

/// Compact JSON, where bytes stand for an array that is written already, as a list of names is.
struct Compact;

impl Formatter for Compact {
    fn write_byte_array<W: ?Sized + Write>(&mut self, writer: &mut W, array: &[u8]) -> std::io::Result<()> {
        writer.write_all(array)
    }
}

fn object(kind: &str, fields: impl Serialize, took: Duration) -> String {
    let ms = took.as_micros() as f64 / 1000.0;
    let mut serializer = Serializer::with_formatter(Vec::new(), Compact);
    Object { kind, fields, ms }.serialize(&mut serializer).expect("replies have string keys alone");
    let text = String::from_utf8(serializer.into_inner()).expect("JSON is text");
    if text.bytes().fold(0, u8::max) < 0x7f {
        return text;
    }
    text.chars().map(|c| if is_unsafe(c) { format!("\\u{:04x}", c as u32) } else { c.to_string() }).collect()
}

fn count(Census { total, holding, is_exact, .. }: &Census) -> serde_json::Value {
    let mut fields = json!({ "total": total.to_string(), "exact": is_exact });
    if let Some(holding) = holding {
        fields["holding"] = holding.to_string().into();
    }
    fields
}

#[derive(Serialize)]
struct ShareFields<'a> {
    view: usize,
    exact: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    total: Option<String>,
    #[serde(flatten)]
    figures: Figures,
    #[serde(skip_serializing_if = "Option::is_none")]
    bindings: Option<Vec<SharedValue<'a>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    constants: Option<&'a BTreeMap<String, String>>,
}

#[derive(Serialize)]
struct SharedValue<'a> {
    #[serde(serialize_with = "crate::explain::as_object")]
    values: &'a Bindings,
    #[serde(flatten)]
    figures: Figures,
}

fn share(sharing: &Sharing) -> ShareFields<'_> {
    let (figures, bindings) = match &sharing.formula {
        None => (Figures::default(), None),
        Some(Shared::Closed(share)) => (sharing.figures(share), None),
        Some(Shared::ByValue(_)) => (
            Figures::default(),
            Some(sharing.values().map(|(values, figures)| SharedValue { values, figures }).collect()),
        ),
    };
    ShareFields {
        view: sharing.view,
        exact: sharing.is_exact(),
        total: sharing.total.as_ref().map(ToString::to_string),
        figures,
        bindings,
        constants: sharing.constants.as_ref(),
    }
}

fn range(ranges: &Ranges) -> serde_json::Value {
    let ends = |Range { least, greatest, is_exact, .. }: &Range| {
        let [low, high] = [least, greatest].map(|end| end.atoms.iter().collect::<Vec<_>>());
        let answer_sets = json!({ "least": low, "greatest": high });
        json!({ "least": least.value, "greatest": greatest.value, "exact": is_exact, "answer_sets": answer_sets })
    };
    let binding = |range: &Range| {
        let mut fields = ends(range);
        fields["values"] = range.values.iter().map(|(name, value)| (name.as_str(), value.as_str())).collect();
        fields
    };
    let mut fields = match &ranges.each[..] {
        all if ranges.has_variables => json!({ "bindings": all.iter().map(binding).collect::<Vec<_>>() }),
        [only] => ends(only),
        _ => json!({ "least": null, "greatest": null }),
    };
    fields["view"] = ranges.view.into();
    fields["exact"] = ranges.is_exact().into();
    if let Some(constants) = &ranges.constants {
        fields["constants"] = json!(constants);
    }
    fields
}

/// The object for a reply; `None` for a note or a summary, which are not for programs.
pub(crate) fn to_json(reply: &Reply, took: Duration) -> Option<String> {
    Some(match reply {
        Reply::Summary(_)
        | Reply::Note(_)
        | Reply::Warning(_)
        | Reply::Draw { .. }
        | Reply::Meanwhile(_)
        | Reply::ViewAhead(_)
        | Reply::ViewRest(_) => return None,
        Reply::Warnings(warnings) => {
            let fields = |Warning { rule, error }: &Warning| {
                let Failure { message, hint, file, line, column, .. } = failure(error);
                json!({ "message": message, "hint": hint, "rule": rule, "file": file, "line": line, "column": column })
            };
            object("warnings", json!({ "warnings": warnings.iter().map(fields).collect::<Vec<_>>() }), took)
        }
        Reply::Added(rule) => object("added", rule, took),
        Reply::Done(message) | Reply::Csv(message) => object("ok", json!({ "message": message }), took),
        Reply::Help(_) | Reply::Opened(..) | Reply::Edit(_) => object("ok", json!({ "message": to_text(reply) }), took),
        Reply::Unfold | Reply::Quit => object("ok", json!({}), took),
        Reply::List(rules) => object("list", json!({ "rules": rules }), took),
        Reply::Views(views) => object("views", views, took),
        Reply::Answer(answer) => object("answer", answer, took),
        Reply::Partial { partial, cause } => {
            let cause = cause.clone().unwrap_or_else(|| Error::limit("the answer is left open"));
            object("error", Failure { partial: Some(SoFar::Answer(partial)), ..failure(&cause) }, took)
        }
        Reply::Stopped { established, cause } => {
            let partial = match established {
                Established::Best(view) => SoFar::Best { optimal: false, world_views: [view] },
                Established::Views(views) => SoFar::Views(views),
                Established::Count(census) => SoFar::Count(count(census)),
                Established::Answer(partial) => SoFar::Answer(partial),
                Established::RuledOut(values) => SoFar::RuledOut(values),
            };
            object("error", Failure { partial: Some(partial), ..failure(cause) }, took)
        }
        Reply::Share(sharing) => object("share", share(sharing), took),
        Reply::Next(questions) => object("next", questions, took),
        Reply::Range(ranges) => object("range", range(ranges), took),
        Reply::Count(census) => object("count", count(census), took),
        Reply::Explanation(explanation) => object("explanation", explanation, took),
        Reply::Steps(walk) => object("steps", walk, took),
        Reply::Guess(judgement) => object("guess", judgement, took),
        Reply::Conflict(conflict) => object("conflict", conflict, took),
        Reply::Comparison(comparison) => object("comparison", comparison, took),
        Reply::Verification(verification) => object("verification", verification, took),
        Reply::Stats(stats) => object("stats", stats, took),
        Reply::Error(error) | Reply::Confirm { error, .. } => object("error", failure(error), took),
    })
}
