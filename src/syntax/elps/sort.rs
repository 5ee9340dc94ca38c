//! Sorts: whether a term is in one, and the rules that derive its members.

use rustc_hash::{FxHashMap, FxHashSet};

use super::condition::{Condition, Kinds, MOST_CASES, Test};
use super::{DEFAULT_MAXINT, MAXINT};
use crate::common::error::{Error, Result};
use crate::syntax::{Clause, Form, Formula, Name, Operator, Prefix, Printer, Span, Term, Unary};

/// The members of a sort that is written out, as a concatenation is.
const MOST_WRITTEN: usize = 100_000;

#[derive(Clone)]
pub(super) enum Sort {
    /// Terms as they are written, and the texts of their values.
    Set(Vec<Term>, FxHashSet<String>),
    /// The integers from one to another.
    Range(Term, Term),
    Named(Name),
    Record(Name, Vec<Field>, Condition),
    Combined(Operation, Box<[Sort; 2]>),
}

#[derive(Clone, Copy)]
pub(super) enum Operation {
    Union,
    Intersection,
    Difference,
}

#[derive(Clone)]
pub(super) struct Field {
    pub sort: Name,
    pub variable: Option<Name>,
}

/// The atom `predicate(term)`, which has no text of its own in the statement at `span`.
pub(super) fn membership(predicate: &str, term: Term, span: Span) -> Formula {
    let form = Form::Atom { negative: false, term: Term::Function(predicate.into(), vec![term]) };
    Formula { form, span: Span { end: span.start, ..span } }
}

impl Sort {
    pub fn naturals() -> Self {
        Self::Range(Term::Number(0), Term::constant(MAXINT))
    }

    /// The rules that derive a predicate for its members. They keep the constants, so that those can be set later.
    pub fn rules(&self, predicate: &str, span: Span) -> Vec<Clause> {
        let variable = |name: &str| Term::Variable(name.into(), span);
        let rule = |term, body| Clause::new(vec![membership(predicate, term, span)], body);
        match self {
            Self::Set(terms, _) if terms.is_empty() => {
                vec![rule(Term::Number(0), vec![Formula { form: Form::Truth(false), span }])]
            }
            Self::Set(terms, _) if terms.len() == 1 => vec![rule(terms[0].clone(), Vec::new())],
            Self::Set(terms, _) => vec![rule(Term::Pool(terms.clone()), Vec::new())],
            Self::Range(from, to) => vec![rule(
                Term::Chain(Box::new(from.clone()), vec![(Operator::Interval, to.clone())], span),
                Vec::new(),
            )],
            Self::Named(name) => vec![rule(variable("X"), vec![membership(&format!("_{name}"), variable("X"), span)])],
            Self::Record(name, fields, condition) => {
                let argument = |at: usize| {
                    variable(&fields[at].variable.clone().unwrap_or_else(|| format!("X'{}", at + 1).into()))
                };
                let members = || {
                    fields
                        .iter()
                        .enumerate()
                        .map(|(at, field)| membership(&format!("_{}", field.sort), argument(at), span))
                };
                let compare =
                    |test: Test| Formula { form: test.form(argument), span: Span { end: span.start, ..span } };
                let record = Term::Function(name.clone(), (0..fields.len()).map(argument).collect());
                condition
                    .cases()
                    .into_iter()
                    .map(|case| rule(record.clone(), members().chain(case.into_iter().map(compare)).collect()))
                    .collect()
            }
            Self::Combined(Operation::Union, parts) => {
                // Each side gets names of its own for its parts.
                let sides =
                    parts.iter().zip(["'a", "'b"]).flat_map(|(part, side)| part.rules_named(predicate, side, span));
                sides.collect()
            }
            Self::Combined(operation @ (Operation::Intersection | Operation::Difference), parts) => {
                let mut rules = Vec::new();
                let mut test = |part: &Sort, side: &str| {
                    let own =
                        if let Self::Named(name) = part { format!("_{name}") } else { format!("{predicate}{side}") };
                    if !matches!(part, Self::Named(_)) {
                        rules.extend(part.rules(&own, span));
                    }
                    membership(&own, variable("X"), span)
                };
                let [left, right] = [test(&parts[0], "'a"), test(&parts[1], "'b")];
                let right =
                    if matches!(operation, Operation::Difference) { right.prefixed(Prefix::Default) } else { right };
                rules.push(rule(variable("X"), vec![left, right]));
                rules
            }
        }
    }

    /// Like [`Self::rules`], where the predicates for its parts have a `side` in their names.
    fn rules_named(&self, predicate: &str, side: &str, span: Span) -> Vec<Clause> {
        let own = format!("{predicate}{side}");
        let mut rules = self.rules(&own, span);
        for head in rules.iter_mut().flat_map(|rule| &mut rule.head) {
            if let Form::Atom { term: Term::Function(name, _), .. } = &mut head.form
                && *name == own
            {
                *name = predicate.into();
            }
        }
        rules
    }

    fn has_too_many_cases(&self) -> bool {
        match self {
            Self::Record(.., condition) => condition.cases().len() > MOST_CASES,
            Self::Combined(_, parts) => parts.iter().any(Self::has_too_many_cases),
            Self::Set(..) | Self::Range(..) | Self::Named(_) => false,
        }
    }
}

/// The sorts and the constants that are defined so far.
pub(super) struct Sorts {
    own: FxHashMap<Name, (Sort, Kinds)>,
    naturals: Sort,
    /// With their values worked out.
    constants: FxHashMap<Name, Term>,
}

impl Sorts {
    pub fn new<'a>(overrides: impl Iterator<Item = (&'a Name, &'a Term)>) -> Self {
        let mut this = Self { own: FxHashMap::default(), naturals: Sort::naturals(), constants: FxHashMap::default() };
        for (name, value) in overrides {
            this.note_constant(name, value);
        }
        this
    }

    /// The first value of a constant counts.
    pub fn note_constant(&mut self, name: &Name, value: &Term) {
        if let Some(value) = self.value(value) {
            self.constants.entry(name.clone()).or_insert(value);
        }
    }

    pub fn has(&self, name: &str) -> bool {
        self.get(name).is_some()
    }

    fn get(&self, name: &str) -> Option<&Sort> {
        self.own.get(name).map(|(sort, _)| sort).or((name == "nat").then_some(&self.naturals))
    }

    pub fn has_own(&self) -> bool {
        !self.own.is_empty()
    }

    pub fn is_nat_built_in(&self) -> bool {
        !self.own.contains_key("nat")
    }

    /// Defines a sort, and returns its rules.
    pub fn define(&mut self, name: Name, sort: Sort, span: Span) -> Result<Vec<Clause>> {
        if self.own.contains_key(&name) || (name == "nat" && !matches!(sort, Sort::Set(..) | Sort::Range(..))) {
            return Err(Error::input(format!("the sort `#{name}` is defined already")));
        }
        if sort.has_too_many_cases() {
            return Err(Error::limit(format!(
                "the condition of a record has more than the limit of {MOST_CASES} cases"
            )));
        }
        let rules = sort.rules(&format!("_{name}"), span);
        let kinds = self.kinds_in(&sort);
        self.own.insert(name, (sort, kinds));
        Ok(rules)
    }

    /// A ground term with its constants replaced and its calculations done; `None` if that cannot be done here.
    pub fn value(&self, term: &Term) -> Option<Term> {
        match term {
            Term::Number(_) | Term::Decimal(_) | Term::String(_) => Some(term.clone()),
            Term::Function(name, arguments) if arguments.is_empty() => {
                let default = if name == MAXINT { Term::Number(DEFAULT_MAXINT) } else { term.clone() };
                Some(self.constants.get(name).cloned().unwrap_or(default))
            }
            Term::Function(name, arguments) => Some(Term::Function(
                name.clone(),
                arguments.iter().map(|each| self.value(each)).collect::<Option<_>>()?,
            )),
            Term::Unary(Unary::Minus, operand, _) => self.integer(operand)?.checked_neg().map(Term::Number),
            Term::Chain(first, rest, _) => {
                let apply = |left: i32, (operator, right): &(Operator, Term)| match operator {
                    Operator::Add => left.checked_add(self.integer(right)?),
                    Operator::Subtract => left.checked_sub(self.integer(right)?),
                    Operator::Multiply => left.checked_mul(self.integer(right)?),
                    Operator::Divide => left.checked_div(self.integer(right)?),
                    _ => None,
                };
                rest.iter().try_fold(self.integer(first)?, apply).map(Term::Number)
            }
            Term::Variable(..) | Term::Infimum | Term::Supremum | Term::Pool(_) | Term::Unary(..) => None,
        }
    }

    fn integer(&self, term: &Term) -> Option<i32> {
        if let Term::Number(number) = self.value(term)? { Some(number) } else { None }
    }

    /// The kinds of member that the sort with a name may have.
    pub fn kinds(&self, name: &str) -> Kinds {
        self.own.get(name).map_or(Kinds::INTEGERS, |(_, kinds)| *kinds)
    }

    fn kinds_in(&self, sort: &Sort) -> Kinds {
        match sort {
            Sort::Set(terms, _) => {
                let values = terms.iter().filter_map(|term| self.value(term));
                values.map(|value| Kinds::of(&value)).fold(Kinds::default(), Kinds::union)
            }
            Sort::Range(..) => Kinds::INTEGERS,
            Sort::Named(name) => self.kinds(name),
            Sort::Record(..) => Kinds::RECORDS,
            Sort::Combined(Operation::Union, parts) => self.kinds_in(&parts[0]).union(self.kinds_in(&parts[1])),
            Sort::Combined(Operation::Intersection | Operation::Difference, parts) => self.kinds_in(&parts[0]),
        }
    }

    /// The values of a ground argument, which may be a pool or an interval; `None` if they cannot be worked out here.
    pub fn values(&self, term: &Term) -> Option<Vec<Term>> {
        match term {
            Term::Pool(terms) => Some(terms.iter().map(|each| self.values(each)).collect::<Option<Vec<_>>>()?.concat()),
            Term::Chain(from, rest, _) if matches!(rest[..], [(Operator::Interval, _)]) => {
                self.listed(&Sort::Range(Term::Number(self.integer(from)?), rest[0].1.clone()))
            }
            _ => Some(vec![self.value(term)?]),
        }
    }

    /// Whether a value is in the sort with a name.
    pub fn contains(&self, name: &str, value: &Term) -> bool {
        self.get(name).is_some_and(|sort| self.is_in(sort, value))
    }

    fn is_in(&self, sort: &Sort, value: &Term) -> bool {
        match (sort, value) {
            (Sort::Set(_, values), _) => values.contains(&Printer::term(value)),
            (Sort::Named(name), _) => self.contains(name, value),
            (Sort::Range(from, to), &Term::Number(number)) => {
                self.integer(from) <= Some(number) && Some(number) <= self.integer(to)
            }
            (Sort::Record(own, fields, condition), Term::Function(name, arguments)) => {
                let holds = |test: &Test| test.holds(arguments);
                (own, fields.len()) == (name, arguments.len())
                    && fields.iter().zip(arguments).all(|(field, argument)| self.contains(&field.sort, argument))
                    && condition.cases().iter().any(|case| case.iter().all(holds))
            }
            (Sort::Combined(operation, parts), _) => {
                let [left, right] = [0, 1].map(|side| self.is_in(&parts[side], value));
                match operation {
                    Operation::Union => left || right,
                    Operation::Intersection => left && right,
                    Operation::Difference => left && !right,
                }
            }
            (Sort::Range(..) | Sort::Record(..), _) => false,
        }
    }

    pub fn set(&self, terms: Vec<Term>) -> Sort {
        let values = terms.iter().filter_map(|term| Some(Printer::term(&self.value(term)?))).collect();
        Sort::Set(terms, values)
    }

    /// `from..to`, of integers or of names.
    pub fn range(&self, from: Term, to: Term) -> Result<Sort> {
        let name = |term: &Term| match self.value(term)? {
            Term::Function(name, arguments) if arguments.is_empty() => Some(name),
            _ => None,
        };
        if let Some((first, last)) = name(&from).zip(name(&to)) {
            return names_between(&first, &last).map(|names| self.set(names));
        }
        let odd = [&from, &to].into_iter().find(|end| self.integer(end).is_none()).map(Printer::term);
        match odd {
            None => Ok(Sort::Range(from, to)),
            Some(end) => Err(Error::input(format!("a range is of integers or of names, and `{end}` is no integer"))),
        }
    }

    /// The names that are made of one member of each part.
    pub fn concatenation(&self, parts: &[Sort]) -> Result<Sort> {
        let mut names = vec![String::new()];
        for part in parts {
            let ends = self.listed(part).filter(|ends| ends.len() * names.len() <= MOST_WRITTEN);
            let ends = ends.ok_or_else(|| {
                Error::input(format!("a concatenation has no records, and at most {MOST_WRITTEN} members"))
            })?;
            names = names
                .iter()
                .flat_map(|start| ends.iter().map(move |end| format!("{start}{}", Printer::term(end))))
                .collect();
        }
        let term = |name: &String| match name.parse() {
            Ok(number) => Ok(Term::Number(number)),
            _ if name.starts_with(|c: char| c.is_ascii_lowercase())
                && name.chars().all(crate::syntax::is_word_char) =>
            {
                Ok(Term::constant(name))
            }
            _ => Err(Error::input(format!("`{name}` is neither a name nor an integer"))),
        };
        names.iter().map(term).collect::<Result<_>>().map(|terms| self.set(terms))
    }

    /// The members of a sort without records, unless they are too many.
    fn listed(&self, sort: &Sort) -> Option<Vec<Term>> {
        let members: Vec<Term> = match sort {
            Sort::Set(terms, _) => terms.iter().map(|term| self.value(term)).collect::<Option<_>>()?,
            Sort::Range(from, to) => {
                (self.integer(from)?..=self.integer(to)?).take(MOST_WRITTEN + 1).map(Term::Number).collect()
            }
            Sort::Named(name) => self.listed(self.get(name)?)?,
            Sort::Record(..) => return None,
            Sort::Combined(_, parts) => [self.listed(&parts[0])?, self.listed(&parts[1])?]
                .into_iter()
                .flatten()
                .filter(|member| self.is_in(sort, member))
                .collect(),
        };
        (members.len() <= MOST_WRITTEN).then_some(members)
    }
}

/// The names from one to another of the same length, counted up as on an odometer.
fn names_between(first: &str, last: &str) -> Result<Vec<Term>> {
    if first.len() != last.len() {
        return Err(Error::input("the ends of a range of names must have the same length"));
    }
    let mut names = Vec::new();
    let mut name: Vec<u8> = first.into();
    while name.as_slice() <= last.as_bytes() {
        let text = String::from_utf8_lossy(&name);
        if !text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_') {
            return Err(Error::input(format!("this range runs through `{text}`, which is no name")));
        }
        if names.len() == MOST_WRITTEN {
            return Err(Error::input(format!("a range of names has at most {MOST_WRITTEN} members")));
        }
        names.push(Term::constant(&text));
        let Some(wheel) = name.iter().rposition(|&letter| letter != b'z') else { break };
        name[wheel] += 1;
        name[wheel + 1..].fill(b'a');
    }
    Ok(names)
}
