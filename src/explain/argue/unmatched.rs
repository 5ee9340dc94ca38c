//! What an argument needs to know of rules that have no instance for an atom.

use rustc_hash::{FxHashMap, FxHashSet};

use super::argument::{ScopeId, StepId};
use crate::common::context::Context;
use crate::common::error::Result;
use crate::ground::{self, Atom, unmatched};
use crate::solve::{AnswerSet, Engine, WorldView};

/// The rules that have no instance for an atom, by scope. Finding them takes the engine to
/// itself, so an argument asks for them, and is made again once they are known.
#[derive(Default)]
pub(crate) struct Unmatched {
    pub(super) found: FxHashMap<(ScopeId, Atom), Vec<ground::Unmatched>>,
    /// Each with its answer set, if the scope is a single one.
    pub(super) wanted: Vec<(ScopeId, Atom, Option<AnswerSet>)>,
    /// The steps that say that no rule can derive an atom.
    pub underivable: Vec<(StepId, Atom)>,
}

impl Unmatched {
    pub fn is_complete(&self) -> bool {
        self.wanted.is_empty()
    }

    /// Looks up what was asked for.
    pub fn fill(&mut self, engine: &mut Engine, view: &WorldView, context: &Context) -> Result<()> {
        let mut members: FxHashMap<ScopeId, FxHashSet<Atom>> = FxHashMap::default();
        for (scope, atom, set) in self.wanted.drain(..) {
            if let (Some(set), false) = (&set, members.contains_key(&scope)) {
                members.insert(scope, engine.evaluator(view, context).open_atoms(set)?);
            }
            self.found.insert((scope, atom), unmatched(&mut engine.joiner(context), atom, members.get(&scope))?);
        }
        Ok(())
    }
}
