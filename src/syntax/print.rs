//! Prints trees in either notation, so that parsing the text gives the same tree.

use super::lexer::quote;
use super::source::Span;
use super::tree::{
    Aggregate, Clause, Form, Formula, Function, Kind, Name, Operator, Precedence, Prefix, Quantifier, Show, Statement,
    Term, Unary, Weak,
};
use crate::common::error::Result;
use crate::common::settings::Notation;

pub(crate) struct Printer<'a> {
    notation: Notation,
    /// The values to print in place of variables.
    bindings: &'a [(Name, String)],
    /// The variables of the enclosing quantifiers, which hide bindings.
    quantified: Vec<Name>,
    out: String,
    /// The first construct met that `asp` notation lacks.
    inexpressible: Option<&'static str>,
}

/// What `asp` notation lacks to say a statement that [`Statement::is_formula_under`] the base.
pub(crate) const CLASSICAL_IMPLICATION: &str = "an implication that the base flp reads as a classical formula";

/// What `asp` notation and clingo lack to say a statement that [`Statement::has_decimal`].
pub(crate) const DECIMAL: &str = "a decimal number, or one beyond 32 bits";

/// Binding strengths of formulas, loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Iff,
    Implies,
    Or,
    And,
    Relation,
    Prefix,
}

impl<'a> Printer<'a> {
    fn new(notation: Notation, bindings: &'a [(Name, String)]) -> Self {
        Self { notation, bindings, quantified: Vec::new(), out: String::new(), inexpressible: None }
    }

    /// The text of a statement, or the construct in it that the notation lacks.
    pub fn statement(statement: &Statement, notation: Notation) -> Result<String, &'static str> {
        let mut printer = Self::new(notation, &[]);
        if statement.has_decimal() {
            printer.paper_only(DECIMAL);
        }
        printer.write_statement(statement);
        printer.inexpressible.map_or(Ok(printer.out), Err)
    }

    /// The text of a formula in `paper` notation, with values in place of variables.
    pub fn formula(formula: &Formula, bindings: &'a [(Name, String)]) -> String {
        let mut printer = Self::new(Notation::Paper, bindings);
        printer.write_formula(formula, Level::Iff);
        printer.out
    }

    pub fn term(term: &Term) -> String {
        let mut printer = Self::new(Notation::Paper, &[]);
        printer.write_term(term, 0);
        printer.out
    }

    fn push(&mut self, text: &str) {
        self.out.push_str(text);
    }

    fn separated<T>(&mut self, items: &[T], separator: &str, mut write: impl FnMut(&mut Self, &T)) {
        for (index, item) in items.iter().enumerate() {
            self.push(if index > 0 { separator } else { "" });
            write(self, item);
        }
    }

    fn bracketed(&mut self, brackets: bool, write: impl FnOnce(&mut Self)) {
        self.push(if brackets { "(" } else { "" });
        write(self);
        self.push(if brackets { ")" } else { "" });
    }

    fn paper_only(&mut self, construct: &'static str) {
        if self.notation == Notation::Asp {
            self.inexpressible.get_or_insert(construct);
        }
    }

    fn write_statement(&mut self, statement: &Statement) {
        match statement {
            Statement::Rule(Clause { head, body, kind: Kind::Implication }) if self.notation == Notation::Paper => {
                let [premise, conclusion] = [(true, body), (false, head)]
                    .map(|(all, parts)| Formula::junction(all, parts.clone(), Span::default()));
                self.write_formula(&premise, Level::Or);
                self.push(" -> ");
                self.write_formula(&conclusion, Level::Or);
            }
            Statement::Rule(Clause { head, body, kind }) => {
                self.push(if *kind == Kind::Decision { "#decide " } else { "" });
                let conditional = head.iter().any(|formula| matches!(formula.form, Form::Conditional(..)));
                let level = if head.len() == 1 { Level::Iff } else { Level::And };
                if statement.is_draw() {
                    self.separated(&statement.chances().collect::<Vec<_>>(), "; ", |this, (chance, atom)| {
                        this.write_term(chance, 0);
                        this.push("::");
                        this.write_formula(atom, level);
                    });
                } else {
                    self.separated(head, if conditional { "; " } else { " | " }, |this, item| {
                        this.write_formula(item, level)
                    });
                }
                if !body.is_empty() || head.is_empty() {
                    self.push(if head.is_empty() { ":- " } else { " :- " });
                    self.write_body(body);
                }
            }
            Statement::Query(formula) | Statement::Total(formula) => {
                self.push("?- ");
                self.write_formula(formula, Level::Iff);
            }
            Statement::Require(formula) => self.push(&format!("#require {}", Self::formula(formula, &[]))),
            Statement::Costs(costs) if costs.len() == 1 => {
                self.push(":~ ");
                self.write_body(&costs[0].body);
                self.push(". [");
                self.write_charge(&costs[0]);
                return self.push("]");
            }
            Statement::Costs(costs) => {
                self.push("#minimize{");
                self.separated(costs, "; ", |this, weak| {
                    this.write_charge(weak);
                    this.write_condition(&weak.body);
                });
                self.push("}");
            }
            Statement::Const(name, term, precedence) => {
                self.push(&format!("#const {name} = {}.", Self::term(term)));
                return self.push(if *precedence == Precedence::Override { " [override]" } else { "" });
            }
            Statement::External(external) => {
                self.push("#external ");
                self.write_formula(&external.atom, Level::Prefix);
                self.push(" : ");
                self.write_body(&external.condition);
                return self.push(&format!(". [{}]", Self::term(&external.value)));
            }
            Statement::Inert(text) => return self.push(text),
            Statement::Show(Show::Nothing) => self.push("#show"),
            Statement::Show(Show::Predicate(signature)) => self.push(&format!("#show {signature}")),
            Statement::Show(Show::Term(term, body)) => {
                self.push("#show ");
                self.write_term(term, 0);
                self.push(" : ");
                self.write_body(body);
            }
            Statement::Defined(signature) => self.push(&format!("#defined {signature}")),
            Statement::Describe(atom, sentence) => {
                self.push(&format!("#describe {} ", Self::formula(atom, &[])));
                quote(sentence, &mut self.out);
            }
            Statement::Table(table) => {
                self.push("#table ");
                quote(&table.file, &mut self.out);
                self.push(" : ");
                self.write_body(&table.templates);
                return self.push(&format!(".{}", table.options));
            }
            Statement::Include(path) => {
                self.push("#include ");
                quote(path, &mut self.out);
            }
            Statement::Semantics(semantics) => self.push(&format!("#semantics {semantics}")),
            Statement::Base(base) => self.push(&format!("#base {base}")),
            Statement::Notation(notation) => self.push(&format!("#notation {notation}")),
            Statement::Program(part) => self.push(&format!("#program {}", part.as_deref().unwrap_or("base"))),
        }
        self.push(".");
    }

    fn write_charge(&mut self, weak: &Weak) {
        self.push(&format!("{}@{}", Self::term(&weak.weight), Self::term(&weak.level)));
        for term in &weak.terms {
            self.push(&format!(",{}", Self::term(term)));
        }
    }

    fn write_body(&mut self, body: &[Formula]) {
        let mut separator = "";
        for formula in body {
            self.push(separator);
            self.write_formula(formula, Level::Iff);
            separator = if matches!(formula.form, Form::Conditional(..)) { "; " } else { ", " };
        }
    }

    fn write_formula(&mut self, formula: &Formula, context: Level) {
        let level = match formula.form {
            Form::Iff(..) => Level::Iff,
            Form::Implies(..) => Level::Implies,
            Form::Or(_) => Level::Or,
            Form::And(_) => Level::And,
            Form::Compare(..) | Form::Aggregate(_) if self.notation == Notation::Paper => Level::Relation,
            _ => Level::Prefix,
        };
        self.bracketed(level < context, |this| this.write_form(&formula.form));
    }

    fn write_form(&mut self, form: &Form) {
        match form {
            Form::Truth(value) => self.push(if *value { "#true" } else { "#false" }),
            Form::Atom { negative, term } => {
                self.push(if *negative { "-" } else { "" });
                self.write_term(term, 0);
            }
            Form::Compare(first, rest) => {
                self.write_outer_term(first);
                for (comparator, term) in rest {
                    self.push(&format!(" {} ", comparator.symbol()));
                    self.write_outer_term(term);
                }
            }
            Form::Prefixed(prefix, operand) if self.notation == Notation::Asp => {
                self.write_asp_prefix(*prefix, operand)
            }
            Form::Prefixed(prefix, operand) => {
                self.push(["!", "-", "not ", "K ", "M ", "C ", "A "][*prefix as usize]);
                self.write_formula(operand, Level::Prefix);
            }
            Form::And(parts) => {
                self.paper_only("a nested conjunction");
                self.separated(parts, " & ", |this, part| this.write_formula(part, Level::Relation));
            }
            Form::Or(parts) => {
                self.paper_only("a disjunction outside a head");
                self.separated(parts, " | ", |this, part| this.write_formula(part, Level::And));
            }
            Form::Implies(left, right) => {
                self.paper_only("an implication");
                self.write_formula(left, Level::Or);
                self.push(" -> ");
                self.write_formula(right, Level::Implies);
            }
            Form::Iff(left, right) => {
                self.paper_only("an equivalence");
                self.write_formula(left, Level::Implies);
                self.push(" <-> ");
                self.write_formula(right, Level::Iff);
            }
            Form::Quantified(quantifier, variables, operand) => {
                self.paper_only("a quantifier");
                self.push(if *quantifier == Quantifier::Forall { "forall " } else { "exists " });
                self.push(&variables.join(","));
                self.push(" ");
                self.quantified.extend(variables.iter().cloned());
                self.bracketed(true, |this| this.write_formula(operand, Level::Iff));
                self.quantified.truncate(self.quantified.len() - variables.len());
            }
            Form::Aggregate(aggregate) => self.write_aggregate(aggregate),
            Form::Conditional(literal, condition) => {
                self.write_formula(literal, Level::Relation);
                self.write_condition(condition);
            }
        }
    }

    fn write_asp_prefix(&mut self, prefix: Prefix, operand: &Formula) {
        let (open, close) = match prefix {
            Prefix::Epistemic if operand.is_modal() => ("not ", ""),
            Prefix::Epistemic => ("not &k{", "}"),
            Prefix::Default => ("not ", ""),
            Prefix::Known => ("&k{", "}"),
            Prefix::Possible => ("&m{", "}"),
            Prefix::Permitted => ("C ", ""),
            Prefix::PermittedSomewhere => ("A ", ""),
            Prefix::Strong => {
                self.paper_only("strong negation of a formula");
                ("-", "")
            }
        };
        self.push(open);
        self.write_formula(operand, Level::Prefix);
        self.push(close);
    }

    fn write_condition(&mut self, condition: &[Formula]) {
        self.push(" : ");
        self.separated(condition, ", ", |this, literal| this.write_formula(literal, Level::Relation));
    }

    fn write_aggregate(&mut self, aggregate: &Aggregate) {
        if let Some((comparator, term)) = &aggregate.left {
            self.write_outer_term(term);
            self.push(&format!(" {} ", comparator.symbol()));
        }
        self.push(aggregate.function.map_or("", Function::name));
        self.push("{");
        self.separated(&aggregate.elements, "; ", |this, element| {
            this.separated(&element.terms, ",", |this, term| this.write_term(term, 0));
            if let Some(literal) = &element.literal {
                this.push(if aggregate.function.is_some() { " : " } else { "" });
                this.write_formula(literal, Level::Relation);
            }
            let needs_colon = aggregate.function.is_some() && (element.literal.is_some() || element.terms.is_empty());
            if needs_colon || !element.condition.is_empty() {
                this.write_condition(&element.condition);
            }
        });
        self.push("}");
        if let Some((comparator, term)) = &aggregate.right {
            self.push(&format!(" {} ", comparator.symbol()));
            self.write_outer_term(term);
        }
    }

    /// Writes a term outside any bracket, where a bare `&` would be a conjunction.
    fn write_outer_term(&mut self, term: &Term) {
        let mut has_and = false;
        term.walk(&mut |term| has_and |= matches!(term, Term::Chain(_, rest, _) if rest[0].0 == Operator::BitAnd));
        self.bracketed(has_and, |this| this.write_term(term, 0));
    }

    fn write_term(&mut self, term: &Term, context: u8) {
        match term {
            Term::Number(number) => self.push(&number.to_string()),
            Term::Decimal(number) => self.push(&number.to_string()),
            Term::String(text) => quote(text, &mut self.out),
            Term::Variable(name, _) => {
                let bound =
                    self.bindings.iter().find(|(variable, _)| variable == name && !self.quantified.contains(name));
                self.out.push_str(bound.map_or(name, |(_, value)| value));
            }
            Term::Infimum => self.push("#inf"),
            Term::Supremum => self.push("#sup"),
            Term::Function(name, arguments) => {
                self.push(name);
                self.bracketed(name.is_empty() || !arguments.is_empty(), |this| {
                    this.write_arguments(arguments);
                    this.push(if name.is_empty() && arguments.len() == 1 { "," } else { "" });
                });
            }
            Term::Pool(alternatives) => {
                let functions: Vec<_> = term.as_atoms().filter(|(name, _)| !name.is_empty()).collect();
                if functions.len() == alternatives.len()
                    && functions.iter().all(|function| function.0 == functions[0].0)
                {
                    self.push(functions[0].0);
                    self.bracketed(true, |this| {
                        this.separated(&functions, ";", |this, (_, terms)| this.write_arguments(terms))
                    });
                } else {
                    self.bracketed(true, |this| {
                        this.separated(alternatives, ";", |this, term| this.write_term(term, 0))
                    });
                }
            }
            Term::Unary(Unary::Absolute, operand, _) => {
                self.push("|");
                self.write_term(operand, 0);
                self.push("|");
            }
            Term::Unary(operator, operand, _) => {
                self.push(if *operator == Unary::Minus { "-" } else { "~" });
                self.bracketed(matches!(**operand, Term::Number(_) | Term::Decimal(_)), |this| {
                    this.write_term(operand, u8::MAX)
                });
            }
            Term::Chain(first, rest, _) => {
                let strength = rest[0].0.strength();
                self.bracketed(strength < context, |this| {
                    this.write_term(first, strength + 1);
                    for (operator, term) in rest {
                        this.push(operator.symbol());
                        this.write_term(term, strength + 1);
                    }
                });
            }
        }
    }

    fn write_arguments(&mut self, arguments: &[Term]) {
        self.separated(arguments, ",", |this, term| this.write_term(term, 0));
    }
}
