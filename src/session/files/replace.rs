//! Replaces the content of a file, so that a crash loses nothing and the file stays what it was.

use std::fs::{File, Metadata};
use std::io::{ErrorKind, Write};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, fchown};
use std::path::{Path, PathBuf};

use crate::common::error::{Error, Result};
use crate::session::streams::{is_stream, links};

/// The mode of a file that only its owner reads.
pub(crate) const PRIVATE: u32 = 0o600;
const DRAFT: &str = ".worldviews-draft-";

/// Writes a draft beside a file, and renames it over that.
pub(crate) fn write_atomically(path: &Path, text: &str) -> Result<()> {
    refuse_stream(path)?;
    // Where the path leads, whether or not a file is there yet.
    let target = links(path).last().unwrap_or_default();
    replace(&target, text).map_err(|cause| Error::file("write", path, &cause))
}

pub(crate) fn refuse_stream(path: &Path) -> Result<()> {
    if !is_stream(path) {
        return Ok(());
    }
    let error =
        Error::input(format!("cannot write {}: it is a stream or a device, and not a plain file", path.display()));
    Err(error.with_hint("name a file; `:list` and `query --csv` print to standard output"))
}

fn replace(target: &Path, text: &str) -> std::io::Result<()> {
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let old = match target.metadata() {
        Err(cause) if cause.kind() == ErrorKind::NotFound => None,
        Ok(old) if !old.is_file() || old.permissions().readonly() => {
            return Err(std::io::Error::other("it is read-only, or not a plain file"));
        }
        old => Some((old?, File::options().write(true).open(target)?)),
    };
    let claim = claim(folder);
    let mode = if old.is_some() { PRIVATE } else { 0o666 };
    let create = |draft: &Path| File::options().write(true).create_new(true).mode(mode).open(draft);
    let name = draft_name(fastrand::u64(..));
    let mut draft =
        tempfile::Builder::new().prefix(&name).rand_bytes(0).make_in(folder, create).map_err(|error| error.kind())?;
    draft.as_file_mut().write_all(text.as_bytes())?;
    let in_place = old.filter(|(old, _)| old.nlink() > 1 || resemble(draft.as_file(), old).is_err());
    draft.as_file().sync_all()?;
    if let Some((_, mut file)) = in_place {
        // A rename would split a hard link, or change the owner. While the file is torn, a whole copy lies beside it.
        let copy = unused_name(folder, &format!(".{}.whole", target.file_name().unwrap_or_default().to_string_lossy()));
        draft.persist_noclobber(&copy)?;
        file.write_all(text.as_bytes())?;
        file.set_len(text.len() as u64)?;
        file.sync_all()?;
        std::fs::remove_file(copy)?;
    } else {
        draft.persist(target)?;
    }
    // Not every file system can sync a folder; the file is in place either way.
    if let Some(folder) = &claim {
        let _ = folder.sync_all();
    }
    Ok(())
}

/// The name ends in a checksum of its number, so that no file that somebody else has named passes for a draft.
fn draft_name(number: u64) -> String {
    const SCRAMBLE: u64 = 0x9e37_79b9_7f4a_7c15;
    format!("{DRAFT}{number:016x}-{:08x}", (!number).wrapping_mul(SCRAMBLE) >> 32)
}

fn is_draft(name: &str) -> bool {
    let number = name.strip_prefix(DRAFT).and_then(|rest| u64::from_str_radix(rest.split('-').next()?, 16).ok());
    number.is_some_and(|number| draft_name(number) == name)
}

/// The name in a folder, with a number after it if it is taken.
fn unused_name(folder: &Path, name: &str) -> PathBuf {
    let mut path = folder.join(name);
    let mut number = 1;
    while path.symlink_metadata().is_ok() {
        number += 1;
        path = folder.join(format!("{name}-{number}"));
    }
    path
}

/// Gives a draft the owner, the group and the mode of a file.
fn resemble(draft: &File, old: &Metadata) -> std::io::Result<()> {
    let own = draft.metadata()?;
    if (own.uid(), own.gid()) != (old.uid(), old.gid()) {
        fchown(draft, Some(old.uid()), Some(old.gid()))?;
    }
    draft.set_permissions(old.permissions())
}

/// Shares a lock on a folder with all who write a draft there. If nobody does, any draft is stale, and is deleted.
fn claim(folder: &Path) -> Option<File> {
    let lock = File::open(folder).ok()?;
    if lock.try_lock().is_ok() {
        let files = std::fs::read_dir(folder).into_iter().flatten().flatten();
        for stale in files.filter(|file| file.file_name().to_str().is_some_and(is_draft)) {
            let _ = std::fs::remove_file(stale.path());
        }
    }
    lock.try_lock_shared().ok();
    Some(lock)
}
