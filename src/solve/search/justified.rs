//! The justified views of Zhang, Zhang and Shen: no `M l` may rest on itself.

use crate::backend::Solver;
use crate::common::context::Context;
use crate::common::error::Result;
use crate::plain::{Lit, Program};
use crate::solve::guess::{Guess, MemberId};
use crate::solve::translate::{AtomSet, DefaultReading, Theory, every_set, exact_set, translate};

/// Finds a set D of true `M l` that rest only on each other: without them, every default stable
/// model has a subset of X that satisfies its reduct and holds none of their `l`.
///
/// Alternates between proposing a D that suits the models seen, and looking for a model it fails.
pub(crate) fn unjustified(theory: &Theory, guess: &Guess, context: &Context) -> Result<Option<Vec<MemberId>>> {
    let possible = |member: MemberId| match theory.members[member].as_literal() {
        Some((atom, false)) if guess.contains(member) => Some((member, atom.index())),
        _ => None,
    };
    let candidates: Vec<(MemberId, usize)> = guess.members().filter_map(possible).collect();
    if candidates.is_empty() {
        return Ok(None);
    }
    let constants: Vec<Lit> = guess.members().map(|member| Lit::constant(guess.is_known(member))).collect();
    let choose_dropped = |program: &mut Program| {
        let mut dropped = vec![Lit::FALSE; theory.members.len()];
        for &(member, _) in &candidates {
            dropped[member] = program.input();
        }
        dropped
    };
    // The ways in which `subset` can fail to be such a subset.
    let failures = |x: &[Lit], y: &[Lit], subset: &AtomSet, dropped: &[Lit], program: &mut Program| {
        let reading = DefaultReading { theory, x, y, guess: &constants };
        let inside: Vec<Lit> = subset.iter().map(|pair| pair.0).collect();
        let mut failures: Vec<Vec<Lit>> =
            x.iter().zip(&inside).map(|(&believed, &inside)| vec![inside, !believed]).collect();
        failures.extend(candidates.iter().map(|&(member, atom)| vec![dropped[member], inside[atom]]));
        for rule in theory.rules() {
            let body = reading.reduced_body(rule, &inside, dropped, program).into_iter();
            failures.push(
                body.chain(rule.head.iter().filter_map(|part| Some(subset[part.as_atom()?.index()].1))).collect(),
            );
        }
        failures
    };

    let mut task = translate(theory, &context.watch)?;
    let assumed = task.assume(guess);
    let x = &task.atoms[..theory.atoms];
    let y = &task.atoms[task.atoms.len() - theory.atoms..];
    let tested = choose_dropped(&mut task.program);
    let refuted = task.program.fresh();
    let subset = if theory.rules().any(|rule| rule.head.iter().filter_map(|part| part.as_atom()).count() > 1) {
        every_set(theory.atoms, refuted, &mut task.program)
    } else {
        task.program.forbid(&[!refuted]);
        least_set(&DefaultReading { theory, x, y, guess: &constants }, &tested, &mut task.program)
    };
    for failure in &failures(x, y, &subset, &tested, &mut task.program) {
        task.program.rule(&[refuted], failure);
    }
    let mut models = Solver::new(&task.program, context)?;

    let mut proposals = Program::default();
    let proposed = choose_dropped(&mut proposals);
    proposals.forbid(&proposed.iter().map(|&member| !member).collect::<Vec<_>>());
    // A large D comes first: one model then rules out many.
    let leanings: Vec<_> = candidates.iter().map(|&(member, _)| proposed[member]).collect();
    while let Some(proposal) = Solver::extensible(&proposals, &leanings, context)?.find(&[])? {
        let choice = candidates.iter().map(|&(member, _)| tested[member].signed(proposal.holds(proposed[member])));
        let Some(model) = models.find(&assumed.iter().copied().chain(choice).collect::<Vec<_>>())? else {
            return Ok(Some(guess.members().filter(|&member| proposal.holds(proposed[member])).collect()));
        };
        let [x, y] = [x, y].map(|set| set.iter().map(|&atom| Lit::constant(model.holds(atom))).collect::<Vec<_>>());
        let subset = exact_set(
            &x.iter()
                .map(|&believed| if believed == Lit::TRUE { proposals.input() } else { believed })
                .collect::<Vec<_>>(),
        );
        for failure in &failures(&x, &y, &subset, &proposed, &mut proposals) {
            proposals.forbid(failure);
        }
    }
    Ok(None)
}

/// The least set that the reduct derives without the `dropped` members. If there is no disjunction, it serves wherever any set does.
fn least_set(reading: &DefaultReading, dropped: &[Lit], program: &mut Program) -> AtomSet {
    let inside: Vec<Lit> = (0..reading.theory.atoms).map(|_| program.fresh()).collect();
    for rule in reading.theory.rules() {
        if let Some(head) = rule.head.iter().find_map(|part| part.as_atom()) {
            let body = reading.reduced_body(rule, &inside, dropped, program);
            program.rule(&[inside[head]], &body);
        }
    }
    exact_set(&inside)
}
