//! Walks over the tree, and what they find in it.

use super::source::Span;
use super::tree::{Aggregate, Clause, Comparator, Form, Formula, Kind, Name, Prefix, Show, Signature, Statement, Term};
use crate::common::settings::Base;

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
            Term::Number(_)
            | Term::Decimal(_)
            | Term::String(_)
            | Term::Variable(..)
            | Term::Infimum
            | Term::Supremum => {}
        }
    }

    pub fn has_decimal(&self) -> bool {
        let mut found = false;
        self.walk(&mut |term| found |= matches!(term, Term::Decimal(_)));
        found
    }

    pub fn has_anonymous(&self) -> bool {
        let mut found = false;
        self.walk(&mut |term| found |= matches!(term, Term::Variable(name, _) if name == "_"));
        found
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
            Term::Number(_)
            | Term::Decimal(_)
            | Term::String(_)
            | Term::Variable(..)
            | Term::Infimum
            | Term::Supremum => Vec::new(),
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
    /// The conjunction of some parts if `all`, else their disjunction.
    pub fn junction(all: bool, parts: Vec<Formula>, span: Span) -> Formula {
        match <[Formula; 1]>::try_from(parts) {
            Ok([only]) => only,
            Err(parts) if parts.is_empty() => Formula { form: Form::Truth(all), span },
            Err(parts) => Formula { form: if all { Form::And(parts) } else { Form::Or(parts) }, span },
        }
    }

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

    /// The `a` of `M a`, `not !a` or `!K !a`.
    pub fn possible_atom(&self) -> Option<&Formula> {
        let unknown = self.under(Prefix::Epistemic).or_else(|| self.under(Prefix::Default)?.under(Prefix::Known));
        self.under(Prefix::Possible).or_else(|| unknown?.under(Prefix::Default)).filter(|atom| atom.is_atom())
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

    /// Whether it has a variable anywhere, free or not.
    pub fn has_variable(&self) -> bool {
        let mut found = false;
        self.walk_terms(&mut |term| term.walk(&mut |term| found |= matches!(term, Term::Variable(..))));
        found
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

impl Clause {
    /// Whether it is a `B -> H.` that says more as a classical formula than as a rule, which takes a B that an atom can falsify.
    /// With what only rules have, such as an aggregate, it is a rule under every base.
    pub fn differs_as_formula(&self) -> bool {
        let is_for_rules = |part: &Formula| match &part.form {
            Form::Atom { term, .. } => term.has_anonymous(),
            form => matches!(form, Form::Aggregate(_) | Form::Conditional(..)),
        };
        let negates = |part: &Formula| match &part.form {
            Form::Prefixed(Prefix::Known, _) => false,
            Form::Prefixed(_, operand) => !matches!(operand.form, Form::Compare(..)),
            form => matches!(form, Form::Implies(..) | Form::Iff(..)),
        };
        self.kind == Kind::Implication
            && self.body.iter().any(|part| part.find(negates).is_some())
            && self.head.iter().chain(&self.body).all(|part| part.find(is_for_rules).is_none())
    }
}

impl Statement {
    pub fn is_implication(&self) -> bool {
        matches!(self, Statement::Rule(Clause { kind: Kind::Implication, .. }))
    }

    /// Visits its outermost terms.
    pub fn walk_terms<'a>(&'a self, visit: &mut impl FnMut(&'a Term)) {
        self.formulas().for_each(|formula| formula.walk_terms(visit));
        match self {
            Statement::Costs(costs) => {
                costs.iter().flat_map(|weak| weak.terms.iter().chain([&weak.weight, &weak.level])).for_each(visit)
            }
            Statement::Table(table) => table.templates.iter().for_each(|template| template.walk_terms(visit)),
            Statement::Show(Show::Term(term, _)) | Statement::Const(_, term, _) => visit(term),
            Statement::External(external) => visit(&external.value),
            _ => {}
        }
    }

    /// Whether it writes a number that is no integer of 32 bits, other than as a chance.
    pub fn has_decimal(&self) -> bool {
        let is_chance = |term: &Term| self.chances().any(|(chance, _)| std::ptr::eq(chance, term));
        let mut found = false;
        self.walk_terms(&mut |term| found |= term.has_decimal() && !is_chance(term));
        found
    }

    pub fn is_draw(&self) -> bool {
        matches!(self, Statement::Rule(Clause { kind: Kind::Draw, .. }))
    }

    /// The heads of a draw, each after its chance.
    pub fn chances(&self) -> impl Iterator<Item = (&Term, &Formula)> {
        let elements = match self.formulas().next().map(|head| &head.form) {
            Some(Form::Aggregate(choice)) if self.is_draw() => &choice.elements[..],
            _ => &[],
        };
        elements.iter().filter_map(|element| element.terms.first().zip(element.literal.as_ref()))
    }

    pub fn is_decision(&self) -> bool {
        matches!(self, Statement::Rule(Clause { kind: Kind::Decision, .. }))
    }

    /// Whether a base reads it as a classical formula, where the others read a rule.
    pub fn is_formula_under(&self, base: Base) -> bool {
        base == Base::Flp && matches!(self, Statement::Rule(clause) if clause.differs_as_formula())
    }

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
            Statement::Query(formula) | Statement::Total(formula) | Statement::Require(formula) => {
                (std::slice::from_ref(formula), &[])
            }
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
