//! The clauses, and unit propagation over them by two watched literals.

use super::trail::{Cause, Code, Trail};
use super::watches::{BINARY, Watcher, Watches};
use crate::backend::clauses::Clauses;
use crate::plain::Lit;

/// What a clause has in front of its literals: their number, its glue, and where the last search for a watch ended.
const SIZE: usize = 0;
const GLUE: usize = 1;
const RESUME: usize = 2;
const HEADER: usize = 3;
/// Set in the glue of a clause that took part in a conflict since the last reduction.
const USED: u32 = 1 << 31;
/// Learnt clauses up to the first glue are kept for good, and up to the second while they are used.
const KEPT_GLUE: u32 = 2;
const USEFUL_GLUE: u32 = 6;

/// A clause whose literals are all false: this literal, and those of the cause.
#[derive(Clone, Copy)]
pub(super) struct Clash {
    pub literal: Code,
    pub cause: Cause,
}

#[derive(Clone, Default)]
pub(super) struct Database {
    /// Clauses of three or more literals, each with its header. The first two literals are watched.
    arena: Vec<Code>,
    watches: Watches,
    /// The watchers that propagation has gone through, until a budget is charged for them.
    pub visited: u64,
}

impl Database {
    /// No clauses, and room for these.
    pub fn for_clauses<'a>(variables: usize, clauses: impl Iterator<Item = &'a [Lit]>) -> Self {
        let mut counts = vec![0; 2 * variables];
        let mut size = 0;
        for clause in clauses {
            for &literal in clause.iter().take(2) {
                counts[Code::of(literal).index()] += 1;
            }
            if clause.len() > 2 {
                size += HEADER + clause.len();
            }
        }
        Self { arena: Vec::with_capacity(size), watches: Watches::with_room(&counts), visited: 0 }
    }

    pub fn grow(&mut self, variables: usize) {
        self.watches.grow(variables);
    }

    /// Adds a clause of two or more literals, and gives the cause for its first. The `glue` of a learnt
    /// clause is its number of decision levels; any other has 0.
    #[inline]
    pub fn add(&mut self, literals: &[Code], glue: u32) -> Cause {
        debug_assert!(literals[0].variable() != literals[1].variable(), "a clause watches two variables");
        let first = literals[0];
        let second = literals[1];
        let clause = if literals.len() == 2 { BINARY } else { self.arena.len() as u32 };
        self.watches.push(first, Watcher { blocker: second, clause });
        self.watches.push(second, Watcher { blocker: first, clause });
        if clause == BINARY {
            return Cause::Binary(second);
        }
        self.arena.extend([literals.len() as u32, glue | USED, 2].map(Code));
        self.arena.extend_from_slice(literals);
        Cause::Clause(clause)
    }

    fn literals(&self, start: usize) -> &[Code] {
        &self.arena[start + HEADER..][..self.arena[start + SIZE].index()]
    }

    /// The false literals that made one true.
    #[inline]
    pub fn premises<'a>(&'a self, cause: &'a Cause) -> &'a [Code] {
        match cause {
            Cause::Decision => &[],
            Cause::Binary(other) => std::slice::from_ref(other),
            Cause::Clause(start) => &self.literals(*start as usize)[1..],
        }
    }

    pub fn note_use(&mut self, cause: Cause) {
        if let Cause::Clause(start) = cause {
            self.arena[start as usize + GLUE].0 |= USED;
        }
    }

    pub fn propagate(&mut self, trail: &mut Trail) -> Option<Clash> {
        while let Some(&literal) = trail.literals.get(trail.propagated) {
            trail.propagated += 1;
            if let Some(clash) = self.visit(!literal, trail) {
                return Some(clash);
            }
        }
        None
    }

    /// Visits the clauses that watch a literal which has become false.
    #[inline]
    fn visit(&mut self, falsified: Code, trail: &mut Trail) -> Option<Clash> {
        let range = self.watches.range(falsified);
        self.visited += range.len() as u64;
        let mut kept = range.start;
        let is_latest = trail.level_of(falsified) == trail.level();
        for position in range.clone() {
            let mut watcher = self.watches.watchers[position];
            let mut cause = Cause::Binary(falsified);
            if !trail.is_true(watcher.blocker) && watcher.clause != BINARY {
                let replacement;
                (watcher.blocker, replacement) = self.rewatch(watcher.clause as usize, falsified, trail);
                if let Some(replacement) = replacement {
                    self.watches.push(replacement, watcher);
                    continue;
                }
                cause = Cause::Clause(watcher.clause);
            }
            self.watches.watchers[kept] = watcher;
            kept += 1;
            if trail.is_true(watcher.blocker) {
                continue;
            }
            if trail.is_false(watcher.blocker) {
                self.watches.watchers.copy_within(position + 1..range.end, kept);
                self.watches.truncate(falsified, kept + range.end - position - 1);
                return Some(Clash { literal: watcher.blocker, cause });
            }
            let level = if is_latest { trail.level() } else { trail.highest_level(self.premises(&cause)) };
            debug_assert!(
                self.premises(&cause).iter().all(|&premise| trail.is_false(premise)),
                "the cause is a unit clause"
            );
            trail.assign(watcher.blocker, level, cause);
        }
        self.watches.truncate(falsified, kept);
        None
    }

    /// Looks for a literal to watch instead of `falsified`. Gives a true literal of the clause or else
    /// its other watched one, which is then its first; and the replacement, if one is needed and exists.
    #[inline]
    fn rewatch(&mut self, start: usize, falsified: Code, trail: &Trail) -> (Code, Option<Code>) {
        let size = self.arena[start + SIZE].index();
        let (header, literals) = self.arena[start..start + HEADER + size].split_at_mut(HEADER);
        debug_assert!(literals[..2].contains(&falsified), "the first two literals are the watched ones");
        let other = Code(literals[0].0 ^ literals[1].0 ^ falsified.0);
        if trail.is_true(other) {
            return (other, None);
        }
        literals[0] = other;
        literals[1] = falsified;
        let resume = header[RESUME].index();
        let is_usable = |literal: &Code| !trail.is_false(*literal);
        let found = match literals[resume..].iter().position(is_usable) {
            Some(offset) => resume + offset,
            None => match literals[2..resume].iter().position(is_usable) {
                Some(offset) => 2 + offset,
                None => return (other, None),
            },
        };
        header[RESUME] = Code(found as u32);
        if trail.is_true(literals[found]) {
            return (literals[found], None);
        }
        literals.swap(1, found);
        (other, Some(literals[1]))
    }

    fn starts(&self) -> impl Iterator<Item = usize> {
        let next = |&start: &usize| self.arena.get(start).map(|size| start + HEADER + size.index());
        std::iter::successors(Some(0), next).take_while(|&start| start < self.arena.len())
    }

    /// Adds to `out` the clauses that are kept for good.
    pub fn export(&self, out: &mut Clauses) {
        for literal in (0..2 * out.variables() as u32).map(Code) {
            for watcher in &self.watches.watchers[self.watches.range(literal)] {
                if watcher.clause == BINARY && literal < watcher.blocker {
                    out.add([literal.literal(), watcher.blocker.literal()]);
                }
            }
        }
        for start in self.starts().filter(|start| self.arena[start + GLUE].0 & !USED <= KEPT_GLUE) {
            out.add(self.literals(start).iter().map(|code| code.literal()));
        }
    }

    /// Drops what is satisfied, and the worse half of the learnt clauses. Nothing may be decided, or
    /// left to propagate.
    pub fn reduce(&mut self, trail: &Trail) {
        debug_assert!(trail.level() == 0 && trail.propagated == trail.literals.len());
        let is_protected = |glue: u32| glue & !USED <= KEPT_GLUE || (glue & USED != 0 && glue & !USED <= USEFUL_GLUE);
        let badness = |start: usize| {
            let glue = self.arena[start + GLUE].0;
            (glue & USED == 0, glue & !USED, self.arena[start + SIZE], std::cmp::Reverse(start))
        };
        let mut dropped: Vec<usize> = self.starts().filter(|start| !is_protected(self.arena[start + GLUE].0)).collect();
        dropped.sort_by_cached_key(|&start| std::cmp::Reverse(badness(start)));
        dropped.truncate(dropped.len() * 2 / 3);
        dropped.sort_unstable();

        let mut smaller = Self {
            arena: Vec::with_capacity(self.arena.len()),
            watches: std::mem::take(&mut self.watches),
            visited: self.visited,
        };
        smaller.watches.keep_binaries();
        let mut open = Vec::new();
        for start in self.starts().filter(|start| dropped.binary_search(start).is_err()) {
            if !self.literals(start).iter().any(|&literal| trail.is_true(literal)) {
                open.clear();
                open.extend(self.literals(start).iter().filter(|&&literal| !trail.is_false(literal)));
                if let Cause::Clause(new) = smaller.add(&open, self.arena[start + GLUE].0) {
                    smaller.arena[new as usize + GLUE].0 &= !USED;
                }
            }
        }
        *self = smaller;
    }
}
