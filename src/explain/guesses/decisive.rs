//! The decisive part of a guess: a minimal set of members that makes a formula known, whatever the others are.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::backend::Core;
use crate::common::context::Context;
use crate::common::error::{Result, unless_impatient};
use crate::ground::{Predicate, Ref};
use crate::solve::{ComponentId, Engine, Reducts, Solved, WorldView};
use crate::syntax::Signature;

/// From this many on, members that rule out atoms of one predicate are told together.
const GROUPED: usize = 4;

/// A member with its value in a guess.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Valued {
    pub member: String,
    pub guessed: bool,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Decisive {
    #[serde(rename = "decisive")]
    pub members: Vec<Valued>,
    /// False if the effort ran out, so that fewer members may do.
    #[serde(rename = "decisive_minimal")]
    pub is_minimal: bool,
    /// For people: the members that are named, and the groups of the others.
    #[serde(skip)]
    pub named: Vec<Valued>,
    #[serde(skip)]
    pub groups: Vec<RuledOut>,
}

/// Atoms of one predicate that a guess takes to be impossible.
#[derive(Clone, Debug)]
pub(crate) struct RuledOut {
    pub predicate: Signature,
    pub count: usize,
    /// How many of its atoms are guessed possible, if all of those are named.
    pub named: Option<usize>,
}

/// Puts the members of Φ first, and orders atoms from their last argument, which is the time in a plan.
pub(crate) fn in_order(engine: &Engine, view: &WorldView, members: &mut [Ref]) {
    let program = engine.program();
    let atom = |member: Ref| program.formulas().operand(member).as_literal().map(|(atom, _)| atom);
    let is_guessed = |member| engine.solved().is_guessed(view, member);
    members.sort_by(|&left, &right| {
        is_guessed(right).cmp(&is_guessed(left)).then_with(|| match (atom(left), atom(right)) {
            (Some(left), Some(right)) => program.store().compare_from_last(left, right),
            (left, right) => left.is_none().cmp(&right.is_none()),
        })
    });
}

/// Members in order, with their values in a world view.
pub(crate) fn valued(engine: &Engine, view: &WorldView, members: &[Ref]) -> Vec<Valued> {
    let mut members = members.to_vec();
    in_order(engine, view, &mut members);
    let valued = |member| Valued {
        member: engine.program().member_text(member),
        guessed: engine.solved().is_guessed(view, member),
    };
    members.into_iter().map(valued).collect()
}

impl Decisive {
    /// For an objective formula that a world view knows. `None` if the patience of the context runs out, or
    /// the program lacks instances that other guesses need.
    pub fn find(engine: &Engine, view: &WorldView, formula: Ref, context: &Context) -> Result<Option<Self>> {
        let solved = engine.solved();
        let is_guessed = |member| solved.is_guessed(view, member);
        if solved.program.with_narrowed(formula).len() > 1 {
            return Ok(None);
        }
        let found = match solved.program.settled(formula) {
            Some(_) => Some(Core { items: Vec::new(), is_minimal: true }),
            None => unless_impatient(Reducts::decisive(solved, formula, &is_guessed, context))?,
        };
        Ok(found.map(|core| Self::of(engine, view, formula, core)))
    }

    /// All members that bear on the formula.
    pub fn unshrunk(engine: &Engine, view: &WorldView, formula: Ref, context: &Context) -> Result<Self> {
        let instances = engine.solved().surroundings(&engine.program().with_narrowed(formula), &context.watch)?;
        Ok(Self::of(engine, view, formula, Core { items: engine.program().members_of(&instances), is_minimal: false }))
    }

    fn of(engine: &Engine, view: &WorldView, formula: Ref, Core { items, is_minimal }: Core<Ref>) -> Self {
        let solved = engine.solved();
        let is_guessed = |member| solved.is_guessed(view, member);
        let nearby = || solved.components_of(formula).into_iter().flat_map(|id| solved.members(id));
        let store = solved.program.store();
        let formulas = solved.program.formulas();
        let possible = |member: Ref| match formulas.operand(member).as_literal() {
            Some((atom, false)) if formulas.is_known(member) => Some(store.predicate_of(atom)),
            Some((atom, _)) if formulas.is_decided(member) => Some(store.predicate_of(atom)),
            _ => None,
        };
        let mut counts: BTreeMap<Predicate, usize> = BTreeMap::new();
        for predicate in items.iter().filter(|&&member| !is_guessed(member)).filter_map(|&member| possible(member)) {
            *counts.entry(predicate).or_default() += 1;
        }
        counts.retain(|_, count| *count >= GROUPED);
        let mut named = items.clone();
        named.retain(|&member| {
            is_guessed(member) || possible(member).is_none_or(|predicate| !counts.contains_key(&predicate))
        });
        let group = |(predicate, count)| {
            let is_chosen = |member: &Ref| is_guessed(*member) && possible(*member) == Some(predicate);
            let chosen = named.iter().copied().filter(is_chosen).count();
            let named = (nearby().filter(is_chosen).count() == chosen).then_some(chosen);
            RuledOut { predicate: store.signature(predicate).clone(), count, named }
        };
        let groups = counts.into_iter().map(group).collect();
        Self { members: valued(engine, view, &items), is_minimal, named: valued(engine, view, &named), groups }
    }
}

/// The members that shape a world view of a component. Of many alike, these are the ones with the rarer value.
pub(crate) fn shaping(solved: Solved, view: &WorldView, id: ComponentId) -> Vec<Ref> {
    let program = solved.program;
    let mut kinds: BTreeMap<_, [Vec<Ref>; 2]> = BTreeMap::new();
    for member in solved.choices(id) {
        let literal = program.formulas().operand(member).as_literal();
        let kind = literal.map(|(atom, positive)| (program.store().predicate_of(atom), positive));
        let [inside, outside] = kinds.entry(kind).or_default();
        if solved.is_guessed(view, member) { inside } else { outside }.push(member);
    }
    let telling = |[inside, outside]: [Vec<Ref>; 2]| match (inside.len(), outside.len()) {
        (guessed, others) if guessed + others < GROUPED => [inside, outside].concat(),
        (guessed, others) if guessed <= others => inside,
        _ => outside,
    };
    kinds.into_values().flat_map(telling).collect()
}
