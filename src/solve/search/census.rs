//! Counts the answer sets of a program, as far as some atoms tell them apart.

use super::analysis::{Analysis, restrict};
use crate::backend::{Counted, Counting, WidestSum};
use crate::common::budget::{self, Patience};
use crate::common::context::Context;
use crate::common::error::Result;
use crate::common::found::Found;
use crate::common::graph::Sccs;
use crate::common::technique::Technique;
use crate::plain::{Chance, Kind, Lit, Program};

/// The answer sets of a program.
#[derive(Clone, Copy)]
pub(crate) struct Census<'a> {
    pub program: &'a Program,
    /// The atoms that tell them apart.
    pub visible: &'a [Lit],
    /// Literals on such atoms, whose chances multiply to the weight of an answer set.
    pub chances: &'a [(Lit, Chance)],
}

impl<'a> Census<'a> {
    pub fn new(program: &'a Program, visible: &'a [Lit]) -> Self {
        Self { program, visible, chances: &[] }
    }

    /// How many there are, and how many of them have each `wanted` literal.
    pub fn count(self, wanted: &[Lit], context: &Context) -> Result<Counted> {
        let Self { program, visible, chances } = self;
        let _span = tracing::debug_span!("census", rules = program.len()).entered();
        let analysis = Analysis::new(program, &context.watch)?;
        let mut telling = determined(program, &analysis, visible);
        if telling.iter().all(|&is_determined| is_determined) {
            // What is only derived from the rest changes no count, and may have loops.
            let chosen = program.rules().flat_map(|rule| analysis.chosen(rule)).map(Lit::of);
            let read = wanted.iter().copied().chain(chances.iter().map(|(literal, _)| *literal));
            let needed = analysis.cone(program, analysis.critical(program).chain(chosen).chain(read));
            let program = &restrict(program, &context.watch, |rule| rule.head.iter().all(|atom| needed[atom.atom()]))?;
            return by_any_method(Counting { program, telling: None, wanted, chances }, context);
        }
        // The wanted literals are formulas on the visible atoms, so they tell no further answer sets apart.
        wanted.iter().for_each(|literal| telling[literal.atom()] |= !chances.is_empty());
        if wanted.iter().all(|literal| telling[literal.atom()]) {
            return by_any_method(Counting { program, telling: Some(&telling), wanted, chances }, context);
        }
        let mut counted = self.count(&[], context)?;
        for &literal in wanted {
            let own = self.count_with(literal, &[], context)?;
            counted.is_exact &= own.is_exact;
            counted.holding.push(own.total);
        }
        Ok(Counted { sampled: None, ..counted })
    }

    /// The same among those that have a literal.
    pub fn count_with(self, literal: Lit, wanted: &[Lit], context: &Context) -> Result<Counted> {
        let mut program = self.program.clone();
        program.forbid(&[!literal]);
        Census { program: &program, ..self }.count(wanted, context)
    }
}

#[derive(Clone, Copy)]
enum Method {
    /// For constraints that branch like a tree.
    Circuit(WidestSum),
    /// For constraints and loops that lie along a path, with a frontier of up to so many bits.
    Sweep(u8),
    /// For constraints so tight that few answer sets are left.
    Listing,
}

/// Each method is tried briefly, and then at length.
const TRIES: [(Method, Patience); 3] = [
    (Method::Circuit(WidestSum::Polynomial), budget::COUNTING_GLANCE),
    (Method::Sweep(64), budget::COUNTING_TRY),
    (Method::Listing, budget::COUNTING_GLANCE),
];
const LONG_TRIES: [(Method, Patience); 6] = [
    (Method::Circuit(WidestSum::Polynomial), budget::COUNTING_TRY),
    (Method::Listing, budget::COUNTING_TRY),
    (Method::Circuit(WidestSum::Constraint), budget::COUNTING_TRY),
    (Method::Sweep(64), budget::SWEEP),
    (Method::Circuit(WidestSum::Polynomial), budget::CIRCUIT),
    (Method::Listing, budget::LISTING_TO_COUNT),
];
/// Where random guesses of more choices than this are often answer sets, those are too many to list.
const LISTED_CHOICES: usize = 34;
const TRIES_AFTER_SAMPLING: [(Method, Patience); 2] =
    [(Method::Circuit(WidestSum::Polynomial), budget::CIRCUIT_AFTER_SAMPLING), (Method::Sweep(40), budget::SWEEP)];

fn by_any_method(counting: Counting, context: &Context) -> Result<Counted> {
    let mut bounds = Counted { holding: vec![Default::default(); counting.wanted.len()], ..Counted::default() };
    if let Some(counted) = first_exact(counting, &TRIES, &mut bounds, context)? {
        return Ok(counted);
    }
    let mut sampled = None;
    if context.samples > 0 && !counting.wanted.is_empty() {
        let watch = context.watch.part(Patience::Steps(budget::STEPS_PER_SAMPLE.saturating_mul(context.samples)));
        sampled = Found::in_time(counting.by_sampling(context.samples, &watch))?.if_any();
    }
    let is_full = sampled.as_ref().is_some_and(|all| all.iter().all(|each| each.samples >= context.samples));
    let choices =
        counting.program.rules().filter(|rule| matches!(rule.kind, Kind::Choice) || rule.head.len() > 1).count();
    let tries = if is_full && choices > LISTED_CHOICES { &TRIES_AFTER_SAMPLING[..] } else { &LONG_TRIES[..] };
    if let Some(counted) = first_exact(counting, tries, &mut bounds, context)? {
        return Ok(counted);
    }
    Ok(Counted { sampled, ..bounds })
}

/// A listing that is cut short leaves its `bounds`.
fn first_exact(
    counting: Counting,
    tries: &[(Method, Patience)],
    bounds: &mut Counted,
    context: &Context,
) -> Result<Option<Counted>> {
    for &(method, patience) in tries {
        let watch = &context.watch.part(patience);
        let (technique, outcome) = match method {
            Method::Circuit(widest) if context.uses(Technique::Counting) => {
                (Some(Technique::Counting), counting.by_circuit(widest, watch))
            }
            Method::Sweep(bits) if context.uses(Technique::Sweep) => {
                (Some(Technique::Sweep), counting.by_sweep(bits, watch))
            }
            Method::Circuit(_) | Method::Sweep(_) => continue,
            Method::Listing => (None, counting.by_listing(watch).map(Some)),
        };
        let counted = Found::in_time(outcome)?.if_any();
        context.watch.check()?;
        match counted {
            Some(counted) if counted.is_exact => {
                technique.into_iter().for_each(Technique::ran);
                return Ok(Some(counted));
            }
            Some(counted) => *bounds = counted,
            None => {}
        }
    }
    Ok(None)
}

/// Marks the atoms on which answer sets agree if they do on the `visible` ones.
fn determined(program: &Program, analysis: &Analysis, visible: &[Lit]) -> Vec<bool> {
    let mut marked = vec![false; program.atoms()];
    marked[..2].fill(true);
    for literal in visible {
        marked[literal.atom()] = true;
    }
    let mut is_input = vec![false; program.atoms()];
    for input in &program.inputs {
        is_input[input.atom()] = true;
    }
    // The literals that an atom's rules read, where the other atoms of a head count as negated.
    let reads = |atom: usize| {
        analysis.rules_of(program, atom).flat_map(move |rule| {
            let others = rule.head.iter().filter(move |other| other.atom() != atom).map(|&other| !other);
            rule.body.iter().copied().chain(others)
        })
    };
    let hidden = (2..program.atoms()).filter(|&atom| !marked[atom]);
    let sccs = Sccs::new(program.atoms(), hidden.flat_map(|atom| reads(atom).map(move |read| (atom, read.atom()))));
    for scc in 0..sccs.count {
        let is_given = |read: Lit| marked[read.atom()] || (sccs.of[read.atom()] as usize == scc && read.is_positive());
        let is_chosen =
            |atom| is_input[atom] || analysis.rules_of(program, atom).any(|rule| matches!(rule.kind, Kind::Choice));
        if sccs.members.get(scc).all(|atom| marked[atom] || (!is_chosen(atom) && reads(atom).all(is_given))) {
            for atom in sccs.members.get(scc) {
                marked[atom] = true;
            }
        }
    }
    marked
}
