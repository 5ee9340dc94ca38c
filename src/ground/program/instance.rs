//! The instances of rules, and where each atom occurs in them.

use crate::common::id::id;
use crate::ground::compile::Effect;
use crate::ground::interned::{Atom, Ref, Value};
use crate::syntax::RuleId;

/// What grounding knows of an atom, or of the body of an instance, under every guess.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Status {
    Impossible,
    Possible,
    Certain,
}

impl Status {
    pub fn truth(self) -> Option<bool> {
        (self != Status::Possible).then_some(self == Status::Certain)
    }
}

id! {
    /// An instance of a schema.
    InstanceId
}

id! {
    /// A schema of the ground program.
    SchemaId
}

impl SchemaId {
    /// The schemas that all plain facts, and all constants, share.
    pub const FACT: SchemaId = SchemaId::new(0);
    pub const CONSTANT: SchemaId = SchemaId::new(1);
}

#[derive(Clone, Copy)]
pub(crate) struct Instance {
    pub schema: SchemaId,
    pub source: RuleId,
    /// Where its head, its body and its other matched atoms start.
    pub formulas: u32,
    /// Where the values of its variables start.
    pub values: u32,
    /// The status that it gives to the atoms of its head.
    pub status: Status,
    pub removed: bool,
}

/// An instance of a rule.
#[derive(Clone, Copy)]
pub(crate) struct GroundRule<'a> {
    pub source: RuleId,
    pub effect: Effect,
    pub head: &'a [Ref],
    pub body: &'a [Ref],
    /// Atoms outside the body that must be possible for the instance to exist.
    pub(in crate::ground) guards: &'a [Ref],
    pub(in crate::ground) values: &'a [Value],
    /// Whether it has a modal formula.
    pub modal: bool,
    pub status: Status,
}

impl GroundRule<'_> {
    pub fn formulas(&self) -> impl Iterator<Item = Ref> + '_ {
        self.head.iter().chain(self.body).copied()
    }

    pub fn is_constraint(&self) -> bool {
        self.effect == Effect::Derive && self.head.iter().all(|&part| part == Ref::FALSE)
    }

    /// Whether an atom may have a part in finding this instance, and none in what it says.
    pub fn has_guard(&self, atom: Atom) -> bool {
        matches!(self.effect, Effect::External(_)) || self.guards.contains(&atom.into())
    }
}

/// For each atom, a list of instances. Removed instances stay listed.
#[derive(Default)]
pub(crate) struct Occurrences {
    /// Each atom's newest link, plus one.
    newest: Vec<u32>,
    /// An instance, and the link before it, plus one.
    links: Vec<(InstanceId, u32)>,
}

impl Occurrences {
    pub fn add(&mut self, atom: Atom, instance: InstanceId) {
        if self.newest.len() <= atom.index() {
            self.newest.resize(atom.index() + 1, 0);
        }
        self.links.push((instance, self.newest[atom.index()]));
        self.newest[atom.index()] = self.links.len() as u32;
    }

    pub fn len(&self) -> usize {
        self.links.len()
    }

    /// The instances of an atom, newest first.
    pub fn of(&self, atom: Atom) -> impl Iterator<Item = InstanceId> + '_ {
        let mut next = self.newest.get(atom.index()).copied().unwrap_or(0);
        std::iter::from_fn(move || {
            let (instance, earlier) = self.links[next.checked_sub(1)? as usize];
            next = earlier;
            Some(instance)
        })
    }
}
