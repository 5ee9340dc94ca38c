//! Compiles a statement to the schemas that ground it.

use super::constants::Constants;
use super::draft::{Draft, Offer};
use super::mode::Mode;
use super::normal::{Normaliser, is_subjective};
use super::pattern::{AtomPattern, Pattern, Slot};
use super::pool::unpool;
use super::reading::{conjuncts_throughout, needed_to_fail, needed_to_hold, throughout};
use super::schema::{Amount, Assigned, Condition, Connective, Effect, Schema, Template, Test};
use super::template::{Compiler, Side};
use super::variables::{Variables, free_variables};
use crate::common::error::Result;
use crate::common::settings::Notation;
use crate::common::settings::Support;
use crate::ground::interned::{Predicate, Store};
use crate::syntax::{
    Aggregate, Clause, Comparator, Element, Entry, Form, Formula, Function, Name, Prefix, Show, Span, Statement, Term,
    Weak,
};

/// The schemas of a rule or a `#show` statement. Those of a query only make the atoms under its
/// `C` and `A` possible, so that the rules which could forbid them are grounded.
pub(crate) fn compile(entry: &Entry, mode: Mode, constants: &Constants, store: &mut Store) -> Result<Vec<Schema>> {
    let mut normal = Normaliser::new(entry, constants);
    let clause = match &entry.statement {
        Statement::Require(formula) => {
            return Unit::new(entry, mode, constants, store).requirement(&normal.formula(formula)?);
        }
        Statement::Costs(costs) => return Unit::new(entry, mode, constants, store).costs(costs, &mut normal),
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
        Statement::Const(..)
        | Statement::Show(_)
        | Statement::Defined(_)
        | Statement::Describe(..)
        | Statement::Table(_)
        | Statement::Include(_)
        | Statement::Semantics(_)
        | Statement::Base(_)
        | Statement::Notation(_)
        | Statement::Program(_)
        | Statement::Inert(_) => return Ok(Vec::new()),
    };
    let mut unit = Unit::new(entry, mode, constants, store);
    if let Statement::Query(_) = entry.statement {
        unit.seed_defaults(&clause.body[0])?;
    } else if let Statement::External(_) = entry.statement {
        for clause in &unpool(clause, entry)? {
            unit.external(clause)?;
        }
    } else {
        for clause in &unpool(shifted(clause, entry.notation), entry)? {
            unit.clause(clause)?;
        }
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
    offers: Vec<Offer>,
}

/// The head of a schema, and its body with what the user wrote for each part.
type Parts = (Vec<Template>, Vec<(Template, Formula)>);

impl<'a> Unit<'a> {
    pub fn new(entry: &'a Entry, mode: Mode, constants: &'a Constants, store: &'a mut Store) -> Self {
        Self { entry, mode, constants, store, schemas: Vec::new(), over_domain: Vec::new(), offers: Vec::new() }
    }

    pub fn schema(
        &mut self,
        effect: Effect,
        variables: &Variables,
        uses_domain: bool,
        build: impl FnOnce(&mut Compiler) -> Result<Parts>,
    ) -> Result<()> {
        let draft = Draft::new(self.entry, variables.clone(), self.store);
        let mode = self.mode;
        let constants = self.constants;
        let mut compiler = Compiler { draft, mode, constants, uses_domain, helpers: Vec::new(), is_shown: false };
        let (head, body) = build(&mut compiler)?;
        compiler.bind_all(&[])?;
        let (body, written) = body.into_iter().unzip();
        let names = compiler.draft.names();
        let scope = compiler.draft.open.remove(0);
        self.schemas.extend(compiler.helpers);
        self.schemas.push(Schema { effect, scope, nested: compiler.draft.nested, head, body, written, names });
        self.over_domain.extend(compiler.draft.over_domain);
        self.offers.extend(compiler.draft.offers);
        Ok(())
    }

    fn clause(&mut self, Clause { head, body }: &Clause) -> Result<()> {
        let mut variables = Vec::new();
        free_variables(body.iter().chain(head), &[], &mut variables);
        match &head[..] {
            [Formula { form: Form::Aggregate(choice), span }] => self.choice(choice, *span, body, &variables)?,
            [Formula { form: Form::And(parts), .. }] => {
                for part in parts {
                    self.rule(std::slice::from_ref(part), body, &variables)?;
                }
            }
            _ => self.rule(head, body, &variables)?,
        }
        let mut mentioned = Vec::new();
        for formula in head.iter().chain(body) {
            if self.mode.base.support() == Support::Free {
                mentioned.extend(formula.all(Formula::is_atom));
            }
            outermost_modals(formula, &mut mentioned);
        }
        if self.mode.lacks_constants {
            // What stands in a rule or under a quantifier that has no instance is no part of the ground program.
            let is_quantified = |part: &Formula| matches!(part.form, Form::Quantified(..));
            let quantified = head.iter().chain(body).flat_map(|formula| formula.all(is_quantified));
            let inside: Vec<&Formula> = quantified.flat_map(|formula| formula.all(|_| true)).collect();
            mentioned
                .retain(|&formula| variables.is_empty() && !inside.iter().any(|&part| std::ptr::eq(part, formula)));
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

    fn requirement(mut self, formula: &Formula) -> Result<Vec<Schema>> {
        for formula in unpool(formula.clone(), self.entry)? {
            for part in conjuncts_throughout(&formula) {
                let mut variables = Vec::new();
                free_variables([part], &[], &mut variables);
                let needed = if variables.is_empty() { Vec::new() } else { needed_to_fail(part) };
                let fails = throughout(part).prefixed(Prefix::Default);
                self.schema(Effect::Require, &variables, true, |compiler| {
                    let template = compiler.template(&fails, Side::Body)?;
                    compiler.condition(&needed)?;
                    Ok((Vec::new(), vec![(template, fails.clone())]))
                })?;
            }
            self.seed_defaults(&formula)?;
        }
        Ok(self.schemas)
    }

    fn costs(mut self, costs: &[Weak], normal: &mut Normaliser) -> Result<Vec<Schema>> {
        for weak in costs {
            let predicate = if weak.is_modal() { Predicate::VIEW_COST } else { Predicate::COST };
            let tuple = Term::Function(Name::default(), weak.terms.clone());
            let arguments = [&weak.weight, &weak.level, &tuple].map(|term| normal.term(term)).into();
            let term = Term::Function(self.store.signature(predicate).name.clone(), arguments);
            let head = vec![Formula { form: Form::Atom { negative: false, term }, span: self.entry.span }];
            for clause in unpool(Clause { head, body: normal.formulas(&weak.body)? }, self.entry)? {
                self.charge(&clause, weak.is_modal())?;
            }
        }
        Ok(self.schemas)
    }

    fn charge(&mut self, Clause { head, body }: &Clause, is_modal: bool) -> Result<()> {
        let mut variables = Vec::new();
        free_variables(body.iter().chain(head), &[], &mut variables);
        self.schema(Effect::Charge, &variables, self.uses_domain(), |compiler| {
            // As in a query, what a modal literal needs to be possible binds its variables.
            for part in body.iter().filter(|part| part.has_modal()) {
                compiler.condition(&needed_to_hold(part))?;
            }
            let mut parts = compiler.body(body)?;
            for (template, _) in parts.iter_mut().filter(|(_, part)| is_modal && !is_subjective(part)) {
                *template = template.clone().unary(Connective::Known);
            }
            let tuple = compiler.template(&head[0], Side::Head)?;
            if let Template::Atom(atom) = &tuple {
                let tests = atom
                    .arguments
                    .iter()
                    .zip([Amount::Weight, Amount::Level])
                    .map(|(number, amount)| Condition::generated(Test::Integer(number.clone(), amount)));
                compiler.draft.scope().conditions.extend(tests);
            }
            Ok((vec![tuple], parts))
        })?;
        body.iter().try_for_each(|part| self.seed_defaults(part))
    }

    /// Makes the atoms under `C` and `A` possible, for a formula that is only read.
    fn seed_defaults(&mut self, formula: &Formula) -> Result<()> {
        formula.all(Formula::is_default).into_iter().try_for_each(|default| self.mention(default, &[Effect::Seed]))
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
                // The body comes first, as the value must not bind a variable.
                let body = compiler.body(body)?;
                let test =
                    Test::Compare(compiler.draft.pattern(value), Comparator::Equal, compiler.draft.pattern(&word));
                compiler.draft.scope().conditions.push(Condition::generated(test));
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
        let function = if is_list { Function::Count } else { choice.function.unwrap_or(Function::Count) };
        if function != Function::Count && element.terms.is_empty() {
            return Ok(());
        }
        self.schema(Effect::Choose, variables, self.uses_domain(), |compiler| {
            let mut body = compiler.body(body)?;
            for formula in &element.condition {
                body.extend(compiler.conjunct(formula, true)?.map(|template| (template, formula.clone())));
            }
            for (_, bound) in choice.bounds() {
                compiler.draft.require_value(bound, false);
            }
            for (index, term) in element.terms.iter().enumerate() {
                compiler.draft.require_value(term, index == 0 && matches!(function, Function::Sum | Function::SumPlus));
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
        let (Some(last), true) = (self.schemas.last(), self.mode.seeds_bodies()) else { return };
        let mut head: Vec<_> =
            last.head.iter().chain(&last.body).filter(|part| !matches!(part, Template::Matched(_))).cloned().collect();
        for part in &mut head {
            part.forget_matches();
        }
        self.schemas.push(Schema { effect: Effect::Seed, head, body: Vec::new(), written: Vec::new(), ..last.clone() });
    }

    /// A predicate for the values of a variable that modal literals bind: the constants, and what those offer.
    fn offered_range(&mut self, variable: &Name) -> Result<Option<Predicate>> {
        let offers: Vec<Offer> = self.offers.iter().filter(|offer| offer.variable == *variable).cloned().collect();
        if offers.is_empty() {
            return Ok(None);
        }
        let predicate = self.store.generated_predicate(1);
        let over_domain = self.over_domain.clone();
        for offer in offers.iter().map(Some).chain([None]) {
            let mut variables = vec![(variable.clone(), self.entry.span)];
            free_variables(offer.map(|offer| &offer.atom), &[], &mut variables);
            self.schema(Effect::Seed, &variables, true, |compiler| {
                if let Some(offer) = offer {
                    compiler.draft.require_atom(&offer.atom, false);
                }
                Ok((
                    vec![Template::Atom(AtomPattern { predicate, arguments: vec![Pattern::Variable(Slot::new(0))] })],
                    Vec::new(),
                ))
            })?;
        }
        self.over_domain = over_domain;
        Ok(Some(predicate))
    }

    /// Puts the instances of a formula into the program, whether or not its rule can fire.
    ///
    /// An instance of `K F` has the same truth under every guess, and is left out, if no atom of it is possible, or
    /// one is impossible that `F` needs in order to hold or to fail. `C e`, `A e` and, under `classical`, atoms range over the constants.
    fn mention(&mut self, formula: &Formula, effects: &[Effect]) -> Result<()> {
        for formula in unpool(formula.clone(), self.entry)? {
            let mut variables = Vec::new();
            free_variables([&formula], &[], &mut variables);
            let is_known = formula.under(Prefix::Known).is_some();
            let mut needed = formula
                .under(Prefix::Known)
                .map_or(Vec::new(), |operand| [needed_to_hold(operand), needed_to_fail(operand)].concat());
            needed.retain(|part| part.is_atom() && !variables.is_empty() && !has_calculation(part));
            let mut bound = Vec::new();
            free_variables(&needed, &[], &mut bound);
            let binders = if is_known && bound.len() < variables.len() {
                formula.all(Formula::is_atom).into_iter().map(Some).collect()
            } else {
                vec![None]
            };
            let restricted = self.over_domain.clone();
            let mut ranges = Vec::new();
            for (slot, (name, _)) in Slot::all(variables.len()).zip(&variables) {
                ranges.extend(self.offered_range(name)?.map(|predicate| (slot, predicate)));
            }
            for (binder, effect) in binders.iter().flat_map(|binder| effects.iter().map(move |effect| (binder, effect)))
            {
                self.schema(*effect, &variables, true, |compiler| {
                    let mut head = compiler.template(&formula, Side::Body)?;
                    if *effect == Effect::Seed {
                        head.forget_matches();
                    }
                    for binder in binder
                        .iter()
                        .flat_map(|binder| unpool((*binder).clone(), compiler.draft.entry))
                        .flatten()
                        .take(1)
                    {
                        compiler.draft.require_atom(&binder, false);
                    }
                    for atom in &needed {
                        compiler.draft.require_atom(atom, false);
                    }
                    for slot in Slot::all(variables.len()).filter(|&slot| restricted.contains(&variables[slot].0)) {
                        compiler.draft.range_over_domain(slot);
                    }
                    for (slot, predicate) in &ranges {
                        let atom = AtomPattern { predicate: *predicate, arguments: vec![Pattern::Variable(*slot)] };
                        compiler
                            .draft
                            .scope()
                            .conditions
                            .push(Condition::generated(Test::Match { atom, circular: false }));
                    }
                    Ok((vec![head], Vec::new()))
                })?;
            }
            self.over_domain = restricted;
        }
        Ok(())
    }
}

fn has_calculation(atom: &Formula) -> bool {
    let mut found = false;
    atom.walk_terms(&mut |term| term.walk(&mut |term| found |= matches!(term, Term::Chain(..) | Term::Unary(..))));
    found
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
