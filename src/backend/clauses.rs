//! Clauses, with the encodings of conjunctions and of weight constraints.

use rustc_hash::FxHashMap;

use crate::plain::Lit;

/// Clauses over variables that are numbered as atoms are; variable 1 is true.
pub(crate) struct Clauses {
    variables: usize,
    /// Each clause, followed by [`Lit::TRUE`], which no clause has.
    literals: Vec<Lit>,
}

/// What a variable must have to do with the formula that it stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Binding {
    /// The formula implies it.
    Implied,
    Equivalent,
}

impl Default for Clauses {
    fn default() -> Self {
        Self { variables: 2, literals: Vec::new() }
    }
}

impl Clauses {
    /// One more than the highest variable.
    pub fn variables(&self) -> usize {
        self.variables
    }

    pub fn iter(&self) -> impl Iterator<Item = &[Lit]> {
        self.literals.split_inclusive(|&literal| literal == Lit::TRUE).map(|clause| &clause[..clause.len() - 1])
    }

    /// Forgets the clauses, and keeps their variables in use.
    pub fn clear(&mut self) {
        self.literals.clear();
    }

    pub fn fresh(&mut self) -> Lit {
        self.variables += 1;
        Lit::of(self.variables - 1)
    }

    #[inline]
    pub fn add(&mut self, clause: impl IntoIterator<Item = Lit>) {
        let start = self.literals.len();
        for literal in clause {
            match literal.value() {
                Some(true) => return self.literals.truncate(start),
                Some(false) => {}
                None => self.literals.push(literal),
            }
        }
        self.literals.push(Lit::TRUE);
    }

    /// Makes `whole` equivalent to the conjunction of `parts`.
    pub fn define_all(&mut self, whole: Lit, parts: &[Lit]) {
        for &part in parts {
            self.add([!whole, part]);
        }
        self.add(parts.iter().map(|&part| !part).chain([whole]));
    }

    /// A literal that is equivalent to the conjunction of `parts`.
    pub fn all(&mut self, parts: &[Lit]) -> Lit {
        match parts {
            [] => Lit::TRUE,
            [only] => *only,
            _ => {
                let whole = self.fresh();
                self.define_all(whole, parts);
                whole
            }
        }
    }

    /// Binds `head` to "the positive weights of the true literals reach `bound`". Gives up, with
    /// `None`, rather than use more than `most` variables.
    ///
    /// This is a decision diagram: one variable for each position and each weight that is still needed there.
    pub fn at_least(
        &mut self,
        head: Lit,
        bound: i64,
        terms: &[(i64, Lit)],
        binding: Binding,
        most: usize,
    ) -> Option<()> {
        let mut rest: i64 = terms.iter().map(|term| term.0).sum();
        if bound <= 0 || bound > rest {
            let truth = Lit::constant(bound <= 0);
            self.add([!truth, head]);
            if binding == Binding::Equivalent {
                self.add([truth, !head]);
            }
            return Some(());
        }
        let first = self.variables;
        let mut level = vec![(bound, head)];
        let mut next: FxHashMap<i64, Lit> = FxHashMap::default();
        for &(weight, term) in terms {
            rest -= weight;
            for &(needed, node) in &level {
                // What must not be reached at one position must not be reached at the next.
                if node == Lit::FALSE && needed <= rest && binding == Binding::Implied {
                    next.insert(needed, Lit::FALSE);
                }
                let [with, without] = [needed - weight, needed].map(|needed| match needed {
                    ..=0 => Lit::TRUE,
                    _ if needed > rest => Lit::FALSE,
                    _ => *next.entry(needed).or_insert_with(|| self.fresh()),
                });
                self.add([!without, node]);
                self.add([!term, !with, node]);
                if binding == Binding::Equivalent {
                    self.add([!node, with]);
                    self.add([!node, term, without]);
                }
            }
            level.clear();
            level.extend(next.drain());
            level.sort_unstable_by_key(|&(needed, _)| std::cmp::Reverse(needed));
            if self.variables - first > most {
                return None;
            }
        }
        Some(())
    }
}
