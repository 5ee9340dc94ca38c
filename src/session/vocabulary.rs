//! The names that occur in the knowledge base, for warnings and for completion.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::Session;
use crate::syntax::{Entry, Formula, Signature, Statement, Term};

/// How often each predicate occurs.
#[derive(Default)]
pub(super) struct Vocabulary(BTreeMap<Signature, usize>);

fn predicates(entry: &Entry, visit: &mut impl FnMut(Signature)) {
    match &entry.statement {
        Statement::Defined(signature) => visit(signature.clone()),
        statement => statement.formulas().for_each(|formula| formula.walk_predicates(visit)),
    }
}

impl Vocabulary {
    pub fn update<'a>(&mut self, removed: &[Arc<Entry>], added: impl IntoIterator<Item = &'a Arc<Entry>>) {
        for entry in added {
            predicates(entry, &mut |signature| *self.0.entry(signature).or_default() += 1);
        }
        for entry in removed {
            predicates(entry, &mut |signature| match self.0.get_mut(&signature) {
                Some(count) if *count > 1 => *count -= 1,
                _ => drop(self.0.remove(&signature)),
            });
        }
    }
}

/// The candidate that a mistyped word most likely meant.
pub(super) fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word: String = word.to_lowercase().chars().take(100).collect();
    let distance = |candidate: &str| match candidate.to_lowercase() {
        candidate if word.len() > 2 && candidate.starts_with(&word) => 1,
        candidate => strsim::damerau_levenshtein(&word, &candidate.chars().take(100).collect::<String>()),
    };
    let best = candidates.into_iter().map(|candidate| (distance(candidate), candidate)).min()?;
    (best.0 <= 1 + word.len() / 4 && best.0 < word.len()).then_some(best.1)
}

impl Session {
    pub(super) fn vocabulary(&mut self) -> &BTreeMap<Signature, usize> {
        let build = || {
            let mut vocabulary = Vocabulary::default();
            vocabulary.update(&[], self.reasoner.entries());
            vocabulary
        };
        &self.vocabulary.get_or_insert_with(build).0
    }

    /// Warns of each predicate of a query that the knowledge base does not have.
    pub(super) fn check_predicates(&mut self, query: &Formula) {
        let mut asked = BTreeSet::new();
        query.walk_predicates(&mut |signature| asked.extend([signature]));
        for signature in asked {
            let known = self.vocabulary();
            if [true, false].iter().any(|&negative| known.contains_key(&Signature { negative, ..signature.clone() })) {
                continue;
            }
            let name = nearest(&signature.name, known.keys().map(|known| known.name.as_str()));
            let named = known.keys().filter(|known| Some(known.name.as_str()) == name);
            let meant =
                named.min_by_key(|known| (known.arity.abs_diff(signature.arity), known.negative != signature.negative));
            let hint = meant.map(|meant| format!("; did you mean {meant}?")).unwrap_or_default();
            self.note(format!("{signature} occurs nowhere in the knowledge base{hint}"));
        }
    }

    /// The predicates and constants that start with `prefix`.
    pub fn names_from(&self, prefix: &str) -> BTreeSet<String> {
        let mut names = BTreeSet::new();
        let mut offer = |name: &str| {
            if name.starts_with(prefix) && !name.is_empty() && !names.contains(name) {
                names.insert(name.to_owned());
            }
        };
        for formula in self.reasoner.entries().flat_map(|entry| entry.statement.formulas()) {
            formula.walk_predicates(&mut |signature| offer(&signature.name));
            formula.walk_terms(&mut |term| {
                term.walk(&mut |term| {
                    if let Term::Function(name, _) = term {
                        offer(name);
                    }
                });
            });
        }
        names
    }

    /// Whether a statement has a predicate such as `p`, `-p` or `p/2`.
    pub(super) fn mentions(entry: &Entry, wanted: &str) -> bool {
        let mut found = false;
        predicates(entry, &mut |signature| {
            let (name, arity) =
                wanted.split_once('/').map_or((wanted, None), |(name, arity)| (name, arity.trim().parse().ok()));
            found |= name.trim().trim_start_matches('-') == signature.name
                && (signature.negative || !name.starts_with('-'))
                && arity.is_none_or(|arity: usize| arity == signature.arity);
        });
        found
    }
}
