//! The syntax tree that both notations parse to.

use super::source::Span;
use super::table::Table;
use crate::common::semantics::Semantics;
use crate::common::settings::{Base, Notation};

pub(crate) type Name = smol_str::SmolStr;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Statement {
    Rule(Clause),
    Query(Formula),
    /// `#require F.`
    Require(Formula),
    /// A weak constraint, or one for each element of `#minimize` or `#maximize`.
    Costs(Vec<Weak>),
    Const(Name, Term, Precedence),
    External(Box<External>),
    Show(Show),
    Defined(Signature),
    /// An atom with variables, and a sentence that has them in braces.
    Describe(Box<Formula>, String),
    Table(Box<Table>),
    Include(String),
    Semantics(Semantics),
    Base(Base),
    Notation(Notation),
    /// `#program`, and the name of its part unless that is `base`.
    Program(Option<Name>),
    /// `#heuristic`, `#project` or `#theory`, as written. These change no result.
    Inert(String),
}

/// Which of two definitions of a constant counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Precedence {
    Default,
    Override,
}

/// `#external atom : condition. [value]`
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct External {
    pub atom: Formula,
    pub condition: Vec<Formula>,
    pub value: Term,
}

/// `:~ body. [weight@level, terms]`
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Weak {
    pub body: Vec<Formula>,
    pub weight: Term,
    pub level: Term,
    pub terms: Vec<Term>,
}

impl Weak {
    /// Whether it charges a world view, rather than an answer set.
    pub fn is_modal(&self) -> bool {
        self.body.iter().any(Formula::has_modal)
    }
}

/// A rule: a disjunction (empty in a constraint) that follows from a conjunction.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Clause {
    pub head: Vec<Formula>,
    pub body: Vec<Formula>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Show {
    Nothing,
    Predicate(Signature),
    Term(Term, Vec<Formula>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Signature {
    pub name: Name,
    pub arity: usize,
    pub negative: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Formula {
    pub form: Form,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Form {
    Truth(bool),
    /// A function, or a pool of functions of one name; `negative` is strong negation.
    Atom {
        negative: bool,
        term: Term,
    },
    /// A chain such as `1 < X <= 5`.
    Compare(Term, Vec<(Comparator, Term)>),
    Prefixed(Prefix, Box<Formula>),
    And(Vec<Formula>),
    Or(Vec<Formula>),
    Implies(Box<Formula>, Box<Formula>),
    Iff(Box<Formula>, Box<Formula>),
    Quantified(Quantifier, Vec<Name>, Box<Formula>),
    Aggregate(Box<Aggregate>),
    Conditional(Box<Formula>, Vec<Formula>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Prefix {
    /// Default negation, `¬F`.
    Default,
    /// Strong negation of more than an atom.
    Strong,
    /// Epistemic negation, `not F`.
    Epistemic,
    Known,
    Possible,
    /// `C e`
    Permitted,
    /// `A e`
    PermittedSomewhere,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Quantifier {
    Forall,
    Exists,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Aggregate {
    /// `None` for plain braces, whose elements are literals.
    pub function: Option<Function>,
    /// `term comparator {…}`
    pub left: Option<(Comparator, Term)>,
    /// `{…} comparator term`
    pub right: Option<(Comparator, Term)>,
    pub elements: Vec<Element>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Element {
    pub terms: Vec<Term>,
    /// The literal that plain braces count, or that an aggregate in a head chooses.
    pub literal: Option<Formula>,
    pub condition: Vec<Formula>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Function {
    Count,
    Sum,
    SumPlus,
    Min,
    Max,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Comparator {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Term {
    Number(i32),
    String(Name),
    /// `_` is a variable of that name.
    Variable(Name, Span),
    Infimum,
    Supremum,
    /// A constant has no arguments, and a tuple has no name.
    Function(Name, Vec<Term>),
    Pool(Vec<Term>),
    Unary(Unary, Box<Term>, Span),
    /// Operators of one binding strength, applied from the left.
    Chain(Box<Term>, Vec<(Operator, Term)>, Span),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Unary {
    Minus,
    Complement,
    Absolute,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Operator {
    Interval,
    Xor,
    BitOr,
    BitAnd,
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
    Power,
}

impl Operator {
    /// Each operator with its symbol and binding strength, for the parser and the printer.
    pub const TABLE: [(Operator, &'static str, u8); 10] = [
        (Self::Interval, "..", 0),
        (Self::Xor, "^", 1),
        (Self::BitOr, "?", 2),
        (Self::BitAnd, "&", 3),
        (Self::Add, "+", 4),
        (Self::Subtract, "-", 4),
        (Self::Multiply, "*", 5),
        (Self::Divide, "/", 5),
        (Self::Modulo, "\\", 5),
        (Self::Power, "**", 6),
    ];

    pub fn symbol(self) -> &'static str {
        Self::TABLE[self as usize].1
    }

    pub fn strength(self) -> u8 {
        Self::TABLE[self as usize].2
    }
}

impl Comparator {
    pub fn symbol(self) -> &'static str {
        ["=", "!=", "<", "<=", ">", ">="][self as usize]
    }

    /// The comparator that holds exactly when this one fails.
    pub fn negated(self) -> Self {
        [Self::Unequal, Self::Equal, Self::AtLeast, Self::Greater, Self::AtMost, Self::Less][self as usize]
    }

    /// The comparator that says the same with the sides swapped.
    pub fn mirrored(self) -> Self {
        [Self::Equal, Self::Unequal, Self::Greater, Self::AtLeast, Self::Less, Self::AtMost][self as usize]
    }

    pub fn accepts(self, order: std::cmp::Ordering) -> bool {
        match self {
            Self::Equal => order.is_eq(),
            Self::Unequal => order.is_ne(),
            Self::Less => order.is_lt(),
            Self::AtMost => order.is_le(),
            Self::Greater => order.is_gt(),
            Self::AtLeast => order.is_ge(),
        }
    }
}

impl Function {
    /// What its value is called.
    pub fn noun(self) -> &'static str {
        ["count", "sum", "sum", "minimum", "maximum"][self as usize]
    }

    pub fn name(self) -> &'static str {
        ["#count", "#sum", "#sum+", "#min", "#max"][self as usize]
    }
}

impl std::fmt::Display for Signature {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}{}/{}", if self.negative { "-" } else { "" }, self.name, self.arity)
    }
}

impl Term {
    /// Visits this term and all terms inside it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Term)) {
        visit(self);
        match self {
            Term::Function(_, terms) | Term::Pool(terms) => {
                for term in terms {
                    term.walk(visit);
                }
            }
            Term::Unary(_, term, _) => term.walk(visit),
            Term::Chain(first, rest, _) => {
                first.walk(visit);
                for (_, term) in rest {
                    term.walk(visit);
                }
            }
            Term::Number(_) | Term::String(_) | Term::Variable(..) | Term::Infimum | Term::Supremum => {}
        }
    }

    pub fn constant(name: &str) -> Term {
        Term::Function(name.into(), Vec::new())
    }

    /// The terms directly inside this one.
    pub fn children_mut(&mut self) -> Vec<&mut Term> {
        match self {
            Term::Function(_, terms) | Term::Pool(terms) => terms.iter_mut().collect(),
            Term::Unary(_, term, _) => vec![term],
            Term::Chain(first, rest, _) => {
                std::iter::once(&mut **first).chain(rest.iter_mut().map(|(_, term)| term)).collect()
            }
            Term::Number(_) | Term::String(_) | Term::Variable(..) | Term::Infimum | Term::Supremum => Vec::new(),
        }
    }

    /// Whether it is a function with a name, or a pool of those.
    pub fn is_atom(&self) -> bool {
        match self {
            Term::Function(name, _) => !name.is_empty(),
            Term::Pool(alternatives) => {
                alternatives.iter().all(|term| matches!(term, Term::Function(..)) && term.is_atom())
            }
            _ => false,
        }
    }

    /// The functions that this term stands for when it is written as an atom.
    pub fn as_atoms(&self) -> impl Iterator<Item = (&Name, &[Term])> {
        let alternatives = match self {
            Term::Pool(alternatives) => alternatives.as_slice(),
            other => std::slice::from_ref(other),
        };
        alternatives.iter().filter_map(|term| match term {
            Term::Function(name, arguments) => Some((name, arguments.as_slice())),
            _ => None,
        })
    }
}

impl Formula {
    pub fn prefixed(self, prefix: Prefix) -> Formula {
        Formula { span: self.span, form: Form::Prefixed(prefix, Box::new(self)) }
    }

    /// The operand, if the formula starts with `prefix`.
    pub fn under(&self, prefix: Prefix) -> Option<&Formula> {
        match &self.form {
            Form::Prefixed(found, operand) if *found == prefix => Some(operand),
            _ => None,
        }
    }

    /// Visits this formula and all formulas inside it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Formula)) {
        visit(self);
        match &self.form {
            Form::Truth(_) | Form::Atom { .. } | Form::Compare(..) => {}
            Form::Prefixed(_, operand) | Form::Quantified(_, _, operand) => operand.walk(visit),
            Form::And(parts) | Form::Or(parts) => {
                for part in parts {
                    part.walk(visit);
                }
            }
            Form::Implies(left, right) | Form::Iff(left, right) => {
                left.walk(visit);
                right.walk(visit);
            }
            Form::Conditional(literal, condition) => {
                literal.walk(visit);
                for part in condition {
                    part.walk(visit);
                }
            }
            Form::Aggregate(aggregate) => {
                for element in &aggregate.elements {
                    for part in element.literal.iter().chain(&element.condition) {
                        part.walk(visit);
                    }
                }
            }
        }
    }

    /// Visits the outermost terms of this formula and of all inside it; an atom gives its arguments.
    pub fn walk_terms<'a>(&'a self, visit: &mut impl FnMut(&'a Term)) {
        self.walk(&mut |formula| match &formula.form {
            Form::Atom { term, .. } => term.as_atoms().flat_map(|(_, arguments)| arguments).for_each(&mut *visit),
            Form::Compare(first, rest) => {
                visit(first);
                for (_, term) in rest {
                    visit(term);
                }
            }
            Form::Aggregate(aggregate) => {
                for (_, term) in aggregate.bounds() {
                    visit(term);
                }
                aggregate.elements.iter().flat_map(|element| &element.terms).for_each(&mut *visit);
            }
            Form::Truth(_)
            | Form::Prefixed(..)
            | Form::And(_)
            | Form::Or(_)
            | Form::Implies(..)
            | Form::Iff(..)
            | Form::Quantified(..)
            | Form::Conditional(..) => {}
        });
    }

    /// Visits the predicate of each atom.
    pub fn walk_predicates(&self, visit: &mut impl FnMut(Signature)) {
        self.walk(&mut |formula| {
            if let Form::Atom { negative, term } = &formula.form {
                for (name, arguments) in term.as_atoms() {
                    visit(Signature { name: name.clone(), arity: arguments.len(), negative: *negative });
                }
            }
        });
    }

    /// The first formula inside this one, or this one, that passes `test`.
    pub fn find(&self, test: impl Fn(&Formula) -> bool) -> Option<&Formula> {
        let mut found = None;
        self.walk(&mut |formula| {
            if found.is_none() && test(formula) {
                found = Some(formula);
            }
        });
        found
    }

    /// The formulas inside this one, and this one, that pass `test`.
    pub fn all(&self, test: impl Fn(&Formula) -> bool) -> Vec<&Formula> {
        let mut found = Vec::new();
        self.walk(&mut |formula| {
            if test(formula) {
                found.push(formula);
            }
        });
        found
    }

    pub fn is_atom(&self) -> bool {
        matches!(self.form, Form::Atom { .. })
    }

    pub fn is_modal(&self) -> bool {
        matches!(self.form, Form::Prefixed(prefix, _) if !matches!(prefix, Prefix::Default | Prefix::Strong))
    }

    /// Whether it has a modal operator anywhere.
    pub fn has_modal(&self) -> bool {
        self.find(Formula::is_modal).is_some()
    }

    /// Whether this is an epistemic `not` before an aggregate, as clingo's users write for `!`.
    pub fn doubts_aggregate(&self) -> bool {
        self.under(Prefix::Epistemic).is_some_and(|operand| matches!(operand.form, Form::Aggregate(_)))
    }

    /// Whether this is `C e` or `A e`.
    pub fn is_default(&self) -> bool {
        matches!(self.form, Form::Prefixed(Prefix::Permitted | Prefix::PermittedSomewhere, _))
    }
}

impl Aggregate {
    /// The bounds, each read as `{…} comparator term`.
    pub fn bounds(&self) -> impl Iterator<Item = (Comparator, &Term)> {
        let left = self.left.iter().map(|(comparator, term)| (comparator.mirrored(), term));
        left.chain(self.right.iter().map(|(comparator, term)| (*comparator, term)))
    }
}

impl Statement {
    /// Whether it stays in a knowledge base, with a number, rather than ask or set something.
    pub fn is_kept(&self) -> bool {
        use Statement::*;
        !matches!(self, Query(_) | Include(_) | Semantics(_) | Base(_) | Notation(_) | Program(_))
    }

    /// The choice that is the head of a rule, if it has bounds.
    pub fn bounded_choice(&self) -> Option<&Aggregate> {
        let Statement::Rule(Clause { head, .. }) = self else { return None };
        match &head[..] {
            [Formula { form: Form::Aggregate(choice), .. }] if choice.bounds().next().is_some() => Some(choice),
            _ => None,
        }
    }

    /// The formulas that make up a rule, a query, a requirement, costs, an `#external` or the condition of a `#show`.
    pub fn formulas(&self) -> impl Iterator<Item = &Formula> {
        let (first, second): (&[Formula], &[Formula]) = match self {
            Statement::Rule(rule) => (&rule.head, &rule.body),
            Statement::Query(formula) | Statement::Require(formula) => (std::slice::from_ref(formula), &[]),
            Statement::Show(Show::Term(_, body)) => (body, &[]),
            Statement::External(external) => (std::slice::from_ref(&external.atom), &external.condition),
            Statement::Costs(_)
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
            | Statement::Inert(_) => (&[], &[]),
        };
        let costs = if let Statement::Costs(costs) = self { &costs[..] } else { &[] };
        first.iter().chain(second).chain(costs.iter().flat_map(|weak| &weak.body))
    }
}
