//! A deduction that shows whatever holds in a small part of a program, given the time.
//!
//! It reads the reduct, and supposes as much as it takes. Once all is supposed, the atoms that are true are no answer set for one of
//! these reasons: they violate a rule, which propagation finds; some are unfounded; or, under `esd`, what is permitted does not fit them.

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::forcing::{Grounds, signed};
use super::inference::{Cause, InferenceId};
use super::permits::{Objection, Permits};
use super::propagation::{Deduction, Obstacle};
use crate::common::error::Result;
use crate::common::watch::Watch;
use crate::ground::{Atom, InstanceId, Node, Outer, Ref, Status};
use crate::solve::Evaluator;

/// With more open atoms than this, only the choices are supposed; and with more of those, the argument would be too long to read.
const MOST_OPEN: usize = 40;
const MOST_CHOICES: usize = 16;
/// Among up to this many true atoms, every subset is tried.
const MOST_TRIED: usize = 12;

pub(crate) struct Exhaustive<'a> {
    instances: Vec<InstanceId>,
    formulas: Vec<Ref>,
    pub deduction: Deduction<'a>,
    is_drawn: bool,
    part: Part,
}

/// What is open in the instances.
struct Part {
    atoms: Vec<Atom>,
    /// Each `C e`, and each `A e` that is guessed false and so stands for `C e`.
    defaults: Vec<Ref>,
    permits: Option<Permits>,
}

impl<'a> Exhaustive<'a> {
    /// For the instances around some formulas.
    pub fn new(view: Evaluator<'a>, instances: Vec<InstanceId>, formulas: &[Ref]) -> Result<Self> {
        let program = view.solved.program;
        let nodes = program.formulas();
        let mut atoms = IndexSet::new();
        let mut modals = IndexSet::new();
        for formula in instances
            .iter()
            .flat_map(|&id| program.rule(id).formulas().collect::<Vec<_>>())
            .chain(formulas.iter().copied())
        {
            view.context.watch.spend(nodes.width(formula))?;
            nodes.atoms(formula, &mut |atom| atoms.extend((program.status(atom) == Status::Possible).then_some(atom)));
            nodes.modals(formula, &mut |modal| modals.extend([modal]));
        }
        let mut atoms: Vec<Atom> = atoms.into_iter().collect();
        atoms.sort_by_key(|&atom| !program.is_choice(atom));
        let mut given = FxHashMap::default();
        for &modal in &modals {
            let holds = view.holds(modal)?;
            if holds || !nodes.is_permitted(modal) || refuting_member(view, modal).is_some() {
                given.insert(modal, holds);
            }
        }
        let is_default = |modal: &Ref| {
            !nodes.is_known(*modal) && !nodes.is_decided(*modal) && (nodes.is_permitted(*modal) || !given[modal])
        };
        let defaults: Vec<Ref> = modals.into_iter().filter(is_default).collect();
        let truths = given.clone();
        let mut deduction = Deduction::new(program, view.solved.logic.base, move |modal| truths.get(&modal).copied());
        for &id in &instances {
            deduction.reduct.rewrite(id, view.solved.logic.semantics);
        }
        let guessed = |member: Ref| given.get(&member) == Some(&true);
        let permits = (program.mode().defaults)
            .then(|| Permits::new(program, &deduction.reduct, (&instances, &atoms), &guessed, view.context))
            .transpose()?;
        Ok(Self {
            instances,
            formulas: formulas.to_vec(),
            deduction,
            is_drawn: false,
            part: Part { atoms, defaults, permits },
        })
    }

    /// Whether it serves for some formulas and the instances around them.
    pub fn is_about(&self, instances: &[InstanceId], formulas: &[Ref]) -> bool {
        let has = |formula: &Ref| {
            let is_open = formula.as_literal().is_some_and(|(atom, _)| self.part.atoms.contains(&atom));
            is_open || self.formulas.contains(formula) || self.part.defaults.contains(formula)
        };
        self.instances == instances && formulas.iter().all(has)
    }

    /// The atoms and the defaults that may stand against a default, the defaults first.
    pub fn rivals(&self) -> impl Iterator<Item = Ref> {
        self.part.defaults.iter().copied().chain(self.part.atoms.iter().map(|&atom| atom.into()))
    }

    /// Why a `C e` cannot hold beside some of its true [`Self::rivals`].
    pub fn objection(&mut self, permitted: Ref, given: &[Ref]) -> Result<Option<Objection>> {
        let formulas = self.deduction.program.formulas();
        self.part.permits.as_mut().map_or(Ok(None), |permits| permits.objection(formulas, &[permitted], given))
    }

    pub fn show(&mut self, claim: Ref, case: &[Ref], watch: &Watch) -> Result<Option<InferenceId>> {
        let program = self.deduction.program;
        let mut pivots: Vec<Ref> =
            self.part.atoms.iter().map(|&atom| atom.into()).chain(self.part.defaults.iter().copied()).collect();
        if pivots.len() > MOST_OPEN {
            pivots.retain(|pivot| pivot.as_atom().is_none_or(|atom| program.is_choice(atom)));
            if pivots.len() > MOST_CHOICES {
                return Ok(None);
            }
        }
        if !self.is_drawn {
            self.deduction.include(&self.instances, &[], watch)?;
            self.is_drawn = true;
        }
        let part = &mut self.part;
        let mut stuck = |deduction: &mut Deduction, watch: &Watch| match part.unfounded(deduction, watch)? {
            None => part.misfit(deduction),
            contradiction => Ok(contradiction),
        };
        self.deduction.show(claim, case, (&pivots, pivots.len() + 1), &mut stuck, watch)
    }
}

/// For a `C e`, the `A e` that is guessed false.
pub(crate) fn refuting_member(view: Evaluator, permitted: Ref) -> Option<Ref> {
    let program = view.solved.program;
    let member = program.formulas().find(&Node::PermittedSomewhere(program.formulas().operand(permitted)))?;
    (program.is_member(member) && !view.is_guessed(member)).then_some(member)
}

fn truth(deduction: &Deduction, leaf: Ref) -> Option<bool> {
    deduction.leaf(leaf).map(|(truth, _)| truth)
}

/// What keeps each instance from supporting a set; or else an atom of it that one may support.
fn obstacles(deduction: &Deduction, set: &[Atom], watch: &Watch) -> Result<std::result::Result<Vec<Obstacle>, Atom>> {
    let mut found = Vec::new();
    let mut seen = FxHashSet::default();
    for &atom in set {
        for id in deduction.program.supports(atom).into_iter().filter(|&id| seen.insert(id)) {
            watch.spend(deduction.program.width(id) * set.len() as u64)?;
            let Some(obstacle) = deduction.obstacle(atom, id, &|other| set.contains(&other)) else {
                return Ok(Err(atom));
            };
            found.push(obstacle);
        }
    }
    Ok(Ok(found))
}

impl Part {
    /// The contradiction of a true atom in an unfounded set.
    fn unfounded(&self, deduction: &mut Deduction, watch: &Watch) -> Result<Option<InferenceId>> {
        if !deduction.base.needs_rules() {
            return Ok(None);
        }
        let is_true = |atom: &Atom| truth(deduction, (*atom).into()) == Some(true);
        // What is left of some atoms once those with support are gone. Where no head has two of them, that is the greatest unfounded set.
        let greatest = |mut set: Vec<Atom>| loop {
            match obstacles(deduction, &set, watch)? {
                Ok(_) => return Ok::<_, crate::Error>(set.iter().any(is_true).then_some(set)),
                Err(supported) => set.retain(|&atom| atom != supported),
            }
        };
        let open: Vec<Atom> =
            self.atoms.iter().copied().filter(|&atom| truth(deduction, atom.into()) != Some(false)).collect();
        if open.len() > MOST_OPEN {
            return Ok(None);
        }
        let mut found = greatest(open.clone())?;
        if found.is_none() && open.len() <= MOST_TRIED && open.iter().all(is_true) {
            let mut masks: Vec<usize> = (1..1 << open.len()).collect();
            masks.sort_by_key(|mask| mask.count_ones());
            for mask in masks {
                let set: Vec<Atom> = (0..open.len()).filter(|bit| mask >> bit & 1 == 1).map(|bit| open[bit]).collect();
                if obstacles(deduction, &set, watch)?.is_ok() {
                    found = Some(set);
                    break;
                }
            }
        }
        let Some(mut set) = found else { return Ok(None) };
        for spare in set.clone() {
            set = greatest(set.iter().copied().filter(|&atom| atom != spare).collect())?.unwrap_or(set);
        }
        set.sort_by_key(|atom| (!is_true(atom), deduction.leaf((*atom).into()).map(|(_, cost)| cost)));
        Ok(obstacles(deduction, &set, watch)?.ok().map(|obstacles| deduction.unsupported(&set, obstacles)))
    }

    /// The contradiction of defaults that no set Y has these truths of, or of which another Y permits more.
    fn misfit(&mut self, deduction: &mut Deduction) -> Result<Option<InferenceId>> {
        let Some(permits) = &mut self.permits else { return Ok(None) };
        let formulas = deduction.program.formulas();
        let leaves: Vec<Ref> =
            self.defaults.iter().copied().chain(self.atoms.iter().map(|&atom| atom.into())).collect();
        let decided: Vec<Ref> = leaves.iter().filter_map(|&leaf| Some(signed(leaf, truth(deduction, leaf)?))).collect();
        let premises = |deduction: &Deduction, leaves| deduction.premises(Grounds { leaves, cost: 0 });
        // Y may have atoms that the answer set lacks.
        let binding: Vec<Ref> =
            decided.iter().copied().filter(|literal| !matches!(literal.as_literal(), Some((_, false)))).collect();
        if let Some(Objection { instances, premises: given }) = permits.objection(formulas, &[], &binding)? {
            let cause = if instances.is_empty() { Cause::Logic } else { Cause::Impermissible(instances.into()) };
            return Ok(Some(deduction.infer(Ref::FALSE, cause, premises(deduction, given))));
        }
        if decided.len() < leaves.len() {
            return Ok(None);
        }
        let (denied, held): (Vec<Ref>, Vec<Ref>) =
            decided.into_iter().partition(|&literal| matches!(formulas.outer(literal), Outer::Not(_)));
        for &denial in denied.iter().filter(|literal| literal.as_literal().is_none()) {
            if permits.objection(formulas, &[denial.complement()], &held)?.is_none() {
                let others = denied.iter().copied().filter(|&other| other != denial).collect();
                let permitted = deduction.infer(denial.complement(), Cause::Permitted, premises(deduction, others));
                let both = [vec![deduction.premise(permitted)], premises(deduction, vec![denial])].concat();
                return Ok(Some(deduction.infer(Ref::FALSE, Cause::Logic, both)));
            }
        }
        Ok(None)
    }
}
