//! Compiles normal formulas to templates, and sees to it that every variable gets its values.

use std::collections::BTreeSet;

use super::constants::Constants;
use super::draft::{Draft, Offer};
use super::mode::Mode;
use super::pattern::{AtomPattern, Pattern, Slot};
use super::pool::unpool;
use super::projection::project;
use super::ranges::{bind_between, bind_by_inequalities, restrict, tighten_ranges};
use super::reading::needed_to_hold;
use super::schema::{
    AggregateTemplate, Condition, Connective, Effect, ElementTemplate, Schema, Scope, ScopeId, Template, Test,
};
use super::variables::{free_variables, has_undefined_term};
use crate::common::error::Result;
use crate::common::technique::Technique;
use crate::syntax::{Aggregate, Comparator, Element, Form, Formula, Function, Name, Prefix, Quantifier, Span, Term};

/// Builds one schema.
pub(super) struct Compiler<'a> {
    pub draft: Draft<'a>,
    pub mode: Mode,
    pub constants: &'a Constants,
    /// Whether a variable that nothing binds ranges over the constants, or is an error.
    pub uses_domain: bool,
    /// Schemas that list the values of aggregates, or project atoms, for this one to match.
    pub helpers: Vec<Schema>,
    /// Whether what is being compiled will be shown, as a member of a guess or as a query.
    pub is_shown: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Side {
    Head,
    Body,
}

impl Compiler<'_> {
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
                return Ok(self.draft.require_atom(formula, self.mode.allows_circles()).map(Template::Matched));
            }
            (Form::Compare(first, rest), _) => self.draft.comparisons(first, rest),
            (_, Some(Form::Compare(first, rest))) if rest.len() == 1 => {
                self.draft.comparisons(first, &[(rest[0].0.negated(), rest[0].1.clone())])
            }
            _ if as_clingo => return self.clingo_literal(formula, Side::Body).map(Some),
            _ => return self.template(formula, Side::Body).map(Some),
        };
        for (left, comparator, right) in comparisons {
            let condition = Condition { test: Test::Compare(left, comparator, right), origin: Some(formula.clone()) };
            self.draft.scope().conditions.push(condition);
        }
        Ok(None)
    }

    pub fn condition(&mut self, formulas: &[Formula]) -> Result<Vec<Template>> {
        formulas.iter().filter_map(|formula| self.conjunct_among(formula, formulas, true).transpose()).collect()
    }

    /// Makes the atoms and comparisons among some formulas conditions of the innermost scope.
    pub fn restrict_to(&mut self, mut needed: Vec<Formula>) -> Result<()> {
        needed.retain(|part| !matches!(part.form, Form::Aggregate(_)));
        self.condition(&needed).map(drop)
    }

    /// Like [`Self::conjunct`]. An atom with `_` that is joined with another of `all` is projected first.
    fn conjunct_among(&mut self, formula: &Formula, all: &[Formula], as_clingo: bool) -> Result<Option<Template>> {
        let is_joined = || all.iter().filter(|other| other.is_atom()).nth(1).is_some();
        if self.mode.shortens_joins
            && self.mode.is_plain()
            && formula.is_atom()
            && is_joined()
            && let Some((atom, schema)) = project(formula, self.draft.store)
        {
            Technique::Joins.ran();
            self.helpers.push(schema);
            let condition = self.draft.require_atom(&atom, false);
            if let Some(id) = condition {
                self.draft.scope().conditions[id].origin = Some(formula.clone());
            }
            return Ok(condition.map(Template::Matched));
        }
        self.conjunct(formula, as_clingo)
    }

    /// Compiles a literal of an aggregate or a condition, where negation is clingo's under every base.
    fn clingo_literal(&mut self, formula: &Formula, side: Side) -> Result<Template> {
        match formula.under(Prefix::Default) {
            Some(operand) => Ok(self.template(operand, side)?.unary(Connective::Held).unary(Connective::Not)),
            None => self.template(formula, side),
        }
    }

    /// Builds something in a nested scope, whose variables `condition` may help to bind.
    pub fn within<T>(
        &mut self,
        condition: &[Formula],
        build: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<(ScopeId, T)> {
        self.draft.open.push(Scope::default());
        let built = build(self)?;
        self.bind_all(condition)?;
        self.draft.nested.extend(self.draft.open.pop());
        Ok((ScopeId::new(self.draft.nested.len() - 1), built))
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
            Form::Atom { term, .. } => side == Side::Body && term.has_anonymous(),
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
        let named = self.draft.visible().filter(|&slot| self.draft.is_named(slot)).collect();
        Ok(Template::Written(Box::new(template?), Box::new(formula.clone()), named))
    }

    fn bare_template(&mut self, formula: &Formula, side: Side) -> Result<Template> {
        let mut boxed = |formula| self.template(formula, side).map(Box::new);
        Ok(match &formula.form {
            Form::Truth(value) => Template::Truth(*value),
            // `!p(_)` says that no instance holds.
            Form::Atom { term, .. } if side == Side::Body && term.has_anonymous() => self.over(false, &[], |this| {
                Ok(this.draft.require_atom(formula, false).map_or(Template::Truth(false), Template::Matched))
            })?,
            Form::Atom { negative, term } => Template::Atom(self.draft.atom(*negative, term)),
            Form::Compare(first, rest) => {
                let links = self.draft.comparisons(first, rest).into_iter();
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
                Prefix::Strong | Prefix::Epistemic | Prefix::Known | Prefix::Possible => Connective::Known,
            }),
            Form::And(parts) | Form::Or(parts) => Template::Junction(
                matches!(formula.form, Form::And(_)),
                parts.iter().map(|part| self.template(part, side)).collect::<Result<_>>()?,
            ),
            Form::Implies(left, right) => Template::Implies(boxed(left)?, boxed(right)?),
            Form::Iff(left, right) => Template::Iff(boxed(left)?, boxed(right)?),
            Form::Quantified(quantifier, names, operand) => self.quantified(*quantifier, names, operand, side)?,
            Form::Conditional(literal, condition) => {
                let copies = unpool(condition.clone(), self.draft.entry)?;
                let parts = copies.iter().map(|condition| self.conditional(literal, condition, side));
                Template::Junction(side == Side::Body, parts.collect::<Result<_>>()?)
            }
            Form::Aggregate(aggregate) => {
                let bounds =
                    aggregate.bounds().map(|(comparator, term)| (comparator, self.draft.pattern(term))).collect();
                if let Some(element) = aggregate.elements.iter().find(|element| element.literal.is_some())
                    && let (Some(_), Some(literal)) = (aggregate.function, &element.literal)
                {
                    let error =
                        self.draft.entry.error(literal.span, "an element of an aggregate in a body has one `:`");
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
        let narrows = side == Side::Body && !self.mode.seeds_bodies() && !self.mode.allows_circles();
        let restriction = match (&operand.form, all) {
            (Form::Implies(left, _), true) => Some(&**left),
            (_, all) => (!all).then_some(operand),
        };
        let guards = match restriction {
            _ if !narrows => &[],
            Some(Formula { form: Form::And(parts), .. }) => parts.as_slice(),
            other => other.map_or(&[][..], std::slice::from_ref),
        };
        self.over(all, &[], |this| {
            for name in names {
                let slot = this.draft.declare(name, operand.span);
                this.draft.scope().conditions.push(Condition::domain(slot));
            }
            for guard in guards.iter().filter(|guard| is_simple_atom(guard)) {
                this.draft.require_atom(guard, false);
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
            let copies = unpool(literal.clone(), this.draft.entry)?;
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
        free_variables([literal], &[], &mut names);
        let is_new = |(name, _): &(Name, Span)| self.draft.visible().all(|slot| self.draft.variables[slot].0 != *name);
        if side == Side::Body && !self.uses_domain && names.iter().any(is_new) {
            return Ok(self.conjunct(literal, true)?.unwrap_or(Template::Truth(true)));
        }
        self.clingo_literal(literal, side)
    }

    pub fn aggregate(&mut self, aggregate: &Aggregate) -> Result<AggregateTemplate> {
        let mut elements = Vec::new();
        for element in &aggregate.elements {
            for Element { mut terms, literal, condition } in unpool(element.clone(), self.draft.entry)? {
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
                    self.within(&condition, |this| Ok((this.condition(&condition)?, this.draft.patterns(&terms))))?;
                elements.push(ElementTemplate { scope, tuple, counts_literal, conjuncts });
            }
        }
        Ok(AggregateTemplate { function: aggregate.function.unwrap_or(Function::Count), elements })
    }

    pub fn body(&mut self, body: &[Formula]) -> Result<Vec<(Template, Formula)>> {
        // A rule without variables is its own instance, and matches nothing, unless it may support itself.
        let mut ground = self.draft.variables.is_empty() && !self.mode.allows_circles();
        for formula in body.iter().filter(|formula| matches!(formula.form, Form::Atom { .. } | Form::Compare(..))) {
            formula.walk_terms(&mut |term| {
                term.walk(&mut |term| ground &= !matches!(term, Term::Variable(..) | Term::Chain(..)))
            });
        }
        let mut parts = Vec::new();
        for formula in body {
            let template = if ground {
                Some(self.template(formula, Side::Body)?)
            } else {
                self.conjunct_among(formula, body, false)?
            };
            parts.extend(template.map(|template| (template, formula.clone())));
        }
        self.bind_all(body)?;
        Ok(parts)
    }

    /// Adds conditions to the innermost scope, drawing on `conjuncts`, until its variables are bound.
    pub fn bind_all(&mut self, conjuncts: &[Formula]) -> Result<()> {
        let mut unused: Vec<&Formula> = conjuncts.iter().collect();
        let mut reused = BTreeSet::new();
        loop {
            let bound = self.draft.bound();
            let mut unbound: Vec<Slot> =
                self.draft.scope().locals.iter().copied().filter(|&slot| !bound[slot]).collect();
            // What the user named comes first, and of that, what no equation could give a value.
            let equated = self.draft.equated();
            unbound.sort_by_key(|slot| (self.draft.variables[*slot].0.is_empty(), equated.contains(slot)));
            let Some(&first) = unbound.first() else {
                tighten_ranges(&mut self.draft);
                self.draft.keep_operands_whole();
                return Ok(());
            };
            if let Some(used) = self.bind_by_conjunct(&unused, &bound)? {
                // An aggregate may yet bind the variable on its other side.
                if !matches!(unused[used].form, Form::Aggregate(_)) || !reused.insert(unused[used].span.start) {
                    unused.remove(used);
                }
                continue;
            }
            // A variable that an aggregate assigns only waits for another.
            let assigned = |slot: &Slot| unused.iter().any(|formula| self.draft.assigns(formula, *slot));
            let cause =
                unbound.iter().copied().find(|slot| self.draft.is_named(*slot) && !assigned(slot)).unwrap_or(first);
            if self.uses_domain && self.draft.variables[first].0 != "_" {
                self.draft.range_over_domain(cause);
            } else if !unbound.iter().any(|&slot| bind_between(&mut self.draft, slot, &bound))
                && !bind_by_inequalities(&mut self.draft, &unbound)
            {
                if self.uses_domain || !has_undefined_term(self.draft.entry, self.constants) {
                    return Err(self.draft.unsafe_variable(if self.uses_domain { first } else { cause }));
                }
                // clingo drops what has an undefined term before it looks at the variables.
                restrict(&mut self.draft, first, (1, 0));
            }
        }
    }

    /// Binds variables by an aggregate or a modal literal, and returns which of `conjuncts` did.
    fn bind_by_conjunct(&mut self, conjuncts: &[&Formula], bound: &[bool]) -> Result<Option<usize>> {
        let is_outermost = self.draft.open.len() == 1;
        for (index, formula) in conjuncts.iter().enumerate() {
            if is_outermost
                && let Form::Aggregate(aggregate) = &formula.form
                && self.bind_by_aggregate(formula, aggregate, bound)?
            {
                return Ok(Some(index));
            }
        }
        for (index, formula) in conjuncts.iter().enumerate() {
            if self.bind_by_modal(formula, conjuncts, bound) {
                return Ok(Some(index));
            }
        }
        Ok(None)
    }

    /// Binds variables to the instances of the atoms that a modal literal among some `conjuncts` needs, and tells whether it has.
    fn bind_by_modal(&mut self, formula: &Formula, conjuncts: &[&Formula], bound: &[bool]) -> bool {
        let mut unbound = Vec::new();
        for atom in modal_atoms(formula, self.uses_domain) {
            let Form::Atom { term, .. } = &atom.form else { continue };
            let own = self.draft.unbound_in([term], bound);
            if !own.is_empty() {
                self.draft.require_atom(&atom, self.uses_domain || self.mode.allows_circles());
                unbound.extend(own);
            }
        }
        if self.uses_domain {
            for atom in conjuncts.iter().flat_map(|conjunct| modal_atoms(conjunct, true)) {
                let mut variables = Vec::new();
                free_variables([&atom], &[], &mut variables);
                variables.retain(|(name, _)| unbound.iter().any(|&slot| self.draft.variables[slot].0 == *name));
                self.draft
                    .offers
                    .extend(variables.into_iter().map(|(variable, _)| Offer { atom: atom.clone(), variable }));
            }
        }
        !unbound.is_empty()
    }

    /// Binds `N` in `N = #count{…}`: a helper schema lists the values, and this one matches them.
    fn bind_by_aggregate(&mut self, formula: &Formula, aggregate: &Aggregate, bound: &[bool]) -> Result<bool> {
        let mut equals = aggregate.bounds().filter(|(comparator, _)| *comparator == Comparator::Equal);
        let Some((_, target)) = equals.find(|(_, term)| !self.draft.unbound_in([*term], bound).is_empty()) else {
            return Ok(false);
        };
        let mut names = Vec::new();
        for element in &aggregate.elements {
            let formulas = element.literal.iter().chain(&element.condition);
            free_variables(formulas, &element.terms, &mut names);
        }
        let is_used = |slot: &Slot| names.iter().any(|(name, _)| *name == self.draft.variables[*slot].0);
        let globals: Vec<Slot> = self.draft.open[0].locals.iter().copied().filter(is_used).collect();
        if globals.iter().any(|&slot| !bound[slot]) {
            return Ok(false);
        }
        let predicate = self.draft.store.generated_predicate(globals.len() + 1);
        let mut atom = AtomPattern { predicate, arguments: globals.into_iter().map(Pattern::Variable).collect() };
        let is_ready = |condition: &&Condition| {
            let mut ready = true;
            condition.variables(&mut |slot| ready &= bound[slot]);
            ready
        };
        let scope = Scope {
            locals: self.draft.open[0].locals.iter().copied().filter(|&slot| bound[slot]).collect(),
            conditions: self.draft.open[0].conditions.iter().filter(is_ready).cloned().collect(),
        };
        let own_nested = std::mem::take(&mut self.draft.nested);
        let head = vec![Template::Values(self.aggregate(aggregate)?, atom.clone())];
        let nested = std::mem::replace(&mut self.draft.nested, own_nested);
        self.helpers.push(Schema { nested, ..Schema::bare(Effect::Seed, scope, head, self.draft.names()) });

        let value = self.draft.pattern(target);
        atom.arguments.push(self.draft.hoist(value));
        self.draft
            .scope()
            .conditions
            .push(Condition { test: Test::Match { atom, circular: false }, origin: Some(formula.clone()) });
        Ok(true)
    }
}

/// An atom without `_`, intervals and arithmetic.
pub(super) fn is_simple_atom(formula: &Formula) -> bool {
    let Form::Atom { term, .. } = &formula.form else { return false };
    let mut simple = !term.has_anonymous();
    term.walk(&mut |term| simple &= !matches!(term, Term::Chain(..) | Term::Unary(..)));
    simple
}

/// The atom of `K p(X)`. In `paper` notation, each atom that must be possible for a modal literal to hold.
fn modal_atoms(formula: &Formula, is_paper: bool) -> Vec<Formula> {
    let is_literal = formula.under(Prefix::Default).unwrap_or(formula).under(Prefix::Known).is_some();
    let mut atoms = if is_paper && is_literal {
        needed_to_hold(formula)
    } else {
        Vec::from_iter(formula.under(Prefix::Known).cloned())
    };
    atoms.retain(Formula::is_atom);
    atoms
}
