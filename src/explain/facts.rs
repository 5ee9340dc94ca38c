//! The facts that the user has stated behind an instance, and which of them are evidence.

use indexmap::IndexSet;
use rustc_hash::FxHashSet;
use serde::Serialize;

use super::deduce::conjuncts;
use crate::ground::{Atom, GroundProgram, InstanceId, Node, Ref, Status, Written};
use crate::syntax::RuleId;

/// The atoms that the search for the facts behind one atom looks at.
const REACH: usize = 200;
/// The rules that are looked at to tell whether a fact is of a domain.
const USES: usize = 1_000;

/// An atom, with the rule that states it.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
pub(crate) struct Fact {
    #[serde(rename = "fact")]
    pub text: String,
    pub rule: RuleId,
    #[serde(flatten)]
    pub row: Option<TableRow>,
}

/// Where a fact of a table stands.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
pub(crate) struct TableRow {
    pub file: String,
    pub row: u32,
}

impl TableRow {
    pub fn of(program: &GroundProgram, id: InstanceId) -> Option<Self> {
        program.row_of(id).map(|(file, row)| Self { file: file.to_owned(), row })
    }
}

impl std::fmt::Display for TableRow {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "{}, row {}", self.file, self.row)
    }
}

/// The oldest instance by which grounding has proved an atom.
fn proof(program: &GroundProgram, atom: Atom) -> Option<InstanceId> {
    let proves = |&id: &InstanceId| program.rule(id).status == Status::Certain && program.rule(id).effect.can_derive();
    program.derivations(atom).filter(proves).min_by_key(|&id| (!program.rule(id).body.is_empty(), id))
}

/// The atoms of some formulas that grounding has proved.
fn certain(program: &GroundProgram, formulas: impl IntoIterator<Item = Ref>) -> IndexSet<Atom> {
    let mut found = IndexSet::new();
    for formula in formulas {
        program
            .formulas()
            .atoms(formula, &mut |atom| found.extend((program.status(atom) == Status::Certain).then_some(atom)));
    }
    found
}

/// Whether a stated fact only says what there is: it comes from an interval, or a choice or a decision ranges over all its arguments, or a guess over its one.
fn is_of_a_domain(program: &GroundProgram, atom: Atom, stated_by: InstanceId) -> bool {
    let store = program.store();
    // As in `do(A) :- action(A), M do(A).`
    let is_guessing = |id: InstanceId| {
        let rule = program.rule(id);
        let denial = rule.head.first().and_then(|head| program.formulas().find(&Node::Known(head.complement())));
        denial.is_some_and(|denial| rule.body.contains(&denial.complement()))
    };
    let is_chosen_from = |id: InstanceId| {
        let rule = program.rule(id);
        let has_arguments =
            |head: Atom| store.arguments(atom).iter().all(|value| store.arguments(head).contains(value));
        (program.is_choosing(id) || program.is_of_decision(id) || (is_guessing(id) && store.arguments(atom).len() == 1))
            && rule.body.contains(&atom.into())
            && rule.head.iter().filter_map(|head| head.as_atom()).any(has_arguments)
    };
    let is_a_type = || !store.arguments(atom).is_empty() && program.occurrences(atom).take(USES).any(is_chosen_from);
    Written::of(program, stated_by).has_values() || !store.is_user_atom(atom) || is_a_type()
}

/// The stated facts, other than those of a domain, from which grounding has proved the atoms of some formulas.
pub(crate) fn evidence(program: &GroundProgram, formulas: impl IntoIterator<Item = Ref>) -> Vec<Fact> {
    let mut found = Vec::new();
    let mut seen = FxHashSet::default();
    for root in certain(program, formulas) {
        let mut open = vec![root];
        for _ in 0..REACH {
            let Some(atom) = open.pop() else { break };
            let (Some(id), true) = (proof(program, atom), seen.insert(atom)) else { continue };
            let rule = program.rule(id);
            open.extend(certain(program, rule.body.iter().copied()).into_iter().rev());
            if rule.body.is_empty() && !is_of_a_domain(program, atom, id) {
                found.push(Fact { text: program.text(atom), rule: rule.source, row: TableRow::of(program, id) });
            }
        }
    }
    found
}

/// Whether grounding has proved an atom from the facts of domains alone.
pub(crate) fn is_domain(program: &GroundProgram, atom: Atom) -> bool {
    program.status(atom) == Status::Certain && evidence(program, [atom.into()]).is_empty()
}

/// The atoms of the body of an instance that grounding has proved. Within an aggregate or the like, those of domains are left out.
pub(crate) fn body_facts(program: &GroundProgram, id: InstanceId) -> Vec<String> {
    let parts = program.rule(id).body.iter().flat_map(|&part| conjuncts(program.formulas(), part));
    let mut found = IndexSet::new();
    for part in parts {
        found.extend(
            certain(program, [part]).into_iter().filter(|&atom| part == atom.into() || !is_domain(program, atom)),
        );
    }
    // An atom with `_` stands for the fact that it was found by.
    let named = |atom: Atom| match proof(program, atom) {
        Some(id) if program.store().is_projection(atom) => {
            program.rule(id).body.first().and_then(|part| part.as_atom())
        }
        _ => Some(atom),
    };
    found
        .into_iter()
        .filter_map(named)
        .filter(|&atom| program.store().is_user_atom(atom))
        .map(|atom| program.text(atom))
        .collect()
}
