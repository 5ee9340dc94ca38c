//! Settles members by a bitmap: a row for each answer set of the choices that no guess affects, and a column of bits for each atom.
//!
//! Puzzles about knowledge have few answer sets, and many layers of members above them. Each rule is then a few
//! operations on words, and a member is a look at one column.

use super::analysis::{Analysis, dependencies, restrict};
use super::simplify::Propagation;
use crate::backend::Solver;
use crate::common::context::Context;
use crate::common::error::Result;
use crate::common::graph::{Lists, Sccs};
use crate::common::technique::Technique;
use crate::plain::{Kind, Lit, Model, Program, Rule};
use crate::solve::translate::Task;

/// A bitmap pays from this many open members on, if they outnumber the choices by half.
const FEWEST_MEMBERS: usize = 48;
/// An answer set with more true choices than this, where all are tried as true, has too many like it.
const MOST_DECISIONS: usize = 20;
/// The rows for each member, and the bits of the whole bitmap.
const ROWS_PER_MEMBER: usize = 16;
const MOST_BITS: usize = 1 << 31;
/// The bytes of the answer sets while they are listed.
const MOST_BYTES: usize = 1 << 27;

/// A task with the same candidates and fewer open members.
pub(super) struct Evaluated {
    /// `None` if there is no candidate.
    pub task: Option<Task>,
    /// For each atom of the theory, whether it is known to be in some answer sets of each candidate, and not in all.
    pub varying: Vec<bool>,
}

struct Bitmap {
    /// The bits that stand for rows.
    all: Vec<u64>,
    bits: Vec<u64>,
    is_filled: Vec<bool>,
}

impl Bitmap {
    fn new(atoms: usize, rows: usize) -> Self {
        let all: Vec<u64> = (0..rows.div_ceil(64)).map(|word| u64::MAX >> (64 - (rows - 64 * word).min(64))).collect();
        let mut this = Self { bits: vec![0; atoms * all.len()], all, is_filled: vec![false; atoms] };
        this.fill(Lit::TRUE.atom(), &this.all.clone());
        this
    }

    fn fill(&mut self, atom: usize, column: &[u64]) {
        self.bits[atom * column.len()..][..column.len()].copy_from_slice(column);
        self.is_filled[atom] = true;
    }

    fn column(&self, literal: Lit) -> impl Iterator<Item = u64> + Clone {
        let flip = if literal.is_positive() { 0 } else { u64::MAX };
        self.bits[literal.atom() * self.all.len()..].iter().zip(&self.all).map(move |(word, all)| (word ^ flip) & all)
    }

    fn holds_throughout(&self, literal: Lit) -> bool {
        self.column(!literal).all(|word| word == 0)
    }

    /// Adds the rows in which the body of a rule holds.
    fn apply(&self, rule: Rule, rows: &mut [u64], scratch: &mut Vec<u64>) {
        scratch.clone_from(&self.all);
        match rule.kind {
            Kind::Weighted { bound, weights } => self.reaches(bound, weights, rule.body, scratch),
            Kind::Disjunctive | Kind::Choice => {
                for &literal in rule.body {
                    for (word, other) in scratch.iter_mut().zip(self.column(literal)) {
                        *word &= other;
                    }
                }
            }
        }
        for (word, other) in rows.iter_mut().zip(scratch) {
            *word |= *other;
        }
    }

    /// Keeps the rows in which some weights reach a bound. It adds in binary, with a column for each digit.
    fn reaches(&self, bound: i64, weights: &[i64], literals: &[Lit], rows: &mut [u64]) {
        let digits = (i64::BITS - weights.iter().sum::<i64>().max(bound).leading_zeros()) as usize;
        let mut sums = vec![0u64; rows.len() * digits];
        for (&weight, &literal) in weights.iter().zip(literals) {
            for (sum, holding) in sums.chunks_mut(digits).zip(self.column(literal)).filter(|(_, holding)| *holding != 0)
            {
                let mut carry = 0;
                for (place, digit) in sum.iter_mut().enumerate().skip(weight.trailing_zeros() as usize) {
                    let added = if weight >> place & 1 == 1 { holding } else { 0 };
                    (*digit, carry) = (*digit ^ added ^ carry, (*digit & added) | (carry & (*digit ^ added)));
                }
            }
        }
        for (row, sum) in rows.iter_mut().zip(sums.chunks(digits)) {
            let compare = |reached: u64, (place, &digit): (usize, &u64)| {
                if bound >> place & 1 == 1 { reached & digit } else { reached | digit }
            };
            *row &= sum.iter().enumerate().fold(u64::MAX, compare);
        }
    }
}

/// The atoms that the bitmap starts from: the choices that no guess affects, and what the constraints read.
/// `None` if there are too many, or the guess has a part in which of them are answer sets.
fn beneath(task: &Task, analysis: &Analysis, members: usize) -> Option<(Vec<bool>, Vec<Lit>)> {
    let program = &task.program;

    let is_free = |literal: &Lit| !analysis.traits(*literal).guessed;
    let relevant = analysis.relevant(task);
    let mut choices: Vec<Lit> = program
        .rules()
        .flat_map(|rule| analysis.chosen(rule))
        .filter(|&atom| relevant[atom])
        .map(Lit::of)
        .filter(is_free)
        .collect();
    choices.sort_unstable();
    choices.dedup();
    let critical: Vec<Lit> = analysis.filtering(program).collect();
    let pays = 2 * members >= 3 * choices.len() && critical.iter().all(is_free);
    pays.then(|| (analysis.cone(program, critical.into_iter().chain(choices.iter().copied())), choices))
}

/// The answer sets of what is beneath, each atom by its literal in `images`. `None` if they are more than `most`.
fn rows(
    program: &Program,
    beneath: &[bool],
    choices: &[Lit],
    most: usize,
    context: &Context,
) -> Result<Option<(Vec<Model>, Vec<Lit>)>> {
    let mut own = Program::default();
    let images: Vec<Lit> =
        (0..program.atoms()).map(|atom| if atom > 1 && beneath[atom] { own.fresh() } else { Lit::TRUE }).collect();
    for rule in program.rules().filter(|rule| rule.head.iter().chain(rule.body).all(|literal| beneath[literal.atom()]))
    {
        own.copy(rule, |literal| literal.through(&images));
    }
    let choices: Vec<Lit> = choices.iter().map(|choice| choice.through(&images)).collect();
    if choices.len() > MOST_DECISIONS {
        let example = Solver::extensible(&own, &choices, context)?.find(&[])?;
        if example.is_some_and(|model| choices.iter().filter(|&&choice| model.holds(choice)).count() > MOST_DECISIONS) {
            return Ok(None);
        }
    }
    let (models, is_complete) = Solver::first(&own, &choices, most.min(MOST_BYTES / own.atoms()), context)?;
    Ok(is_complete.then_some((models, images)))
}

/// `None` if a bitmap does not pay. The answer sets of a reduct must all cost the same.
pub(super) fn by_bitmap(task: &Task, analysis: &Analysis, context: &Context) -> Result<Option<Evaluated>> {
    let program = &task.program;
    let members =
        task.members.iter().filter(|member| !member.is_settled() && analysis.traits(member.holds).open).count();
    if members < FEWEST_MEMBERS || !context.uses(Technique::Bitmap) {
        return Ok(None);
    }
    let Some((beneath, choices)) = beneath(task, analysis, members) else { return Ok(None) };
    let most = (ROWS_PER_MEMBER * members).min(MOST_BITS / program.atoms());
    let Some((models, images)) = rows(program, &beneath, &choices, most, context)? else { return Ok(None) };
    Technique::Bitmap.ran();
    if models.is_empty() {
        return Ok(Some(Evaluated { task: None, varying: Vec::new() }));
    }
    let mut bitmap = Bitmap::new(program.atoms(), models.len());
    let lowest: Vec<usize> = (2..program.atoms()).filter(|&atom| beneath[atom]).collect();
    let words = bitmap.all.len();
    for (row, model) in models.into_iter().enumerate() {
        context.watch.spend(lowest.len() as u64)?;
        for &atom in lowest.iter().filter(|&&atom| model.holds(images[atom])) {
            bitmap.bits[atom * words + row / 64] |= 1 << (row % 64);
        }
    }
    for &atom in &lowest {
        bitmap.is_filled[atom] = true;
    }
    fill_columns(task, analysis, &mut bitmap, context)?;
    let mut propagation = Propagation::new(task, true, &context.watch)?;
    for id in task.member_ids().filter(|&id| bitmap.is_filled[task.members[id].holds.atom()]) {
        propagation.settle(id, bitmap.holds_throughout(task.members[id].holds));
    }
    // What merely follows in every row can be taken as a fact.
    let following = (2..program.atoms()).filter(|&atom| bitmap.is_filled[atom] && !beneath[atom]).map(Lit::of);
    for literal in following.flat_map(|atom| [atom, !atom]).filter(|&literal| bitmap.holds_throughout(literal)) {
        propagation.assign(literal);
    }
    propagation.run(&context.watch)?;
    let varies = |&atom: &Lit| {
        bitmap.is_filled[atom.atom()] && !bitmap.holds_throughout(atom) && !bitmap.holds_throughout(!atom)
    };
    Ok(Some(Evaluated {
        varying: task.atoms.iter().map(varies).collect(),
        task: propagation.finish(&context.watch)?.map(|task| trimmed(task, context)).transpose()?,
    }))
}

/// The task without the rules that only served the formulas of settled members.
fn trimmed(task: Task, context: &Context) -> Result<Task> {
    let analysis = Analysis::new(&task.program, &context.watch)?;
    let relevant = analysis.relevant(&task);
    let shown = analysis.cone(&task.program, task.atoms.iter().copied());
    let is_needed = |atom: &Lit| relevant[atom.atom()] || shown[atom.atom()];
    Ok(Task { program: restrict(&task.program, &context.watch, |rule| rule.head.iter().all(is_needed))?, ..task })
}

/// Fills the column of each atom that what is beneath decides, from below.
fn fill_columns(task: &Task, analysis: &Analysis, bitmap: &mut Bitmap, context: &Context) -> Result<()> {
    let program = &task.program;
    let guessed = || task.members.iter().enumerate().filter(|(_, member)| member.known.value().is_none());
    let layers = Sccs::new(
        program.atoms(),
        dependencies(program).chain(guessed().map(|(_, member)| (member.known.atom(), member.holds.atom()))),
    );
    let guessing = Lists::collect(program.atoms(), |add| {
        for (index, member) in guessed() {
            add(member.known.atom(), index);
        }
    });
    let mut column = bitmap.all.clone();
    let mut scratch = Vec::new();
    for layer in 0..layers.count {
        let atoms = layers.members.get(layer).filter(|&atom| atom > 1);
        let Some(first) = atoms.clone().next().filter(|&atom| !bitmap.is_filled[atom]) else { continue };
        if let Some(member) = guessing.get(first).next().map(|index| task.members[index]) {
            if bitmap.is_filled[member.holds.atom()] {
                let value = Lit::constant(bitmap.holds_throughout(member.holds) == member.known.is_positive());
                column = bitmap.column(value).collect();
                bitmap.fill(first, &column);
            }
            continue;
        }
        let is_inside = |literal: &Lit| layers.of[literal.atom()] as usize == layer;
        let is_decided = |rule: Rule| {
            analysis.chosen(rule).next().is_none()
                && rule.body.iter().all(|literal| bitmap.is_filled[literal.atom()] || is_inside(literal))
        };
        if !atoms
            .clone()
            .all(|atom| analysis.heads.get(atom).len() > 0 && analysis.rules_of(program, atom).all(is_decided))
        {
            continue;
        }
        // A positive loop grows from nothing until it stays.
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for atom in atoms.clone() {
                column.fill(0);
                for rule in analysis.rules_of(program, atom) {
                    context.watch.spend((rule.body.len() * column.len().div_ceil(8)) as u64)?;
                    bitmap.apply(rule, &mut column, &mut scratch);
                }
                has_grown |=
                    analysis.traits(Lit::of(atom)).cyclic && !bitmap.column(Lit::of(atom)).eq(column.iter().copied());
                bitmap.fill(atom, &column);
            }
        }
    }
    Ok(())
}
