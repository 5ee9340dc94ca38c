//! Proposes guesses: each comes with one answer set of its reduct that satisfies all it knows.

use rustc_hash::FxHashMap;

use super::analysis::restrict;
use super::bounds::Bounds;
use super::prepare::Prepared;
use crate::backend::{Gates, Solver};
use crate::common::context::Context;
use crate::common::error::Result;
use crate::common::found::Found;
use crate::common::semantics::Selection;
use crate::common::technique::Technique;
use crate::common::threads::Threads;
use crate::common::watch::Watch;
use crate::plain::{Kind, Lit, Model, Outcome, Program, Rule};
use crate::solve::guess::MemberId;
use crate::solve::translate::{Member, Role, Task};

/// The conflicts that a solve gets at first.
const FIRST_CONFLICTS: u64 = 2_000;

pub(super) struct Generator {
    solver: Solver,
    gates: Gates,
    /// For each member, whether the guess alone decides its formula, so that it needs no test.
    pub fixed: Vec<bool>,
    /// Assumed, it asks that every member guessed true has its proof.
    proved: Option<Lit>,
    /// Assumed, these switch on the clauses of a hunt, and those that break symmetries.
    pub hunting: Lit,
    pub ordered: Lit,
    /// The same for requirements and bounds on the cost; it is true unless guesses are compared.
    pub choosing: Lit,
    leanings: Vec<Lit>,
    /// How often a solve has run out of conflicts; each time, the next gets four times as many.
    escalations: u32,
    threads: Threads,
}

/// The program whose answer sets satisfy all that their guess knows, and agree with it on the `fixed` members.
pub(super) fn proposals(
    task: &Task,
    relevant: &[bool],
    active: &[MemberId],
    fixed: &[bool],
    watch: &Watch,
) -> Result<Program> {
    let mut program = restrict(&task.program, watch, |rule| rule.head.iter().all(|atom| relevant[atom.atom()]))?;
    if task.members.iter().any(|member| member.role == Role::Circular) {
        program = without_self_support(task, &program);
    }
    for &id in active {
        let member = task.members[id];
        program.forbid(&[member.known, !member.holds]);
        if fixed[id] {
            program.forbid(&[!member.known, member.holds]);
        }
    }
    Ok(program)
}

/// The program with `a` beside each circular `K a`. A founded world view has answer sets of that too.
fn without_self_support(task: &Task, program: &Program) -> Program {
    let circular = task.members.iter().filter(|member| member.role == Role::Circular);
    let atoms: FxHashMap<Lit, Lit> = circular.map(|member| (member.known, member.holds)).collect();
    let mut out = Program::after(program.atoms());
    out.inputs.clone_from(&program.inputs);
    for rule in program.rules() {
        let is_plain = !matches!(rule.kind, Kind::Weighted { .. }) && !rule.head.is_empty();
        let beside = if is_plain { rule.body } else { &[] }.iter().filter_map(|literal| atoms.get(literal));
        out.take_over(Rule { body: &rule.body.iter().chain(beside).copied().collect::<Vec<_>>(), ..rule });
    }
    out
}

impl Generator {
    /// A generator on the `relevant` atoms, for the `active` members. It tries the `leanings` first.
    pub fn new(
        prepared: &Prepared,
        relevant: &[bool],
        active: &[MemberId],
        leanings: &[Lit],
        selection: Selection,
        context: &Context,
    ) -> Result<Self> {
        let task = &prepared.task;
        let analysis = &prepared.analysis;
        let mut fixed = vec![false; task.members.len()];
        for &id in active {
            fixed[id] = context.uses(Technique::Fixed) && !analysis.traits(task.members[id].holds).open;
        }
        if fixed.contains(&true) {
            Technique::Fixed.ran();
        }
        let mut program = proposals(task, relevant, active, &fixed, &context.watch)?;
        let tested: Vec<MemberId> = active.iter().copied().filter(|&id| !fixed[id]).collect();
        let proved = (context.uses(Technique::Proofs) && !tested.is_empty()).then(|| program.input());
        let hunting = program.input();
        let ordered = program.input();
        let choosing = if selection == Selection::Maximal { program.input() } else { Lit::TRUE };
        for &literal in &task.required {
            program.forbid(&[choosing, !literal]);
        }
        let solver = Solver::extensible(&program, leanings, context)?;
        let gates = Gates::over(&program);
        let mut this = Self {
            solver,
            gates,
            fixed,
            proved,
            hunting,
            ordered,
            choosing,
            leanings: leanings.to_vec(),
            escalations: 0,
            threads: context.threads.clone(),
        };
        if let Some(asked) = proved {
            Technique::Proofs.ran();
            let wanted = analysis.cone(&task.program, tested.iter().map(|&id| task.members[id].holds));
            this.learn(|gates| {
                let bounds = Bounds::new(prepared, &wanted, None, false, gates);
                for Member { known, holds, .. } in tested.iter().map(|&id| task.members[id]) {
                    gates.forbid(&[bounds.surely(holds), !known]);
                    gates.forbid(&[asked, known, !bounds.surely(holds)]);
                }
            })?;
        }
        Ok(this)
    }

    /// Whether a proposal comes with a proof of each formula that it knows.
    pub fn is_proved(&self, proposal: &Model) -> bool {
        self.proved.is_some_and(|proved| proposal.holds(proved))
    }

    /// Requires, under `hunting`, one of some literals, and tries for all of them. No literal may join later.
    pub fn hunt_for(&mut self, literals: &[Lit]) -> Result<()> {
        let missed: Vec<Lit> = literals.iter().map(|&literal| !literal).chain([self.hunting]).collect();
        self.solver.prefer(literals.chunks(1).chain(self.leanings.chunks(1)));
        self.learn(|gates| gates.forbid(&missed))
    }

    /// Has each proposal first try for some literals, in their order.
    pub fn start_from(&mut self, literals: &[Lit]) {
        self.solver.prefer(literals.chunks(1).chain(self.leanings.chunks(1)));
    }

    /// After how many decisions the last proposal had a value for a literal.
    pub fn depth(&self, literal: Lit) -> usize {
        self.solver.depth(literal)
    }

    /// Adds the clauses that `build` makes.
    pub fn learn(&mut self, build: impl FnOnce(&mut Gates)) -> Result<()> {
        build(&mut self.gates);
        self.solver.add(self.gates.take())
    }

    /// The next proposal under the assumptions. While `try_proofs` is set, proved guesses come
    /// first; it is cleared once there is none. A solve gives up after `most` conflicts.
    pub fn propose(&mut self, assumptions: &[Lit], try_proofs: &mut bool, most: Option<u64>) -> Result<Found<Model>> {
        // Left to itself, the solver could switch on a guard that nobody has asked for.
        let off = [self.hunting, self.ordered, self.choosing]
            .into_iter()
            .filter(|guard| guard.value().is_none() && !assumptions.contains(guard));
        let assumptions = &Vec::from_iter(assumptions.iter().copied().chain(off.map(|guard| !guard)))[..];
        let unproved: Vec<Lit> = assumptions.iter().copied().chain(self.proved.map(|proved| !proved)).collect();
        loop {
            let conflicts = most.or(Some(self.conflicts()));
            let bounded = most.is_some();
            if *try_proofs && let Some(proved) = self.proved {
                match self.solver.solve(&[assumptions, &[proved]].concat(), conflicts)? {
                    Outcome::Model(model) => return Ok(Found::One(model)),
                    Outcome::Refuted(_) => *try_proofs = false,
                    Outcome::Unknown if bounded => return Ok(Found::GaveUp),
                    Outcome::Unknown => self.escalate()?,
                }
            }
            match self.solver.solve(&unproved, conflicts)? {
                Outcome::Model(model) => return Ok(Found::One(model)),
                Outcome::Refuted(_) => return Ok(Found::Nothing),
                Outcome::Unknown if bounded => return Ok(Found::GaveUp),
                Outcome::Unknown => self.escalate()?,
            }
        }
    }

    /// Whether a single proposal has taken a long search.
    pub fn works_hard(&self) -> bool {
        self.escalations > 0
    }

    fn conflicts(&self) -> u64 {
        FIRST_CONFLICTS.saturating_mul(4u64.saturating_pow(self.escalations)).min(u32::MAX.into())
    }

    fn escalate(&mut self) -> Result<()> {
        self.solver.try_harder(self.escalations as usize, &self.threads)?;
        self.escalations += 1;
        Ok(())
    }
}
