//! A compiled rule: conditions that find its instances, and templates that build them.

use std::sync::Arc;

use super::pattern::{AtomPattern, Pattern, Slot};
use crate::common::id::id;
use crate::ground::interned::Predicate;
use crate::syntax::{Comparator, Formula, Function, Name, Span};

id! {
    /// A condition of a scope.
    ConditionId
}

id! {
    /// A nested scope of a schema.
    ScopeId
}

/// What the instances of a schema do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Effect {
    /// The body implies the disjunction of the head.
    Derive,
    /// The body allows the one atom of the head.
    Choose,
    /// The atoms of the head count as possible, though this does not derive them.
    Seed,
    /// The modal formulas of the head belong to the program, though this never fires.
    Mention,
    /// The one atom of the head is external: unless a rule derives it, it has this value.
    External(Assigned),
    /// Where the body holds, the tuple that is the head is charged. A modal body is read on the world view.
    Charge,
    /// A world view in which the body holds is dropped.
    Require,
}

/// The value of an external atom.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Assigned {
    True,
    False,
    Free,
    /// False, whatever other statements say.
    Released,
}

impl Effect {
    /// Whether it chooses among answer sets or world views, and has no part in the reduct or in Ep(Π).
    pub fn is_choosing(self) -> bool {
        matches!(self, Effect::Charge | Effect::Require)
    }

    /// Whether an instance can put an atom of its head into an answer set.
    pub fn can_derive(self) -> bool {
        matches!(self, Effect::Derive | Effect::Choose | Effect::External(Assigned::True | Assigned::Free))
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Test {
    /// A possible atom matches. With `circular`, it may be true by no derivation but its own.
    Match {
        atom: AtomPattern,
        circular: bool,
    },
    Compare(Pattern, Comparator, Pattern),
    /// The variable runs through the interval that is written at the span.
    Range(Slot, Pattern, Pattern, Span),
    Defined(Pattern),
    Number(Pattern, Amount),
}

/// What a number is for. All but a weight are integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Amount {
    Weight,
    Level,
    /// An operand that only its product gives a value.
    Multiplied,
}

#[derive(Clone, Debug)]
pub(crate) struct Condition {
    pub test: Test,
    /// What the user wrote, unless the condition is generated.
    pub origin: Option<Formula>,
}

impl Condition {
    pub fn generated(test: Test) -> Self {
        Self { test, origin: None }
    }

    /// Makes a variable range over the constants.
    pub fn domain(slot: Slot) -> Self {
        let atom = AtomPattern { predicate: Predicate::DOMAIN, arguments: vec![Pattern::Variable(slot)] };
        Self::generated(Test::Match { atom, circular: false })
    }

    pub fn is_circular(&self) -> bool {
        matches!(self.test, Test::Match { circular: true, .. })
    }

    pub fn atom(&self) -> Option<&AtomPattern> {
        match &self.test {
            Test::Match { atom, .. } => Some(atom),
            _ => None,
        }
    }

    pub fn variables(&self, visit: &mut impl FnMut(Slot)) {
        match &self.test {
            Test::Match { atom, .. } => atom.variables(visit),
            Test::Compare(left, _, right) => {
                for side in [left, right] {
                    side.variables(visit);
                }
            }
            Test::Defined(term) | Test::Number(term, _) => term.variables(visit),
            Test::Range(slot, low, high, _) => {
                visit(*slot);
                for end in [low, high] {
                    end.variables(visit);
                }
            }
        }
    }
}

/// Variables, and the conditions that give them values.
#[derive(Clone, Debug, Default)]
pub(crate) struct Scope {
    pub locals: Vec<Slot>,
    pub conditions: Vec<Condition>,
}

/// A formula with variables.
#[derive(Clone, Debug)]
pub(crate) enum Template {
    Truth(bool),
    Atom(AtomPattern),
    /// The atom that the numbered condition of the innermost scope matched.
    Matched(ConditionId),
    Compare(Pattern, Comparator, Pattern),
    Unary(Connective, Box<Template>),
    /// A conjunction if true, else a disjunction.
    Junction(bool, Vec<Template>),
    Implies(Box<Template>, Box<Template>),
    Iff(Box<Template>, Box<Template>),
    /// A conjunction if `all`, else a disjunction, over the solutions of a nested scope.
    Over {
        all: bool,
        scope: ScopeId,
        each: Box<Template>,
    },
    /// A conditional literal in a head: `each` is `condition -> literal`, and one whose condition holds is taken.
    Cases {
        scope: ScopeId,
        each: Box<Template>,
    },
    /// The first solution of a nested scope in which grounding refutes `absent`; true if there is none.
    First {
        scope: ScopeId,
        each: Box<Template>,
        absent: Box<Template>,
    },
    Aggregate(AggregateTemplate, Vec<(Comparator, Pattern)>),
    /// The atoms that extend this one by each value that the aggregate can take.
    Values(AggregateTemplate, AtomPattern),
    /// The inner template, shown as the formula with the values of these variables.
    Written(Box<Template>, Box<Formula>, Vec<Slot>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Connective {
    Not,
    Held,
    Known,
    Permitted,
    PermittedSomewhere,
    Decided,
}

#[derive(Clone, Debug)]
pub(crate) struct AggregateTemplate {
    pub function: Function,
    pub elements: Vec<ElementTemplate>,
}

#[derive(Clone, Debug)]
pub(crate) struct ElementTemplate {
    pub scope: ScopeId,
    pub tuple: Vec<Pattern>,
    /// Whether the first of `conjuncts` takes the place of a tuple, as in `{p(X) : q(X)}`.
    pub counts_literal: bool,
    pub conjuncts: Vec<Template>,
}

#[derive(Clone, Debug)]
pub(crate) struct Schema {
    pub effect: Effect,
    pub scope: Scope,
    pub nested: Vec<Scope>,
    pub head: Vec<Template>,
    pub body: Vec<Template>,
    /// What the user wrote for each template of the body.
    pub written: Vec<Formula>,
    /// The name of each slot; empty for a generated one.
    pub names: Vec<Name>,
    /// If it serves only to add idle members: the predicates of their formula.
    pub idle_on: Option<Arc<[Predicate]>>,
    pub drawing: Option<Box<Drawing>>,
}

/// What a schema is to a rule with chances. The instances of one draw have the same values.
#[derive(Clone, Debug)]
pub(crate) struct Drawing {
    /// Tells apart what the pools of the rule expand to.
    pub number: usize,
    pub part: Part,
    /// The variables that have the numerator and the denominator of each head's chance.
    pub chances: Vec<[Slot; 2]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Part {
    Head(usize),
    /// This is a constraint only while nothing else derives a head.
    AtMostOne,
    /// Where the chances leave nothing.
    AtLeastOne,
}

/// A literal `!a` of a body, where `a` may have `_`: a fact can make it fail.
pub(crate) struct Blocker {
    pub position: usize,
    pub atom: AtomPattern,
    /// The variables of the rule that it has.
    pub slots: Vec<Slot>,
}

/// How an atom occurs in a template.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Polarity {
    Positive,
    Negative,
    Both,
    /// Under `Held`, or counted to find the values of an aggregate.
    Read,
}

impl Schema {
    /// A schema that has a head alone.
    pub fn bare(effect: Effect, scope: Scope, head: Vec<Template>, names: Vec<Name>) -> Self {
        Self {
            effect,
            scope,
            nested: Vec::new(),
            head,
            body: Vec::new(),
            written: Vec::new(),
            names,
            idle_on: None,
            drawing: None,
        }
    }

    /// The atoms that an instance can make possible.
    pub fn derived(&self) -> Vec<&AtomPattern> {
        let mut atoms = Vec::new();
        if self.effect == Effect::Mention {
            return atoms;
        }
        for template in &self.head {
            template.walk(Polarity::Positive, &mut |template, polarity| match template {
                Template::Atom(atom) if self.effect == Effect::Seed && !self.lists_values() => atoms.push(atom),
                Template::Atom(atom) if matches!(polarity, Polarity::Positive | Polarity::Both) => atoms.push(atom),
                Template::Values(_, atom) => atoms.push(atom),
                Template::Truth(_)
                | Template::Atom(_)
                | Template::Matched(_)
                | Template::Compare(..)
                | Template::Unary(..)
                | Template::Junction(..)
                | Template::Implies(..)
                | Template::Iff(..)
                | Template::Over { .. }
                | Template::Cases { .. }
                | Template::First { .. }
                | Template::Aggregate(..)
                | Template::Written(..) => {}
            });
        }
        atoms
    }

    /// The blockers of a rule without modal literals. Their atoms have no calculations, so that a fact tells their values.
    pub fn blockers(&self) -> Vec<Blocker> {
        let blocker = |(position, template): (usize, &Template)| {
            let Template::Unary(Connective::Not, operand) = template else { return None };
            let atom = match &**operand {
                Template::Atom(atom) => atom,
                Template::Over { all: false, scope, each } if each.matched().is_some() => {
                    match &self.nested[*scope].conditions[..] {
                        [only] => only.atom()?,
                        _ => return None,
                    }
                }
                _ => return None,
            };
            let mut slots = Vec::new();
            atom.variables(&mut |slot| slots.extend(self.scope.locals.contains(&slot).then_some(slot)));
            atom.arguments.iter().all(Pattern::is_plain).then(|| Blocker { position, atom: atom.clone(), slots })
        };
        let is_rule = matches!(self.effect, Effect::Derive | Effect::Choose) && !self.is_modal();
        if is_rule { self.body.iter().enumerate().filter_map(blocker).collect() } else { Default::default() }
    }

    /// Whether it is an element of a `#decide`.
    pub fn decides(&self) -> bool {
        matches!(self.body.last(), Some(Template::Unary(Connective::Decided, _)))
    }

    pub fn lists_values(&self) -> bool {
        matches!(self.head[..], [Template::Values(..)])
    }

    /// The predicates that the conditions of a nested scope match.
    pub fn scope_predicates(&self, scope: ScopeId) -> impl Iterator<Item = Predicate> {
        self.nested[scope].conditions.iter().filter_map(Condition::atom).map(|atom| atom.predicate)
    }

    fn templates(&self) -> impl Iterator<Item = &Template> {
        self.head.iter().chain(&self.body)
    }

    /// The atoms that templates build, as opposed to those that conditions match.
    fn built(&self) -> Vec<&AtomPattern> {
        let mut atoms = Vec::new();
        for template in self.templates() {
            template.walk(Polarity::Positive, &mut |template, _| {
                if let Template::Atom(atom) = template {
                    atoms.push(atom);
                }
            });
        }
        atoms
    }

    /// The atoms whose status decides what an existing instance looks like.
    pub fn watched(&self) -> Vec<&AtomPattern> {
        let matched = self.nested.iter().flat_map(|scope| &scope.conditions).filter_map(Condition::atom);
        let reads_statuses = matches!(self.head[..], [Template::Values(..) | Template::First { .. }]);
        matched.chain(if reads_statuses { self.built() } else { Vec::new() }).collect()
    }

    /// Every predicate that occurs.
    pub fn predicates(&self) -> Vec<Predicate> {
        let matched = self.scope.conditions.iter().filter_map(Condition::atom);
        let mut predicates: Vec<_> =
            matched.chain(self.watched()).chain(self.built()).map(|atom| atom.predicate).collect();
        predicates.sort_unstable();
        predicates.dedup();
        predicates
    }

    /// The predicates that occur outside the head.
    pub fn predicates_read(&self) -> Vec<Predicate> {
        let conditions = self.nested.iter().chain([&self.scope]).flat_map(|scope| &scope.conditions);
        let mut predicates: Vec<_> = conditions.filter_map(Condition::atom).map(|atom| atom.predicate).collect();
        for template in &self.body {
            template.walk(Polarity::Positive, &mut |template, _| {
                if let Template::Atom(atom) = template {
                    predicates.push(atom.predicate);
                }
            });
        }
        predicates
    }

    /// The predicates that its body reads in another way than as a positive atom.
    pub fn predicates_tested(&self) -> Vec<Predicate> {
        let mut predicates: Vec<_> =
            ScopeId::all(self.nested.len()).flat_map(|scope| self.scope_predicates(scope)).collect();
        for template in self.body.iter().filter(|template| !matches!(template, Template::Atom(_))) {
            template.walk(Polarity::Positive, &mut |template, _| {
                if let Template::Atom(atom) = template {
                    predicates.push(atom.predicate);
                }
            });
        }
        predicates
    }

    /// If it lists the values of an aggregate: the predicate that has them.
    pub fn value_predicate(&self) -> Option<Predicate> {
        if let [Template::Values(_, atom)] = &self.head[..] { Some(atom.predicate) } else { None }
    }

    pub fn is_modal(&self) -> bool {
        let mut modal = false;
        for template in self.templates() {
            template.walk(Polarity::Positive, &mut |template, _| {
                modal |= matches!(template, Template::Unary(connective, _) if !matches!(connective, Connective::Not | Connective::Held));
            });
        }
        modal
    }
}
