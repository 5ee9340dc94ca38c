//! The ids of predicates and ground atoms.

use crate::common::id::id;

id! {
    /// A name with an arity and a sign.
    Predicate
}

impl Predicate {
    /// Holds of each constant of the knowledge base.
    pub const DOMAIN: Predicate = Predicate::new(0);
    /// Holds of each term that a `#show` statement shows.
    pub const SHOWN: Predicate = Predicate::new(1);
    /// Hold of the weight, the level and the terms of each tuple that an answer set, or a world view, is charged.
    pub const COST: Predicate = Predicate::new(2);
    pub const VIEW_COST: Predicate = Predicate::new(3);
}

id! {
    /// A predicate with ground arguments.
    Atom
}
