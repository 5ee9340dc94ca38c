//! When to restart, to change the mode and to drop learnt clauses, all by the count of conflicts.

/// The conflicts of the first turn of a mode, of the unit of Luby's sequence, and before the first reduction.
const TURN: u64 = 1_000;
const LUBY_UNIT: u64 = 256;
const REDUCTION: u64 = 2_000;
const REDUCTION_GROWTH: u64 = 300;
/// The conflicts that the two averages of the glue reach back over, and by how much the recent one must be worse for a restart.
const RECENT_CONFLICTS: u64 = 32;
const USUAL_CONFLICTS: u64 = 10_000;
const RESTART_MARGIN: f64 = 1.1;
/// The conflicts between quick restarts: these, and one more for so many levels that are undone.
const FEWEST_CONFLICTS: u64 = 4;
const LEVELS_PER_CONFLICT: u64 = 128;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pace {
    /// Quick restarts and the queue: good at refuting.
    Focused,
    /// Rare restarts, scores, and the signs of the longest assignment so far: good at finding a model.
    Stable,
}

#[derive(Clone)]
pub(super) struct Schedule {
    pub conflicts: u64,
    pub pace: Pace,
    turns: u64,
    turn_ends: u64,
    reductions: u64,
    next_reduction: u64,
    last_restart: u64,
    /// Moving averages of the glue.
    recent_glue: f64,
    usual_glue: f64,
    /// Knuth's pair for Luby's sequence, whose term is the second.
    luby: (u64, u64),
}

impl Default for Schedule {
    fn default() -> Self {
        Self {
            conflicts: 0,
            pace: Pace::Focused,
            turns: 0,
            turn_ends: TURN,
            reductions: 0,
            next_reduction: REDUCTION,
            last_restart: 0,
            recent_glue: 0.0,
            usual_glue: 0.0,
            luby: (1, 1),
        }
    }
}

impl Schedule {
    pub fn note_conflict(&mut self, glue: u32) {
        self.conflicts += 1;
        let weight = |span: u64| 1.0 / self.conflicts.min(span) as f64;
        self.recent_glue += (f64::from(glue) - self.recent_glue) * weight(RECENT_CONFLICTS);
        self.usual_glue += (f64::from(glue) - self.usual_glue) * weight(USUAL_CONFLICTS);
    }

    /// A restart costs as much as the `levels` that it undoes.
    pub fn takes_restart(&mut self, levels: usize) -> bool {
        let since = self.conflicts - self.last_restart;
        let (count, term) = self.luby;
        let is_due = match self.pace {
            Pace::Focused => {
                since >= FEWEST_CONFLICTS + levels as u64 / LEVELS_PER_CONFLICT
                    && self.recent_glue > RESTART_MARGIN * self.usual_glue
            }
            Pace::Stable => since >= LUBY_UNIT * term,
        };
        if is_due {
            self.last_restart = self.conflicts;
        }
        if is_due && self.pace == Pace::Stable {
            self.luby = if count & count.wrapping_neg() == term { (count + 1, 1) } else { (count, 2 * term) };
        }
        is_due
    }

    pub fn is_turn_over(&self) -> bool {
        self.conflicts >= self.turn_ends
    }

    pub fn change_pace(&mut self) {
        self.turns += 1;
        self.turn_ends = self.conflicts + TURN * self.turns.div_ceil(2);
        self.pace = if self.pace == Pace::Focused { Pace::Stable } else { Pace::Focused };
        self.luby = (1, 1);
    }

    pub fn is_reduction_due(&self) -> bool {
        self.conflicts >= self.next_reduction
    }

    pub fn note_reduction(&mut self) {
        self.reductions += 1;
        self.next_reduction = self.conflicts + REDUCTION + REDUCTION_GROWTH * self.reductions.isqrt();
    }
}
