//! Parses one statement, and builds rules and directives from the grammar's pairs.

use std::cell::Cell;

use pest::Parser;

use super::diagnose::diagnose;
use super::lexer::{blanked, unquote};
use super::tree::*;
use super::{Grammar, Pair, Piece, Rule, Source, Span};
use crate::error::{Error, Result};
use crate::limits::{NESTING, STATEMENT_BYTES};
use crate::settings::Notation;

/// Builds the tree of one statement.
pub(super) struct Builder<'a> {
    source: &'a Source,
    /// Where the statement starts in the source.
    offset: usize,
    pub notation: Notation,
    /// How many operators and brackets enclose what is being built.
    depth: Cell<usize>,
}

/// Parses a piece of a source. Queries are always in `paper` notation.
pub(crate) fn parse(source: &Source, piece: &Piece, notation: Notation) -> Result<Statement> {
    let text = source.slice(piece.span);
    if piece.depth > NESTING {
        return Err(too_deep(source, piece.span));
    }
    if text.len() > STATEMENT_BYTES {
        let message = format!("this statement is longer than the limit of {} MB", STATEMENT_BYTES >> 20);
        return Err(Error::limit(message).with_hint("split it into several rules").at(source.place(piece.span)));
    }
    if Grammar::parse(Rule::fact, text).is_ok_and(|pairs| pairs.as_str().len() == text.len()) {
        return Ok(fact(text, piece.span));
    }
    let code = blanked(text);
    let read = |start, notation| {
        let mut pairs = Grammar::parse(start, &code).map_err(|error| diagnose(source, piece.span, &code, &error))?;
        Builder { source, offset: piece.span.range().start, notation, depth: Cell::new(0) }.statement(part(&mut pairs))
    };
    if notation == Notation::Paper || text.starts_with("?-") {
        return read(Rule::paper, Notation::Paper);
    }
    match read(Rule::clingo, notation) {
        Ok(statement) if !code.contains('&') || !has_misread_conjunction(&statement) => Ok(statement),
        _ => read(Rule::asp, notation),
    }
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
    matches!(statement, Statement::Rule(rule) if rule.body.iter().any(|formula| compares(formula, is_no_number)))
}

pub(super) fn too_deep(source: &Source, span: Span) -> Error {
    Error::limit(format!("this nests deeper than the limit of {NESTING} brackets and operators"))
        .with_hint("name a part of it with an atom and a rule of its own")
        .at(source.place(span))
}

/// The next part of a pair, which the grammar guarantees.
pub(super) fn part<'a>(parts: &mut impl Iterator<Item = Pair<'a>>) -> Pair<'a> {
    parts.next().expect("the grammar requires this part")
}

impl<'a> Builder<'a> {
    pub(super) fn span(&self, pair: &Pair) -> Span {
        Span::new(self.offset + pair.as_span().start(), self.offset + pair.as_span().end())
    }

    pub(super) fn error(&self, span: Span, message: &str, hint: &str) -> Error {
        self.source.error(span, message).with_hint(hint)
    }

    pub(super) fn text(&self, span: Span) -> &str {
        self.source.slice(span).trim_end()
    }

    /// Builds something that lies `levels` deeper in the tree.
    pub(super) fn nested<T>(&self, levels: usize, span: Span, build: impl FnOnce() -> Result<T>) -> Result<T> {
        let outer = self.depth.replace(self.depth.get() + levels);
        if self.depth.get() > NESTING {
            return Err(too_deep(self.source, span));
        }
        let built = build();
        self.depth.set(outer);
        built
    }

    fn statement(&self, pair: Pair) -> Result<Statement> {
        let rule = pair.as_rule();
        let whole = Span::new(self.offset, self.offset + pair.get_input().len());
        let mut parts = pair.into_inner();
        Ok(match rule {
            Rule::rule => {
                let mut clause = Clause { head: Vec::new(), body: Vec::new() };
                for part in parts {
                    match part.as_rule() {
                        Rule::head => clause.head = self.head(part)?,
                        Rule::body => clause.body = self.body(part)?,
                        _ => {}
                    }
                }
                Statement::Rule(clause)
            }
            Rule::query => {
                let body = part(&mut parts);
                let span = self.span(&body);
                Statement::Query(match <[Formula; 1]>::try_from(self.body(body)?) {
                    Ok([formula]) => formula,
                    Err(conjuncts) => Formula { form: Form::And(conjuncts), span },
                })
            }
            Rule::constant => {
                let (name, value) = (part(&mut parts).as_str().into(), self.term(part(&mut parts))?);
                let overrides = parts.any(|part| part.as_str() == "override");
                Statement::Const(name, value, if overrides { Precedence::Override } else { Precedence::Default })
            }
            Rule::external => Statement::External(Box::new(self.external(parts)?)),
            Rule::program => {
                let name = part(&mut parts).as_str();
                let is_base = name == "base" && parts.next().is_none();
                Statement::Program((!is_base).then(|| name.into()))
            }
            Rule::show => Statement::Show(match parts.next() {
                None => Show::Nothing,
                Some(first) if first.as_rule() == Rule::signature => Show::Predicate(self.signature(first)?),
                Some(term) => {
                    let body = parts.nth(1).map(|body| self.body(body)).transpose()?;
                    Show::Term(self.term(term)?, body.unwrap_or_default())
                }
            }),
            Rule::defined => Statement::Defined(self.signature(part(&mut parts))?),
            Rule::include => Statement::Include(unquote(self.text(self.span(&part(&mut parts))))),
            Rule::option => {
                let (name, value) = (part(&mut parts), part(&mut parts));
                let parsed = match name.as_str() {
                    "#semantics" => value.as_str().parse().map(Statement::Semantics),
                    "#base" => value.as_str().parse().map(Statement::Base),
                    _ => value.as_str().parse().map(Statement::Notation),
                };
                parsed.map_err(|error| error.at(self.source.place(self.span(&value))))?
            }
            _ => Statement::Inert(self.text(whole).to_owned()),
        })
    }

    fn external<'p>(&self, mut parts: impl Iterator<Item = Pair<'p>>) -> Result<External> {
        let atom = self.literal(part(&mut parts), false)?;
        if !matches!(atom.form, Form::Atom { .. }) {
            return Err(self.error(atom.span, "only an atom can be external", "for example, `#external p(X) : d(X).`"));
        }
        let mut external = External { atom, condition: Vec::new(), value: Term::constant("false") };
        for part in parts {
            match part.as_rule() {
                Rule::body => external.condition = self.body(part)?,
                Rule::term => external.value = self.term(part)?,
                _ => {}
            }
        }
        Ok(external)
    }

    fn signature(&self, pair: Pair) -> Result<Signature> {
        let negative = pair.as_str().starts_with('-');
        let mut parts = pair.into_inner().skip(negative.into());
        let name = part(&mut parts).as_str().into();
        Ok(Signature { name, arity: self.arity(&part(&mut parts))?, negative })
    }

    fn head(&self, pair: Pair) -> Result<Vec<Formula>> {
        let mut disjuncts = Vec::new();
        for part in pair.into_inner() {
            match part.as_rule() {
                Rule::item => self.item(part, true, &mut disjuncts)?,
                Rule::comma if self.notation == Notation::Paper => {
                    return Err(self.error(
                        self.span(&part),
                        "a `,` in a head is ambiguous: clingo reads it as \"or\", and logic as \"and\"",
                        "write `|` for a disjunction or `&` for a conjunction",
                    ));
                }
                _ => {}
            }
        }
        for disjunct in &disjuncts {
            if let Some(aggregate) = disjunct.find(|formula| matches!(formula.form, Form::Aggregate(_)))
                && (disjuncts.len() > 1 || !matches!(disjunct.form, Form::Aggregate(_)))
            {
                let message = "a choice or an aggregate must be the whole head";
                return Err(self.error(aggregate.span, message, "give it a rule of its own"));
            }
        }
        Ok(disjuncts)
    }

    fn body(&self, pair: Pair) -> Result<Vec<Formula>> {
        let mut conjuncts: Vec<Formula> = Vec::new();
        for part in pair.into_inner() {
            let ends_condition = matches!(conjuncts.last(), Some(Formula { form: Form::Conditional(..), .. }));
            match part.as_rule() {
                Rule::item => self.item(part, false, &mut conjuncts)?,
                Rule::semicolon if self.notation == Notation::Paper && !ends_condition => {
                    return Err(self.ambiguous_semicolon(self.span(&part)));
                }
                _ => {}
            }
        }
        Ok(conjuncts)
    }

    pub(super) fn ambiguous_semicolon(&self, span: Span) -> Error {
        self.error(
            span,
            "a `;` in a body is ambiguous: Prolog reads it as \"or\", and clingo as \"and\"",
            "write `|` for a disjunction or `,` for a conjunction",
        )
    }

    /// Adds an item's disjuncts to a head, or its conjuncts to a body.
    fn item(&self, pair: Pair, in_head: bool, out: &mut Vec<Formula>) -> Result<()> {
        let end = self.span(&pair);
        let mut parts = pair.into_inner();
        let first = part(&mut parts);
        if self.notation == Notation::Asp {
            self.check_asp_connectives(&first, in_head)?;
        }
        let formula = self.formula(first)?;
        match (formula.form, in_head) {
            (Form::Or(parts), true) | (Form::And(parts), false) => out.extend(parts),
            (form, _) => out.push(Formula { form, span: formula.span }),
        }
        if let Some(condition) = parts.nth(1)
            && let Some(literal) = out.pop()
        {
            let span = literal.span.to(end);
            out.push(Formula { form: Form::Conditional(Box::new(literal), self.condition(condition)?), span });
        }
        Ok(())
    }

    fn check_asp_connectives(&self, formula: &Pair, in_head: bool) -> Result<()> {
        let allowed = if in_head { Rule::or } else { Rule::and };
        match formula.clone().into_inner().find(|part| ![Rule::literal, allowed].contains(&part.as_rule())) {
            Some(connective) => {
                let place = if in_head { "head" } else { "body" };
                Err(self.paper_only(self.span(&connective), &format!("`{}` in a {place}", connective.as_str())))
            }
            None => Ok(()),
        }
    }

    pub(super) fn paper_only(&self, span: Span, what: &str) -> Error {
        let hint = "switch with `#notation paper.`, where `not` is epistemic and `!` is default negation";
        self.error(span, &format!("{what} needs `paper` notation, and this text is read as `asp`"), hint)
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
    Statement::Rule(Clause { head: vec![atom], body: Vec::new() })
}
