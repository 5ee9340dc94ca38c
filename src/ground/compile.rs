//! Compiles a statement to the schemas that ground it.

use super::constants::Constants;
use super::grounder::Mode;
use super::normal::Normaliser;
use super::pool::unpool;
use super::schema::*;
use super::store::{Predicate, Store};
use super::template::{Compiler, Side};
use crate::error::Result;
use crate::settings::{Base, Notation};
use crate::syntax::{
    Aggregate, Clause, Comparator, Element, Entry, Form, Formula, Function, Name, Prefix, Show, Span, Statement, Term,
};

type Variables = Vec<(Name, Span)>;

/// Adds the named variables that no quantifier binds and that occur outside conditions and elements.
pub(super) fn free_variables<'a>(
    formulas: impl IntoIterator<Item = &'a Formula>,
    terms: &[Term],
    found: &mut Variables,
) {
    fn in_term(term: &Term, found: &mut Variables) {
        term.walk(&mut |term| match term {
            Term::Variable(name, span) if name != "_" && found.iter().all(|(known, _)| known != name) => {
                found.push((name.clone(), *span));
            }
            _ => {}
        });
    }
    terms.iter().for_each(|term| in_term(term, found));
    for formula in formulas {
        match &formula.form {
            Form::Truth(_) | Form::Conditional(..) => {}
            Form::Atom { .. } | Form::Compare(..) => formula.walk_terms(&mut |term| in_term(term, found)),
            Form::Aggregate(aggregate) => aggregate.bounds().for_each(|(_, term)| in_term(term, found)),
            Form::Prefixed(_, operand) => free_variables([&**operand], &[], found),
            Form::And(parts) | Form::Or(parts) => free_variables(parts, &[], found),
            Form::Implies(left, right) | Form::Iff(left, right) => free_variables([&**left, &**right], &[], found),
            Form::Quantified(_, names, operand) => {
                let mut inner = Vec::new();
                free_variables([&**operand], &[], &mut inner);
                inner.retain(|(name, _)| !names.contains(name) && found.iter().all(|(known, _)| known != name));
                found.extend(inner);
            }
        }
    }
}

/// The schemas of a rule or a `#show` statement. Those of a query only make the atoms under its
/// `C` and `A` possible, so that the rules which could forbid them are grounded.
pub(super) fn compile(entry: &Entry, mode: Mode, constants: &Constants, store: &mut Store) -> Result<Vec<Schema>> {
    let mut normal = Normaliser::new(entry, constants);
    let clause = match &entry.statement {
        Statement::Rule(rule) => Clause { head: normal.formulas(&rule.head)?, body: normal.formulas(&rule.body)? },
        Statement::Show(Show::Term(term, body)) => {
            let term = Term::Function(store.signature(Predicate::SHOWN).name.clone(), vec![normal.term(term)]);
            let shown = Formula { form: Form::Atom { negative: false, term }, span: entry.span };
            Clause { head: vec![shown], body: normal.formulas(body)? }
        }
        Statement::Query(query) => Clause { head: Vec::new(), body: vec![normal.formula(query)?] },
        Statement::External(external) => {
            // The value joins the head, so that its pools are expanded with the rest.
            let value = Formula { form: Form::Compare(normal.term(&external.value), Vec::new()), span: entry.span };
            Clause { head: vec![normal.formula(&external.atom)?, value], body: normal.formulas(&external.condition)? }
        }
        _ => return Ok(Vec::new()),
    };
    let mut unit = Unit::new(entry, mode, constants, store);
    if let Statement::Query(_) = entry.statement {
        let mut permitted = Vec::new();
        clause.body[0].walk(&mut |part| permitted.extend(part.is_default().then_some(part)));
        permitted.into_iter().try_for_each(|formula| unit.mention(formula, &[Effect::Seed]))?;
    } else if let Statement::External(_) = entry.statement {
        unpool(clause, entry)?.iter().try_for_each(|clause| unit.external(clause))?;
    } else {
        unpool(shifted(clause, entry.notation), entry)?.iter().try_for_each(|clause| unit.clause(clause))?;
    }
    Ok(unit.schemas)
}

/// As in clingo, a comparison in a head moves to the body, negated, where it can bind variables.
fn shifted(Clause { head, mut body }: Clause, notation: Notation) -> Clause {
    fn is_comparison(formula: &Formula) -> bool {
        matches!(formula.form, Form::Compare(..)) || formula.under(Prefix::Default).is_some_and(is_comparison)
    }
    let (moved, head): (Vec<_>, _) =
        head.into_iter().partition(|part| notation == Notation::Asp && is_comparison(part));
    body.extend(moved.into_iter().map(|comparison| comparison.prefixed(Prefix::Default)));
    Clause { head, body }
}

/// The schemas of one statement, as they are built.
pub(super) struct Unit<'a> {
    entry: &'a Entry,
    mode: Mode,
    constants: &'a Constants,
    store: &'a mut Store,
    pub schemas: Vec<Schema>,
    /// The variables that were made to range over the constants.
    pub over_domain: Vec<Name>,
}

/// The head of a schema, and its body with what the user wrote for each part.
type Parts = (Vec<Template>, Vec<(Template, Formula)>);

impl Compiler<'_> {
    pub(super) fn names(&self) -> Vec<Name> {
        self.variables.iter().map(|(name, _)| name.clone()).collect()
    }

    fn body(&mut self, body: &[Formula]) -> Result<Vec<(Template, Formula)>> {
        // A rule without variables is its own instance, and matches nothing, unless it may support itself.
        let mut ground = self.variables.is_empty() && self.mode.base != Base::Supported;
        for formula in body.iter().filter(|formula| matches!(formula.form, Form::Atom { .. } | Form::Compare(..))) {
            formula.walk_terms(&mut |term| {
                term.walk(&mut |term| ground &= !matches!(term, Term::Variable(..) | Term::Chain(..)))
            });
        }
        let mut parts = Vec::new();
        for formula in body {
            let template = match ground {
                true => Some(self.template(formula, Side::Body)?),
                false => self.conjunct(formula, false)?,
            };
            parts.extend(template.map(|template| (template, formula.clone())));
        }
        self.bind_all(body)?;
        Ok(parts)
    }
}

impl<'a> Unit<'a> {
    pub fn new(entry: &'a Entry, mode: Mode, constants: &'a Constants, store: &'a mut Store) -> Self {
        Self { entry, mode, constants, store, schemas: Vec::new(), over_domain: Vec::new() }
    }

    pub fn schema(
        &mut self,
        effect: Effect,
        variables: &Variables,
        uses_domain: bool,
        build: impl FnOnce(&mut Compiler) -> Result<Parts>,
    ) -> Result<()> {
        let mut compiler = Compiler {
            entry: self.entry,
            mode: self.mode,
            constants: self.constants,
            store: self.store,
            uses_domain,
            variables: variables.clone(),
            open: vec![Scope { locals: (0..variables.len()).collect(), conditions: Vec::new() }],
            nested: Vec::new(),
            helpers: Vec::new(),
            over_domain: Vec::new(),
            is_shown: false,
        };
        let (head, body) = build(&mut compiler)?;
        compiler.bind_all(&[])?;
        let (body, written) = body.into_iter().unzip();
        let (names, scope) = (compiler.names(), compiler.open.remove(0));
        self.schemas.extend(compiler.helpers);
        self.schemas.push(Schema { effect, scope, nested: compiler.nested, head, body, written, names });
        self.over_domain.extend(compiler.over_domain);
        Ok(())
    }

    fn clause(&mut self, Clause { head, body }: &Clause) -> Result<()> {
        let mut variables = Vec::new();
        free_variables(body.iter().chain(head), &[], &mut variables);
        match &head[..] {
            [Formula { form: Form::Aggregate(choice), span }] => self.choice(choice, *span, body, &variables)?,
            [Formula { form: Form::And(parts), .. }] => {
                parts.iter().try_for_each(|part| self.rule(std::slice::from_ref(part), body, &variables))?;
            }
            _ => self.rule(head, body, &variables)?,
        }
        let mut mentioned = Vec::new();
        for formula in head.iter().chain(body) {
            let free = |part: &Formula| self.mode.base == Base::Classical && matches!(part.form, Form::Atom { .. });
            formula.walk(&mut |part| mentioned.extend(free(part).then_some(part)));
            outermost_modals(formula, &mut mentioned);
        }
        mentioned.into_iter().try_for_each(|formula| match formula.form {
            Form::Prefixed(Prefix::Known, _) => self.mention(formula, &[Effect::Mention]),
            Form::Prefixed(..) => self.mention(formula, &[Effect::Mention, Effect::Seed]),
            _ => self.mention(formula, &[Effect::Seed]),
        })
    }

    fn uses_domain(&self) -> bool {
        self.entry.notation == Notation::Paper
    }

    fn rule(&mut self, head: &[Formula], body: &[Formula], variables: &Variables) -> Result<()> {
        self.schema(Effect::Derive, variables, self.uses_domain(), |compiler| {
            let body = compiler.body(body)?;
            Ok((head.iter().map(|formula| compiler.template(formula, Side::Head)).collect::<Result<_>>()?, body))
        })?;
        self.seed_last();
        Ok(())
    }

    /// One schema for each value that the atom may get.
    fn external(&mut self, Clause { head, body }: &Clause) -> Result<()> {
        let [atom, Formula { form: Form::Compare(value, _), .. }] = &head[..] else { return Ok(()) };
        let mut variables = Vec::new();
        free_variables(body.iter().chain(head), &[], &mut variables);
        let values = [
            ("true", Assigned::True),
            ("false", Assigned::False),
            ("free", Assigned::Free),
            ("release", Assigned::Released),
        ];
        for (name, assigned) in values {
            let word = Term::constant(name);
            if matches!(value, Term::Function(..)) && *value != word {
                continue;
            }
            self.schema(Effect::External(assigned), &variables, self.uses_domain(), |compiler| {
                let test = Test::Compare(compiler.pattern(value), Comparator::Equal, compiler.pattern(&word));
                compiler.scope().conditions.push(Condition::generated(test));
                let body = compiler.body(body)?;
                Ok((vec![compiler.template(atom, Side::Head)?], body))
            })?;
        }
        Ok(())
    }

    /// A choice is one rule for each element, and a constraint for its bounds.
    fn choice(&mut self, choice: &Aggregate, span: Span, body: &[Formula], variables: &Variables) -> Result<()> {
        let mut counted = Aggregate { elements: Vec::new(), ..choice.clone() };
        for element in &choice.elements {
            for mut element in unpool(element.clone(), self.entry)? {
                if element.literal.is_none() && element.condition.len() == 1 {
                    element.literal = element.condition.pop();
                }
                let Some(literal) = &element.literal else {
                    let error = self.entry.error(span, "each element of an aggregate in a head must choose one atom");
                    return Err(error.with_hint("write `terms : atom : condition`"));
                };
                match &literal.form {
                    Form::Atom { .. } => self.choose(choice, &element, literal, body, variables)?,
                    _ if literal.is_modal() || matches!(literal.form, Form::And(_) | Form::Or(_)) => {
                        return Err(self.entry.error(literal.span, "only atoms can be chosen"));
                    }
                    _ => {}
                }
                if choice.function.is_some() {
                    element.condition.splice(..0, element.literal.take());
                }
                counted.elements.push(element);
            }
        }
        if choice.bounds().next().is_none() {
            return Ok(());
        }
        let violated = Formula { form: Form::Aggregate(Box::new(counted)), span }.prefixed(Prefix::Default);
        self.rule(&[], &[body, &[violated]].concat(), variables)
    }

    /// As in clingo, an element chooses nothing where a bound or its tuple is undefined, nor if it
    /// lacks a weight, unless the aggregate is no more than a list of atoms.
    fn choose(
        &mut self,
        choice: &Aggregate,
        element: &Element,
        atom: &Formula,
        body: &[Formula],
        variables: &Variables,
    ) -> Result<()> {
        let is_bare = |element: &Element| element.literal.iter().count() + element.condition.len() == 1;
        let is_list = choice.bounds().next().is_none()
            && match &choice.elements[..] {
                [only] => only.terms.is_empty(),
                several => several.iter().all(is_bare),
            };
        let function = choice.function.filter(|_| !is_list).unwrap_or(Function::Count);
        if function != Function::Count && element.terms.is_empty() {
            return Ok(());
        }
        self.schema(Effect::Choose, variables, self.uses_domain(), |compiler| {
            let mut body = compiler.body(body)?;
            for formula in &element.condition {
                body.extend(compiler.conjunct(formula, true)?.map(|template| (template, formula.clone())));
            }
            choice.bounds().for_each(|(_, bound)| compiler.require_value(bound, false));
            for (index, term) in element.terms.iter().enumerate() {
                compiler.require_value(term, index == 0 && matches!(function, Function::Sum | Function::SumPlus));
            }
            let head = compiler.template(atom, Side::Head)?;
            compiler.bind_all(&element.condition)?;
            Ok((vec![head], body))
        })?;
        self.seed_last();
        Ok(())
    }

    /// Where an atom can be true without a derivation, makes all atoms of the last schema possible.
    fn seed_last(&mut self) {
        let Some(last) = self.schemas.last().filter(|_| self.mode.seeds_bodies()) else { return };
        let head: Vec<_> =
            last.head.iter().chain(&last.body).filter(|part| !matches!(part, Template::Matched(_))).cloned().collect();
        self.schemas.push(Schema { effect: Effect::Seed, head, body: Vec::new(), written: Vec::new(), ..last.clone() });
    }

    /// Puts the instances of a formula into the program, whether or not its rule can fire.
    ///
    /// An instance of `K F` in which no atom is possible has the same truth under every guess,
    /// and is left out. `C e`, `A e` and, under `classical`, atoms range over the constants.
    fn mention(&mut self, formula: &Formula, effects: &[Effect]) -> Result<()> {
        for formula in unpool(formula.clone(), self.entry)? {
            let mut variables = Vec::new();
            free_variables([&formula], &[], &mut variables);
            let is_known = formula.under(Prefix::Known).is_some();
            let mut binders = Vec::new();
            if is_known && !variables.is_empty() {
                formula.walk(&mut |part| binders.extend(matches!(part.form, Form::Atom { .. }).then_some(Some(part))));
            } else {
                binders.push(None);
            }
            let restricted = self.over_domain.clone();
            for (binder, effect) in binders.iter().flat_map(|binder| effects.iter().map(move |effect| (binder, effect)))
            {
                self.schema(*effect, &variables, true, |compiler| {
                    let head = compiler.template(&formula, Side::Body)?;
                    for binder in
                        binder.iter().flat_map(|binder| unpool((*binder).clone(), compiler.entry)).flatten().take(1)
                    {
                        compiler.require_atom(&binder, false);
                    }
                    for slot in (0..variables.len()).filter(|&slot| restricted.contains(&variables[slot].0)) {
                        compiler.range_over_domain(slot);
                    }
                    Ok((vec![head], Vec::new()))
                })?;
            }
            self.over_domain = restricted;
        }
        Ok(())
    }
}

fn outermost_modals<'a>(formula: &'a Formula, found: &mut Vec<&'a Formula>) {
    let mut inner = 0;
    formula.walk(&mut |part| {
        if inner > 0 {
            inner -= 1;
        } else if part.is_modal() {
            found.push(part);
            part.walk(&mut |_| inner += 1);
            inner -= 1;
        }
    });
}
