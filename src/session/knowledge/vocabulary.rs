//! The names that occur in the knowledge base, for warnings and for completion.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use crate::syntax::{Entry, Formula, Signature, Statement, Term};
use crate::words::nearest;

/// How often each predicate occurs.
#[derive(Default)]
pub(crate) struct Vocabulary(BTreeMap<Signature, usize>);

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

    /// A warning for each predicate of a query that the knowledge base does not have.
    pub fn check(&self, query: &Formula) -> Vec<String> {
        let mut asked = BTreeSet::new();
        query.walk_predicates(&mut |signature| asked.extend([signature]));
        let warning = |signature: &Signature| {
            let hint = self.meant(signature).map(|meant| format!("; did you mean {meant}?")).unwrap_or_default();
            format!("{signature} occurs nowhere in the knowledge base{hint}")
        };
        asked.iter().filter(|signature| !self.has_either_sign(signature)).map(warning).collect()
    }

    fn has_either_sign(&self, signature: &Signature) -> bool {
        [true, false].iter().any(|&negative| self.0.contains_key(&Signature { negative, ..signature.clone() }))
    }

    /// The predicate that an unknown one most likely meant.
    fn meant(&self, signature: &Signature) -> Option<&Signature> {
        let name = nearest(&signature.name, self.0.keys().map(|known| known.name.as_str()))?;
        let named = self.0.keys().filter(|known| known.name.as_str() == name);
        named.min_by_key(|known| (known.arity.abs_diff(signature.arity), known.negative != signature.negative))
    }
}

/// The predicates and constants that start with `prefix`.
pub(crate) fn names_from<'a>(entries: impl Iterator<Item = &'a Arc<Entry>>, prefix: &str) -> BTreeSet<String> {
    let mut names = BTreeSet::new();
    let mut offer = |name: &str| {
        if name.starts_with(prefix) && !name.is_empty() && !names.contains(name) {
            names.insert(name.to_owned());
        }
    };
    for formula in entries.flat_map(|entry| entry.statement.formulas()) {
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
pub(crate) fn mentions(entry: &Entry, wanted: &str) -> bool {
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
