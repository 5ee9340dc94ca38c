//! The names that occur in the knowledge base, for warnings and for completion.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use crate::common::words::nearest;
use crate::syntax::{Clause, Entry, Form, Formula, Prefix, Show, Signature, Span, Statement, Term};

/// What a statement does with a predicate.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Use {
    /// It derives it, or declares it.
    Gives,
    /// It is idle, or cannot be met, without it.
    Needs,
    /// It reads it under a negation, as a default does.
    Doubts,
}

/// For each predicate, how often it has each use.
#[derive(Default)]
pub(super) struct Vocabulary(BTreeMap<Signature, [usize; 3]>);

/// Visits the predicates of a statement, each with its use and its place.
pub(super) fn uses(entry: &Entry, visit: &mut dyn FnMut(Signature, Use, Span)) {
    match &entry.statement {
        Statement::Defined(signature) => visit(signature.clone(), Use::Gives, entry.span),
        // It stands for a declaration.
        Statement::Show(Show::Predicate(signature)) if entry.is_translated && !entry.text().contains(":-") => {
            visit(signature.clone(), Use::Gives, entry.span)
        }
        Statement::Show(Show::Predicate(signature)) => visit(signature.clone(), Use::Needs, entry.span),
        Statement::Rule(Clause { head, body, .. }) if !head.is_empty() => {
            for part in head {
                uses_in(part, Use::Gives, true, visit);
            }
            for part in body {
                uses_in(part, Use::Needs, true, visit);
            }
        }
        Statement::Table(table) => {
            for template in &table.templates {
                uses_in(template, Use::Gives, false, visit);
            }
        }
        Statement::External(external) => {
            uses_in(&external.atom, Use::Gives, false, visit);
            for part in &external.condition {
                uses_in(part, Use::Needs, true, visit);
            }
        }
        statement @ (Statement::Rule(_)
        | Statement::Query(_)
        | Statement::Total(_)
        | Statement::Require(_)
        | Statement::Costs(_)
        | Statement::Const(..)
        | Statement::Show(_)
        | Statement::Describe(..)
        | Statement::Include(_)
        | Statement::Semantics(_)
        | Statement::Base(_)
        | Statement::Notation(_)
        | Statement::Program(_)
        | Statement::Inert(_)) => {
            for part in statement.formulas() {
                uses_in(part, Use::Needs, false, visit);
            }
        }
    }
}

/// With `has_defaults`, what is negated is only doubted.
fn uses_in(formula: &Formula, role: Use, has_defaults: bool, visit: &mut dyn FnMut(Signature, Use, Span)) {
    let read = if role == Use::Gives { Use::Needs } else { role };
    let mut parts = Vec::new();
    match &formula.form {
        Form::Truth(_) | Form::Compare(..) => {}
        Form::Atom { .. } => formula.walk_predicates(&mut |signature| visit(signature, role, formula.span)),
        // What is permitted needs no derivation.
        Form::Prefixed(_, operand) if formula.is_default() => parts.push((&**operand, Use::Doubts)),
        Form::Prefixed(Prefix::Default | Prefix::Epistemic, operand) if has_defaults => {
            parts.push((&**operand, Use::Doubts))
        }
        Form::Prefixed(_, operand) | Form::Quantified(_, _, operand) => parts.push((&**operand, role)),
        Form::And(all) | Form::Or(all) => parts.extend(all.iter().map(|part| (part, role))),
        Form::Implies(left, right) => parts.extend([(&**left, read), (&**right, role)]),
        Form::Iff(left, right) => parts.extend([(&**left, role), (&**right, role)]),
        Form::Conditional(literal, condition) => {
            parts.extend(condition.iter().map(|part| (part, read)).chain([(&**literal, role)]))
        }
        Form::Aggregate(aggregate) => {
            for element in &aggregate.elements {
                let is_bare = element.literal.is_none() && element.condition.len() == 1;
                parts.extend(element.literal.iter().map(|literal| (literal, role)));
                parts.extend(element.condition.iter().map(|part| (part, if is_bare { role } else { read })));
            }
        }
    }
    for (part, role) in parts {
        uses_in(part, role, has_defaults, visit);
    }
}

/// Whether one name is the other, mistyped. Names that differ in a digit or a prefix, as `eligible` and `ineligible`, are not.
fn is_misspelling(name: &str, other: &str) -> bool {
    let letters = |name: &str| name.to_lowercase().replace('_', "");
    let own = letters(name);
    let theirs = letters(other);
    let shorter = own.len().min(theirs.len());
    let digitless = |name: &str| name.replace(|c: char| c.is_ascii_digit() || c == '\'', "");
    let is_related = own.ends_with(&theirs) || theirs.ends_with(&own) || digitless(name) == digitless(other);
    own == theirs
        || (!is_related && (4..100).contains(&shorter) && strsim::damerau_levenshtein(&own, &theirs) <= 1 + shorter / 8)
}

impl Vocabulary {
    pub fn add(&mut self, entry: &Entry) {
        uses(entry, &mut |signature, role, _| self.0.entry(signature).or_default()[role as usize] += 1);
    }

    pub fn remove(&mut self, entry: &Entry) {
        uses(entry, &mut |signature, role, _| {
            let counts = self.0.entry(signature.clone()).or_default();
            counts[role as usize] = counts[role as usize].saturating_sub(1);
            if *counts == [0; 3] {
                self.0.remove(&signature);
            }
        });
    }

    fn has(&self, signature: &Signature, role: Use) -> bool {
        self.0.get(signature).is_some_and(|counts| counts[role as usize] > 0)
    }

    /// The predicates that are read, and that no rule derives with either sign; each with whether a rule needs it.
    pub fn underived(&self) -> impl Iterator<Item = (&Signature, bool)> {
        let is_given = |signature: &Signature| {
            self.has(signature, Use::Gives)
                || self.has(&Signature { negative: !signature.negative, ..signature.clone() }, Use::Gives)
        };
        self.0
            .keys()
            .filter(move |signature| !is_given(signature))
            .map(|signature| (signature, self.has(signature, Use::Needs)))
    }

    /// A derived predicate that differs only in its arity, or by a slip of the keys.
    pub fn near_miss(&self, signature: &Signature) -> Option<&Signature> {
        let given = || self.0.iter().filter(|(_, counts)| counts[Use::Gives as usize] > 0).map(|(known, _)| known);
        let misspelt =
            || given().find(|known| known.arity == signature.arity && is_misspelling(&signature.name, &known.name));
        given()
            .filter(|known| known.name == signature.name)
            .min_by_key(|known| known.arity.abs_diff(signature.arity))
            .or_else(misspelt)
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
    for formula in entries.flat_map(|entry| {
        entry.statement.formulas().chain(entry.table().into_iter().flat_map(|table| &table.templates))
    }) {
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
    uses(entry, &mut |signature, _, _| {
        let (name, arity) =
            wanted.split_once('/').map_or((wanted, None), |(name, arity)| (name, arity.trim().parse().ok()));
        found |= name.trim().trim_start_matches('-') == signature.name
            && (signature.negative || !name.starts_with('-'))
            && arity.is_none_or(|arity: usize| arity == signature.arity);
    });
    found
}
