//! Chooses, for each true atom, a rule instance that derives it without resting on itself.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::argument::ScopeId;
use super::scope::Scope;
use crate::common::error::Result;
use crate::common::graph::Sccs;
use crate::common::settings::Base;
use crate::common::watch::Watch;
use crate::ground::{Atom, Effect, GroundProgram, InstanceId, Node, Outer, Ref};

/// The atoms that some formula can rest on, with the loops among them.
pub(crate) struct Cone<'a> {
    program: &'a GroundProgram,
    /// Whether a doubly negated atom gives support, as under `flp`.
    classical: bool,
    atoms: IndexSet<Atom, FxBuildHasher>,
    instances: Vec<Vec<InstanceId>>,
    loops: Sccs,
}

/// How far a derivation strays from a plain, well-founded one.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(crate) enum Leniency {
    None,
    /// The head may hold in more than one way.
    Heads,
    /// `K F` may stand without a derivation of F.
    Knowledge,
    /// The body need only be true.
    Circles,
}

/// The atoms of loops that have a derivation in a scope, each with its rank and instance.
#[derive(Default)]
pub(crate) struct Ranks(FxHashMap<Atom, (usize, InstanceId)>);

/// The cones made so far, and what has been found in each scope.
#[derive(Default)]
pub(super) struct Supports<'a> {
    pub cones: Vec<Cone<'a>>,
    pub ranks: Vec<Ranks>,
    /// For an absent atom, those whose absence rests on its own and the other way round.
    pub circles: FxHashMap<(ScopeId, Atom), Rc<[Atom]>>,
}

impl Ranks {
    pub fn get(&self, atom: Atom) -> Option<(usize, InstanceId)> {
        self.0.get(&atom).copied()
    }
}

impl<'a> Cone<'a> {
    pub fn new(program: &'a GroundProgram, base: Base, root: Ref, watch: &Watch) -> Result<Self> {
        let mut this = Self {
            program,
            classical: base.definition().negates_classically && base.needs_rules(),
            atoms: IndexSet::default(),
            instances: Vec::new(),
            loops: Sccs::new(0, []),
        };
        let mut atoms = IndexSet::default();
        let mut edges = Vec::new();
        program.formulas().atoms(root, &mut |atom| atoms.extend([atom]));
        while let Some(&atom) = atoms.get_index(this.instances.len()) {
            watch.check()?;
            // What grounding has proved needs no other instances than those that prove it.
            let mut instances = program.supports(atom);
            instances.retain(|&id| program.rule(id).status >= program.status(atom));
            for &formula in
                instances.iter().flat_map(|&id| program.rule(id).body).filter(|&&formula| this.needs_support(formula))
            {
                program
                    .formulas()
                    .atoms(formula, &mut |needed| edges.push((this.instances.len(), atoms.insert_full(needed).0)));
            }
            this.instances.push(instances);
        }
        this.loops = Sccs::new(atoms.len(), edges);
        this.atoms = atoms;
        Ok(this)
    }

    pub fn needs_support(&self, formula: Ref) -> bool {
        let formulas = self.program.formulas();
        match formulas.outer(formula) {
            Outer::Not(operand) => {
                self.classical
                    && matches!(formulas.outer(operand), Outer::Node(node) if !node.is_modal() && !matches!(node, Node::Held(_)))
            }
            Outer::Atom(_) | Outer::Node(_) => true,
        }
    }

    pub fn has(&self, atom: Atom) -> bool {
        self.atoms.contains(&atom)
    }

    pub fn instances(&self, atom: Atom) -> &[InstanceId] {
        self.atoms.get_index_of(&atom).map_or(&[], |index| &self.instances[index])
    }

    fn loop_of(&self, atom: Atom) -> Option<u32> {
        self.atoms.get_index_of(&atom).map(|index| self.loops.of[index])
    }

    /// The atoms on a loop with this one, itself first.
    pub fn loop_with(&self, atom: Atom) -> Vec<Atom> {
        let others = self.loop_of(atom).into_iter().flat_map(|scc| self.loops.members.get(scc as usize));
        std::iter::once(atom).chain(others.map(|index| self.atoms[index]).filter(|&other| other != atom)).collect()
    }

    /// Whether a formula has an atom on a loop with `atom`.
    pub fn loops_back(&self, formula: Ref, atom: Atom) -> bool {
        let mut found = false;
        self.program.formulas().atoms(formula, &mut |other| found |= self.loop_of(other) == self.loop_of(atom));
        found
    }

    /// Whether a formula holds without the atoms on `atom`'s loop that have no rank below `rank`.
    pub fn is_founded(
        &self,
        formula: Ref,
        (atom, rank): (Atom, usize),
        scope: &Scope,
        ranks: &Ranks,
        leniency: Leniency,
    ) -> Result<bool> {
        let formulas = self.program.formulas();
        let founded = |part| self.is_founded(part, (atom, rank), scope, ranks, leniency);
        if leniency == Leniency::Circles || !self.needs_support(formula) || !self.loops_back(formula, atom) {
            return Ok(scope.truth(formula)? == Some(true));
        }
        let is_unranked = |other: Atom| {
            self.loop_of(other) == self.loop_of(atom) && ranks.get(other).is_none_or(|found| found.0 >= rank)
        };
        let ranked_truth = |part| {
            scope.truth_with(part, |leaf, truth| {
                truth.filter(|&truth| !truth || !leaf.as_atom().is_some_and(is_unranked))
            })
        };
        Ok(match formulas.outer(formula) {
            Outer::Node(Node::Bracket(operand) | Node::Written(operand, _)) => founded(*operand)?,
            Outer::Node(Node::And(parts)) => {
                parts.iter().try_fold(true, |all, &part| Ok::<_, crate::Error>(all && founded(part)?))?
            }
            Outer::Node(Node::Or(parts)) => {
                parts.iter().try_fold(false, |any, &part| Ok::<_, crate::Error>(any || founded(part)?))?
            }
            Outer::Node(Node::Implies(left, right)) => ranked_truth(*left)? == Some(false) || founded(*right)?,
            Outer::Node(Node::Known(operand)) => {
                scope.truth(formula)? == Some(true) && (leniency >= Leniency::Knowledge || founded(*operand)?)
            }
            Outer::Atom(_) | Outer::Not(_) | Outer::Node(_) => ranked_truth(formula)? == Some(true),
        })
    }

    /// Whether the head of an instance leaves no way but `atom`, or is a choice.
    pub fn is_decisive(&self, id: InstanceId, atom: Atom, scope: &Scope) -> Result<bool> {
        let without = |&formula: &Ref| {
            scope.truth_with(formula, |leaf, truth| if leaf == atom.into() { Some(false) } else { truth })
        };
        self.program.rule(id).head.iter().try_fold(true, |all, formula| Ok(all && without(formula)? == Some(false)))
    }

    /// Ranks the true atoms on `atom`'s loop until it has a rank itself, as leniently as allowed.
    pub fn rank(&self, atom: Atom, scope: &Scope, ranks: &mut Ranks, most: Leniency, watch: &Watch) -> Result<()> {
        let mut open = self.loop_with(atom);
        scope.prefetch(
            open.iter()
                .flat_map(|&atom| self.instances(atom))
                .flat_map(|&id| self.program.rule(id).formulas().collect::<Vec<_>>()),
        )?;
        let levels = [Leniency::None, Leniency::Heads, Leniency::Knowledge, Leniency::Circles];
        let mut level = 0;
        let mut queue = std::collections::VecDeque::from(open.clone());
        while ranks.get(atom).is_none() && levels.get(level).is_some_and(|&leniency| leniency <= most) {
            watch.check()?;
            let Some(next) = queue.pop_front() else {
                open.retain(|&atom| ranks.get(atom).is_none());
                level += 1;
                queue = open.iter().copied().collect();
                continue;
            };
            if let Some(id) = self.derivation(next, scope, ranks, levels[level])? {
                ranks.0.insert(next, (ranks.0.len(), id));
                // One lenient step is taken at a time; what follows from it may be strict again.
                if std::mem::take(&mut level) > 0 {
                    queue.clear();
                }
                for user in self.program.occurrences(next) {
                    let same_loop = |other: &Atom| self.loop_of(*other) == self.loop_of(atom);
                    for &head in self.program.rule(user).head {
                        self.program.formulas().atoms(head, &mut |other| queue.extend(Some(other).filter(same_loop)));
                    }
                }
            }
        }
        Ok(())
    }

    fn derivation(&self, atom: Atom, scope: &Scope, ranks: &Ranks, leniency: Leniency) -> Result<Option<InstanceId>> {
        if ranks.get(atom).is_some() || scope.leaf(atom.into())? != Some(true) {
            return Ok(None);
        }
        // A fact or a plain rule says more than a disjunction or a choice.
        let mut instances = self.instances(atom).to_vec();
        instances.sort_by_key(|&id| {
            let rule = self.program.rule(id);
            (rule.effect == Effect::Choose, rule.head.len() > 1, !rule.body.is_empty())
        });
        'instances: for id in instances {
            for &formula in self.program.rule(id).body {
                if !self.is_founded(scope.reduced(formula)?, (atom, usize::MAX), scope, ranks, leniency)? {
                    continue 'instances;
                }
            }
            if leniency >= Leniency::Heads || self.is_decisive(id, atom, scope)? {
                return Ok(Some(id));
            }
        }
        Ok(None)
    }
}
