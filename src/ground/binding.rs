//! Sees to it that every variable of a scope gets its values, or says which one cannot.

use super::compile::free_variables;
use super::pattern::{AtomPattern, Pattern, Slot};
use super::plan::bound_by;
use super::schema::*;
use super::template::Compiler;
use crate::error::{Error, Result};
use crate::settings::Base;
use crate::syntax::{Aggregate, Comparator, Form, Formula, Operator, Prefix, Term};

/// The atom of `K p(X)`, or with `possibly` also of `M p(X)`.
fn modal_atom(formula: &Formula, possibly: bool) -> Option<&Formula> {
    let possible = || formula.under(Prefix::Default)?.under(Prefix::Known)?.under(Prefix::Default).filter(|_| possibly);
    formula.under(Prefix::Known).or_else(possible).filter(|atom| matches!(atom.form, Form::Atom { .. }))
}

impl Compiler<'_> {
    /// Which slots have a value, given the conditions of the innermost scope so far.
    fn bound(&mut self) -> Vec<bool> {
        let slots = self.variables.len();
        bound_by(self.scope(), slots)
    }

    /// The unbound slots of the variables in `terms`.
    fn unbound_in<'t>(&mut self, terms: impl IntoIterator<Item = &'t Term>, bound: &[bool]) -> Vec<Slot> {
        let mut slots = Vec::new();
        for term in terms {
            term.walk(&mut |term| match term {
                Term::Variable(name, span) if name != "_" => slots.push(self.variable(name, *span)),
                _ => {}
            });
        }
        slots.retain(|&slot| !bound.get(slot).unwrap_or(&false));
        slots
    }

    /// Adds conditions to the innermost scope, drawing on `conjuncts`, until its variables are bound.
    pub fn bind_all(&mut self, conjuncts: &[Formula]) -> Result<()> {
        let mut unused: Vec<&Formula> = conjuncts.iter().collect();
        loop {
            let bound = self.bound();
            let mut unbound: Vec<Slot> = self.scope().locals.iter().copied().filter(|&slot| !bound[slot]).collect();
            // What the user named comes first, and of that, what no equation could give a value.
            let equated = self.equated();
            unbound.sort_by_key(|slot| (self.variables[*slot].0.is_empty(), equated.contains(slot)));
            let Some(&first) = unbound.first() else { return Ok(()) };
            if let Some(used) = self.bind_by_conjunct(&unused, &bound)? {
                unused.remove(used);
            } else if self.uses_domain && self.variables[first].0 != "_" {
                let assigned = |slot: &Slot| unused.iter().any(|formula| self.assigns(formula, *slot));
                self.range_over_domain(
                    unbound.iter().copied().find(|slot| self.is_named(*slot) && !assigned(slot)).unwrap_or(first),
                );
            } else if !unbound.iter().any(|&slot| self.bind_between(slot, &bound)) {
                return Err(self.unsafe_variable(first));
            }
        }
    }

    fn is_named(&self, slot: Slot) -> bool {
        !matches!(self.variables[slot].0.as_str(), "" | "_")
    }

    /// The variables that stand alone on a side of an equation.
    fn equated(&mut self) -> Vec<Slot> {
        let sides = self.scope().conditions.iter().flat_map(|condition| match &condition.test {
            Test::Compare(left, Comparator::Equal, right) => vec![left, right],
            _ => Vec::new(),
        });
        sides.filter_map(|side| if let Pattern::Variable(slot) = side { Some(*slot) } else { None }).collect()
    }

    /// Whether the formula is `X = #count{…}` or the like, for this variable.
    fn assigns(&self, formula: &Formula, slot: Slot) -> bool {
        let is_slot = |term: &Term| matches!(term, Term::Variable(name, _) if *name == self.variables[slot].0);
        matches!(&formula.form, Form::Aggregate(aggregate)
            if aggregate.bounds().any(|(comparator, term)| comparator == Comparator::Equal && is_slot(term)))
    }

    pub fn range_over_domain(&mut self, slot: Slot) {
        self.over_domain.push(self.variables[slot].0.clone());
        self.scope().conditions.push(Condition::domain(slot));
    }

    /// Binds variables by an aggregate or a modal literal, and returns which of `conjuncts` did.
    fn bind_by_conjunct(&mut self, conjuncts: &[&Formula], bound: &[bool]) -> Result<Option<usize>> {
        for (index, formula) in conjuncts.iter().enumerate().filter(|_| self.open.len() == 1).collect::<Vec<_>>() {
            if let Form::Aggregate(aggregate) = &formula.form
                && self.bind_by_aggregate(aggregate, bound)?
            {
                return Ok(Some(index));
            }
        }
        for (index, formula) in conjuncts.iter().enumerate() {
            let Some(atom @ Formula { form: Form::Atom { term, .. }, .. }) = modal_atom(formula, self.uses_domain)
            else {
                continue;
            };
            let unbound = self.unbound_in([term], bound);
            if !unbound.is_empty() {
                // Over the constants, the atom only leaves out instances that cannot fire.
                self.require_atom(atom, self.uses_domain || self.mode.base == Base::Supported);
                for slot in unbound.into_iter().filter(|_| self.uses_domain).collect::<Vec<_>>() {
                    self.range_over_domain(slot);
                }
                return Ok(Some(index));
            }
        }
        Ok(None)
    }

    /// Binds `N` in `N = #count{…}`: a helper schema lists the values, and this one matches them.
    fn bind_by_aggregate(&mut self, aggregate: &Aggregate, bound: &[bool]) -> Result<bool> {
        let mut equals = aggregate.bounds().filter(|(comparator, _)| *comparator == Comparator::Equal);
        let Some((_, target)) = equals.find(|(_, term)| !self.unbound_in([*term], bound).is_empty()) else {
            return Ok(false);
        };
        let mut names = Vec::new();
        for element in &aggregate.elements {
            let formulas = element.literal.iter().chain(&element.condition);
            free_variables(formulas, &element.terms, &mut names);
        }
        let is_used = |slot: &Slot| names.iter().any(|(name, _)| *name == self.variables[*slot].0);
        let globals: Vec<Slot> = self.open[0].locals.iter().copied().filter(is_used).collect();
        if globals.iter().any(|&slot| !bound[slot]) {
            return Ok(false);
        }
        let predicate = self.store.generated_predicate(globals.len() + 1);
        let mut atom = AtomPattern { predicate, arguments: globals.into_iter().map(Pattern::Variable).collect() };
        let is_ready = |condition: &&Condition| {
            let mut ready = true;
            condition.variables(&mut |slot| ready &= bound[slot]);
            ready
        };
        let scope = Scope {
            locals: self.open[0].locals.iter().copied().filter(|&slot| bound[slot]).collect(),
            conditions: self.open[0].conditions.iter().filter(is_ready).cloned().collect(),
        };
        let own_nested = std::mem::take(&mut self.nested);
        let head = vec![Template::Values(self.aggregate(aggregate)?, atom.clone())];
        let nested = std::mem::replace(&mut self.nested, own_nested);
        let names = self.names();
        self.helpers.push(Schema {
            effect: Effect::Seed,
            scope,
            nested,
            head,
            body: Vec::new(),
            written: Vec::new(),
            names,
        });

        let value = self.pattern(target);
        atom.arguments.push(self.hoist(value));
        self.scope().conditions.push(Condition::generated(Test::Match { atom, circular: false }));
        Ok(true)
    }

    /// Binds `X` in `1 <= X, X < N`, as clingo does.
    fn bind_between(&mut self, slot: Slot, bound: &[bool]) -> bool {
        let one = Pattern::Value(self.store.values.number(1));
        let (mut low, mut high) = (None, None);
        for condition in &self.open[self.open.len() - 1].conditions {
            let (comparator, other) = match &condition.test {
                Test::Compare(Pattern::Variable(own), comparator, other) if *own == slot => (*comparator, other),
                Test::Compare(other, comparator, Pattern::Variable(own)) if *own == slot => {
                    (comparator.mirrored(), other)
                }
                _ => continue,
            };
            let step = |operator| Pattern::Chain(Box::new(other.clone()), vec![(operator, one.clone())]);
            let (end, limit) = match comparator {
                Comparator::AtLeast => (&mut low, other.clone()),
                Comparator::Greater => (&mut low, step(Operator::Add)),
                Comparator::AtMost => (&mut high, other.clone()),
                Comparator::Less => (&mut high, step(Operator::Subtract)),
                _ => continue,
            };
            // An integer is the surest end: a variable may hold something else.
            match other {
                Pattern::Value(value) if self.store.values.as_number(*value).is_some() => *end = Some(limit),
                Pattern::Value(_) | Pattern::Function(..) => {}
                _ => *end = end.take().or(other.is_closed(|slot| bound[slot]).then_some(limit)),
            }
        }
        let range = low.zip(high).map(|(low, high)| Condition::generated(Test::Range(slot, low, high)));
        range.map(|range| self.scope().conditions.push(range)).is_some()
    }

    fn unsafe_variable(&self, slot: Slot) -> Error {
        let (name, span) = &self.variables[slot];
        let place = if self.open.len() > 1 { "its condition" } else { "the body" };
        let hint = match name.as_str() {
            "_" => "`_` may stand only in an atom of a body; give the variable a name".to_owned(),
            _ => format!("bind it by a positive atom in {place}, such as `d({name})`, or by `{name} = 1..n`"),
        };
        self.entry.error(*span, format!("the variable `{name}` is unsafe: nothing gives it its values")).with_hint(hint)
    }
}
