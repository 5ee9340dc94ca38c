//! The constraints that leave no world view, and a guess that meets all but one of them.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxHashSet;
use serde::Serialize;

use super::decisive::{Valued, shaping, valued};
use super::workbench::{SOUGHT, Taking, Workbench};
use crate::common::error::Result;
use crate::common::found::Found;
use crate::explain::citation::{Application, Citation};
use crate::explain::witness::Excerpt;
use crate::ground::{Effect, InstanceId, QueryInstance, Ref, Status};
use crate::solve::{AnswerSet, ComponentId, Evaluator, Names, WorldView};
use crate::syntax::{Clause, Entry, Form, Formula, Prefix, RuleId, Statement, parse_query};

/// Up to this many constraints are first tried each on its own.
const TRIED_ALONE: usize = 12;
/// The choices of an answer set that are named.
const CHOICES: usize = 8;

#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Clash {
    #[serde(rename = "clash")]
    pub rules: Vec<RuleId>,
    #[serde(rename = "clash_texts")]
    pub texts: Vec<Citation>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub near_miss: Option<NearMiss>,
}

/// A world view that there is once one constraint of a clash is lifted.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct NearMiss {
    /// The instance of that constraint that it violates.
    #[serde(flatten)]
    pub application: Application,
    pub guess: Names,
    /// The answer set in which it does.
    pub witness: Excerpt,
    /// What that answer set has chosen, where others choose otherwise.
    pub choices: Names,
    #[serde(skip)]
    pub shaping: Vec<Valued>,
    /// What the constraint needs to be known, and is not.
    #[serde(skip)]
    pub unknown: Option<String>,
}

/// What a constraint forbids; `None` for another statement.
pub(super) fn violation(entry: &Entry) -> Option<Formula> {
    let Clause { head, body, .. } = match &entry.statement {
        Statement::Rule(clause) => clause,
        Statement::Require(formula) if entry.id != SOUGHT => return Some(formula.clone().prefixed(Prefix::Default)),
        Statement::Query(_)
        | Statement::Total(_)
        | Statement::Require(_)
        | Statement::Costs(_)
        | Statement::Const(..)
        | Statement::External(_)
        | Statement::Show(_)
        | Statement::Defined(_)
        | Statement::Describe(..)
        | Statement::Table(_)
        | Statement::Include(_)
        | Statement::Semantics(_)
        | Statement::Base(_)
        | Statement::Notation(_)
        | Statement::Program(_)
        | Statement::Inert(_) => return None,
    };
    let mut parts = body.clone();
    if let Some(choice) = entry.statement.bounded_choice() {
        let mut counted = choice.clone();
        if choice.function.is_some() {
            for element in &mut counted.elements {
                element.condition.splice(..0, element.literal.take());
            }
        }
        parts.push(Formula { form: Form::Aggregate(Box::new(counted)), span: head[0].span }.prefixed(Prefix::Default));
    } else if head.iter().any(|part| part.form != Form::Truth(false)) {
        return None;
    }
    Some(Formula { form: Form::And(parts), span: entry.span })
}

impl Clash {
    /// For a workbench on which no world view counts.
    pub fn find(mut bench: Workbench) -> Result<Self> {
        let is_constraint =
            |entry: &&Arc<Entry>| violation(entry).is_some() && !entry.statement.is_formula_under(bench.logic.base);
        let constraints: Vec<Arc<Entry>> = bench.entries().filter(is_constraint).cloned().collect();
        if constraints.is_empty() || !bench.needs(&constraints, Taking::Constraint)? {
            return Ok(Self::default());
        }
        let mut clashing = constraints.clone();
        let tried_alone = if (2..=TRIED_ALONE).contains(&constraints.len()) { constraints.len() } else { 0 };
        for index in 0..tried_alone {
            let mut others = constraints.clone();
            let alone = others.remove(index);
            if !bench.needs(&others, Taking::Constraint)? {
                clashing = vec![alone];
                break;
            }
        }
        let clashing = bench.shrink(clashing, Taking::Constraint)?;
        // A constraint without variables on what is known is most likely the goal.
        let is_goal = |entry: &&Arc<Entry>| {
            let is_requirement = matches!(entry.statement, Statement::Require(_));
            violation(entry).is_some_and(|body| (is_requirement || body.has_modal()) && !body.has_variable())
        };
        let lifted = clashing.iter().find(is_goal).or(clashing.last());
        let near_miss = match lifted {
            Some(lifted) => Found::in_time(NearMiss::find(&mut bench, lifted, &constraints))?.if_any(),
            None => None,
        };
        let (rules, texts) = clashing.iter().map(|entry| (entry.id, Citation::of(entry))).unzip();
        Ok(Self { rules, texts, near_miss })
    }
}

impl NearMiss {
    /// The workbench has the clash alone. The miss is nearer if it meets all other `constraints` too, and
    /// if what it does not know is possible.
    fn find(bench: &mut Workbench, lifted: &Arc<Entry>, constraints: &[Arc<Entry>]) -> Result<Option<Self>> {
        let mut nearest = None;
        for kept in [&[], constraints] {
            bench.put_back(kept);
            bench.take(std::slice::from_ref(lifted), Taking::Constraint);
            let Some(view) = bench.view()? else { break };
            nearest = Self::of(bench, lifted, &view)?.or(nearest);
        }
        let unknown = nearest.as_ref().and_then(|miss| miss.unknown.as_ref());
        if let (Some(unknown), None) = (unknown, &bench.sought) {
            bench.sought = Some((parse_query(&format!("M ({unknown})"))?, true));
            if let Some(view) = bench.view()? {
                nearest = Self::of(bench, lifted, &view)?.or(nearest);
            }
        }
        Ok(nearest)
    }

    fn of(bench: &mut Workbench, lifted: &Entry, view: &WorldView) -> Result<Option<Self>> {
        let context = bench.context;
        let Some(violation) = violation(lifted) else { return Ok(None) };
        let sought = bench.sought_formula()?;
        let (engine, instances) = bench.instantiate(lifted, &violation)?;
        let guess = engine.guess_names(view, context)?;
        let program = engine.program();
        let evaluator = engine.evaluator(view, context);
        let kept = evaluator.truths(&instances.iter().map(|each| each.formula.complement()).collect::<Vec<_>>())?;
        // Best is an instance on the atoms that were asked about.
        let mut asked = FxHashSet::default();
        program.formulas().atoms(sought.unwrap_or(Ref::TRUE), &mut |atom| asked.extend([atom]));
        let is_unrelated = |instance: &QueryInstance| {
            let mut is_unrelated = true;
            program.formulas().atoms(instance.formula, &mut |atom| is_unrelated &= !asked.contains(&atom));
            is_unrelated
        };
        let violated = instances.into_iter().zip(kept).filter(|(_, is_kept)| !is_kept).map(|(instance, _)| instance);
        let Some(instance) = violated.min_by_key(is_unrelated) else { return Ok(None) };

        let mut modals = Vec::new();
        program.formulas().modals(instance.formula, &mut |modal| modals.push(modal));
        modals.retain(|&modal| program.formulas().is_known(modal));
        let unknown = modals.iter().zip(evaluator.truths(&modals)?).find(|(_, is_known)| !is_known);
        let unknown = unknown.map(|(&modal, _)| program.formulas().operand(modal));
        let shown = unknown.map_or(instance.formula, Ref::complement);
        let set = evaluator.answer_set_with(&[shown])?.unwrap_or_else(AnswerSet::usual);
        let components = engine.solved().components_of(instance.formula);
        Ok(Some(Self {
            application: Application {
                text: lifted.text().to_owned(),
                is_bounds: lifted.statement.bounded_choice().is_some(),
                ..Application::new(program, lifted.id, instance.bindings)
            },
            guess,
            witness: Excerpt::of(engine, view, &set, &[shown], context)?,
            choices: choices(evaluator, &set, &components)?,
            shaping: valued(
                engine,
                view,
                &components.iter().flat_map(|&id| shaping(engine.solved(), view, id)).collect::<Vec<_>>(),
            ),
            unknown: unknown.map(|formula| program.text(formula)),
        }))
    }
}

/// The atoms of an answer set that others lack, and that follow from no other such atom.
fn choices(view: Evaluator, set: &AnswerSet, components: &[ComponentId]) -> Result<Names> {
    let program = view.solved.program;
    let atoms = view.solved.atoms_of_all(components);
    let mut varying = IndexSet::new();
    for (&atom, status) in atoms.iter().zip(view.statuses(&atoms)?) {
        if status == Status::Possible && view.contains(set, atom)? {
            varying.insert(Ref::from(atom));
        }
    }
    let is_free = |id: InstanceId| {
        let rule = program.rule(id);
        let is_settled = |part: &Ref| part.as_atom().is_none_or(|atom| program.status(atom) == Status::Certain);
        program.is_live(id)
            && (rule.effect == Effect::Choose || rule.head.len() > 1 || rule.body.iter().all(is_settled))
    };
    let chosen =
        varying.iter().filter_map(|atom| atom.as_atom()).filter(|&atom| program.derivations(atom).any(is_free));
    Ok(chosen.filter(|&atom| program.store().is_user_atom(atom)).take(CHOICES).map(|atom| program.text(atom)).collect())
}
