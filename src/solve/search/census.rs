//! Counts the answer sets of a program, as far as some atoms tell them apart.

use super::analysis::{Analysis, restrict};
use crate::backend::{Counted, Counting, WidestSum};
use crate::common::budget;
use crate::common::context::Context;
use crate::common::error::Result;
use crate::common::found::Found;
use crate::common::graph::Sccs;
use crate::common::technique::Technique;
use crate::plain::{Kind, Lit, Program};

/// How many answer sets differ on the `visible` atoms, and how many of those have each `wanted` literal.
pub(crate) fn census(program: &Program, visible: &[Lit], wanted: &[Lit], context: &Context) -> Result<Counted> {
    let _span = tracing::debug_span!("census", rules = program.len()).entered();
    let analysis = Analysis::new(program, &context.watch)?;
    let telling = determined(program, &analysis, visible);
    if telling.iter().all(|&is_determined| is_determined) {
        // What is only derived from the rest changes no count, and may have loops.
        let chosen = program.rules().flat_map(|rule| analysis.chosen(rule)).map(Lit::of);
        let needed = analysis.cone(program, analysis.critical(program).chain(chosen).chain(wanted.iter().copied()));
        let program = &restrict(program, &context.watch, |rule| rule.head.iter().all(|atom| needed[atom.atom()]))?;
        return by_any_method(Counting { program, telling: None, wanted }, context);
    }
    if wanted.iter().all(|literal| telling[literal.atom()]) {
        return by_any_method(Counting { program, telling: Some(&telling), wanted }, context);
    }
    let mut counted = census(program, visible, &[], context)?;
    for &literal in wanted {
        let own = census_with(program, visible, literal, context)?;
        counted.is_exact &= own.is_exact;
        counted.holding.push(own.total);
    }
    Ok(counted)
}

/// Counts just the answer sets that have a literal.
pub(crate) fn census_with(program: &Program, visible: &[Lit], literal: Lit, context: &Context) -> Result<Counted> {
    let mut program = program.clone();
    program.forbid(&[!literal]);
    census(&program, visible, &[], context)
}

/// A circuit serves where the constraints are loose, and listing where they are so tight that few answer sets are left.
fn by_any_method(counting: Counting, context: &Context) -> Result<Counted> {
    let by_circuit = |widest, patience| {
        if !context.uses(Technique::Counting) {
            return Ok(None);
        }
        let counted = Found::in_time(counting.by_circuit(widest, &context.watch.part(patience)))?.if_any();
        context.watch.check()?;
        Ok(counted.inspect(|_| Technique::Counting.ran()))
    };
    if let Some(counted) = by_circuit(WidestSum::Polynomial, budget::COUNTING_TRY)? {
        return Ok(counted);
    }
    let listed = counting.by_listing(&context.watch.part(budget::COUNTING_TRY))?;
    if listed.is_exact {
        return Ok(listed);
    }
    for (widest, patience) in [(WidestSum::Constraint, budget::COUNTING_TRY), (WidestSum::Polynomial, budget::CIRCUIT)]
    {
        if let Some(counted) = by_circuit(widest, patience)? {
            return Ok(counted);
        }
    }
    let listed = counting.by_listing(&context.watch.part(budget::LISTING_TO_COUNT))?;
    context.watch.check().map(|()| listed)
}

/// Marks the atoms on which answer sets agree if they do on the `visible` ones.
fn determined(program: &Program, analysis: &Analysis, visible: &[Lit]) -> Vec<bool> {
    let mut marked = vec![false; program.atoms()];
    marked[..2].fill(true);
    for literal in visible {
        marked[literal.atom()] = true;
    }
    let mut is_input = vec![false; program.atoms()];
    for input in &program.inputs {
        is_input[input.atom()] = true;
    }
    // The literals that an atom's rules read, where the other atoms of a head count as negated.
    let reads = |atom: usize| {
        analysis.rules_of(program, atom).flat_map(move |rule| {
            let others = rule.head.iter().filter(move |other| other.atom() != atom).map(|&other| !other);
            rule.body.iter().copied().chain(others)
        })
    };
    let hidden = (2..program.atoms()).filter(|&atom| !marked[atom]);
    let sccs = Sccs::new(program.atoms(), hidden.flat_map(|atom| reads(atom).map(move |read| (atom, read.atom()))));
    for scc in 0..sccs.count {
        let is_given = |read: Lit| marked[read.atom()] || (sccs.of[read.atom()] as usize == scc && read.is_positive());
        let is_chosen =
            |atom| is_input[atom] || analysis.rules_of(program, atom).any(|rule| matches!(rule.kind, Kind::Choice));
        if sccs.members.get(scc).all(|atom| marked[atom] || (!is_chosen(atom) && reads(atom).all(is_given))) {
            for atom in sccs.members.get(scc) {
                marked[atom] = true;
            }
        }
    }
    marked
}
