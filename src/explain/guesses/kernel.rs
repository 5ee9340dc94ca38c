//! The rules that have no world view by themselves, and the retractions that help.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use serde::Serialize;

use super::culprits::Culprits;
use super::judgement::{FEW_MEMBERS, Judge, Judgement, names};
use super::workbench::{Taking, Workbench};
use crate::common::budget::Patience;
use crate::common::context::Context;
use crate::common::error::{Result, unless_impatient};
use crate::explain::citation::Citation;
use crate::explain::facts::{Fact, evidence};
use crate::ground::Ref;
use crate::solve::{Engine, Names};
use crate::syntax::{Entry, RuleId, Statement};

/// With more members than this in the conflict, only some guesses are shown.
const MOST_MEMBERS: usize = FEW_MEMBERS + 1;

/// Some rules that have no world view, and have one once any of them is dropped.
#[derive(Debug, Default, Serialize)]
pub(crate) struct Kernel {
    pub rules: Vec<RuleId>,
    pub texts: Vec<Citation>,
    /// Their epistemic negations, and why guesses on them fail.
    pub members: Names,
    pub guesses: Vec<Judgement>,
    pub guesses_complete: bool,
    /// Each of these, retracted alone, gives the whole knowledge base a world view.
    pub repairs: Vec<RuleId>,
    /// The rules of which that was not found in time.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub repairs_open: Vec<RuleId>,
    /// The premises with all that they take: the rules for their atoms, and whatever else keeps a world view away.
    #[serde(skip)]
    pub support: Vec<Citation>,
    /// Of those, the rules that derive nothing that the premises read; and the facts beyond those of the premises that are needed.
    #[serde(skip)]
    pub further_rules: Vec<Citation>,
    #[serde(skip)]
    pub further_facts: Vec<Fact>,
}

/// The rules of the premises, or else of a failing component, and those that derive the atoms that they read.
fn suspects(engine: &Engine, culprits: &Culprits) -> BTreeSet<RuleId> {
    let program = engine.program();
    let mut open = culprits.instances.clone();
    if open.is_empty() {
        open.extend(engine.solved().failed_components().iter().take(1).flat_map(|&id| engine.solved().instances(id)));
    }
    let mut rules = BTreeSet::new();
    let mut seen = FxHashSet::default();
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

/// The facts whose retraction cannot repair the knowledge base, as the premises have no answer set without them either.
fn bystanders(
    engine: &Engine,
    culprits: &Culprits,
    suspects: &BTreeSet<RuleId>,
    context: &Context,
) -> Result<FxHashSet<RuleId>> {
    let program = engine.program();
    let cone = culprits.cone(program);
    let is_splittable = !program.mode().defaults && engine.logic().base.needs_rules() && !engine.has_domain();
    if !is_splittable
        || cone.is_empty()
        || cone.iter().any(|&id| program.rule(id).modal)
        || engine.solved().has_world_view(&cone, context)?
    {
        return Ok(FxHashSet::default());
    }
    let read = program.read_to_derive(culprits.instances.iter().map(|&id| program.rule(id).source).collect());
    let is_bystander = |rule: &RuleId| {
        !suspects.contains(rule)
            && program.fact(*rule).is_some_and(|atom| !read.contains(&program.store().predicate_of(atom)))
    };
    Ok(program.entries().map(|entry| entry.id).filter(is_bystander).collect())
}

impl Kernel {
    /// `shown` are rules that the support is to have. An attempt at a repair, other than by a fact that is named, takes no more than the `patience`.
    pub fn find(
        engine: &Engine,
        culprits: &Culprits,
        shown: &[RuleId],
        patience: Patience,
        context: &Context,
    ) -> Result<Self> {
        let program = engine.program();
        let mut suspects = suspects(engine, culprits);
        suspects.extend(shown);
        let bystanders = unless_impatient(bystanders(engine, culprits, &suspects, context))?.unwrap_or_default();
        let mut bench = Workbench::new(engine, context);
        let is_rule = |entry: &&Arc<Entry>| {
            matches!(
                entry.statement,
                Statement::Rule(_) | Statement::Require(_) | Statement::Costs(_) | Statement::Table(_)
            )
        };
        let rules: Vec<Arc<Entry>> = bench.entries().filter(is_rule).cloned().collect();
        let is_named = |entry: &Entry| culprits.facts.iter().any(|fact| fact.rule == entry.id);
        let mut this = Self::default();
        // More rules can remove a conflict as well as cause one, so a repair may lie outside it.
        for rule in rules.iter().filter(|rule| !bystanders.contains(&rule.id)) {
            match bench.has_view_without(rule, if is_named(rule) { Patience::Endless } else { patience })? {
                Some(true) => this.repairs.push(rule.id),
                Some(false) => {}
                None => this.repairs_open.push(rule.id),
            }
        }

        let (near, far): (Vec<_>, Vec<_>) = rules.into_iter().partition(|entry| suspects.contains(&entry.id));
        let far = if bench.needs(&far, Taking::Whole)? { bench.shrink(far, Taking::Whole)? } else { Vec::new() };
        let mut support = [near, far].concat();
        support.sort_by_key(|entry| entry.id);
        this.support = support.iter().map(|entry| Citation::of(entry)).collect();

        let fact = |entry: &Entry| evidence(program, program.fact(entry.id).map(Ref::from)).pop();
        let (unnamed, mut rest): (Vec<_>, Vec<_>) =
            support.into_iter().partition(|entry| !is_named(entry) && fact(entry).is_some());
        let is_further = |entry: &&Arc<Entry>| !suspects.contains(&entry.id) && program.fact(entry.id).is_none();
        this.further_rules = rest.iter().filter(is_further).map(|entry| Citation::of(entry)).collect();
        let needed = bench.shrink(unnamed, Taking::Whole)?;
        // Where the premises have no facts, those that only feed their rules are not what a reader would blame.
        let is_telling = |entry: &&Arc<Entry>| !culprits.facts.is_empty() || !suspects.contains(&entry.id);
        this.further_facts = needed.iter().filter(is_telling).filter_map(|entry| fact(entry)).collect();
        rest.extend(needed);
        rest.sort_by_key(|entry| entry.id);
        let core = bench.shrink(rest, Taking::Whole)?;
        (this.rules, this.texts) = core.iter().map(|entry| (entry.id, Citation::of(entry))).unzip();

        let engine = bench.engine()?;
        let members = engine.told_members(context)?;
        let instances = engine.program().sorted_instances(&context.watch)?;
        let mut judge = Judge::new(engine, &instances, &members, context)?;
        this.guesses_complete = members.len() <= MOST_MEMBERS;
        this.guesses = if this.guesses_complete {
            judge.every_guess(&|_| false)?
        } else {
            let examples = [&[] as &[Ref]].into_iter().chain(members.chunks(1).take(FEW_MEMBERS)).chain([&members[..]]);
            examples.map(|phi| judge.judge(phi, &|_| false)).collect::<Result<_>>()?
        };
        this.members = names(engine, &members);
        Ok(this)
    }
}
