//! Parses the definitions of sorts and the declarations of predicates.

use pest::Parser;
use pest::error::InputLocation;

use super::MAXINT;
use super::condition::Condition;
use super::sort::{Field, Operation, Sort, Sorts};
use crate::common::error::{Error, Result};
use crate::common::limits::NESTING;
use crate::syntax::builder::too_deep;
use crate::syntax::lexer::blanked;
use crate::syntax::{Comparator, Name, Piece, Source, Span, Term, parse_definition};

#[derive(pest_derive::Parser)]
#[grammar = "../grammar/elps.pest"]
struct Grammar;

type Pair<'a> = pest::iterators::Pair<'a, Rule>;

/// The brackets of a sort are read more than once, so they may nest only so deep.
const DEEPEST: usize = 12;

/// One statement before the rules.
pub(super) struct Header<'a> {
    source: &'a Source,
    span: Span,
    code: String,
    sorts: &'a Sorts,
}

/// The next part of a pair, which the grammar guarantees.
fn part<'a>(parts: &mut impl Iterator<Item = Pair<'a>>) -> Pair<'a> {
    parts.next().expect("the grammar requires this part")
}

impl<'a> Header<'a> {
    pub fn new(source: &'a Source, piece: &Piece, sorts: &'a Sorts) -> Result<Self> {
        let code = blanked(source.slice(piece.span)).into_owned();
        if piece.depth > DEEPEST {
            let message = format!("the brackets of this sort nest deeper than the limit of {DEEPEST}");
            return Err(Error::limit(message).with_hint("name a part of it").at(source.place(piece.span)));
        }
        if code.matches("not").count() + code.matches(['+', '-', '*']).count() > NESTING {
            return Err(too_deep(source, piece.span));
        }
        Ok(Self { source, span: piece.span, code, sorts })
    }

    fn error(&self, pair: &Pair, message: String) -> Error {
        let start = self.span.range().start;
        self.source.error(Span::new(start + pair.as_span().start(), start + pair.as_span().end()), message)
    }

    fn parts(&self, rule: Rule, expected: &str, example: &str) -> Result<impl Iterator<Item = Pair<'_>>> {
        let mut pairs = Grammar::parse(rule, &self.code).map_err(|error| {
            let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
            let at = self.span.range().start + at;
            let at = (0..=at).rfind(|&at| self.source.text.is_char_boundary(at)).unwrap_or(0);
            self.source
                .error(Span::new(at, at), format!("this cannot be read as {expected}"))
                .with_hint(format!("for example, {example}"))
        })?;
        Ok(part(&mut pairs).into_inner().filter(|pair| pair.as_rule() != Rule::EOI))
    }

    pub fn maxint(&self) -> Result<Term> {
        self.term(&part(&mut self.parts(Rule::maxint, "the greatest integer", "`#maxint = 15.`")?))
    }

    pub fn definition(&self) -> Result<(Name, Sort)> {
        let mut parts = self.parts(
            Rule::definition,
            "the definition of a sort",
            "`#s = {a,b}.`, `#s = 1..n.` or `#s = #t + f(#t).`",
        )?;
        Ok((part(&mut parts).as_str()[1..].into(), self.sort(part(&mut parts))?))
    }

    /// A predicate, and the sort of each of its arguments.
    pub fn declaration(&self) -> Result<(Name, Vec<Name>)> {
        let mut parts = self.parts(Rule::declaration, "the declaration of a predicate", "`p(#s,#t).` or `p().`")?;
        Ok((part(&mut parts).as_str().into(), parts.map(|sort| self.sort_name(&sort)).collect::<Result<_>>()?))
    }

    fn sort_name(&self, pair: &Pair) -> Result<Name> {
        let name = &pair.as_str()[1..];
        if self.sorts.has(name) {
            Ok(name.into())
        } else {
            Err(self.error(pair, format!("the sort `#{name}` is not defined above")))
        }
    }

    fn term(&self, pair: &Pair) -> Result<Term> {
        let text = pair.as_str().replace("#maxint", MAXINT);
        let (_, mut term) = parse_definition(&format!("t={text}"))
            .map_err(|_| self.error(pair, "this is no term of a sort".to_owned()))?;
        place_at(&mut term, self.span);
        Ok(term)
    }

    fn sort(&self, pair: Pair) -> Result<Sort> {
        let mut parts = pair.clone().into_inner();
        Ok(match pair.as_rule() {
            Rule::sort_name => Sort::Named(self.sort_name(&pair)?),
            Rule::set | Rule::list => self.sorts.set(parts.map(|term| self.term(&term)).collect::<Result<_>>()?),
            Rule::range => {
                self.placed(&pair, self.sorts.range(self.term(&part(&mut parts))?, self.term(&part(&mut parts))?))?
            }
            Rule::concatenation => {
                let parts: Vec<Sort> = parts.map(|each| self.sort(each)).collect::<Result<_>>()?;
                self.placed(&pair, self.sorts.concatenation(&parts))?
            }
            Rule::combination => {
                let mut sort = self.sort(part(&mut parts))?;
                while let Some(operator) = parts.next() {
                    let operation = if operator.as_str() == "+" { Operation::Union } else { Operation::Difference };
                    sort = Sort::Combined(operation, Box::new([sort, self.sort(part(&mut parts))?]));
                }
                sort
            }
            Rule::intersection => {
                let mut sort = self.sort(part(&mut parts))?;
                for operand in parts {
                    sort = Sort::Combined(Operation::Intersection, Box::new([sort, self.sort(operand)?]));
                }
                sort
            }
            _ => self.record(pair)?,
        })
    }

    fn placed(&self, pair: &Pair, sort: Result<Sort>) -> Result<Sort> {
        sort.map_err(|error| self.error(pair, error.message().to_owned()))
    }

    fn record(&self, pair: Pair) -> Result<Sort> {
        let mut parts = pair.into_inner();
        let name = part(&mut parts).as_str().into();
        let mut fields = Vec::new();
        let mut condition = Condition::Both(Vec::new());
        for each in parts {
            if each.as_rule() == Rule::field {
                let mut parts = each.into_inner();
                fields.push(Field {
                    sort: self.sort_name(&part(&mut parts))?,
                    variable: parts.next().map(|variable| variable.as_str().into()),
                });
            } else {
                condition = self.condition(each, true, &fields)?;
            }
        }
        Ok(Sort::Record(name, fields, condition))
    }

    /// The condition that a pair `holds`, or else that it fails.
    fn condition(&self, pair: Pair, holds: bool, fields: &[Field]) -> Result<Condition> {
        let rule = pair.as_rule();
        let mut parts = pair.into_inner();
        let field = |variable: Pair| {
            let found = fields.iter().position(|field| field.variable.as_deref() == Some(variable.as_str()));
            found.ok_or_else(|| {
                self.error(&variable, format!("no argument of this record is named `{}`", variable.as_str()))
            })
        };
        match rule {
            Rule::negation => self.condition(part(&mut parts), !holds, fields),
            Rule::comparison => {
                let left = field(part(&mut parts))?;
                let comparator = match part(&mut parts).as_str() {
                    "=" => Comparator::Equal,
                    "!=" => Comparator::Unequal,
                    "<" => Comparator::Less,
                    "<=" => Comparator::AtMost,
                    ">" => Comparator::Greater,
                    _ => Comparator::AtLeast,
                };
                let right = field(part(&mut parts))?;
                let kinds = self.sorts.kinds(&fields[left].sort).union(self.sorts.kinds(&fields[right].sort));
                Ok(Condition::comparison((left, comparator, right), holds, kinds))
            }
            _ => {
                let parts = parts.map(|each| self.condition(each, holds, fields)).collect::<Result<_>>()?;
                Ok(if (rule == Rule::both) == holds { Condition::Both(parts) } else { Condition::Either(parts) })
            }
        }
    }
}

/// Has a term that was parsed apart point to a statement.
fn place_at(term: &mut Term, statement: Span) {
    if let Term::Unary(.., span) | Term::Chain(.., span) = term {
        *span = statement;
    }
    for child in term.children_mut() {
        place_at(child, statement);
    }
}
