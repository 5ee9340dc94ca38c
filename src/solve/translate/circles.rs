//! Finds the positive loops through `K`. Without one, every candidate is founded.

use rustc_hash::FxHashSet;

use super::task::Role;
use super::theory::Theory;
use crate::common::graph::Sccs;
use crate::ground::{Node, Outer, Ref};
use crate::solve::guess::MemberId;

/// How a rule rests on an atom.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Link {
    Plain,
    Known(MemberId),
    /// Through an aggregate or a condition.
    Nested,
}

/// Visits the atoms that a formula has positively, those under a positive `K` included.
fn positive_atoms(theory: &Theory, formula: Ref, visit: &mut impl FnMut(usize)) {
    match (theory.formulas.outer(formula), theory.known_atom(formula)) {
        (_, Some((_, atom))) => visit(atom),
        (Outer::Atom(atom), _) => visit(atom.index()),
        (Outer::Not(_) | Outer::Node(Node::Held(_)), _) => {}
        (Outer::Node(node), _) => node.for_each_child(|child| positive_atoms(theory, child, visit)),
    }
}

/// Marks the circular members and atoms. Fails with the number of a rule whose aggregate or condition is on a loop.
pub(super) fn mark_circles(theory: &mut Theory) -> std::result::Result<(), usize> {
    // The vertices are the atoms, and then the rules.
    let mut links: Vec<(usize, usize, Link)> = Vec::new();
    for (rule, vertex) in theory.rules().zip(theory.atoms..).filter(|(rule, _)| !rule.head.is_empty()) {
        for &part in rule.head {
            let link = if part.as_atom().is_some() { Link::Plain } else { Link::Nested };
            theory.formulas.derivable(part, true, &mut |atom| links.push((atom.index(), vertex, link)));
            if link == Link::Nested {
                conditions(theory, part, &mut |atom| links.push((vertex, atom, link)));
            }
        }
        for &part in rule.body {
            let link = match theory.known_atom(part) {
                Some((member, _)) => Link::Known(member),
                None if part.as_atom().is_some() => Link::Plain,
                None => Link::Nested,
            };
            positive_atoms(theory, part, &mut |atom| links.push((vertex, atom, link)));
        }
    }
    if links.iter().all(|link| link.2 == Link::Plain) {
        return Ok(());
    }
    let loops = Sccs::new(theory.atoms + theory.ends.len(), links.iter().map(|&(from, to, _)| (from, to))).of;
    let mut circles = FxHashSet::default();
    for (from, to, link) in links.into_iter().filter(|&(from, to, _)| loops[from] == loops[to]) {
        match link {
            Link::Plain => {}
            Link::Nested => return Err(from.max(to) - theory.atoms),
            Link::Known(member) => {
                theory.roles[member] = Role::Circular;
                circles.insert(loops[to]);
            }
        }
    }
    theory.circular = (0..theory.atoms).filter(|&atom| circles.contains(&loops[atom])).collect();
    Ok(())
}

/// Visits the positive atoms of the conditions in a head.
fn conditions(theory: &Theory, head: Ref, visit: &mut impl FnMut(usize)) {
    match theory.formulas.outer(head) {
        Outer::Node(Node::Implies(condition, _)) => positive_atoms(theory, *condition, visit),
        Outer::Node(node @ (Node::And(_) | Node::Or(_))) => {
            node.for_each_child(|child| conditions(theory, child, visit))
        }
        Outer::Atom(_) | Outer::Not(_) | Outer::Node(_) => {}
    }
}
