//! The changes that take the knowledge base back and forth.

use std::collections::VecDeque;
use std::sync::Arc;

use super::change::Change;
use crate::common::error::{Error, Result};
use crate::common::limits::UNDO_STEPS;
use crate::syntax::Entry;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Direction {
    Undo,
    Redo,
}

/// A change, with what it was about, such as "the addition of r3".
pub(crate) struct Move {
    pub change: Change,
    pub about: String,
    pub sweep: Sweep,
}

/// Whether a change is an edit of the work, or sweeps all of it away.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sweep {
    No,
    /// Other work takes its place.
    Replacing,
    /// The user wants it gone.
    Clearing,
}

#[derive(Default)]
pub(crate) struct History {
    undo: VecDeque<Move>,
    redo: Vec<Move>,
}

impl History {
    /// Keeps the move that undoes a new change.
    pub fn remember(&mut self, undo: Move) {
        self.redo.clear();
        self.undo.push_back(undo);
        if self.undo.len() > UNDO_STEPS {
            self.undo.pop_front();
        }
    }

    /// The statements that the last change brought.
    pub fn latest(&self) -> &[Arc<Entry>] {
        self.undo.back().map_or(&[], |undo| &undo.change.removed)
    }

    pub fn take(&mut self, direction: Direction) -> Result<Move> {
        match direction {
            Direction::Undo => self.undo.pop_back().ok_or_else(|| Error::input("there is nothing to undo")),
            Direction::Redo => self.redo.pop().ok_or_else(|| Error::input("there is nothing to redo")),
        }
    }

    /// Keeps the reverse of a move that was made in `direction`.
    pub fn keep_reverse(&mut self, direction: Direction, reverse: Move) {
        match direction {
            Direction::Undo => self.redo.push(reverse),
            Direction::Redo => self.undo.push_back(reverse),
        }
    }
}
