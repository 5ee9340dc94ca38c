//! What stands against a default. The set Y of a default stable model is a classical model of the rules, with e for each `C e`.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::forcing::signed;
use super::reduct::Reduct;
use crate::backend::{Core, Deletion, Solver, keep_blamed};
use crate::common::context::Context;
use crate::common::error::Result;
use crate::ground::{Atom, Effect, Formulas, GroundProgram, InstanceId, Node, Outer, Ref};
use crate::plain::{Lit, Outcome, Program};
use crate::solve::Truths;

/// Instances that no Y satisfies beside some premises.
pub(crate) struct Objection {
    pub instances: Vec<InstanceId>,
    pub premises: Vec<Ref>,
}

pub(super) struct Permits {
    solver: Solver,
    atoms: FxHashMap<Atom, Lit>,
    /// Each instance, under the literal that makes it apply, with the settled atoms and the members that it reads.
    switches: IndexMap<Lit, (InstanceId, Vec<Ref>)>,
}

/// What a literal on an atom, on a `C e` or on an `A e` says of Y.
fn in_y(formulas: &Formulas, literal: Ref) -> Ref {
    match formulas.outer(literal) {
        Outer::Not(operand) => in_y(formulas, operand).complement(),
        Outer::Atom(_) | Outer::Node(_) => formulas.operand(literal),
    }
}

impl Permits {
    /// Over some instances and their open atoms. `guessed` gives the truth of each member.
    pub fn new(
        program: &GroundProgram,
        reduct: &Reduct,
        (instances, open): (&[InstanceId], &[Atom]),
        guessed: &dyn Fn(Ref) -> bool,
        context: &Context,
    ) -> Result<Self> {
        let formulas = &*reduct.formulas;
        let mut plain = Program::default();
        let atoms: FxHashMap<Atom, Lit> = open.iter().map(|&atom| (atom, plain.input())).collect();
        let literal = |literal: Ref| match literal.as_literal().and_then(|(atom, sign)| Some((atoms.get(&atom)?, sign)))
        {
            Some((atom, sign)) => atom.signed(sign),
            None => Lit::constant(program.settled(literal) == Some(true)),
        };
        let leaf = |leaf: Ref| match formulas.outer(leaf) {
            Outer::Node(Node::Known(_) | Node::Decided(_)) => Lit::constant(guessed(leaf)),
            Outer::Node(Node::PermittedSomewhere(_)) if guessed(leaf) => Lit::TRUE,
            Outer::Atom(_) | Outer::Not(_) | Outer::Node(_) => literal(formulas.operand(leaf)),
        };
        let is_bounds = |id| program.is_of_decision(id) && program.rule(id).is_constraint();
        let mut truths = Truths::default();
        let mut switches = IndexMap::new();
        for &id in instances.iter().filter(|&&id| program.rule(id).effect == Effect::Derive && !is_bounds(id)) {
            let clause = reduct.clause(id);
            let switch = plain.input();
            let parts = clause.body.iter().copied().chain(clause.head.iter().map(|part| part.complement()));
            let violation: Vec<Lit> = parts.map(|part| truths.truth(formulas, part, &mut plain, &leaf)).collect();
            plain.forbid(&[&violation[..], &[switch]].concat());
            let mut read = Vec::new();
            for part in program.rule(id).formulas() {
                formulas.atoms(part, &mut |atom| {
                    read.extend(program.status(atom).truth().map(|truth| signed(atom.into(), truth)));
                });
                formulas.modals(part, &mut |modal| {
                    read.extend(program.is_member(modal).then(|| signed(modal, guessed(modal))));
                });
            }
            switches.insert(switch, (id, read));
        }
        Ok(Self { solver: Solver::new(&plain, context)?, atoms, switches })
    }

    /// Why no Y has what is `wanted` beside what is `given`; `None` if one does. Both are true atoms, or literals on defaults.
    /// It does without the later ones of those given, where it can.
    pub fn objection(&mut self, formulas: &Formulas, wanted: &[Ref], given: &[Ref]) -> Result<Option<Objection>> {
        let literal = |&literal: &Ref| {
            let (atom, sign) = in_y(formulas, literal).as_literal()?;
            Some(self.atoms.get(&atom)?.signed(sign))
        };
        let fixed: Vec<Lit> = wanted.iter().filter_map(literal).collect();
        let mut premises = IndexMap::new();
        for premise in given {
            literal(premise).map(|literal| premises.entry(literal).or_insert(*premise));
        }
        let mut items: Vec<Lit> = premises.keys().chain(self.switches.keys()).copied().collect();
        let Outcome::Refuted(blamed) = self.solver.solve(&[&fixed[..], &items].concat(), None)? else {
            return Ok(None);
        };
        keep_blamed(&mut items, &blamed);
        let core = Core::shrink(items, Deletion::Singly, |trial| {
            let outcome = self.solver.solve(&[&fixed[..], &trial.rest()].concat(), None)?;
            Ok(trial.after(outcome))
        })?;
        let instances = || core.items.iter().filter_map(|switch| self.switches.get(switch));
        let assumed = core.items.iter().filter_map(|literal| premises.get(literal));
        let premises = assumed.chain(instances().flat_map(|(_, read)| read)).copied().collect();
        Ok(Some(Objection { instances: instances().map(|(id, _)| *id).collect(), premises }))
    }
}
