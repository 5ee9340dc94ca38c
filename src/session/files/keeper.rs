//! Keeps work from being lost: knows whether the rules are safe in a file, and journals them while they are not.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::path::PathBuf;

use rustc_hash::FxHashSet;

use super::journal::{Journal, Leftover};
use super::stored::Stored;
use crate::common::error::{Error, Result};
use crate::common::words::counted;
use crate::session::knowledge::{Change, Knowledge, Sweep};
use crate::syntax::abridge;

/// The leftovers that a list shows, and the rules that it quotes of each.
const LISTED: usize = 10;
const QUOTED: usize = 3;

#[derive(Default)]
pub(crate) struct Keeper {
    journal: Option<Journal>,
    /// A hash of the rules, and its values when they were those of files or examples.
    fingerprint: u64,
    safe: FxHashSet<u64>,
}

impl Keeper {
    /// Starts to journal, and tells whether there is earlier work to offer.
    pub fn keep_in(&mut self, folder: PathBuf) -> bool {
        let (journal, has_offer) = Journal::open(folder);
        self.journal = Some(journal);
        has_offer
    }

    fn is_safe(&self) -> bool {
        self.fingerprint == 0 || self.safe.contains(&self.fingerprint)
    }

    pub fn has_unsaved_work(&self) -> bool {
        self.journal.as_ref().is_some_and(Journal::has_work)
    }

    /// Takes note of the change that `undo` reverses. After an error, nothing is journalled any more.
    pub fn record(&mut self, knowledge: &Knowledge, undo: &Change, sweep: Sweep, is_from_file: bool) -> Result<()> {
        let stays_safe = is_from_file && (self.is_safe() || sweep != Sweep::No);
        for entry in undo.added.iter().chain(&undo.removed) {
            self.fingerprint ^= BuildHasherDefault::<DefaultHasher>::new().hash_one((
                entry.id,
                entry.text(),
                entry.comment(),
                entry.remark(),
                entry.table().map(|table| &table.rows),
            ));
        }
        if stays_safe {
            self.safe.insert(self.fingerprint);
        }
        let is_safe = self.is_safe();
        let Some(journal) = &mut self.journal else { return Ok(()) };
        if sweep != Sweep::No {
            journal.set_aside(sweep == Sweep::Replacing);
        }
        if is_safe {
            journal.discard();
            return Ok(());
        }
        journal.record(knowledge, undo).inspect_err(|_| self.journal = None)
    }

    pub fn note_saved(&mut self, stored: &Stored) {
        self.safe.insert(self.fingerprint);
        if let Some(journal) = &mut self.journal {
            journal.discard();
            journal.discard_copies(stored);
        }
    }

    pub fn decline(&mut self) {
        if let Some(journal) = &mut self.journal {
            journal.decline();
        }
    }

    fn leftovers(&self) -> Vec<Leftover> {
        self.journal.iter().flat_map(Journal::leftovers).collect()
    }

    /// The leftover with a number in the list.
    pub fn leftover(&self, number: usize) -> Result<Leftover> {
        let mut leftovers = self.leftovers();
        match leftovers.len() {
            0 => Err(Error::input("there is no unsaved work to restore")),
            count if number > count => {
                Err(Error::input(format!("there is no unsaved work number {number}")).with_hint(":unsaved lists it"))
            }
            _ => Ok(leftovers.swap_remove(number - 1)),
        }
    }

    /// Deletes the leftover with a number, or all, and says so.
    pub fn discard(&self, number: Option<usize>) -> Result<String> {
        let doomed =
            number.map_or_else(|| Ok(self.leftovers()), |number| self.leftover(number).map(|one| vec![one]))?;
        doomed.iter().try_for_each(Leftover::discard)?;
        Ok(match &doomed[..] {
            [only] => format!("discarded the work of {}", describe(only)),
            all => format!("discarded {} of unsaved work", counted(all.len(), "piece")),
        })
    }

    pub fn list(&self) -> String {
        let leftovers = self.leftovers();
        if leftovers.is_empty() {
            return "no earlier work is unsaved".to_owned();
        }
        let mut lines = vec!["Unsaved work from earlier:".to_owned()];
        lines.extend(
            leftovers.iter().zip(1..=LISTED).map(|(leftover, number)| format!("{number:3}  {}", describe(leftover))),
        );
        if leftovers.len() > LISTED {
            lines.push(format!("     and {} older", leftovers.len() - LISTED));
        }
        lines.join("\n") + "\n:restore N brings it back, and :discard N deletes it"
    }
}

/// Its date, its size and its first rules.
fn describe(leftover: &Leftover) -> String {
    let date = jiff::ZonedDateTime::try_from(leftover.changed).map(|time| time.strftime("%Y-%m-%d %H:%M").to_string());
    let rules = &leftover.stored.rules;
    let start: Vec<&str> = rules.iter().take(QUOTED).flat_map(|rule| rule.text.split_whitespace()).collect();
    format!("{}, {}: {}", date.unwrap_or_default(), counted(rules.len(), "rule"), abridge(&start.join(" ")))
}
