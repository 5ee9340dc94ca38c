//! Compiles normal formulas and terms to templates and patterns.

use super::constants::Constants;
use super::grounder::Mode;
use super::pattern::{AtomPattern, Pattern, Site, Slot};
use super::pool::unpool;
use super::schema::*;
use super::store::Store;
use super::value::Functor;
use crate::error::Result;
use crate::settings::{Base, Notation};
use crate::syntax::{Aggregate, Comparator, Element, Entry, Form, Formula, Function, Name, Operator, Prefix};
use crate::syntax::{Quantifier, Signature, Span, Term, Unary};

/// Builds one schema.
pub(super) struct Compiler<'a> {
    pub entry: &'a Entry,
    pub mode: Mode,
    pub constants: &'a Constants,
    pub store: &'a mut Store,
    /// Whether a variable that nothing binds ranges over the constants, or is an error.
    pub uses_domain: bool,
    /// The name and first place of each slot.
    pub variables: Vec<(Name, Span)>,
    /// The scopes being built, outermost first.
    pub open: Vec<Scope>,
    pub nested: Vec<Scope>,
    /// Schemas that list the values of aggregates, for this one to match.
    pub helpers: Vec<Schema>,
    /// The variables that were made to range over the constants.
    pub over_domain: Vec<Name>,
    /// Whether what is being compiled will be shown, as a member of a guess or as a query.
    pub is_shown: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Side {
    Head,
    Body,
}

pub(super) fn has_anonymous(term: &Term) -> bool {
    let mut found = false;
    term.walk(&mut |term| found |= matches!(term, Term::Variable(name, _) if name == "_"));
    found
}

impl Compiler<'_> {
    pub fn scope(&mut self) -> &mut Scope {
        self.open.last_mut().expect("a scope is open")
    }

    pub fn declare(&mut self, name: &str, span: Span) -> Slot {
        self.variables.push((name.into(), span));
        let slot = self.variables.len() - 1;
        self.scope().locals.push(slot);
        slot
    }

    /// The slot of a visible variable, or a new one in the innermost scope.
    pub fn variable(&mut self, name: &str, span: Span) -> Slot {
        let mut visible = self.open.iter().rev().flat_map(|scope| &scope.locals).copied();
        visible.find(|&slot| name != "_" && self.variables[slot].0 == name).unwrap_or_else(|| self.declare(name, span))
    }

    /// A generated variable, with the condition that gives it its values.
    fn generate(&mut self, test: impl FnOnce(Slot) -> Test) -> Pattern {
        let slot = self.declare("", self.entry.span);
        self.scope().conditions.push(Condition::generated(test(slot)));
        Pattern::Variable(slot)
    }

    /// Compiles a term without pools. An interval becomes a variable of the innermost scope.
    pub fn pattern(&mut self, term: &Term) -> Pattern {
        let pattern = match term {
            Term::Number(number) => return Pattern::Value(self.store.values.number(*number)),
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
        let (mut first, mut open) = (self.pattern(first), Vec::new());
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
        value.filter(|_| !wrapped).map(Pattern::Value)
    }

    /// Lets the innermost scope have solutions only where a term has a value, or an integer one.
    pub fn require_value(&mut self, term: &Term, integer: bool) {
        let test = match self.pattern(term) {
            pattern if integer => Test::Integer(pattern),
            Pattern::Value(_) | Pattern::Variable(_) => return,
            pattern => Test::Defined(pattern),
        };
        self.scope().conditions.push(Condition::generated(test));
    }

    pub fn patterns(&mut self, terms: &[Term]) -> Vec<Pattern> {
        terms.iter().map(|term| self.pattern(term)).collect()
    }

    fn atom(&mut self, negative: bool, term: &Term) -> AtomPattern {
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
            _ => self.generate(|slot| Test::Compare(Pattern::Variable(slot), Comparator::Equal, pattern)),
        }
    }

    /// Makes an atom a condition of the innermost scope, and returns the condition's number.
    pub fn require_atom(&mut self, formula: &Formula, circular: bool) -> Option<usize> {
        let Form::Atom { negative, term } = &formula.form else { return None };
        let AtomPattern { predicate, arguments } = self.atom(*negative, term);
        let atom =
            AtomPattern { predicate, arguments: arguments.into_iter().map(|argument| self.hoist(argument)).collect() };
        let conditions = &mut self.scope().conditions;
        conditions.push(Condition { test: Test::Match { atom, circular }, origin: Some(formula.clone()) });
        Some(conditions.len() - 1)
    }

    fn comparisons(&mut self, first: &Term, rest: &[(Comparator, Term)]) -> Vec<(Pattern, Comparator, Pattern)> {
        let mut left = self.pattern(first);
        let link = |(comparator, term): &(Comparator, Term)| {
            let right = self.pattern(term);
            (std::mem::replace(&mut left, right.clone()), *comparator, right)
        };
        rest.iter().map(link).collect()
    }

    /// Compiles a conjunct of a body or condition. Atoms and comparisons become conditions of the
    /// innermost scope, and a comparison leaves no template.
    pub fn conjunct(&mut self, formula: &Formula, as_clingo: bool) -> Result<Option<Template>> {
        if let Some(inner) = formula.under(Prefix::Default).and_then(|operand| operand.under(Prefix::Default))
            && matches!(inner.form, Form::Compare(..))
        {
            return self.conjunct(inner, as_clingo);
        }
        let comparisons = match (&formula.form, formula.under(Prefix::Default).map(|operand| &operand.form)) {
            (Form::Atom { .. }, _) => {
                return Ok(self.require_atom(formula, self.mode.base == Base::Supported).map(Template::Matched));
            }
            (Form::Compare(first, rest), _) => self.comparisons(first, rest),
            (_, Some(Form::Compare(first, rest))) if rest.len() == 1 => {
                self.comparisons(first, &[(rest[0].0.negated(), rest[0].1.clone())])
            }
            _ if as_clingo => return self.clingo_literal(formula, Side::Body).map(Some),
            _ => return self.template(formula, Side::Body).map(Some),
        };
        for (left, comparator, right) in comparisons {
            let condition = Condition { test: Test::Compare(left, comparator, right), origin: Some(formula.clone()) };
            self.scope().conditions.push(condition);
        }
        Ok(None)
    }

    pub fn condition(&mut self, formulas: &[Formula]) -> Result<Vec<Template>> {
        formulas.iter().filter_map(|formula| self.conjunct(formula, true).transpose()).collect()
    }

    /// Compiles a literal of an aggregate or a condition, where negation is clingo's under every base.
    fn clingo_literal(&mut self, formula: &Formula, side: Side) -> Result<Template> {
        match formula.under(Prefix::Default) {
            Some(operand) => Ok(self.template(operand, side)?.unary(Connective::Held).unary(Connective::Not)),
            None => self.template(formula, side),
        }
    }

    /// Builds something in a nested scope, whose variables `condition` may help to bind.
    fn within<T>(&mut self, condition: &[Formula], build: impl FnOnce(&mut Self) -> Result<T>) -> Result<(usize, T)> {
        self.open.push(Scope::default());
        let built = build(self)?;
        self.bind_all(condition)?;
        self.nested.extend(self.open.pop());
        Ok((self.nested.len() - 1, built))
    }

    fn over(
        &mut self,
        all: bool,
        condition: &[Formula],
        build: impl FnOnce(&mut Self) -> Result<Template>,
    ) -> Result<Template> {
        let (scope, each) = self.within(condition, build)?;
        Ok(Template::Over { all, scope, each: Box::new(each) })
    }

    pub fn template(&mut self, formula: &Formula, side: Side) -> Result<Template> {
        let loses_its_text = match &formula.form {
            Form::Atom { term, .. } => side == Side::Body && has_anonymous(term),
            Form::Compare(..) | Form::Aggregate(_) | Form::Conditional(..) | Form::Quantified(..) => true,
            _ => false,
        };
        let was_shown = self.is_shown;
        // Inside what is shown as written, only the instances of a quantifier are shown in turn.
        self.is_shown =
            formula.is_modal() || (was_shown && (!loses_its_text || matches!(formula.form, Form::Quantified(..))));
        let template = self.bare_template(formula, side);
        self.is_shown = was_shown;
        if !(was_shown && loses_its_text) {
            return template;
        }
        let visible = self.open.iter().rev().flat_map(|scope| &scope.locals).copied();
        let named = visible.filter(|&slot| self.is_named(slot)).collect();
        Ok(Template::Written(Box::new(template?), Box::new(formula.clone()), named))
    }

    fn bare_template(&mut self, formula: &Formula, side: Side) -> Result<Template> {
        let mut boxed = |formula| self.template(formula, side).map(Box::new);
        Ok(match &formula.form {
            Form::Truth(value) => Template::Truth(*value),
            // `!p(_)` says that no instance holds.
            Form::Atom { term, .. } if side == Side::Body && has_anonymous(term) => self.over(false, &[], |this| {
                Ok(this.require_atom(formula, false).map_or(Template::Truth(false), Template::Matched))
            })?,
            Form::Atom { negative, term } => Template::Atom(self.atom(*negative, term)),
            Form::Compare(first, rest) => {
                let links = self.comparisons(first, rest).into_iter();
                Template::Junction(
                    true,
                    links.map(|(left, comparator, right)| Template::Compare(left, comparator, right)).collect(),
                )
            }
            Form::Prefixed(Prefix::Default, operand) if matches!(operand.form, Form::Aggregate(_)) => {
                self.clingo_literal(formula, side)?
            }
            Form::Prefixed(prefix, operand) => self.template(operand, side)?.unary(match prefix {
                Prefix::Default => Connective::Not,
                Prefix::Permitted => Connective::Permitted,
                Prefix::PermittedSomewhere => Connective::PermittedSomewhere,
                _ => Connective::Known,
            }),
            Form::And(parts) | Form::Or(parts) => Template::Junction(
                matches!(formula.form, Form::And(_)),
                parts.iter().map(|part| self.template(part, side)).collect::<Result<_>>()?,
            ),
            Form::Implies(left, right) => Template::Implies(boxed(left)?, boxed(right)?),
            Form::Iff(left, right) => Template::Iff(boxed(left)?, boxed(right)?),
            Form::Quantified(quantifier, names, operand) => self.quantified(*quantifier, names, operand, side)?,
            Form::Conditional(literal, condition) => {
                let copies = unpool(condition.clone(), self.entry)?;
                let parts = copies.iter().map(|condition| self.conditional(literal, condition, side));
                Template::Junction(side == Side::Body, parts.collect::<Result<_>>()?)
            }
            Form::Aggregate(aggregate) => {
                let bounds = aggregate.bounds().map(|(comparator, term)| (comparator, self.pattern(term))).collect();
                if let Some(element) = aggregate.elements.iter().find(|element| element.literal.is_some())
                    && let (Some(_), Some(literal)) = (aggregate.function, &element.literal)
                {
                    let error = self.entry.error(literal.span, "an element of an aggregate in a body has one `:`");
                    return Err(error.with_hint("write `terms : condition`"));
                }
                Template::Aggregate(self.aggregate(aggregate)?, bounds)
            }
        })
    }

    fn quantified(
        &mut self,
        quantifier: Quantifier,
        names: &[Name],
        operand: &Formula,
        side: Side,
    ) -> Result<Template> {
        let all = quantifier == Quantifier::Forall;
        // Where an impossible atom makes a part of the expansion idle, that atom narrows it.
        let narrows = side == Side::Body && !self.mode.seeds_bodies() && self.mode.base != Base::Supported;
        let restriction = match (&operand.form, all) {
            (Form::Implies(left, _), true) => Some(&**left),
            (_, all) => (!all).then_some(operand),
        };
        let guards = match restriction.filter(|_| narrows) {
            Some(Formula { form: Form::And(parts), .. }) => parts.as_slice(),
            other => other.map_or(&[][..], std::slice::from_ref),
        };
        self.over(all, &[], |this| {
            for name in names {
                let slot = this.declare(name, operand.span);
                this.scope().conditions.push(Condition::domain(slot));
            }
            for guard in guards.iter().filter(|guard| is_simple_atom(guard)) {
                this.require_atom(guard, false);
            }
            this.with_own_intervals(side, |this| this.template(operand, side))
        })
    }

    /// Gives the intervals of a template a scope of their own: some value in a body, each in a head.
    fn with_own_intervals(
        &mut self,
        side: Side,
        build: impl FnOnce(&mut Self) -> Result<Template>,
    ) -> Result<Template> {
        self.over(side == Side::Head, &[], build)
    }

    /// `literal : condition`: each implication in a body, some case in a head.
    fn conditional(&mut self, literal: &Formula, condition: &[Formula], side: Side) -> Result<Template> {
        let (scope, (holds, literal)) = self.within(condition, |this| {
            let holds = Template::Junction(true, this.condition(condition)?);
            let copies = unpool(literal.clone(), this.entry)?;
            let cases =
                copies.iter().map(|literal| this.with_own_intervals(side, |this| this.conditioned(literal, side)));
            Ok((holds, Template::Junction(side == Side::Head, cases.collect::<Result<_>>()?)))
        })?;
        let each = Box::new(Template::Implies(Box::new(holds), Box::new(literal)));
        Ok(match side {
            Side::Body => Template::Over { all: true, scope, each },
            Side::Head => Template::Cases { scope, each },
        })
    }

    /// The literal in front of a condition. In a body, it binds the variables that it alone has.
    fn conditioned(&mut self, literal: &Formula, side: Side) -> Result<Template> {
        let mut names = Vec::new();
        super::compile::free_variables([literal], &[], &mut names);
        let visible: Vec<Slot> = self.open.iter().flat_map(|scope| &scope.locals).copied().collect();
        let is_new = |(name, _): &(Name, Span)| visible.iter().all(|&slot| self.variables[slot].0 != *name);
        if side == Side::Body && !self.uses_domain && names.iter().any(is_new) {
            return Ok(self.conjunct(literal, true)?.unwrap_or(Template::Truth(true)));
        }
        self.clingo_literal(literal, side)
    }

    pub fn aggregate(&mut self, aggregate: &Aggregate) -> Result<AggregateTemplate> {
        let mut elements = Vec::new();
        for element in &aggregate.elements {
            for Element { mut terms, literal, condition } in unpool(element.clone(), self.entry)? {
                let mut counts_literal = literal.is_some();
                // Each comparison or truth value counts for itself.
                let is_builtin = |part: &Formula| matches!(part.form, Form::Compare(..) | Form::Truth(_));
                if let Some(builtin) = literal.as_ref().filter(|literal| literal.find(is_builtin).is_some()) {
                    terms.push(Term::Number(elements.len() as i32));
                    builtin.walk_terms(&mut |term| terms.push(term.clone()));
                    counts_literal = false;
                }
                let condition: Vec<_> = literal.into_iter().chain(condition).collect();
                let (scope, (conjuncts, tuple)) =
                    self.within(&condition, |this| Ok((this.condition(&condition)?, this.patterns(&terms))))?;
                elements.push(ElementTemplate { scope, tuple, counts_literal, conjuncts });
            }
        }
        Ok(AggregateTemplate { function: aggregate.function.unwrap_or(Function::Count), elements })
    }
}

/// An atom without `_`, intervals and arithmetic.
fn is_simple_atom(formula: &Formula) -> bool {
    let Form::Atom { term, .. } = &formula.form else { return false };
    let mut simple = !has_anonymous(term);
    term.walk(&mut |term| simple &= !matches!(term, Term::Chain(..) | Term::Unary(..)));
    simple
}
