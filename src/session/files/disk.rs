//! What has been seen of the files on disk, so that none is overwritten unawares.

use std::hash::BuildHasher;
use std::path::{Path, PathBuf};

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::paths::identity;
use super::replace::write_atomically;
use crate::common::error::Result;
use crate::syntax::Source;

/// A fingerprint of each file as the session last read or wrote it.
#[derive(Default)]
pub(crate) struct Disk(FxHashMap<PathBuf, u64>);

impl Disk {
    pub fn note(&mut self, path: &Path, text: &str) {
        self.0.insert(identity(path), FxBuildHasher.hash_one(text));
    }

    /// Whether a file has changed since; `None` if it was never seen.
    pub fn has_changed(&self, path: &Path, megabytes: usize) -> Option<bool> {
        let seen = *self.0.get(&identity(path))?;
        let is_same = |source: Source| FxBuildHasher.hash_one(source.text.as_str()) == seen;
        Some(!(path.is_file() && Source::read(path, megabytes).is_ok_and(is_same)))
    }

    pub fn write(&mut self, path: &Path, text: &str) -> Result<()> {
        write_atomically(path, text)?;
        self.note(path, text);
        Ok(())
    }

    /// Why to ask before a file is overwritten, unless it is empty or its content is known.
    pub fn objection(&self, path: &Path, megabytes: usize) -> Option<&'static str> {
        if !path.metadata().is_ok_and(|file| file.is_file() && file.len() > 0) {
            return None;
        }
        match self.has_changed(path, megabytes) {
            Some(false) => None,
            Some(true) => Some("has changed on disk since it was last read or written here"),
            None => Some("exists, and was not loaded here"),
        }
    }
}
