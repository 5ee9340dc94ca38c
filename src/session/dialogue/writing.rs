//! The commands that write files: `:save` and `:export`.

use std::path::{Path, PathBuf};

use super::call::Call;
use super::focus::{Focus, Tabular};
use crate::common::error::{Error, Result};
use crate::common::watch::Watch;
use crate::common::words::counted;
use crate::session::files::{extension, notation_of, program_text, refuse_stream};
use crate::session::reply::{Picture, Reply};
use crate::session::streams::is_stream;
use crate::session::workspace::Workspace;
use crate::syntax::{Printer, abridge, formula_of};

/// The question to ask before a file is overwritten.
fn confirmation(workspace: &Workspace, call: &Call, path: &Path) -> Option<Reply> {
    if call.forced || is_stream(path) {
        return None;
    }
    let why = workspace.objection(path)?;
    let command = call.verb.name();
    let path = path.display();
    let error = Error::input(format!("{path} {why}")).with_hint(format!("`:{command}! {path}` overwrites it"));
    Some(Reply::Confirm { error, command: format!(":{command}! \"{path}\"") })
}

pub(super) fn save_as(workspace: &mut Workspace, call: &Call, path: Option<PathBuf>, comments: &str) -> Result<Reply> {
    let unnamed = || Error::input("this knowledge base has no file yet").with_hint("name one: `:save FILE.ron`");
    let mut path = match path {
        Some(path) => path,
        None => workspace.home().ok_or_else(unnamed)?.to_owned(),
    };
    refuse_stream(&path)?;
    if extension(&path).is_empty() && !path.is_dir() {
        path.set_extension("ron");
    } else if extension(&path) != "ron" {
        let error = Error::input(format!("a knowledge base is saved as a .ron file, and {} is none", path.display()));
        return Err(error.with_hint(":export writes a program"));
    }
    if let Some(question) = confirmation(workspace, call, &path) {
        return Ok(question);
    }
    workspace.save(&path, comments)?;
    Ok(Reply::Done(format!("saved {} to {}", counted(workspace.knowledge().entries().len(), "rule"), path.display())))
}

pub(super) fn export(
    workspace: &mut Workspace,
    call: &Call,
    path: PathBuf,
    focus: &Focus,
    watch: &Watch,
) -> Result<Reply> {
    refuse_stream(&path)?;
    let picture = match extension(&path).as_str() {
        "html" | "htm" => Picture::Html,
        "dot" | "gv" => Picture::Dot,
        _ => return export_program(workspace, call, &path, watch),
    };
    Ok(Reply::Draw { shown: focus.last_shown()?, picture, path })
}

/// Writes the `text` that answers a `question`.
pub(super) fn export_values(
    workspace: &mut Workspace,
    call: &Call,
    path: &Path,
    question: &Tabular,
    text: &str,
) -> Result<Reply> {
    if let Some(question) = confirmation(workspace, call, path) {
        return Ok(question);
    }
    workspace.write(path, text)?;
    let rows = csv::Reader::from_reader(text.as_bytes()).records().count();
    let what = match question {
        Tabular::Answer(..) => "answer to",
        Tabular::Share(..) => "shares of",
        Tabular::Next(..) => "questions on",
        Tabular::Range(..) => "range of",
    };
    let formula = abridge(&Printer::formula(formula_of(question.asked()), &[]));
    Ok(Reply::Done(format!("wrote {} to {}: the {what} {formula}", counted(rows, "row"), path.display())))
}

fn export_program(workspace: &mut Workspace, call: &Call, path: &Path, watch: &Watch) -> Result<Reply> {
    let notation = notation_of(path, "").ok_or_else(|| {
        let hint = "end it in .wv (paper notation), .lp (asp notation), .csv, .html or .dot; :save writes .ron";
        Error::input(format!("the name {} does not say what to export", path.display())).with_hint(hint)
    })?;
    let text = program_text(workspace.knowledge(), notation, watch)?;
    if let Some(question) = confirmation(workspace, call, path) {
        return Ok(question);
    }
    workspace.write(path, &text)?;
    let rules = counted(workspace.knowledge().entries().len(), "rule");
    Ok(Reply::Done(format!("wrote {rules} to {}, in {notation} notation", path.display())))
}
