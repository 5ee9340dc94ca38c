//! The values of `#const` names.

use std::collections::BTreeMap;

use crate::common::error::{Error, Result};
use crate::common::limits::{EXPANSION, NESTING};
use crate::syntax::{Name, Span, Term};

/// Constants with values in which no other constant is left to replace.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Constants(BTreeMap<Name, Term>);

impl Constants {
    pub fn resolve(definitions: &BTreeMap<Name, Term>) -> Result<Self> {
        let mut resolved = definitions.clone();
        for (name, value) in &mut resolved {
            expand(value, definitions, &mut vec![name.clone()], 0, &mut { EXPANSION })?;
            // As in clingo, a constant is replaced once in its own definition.
            Self([(name.clone(), value.clone())].into()).apply(value);
        }
        Ok(Self(resolved))
    }

    pub fn iter(&self) -> impl Iterator<Item = (&Name, &Term)> {
        self.0.iter()
    }

    pub fn get(&self, name: &Name) -> Option<&Term> {
        self.0.get(name)
    }

    /// Replaces the constants in a term.
    pub fn apply(&self, term: &mut Term) {
        match term {
            _ if self.0.is_empty() => {}
            Term::Function(name, arguments) if arguments.is_empty() => {
                if let Some(value) = self.0.get(name) {
                    *term = value.clone();
                }
            }
            _ => {
                for child in term.children_mut() {
                    self.apply(child);
                }
            }
        }
    }
}

fn expand(
    term: &mut Term,
    definitions: &BTreeMap<Name, Term>,
    path: &mut Vec<Name>,
    depth: usize,
    budget: &mut usize,
) -> Result<()> {
    *budget = budget.saturating_sub(1);
    if *budget == 0 || depth > 2 * NESTING {
        return Err(Error::limit(format!("the constant `{}` expands beyond the limits on size and nesting", path[0])));
    }
    // The value will stand in other texts, where its places mean nothing.
    if let Term::Unary(.., span) | Term::Chain(.., span) = term {
        *span = Span::default();
    }
    match term {
        Term::Function(name, arguments) if arguments.is_empty() && path.last() == Some(name) => Ok(()),
        Term::Variable(variable, _) => Err(Error::input(format!(
            "the value of the constant `{}` has the variable `{variable}`",
            path[path.len() - 1]
        ))),
        Term::Function(name, arguments) if arguments.is_empty() && definitions.contains_key(name) => {
            if path.contains(name) {
                return Err(Error::input(format!("the constant `{name}` is defined through itself")));
            }
            path.push(name.clone());
            *term = definitions[&*name].clone();
            expand(term, definitions, path, depth + 1, budget)?;
            path.pop();
            Ok(())
        }
        _ => term.children_mut().into_iter().try_for_each(|child| expand(child, definitions, path, depth + 1, budget)),
    }
}
