//! A ground program in the form that a solver takes: numbered atoms and flat rules.

use super::literal::Lit;
use crate::common::graph::{Lists, Sccs};

use smallvec::SmallVec;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Kind<'a> {
    /// A constraint, a normal rule or a disjunction.
    Disjunctive,
    /// A choice of one atom.
    Choice,
    /// One atom, derived when the positive weights of the true literals reach the bound.
    Weighted { bound: i64, weights: &'a [i64] },
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Rule<'a> {
    pub kind: Kind<'a>,
    pub head: &'a [Lit],
    pub body: &'a [Lit],
}

impl Rule<'_> {
    /// About the steps of one pass over it.
    pub fn size(self) -> u64 {
        (2 + self.head.len() + self.body.len()) as u64
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Header {
    start: u32,
    body: u32,
    /// `DISJUNCTIVE`, `CHOICE`, or where the bound and the weights start.
    kind: u32,
}

const DISJUNCTIVE: u32 = u32::MAX;
const CHOICE: u32 = u32::MAX - 1;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Program {
    atoms: usize,
    /// Atoms without rules whose truth is open, such as those of a guess.
    pub inputs: Vec<Lit>,
    headers: Vec<Header>,
    literals: Vec<Lit>,
    weights: Vec<i64>,
}

impl Default for Program {
    fn default() -> Self {
        Self::after(2)
    }
}

impl Program {
    /// No rules, with fresh atoms numbered from `atoms` on.
    pub fn after(atoms: usize) -> Self {
        Self { atoms, inputs: Vec::new(), headers: Vec::new(), literals: Vec::new(), weights: Vec::new() }
    }

    /// One more than the highest atom.
    pub fn atoms(&self) -> usize {
        self.atoms
    }

    pub fn len(&self) -> usize {
        self.headers.len()
    }

    /// Its atoms, rules and literals: about the steps of one pass over it.
    pub fn size(&self) -> u64 {
        (self.atoms + self.headers.len() + self.literals.len()) as u64
    }

    pub fn fresh(&mut self) -> Lit {
        self.atoms += 1;
        Lit::of(self.atoms - 1)
    }

    pub fn input(&mut self) -> Lit {
        let atom = self.fresh();
        self.inputs.push(atom);
        atom
    }

    #[inline]
    pub fn get(&self, index: usize) -> Rule<'_> {
        let Header { start, body, kind } = self.headers[index];
        let end = self.headers.get(index + 1).map_or(self.literals.len(), |next| next.start as usize);
        let head = &self.literals[start as usize..body as usize];
        let body = &self.literals[body as usize..end];
        let kind = match kind {
            DISJUNCTIVE => Kind::Disjunctive,
            CHOICE => Kind::Choice,
            at => Kind::Weighted {
                bound: self.weights[at as usize],
                weights: &self.weights[at as usize + 1..][..body.len()],
            },
        };
        Rule { kind, head, body }
    }

    pub fn rules(&self) -> impl Iterator<Item = Rule<'_>> + Clone {
        (0..self.len()).map(|index| self.get(index))
    }

    /// For each atom, the rules that have it in the head.
    pub fn rules_by_head(&self) -> Lists {
        Lists::collect(self.atoms, |add| {
            for (index, rule) in self.rules().enumerate() {
                for atom in rule.head {
                    add(atom.atom(), index);
                }
            }
        })
    }

    /// Whether no atom depends positively on itself. `heads` are those of [`Self::rules_by_head`].
    pub fn is_tight(&self, heads: &Lists) -> bool {
        let needs = |atom: usize| {
            let bodies = heads.get(atom).flat_map(|index| self.get(index).body);
            bodies.filter(|literal| literal.is_positive()).map(|literal| literal.atom())
        };
        let mut users = vec![0u32; self.atoms()];
        for needed in (0..self.atoms()).flat_map(needs) {
            users[needed] += 1;
        }
        let mut unused: Vec<usize> = (0..self.atoms()).filter(|&atom| users[atom] == 0).collect();
        while let Some(atom) = unused.pop() {
            for needed in needs(atom) {
                users[needed] -= 1;
                if users[needed] == 0 {
                    unused.push(needed);
                }
            }
        }
        users.iter().all(|&count| count == 0)
    }

    /// Whether two atoms of one head depend positively on each other.
    pub fn has_head_cycle(&self) -> bool {
        let mut disjunctions = self.rules().filter(|rule| rule.head.len() > 1).peekable();
        if disjunctions.peek().is_none() {
            return false;
        }
        let loops = self.positive_loops().of;
        disjunctions.any(|rule| {
            let mut seen = rustc_hash::FxHashSet::default();
            !rule.head.iter().all(|atom| seen.insert(loops[atom.atom()]))
        })
    }

    /// The loops of its positive dependencies. The vertices are the atoms, and after them the rules.
    pub fn positive_loops(&self) -> Sccs {
        let edges = self.rules().zip(self.atoms..).flat_map(|(rule, vertex)| {
            let needs = rule.body.iter().filter(|literal| literal.is_positive()).map(move |atom| (vertex, atom.atom()));
            rule.head.iter().map(move |atom| (atom.atom(), vertex)).chain(needs)
        });
        Sccs::new(self.atoms + self.len(), edges)
    }

    /// Adds a rule without its constants, unless it can have no effect.
    fn push(&mut self, kind: u32, head: &[Lit], body: &[Lit]) {
        let derives_nothing = |atom: &Lit| *atom == Lit::TRUE || (head.len() < 8 && body.contains(atom));
        if body.contains(&Lit::FALSE) || head.iter().any(derives_nothing) {
            return;
        }
        let start = self.literals.len();
        for &atom in head {
            if atom != Lit::FALSE && (head.len() >= 8 || !self.literals[start..].contains(&atom)) {
                self.literals.push(atom);
            }
        }
        self.headers.push(Header { start: start as u32, body: self.literals.len() as u32, kind });
        self.literals.extend(body.iter().filter(|&&literal| literal != Lit::TRUE));
    }

    pub fn rule(&mut self, head: &[Lit], body: &[Lit]) {
        if head.len() < 8 {
            return self.push(DISJUNCTIVE, head, body);
        }
        let mut distinct = head.to_vec();
        distinct.sort_unstable();
        distinct.dedup();
        self.push(DISJUNCTIVE, &distinct, body);
    }

    pub fn forbid(&mut self, body: &[Lit]) {
        self.push(DISJUNCTIVE, &[], body);
    }

    pub fn choice(&mut self, atom: Lit, body: &[Lit]) {
        // A choice that needs its atom to be false chooses nothing.
        if atom.value().is_none() && !body.contains(&!atom) {
            self.push(CHOICE, &[atom], body);
        }
    }

    /// Adds `head :- bound { weight : literal }`, where all weights are positive.
    pub fn weighted(&mut self, head: Lit, bound: i64, terms: impl IntoIterator<Item = (i64, Lit)>) {
        let (bound, terms) = open_terms(bound, terms);
        if bound <= 0 {
            self.rule(&[head], &[]);
        } else if head != Lit::TRUE && terms.iter().map(|term| term.0).sum::<i64>() >= bound {
            let start = self.literals.len() as u32;
            self.headers.push(Header { start, body: start + 1, kind: self.weights.len() as u32 });
            self.literals.push(head);
            self.literals.extend(terms.iter().map(|term| term.1));
            self.weights.push(bound);
            self.weights.extend(terms.iter().map(|term| term.0.min(bound)));
        }
    }

    /// A literal that is derived when all of `literals` hold.
    pub fn all(&mut self, literals: impl IntoIterator<Item = Lit>) -> Lit {
        let open: SmallVec<[Lit; 8]> = literals.into_iter().filter(|&literal| literal != Lit::TRUE).collect();
        match open[..] {
            [] => Lit::TRUE,
            [literal] => literal,
            _ if open.contains(&Lit::FALSE) => Lit::FALSE,
            _ => {
                let atom = self.fresh();
                self.rule(&[atom], &open);
                atom
            }
        }
    }

    /// A literal that is derived when one of `literals` holds.
    pub fn any(&mut self, literals: impl IntoIterator<Item = Lit>) -> Lit {
        let open: SmallVec<[Lit; 8]> = literals.into_iter().filter(|&literal| literal != Lit::FALSE).collect();
        match open[..] {
            [] => Lit::FALSE,
            [literal] => literal,
            _ if open.contains(&Lit::TRUE) => Lit::TRUE,
            _ => {
                let atom = self.fresh();
                for &literal in &open {
                    self.rule(&[atom], &[literal]);
                }
                atom
            }
        }
    }

    /// A literal that is derived when the positive weights of the true literals reach `bound`.
    pub fn at_least(&mut self, bound: i64, terms: impl IntoIterator<Item = (i64, Lit)>) -> Lit {
        let (bound, terms) = open_terms(bound, terms);
        let literals = terms.iter().map(|term| term.1);
        match Threshold::of(bound, &terms) {
            Threshold::Constant(value) => Lit::constant(value),
            Threshold::Any => self.any(literals),
            Threshold::All => self.all(literals),
            Threshold::Sum { .. } => {
                let atom = self.fresh();
                self.weighted(atom, bound, terms);
                atom
            }
        }
    }

    /// Adds a rule of another program, with its literals replaced.
    pub fn copy(&mut self, rule: Rule, mut image: impl FnMut(Lit) -> Lit) {
        let head: SmallVec<[Lit; 4]> = rule.head.iter().map(|&atom| image(atom)).collect();
        let body = rule.body.iter().map(|&literal| image(literal));
        match rule.kind {
            Kind::Disjunctive => self.rule(&head, &body.collect::<SmallVec<[Lit; 8]>>()),
            Kind::Choice => self.choice(head[0], &body.collect::<SmallVec<[Lit; 8]>>()),
            Kind::Weighted { bound, weights } => self.weighted(head[0], bound, weights.iter().copied().zip(body)),
        }
    }

    /// Adds a rule of another program on the same atoms.
    pub fn take_over(&mut self, rule: Rule) {
        match rule.kind {
            Kind::Disjunctive => self.push(DISJUNCTIVE, rule.head, rule.body),
            Kind::Choice | Kind::Weighted { .. } => self.copy(rule, |literal| literal),
        }
    }

    /// Adds all of `other` on fresh atoms, and returns by how much they are shifted.
    pub fn append(&mut self, other: &Program) -> usize {
        let offset = self.atoms - 2;
        self.atoms += other.atoms - 2;
        self.inputs.extend(other.inputs.iter().map(|input| input.shifted(offset)));
        for rule in other.rules() {
            self.copy(rule, |literal| literal.shifted(offset));
        }
        offset
    }
}

/// What it takes for some positive weights to reach a bound.
pub(crate) enum Threshold {
    Constant(bool),
    Any,
    All,
    Sum { total: i64 },
}

impl Threshold {
    pub fn of(bound: i64, terms: &[(i64, Lit)]) -> Self {
        let total: i64 = terms.iter().map(|term| term.0).sum();
        let lightest = terms.iter().map(|term| term.0).min().unwrap_or(0);
        if bound <= 0 || total < bound {
            Self::Constant(bound <= 0)
        } else if lightest >= bound {
            Self::Any
        } else if total - lightest < bound {
            Self::All
        } else {
            Self::Sum { total }
        }
    }
}

/// The terms that are not constant, and what is left of the bound.
pub(crate) fn open_terms(mut bound: i64, terms: impl IntoIterator<Item = (i64, Lit)>) -> (i64, Vec<(i64, Lit)>) {
    let mut open = Vec::new();
    for (weight, literal) in terms {
        match literal.value() {
            Some(true) => bound -= weight,
            None if weight > 0 => open.push((weight, literal)),
            _ => {}
        }
    }
    (bound, open)
}
