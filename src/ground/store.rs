//! The tables of everything ground: terms, predicates, atoms and formulas.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::formula::Formulas;
use super::value::{Tuples, Value, Values};
use crate::syntax::Signature;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Predicate(pub u32);

impl Predicate {
    /// Holds of each constant of the knowledge base.
    pub const DOMAIN: Predicate = Predicate(0);
    /// Holds of each term that a `#show` statement shows.
    pub const SHOWN: Predicate = Predicate(1);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Atom(pub u32);

impl Atom {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

pub(crate) struct Store {
    pub values: Values,
    pub formulas: Formulas,
    /// Generated predicates have a name that starts with `#`.
    predicates: IndexSet<Signature, FxBuildHasher>,
    atoms: Tuples<Predicate>,
}

impl Default for Store {
    fn default() -> Self {
        let predicates = ["#domain", "#show"].map(|name| Signature { name: name.into(), arity: 1, negative: false });
        Self {
            values: Values::default(),
            formulas: Formulas::default(),
            predicates: predicates.into_iter().collect(),
            atoms: Tuples::default(),
        }
    }
}

impl Store {
    /// The number of entries in all tables.
    pub fn size(&self) -> usize {
        self.values.len() + self.formulas.len() + self.predicates.len() + self.atoms.len()
    }

    pub fn predicate(&mut self, signature: Signature) -> Predicate {
        Predicate(self.predicates.insert_full(signature).0 as u32)
    }

    pub fn generated_predicate(&mut self, arity: usize) -> Predicate {
        self.predicate(Signature { name: format!("#{}", self.predicates.len()).into(), arity, negative: false })
    }

    pub fn predicate_count(&self) -> usize {
        self.predicates.len()
    }

    pub fn signature(&self, predicate: Predicate) -> &Signature {
        &self.predicates[predicate.index()]
    }

    /// The predicate of opposite sign, if it is in use.
    pub fn complement(&self, predicate: Predicate) -> Option<Predicate> {
        let signature = self.signature(predicate);
        let opposite = Signature { negative: !signature.negative, ..signature.clone() };
        self.predicates.get_index_of(&opposite).map(|index| Predicate(index as u32))
    }

    pub fn is_generated(&self, predicate: Predicate) -> bool {
        self.signature(predicate).name.starts_with('#')
    }

    pub fn atom(&mut self, predicate: Predicate, arguments: &[Value]) -> Atom {
        Atom(self.atoms.intern(predicate, arguments))
    }

    pub fn find_atom(&self, predicate: Predicate, arguments: &[Value]) -> Option<Atom> {
        self.atoms.find(predicate, arguments).map(Atom)
    }

    pub fn atom_count(&self) -> usize {
        self.atoms.len()
    }

    #[inline]
    pub fn predicate_of(&self, atom: Atom) -> Predicate {
        self.atoms.get(atom.0).0
    }

    #[inline]
    pub fn arguments(&self, atom: Atom) -> &[Value] {
        self.atoms.get(atom.0).1
    }

    /// Whether the atom belongs to answer sets, and is not a device of grounding.
    pub fn is_user_atom(&self, atom: Atom) -> bool {
        self.is_shown_term(atom) || !self.is_generated(self.predicate_of(atom))
    }

    /// Whether the atom stands for a term of a `#show` statement.
    pub fn is_shown_term(&self, atom: Atom) -> bool {
        self.predicate_of(atom) == Predicate::SHOWN
    }
}
