//! The reply to `:next`: what each open atom tells about a formula.

use serde::Serialize;

use crate::common::error::{Error, Result};
use crate::ground::Ref;
use crate::solve::{Evaluator, Share};

/// Less than this is an error of rounding.
const LEAST_BITS: f64 = 1e-12;

/// An atom that could be observed.
///
/// ```
/// # let mut knowledge = worldviews::KnowledgeBase::new();
/// knowledge.add("0.5::a.  0.5::b.  both :- a, b.")?;
/// assert_eq!(knowledge.next("both", None, 1)?.questions[0].if_true, 0.5);
/// # Ok::<(), worldviews::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Question {
    /// The atom.
    pub atom: String,
    /// Its mutual information with the formula.
    pub bits: f64,
    /// Its own share.
    pub probability: f64,
    /// The share of the formula, given that the atom holds.
    pub if_true: f64,
    /// The same, given that it fails.
    pub if_false: f64,
}

#[derive(Debug, Serialize)]
pub(crate) struct Questions {
    pub view: usize,
    /// If false, the numbers are estimates.
    pub exact: bool,
    /// The share of the formula.
    pub probability: f64,
    /// The most telling first. Atoms that tell nothing are left out.
    pub questions: Vec<Question>,
}

/// The shares of the negation and of the formula itself.
fn sides(share: &Share) -> Result<[f64; 2]> {
    let unknown = || {
        let error = Error::limit("the shares can be neither counted nor estimated");
        error.with_hint("`:share` on the same formula says what would help")
    };
    Ok([share.negated().value().ok_or_else(unknown)?, share.value().ok_or_else(unknown)?])
}

impl Questions {
    /// Without atoms to choose `among`, those of choices and chances are taken.
    pub fn new(view: Evaluator, number: usize, formula: Ref, among: Option<Vec<Ref>>) -> Result<Self> {
        let (solved, program) = (view.solved, view.solved.program);
        let components = solved.components_of(formula);
        let chosen = || {
            let atoms = solved.atoms_of_all(&components).into_iter();
            atoms.filter(|&atom| program.store().is_user_atom(atom) && program.is_choice(atom)).map(Ref::from).collect()
        };
        let mut atoms: Vec<Ref> = among.unwrap_or_else(chosen);
        atoms.retain(|&atom| {
            atom != formula && solved.components_of(atom).iter().any(|id| components.binary_search(id).is_ok())
        });
        let mut shares = view.shares(&[&atoms[..], &[formula]].concat(), Ref::TRUE)?;
        let whole = shares.pop().unwrap_or_default();
        let prior = sides(&whole)?;
        let mut this = Self { view: number, exact: whole.is_exact, probability: prior[1], questions: Vec::new() };
        if prior.contains(&0.0) {
            return Ok(this);
        }
        // The rarer side is counted, and the other is what that leaves: the reverse would lose all digits.
        let rare = usize::from(prior[1] < prior[0]);
        let given = view.shares(&atoms, if rare == 1 { formula } else { formula.complement() })?;
        for ((&atom, own), given) in atoms.iter().zip(&shares).zip(&given) {
            this.exact &= own.is_exact && given.is_exact;
            let (own, given) = (sides(own)?, sides(given)?);
            if own.contains(&0.0) {
                continue;
            }
            let posteriors = [0, 1].map(|truth| {
                let rarer = (given[truth] * prior[rare] / own[truth]).min(1.0);
                let rarer = if 1.0 - rarer < 1e-14 { 1.0 } else { rarer };
                if rare == 1 { [1.0 - rarer, rarer] } else { [rarer, 1.0 - rarer] }
            });
            let gain = |(after, before): (f64, f64)| if after > 0.0 { after * (after / before).log2() } else { 0.0 };
            let divergence = |posterior: [f64; 2]| posterior.into_iter().zip(prior).map(gain).sum::<f64>();
            let bits = own[0] * divergence(posteriors[0]) + own[1] * divergence(posteriors[1]);
            if bits > LEAST_BITS {
                let [if_false, if_true] = posteriors.map(|posterior| posterior[1]);
                this.questions.push(Question {
                    atom: program.text(atom),
                    bits,
                    probability: own[1],
                    if_true,
                    if_false,
                });
            }
        }
        this.questions
            .sort_by_cached_key(|question| (-(question.bits / LEAST_BITS).round() as i64, question.atom.clone()));
        Ok(this)
    }
}
