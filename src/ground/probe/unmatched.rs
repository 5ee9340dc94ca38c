//! Why a rule whose head fits an atom has no instance for it.

use rustc_hash::FxHashSet;

use crate::common::error::Result;
use crate::ground::compile::{
    AtomPattern, Condition, Pattern, Polarity, Schema, Scope, Slot, Template, Test, bound_by, evaluate_all, readiness,
};
use crate::ground::instantiate::{Among, Joiner, elements, is_blocked, values};
use crate::ground::interned::{Atom, Predicate, Store, Value};
use crate::ground::program::{Bindings, Level, SchemaId};
use crate::syntax::{Comparator, Formula, Printer, RuleId, Span};

/// A rule whose head fits an atom, but which has no instance for it.
#[derive(Clone)]
pub(crate) struct Unmatched {
    pub source: RuleId,
    pub bindings: Bindings,
    /// The first condition that nothing meets.
    pub condition: String,
    /// Why it is not met, where the condition does not show that.
    pub detail: Option<String>,
    /// The atom that the condition is, if all its variables have values.
    pub atom: Option<Atom>,
}

/// The search for an instance of one schema, in one answer set.
struct Attempt<'a, 'j> {
    joiner: &'a mut Joiner<'j>,
    schema: &'a Schema,
    source: RuleId,
    /// The atoms of the answer set, besides the certain ones; `None` where any possible atom will do.
    hold: Option<FxHashSet<Atom>>,
    /// The values that the atom gives to variables.
    given: Vec<Value>,
    /// The conditions that have been met so far, and a solution of them.
    met: Scope,
    solution: Vec<Value>,
}

/// The rules whose heads fit `atom` and whose conditions cannot all be met in the answer set
/// that has the certain atoms and those in `hold`; without that, in any answer set.
pub(crate) fn unmatched(joiner: &mut Joiner, atom: Atom, hold: Option<&FxHashSet<Atom>>) -> Result<Vec<Unmatched>> {
    let predicate = joiner.program.store.predicate_of(atom);
    let mut found = Vec::new();
    for id in SchemaId::all(joiner.program.schemas.len()) {
        let compiled = &joiner.program.schemas[id];
        let schema = compiled.schema.clone();
        let source = compiled.source;
        if compiled.removed || !schema.effect.can_derive() {
            continue;
        }
        for head in schema.derived().into_iter().filter(|head| head.predicate == predicate) {
            let mut given = vec![Value::UNBOUND; schema.names.len()];
            if !structure(head).matches(atom, &mut given, &mut joiner.program.store) {
                continue;
            }
            let scope = scope_of(&schema, head, atom, &joiner.program.store);
            let hold = hold.cloned();
            let solution = given.clone();
            let attempt = Attempt { joiner, schema: &schema, source, hold, given, met: Scope::default(), solution };
            found.push(attempt.first_unmet(scope)?);
            break;
        }
    }
    Ok(found)
}

/// An atom in which each calculation matches anything.
fn structure(atom: &AtomPattern) -> AtomPattern {
    fn loosened(pattern: &Pattern) -> Pattern {
        match pattern {
            Pattern::Function(functor, arguments) => {
                Pattern::Function(*functor, arguments.iter().map(loosened).collect())
            }
            Pattern::Unary(..) | Pattern::Chain(..) => Pattern::Anything,
            other @ (Pattern::Value(_) | Pattern::Variable(_) | Pattern::Anything) => other.clone(),
        }
    }
    AtomPattern { predicate: atom.predicate, arguments: atom.arguments.iter().map(loosened).collect() }
}

/// All that must be met for a head to be an atom: the conditions of the schema and of the scopes
/// around the head, and an equation for each of its calculations.
fn scope_of(schema: &Schema, head: &AtomPattern, atom: Atom, store: &Store) -> Scope {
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
    let mut open: Vec<_> = head.arguments.iter().zip(store.arguments(atom)).collect();
    while let Some((pattern, &value)) = open.pop() {
        if let Pattern::Function(_, arguments) = pattern {
            open.extend(arguments.iter().zip(store.values.get(value).1));
        } else if pattern.site().is_some() {
            let test = Test::Compare(Pattern::Value(value), Comparator::Equal, pattern.clone());
            scope.conditions.insert(0, Condition::generated(test));
        }
    }
    scope
}

impl Attempt<'_, '_> {
    /// Takes the conditions on in the order written, as far as their variables allow.
    fn first_unmet(mut self, scope: Scope) -> Result<Unmatched> {
        self.met.locals = scope.locals.iter().copied().filter(|&slot| self.given[slot] == Value::UNBOUND).collect();
        // These stand for the calculations inside atoms, and fail with them.
        let is_argument = |condition: &Condition| {
            condition.origin.is_none() && matches!(condition.test, Test::Compare(Pattern::Variable(_), ..))
        };
        let mut waiting;
        (self.met.conditions, waiting) = scope.conditions.into_iter().partition(is_argument);
        // What the user did not write is blamed last.
        waiting.sort_by_key(|condition| match &condition.test {
            Test::Match { atom, .. } => atom.predicate == Predicate::DOMAIN,
            Test::Range(.., span) => span.range().is_empty(),
            Test::Compare(..) | Test::Defined(_) | Test::Integer(..) => false,
        });
        while let Some(position) = self.next_ready(&waiting) {
            let condition = waiting.remove(position);
            let detail = self.assign(&condition)?;
            self.met.conditions.push(condition.clone());
            if !self.solve()? {
                return Ok(self.blame(&scope.locals, Some(&condition), detail));
            }
        }
        let blocker =
            self.blocker()?.map(|origin| Condition { test: Test::Defined(Pattern::Anything), origin: Some(origin) });
        Ok(self.blame(&scope.locals, blocker.as_ref(), None))
    }

    /// The literal by which a fact blocks the solution, so that its instance may not have been built.
    fn blocker(&mut self) -> Result<Option<Formula>> {
        let Self { joiner, schema, solution, .. } = self;
        for blocker in schema.blockers() {
            let (blocks, _) = joiner.run(schema, Level::TOP, |join| {
                join.slots.clone_from(solution);
                is_blocked(join, &blocker, &[])
            })?;
            if blocks {
                return Ok(schema.written.get(blocker.position).cloned());
            }
        }
        Ok(None)
    }

    /// The schema that lists the values of the aggregate that a condition matches.
    fn helper(&self, condition: &Condition) -> Option<std::sync::Arc<Schema>> {
        let predicate = condition.atom()?.predicate;
        let lists =
            |schema: &Schema| matches!(&schema.head[..], [Template::Values(_, atom)] if atom.predicate == predicate);
        let is_generated = self.joiner.program.store.is_generated(predicate);
        self.joiner
            .program
            .schemas
            .iter()
            .take_while(|_| is_generated)
            .map(|active| &active.schema)
            .find(|schema| lists(schema))
            .cloned()
    }

    fn next_ready(&self, waiting: &[Condition]) -> Option<usize> {
        let bound = bound_by(&self.met, self.given.len());
        waiting.iter().position(|condition| match (condition.atom(), self.helper(condition)) {
            (Some(atom), Some(_)) => {
                atom.arguments.iter().rev().skip(1).all(|global| global.is_closed(|slot| bound[slot]))
            }
            _ => readiness(condition, &bound).is_some(),
        })
    }

    /// If the condition is `N = #count{…}` or the like, lets it match the value that the aggregate
    /// has in the answer set, and says what that is.
    fn assign(&mut self, condition: &Condition) -> Result<Option<String>> {
        let Some(helper) = self.helper(condition) else { return Ok(None) };
        let Template::Values(aggregate, atom) = &helper.head[0] else { return Ok(None) };
        let (found, _) = self.joiner.run(&helper, Level::TOP, |join| {
            for &slot in &helper.scope.locals {
                join.slots[slot] = self.solution[slot];
            }
            let counted = elements(join, aggregate)?;
            values(join, aggregate.function, counted, atom, self.hold.as_ref())
        })?;
        let Some(found) = found.and_then(|found| found.as_atom()) else { return Ok(None) };
        if let Some(hold) = &mut self.hold {
            hold.insert(found);
        }
        let store = &self.joiner.program.store;
        let value = store.arguments(found).last().map(|&value| store.values.text(value));
        Ok(value.map(|value| format!("the {} is {value}", aggregate.function.noun())))
    }

    /// Whether the conditions so far have a solution.
    fn solve(&mut self) -> Result<bool> {
        let Self { joiner, met, given, hold, .. } = self;
        let plan = joiner.plan(met, given.len());
        let mut solution = None;
        joiner.run(self.schema, Level::TOP, |join| {
            join.slots.clone_from(given);
            join.run(met, &plan, hold.as_ref().map_or(Among::Possible, Among::CertainOr), &mut |join, _| {
                solution.get_or_insert_with(|| join.slots.clone());
                Ok(())
            })
        })?;
        Ok(solution.map(|solution| self.solution = solution).is_some())
    }

    fn blame(&mut self, locals: &[Slot], condition: Option<&Condition>, mut detail: Option<String>) -> Unmatched {
        let atom = condition.and_then(Condition::atom).and_then(|pattern| self.ground(pattern));
        let values = &self.joiner.program.store.values;
        let is_named = |&&slot: &&Slot| {
            !matches!(self.schema.names[slot].as_str(), "" | "_") && self.solution[slot] != Value::UNBOUND
        };
        let mut bindings: Bindings = (locals.iter().filter(is_named))
            .map(|&slot| (self.schema.names[slot].clone(), values.text(self.solution[slot])))
            .collect();
        let text = |value: Value| if value == Value::UNBOUND { "_".to_owned() } else { values.text(value) };
        let written = |span: Span| {
            let text = self.joiner.program.entry(self.source).map(|entry| entry.source.slice(span));
            text.filter(|text| !text.is_empty()).unwrap_or("…")
        };
        let condition = match condition.map(|condition| (&condition.origin, &condition.test)) {
            Some((Some(origin), _)) => Printer::formula(origin, &bindings),
            Some((_, Test::Range(slot, _, _, span))) => format!("{} = {}", text(self.solution[*slot]), written(*span)),
            Some((_, Test::Compare(Pattern::Value(value), _, term))) if term.site().is_some() => {
                // No value of the variables meets it, so none is named.
                bindings.retain(|(name, _)| {
                    locals.iter().any(|&slot| self.schema.names[slot] == *name && self.given[slot] != Value::UNBOUND)
                });
                format!("{} = {}", written(term.site().map(|site| site.span).unwrap_or_default()), text(*value))
            }
            Some((_, Test::Match { atom, .. })) => {
                let mut slot = Slot::new(0);
                atom.variables(&mut |only| slot = only);
                let name = &self.schema.names[slot];
                detail = Some(format!("{name} ranges over the constants of the rules"));
                format!("{name} = {}", text(self.solution[slot]))
            }
            _ => {
                detail = Some("a term of the rule is undefined, or of the wrong kind".to_owned());
                "#false".to_owned()
            }
        };
        Unmatched { source: self.source, bindings, condition, detail, atom }
    }

    fn ground(&mut self, pattern: &AtomPattern) -> Option<Atom> {
        let store = &mut self.joiner.program.store;
        let solution = &self.solution;
        let is_closed = |argument: &Pattern| argument.is_closed(|slot| solution[slot] != Value::UNBOUND);
        if store.is_generated(pattern.predicate) || !pattern.arguments.iter().all(is_closed) {
            return None;
        }
        let arguments = evaluate_all(&pattern.arguments, solution, &mut store.values).ok()?;
        Some(store.atom(pattern.predicate, &arguments))
    }
}
