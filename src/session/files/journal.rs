//! A log of the work at the prompt that is not saved, so that it survives a crash.
//!
//! Each prompt has a file of its own, locked while it runs. Each line is one record: the first
//! holds the whole knowledge base, and each later one a change. A torn last line is ignored.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::{SystemTime, UNIX_EPOCH};

use serde::{Deserialize, Serialize};

use super::stored::Stored;
use crate::error::{Error, Result};
use crate::session::knowledge::{Change, Knowledge};

/// The journals of ended prompts that are kept.
const KEPT: usize = 20;
/// The extension of a journal, and of one that was offered and passed over.
const NEW: &str = "journal";
const PASSED: &str = "passed";

#[derive(Serialize, Deserialize)]
struct Record {
    removed: Vec<u32>,
    /// The settings, and the rules that were added.
    state: Stored,
}

/// Where a change comes from. What a file brought needs no journal of its own.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Origin {
    User,
    File,
}

pub(crate) struct Journal {
    folder: PathBuf,
    /// Open from the first unsaved change until the next save.
    file: Option<(PathBuf, File)>,
    /// The journal that was offered at the start.
    offered: Option<PathBuf>,
}

impl Journal {
    /// Starts to journal, and gives the number of rules of unsaved work that could be restored.
    pub fn open(folder: PathBuf) -> (Self, Option<usize>) {
        let mut journal = Self { folder, file: None, offered: None };
        let (offered, stored) = journal.latest(false).unzip();
        journal.offered = offered;
        (journal, stored.map(|stored| stored.rules.len()))
    }

    pub fn has_work(&self) -> bool {
        self.file.is_some()
    }

    /// Logs the change that `undo` reverses.
    pub fn record(&mut self, knowledge: &Knowledge, undo: &Change, origin: Origin) -> Result<()> {
        let replaces_all = !undo.added.is_empty() && undo.removed.len() == knowledge.entries().len();
        // When a file replaces everything, the work before it stays restorable as a journal of its own.
        if origin == Origin::File && replaces_all {
            self.file = None;
        }
        let (settings, next_rule) = (knowledge.settings(), knowledge.next_rule());
        let record = if self.has_work() {
            let removed = undo.added.iter().map(|entry| entry.id.0).collect();
            Record { removed, state: Stored::new(settings, next_rule, &undo.removed) }
        } else if origin == Origin::User {
            Record { removed: Vec::new(), state: Stored::new(settings, next_rule, knowledge.entries()) }
        } else {
            return Ok(());
        };
        self.append(&record).map_err(|cause| Error::file("write a journal in", &self.folder, &cause))
    }

    /// Leaves the present work as a journal that can be restored in turn.
    pub fn set_aside(&mut self) {
        (self.file, self.offered) = (None, None);
    }

    fn append(&mut self, record: &Record) -> std::io::Result<()> {
        if self.file.is_none() {
            std::fs::create_dir_all(&self.folder)?;
            if let Some(offered) = self.offered.take() {
                std::fs::rename(&offered, offered.with_extension(PASSED)).ok();
            }
            self.orphans().iter().skip(KEPT).for_each(|old| drop(std::fs::remove_file(old)));
            let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_micros();
            let path = self.folder.join(format!("{now}-{}.{NEW}", std::process::id()));
            let file = File::create_new(&path)?;
            file.lock()?;
            self.file = Some((path, file));
        }
        let line = ron::to_string(record).map_err(std::io::Error::other)? + "\n";
        self.file.iter_mut().try_for_each(|(_, file)| file.write_all(line.as_bytes()).and_then(|()| file.sync_data()))
    }

    /// Drops the log, as its work is safe elsewhere.
    pub fn discard(&mut self) {
        if let Some((path, _lock)) = self.file.take() {
            std::fs::remove_file(path).ok();
        }
    }

    /// The journals that no running prompt holds, newest first.
    fn orphans(&self) -> Vec<PathBuf> {
        let paths = std::fs::read_dir(&self.folder).into_iter().flatten().flatten().map(|file| file.path());
        let is_journal =
            |path: &PathBuf| path.extension().is_some_and(|extension| extension == NEW || extension == PASSED);
        let mut orphans: Vec<PathBuf> = paths
            .filter(is_journal)
            .filter(|path| File::open(path).is_ok_and(|file| file.try_lock().is_ok()))
            .collect();
        orphans.sort_by_cached_key(|path| {
            std::cmp::Reverse((path.metadata().and_then(|file| file.modified()).ok(), path.clone()))
        });
        orphans
    }

    /// The newest work that has rules.
    pub fn latest(&self, passed_too: bool) -> Option<(PathBuf, Stored)> {
        let mut paths = self
            .orphans()
            .into_iter()
            .filter(|path| passed_too || path.extension().is_some_and(|extension| extension == NEW));
        paths.find_map(|path| replay(&path).filter(|stored| !stored.rules.is_empty()).map(|stored| (path, stored)))
    }
}

fn replay(path: &Path) -> Option<Stored> {
    let (mut rules, mut last) = (BTreeMap::new(), None);
    let bytes = std::fs::read(path).ok()?;
    for Record { removed, mut state } in
        String::from_utf8_lossy(&bytes).lines().map_while(|line| ron::from_str(line).ok())
    {
        removed.iter().for_each(|number| drop(rules.remove(number)));
        rules.extend(state.rules.drain(..).map(|rule| (rule.number, rule)));
        last = Some(state);
    }
    last.map(|mut stored| {
        stored.rules = rules.into_values().collect();
        stored
    })
}
