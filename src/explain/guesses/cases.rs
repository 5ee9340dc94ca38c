//! Why no guess meets a requirement: a few cases that none can serve together, and the facts that this takes.
//!
//! A case is what the world chooses in one answer set. The workbench allows only the cases so far, and finds a guess that serves them. Where
//! that guess fails is the next case, until no guess is left.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;
use serde::Serialize;

use super::clash::{Clash, violation};
use super::workbench::{Taking, Workbench};
use crate::backend::{Core, Deletion, Need};
use crate::common::context::Context;
use crate::common::error::Result;
use crate::explain::citation::Citation;
use crate::explain::deduce::{Parts, parts};
use crate::explain::facts::{Fact, evidence};
use crate::ground::{Atom, Effect, GroundProgram, InstanceId, Ref, Status};
use crate::solve::{Counterexamples, Engine, Names};
use crate::syntax::{Entry, Formula, RuleId, Statement};

/// With more facts than this, none is singled out.
const MOST_FACTS: usize = 20_000;

#[derive(Debug, Serialize)]
pub(crate) struct Cases {
    /// The atoms that each has chosen.
    pub cases: Vec<Names>,
    /// The requirements and constraints that no guess meets in all of them.
    #[serde(skip)]
    pub constraints: Vec<Citation>,
    /// The stated facts that this takes, but for those of domains.
    #[serde(skip)]
    pub facts: Vec<Fact>,
    #[serde(skip)]
    pub has_decisions: bool,
}

fn is_requirement(entry: &Entry) -> bool {
    matches!(entry.statement, Statement::Require(_))
}

/// The objective formulas that the requirements of a clash need to be known.
fn goals(program: &GroundProgram, clash: &Clash) -> Vec<Ref> {
    let formulas = program.formulas();
    let requirements = program.live_instances().map(|id| program.rule(id));
    let requirements = requirements.filter(|rule| rule.effect == Effect::Require && clash.rules.contains(&rule.source));
    // Of each of these lists, one must hold.
    let mut open: Vec<Vec<Ref>> =
        requirements.map(|rule| rule.body.iter().map(|part| part.complement()).collect()).collect();
    let mut goals = IndexSet::new();
    while let Some(mut options) = open.pop() {
        options.retain(|&option| program.settled(option) != Some(false));
        let &[needed] = &options[..] else { continue };
        match parts(formulas, needed) {
            _ if formulas.is_objective(needed) => _ = goals.insert(needed),
            Parts::Leaf if formulas.is_known(needed) => open.push(vec![formulas.operand(needed)]),
            Parts::All(parts) => open.extend(parts.into_iter().map(|part| vec![part])),
            Parts::Any(options) => open.push(options),
            Parts::Leaf | Parts::Same(..) | Parts::Sum(_) => {}
        }
    }
    goals.into_iter().collect()
}

/// The atoms of the choices among some instances that are open whatever the guess is.
fn choices(program: &GroundProgram, instances: &[InstanceId]) -> Vec<Atom> {
    let mut atoms = IndexSet::new();
    for &id in instances.iter().filter(|&&id| program.is_choosing(id)) {
        if program.rule(id).body.iter().all(|&part| program.settled(part) == Some(true)) {
            for &part in program.rule(id).head {
                program.formulas().derivable(part, true, &mut |atom| atoms.extend([atom]));
            }
        }
    }
    atoms.into_iter().filter(|&atom| program.status(atom) == Status::Possible).collect()
}

impl Cases {
    /// `None` if the clash is not of this kind.
    pub fn find(engine: &mut Engine, clash: &Clash, latest: &[RuleId], context: &Context) -> Result<Option<Self>> {
        let goals = goals(engine.program(), clash);
        let Some(miss) = clash.near_miss.as_ref().filter(|_| !goals.is_empty()) else { return Ok(None) };
        let goal = engine.formulas_mut().junction(true, &goals);
        let program = engine.program();
        let mut instances = engine.solved().surroundings(&[goal], &context.watch)?;
        instances.retain(|&id| !program.rule(id).effect.is_choosing());
        let choices = choices(program, &instances);
        if choices.is_empty() {
            return Ok(None);
        }
        let mut counterexamples = Counterexamples::new(engine.solved(), &instances, goal, &choices, context)?;
        let mut bench = Workbench::new(engine, context);
        let is_on_views = |entry: &&Arc<Entry>| {
            matches!(entry.statement, Statement::Costs(_)) && entry.statement.formulas().any(Formula::has_modal)
        };
        bench.take(&bench.entries().filter(is_on_views).cloned().collect::<Vec<_>>(), Taking::Whole);
        let mut constraints: Vec<Arc<Entry>> =
            bench.entries().filter(|entry| violation(entry).is_some()).cloned().collect();

        let mut cases: IndexMap<Vec<Atom>, Arc<Entry>> = IndexMap::new();
        let mut guess = miss.guess.clone();
        loop {
            let guessed: FxHashSet<&str> = guess.iter().collect();
            let case = counterexamples.find(&|member| guessed.contains(program.member_text(member).as_str()))?;
            let Some(case) = case.filter(|case| !cases.contains_key(case)) else { return Ok(None) };
            let chosen: FxHashSet<&Atom> = case.iter().collect();
            let literal = |atom: &Atom| {
                program.text(if chosen.contains(atom) { Ref::from(*atom) } else { Ref::from(*atom).complement() })
            };
            let allowing = bench.add(Some(ALLOWED), &choices.iter().map(literal).collect::<Vec<_>>())?;
            if cases.is_empty() {
                bench.add(None, &[format!("!{ALLOWED}")])?;
            }
            cases.insert(case, allowing);
            let Some(view) = bench.view()? else { break };
            guess = bench.engine()?.guess_names(&view, context)?;
        }
        let cases = Core::shrink(cases.into_iter().rev().collect(), Deletion::Singly, |trial| {
            let is_needed =
                trial.rest().is_empty() || bench.needs(std::slice::from_ref(&trial.deleted[0].1), Taking::Whole)?;
            Ok(if is_needed { Need::Needed } else { Need::Spare })
        })?;

        let facts = facts(&mut bench, program, latest)?;
        // The cases must still be there to be served.
        let requirements: Vec<Arc<Entry>> = constraints.iter().filter(|entry| is_requirement(entry)).cloned().collect();
        if !bench.needs(&requirements, Taking::Whole)? {
            return Ok(None);
        }
        constraints.sort_by_key(|entry| is_requirement(entry));
        let constraints =
            bench.shrink(constraints, Taking::Constraint)?.iter().map(|entry| Citation::of(entry)).collect();
        let mut cases: Vec<Vec<Atom>> = cases.items.into_iter().map(|(case, _)| case).collect();
        cases.sort();
        let cases = cases.iter().map(|case| case.iter().map(|&atom| program.text(atom)).collect()).collect();
        Ok(Some(Self { cases, constraints, facts, has_decisions: program.has_decisions() }))
    }
}

/// The atom that holds in the cases so far.
const ALLOWED: &str = "__allowed_case";

/// The atoms that the options of a decision rest on. Without them, there would be no decision to blame.
fn offering(program: &GroundProgram) -> FxHashSet<Atom> {
    let mut found = FxHashSet::default();
    let mut open: Vec<InstanceId> = program.live_instances().filter(|&id| program.is_of_decision(id)).collect();
    while let Some(id) = open.pop() {
        for atom in program.rule(id).body.iter().filter_map(|part| part.as_atom()).filter(|&atom| found.insert(atom)) {
            open.extend(program.supports(atom));
        }
    }
    found
}

/// Takes facts out while no world view appears, and gives those that stay. It takes a pool or a table apart for that.
fn facts(bench: &mut Workbench, program: &GroundProgram, latest: &[RuleId]) -> Result<Vec<Fact>> {
    let is_stating = |entry: &&Arc<Entry>| match &entry.statement {
        Statement::Rule(clause) => clause.body.is_empty() && matches!(&clause.head[..], [head] if head.is_atom()),
        other => matches!(other, Statement::Table(_)),
    };
    let stating: Vec<Arc<Entry>> = program.entries().filter(is_stating).cloned().collect();
    let sources: FxHashSet<RuleId> = stating.iter().map(|entry| entry.id).collect();
    let stated = program.live_instances().map(|id| program.rule(id)).filter(|rule| sources.contains(&rule.source));
    let atoms: IndexSet<Atom> = stated
        .filter_map(|rule| rule.head.first()?.as_atom())
        .filter(|&atom| program.store().is_user_atom(atom))
        .collect();
    if atoms.len() > MOST_FACTS {
        return Ok(Vec::new());
    }
    bench.take(&stating, Taking::Whole);
    let offering = offering(program);
    let mut facts = Vec::new();
    for atom in atoms {
        bench.context.watch.check()?;
        let entry = bench.add(Some(&program.text(atom)), &[])?;
        facts.extend(
            evidence(program, [atom.into()]).pop().filter(|_| !offering.contains(&atom)).map(|fact| (entry, fact)),
        );
    }
    facts.sort_by_key(|(_, fact)| latest.contains(&fact.rule));
    let needed = bench.shrink(facts.iter().map(|(entry, _)| entry.clone()).collect(), Taking::Whole)?;
    facts.retain(|(entry, _)| needed.iter().any(|other| other.id == entry.id));
    Ok(facts.into_iter().map(|(_, fact)| fact).collect())
}
