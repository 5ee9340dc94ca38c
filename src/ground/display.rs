//! Ground atoms and formulas as text, in ASCII `paper` notation.

use super::formula::{Node, Ref, Shape};
use super::store::{Atom, Store};

impl Store {
    pub fn write_atom(&self, atom: Atom, out: &mut String) {
        if self.is_shown_term(atom) {
            return self.values.write(self.arguments(atom)[0], out);
        }
        let signature = self.signature(self.predicate_of(atom));
        self.values.write_function(&signature.name, signature.negative, self.arguments(atom), out);
    }

    pub fn text(&self, formula: impl Into<Ref>) -> String {
        let mut text = String::new();
        self.write(formula.into(), false, &mut text);
        text
    }

    /// A member of Ep(Π) as a guess lists it: `not F` for `K F`, and `A e` as it is.
    pub fn member_form(&self, member: Ref) -> Ref {
        if self.formulas.is_known(member) { member.complement() } else { member }
    }

    pub fn member_text(&self, member: Ref) -> String {
        self.text(self.member_form(member))
    }

    pub fn write_member(&self, member: Ref, out: &mut String) {
        self.write(self.member_form(member), false, out);
    }

    /// Appends a formula, in brackets if it is an `operand` and has a connective.
    pub fn write(&self, formula: Ref, operand: bool, out: &mut String) {
        let mut prefixed = |prefix, formula| {
            out.push_str(prefix);
            self.write(formula, true, out);
        };
        let (parts, separator) = match self.formulas.shape(formula) {
            Shape::Atom(atom) => return self.write_atom(atom, out),
            Shape::Not(Ref::TRUE) => return out.push_str("#false"),
            Shape::Not(known) if self.formulas.is_known(known) => {
                return prefixed("not ", self.formulas.operand(known));
            }
            Shape::Not(inner) => return prefixed("!", inner),
            Shape::Node(Node::True | Node::Guessed(_)) => return out.push_str("#true"),
            Shape::Node(Node::Bracket(inner) | Node::Held(inner)) => return self.write(*inner, operand, out),
            Shape::Node(Node::Written(_, text)) => {
                let text = self.values.name(*text);
                let (open, close) = if operand && text.contains(' ') { ("(", ")") } else { ("", "") };
                return out.extend([open, text, close]);
            }
            Shape::Node(Node::Known(inner)) => return prefixed("K ", *inner),
            Shape::Node(Node::Permitted(inner)) => return prefixed("C ", *inner),
            Shape::Node(Node::PermittedSomewhere(inner)) => return prefixed("A ", *inner),
            Shape::Node(Node::And(parts)) => (parts.to_vec(), " & "),
            Shape::Node(Node::Or(parts)) => (parts.to_vec(), " | "),
            Shape::Node(Node::Implies(left, right)) => (vec![*left, *right], " -> "),
            Shape::Node(Node::Iff(left, right)) => (vec![*left, *right], " <-> "),
            Shape::Node(Node::Sum { comparator, bound, terms }) => {
                out.push_str(if operand { "(#sum{" } else { "#sum{" });
                for (index, &(weight, term)) in terms.iter().enumerate() {
                    out.push_str(&format!("{}{weight},{index} : ", if index > 0 { "; " } else { "" }));
                    self.write(term, true, out);
                }
                return out.push_str(&format!("}} {} {bound}{}", comparator.symbol(), if operand { ")" } else { "" }));
            }
        };
        out.extend(operand.then_some('('));
        for (index, part) in parts.into_iter().enumerate() {
            out.push_str(if index > 0 { separator } else { "" });
            self.write(part, true, out);
        }
        out.extend(operand.then_some(')'));
    }
}
