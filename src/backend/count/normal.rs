//! A program as rules with at most one head, less what propagation settles.

use super::system::System;
use crate::backend::completion::Completion;
use crate::common::error::Result;
use crate::common::watch::Watch;
use crate::plain::{Kind, Lit, Program, open_terms};

pub(super) struct NormalRule {
    /// `None` in a constraint.
    pub head: Option<usize>,
    pub is_choice: bool,
    /// The body holds when these positive weights reach the bound.
    pub terms: Vec<(i64, Lit)>,
    pub bound: i64,
}

impl NormalRule {
    pub fn is_conjunction(&self) -> bool {
        self.terms.iter().map(|term| term.0).sum::<i64>() == self.bound
    }
}

pub(super) struct Normal {
    pub rules: Vec<NormalRule>,
    /// The value that each atom has in all answer sets, where propagation shows it. A true one still needs its support.
    pub known: Vec<Option<bool>>,
    /// The positive loop of each atom, by a number.
    loops: Vec<u32>,
}

impl Normal {
    /// `None` if the program has a head cycle.
    pub fn of(program: &Program, watch: &Watch) -> Result<Option<Self>> {
        if program.has_head_cycle() {
            return Ok(None);
        }
        let Some(completion) = Completion::despite_loops(program, watch)? else { return Ok(None) };
        let mut this = Self { rules: Vec::new(), known: Vec::new(), loops: program.positive_loops().of };
        let Some(system) = System::of(&completion) else {
            this.known = vec![Some(false); program.atoms()];
            this.add(None, false, Vec::new(), 0);
            return Ok(Some(this));
        };
        this.known = completion.images.iter().map(|&image| system.value(image)).collect();
        for input in &program.inputs {
            this.add(Some(input.atom()), true, Vec::new(), 0);
        }
        for rule in program.rules() {
            watch.spend(rule.size() * rule.head.len().max(1) as u64)?;
            let body = rule.body.iter().copied();
            if let Kind::Weighted { bound, weights } = rule.kind {
                let head = Some(rule.head[0].atom()).filter(|_| rule.head[0] != Lit::FALSE);
                this.add(head, false, weights.iter().copied().zip(body).collect(), bound);
                continue;
            }
            // Without a head cycle, a disjunction may be shifted (Ben-Eliyahu and Dechter 1994).
            for head in rule.head.iter().map(Some).chain(rule.head.is_empty().then_some(None)) {
                let others = rule.head.iter().filter(|&other| Some(other) != head).map(|&other| !other);
                let terms: Vec<_> = body.clone().chain(others).map(|literal| (1, literal)).collect();
                let bound = terms.len() as i64;
                this.add(head.map(|atom| atom.atom()), matches!(rule.kind, Kind::Choice), terms, bound);
            }
        }
        Ok(Some(this))
    }

    fn add(&mut self, head: Option<usize>, is_choice: bool, terms: Vec<(i64, Lit)>, bound: i64) {
        let head = head.filter(|&atom| self.known[atom] != Some(false));
        let image = |literal: Lit| match self.known[literal.atom()] {
            Some(true) if self.is_on_loop(head, literal) => literal,
            Some(value) => Lit::constant(value == literal.is_positive()),
            None => literal,
        };
        let (bound, mut terms) = open_terms(bound, terms.into_iter().map(|(weight, literal)| (weight, image(literal))));
        if bound <= 0 {
            terms.clear();
        }
        if terms.iter().map(|term| term.0).sum::<i64>() >= bound && (head.is_some() || !is_choice) {
            self.rules.push(NormalRule { head, is_choice, terms, bound: bound.max(0) });
        }
    }

    /// Whether a literal of a body is positive, and depends on the head in turn.
    pub fn is_on_loop(&self, head: Option<usize>, literal: Lit) -> bool {
        literal.is_positive() && head.is_some_and(|head| self.loops[head] == self.loops[literal.atom()])
    }
}
