//! Decides whether a statement has a meaning under a semantics, before it joins a knowledge base.

use super::constants::Constants;
use super::fact::is_plain_fact;
use super::mode::Mode;
use super::normal::Normaliser;
use super::schema::{Condition, Effect};
use super::statement::compile;
use super::variables::free_variables;
use crate::common::error::Result;
use crate::common::semantics::{Language, Logic};
use crate::common::settings::{Named, Notation};
use crate::ground::interned::{Predicate, Store};
use crate::syntax::{Element, Entry, Form, Formula, Name, Prefix, Show, Statement, Weak};

/// Refuses what the semantics does not define, and variables that nothing binds.
pub(crate) fn admit(entry: &Entry, logic: Logic, constants: &Constants) -> Result<()> {
    if is_plain_fact(entry, constants) {
        return Ok(());
    }
    if let Some(table) = entry.table() {
        return super::Templates::new(entry, table, constants, &mut Store::default()).map(drop);
    }
    let language = logic.semantics.definition().language;
    let esd = language == Language::Defaults;
    if let Some(default) = entry.statement.formulas().find_map(|formula| formula.find(Formula::is_default))
        && !esd
    {
        let error = entry.error(default.span, format!("`C` and `A` have no meaning under {}", logic.semantics));
        return Err(error.with_hint("switch to esd, with `:semantics esd` or `--semantics esd`"));
    }
    match &entry.statement {
        Statement::Show(Show::Term(..)) if esd || !logic.base.needs_rules() => {
            let name = if esd { "esd" } else { logic.base.name() };
            let error = entry.error(entry.span, format!("`#show` with a term is not supported under {name}"));
            return Err(error.with_hint(
                "show a predicate, as in `#show p/1.`; or leave it with `:semantics se16` and `:base default`",
            ));
        }
        Statement::Show(Show::Term(_, body)) => {
            if let Some(modal) = body.iter().find_map(|formula| formula.find(Formula::is_modal)) {
                let error = entry.error(modal.span, "a modal operator in `#show` is not supported");
                return Err(error.with_hint("derive an atom by a rule, and show its predicate"));
            }
        }
        Statement::External(external) => {
            if let Some(modal) = external.condition.iter().find_map(|formula| formula.find(Formula::is_modal)) {
                let error = entry.error(modal.span, "the condition of `#external` cannot have a modal operator");
                return Err(error.with_hint("it is read while grounding, before any guess"));
            }
        }
        Statement::Costs(costs) if esd && !costs.iter().all(Weak::is_modal) => {
            let error = entry.error(entry.span, "a cost without a modal literal has no meaning under esd");
            return Err(error.with_hint(
                "charge for what is known or possible, as in `:~ M late. [1]`; `:semantics se16` leaves esd",
            ));
        }
        statement if statement.is_draw() && (esd || !logic.base.needs_rules()) => {
            let (name, way) = if esd { ("esd", ":semantics se16") } else { (logic.base.name(), ":base default") };
            let error = entry.error(entry.span, format!("a chance has no meaning under {name}"));
            return Err(error.with_hint(format!("write a choice, or leave it with `{way}`")));
        }
        statement if statement.is_decision() => {
            if !logic.base.needs_rules() {
                let error = entry.error(entry.span, format!("`#decide` has no meaning under the base {}", logic.base));
                return Err(error.with_hint("there, an atom can hold that is not decided; `:base default` leaves it"));
            }
            if let Some(modal) = statement.formulas().find_map(|formula| formula.find(Formula::is_modal)) {
                let error = entry.error(modal.span, "`#decide` cannot have a modal operator");
                return Err(error.with_hint(
                    "its body and its conditions must follow from facts alone; say the rest with `#require`",
                ));
            }
        }
        Statement::Rule(rule) if esd => {
            let odd_head = rule.head.iter().find(|formula| !is_esd_head(formula));
            if let Some(odd) = odd_head.or_else(|| rule.body.iter().find(|formula| !is_esd_literal(formula))) {
                let what = match odd.find(|formula| matches!(formula.form, Form::Aggregate(_) | Form::Conditional(..)))
                {
                    Some(Formula { form: Form::Aggregate(_), .. }) => "an aggregate, or a choice with bounds,",
                    Some(_) => "a conditional literal",
                    None => "this formula",
                };
                let error = entry.error(odd.span, format!("{what} has no meaning under esd"));
                return Err(error.with_hint("there, a head is a disjunction of literals or a plain choice, and a body a list of literals; `:semantics se16` leaves esd"));
            }
        }
        Statement::Rule(rule) if language == Language::Literals => {
            let odd_head = rule.head.iter().find(|formula| !is_plain_head(formula));
            if let Some(odd) = odd_head.or_else(|| rule.body.iter().find(|formula| !is_plain_literal(formula))) {
                let error = entry.error(odd.span, format!("{} has no meaning under founded", construct(odd)));
                return Err(error.with_hint(
                    "there, a head is a choice or a disjunction of atoms, and a body a list of literals and aggregates; `:semantics g94` leaves founded",
                ));
            }
        }
        Statement::Rule(_) if language == Language::Formulas => {
            for formula in entry.statement.formulas() {
                let normal = Normaliser::new(entry, constants).formula(formula)?;
                let nests = |formula: &Formula| formula.under(Prefix::Known).is_some_and(Formula::has_modal);
                if let Some(nested) = normal.find(nests) {
                    let message =
                        format!("a modal operator inside another has no meaning in a rule under {}", logic.semantics);
                    return Err(entry
                        .error(nested.span, message)
                        .with_hint("it is allowed in queries, and in rules under g94"));
                }
            }
        }
        Statement::Rule(_)
        | Statement::Query(_)
        | Statement::Total(_)
        | Statement::Require(_)
        | Statement::Costs(_)
        | Statement::Const(..)
        | Statement::Show(_)
        | Statement::Defined(_)
        | Statement::Describe(..)
        | Statement::Table(_)
        | Statement::Include(_)
        | Statement::Semantics(_)
        | Statement::Base(_)
        | Statement::Notation(_)
        | Statement::Program(_)
        | Statement::Inert(_) => {}
    }
    compile(entry, Mode::PLAIN, constants, &mut Store::default()).map(drop)
}

/// Whether a variable of a rule ranges over the constants, which only `paper` notation can say.
pub(crate) fn ranges_over_constants(entry: &Entry, constants: &Constants) -> Result<bool> {
    let schemas = compile(entry, Mode::PLAIN, constants, &mut Store::default())?;
    let mut rules = schemas.iter().filter(|schema| !matches!(schema.effect, Effect::Seed | Effect::Mention));
    Ok(rules.any(|schema| {
        schema.predicates().contains(&Predicate::DOMAIN) || schema.scope.conditions.iter().any(Condition::is_circular)
    }))
}

/// The variables of a rule, outside its aggregates and conditions, that range over the constants.
pub(crate) fn over_constants(entry: &Entry, constants: &Constants) -> Result<Vec<Name>> {
    bound_by_conditions(entry, constants, |condition| {
        condition.atom().is_some_and(|atom| atom.predicate == Predicate::DOMAIN)
    })
}

/// Those that stand in an atom under `K` or `M` that gives variables their values.
pub(crate) fn over_offers(entry: &Entry, constants: &Constants) -> Result<Vec<Name>> {
    bound_by_conditions(entry, constants, Condition::is_circular)
}

fn bound_by_conditions(entry: &Entry, constants: &Constants, test: fn(&Condition) -> bool) -> Result<Vec<Name>> {
    let mut globals = Vec::new();
    free_variables(entry.statement.formulas(), &[], &mut globals);
    // Without bounds, the variables of a choice's only element might as well be global.
    if let Statement::Rule(rule) = &entry.statement
        && let [Formula { form: Form::Aggregate(choice), .. }] = &rule.head[..]
        && let ([only], None) = (&choice.elements[..], choice.bounds().next())
    {
        free_variables(only.literal.iter().chain(&only.condition), &only.terms, &mut globals);
    }
    if entry.notation == Notation::Asp || globals.is_empty() {
        return Ok(Vec::new());
    }
    let schemas = compile(entry, Mode::PLAIN, constants, &mut Store::default())?;
    let mut names = Vec::new();
    for schema in
        schemas.iter().filter(|schema| matches!(schema.effect, Effect::Derive | Effect::Choose | Effect::Charge))
    {
        for atom in schema.scope.conditions.iter().filter(|condition| test(condition)).filter_map(Condition::atom) {
            atom.variables(&mut |slot| names.push(&schema.names[slot]));
        }
    }
    Ok(globals.into_iter().map(|(name, _)| name).filter(|name| names.contains(&name)).collect())
}

/// `l`, `¬l`, or a choice of atoms without bounds.
fn is_esd_head(formula: &Formula) -> bool {
    let is_plain = |element: &Element| {
        element.literal.as_ref().is_some_and(Formula::is_atom) && element.condition.iter().all(is_esd_literal)
    };
    match &formula.form {
        Form::Aggregate(choice) => {
            choice.function.is_none() && choice.bounds().next().is_none() && choice.elements.iter().all(is_plain)
        }
        _ => formula.under(Prefix::Default).unwrap_or(formula).is_atom(),
    }
}

/// `e`, `K e`, `M e`, `not e`, `C e`, `A e` or a negation of these, with `e` being `l` or `¬l`.
fn is_esd_literal(formula: &Formula) -> bool {
    let is_extended = |formula: &Formula| {
        let atom = formula.under(Prefix::Default).unwrap_or(formula);
        matches!(atom.form, Form::Atom { .. } | Form::Compare(..) | Form::Truth(_))
    };
    let mut inner = formula;
    while let Form::Prefixed(Prefix::Default | Prefix::Epistemic, operand) = &inner.form
        && operand.has_modal()
    {
        inner = operand;
    }
    match &inner.form {
        Form::Prefixed(Prefix::Permitted, _)
            if formula.find(|part| part.under(Prefix::Epistemic).is_some()).is_some() =>
        {
            false
        }
        Form::Prefixed(_, operand) if inner.is_modal() => is_extended(operand),
        // `¬¬l` is what a `¬l` in a head comes to.
        _ => is_extended(formula.under(Prefix::Default).unwrap_or(formula)),
    }
}

fn is_plain_head(formula: &Formula) -> bool {
    match &formula.form {
        Form::Atom { .. } | Form::Truth(_) | Form::Compare(..) => true,
        Form::Conditional(literal, _) => is_plain_head(literal) && is_plain_literal(formula),
        Form::Aggregate(_) => is_plain_literal(formula),
        _ => false,
    }
}

/// A literal, a modal operator on one, or an aggregate or a condition over those; with any negations.
fn is_plain_literal(formula: &Formula) -> bool {
    fn is_objective(formula: &Formula) -> bool {
        match &formula.form {
            Form::Atom { term, .. } => !term.has_anonymous(),
            Form::Truth(_) | Form::Compare(..) => true,
            _ => formula.under(Prefix::Default).is_some_and(is_objective),
        }
    }
    match &formula.form {
        Form::Atom { .. } | Form::Truth(_) | Form::Compare(..) => true,
        Form::Prefixed(Prefix::Default, operand) => is_plain_literal(operand),
        Form::Prefixed(Prefix::Epistemic, operand) if operand.has_modal() => is_plain_literal(operand),
        Form::Prefixed(Prefix::Strong, _) => false,
        Form::Prefixed(_, operand) => is_objective(operand),
        Form::Conditional(literal, condition) => is_plain_literal(literal) && condition.iter().all(is_plain_literal),
        Form::Aggregate(aggregate) => {
            aggregate.elements.iter().flat_map(|each| each.literal.iter().chain(&each.condition)).all(is_plain_literal)
        }
        _ => false,
    }
}

/// The name of what keeps a formula from being a plain literal.
fn construct(formula: &Formula) -> &'static str {
    match &formula.form {
        Form::And(_) => "a nested conjunction",
        Form::Or(_) => "a disjunction in a body",
        Form::Implies(..) | Form::Iff(..) => "an implication",
        Form::Quantified(..) => "a quantifier",
        _ if is_plain_literal(formula) => "a negation or a modal operator in a head",
        _ if formula.has_modal() => "a modal operator on `_` or on more than a literal",
        _ => "a negation of more than a literal",
    }
}

/// The part of an `asp` rule that `flp` may read differently from clingo.
pub(crate) fn differs_under_flp(entry: &Entry) -> Option<&Formula> {
    let Statement::Rule(rule) = &entry.statement else { return None };
    let negates_atom =
        |formula: &Formula| formula.under(Prefix::Default).is_some_and(|inner| matches!(inner.form, Form::Atom { .. }));
    let doubled = |formula: &Formula| formula.under(Prefix::Default).is_some_and(negates_atom);
    let in_head = rule.head.iter().find(|formula| negates_atom(formula) || doubled(formula));
    in_head.or_else(|| rule.body.iter().find(|formula| !rule.head.is_empty() && doubled(formula)))
}
