//! The share of a formula: how many answer sets of a world view satisfy it, or what they weigh.

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::evaluate::Evaluator;
use crate::backend::{Counted, Estimate};
use crate::common::error::Result;
use crate::common::fraction::Fraction;
use crate::ground::Ref;
use crate::plain::Lit;
use crate::solve::components::ComponentId;
use crate::solve::search::Census;

/// How many answer sets of the components that a formula touches satisfy it, and how many they have. With chances, only
/// the ratio means anything.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Share {
    pub holding: BigUint,
    pub among: BigUint,
    /// If false, both are lower bounds, and their ratio says nothing.
    pub is_exact: bool,
    /// In that case, where the answer sets can be sampled.
    pub estimate: Option<Estimate>,
}

impl Share {
    /// The share in so many `parts` of the whole, rounded.
    pub fn rounded(&self, parts: usize) -> usize {
        usize::try_from((&self.holding * 2u8 * parts + &self.among) / (&self.among * 2u8)).unwrap_or(parts)
    }

    pub fn probability(&self) -> Option<f64> {
        self.is_exact.then(|| Fraction::of_counts(&self.holding, &self.among).float())
    }

    /// That, or else its estimate.
    pub fn value(&self) -> Option<f64> {
        self.probability().or(self.estimate.map(Estimate::value))
    }

    /// The share of the negation. Of a lower bound, it keeps nothing.
    pub fn negated(&self) -> Self {
        let holding = if self.is_exact { &self.among - &self.holding } else { BigUint::ZERO };
        Self { holding, estimate: self.estimate.map(Estimate::negated), ..self.clone() }
    }

    fn each_of(Counted { total, holding, is_exact, sampled }: Counted) -> Vec<Self> {
        let estimate = |at: usize| sampled.as_ref().map(|sampled| sampled[at]);
        let share = |(at, holding)| Self { holding, among: total.clone(), is_exact, estimate: estimate(at) };
        holding.into_iter().enumerate().map(share).collect()
    }
}

impl Evaluator<'_> {
    /// The shares of some formulas, among the answer sets that satisfy what is `given`. There must be one.
    pub fn shares(&self, formulas: &[Ref], given: Ref) -> Result<Vec<Share>> {
        let touched = self.solved.components_of(given);
        let mut groups: FxHashMap<(Vec<ComponentId>, Ref), Vec<usize>> = FxHashMap::default();
        for (position, &formula) in formulas.iter().enumerate() {
            let own = self.solved.components_of(formula);
            let is_linked = own.iter().any(|id| touched.binary_search(id).is_ok());
            let key =
                if is_linked { (self.solved.components_of_all(&[formula, given]), given) } else { (own, Ref::TRUE) };
            groups.entry(key).or_default().push(position);
        }
        let mut shares = vec![Share::default(); formulas.len()];
        for ((components, given), positions) in &groups {
            self.context.watch.check()?;
            let own: Vec<Ref> = positions.iter().map(|&position| formulas[position]).collect();
            for (position, share) in positions.iter().zip(self.shares_in(components, &own, *given)?) {
                shares[*position] = share;
            }
        }
        // A lower bound must be the one that goes into the total, and that is settled only now.
        for ((components, given), positions) in groups.iter().filter(|_| !self.solved.program.has_chances()) {
            if !shares[positions[0]].is_exact && shares[positions[0]].estimate.is_none() && *given == Ref::TRUE {
                let among = self.count_in(components)?.total;
                for &position in positions {
                    shares[position].among.clone_from(&among);
                }
            }
        }
        Ok(shares)
    }

    /// How many answer sets satisfy what is `given`, in a program without chances; and whether that is more than a lower bound.
    pub fn total(&self, given: Ref) -> Result<(BigUint, bool)> {
        let touched = self.solved.components_of(given);
        let all = self.solved.components.iter().map(|(id, _)| id);
        let others = self.count_in(&all.filter(|id| touched.binary_search(id).is_err()).collect::<Vec<_>>())?;
        let own = self.count_formulas(&touched, &[], given)?;
        Ok((others.total * own.total.max(1u8.into()), others.is_exact && own.is_exact))
    }

    fn count_atoms(&self, id: ComponentId, atoms: &[usize]) -> Result<Counted> {
        let (part, component) = (self.solved.part(self.view, id), self.solved.components.get(id));
        component.solution.reduct(&part, self.context)?.count(atoms, &component.legend.chances, self.context)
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
        Ok(Counted { total, is_exact, ..Counted::default() })
    }

    /// The shares of formulas that, with what is `given`, all touch just these components.
    fn shares_in(&self, components: &[ComponentId], formulas: &[Ref], given: Ref) -> Result<Vec<Share>> {
        let home = |formula: &Ref| {
            let (atom, positive) = formula.as_literal()?;
            Some((self.solved.components.home(atom)?.1, positive))
        };
        let (&[id], Some((atoms, signs)), Ref::TRUE) =
            (components, formulas.iter().map(home).collect::<Option<(Vec<usize>, Vec<bool>)>>(), given)
        else {
            return self.count_formulas(components, formulas, given).map(Share::each_of);
        };
        let signed = |(share, positive): (Share, bool)| match positive {
            true => share,
            false => Share { holding: &share.among - &share.holding, ..share.negated() },
        };
        Ok(Share::each_of(self.count_atoms(id, &atoms)?).into_iter().zip(signs).map(signed).collect())
    }

    fn count_formulas(&self, components: &[ComponentId], formulas: &[Ref], given: Ref) -> Result<Counted> {
        let mut joint = self.joint_reducts(components)?;
        let mut literals = self.literals(&mut joint, &[formulas, &[given]].concat())?;
        let given = literals.pop().unwrap_or(Lit::TRUE);
        let is_plain = !self.solved.program.has_chances();
        if given == Lit::TRUE && literals.iter().all(|literal| literal.value().is_some()) {
            let counted = self.count_in(if is_plain { components } else { &[] })?;
            let of = |&literal: &Lit| if literal == Lit::TRUE { counted.total.clone() } else { BigUint::ZERO };
            return Ok(Counted { holding: literals.iter().map(of).collect(), ..counted });
        }
        let (mut visible, mut chances) = (Vec::new(), Vec::new());
        for id in components {
            let legend = &self.solved.components.get(*id).legend;
            let own = &joint.task.atoms[joint.starts[id]..][..legend.atoms.len() + legend.chances.len()];
            visible.extend(own);
            chances.extend(own[legend.atoms.len()..].iter().copied().zip(legend.chances.iter().copied()));
        }
        let census = Census { program: &joint.task.program, visible: &visible, chances: &chances };
        // As a constraint, a formula over many components falls apart.
        if let ([only], Lit::TRUE, true) = (&literals[..], given, is_plain && components.len() > 1) {
            let holding = census.count_with(*only, &[], self.context)?;
            let counted = self.count_in(components)?;
            if holding.is_exact && counted.is_exact {
                return Ok(Counted { holding: vec![holding.total], ..counted });
            }
        }
        census.count_with(given, &literals, self.context)
    }
}
