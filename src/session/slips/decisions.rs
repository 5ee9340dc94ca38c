//! Notes at the traps of choices: a constraint in place of a requirement, costs on what `se16` has maximised, and a
//! plain choice after a chance.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::vocabulary::{Use, uses};
use crate::common::settings::Notation;
use crate::syntax::{
    Aggregate, Clause, Element, Entry, Form, Formula, Kind, Prefix, Printer, Signature, Statement, abridge,
};

/// What some rules derive from what, and which predicates they choose.
#[derive(Default)]
pub(super) struct Choices {
    /// What each predicate is derived from outside modal operators.
    sources: FxHashMap<Signature, Vec<Signature>>,
    decided: FxHashSet<Signature>,
    chosen: FxHashSet<Signature>,
    drawn: FxHashSet<Signature>,
}

fn objective_predicates<'a>(formulas: impl IntoIterator<Item = &'a Formula>) -> Vec<Signature> {
    let mut found = Vec::new();
    for formula in formulas.into_iter().filter(|formula| !formula.has_modal()) {
        formula.walk_predicates(&mut |signature| found.push(signature));
    }
    found
}

impl Choices {
    pub fn of<'a>(rules: impl Iterator<Item = &'a Arc<Entry>>) -> Self {
        let mut this = Self::default();
        for entry in rules {
            let Statement::Rule(Clause { head, body, kind }) = &entry.statement else { continue };
            let is_choice = head.len() > 1 || head.iter().any(|part| matches!(part.form, Form::Aggregate(_)));
            uses(entry, &mut |signature, role, _| match (role, kind) {
                (Use::Gives, Kind::Decision) => _ = this.decided.insert(signature),
                (Use::Gives, _) => {
                    this.drawn.extend((*kind == Kind::Draw).then(|| signature.clone()));
                    this.chosen.extend(is_choice.then(|| signature.clone()));
                    this.sources.entry(signature).or_default().extend(objective_predicates(body));
                }
                _ => {}
            });
        }
        this
    }

    fn cone(&self, mut open: Vec<Signature>) -> FxHashSet<Signature> {
        let mut cone = FxHashSet::default();
        while let Some(signature) = open.pop() {
            if let (true, Some(sources)) = (cone.insert(signature.clone()), self.sources.get(&signature)) {
                open.extend(sources.iter().cloned());
            }
        }
        cone
    }

    /// For `:- breach.`, where that reads both a decision and a choice of the world.
    pub fn constraint_for_requirement(&self, entry: &Entry) -> Option<String> {
        let Statement::Rule(Clause { head, body, .. }) = &entry.statement else { return None };
        if !head.is_empty() || self.decided.is_empty() || body.iter().any(Formula::has_modal) {
            return None;
        }
        let cone = self.cone(objective_predicates(body));
        if cone.is_disjoint(&self.decided) || cone.is_disjoint(&self.chosen) {
            return None;
        }
        let violation = Formula::junction(true, body.clone(), entry.span);
        let requirement = match violation.under(Prefix::Default) {
            Some(goal) => goal.clone().prefixed(Prefix::Known),
            None => violation.prefixed(Prefix::Possible).prefixed(Prefix::Default),
        };
        Some(format!(
            "{} `{}` drops the answer sets in which a decision goes wrong, so that each looks safe; \
             to keep just the decisions that work in all of them, write `#require {}.`",
            entry.id,
            abridge(entry.text()),
            Printer::formula(&requirement, &[]),
        ))
    }

    /// For `{ b } :- a.`, where `a` depends on a chance.
    pub fn choice_after_chance(&self, entry: &Entry) -> Option<String> {
        let Statement::Rule(Clause { head, body, kind: Kind::Plain }) = &entry.statement else { return None };
        let is_choice = head.len() > 1 || head.iter().any(|part| matches!(part.form, Form::Aggregate(_)));
        (is_choice && !self.cone(objective_predicates(body)).is_disjoint(&self.drawn)).then(|| {
            format!(
                "{} `{}` chooses after a chance, and an outcome counts once for each of its answer sets, which shifts \
                 the shares; give the choice a chance of its own, as in `0.5::b :- a.`",
                entry.id,
                abridge(entry.text())
            )
        })
    }

    /// For `patch(H) :- host(H), M patch(H).`, where some `costs` read that.
    pub fn charged_cycle(&self, entry: &Entry, costs: &[Signature]) -> Option<String> {
        let Statement::Rule(Clause { head, body, .. }) = &entry.statement else { return None };
        let [atom] = &head[..] else { return None };
        let text = Printer::formula(atom, &[]);
        let is_own = |part: &Formula| part.possible_atom().is_some_and(|own| Printer::formula(own, &[]) == text);
        let (cycle, rest): (Vec<Formula>, Vec<Formula>) = body.iter().cloned().partition(is_own);
        let charged = self.cone(if cycle.is_empty() { Vec::new() } else { costs.to_vec() });
        objective_predicates([atom]).iter().find(|signature| charged.contains(signature))?;
        let elements = vec![Element { terms: Vec::new(), literal: Some(atom.clone()), condition: Vec::new() }];
        let choice = Aggregate { function: None, left: None, right: None, elements };
        let head = vec![Formula { form: Form::Aggregate(Box::new(choice)), span: atom.span }];
        let decision = Statement::Rule(Clause { head, body: rest, kind: Kind::Decision });
        let decision = Printer::statement(&decision, entry.notation)
            .or_else(|_| Printer::statement(&decision, Notation::Paper))
            .ok()?;
        Some(format!(
            "under se16, {} takes each {text} that it can before costs are compared, so a dearer plan can win; to choose by the cost, write `{decision}`",
            entry.id
        ))
    }
}
