//! Decides when to warn. A rule often comes before the facts that it reads, so a predicate that no rule
//! derives is mentioned at once only if it is a near miss. Each thing is said once.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::decisions::Choices;
use super::notation::{classical_implications, negated_head};
use super::statement::{slip, unbounded_aggregate};
use super::vocabulary::{Use, Vocabulary, uses};
use crate::common::semantics::{Logic, Selection};
use crate::common::settings::Base;
use crate::common::words::counted;
use crate::ground::Constants;
use crate::session::reply::Warning;
use crate::syntax::{Doubt, Entry, Formula, RuleId, Signature, Statement};

/// The notes on decisions that one input gets.
const MOST_TRAPS: usize = 3;

/// A reason to look for predicates that no rule derives.
#[derive(Clone, Copy)]
pub(crate) enum Occasion<'a> {
    Edit,
    /// Those that this formula depends on matter.
    Question(&'a Formula),
    /// The rules are complete, or have no world view.
    Review,
}

#[derive(Default)]
pub(crate) struct Adviser {
    vocabulary: Vocabulary,
    /// The statements that read a predicate.
    readers: BTreeMap<RuleId, Arc<Entry>>,
    /// Statements that have not been looked at, and the predicates that have been warned of.
    unchecked: BTreeMap<RuleId, Arc<Entry>>,
    said: FxHashSet<Signature>,
    /// The statements that are classical formulas under `flp`, until that has been said.
    implications: BTreeMap<RuleId, Arc<Entry>>,
    /// The statements that have had a warning.
    warned: FxHashSet<(RuleId, String)>,
}

impl Adviser {
    pub fn update<'a>(&mut self, removed: &[Arc<Entry>], added: impl IntoIterator<Item = &'a Arc<Entry>>) {
        for entry in removed {
            self.vocabulary.remove(entry);
            self.readers.remove(&entry.id);
            self.unchecked.remove(&entry.id);
            self.implications.remove(&entry.id);
        }
        for entry in added {
            self.vocabulary.add(entry);
            let is_fact = matches!(&entry.statement, Statement::Rule(rule) if rule.body.is_empty() && matches!(&rule.head[..], [atom] if atom.is_atom()));
            if !is_fact {
                self.readers.insert(entry.id, entry.clone());
            }
            if entry.statement.is_formula_under(Base::Flp) {
                self.implications.insert(entry.id, entry.clone());
            }
            if !is_fact || entry.text().contains(char::is_uppercase) {
                self.unchecked.insert(entry.id, entry.clone());
            }
        }
    }

    /// Whether nothing has been said of a statement yet. From now on, something has.
    pub fn is_new(&mut self, entry: &Entry) -> bool {
        self.warned.insert((entry.id, entry.text().to_owned()))
    }

    /// Forgets what has been said.
    pub fn forget(&mut self) {
        self.said.clear();
        self.warned.clear();
    }

    /// Statements other than facts.
    pub fn rules(&self) -> impl Iterator<Item = &Arc<Entry>> {
        self.readers.values()
    }

    /// A note for each predicate of a query that the knowledge base does not have, and for `K{ p }`.
    pub fn strangers(&self, query: &Formula) -> Vec<String> {
        let mut notes = self.vocabulary.check(query);
        notes.extend(unbounded_aggregate(query).map(|(_, message, hint)| format!("{message}; {hint}")));
        notes
    }

    /// What there is to say of how new statements are meant. It comes before [`Self::advise`].
    pub fn notes(&mut self, Logic { semantics, base }: Logic) -> Vec<String> {
        let implications = if base == Base::Flp { std::mem::take(&mut self.implications) } else { BTreeMap::new() };
        let formulas = classical_implications(&implications.values().map(Arc::as_ref).collect::<Vec<_>>());
        let mut notes =
            Vec::from_iter(self.unchecked.values().find_map(|entry| negated_head(entry)).into_iter().chain(formulas));
        if !self.unchecked.is_empty() {
            notes.extend(self.traps(semantics.selection() == Selection::Maximal));
        }
        notes
    }

    /// The notes on decisions that have not been given yet.
    fn traps(&mut self, is_maximal: bool) -> Vec<String> {
        let mut costs = Vec::new();
        for entry in self.rules().filter(|entry| is_maximal && matches!(entry.statement, Statement::Costs(_))) {
            uses(entry, &mut |signature, _, _| costs.push(signature));
        }
        if costs.is_empty() && !self.rules().any(|entry| entry.statement.is_decision() || entry.statement.is_draw()) {
            return Vec::new();
        }
        let choices = Choices::of(self.rules());
        let note = |entry: &Arc<Entry>| {
            let note = choices
                .constraint_for_requirement(entry)
                .or_else(|| choices.charged_cycle(entry, &costs))
                .or_else(|| choices.choice_after_chance(entry))?;
            Some((entry.id, note))
        };
        let mut notes: Vec<(RuleId, String)> = self.rules().filter_map(note).collect();
        notes.retain(|note| self.warned.insert(note.clone()));
        notes.into_iter().take(MOST_TRAPS).map(|(_, note)| note).collect()
    }

    /// What there is to say now.
    pub fn advise(&mut self, occasion: Occasion, base: Base, constants: &Constants) -> Vec<Warning> {
        let mut warnings = Vec::new();
        for entry in std::mem::take(&mut self.unchecked).into_values() {
            warnings.extend(self.table_warnings(&entry));
            if let Some(error) = slip(&entry, constants)
                && self.is_new(&entry)
            {
                warnings.push(Warning { rule: entry.id, error });
            }
        }
        if !base.needs_rules() {
            // There, an atom can hold without a rule that derives it.
            return warnings;
        }
        let mut cone = None;
        for (signature, is_needed) in self.vocabulary.underived() {
            if self.said.contains(signature) {
                continue;
            }
            let meant = self.vocabulary.near_miss(signature);
            let matters = match occasion {
                _ if meant.is_some() => true,
                Occasion::Question(query) if is_needed => {
                    cone.get_or_insert_with(|| self.cone(query)).contains(signature)
                }
                Occasion::Review => is_needed,
                Occasion::Edit | Occasion::Question(_) => false,
            };
            if matters {
                warnings.extend(self.underived(signature, meant));
                self.said.insert(signature.clone());
            }
        }
        warnings.sort_by_key(|warning| warning.rule);
        warnings
    }

    fn table_warnings(&mut self, entry: &Entry) -> Vec<Warning> {
        let Some(table) = entry.table() else { return Vec::new() };
        let variables = table.variables();
        let is_new = |doubt: &&Doubt| self.warned.insert((entry.id, doubt.warning.message().to_owned()));
        let unsaid = table.rows.doubts.iter().filter(is_new);
        let warning = |doubt: &Doubt| {
            let span = doubt.variable.as_ref().and_then(|name| variables.get(name)).unwrap_or(&table.span);
            Warning { rule: entry.id, error: doubt.warning.clone().at(entry.source.place(*span)) }
        };
        unsaid.map(warning).collect()
    }

    fn underived(&self, signature: &Signature, meant: Option<&Signature>) -> Option<Warning> {
        let hint = match meant {
            Some(meant) if meant.name == signature.name => {
                format!("did you mean {meant}, with {}?", counted(meant.arity, "argument"))
            }
            Some(meant) => format!("did you mean `{}`?", meant.name),
            None => format!("add its facts or rules; if there are to be none, say `#defined {signature}.`"),
        };
        self.rules().find_map(|entry| {
            let mut place = None;
            uses(entry, &mut |own, _, span| place = place.or((own == *signature).then_some(span)));
            let error = entry.error(place?, format!("no rule derives {signature}, which {} reads", entry.id));
            Some(Warning { rule: entry.id, error: error.with_hint(&hint) })
        })
    }

    /// The predicates that those of a formula are derived from, and those.
    fn cone(&self, formula: &Formula) -> FxHashSet<Signature> {
        let mut sources: FxHashMap<Signature, Vec<Signature>> = FxHashMap::default();
        for entry in self.rules() {
            let mut given = Vec::new();
            let mut read = Vec::new();
            uses(entry, &mut |signature, role, _| {
                if role == Use::Gives { &mut given } else { &mut read }.push(signature)
            });
            for head in given {
                sources.entry(head).or_default().extend(read.iter().cloned());
            }
        }
        let mut open = Vec::new();
        let mut cone = FxHashSet::default();
        formula.walk_predicates(&mut |signature| open.push(signature));
        while let Some(signature) = open.pop() {
            open.extend(sources.remove(&signature).into_iter().flatten());
            cone.insert(signature);
        }
        cone
    }
}
