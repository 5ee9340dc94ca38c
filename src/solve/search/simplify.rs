//! Propagates what holds in every answer set, and removes it from a task.

use crate::common::error::Result;
use crate::common::graph::Lists;
use crate::common::watch::Watch;
use crate::plain::{Kind, Lit, Program, Rule};
use crate::solve::guess::MemberId;
use crate::solve::translate::{Member, Task};

/// How often constraints are followed backwards; each time reads the whole program.
const BACKWARD_ROUNDS: usize = 8;

/// The task under `assumed` values of inputs; `None` if it has no answer set.
pub(crate) fn assuming(task: &Task, assumed: &[Lit], watch: &Watch) -> Result<Option<Task>> {
    let mut propagation = Propagation::new(task, false, watch)?;
    for &literal in assumed {
        propagation.assign(literal);
    }
    propagation.run(watch)?;
    propagation.finish(watch)
}

/// The task with the same candidates, where each member whose formula is decided is settled;
/// `None` if it has no candidate.
pub(super) fn settling(task: &Task, assumed: &[Lit], watch: &Watch) -> Result<Option<Task>> {
    let mut propagation = Propagation::new(task, true, watch)?;
    for &literal in assumed {
        propagation.assign(literal);
    }
    propagation.settle_members_on(Lit::TRUE);
    propagation.run(watch)?;
    for _ in 0..BACKWARD_ROUNDS {
        watch.spend(task.program.len() as u64 / 4)?;
        propagation.follow_constraints();
        if propagation.queue.is_empty() {
            break;
        }
        propagation.run(watch)?;
    }
    propagation.finish(watch)
}

fn code(literal: Lit) -> usize {
    2 * literal.atom() + usize::from(literal.is_positive())
}

/// Fitting's propagation, by counters.
pub(super) struct Propagation<'a> {
    task: &'a Task,
    values: Vec<Option<bool>>,
    queue: Vec<Lit>,
    conflict: bool,
    /// By literal, the rules that have it in the body; above the rules, entries of `weighted`.
    bodies: Lists,
    weighted: Vec<(usize, i64)>,
    heads: Lists,
    /// For each rule, the weight that its body still lacks, and the weight it can still lose.
    /// A rule that can no longer have an effect has less than none to lose.
    lacks: Vec<i64>,
    spare: Vec<i64>,
    /// For each atom, the rules that could still derive it.
    support: Vec<u32>,
    /// By atom, the members whose formula it is; none unless members are being settled.
    members: Lists,
    settled: Vec<bool>,
}

impl<'a> Propagation<'a> {
    pub fn new(task: &'a Task, settles: bool, watch: &Watch) -> Result<Self> {
        let program = &task.program;
        watch.check()?;
        let mut weighted = Vec::new();
        let mut lacks = Vec::with_capacity(program.len());
        let mut spare = vec![0; program.len()];
        for (index, rule) in program.rules().enumerate() {
            lacks.push(rule.body.len() as i64);
            if let Kind::Weighted { bound, weights } = rule.kind {
                lacks[index] = bound;
                spare[index] = weights.iter().sum::<i64>() - bound;
                weighted.extend(weights.iter().map(|&weight| (index, weight)));
            }
        }
        let bodies = Lists::collect(2 * program.atoms(), |add| {
            let mut entries = program.len()..;
            for (index, rule) in program.rules().enumerate() {
                let is_weighted = matches!(rule.kind, Kind::Weighted { .. });
                for &literal in rule.body {
                    add(code(literal), if is_weighted { entries.next().unwrap_or(index) } else { index });
                }
            }
        });
        watch.spend(program.size())?;
        let heads = program.rules_by_head();
        let members = Lists::collect(program.atoms(), |add| {
            if settles {
                for (index, member) in task.members.iter().enumerate() {
                    add(member.holds.atom(), index);
                }
            }
        });
        let mut support: Vec<u32> = (0..program.atoms()).map(|atom| heads.get(atom).len() as u32).collect();
        for input in &program.inputs {
            support[input.atom()] = 1;
        }
        let mut values = vec![None; program.atoms()];
        values[Lit::TRUE.atom()] = Some(true);
        let settled = vec![false; task.members.len()];
        let mut this = Self {
            task,
            values,
            queue: Vec::new(),
            conflict: false,
            bodies,
            weighted,
            heads,
            lacks,
            spare,
            support,
            members,
            settled,
        };
        for atom in 2..program.atoms() {
            if this.support[atom] == 0 {
                this.assign(!Lit::of(atom));
            }
        }
        for rule in 0..program.len() {
            this.fire_if_due(rule);
        }
        Ok(this)
    }

    pub fn value(&self, literal: Lit) -> Option<bool> {
        self.values[literal.atom()].map(|value| value == literal.is_positive())
    }

    pub fn assign(&mut self, literal: Lit) {
        match self.value(literal) {
            Some(holds) => self.conflict |= !holds,
            None => {
                self.values[literal.atom()] = Some(literal.is_positive());
                self.queue.push(literal);
            }
        }
    }

    #[inline]
    fn fire_if_due(&mut self, index: usize) {
        if self.lacks[index] > 0 || self.spare[index] < 0 {
            return;
        }
        match self.task.program.get(index) {
            Rule { head: [], .. } => self.conflict = true,
            Rule { kind: Kind::Choice, .. } => {}
            Rule { head: &[atom], .. } => self.assign(atom),
            _ => {}
        }
    }

    fn retire(&mut self, index: usize) {
        self.spare[index] = -1;
        for &atom in self.task.program.get(index).head {
            self.support[atom.atom()] -= 1;
            if self.support[atom.atom()] == 0 && self.value(atom).is_none() {
                self.assign(!atom);
            }
        }
    }

    /// Settles the members whose formula is this literal's atom, given that it holds throughout.
    fn settle_members_on(&mut self, literal: Lit) {
        for position in self.members.positions(literal.atom()) {
            let index = self.members.at(position);
            let Member { known, holds, .. } = self.task.members[index];
            self.settled[index] = true;
            self.assign(known.signed(holds == literal));
        }
    }

    pub fn run(&mut self, watch: &Watch) -> Result<()> {
        let rules = self.task.program.len();
        while !self.conflict
            && let Some(literal) = self.queue.pop()
        {
            for (holds, code) in [(true, code(literal)), (false, code(!literal))] {
                watch.spend(2 + self.bodies.positions(code).len() as u64 / 2)?;
                for position in self.bodies.positions(code) {
                    let entry = self.bodies.at(position);
                    let (rule, weight) = entry.checked_sub(rules).map_or((entry, 1), |entry| self.weighted[entry]);
                    if holds {
                        self.lacks[rule] -= weight;
                        self.fire_if_due(rule);
                    } else if self.spare[rule] >= weight {
                        self.spare[rule] -= weight;
                    } else if self.spare[rule] >= 0 {
                        self.retire(rule);
                    }
                }
            }
            for position in self.heads.positions(literal.atom()) {
                if self.spare[self.heads.at(position)] >= 0 {
                    self.retire(self.heads.at(position));
                }
            }
            self.settle_members_on(literal);
        }
        Ok(())
    }

    /// Settles a member by the truth of its formula throughout.
    pub fn settle(&mut self, member: MemberId, holds: bool) {
        self.settled[member] = true;
        self.assign(self.task.members[member].known.signed(holds));
    }

    pub fn is_settled(&self, member: MemberId) -> bool {
        self.settled[member] || self.task.members[member].is_settled()
    }

    pub fn has_conflict(&self) -> bool {
        self.conflict
    }

    /// The rules that can still derive an atom.
    pub fn deriving(&self, atom: usize) -> impl Iterator<Item = usize> {
        self.heads.get(atom).filter(|&rule| self.spare[rule] >= 0)
    }

    /// The rules that read an atom, and can still have an effect.
    pub fn reading(&self, atom: usize) -> impl Iterator<Item = usize> {
        let entries = [Lit::of(atom), !Lit::of(atom)].into_iter().flat_map(|literal| self.bodies.get(code(literal)));
        let rule =
            |entry: usize| entry.checked_sub(self.task.program.len()).map_or(entry, |entry| self.weighted[entry].0);
        entries.map(rule).filter(|&rule| self.spare[rule] >= 0)
    }

    /// The one open literal of a plain body.
    fn last_open(&self, index: usize) -> Option<Lit> {
        let rule = self.task.program.get(index);
        let is_unit = self.lacks[index] == 1 && self.spare[index] >= 0 && matches!(rule.kind, Kind::Disjunctive);
        rule.body.iter().copied().find(|&literal| is_unit && self.value(literal).is_none())
    }

    /// Finds literals that constraints force in every answer set. They are not derived, so they
    /// stay in the program; but they fix inputs and settle members.
    fn follow_constraints(&mut self) {
        let program = &self.task.program;
        let constraints =
            (0..program.len()).filter(|&index| self.lacks[index] == 1 && program.get(index).head.is_empty());
        let mut forced: Vec<Lit> =
            constraints.filter_map(|index| self.last_open(index)).map(|literal| !literal).collect();
        let mut seen = vec![false; program.atoms()];
        let mut found = Vec::new();
        while let Some(literal) = forced.pop() {
            if self.value(literal).is_some() || std::mem::replace(&mut seen[literal.atom()], true) {
                continue;
            }
            found.push(literal);
            for index in self.heads.get(literal.atom()).filter(|&index| self.spare[index] >= 0) {
                let rule = program.get(index);
                if !literal.is_positive() {
                    if rule.head.len() == 1
                        && let Some(open) = self.last_open(index)
                    {
                        forced.push(!open);
                    }
                } else if self.support[literal.atom()] == 1 && !matches!(rule.kind, Kind::Weighted { .. }) {
                    forced.extend(rule.body);
                }
            }
        }
        for literal in found {
            if self.heads.get(literal.atom()).len() == 0 {
                self.assign(literal);
            }
            self.settle_members_on(literal);
        }
    }

    pub fn finish(self, watch: &Watch) -> Result<Option<Task>> {
        if self.conflict {
            return Ok(None);
        }
        let mut program = Program::default();
        let image = |(atom, value): (usize, &Option<bool>)| match value {
            Some(value) => Lit::constant(*value),
            None if atom == 0 => Lit::FALSE,
            None if self.heads.get(atom).len() == 0 => program.input(),
            None => program.fresh(),
        };
        let images: Vec<Lit> = self.values.iter().enumerate().map(image).collect();
        for index in (0..self.spare.len()).filter(|&index| self.spare[index] >= 0) {
            let rule = self.task.program.get(index);
            watch.spend(rule.size())?;
            program.copy(rule, |literal| literal.through(&images));
        }
        let mut task = self.task.relabel(program, |literal| literal.through(&images));
        for (member, _) in task.members.iter_mut().zip(self.settled).filter(|(_, settled)| *settled) {
            member.holds = member.known;
        }
        Ok(Some(task))
    }
}
