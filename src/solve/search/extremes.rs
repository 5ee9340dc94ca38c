//! The worst case first: where each choice can only harm a formula or only help it, one answer set refutes it if any does.
//!
//! A copy of the formula's rules, with those choices made, is then its member's formula. The guess alone decides that, so it needs no test.

use rustc_hash::FxHashMap;

use super::analysis::Analysis;
use crate::common::error::Result;
use crate::common::watch::Watch;
use crate::plain::{Kind, Lit, Program, Rule};
use crate::solve::translate::{Role, Task};

/// Members that agree on their worst case share a copy, of which there are at most so many.
const MOST_COPIES: usize = 4;
/// The passes over the program that may be spent on members that have no worst case.
const WASTED_PASSES: u64 = 4;

/// For the open atoms beneath some formulas: whether the worst case has as many of them as it can, or as few.
type Extreme = FxHashMap<usize, bool>;

/// The task with the same candidates, in which members read their worst case. `None` if none has one.
pub(super) fn by_extremes(task: &Task, analysis: &Analysis, watch: &Watch) -> Result<Option<Task>> {
    let mut tested: Vec<usize> = (0..task.members.len()).collect();
    tested.retain(|&index| {
        let member = task.members[index];
        matches!(member.role, Role::Own | Role::Observer) && !member.is_settled() && analysis.traits(member.holds).open
    });
    if tested.is_empty() {
        return Ok(None);
    }
    let is_free = free_atoms(task, analysis, watch)?;
    let mut search = Signing { program: &task.program, analysis, wasted: 0 };
    let mut copies: Vec<(Extreme, Vec<usize>)> = vec![Default::default(); MOST_COPIES];
    for index in tested.into_iter().filter(|&index| is_free[task.members[index].holds.atom()]) {
        watch.check()?;
        for (extreme, members) in &mut copies {
            if search.wasted > WASTED_PASSES * task.program.size() {
                break;
            }
            if search.extend(extreme, !task.members[index].holds) {
                members.push(index);
                break;
            }
            // What fails alone fails beside others too.
            if members.is_empty() {
                break;
            }
        }
    }
    copies.retain(|(_, members)| !members.is_empty());
    if copies.is_empty() {
        return Ok(None);
    }
    let mut fixed = task.clone();
    for (extreme, members) in copies {
        let images = copy(&task.program, analysis, &extreme, &mut fixed.program);
        for index in members {
            fixed.members[index].holds = task.members[index].holds.through(&images);
        }
    }
    Ok(Some(fixed))
}

/// Marks the atoms beneath which all choices can be made at will, whatever the others are: no constraint, odd loop or cost reads one of
/// them, and each loop is positive. A disjunction counts as a choice of one atom, if its atoms have no other rule.
fn free_atoms(task: &Task, analysis: &Analysis, watch: &Watch) -> Result<Vec<bool>> {
    let program = &task.program;
    let charged = analysis.open_charges(task).into_iter().map(|charge| charge.literal);
    let filtered = analysis.cone(program, analysis.filtering(program).chain(charged));
    watch.spend(program.size())?;
    let mut is_free = vec![true; program.atoms()];
    for scc in 0..analysis.sccs.count {
        let atoms = analysis.sccs.members.get(scc).filter(|&atom| analysis.traits(Lit::of(atom)).open);
        let is_inside = |literal: &Lit| analysis.sccs.of[literal.atom()] as usize == scc;
        let is_plain = |atom: usize, rule: Rule| match rule.head {
            [_] => rule.body.iter().all(|literal| literal.is_positive() || !is_inside(literal)),
            _ => analysis.heads.get(atom).len() == 1 && !rule.body.iter().any(is_inside),
        };
        let are_free = atoms.clone().all(|atom| {
            let reads_free = |rule: Rule| rule.body.iter().all(|literal| is_free[literal.atom()]);
            !filtered[atom] && analysis.rules_of(program, atom).all(|rule| is_plain(atom, rule) && reads_free(rule))
        });
        for atom in atoms {
            is_free[atom] = are_free;
        }
    }
    Ok(is_free)
}

struct Signing<'a> {
    program: &'a Program,
    analysis: &'a Analysis,
    /// The steps of the attempts that have failed.
    wasted: u64,
}

impl Signing<'_> {
    /// Makes an extreme favour a literal too, unless an atom would have to go both ways.
    fn extend(&mut self, extreme: &mut Extreme, favoured: Lit) -> bool {
        let mut added = Vec::new();
        let mut steps = 0;
        let mut open = vec![favoured];
        let mut is_monotone = true;
        while is_monotone && let Some(literal) = open.pop() {
            steps += 1;
            let (atom, is_raised) = (literal.atom(), literal.is_positive());
            if !self.analysis.traits(literal).open {
                continue;
            }
            if let Some(&earlier) = extreme.get(&atom) {
                is_monotone = earlier == is_raised;
                continue;
            }
            extreme.insert(atom, is_raised);
            added.push(atom);
            for rule in self.analysis.rules_of(self.program, atom) {
                if is_raised || !is_choosing(rule) {
                    open.extend(rule.body.iter().map(|part| part.signed(is_raised)));
                }
                // A disjunction takes exactly one of its atoms.
                open.extend(rule.head.iter().filter(|other| is_raised && other.atom() != atom).map(|&other| !other));
                is_monotone &=
                    rule.head.len() == 1 || rule.head.iter().any(|other| extreme.get(&other.atom()) != Some(&false));
            }
        }
        if !is_monotone {
            self.wasted += steps;
            for atom in added {
                extreme.remove(&atom);
            }
        }
        is_monotone
    }
}

fn is_choosing(rule: Rule) -> bool {
    rule.head.len() > 1 || matches!(rule.kind, Kind::Choice)
}

/// Adds the rules of the atoms of an extreme, with its choices made. Gives the image of each atom.
fn copy(program: &Program, analysis: &Analysis, extreme: &Extreme, out: &mut Program) -> Vec<Lit> {
    let images: Vec<Lit> = (0..program.atoms())
        .map(|atom| if extreme.contains_key(&atom) { out.fresh() } else { Lit::of(atom) })
        .collect();
    for atom in 0..program.atoms() {
        let Some(&is_raised) = extreme.get(&atom) else { continue };
        for rule in analysis.rules_of(program, atom).filter(|&rule| is_raised || !is_choosing(rule)) {
            let kind = if is_choosing(rule) { Kind::Disjunctive } else { rule.kind };
            out.copy(Rule { kind, head: &[Lit::of(atom)], ..rule }, |literal| literal.through(&images));
        }
    }
    images
}
