//! What a name that the user gives for loading stands for.

use std::path::{Path, PathBuf};

use super::examples::EXAMPLES;
use super::paths::extension;
use super::tables::{invitation, is_table};
use crate::common::error::{Error, Result};
use crate::common::watch::Watch;
use crate::common::words::nearest;
use crate::session::streams::Streams;
use crate::syntax::Source;

pub(super) enum Named {
    Program(Source),
    /// A saved knowledge base, with the file that `:save` and `:reload` go back to. An example or a pipe has none.
    Saved(Source, Option<PathBuf>),
}

impl Named {
    /// Reads a file or a stream; failing that, the `.ron` file or the example of that name.
    pub fn read(path: &Path, streams: &Streams, watch: &Watch) -> Result<Self> {
        let is_there = |path: &Path| path.is_file() || streams.has(path);
        let saved = path.with_extension("ron");
        let path = if extension(path).is_empty() && !is_there(path) && is_there(&saved) { &saved } else { path };
        let name = path.to_string_lossy();
        let name = name.trim_start_matches("sessions/").trim_end_matches(".ron");
        if let Some((.., text)) = EXAMPLES.iter().find(|example| example.0 == name && !is_there(path)) {
            return Ok(Self::Saved(Source::typed(text), None));
        }
        if is_table(path) && streams.has(path) {
            // Its header is not looked at, which would use it up.
            let error = Error::input(format!("{} is a table, and no program", path.display()));
            return Err(error.with_hint(format!("read it by a rule such as `#table {path:?} : row(Name).`")));
        }
        if is_table(path) {
            return Err(invitation(path, streams, watch));
        }
        let source = streams.source(path, watch).map_err(|error| {
            match nearest(name, EXAMPLES.iter().map(|example| example.0)) {
                Some(meant) if !is_there(path) => error.with_hint(format!("did you mean the example `{meant}`?")),
                _ => error,
            }
        })?;
        Ok(match (extension(path) == "ron", streams.has(path)) {
            (true, false) => Self::Saved(source, Some(path.to_owned())),
            (true, true) => Self::Saved(source, None),
            (false, true) if starts_as_saved(&source.text) => Self::Saved(source, None),
            (false, _) => Self::Program(source),
        })
    }
}

/// No program starts with `(format:`.
fn starts_as_saved(text: &str) -> bool {
    ["(", "format", ":"].into_iter().try_fold(text, |rest, word| rest.trim_start().strip_prefix(word)).is_some()
}
