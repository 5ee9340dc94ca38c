//! Formulas, their text in `paper` notation, and their instances.

use std::collections::BTreeSet;
use std::fmt;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Formula {
    Truth(bool),
    /// Such as `p`, `-p(a)` or `q(X,Y)`; constants and variables are single letters, or `_`.
    Atom(String),
    Differ(char, char),
    /// `!`, `-`, `not`, `K`, `M`, `C` or `A`.
    Prefix(&'static str, Box<Formula>),
    /// `&`, `|`, `->` or `<->`.
    Infix(&'static str, Box<Formula>, Box<Formula>),
    /// `forall` or `exists`.
    Quantified(&'static str, char, Box<Formula>),
    /// The weights of the true atoms add up to `>=`, `<=` or `!=` a bound.
    Sum(Vec<(i64, Formula)>, &'static str, i64),
}

use Formula::*;

#[derive(Clone, Debug, PartialEq)]
pub struct Rule {
    /// `#false` in a constraint.
    pub head: Formula,
    /// Whether the head, an atom, stands in braces.
    pub choice: bool,
    pub body: Vec<Formula>,
}

#[derive(Clone, Debug)]
pub struct Program(pub Vec<Rule>);

impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Truth(value) => write!(f, "#{value}"),
            Atom(name) => f.write_str(name),
            Differ(left, right) => write!(f, "({left} != {right})"),
            Prefix("-", operand) => write!(f, "-({operand})"),
            Prefix(operator, operand) => write!(f, "{operator} {operand}"),
            Infix(operator, left, right) => write!(f, "({left} {operator} {right})"),
            Quantified(quantifier, variable, operand) => write!(f, "{quantifier} {variable} ({operand})"),
            Sum(terms, comparator, bound) => {
                let element = |(index, (weight, atom)): (usize, &(i64, Formula))| format!("{weight},{index} : {atom}");
                let elements: Vec<String> = terms.iter().enumerate().map(element).collect();
                write!(f, "#sum{{ {} }} {comparator} {bound}", elements.join("; "))
            }
        }
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let head = match &self.head {
            head if self.choice => format!("{{{head}}}"),
            Truth(false) if !self.body.is_empty() => String::new(),
            head => head.to_string(),
        };
        let body: Vec<String> = self.body.iter().map(ToString::to_string).collect();
        if body.is_empty() { write!(f, "{head}.") } else { write!(f, "{head} :- {}.", body.join(", ")) }
    }
}

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|rule| writeln!(f, "{rule}"))
    }
}

impl Formula {
    pub fn under(self, operator: &'static str) -> Formula {
        Prefix(operator, Box::new(self))
    }

    pub fn join(self, operator: &'static str, right: Formula) -> Formula {
        Infix(operator, Box::new(self), Box::new(right))
    }

    pub fn operand_of(&self, wanted: &str) -> Option<&Formula> {
        match self {
            Prefix(operator, operand) if *operator == wanted => Some(operand),
            _ => None,
        }
    }

    pub fn parts(&self) -> Vec<&Formula> {
        match self {
            Prefix(_, operand) | Quantified(_, _, operand) => vec![operand],
            Infix(_, left, right) => vec![left, right],
            Sum(terms, ..) => terms.iter().map(|(_, atom)| atom).collect(),
            _ => Vec::new(),
        }
    }

    /// This formula and all inside it.
    pub fn all(&self) -> Vec<&Formula> {
        std::iter::once(self).chain(self.parts().into_iter().flat_map(Formula::all)).collect()
    }

    pub fn map(&self, mut image: impl FnMut(&Formula) -> Formula) -> Formula {
        match self {
            Prefix(operator, operand) => image(operand).under(operator),
            Infix(operator, left, right) => image(left).join(operator, image(right)),
            Quantified(quantifier, variable, operand) => Quantified(quantifier, *variable, Box::new(image(operand))),
            Sum(terms, comparator, bound) => {
                Sum(terms.iter().map(|(weight, atom)| (*weight, image(atom))).collect(), comparator, *bound)
            }
            other => other.clone(),
        }
    }

    /// The formula without the terms of sums whose atoms fail a test.
    pub fn counting_only(&self, counts: &dyn Fn(&Formula) -> bool) -> Formula {
        match self {
            Sum(terms, comparator, bound) => {
                Sum(terms.iter().filter(|(_, atom)| counts(atom)).cloned().collect(), comparator, *bound)
            }
            other => other.map(|part| part.counting_only(counts)),
        }
    }

    /// The constants and the free variables.
    pub fn terms(&self) -> BTreeSet<char> {
        match self {
            Atom(name) => name.chars().skip_while(|&c| c != '(').filter(char::is_ascii_alphabetic).collect(),
            Differ(left, right) => [*left, *right].into(),
            Quantified(_, variable, operand) => operand.terms().into_iter().filter(|term| term != variable).collect(),
            _ => self.parts().into_iter().flat_map(Formula::terms).collect(),
        }
    }

    pub fn substitute(&self, variable: char, constant: char) -> Formula {
        let term = |term: char| if term == variable { constant } else { term };
        match self {
            Atom(name) => Atom(name.chars().map(term).collect()),
            Differ(left, right) => Differ(term(*left), term(*right)),
            Quantified(_, bound, _) if *bound == variable => self.clone(),
            _ => self.map(|part| part.substitute(variable, constant)),
        }
    }

    /// A closed formula in terms of `!`, `K`, `C`, `A`, `&`, `|` and `->` alone.
    pub fn primitive(&self, constants: &[char]) -> Formula {
        match self {
            Differ(left, right) => Truth(left != right),
            Atom(name) if name.contains('_') => {
                Quantified("exists", 'Z', Box::new(Atom(name.replacen('_', "Z", 1)))).primitive(constants)
            }
            Quantified(quantifier, variable, operand) => {
                let (operator, empty) = if *quantifier == "forall" { ("&", true) } else { ("|", false) };
                let instances =
                    constants.iter().map(|&constant| operand.substitute(*variable, constant).primitive(constants));
                instances.reduce(|left, right| left.join(operator, right)).unwrap_or(Truth(empty))
            }
            _ => match self.map(|part| part.primitive(constants)) {
                Prefix("not", operand) if operand.is_subjective() => operand.negated(),
                Prefix("!", operand) => operand.negated(),
                Prefix("not", operand) => operand.under("K").under("!"),
                Prefix("M", operand) => operand.negated().under("K").under("!"),
                Prefix("-", operand) => operand.refuted(),
                Infix("<->", left, right) => left.clone().join("->", *right.clone()).join("&", right.join("->", *left)),
                other => other,
            },
        }
    }

    /// Default negation, where `!!K F` is `K F`.
    fn negated(self) -> Formula {
        match self.operand_of("!") {
            Some(modal @ Prefix("K" | "C" | "A", _)) => modal.clone(),
            _ => self.under("!"),
        }
    }

    pub fn is_subjective(&self) -> bool {
        matches!(self, Prefix("K" | "A", _))
            || (matches!(self, Prefix("!", _) | Infix(..)) && self.parts().iter().all(|part| part.is_subjective()))
    }

    /// Strong negation, moved inwards.
    fn refuted(&self) -> Formula {
        match self {
            Truth(value) => Truth(!value),
            Atom(name) => Atom(name.strip_prefix('-').map_or(format!("-{name}"), str::to_owned)),
            Infix("&", left, right) => left.refuted().join("|", right.refuted()),
            Infix("|", left, right) => left.refuted().join("&", right.refuted()),
            Infix(_, left, right) => left.clone().join("&", right.refuted()),
            Prefix("K", operand) => operand.refuted().negated().under("K").under("!"),
            other => panic!("the definitions give no strong negation of {other}"),
        }
    }
}

impl Rule {
    pub fn formulas(&self) -> impl Iterator<Item = &Formula> {
        std::iter::once(&self.head).chain(&self.body)
    }

    pub fn map(&self, mut image: impl FnMut(&Formula) -> Formula) -> Rule {
        Rule { head: image(&self.head), choice: self.choice, body: self.body.iter().map(image).collect() }
    }

    /// `B -> H.` as the rule `H :- B.`, except where `flp` reads a formula that says more.
    pub fn read_under(&self, base: &str) -> Rule {
        let negates = |part: &&Formula| matches!(part, Prefix("!" | "not" | "M", _) | Infix("->" | "<->", ..));
        let mut rule = self.clone();
        while let (Infix("->", premise, conclusion), []) = (rule.head.clone(), &self.body[..]) {
            if base == "flp" && premise.all().iter().any(negates) {
                return self.clone();
            }
            rule.head = *conclusion;
            rule.body.push(*premise);
        }
        rule
    }

    pub fn has_variables(&self) -> bool {
        self.formulas().flat_map(Formula::terms).any(|term| term.is_ascii_uppercase())
    }

    pub fn instances(&self, constants: &[char]) -> Vec<Rule> {
        match self.formulas().flat_map(Formula::terms).find(char::is_ascii_uppercase) {
            None => vec![self.map(|formula| formula.primitive(constants))],
            Some(variable) => constants
                .iter()
                .flat_map(|&constant| self.map(|formula| formula.substitute(variable, constant)).instances(constants))
                .collect(),
        }
    }
}

impl Program {
    pub fn constants(&self) -> Vec<char> {
        let terms: BTreeSet<char> = self.0.iter().flat_map(Rule::formulas).flat_map(Formula::terms).collect();
        terms.into_iter().filter(char::is_ascii_lowercase).collect()
    }
}
