//! Builds formulas from the grammar's pairs.
//!
//! Whether `(X+1)` or `-p` is a term or a formula shows only after it, so both are first built
//! as a [`Phrase`].

use super::builder::Builder;
use super::diagnose::variable_as_atom;
use super::grammar::{Pair, Rule, part};
use super::source::{Span, abridge};
use super::term::{Sequence, bind, build_operand, build_operations, build_term, build_terms, pool, signed, tuple};
use super::tree::{Aggregate, Comparator, Element, Form, Formula, Function, Operator, Prefix, Quantifier, Term};
use crate::common::error::{Error, Result};
use crate::common::settings::Notation;

/// Something that stands where a formula may.
enum Phrase {
    Formula(Formula),
    Term(Term, Span),
}

/// The connectives, loosest first.
const CONNECTIVES: [Rule; 4] = [Rule::iff, Rule::implies, Rule::or, Rule::and];

pub(super) fn build_formula(builder: &Builder, pair: Pair) -> Result<Formula> {
    connect(builder, &pair.into_inner().collect::<Vec<_>>(), 0)
}

/// Builds literals with connectives between them, none looser than `CONNECTIVES[level]`.
fn connect(builder: &Builder, parts: &[Pair], level: usize) -> Result<Formula> {
    if let [literal] = parts {
        return build_literal(builder, literal.clone(), false);
    }
    let connective = CONNECTIVES[level];
    let runs: Vec<_> = parts.split(|part| part.as_rule() == connective).collect();
    if runs.len() == 1 {
        return connect(builder, parts, level + 1);
    }
    let span = builder.span(&parts[0]).to(builder.span(&parts[parts.len() - 1]));
    let binary = matches!(connective, Rule::iff | Rule::implies);
    let operands: Vec<Formula> = builder.nested(if binary { runs.len() - 1 } else { 0 }, span, || {
        runs.iter().map(|run| connect(builder, run, level + 1)).collect()
    })?;
    let join = if connective == Rule::iff { Form::Iff } else { Form::Implies };
    Ok(match connective {
        Rule::and => Formula { form: Form::And(operands), span },
        Rule::or => Formula { form: Form::Or(operands), span },
        _ => (operands.into_iter().rev())
            .reduce(|right, left| Formula { span: left.span.to(span), form: join(Box::new(left), Box::new(right)) })
            .expect("a connective has operands"),
    })
}

pub(super) fn build_condition(builder: &Builder, pair: Pair) -> Result<Vec<Formula>> {
    let literals = pair.into_inner().filter(|part| part.as_rule() == Rule::literal);
    literals.map(|literal| build_literal(builder, literal, false)).collect()
}

/// Builds a literal; `in_theory` is inside `&k{}` or `&m{}`.
pub(super) fn build_literal(builder: &Builder, pair: Pair, in_theory: bool) -> Result<Formula> {
    let end = builder.span(&pair);
    let mut prefixes: Vec<Pair> = pair.into_inner().collect();
    let guard = prefixes.pop_if(|last| last.as_rule() == Rule::guard);
    let primary = prefixes.pop().expect("a literal has a primary");
    let mut formula = builder.nested(prefixes.len(), end, || {
        let span = builder.span(&primary);
        let form = match primary.as_rule() {
            Rule::truth => Form::Truth(matches!(primary.as_str(), "#true" | "⊤")),
            Rule::theory => build_theory(builder, primary)?,
            Rule::aggregate => build_aggregate(builder, None, primary, guard)?,
            _ if builder.operators.iter().any(|letter| letter.start == span.start) => {
                build_modal_aggregate(builder, primary)?
            }
            _ => return require_formula(builder, build_relation(builder, primary, &mut prefixes, false)?),
        };
        Ok(Formula { form, span: span.to(end) })
    })?;
    for prefix in prefixes.into_iter().rev() {
        formula = apply_prefix(builder, prefix, formula, in_theory)?;
    }
    Ok(formula)
}

/// Builds a relation whose left bound is the operator `K` or `M`.
fn build_modal_aggregate(builder: &Builder, relation: Pair) -> Result<Form> {
    let whole = builder.span(&relation);
    let mut parts = relation.into_inner();
    let prefix = if part(&mut parts).as_str().starts_with('K') { Prefix::Known } else { Prefix::Possible };
    let aggregate = part(&mut parts);
    let span = builder.span(&aggregate).to(whole);
    let form = builder.nested(1, span, || build_aggregate(builder, None, aggregate, parts.next()))?;
    Ok(Form::Prefixed(prefix, Box::new(Formula { form, span })))
}

fn build_theory(builder: &Builder, pair: Pair) -> Result<Form> {
    let span = builder.span(&pair);
    if builder.notation == Notation::Paper {
        let hint = "write `K l`, `M l` or `C l` here, or switch with `#notation asp.`";
        return Err(builder.error(span, "`&k{}`, `&m{}` and `&c{}` belong to `asp` notation", hint));
    }
    let mut parts = pair.into_inner();
    let prefix = match part(&mut parts).as_str() {
        "&k" => Prefix::Known,
        "&m" => Prefix::Possible,
        _ => Prefix::Permitted,
    };
    Ok(Form::Prefixed(prefix, Box::new(builder.nested(1, span, || build_literal(builder, part(&mut parts), true))?)))
}

fn apply_prefix(builder: &Builder, pair: Pair, operand: Formula, in_theory: bool) -> Result<Formula> {
    let at = builder.span(&pair);
    let span = at.to(operand.span);
    let paper = builder.notation == Notation::Paper;
    let prefix = match (pair.as_rule(), pair.as_str()) {
        (Rule::quantifier, _) if paper => return Ok(quantify(pair, operand, span)),
        (Rule::quantifier, _) => return Err(builder.paper_only(at, "a quantifier")),
        (Rule::not, _) if paper => Prefix::Epistemic,
        (Rule::bang | Rule::hook, _) if paper => Prefix::Default,
        (Rule::bang, _) => {
            return Err(builder.error(at, "`!` is default negation in `paper` notation only", "write `not` here"));
        }
        (Rule::not, _) => Prefix::Default,
        (Rule::tilde, _) if !paper && in_theory => Prefix::Default,
        (Rule::tilde, _) if !paper => {
            let hint = "write `not` for default negation or `-` for strong negation";
            return Err(builder.error(at, "in `asp` notation, `~` negates only inside `&k{}` and `&m{}`", hint));
        }
        (Rule::modality, "K") => Prefix::Known,
        (Rule::modality, "M") => Prefix::Possible,
        (Rule::modality, "C") => Prefix::Permitted,
        (Rule::modality, _) => Prefix::PermittedSomewhere,
        _ => Prefix::Strong,
    };
    let form = match (prefix, operand.form) {
        (Prefix::Strong, Form::Atom { negative, term }) => Form::Atom { negative: !negative, term },
        (Prefix::Strong, _) if !paper => return Err(builder.paper_only(at, "strong negation of a formula")),
        (_, form) => Form::Prefixed(prefix, Box::new(Formula { form, span: operand.span })),
    };
    Ok(Formula { form, span })
}

/// Builds a relation. If it starts with a term, that term takes the signs at the end of `prefixes`.
fn build_relation<'p>(
    builder: &Builder,
    pair: Pair<'p>,
    prefixes: &mut Vec<Pair<'p>>,
    as_term: bool,
) -> Result<Phrase> {
    let mut span = builder.span(&pair);
    let mut parts = pair.into_inner().peekable();
    let first = part(&mut parts);
    let is_group = first.as_rule() == Rule::group;
    let stands_alone = parts.peek().is_none() && (is_group || first.clone().into_inner().len() == 1);
    if stands_alone && !as_term {
        return Ok(if is_group {
            Phrase::Formula(build_group(builder, first)?)
        } else {
            Phrase::Term(build_term(builder, first)?, span)
        });
    }

    let mut signs = Vec::new();
    let mut variable = None;
    while let Some(sign) = prefixes.pop_if(|last| matches!(last.as_rule(), Rule::minus | Rule::tilde)) {
        span = builder.span(&sign).to(span);
        signs.insert(0, sign);
    }
    // In `K - 1 > 0`, the letter is a variable after all.
    if signs.first().is_some_and(|sign| sign.as_rule() == Rule::minus)
        && let Some(letter) = prefixes.pop_if(|last| last.as_rule() == Rule::modality)
    {
        signs.remove(0);
        let at = builder.span(&letter);
        span = at.to(span);
        variable = Some((Term::Variable(letter.as_str().into(), at), at));
    }
    let mut sequence = if is_group {
        let group = (group_as_term(builder, first.clone())?, builder.span(&first));
        Sequence { first: signed(builder, &signs, group), rest: build_operations(builder, &mut parts)? }
    } else {
        let mut inner = first.into_inner().peekable();
        Sequence { first: build_operand(builder, &signs, &mut inner)?, rest: build_operations(builder, &mut inner)? }
    };
    if let Some(variable) = variable {
        let subtrahend = std::mem::replace(&mut sequence.first, variable);
        sequence.rest.insert(0, (Operator::Subtract, subtrahend));
    }
    let left = bind(builder, sequence)?;

    let mut comparator = Comparator::AtMost;
    let mut chain = Vec::new();
    while let Some(next) = parts.next() {
        match next.as_rule() {
            Rule::comparator => comparator = read_comparator(&next),
            Rule::aggregate => {
                let form = build_aggregate(builder, Some((comparator, left)), next, parts.next())?;
                return Ok(Phrase::Formula(Formula { form, span }));
            }
            _ => chain.push((comparator, build_term(builder, next)?)),
        }
    }
    Ok(if chain.is_empty() {
        Phrase::Term(left, span)
    } else {
        Phrase::Formula(Formula { form: Form::Compare(left, chain), span })
    })
}

fn require_formula(builder: &Builder, phrase: Phrase) -> Result<Formula> {
    match phrase {
        Phrase::Formula(formula) => Ok(formula),
        Phrase::Term(term, span) if term.is_atom() => Ok(Formula { form: Form::Atom { negative: false, term }, span }),
        Phrase::Term(Term::Variable(name, _), span) => {
            Err(variable_as_atom(&name, |message, hint| builder.error(span, message, hint)))
        }
        Phrase::Term(_, span) => {
            let message =
                format!("`{}` is a term, and an atom or a formula is needed here", abridge(builder.text(span)));
            Err(builder.error(span, &message, "compare it with another term, or make it the argument of a predicate"))
        }
    }
}

fn build_group(builder: &Builder, pair: Pair) -> Result<Formula> {
    let span = builder.span(&pair);
    if builder.notation == Notation::Asp {
        return Err(builder.paper_only(span, "a formula in brackets"));
    }
    let mut conjuncts = Vec::new();
    for part in pair.into_inner() {
        match part.as_rule() {
            Rule::formula => conjuncts.push(builder.nested(1, span, || build_formula(builder, part))?),
            Rule::semicolon => return Err(builder.ambiguous_semicolon(builder.span(&part))),
            _ => {}
        }
    }
    let form = match conjuncts.len() {
        0 => return Err(builder.error(span, "these brackets are empty", "put a formula between them")),
        1 => conjuncts.remove(0).form,
        _ => Form::And(conjuncts),
    };
    Ok(Formula { form, span })
}

/// Reads a group as a bracketed term, a tuple or a pool.
fn group_as_term(builder: &Builder, pair: Pair) -> Result<Term> {
    let span = builder.span(&pair);
    let mut alternatives = Vec::new();
    let mut terms = Vec::new();
    let mut trailing_comma = false;
    for part in pair.into_inner() {
        match part.as_rule() {
            Rule::formula => {
                terms.push(builder.nested(1, span, || formula_as_term(builder, part))?);
                trailing_comma = false;
            }
            Rule::comma => trailing_comma = true,
            _ => alternatives.push(tuple(std::mem::take(&mut terms), trailing_comma)),
        }
    }
    Ok(pool(alternatives))
}

fn formula_as_term(builder: &Builder, pair: Pair) -> Result<Term> {
    let span = builder.span(&pair);
    let mut operands = Vec::new();
    for part in pair.into_inner().filter(|part| part.as_str() != "&") {
        let mut prefixes: Vec<Pair> = part.into_inner().collect();
        let relation = prefixes.pop_if(|last| last.as_rule() == Rule::relation);
        match relation.map(|relation| build_relation(builder, relation, &mut prefixes, true)).transpose()? {
            Some(Phrase::Term(term, _)) if prefixes.is_empty() => operands.push(term),
            _ => return Err(formula_in_term(builder, span)),
        }
    }
    let mut operands = operands.into_iter();
    let first = operands.next().ok_or_else(|| formula_in_term(builder, span))?;
    if operands.len() == 0 {
        return Ok(first);
    }
    // A `&` that was read as a conjunction binds tighter than `?`, `^` and `..`.
    let loose =
        |term: &Term| matches!(term, Term::Chain(_, rest, _) if rest[0].0.strength() < Operator::BitAnd.strength());
    if loose(&first) || operands.as_slice().iter().any(loose) {
        let message = "`&` is mixed with `?`, `^` or `..` in a bracket that opens a comparison";
        return Err(builder.error(span, message, "swap the sides of the comparison"));
    }
    Ok(Term::Chain(Box::new(first), operands.map(|term| (Operator::BitAnd, term)).collect(), span))
}

fn formula_in_term(builder: &Builder, span: Span) -> Error {
    builder.error(span, "this is a formula, and a term is needed here", "only terms can be compared or calculated with")
}

fn build_aggregate(
    builder: &Builder,
    left: Option<(Comparator, Term)>,
    pair: Pair,
    guard: Option<Pair>,
) -> Result<Form> {
    let span = builder.span(&pair);
    let mut aggregate = Aggregate { function: None, left, right: None, elements: Vec::new() };
    for part in pair.into_inner() {
        match part.as_rule() {
            Rule::function => {
                let functions = [Function::Count, Function::Sum, Function::SumPlus, Function::Min, Function::Max];
                aggregate.function = functions.into_iter().find(|function| function.name() == part.as_str());
            }
            Rule::choice | Rule::element => {
                aggregate.elements.push(builder.nested(1, span, || build_element(builder, part))?)
            }
            _ => {}
        }
    }
    if let Some(guard) = guard {
        let mut parts = guard.into_inner().peekable();
        let comparator = parts.next_if(|part| part.as_rule() == Rule::comparator);
        let comparator = comparator.map_or(Comparator::AtMost, |pair| read_comparator(&pair));
        aggregate.right = Some((comparator, build_term(builder, part(&mut parts))?));
    }
    Ok(Form::Aggregate(Box::new(aggregate)))
}

fn build_element(builder: &Builder, pair: Pair) -> Result<Element> {
    let span = builder.span(&pair);
    let mut element = Element { terms: Vec::new(), literal: None, condition: Vec::new() };
    let mut conditions = 0;
    for part in pair.into_inner() {
        match part.as_rule() {
            Rule::terms => element.terms = build_terms(builder, part)?,
            Rule::literal => element.literal = Some(build_literal(builder, part, false)?),
            Rule::condition => {
                let mut earlier = std::mem::replace(&mut element.condition, build_condition(builder, part)?);
                conditions += 1;
                if conditions == 2 {
                    if earlier.len() != 1 {
                        let hint = "an element in a head reads `terms : atom : condition`";
                        return Err(builder.error(span, "this element must choose exactly one atom", hint));
                    }
                    element.literal = earlier.pop();
                }
            }
            _ => {}
        }
    }
    Ok(element)
}

fn quantify(pair: Pair, operand: Formula, span: Span) -> Formula {
    let mut parts = pair.into_inner();
    let quantifier = if part(&mut parts).as_rule() == Rule::forall { Quantifier::Forall } else { Quantifier::Exists };
    let variables = parts.map(|variable| variable.as_str().into()).collect();
    Formula { form: Form::Quantified(quantifier, variables, Box::new(operand)), span }
}

fn read_comparator(pair: &Pair) -> Comparator {
    match pair.as_str() {
        "=" | "==" => Comparator::Equal,
        "<" => Comparator::Less,
        ">" => Comparator::Greater,
        "<=" | "≤" => Comparator::AtMost,
        ">=" | "≥" => Comparator::AtLeast,
        _ => Comparator::Unequal,
    }
}
