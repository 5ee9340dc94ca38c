//! Parses one statement, and builds rules and directives from the grammar's pairs.

use pest::Parser;

use super::builder::{Builder, too_deep};
use super::diagnose::diagnose;
use super::formula::{build_condition, build_formula, build_literal};
use super::grammar::{Grammar, Pair, Rule, part};
use super::letters::operators;
use super::lexer::{blanked, unquote};
use super::piece::Piece;
use super::source::{Source, Span, abridge};
use super::table::build_table;
use super::term::{build_arity, build_term};
use super::tree::{
    Aggregate, Clause, Element, External, Form, Formula, Kind, Operator, Precedence, Prefix, Show, Signature,
    Statement, Term, Unary, Weak,
};
use crate::common::error::{Error, Result};
use crate::common::limits::{NESTING, STATEMENT_BYTES};
use crate::common::settings::Notation;

/// Parses a piece of a source. Queries and requirements are always in `paper` notation.
pub(crate) fn parse(source: &Source, piece: &Piece, notation: Notation) -> Result<Statement> {
    let text = source.slice(piece.span);
    if text.len() <= STATEMENT_BYTES
        && Grammar::parse(Rule::fact, text).is_ok_and(|pairs| pairs.as_str().len() == text.len())
    {
        return Ok(fact(text, piece.span));
    }
    parse_code(source, piece, &blanked(text), notation)
}

/// Parses a piece as if it were `code`, which has each token in the same place, and no comments.
pub(super) fn parse_code(source: &Source, piece: &Piece, code: &str, notation: Notation) -> Result<Statement> {
    let text = source.slice(piece.span);
    if piece.depth > NESTING {
        return Err(too_deep(source, piece.span));
    }
    if text.len() > STATEMENT_BYTES {
        let message = format!("this statement is longer than the limit of {} MB", STATEMENT_BYTES >> 20);
        return Err(Error::limit(message).with_hint("split it into several rules").at(source.place(piece.span)));
    }
    let read = |start, notation| {
        let mut pairs = Grammar::parse(start, code).map_err(|error| diagnose(source, piece.span, code, &error))?;
        let pair = part(&mut pairs);
        let mut builder = Builder::new(source, piece.span, notation);
        let statement = build_statement(&builder, pair.clone())?;
        if notation == Notation::Paper {
            builder.operators = operators(&statement, code, builder.offset);
        }
        if builder.operators.is_empty() { Ok(statement) } else { build_statement(&builder, pair) }
    };
    if notation == Notation::Paper || text.starts_with("?-") || text.starts_with("#require") {
        return read(Rule::paper, Notation::Paper);
    }
    match read(Rule::clingo, notation) {
        Ok(statement) if !code.contains('&') || !has_misread_conjunction(&statement) => Ok(statement),
        _ => read(Rule::asp, notation),
    }
}

/// A statement in `paper` notation, with `<=` after each `K` or `M` that is the operator before an aggregate, if it has any.
pub(crate) fn with_letters_as_bounds(source: &Source, piece: &Piece) -> Option<String> {
    if piece.depth > NESTING {
        return None;
    }
    let code = blanked(source.slice(piece.span));
    let builder = Builder::new(source, piece.span, Notation::Paper);
    let statement = build_statement(&builder, Grammar::parse(Rule::paper, &code).ok()?.next()?).ok()?;
    let mut ends: Vec<usize> =
        operators(&statement, &code, builder.offset).iter().map(|letter| letter.range().end).collect();
    ends.sort_unstable();
    let mut bounded = source.text.clone();
    for &end in ends.iter().rev() {
        bounded.insert_str(end, " <=");
    }
    (!ends.is_empty()).then_some(bounded)
}

/// Whether a bitwise `&` stands beside `p(X)` or under `K`, where it can only be meant as a conjunction.
fn has_misread_conjunction(statement: &Statement) -> bool {
    fn has_and(term: &Term, beside: fn(&Term) -> bool) -> bool {
        let Term::Chain(first, rest, _) = term else { return false };
        let mut operands = std::iter::once(&**first).chain(rest.iter().map(|(_, operand)| operand));
        operands.any(|operand| (rest[0].0 == Operator::BitAnd && beside(operand)) || has_and(operand, beside))
    }
    fn is_no_number(term: &Term) -> bool {
        match term {
            Term::Unary(_, operand, _) => is_no_number(operand),
            _ => term.is_atom() && term.as_atoms().any(|(_, arguments)| !arguments.is_empty()),
        }
    }
    fn compares(formula: &Formula, beside: fn(&Term) -> bool) -> bool {
        match &formula.form {
            Form::Compare(first, rest) => has_and(first, beside) || rest.iter().any(|(_, term)| has_and(term, beside)),
            Form::Aggregate(aggregate) => aggregate.bounds().any(|(_, term)| has_and(term, beside)),
            Form::Prefixed(_, operand) if formula.is_modal() => compares(operand, |_| true),
            Form::Prefixed(_, operand) => compares(operand, beside),
            _ => false,
        }
    }
    let misreads = |body: &[Formula]| body.iter().any(|formula| compares(formula, is_no_number));
    match statement {
        Statement::Rule(rule) => misreads(&rule.body),
        Statement::Costs(costs) => costs.iter().any(|weak| misreads(&weak.body)),
        _ => false,
    }
}

fn build_statement(builder: &Builder, pair: Pair) -> Result<Statement> {
    let rule = pair.as_rule();
    let whole = Span::new(builder.offset, builder.offset + pair.get_input().len());
    let mut parts = pair.into_inner();
    Ok(match rule {
        Rule::rule => Statement::Rule(build_rule(builder, parts)?),
        Rule::decide => Statement::Rule(build_decision(builder, parts, whole)?),
        Rule::draw => Statement::Rule(build_draw(builder, parts)?),
        Rule::query => Statement::Query(build_conjunction(builder, part(&mut parts))?),
        Rule::require => Statement::Require(build_conjunction(builder, part(&mut parts))?),
        Rule::weak => Statement::Costs(vec![build_weak(builder, parts)?]),
        Rule::optimize => {
            let aim = part(&mut parts);
            let elements = parts.filter(|part| part.as_rule() == Rule::weighed);
            let mut costs: Vec<Weak> =
                elements.map(|each| build_weak(builder, each.into_inner())).collect::<Result<_>>()?;
            let negated = if aim.as_str().starts_with("#max") { &mut costs[..] } else { &mut [] };
            for weak in negated {
                weak.weight = match &weak.weight {
                    Term::Number(number) if *number != i32::MIN => Term::Number(-number),
                    Term::Decimal(number) if !number.is_integer() => Term::Decimal(-*number),
                    other => Term::Unary(Unary::Minus, Box::new(other.clone()), whole),
                };
            }
            Statement::Costs(costs)
        }
        Rule::constant => {
            let name = part(&mut parts).as_str().into();
            let value = build_term(builder, part(&mut parts))?;
            let overrides = parts.any(|part| part.as_str() == "override");
            Statement::Const(name, value, if overrides { Precedence::Override } else { Precedence::Default })
        }
        Rule::external => Statement::External(Box::new(build_external(builder, parts)?)),
        Rule::program => {
            let name = part(&mut parts).as_str();
            let is_base = name == "base" && parts.next().is_none();
            Statement::Program((!is_base).then(|| name.into()))
        }
        Rule::show => Statement::Show(match parts.next() {
            None => Show::Nothing,
            Some(first) if first.as_rule() == Rule::signature => Show::Predicate(build_signature(builder, first)?),
            Some(term) => {
                let body = parts.nth(1).map(|body| build_body(builder, body)).transpose()?;
                Show::Term(build_term(builder, term)?, body.unwrap_or_default())
            }
        }),
        Rule::defined => Statement::Defined(build_signature(builder, part(&mut parts))?),
        Rule::describe => build_description(builder, part(&mut parts), &part(&mut parts))?,
        Rule::table => Statement::Table(Box::new(build_table(builder, parts)?)),
        Rule::include => Statement::Include(unquote(builder.text(builder.span(&part(&mut parts))))),
        Rule::option => {
            let name = part(&mut parts);
            let value = part(&mut parts);
            let parsed = match name.as_str() {
                "#semantics" => value.as_str().parse().map(Statement::Semantics),
                "#base" => value.as_str().parse().map(Statement::Base),
                _ => value.as_str().parse().map(Statement::Notation),
            };
            parsed.map_err(|error| error.at(builder.source.place(builder.span(&value))))?
        }
        _ => Statement::Inert(builder.text(whole).to_owned()),
    })
}

fn build_conjunction(builder: &Builder, body: Pair) -> Result<Formula> {
    let span = builder.span(&body);
    Ok(Formula::junction(true, build_body(builder, body)?, span))
}

fn build_weak<'p>(builder: &Builder, parts: impl Iterator<Item = Pair<'p>>) -> Result<Weak> {
    let mut body = Vec::new();
    let mut level = Term::Number(0);
    let mut terms = Vec::new();
    for whole in parts {
        match whole.as_rule() {
            Rule::body => body = build_body(builder, whole)?,
            Rule::condition => body = build_condition(builder, whole)?,
            Rule::charge => {
                for each in whole.into_inner() {
                    match each.as_rule() {
                        Rule::level => level = build_term(builder, part(&mut each.into_inner()))?,
                        _ => terms.push(build_term(builder, each)?),
                    }
                }
            }
            _ => {}
        }
    }
    Ok(Weak { body, weight: terms.remove(0), level, terms })
}

fn build_external<'p>(builder: &Builder, mut parts: impl Iterator<Item = Pair<'p>>) -> Result<External> {
    let atom = build_literal(builder, part(&mut parts), false)?;
    if !matches!(atom.form, Form::Atom { .. }) {
        return Err(builder.error(atom.span, "only an atom can be external", "for example, `#external p(X) : d(X).`"));
    }
    let mut external = External { atom, condition: Vec::new(), value: Term::constant("false") };
    for part in parts {
        match part.as_rule() {
            Rule::body => external.condition = build_body(builder, part)?,
            Rule::term => external.value = build_term(builder, part)?,
            _ => {}
        }
    }
    Ok(external)
}

fn build_description(builder: &Builder, atom: Pair, string: &Pair) -> Result<Statement> {
    let atom = build_literal(builder, atom, false)?;
    let span = builder.span(string);
    let mut is_plain =
        matches!(atom.under(Prefix::Default).unwrap_or(&atom).form, Form::Atom { term: Term::Function(..), .. });
    let mut variables = Vec::new();
    atom.walk_terms(&mut |term| {
        term.walk(&mut |term| match term {
            Term::Variable(name, _) => variables.push(name.as_str()),
            Term::Pool(_) | Term::Chain(..) => is_plain = false,
            _ => {}
        })
    });
    if !is_plain {
        let hint = "for example, `#describe likes(X,Y) \"{X} likes {Y}\".`";
        return Err(builder.error(
            atom.span,
            "only one atom or its absence, without calculations, can be described",
            hint,
        ));
    }
    let sentence = unquote(builder.text(span));
    let names = sentence.split('{').skip(1).filter_map(|rest| Some(rest.split_once('}')?.0));
    if let Some(name) = names.filter(|name| name.starts_with(char::is_uppercase)).find(|name| !variables.contains(name))
    {
        let message = format!("the sentence has `{{{}}}`, and the atom has no such variable", abridge(name));
        return Err(builder.error(span, &message, "put a variable of the atom between the braces"));
    }
    Ok(Statement::Describe(Box::new(atom), sentence))
}

fn build_signature(builder: &Builder, pair: Pair) -> Result<Signature> {
    let negative = pair.as_str().starts_with('-');
    let mut parts = pair.into_inner().skip(negative.into());
    let name = part(&mut parts).as_str().into();
    Ok(Signature { name, arity: build_arity(builder, &part(&mut parts))?, negative })
}

fn build_rule<'p>(builder: &Builder, parts: impl Iterator<Item = Pair<'p>>) -> Result<Clause> {
    let mut clause = Clause::new(Vec::new(), Vec::new());
    let mut has_arrow = false;
    for part in parts {
        match part.as_rule() {
            Rule::head => clause.head = build_head(builder, part)?,
            Rule::arrow => has_arrow = true,
            Rule::body => clause.body = build_body(builder, part)?,
            Rule::implies => {
                let span = builder.span(&part);
                let premise = Box::new(Formula::junction(false, std::mem::take(&mut clause.head), span));
                clause.head.push(Formula {
                    form: Form::Implies(premise, Box::new(Formula { form: Form::Truth(false), span })),
                    span,
                });
            }
            _ => {}
        }
    }
    while !has_arrow && let [Formula { form: Form::Implies(premise, conclusion), .. }] = &clause.head[..] {
        let mut head = Vec::new();
        flatten((**conclusion).clone(), true, &mut head);
        flatten((**premise).clone(), false, &mut clause.body);
        head.retain(|part| part.form != Form::Truth(false));
        clause = Clause { head, kind: Kind::Implication, ..clause };
    }
    check_head(builder, &clause.head).map(|()| clause)
}

fn build_decision<'p>(builder: &Builder, parts: impl Iterator<Item = Pair<'p>>, whole: Span) -> Result<Clause> {
    let clause = build_rule(builder, parts)?;
    match &clause.head[..] {
        [Formula { form: Form::Aggregate(_), .. }] if clause.kind == Kind::Plain => {
            Ok(Clause { kind: Kind::Decision, ..clause })
        }
        other => Err(builder.error(
            other.first().map_or(whole, |first| first.span),
            "`#decide` takes a choice, in braces",
            "write `#decide { patch(H) } :- host(H).`, or `#decide 1 { tea; coffee } 1.` for exactly one",
        )),
    }
}

fn build_draw<'p>(builder: &Builder, parts: impl Iterator<Item = Pair<'p>> + Clone) -> Result<Clause> {
    let mut elements = Vec::new();
    let mut whole: Option<Span> = None;
    for pair in parts.clone().filter(|part| part.as_rule() == Rule::chance) {
        let span = builder.span(&pair);
        whole = Some(whole.map_or(span, |whole| whole.to(span)));
        let mut parts = pair.into_inner();
        // A chance may be a decimal in either notation.
        let in_paper = Builder::new(builder.source, Span::new(builder.offset, builder.offset), Notation::Paper);
        let chance = build_term(&in_paper, part(&mut parts))?;
        let atom = build_literal(builder, part(&mut parts), true)?;
        if !atom.is_atom() {
            return Err(builder.error(
                atom.span,
                "only an atom can have a chance",
                "for example, `0.3::open(A,B) :- link(A,B).`",
            ));
        }
        elements.push(Element { terms: vec![chance], literal: Some(atom), condition: Vec::new() });
    }
    let choice = Aggregate { function: None, left: None, right: None, elements };
    let head = vec![Formula { form: Form::Aggregate(Box::new(choice)), span: whole.unwrap_or_default() }];
    Ok(Clause { head, kind: Kind::Draw, ..build_rule(builder, parts)? })
}

fn build_head(builder: &Builder, pair: Pair) -> Result<Vec<Formula>> {
    let items: Vec<Pair> = pair.clone().into_inner().filter(|part| part.as_rule() == Rule::item).collect();
    let mut disjuncts = Vec::new();
    for part in pair.into_inner() {
        match part.as_rule() {
            Rule::item => add_item(builder, part, true, &mut disjuncts)?,
            Rule::comma if builder.notation == Notation::Paper => return Err(comma_in_head(builder, &part, &items)),
            _ => {}
        }
    }
    Ok(disjuncts)
}

fn comma_in_head(builder: &Builder, comma: &Pair, items: &[Pair]) -> Error {
    let is_implication =
        |item: &Pair| part(&mut item.clone().into_inner()).into_inner().any(|part| part.as_rule() == Rule::implies);
    if items.last().is_some_and(is_implication) {
        let texts: Vec<&str> = items.iter().map(|item| builder.text(builder.span(item)).trim()).collect();
        let hint = format!("join the premises with `&`: `{}.`", texts.join(" & "));
        return builder.error(builder.span(comma), "a `,` binds more loosely than `->`", &hint);
    }
    builder.error(
        builder.span(comma),
        "a `,` in a head is ambiguous: clingo reads it as \"or\", and logic as \"and\"",
        "write `|` for a disjunction or `&` for a conjunction",
    )
}

fn check_head(builder: &Builder, disjuncts: &[Formula]) -> Result<()> {
    for disjunct in disjuncts {
        if let Some(&letter) = builder.operators.iter().find(|letter| letter.start == disjunct.span.start) {
            let name = builder.text(letter);
            let message = format!("`{name}` is the operator here, and a choice cannot stand under it");
            let hint = format!(
                "for a bound, give the variable its values in the body, as in `{name} {{ a; b }} :- size({name}).`"
            );
            return Err(builder.error(letter, &message, &hint));
        }
        if let Some(aggregate) = disjunct.find(|formula| matches!(formula.form, Form::Aggregate(_)))
            && (disjuncts.len() > 1 || !matches!(disjunct.form, Form::Aggregate(_)))
        {
            let message = "a choice or an aggregate must be the whole head";
            return Err(builder.error(aggregate.span, message, "give it a rule of its own"));
        }
    }
    Ok(())
}

fn build_body(builder: &Builder, pair: Pair) -> Result<Vec<Formula>> {
    let mut conjuncts: Vec<Formula> = Vec::new();
    for part in pair.into_inner() {
        let ends_condition = matches!(conjuncts.last(), Some(Formula { form: Form::Conditional(..), .. }));
        match part.as_rule() {
            Rule::item => add_item(builder, part, false, &mut conjuncts)?,
            Rule::semicolon if builder.notation == Notation::Paper && !ends_condition => {
                return Err(builder.ambiguous_semicolon(builder.span(&part)));
            }
            _ => {}
        }
    }
    Ok(conjuncts)
}

/// Adds an item's disjuncts to a head, or its conjuncts to a body.
fn add_item(builder: &Builder, pair: Pair, in_head: bool, out: &mut Vec<Formula>) -> Result<()> {
    let end = builder.span(&pair);
    let mut parts = pair.into_inner();
    let first = part(&mut parts);
    if builder.notation == Notation::Asp {
        check_asp_connectives(builder, &first, in_head)?;
    }
    let formula = build_formula(builder, first)?;
    let start = out.len();
    match (formula.form, in_head) {
        (Form::Or(parts), true) | (Form::And(parts), false) => out.extend(parts),
        (form, _) => out.push(Formula { form, span: formula.span }),
    }
    if let Some(condition) = parts.nth(1)
        && let Some(literal) = out.pop()
    {
        let span = literal.span.to(end);
        out.push(Formula { form: Form::Conditional(Box::new(literal), build_condition(builder, condition)?), span });
    }
    for part in out.split_off(start) {
        flatten(part, in_head, out);
    }
    Ok(())
}

fn check_asp_connectives(builder: &Builder, formula: &Pair, in_head: bool) -> Result<()> {
    let allowed = if in_head { Rule::or } else { Rule::and };
    match formula.clone().into_inner().find(|part| ![Rule::literal, allowed].contains(&part.as_rule())) {
        Some(connective) => {
            let place = if in_head { "head" } else { "body" };
            Err(builder.paper_only(builder.span(&connective), &format!("`{}` in a {place}", connective.as_str())))
        }
        None => Ok(()),
    }
}

/// Builds what the grammar's `fact` rule matched.
fn fact(text: &str, span: Span) -> Statement {
    let negative = text.starts_with('-');
    let mut words = text[negative.into()..].split(['(', ',', ' ', ')', '.']).filter(|word| !word.is_empty());
    let name = words.next().unwrap_or_default().into();
    let argument = |word: &str| word.parse().map_or_else(|_| Term::Function(word.into(), Vec::new()), Term::Number);
    let mut arguments = Vec::with_capacity(text.bytes().filter(|byte| matches!(byte, b'(' | b',')).count());
    arguments.extend(words.map(argument));
    let form = Form::Atom { negative, term: Term::Function(name, arguments) };
    let atom = Formula { form, span: Span { end: span.end - 1, ..span } };
    Statement::Rule(Clause::new(vec![atom], Vec::new()))
}

/// Brackets group nothing among the disjuncts of a head or the conjuncts of a body.
fn flatten(formula: Formula, in_head: bool, out: &mut Vec<Formula>) {
    match (formula.form, in_head) {
        (Form::Or(parts), true) | (Form::And(parts), false) => {
            for part in parts {
                flatten(part, in_head, out);
            }
        }
        (form, _) => out.push(Formula { form, span: formula.span }),
    }
}
