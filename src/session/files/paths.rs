//! Paths as users type them.

use std::path::{Path, PathBuf};

use crate::common::settings::Notation;
use crate::session::streams::{STANDARD_INPUT, is_descriptor, is_standard_input};
use crate::syntax::Source;

/// A path as typed: perhaps in quotes, with `\ ` for a space, or with `~` for the home folder.
pub(crate) fn typed_path(text: &str) -> PathBuf {
    let text = text.trim();
    let quoted = ['"', '\''].iter().find_map(|&quote| text.strip_prefix(quote)?.strip_suffix(quote));
    let text = quoted.map_or_else(|| text.replace("\\ ", " "), str::to_owned);
    match (text.strip_prefix("~/").or((text == "~").then_some("")), std::env::home_dir()) {
        (Some(rest), Some(home)) => home.join(rest),
        _ => text.into(),
    }
}

/// The file that a directive names: beside the one that has the directive, or else as typed.
pub(super) fn beside(naming: &Source, name: &str) -> PathBuf {
    let folder = naming.path.as_deref().filter(|path| !is_descriptor(path)).and_then(Path::parent);
    let beside = folder.map(|folder| folder.join(name));
    beside.filter(|path| path.exists()).unwrap_or_else(|| typed_path(name))
}

pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

/// One name for a file, however it was reached.
pub(super) fn identity(path: &Path) -> PathBuf {
    if is_standard_input(path) {
        return STANDARD_INPUT.into();
    }
    // A named pipe is often deleted once it has been read.
    path.canonicalize().or_else(|_| std::path::absolute(path)).unwrap_or_else(|_| path.to_owned())
}

/// What the notation of a file is by its name or, failing that, its content.
pub(crate) fn notation_of(path: &Path, text: &str) -> Option<Notation> {
    match extension(path).as_str() {
        "wv" => Some(Notation::Paper),
        "lp" | "elp" | "asp" => Some(Notation::Asp),
        _ => has_theory_atoms(text).then_some(Notation::Asp),
    }
}

pub(super) fn has_theory_atoms(text: &str) -> bool {
    text.contains("&k{") || text.contains("&m{")
}
