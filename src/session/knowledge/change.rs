//! The settings of a knowledge base, and a change to it.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use crate::error::{Error, Result};
use crate::session::options::Options;
use crate::settings::{Base, Logic, Notation, Semantics};
use crate::syntax::{Entry, Name, RuleId, Term};
use crate::words::counted;

/// All of a knowledge base but its statements.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Settings {
    /// `None` until a flag, a file or a command chooses.
    pub semantics: Option<Semantics>,
    pub base: Option<Base>,
    /// The notation of what is typed.
    pub notation: Notation,
    /// Set by `-c` and `:const`; these override `#const` statements.
    pub constants: BTreeMap<Name, Term>,
    /// Comments that belong to no rule.
    pub notes: String,
    /// The files that `:reload` reads.
    pub files: Vec<PathBuf>,
}

impl Settings {
    pub fn new(options: &Options) -> Self {
        Self {
            semantics: options.semantics,
            base: options.base,
            notation: options.notation.unwrap_or(Notation::Paper),
            constants: options.constants.iter().cloned().collect(),
            notes: String::new(),
            files: Vec::new(),
        }
    }

    pub fn logic(&self) -> Logic {
        let semantics = self.semantics.unwrap_or(Semantics::Se16);
        Logic { semantics, base: self.base.unwrap_or(semantics.default_base()) }
    }

    pub fn check_base(&self) -> Result<()> {
        match self.logic() {
            Logic { semantics, base } if semantics.has_one_base() && base != Base::Stable => {
                Err(Error::input(format!("{semantics} is defined on the base stable only, and not on {base}"))
                    .with_hint("choose the base stable first"))
            }
            _ => Ok(()),
        }
    }

    pub fn add_note(&mut self, comment: &str) {
        if !comment.is_empty() && !self.notes.contains(comment) {
            if !self.notes.is_empty() {
                self.notes.push('\n');
            }
            self.notes.push_str(comment);
        }
    }
}

/// Statements that leave, statements that join, and the settings afterwards.
pub(crate) struct Change {
    pub removed: Vec<Arc<Entry>>,
    pub added: Vec<Arc<Entry>>,
    pub settings: Settings,
}

impl Change {
    /// The rules that come, such as "3 rules, r1 to r3".
    pub fn range(&self) -> String {
        match &self.added[..] {
            [] => "no new rules".to_owned(),
            [only] => format!("1 rule, {}", only.id),
            [first, .., last] => format!("{} rules, {} to {}", self.added.len(), first.id, last.id),
        }
    }

    /// Counts the rules that come and go, but not those whose comments alone changed.
    pub fn difference(&self) -> String {
        let before: rustc_hash::FxHashSet<(RuleId, &str)> =
            self.removed.iter().map(|entry| (entry.id, entry.text())).collect();
        let kept = self.added.iter().filter(|entry| before.contains(&(entry.id, entry.text()))).count();
        match (self.added.len() - kept, self.removed.len() - kept) {
            (0, 0) => "no rule changed".to_owned(),
            (added, removed) => format!("{} added, {removed} removed", counted(added, "rule")),
        }
    }
}
