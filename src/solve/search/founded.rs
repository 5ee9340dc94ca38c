//! The founded world views of Cabalar, Fandinno and Fariñas del Cerro: no knowledge may rest on itself.

use rustc_hash::FxHashMap;

use super::analysis::Analysis;
use super::simplify::assuming;
use crate::backend::Solver;
use crate::common::context::Context;
use crate::common::error::Result;
use crate::ground::{Node, Outer, Ref};
use crate::plain::Lit;
use crate::solve::guess::{Guess, MemberId};
use crate::solve::translate::{Role, Task, Theory, Truths, translate};

/// An unfounded set, by the members that it needs.
pub(crate) struct Unfounded {
    /// The true `K a` that rest only on each other.
    pub circle: Vec<MemberId>,
    /// Every guess that agrees on these has the same circle.
    pub grounds: Vec<MemberId>,
}

/// The search for pairs ⟨X,I⟩, once it has found that each atom of a circle is in some X.
struct Circle {
    members: Vec<MemberId>,
    whole: Task,
    solver: Solver,
    assumed: Vec<Lit>,
    /// The literal of each atom for being in X, and in I.
    sets: [Vec<Lit>; 2],
}

pub(crate) fn unfounded(theory: &Theory, guess: &Guess, context: &Context) -> Result<Option<Unfounded>> {
    let Some(Circle { members: circle, whole, .. }) = greatest_circle(theory, guess, context)? else { return Ok(None) };
    let atoms: Vec<Lit> = circle.iter().map(|&id| whole.members[id].holds).collect();
    let grounds = [Analysis::new(&whole.program, &context.watch)?.steering(&whole, &atoms), circle.clone()].concat();
    Ok(Some(Unfounded { circle, grounds }))
}

/// An unfounded set as pairs ⟨X,I⟩ of the theory's atoms, each with a least X.
pub(crate) fn unfounded_pairs(theory: &Theory, guess: &Guess, context: &Context) -> Result<Vec<[Vec<usize>; 2]>> {
    let mut pairs: Vec<[Vec<usize>; 2]> = Vec::new();
    let Some(mut circle) = greatest_circle(theory, guess, context)? else { return Ok(pairs) };
    for atom in circle.members.iter().filter_map(|&id| theory.members[id].as_atom()) {
        let in_x = &circle.sets[0];
        if pairs.iter().all(|[x, _]| !x.contains(&atom.index()))
            && let Some(model) = circle.solver.find_least(&[&circle.assumed[..], &[in_x[atom]]].concat(), in_x)?
        {
            pairs.push(
                circle
                    .sets
                    .each_ref()
                    .map(|set| (0..theory.named_atoms()).filter(|&atom| model.holds(set[atom])).collect()),
            );
        }
    }
    Ok(pairs)
}

/// Finds the greatest set Y of known atoms in which each is in some unfounded pair ⟨X,I⟩, if `K` of Y derives nothing.
fn greatest_circle(theory: &Theory, guess: &Guess, context: &Context) -> Result<Option<Circle>> {
    let suspects: Vec<MemberId> =
        guess.members().filter(|&id| theory.roles[id] == Role::Circular && guess.is_known(id)).collect();
    if suspects.is_empty() {
        return Ok(None);
    }
    let whole = translate(theory, &context.watch)?;
    let Some(mut task) = assuming(&whole, &whole.assume(guess), &context.watch)? else { return Ok(None) };
    task.keep_cheapest(context)?;
    let in_y: FxHashMap<MemberId, Lit> = suspects.iter().map(|&id| (id, task.program.input())).collect();
    let in_x = choose_unsupported(theory, guess, &in_y, &mut task);
    let mut solver = Solver::new(&task.program, context)?;
    let mut members = suspects.clone();
    while !members.is_empty() {
        let assumed: Vec<Lit> = suspects.iter().map(|id| in_y[id].signed(members.binary_search(id).is_ok())).collect();
        let targets: Vec<Lit> =
            members.iter().filter_map(|&id| theory.members[id].as_atom()).map(|atom| in_x[atom.index()]).collect();
        let reached = solver.cover(&assumed, &targets, 0)?.reached;
        if !reached.contains(&false) {
            return Ok(Some(Circle { members, whole, solver, assumed, sets: [in_x, task.atoms] }));
        }
        members = members.into_iter().zip(reached).filter(|pair| pair.1).map(|pair| pair.0).collect();
    }
    Ok(None)
}

/// Lets the reduct choose a subset X of its answer set that no rule supports. Gives the literal of each atom for being in X.
fn choose_unsupported(theory: &Theory, guess: &Guess, in_y: &FxHashMap<MemberId, Lit>, task: &mut Task) -> Vec<Lit> {
    let Task { program, atoms, .. } = task;
    let mut truths = Truths::default();
    let mut in_x = vec![Lit::FALSE; theory.atoms];
    for &atom in &theory.circular {
        in_x[atom] = program.fresh();
        program.choice(in_x[atom], &[atoms[atom]]);
    }
    let inside = |part: Ref| part.as_atom().map_or(Lit::FALSE, |atom| in_x[atom.index()]);
    let leaf = |leaf: Ref| match theory.formulas.outer(leaf) {
        Outer::Node(&Node::Guessed(member)) => Lit::constant(guess.is_known(MemberId::new(member as usize))),
        Outer::Atom(_) | Outer::Not(_) | Outer::Node(_) => {
            leaf.as_atom().map_or(Lit::FALSE, |atom| atoms[atom.index()])
        }
    };
    for rule in theory.rules().filter(|rule| rule.head.iter().any(|&part| inside(part) != Lit::FALSE)) {
        let mut supports = vec![program.any(rule.head.iter().map(|&part| inside(part)))];
        for &part in rule.body {
            let is_doubted = theory.known_atom(part).and_then(|(member, _)| in_y.get(&member).copied());
            supports
                .extend([truths.truth(&theory.formulas, part, program, &leaf), !is_doubted.unwrap_or(inside(part))]);
        }
        let disjuncts = if rule.choice { &[] } else { rule.head };
        for &part in disjuncts {
            let holds = truths.truth(&theory.formulas, part, program, &leaf);
            supports.push(program.any([!holds, inside(part)]));
        }
        program.forbid(&supports);
    }
    in_x
}
