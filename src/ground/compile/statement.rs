//! Compiles a statement to the schemas that ground it.

use super::constants::Constants;
use super::mention::{mention, mention_all};
use super::mode::Mode;
use super::normal::{Normaliser, is_subjective};
use super::pool::unpool;
use super::reading::{conjuncts_throughout, needed_to_fail, needed_to_hold, throughout};
use super::schema::{Amount, Assigned, Condition, Connective, Effect, Schema, Template, Test};
use super::template::Side;
use super::unit::Unit;
use super::variables::{Variables, free_variables};
use crate::common::error::Result;
use crate::common::settings::Notation;
use crate::ground::interned::{Predicate, Store};
use crate::syntax::{
    Aggregate, Clause, Comparator, Element, Entry, Form, Formula, Function, Kind, Name, Prefix, Show, Span, Statement,
    Term, Weak,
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
        Statement::Rule(rule) if rule.kind == Kind::Draw => {
            let mut unit = Unit::new(entry, mode, constants, store);
            return unit.draws(normal.formulas(&rule.body)?, &mut normal).map(|()| unit.schemas);
        }
        Statement::Rule(rule) => {
            // From here on, an implication is one that is a classical formula.
            let is_rule = rule.kind == Kind::Implication && !(mode.has_formulas && rule.differs_as_formula());
            let kind = if is_rule { Kind::Plain } else { rule.kind };
            Clause { head: normal.formulas(&rule.head)?, body: normal.formulas(&rule.body)?, kind }
        }
        Statement::Show(Show::Term(term, body)) => {
            let term = Term::Function(store.signature(Predicate::SHOWN).name.clone(), vec![normal.term(term)]);
            let shown = Formula { form: Form::Atom { negative: false, term }, span: entry.span };
            Clause::new(vec![shown], normal.formulas(body)?)
        }
        Statement::Query(query) | Statement::Total(query) => Clause::new(Vec::new(), vec![normal.formula(query)?]),
        Statement::External(external) => {
            // The value joins the head, so that its pools are expanded with the rest.
            let value = Formula { form: Form::Compare(normal.term(&external.value), Vec::new()), span: entry.span };
            Clause::new(vec![normal.formula(&external.atom)?, value], normal.formulas(&external.condition)?)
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
    if let Statement::Query(_) | Statement::Total(_) = entry.statement {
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
fn shifted(Clause { head, mut body, kind }: Clause, notation: Notation) -> Clause {
    fn is_comparison(formula: &Formula) -> bool {
        matches!(formula.form, Form::Compare(..)) || formula.under(Prefix::Default).is_some_and(is_comparison)
    }
    let (moved, head): (Vec<_>, _) =
        head.into_iter().partition(|part| notation == Notation::Asp && is_comparison(part));
    body.extend(moved.into_iter().map(|comparison| comparison.prefixed(Prefix::Default)));
    Clause { head, body, kind }
}

impl Unit<'_> {
    fn clause(&mut self, clause: &Clause) -> Result<()> {
        let Clause { head, body, kind } = clause;
        let mut variables = Vec::new();
        free_variables(body.iter().chain(head), &[], &mut variables);
        match &head[..] {
            _ if *kind == Kind::Implication => self.implication(head, body, &variables)?,
            [Formula { form: Form::Aggregate(choice), span }] => self.choice(clause, choice, *span, &variables)?,
            [Formula { form: Form::And(parts), .. }] => {
                for part in parts {
                    self.rule(std::slice::from_ref(part), body, &variables)?;
                }
            }
            _ => self.rule(head, body, &variables)?,
        }
        mention_all(self, clause, &variables)
    }

    /// `B -> H` as one formula. An instance with an impossible atom of B holds in each subset too, so B binds the variables.
    fn implication(&mut self, head: &[Formula], body: &[Formula], variables: &Variables) -> Result<()> {
        self.schema(Effect::Derive, variables, true, |compiler| {
            let mut premises = Vec::new();
            for part in body {
                if !variables.is_empty() && matches!(part.form, Form::Atom { .. } | Form::Compare(..)) {
                    premises.extend(compiler.conjunct(part, false)?);
                } else {
                    premises.push(compiler.template(part, Side::Head)?);
                }
            }
            compiler.bind_all(body)?;
            let cases = head.iter().map(|part| compiler.template(part, Side::Head)).collect::<Result<_>>()?;
            let [premise, conclusion] =
                [Template::Junction(true, premises), Template::Junction(false, cases)].map(Box::new);
            Ok((vec![Template::Implies(premise, conclusion)], Vec::new()))
        })
    }

    fn uses_domain(&self) -> bool {
        self.entry.notation == Notation::Paper
    }

    fn rule(&mut self, head: &[Formula], body: &[Formula], variables: &Variables) -> Result<()> {
        self.unseeded_rule(head, body, variables).map(|()| self.seed_last())
    }

    fn unseeded_rule(&mut self, head: &[Formula], body: &[Formula], variables: &Variables) -> Result<()> {
        self.schema(Effect::Derive, variables, self.uses_domain(), |compiler| {
            let body = compiler.body(body)?;
            Ok((head.iter().map(|formula| compiler.template(formula, Side::Head)).collect::<Result<_>>()?, body))
        })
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
                    compiler.restrict_to(needed)?;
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
            for clause in unpool(Clause::new(head, normal.formulas(&weak.body)?), self.entry)? {
                self.charge(&clause, weak.is_modal())?;
            }
        }
        Ok(self.schemas)
    }

    fn charge(&mut self, Clause { head, body, .. }: &Clause, is_modal: bool) -> Result<()> {
        let mut variables = Vec::new();
        free_variables(body.iter().chain(head), &[], &mut variables);
        self.schema(Effect::Charge, &variables, self.uses_domain(), |compiler| {
            // As in a query, what a modal literal needs to be possible binds its variables.
            for part in body.iter().filter(|part| part.has_modal()) {
                compiler.restrict_to(needed_to_hold(part))?;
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
                    .map(|(number, amount)| Condition::generated(Test::Number(number.clone(), amount)));
                compiler.draft.scope().conditions.extend(tests);
            }
            Ok((vec![tuple], parts))
        })?;
        body.iter().try_for_each(|part| self.seed_defaults(part))
    }

    /// Makes the atoms under `C` and `A` possible, for a formula that is only read.
    fn seed_defaults(&mut self, formula: &Formula) -> Result<()> {
        formula.all(Formula::is_default).into_iter().try_for_each(|default| mention(self, default, &[Effect::Seed]))
    }

    /// One schema for each value that the atom may get.
    fn external(&mut self, Clause { head, body, .. }: &Clause) -> Result<()> {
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
    fn choice(&mut self, clause: &Clause, choice: &Aggregate, span: Span, variables: &Variables) -> Result<()> {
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
                    Form::Atom { .. } => self.choose(clause, choice, &element, literal, variables)?,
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
        let body = [&clause.body[..], &[violated]].concat();
        if clause.kind == Kind::Decision {
            self.unseeded_rule(&[], &body, variables)
        } else {
            self.rule(&[], &body, variables)
        }
    }

    /// As in clingo, an element chooses nothing where a bound or its tuple is undefined, nor if it
    /// lacks a weight, unless the aggregate is no more than a list of atoms.
    fn choose(
        &mut self,
        Clause { body, kind, .. }: &Clause,
        choice: &Aggregate,
        element: &Element,
        atom: &Formula,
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
        // The atom of a decision is derived where it is decided.
        let decides = *kind == Kind::Decision;
        self.schema(
            if decides { Effect::Derive } else { Effect::Choose },
            variables,
            self.uses_domain(),
            |compiler| {
                let mut body = compiler.body(body)?;
                for formula in &element.condition {
                    body.extend(compiler.conjunct(formula, true)?.map(|template| (template, formula.clone())));
                }
                for (_, bound) in choice.bounds() {
                    compiler.draft.require_value(bound, false);
                }
                for (index, term) in element.terms.iter().enumerate() {
                    compiler
                        .draft
                        .require_value(term, index == 0 && matches!(function, Function::Sum | Function::SumPlus));
                }
                let head = compiler.template(atom, Side::Head)?;
                compiler.bind_all(&element.condition)?;
                body.extend(decides.then(|| (head.clone().unary(Connective::Decided), atom.clone())));
                Ok((vec![head], body))
            },
        )?;
        if !decides {
            self.seed_last();
        }
        Ok(())
    }
}
