//! Paths as users type them, and atomic writing.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::settings::Notation;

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

pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

/// One name for a file, however it was reached.
pub(super) fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

/// Replaces a file in one step: whatever happens, it has its old content or its new one.
pub(crate) fn write_atomically(path: &Path, text: &str) -> Result<()> {
    let write = || {
        let target = identity(path);
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let old = target.metadata().ok();
        if old.as_ref().is_some_and(|old| !old.is_file() || old.permissions().readonly()) {
            return Err(std::io::Error::other("it is read-only, or not a plain file"));
        }
        let mut draft = tempfile::Builder::new()
            .prefix(".worldviews-")
            .make_in(folder, |draft| File::create_new(draft))
            .map_err(|error| error.kind())?;
        draft.as_file_mut().write_all(text.as_bytes())?;
        old.map_or(Ok(()), |old| draft.as_file().set_permissions(old.permissions()))?;
        draft.as_file().sync_all()?;
        draft.persist(&target)?;
        // Not every file system can sync a folder; the file is in place either way.
        File::open(folder).and_then(|folder| folder.sync_all()).ok();
        Ok(())
    };
    write().map_err(|cause: std::io::Error| Error::file("write", path, &cause))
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
