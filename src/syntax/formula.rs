//! Builds formulas from the grammar's pairs.
//!
//! Whether `(X+1)` or `-p` is a term or a formula shows only after it, so both are first built
//! as a [`Phrase`].

use super::source::abridge;
use super::statement::{Builder, part};
use super::term::{Sequence, pool, tuple};
use super::tree::*;
use super::{Pair, Rule, Span};
use crate::error::{Error, Result};
use crate::settings::Notation;

/// Something that stands where a formula may.
enum Phrase {
    Formula(Formula),
    Term(Term, Span),
}

/// The connectives, loosest first.
const CONNECTIVES: [Rule; 4] = [Rule::iff, Rule::implies, Rule::or, Rule::and];

impl Builder<'_> {
    pub(super) fn formula(&self, pair: Pair) -> Result<Formula> {
        self.connect(&pair.into_inner().collect::<Vec<_>>(), 0)
    }

    /// Builds literals with connectives between them, none looser than `CONNECTIVES[level]`.
    fn connect(&self, parts: &[Pair], level: usize) -> Result<Formula> {
        if let [literal] = parts {
            return self.literal(literal.clone(), false);
        }
        let connective = CONNECTIVES[level];
        let runs: Vec<_> = parts.split(|part| part.as_rule() == connective).collect();
        if runs.len() == 1 {
            return self.connect(parts, level + 1);
        }
        let span = self.span(&parts[0]).to(self.span(&parts[parts.len() - 1]));
        let binary = matches!(connective, Rule::iff | Rule::implies);
        let operands: Vec<Formula> = self.nested(if binary { runs.len() - 1 } else { 0 }, span, || {
            runs.iter().map(|run| self.connect(run, level + 1)).collect()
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

    pub(super) fn condition(&self, pair: Pair) -> Result<Vec<Formula>> {
        let literals = pair.into_inner().filter(|part| part.as_rule() == Rule::literal);
        literals.map(|literal| self.literal(literal, false)).collect()
    }

    /// Builds a literal; `in_theory` is inside `&k{}` or `&m{}`.
    pub(super) fn literal(&self, pair: Pair, in_theory: bool) -> Result<Formula> {
        let end = self.span(&pair);
        let mut prefixes: Vec<Pair> = pair.into_inner().collect();
        let guard = prefixes.pop_if(|last| last.as_rule() == Rule::guard);
        let primary = prefixes.pop().expect("a literal has a primary");
        let mut formula = self.nested(prefixes.len(), end, || {
            let span = self.span(&primary);
            let form = match primary.as_rule() {
                Rule::truth => Form::Truth(matches!(primary.as_str(), "#true" | "⊤")),
                Rule::theory => self.theory(primary)?,
                Rule::aggregate => self.aggregate(None, primary, guard)?,
                _ => return self.require_formula(self.relation(primary, &mut prefixes, false)?),
            };
            Ok(Formula { form, span: span.to(end) })
        })?;
        for prefix in prefixes.into_iter().rev() {
            formula = self.apply(prefix, formula, in_theory)?;
        }
        Ok(formula)
    }

    fn theory(&self, pair: Pair) -> Result<Form> {
        let span = self.span(&pair);
        if self.notation == Notation::Paper {
            let hint = "write `K l` or `M l` here, or switch with `#notation asp.`";
            return Err(self.error(span, "`&k{}` and `&m{}` belong to `asp` notation", hint));
        }
        let mut parts = pair.into_inner();
        let prefix = if part(&mut parts).as_str() == "&k" { Prefix::Known } else { Prefix::Possible };
        Ok(Form::Prefixed(prefix, Box::new(self.nested(1, span, || self.literal(part(&mut parts), true))?)))
    }

    fn apply(&self, pair: Pair, operand: Formula, in_theory: bool) -> Result<Formula> {
        let at = self.span(&pair);
        let span = at.to(operand.span);
        let paper = self.notation == Notation::Paper;
        let prefix = match (pair.as_rule(), pair.as_str()) {
            (Rule::quantifier, _) if paper => return Ok(quantify(pair, operand, span)),
            (Rule::quantifier, _) => return Err(self.paper_only(at, "a quantifier")),
            (Rule::not, _) if paper => Prefix::Epistemic,
            (Rule::bang | Rule::hook, _) if paper => Prefix::Default,
            (Rule::bang, _) => {
                return Err(self.error(at, "`!` is default negation in `paper` notation only", "write `not` here"));
            }
            (Rule::not, _) => Prefix::Default,
            (Rule::tilde, _) if !paper && in_theory => Prefix::Default,
            (Rule::tilde, _) if !paper => {
                let hint = "write `not` for default negation or `-` for strong negation";
                return Err(self.error(at, "in `asp` notation, `~` negates only inside `&k{}` and `&m{}`", hint));
            }
            (Rule::modality, "K") => Prefix::Known,
            (Rule::modality, "M") => Prefix::Possible,
            (Rule::modality, "C") => Prefix::Permitted,
            (Rule::modality, _) => Prefix::PermittedSomewhere,
            _ => Prefix::Strong,
        };
        let form = match (prefix, operand.form) {
            (Prefix::Strong, Form::Atom { negative, term }) => Form::Atom { negative: !negative, term },
            (Prefix::Strong, _) if !paper => return Err(self.paper_only(at, "strong negation of a formula")),
            (_, form) => Form::Prefixed(prefix, Box::new(Formula { form, span: operand.span })),
        };
        Ok(Formula { form, span })
    }

    /// Builds a relation. If it starts with a term, that term takes the signs at the end of `prefixes`.
    fn relation<'p>(&self, pair: Pair<'p>, prefixes: &mut Vec<Pair<'p>>, as_term: bool) -> Result<Phrase> {
        let mut span = self.span(&pair);
        let mut parts = pair.into_inner().peekable();
        let first = part(&mut parts);
        let is_group = first.as_rule() == Rule::group;
        let stands_alone = parts.peek().is_none() && (is_group || first.clone().into_inner().len() == 1);
        if stands_alone && !as_term {
            return Ok(if is_group {
                Phrase::Formula(self.group(first)?)
            } else {
                Phrase::Term(self.term(first)?, span)
            });
        }

        let (mut signs, mut variable) = (Vec::new(), None);
        while let Some(sign) = prefixes.pop_if(|last| matches!(last.as_rule(), Rule::minus | Rule::tilde)) {
            span = self.span(&sign).to(span);
            signs.insert(0, sign);
        }
        // In `K - 1 > 0`, the letter is a variable after all.
        if signs.first().is_some_and(|sign| sign.as_rule() == Rule::minus)
            && let Some(letter) = prefixes.pop_if(|last| last.as_rule() == Rule::modality)
        {
            signs.remove(0);
            let at = self.span(&letter);
            (span, variable) = (at.to(span), Some((Term::Variable(letter.as_str().into(), at), at)));
        }
        let mut sequence = if is_group {
            let group = (self.group_as_term(first.clone())?, self.span(&first));
            Sequence { first: self.signed(&signs, group), rest: self.operations(&mut parts)? }
        } else {
            let mut inner = first.into_inner().peekable();
            Sequence { first: self.operand(&signs, &mut inner)?, rest: self.operations(&mut inner)? }
        };
        if let Some(variable) = variable {
            let subtrahend = std::mem::replace(&mut sequence.first, variable);
            sequence.rest.insert(0, (Operator::Subtract, subtrahend));
        }
        let left = self.bind(sequence)?;

        let (mut comparator, mut chain) = (Comparator::AtMost, Vec::new());
        while let Some(next) = parts.next() {
            match next.as_rule() {
                Rule::comparator => comparator = read_comparator(&next),
                Rule::aggregate => {
                    let form = self.aggregate(Some((comparator, left)), next, parts.next())?;
                    return Ok(Phrase::Formula(Formula { form, span }));
                }
                _ => chain.push((comparator, self.term(next)?)),
            }
        }
        Ok(match chain.is_empty() {
            true => Phrase::Term(left, span),
            false => Phrase::Formula(Formula { form: Form::Compare(left, chain), span }),
        })
    }

    fn require_formula(&self, phrase: Phrase) -> Result<Formula> {
        match phrase {
            Phrase::Formula(formula) => Ok(formula),
            Phrase::Term(term, span) if term.is_atom() => {
                Ok(Formula { form: Form::Atom { negative: false, term }, span })
            }
            Phrase::Term(Term::Variable(name, _), span) => {
                Err(super::diagnose::variable_as_atom(&name, |message, hint| self.error(span, message, hint)))
            }
            Phrase::Term(_, span) => {
                let message =
                    format!("`{}` is a term, and an atom or a formula is needed here", abridge(self.text(span)));
                Err(self.error(span, &message, "compare it with another term, or make it the argument of a predicate"))
            }
        }
    }

    fn group(&self, pair: Pair) -> Result<Formula> {
        let span = self.span(&pair);
        if self.notation == Notation::Asp {
            return Err(self.paper_only(span, "a formula in brackets"));
        }
        let mut conjuncts = Vec::new();
        for part in pair.into_inner() {
            match part.as_rule() {
                Rule::formula => conjuncts.push(self.nested(1, span, || self.formula(part))?),
                Rule::semicolon => return Err(self.ambiguous_semicolon(self.span(&part))),
                _ => {}
            }
        }
        let form = match conjuncts.len() {
            0 => return Err(self.error(span, "these brackets are empty", "put a formula between them")),
            1 => conjuncts.remove(0).form,
            _ => Form::And(conjuncts),
        };
        Ok(Formula { form, span })
    }

    /// Reads a group as a bracketed term, a tuple or a pool.
    fn group_as_term(&self, pair: Pair) -> Result<Term> {
        let span = self.span(&pair);
        let (mut alternatives, mut terms, mut trailing_comma) = (Vec::new(), Vec::new(), false);
        for part in pair.into_inner() {
            match part.as_rule() {
                Rule::formula => {
                    terms.push(self.nested(1, span, || self.formula_as_term(part))?);
                    trailing_comma = false;
                }
                Rule::comma => trailing_comma = true,
                _ => alternatives.push(tuple(std::mem::take(&mut terms), trailing_comma)),
            }
        }
        Ok(pool(alternatives))
    }

    fn formula_as_term(&self, pair: Pair) -> Result<Term> {
        let span = self.span(&pair);
        let mut operands = Vec::new();
        for part in pair.into_inner().filter(|part| part.as_str() != "&") {
            let mut prefixes: Vec<Pair> = part.into_inner().collect();
            let relation = prefixes.pop_if(|last| last.as_rule() == Rule::relation);
            match relation.map(|relation| self.relation(relation, &mut prefixes, true)).transpose()? {
                Some(Phrase::Term(term, _)) if prefixes.is_empty() => operands.push(term),
                _ => return Err(self.formula_in_term(span)),
            }
        }
        let mut operands = operands.into_iter();
        let first = operands.next().ok_or_else(|| self.formula_in_term(span))?;
        if operands.len() == 0 {
            return Ok(first);
        }
        // A `&` that was read as a conjunction binds tighter than `?`, `^` and `..`.
        let loose =
            |term: &Term| matches!(term, Term::Chain(_, rest, _) if rest[0].0.strength() < Operator::BitAnd.strength());
        if loose(&first) || operands.as_slice().iter().any(loose) {
            let message = "`&` is mixed with `?`, `^` or `..` in a bracket that opens a comparison";
            return Err(self.error(span, message, "swap the sides of the comparison"));
        }
        Ok(Term::Chain(Box::new(first), operands.map(|term| (Operator::BitAnd, term)).collect(), span))
    }

    fn formula_in_term(&self, span: Span) -> Error {
        self.error(
            span,
            "this is a formula, and a term is needed here",
            "only terms can be compared or calculated with",
        )
    }

    fn aggregate(&self, left: Option<(Comparator, Term)>, pair: Pair, guard: Option<Pair>) -> Result<Form> {
        let span = self.span(&pair);
        let mut aggregate = Aggregate { function: None, left, right: None, elements: Vec::new() };
        for part in pair.into_inner() {
            match part.as_rule() {
                Rule::function => {
                    let functions = [Function::Count, Function::Sum, Function::SumPlus, Function::Min, Function::Max];
                    aggregate.function = functions.into_iter().find(|function| function.name() == part.as_str());
                }
                Rule::choice | Rule::element => aggregate.elements.push(self.nested(1, span, || self.element(part))?),
                _ => {}
            }
        }
        if let Some(guard) = guard {
            let mut parts = guard.into_inner().peekable();
            let comparator = parts.next_if(|part| part.as_rule() == Rule::comparator);
            let comparator = comparator.map_or(Comparator::AtMost, |pair| read_comparator(&pair));
            aggregate.right = Some((comparator, self.term(part(&mut parts))?));
        }
        Ok(Form::Aggregate(Box::new(aggregate)))
    }

    fn element(&self, pair: Pair) -> Result<Element> {
        let span = self.span(&pair);
        let mut element = Element { terms: Vec::new(), literal: None, condition: Vec::new() };
        let mut conditions = 0;
        for part in pair.into_inner() {
            match part.as_rule() {
                Rule::terms => element.terms = self.terms(part)?,
                Rule::literal => element.literal = Some(self.literal(part, false)?),
                Rule::condition => {
                    let mut earlier = std::mem::replace(&mut element.condition, self.condition(part)?);
                    conditions += 1;
                    if conditions == 2 {
                        if earlier.len() != 1 {
                            let hint = "an element in a head reads `terms : atom : condition`";
                            return Err(self.error(span, "this element must choose exactly one atom", hint));
                        }
                        element.literal = earlier.pop();
                    }
                }
                _ => {}
            }
        }
        Ok(element)
    }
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
