//! How replies refer to rules and to the values of their variables.

use serde::{Serialize, Serializer};

use super::facts::{Fact, TableRow, evidence};
use crate::ground::{Bindings, GroundProgram, InstanceId, Ref, Written};
use crate::syntax::{Entry, RuleId};

/// Writes bindings as an object from variables to values.
pub(crate) fn as_object<S: Serializer>(bindings: &Bindings, serializer: S) -> std::result::Result<S::Ok, S::Error> {
    serializer.collect_map(bindings.iter().map(|(name, value)| (name.as_str(), value)))
}

/// A rule by its number and its text as the user wrote it.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Citation {
    pub rule: RuleId,
    pub text: String,
    /// Whether its bounds are meant, if it is named as a constraint.
    #[serde(skip)]
    pub has_bounds: bool,
    /// For a table, the number of its rows.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rows: Option<usize>,
}

impl Citation {
    pub fn of(entry: &Entry) -> Self {
        Self {
            rule: entry.id,
            text: entry.text().to_owned(),
            has_bounds: entry.statement.bounded_choice().is_some(),
            rows: entry.table().map(|table| table.rows.len()),
        }
    }
}

/// An instance of a rule.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Application {
    pub rule: RuleId,
    /// The rule as the user wrote it.
    pub text: String,
    #[serde(serialize_with = "as_object")]
    pub bindings: Bindings,
    #[serde(flatten)]
    pub row: Option<TableRow>,
    /// Whether it is the constraint for the bounds of a choice.
    #[serde(skip)]
    pub is_bounds: bool,
    /// For a constraint, the facts by which a person knows this instance.
    #[serde(skip)]
    pub evidence: Vec<Fact>,
    /// It means something only while the explanation is made.
    #[serde(skip)]
    pub instance: Option<InstanceId>,
}

impl Application {
    pub fn new(program: &GroundProgram, rule: RuleId, bindings: Bindings) -> Self {
        let text = program.entry(rule).map_or("", |entry| entry.text()).to_owned();
        Self { rule, text, bindings, row: None, is_bounds: false, evidence: Vec::new(), instance: None }
    }

    /// A constraint, with the facts behind those of its atoms that bring it to bear.
    pub fn resting_on(program: &GroundProgram, id: InstanceId, formulas: impl IntoIterator<Item = Ref>) -> Self {
        Self { evidence: evidence(program, formulas), instance: Some(id), ..Self::of(program, id) }
    }

    /// A constraint, with the facts behind its whole body.
    pub fn of_constraint(program: &GroundProgram, id: InstanceId) -> Self {
        Self::resting_on(program, id, program.rule(id).body.iter().copied())
    }

    pub fn of(program: &GroundProgram, id: InstanceId) -> Self {
        let rule = program.rule(id);
        let written = Written::of(program, id);
        let mut this = Self {
            is_bounds: written.is_bounds(),
            row: TableRow::of(program, id),
            ..Self::new(program, rule.source, written.bindings())
        };
        if rule.source == RuleId::BUILT_IN {
            let atoms: Vec<String> = rule.body.iter().map(|&atom| program.text(atom)).collect();
            this.text = format!(":- {}.", atoms.join(", "));
            this.bindings = Vec::new();
        }
        this
    }
}
