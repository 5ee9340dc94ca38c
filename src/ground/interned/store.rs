//! The tables of everything ground: terms, predicates, atoms and formulas. Their text is in ASCII `paper` notation.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::atom::{Atom, Predicate};
use super::formula::{Formulas, Node, Outer, Ref};
use super::value::{Tuples, Value, Values};
use crate::common::decimal::Decimal;
use crate::syntax::Signature;

/// Where an argument goes in the name of a projected predicate, such as `#e(@,_)`.
pub(crate) const PLACEHOLDER: char = '@';

pub(crate) struct Store {
    pub values: Values,
    /// Whether a table has given atoms.
    pub has_tables: bool,
    pub formulas: Formulas,
    /// For each formula such as `e(1,_)` that no possible atom matches: that atom with its `_`.
    pub unmatched: FxHashMap<Ref, Atom>,
    /// Generated predicates have a name that starts with `#`.
    predicates: IndexSet<Signature, FxBuildHasher>,
    atoms: Tuples<Predicate>,
}

impl Default for Store {
    fn default() -> Self {
        let predicates = [("#domain", 1), ("#show", 1), ("#cost", 3), ("#view_cost", 3)]
            .map(|(name, arity)| Signature { name: name.into(), arity, negative: false });
        Self {
            values: Values::default(),
            has_tables: false,
            formulas: Formulas::default(),
            unmatched: FxHashMap::default(),
            predicates: predicates.into_iter().collect(),
            atoms: Tuples::default(),
        }
    }
}

impl Store {
    /// The number of entries in all tables.
    pub fn size(&self) -> usize {
        self.values.len() + self.formulas.len() + self.predicates.len() + self.atoms.len()
    }

    pub fn predicate(&mut self, signature: Signature) -> Predicate {
        Predicate::new(self.predicates.insert_full(signature).0)
    }

    pub fn generated_predicate(&mut self, arity: usize) -> Predicate {
        self.predicate(Signature { name: format!("#{}", self.predicates.len()).into(), arity, negative: false })
    }

    pub fn predicate_count(&self) -> usize {
        self.predicates.len()
    }

    pub fn signature(&self, predicate: Predicate) -> &Signature {
        &self.predicates[predicate.index()]
    }

    /// The predicate of opposite sign, if it is in use.
    pub fn complement(&self, predicate: Predicate) -> Option<Predicate> {
        let signature = self.signature(predicate);
        let opposite = Signature { negative: !signature.negative, ..signature.clone() };
        self.predicates.get_index_of(&opposite).map(Predicate::new)
    }

    pub fn is_generated(&self, predicate: Predicate) -> bool {
        self.signature(predicate).name.starts_with('#')
    }

    pub fn atom(&mut self, predicate: Predicate, arguments: &[Value]) -> Atom {
        Atom::new(self.atoms.intern(predicate, arguments) as usize)
    }

    pub fn find_atom(&self, predicate: Predicate, arguments: &[Value]) -> Option<Atom> {
        self.atoms.find(predicate, arguments).map(|index| Atom::new(index as usize))
    }

    pub fn atom_count(&self) -> usize {
        self.atoms.len()
    }

    #[inline]
    pub fn predicate_of(&self, atom: Atom) -> Predicate {
        self.atoms.get(atom.index() as u32).0
    }

    #[inline]
    pub fn arguments(&self, atom: Atom) -> &[Value] {
        self.atoms.get(atom.index() as u32).1
    }

    /// Orders atoms by their predicates, and then by their arguments from the last to the first.
    pub fn compare_from_last(&self, left: Atom, right: Atom) -> std::cmp::Ordering {
        let [own, other] = [left, right].map(|atom| self.signature(self.predicate_of(atom)));
        let pairs = self.arguments(left).iter().zip(self.arguments(right)).rev();
        pairs.fold(own.cmp(other), |order, (&left, &right)| order.then_with(|| self.values.compare(left, right)))
    }

    /// Whether the atom belongs to answer sets, and is not a device of grounding.
    pub fn is_user_atom(&self, atom: Atom) -> bool {
        self.is_shown_term(atom) || !self.is_generated(self.predicate_of(atom))
    }

    /// Whether the atom stands for a term of a `#show` statement.
    pub fn is_shown_term(&self, atom: Atom) -> bool {
        self.predicate_of(atom) == Predicate::SHOWN
    }

    /// The level and the weight of an atom that stands for a tuple of a weak constraint.
    pub fn price(&self, atom: Atom) -> Option<(i32, Decimal)> {
        let (Predicate::COST | Predicate::VIEW_COST, &[weight, level, _]) =
            (self.predicate_of(atom), self.arguments(atom))
        else {
            return None;
        };
        Some((self.values.as_number(level)?, self.values.as_decimal(weight)?))
    }

    /// Whether the atom stands for all instances of one with `_`.
    pub fn is_projection(&self, atom: Atom) -> bool {
        self.signature(self.predicate_of(atom)).name.ends_with(')')
    }

    pub fn write_atom(&self, atom: Atom, out: &mut String) {
        if self.is_shown_term(atom) {
            return self.values.write(self.arguments(atom)[0], out);
        }
        if let Some((level, weight)) = self.price(atom) {
            out.push_str(&if level == 0 { format!("[{weight}") } else { format!("[{weight}@{level}") });
            for &term in self.values.get(self.arguments(atom)[2]).1 {
                out.push(',');
                self.values.write(term, out);
            }
            return out.push(']');
        }
        let signature = self.signature(self.predicate_of(atom));
        if self.is_projection(atom) {
            let mut arguments = self.arguments(atom).iter();
            for part in signature.name[1..].split(PLACEHOLDER) {
                out.push_str(part);
                if let Some(&argument) = arguments.next() {
                    self.values.write(argument, out);
                }
            }
            return;
        }
        self.values.write_function(&signature.name, signature.negative, self.arguments(atom), out);
    }

    pub fn text(&self, formula: impl Into<Ref>) -> String {
        let mut text = String::new();
        self.write(formula.into(), false, &mut text);
        text
    }

    /// A member as a guess lists it: `not F` for `K F`, `A e` as it is, and a decided atom alone.
    pub fn member_form(&self, member: Ref) -> Ref {
        match self.formulas.outer(member) {
            Outer::Node(Node::Known(_)) => member.complement(),
            Outer::Node(&Node::Decided(atom)) => atom,
            Outer::Atom(_) | Outer::Not(_) | Outer::Node(_) => member,
        }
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
        let (parts, separator) = match self.formulas.outer(formula) {
            Outer::Atom(atom) => return self.write_atom(atom, out),
            Outer::Not(Ref::TRUE) => return out.push_str("#false"),
            Outer::Not(known) if self.formulas.is_known(known) => {
                return prefixed("not ", self.formulas.operand(known));
            }
            Outer::Not(inner) => return prefixed("!", inner),
            Outer::Node(Node::True | Node::Guessed(_)) => return out.push_str("#true"),
            Outer::Node(Node::Bracket(inner) | Node::Held(inner) | Node::Decided(inner)) => {
                return self.write(*inner, operand, out);
            }
            Outer::Node(Node::Written(_, text)) => {
                let text = self.values.name(*text);
                let (open, close) = if operand && text.contains(' ') { ("(", ")") } else { ("", "") };
                return out.extend([open, text, close]);
            }
            Outer::Node(Node::Known(inner)) => return prefixed("K ", *inner),
            Outer::Node(Node::Permitted(inner)) => return prefixed("C ", *inner),
            Outer::Node(Node::PermittedSomewhere(inner)) => return prefixed("A ", *inner),
            Outer::Node(Node::And(parts)) => (parts.to_vec(), " & "),
            Outer::Node(Node::Or(parts)) => (parts.to_vec(), " | "),
            Outer::Node(Node::Implies(left, right)) => (vec![*left, *right], " -> "),
            Outer::Node(Node::Iff(left, right)) => (vec![*left, *right], " <-> "),
            Outer::Node(Node::Sum { comparator, bound, terms }) => {
                out.push_str(if operand { "(#sum{" } else { "#sum{" });
                for (index, &(weight, term)) in terms.iter().enumerate() {
                    out.push_str(&format!("{}{weight},{index} : ", if index > 0 { "; " } else { "" }));
                    self.write(term, true, out);
                }
                return out.push_str(&format!("}} {} {bound}{}", comparator.symbol(), if operand { ")" } else { "" }));
            }
        };
        out.push_str(if operand { "(" } else { "" });
        for (index, part) in parts.into_iter().enumerate() {
            out.push_str(if index > 0 { separator } else { "" });
            self.write(part, true, out);
        }
        out.push_str(if operand { ")" } else { "" });
    }
}
