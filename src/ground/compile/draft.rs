//! A schema in the making: its variables and scopes, and the patterns of its terms.

use super::arithmetic::Site;
use super::pattern::{AtomPattern, Pattern, Slot};
use super::safety::{bound_by, whole_operands};
use super::schema::{Amount, Condition, ConditionId, Scope, Test};
use super::variables::{Variables, why_unbound};
use crate::common::error::Error;
use crate::common::settings::Notation;
use crate::ground::interned::{Functor, Store};
use crate::syntax::{Comparator, Entry, Form, Formula, Name, Operator, Signature, Span, Term, Unary};

/// An atom under a positive `K` or `M`, and a variable of it that no atom of the body binds.
#[derive(Clone)]
pub(super) struct Offer {
    pub atom: Formula,
    pub variable: Name,
}

pub(super) struct Draft<'a> {
    pub entry: &'a Entry,
    pub store: &'a mut Store,
    /// The name and first place of each slot.
    pub variables: Variables,
    /// The scopes being built, outermost first.
    pub open: Vec<Scope>,
    pub nested: Vec<Scope>,
    /// The variables that were made to range over the constants.
    pub over_domain: Vec<Name>,
    /// The atoms of modal literals that give variables their values, in place of the constants.
    pub offers: Vec<Offer>,
}

impl<'a> Draft<'a> {
    /// A draft with these global variables.
    pub fn new(entry: &'a Entry, variables: Variables, store: &'a mut Store) -> Self {
        let open = vec![Scope { locals: Slot::all(variables.len()).collect(), conditions: Vec::new() }];
        Self { entry, store, variables, open, nested: Vec::new(), over_domain: Vec::new(), offers: Vec::new() }
    }

    /// The variables of the open scopes, innermost first.
    pub fn visible(&self) -> impl Iterator<Item = Slot> {
        self.open.iter().rev().flat_map(|scope| &scope.locals).copied()
    }

    pub fn scope(&mut self) -> &mut Scope {
        self.open.last_mut().expect("a scope is open")
    }

    pub fn declare(&mut self, name: &str, span: Span) -> Slot {
        self.variables.push((name.into(), span));
        let slot = Slot::new(self.variables.len() - 1);
        self.scope().locals.push(slot);
        slot
    }

    /// The slot of a visible variable, or a new one in the innermost scope.
    pub fn variable(&mut self, name: &str, span: Span) -> Slot {
        let found = self.visible().find(|&slot| name != "_" && self.variables[slot].0 == name);
        found.unwrap_or_else(|| self.declare(name, span))
    }

    /// A generated variable, with the condition that gives it its values.
    fn generate(&mut self, test: impl FnOnce(Slot) -> Test) -> Pattern {
        let slot = self.declare("", self.entry.span);
        self.scope().conditions.push(Condition::generated(test(slot)));
        Pattern::Variable(slot)
    }

    /// A generated variable that has the value of a term.
    pub fn named(&mut self, term: &Term) -> Slot {
        let (pattern, slot) = (self.pattern(term), self.declare("", self.entry.span));
        let test = Test::Compare(Pattern::Variable(slot), Comparator::Equal, pattern);
        self.scope().conditions.push(Condition::generated(test));
        slot
    }

    /// Compiles a term without pools. An interval becomes a variable of the innermost scope.
    pub fn pattern(&mut self, term: &Term) -> Pattern {
        let pattern = match term {
            Term::Number(number) => return Pattern::Value(self.store.values.number(*number)),
            Term::Decimal(number) => return Pattern::Value(self.store.values.decimal(*number)),
            Term::Variable(name, span) => return Pattern::Variable(self.variable(name, *span)),
            Term::String(text) => Pattern::Function(Functor::String(self.store.values.symbol(text)), Vec::new()),
            Term::Infimum => Pattern::Function(Functor::Infimum, Vec::new()),
            Term::Supremum => Pattern::Function(Functor::Supremum, Vec::new()),
            Term::Function(name, arguments) => {
                let functor = Functor::Function { name: self.store.values.symbol(name), negative: false };
                Pattern::Function(functor, self.patterns(arguments))
            }
            Term::Pool(_) => unreachable!("pools are expanded before terms are compiled"),
            Term::Unary(operator, operand, span) => match (operator, self.pattern(operand)) {
                (Unary::Minus, Pattern::Function(Functor::Function { name, negative }, arguments)) => {
                    Pattern::Function(Functor::Function { name, negative: !negative }, arguments)
                }
                (_, operand) => Pattern::Unary(*operator, Box::new(operand), self.site(*span)),
            },
            Term::Chain(first, rest, span) if rest[0].0 == Operator::Interval => {
                let first = self.pattern(first);
                return rest.iter().fold(first, |low, (_, high)| {
                    let high = self.pattern(high);
                    self.generate(|slot| Test::Range(slot, low, high, *span))
                });
            }
            Term::Chain(first, rest, span) => return self.chain(first, rest, self.site(*span)),
        };
        let is_ground = match &pattern {
            Pattern::Function(_, arguments) => arguments.iter().all(|argument| matches!(argument, Pattern::Value(_))),
            Pattern::Unary(_, operand, _) => matches!(**operand, Pattern::Value(_)),
            _ => false,
        };
        if is_ground { self.folded(&pattern).unwrap_or(pattern) } else { pattern }
    }

    fn site(&self, span: Span) -> Site {
        Site { span, wraps: self.entry.notation == Notation::Asp }
    }

    /// Compiles a chain, with its leading constants calculated: `4/2*X` is linear in `X`.
    fn chain(&mut self, first: &Term, rest: &[(Operator, Term)], site: Site) -> Pattern {
        let mut first = self.pattern(first);
        let mut open = Vec::new();
        for (operator, operand) in rest {
            let operand = self.pattern(operand);
            if let (Pattern::Value(_), Pattern::Value(_), true) = (&first, &operand, open.is_empty())
                && let Some(value) =
                    self.folded(&Pattern::Chain(Box::new(first.clone()), vec![(*operator, operand.clone())], site))
            {
                first = value;
            } else {
                open.push((*operator, operand));
            }
        }
        if open.is_empty() { first } else { Pattern::Chain(Box::new(first), open, site) }
    }

    /// The value of a ground term. One that is undefined or wraps is left to the instances, which report it.
    pub fn folded(&mut self, ground: &Pattern) -> Option<Pattern> {
        let value = ground.evaluate(&[], &mut self.store.values).ok();
        let wrapped = self.store.values.wrapped.take().is_some();
        if wrapped { None } else { value.map(Pattern::Value) }
    }

    /// Lets the innermost scope have solutions only where a term has a value, or a number.
    pub fn require_value(&mut self, term: &Term, integer: bool) {
        let test = match self.pattern(term) {
            pattern if integer => Test::Number(pattern, Amount::Weight),
            Pattern::Value(_) | Pattern::Variable(_) => return,
            pattern => Test::Defined(pattern),
        };
        self.scope().conditions.push(Condition::generated(test));
    }

    pub fn patterns(&mut self, terms: &[Term]) -> Vec<Pattern> {
        terms.iter().map(|term| self.pattern(term)).collect()
    }

    pub fn atom(&mut self, negative: bool, term: &Term) -> AtomPattern {
        let (name, arguments) = term.as_atoms().next().expect("an atom is a function");
        let predicate = self.store.predicate(Signature { name: name.clone(), arity: arguments.len(), negative });
        AtomPattern { predicate, arguments: self.patterns(arguments) }
    }

    /// Replaces arithmetic by variables that equal it, so that what is left matches structurally.
    pub fn hoist(&mut self, pattern: Pattern) -> Pattern {
        match pattern {
            Pattern::Value(_) | Pattern::Variable(_) => pattern,
            Pattern::Function(functor, arguments) => {
                Pattern::Function(functor, arguments.into_iter().map(|argument| self.hoist(argument)).collect())
            }
            Pattern::Unary(..) | Pattern::Chain(..) => {
                self.generate(|slot| Test::Compare(Pattern::Variable(slot), Comparator::Equal, pattern))
            }
        }
    }

    /// Makes an atom a condition of the innermost scope, and returns the condition's number.
    pub fn require_atom(&mut self, formula: &Formula, circular: bool) -> Option<ConditionId> {
        let Form::Atom { negative, term } = &formula.form else { return None };
        let AtomPattern { predicate, arguments } = self.atom(*negative, term);
        let atom =
            AtomPattern { predicate, arguments: arguments.into_iter().map(|argument| self.hoist(argument)).collect() };
        let conditions = &mut self.scope().conditions;
        conditions.push(Condition { test: Test::Match { atom, circular }, origin: Some(formula.clone()) });
        Some(ConditionId::new(conditions.len() - 1))
    }

    pub fn comparisons(&mut self, first: &Term, rest: &[(Comparator, Term)]) -> Vec<(Pattern, Comparator, Pattern)> {
        let mut left = self.pattern(first);
        let link = |(comparator, term): &(Comparator, Term)| {
            let right = self.pattern(term);
            (std::mem::replace(&mut left, right.clone()), *comparator, right)
        };
        rest.iter().map(link).collect()
    }

    /// Adds [`whole_operands`] to the innermost scope.
    pub fn keep_operands_whole(&mut self) {
        let whole = whole_operands(&self.open[self.open.len() - 1], self.variables.len(), &self.store.values);
        self.scope().conditions.extend(whole);
    }

    /// Which slots have a value, given the conditions of the innermost scope so far.
    pub fn bound(&mut self) -> Vec<bool> {
        let slots = self.variables.len();
        bound_by(self.scope(), slots)
    }

    /// The unbound slots of the variables in `terms`.
    pub fn unbound_in<'t>(&mut self, terms: impl IntoIterator<Item = &'t Term>, bound: &[bool]) -> Vec<Slot> {
        let mut slots = Vec::new();
        for term in terms {
            term.walk(&mut |term| match term {
                Term::Variable(name, span) if name != "_" => slots.push(self.variable(name, *span)),
                _ => {}
            });
        }
        slots.retain(|&slot| !bound.get(slot.index()).unwrap_or(&false));
        slots
    }

    pub fn is_named(&self, slot: Slot) -> bool {
        !matches!(self.variables[slot].0.as_str(), "" | "_")
    }

    /// The variables that stand alone on a side of an equation.
    pub fn equated(&mut self) -> Vec<Slot> {
        let sides = self.scope().conditions.iter().flat_map(|condition| match &condition.test {
            Test::Compare(left, Comparator::Equal, right) => vec![left, right],
            _ => Vec::new(),
        });
        sides.filter_map(|side| if let Pattern::Variable(slot) = side { Some(*slot) } else { None }).collect()
    }

    /// Whether the formula is `X = #count{…}` or the like, for this variable.
    pub fn assigns(&self, formula: &Formula, slot: Slot) -> bool {
        let is_slot = |term: &Term| matches!(term, Term::Variable(name, _) if *name == self.variables[slot].0);
        matches!(&formula.form, Form::Aggregate(aggregate)
            if aggregate.bounds().any(|(comparator, term)| comparator == Comparator::Equal && is_slot(term)))
    }

    pub fn range_over_domain(&mut self, slot: Slot) {
        self.over_domain.push(self.variables[slot].0.clone());
        self.scope().conditions.push(Condition::domain(slot));
    }

    pub fn unsafe_variable(&self, slot: Slot) -> Error {
        let (name, span) = &self.variables[slot];
        let place = if self.open.len() > 1 { "its condition" } else { "the body" };
        let hint = match name.as_str() {
            "_" => "`_` may stand only in an atom of a body; give the variable a name".to_owned(),
            "K" | "M" if self.entry.source.text[span.range().end..].trim_start().starts_with('{') => {
                format!(
                    "before braces, `{name}` is a bound; for the operator write `{name} p`, or `&{}{{p}}`",
                    name.to_lowercase()
                )
            }
            _ => {
                let cause =
                    why_unbound(self.entry, name, self.open.len() == 1).map(|cause| cause + "; ").unwrap_or_default();
                format!("{cause}bind it by a positive atom in {place}, such as `d({name})`, or by `{name} = 1..n`")
            }
        };
        self.entry.error(*span, format!("the variable `{name}` is unsafe: nothing gives it its values")).with_hint(hint)
    }

    pub fn names(&self) -> Vec<Name> {
        self.variables.iter().map(|(name, _)| name.clone()).collect()
    }
}
