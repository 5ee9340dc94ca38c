//! The atoms of the top layer. They belong to no component, so that one rule over all objects does
//! not join theirs; their values are computed when they are asked for.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::common::context::Context;
use crate::common::technique::Technique;
use crate::ground::{Atom, Changes, GroundProgram, GroundRule, Predicate, Ref, Status, top_layer};

#[derive(Default)]
pub(crate) struct Top {
    predicates: FxHashSet<Predicate>,
    /// Those of their atoms that grounding leaves open.
    atoms: IndexSet<Atom, FxBuildHasher>,
}

impl Top {
    /// Follows `changes`, or else starts anew. Tells whether the layer has other predicates than before.
    pub fn update(&mut self, program: &GroundProgram, changes: Option<&Changes>, context: &Context) -> bool {
        let mut is_new = false;
        if context.uses(Technique::Top) && changes.is_none_or(|changes| changes.has_rules) {
            let predicates = top_layer(program);
            if !predicates.is_empty() {
                Technique::Top.ran();
            }
            is_new = self.predicates != predicates;
            self.predicates = predicates;
        }
        let mut review = |atom: Atom| {
            if program.status(atom) == Status::Possible && self.predicates.contains(&program.store().predicate_of(atom))
            {
                self.atoms.insert(atom);
            } else if !self.atoms.is_empty() {
                self.atoms.swap_remove(&atom);
            }
        };
        match changes {
            Some(changes) if !is_new => changes.atoms.iter().copied().for_each(review),
            _ => program.atoms().for_each(&mut review),
        }
        is_new
    }

    #[inline]
    pub fn has(&self, atom: Atom) -> bool {
        !self.atoms.is_empty() && self.atoms.contains(&atom)
    }

    pub fn atoms(&self) -> impl Iterator<Item = Atom> {
        self.atoms.iter().copied()
    }

    /// Whether an instance defines an atom of the layer.
    pub fn defines(&self, rule: GroundRule) -> bool {
        matches!(rule.head, [only] if only.as_atom().is_some_and(|atom| self.has(atom)))
    }
}

/// The bodies of the rules for an atom.
pub(crate) fn bodies(program: &GroundProgram, atom: Atom) -> impl Iterator<Item = &[Ref]> {
    program.derivations(atom).filter(|&id| program.is_live(id)).map(|id| program.rule(id).body)
}
