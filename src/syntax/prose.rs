//! A formula as a sentence, for a reader who does not know the notation.

use super::print::Printer;
use super::query::formula_of;
use super::tree::{Form, Formula, Function, Prefix, Quantifier, Term};
use super::wording::Wording;
use crate::syntax::parse_query;

impl Wording {
    /// That a formula of a reply holds, or that it fails. What has no sentence stays as it is.
    pub fn prose(&self, formula: &str, holds: bool) -> String {
        match parse_query(formula) {
            Ok(query) => self.say(formula_of(&query), holds),
            Err(_) => denied(formula.to_owned(), holds),
        }
    }

    fn say(&self, formula: &Formula, holds: bool) -> String {
        let joined = |parts: &[Formula], word: &str| {
            parts.iter().map(|part| self.say(part, holds)).collect::<Vec<_>>().join(word)
        };
        let certain = |is_certain: bool, words: String| {
            format!("it is {}certain that {words}", if is_certain { "" } else { "not " })
        };
        let possible = |is_possible: bool, words: String| {
            format!("it is {}possible that {words}", if is_possible { "" } else { "not " })
        };
        // A variable that has no value would mean nothing to such a reader.
        let mut unnamed = Vec::new();
        formula.walk_terms(&mut |term| {
            term.walk(&mut |term| {
                if let Term::Variable(name, _) = term {
                    unnamed.push((name.clone(), "_".to_owned()));
                }
            });
        });
        match &formula.form {
            Form::Atom { .. } => {
                let atom = Printer::formula(formula, &unnamed);
                let denial = || denied(self.sentence(&atom).unwrap_or_else(|| atom.clone()), holds);
                self.description(&atom, holds).unwrap_or_else(denial)
            }
            Form::Prefixed(Prefix::Default, operand) => self.say(operand, !holds),
            Form::Prefixed(prefix @ (Prefix::Known | Prefix::Epistemic), operand) => {
                let is_known = holds == (*prefix == Prefix::Known);
                match operand.under(Prefix::Default) {
                    Some(inner) => possible(!is_known, self.say(inner, true)),
                    None => certain(is_known, self.say(operand, true)),
                }
            }
            Form::Prefixed(Prefix::Possible, operand) => possible(holds, self.say(operand, true)),
            Form::Prefixed(Prefix::Permitted | Prefix::PermittedSomewhere, operand) => {
                format!("the rules {}permit that {}", if holds { "" } else { "do not " }, self.say(operand, true))
            }
            Form::And(parts) => joined(parts, if holds { " and " } else { " or " }),
            Form::Or(parts) => joined(parts, if holds { " or " } else { " and " }),
            Form::Implies(left, right) if holds => {
                format!("if {}, then {}", self.say(left, true), self.say(right, true))
            }
            Form::Implies(left, right) => format!("{}, and yet {}", self.say(left, true), self.say(right, false)),
            Form::Aggregate(aggregate) => {
                let noun = aggregate.function.unwrap_or(Function::Count).noun();
                format!("the {noun} {}", if holds { "fits" } else { "does not fit" })
            }
            Form::Quantified(Quantifier::Exists, _, operand) if operand.is_atom() => self.say(operand, holds),
            _ if !unnamed.is_empty() => format!("its condition is {}met", if holds { "" } else { "not " }),
            _ => denied(Printer::formula(formula, &[]), holds),
        }
    }
}

fn denied(words: String, holds: bool) -> String {
    if holds { words } else { format!("it is not so that {words}") }
}
