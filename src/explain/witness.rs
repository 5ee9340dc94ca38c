//! Answer sets as evidence: the part of one that bears on a formula, and what it shows.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;
use serde::Serialize;

use crate::common::context::Context;
use crate::common::error::Result;
use crate::ground::{Atom, Node, Outer, Ref, Status};
use crate::solve::{AnswerSet, Engine, Names, WorldView};

/// In a program with at most this many atoms, answer sets are given whole.
const SMALL_PROGRAM: usize = 300;
/// The atoms that a person reads of a larger answer set.
const BRIEF: usize = 4;
/// A longer formula is not spelled out in a sentence.
const LONG_SUBJECT: usize = 100;
/// The instances that a search for nearby atoms looks at.
const REACH: usize = 200;

/// An answer set or, in a large program, its atoms nearest to a formula.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Excerpt {
    pub atoms: Names,
    pub complete: bool,
    /// The few atoms to show, if `atoms` are too many or not all.
    #[serde(skip)]
    pub brief: Option<Names>,
}

impl Excerpt {
    pub fn new(engine: &Engine, focus: &[Ref], contains: impl Fn(Atom) -> Result<bool>) -> Result<Self> {
        let focus = &focus[..focus.len().min(REACH)];
        let store = engine.program().store();
        let passing = |atoms: &mut dyn Iterator<Item = Atom>, most| {
            // By custom, a name with `_` in front is auxiliary. Facts with one, such as those of a sort, tell nothing.
            let is_aside = |atom| {
                engine.program().status(atom) == Status::Certain
                    && store.signature(store.predicate_of(atom)).name.starts_with('_')
                    && !focus.contains(&atom.into())
            };
            let atoms = atoms.filter(|&atom| !store.is_shown_term(atom) && store.is_user_atom(atom) && !is_aside(atom));
            let held = atoms.filter_map(|atom| contains(atom).map(|held| held.then(|| store.text(atom))).transpose());
            held.take(most).collect::<Result<Names>>()
        };
        let mut all = engine.program().atoms();
        let whole = (store.atom_count() <= SMALL_PROGRAM).then(|| passing(&mut all.clone(), usize::MAX)).transpose()?;
        if let Some(atoms) = whole.clone().filter(|whole| whole.len() <= BRIEF + BRIEF / 2) {
            return Ok(Self { atoms, complete: true, brief: None });
        }
        // What was asked about and the choices near it tell the most, and facts the least.
        let program = engine.program();
        let mut asked = FxHashSet::default();
        for &formula in focus {
            program.formulas().atoms(formula, &mut |atom| asked.extend([atom]));
        }
        let nearby = nearby(engine, focus);
        let among =
            |test: &dyn Fn(Atom) -> bool| passing(&mut nearby.iter().copied().filter(|&atom| test(atom)), BRIEF);
        let is_open = |atom| program.status(atom) == Status::Possible;
        let mut brief = among(&|atom| is_open(atom) && program.is_choice(atom))?;
        brief =
            among(&|atom| asked.contains(&atom) || (is_open(atom) && (brief.is_empty() || program.is_choice(atom))))?;
        if brief.is_empty() {
            brief = among(&|_| true)?;
        }
        if brief.is_empty() {
            brief = passing(&mut all, BRIEF)?;
        }
        Ok(Self { complete: whole.is_some(), atoms: whole.unwrap_or_else(|| brief.clone()), brief: Some(brief) })
    }

    pub fn of(engine: &Engine, view: &WorldView, set: &AnswerSet, focus: &[Ref], context: &Context) -> Result<Self> {
        Self::new(engine, focus, |atom| {
            context.watch.spend(1).and_then(|()| engine.evaluator(view, context).contains(set, atom))
        })
    }

    /// The atoms that an answer set has of one component.
    pub fn of_component(engine: &Engine, open: &[Atom]) -> Self {
        let store = engine.program().store();
        let named = open
            .iter()
            .filter(|&&atom| store.is_user_atom(atom) && !store.is_shown_term(atom))
            .map(|&atom| store.text(atom));
        let atoms: Names = named.take(SMALL_PROGRAM).collect();
        Self { brief: Some(atoms.in_order().take(2 * BRIEF).collect()), atoms, complete: false }
    }

    /// Says how this answer set shows that a member `belongs` in Φ; or, for all answer sets, that it does not.
    pub fn showing(&self, engine: &Engine, member: Ref, belongs: bool, is_only: bool) -> String {
        let store = engine.program().store();
        let operand = store.formulas.operand(member);
        match (store.formulas.is_known(member), belongs) {
            (true, _) => {
                Finding { only: is_only && self.complete, ..Finding::new(engine, operand, !belongs, self.clone()) }
                    .to_string()
            }
            (false, true) => format!("{self} permits {}", store.text(operand)),
            (false, false) => format!("no answer set permits {}", store.text(operand)),
        }
    }

    /// An answer set that is given by its atoms among those that grounding leaves open.
    pub fn of_open(engine: &Engine, open: &[Atom], focus: &[Ref]) -> Result<Self> {
        let open: FxHashSet<Atom> = open.iter().copied().collect();
        Self::new(engine, focus, |atom| Ok(open.contains(&atom) || engine.program().status(atom) == Status::Certain))
    }
}

/// The atoms of some formulas, then those that share a rule with them, and so on.
fn nearby(engine: &Engine, focus: &[Ref]) -> Vec<Atom> {
    let program = engine.program();
    let mut found = Vec::new();
    let mut seen = FxHashSet::default();
    let mut reach = REACH;
    let mut open: VecDeque<Ref> = focus.iter().copied().collect();
    while let Some(formula) = open.pop_front() {
        program.formulas().atoms(formula, &mut |atom| {
            if seen.insert(atom) {
                found.push(atom);
                if program.status(atom) == Status::Certain && !focus.contains(&formula) {
                    return;
                }
                // An atom in very many rules says little about any one of them.
                let blocked = program.derivations(atom).filter(|&id| !program.is_live(id));
                let instances: Vec<_> = program.occurrences(atom).chain(blocked).take(reach.min(REACH / 10)).collect();
                reach -= instances.len();
                for id in instances {
                    open.extend(program.rule(id).formulas());
                }
            }
        });
    }
    found
}

/// What the answer sets of a world view say of a formula without modal operators in front.
#[derive(Clone, Debug)]
pub(crate) struct Finding {
    /// The formula, without a default negation in front.
    pub subject: String,
    pub is_atom: bool,
    /// Whether the witness satisfies the subject.
    pub present: bool,
    /// Whether all answer sets are like the witness in that.
    pub throughout: bool,
    /// Whether the witness is known to be the only answer set.
    pub only: bool,
    pub witness: Excerpt,
}

impl Finding {
    /// `holds` tells whether the formula holds throughout; if not, the witness refutes it.
    pub fn new(engine: &Engine, formula: Ref, holds: bool, witness: Excerpt) -> Self {
        let positive = !matches!(engine.program().formulas().outer(formula), Outer::Not(_));
        let subject = if positive { formula } else { formula.complement() };
        let is_atom = subject.as_atom().is_some();
        let subject = engine.program().text(subject);
        Self { subject, is_atom, present: holds == positive, throughout: holds, only: false, witness }
    }

    /// Finds whether a formula holds throughout a world view, with the answer set that shows it.
    pub fn find(engine: &Engine, view: &WorldView, mut formula: Ref, context: &Context) -> Result<(Self, AnswerSet)> {
        let formulas = engine.program().formulas();
        while let Outer::Node(Node::Known(inner) | Node::Bracket(inner)) = formulas.outer(formula) {
            formula = *inner;
        }
        let holds = engine.evaluator(view, context).holds(formula)?;
        let refuting =
            if holds { None } else { engine.evaluator(view, context).answer_set_with(&[formula.complement()])? };
        let set = refuting.unwrap_or_else(AnswerSet::usual);
        let mut finding = Self::new(engine, formula, holds, Excerpt::of(engine, view, &set, &[formula], context)?);
        finding.only = holds && finding.witness.complete && engine.evaluator(view, context).answer_sets(Some(1))?.1;
        Ok((finding, set))
    }
}

impl std::fmt::Display for Excerpt {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let atoms = self.brief.as_ref().unwrap_or(&self.atoms).in_order().chain(self.brief.as_ref().map(|_| "…"));
        write!(f, "{{{}}}", atoms.collect::<Vec<_>>().join(", "))
    }
}

impl std::fmt::Display for Finding {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let verb = match (self.is_atom, self.present) {
            (true, true) => "is in",
            (true, false) => "is missing from",
            (false, true) => "holds in",
            (false, false) => "fails in",
        };
        let sets = match (self.throughout, self.only) {
            (false, _) => "",
            (true, true) => "its only answer set, ",
            (true, false) => "every answer set, such as ",
        };
        let subject = if self.subject.len() > LONG_SUBJECT { "the formula" } else { &self.subject };
        write!(f, "{subject} {verb} {sets}{}", self.witness)
    }
}
