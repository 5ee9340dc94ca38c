//! The share of a formula: how many answer sets of a world view satisfy it.

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::evaluate::Evaluator;
use crate::backend::Counted;
use crate::common::error::Result;
use crate::ground::Ref;
use crate::plain::Lit;
use crate::solve::components::ComponentId;
use crate::solve::search::{census, census_with};

/// How many answer sets of the components that a formula touches satisfy it, and how many they have.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Share {
    pub holding: BigUint,
    pub among: BigUint,
    /// If false, both are lower bounds, and their ratio says nothing.
    pub is_exact: bool,
}

impl Share {
    /// The share in so many `parts` of the whole, rounded.
    pub fn rounded(&self, parts: usize) -> usize {
        usize::try_from((&self.holding * 2u8 * parts + &self.among) / (&self.among * 2u8)).unwrap_or(parts)
    }
}

/// The answer sets of a world view, with the shares of some formulas.
#[derive(Debug)]
pub(crate) struct Shares {
    pub total: BigUint,
    /// If false, the total is a lower bound.
    pub is_exact: bool,
    pub shares: Vec<Share>,
}

impl Evaluator<'_> {
    pub fn shares(&self, formulas: &[Ref]) -> Result<Shares> {
        let mut groups: FxHashMap<Vec<ComponentId>, Vec<usize>> = FxHashMap::default();
        for (position, &formula) in formulas.iter().enumerate() {
            groups.entry(self.solved.components_of(formula)).or_default().push(position);
        }
        let mut shares = vec![Share::default(); formulas.len()];
        for (components, positions) in &groups {
            self.context.watch.check()?;
            let own: Vec<Ref> = positions.iter().map(|&position| formulas[position]).collect();
            for (position, share) in positions.iter().zip(self.shares_in(components, &own)?) {
                shares[*position] = share;
            }
        }
        // A lower bound must be the one that goes into the total, and that is settled only now.
        for (components, positions) in &groups {
            if !shares[positions[0]].is_exact {
                let among = self.count_in(components)?.total;
                for &position in positions {
                    shares[position].among.clone_from(&among);
                }
            }
        }
        let all: Vec<ComponentId> = self.solved.components.iter().map(|(id, _)| id).collect();
        let Counted { total, is_exact, .. } = self.count_in(&all)?;
        Ok(Shares { total, is_exact, shares })
    }

    fn count_atoms(&self, id: ComponentId, atoms: &[usize]) -> Result<Counted> {
        let part = self.solved.part(self.view, id);
        self.solved.components.get(id).solution.reduct(&part, self.context)?.count(atoms, self.context)
    }

    /// The answer sets of some components together.
    fn count_in(&self, components: &[ComponentId]) -> Result<Counted> {
        let mut is_exact = true;
        let mut powers: FxHashMap<BigUint, u32> = FxHashMap::default();
        for &id in components {
            self.context.watch.check()?;
            let own = self.count_atoms(id, &[])?;
            is_exact &= own.is_exact;
            // A world view has an answer set, even if listing has found none in time.
            *powers.entry(own.total.max(1u8.into())).or_default() += 1;
        }
        let total = powers.into_iter().map(|(count, times)| count.pow(times)).product();
        Ok(Counted { total, holding: Vec::new(), is_exact })
    }

    /// The shares of formulas that all touch just these components.
    fn shares_in(&self, components: &[ComponentId], formulas: &[Ref]) -> Result<Vec<Share>> {
        let home = |formula: &Ref| {
            let (atom, positive) = formula.as_literal()?;
            Some((self.solved.components.home(atom)?.1, positive))
        };
        let counted = match (components, formulas.iter().map(home).collect::<Option<(Vec<usize>, Vec<bool>)>>()) {
            (&[id], Some((atoms, signs))) => {
                let mut counted = self.count_atoms(id, &atoms)?;
                for (count, _) in counted.holding.iter_mut().zip(signs).filter(|(_, positive)| !positive) {
                    *count = &counted.total - &*count;
                }
                counted
            }
            _ => self.count_formulas(components, formulas)?,
        };
        let Counted { total, holding, is_exact } = counted;
        Ok(holding.into_iter().map(|holding| Share { holding, among: total.clone(), is_exact }).collect())
    }

    fn count_formulas(&self, components: &[ComponentId], formulas: &[Ref]) -> Result<Counted> {
        let mut joint = self.joint_reducts(components)?;
        let literals = self.literals(&mut joint, formulas)?;
        if literals.iter().all(|literal| literal.value().is_some()) {
            let counted = self.count_in(components)?;
            let of = |&literal: &Lit| if literal == Lit::TRUE { counted.total.clone() } else { BigUint::ZERO };
            return Ok(Counted { holding: literals.iter().map(of).collect(), ..counted });
        }
        let atoms_of = |&id: &ComponentId| &joint.task.atoms[joint.starts[&id]..][..self.solved.atoms(id).len()];
        let visible: Vec<Lit> = components.iter().flat_map(atoms_of).copied().collect();
        let [only] = literals[..] else { return census(&joint.task.program, &visible, &literals, self.context) };
        // As a constraint, a formula over many components falls apart.
        let holding = census_with(&joint.task.program, &visible, only, self.context)?;
        let counted = self.count_in(components)?;
        Ok(Counted { holding: vec![holding.total], is_exact: holding.is_exact && counted.is_exact, ..counted })
    }
}
