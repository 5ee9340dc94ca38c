//! Compiles a rule with chances. To all but the lifter it is a choice for each head, with constraints for its bounds.

use super::mention::mention_all;
use super::normal::Normaliser;
use super::pool::unpool;
use super::schema::{Condition, Drawing, Effect, Part, Test};
use super::template::Side;
use super::unit::Unit;
use super::variables::free_variables;
use crate::common::error::Result;
use crate::common::fraction::Fraction;
use crate::common::settings::Notation;
use crate::syntax::{Aggregate, Clause, Comparator, Element, Form, Formula, Operator, Prefix, Span, Term, Unary};

/// A chance as the terms of its numerator and its denominator, so that `/` loses nothing.
fn fraction(term: &Term, whole: Span) -> [Term; 2] {
    let join = |left: Term, operator, right: Term| match (operator, &left, &right) {
        (Operator::Multiply, _, Term::Number(1)) => left,
        (Operator::Multiply, Term::Number(1), _) => right,
        _ => Term::Chain(Box::new(left), vec![(operator, right)], whole),
    };
    let times = |left: &Term, right: &Term| join(left.clone(), Operator::Multiply, right.clone());
    let is_rational =
        |operator| matches!(operator, Operator::Add | Operator::Subtract | Operator::Multiply | Operator::Divide);
    match term {
        Term::Chain(first, rest, _) if rest.iter().all(|(operator, _)| is_rational(*operator)) => {
            rest.iter().fold(fraction(first, whole), |[a, b], (operator, operand)| {
                let [c, d] = fraction(operand, whole);
                match *operator {
                    Operator::Multiply => [times(&a, &c), times(&b, &d)],
                    Operator::Divide => [times(&a, &d), times(&b, &c)],
                    sign if is_same(&b, &d) => [join(a, sign, c), b],
                    sign => [join(times(&a, &d), sign, times(&c, &b)), times(&b, &d)],
                }
            })
        }
        Term::Chain(base, rest, _) if rest[0].0 == Operator::Power => {
            fraction(base, whole).map(|part| join(part, Operator::Power, rest[0].1.clone()))
        }
        Term::Unary(operator @ (Unary::Minus | Unary::Absolute), operand, span) => {
            let [numerator, denominator] = fraction(operand, whole);
            [Term::Unary(*operator, Box::new(numerator), *span), denominator]
        }
        other => [other.clone(), Term::Number(1)],
    }
}

fn is_same(left: &Term, right: &Term) -> bool {
    left == right || matches!((left, right), (Term::Variable(left, _), Term::Variable(right, _)) if left == right)
}

/// The value of a chance that is a number or a quotient of two.
pub(crate) fn written_chance(term: &Term) -> Option<Fraction> {
    let number = |term: Term| match term {
        Term::Number(number) => Some(number.into()),
        Term::Decimal(number) => Some(number),
        _ => None,
    };
    let [numerator, denominator] = fraction(term, Span::default()).map(number);
    Fraction::new(numerator?, denominator?)
}

impl Unit<'_> {
    pub(super) fn draws(&mut self, body: Vec<Formula>, normal: &mut Normaliser) -> Result<()> {
        // Each chance joins the head, so that its pools are expanded with the rest.
        let mut head = Vec::new();
        for (chance, atom) in self.entry.statement.chances() {
            let span = Span::new(self.entry.span.range().start, atom.span.range().end);
            head.extend([
                Formula { form: Form::Compare(normal.term(chance), Vec::new()), span },
                normal.formula(atom)?,
            ]);
        }
        // Each value of `_` is a draw of its own.
        self.mode.shortens_joins = false;
        for (number, clause) in unpool(Clause::new(head, body), self.entry)?.iter().enumerate() {
            self.draw(number, clause)?;
        }
        Ok(())
    }

    fn draw(&mut self, number: usize, Clause { head, body, .. }: &Clause) -> Result<()> {
        let mut variables = Vec::new();
        free_variables(body.iter().chain(head), &[], &mut variables);
        let atoms: Vec<Formula> = head.iter().skip(1).step_by(2).cloned().collect();
        let mut chances = Vec::new();
        head.iter().step_by(2).for_each(|chance| chance.walk_terms(&mut |term| chances.push(term.clone())));
        let span = head[head.len() - 2].span;
        self.refuse_intervals(if atoms.len() > 1 { head } else { &head[..1] })?;
        let is_positive = |chance: &Term| written_chance(chance).is_none_or(|chance| chance.float() != 0.0);
        let rest = chances.iter().try_fold(Fraction::one(), |rest, chance| Some(rest.minus(&written_chance(chance)?)));
        let is_whole = rest.map(|rest| rest.float() <= 0.0);
        let is_sure = atoms.len() == 1 && is_whole == Some(true);

        let mut parts: Vec<Part> = (0..atoms.len()).map(Part::Head).collect();
        parts.extend((chances.iter().filter(|chance| is_positive(chance)).count() > 1).then_some(Part::AtMostOne));
        parts.extend((is_whole != Some(false) && !is_sure).then_some(Part::AtLeastOne));
        for part in parts {
            let effect = if matches!(part, Part::Head(_)) && !is_sure { Effect::Choose } else { Effect::Derive };
            let mut slots = Vec::new();
            self.schema(effect, &variables, self.entry.notation == Notation::Paper, |compiler| {
                let mut body = compiler.body(body)?;
                let draft = &mut compiler.draft;
                slots = chances.iter().map(|chance| fraction(chance, span).map(|term| draft.named(&term))).collect();
                let mut require = |[left, right]: [Term; 2], comparator, shown: (Term, i32)| {
                    let test = Test::Compare(draft.pattern(&left), comparator, draft.pattern(&right));
                    let form = Form::Compare(shown.0, vec![(comparator, Term::Number(shown.1))]);
                    draft.scope().conditions.push(Condition { test, origin: Some(Formula { form, span }) });
                };
                let conditions = match part {
                    Part::Head(index) => {
                        let [numerator, _] = fraction(&chances[index], span);
                        require([numerator, Term::Number(0)], Comparator::Unequal, (chances[index].clone(), 0));
                        return Ok((vec![compiler.template(&atoms[index], Side::Head)?], body));
                    }
                    Part::AtMostOne => vec![several(&atoms, span)],
                    Part::AtLeastOne => {
                        if is_whole.is_none() {
                            let others: Vec<_> =
                                chances[1..].iter().map(|chance| (Operator::Add, chance.clone())).collect();
                            let first = chances[0].clone();
                            let sum =
                                if others.is_empty() { first } else { Term::Chain(Box::new(first), others, span) };
                            require(fraction(&sum, span), Comparator::AtLeast, (sum, 1));
                        }
                        atoms.iter().map(|atom| atom.clone().prefixed(Prefix::Default)).collect()
                    }
                };
                for condition in conditions {
                    body.push((compiler.template(&condition, Side::Body)?, condition));
                }
                Ok((Vec::new(), body))
            })?;
            if let Some(schema) = self.schemas.last_mut() {
                schema.drawing = Some(Box::new(Drawing { number, part, chances: slots }));
            }
            self.seed_last();
        }
        mention_all(self, &Clause::new(atoms, body.clone()), &variables)
    }

    fn refuse_intervals(&self, formulas: &[Formula]) -> Result<()> {
        let mut interval = None;
        let mut note = |term: &Term| match term {
            Term::Chain(_, rest, span) if rest[0].0 == Operator::Interval => interval = Some(*span),
            _ => {}
        };
        formulas.iter().for_each(|formula| formula.walk_terms(&mut |term| term.walk(&mut note)));
        let Some(span) = interval else { return Ok(()) };
        let error = self.entry.error(span, "an interval here leaves open what is drawn together");
        Err(error.with_hint("give it a variable in the body, as in `0.5::heads(C); 0.5::tails(C) :- C = 1..3.`"))
    }
}

/// `2 { a; b; … }`
fn several(atoms: &[Formula], span: Span) -> Formula {
    let element = |atom: &Formula| Element { terms: Vec::new(), literal: Some(atom.clone()), condition: Vec::new() };
    let right = Some((Comparator::AtLeast, Term::Number(2)));
    let aggregate = Aggregate { function: None, left: None, right, elements: atoms.iter().map(element).collect() };
    Formula { form: Form::Aggregate(Box::new(aggregate)), span }
}
