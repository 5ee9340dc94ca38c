//! Sees to it that every variable of a scope gets its values, or says which one cannot.

use std::collections::BTreeSet;

use super::compile::free_variables;
use super::constants::Constants;
use super::inequalities::Intervals;
use super::pattern::{AtomPattern, Pattern, Site, Slot};
use super::plan::bound_by;
use super::schema::*;
use super::template::Compiler;
use crate::error::{Error, Result};
use crate::settings::Base;
use crate::syntax::{Aggregate, Comparator, Entry, Form, Formula, Operator, Prefix, Show, Span, Statement, Term};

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
        let (mut unused, mut reused): (Vec<&Formula>, _) = (conjuncts.iter().collect(), BTreeSet::new());
        loop {
            let bound = self.bound();
            let mut unbound: Vec<Slot> = self.scope().locals.iter().copied().filter(|&slot| !bound[slot]).collect();
            // What the user named comes first, and of that, what no equation could give a value.
            let equated = self.equated();
            unbound.sort_by_key(|slot| (self.variables[*slot].0.is_empty(), equated.contains(slot)));
            let Some(&first) = unbound.first() else {
                self.tighten_ranges();
                return Ok(());
            };
            if let Some(used) = self.bind_by_conjunct(&unused, &bound)? {
                // An aggregate may yet bind the variable on its other side.
                if !matches!(unused[used].form, Form::Aggregate(_)) || !reused.insert(unused[used].span.start) {
                    unused.remove(used);
                }
            } else if self.uses_domain && self.variables[first].0 != "_" {
                let assigned = |slot: &Slot| unused.iter().any(|formula| self.assigns(formula, *slot));
                self.range_over_domain(
                    unbound.iter().copied().find(|slot| self.is_named(*slot) && !assigned(slot)).unwrap_or(first),
                );
            } else if !unbound.iter().any(|&slot| self.bind_between(slot, &bound))
                && !self.bind_by_inequalities(&unbound)
            {
                if self.uses_domain || !has_undefined_term(self.entry, self.constants) {
                    return Err(self.unsafe_variable(first));
                }
                // clingo drops what has an undefined term before it looks at the variables.
                self.restrict(first, (1, 0));
            }
        }
    }

    pub fn is_named(&self, slot: Slot) -> bool {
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
                && self.bind_by_aggregate(formula, aggregate, bound)?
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
    fn bind_by_aggregate(&mut self, formula: &Formula, aggregate: &Aggregate, bound: &[bool]) -> Result<bool> {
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
        self.scope()
            .conditions
            .push(Condition { test: Test::Match { atom, circular: false }, origin: Some(formula.clone()) });
        Ok(true)
    }

    /// Binds `X` in `1 <= X, X < N`, as clingo does.
    fn bind_between(&mut self, slot: Slot, bound: &[bool]) -> bool {
        let one = Pattern::Value(self.store.values.number(1));
        let (mut low, mut high, site) = (None, None, Site { span: Span::default(), wraps: false });
        for condition in &self.open[self.open.len() - 1].conditions {
            let (comparator, other) = match &condition.test {
                Test::Compare(Pattern::Variable(own), comparator, other) if *own == slot => (*comparator, other),
                Test::Compare(other, comparator, Pattern::Variable(own)) if *own == slot => {
                    (comparator.mirrored(), other)
                }
                _ => continue,
            };
            let step = |operator| Pattern::Chain(Box::new(other.clone()), vec![(operator, one.clone())], site);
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
        let [low, high] = [low, high]
            .map(|end| end.map(|end| if end.is_closed(|_| false) { self.folded(&end).unwrap_or(end) } else { end }));
        let range = low.zip(high).map(|(low, high)| Condition::generated(Test::Range(slot, low, high, site.span)));
        range.map(|range| self.scope().conditions.push(range)).is_some()
    }

    /// Binds the variable with the fewest values that the linear comparisons allow.
    fn bind_by_inequalities(&mut self, unbound: &[Slot]) -> bool {
        let intervals = self.intervals();
        let bounded = unbound.iter().filter_map(|&slot| Some((slot, intervals.get(slot)?)));
        let narrowest = bounded.min_by_key(|&(_, (low, high))| i64::from(high) - i64::from(low));
        narrowest.map(|(slot, ends)| self.restrict(slot, ends)).is_some()
    }

    /// Keeps `X = 0..1000000, Y = 0..1000000, X+Y < 3` from running through its intervals.
    fn tighten_ranges(&mut self) {
        let conditions = &self.open[self.open.len() - 1].conditions;
        let ranges = conditions.iter().filter_map(|condition| match &condition.test {
            test @ Test::Range(slot, ..) => {
                Some((*slot, Intervals::new([test].into_iter(), &self.store.values).get(*slot)))
            }
            _ => None,
        });
        let mut ranges: Vec<_> = ranges.collect();
        if ranges.is_empty() || !conditions.iter().any(|condition| matches!(condition.test, Test::Compare(..))) {
            return;
        }
        let intervals = self.intervals();
        let tight: BTreeSet<Slot> =
            ranges.iter().filter(|(slot, own)| intervals.get(*slot) == *own).map(|range| range.0).collect();
        ranges.retain(|(slot, own)| own.is_some() && !tight.contains(slot));
        for (slot, ends) in ranges.into_iter().filter_map(|(slot, _)| Some((slot, intervals.get(slot)?))) {
            self.restrict(slot, ends);
        }
    }

    fn intervals(&self) -> Intervals {
        let tests = self.open.iter().flat_map(|scope| &scope.conditions).map(|condition| &condition.test);
        Intervals::new(tests, &self.store.values)
    }

    /// Makes a variable run through an interval that the user did not write.
    fn restrict(&mut self, slot: Slot, (low, high): (i32, i32)) {
        let [low, high] = [low, high].map(|end| Pattern::Value(self.store.values.number(end)));
        self.scope().conditions.push(Condition::generated(Test::Range(slot, low, high, Span::default())));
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

/// Whether a calculation of a statement is undefined for all values of its variables.
fn has_undefined_term(entry: &Entry, constants: &Constants) -> bool {
    let is_no_integer = |term: &Term| matches!(term, Term::Function(..) | Term::String(_));
    let fails = |(operator, operand): &(Operator, Term)| {
        is_no_integer(operand)
            || (matches!(operator, Operator::Divide | Operator::Modulo) && *operand == Term::Number(0))
    };
    let mut found = false;
    let mut inspect = |term: &Term| {
        let mut term = term.clone();
        constants.apply(&mut term);
        term.walk(&mut |term| {
            found |= matches!(term, Term::Chain(first, rest, _) if is_no_integer(first) || rest.iter().any(fails))
        });
    };
    entry.statement.formulas().for_each(|formula| formula.walk_terms(&mut inspect));
    if let Statement::Show(Show::Term(term, _)) = &entry.statement {
        inspect(term);
    }
    found
}
