//! A log of the work at the prompt that is not saved, so that it survives a crash.
//!
//! Each prompt has a file of its own, locked while it runs. Each line is one record: the first
//! holds the whole knowledge base, and each later one a change. A torn last line is ignored.

use std::collections::BTreeMap;
use std::fs::{File, Permissions};
use std::io::Write;
use std::os::unix::fs::{OpenOptionsExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::time::{SystemTime, UNIX_EPOCH};

use serde::{Deserialize, Serialize};

use super::replace::PRIVATE;
use super::stored::Stored;
use crate::common::error::{Error, Result};
use crate::session::knowledge::{Change, Knowledge};

/// The extension of a journal, and of one that was offered and passed over.
const NEW: &str = "journal";
const PASSED: &str = "passed";

#[derive(Serialize, Deserialize)]
struct Record {
    removed: Vec<u32>,
    /// The settings, and the rules that were added.
    state: Stored,
}

/// The work in a journal that no running prompt holds.
pub(crate) struct Leftover {
    path: PathBuf,
    pub changed: SystemTime,
    pub stored: Stored,
}

impl Leftover {
    pub fn is_new(&self) -> bool {
        self.path.extension().is_some_and(|extension| extension == NEW)
    }

    pub fn discard(&self) -> Result<()> {
        std::fs::remove_file(&self.path).map_err(|cause| Error::file("delete", &self.path, &cause))
    }
}

pub(crate) struct Journal {
    folder: PathBuf,
    /// Open from the first unsaved change until the next save.
    file: Option<(PathBuf, File)>,
    /// The journals that were offered at the start.
    offered: Vec<PathBuf>,
}

fn pass_over(path: &Path) {
    std::fs::rename(path, path.with_extension(PASSED)).ok();
}

impl Journal {
    /// Starts to journal, and tells whether there is work that has not been passed over.
    pub fn open(folder: PathBuf) -> (Self, bool) {
        let mut journal = Self { folder, file: None, offered: Vec::new() };
        for leftover in journal.leftovers() {
            std::fs::set_permissions(&leftover.path, Permissions::from_mode(PRIVATE)).ok();
            journal.offered.extend(leftover.is_new().then_some(leftover.path));
        }
        let has_offer = !journal.offered.is_empty();
        (journal, has_offer)
    }

    pub fn has_work(&self) -> bool {
        self.file.is_some()
    }

    /// Offers no more what was offered at the start.
    pub fn decline(&mut self) {
        for path in self.offered.drain(..) {
            pass_over(&path);
        }
    }

    /// Logs the change that `undo` reverses.
    pub fn record(&mut self, knowledge: &Knowledge, undo: &Change) -> Result<()> {
        let settings = knowledge.settings();
        let next_rule = knowledge.next_rule();
        let outcome = if self.has_work() {
            let removed = undo.added.iter().map(|entry| entry.id.0).collect();
            self.append(&Record { removed, state: Stored::new(settings, next_rule, &undo.removed) })
        } else {
            self.start(Record { removed: Vec::new(), state: Stored::new(settings, next_rule, knowledge.entries()) })
        };
        outcome.map_err(|cause| Error::file("write a journal in", &self.folder, &cause))
    }

    fn start(&mut self, record: Record) -> std::io::Result<()> {
        self.decline();
        let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_micros();
        let path = self.folder.join(format!("{now}-{}.{NEW}", std::process::id()));
        let file = File::options().write(true).create_new(true).mode(PRIVATE).open(&path)?;
        file.lock()?;
        self.file = Some((path, file));
        self.append(&record)?;
        self.discard_copies(&record.state);
        Ok(())
    }

    fn append(&mut self, record: &Record) -> std::io::Result<()> {
        let line = ron::to_string(record).map_err(std::io::Error::other)? + "\n";
        self.file.iter_mut().try_for_each(|(_, file)| file.write_all(line.as_bytes()).and_then(|()| file.sync_data()))
    }

    /// Leaves the present work as a journal that can be restored. Unless it `is_wanted`, it is not offered.
    pub fn set_aside(&mut self, is_wanted: bool) {
        if let Some((path, _lock)) = self.file.take()
            && !is_wanted
        {
            pass_over(&path);
        }
    }

    /// Drops the log, as its work is safe elsewhere.
    pub fn discard(&mut self) {
        if let Some((path, _lock)) = self.file.take() {
            std::fs::remove_file(path).ok();
        }
    }

    /// Drops the leftovers whose work is just this, which is safe elsewhere.
    pub fn discard_copies(&self, work: &Stored) {
        for copy in self.leftovers().iter().filter(|leftover| leftover.stored.has_work_of(work)) {
            let _ = copy.discard();
        }
    }

    /// Those that have rules, newest first.
    pub fn leftovers(&self) -> Vec<Leftover> {
        let read = |path: PathBuf| {
            let file = File::open(&path).ok().filter(|file| file.try_lock_shared().is_ok())?;
            let stored = replay(&path).filter(|stored| !stored.rules.is_empty())?;
            Some(Leftover { changed: file.metadata().ok()?.modified().ok()?, path, stored })
        };
        let paths = std::fs::read_dir(&self.folder).into_iter().flatten().flatten().map(|file| file.path());
        let is_journal =
            |path: &PathBuf| path.extension().is_some_and(|extension| extension == NEW || extension == PASSED);
        let mut leftovers: Vec<Leftover> = paths.filter(is_journal).filter_map(read).collect();
        leftovers.sort_by(|left, right| (right.changed, &right.path).cmp(&(left.changed, &left.path)));
        leftovers
    }
}

fn replay(path: &Path) -> Option<Stored> {
    let mut rules = BTreeMap::new();
    let mut last = None;
    let bytes = std::fs::read(path).ok()?;
    for Record { removed, mut state } in
        String::from_utf8_lossy(&bytes).lines().map_while(|line| ron::from_str(line).ok())
    {
        for number in &removed {
            rules.remove(number);
        }
        rules.extend(state.rules.drain(..).map(|rule| (rule.number, rule)));
        last = Some(state);
    }
    last.map(|mut stored| {
        stored.rules = rules.into_values().collect();
        stored
    })
}
