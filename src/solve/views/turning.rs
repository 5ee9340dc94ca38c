//! The choices that a formula turns on, where it is possible and not known.

use indexmap::IndexSet;

use super::answer_set::AnswerSet;
use super::evaluate::Evaluator;
use super::nearest::{Pair, nearest};
use crate::common::error::Result;
use crate::ground::{Atom, Node, Outer, Ref};
use crate::plain::Lit;

/// The further components that are taken in for the sake of atoms that sum several up.
const FURTHER_COMPONENTS: usize = 16;

/// An answer set with a formula and one without it.
pub(crate) struct Fork {
    pub sets: [AnswerSet; 2],
    /// The choices that each has and the other lacks; if there are none, the atoms.
    pub differences: [Vec<Atom>; 2],
    pub is_minimal: bool,
}

impl Evaluator<'_> {
    /// The nearest two answer sets of which just the first satisfies an objective formula.
    pub fn fork(&self, formula: Ref) -> Result<Option<Fork>> {
        let program = self.solved.program;
        let own = self.solved.components_of(formula);
        let atoms = self.solved.atoms_of_all(&own);
        let mut above = self.atoms_above(&atoms)?;
        let mut components = self.solved.components_of_all(&[&above[..], &[formula]].concat());
        if components.len() > own.len() + FURTHER_COMPONENTS {
            components = own;
            above.clear();
        }
        let mut joint = self.joint_reducts(&components)?;
        let mut atoms = self.solved.atoms_of_all(&components);
        atoms.extend(above.iter().filter_map(|atom| atom.as_atom()));
        atoms.retain(|&atom| program.store().is_user_atom(atom) && !program.store().is_shown_term(atom));
        let choices: Vec<Atom> = atoms.iter().copied().filter(|&atom| program.is_choice(atom)).collect();
        let tiers = [choices, atoms];
        let literals =
            [&tiers[0], &tiers[1]].map(|tier| tier.iter().map(|&atom| joint.truth(atom.into())).collect::<Vec<Lit>>());
        let holds = joint.truth(formula);
        // An implication that holds for want of its condition tells nothing.
        let wish = match program.formulas().outer(formula) {
            Outer::Node(Node::Implies(condition, _)) => joint.truth(*condition),
            Outer::Atom(_) | Outer::Not(_) | Outer::Node(_) => Lit::TRUE,
        };
        let [with, without] = [holds, !holds].map(|wanted| {
            let mut program = joint.task.program.clone();
            program.forbid(&[!wanted]);
            program
        });
        let Some(Pair { models, is_minimal }) =
            nearest([&with, &without], &[&literals[0], &literals[1]], wish, self.context)?
        else {
            return Ok(None);
        };
        let differences = |tier: usize| {
            [(0, 1), (1, 0)].map(|(own, other)| {
                let differs = |literal: Lit| models[own].holds(literal) && !models[other].holds(literal);
                tiers[tier]
                    .iter()
                    .zip(&literals[tier])
                    .filter(|pair| differs(*pair.1))
                    .map(|pair| *pair.0)
                    .collect::<Vec<Atom>>()
            })
        };
        let differences =
            Some(differences(0)).filter(|found| !found.concat().is_empty()).unwrap_or_else(|| differences(1));
        Ok(Some(Fork { sets: [&models[0], &models[1]].map(|model| joint.answer_set(model)), differences, is_minimal }))
    }

    /// The atoms of the top layer that read some atoms.
    fn atoms_above(&self, atoms: &[Atom]) -> Result<Vec<Ref>> {
        let program = self.solved.program;
        let mut open = atoms.to_vec();
        let mut found = IndexSet::new();
        while let Some(atom) = open.pop() {
            for id in program.occurrences(atom) {
                self.context.watch.spend(2)?;
                let heads = program.rule(id).head.iter().filter_map(|head| head.as_atom());
                open.extend(heads.filter(|&head| self.solved.is_on_top(head) && found.insert(Ref::from(head))));
            }
        }
        Ok(found.into_iter().collect())
    }
}
