//! The syntax tree that both notations parse to.

use std::sync::Arc;

use super::field::TableOptions;
use super::rows::Rows;
use super::source::Span;
use crate::common::decimal::Decimal;
use crate::common::semantics::Semantics;
use crate::common::settings::{Base, Notation};

pub(crate) type Name = smol_str::SmolStr;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Statement {
    Rule(Clause),
    Query(Formula),
    /// What `:range` asks: a conjunction that ends in an aggregate without bounds.
    Total(Formula),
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

#[derive(Clone, Debug)]
pub(crate) struct Table {
    /// The name of the file, as it is written, and where that stands.
    pub file: String,
    pub span: Span,
    /// Atoms whose variables are fields. One such as `#number(Pay)` has all that as its name.
    pub templates: Vec<Formula>,
    pub options: TableOptions,
    /// Empty until the file has been read.
    pub rows: Arc<Rows>,
}

/// Statements are equal if they say the same, whatever the file holds.
impl PartialEq for Table {
    fn eq(&self, other: &Self) -> bool {
        (&self.file, &self.templates, &self.options) == (&other.file, &other.templates, &other.options)
    }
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
    pub kind: Kind,
}

/// How a rule was written, where that bears on its meaning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Plain,
    /// `B -> H.`
    Implication,
    /// `#decide`, whose head is a choice.
    Decision,
    /// `0.3::a; 0.2::b :- c.` Its head is a choice, in which each element has its chance as its one term.
    Draw,
}

impl Clause {
    pub fn new(head: Vec<Formula>, body: Vec<Formula>) -> Self {
        Self { head, body, kind: Kind::Plain }
    }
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
    /// A number that is no integer of 32 bits.
    Decimal(Decimal),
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
