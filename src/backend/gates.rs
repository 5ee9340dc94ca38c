//! Builds clauses to add to a solver, over gates that are shared: each is defined once, and only
//! when a clause first needs it.

use std::collections::VecDeque;
use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashSet};
use smallvec::SmallVec;

use crate::plain::{Lit, Program, Threshold, open_terms};

/// The nodes of a decision diagram beyond which a sum is added up in binary instead.
const LARGEST_DIAGRAM: i64 = 1_000_000;
const SHORT_CONJUNCTION: usize = 64;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Gate {
    Free,
    All(SmallVec<[Lit; 4]>),
    AtLeast(i64, Box<[(i64, Lit)]>),
}

/// Literals below `first` are the solver's own; the others stand for gates.
pub(crate) struct Gates {
    first: usize,
    gates: Vec<Gate>,
    /// The solver's atom for each gate that a clause has needed.
    issued: Vec<Option<Lit>>,
    /// The long conjunctions that a clause has written out.
    written: FxHashSet<usize>,
    table: HashTable<u32>,
    /// The gates that are issued, and have yet to be defined.
    undefined: Vec<(usize, Lit)>,
    out: Program,
}

impl Gates {
    /// Gates over the atoms of a program.
    pub fn over(program: &Program) -> Self {
        Self {
            first: program.atoms(),
            gates: Vec::new(),
            issued: Vec::new(),
            written: FxHashSet::default(),
            table: HashTable::new(),
            undefined: Vec::new(),
            out: Program::after(program.atoms()),
        }
    }

    fn push(&mut self, gate: Gate) -> Lit {
        self.gates.push(gate);
        self.issued.push(None);
        Lit::of(self.first + self.gates.len() - 1)
    }

    fn shared(&mut self, gate: Gate) -> Lit {
        let hash = FxBuildHasher.hash_one(&gate);
        let gates = &self.gates;
        if let Some(&index) = self.table.find(hash, |&index| gates[index as usize] == gate) {
            return Lit::of(self.first + index as usize);
        }
        self.table.insert_unique(hash, gates.len() as u32, |&index| FxBuildHasher.hash_one(&gates[index as usize]));
        self.push(gate)
    }

    /// A literal that only clauses constrain.
    pub fn fresh(&mut self) -> Lit {
        self.push(Gate::Free)
    }

    #[inline]
    pub fn all(&mut self, literals: impl IntoIterator<Item = Lit>) -> Lit {
        let mut parts: SmallVec<[Lit; 4]> = SmallVec::new();
        for literal in literals {
            match literal.value() {
                Some(true) => {}
                Some(false) => return Lit::FALSE,
                None => parts.push(literal),
            }
        }
        parts.sort_unstable_by_key(|literal| (literal.atom(), literal.is_positive()));
        parts.dedup();
        match parts[..] {
            [] => Lit::TRUE,
            [only] => only,
            _ if parts.windows(2).any(|pair| pair[0] == !pair[1]) => Lit::FALSE,
            _ => self.shared(Gate::All(parts)),
        }
    }

    pub fn any(&mut self, literals: impl IntoIterator<Item = Lit>) -> Lit {
        !self.all(literals.into_iter().map(|literal| !literal))
    }

    /// True when the positive weights of the true literals reach `bound`.
    pub fn at_least(&mut self, bound: i64, terms: impl IntoIterator<Item = (i64, Lit)>) -> Lit {
        let (bound, terms) = open_terms(bound, terms);
        let literals = terms.iter().map(|term| term.1);
        match Threshold::of(bound, &terms) {
            Threshold::Constant(value) => Lit::constant(value),
            Threshold::Any => self.any(literals),
            Threshold::All => self.all(literals),
            Threshold::Sum { total }
                if bound.min(total - bound).saturating_mul(terms.len() as i64) > LARGEST_DIAGRAM =>
            {
                self.binary_at_least(bound, &terms)
            }
            Threshold::Sum { .. } => self.shared(Gate::AtLeast(bound, terms.into())),
        }
    }

    fn differ(&mut self, left: Lit, right: Lit) -> Lit {
        let cases = [self.all([left, !right]), self.all([!left, right])];
        self.any(cases)
    }

    /// Adds the weights up with full adders, and compares the sum from its lowest bit on.
    fn binary_at_least(&mut self, bound: i64, terms: &[(i64, Lit)]) -> Lit {
        let mut carries = VecDeque::new();
        let mut reaches = Lit::TRUE;
        for bit in 0..i64::BITS - 1 {
            let mut column = std::mem::take(&mut carries);
            column.extend(terms.iter().filter(|term| term.0 >> bit & 1 == 1).map(|term| term.1));
            while column.len() > 1 {
                let [first, second, third] = [(); 3].map(|()| column.pop_front().unwrap_or(Lit::FALSE));
                let one_of_two = self.differ(first, second);
                let pairs = [self.all([first, second]), self.all([one_of_two, third])];
                carries.push_back(self.any(pairs));
                column.push_back(self.differ(one_of_two, third));
            }
            let parts = [column.pop_front().unwrap_or(Lit::FALSE), reaches];
            reaches = if bound >> bit & 1 == 1 { self.all(parts) } else { self.any(parts) };
        }
        reaches
    }

    /// Requires that not all of `literals` hold.
    pub fn forbid(&mut self, literals: &[Lit]) {
        if literals.contains(&Lit::FALSE) {
            return;
        }
        let mut body = Vec::new();
        for &literal in literals.iter().rev() {
            match self.parts_to_write(literal) {
                Some(parts) => body.extend(parts.into_iter().rev().map(|part| self.issue(part))),
                None => body.push(self.issue(literal)),
            }
        }
        self.out.forbid(&body);
    }

    /// A conjunction that nothing else has needed is written out in a clause; a long one only once.
    fn parts_to_write(&mut self, literal: Lit) -> Option<SmallVec<[Lit; 4]>> {
        let index = literal.atom().checked_sub(self.first)?;
        let Gate::All(parts) = &self.gates[index] else { return None };
        let is_written = literal.is_positive()
            && self.issued[index].is_none()
            && (parts.len() <= SHORT_CONJUNCTION || self.written.insert(index));
        is_written.then(|| parts.clone())
    }

    /// The solver's literal for one that a clause has.
    fn issue(&mut self, literal: Lit) -> Lit {
        let Some(index) = literal.atom().checked_sub(self.first) else { return literal };
        let atom = self.issued[index].get_or_insert_with(|| {
            let atom = self.out.fresh();
            self.undefined.push((index, atom));
            atom
        });
        atom.signed(literal.is_positive())
    }

    fn define(&mut self, index: usize, atom: Lit) {
        match self.gates[index].clone() {
            Gate::Free => {}
            Gate::All(mut parts) => {
                for part in &mut parts {
                    *part = self.issue(*part);
                    self.out.rule(&[*part], &[atom]);
                }
                self.out.rule(&[atom], &parts);
            }
            Gate::AtLeast(bound, mut terms) => {
                for term in &mut terms {
                    term.1 = self.issue(term.1);
                }
                let total: i64 = terms.iter().map(|term| term.0).sum();
                self.out.weighted(atom, bound, terms.iter().copied());
                self.out.weighted(!atom, total - bound + 1, terms.iter().map(|&(weight, term)| (weight, !term)));
            }
        }
    }

    /// The clauses since the last call, for [`Solver::add`](super::Solver::add).
    pub fn take(&mut self) -> Program {
        while let Some((index, atom)) = self.undefined.pop() {
            self.define(index, atom);
        }
        let next = Program::after(self.out.atoms());
        std::mem::replace(&mut self.out, next)
    }
}
