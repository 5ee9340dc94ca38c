//! An explanation: the argument for a formula, the part of the guess that decides it, and the alternatives to that.

use std::sync::Arc;

use serde::Serialize;

use super::citation::Application;
use super::premises::Premises;
use crate::common::budget;
use crate::common::budget::Patience;
use crate::common::context::Context;
use crate::common::error::{Result, unless_impatient};
use crate::common::semantics::Logic;
use crate::common::watch::Stage;
use crate::explain::argue::{Arguer, Argument, Thesis, argue};
use crate::explain::guesses::{Alternative, Decisive, Surcharge, alternatives, names};
use crate::ground::{Atom, Ref};
use crate::solve::{AnswerSet, Engine, Names, WorldView};
use crate::syntax::Wording;

/// An argument that reaches more members than this gives the alternative to its first alone.
const FEW_REACHED: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Question {
    Why,
    WhyNot,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Explanation {
    pub question: Question,
    pub formula: String,
    pub view: usize,
    /// Whether the formula holds in the world view.
    pub holds: bool,
    #[serde(flatten)]
    pub argument: Argument,
    #[serde(flatten)]
    pub decisive: Option<Decisive>,
    #[serde(flatten)]
    pub premises: Premises,
    pub alternatives: Vec<Alternative>,
    /// What an answer set would cost that decides the formula the other way, if only its cost rules it out.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub surcharge: Option<Surcharge>,
    /// Whether the formula has no modal operator in front.
    #[serde(skip)]
    pub objective: bool,
    /// Whether it holds in some answer set.
    #[serde(skip)]
    pub is_possible: bool,
    #[serde(skip)]
    pub logic: Logic,
    /// The members of Φ that the components of the formula guess.
    #[serde(skip)]
    pub view_guess: Names,
    #[serde(skip)]
    pub wording: Arc<Wording>,
}

/// The instances in the argument that an atom holds in all answer sets, or else in `example`; its own comes first.
pub(crate) fn derivation(
    engine: &Engine,
    view: &WorldView,
    atom: Atom,
    example: Option<AnswerSet>,
    context: &Context,
) -> Result<Vec<Application>> {
    // Its derivations are all that is wanted, so nothing is deduced.
    let spent = context.within(Patience::Steps(0));
    let mut arguer = Arguer::new(engine, view, [context, &spent]);
    arguer.prove(atom.into(), example)?;
    Ok(arguer.derivations())
}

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
    let formula = engine.program().formulas().without_known(formula);
    context.watch.enter(Stage::Explaining);
    let evaluator = engine.evaluator(view, context);
    let holds = evaluator.holds(formula)?;
    let example = if holds || asked == Question::WhyNot { None } else { evaluator.answer_set_with(&[formula])? };
    let question = if holds || example.is_some() { Question::Why } else { Question::WhyNot };
    let is_possible = question == Question::Why || !evaluator.holds(formula.complement())?;
    let example = match question {
        Question::WhyNot if is_possible => evaluator.answer_set_with(&[formula.complement()])?,
        Question::Why | Question::WhyNot => example,
    };
    let argument = argue(engine, view, &Thesis { formula, holds: question == Question::Why, example }, context)?;

    let objective = engine.program().formulas().is_objective(formula);
    let mut decisive = None;
    if holds && objective {
        decisive = match Decisive::find(engine, view, formula, &context.within(budget::EXPLANATION))? {
            None => Some(Decisive::unshrunk(engine, view, formula, context)?),
            found => found,
        };
    }
    let mut reached = argument.reached.clone();
    reached.retain(|&member| engine.solved().component_guessing(member).is_some());
    let alternatives =
        alternatives(engine, view, if reached.len() > FEW_REACHED { &reached[..1] } else { &reached }, context)?;
    let mut surcharge = None;
    let mut premises = Premises::default();
    if objective && (holds || !is_possible) {
        let known = if holds { formula } else { formula.complement() };
        premises = Premises::of_formula(engine.evaluator(view, context), known, &argument.constraints)?;
        if engine.solved().cost().is_some() {
            let brief = context.within(budget::EXPLANATION);
            surcharge =
                unless_impatient(Surcharge::of_answer_set_with(known.complement(), engine.evaluator(view, &brief)))?
                    .flatten();
        }
    }
    let solved = engine.solved();
    let members =
        solved.components_of(formula).into_iter().flat_map(|id| solved.members(id)).chain(argument.reached.clone());
    let is_told = solved.telling(context);
    Ok(Explanation {
        question,
        formula: engine.program().text(formula),
        view: number,
        holds,
        view_guess: names(
            engine,
            &members.filter(|&member| is_told(member) && solved.is_guessed(view, member)).collect::<Vec<_>>(),
        ),
        argument,
        decisive,
        premises,
        alternatives,
        objective,
        is_possible,
        surcharge,
        logic: engine.logic(),
        wording: engine.wording.clone(),
    })
}
