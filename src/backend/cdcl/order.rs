//! Two orders in which to decide variables. Both favour those of recent conflicts.

use super::trail::Trail;

/// By how much each conflict outweighs the one before.
const GROWTH: f64 = 1.0 / 0.95;
const NONE: u32 = u32::MAX;

/// The variable of the last conflict comes first (VMTF). Each step takes constant time.
#[derive(Clone, Default)]
pub(super) struct Queue {
    links: Vec<Link>,
    newest: usize,
    /// No newer variable is open.
    next: usize,
    clock: u64,
}

#[derive(Clone, Copy)]
struct Link {
    older: u32,
    newer: u32,
    stamp: u64,
}

impl Queue {
    /// Variable 0 stays the oldest, and is never open.
    pub fn grow(&mut self, variables: usize) {
        for variable in self.links.len()..variables {
            self.links.push(Link { older: 0, newer: NONE, stamp: 0 });
            self.append(variable);
            self.next = variable;
        }
    }

    fn append(&mut self, variable: usize) {
        self.clock += 1;
        self.links[self.newest].newer = variable as u32;
        self.links[variable] = Link { older: self.newest as u32, newer: NONE, stamp: self.clock };
        self.newest = variable;
    }

    /// Moves variables, which have values, to the front.
    pub fn bump(&mut self, variables: &mut [usize]) {
        variables.sort_unstable_by_key(|&variable| self.links[variable].stamp);
        for &variable in variables.iter() {
            let Link { older, newer, .. } = self.links[variable];
            if newer != NONE {
                self.links[older as usize].newer = newer;
                self.links[newer as usize].older = older;
                self.append(variable);
            }
        }
    }

    #[inline]
    pub fn reopen(&mut self, variable: usize) {
        if self.links[variable].stamp > self.links[self.next].stamp {
            self.next = variable;
        }
    }

    pub fn pick(&mut self, trail: &Trail) -> Option<usize> {
        while self.next != 0 && !trail.is_open(self.next) {
            self.next = self.links[self.next].older as usize;
        }
        Some(self.next).filter(|&variable| variable != 0)
    }
}

/// The variable of the most conflicts, lately, comes first (VSIDS).
#[derive(Clone)]
pub(super) struct Scores {
    scores: Vec<f64>,
    increment: f64,
    heap: Vec<u32>,
    /// Where each variable is in the heap.
    positions: Vec<u32>,
}

impl Default for Scores {
    fn default() -> Self {
        Self { scores: Vec::new(), increment: 1.0, heap: Vec::new(), positions: Vec::new() }
    }
}

impl Scores {
    /// Puts all variables into the heap. It is not kept up while the queue decides.
    pub fn refill(&mut self, variables: usize) {
        self.scores.resize(variables, 0.0);
        self.positions.resize(variables, NONE);
        for variable in (1..variables).rev() {
            self.reopen(variable);
        }
    }

    pub fn bump(&mut self, variables: &[usize]) {
        for &variable in variables {
            self.scores[variable] += self.increment;
            if self.positions[variable] != NONE {
                self.rise(self.positions[variable] as usize, variable);
            }
        }
        self.increment *= GROWTH;
        if self.increment > 1e150 {
            for score in &mut self.scores {
                *score /= self.increment;
            }
            self.increment = 1.0;
        }
    }

    #[inline]
    pub fn reopen(&mut self, variable: usize) {
        if self.positions[variable] == NONE {
            self.heap.push(variable as u32);
            self.rise(self.heap.len() - 1, variable);
        }
    }

    pub fn pick(&mut self, trail: &Trail) -> Option<usize> {
        loop {
            let top = *self.heap.first()? as usize;
            if trail.is_open(top) {
                return Some(top);
            }
            self.positions[top] = NONE;
            let last = self.heap.pop()? as usize;
            if last != top {
                self.sink(last);
            }
        }
    }

    fn place(&mut self, position: usize, variable: usize) {
        self.heap[position] = variable as u32;
        self.positions[variable] = position as u32;
    }

    fn score_at(&self, position: usize) -> f64 {
        self.scores[self.heap[position] as usize]
    }

    fn rise(&mut self, mut position: usize, variable: usize) {
        while position > 0 && self.score_at((position - 1) / 2) < self.scores[variable] {
            self.place(position, self.heap[(position - 1) / 2] as usize);
            position = (position - 1) / 2;
        }
        self.place(position, variable);
    }

    /// Puts a variable at the top, and lets it sink to its place.
    fn sink(&mut self, variable: usize) {
        let mut position = 0;
        while 2 * position + 1 < self.heap.len() {
            let mut child = 2 * position + 1;
            if child + 1 < self.heap.len() && self.score_at(child + 1) > self.score_at(child) {
                child += 1;
            }
            if self.score_at(child) <= self.scores[variable] {
                break;
            }
            self.place(position, self.heap[child] as usize);
            position = child;
        }
        self.place(position, variable);
    }
}
