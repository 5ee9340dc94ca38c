//! Which predicates a guess bears on, and on which of them two candidates can differ.
//!
//! If no rule that a guess bears on can drop an answer set, each level has the same answer sets beneath it under all
//! guesses. So its members have one truth, and by induction the part has one candidate at most.

use petgraph::unionfind::UnionFind;

use super::ground::{Compiled, GroundProgram};
use super::strata::Strata;
use crate::common::graph::Lists;
use crate::ground::compile::{Effect, Schema, Template};
use crate::ground::interned::Predicate;

pub(crate) struct Layering {
    guessed: Vec<bool>,
    /// Whether two candidates can differ on a predicate: two of one decision, and any two.
    contested: Vec<bool>,
    varying: Vec<bool>,
}

/// What a schema does to the answer sets of a reduct.
struct Rule {
    head: Vec<Predicate>,
    predicates: Vec<Predicate>,
    is_modal: bool,
    decides: bool,
    /// Whether an answer set of the levels below may have no extension that meets it.
    can_drop: bool,
    /// Whether it may have several.
    can_split: bool,
}

impl Rule {
    fn of(Compiled { schema, modal, .. }: &Compiled, strata: &Strata) -> Option<Self> {
        let head: Vec<Predicate> = schema.derived().iter().map(|atom| atom.predicate).collect();
        let is_own =
            |&predicate: &Predicate| head.first().is_some_and(|&own| strata.level(own) == strata.level(predicate));
        let is_odd = head.is_empty()
            || !schema.head.iter().all(|part| matches!(part, Template::Atom(_)))
            || schema.predicates_tested().iter().any(is_own);
        let (can_drop, can_split) = match schema.effect {
            Effect::Derive => (is_odd, is_odd || head.len() > 1),
            Effect::Choose | Effect::External(_) => (is_odd, true),
            Effect::Charge if !modal => (true, false),
            Effect::Seed | Effect::Mention | Effect::Charge | Effect::Require => return None,
        };
        Some(Self {
            head,
            predicates: schema.predicates(),
            is_modal: *modal,
            decides: schema.decides(),
            can_drop,
            can_split,
        })
    }
}

impl Layering {
    pub fn of(program: &GroundProgram, strata: &Strata) -> Self {
        let count = program.store.predicate_count();
        let schemas = program.schemas.iter().filter(|compiled| !compiled.removed && compiled.schema.idle_on.is_none());
        let mut rules: Vec<Rule> = schemas.filter_map(|compiled| Rule::of(compiled, strata)).collect();
        let guessed = above(&rules, count, |rule| rule.is_modal);
        if !program.mode().is_plain() {
            return Self { guessed, contested: vec![true; count], varying: vec![true; count] };
        }
        let varying = contested(&rules, count);
        // Within one decision, its atoms are facts.
        rules.retain(|rule| !rule.decides);
        Self { guessed, contested: contested(&rules, count), varying }
    }

    /// Whether a formula on some predicates can be known in one candidate, and not in another of the same decision.
    pub fn is_contested(&self, predicates: &[Predicate]) -> bool {
        predicates.iter().any(|predicate| self.contested[predicate.index()])
    }

    /// Whether a schema reads what the guess bears on, and what all candidates agree on.
    pub fn is_decided_below(&self, schema: &Schema) -> bool {
        let predicates = schema.predicates();
        (schema.is_modal() || predicates.iter().any(|predicate| self.guessed[predicate.index()]))
            && !predicates.iter().any(|predicate| self.varying[predicate.index()])
    }
}

/// Marks the parts in which a decision is made, or a guess bears on a rule that can drop answer sets.
fn contested(rules: &[Rule], count: usize) -> Vec<bool> {
    let guessed = above(rules, count, |rule| rule.is_modal);
    let open = above(rules, count, |rule| rule.is_modal || rule.can_split);
    let mut parts = UnionFind::new(count);
    let mut exposed = Vec::new();
    for rule in rules {
        let mut linked = rule.predicates.iter().map(|predicate| predicate.index()).filter(|&index| open[index]);
        let Some(first) = linked.next() else { continue };
        for other in linked {
            parts.union(first, other);
        }
        let is_guessed = rule.is_modal || rule.predicates.iter().any(|predicate| guessed[predicate.index()]);
        if rule.decides || (rule.can_drop && is_guessed) {
            exposed.push(first);
        }
    }
    let mut is_exposed = vec![false; count];
    for predicate in exposed {
        is_exposed[parts.find_mut(predicate)] = true;
    }
    (0..count).map(|predicate| is_exposed[parts.find_mut(predicate)]).collect()
}

/// Marks the heads of the rules that pass `is_source`, and all that depends on them.
fn above(rules: &[Rule], predicates: usize, is_source: impl Fn(&Rule) -> bool) -> Vec<bool> {
    let readers = Lists::collect(predicates, |add| {
        for (index, rule) in rules.iter().enumerate() {
            for predicate in &rule.predicates {
                add(predicate.index(), index);
            }
        }
    });
    let mut marked = vec![false; predicates];
    let mut open: Vec<&Rule> = rules.iter().filter(|rule| is_source(rule)).collect();
    while let Some(rule) = open.pop() {
        for head in &rule.head {
            if !std::mem::replace(&mut marked[head.index()], true) {
                open.extend(readers.get(head.index()).map(|index| &rules[index]));
            }
        }
    }
    marked
}
