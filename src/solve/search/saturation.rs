//! The search for a guess as one disjunctive program, by saturation (Eiter and Gottlob 1995).
//!
//! A second copy of the program ranges over all values of its choices. Each must be no answer set,
//! or satisfy all that the guess knows. So every candidate's guess is that of an answer set.

use std::sync::mpsc::Receiver;

use super::analysis::{Analysis, restrict};
use super::bounds::shifted_body;
use super::prepare::Prepared;
use crate::backend::Solver;
use crate::common::context::Context;
use crate::common::error::{ErrorKind, Result, catching_faults};
use crate::common::limits::STACK_BYTES;
use crate::common::technique::Technique;
use crate::common::watch::Watch;
use crate::plain::{Kind, Lit, Outcome, Program, Rule};

/// For each atom of the second copy, a literal that says that it is true, and one that it is false.
struct Rails(Vec<(Lit, Lit)>);

impl Rails {
    fn of(&self, literal: Lit) -> Lit {
        let (positive, negative) = self.0[literal.atom()];
        if literal.is_positive() { positive } else { negative }
    }

    /// Literals that say that some rule derives an atom, and that no rule supports it.
    fn support<'a>(&self, atom: usize, rules: impl Iterator<Item = Rule<'a>>, out: &mut Program) -> (Lit, Lit) {
        let fires = out.fresh();
        let mut blocked = Vec::new();
        for rule in rules {
            if let Kind::Weighted { bound, weights } = rule.kind {
                let terms =
                    |sign| weights.iter().copied().zip(rule.body.iter().map(move |term| self.of(term.signed(sign))));
                out.weighted(fires, bound, terms(true));
                blocked.push(out.at_least(weights.iter().sum::<i64>() - bound + 1, terms(false)));
                continue;
            }
            if !matches!(rule.kind, Kind::Choice) {
                out.rule(&[fires], &shifted_body(rule, atom).map(|literal| self.of(literal)).collect::<Vec<_>>());
            }
            blocked.push(out.any(shifted_body(rule, atom).map(|literal| self.of(!literal))));
        }
        (fires, out.all(blocked))
    }
}

/// Adds the second copy to the generator's program. `None` if that has a positive loop.
pub(super) fn saturated(
    prepared: &Prepared,
    relevant: &[bool],
    mut out: Program,
    watch: &Watch,
) -> Result<Option<Program>> {
    let Prepared { task, analysis, .. } = prepared;
    if !out.is_tight(&out.rules_by_head()) {
        return Ok(None);
    }
    let passes = out.fresh();
    out.forbid(&[!passes]);
    // What the guess decides is shared with the first copy.
    let mut rails = Rails((0..task.program.atoms()).map(|atom| (Lit::of(atom), !Lit::of(atom))).collect());
    for scc in 0..analysis.sccs.count {
        watch.check()?;
        let atoms =
            analysis.sccs.members.get(scc).filter(|&atom| relevant[atom] && analysis.traits(Lit::of(atom)).open);
        let rules = |atom| analysis.rules_of(&task.program, atom);
        let is_chosen = |&atom: &usize| {
            analysis.traits(Lit::of(atom)).cyclic || rules(atom).any(|rule| matches!(rule.kind, Kind::Choice))
        };
        for atom in atoms.clone().filter(is_chosen) {
            let sides = [out.fresh(), out.fresh()];
            out.rule(&sides, &[]);
            for side in sides {
                out.rule(&[side], &[passes]);
            }
            rails.0[atom] = sides.into();
        }
        for atom in atoms {
            let (fires, unsupported) = rails.support(atom, rules(atom), &mut out);
            if is_chosen(&atom) {
                out.rule(&[passes], &[rails.0[atom].0, unsupported]);
                out.rule(&[passes], &[rails.0[atom].1, fires]);
            } else {
                rails.0[atom] = (fires, unsupported);
            }
        }
    }
    for body in analysis.constraints.iter().map(|&index| task.program.get(index).body) {
        if body.iter().any(|&literal| analysis.traits(literal).open) {
            out.rule(&[passes], &body.iter().map(|&literal| rails.of(literal)).collect::<Vec<_>>());
        }
    }
    let tested = task.members.iter().filter(|member| {
        analysis.traits(member.holds).open && (member.known.value().is_some() || relevant[member.known.atom()])
    });
    let kept: Vec<Lit> = tested.map(|member| out.any([!member.known, rails.of(member.holds)])).collect();
    out.rule(&[passes], &kept);

    // Most atoms are read with one sign alone.
    let analysis = Analysis::new(&out, watch)?;
    let needed = analysis.cone(&out, analysis.critical(&out).chain((2..task.program.atoms()).map(Lit::of)));
    restrict(&out, watch, |rule| rule.head.iter().all(|atom| needed[atom.atom()])).map(Some)
}

/// A solver that works on the saturated program, while the generator and the tester take turns.
pub(super) enum Rival {
    /// It gets a share of the one thread.
    Sharing(Solver),
    /// It runs on a thread of its own, until it is dropped.
    Racing(Receiver<Result<Outcome>>, Watch),
}

impl Rival {
    pub fn start(program: Program, context: &Context) -> Result<Self> {
        Technique::Saturation.ran();
        let Some(permit) = context.threads.borrow_one() else {
            return Ok(Self::Sharing(Solver::new(&program, context)?));
        };
        let (sender, receiver) = std::sync::mpsc::channel();
        let watch = context.watch.branch();
        let own = Context { watch: watch.clone(), ..context.clone() };
        let race = move || {
            let _permit = permit;
            sender.send(catching_faults(|| Solver::new(&program, &own)?.solve(&[], None)))
        };
        std::thread::Builder::new().stack_size(STACK_BYTES).spawn(race).ok();
        Ok(Self::Racing(receiver, watch))
    }

    /// What it has come to by the time that so many guesses have failed.
    pub fn poll(&mut self, failures: u64) -> Result<Outcome> {
        match self {
            Self::Sharing(solver) if failures.is_power_of_two() => solver.solve(&[], Some(2 * failures)),
            Self::Sharing(_) => Ok(Outcome::Unknown),
            Self::Racing(receiver, _) => match receiver.try_recv() {
                Ok(Ok(outcome)) => Ok(outcome),
                Ok(Err(error)) if error.kind() == ErrorKind::Internal => Err(error),
                // The search goes on without a rival that has met a limit.
                Ok(Err(_)) | Err(_) => Ok(Outcome::Unknown),
            },
        }
    }
}

impl Drop for Rival {
    fn drop(&mut self) {
        if let Self::Racing(_, watch) = self {
            watch.abandon();
        }
    }
}
