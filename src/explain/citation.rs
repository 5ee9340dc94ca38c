//! How replies refer to rules and to the values of their variables.

use serde::{Serialize, Serializer};

use crate::ground::Bindings;
use crate::syntax::{Entry, RuleId};

/// Writes bindings as an object from variables to values.
pub(super) fn as_object<S: Serializer>(bindings: &Bindings, serializer: S) -> std::result::Result<S::Ok, S::Error> {
    serializer.collect_map(bindings.iter().map(|(name, value)| (name.as_str(), value)))
}

/// A rule by its number and its text as the user wrote it.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Citation {
    pub rule: RuleId,
    pub text: String,
}

impl Citation {
    pub fn of(entry: &Entry) -> Self {
        Self { rule: entry.id, text: entry.text().to_owned() }
    }
}
