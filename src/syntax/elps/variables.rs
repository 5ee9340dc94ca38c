//! Where ELPS reads the variables of a rule unlike clingo: `_`, those of an element, and those of a calculation.

use crate::syntax::{Clause, Element, Form, Formula, Name, Operator, Term};

/// What `_` becomes. No variable of ELPS starts with `_` or has a prime.
const UNNAMED: &str = "_Any";

/// Visits the outermost terms of a literal; an atom is one term.
fn terms_mut(formula: &mut Formula, visit: &mut impl FnMut(&mut Term)) {
    match &mut formula.form {
        Form::Atom { term, .. } => visit(term),
        Form::Compare(first, rest) => {
            visit(first);
            rest.iter_mut().for_each(|(_, term)| visit(term));
        }
        Form::Prefixed(_, operand) => terms_mut(operand, visit),
        Form::Conditional(literal, condition) => {
            terms_mut(literal, visit);
            condition.iter_mut().for_each(|part| terms_mut(part, visit));
        }
        Form::Aggregate(aggregate) => {
            aggregate.left.iter_mut().chain(&mut aggregate.right).for_each(|(_, term)| visit(term));
            for element in &mut aggregate.elements {
                element.terms.iter_mut().for_each(&mut *visit);
                element.literal.iter_mut().chain(&mut element.condition).for_each(|part| terms_mut(part, visit));
            }
        }
        // `asp` notation has no other formula with a term.
        Form::Truth(_) | Form::And(_) | Form::Or(_) | Form::Implies(..) | Form::Iff(..) | Form::Quantified(..) => {}
    }
}

fn variables_mut(term: &mut Term, visit: &mut impl FnMut(&mut Name, usize)) {
    if let Term::Variable(name, span) = term {
        visit(name, span.range().start);
    }
    for child in term.children_mut() {
        variables_mut(child, visit);
    }
}

/// Each occurrence of a variable in some terms, with its position in the text.
fn occurrences<'a>(terms: &[&'a Term]) -> Vec<(&'a Name, usize)> {
    let mut found = Vec::new();
    for term in terms {
        term.walk(&mut |term| {
            if let Term::Variable(name, span) = term {
                found.push((name, span.range().start));
            }
        });
    }
    found
}

fn names(terms: &[&Term]) -> Vec<Name> {
    occurrences(terms).into_iter().map(|(name, _)| name.clone()).collect()
}

fn terms_in<'a>(formulas: impl IntoIterator<Item = &'a Formula>) -> Vec<&'a Term> {
    let mut terms = Vec::new();
    for formula in formulas {
        formula.walk_terms(&mut |term| terms.push(term));
    }
    terms
}

/// The tuple and the atom of an element, and its condition.
fn sides(element: &Element) -> [Vec<&Term>; 2] {
    [element.terms.iter().chain(terms_in(&element.literal)).collect(), terms_in(&element.condition)]
}

fn elements(clause: &Clause) -> Vec<&Element> {
    let mut elements = Vec::new();
    for part in clause.head.iter().chain(&clause.body) {
        part.walk(&mut |formula| {
            if let Form::Aggregate(aggregate) = &formula.form {
                elements.extend(&aggregate.elements);
            }
        });
    }
    elements
}

/// The terms of a rule outside its elements and conditional literals.
fn global_terms(clause: &Clause) -> Vec<&Term> {
    let mut terms = Vec::new();
    for mut formula in clause.head.iter().chain(&clause.body) {
        while let Form::Prefixed(_, operand) = &formula.form {
            formula = operand;
        }
        match &formula.form {
            Form::Aggregate(aggregate) => terms.extend(aggregate.bounds().map(|(_, term)| term)),
            Form::Conditional(..) => {}
            _ => terms.extend(terms_in([formula])),
        }
    }
    terms
}

/// The variables that belong to the whole rule: those outside the elements, and those that only the condition of
/// an element has, and only in calculations.
fn global_names(clause: &Clause) -> Vec<Name> {
    let mut globals = names(&global_terms(clause));
    for element in elements(clause) {
        let [counted, condition] = sides(element);
        let counted = names(&counted);
        let plain = plain_occurrences(&element.condition);
        let is_global = |name: &&Name| !counted.contains(name) && plain.iter().all(|(other, _)| other != name);
        globals.extend(calculated(&condition).into_iter().map(|(name, _)| name).filter(is_global).cloned());
    }
    globals
}

/// Makes each `_` in an atom that `has_sorts` one and the same variable, and counts them.
pub(super) fn name_unnamed(clause: &mut Clause, has_sorts: impl Fn(&str) -> bool) -> usize {
    let mut count = 0;
    for part in clause.head.iter_mut().chain(&mut clause.body) {
        terms_mut(part, &mut |term| {
            if term.as_atoms().any(|(predicate, _)| has_sorts(predicate)) {
                variables_mut(term, &mut |name, _| {
                    if name == "_" {
                        *name = UNNAMED.into();
                        count += 1;
                    }
                });
            }
        });
    }
    count
}

/// A variable on both sides of an element's colon belongs to that element. Renames any namesake outside, and returns
/// such a name.
pub(super) fn separate_locals(clause: &mut Clause) -> Option<Name> {
    let globals = global_names(clause);
    let mut shadowed = Vec::new();
    let mut local_places = Vec::new();
    for element in elements(clause) {
        let [before, after] = sides(element);
        let [counted, conditioned] = [names(&before), names(&after)];
        for (name, place) in occurrences(&[before, after].concat()) {
            if name != "_" && counted.contains(name) && conditioned.contains(name) && globals.contains(name) {
                shadowed.push(name.clone());
                local_places.push(place);
            }
        }
    }
    let first = shadowed.first()?.clone();
    for part in clause.head.iter_mut().chain(&mut clause.body) {
        terms_mut(part, &mut |term| {
            variables_mut(term, &mut |name, place| {
                if shadowed.contains(name) && !local_places.contains(&place) {
                    *name = format!("{name}'").into();
                }
            })
        });
    }
    Some(first)
}

/// A quotient alone is none to ELPS.
fn is_calculation(term: &Term) -> bool {
    let Term::Chain(first, rest, _) = term else { return false };
    let counts = |operator: &Operator| matches!(operator, Operator::Add | Operator::Subtract | Operator::Multiply);
    is_calculation(first) || rest.iter().any(|(operator, operand)| counts(operator) || is_calculation(operand))
}

fn calculated<'a>(terms: &[&'a Term]) -> Vec<(&'a Name, usize)> {
    let mut calculations = Vec::new();
    for term in terms {
        term.walk(&mut |term| {
            if is_calculation(term) {
                calculations.push(term);
            }
        });
    }
    occurrences(&calculations)
}

/// The occurrences of variables in atoms, outside calculations.
fn plain_occurrences<'a>(formulas: impl IntoIterator<Item = &'a Formula>) -> Vec<(&'a Name, usize)> {
    let arguments = terms_in(formulas.into_iter().flat_map(|part| part.all(Formula::is_atom)));
    let calculated = calculated(&arguments);
    occurrences(&arguments).into_iter().filter(|occurrence| !calculated.contains(occurrence)).collect()
}

/// The variables that stand in a sum, a difference or a product, and otherwise in no atom. They range over `#nat`.
pub(super) struct Naturals {
    /// The positions in the text at which they stand.
    places: Vec<usize>,
    globals: Vec<Name>,
}

impl Naturals {
    pub fn of(clause: &Clause) -> Self {
        let parts = || clause.head.iter().chain(&clause.body);
        let calculated = calculated(&terms_in(parts()));
        let plain = plain_occurrences(parts());
        let globals = global_names(clause);
        let scopes: Vec<_> = elements(clause).into_iter().map(|each| occurrences(&sides(each).concat())).collect();
        let has_atom = |occurrence: &(&Name, usize)| {
            let is_namesake = |other: &&(&Name, usize)| other.0 == occurrence.0;
            match scopes.iter().find(|scope| scope.contains(occurrence)) {
                Some(scope) if !globals.contains(occurrence.0) => {
                    scope.iter().filter(is_namesake).any(|other| plain.contains(other))
                }
                _ => plain.iter().any(|other| is_namesake(&other)),
            }
        };
        let places = calculated.iter().filter(|each| each.0 != "_" && !has_atom(each)).map(|each| each.1).collect();
        Self { places, globals }
    }

    fn among(&self, terms: &[&Term], are_global: bool) -> Vec<Name> {
        let is_wanted =
            |(name, place): &(&Name, usize)| self.places.contains(place) && self.globals.contains(name) == are_global;
        occurrences(terms).into_iter().filter(is_wanted).map(|(name, _)| name.clone()).collect()
    }

    pub fn of_rule(&self, clause: &Clause) -> Vec<Name> {
        self.among(&terms_in(clause.head.iter().chain(&clause.body)), true)
    }

    pub fn of_element(&self, element: &Element) -> Vec<Name> {
        self.among(&sides(element).concat(), false)
    }
}
