//! Decides whether a formula gets a "why" or a "why not", and has the argument made.

use super::argument::{Explanation, Question};
use super::why::{Arguer, Argument};
use super::whynot::refutation;
use crate::context::Context;
use crate::error::Result;
use crate::ground::Ref;
use crate::solve::{Engine, WorldView};
use crate::watch::Stage;

/// Explains the truth of a closed formula in a world view.
///
/// Asked why of a formula that only some answer sets satisfy, it argues within one of those.
/// Otherwise the truth decides whether the answer is a "why" or a "why not".
pub(crate) fn explain(
    engine: &mut Engine,
    view: &WorldView,
    formula: Ref,
    asked: Question,
    context: &Context,
) -> Result<Explanation> {
    let number = engine.number(view, context)?;
    // To hold in a world view is to be known there.
    let formulas = engine.program().formulas();
    let formula = if formulas.is_known(formula) { formulas.operand(formula) } else { formula };
    context.watch.enter(Stage::Explaining);
    let evaluator = engine.evaluator(view, context);
    let holds = evaluator.holds(formula)?;
    let example = if holds || asked == Question::WhyNot { None } else { evaluator.answer_set_with(&[formula])? };
    let (question, argument) = if holds || example.is_some() {
        (Question::Why, Arguer::new(engine, view, formula, context)?.prove(formula, example)?)
    } else {
        (Question::WhyNot, refutation(engine, view, formula, context)?)
    };
    let mut objective = true;
    engine.program().formulas().modals(formula, &mut |_| objective = false);
    let Argument { scopes, steps, guess, complete } = argument;
    let formula = engine.program().text(formula);
    Ok(Explanation { question, formula, view: number, holds, guess, complete, scopes, steps, objective })
}
