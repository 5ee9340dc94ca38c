//! The settings of a knowledge base, and a change to it.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use crate::common::error::{Error, Result};
use crate::common::semantics::{Logic, Semantics};
use crate::common::settings::{Base, Notation};
use crate::common::watch::Watch;
use crate::common::words::counted;
use crate::session::options::Options;
use crate::syntax::{Entry, Name, Rows, RuleId, Term};

/// The rules that the difference of a change names.
const NAMED: usize = 10;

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
        let semantics = self.semantics.unwrap_or(Semantics::DEFAULT);
        Logic { semantics, base: self.base.unwrap_or(semantics.default_base()) }
    }

    pub fn check_base(&self) -> Result<()> {
        match self.logic() {
            Logic { semantics, base } if semantics.has_one_base() && base != Base::Stable => {
                Err(Error::input(format!("{semantics} is defined on the base stable only, and not on {base}"))
                    .with_hint("choose `:base default` first, or another semantics"))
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

    pub fn difference(&self, watch: &Watch) -> Result<String> {
        Ok(self.differences(watch)?.unwrap_or("no rule changed".to_owned()))
    }

    /// The rules that come, go and change, if any do, but not those whose comments alone do.
    pub fn differences(&self, watch: &Watch) -> Result<Option<String>> {
        let mut gone: BTreeMap<RuleId, &Arc<Entry>> = self.removed.iter().map(|entry| (entry.id, entry)).collect();
        let mut lines = Vec::new();
        let mut rows = Vec::new();
        for entry in &self.added {
            match gone.remove(&entry.id) {
                Some(old) if old.text() == entry.text() => {
                    if let Some((before, now)) = old.table().zip(entry.table()) {
                        rows.push(format!("{}: {}", now.file, row_difference(&before.rows, &now.rows, watch)?));
                    }
                }
                Some(_) => lines.push(("changed", entry)),
                None => lines.push(("added", entry)),
            }
        }
        lines.splice(..0, gone.into_values().map(|entry| ("removed", entry)));
        let count = |verb| Some(lines.iter().filter(|line| line.0 == verb).count()).filter(|&count| count > 0);
        let counts = ["added", "changed", "removed"]
            .map(|verb| count(verb).map(|count| format!("{} {verb}", counted(count, "rule"))));
        let counts: Vec<String> = counts.into_iter().flatten().collect();
        let parts: Vec<String> = [counts.join(", ")].into_iter().chain(rows).filter(|part| !part.is_empty()).collect();
        if parts.is_empty() {
            return Ok(None);
        }
        let mut text = parts.join("; ");
        for (verb, entry) in lines.iter().take(NAMED) {
            text += &format!("\n  {verb:7} {}  {}", entry.id, entry.text());
        }
        Ok(Some(if lines.len() > NAMED { format!("{text}\n  and {} more", lines.len() - NAMED) } else { text }))
    }
}

fn row_difference(before: &Rows, now: &Rows, watch: &Watch) -> Result<String> {
    let kept = now.matched_with(before, watch)?.into_iter().flatten().count();
    let [added, removed] = [now, before].map(|rows| rows.len() - kept);
    let changed = added.min(removed);
    let counts = [(changed, "changed"), (added - changed, "added"), (removed - changed, "removed")];
    let parts: Vec<String> = counts
        .iter()
        .filter(|part| part.0 > 0)
        .map(|&(count, verb)| format!("{} {verb}", counted(count, "row")))
        .collect();
    Ok(if parts.is_empty() { "no row changed".to_owned() } else { parts.join(", ") })
}
