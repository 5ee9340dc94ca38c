//! Writes the reduct of a knowledge base as a plain program for clingo, variables and all.
//!
//! The guess comes as facts on two copies of each predicate: its atoms that are guessed known, and
//! those that are guessed possible. Each modal literal becomes a literal on those.

use std::collections::BTreeSet;

use crate::common::error::Result;
use crate::common::semantics::Logic;
use crate::common::settings::{Base, Notation};
use crate::syntax::{
    CLASSICAL_IMPLICATION, Clause, Entry, Form, Formula, Kind, Lexer, Name, Prefix, Printer, Show, Signature, Span,
    Statement, Term, TokenKind, Weak,
};

/// A construct that clingo lacks.
pub(super) type Inexpressible = &'static str;

/// The copies of a predicate.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Role {
    /// `K l` is guessed true.
    Known,
    /// `M l` is guessed true.
    Possible,
    /// `K l` is guessed true, and `l` holds.
    Kept,
    /// `M l` is guessed true, or `l` holds.
    Either,
}

/// Where a formula stands.
#[derive(Clone, Copy)]
struct Position {
    negated: bool,
    /// Whether `¬¬l` needs support like `l`, as it does under `flp` outside aggregates and conditions.
    classical: bool,
}

pub(super) struct Reduct {
    logic: Logic,
    /// What the names of the copies start with, and no name of the user's.
    pub prefix: String,
    /// The copies that rules must define.
    derived: BTreeSet<(Role, Signature)>,
    /// Whether a variable ranges over all terms.
    pub reads_terms: bool,
}

/// A formula without the default negations in front, and their number.
fn without_negations(mut formula: &Formula) -> (&Formula, usize) {
    let mut negations = 0;
    while let Some(operand) = formula.under(Prefix::Default) {
        formula = operand;
        negations += 1;
    }
    (formula, negations)
}

fn with_negations(formula: Formula, negations: usize) -> Formula {
    (0..negations).fold(formula, |formula, _| formula.prefixed(Prefix::Default))
}

/// A modal literal as `K ¬…¬F` or its negation: whether it is positive, F, and the negations on F.
fn as_known(formula: &Formula) -> Option<(bool, &Formula, usize)> {
    let Form::Prefixed(prefix, operand) = &formula.form else { return None };
    let (core, negations) = without_negations(operand);
    match (prefix, as_known(operand)) {
        (Prefix::Default | Prefix::Epistemic, Some((positive, core, negations))) => Some((!positive, core, negations)),
        (Prefix::Epistemic, None) => Some((false, core, negations)),
        (Prefix::Known, _) => Some((true, core, negations)),
        (Prefix::Possible, _) => Some((false, core, negations + 1)),
        _ => None,
    }
}

impl Reduct {
    pub fn new<'a>(logic: Logic, entries: impl Iterator<Item = &'a Entry> + Clone) -> Self {
        let mut prefix = "_wv".to_owned();
        while entries.clone().any(|entry| entry.text().contains(&prefix)) {
            prefix.push('v');
        }
        Self { logic, prefix, derived: BTreeSet::new(), reads_terms: false }
    }

    /// The name of a copy of a predicate, or the text of a copy of an atom.
    pub fn copy_name(&self, role: Role, negative: bool, name: &str) -> String {
        format!("{}{}{}_{name}", self.prefix, role as u8, if negative { "n" } else { "" })
    }

    /// Whether a predicate of this name stands in a modal literal.
    pub fn has_copies(&self, name: &str) -> bool {
        self.derived.iter().any(|(_, signature)| *signature.name == *name)
    }

    /// An atom that holds of each term that `#show` shows.
    pub fn shown(&self, term: &str) -> String {
        format!("{}shown({term})", self.prefix)
    }

    /// An atom that holds of each constant.
    pub fn constant(&self, term: &str) -> String {
        format!("{}constant({term})", self.prefix)
    }

    /// An atom that holds of each term that a modal literal may offer.
    pub fn term(&self, term: &str) -> String {
        format!("{}term({term})", self.prefix)
    }

    fn unary(&self, name: &str, term: Term) -> Formula {
        let term = Term::Function(format!("{}{name}", self.prefix).into(), vec![term]);
        Formula { form: Form::Atom { negative: false, term }, span: Span::default() }
    }

    /// What clingo gets for a statement, if anything. Costs come one at a time. The `ranging` variables range over the constants,
    /// and those that are `offered` values over all terms.
    pub fn statement(
        &mut self,
        entry: &Entry,
        ranging: &[Name],
        offered: &[Name],
    ) -> Result<Option<String>, Inexpressible> {
        let mut clause = match &entry.statement {
            Statement::Rule(_) | Statement::External(_) if self.is_clingo_already(entry) => {
                let code = Lexer::new(entry.text()).map(|token| if token.is_code() { token.text } else { " " });
                return Ok(Some(code.collect()));
            }
            Statement::External(_) => return Printer::statement(&entry.statement, Notation::Asp).map(Some),
            formula if formula.is_formula_under(self.logic.base) => return Err(CLASSICAL_IMPLICATION),
            // The claim fixes the choices of a decision, and clingo checks its bounds.
            Statement::Rule(clause) => Clause { kind: Kind::Plain, ..clause.clone() },
            Statement::Costs(costs) if !costs.iter().any(Weak::is_modal) => {
                Clause::new(Vec::new(), costs[0].body.clone())
            }
            Statement::Show(Show::Term(term, body)) => {
                Clause::new(vec![self.unary("shown", term.clone())], body.clone())
            }
            Statement::Query(_)
            | Statement::Total(_)
            | Statement::Require(_)
            | Statement::Costs(_)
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
            | Statement::Inert(_) => return Ok(None),
        };
        let top = Position { negated: false, classical: self.logic.base.definition().negates_classically };
        for part in &mut clause.head {
            if part.has_modal() && !matches!(part.form, Form::Aggregate(_)) {
                return Err("a modal operator in its head");
            }
            self.rewrite(part, top)?;
        }
        if top.classical
            && clause.head.len() > 1
            && clause.head.iter().any(|part| part.under(Prefix::Default).is_some())
        {
            return Err("negation in a disjunction, which the base flp reads differently");
        }
        for part in &mut clause.body {
            self.rewrite(part, top)?;
        }
        self.reads_terms |= !offered.is_empty();
        for (range, names) in [("constant", ranging), ("term", offered)] {
            let ranges = names.iter().map(|name| self.unary(range, Term::Variable(name.clone(), Span::default())));
            clause.body.splice(..0, ranges);
        }
        let statement = match &entry.statement {
            Statement::Costs(costs) => Statement::Costs(vec![Weak { body: clause.body, ..costs[0].clone() }]),
            Statement::Rule(_)
            | Statement::Query(_)
            | Statement::Total(_)
            | Statement::Require(_)
            | Statement::Const(..)
            | Statement::External(_)
            | Statement::Show(_)
            | Statement::Defined(_)
            | Statement::Describe(..)
            | Statement::Table(_)
            | Statement::Include(_)
            | Statement::Semantics(_)
            | Statement::Base(_)
            | Statement::Notation(_)
            | Statement::Program(_)
            | Statement::Inert(_) => Statement::Rule(clause),
        };
        Printer::statement(&statement, Notation::Asp).map(Some)
    }

    /// Whether clingo can read the user's own text, which also puts our parser to the test.
    fn is_clingo_already(&self, entry: &Entry) -> bool {
        let is_foreign = |token: crate::syntax::Token| {
            matches!(token.text, "v" | "or" | "&") || (token.kind == TokenKind::Symbol && !token.text.is_ascii())
        };
        entry.notation == Notation::Asp
            && !entry.is_translated
            && !entry.statement.is_decision()
            && !entry.text().contains("::")
            && entry.statement.formulas().all(|formula| !formula.has_modal())
            && (self.logic.base == Base::Stable || crate::ground::differs_under_flp(entry).is_none())
            && !Lexer::new(entry.text()).any(is_foreign)
    }

    fn rewrite(&mut self, formula: &mut Formula, position: Position) -> Result<(), Inexpressible> {
        if formula.find(Formula::is_default).is_some() {
            return Err("`C` or `A`");
        }
        if let Some((positive, core, negations)) = as_known(formula) {
            *formula = self.modal_literal(positive, core, negations, position)?;
            return Ok(());
        }
        let (core, negations) = without_negations(formula);
        let mut core = core.clone();
        let inner = Position { negated: position.negated || negations > 0, classical: false };
        let is_atom = matches!(core.form, Form::Atom { .. });
        match &mut core.form {
            Form::Conditional(literal, condition) => {
                for part in condition.iter_mut().chain([&mut **literal]) {
                    self.rewrite(part, inner)?;
                }
            }
            Form::Aggregate(aggregate) => {
                for element in &mut aggregate.elements {
                    if element.literal.as_ref().is_some_and(|literal| as_known(literal).is_some()) {
                        return Err("a modal literal that is counted itself");
                    }
                    for part in &mut element.condition {
                        self.rewrite(part, inner)?;
                    }
                }
            }
            _ => {}
        }
        *formula = with_negations(core, fewest(negations, position.classical && is_atom));
        Ok(())
    }

    fn modal_literal(
        &mut self,
        positive: bool,
        core: &Formula,
        negations: usize,
        position: Position,
    ) -> Result<Formula, Inexpressible> {
        let Form::Atom { negative, term } = &core.form else { return Err("a modal operator on more than a literal") };
        if term.has_anonymous() {
            return Err("`_` inside a modal literal");
        }
        let is_odd = negations % 2 == 1;
        // The copy, and the negations in front of it that make it `K F` in the reduct.
        let (role, own) = match (self.logic.semantics.keeps_formula(position.negated || !positive), is_odd) {
            (false, false) => (Role::Known, 0),
            (false, true) => (Role::Possible, 1),
            (true, false) => (Role::Kept, negations),
            (true, true) => (Role::Either, 1),
        };
        let mut copies = Vec::new();
        for (name, arguments) in term.as_atoms() {
            self.derived.insert((role, Signature { name: name.clone(), arity: arguments.len(), negative: *negative }));
            copies.push(Term::Function(self.copy_name(role, *negative, name).into(), arguments.to_vec()));
        }
        let term = if copies.len() == 1 { copies.remove(0) } else { Term::Pool(copies) };
        let atom = Formula { form: Form::Atom { negative: false, term }, span: core.span };
        Ok(with_negations(atom, fewest(own + usize::from(!positive), position.classical || role == Role::Possible)))
    }

    /// The rules that define the copies in use.
    pub fn definitions(&self) -> Vec<String> {
        let mut rules = Vec::new();
        for (role, Signature { name, arity, negative }) in &self.derived {
            let variables: Vec<String> = (0..*arity).map(|index| format!("X{index}")).collect();
            let atom = format!("{name}({})", variables.join(","));
            let copy = |role| self.copy_name(role, *negative, &atom);
            let sign = if *negative { "-" } else { "" };
            match role {
                Role::Kept => rules.push(format!("{} :- {}, {sign}{atom}.", copy(Role::Kept), copy(Role::Known))),
                Role::Either => {
                    rules.push(format!("{0} :- {1}. {0} :- {sign}{atom}.", copy(Role::Either), copy(Role::Possible)));
                }
                Role::Known | Role::Possible => {}
            }
        }
        rules
    }
}

/// The fewest negations that say the same as these: two cancel only if `classical`.
fn fewest(negations: usize, classical: bool) -> usize {
    if negations == 0 || negations % 2 == 1 || classical { negations % 2 } else { 2 }
}
