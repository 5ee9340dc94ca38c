//! Slips that one statement shows by itself.

use indexmap::IndexMap;

use crate::common::error::Error;
use crate::ground::{Constants, over_constants};
use crate::syntax::{
    Clause, Comparator, Element, Entry, Form, Formula, Name, Prefix, Printer, Span, Statement, Term, abridge,
};

/// The first slip of a statement.
pub(super) fn slip(entry: &Entry, constants: &Constants) -> Option<Error> {
    let unbounded = || {
        let (span, message, hint) = entry.statement.formulas().find_map(unbounded_aggregate)?;
        Some(entry.error(span, message).with_hint(hint))
    };
    numbered(entry).or_else(|| doubted_aggregate(entry)).or_else(unbounded).or_else(|| {
        let ranging = over_constants(entry, constants).ok().filter(|ranging| !ranging.is_empty())?;
        let variables = Variables::of(entry);
        let checks = [between_numbers, unrelated];
        checks.into_iter().find_map(|check| ranging.iter().find_map(|name| check(entry, &variables, name)))
    })
}

/// The places of each named variable of a statement.
struct Variables(IndexMap<Name, Vec<Span>>);

impl Variables {
    fn of(entry: &Entry) -> Self {
        let mut places: IndexMap<Name, Vec<Span>> = IndexMap::new();
        let mut note = |term: &Term| {
            term.walk(&mut |term| match term {
                Term::Variable(name, span) if !name.starts_with('_') => {
                    places.entry(name.clone()).or_default().push(*span)
                }
                _ => {}
            })
        };
        for formula in entry.statement.formulas() {
            formula.walk_terms(&mut note);
        }
        if let Statement::Costs(costs) = &entry.statement {
            for term in costs.iter().flat_map(|weak| weak.terms.iter().chain([&weak.weight, &weak.level])) {
                note(term);
            }
        }
        Self(places)
    }

    fn places(&self, name: &str) -> &[Span] {
        self.0.get(name).map_or(&[], Vec::as_slice)
    }
}

/// `r2: c :- a.`
fn numbered(entry: &Entry) -> Option<Error> {
    let Statement::Rule(Clause { head, .. }) = &entry.statement else { return None };
    let Form::Conditional(literal, _) = &head.first()?.form else { return None };
    let Form::Atom { term: Term::Function(name, arguments), negative: false } = &literal.form else { return None };
    (arguments.is_empty() && name.strip_prefix('r')?.parse::<u32>().is_ok()).then(|| {
        let error = entry
            .error(literal.span, format!("`{name}:` is no label: this rule derives the atom `{name}`, on a condition"));
        error.with_hint(format!("`:undo` takes it back, and `:edit {name}` changes the rule with that number"))
    })
}

/// `:- not 1 { a; b } 1.`
fn doubted_aggregate(entry: &Entry) -> Option<Error> {
    let Statement::Rule(Clause { body, .. }) = &entry.statement else { return None };
    let literal = body.iter().find(|literal| literal.doubts_aggregate())?;
    let error = entry.error(literal.span, "this `not` is epistemic: it holds if the bounds fail in some answer set");
    Some(error.with_hint("clingo's `not` is written `!` here; to ask what is known and not be warned, write `!K`"))
}

/// `K{ y }`: the literal, what is wrong with it, and what to write.
pub(super) fn unbounded_aggregate(formula: &Formula) -> Option<(Span, String, String)> {
    formula.all(Formula::is_modal).into_iter().find_map(|literal| {
        let Form::Prefixed(prefix @ (Prefix::Known | Prefix::Possible), operand) = &literal.form else { return None };
        let Form::Aggregate(aggregate) = &operand.form else { return None };
        if aggregate.bounds().next().is_some() {
            return None;
        }
        let letter = if *prefix == Prefix::Known { "K" } else { "M" };
        let hint = match &aggregate.elements[..] {
            [Element { literal: Some(only), condition, .. }] if condition.is_empty() => {
                format!("write `{letter} {}`", abridge(&Printer::formula(only, &[])))
            }
            _ => "add a bound, such as `>= 1`".to_owned(),
        };
        Some((
            literal.span,
            format!("the braces after `{letter}` are an aggregate without a bound, which always holds"),
            hint,
        ))
    })
}

/// `p(X) :- 1 <= X <= 5.`
fn between_numbers(entry: &Entry, _: &Variables, name: &Name) -> Option<Error> {
    let mut low = None;
    let mut high = None;
    let mut place = None;
    for formula in entry.statement.formulas() {
        let Form::Compare(first, rest) = &formula.form else { continue };
        let lefts = std::iter::once(first).chain(rest.iter().map(|(_, term)| term));
        for (left, (comparator, right)) in lefts.zip(rest) {
            let (span, comparator, bound) = match (left, right) {
                (Term::Variable(own, span), bound) if own == name => (*span, *comparator, bound),
                (bound, Term::Variable(own, span)) if own == name => (*span, comparator.mirrored(), bound),
                _ => continue,
            };
            let shifted = |by: i64| match bound {
                Term::Number(number) => (i64::from(*number) + by).to_string(),
                _ if by == 0 => Printer::term(bound),
                _ => format!("{}{by:+}", Printer::term(bound)),
            };
            match comparator {
                Comparator::AtLeast | Comparator::Greater => {
                    low = Some(shifted((comparator == Comparator::Greater).into()))
                }
                Comparator::AtMost | Comparator::Less => {
                    high = Some(shifted(-i64::from(comparator == Comparator::Less)))
                }
                Comparator::Equal | Comparator::Unequal => continue,
            }
            if !matches!(bound, Term::Variable(..)) {
                place.get_or_insert(span);
            }
        }
    }
    let error = entry.error(
        place?,
        format!("`{name}` takes only the constants that the rules mention, and not every number within its bounds"),
    );
    Some(error.with_hint(format!(
        "write `{name} = {}..{}`",
        low.as_deref().unwrap_or("1"),
        high.as_deref().unwrap_or("n")
    )))
}

/// `grant(U,R) :- user(X), record(R).`
fn unrelated(entry: &Entry, variables: &Variables, name: &Name) -> Option<Error> {
    let Statement::Rule(rule) = &entry.statement else { return None };
    let places = variables.places(name);
    let is_local = |place: &Span| {
        let mut nested =
            rule.body.iter().filter(|part| matches!(part.form, Form::Aggregate(_) | Form::Conditional(..)));
        nested.any(|part| part.span.contains(*place))
    };
    let ranges = format!("`{name}` ranges over all constants, as no atom of the body binds it");
    let (message, hint) = match variables.0.iter().find(|(other, places)| *other != name && places.len() == 1) {
        _ if rule.body.is_empty() && places.len() == 1 && rule.head.len() == 1 && rule.head[0].is_atom() => {
            let hint = format!(
                "for a constant write `{}`; for all of a kind, add a body such as `d({name})`",
                name.to_lowercase()
            );
            (format!("`{name}` is a variable, so this holds of every constant"), hint)
        }
        Some((other, _)) if !rule.body.is_empty() => (
            format!("{ranges}, and `{other}` is used once"),
            format!("if both mean the same, write `{name}` for `{other}`"),
        ),
        _ if places.iter().any(is_local) => (
            ranges,
            format!("`{name}` also stands outside the braces or the condition; rename it inside, or bind it outside"),
        ),
        _ if places.len() == 1 && !rule.body.is_empty() => {
            (ranges, format!("add an atom such as `d({name})`; in a negated atom, `_` means any value"))
        }
        _ => return None,
    };
    Some(entry.error(*places.first()?, message).with_hint(hint))
}
