//! A part of the ground program as a plain program over the guess.

use super::task::{Member, Role, Task};
use crate::common::budget::STEPS_PER_ITEM;
use crate::common::decimal::Decimal;
use crate::common::error::Result;
use crate::common::semantics::Logic;
use crate::common::watch::Watch;
use crate::ground::{Formulas, Node, Outer, Ref};
use crate::plain::{Charge, Lit, Program};
use crate::solve::guess::MemberId;

/// A program without modal operators, over atoms `0..atoms` and the guess. Parts of the ground
/// program that differ only in their names have equal theories.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Theory {
    pub logic: Logic,
    /// Whether answer sets come with the set Y of what they permit.
    pub defaults: bool,
    pub atoms: usize,
    /// How many of the last atoms are draws. They are free, and tell no answer sets apart.
    pub draws: usize,
    pub formulas: Formulas,
    /// For each member, the formula that must hold throughout for it to be known: `F` for `K F`,
    /// and `¬C e` for `A e`. A member comes after those inside it.
    pub members: Vec<Ref>,
    pub roles: Vec<Role>,
    /// Formulas on the guess that `#require` asks for.
    pub required: Vec<Ref>,
    pub tuples: Vec<Tuple>,
    /// Under `founded`: the atoms that lie on a positive loop through `K`.
    pub circular: Vec<usize>,
    /// The `e` of each `C e`, with the formula under which the reduct has that `C e`.
    pub defaults_in_use: Vec<(Ref, Ref)>,
    /// For each rule: whether it is a choice, and where its head and its body end in `parts`.
    pub(super) ends: Vec<(bool, u32, u32)>,
    pub(super) parts: Vec<Ref>,
}

/// A tuple of the weak constraints. Its atom is in no rule, and is true where the condition is.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Tuple {
    pub level: i32,
    pub weight: Decimal,
    pub atom: usize,
    pub condition: Ref,
}

#[derive(Clone, Copy)]
pub(crate) struct TheoryRule<'a> {
    pub choice: bool,
    pub head: &'a [Ref],
    pub body: &'a [Ref],
}

impl Theory {
    pub(super) fn empty(logic: Logic, defaults: bool) -> Self {
        Self {
            logic,
            defaults,
            atoms: 0,
            draws: 0,
            formulas: Formulas::default(),
            members: Vec::new(),
            roles: Vec::new(),
            required: Vec::new(),
            tuples: Vec::new(),
            circular: Vec::new(),
            defaults_in_use: Vec::new(),
            ends: Vec::new(),
            parts: Vec::new(),
        }
    }

    /// The number of atoms that are those of the ground program.
    pub fn named_atoms(&self) -> usize {
        self.atoms - self.draws
    }

    /// The member and its atom, if a part of a body is a positive `K a`.
    pub fn known_atom(&self, part: Ref) -> Option<(MemberId, usize)> {
        let Outer::Node(&Node::Guessed(member)) = self.formulas.outer(part) else { return None };
        let member = MemberId::new(member as usize);
        Some((member, self.members[member].as_atom()?.index()))
    }

    /// The task for a program of the rules, in which `truth` defines a literal for a formula.
    pub(super) fn task(
        &self,
        mut program: Program,
        atoms: Vec<Lit>,
        guess: &[Lit],
        watch: &Watch,
        mut truth: impl FnMut(Ref, &mut Program) -> Lit,
    ) -> Result<Task> {
        let member = |index: usize| {
            watch.spend(STEPS_PER_ITEM + self.formulas.width(self.members[index]))?;
            Ok(Member { known: guess[index], holds: truth(self.members[index], &mut program), role: self.roles[index] })
        };
        let members = (0..guess.len()).map(member).collect::<Result<_>>()?;
        let required = self.required.iter().map(|&formula| truth(formula, &mut program)).collect();
        let mut charges = Vec::new();
        for &Tuple { level, weight, atom, condition } in &self.tuples {
            let holds = truth(condition, &mut program);
            program.rule(&[atoms[atom]], &[holds]);
            charges.push(Charge { level, weight, literal: atoms[atom] });
        }
        Ok(Task { program, members, atoms, required, charges })
    }

    pub fn rules(&self) -> impl Iterator<Item = TheoryRule<'_>> {
        self.ends.iter().scan(0, |start, &(choice, head, body)| {
            let start = std::mem::replace(start, body as usize);
            let head = head as usize;
            let body = body as usize;
            Some(TheoryRule { choice, head: &self.parts[start..head], body: &self.parts[head..body] })
        })
    }

    /// The steps that it takes to translate a rule.
    pub fn steps(&self, rule: TheoryRule) -> u64 {
        STEPS_PER_ITEM + 2 * rule.head.iter().chain(rule.body).map(|&part| self.formulas.width(part)).sum::<u64>()
    }

    pub fn size(&self) -> usize {
        self.parts.len() + self.ends.len() + self.formulas.len() + self.members.len() + self.tuples.len()
    }
}
