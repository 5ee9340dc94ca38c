//! The answer to a query, with the world views, guesses and answer sets that justify it.

use std::collections::VecDeque;

use indexmap::IndexSet;
use rustc_hash::FxHashSet;
use serde::Serialize;

use super::witness::Finding;
use crate::error::Result;
use crate::ground::{Bindings, QueryInstance, Ref};
use crate::solve::{Context, Count, Engine, Names, WorldView};

/// The members of a guess that a person is shown.
const SHOWN_MEMBERS: usize = 6;
/// The instances that the search for the members behind a query looks at.
const REACH: usize = 2_000;

#[derive(Debug, Serialize)]
pub(crate) struct Answer {
    pub query: String,
    pub consistent: bool,
    pub some: bool,
    pub all: bool,
    pub evidence: Vec<Evidence>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bindings: Option<Vec<Binding>>,
    #[serde(skip)]
    pub total: Count,
    /// In how many world views the query holds, if that is known.
    #[serde(skip)]
    pub holding: Option<Count>,
    /// Whether the query came from a file, so that a person needs to see it with the answer.
    #[serde(skip)]
    pub echo: bool,
}

impl Answer {
    pub fn echoed(self) -> Self {
        Self { echo: true, ..self }
    }
}

#[derive(Debug, Serialize)]
pub(crate) struct Binding {
    #[serde(serialize_with = "super::citation::as_object")]
    pub values: Bindings,
    pub all: bool,
}

#[derive(Debug, Serialize)]
pub(crate) struct Evidence {
    pub holds: bool,
    pub view: usize,
    pub guess: Names,
    pub witness: Names,
    /// The members of the guess to show, those that bear on the query first.
    #[serde(skip)]
    pub leading: Vec<String>,
    /// Absent where a query with variables fails.
    #[serde(skip)]
    pub finding: Option<Finding>,
}

/// Answers a query, given its instances. Whole witnesses are listed only if `complete`.
pub(crate) fn answer(
    engine: &mut Engine,
    query: String,
    instances: Vec<QueryInstance>,
    complete: bool,
    context: &Context,
) -> Result<Answer> {
    let has_variables = instances.first().is_none_or(|instance| !instance.bindings.is_empty());
    let consistent = engine.is_consistent(context)?;
    let (total, bindings) = (engine.solved().count(), has_variables.then(Vec::new));
    let mut answer = Answer {
        query,
        consistent,
        some: false,
        all: false,
        evidence: Vec::new(),
        bindings,
        total,
        holding: None,
        echo: false,
    };
    if !consistent {
        return Ok(answer);
    }
    if has_variables {
        engine.decider(context).prefetch(instances.iter().map(|instance| instance.formula))?;
    }
    // The instance that speaks for the query, and all that hold somewhere.
    let (mut leading, mut holding) = (None, Vec::new());
    for QueryInstance { bindings, formula } in instances {
        context.watch.check()?;
        let verdict = engine.decider(context).decide(formula, !has_variables)?;
        let (some, all) = (verdict.holds.is_some(), verdict.fails.is_none());
        if some && let Some(found) = &mut answer.bindings {
            found.push(Binding { values: bindings, all });
            holding.push(formula);
        }
        if !has_variables || (some && leading.is_none()) || (all && !answer.all) {
            leading = Some((formula, verdict));
        }
        (answer.some, answer.all) = (answer.some || some, answer.all || all);
    }
    let (formula, mut verdict) = match leading {
        Some(leading) => leading,
        None => (Ref::FALSE, engine.decider(context).decide(Ref::FALSE, false)?),
    };
    // With variables, a query holds in a world view when some instance does.
    if holding.len() > 1 && !answer.all {
        let formulas = engine.formulas_mut();
        let known: Vec<Ref> = holding.into_iter().map(|formula| formulas.known(formula)).collect();
        let any = formulas.junction(false, &known);
        verdict.fails = engine.decider(context).decide(any, false)?.fails;
        answer.all = verdict.fails.is_none();
    }
    answer.total = engine.solved().count();
    answer.holding = verdict.count(answer.total).filter(|_| !has_variables);
    for (holds, view) in [(true, verdict.holds), (false, verdict.fails)] {
        let Some(view) = view else { continue };
        let formulas = engine.program().formulas();
        let core = if formulas.is_known(formula.complement()) { formula.complement() } else { formula };
        let (finding, set) = Finding::find(engine, &view, core, context)?;
        let guess = engine.guess_names(&view)?;
        answer.evidence.push(Evidence {
            holds,
            view: engine.number(&view, context)?,
            leading: leading_members(engine, &view, formula, &guess),
            guess,
            witness: if complete { engine.answer_set_names(&view, &set, context)? } else { Names::default() },
            finding: (holds || !has_variables).then_some(finding),
        });
    }
    Ok(answer)
}

/// The members of Φ that the atoms of a formula depend on, nearest first. A short guess is given whole.
fn leading_members(engine: &Engine, view: &WorldView, formula: Ref, guess: &Names) -> Vec<String> {
    let (program, formulas) = (engine.program(), engine.program().formulas());
    let (mut members, mut seen, mut reach) = (IndexSet::new(), FxHashSet::default(), REACH);
    let mut open = VecDeque::from([formula]);
    while let Some(next) = open.pop_front().filter(|_| members.len() < SHOWN_MEMBERS) {
        formulas.modals(next, &mut |modal| {
            if program.is_member(modal) && engine.solved().is_guessed(view, modal) {
                members.insert(program.member_text(modal));
            }
        });
        formulas.atoms(next, &mut |atom| {
            for id in program.derivations(atom).filter(|&id| program.is_live(id)).take(if seen.insert(atom) {
                reach
            } else {
                0
            }) {
                reach -= 1;
                open.extend(program.rule(id).body);
            }
        });
    }
    if guess.iter().nth(SHOWN_MEMBERS).is_none() {
        members.extend(guess.iter().map(str::to_owned));
    }
    members.into_iter().take(SHOWN_MEMBERS).collect()
}
