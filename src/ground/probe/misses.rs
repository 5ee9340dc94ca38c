//! Where the rules whose heads fit an atom come to no instance that could fire.

use std::cmp::Ordering;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::denials::{Denial, of_template};
use super::stepwise::{MOST_TRIES, is_closed, is_range, next, order};
use crate::common::error::Result;
use crate::ground::compile::{
    AtomPattern, Condition, ConditionId, Pattern, Polarity, Schema, Scope, Slot, Template, Test,
};
use crate::ground::instantiate::wildcard::{fit, has_wildcard, is_linear, partial, stands_for};
use crate::ground::instantiate::{Joiner, instantiate_all};
use crate::ground::interned::{Atom, Predicate, Ref, Value};
use crate::ground::program::{Bindings, GroundProgram, Level, Status, Written};
use crate::syntax::{Comparator, Function, Printer, RuleId, Span};

/// Values for some variables of a rule, under which a condition fails whatever the others are.
#[derive(Clone)]
pub(crate) struct Miss {
    pub source: RuleId,
    pub bindings: Bindings,
    pub literal: String,
    /// The literal in the words of its rule, where those differ.
    pub words: Option<String>,
    /// Why it fails, where the literal does not show that.
    pub detail: Option<String>,
    /// The literal as a formula that fails in every candidate, unless it is a calculation.
    pub formula: Option<Ref>,
    pub denials: Vec<Denial>,
    /// That of the aggregate that the literal is.
    pub function: Option<Function>,
}

#[derive(Default)]
pub(crate) struct Misses {
    /// For each rule, those that get furthest.
    pub rules: Vec<Miss>,
    /// For an atom with `_`: the impossible atoms that it stands for, and that a rule comes as far as to name.
    pub atoms: IndexSet<Atom>,
    pub is_cut_short: bool,
}

/// The schemas that can derive each predicate.
pub(crate) struct Heads(FxHashMap<Predicate, Vec<(RuleId, Arc<Schema>)>>);

/// How far the search of a rule has come, where it ends.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Reach {
    /// At a condition that only gives a variable its values. Another schema of the rule may give it others.
    Guard,
    /// After this many conditions.
    Conditions(usize),
    /// At an instance, whether it can fire or not.
    Instance,
}

/// The search through one schema.
struct Search<'a, 'j> {
    joiner: &'a mut Joiner<'j>,
    schema: &'a Schema,
    source: RuleId,
    scope: Scope,
    sought: Atom,
    /// The head, if the sought atom has `_`.
    open_head: Option<&'a AtomPattern>,
    /// The values that the atom gives to variables.
    given: Vec<Value>,
    tries: usize,
    ends: &'a mut Vec<(Reach, Option<Miss>)>,
    found: &'a mut Misses,
}

impl Heads {
    pub fn of(program: &GroundProgram) -> Self {
        let mut heads: FxHashMap<Predicate, Vec<_>> = FxHashMap::default();
        for compiled in program.schemas.iter().filter(|each| !each.removed && each.schema.effect.can_derive()) {
            for predicate in compiled.schema.derived().iter().map(|head| head.predicate).collect::<FxHashSet<_>>() {
                heads.entry(predicate).or_default().push((compiled.source, compiled.schema.clone()));
            }
        }
        heads.values_mut().for_each(|schemas| schemas.sort_by_key(|(source, _)| *source));
        Self(heads)
    }

    pub fn misses(&self, joiner: &mut Joiner, atom: Atom) -> Result<Misses> {
        let predicate = joiner.program.store.predicate_of(atom);
        let is_open = has_wildcard(atom, &mut joiner.program.store);
        let mut found = Misses::default();
        for rule in self.0.get(&predicate).into_iter().flat_map(|all| all.chunk_by(|left, right| left.0 == right.0)) {
            let mut ends = Vec::new();
            for (source, schema) in rule {
                joiner.watch.check()?;
                for head in schema.derived().into_iter().filter(|head| head.predicate == predicate) {
                    let store = &mut joiner.program.store;
                    let mut given = vec![Value::UNBOUND; schema.names.len()];
                    let Some(equations) = fit(head, atom, &mut given, store) else { continue };
                    if let (true, Some(matched)) = (store.is_projection(atom), schema.scope.conditions.first()) {
                        let projected = matched.atom().map_or(atom, |matched| partial(matched, &given, store));
                        return self.misses(joiner, projected);
                    }
                    let scope = scope_of(schema, head, equations);
                    let mut waiting = order(&scope);
                    if joiner.program.mode().allows_circles() {
                        // An atom that may support itself is no reason.
                        let level = |predicate| joiner.strata.level(predicate);
                        waiting.sort_by_key(|&id| {
                            scope.conditions[id].atom().is_some_and(|own| level(own.predicate) >= level(predicate))
                        });
                    }
                    let open_head = is_open.then_some(head);
                    let (ends, found) = (&mut ends, &mut found);
                    let slots = given.clone();
                    Search {
                        joiner,
                        schema,
                        source: *source,
                        scope,
                        sought: atom,
                        open_head,
                        given,
                        tries: 0,
                        ends,
                        found,
                    }
                    .descend(&waiting, &slots)?;
                }
            }
            let furthest = ends.iter().map(|(reach, _)| *reach).max();
            let mut seen = FxHashSet::default();
            let kept = ends.into_iter().filter(|(reach, _)| Some(*reach) == furthest).filter_map(|(_, miss)| miss);
            found.rules.extend(kept.filter(|miss| seen.insert((miss.bindings.clone(), miss.literal.clone()))));
        }
        Ok(found)
    }
}

/// All that must be met for a head to be an atom: the conditions of the schema, which keep their places, those of the
/// scopes around the head, and some equations.
fn scope_of(schema: &Schema, head: &AtomPattern, equations: Vec<Condition>) -> Scope {
    let has_head = |template: &Template| {
        let mut found = false;
        template.walk(Polarity::Positive, &mut |part, _| {
            found |= matches!(part, Template::Atom(own) if std::ptr::eq(own, head))
        });
        found
    };
    let mut scope = schema.scope.clone();
    for template in &schema.head {
        template.walk(Polarity::Positive, &mut |part, _| match part {
            Template::Over { scope: nested, each, .. } | Template::Cases { scope: nested, each } if has_head(each) => {
                scope.locals.extend(&schema.nested[*nested].locals);
                scope.conditions.extend_from_slice(&schema.nested[*nested].conditions);
            }
            _ => {}
        });
    }
    scope.conditions.extend(equations);
    scope
}

impl Search<'_, '_> {
    fn descend(&mut self, waiting: &[ConditionId], slots: &[Value]) -> Result<()> {
        self.joiner.watch.check()?;
        self.tries += 1;
        if self.tries > MOST_TRIES {
            self.found.is_cut_short = true;
            return Ok(());
        }
        if let Some(head) = self.open_head {
            let store = &mut self.joiner.program.store;
            let atom = partial(head, slots, store);
            // What a calculation rules out is no instance that a reader has in mind.
            let is_test = |&id: &ConditionId| {
                self.scope.conditions[id].atom().is_none() && is_closed(&self.scope.conditions[id], slots)
            };
            if !has_wildcard(atom, store) && !waiting.iter().any(is_test) {
                if stands_for(self.sought, atom, store) && self.joiner.program.status(atom) == Status::Impossible {
                    self.found.atoms.insert(atom);
                }
                self.ends.push((Reach::Instance, None));
                return Ok(());
            }
        }
        let Some((id, solutions)) = next(self.joiner, self.schema, &self.scope, waiting, slots)? else {
            let miss = if waiting.is_empty() { self.failing_literal(slots)? } else { None };
            self.ends.push((Reach::Instance, miss));
            return Ok(());
        };
        if solutions.is_empty() {
            return self.end_at(id, self.scope.conditions.len() - waiting.len(), slots);
        }
        let rest: Vec<ConditionId> = waiting.iter().copied().filter(|&other| other != id).collect();
        solutions.iter().try_for_each(|solution| self.descend(&rest, solution))
    }

    fn end_at(&mut self, id: ConditionId, met: usize, slots: &[Value]) -> Result<()> {
        let condition = &self.scope.conditions[id];
        let is_matched = self.schema.body.iter().any(|template| template.matched() == Some(id));
        let is_own = id.index() < self.schema.scope.conditions.len();
        let is_guard = is_range(condition) || (is_own && condition.atom().is_some() && !is_matched);
        let is_instance = self.schema.scope.locals.iter().all(|&slot| slots[slot] != Value::UNBOUND);
        let reach = match condition.atom() {
            _ if is_guard => Reach::Guard,
            Some(_) if is_instance => Reach::Instance,
            _ => Reach::Conditions(met),
        };
        let literal = if is_guard && is_instance && !is_range(condition) { self.failing_literal(slots)? } else { None };
        let end = match literal {
            Some(miss) => (Reach::Instance, Some(miss)),
            None => (reach, Some(self.unmet(id, slots))),
        };
        self.ends.push(end);
        Ok(())
    }

    /// The miss of an instance, if grounding refutes a literal of its body.
    fn failing_literal(&mut self, slots: &[Value]) -> Result<Option<Miss>> {
        let Self { joiner, schema, sought, .. } = self;
        let store = &mut joiner.program.store;
        let atom = |condition: &Condition| condition.atom().map_or(Atom::new(0), |atom| partial(atom, slots, store));
        let matched: Vec<Atom> = schema.scope.conditions.iter().map(atom).collect();
        let mut body = Vec::new();
        let (is_defined, _) = joiner.run(schema, Level::TOP, |join| {
            join.slots.copy_from_slice(slots);
            instantiate_all(join, &schema.body, &matched, &mut body)
        })?;
        if !is_defined {
            return Ok(Some(self.undefined(slots)));
        }
        // A narrowed aggregate has lost the values that it takes in no candidate.
        let is_narrowed = |&(condition, &atom): &(&Condition, &Atom)| {
            condition.atom().is_some_and(|values| joiner.program.findings.conditions_of(values.predicate).len() > 0)
                && joiner.program.status(atom) == Status::Impossible
        };
        let narrowed = schema
            .scope
            .conditions
            .iter()
            .zip(&matched)
            .find(is_narrowed)
            .and_then(|(condition, _)| condition.origin.as_ref());
        let failing = (0..body.len()).filter(|&position| {
            joiner.program.settled(body[position]) == Some(false)
                || narrowed.is_some_and(|origin| schema.written.get(position) == Some(origin))
        });
        let is_circle = |literal: Ref| {
            let mut is_circle = false;
            joiner.program.formulas().atoms(literal, &mut |atom| is_circle |= atom == *sought);
            is_circle
        };
        let Some(position) = failing.min_by_key(|&at| (is_circle(body[at]), joiner.program.formulas().width(body[at])))
        else {
            return Ok(None);
        };
        let denials = of_template(joiner, schema, &schema.body[position], false, slots)?;
        let values: Vec<Value> = schema.scope.locals.iter().map(|&slot| slots[slot]).collect();
        let written = Written::unbuilt(joiner.program, schema, self.source, &body, &values);
        let (literal, words) = (written.body_text(position), Some(written.body_words(position)));
        let function = written.aggregate_function(position);
        Ok(Some(Miss { words, formula: Some(body[position]), denials, function, ..self.miss(slots, literal) }))
    }

    fn miss(&self, slots: &[Value], literal: String) -> Miss {
        let is_named =
            |&&slot: &&Slot| !matches!(self.schema.names[slot].as_str(), "" | "_") && slots[slot] != Value::UNBOUND;
        let values = &self.joiner.program.store.values;
        // A variable of the head may hide one of the rule.
        let mut seen = FxHashSet::default();
        let bindings =
            (self.scope.locals.iter().filter(|&&slot| seen.insert(&self.schema.names[slot])).filter(is_named))
                .map(|&slot| (self.schema.names[slot].clone(), values.text(slots[slot])))
                .collect();
        Miss {
            source: self.source,
            bindings,
            literal,
            words: None,
            detail: None,
            formula: None,
            denials: Vec::new(),
            function: None,
        }
    }

    fn undefined(&self, slots: &[Value]) -> Miss {
        let detail = Some("a term of the rule is undefined, or of the wrong kind".to_owned());
        Miss { detail, ..self.miss(slots, "#false".to_owned()) }
    }

    /// If a rule counts its way from the sought atom to another, and on without end: that no possible atom lies that way.
    fn runs_away(&self, next: Atom) -> Option<String> {
        let Joiner { program, relations, .. } = &*self.joiner;
        let store = &program.store;
        let predicate = store.predicate_of(next);
        let counts = |condition: &Condition| matches!(condition.test, Test::Compare(_, Comparator::Equal, _));
        if predicate != store.predicate_of(self.sought) || !self.scope.conditions.iter().any(counts) {
            return None;
        }
        let number = |atom: Atom, place: usize| store.values.as_number(store.arguments(atom)[place]);
        (0..store.arguments(next).len()).find_map(|place| {
            let (from, to) = (number(self.sought, place)?, number(next, place)?);
            let possible =
                relations.atoms(predicate).iter().filter(|&&atom| program.status(atom) != Status::Impossible);
            let mut numbers = possible.filter_map(|&atom| number(atom, place)).chain([0]);
            let side = match to.cmp(&from) {
                Ordering::Less if to < 0 && numbers.all(|other| other > to) => "low",
                Ordering::Greater if numbers.all(|other| other < to) => "high",
                Ordering::Less | Ordering::Equal | Ordering::Greater => return None,
            };
            Some(format!("nothing starts the count that {side}"))
        })
    }

    /// The miss at a condition that nothing meets.
    fn unmet(&mut self, id: ConditionId, slots: &[Value]) -> Miss {
        let condition = &self.scope.conditions[id];
        let store = &mut self.joiner.program.store;
        if let Some(pattern) = condition.atom().filter(|pattern| is_linear(pattern, slots)) {
            let atom = partial(pattern, slots, store);
            if store.is_user_atom(atom) || store.is_projection(atom) {
                let literal = store.text(atom);
                let detail = self.runs_away(atom);
                return Miss { formula: detail.is_none().then_some(atom.into()), detail, ..self.miss(slots, literal) };
            }
        }
        let program = &*self.joiner.program;
        let text = |value| if value == Value::UNBOUND { "_".to_owned() } else { program.store.values.text(value) };
        let written = |span: Span| {
            let text = program.entry(self.source).map(|entry| entry.source.slice(span));
            text.filter(|text| !text.is_empty()).unwrap_or("…")
        };
        match (&condition.origin, &condition.test) {
            (Some(origin), _) => {
                let miss = self.miss(slots, String::new());
                let detail = condition.atom().map(|_| "nothing matches it".to_owned());
                Miss { literal: Printer::formula(origin, &miss.bindings), detail, ..miss }
            }
            (_, Test::Range(slot, _, _, span)) => {
                self.miss(slots, format!("{} = {}", text(slots[*slot]), written(*span)))
            }
            // No value of the variables meets it, so none is named.
            (_, Test::Compare(Pattern::Value(value), _, term)) if term.site().is_some() => {
                let span = term.site().map(|site| site.span).unwrap_or_default();
                self.miss(&self.given, format!("{} = {}", written(span), text(*value)))
            }
            (_, Test::Match { atom, .. }) if atom.predicate == Predicate::DOMAIN => {
                let mut slot = Slot::new(0);
                atom.variables(&mut |only| slot = only);
                let name = &self.schema.names[slot];
                let detail = Some(format!("{name} ranges over the constants of the rules"));
                Miss { detail, ..self.miss(slots, format!("{name} = {}", text(slots[slot]))) }
            }
            _ => self.undefined(slots),
        }
    }
}
