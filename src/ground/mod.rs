//! Rules to a ground program, kept up to date as rules come and go.
//!
//! In come statements; out comes a [`GroundProgram`], which later stages only read. Grounding makes
//! no guess: what it finds holds in every candidate. Read the folders in this order:
//!
//! 1. `interned`: ground terms, atoms and formulas, interned.
//! 2. `compile`: a statement to schemas.
//! 3. `program`: the instances of the schemas, and the status of each atom.
//! 4. `instantiate`: joins, which find the instances of one schema.
//! 5. `update`: the [`Grounder`], which runs the joins that an edit calls for.
//! 6. `probe`: questions that need a join, and add no instance.

mod compile;
mod instantiate;
mod interned;
mod probe;
mod program;
mod update;

pub(crate) use compile::{
    Assigned, Constants, Effect, Mode, Part, admit, differs_under_flp, over_constants, over_offers,
    ranges_over_constants,
};
pub(crate) use instantiate::Joiner;
pub(crate) use interned::{Atom, Formulas, Node, Outer, Predicate, Ref, range_truth};
pub(crate) use probe::{CompiledQuery, Denial, Heads, Miss, Misses, QueryInstance, Total, denials};
pub(crate) use program::{Bindings, Findings, GroundProgram, GroundRule, InstanceId, Status, Written, top_layer};
pub(crate) use update::{Aims, Changes, Edit, Grounder};

pub(crate) use compile::{lacks_constants, query_variables, total_variables, written_chance};
