//! Three-valued copies of a program: for each atom, *surely true* and *surely false*, as
//! functions of the guess.
//!
//! With choices left open, the copy tells what holds in every answer set. With the choices of one
//! answer set fixed, it tells what that answer set turns into under other guesses.

use smallvec::SmallVec;

use super::prepare::Prepared;
use crate::backend::Gates;
use crate::common::technique::Technique;
use crate::plain::{Kind, Lit, Model, Rule};

/// The sweeps over one loop that look for few atoms to fix, before all its false ones are.
const SWEEPS: usize = 64;

/// A loop of up to this many atoms is always unrolled in full.
const SHORT_LOOP: usize = 3;
/// The rules that the rounds of a longer loop may take in all.
const UNROLLED_RULES: usize = 2_000;

pub(super) struct Bounds {
    /// For each atom, a literal for "surely true" and one for "surely false".
    atoms: Vec<(Lit, Lit)>,
    /// For each atom, with an answer set's choices: a literal that says that the copy is an answer set
    /// of the rules that the atom depends on.
    stable: Vec<Lit>,
}

impl Bounds {
    /// Builds a copy of the `wanted` atoms. With `choices`, its literals are to be used as premises
    /// alone: on a long loop, nothing keeps one from being true without a reason. If it `closes_loops`, a
    /// definite loop is stable under every guess.
    pub fn new(
        prepared: &Prepared,
        wanted: &[bool],
        choices: Option<&Model>,
        closes_loops: bool,
        out: &mut Gates,
    ) -> Self {
        let program = &prepared.task.program;
        let analysis = &prepared.analysis;
        let atoms = vec![(Lit::FALSE, Lit::FALSE); program.atoms()];
        let mut this = Self { atoms, stable: vec![Lit::TRUE; program.atoms()] };
        this.atoms[Lit::TRUE.atom()].0 = Lit::TRUE;
        let is_wanted =
            |&scc: &usize| analysis.sccs.members.get(scc).next().is_some_and(|atom| wanted[atom] && atom > 1);
        let layers = || (0..analysis.sccs.count).filter(is_wanted).map(|scc| analysis.sccs.members.get(scc));
        let traits_of = |atom: Option<usize>| analysis.traits(Lit::of(atom.unwrap_or_default()));

        // This comes first, so that a copy that can be no answer set adds nothing to the solver.
        let mut decided = vec![true; program.atoms()];
        let mut denied = Vec::new();
        for atoms in layers() {
            let traits = traits_of(atoms.clone().next());
            if let (Some(model), true) =
                (choices, traits.open && traits.guessed && traits.cyclic && !(closes_loops && traits.definite))
            {
                let Some(atoms) = denied_atoms(prepared, &atoms.collect::<Vec<_>>(), model, &mut decided) else {
                    this.stable.fill(Lit::FALSE);
                    return this;
                };
                denied.push(atoms);
            }
        }
        let has_loops = !denied.is_empty();
        let mut denied = denied.into_iter();
        for atoms in layers() {
            let traits = traits_of(atoms.clone().next());
            if !traits.open || !traits.guessed {
                for atom in atoms.map(Lit::of) {
                    let value =
                        if traits.open { choices.map(|model| Lit::constant(model.holds(atom))) } else { Some(atom) };
                    this.atoms[atom.atom()] = value.map_or((Lit::FALSE, Lit::FALSE), |value| (value, !value));
                }
            } else if let Some(model) = choices.filter(|_| traits.cyclic && traits.definite && closes_loops) {
                let atoms = atoms.collect::<Vec<_>>();
                this.close_loop(prepared, &atoms, model, out);
                if has_loops {
                    this.note_stability(prepared, &atoms, Vec::new(), out);
                }
            } else if traits.cyclic {
                let atoms = atoms.collect::<Vec<_>>();
                let denied = denied.next().unwrap_or_default();
                this.copy_loop(prepared, &atoms, &denied, choices, out);
                if choices.is_some() {
                    let own = this.conditions_of_loop(prepared, &atoms, &denied, choices, out);
                    this.note_stability(prepared, &atoms, own, out);
                }
            } else {
                for atom in atoms {
                    this.atoms[atom] = this.derived(prepared, atom, choices, out);
                    if has_loops {
                        this.note_stability(prepared, &[atom], Vec::new(), out);
                    }
                }
            }
        }
        this
    }

    /// Copies a loop, in which the sorted `denied` atoms are taken to be false, unless a rule from below derives them.
    fn copy_loop(
        &mut self,
        prepared: &Prepared,
        atoms: &[usize],
        denied: &[usize],
        choices: Option<&Model>,
        out: &mut Gates,
    ) {
        let program = &prepared.task.program;
        let analysis = &prepared.analysis;
        for &atom in denied {
            let is_below = |literal: Lit| analysis.sccs.of[literal.atom()] != analysis.sccs.of[atom];
            let from_below = analysis.rules_of(program, atom).filter(|&rule| shifted_body(rule, atom).all(is_below));
            self.atoms[atom] = self.derived_by(from_below, atom, choices, out);
        }
        let others: Vec<usize> = atoms.iter().copied().filter(|atom| denied.binary_search(atom).is_err()).collect();
        if choices.is_none() || others.len() <= SHORT_LOOP {
            self.unroll(prepared, &others, choices, out);
        } else {
            self.imply(prepared, &others, choices, out);
        }
    }

    /// Copies the rules of some atoms as implications, which need no check of their loops.
    fn imply(&mut self, prepared: &Prepared, atoms: &[usize], choices: Option<&Model>, out: &mut Gates) {
        for &atom in atoms {
            self.atoms[atom] = (out.fresh(), out.fresh());
        }
        for &atom in atoms {
            let derived = self.derived(prepared, atom, choices, out);
            let own = self.atoms[atom];
            out.forbid(&[derived.0, !own.0]);
            out.forbid(&[derived.1, !own.1]);
        }
    }

    /// Copies a definite loop. The atoms that `model` lacks are false wherever nothing supports them from outside.
    fn close_loop(&mut self, prepared: &Prepared, atoms: &[usize], model: &Model, out: &mut Gates) {
        Technique::Loops.ran();
        self.imply(prepared, atoms, Some(model), out);
        let absent: Vec<usize> = atoms.iter().copied().filter(|&atom| !model.holds(Lit::of(atom))).collect();
        let own: Vec<(Lit, Lit)> =
            absent.iter().map(|&atom| std::mem::replace(&mut self.atoms[atom], (Lit::FALSE, Lit::TRUE))).collect();
        let unsupported: Vec<Lit> =
            absent.iter().map(|&atom| self.derived(prepared, atom, Some(model), out).1).collect();
        let is_unfounded = out.all(unsupported);
        for (&atom, own) in absent.iter().zip(own) {
            out.forbid(&[is_unfounded, !own.1]);
            self.atoms[atom] = own;
        }
    }

    /// What makes the copy of a loop stable: each atom has a value, and no rule derives one that is denied.
    fn conditions_of_loop(
        &self,
        prepared: &Prepared,
        atoms: &[usize],
        denied: &[usize],
        choices: Option<&Model>,
        out: &mut Gates,
    ) -> Vec<Lit> {
        let condition = |&atom: &usize| {
            let (is_true, is_false) = self.atoms[atom];
            let is_denied = denied.binary_search(&atom).is_ok();
            let is_underived = if is_denied { self.derived(prepared, atom, choices, out).1 } else { is_false };
            out.any([is_true, is_underived])
        };
        atoms.iter().map(condition).collect()
    }

    /// The atoms of a layer are stable under their own `conditions`, if all that they read is.
    fn note_stability(&mut self, prepared: &Prepared, atoms: &[usize], conditions: Vec<Lit>, out: &mut Gates) {
        let rules = atoms.iter().flat_map(|&atom| prepared.analysis.rules_of(&prepared.task.program, atom));
        let read = rules.flat_map(|rule| rule.body).map(|&literal| self.stable(literal));
        let stable = out.all(read.chain(conditions));
        for &atom in atoms {
            self.stable[atom] = stable;
        }
    }

    /// Derives the atoms of a loop from each other, in rounds. A long loop gets fewer than it may need.
    fn unroll(&mut self, prepared: &Prepared, atoms: &[usize], choices: Option<&Model>, out: &mut Gates) {
        let rules: usize = atoms.iter().map(|&atom| prepared.analysis.heads.get(atom).len()).sum();
        let rounds = atoms.len().min((UNROLLED_RULES / rules.max(1)).max(SHORT_LOOP));
        for &atom in atoms.iter().cycle().take(rounds * atoms.len() - rounds.saturating_sub(1)) {
            self.atoms[atom] = self.derived(prepared, atom, choices, out);
        }
    }

    /// Literals that say that some rule surely derives an atom, and that surely none does.
    fn derived(&self, prepared: &Prepared, atom: usize, choices: Option<&Model>, out: &mut Gates) -> (Lit, Lit) {
        self.derived_by(prepared.analysis.rules_of(&prepared.task.program, atom), atom, choices, out)
    }

    /// The same for some of its rules.
    fn derived_by<'a>(
        &self,
        rules: impl Iterator<Item = Rule<'a>>,
        atom: usize,
        choices: Option<&Model>,
        out: &mut Gates,
    ) -> (Lit, Lit) {
        let mut fires = SmallVec::<[Lit; 8]>::new();
        let mut blocked = SmallVec::<[Lit; 8]>::new();
        for rule in rules {
            match rule.kind {
                Kind::Choice if choices.is_some_and(|model| !model.holds(Lit::of(atom))) => {}
                Kind::Choice if choices.is_none() => blocked.push(self.blocked(shifted_body(rule, atom), out)),
                Kind::Weighted { bound, weights } => {
                    let terms = |sign| {
                        let terms = weights.iter().zip(rule.body);
                        terms.map(move |(&weight, &literal)| (weight, self.surely(literal.signed(sign))))
                    };
                    fires.push(out.at_least(bound, terms(true)));
                    blocked.push(out.at_least(weights.iter().sum::<i64>() - bound + 1, terms(false)));
                }
                Kind::Disjunctive | Kind::Choice => {
                    let body = out.all(shifted_body(rule, atom).map(|literal| self.surely(literal)));
                    let is_two_valued = |literal| self.surely(literal) == !self.surely(!literal);
                    if shifted_body(rule, atom).all(is_two_valued) {
                        blocked.push(!body);
                    } else {
                        blocked.push(self.blocked(shifted_body(rule, atom), out));
                    }
                    fires.push(body);
                }
            }
        }
        (out.any(fires), out.all(blocked))
    }

    pub fn stable(&self, literal: Lit) -> Lit {
        self.stable[literal.atom()]
    }

    pub fn surely(&self, literal: Lit) -> Lit {
        let (positive, negative) = self.atoms[literal.atom()];
        if literal.is_positive() { positive } else { negative }
    }

    /// A literal that says that a body surely fails.
    pub fn blocked(&self, body: impl Iterator<Item = Lit>, out: &mut Gates) -> Lit {
        out.any(body.map(|literal| self.surely(!literal)))
    }
}

/// The body of a rule as it bears on one atom of its head: the other atoms must be false.
pub(super) fn shifted_body(rule: Rule<'_>, atom: usize) -> impl Iterator<Item = Lit> + '_ {
    rule.body.iter().copied().chain(rule.head.iter().filter(move |other| other.atom() != atom).map(|&other| !other))
}

/// The false atoms of a loop that `model` chose, as propagation from below cannot find them.
/// `None` if true atoms share a head, so that no choice of false ones derives them.
/// `decided` is all true before and after.
fn denied_atoms(prepared: &Prepared, atoms: &[usize], model: &Model, decided: &mut [bool]) -> Option<Vec<usize>> {
    for &atom in atoms {
        decided[atom] = false;
    }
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
    let mut open = atoms.to_vec();
    let mut denied = Vec::new();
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
    for &atom in &open {
        decided[atom] = true;
    }
    let is_saturated = |&atom: &usize| {
        let mut rules = prepared.analysis.rules_of(&prepared.task.program, atom);
        rules.any(|rule| rule.head.len() > 1 && rule.head.iter().all(|&other| model.holds(other)))
    };
    let saturated = open.iter().any(is_saturated);
    denied.extend(open.into_iter().filter(|&atom| !model.holds(Lit::of(atom))));
    denied.sort_unstable();
    (!saturated).then_some(denied)
}
