//! Ground formulas, interned so that equal formulas are equal references.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::atom::Atom;
use super::value::Symbol;
use crate::syntax::Comparator;

/// A ground formula: an atom or a node, possibly under one default negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Ref(u32);

const NEGATED: u32 = 1;
const NODE: u32 = 2;

impl Ref {
    pub const TRUE: Ref = Ref(NODE);
    pub const FALSE: Ref = Ref(NODE | NEGATED);

    pub fn constant(value: bool) -> Ref {
        if value { Ref::TRUE } else { Ref::FALSE }
    }

    pub fn value(self) -> Option<bool> {
        (self.0 & !NEGATED == NODE).then_some(self == Ref::TRUE)
    }

    #[inline]
    pub fn as_atom(self) -> Option<Atom> {
        (self.0 & (NODE | NEGATED) == 0).then_some(Atom::new(self.node_index()))
    }

    /// The atom and whether it is positive, if this is a literal.
    #[inline]
    pub fn as_literal(self) -> Option<(Atom, bool)> {
        (self.0 & NODE == 0).then_some((Atom::new(self.node_index()), self.0 & NEGATED == 0))
    }

    /// The classical complement: adds a negation, or takes one off.
    pub fn complement(self) -> Ref {
        Ref(self.0 ^ NEGATED)
    }

    /// The place of a node in its table.
    pub fn node_index(self) -> usize {
        (self.0 >> 2) as usize
    }
}

impl From<Atom> for Ref {
    fn from(atom: Atom) -> Ref {
        Ref((atom.index() as u32) << 2)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    True,
    /// The same as its operand: a negated formula, which can thus be negated again.
    Bracket(Ref),
    /// The same as its operand, and shown as this text, which grounding would lose.
    Written(Ref, Symbol),
    And(Box<[Ref]>),
    Or(Box<[Ref]>),
    Implies(Ref, Ref),
    Iff(Ref, Ref),
    /// Read in the answer set alone and never in its subsets, as clingo reads what is negated.
    Held(Ref),
    /// The weights of the true formulas add up to at least, at most or other than `bound`.
    Sum {
        comparator: Comparator,
        bound: i64,
        terms: Box<[(i64, Ref)]>,
    },
    Known(Ref),
    /// `C e`
    Permitted(Ref),
    /// `A e`
    PermittedSomewhere(Ref),
    /// True when the decision has this atom. It is guessed like a member, and is none of Ep(Π).
    Decided(Ref),
    /// True when the guess makes the numbered member known. Only in a component's theory.
    Guessed(u32),
}

impl Node {
    pub fn is_modal(&self) -> bool {
        matches!(self, Node::Known(_) | Node::Permitted(_) | Node::PermittedSomewhere(_) | Node::Decided(_))
    }

    /// The same node over other children.
    pub fn map(mut self, mut image: impl FnMut(Ref) -> Ref) -> Node {
        let children: Vec<&mut Ref> = match &mut self {
            Node::True | Node::Guessed(_) => Vec::new(),
            Node::Bracket(child)
            | Node::Written(child, _)
            | Node::Held(child)
            | Node::Known(child)
            | Node::Permitted(child)
            | Node::PermittedSomewhere(child)
            | Node::Decided(child) => vec![child],
            Node::And(children) | Node::Or(children) => children.iter_mut().collect(),
            Node::Implies(left, right) | Node::Iff(left, right) => vec![left, right],
            Node::Sum { terms, .. } => terms.iter_mut().map(|term| &mut term.1).collect(),
        };
        for child in children {
            *child = image(*child);
        }
        self
    }

    pub fn for_each_child(&self, mut visit: impl FnMut(Ref)) {
        match self {
            Node::True | Node::Guessed(_) => {}
            Node::Bracket(child)
            | Node::Written(child, _)
            | Node::Held(child)
            | Node::Known(child)
            | Node::Permitted(child)
            | Node::PermittedSomewhere(child)
            | Node::Decided(child) => visit(*child),
            Node::And(children) | Node::Or(children) => children.iter().copied().for_each(visit),
            Node::Implies(left, right) | Node::Iff(left, right) => [*left, *right].into_iter().for_each(visit),
            Node::Sum { terms, .. } => {
                for term in terms {
                    visit(term.1);
                }
            }
        }
    }
}

/// The outermost construct of a formula.
pub(crate) enum Outer<'a> {
    Atom(Atom),
    Not(Ref),
    Node(&'a Node),
}

/// A set of nodes. The node `True` is in none, so that an empty set costs nothing.
#[derive(Clone, Debug, Default)]
pub(crate) struct Formulas {
    nodes: IndexSet<Node, FxBuildHasher>,
    /// The width of each.
    widths: Vec<u32>,
}

impl PartialEq for Formulas {
    fn eq(&self, other: &Self) -> bool {
        self.nodes.as_slice() == other.nodes.as_slice()
    }
}

impl Eq for Formulas {}

impl std::hash::Hash for Formulas {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.nodes.as_slice().hash(state);
    }
}

impl Formulas {
    /// One more than the highest [`Ref::node_index`].
    pub fn len(&self) -> usize {
        self.nodes.len() + 1
    }

    pub fn add(&mut self, node: Node) -> Ref {
        let (index, is_new) = self.nodes.insert_full(node);
        if is_new {
            let mut width = 1;
            self.nodes[index].for_each_child(|child| width += self.width(child));
            self.widths.push(width.try_into().unwrap_or(u32::MAX));
        }
        Ref((index as u32 + 1) << 2 | NODE)
    }

    /// The atoms and nodes of a formula, each as often as it occurs.
    #[inline]
    pub fn width(&self, formula: Ref) -> u64 {
        if formula.as_literal().is_some() || formula.value().is_some() {
            1
        } else {
            self.widths[formula.node_index() - 1].into()
        }
    }

    /// The formula of a node, if it has been added.
    pub fn find(&self, node: &Node) -> Option<Ref> {
        self.nodes.get_index_of(node).map(|index| Ref((index as u32 + 1) << 2 | NODE))
    }

    #[inline]
    pub fn outer(&self, formula: Ref) -> Outer<'_> {
        match formula.0 & (NODE | NEGATED) {
            0 => Outer::Atom(Atom::new(formula.node_index())),
            NODE => Outer::Node(formula.node_index().checked_sub(1).map_or(&Node::True, |index| &self.nodes[index])),
            _ => Outer::Not(formula.complement()),
        }
    }

    /// The operand of a modal formula.
    pub fn operand(&self, modal: Ref) -> Ref {
        match self.outer(modal) {
            Outer::Node(
                Node::Known(operand)
                | Node::Permitted(operand)
                | Node::PermittedSomewhere(operand)
                | Node::Decided(operand),
            ) => *operand,
            Outer::Atom(_) | Outer::Not(_) | Outer::Node(_) => modal,
        }
    }

    pub fn is_known(&self, formula: Ref) -> bool {
        matches!(self.outer(formula), Outer::Node(Node::Known(_)))
    }

    pub fn is_permitted(&self, formula: Ref) -> bool {
        matches!(self.outer(formula), Outer::Node(Node::Permitted(_)))
    }

    pub fn is_decided(&self, formula: Ref) -> bool {
        matches!(self.outer(formula), Outer::Node(Node::Decided(_)))
    }

    /// The `F` of `K F`, and any other formula as it is.
    pub fn without_known(&self, formula: Ref) -> Ref {
        if self.is_known(formula) { self.operand(formula) } else { formula }
    }

    /// Whether a formula has no modal operator.
    pub fn is_objective(&self, formula: Ref) -> bool {
        let mut is_objective = true;
        self.modals(formula, &mut |_| is_objective = false);
        is_objective
    }

    /// Whether a formula is what an aggregate was grounded to.
    pub fn is_aggregate(&self, formula: Ref) -> bool {
        match self.outer(formula) {
            Outer::Node(Node::And(parts)) => parts.iter().all(|&part| self.is_aggregate(part)),
            outer @ (Outer::Atom(_) | Outer::Not(_) | Outer::Node(_)) => matches!(outer, Outer::Node(Node::Sum { .. })),
        }
    }

    pub fn known(&mut self, formula: Ref) -> Ref {
        if self.is_known(formula) { formula } else { self.add(Node::Known(formula)) }
    }

    /// Default negation, which does not cancel.
    pub fn not(&mut self, formula: Ref) -> Ref {
        if formula.0 & NEGATED == 0 || formula == Ref::FALSE {
            formula.complement()
        } else {
            self.add(Node::Bracket(formula)).complement()
        }
    }

    /// A conjunction if `all`, else a disjunction, of exactly these parts.
    pub fn junction(&mut self, all: bool, parts: &[Ref]) -> Ref {
        match parts {
            [] => Ref::constant(all),
            [part] => *part,
            _ => self.add(if all { Node::And(parts.into()) } else { Node::Or(parts.into()) }),
        }
    }

    /// Like [`Self::junction`], with constants folded.
    pub fn folded(&mut self, all: bool, mut parts: Vec<Ref>) -> Ref {
        parts.retain(|&part| part != Ref::constant(all));
        if parts.contains(&Ref::constant(!all)) { Ref::constant(!all) } else { self.junction(all, &parts) }
    }

    /// Kleene's three-valued truth. `leaf` gives that of atoms and of modal formulas.
    pub fn evaluate(&self, formula: Ref, leaf: &mut impl FnMut(Ref) -> Option<bool>) -> Option<bool> {
        let node = match self.outer(formula) {
            Outer::Atom(_) => return leaf(formula),
            Outer::Not(operand) => return self.evaluate(operand, leaf).map(|truth| !truth),
            Outer::Node(node) => node,
        };
        match node {
            Node::True => Some(true),
            Node::Bracket(operand) | Node::Written(operand, _) | Node::Held(operand) => self.evaluate(*operand, leaf),
            Node::And(parts) | Node::Or(parts) => {
                let neutral = matches!(node, Node::And(_));
                let mut truth = Some(neutral);
                for &part in parts {
                    match self.evaluate(part, leaf) {
                        Some(value) if value == neutral => {}
                        None => truth = None,
                        decisive => return decisive,
                    }
                }
                truth
            }
            Node::Implies(left, right) => match (self.evaluate(*left, leaf), self.evaluate(*right, leaf)) {
                (Some(false), _) | (_, Some(true)) => Some(true),
                (Some(true), Some(false)) => Some(false),
                _ => None,
            },
            Node::Iff(left, right) => Some(self.evaluate(*left, leaf)? == self.evaluate(*right, leaf)?),
            Node::Sum { comparator, bound, terms } => {
                sum_truth(*comparator, *bound, terms, |term| self.evaluate(term, leaf))
            }
            Node::Known(_) | Node::Permitted(_) | Node::PermittedSomewhere(_) | Node::Decided(_) | Node::Guessed(_) => {
                leaf(formula)
            }
        }
    }

    /// Visits every atom, those under modal operators included.
    pub fn atoms(&self, formula: Ref, visit: &mut impl FnMut(Atom)) {
        match self.outer(formula) {
            Outer::Atom(atom) => visit(atom),
            Outer::Not(operand) => self.atoms(operand, visit),
            Outer::Node(node) => node.for_each_child(|child| self.atoms(child, visit)),
        }
    }

    /// Visits the atoms that a head could derive: those that occur positively.
    pub fn derivable(&self, formula: Ref, positive: bool, visit: &mut impl FnMut(Atom)) {
        match self.outer(formula) {
            Outer::Atom(atom) if positive => visit(atom),
            Outer::Atom(_) | Outer::Node(Node::Held(_)) => {}
            Outer::Not(operand) => self.derivable(operand, !positive, visit),
            Outer::Node(Node::Implies(left, right)) => {
                self.derivable(*left, !positive, visit);
                self.derivable(*right, positive, visit);
            }
            Outer::Node(Node::Iff(..) | Node::Sum { .. }) => self.atoms(formula, visit),
            Outer::Node(node) => node.for_each_child(|child| self.derivable(child, positive, visit)),
        }
    }

    /// Visits the outermost modal subformulas.
    pub fn modals(&self, formula: Ref, visit: &mut impl FnMut(Ref)) {
        match self.outer(formula) {
            Outer::Atom(_) => {}
            Outer::Not(operand) => self.modals(operand, visit),
            Outer::Node(node) if node.is_modal() => visit(formula),
            Outer::Node(node) => node.for_each_child(|child| self.modals(child, visit)),
        }
    }
}

/// Kleene's truth of a weighted sum, given that of each term.
pub(crate) fn sum_truth(
    comparator: Comparator,
    bound: i64,
    terms: &[(i64, Ref)],
    mut truth: impl FnMut(Ref) -> Option<bool>,
) -> Option<bool> {
    let mut least = 0;
    let mut most = 0;
    for &(weight, term) in terms {
        match truth(term) {
            Some(true) => (least, most) = (least + weight, most + weight),
            Some(false) => {}
            None => (least, most) = (least + weight.min(0), most + weight.max(0)),
        }
    }
    range_truth(comparator, bound, least, most)
}

/// The truth of a comparison of `bound` with each value from `least` to `most`, if they agree.
pub(crate) fn range_truth(comparator: Comparator, bound: i64, least: i64, most: i64) -> Option<bool> {
    let [low, near, high] = [least, bound.clamp(least, most), most].map(|sum| comparator.accepts(sum.cmp(&bound)));
    (low == near && near == high).then_some(low)
}
