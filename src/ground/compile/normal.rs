//! Rewrites formulas to one modal primitive, `K`, with strong negation on atoms alone and with
//! constants replaced.

use super::constants::Constants;
use crate::common::error::{Error, Result};
use crate::common::limits::EXPANSION;
use crate::syntax::{Aggregate, Element, Entry, Form, Formula, Prefix, Quantifier, Term};

pub(super) struct Normaliser<'a> {
    entry: &'a Entry,
    constants: &'a Constants,
    budget: usize,
}

pub(super) fn too_large(entry: &Entry) -> Error {
    Error::limit(format!("this rule expands to more than the limit of {EXPANSION} parts")).at(entry.place())
}

/// `¬F`. Negations in front of a modal formula cancel: `¬¬K F` is `K F`.
fn negate(formula: Formula) -> Formula {
    match formula.form {
        Form::Prefixed(Prefix::Default, operand) if operand.is_modal() => *operand,
        _ => formula.prefixed(Prefix::Default),
    }
}

/// Whether a normal formula is built from modal formulas alone.
pub(super) fn is_subjective(formula: &Formula) -> bool {
    match &formula.form {
        Form::Prefixed(Prefix::Default, operand) | Form::Quantified(_, _, operand) => is_subjective(operand),
        Form::Prefixed(prefix, _) => *prefix != Prefix::Permitted,
        Form::And(parts) | Form::Or(parts) => parts.iter().all(is_subjective),
        Form::Implies(left, right) | Form::Iff(left, right) => is_subjective(left) && is_subjective(right),
        _ => false,
    }
}

impl<'a> Normaliser<'a> {
    pub fn new(entry: &'a Entry, constants: &'a Constants) -> Self {
        Self { entry, constants, budget: 4 * EXPANSION }
    }

    fn spend(&mut self) -> Result<()> {
        self.budget = self.budget.checked_sub(1).ok_or_else(|| too_large(self.entry))?;
        Ok(())
    }

    pub fn term(&self, term: &Term) -> Term {
        let mut term = term.clone();
        self.constants.apply(&mut term);
        term
    }

    /// Replaces constants in the arguments; the predicate's name is none.
    fn atom(&self, term: &Term) -> Term {
        match term {
            Term::Function(name, arguments) => {
                Term::Function(name.clone(), arguments.iter().map(|term| self.term(term)).collect())
            }
            Term::Pool(alternatives) => Term::Pool(alternatives.iter().map(|term| self.atom(term)).collect()),
            other @ (Term::Number(_)
            | Term::Decimal(_)
            | Term::String(_)
            | Term::Variable(..)
            | Term::Infimum
            | Term::Supremum
            | Term::Unary(..)
            | Term::Chain(..)) => other.clone(),
        }
    }

    pub fn formulas(&mut self, formulas: &[Formula]) -> Result<Vec<Formula>> {
        formulas.iter().map(|formula| self.formula(formula)).collect()
    }

    pub fn formula(&mut self, formula: &Formula) -> Result<Formula> {
        self.spend()?;
        let mut boxed = |formula| self.formula(formula).map(Box::new);
        let form = match &formula.form {
            Form::Truth(value) => Form::Truth(*value),
            Form::Atom { negative, term } => Form::Atom { negative: *negative, term: self.atom(term) },
            Form::Compare(first, rest) => Form::Compare(
                self.term(first),
                rest.iter().map(|(comparator, term)| (*comparator, self.term(term))).collect(),
            ),
            Form::Prefixed(prefix, operand) => {
                let operand = self.formula(operand)?;
                match prefix {
                    Prefix::Default => negate(operand),
                    Prefix::Strong => self.refute(&operand)?,
                    Prefix::Epistemic if is_subjective(&operand) => negate(operand),
                    Prefix::Epistemic => negate(operand.prefixed(Prefix::Known)),
                    Prefix::Possible => negate(negate(operand).prefixed(Prefix::Known)),
                    Prefix::Known | Prefix::Permitted | Prefix::PermittedSomewhere => operand.prefixed(*prefix),
                }
                .form
            }
            Form::And(parts) => Form::And(self.formulas(parts)?),
            Form::Or(parts) => Form::Or(self.formulas(parts)?),
            Form::Implies(left, right) => Form::Implies(boxed(left)?, boxed(right)?),
            Form::Iff(left, right) => Form::Iff(boxed(left)?, boxed(right)?),
            Form::Quantified(quantifier, names, operand) => {
                Form::Quantified(*quantifier, names.clone(), boxed(operand)?)
            }
            Form::Conditional(literal, condition) => Form::Conditional(boxed(literal)?, self.formulas(condition)?),
            Form::Aggregate(aggregate) => {
                let [left, right] = [&aggregate.left, &aggregate.right]
                    .map(|bound| bound.as_ref().map(|(comparator, term)| (*comparator, self.term(term))));
                let elements = aggregate.elements.iter().map(|element| self.element(element)).collect::<Result<_>>()?;
                Form::Aggregate(Box::new(Aggregate { function: aggregate.function, left, right, elements }))
            }
        };
        Ok(Formula { form, span: formula.span })
    }

    fn element(&mut self, element: &Element) -> Result<Element> {
        Ok(Element {
            terms: element.terms.iter().map(|term| self.term(term)).collect(),
            literal: element.literal.as_ref().map(|literal| self.formula(literal)).transpose()?,
            condition: self.formulas(&element.condition)?,
        })
    }

    /// The strong negation of a normal formula.
    fn refute(&mut self, formula: &Formula) -> Result<Formula> {
        self.spend()?;
        let span = formula.span;
        let form = match &formula.form {
            Form::Truth(value) => Form::Truth(!value),
            Form::Atom { negative, term } => Form::Atom { negative: !negative, term: term.clone() },
            Form::Compare(..) => formula.clone().prefixed(Prefix::Default).form,
            Form::Prefixed(Prefix::Default, operand) => self.copy(operand)?.form,
            Form::Prefixed(Prefix::Known, operand) => {
                negate(negate(self.refute(operand)?).prefixed(Prefix::Known)).form
            }
            Form::And(parts) => Form::Or(parts.iter().map(|part| self.refute(part)).collect::<Result<_>>()?),
            Form::Or(parts) => Form::And(parts.iter().map(|part| self.refute(part)).collect::<Result<_>>()?),
            Form::Implies(left, right) => Form::And(vec![self.copy(left)?, self.refute(right)?]),
            Form::Iff(left, right) => {
                let mut fails =
                    |from, to| Ok(Formula { form: Form::And(vec![self.copy(from)?, self.refute(to)?]), span });
                Form::Or([fails(left, right), fails(right, left)].into_iter().collect::<Result<_>>()?)
            }
            Form::Quantified(quantifier, names, operand) => {
                let dual = if *quantifier == Quantifier::Forall { Quantifier::Exists } else { Quantifier::Forall };
                Form::Quantified(dual, names.clone(), Box::new(self.refute(operand)?))
            }
            Form::Prefixed(..) | Form::Aggregate(_) | Form::Conditional(..) => {
                let error = self.entry.error(span, "strong negation does not apply to `C`, `A` or an aggregate");
                return Err(error.with_hint("write `!` for default negation"));
            }
        };
        Ok(Formula { form, span })
    }

    fn copy(&mut self, formula: &Formula) -> Result<Formula> {
        formula.walk(&mut |_| self.budget = self.budget.saturating_sub(1));
        self.spend()?;
        Ok(formula.clone())
    }
}
