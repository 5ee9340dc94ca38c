//! The guess and the answer set that justify an answer in one world view.

use std::collections::VecDeque;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxHashSet;
use serde::Serialize;

use super::witness::Finding;
use crate::common::budget;
use crate::common::context::Context;
use crate::common::error::{Result, unless_impatient};
use crate::explain::guesses::Decisive;
use crate::ground::{Atom, Ref};
use crate::solve::{AnswerSet, Engine, Evaluator, Names, Solved, WorldView};
use crate::syntax::Wording;

/// The members of a guess that a person is shown.
const SHOWN_MEMBERS: usize = 6;

/// The width of the instances that the search for those members looks at.
const REACH: u64 = 10_000;

/// How much of the guess and the witness is listed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Detail {
    /// What a person is shown: the guess, and no whole witness.
    Brief,
    /// Of both, what the query touches.
    Near,
    Whole,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Evidence {
    pub holds: bool,
    pub view: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub decision: Option<Names>,
    pub guess: Names,
    pub witness: Names,
    /// The members of the guess to show, those that bear on the query first.
    #[serde(skip)]
    pub leading: Vec<String>,
    /// Shown in place of those, if the guess is long and the formula or its negation is known.
    #[serde(skip)]
    pub decisive: Option<Decisive>,
    #[serde(skip)]
    pub wording: Arc<Wording>,
    /// Absent where a query with variables fails.
    #[serde(skip)]
    pub finding: Option<Finding>,
    /// For a person: whether the formula fails only as it is not known, and some answer set has it.
    #[serde(skip)]
    pub is_possible: bool,
}

impl Evidence {
    /// Where a query with variables fails, the one instance that is its `formula` does not decide it.
    pub fn new(
        engine: &mut Engine,
        view: &WorldView,
        formula: Ref,
        (holds, formula_decides): (bool, bool),
        detail: Detail,
        context: &Context,
    ) -> Result<Self> {
        let formulas = engine.program().formulas();
        let core = if formulas.is_known(formula.complement()) { formula.complement() } else { formula };
        let (finding, set) = Finding::find(engine, view, core, context)?;
        let (guess, witness) = match detail {
            Detail::Brief => (engine.guess_names(view, context)?, Names::default()),
            Detail::Near => near(engine, view, &set, formula, context)?,
            Detail::Whole => (engine.guess_names(view, context)?, engine.answer_set_names(view, &set, context)?),
        };
        let leading = leading_members(engine, view, formula, &guess);
        let formulas = engine.program().formulas();
        let core = formulas.without_known(core);
        let mut decisive = None;
        if detail == Detail::Brief
            && formula_decides
            && guess.iter().nth(SHOWN_MEMBERS).is_some()
            && formulas.is_objective(core)
            && core != Ref::FALSE
        {
            let known = if finding.throughout { core } else { core.complement() };
            if finding.throughout || engine.evaluator(view, context).holds(known)? {
                decisive = Decisive::find(engine, view, known, &context.within(budget::REMARK))?;
            }
        }
        let is_open =
            detail == Detail::Brief && formula_decides && !holds && !finding.throughout && formulas.is_objective(core);
        let brief = context.within(budget::REMARK);
        let is_possible =
            is_open && unless_impatient(engine.evaluator(view, &brief).holds(core.complement()))? == Some(false);
        let view = engine.number(view, context)?;
        let wording = engine.wording.clone();
        let (decision, guess) = engine.decision_and_phi(guess);
        Ok(Self {
            holds,
            view,
            decision,
            guess,
            witness,
            leading,
            decisive,
            wording,
            finding: formula_decides.then_some(finding),
            is_possible,
        })
    }
}

/// The members of Φ and the atoms that a formula depends on, nearest first, through instances of the width `reach` in all.
fn dependencies(solved: Solved, view: &WorldView, formula: Ref, mut reach: u64) -> (IndexSet<Ref>, FxHashSet<Atom>) {
    let program = solved.program;
    let formulas = solved.program.formulas();
    let mut members = IndexSet::new();
    let mut atoms = FxHashSet::default();
    let mut open = VecDeque::from([formula]);
    let mut seen = FxHashSet::default();
    while let Some(next) = open.pop_front() {
        if !seen.insert(next) {
            continue;
        }
        formulas.modals(next, &mut |modal| {
            if program.is_member(modal) && solved.is_guessed(view, modal) {
                members.insert(modal);
            }
        });
        formulas.atoms(next, &mut |atom| {
            if atoms.insert(atom) {
                for id in program.derivations(atom).filter(|&id| program.is_live(id)) {
                    if reach == 0 {
                        break;
                    }
                    reach = reach.saturating_sub(program.width(id));
                    open.extend(program.rule(id).body);
                }
            }
        });
    }
    (members, atoms)
}

/// The members of Φ that the atoms of a formula depend on, nearest first. A short guess is given whole.
fn leading_members(engine: &Engine, view: &WorldView, formula: Ref, guess: &Names) -> Vec<String> {
    let near = dependencies(engine.solved(), view, formula, REACH).0.into_iter();
    let near = near.filter(|&member| !engine.program().is_idle(member)).take(SHOWN_MEMBERS);
    let mut members: IndexSet<String> = near.map(|member| engine.program().member_text(member)).collect();
    if guess.iter().nth(SHOWN_MEMBERS).is_none() {
        members.extend(guess.iter().map(str::to_owned));
    }
    members.into_iter().take(SHOWN_MEMBERS).collect()
}

/// The guess and an answer set, cut to what a formula depends on and to the components of its atoms.
fn near(
    engine: &mut Engine,
    view: &WorldView,
    set: &AnswerSet,
    formula: Ref,
    context: &Context,
) -> Result<(Names, Names)> {
    let (listings, solved) = engine.listings();
    let program = solved.program;
    let evaluator = Evaluator::new(solved, view, context);
    let (mut members, mut atoms) = dependencies(solved, view, formula, u64::MAX);
    for id in solved.components_of(formula) {
        members.extend(solved.members(id).filter(|&member| solved.is_guessed(view, member)));
        atoms.extend(solved.atoms(id));
    }
    let mut held = Vec::new();
    for atom in atoms {
        if listings.is_shown(program, atom) && evaluator.contains(set, atom)? {
            held.push(program.text(atom));
        }
    }
    Ok((members.into_iter().map(|member| program.member_text(member)).collect(), held.into_iter().collect()))
}
