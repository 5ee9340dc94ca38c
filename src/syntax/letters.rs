//! Whether a `K` or `M` right before an aggregate is the operator, or a variable that bounds it.
//!
//! The grammar reads it as a bound. In `paper` notation it stays one only if the variable stands elsewhere in its scope.

use super::source::Span;
use super::tree::{Form, Formula, Operator, Show, Statement, Term, Unary};

/// The letters that are operators, in a statement that was built with each as a bound. Its `code` starts at `offset`.
pub(super) fn operators(statement: &Statement, code: &str, offset: usize) -> Vec<Span> {
    if !code.contains('{') {
        return Vec::new();
    }
    let of_letter = |letter| Letter { letter, code, offset }.operators(statement);
    ["K", "M"].into_iter().flat_map(of_letter).collect()
}

/// How a letter occurs in a part of a statement.
#[derive(Default)]
struct Uses {
    /// Whether it is surely a free variable of that part.
    is_variable: bool,
    /// Where it stands before an aggregate, and no scope within that part has such a variable.
    undecided: Vec<Span>,
}

impl Uses {
    fn and(mut self, other: Self) -> Self {
        self.is_variable |= other.is_variable;
        self.undecided.extend(other.undecided);
        self
    }

    /// What is left of it outside a scope.
    fn closed(self) -> Self {
        if self.is_variable { Self::default() } else { self }
    }
}

struct Letter<'a> {
    letter: &'a str,
    code: &'a str,
    offset: usize,
}

impl Letter<'_> {
    fn operators(&self, statement: &Statement) -> Vec<Span> {
        let mut uses = self.formulas(statement.formulas());
        if let Statement::Show(Show::Term(term, _)) = statement {
            uses = uses.and(self.terms([term]));
        }
        let Statement::Costs(costs) = statement else { return uses.closed().undecided };
        let each = costs.iter().map(|weak| {
            self.formulas(&weak.body).and(self.terms([&weak.weight, &weak.level].into_iter().chain(&weak.terms)))
        });
        each.flat_map(|uses| uses.closed().undecided).collect()
    }

    fn terms<'t>(&self, terms: impl IntoIterator<Item = &'t Term>) -> Uses {
        let mut is_variable = false;
        for term in terms {
            term.walk(&mut |term| is_variable |= matches!(term, Term::Variable(name, _) if name == self.letter));
        }
        Uses { is_variable, undecided: Vec::new() }
    }

    fn formulas<'f>(&self, formulas: impl IntoIterator<Item = &'f Formula>) -> Uses {
        formulas.into_iter().map(|formula| self.formula(formula)).fold(Uses::default(), Uses::and)
    }

    fn formula(&self, formula: &Formula) -> Uses {
        match &formula.form {
            Form::Truth(_) => Uses::default(),
            Form::Atom { term, .. } => self.terms([term]),
            Form::Compare(first, rest) => self.terms(rest.iter().map(|(_, term)| term).chain([first])),
            Form::Quantified(_, names, _) if names.iter().any(|name| name == self.letter) => Uses::default(),
            Form::Prefixed(_, operand) | Form::Quantified(_, _, operand) => self.formula(operand),
            Form::And(parts) | Form::Or(parts) => self.formulas(parts),
            Form::Implies(left, right) | Form::Iff(left, right) => self.formulas([&**left, &**right]),
            Form::Conditional(literal, condition) => self.formula(literal).and(self.formulas(condition)).closed(),
            Form::Aggregate(aggregate) => {
                let left = aggregate.left.iter().map(|(_, term)| self.left_bound(term));
                let right = self.terms(aggregate.right.iter().map(|(_, term)| term));
                let elements = aggregate.elements.iter().map(|element| {
                    self.formulas(element.literal.iter().chain(&element.condition))
                        .and(self.terms(&element.terms))
                        .closed()
                });
                left.chain(elements).fold(right, Uses::and)
            }
        }
    }

    fn left_bound(&self, bound: &Term) -> Uses {
        match bound {
            // Before the operator, a sign is strong negation.
            Term::Unary(Unary::Minus | Unary::Complement, operand, _) => self.left_bound(operand),
            Term::Variable(name, span) if name == self.letter && self.precedes_aggregate(*span) => {
                Uses { is_variable: false, undecided: vec![*span] }
            }
            // In `K -M #count{…}`, the first letter was taken for a variable only since the second was.
            Term::Chain(first, rest, _) => match (&**first, &rest[..]) {
                (Term::Variable(name, _), [(Operator::Subtract, second)]) if name == "K" || name == "M" => {
                    let uses = self.left_bound(second);
                    if uses.undecided.is_empty() { self.terms([bound]) } else { uses }
                }
                _ => self.terms([bound]),
            },
            _ => self.terms([bound]),
        }
    }

    fn precedes_aggregate(&self, letter: Span) -> bool {
        self.code[letter.range().end - self.offset..].trim_start().starts_with(['{', '#'])
    }
}
