//! Learns a clause from a conflict, at its first unique implication point.

use super::database::{Clash, Database};
use super::trail::{Assigned, Cause, Code, Trail};
use crate::plain::Lit;

/// How deep the search for a redundant literal goes.
const DEPTH: usize = 100;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    None,
    Seen,
    /// It follows from the literals of the clause.
    Redundant,
    Needed,
}

#[derive(Clone, Default)]
pub(super) struct Learner {
    marks: Vec<Mark>,
    marked: Vec<usize>,
    /// For each decision level, whether the clause has a literal of it.
    has_level: Vec<bool>,
    /// The clause. Its first literal is the one to assert, and its second has the highest level of the others.
    pub clause: Vec<Code>,
    /// The variables that took part in the conflict.
    pub involved: Vec<usize>,
}

impl Learner {
    pub fn grow(&mut self, variables: usize) {
        self.marks.resize(variables, Mark::None);
    }

    fn mark(&mut self, variable: usize, mark: Mark) {
        self.marks[variable] = mark;
        self.marked.push(variable);
    }

    fn unmark(&mut self) {
        for variable in self.marked.drain(..) {
            self.marks[variable] = Mark::None;
        }
    }

    /// Learns `clause`, and gives its glue: its number of levels above those of the `assumed` literals.
    pub fn learn(&mut self, clash: Clash, assumed: usize, trail: &Trail, database: &mut Database) -> u32 {
        self.clause.clear();
        self.clause.push(Code::default());
        let mut cause = clash.cause;
        // The marked literals that are still to come form a false clause that the database implies. Each turn resolves
        // it with the cause of its latest literal, which keeps that so, until one literal of the last level is left.
        let mut open = self.meet(clash.literal, trail);
        for &literal in trail.literals.iter().rev() {
            if cause != Cause::Decision {
                database.note_use(cause);
                open += database.premises(&cause).iter().map(|&premise| self.meet(premise, trail)).sum::<usize>();
                cause = Cause::Decision;
            }
            if self.marks[literal.variable()] == Mark::Seen && trail.level_of(literal) == trail.level() {
                open -= 1;
                if open == 0 {
                    self.clause[0] = !literal;
                    break;
                }
                cause = trail.assigned[literal.variable()].cause;
            }
        }
        self.involved.clone_from(&self.marked);
        self.minimise(assumed, trail, database)
    }

    /// Takes in a false literal, and tells how many more there now are on the last level.
    #[inline]
    fn meet(&mut self, literal: Code, trail: &Trail) -> usize {
        // What is false on level 0 is false in every model, so no clause needs it.
        if self.marks[literal.variable()] != Mark::None || trail.level_of(literal) == 0 {
            return 0;
        }
        self.mark(literal.variable(), Mark::Seen);
        if trail.level_of(literal) == trail.level() {
            return 1;
        }
        self.clause.push(literal);
        0
    }

    /// Drops the literals that follow from the others, and gives the glue.
    fn minimise(&mut self, assumed: usize, trail: &Trail, database: &Database) -> u32 {
        let mut clause = std::mem::take(&mut self.clause);
        self.has_level.resize(self.has_level.len().max(trail.level() + 1), false);
        let levels: Vec<usize> = clause[1..].iter().map(|&literal| trail.level_of(literal)).collect();
        let mut glue = 1;
        for &level in &levels {
            glue += u32::from(!std::mem::replace(&mut self.has_level[level], true) && level > assumed);
        }
        let asserted = clause[0];
        // Premises come earlier on the trail, so no two literals can each be dropped for the sake of the other.
        clause.retain(|&literal| literal == asserted || !self.follows(literal, DEPTH, trail, database));
        for level in levels {
            self.has_level[level] = false;
        }
        // After the jump back to that level, the clause is unit, and these two are the right ones to watch.
        if let Some(highest) = (1..clause.len()).max_by_key(|&position| trail.level_of(clause[position])) {
            clause.swap(1, highest);
        }
        self.clause = clause;
        self.unmark();
        glue
    }

    /// Whether a false literal is made false by those of the clause.
    fn follows(&mut self, literal: Code, depth: usize, trail: &Trail, database: &Database) -> bool {
        let Assigned { level, cause } = trail.assigned[literal.variable()];
        // On a level that the clause lacks, the search would end at a decision that is not in the clause.
        if cause == Cause::Decision || depth == 0 || !self.has_level[level as usize] {
            return false;
        }
        database.premises(&cause).iter().all(|&premise| match self.marks[premise.variable()] {
            Mark::Seen | Mark::Redundant => true,
            Mark::Needed => false,
            Mark::None if trail.level_of(premise) == 0 => true,
            Mark::None => {
                let follows = self.follows(premise, depth - 1, trail, database);
                self.mark(premise.variable(), if follows { Mark::Redundant } else { Mark::Needed });
                follows
            }
        })
    }

    /// An assumption that has turned out false, with the earlier ones that made it so.
    pub fn blame(&mut self, failed: Code, trail: &Trail, database: &Database) -> Vec<Lit> {
        let mut core = vec![failed.literal()];
        let mut open = vec![failed];
        while let Some(literal) = open.pop() {
            if self.marks[literal.variable()] == Mark::None && trail.level_of(literal) > 0 {
                self.mark(literal.variable(), Mark::Seen);
                match &trail.assigned[literal.variable()].cause {
                    // An assumption fails before any free decision is made, so each decision is an assumption.
                    Cause::Decision => core.push((!literal).literal()),
                    cause @ (Cause::Binary(_) | Cause::Clause(_)) => open.extend(database.premises(cause)),
                }
            }
        }
        self.unmark();
        core
    }
}
