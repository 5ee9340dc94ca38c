//! Explains a knowledge base that has no world view.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use serde::Serialize;

use super::citation::Citation;
use super::guess::{FEW_MEMBERS, Judgement, judge_on, names, table, whole_program};
use crate::context::Context;
use crate::error::Result;
use crate::ground::{Constants, Ref};
use crate::settings::Logic;
use crate::solve::{Engine, Names, Reasoner, Trial};
use crate::syntax::{Entry, RuleId, Statement};

/// With more members than this in the conflict, only some guesses are shown.
const MOST_MEMBERS: usize = FEW_MEMBERS + 1;

#[derive(Debug, Default, Serialize)]
pub(crate) struct Conflict {
    /// True if there is a world view after all; the rest is then empty.
    pub consistent: bool,
    /// These rules have no world view, and have one once any of them is dropped.
    pub rules: Vec<RuleId>,
    pub texts: Vec<Citation>,
    /// Their epistemic negations, and why guesses on them fail.
    pub members: Names,
    pub guesses: Vec<Judgement>,
    pub guesses_complete: bool,
    /// Each of these, retracted alone, gives the whole knowledge base a world view.
    pub repairs: Vec<RuleId>,
}

/// A copy of the knowledge base to take rules out of.
struct Workbench<'a> {
    reasoner: Reasoner,
    logic: Logic,
    constants: &'a Constants,
    context: &'a Context,
}

impl Workbench<'_> {
    fn engine(&mut self) -> Result<&mut Engine> {
        self.reasoner.engine(self.logic, self.constants, self.context)
    }

    fn is_consistent(&mut self) -> Result<bool> {
        let context = self.context;
        self.engine()?.is_consistent(context)
    }

    /// Whether there is a world view without some rules. They stay out only if there is none and `keep_out`.
    fn try_without(&mut self, rules: &[Arc<Entry>], keep_out: bool) -> Result<bool> {
        rules.iter().for_each(|entry| self.reasoner.remove(entry.id));
        let consistent = self.is_consistent()?;
        if consistent || !keep_out {
            rules.iter().for_each(|entry| self.reasoner.add(entry.clone()));
        }
        Ok(consistent)
    }

    /// Drops rules, in ever smaller batches, while no world view appears.
    fn shrink(&mut self, mut rules: Vec<Arc<Entry>>) -> Result<Vec<Arc<Entry>>> {
        let mut batch = rules.len();
        loop {
            batch = batch.div_ceil(2).max(1);
            let mut kept = Vec::new();
            for chunk in rules.chunks(batch) {
                if self.try_without(chunk, true)? {
                    kept.extend_from_slice(chunk);
                }
            }
            // Dropping a rule can make another one spare, so single rules are tried until none goes.
            if batch == 1 && kept.len() == rules.len() {
                return Ok(kept);
            }
            rules = kept;
        }
    }
}

/// The rules of a failing component, and those that derive the atoms it reads.
fn suspects(engine: &Engine) -> BTreeSet<RuleId> {
    let program = engine.program();
    let mut open =
        engine.solved().failed_components().first().map_or(Vec::new(), |&id| engine.solved().instances(id).to_vec());
    let (mut rules, mut seen) = (BTreeSet::new(), FxHashSet::default());
    while let Some(id) = open.pop() {
        rules.insert(program.rule(id).source);
        for formula in program.rule(id).formulas() {
            program.formulas().atoms(formula, &mut |atom| {
                if seen.insert(atom) {
                    open.extend(program.derivations(atom));
                }
            });
        }
    }
    rules
}

pub(crate) fn conflict(known: &Reasoner, logic: Logic, constants: &Constants, context: &Context) -> Result<Conflict> {
    let mut bench = Workbench { reasoner: Reasoner::with(known.entries().cloned()), logic, constants, context };
    if bench.is_consistent()? {
        return Ok(Conflict { consistent: true, ..Conflict::default() });
    }
    let suspects = suspects(bench.engine()?);
    let rules: Vec<Arc<Entry>> =
        known.entries().filter(|entry| matches!(entry.statement, Statement::Rule(_))).cloned().collect();
    // More rules can remove a conflict as well as cause one, so a repair may lie outside it.
    let mut repairs = Vec::new();
    for entry in &rules {
        if bench.try_without(std::slice::from_ref(entry), false)? {
            repairs.push(entry.id);
        }
    }
    let (near, far): (Vec<_>, Vec<_>) = rules.iter().cloned().partition(|entry| suspects.contains(&entry.id));
    let start = if bench.try_without(&far, true)? { rules } else { near };
    let core = bench.shrink(start)?;

    let engine = bench.engine()?;
    let members = engine.all_members();
    let trial = Trial::new(engine.solved(), &whole_program(engine), context)?;
    let guesses_complete = members.len() <= MOST_MEMBERS;
    let guesses = if guesses_complete {
        table(engine, &trial, &members, &|_| false)?
    } else {
        let singles = members.iter().take(FEW_MEMBERS).map(std::slice::from_ref);
        let examples = [&[] as &[Ref]].into_iter().chain(singles).chain([&members[..]]);
        examples.map(|phi| judge_on(engine, &trial, &members, phi, &|_| false)).collect::<Result<_>>()?
    };
    let (rules, texts) = core.iter().map(|entry| (entry.id, Citation::of(entry))).unzip();
    Ok(Conflict {
        consistent: false,
        rules,
        texts,
        members: names(engine, &members),
        guesses,
        guesses_complete,
        repairs,
    })
}
