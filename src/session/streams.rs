//! Input that can be read only once: standard input, pipes and devices.
//!
//! What one has given is kept, and stands for it whenever it is named again, as by `:reload` or a second `#table`.

use std::fs::File;
use std::io::{ErrorKind, Read};
use std::os::fd::AsFd;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{Mode, OFlags};

use crate::common::error::{Error, Result};
use crate::common::threads::lock;
use crate::common::watch::Watch;
use crate::syntax::{Source, read_bytes};

pub(crate) const STANDARD_INPUT: &str = "-";
const MOST_LINKS: usize = 40;
/// How long to wait for input between two looks at the limits.
const PAUSE: Timespec = Timespec { tv_sec: 0, tv_nsec: 20_000_000 };

/// A path, and each one that symbolic links lead to from there.
pub(crate) fn links(path: &Path) -> impl Iterator<Item = PathBuf> {
    let next = |link: &PathBuf| Some(link.parent()?.join(link.read_link().ok()?));
    std::iter::successors(Some(path.to_owned()), next).take(MOST_LINKS)
}

/// The open file of this process that a path names, as `/dev/stdout` and `/dev/fd/63` do.
fn descriptor(path: &Path) -> Option<u32> {
    if path == Path::new(STANDARD_INPUT) {
        return Some(0);
    }
    links(path).find_map(|link| {
        let number = link.file_name()?.to_str()?.parse().ok()?;
        (link.parent()?.canonicalize().ok()? == Path::new("/dev/fd").canonicalize().ok()?).then_some(number)
    })
}

pub(crate) fn is_descriptor(path: &Path) -> bool {
    descriptor(path).is_some()
}

pub(crate) fn is_standard_input(path: &Path) -> bool {
    descriptor(path) == Some(0)
}

/// Whether a path names something that is neither a folder nor a file of its own.
pub(crate) fn is_stream(path: &Path) -> bool {
    is_descriptor(path) || path.metadata().is_ok_and(|file| !file.is_file() && !file.is_dir())
}

/// What the streams have given.
#[derive(Default)]
pub(crate) struct Streams {
    given: Mutex<FxHashMap<PathBuf, Given>>,
    is_standard_input_taken: AtomicBool,
}

struct Given {
    bytes: Arc<Vec<u8>>,
    /// Whether the user has asked for what the stream has next.
    is_outdated: bool,
}

fn name_of(path: &Path) -> PathBuf {
    if is_standard_input(path) { STANDARD_INPUT.into() } else { std::path::absolute(path).unwrap_or(path.to_owned()) }
}

impl Streams {
    /// From here on, standard input is the dialogue.
    pub fn take_standard_input(&self) {
        self.is_standard_input_taken.store(true, Relaxed);
    }

    /// Has the next reading of a stream ask it again, as a named pipe may have a new writer.
    pub fn renew(&self, path: &Path) {
        if let Some(given) = lock(&self.given).get_mut(&name_of(path)) {
            given.is_outdated = !(self.is_standard_input_taken.load(Relaxed) && is_standard_input(path));
        }
    }

    /// Whether a path is a stream, or was one until it was deleted.
    pub fn has(&self, path: &Path) -> bool {
        is_stream(path) || (!path.exists() && lock(&self.given).contains_key(&name_of(path)))
    }

    /// Reads a file or a stream. What `-` gives has no path, as if it were typed.
    pub fn source(&self, path: &Path, watch: &Watch) -> Result<Source> {
        if !self.has(path) {
            return Source::read(path, watch.limits().file_megabytes);
        }
        let text = Source::decode(self.bytes(path, watch)?.to_vec());
        Ok(Source { path: (path != Path::new(STANDARD_INPUT)).then(|| path.to_owned()), text, first_line: 1 })
    }

    /// All that a stream gives, or gave.
    pub fn bytes(&self, path: &Path, watch: &Watch) -> Result<Arc<Vec<u8>>> {
        let name = name_of(path);
        let mut earlier = None;
        if let Some(given) = lock(&self.given).get_mut(&name) {
            if !std::mem::take(&mut given.is_outdated) {
                return Ok(given.bytes.clone());
            }
            earlier = Some(given.bytes.clone());
        }
        let fresh = self.drain(path, watch)?;
        // A stream that has ended stands for what it gave.
        let bytes = match earlier {
            Some(earlier) if fresh.is_empty() => earlier,
            _ => Arc::new(fresh),
        };
        lock(&self.given).insert(name, Given { bytes: bytes.clone(), is_outdated: false });
        Ok(bytes)
    }

    fn drain(&self, path: &Path, watch: &Watch) -> Result<Vec<u8>> {
        let opened = if !is_standard_input(path) {
            // Opening a named pipe would otherwise wait for its writer, beyond all limits.
            rustix::fs::open(path, OFlags::RDONLY | OFlags::NONBLOCK | OFlags::CLOEXEC, Mode::empty())
                .map_err(Into::into)
        } else if self.is_standard_input_taken.load(Relaxed) {
            let error = Error::input(format!("cannot read {}: standard input holds the script", path.display()));
            return Err(error.with_hint("name a file, or another pipe"));
        } else {
            std::io::stdin().as_fd().try_clone_to_owned()
        };
        let file = File::from(opened.map_err(|cause| Error::file("read", path, &cause))?);
        let bytes = read_bytes(Watched { file, watch }, path, watch.limits().file_megabytes);
        watch.status().and(bytes)
    }
}

/// Waits for input only until the work is stopped.
struct Watched<'a> {
    file: File,
    watch: &'a Watch,
}

impl Read for Watched<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        while self.watch.check().is_ok() {
            if poll(&mut [PollFd::new(&self.file, PollFlags::IN)], Some(&PAUSE))? > 0 {
                match self.file.read(buffer) {
                    Err(cause) if cause.kind() == ErrorKind::WouldBlock => {}
                    outcome => return outcome,
                }
            }
        }
        Err(ErrorKind::TimedOut.into())
    }
}
