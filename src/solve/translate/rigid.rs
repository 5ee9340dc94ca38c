//! Decisions in disguise, such as `a :- not b. b :- not a.`
//!
//! Where the reduct keeps a known formula, a `not b` that is guessed false becomes `¬b`, and such a pair an even loop. An atom is
//! *rigid* if its rules read only the guess, rigid atoms, and `not` before those. The guess alone then derives a least set X of
//! them. A candidate knows only atoms of X, which makes each such `¬b` false, and so has no answer set with other rigid atoms than X.

use super::theory::{Theory, TheoryRule};
use crate::common::graph::Lists;
use crate::common::settings::Support;
use crate::ground::{Atom, Node, Outer, Ref};

/// A theory with the same candidates, in which `not b` is read off the guess for each rigid `b`. `None` if there is no such literal.
pub(crate) fn with_rigid_atoms(theory: &Theory) -> Option<Theory> {
    let unknown = |part: Ref| known(theory, part.complement());
    if theory.defaults
        || theory.logic.base.support() != Support::Founded
        || !theory.parts.iter().any(|&part| unknown(part).is_some())
    {
        return None;
    }
    let is_rigid = rigid_atoms(theory);
    let read_off = |&part: &Ref| match unknown(part) {
        Some((guessed, atom)) if is_rigid[atom.index()] => guessed.complement(),
        _ => part,
    };
    let parts: Vec<Ref> = theory.parts.iter().map(read_off).collect();
    (parts != theory.parts).then(|| Theory { parts, ..theory.clone() })
}

/// The guess and the atom of what the reduct has made of `K a`.
fn known(theory: &Theory, part: Ref) -> Option<(Ref, Atom)> {
    let Outer::Node(Node::And(both)) = theory.formulas.outer(part) else { return None };
    let &[guessed, atom] = &both[..] else { return None };
    let (_, own) = theory.known_atom(guessed)?;
    atom.as_atom().filter(|atom| atom.index() == own).map(|atom| (guessed, atom))
}

/// The atoms that a rule reads, if it has the form that a rigid atom needs.
fn reads(theory: &Theory, rule: TheoryRule) -> Option<Vec<Atom>> {
    let is_guessed = |part: Ref| matches!(theory.formulas.outer(part), Outer::Node(Node::Guessed(_)));
    let atom = |&part: &Ref| {
        part.as_atom().or_else(|| Some(known(theory, part).or_else(|| known(theory, part.complement()))?.1))
    };
    let is_normal = !rule.choice && matches!(rule.head, [head] if head.as_atom().is_some());
    let open = rule.body.iter().filter(|&&part| !is_guessed(part) && !is_guessed(part.complement()));
    if is_normal { open.map(atom).collect() } else { None }
}

fn rigid_atoms(theory: &Theory) -> Vec<bool> {
    let mut loose = Vec::new();
    let mut edges = Vec::new();
    for rule in theory.rules().filter(|rule| !rule.head.is_empty()) {
        match reads(theory, rule) {
            Some(atoms) => edges.extend(atoms.into_iter().zip(std::iter::repeat(rule.head[0]))),
            None => {
                rule.head.iter().for_each(|&part| theory.formulas.atoms(part, &mut |atom| loose.push(atom.index())))
            }
        }
    }
    let readers = Lists::collect(theory.atoms, |add| {
        for (atom, head) in &edges {
            add(atom.index(), head.node_index());
        }
    });
    let mut is_rigid = vec![true; theory.atoms];
    while let Some(atom) = loose.pop() {
        if std::mem::take(&mut is_rigid[atom]) {
            loose.extend(readers.get(atom));
        }
    }
    is_rigid
}
