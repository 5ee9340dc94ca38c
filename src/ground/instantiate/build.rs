//! Builds the ground formula of a template for the current values of its variables.

use std::hash::BuildHasher;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::aggregate::{Counted, compared, values};
use super::join::{Among, Join};
use super::remark::Remark;
use super::wildcard::{is_linear, partial};
use crate::common::error::Result;
use crate::ground::compile::{
    AggregateTemplate, Arguments, Blocker, Condition, Connective, ScopeId, Slot, Template, evaluate_all,
};
use crate::ground::interned::{Atom, Node, Outer, Ref};
use crate::syntax::{Form, Formula, Printer};

/// The conditions of each tuple, and of the literal that it counts.
type Tuples = IndexMap<(Arguments, Option<Ref>), SmallVec<[Ref; 2]>, FxBuildHasher>;

/// The tables that share the tuples. A single one of millions would hold Ctrl-C up while it grows.
const SHARDS: usize = 16;

/// Appends the formulas of `templates`; false if one has an undefined term.
pub(crate) fn instantiate_all<'t>(
    join: &mut Join,
    templates: impl IntoIterator<Item = &'t Template>,
    matched: &[Atom],
    out: &mut Vec<Ref>,
) -> Result<bool> {
    for template in templates {
        let Some(formula) = instantiate(join, template, matched)? else { return Ok(false) };
        out.push(formula);
    }
    Ok(true)
}

/// The ground formula, or `None` if a term in it is undefined. Nothing is simplified, so
/// that every modal formula stays.
pub(crate) fn instantiate(join: &mut Join, template: &Template, matched: &[Atom]) -> Result<Option<Ref>> {
    let mut parts = Vec::new();
    Ok(match template {
        Template::Truth(value) => Some(Ref::constant(*value)),
        Template::Matched(condition) => Some(matched[*condition].into()),
        Template::Atom(atom) => {
            let arguments = evaluate_all(&atom.arguments, &join.slots, &mut join.store.values);
            join.defined(arguments)?.map(|arguments| join.store.atom(atom.predicate, &arguments).into())
        }
        Template::Compare(left, comparator, right) => {
            let [left, right] = [left, right].map(|side| side.evaluate(&join.slots, &mut join.store.values));
            let sides = join.defined(left)?.zip(join.defined(right)?);
            if join.store.has_tables && join.remark.is_none() {
                join.remark = sides.and_then(|sides| Remark::on_comparing(sides.into(), &join.store.values));
            }
            sides.map(|(left, right)| Ref::constant(comparator.accepts(join.store.values.compare(left, right))))
        }
        Template::Unary(connective, operand) => unary(join, *connective, operand, matched)?,
        Template::Junction(all, templates) => {
            instantiate_all(join, templates, matched, &mut parts)?.then(|| join.store.formulas.junction(*all, &parts))
        }
        Template::Implies(left, right) | Template::Iff(left, right) => {
            let node = if matches!(template, Template::Iff(..)) { Node::Iff } else { Node::Implies };
            let defined = instantiate_all(join, [&**left, &**right], matched, &mut parts)?;
            defined.then(|| join.store.formulas.add(node(parts[0], parts[1])))
        }
        Template::Over { all, scope, each } => {
            let stops = join.stops_early && each.reads_matches_alone();
            let parts = expand(join, *scope, each, stops.then_some(!all))?;
            Some(join.store.formulas.junction(*all, &parts))
        }
        Template::Cases { scope, each } => Some(cases(join, *scope, each)?),
        Template::First { scope, each, absent } => Some(first(join, *scope, each, absent)?),
        Template::Written(inner, formula, variables) => {
            let Some(ground) = instantiate(join, inner, matched)? else { return Ok(None) };
            let shown = written(join, ground, formula, variables);
            if let (Ref::FALSE, Template::Over { scope, .. }, true) = (ground, &**inner, formula.is_atom()) {
                note_unmatched(join, shown, *scope);
            }
            Some(shown)
        }
        Template::Aggregate(aggregate, bounds) => {
            let counted = elements(join, aggregate)?;
            compared(join, aggregate.function, &counted, bounds)?
        }
        Template::Values(aggregate, atom) => {
            let counted = elements(join, aggregate)?;
            values(join, aggregate.function, counted, atom)?
        }
    })
}

/// Whether a fact of a lower level makes a literal of the body fail.
pub(crate) fn is_blocked(join: &mut Join, blocker: &Blocker, matched: &[Atom]) -> Result<bool> {
    let schema = join.schema;
    is_refuted(join, &schema.body[blocker.position], matched)
}

/// Whether the lower levels make an instance of a template false.
fn is_refuted(join: &mut Join, template: &Template, matched: &[Atom]) -> Result<bool> {
    let formula = instantiate(join, template, matched)?;
    Ok(formula.and_then(|formula| join.store.formulas.evaluate(formula, &mut |leaf| join.truth(leaf.as_atom()?)))
        == Some(false))
}

fn unary(join: &mut Join, connective: Connective, operand: &Template, matched: &[Atom]) -> Result<Option<Ref>> {
    let stopped_early = join.stops_early;
    join.stops_early &= matches!(connective, Connective::Not | Connective::Held);
    let operand = instantiate(join, operand, matched)?;
    join.stops_early = stopped_early;
    let formulas = &mut join.store.formulas;
    Ok(operand.map(|operand| match connective {
        Connective::Not => formulas.not(operand),
        Connective::Held => formulas.add(Node::Held(operand)),
        Connective::Decided => formulas.add(Node::Decided(operand)),
        Connective::Known => formulas.add(Node::Known(operand)),
        Connective::Permitted => formulas.add(Node::Permitted(operand)),
        Connective::PermittedSomewhere => formulas.add(Node::PermittedSomewhere(operand)),
    }))
}

/// Visits each solution of a nested scope.
fn each_in<'a>(
    join: &mut Join<'a>,
    scope: ScopeId,
    visit: &mut dyn FnMut(&mut Join<'a>, &[Atom]) -> Result<()>,
) -> Result<()> {
    let schema = join.schema;
    let plans = join.nested;
    join.run(&schema.nested[scope], &plans[scope], Among::Possible, visit)
}

/// The formula of a template for each solution of a nested scope; or just one that surely has the `decisive` truth.
fn expand(join: &mut Join, scope: ScopeId, each: &Template, decisive: Option<bool>) -> Result<Vec<Ref>> {
    let locals = &join.schema.nested[scope].locals;
    let mut rows = Vec::new();
    each_in(join, scope, &mut |join, matched| {
        let values: Arguments = locals.iter().map(|&slot| join.slots[slot]).collect();
        let Some(part) = instantiate(join, each, matched)? else { return Ok(()) };
        if decisive.is_some() && join.store.formulas.evaluate(part, &mut |leaf| join.truth(leaf.as_atom()?)) == decisive
        {
            rows.clear();
            join.has_enough = true;
        }
        rows.push((values, part));
        Ok(())
    })?;
    // The order must depend neither on the plan nor on earlier edits.
    rows.sort_by(|left, right| join.store.values.compare_all(&left.0, &right.0));
    let mut parts: Vec<Ref> = rows.into_iter().map(|row| row.1).collect();
    parts.dedup();
    Ok(parts)
}

fn first(join: &mut Join, scope: ScopeId, each: &Template, absent: &Template) -> Result<Ref> {
    let mut found = None;
    each_in(join, scope, &mut |join, matched| {
        if is_refuted(join, absent, matched)? {
            found = instantiate(join, each, matched)?;
            join.has_enough = found.is_some();
        }
        Ok(())
    })?;
    Ok(found.unwrap_or(Ref::TRUE))
}

/// One case for each literal, under any of its conditions. A case also says that condition and
/// literal hold in the answer set, which makes it read the same under `flp` as in clingo.
fn cases(join: &mut Join, scope: ScopeId, each: &Template) -> Result<Ref> {
    let mut conditions: IndexMap<Ref, Vec<Ref>, FxBuildHasher> = IndexMap::default();
    for part in expand(join, scope, each, None)? {
        if let Outer::Node(&Node::Implies(condition, literal)) = join.store.formulas.outer(part) {
            conditions.entry(literal).or_default().push(condition);
        }
    }
    let formulas = &mut join.store.formulas;
    let mut cases = Vec::new();
    for (literal, conditions) in conditions {
        let condition = formulas.junction(false, &conditions);
        let both = formulas.junction(true, &[condition, literal]);
        let case = [formulas.add(Node::Held(both)), formulas.add(Node::Implies(condition, literal))];
        cases.push(formulas.junction(true, &case));
    }
    Ok(formulas.junction(false, &cases))
}

fn written(join: &mut Join, ground: Ref, formula: &Formula, variables: &[Slot]) -> Ref {
    // The instances of a quantifier say more than it does, if there are any.
    if matches!(formula.form, Form::Quantified(..)) && ground.value().is_none() {
        return ground;
    }
    let binding = |&slot: &Slot| (join.schema.names[slot].clone(), join.store.values.text(join.slots[slot]));
    let text = Printer::formula(formula, &variables.iter().map(binding).collect::<Vec<_>>());
    join.store.formulas.add(Node::Written(ground, join.store.values.symbol(&text.into())))
}

/// Keeps the atom with `_` that an empty scope matches, for an explanation to look up its rules.
fn note_unmatched(join: &mut Join, shown: Ref, scope: ScopeId) {
    let mut patterns = join.schema.nested[scope].conditions.iter().filter_map(Condition::atom);
    if let Some(pattern) = patterns.next().filter(|pattern| is_linear(pattern, &join.slots)) {
        let atom = partial(pattern, &join.slots, join.store);
        join.store.unmatched.insert(shown, atom);
    }
}

/// The distinct tuples of an aggregate.
pub(crate) fn elements(join: &mut Join, aggregate: &AggregateTemplate) -> Result<Vec<Counted>> {
    let mut tuples: [Tuples; SHARDS] = Default::default();
    let mut conjuncts = Vec::new();
    for element in &aggregate.elements {
        each_in(join, element.scope, &mut |join, matched| {
            let tuple = evaluate_all(&element.tuple, &join.slots, &mut join.store.values);
            conjuncts.clear();
            if let Some(tuple) = join.defined(tuple)?
                && instantiate_all(join, &element.conjuncts, matched, &mut conjuncts)?
            {
                let literal = if element.counts_literal { conjuncts.first().copied() } else { None };
                let shard = &mut tuples[(FxBuildHasher.hash_one(&tuple) as usize >> (usize::BITS / 2)) % SHARDS];
                shard.entry((tuple, literal)).or_default().push(join.store.formulas.junction(true, &conjuncts));
            }
            Ok(())
        })?;
    }
    let mut counted = Vec::with_capacity(tuples.iter().map(Tuples::len).sum());
    for ((tuple, _), mut conditions) in tuples.into_iter().flatten() {
        join.watch.check()?;
        conditions.sort_unstable();
        counted.push((tuple.first().copied(), join.store.formulas.junction(false, &conditions)));
    }
    counted.sort_unstable_by_key(|&(first, condition)| (condition, first));
    Ok(counted)
}
