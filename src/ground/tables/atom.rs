//! The ids of predicates and ground atoms.

use crate::id::id;

id! {
    /// A name with an arity and a sign.
    Predicate
}

impl Predicate {
    /// Holds of each constant of the knowledge base.
    pub const DOMAIN: Predicate = Predicate::new(0);
    /// Holds of each term that a `#show` statement shows.
    pub const SHOWN: Predicate = Predicate::new(1);
}

id! {
    /// A predicate with ground arguments.
    Atom
}
