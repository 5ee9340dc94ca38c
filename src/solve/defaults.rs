//! The defaults and the justified views of Zhang, Zhang and Shen.
//!
//! A default stable model ⟨X,Y⟩ is one answer set of a disjunctive program: X is derived, Y is
//! chosen, and saturation checks that no Y′ permits more.

use super::Guess;
use super::circuit::Circuit;
use super::task::{Member, Task};
use super::theory::Theory;
use super::translate::translate as translate_any;
use crate::clingo::{Lit, Program, Solver};
use crate::error::Result;
use crate::ground::{Node, Ref, Shape};
use crate::watch::Watch;

/// A set of atoms: for each, a literal that says it is in, and one that says it is out.
type Set = Vec<(Lit, Lit)>;

fn plain(atoms: &[Lit]) -> Set {
    atoms.iter().map(|&atom| (atom, !atom)).collect()
}

/// A set that ranges over all sets. The program has an answer set only if each derives `refuted`.
fn every_set(atoms: usize, refuted: Lit, program: &mut Program) -> Set {
    program.forbid(&[!refuted]);
    let pair = |_| {
        let (inside, outside) = (program.fresh(), program.fresh());
        program.rule(&[inside, outside], &[]);
        [inside, outside].into_iter().for_each(|atom| program.rule(&[atom], &[refuted]));
        (inside, outside)
    };
    (0..atoms).map(pair).collect()
}

/// Reads the literals of bodies, for a default interpretation and a guess.
struct Reading<'a> {
    theory: &'a Theory,
    x: &'a [Lit],
    y: &'a [Lit],
    guess: &'a [Lit],
}

impl Reading<'_> {
    /// The formula has the truth `wanted`, with atoms read in `set` and `C e` in `permitted`.
    fn classical(&self, formula: Ref, wanted: bool, set: &Set, permitted: &Set, program: &mut Program) -> Lit {
        match self.theory.formulas.shape(formula) {
            Shape::Atom(atom) if wanted => set[atom.index()].0,
            Shape::Atom(atom) => set[atom.index()].1,
            Shape::Not(operand) => self.classical(operand, !wanted, set, permitted, program),
            Shape::Node(Node::Bracket(operand)) => self.classical(*operand, wanted, set, permitted, program),
            Shape::Node(Node::Permitted(operand)) => self.classical(*operand, wanted, permitted, permitted, program),
            Shape::Node(Node::Guessed(member)) => self.guess[*member as usize].signed(wanted),
            Shape::Node(node @ (Node::And(parts) | Node::Or(parts))) => {
                let parts: Vec<_> =
                    parts.iter().map(|&part| self.classical(part, wanted, set, permitted, program)).collect();
                if matches!(node, Node::And(_)) == wanted { program.all(parts) } else { program.any(parts) }
            }
            Shape::Node(_) => Lit::constant(wanted),
        }
    }

    /// The literals that say that a rule is violated.
    fn violations(&self, set: &Set, permitted: &Set, program: &mut Program) -> Vec<Vec<Lit>> {
        let violation = |rule: super::theory::TheoryRule| {
            let parts = rule.body.iter().map(|&part| (part, true)).chain(rule.head.iter().map(|&part| (part, false)));
            parts.map(|(part, wanted)| self.classical(part, wanted, set, permitted, program)).collect()
        };
        self.theory.rules().map(violation).collect()
    }

    fn holds(&self, formula: Ref, program: &mut Program) -> Lit {
        let formulas = &self.theory.formulas;
        Circuit::default().truth(formulas, formula, program, &|leaf| match formulas.shape(leaf) {
            Shape::Atom(atom) => self.x[atom.index()],
            Shape::Node(Node::Guessed(member)) => self.guess[*member as usize],
            _ => self.permits(formulas.operand(leaf)),
        })
    }

    /// `C e`, where `e` is `l` or `¬l`.
    fn permits(&self, literal: Ref) -> Lit {
        literal.as_literal().map_or(Lit::FALSE, |(atom, positive)| self.y[atom.index()].signed(positive))
    }

    /// A body literal of the Gelfond-Lifschitz reduct, for X, of the default reduct for Y. Its
    /// positive atoms are read in `inner`, and `dropped` says which `M l` are replaced by ⊥.
    fn reduced(&self, formula: Ref, inner: &[Lit], dropped: &[Lit], program: &mut Program) -> Lit {
        let formulas = &self.theory.formulas;
        let is_dropped = |member: u32| dropped.get(member as usize).copied().unwrap_or(Lit::FALSE);
        let (all, parts) = match formulas.shape(formula) {
            Shape::Atom(atom) => return inner[atom.index()],
            Shape::Node(Node::Bracket(operand)) => return self.reduced(*operand, inner, dropped, program),
            Shape::Node(Node::Permitted(literal)) => {
                (false, vec![self.permits(*literal), self.reduced(*literal, inner, dropped, program)])
            }
            // `K e`, which no replacement of an `M l` touches.
            Shape::Node(Node::And(parts)) => {
                (true, parts.iter().map(|&part| self.reduced(part, inner, &[], program)).collect())
            }
            Shape::Node(Node::Or(parts)) => {
                (false, parts.iter().map(|&part| self.reduced(part, inner, dropped, program)).collect())
            }
            // `¬M l`
            Shape::Node(Node::Guessed(member)) => (false, vec![self.guess[*member as usize], is_dropped(*member)]),
            Shape::Node(_) => return self.holds(formula, program),
            Shape::Not(operand) => match formulas.shape(operand) {
                Shape::Node(Node::Permitted(literal)) => {
                    (true, vec![!self.permits(*literal), self.reduced(literal.complement(), inner, dropped, program)])
                }
                Shape::Node(Node::Guessed(member)) => (true, vec![!self.guess[*member as usize], !is_dropped(*member)]),
                // `¬A e`
                Shape::Node(Node::Or(parts)) => {
                    (true, parts.iter().map(|part| self.reduced(part.complement(), inner, dropped, program)).collect())
                }
                _ => {
                    let holds = self.holds(operand, program);
                    if holds.is_positive() || holds.value().is_some() {
                        return !holds;
                    }
                    let fails = program.fresh();
                    program.rule(&[fails], &[holds]);
                    return !fails;
                }
            },
        };
        if all { program.all(parts) } else { program.any(parts) }
    }
}

/// The task whose answer sets are the default stable models of each reduct.
pub(super) fn translate(theory: &Theory, watch: &Watch) -> Result<Task> {
    let mut program = Program::default();
    let [x, y] = [(); 2].map(|()| (0..theory.atoms).map(|_| program.fresh()).collect::<Vec<_>>());
    let guess: Vec<_> = theory.members.iter().map(|_| program.input()).collect();
    let reading = Reading { theory, x: &x, y: &y, guess: &guess };
    for (&believed, &permitted) in x.iter().zip(&y) {
        program.choice(permitted, &[]);
        program.forbid(&[believed, !permitted]);
    }
    for rule in theory.rules() {
        watch.check()?;
        let [head, body] = [rule.head, rule.body]
            .map(|parts| parts.iter().map(|&part| reading.reduced(part, &x, &[], &mut program)).collect::<Vec<_>>());
        program.rule(&head, &body);
    }
    let (in_x, in_y) = (plain(&x), plain(&y));
    for set in [&in_x, &in_y] {
        reading.violations(set, &in_y, &mut program).iter().for_each(|violation| program.forbid(violation));
    }

    if !theory.defaults_in_use.is_empty() {
        let refuted = program.fresh();
        let other = every_set(theory.atoms, refuted, &mut program);
        reading
            .violations(&other, &other, &mut program)
            .iter()
            .for_each(|violation| program.rule(&[refuted], violation));
        x.iter().zip(&other).for_each(|(&believed, &(_, outside))| program.rule(&[refuted], &[believed, outside]));
        let mut no_gain = Vec::new();
        for &(literal, active) in &theory.defaults_in_use {
            let (active, here) = (reading.holds(active, &mut program), reading.permits(literal));
            let lost = reading.classical(literal, false, &other, &other, &mut program);
            program.rule(&[refuted], &[active, here, lost]);
            no_gain.push(program.any([!active, here, lost]));
        }
        program.rule(&[refuted], &no_gain);
    }
    let member = |(&formula, &known): (&Ref, &Lit)| Member { known, holds: reading.holds(formula, &mut program) };
    let members = theory.members.iter().zip(&guess).map(member).collect();
    Ok(Task { program, members, atoms: [x, y].concat() })
}

/// Finds a set D of true `M l` that rest only on each other: without them, every default stable
/// model has a subset of X that satisfies its reduct and holds none of their `l`.
///
/// Alternates between proposing a D that suits the models seen, and looking for a model it fails.
pub(super) fn unjustified(theory: &Theory, guess: &Guess, watch: &Watch) -> Result<Option<Vec<usize>>> {
    let possible = |member: usize| match theory.members[member].as_literal() {
        Some((atom, false)) if !guess[member] => Some((member, atom.index())),
        _ => None,
    };
    let candidates: Vec<(usize, usize)> = (0..guess.len()).filter_map(possible).collect();
    if candidates.is_empty() {
        return Ok(None);
    }
    let constants: Vec<Lit> = guess.iter().map(|&known| Lit::constant(known)).collect();
    let choose_dropped = |program: &mut Program| {
        let mut dropped = vec![Lit::FALSE; guess.len()];
        candidates.iter().for_each(|&(member, _)| dropped[member] = program.input());
        dropped
    };
    // The ways in which `subset` can fail to be such a subset.
    let failures = |x: &[Lit], y: &[Lit], subset: &Set, dropped: &[Lit], program: &mut Program| {
        let reading = Reading { theory, x, y, guess: &constants };
        let inside: Vec<Lit> = subset.iter().map(|pair| pair.0).collect();
        let mut failures: Vec<Vec<Lit>> =
            x.iter().zip(&inside).map(|(&believed, &inside)| vec![inside, !believed]).collect();
        failures.extend(candidates.iter().map(|&(member, atom)| vec![dropped[member], inside[atom]]));
        for rule in theory.rules() {
            let body = rule.body.iter().map(|&part| reading.reduced(part, &inside, dropped, program));
            failures.push(
                body.chain(rule.head.iter().filter_map(|part| Some(subset[part.as_atom()?.index()].1))).collect(),
            );
        }
        failures
    };

    let mut task = translate_any(theory, watch)?;
    let assumed = task.assume(guess);
    let (x, y) = (&task.atoms[..theory.atoms], &task.atoms[task.atoms.len() - theory.atoms..]);
    let (tested, refuted) = (choose_dropped(&mut task.program), task.program.fresh());
    let subset = every_set(theory.atoms, refuted, &mut task.program);
    failures(x, y, &subset, &tested, &mut task.program)
        .iter()
        .for_each(|failure| task.program.rule(&[refuted], failure));
    let mut models = Solver::new(&task.program, watch)?;

    let mut proposals = Program::default();
    let proposed = choose_dropped(&mut proposals);
    proposals.forbid(&proposed.iter().map(|&member| !member).collect::<Vec<_>>());
    // A large D comes first: one model then rules out many.
    let leanings: Vec<_> = candidates.iter().map(|&(member, _)| (proposed[member], 1)).collect();
    while let Some(proposal) = Solver::extensible(&proposals, &leanings, watch)?.find(&[])? {
        let choice = candidates.iter().map(|&(member, _)| tested[member].signed(proposal.holds(proposed[member])));
        let Some(model) = models.find(&assumed.iter().copied().chain(choice).collect::<Vec<_>>())? else {
            return Ok(Some((0..guess.len()).filter(|&member| proposal.holds(proposed[member])).collect()));
        };
        let [x, y] = [x, y].map(|set| set.iter().map(|&atom| Lit::constant(model.holds(atom))).collect::<Vec<_>>());
        let subset = plain(
            &x.iter()
                .map(|&believed| if believed == Lit::TRUE { proposals.input() } else { believed })
                .collect::<Vec<_>>(),
        );
        failures(&x, &y, &subset, &proposed, &mut proposals).iter().for_each(|failure| proposals.forbid(failure));
    }
    Ok(None)
}
