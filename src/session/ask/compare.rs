//! The world views of the knowledge base under each semantics.

use super::describe::{answer_set_names, consequences};
use crate::context::Context;
use crate::error::Result;
use crate::ground::admit;
use crate::session::knowledge::Knowledge;
use crate::session::reply::{Column, Comparison, Row};
use crate::settings::{Logic, Semantics};
use crate::solve::{Consequences, Names, Reasoner};

/// The world views of one semantics that are compared, and the answer sets of each.
const MOST_VIEWS: usize = 16;
const MOST_ANSWER_SETS: usize = 64;

pub(super) fn compare(knowledge: &Knowledge, context: &Context) -> Result<Comparison> {
    let mut reasoner = Reasoner::with(knowledge.entries().cloned());
    let (mut columns, mut rows) = (Vec::new(), Vec::new());
    for &semantics in Semantics::ALL {
        let base = match knowledge.settings().base {
            Some(base) if semantics != Semantics::Esd => base,
            _ => semantics.default_base(),
        };
        let logic = Logic { semantics, base };
        let mut column = Column { semantics, base, refused: refusal(knowledge, logic), complete: false };
        if column.refused.is_none() {
            let engine = reasoner.engine(logic, knowledge.constants(), context)?;
            let views;
            (views, column.complete) = engine.world_views(Some(MOST_VIEWS), context)?;
            for view in views {
                let answer_sets = answer_set_names(engine, &view, Some(MOST_ANSWER_SETS), context)?;
                enter(&mut rows, consequences(engine, &view, context)?, answer_sets, semantics);
            }
        }
        columns.push(column);
    }
    for row in &mut rows {
        row.differs = columns.iter().any(|column| column.complete && !row.under.contains(&column.semantics));
    }
    Ok(Comparison { columns, rows })
}

/// Why a logic gives the knowledge base no meaning.
fn refusal(knowledge: &Knowledge, logic: Logic) -> Option<String> {
    knowledge.entries().find_map(|entry| {
        let error = admit(entry, logic, knowledge.constants()).err()?;
        Some(format!("{}: {}", entry.id, error.message()))
    })
}

/// Adds a world view to the row that has it under another semantics, or as a new row.
fn enter(rows: &mut Vec<Row>, consequences: Consequences, answer_sets: (Vec<Names>, bool), semantics: Semantics) {
    let (Consequences { known, possible, .. }, (mut answer_sets, answer_sets_complete)) = (consequences, answer_sets);
    // A sample of answer sets tells nothing, as each semantics may draw another.
    if !answer_sets_complete {
        answer_sets.clear();
    }
    let is_same = |row: &Row| row.known == known && row.possible == possible && row.answer_sets == answer_sets;
    match rows.iter_mut().find(|row| is_same(row) && !row.under.contains(&semantics)) {
        Some(row) => row.under.push(semantics),
        None => rows.push(Row {
            known,
            possible,
            answer_sets,
            answer_sets_complete,
            under: vec![semantics],
            differs: false,
        }),
    }
}
