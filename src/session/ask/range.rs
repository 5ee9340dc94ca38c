//! The reply to `:range`.

use std::collections::BTreeMap;

use crate::common::context::Context;
use crate::common::error::Result;
use crate::ground::{Bindings, GroundProgram, QueryInstance};
use crate::solve::{End, Evaluator, Names, Ranger};

#[derive(Debug)]
pub(crate) struct Ranges {
    pub view: usize,
    pub has_variables: bool,
    /// Values for which no answer set meets the conditions are left out.
    pub each: Vec<Range>,
    /// The value that `--least` has found.
    pub constants: Option<BTreeMap<String, String>>,
}

#[derive(Debug)]
pub(crate) struct Range {
    pub values: Bindings,
    pub least: Reached,
    pub greatest: Reached,
    /// If false, other values may lie beyond.
    pub is_exact: bool,
}

#[derive(Debug)]
pub(crate) struct Reached {
    pub value: String,
    /// Of an answer set with that value, the atoms that bear on it and are no facts.
    pub atoms: Names,
}

impl Reached {
    fn of(End { value, atoms }: End, program: &GroundProgram) -> Self {
        let store = program.store();
        let named = atoms.into_iter().filter(|&atom| store.is_user_atom(atom) && !store.is_shown_term(atom));
        Self { value, atoms: named.map(|atom| store.text(atom)).collect() }
    }
}

impl Range {
    /// The range of each instance of a total. The optimiser may give up under `search`.
    pub fn of_each(view: Evaluator, instances: Vec<QueryInstance>, search: &Context) -> Result<Vec<Self>> {
        let mut ranger = Ranger::new(view, search);
        let mut ranges = Vec::new();
        for QueryInstance { bindings, formula, total } in instances {
            let Some(total) = total else { continue };
            let Some(ends) = ranger.ends(formula, &total)? else { continue };
            let [least, greatest] = [ends.least, ends.greatest].map(|end| Reached::of(end, view.solved.program));
            ranges.push(Self { values: bindings, least, greatest, is_exact: ends.is_exact });
        }
        Ok(ranges)
    }
}

impl Ranges {
    pub fn is_exact(&self) -> bool {
        self.each.iter().all(|range| range.is_exact)
    }
}
