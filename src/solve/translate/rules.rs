//! Translates a theory, under any base, to a program whose stable models are its answer sets.
//!
//! A rule whose test on J is monotone becomes ordinary rules. Any other gets a saturation gadget
//! over its own atoms, after Alviano, Faber and Gebser (2015). Both are linear in the rule.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::defaults::translate_defaults;
use super::subsets::{Condition, Reader};
use super::task::Task;
use super::theory::{Theory, TheoryRule};
use crate::common::error::Result;
use crate::common::graph::Sccs;
use crate::common::settings::Base;
use crate::common::watch::Watch;
use crate::ground::{Outer, Ref};
use crate::plain::Lit;

/// The most rules that a body's disjunctions are multiplied out to.
const MOST_CASES: usize = 8;

pub(crate) fn translate(theory: &Theory, watch: &Watch) -> Result<Task> {
    if theory.defaults {
        return translate_defaults(theory, watch);
    }
    let mut translator = Translator {
        reader: Reader::new(theory),
        doubled: FxHashMap::default(),
        bodies: FxHashMap::default(),
        heads: FxHashMap::default(),
        loops: None,
    };
    for rule in theory.rules() {
        watch.spend(theory.steps(rule))?;
        translator.rule(rule);
    }
    let mut reader = translator.reader;
    if theory.logic.base == Base::Classical {
        let tuples: FxHashSet<usize> = theory.tuples.iter().map(|tuple| tuple.atom).collect();
        for atom in (0..theory.atoms).filter(|atom| !tuples.contains(atom)) {
            reader.program.choice(reader.atoms[atom], &[]);
        }
    }
    let program = std::mem::take(&mut reader.program);
    let atoms = reader.atoms.clone();
    let guess = reader.guess.clone();
    theory.task(program, atoms, &guess, watch, |formula, program| reader.truth_in(formula, program))
}

struct Translator<'a> {
    reader: Reader<'a>,
    /// `not not a`, for each atom `a`.
    doubled: FxHashMap<Lit, Lit>,
    /// The atoms that stand for monotone thresholds in bodies, and in heads.
    bodies: FxHashMap<usize, Lit>,
    heads: FxHashMap<usize, Lit>,
    /// The loops among the theory's atoms, found when first needed.
    loops: Option<Sccs>,
}

type Literals = SmallVec<[Lit; 8]>;

impl Translator<'_> {
    fn rule(&mut self, rule: TheoryRule) {
        let base = self.reader.theory.logic.base;
        let is_flat = rule.head.iter().all(|part| part.as_atom().is_some())
            && rule.body.iter().all(|part| part.as_literal().is_some());
        match base {
            Base::Minimal | Base::Classical if rule.choice => {}
            Base::Classical => self.require_model(rule),
            Base::Flp | Base::Stable | Base::Supported if rule.head.is_empty() && !rule.choice => {
                self.require_model(rule)
            }
            Base::Flp | Base::Stable if is_flat => {
                let [head, body] = [rule.head, rule.body]
                    .map(|parts| parts.iter().map(|&part| self.reader.truth(part)).collect::<Literals>());
                self.emit(rule.choice, &head, &body);
            }
            Base::Flp | Base::Stable | Base::Supported | Base::Minimal => self.general(rule, base),
        }
    }

    fn emit(&mut self, choice: bool, head: &[Lit], body: &[Lit]) {
        match (choice, head) {
            (true, [atom]) => self.reader.program.choice(*atom, body),
            (true, _) => {}
            (false, _) => self.reader.program.rule(head, body),
        }
    }

    /// Requires I to satisfy the rule.
    fn require_model(&mut self, rule: TheoryRule) {
        let parts = rule.body.iter().copied().chain(rule.head.iter().map(|part| part.complement()));
        let violated: Literals = parts.map(|part| self.reader.truth(part)).collect();
        self.reader.program.forbid(&violated);
    }

    fn general(&mut self, rule: TheoryRule, base: Base) {
        let mut head: Vec<Condition> = rule.head.iter().map(|&part| self.reader.read(part)).collect();
        let mut body = Vec::new();
        for &part in rule.body {
            let reading = if base == Base::Supported {
                Condition::Fixed(self.reader.truth(part))
            } else {
                self.reader.read(part)
            };
            match (base, self.reader.dependence(reading)) {
                (Base::Flp, _) => body.push(self.reader.guarded(part, reading)),
                (Base::Minimal, (false, true)) => head.push(self.reader.negate(reading)),
                _ => body.push(reading),
            }
        }
        let is_monotone = |this: &Self, parts: &[Condition]| parts.iter().all(|&part| !this.reader.dependence(part).1);
        if base != Base::Minimal && !is_monotone(self, &body) {
            let loops = self.loops_of(rule.head);
            let mut done = FxHashMap::default();
            body = body.into_iter().map(|part| self.fix_outside(part, &loops, &mut done)).collect();
        }
        if is_monotone(self, &body) && is_monotone(self, &head) && self.is_plain_head(&head) {
            return self.monotone(rule.choice, head, body);
        }
        match (rule.choice, &head[..]) {
            (true, &[Condition::In(atom)]) => head.push(Condition::Fixed(!atom)),
            _ => self.require_model(rule),
        }
        // Under `flp`, only a rule whose body holds in I binds J; the guards say so.
        let satisfied = self.reader.junction(false, head);
        body.push(self.reader.negate(satisfied));
        let violated = self.reader.junction(true, body);
        self.exclude_subsets(violated);
    }

    /// Whether a head is built from conjunctions and disjunctions alone.
    fn is_plain_head(&self, head: &[Condition]) -> bool {
        let mut open = head.to_vec();
        let mut seen = FxHashSet::default();
        while let Some(next) = open.pop() {
            if let Condition::Threshold(index) = next
                && seen.insert(index)
            {
                let threshold = &self.reader.thresholds[index];
                if !threshold.is_all() && !threshold.is_any() {
                    return false;
                }
                open.extend(threshold.parts());
            }
        }
        true
    }

    /// The loops that the atoms of a head lie on.
    fn loops_of(&mut self, head: &[Ref]) -> FxHashSet<u32> {
        let theory = self.reader.theory;
        let loops = self.loops.get_or_insert_with(|| dependencies(theory));
        let mut found = FxHashSet::default();
        let mut open = head.to_vec();
        let mut seen = FxHashSet::default();
        while let Some(formula) = open.pop() {
            match theory.formulas.outer(formula) {
                Outer::Atom(atom) => drop(found.insert(loops.of[atom.index()])),
                Outer::Not(operand) => open.push(operand),
                Outer::Node(node) if seen.insert(formula) => node.for_each_child(|child| open.push(child)),
                Outer::Node(_) => {}
            }
        }
        found
    }

    /// Reads in I the absence of atoms outside `loops`: it suffices to shrink one loop at a time.
    fn fix_outside(
        &mut self,
        condition: Condition,
        loops: &FxHashSet<u32>,
        done: &mut FxHashMap<usize, Condition>,
    ) -> Condition {
        match condition {
            Condition::Out(atom) => {
                let own = self.loops.as_ref().map(|all| all.of[atom.atom() - self.reader.atoms[0].atom()]);
                if own.is_some_and(|own| loops.contains(&own)) { condition } else { Condition::Fixed(!atom) }
            }
            Condition::Threshold(index) if self.reader.dependence(condition).1 => {
                done.get(&index).copied().unwrap_or_else(|| {
                    let threshold = self.reader.thresholds[index].clone();
                    let terms = threshold
                        .terms
                        .iter()
                        .map(|&(weight, term)| (weight, self.fix_outside(term, loops, done)))
                        .collect();
                    let fixed = self.reader.threshold(threshold.bound, terms);
                    done.insert(index, fixed);
                    fixed
                })
            }
            Condition::Fixed(_) | Condition::In(_) | Condition::Threshold(_) => condition,
        }
    }

    /// A body literal for the truth of `literal` in I, which gives no support.
    fn held(&mut self, literal: Lit) -> Lit {
        if !literal.is_positive() || literal.value().is_some() || self.reader.guess.binary_search(&literal).is_ok() {
            return literal;
        }
        let program = &mut self.reader.program;
        *self.doubled.entry(literal).or_insert_with(|| {
            let absent = program.fresh();
            program.rule(&[absent], &[!literal]);
            !absent
        })
    }

    /// A body literal for a condition, where `out` has the atom for each "not in J".
    fn define(&mut self, condition: Condition, out: &FxHashMap<Lit, Lit>, local: &mut FxHashMap<usize, Lit>) -> Lit {
        let index = match condition {
            Condition::Fixed(literal) => return self.held(literal),
            Condition::In(atom) => return atom,
            Condition::Out(atom) => return out[&atom],
            Condition::Threshold(index) => index,
        };
        if let Some(&literal) = self.bodies.get(&index).or(local.get(&index)) {
            return literal;
        }
        let threshold = self.reader.thresholds[index].clone();
        let terms: Vec<_> =
            threshold.terms.iter().map(|&(weight, term)| (weight, self.define(term, out, local))).collect();
        let literal = self.reader.program.at_least(threshold.bound, terms);
        if self.reader.dependence(condition).1 { local } else { &mut self.bodies }.insert(index, literal);
        literal
    }

    fn define_monotone(&mut self, condition: Condition) -> Lit {
        self.define(condition, &FxHashMap::default(), &mut FxHashMap::default())
    }

    /// Emits a rule whose head and body are monotone in J.
    fn monotone(&mut self, choice: bool, mut head: Vec<Condition>, mut body: Vec<Condition>) {
        let mut atoms = Literals::new();
        while let Some(part) = head.pop() {
            match part {
                Condition::In(atom) => atoms.push(atom),
                Condition::Threshold(index) => atoms.push(self.head_atom(index)),
                Condition::Fixed(_) | Condition::Out(_) => body.push(self.reader.negate(part)),
            }
        }
        let mut cases = vec![Literals::new()];
        for part in body {
            let alternatives: Vec<Condition> = match part {
                Condition::Threshold(index) => Some(&self.reader.thresholds[index])
                    .filter(|threshold| threshold.is_any() && threshold.terms.len() * cases.len() <= MOST_CASES)
                    .map_or(vec![part], |threshold| threshold.parts().collect()),
                Condition::Fixed(_) | Condition::In(_) | Condition::Out(_) => vec![part],
            };
            let literals: Literals = alternatives.into_iter().map(|case| self.define_monotone(case)).collect();
            if let [literal] = literals[..] {
                for case in &mut cases {
                    case.push(literal);
                }
            } else {
                cases = cases
                    .iter()
                    .flat_map(|case| literals.iter().map(|&literal| case.iter().copied().chain([literal]).collect()))
                    .collect();
            }
        }
        for case in &cases {
            self.emit(choice, &atoms, case);
        }
    }

    /// An atom that is equivalent to a conjunction or disjunction, in J as in I.
    fn head_atom(&mut self, index: usize) -> Lit {
        if let Some(&atom) = self.heads.get(&index) {
            return atom;
        }
        let atom = self.reader.program.fresh();
        let threshold = self.reader.thresholds[index].clone();
        self.heads.insert(index, atom);
        self.monotone(false, vec![Condition::In(atom)], vec![Condition::Threshold(index)]);
        if threshold.is_any() {
            self.monotone(false, threshold.parts().collect(), vec![Condition::In(atom)]);
        } else {
            for part in threshold.parts() {
                self.monotone(false, vec![part], vec![Condition::In(atom)]);
            }
        }
        atom
    }

    /// Keeps every J that meets `violated` from counting against I, which itself does not meet it.
    ///
    /// `same` is true in I, and forces J to agree with I on the condition's atoms. A J that
    /// differs there must do without `same`, which it can exactly if it is no violation.
    fn exclude_subsets(&mut self, violated: Condition) {
        let mut atoms = Vec::new();
        let mut open = vec![violated];
        let mut seen = FxHashSet::default();
        while let Some(next) = open.pop() {
            match next {
                Condition::In(atom) | Condition::Out(atom) => atoms.push(atom),
                Condition::Threshold(index) if seen.insert(index) => open.extend(self.reader.thresholds[index].parts()),
                Condition::Fixed(_) | Condition::Threshold(_) => {}
            }
        }
        atoms.sort_unstable();
        atoms.dedup();
        let same = self.reader.program.fresh();
        let mut agreeing = Vec::new();
        let mut out = FxHashMap::default();
        for atom in atoms {
            let held = self.held(atom);
            let program = &mut self.reader.program;
            let absent = program.fresh();
            program.rule(&[absent], &[!atom]);
            program.rule(&[absent], &[same]);
            program.rule(&[atom, absent], &[held]);
            program.rule(&[atom], &[same, held]);
            agreeing.push(program.any([atom, !atom]));
            out.insert(atom, absent);
        }
        let violated = self.define(violated, &out, &mut FxHashMap::default());
        self.reader.program.rule(&[same], &agreeing);
        self.reader.program.rule(&[same], &[violated]);
    }
}

/// The loops of a theory, where each atom of a head depends on every atom of its rule.
/// Vertices are the atoms, then the formulas, then the rules.
fn dependencies(theory: &Theory) -> Sccs {
    let vertex =
        |formula: Ref| formula.as_literal().map_or(theory.atoms + formula.node_index(), |(atom, _)| atom.index());
    let mut edges = Vec::new();
    let mut vertices = theory.atoms + theory.formulas.len();
    let mut seen = FxHashSet::default();
    for rule in theory.rules().filter(|rule| !rule.head.is_empty()) {
        // A head leads back to its rule, by the reverse of the edges to its parts.
        let parts = rule.head.iter().map(|&part| (part, true)).chain(rule.body.iter().map(|&part| (part, false)));
        let mut open: Vec<_> = parts.map(|(part, in_head)| (vertices, part, in_head)).collect();
        while let Some((parent, formula, in_head)) = open.pop() {
            edges.push((parent, vertex(formula)));
            if in_head {
                edges.push((vertex(formula), parent));
            }
            match theory.formulas.outer(formula) {
                Outer::Not(operand) => open.push((parent, operand, in_head)),
                Outer::Node(node) if seen.insert((formula, in_head)) => {
                    node.for_each_child(|child| open.push((vertex(formula), child, in_head)));
                }
                Outer::Atom(_) | Outer::Node(_) => {}
            }
        }
        vertices += 1;
    }
    Sccs::new(vertices, edges)
}
