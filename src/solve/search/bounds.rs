//! Three-valued copies of a program: for each atom, *surely true* and *surely false*, as
//! functions of the guess.
//!
//! With choices left open, the copy tells what holds in every answer set. With the choices of one
//! answer set fixed, it tells what that answer set turns into under other guesses.

use super::prepare::Prepared;
use crate::clingo::{Kind, Lit, Model, Program, Rule};

/// The sweeps over one loop that look for few atoms to fix, before all its false ones are.
const SWEEPS: usize = 64;

pub(super) struct Bounds {
    /// For each atom, a literal for "surely true" and one for "surely false".
    atoms: Vec<(Lit, Lit)>,
    /// With an answer set's choices: if these hold, and no constraint fires, the copy is an answer set.
    pub valid: Vec<Lit>,
}

impl Bounds {
    /// Adds to `out` a copy of the `wanted` atoms. Its rules only ever derive from what is sure,
    /// so they may also be read as classical implications.
    pub fn new(prepared: &Prepared, wanted: &[bool], choices: Option<&Model>, out: &mut Program) -> Self {
        let (program, analysis) = (&prepared.task.program, &prepared.analysis);
        let mut this = Self { atoms: vec![(Lit::FALSE, Lit::FALSE); program.atoms()], valid: Vec::new() };
        this.atoms[Lit::TRUE.atom()].0 = Lit::TRUE;
        let mut decided = vec![true; program.atoms()];
        for scc in 0..analysis.sccs.count {
            let atoms = analysis.sccs.members.get(scc);
            let Some(first) = atoms.clone().next().filter(|&atom| wanted[atom] && atom > 1) else { continue };
            let traits = analysis.traits(Lit::of(first));
            if !traits.open || !traits.guessed {
                for atom in atoms.map(Lit::of) {
                    let value =
                        if traits.open { choices.map(|model| Lit::constant(model.holds(atom))) } else { Some(atom) };
                    this.atoms[atom.atom()] = value.map_or((Lit::FALSE, Lit::FALSE), |value| (value, !value));
                }
            } else if !traits.cyclic {
                let (fires, blocked) = this.rules(prepared, first, choices, out);
                let fires: Vec<Lit> = fires.into_iter().map(|body| out.all(body)).collect();
                this.atoms[first] = (out.any(fires), out.all(blocked));
            } else {
                let atoms: Vec<usize> = atoms.collect();
                let Some(denied) =
                    choices.map_or(Some(Vec::new()), |model| denied_atoms(prepared, &atoms, model, &mut decided))
                else {
                    this.valid.push(Lit::FALSE);
                    break;
                };
                this.copy_loop(prepared, &atoms, &denied, choices, out);
            }
        }
        this
    }

    /// Copies a loop, in which the sorted `denied` atoms are taken to be false.
    fn copy_loop(
        &mut self,
        prepared: &Prepared,
        atoms: &[usize],
        denied: &[usize],
        choices: Option<&Model>,
        out: &mut Program,
    ) {
        let is_denied = |atom: &usize| denied.binary_search(atom).is_ok();
        for atom in atoms {
            self.atoms[*atom] = if is_denied(atom) { (Lit::FALSE, Lit::TRUE) } else { (out.fresh(), out.fresh()) };
        }
        for atom in atoms {
            let (fires, blocked) = self.rules(prepared, *atom, choices, out);
            let (surely, surely_not) = self.atoms[*atom];
            if is_denied(atom) {
                self.valid.extend(blocked);
                continue;
            }
            fires.iter().for_each(|body| out.rule(&[surely], body));
            out.rule(&[surely_not], &blocked);
            if choices.is_some() {
                self.valid.push(out.any([surely, surely_not]));
            }
        }
    }

    /// For the rules of an atom: the bodies that surely derive it, and literals that say of each
    /// rule that it surely does not.
    fn rules(
        &self,
        prepared: &Prepared,
        atom: usize,
        choices: Option<&Model>,
        out: &mut Program,
    ) -> (Vec<Vec<Lit>>, Vec<Lit>) {
        let (mut fires, mut blocked) = (Vec::new(), Vec::new());
        for rule in prepared.analysis.rules_of(&prepared.task.program, atom) {
            let taken = if matches!(rule.kind, Kind::Choice) {
                choices.map(|model| model.holds(Lit::of(atom)))
            } else {
                Some(true)
            };
            match (taken, rule.kind) {
                (Some(false), _) => continue,
                (_, Kind::Weighted { bound, weights }) => {
                    let terms = |sign| {
                        weights
                            .iter()
                            .zip(rule.body)
                            .map(move |(&weight, &literal)| (weight, self.surely(literal.signed(sign))))
                    };
                    fires.push(vec![out.at_least(bound, terms(true))]);
                    blocked.push(out.at_least(weights.iter().sum::<i64>() - bound + 1, terms(false)));
                }
                _ => {
                    if taken.is_some() {
                        fires.push(shifted_body(rule, atom).map(|literal| self.surely(literal)).collect());
                    }
                    blocked.push(self.blocked(shifted_body(rule, atom), out));
                }
            }
        }
        (fires, blocked)
    }

    pub fn surely(&self, literal: Lit) -> Lit {
        let (positive, negative) = self.atoms[literal.atom()];
        if literal.is_positive() { positive } else { negative }
    }

    /// A literal that says that a body surely fails.
    pub fn blocked(&self, body: impl Iterator<Item = Lit>, out: &mut Program) -> Lit {
        out.any(body.map(|literal| self.surely(!literal)))
    }
}

/// The body of a rule as it bears on one atom of its head: the other atoms must be false.
fn shifted_body(rule: Rule<'_>, atom: usize) -> impl Iterator<Item = Lit> + '_ {
    rule.body.iter().copied().chain(rule.head.iter().filter(move |other| other.atom() != atom).map(|&other| !other))
}

/// The false atoms of a loop that `model` chose, as propagation from below cannot find them.
/// `None` if true atoms share a head, so that no choice of false ones derives them.
/// `decided` is all true before and after.
fn denied_atoms(prepared: &Prepared, atoms: &[usize], model: &Model, decided: &mut [bool]) -> Option<Vec<usize>> {
    atoms.iter().for_each(|&atom| decided[atom] = false);
    let follows = |atom: usize, decided: &[bool]| {
        let sure = |literal: Lit| decided[literal.atom()] && model.holds(literal);
        let mut rules = prepared.analysis.rules_of(&prepared.task.program, atom);
        let is_weighted = |rule: Rule| matches!(rule.kind, Kind::Weighted { .. });
        let is_closed = |rule: Rule| rule.body.iter().all(|literal| decided[literal.atom()]);
        if model.holds(Lit::of(atom)) {
            rules.any(|rule| if is_weighted(rule) { is_closed(rule) } else { shifted_body(rule, atom).all(sure) })
        } else {
            rules.all(|rule| {
                matches!(rule.kind, Kind::Choice)
                    || if is_weighted(rule) {
                        is_closed(rule)
                    } else {
                        shifted_body(rule, atom).any(|literal| sure(!literal))
                    }
            })
        }
    };
    let (mut open, mut denied) = (atoms.to_vec(), Vec::new());
    for _ in 0..SWEEPS {
        let before = open.len();
        open.retain(|&atom| {
            decided[atom] = follows(atom, decided);
            !decided[atom]
        });
        if open.len() == before {
            let Some(position) = open.iter().position(|&atom| !model.holds(Lit::of(atom))) else { break };
            decided[open[position]] = true;
            denied.push(open.swap_remove(position));
        }
    }
    open.iter().for_each(|&atom| decided[atom] = true);
    let is_saturated = |&atom: &usize| {
        let mut rules = prepared.analysis.rules_of(&prepared.task.program, atom);
        rules.any(|rule| rule.head.len() > 1 && rule.head.iter().all(|&other| model.holds(other)))
    };
    let saturated = open.iter().any(is_saturated);
    denied.extend(open.into_iter().filter(|&atom| !model.holds(Lit::of(atom))));
    denied.sort_unstable();
    (!saturated).then_some(denied)
}
