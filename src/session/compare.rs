//! The world views of the knowledge base under each semantics.

use super::ask::describe;
use super::{Column, Comparison, Row, Session};
use crate::error::Result;
use crate::ground::admit;
use crate::settings::{Logic, Semantics};
use crate::solve::{Context, Reasoner};

/// The world views of one semantics that are compared, and the answer sets of each.
const MOST_VIEWS: usize = 16;
const MOST_ANSWER_SETS: usize = 64;

impl Session {
    pub(super) fn compare(&mut self, context: &Context) -> Result<Comparison> {
        let mut reasoner = Reasoner::with(self.reasoner.entries().cloned());
        let (mut columns, mut rows) = (Vec::new(), Vec::<Row>::new());
        for &semantics in Semantics::ALL {
            let chosen = self.settings.base.filter(|_| semantics != Semantics::Esd);
            let logic = Logic { semantics, base: chosen.unwrap_or(semantics.default_base()) };
            let refusal = |entry: &crate::syntax::Entry| {
                admit(entry, logic, &self.constants).err().map(|error| format!("{}: {}", entry.id, error.message()))
            };
            let mut column = Column {
                semantics,
                base: logic.base,
                refused: self.reasoner.entries().find_map(|entry| refusal(entry)),
                complete: false,
            };
            if column.refused.is_none() {
                let engine = reasoner.engine(logic, &self.constants, context)?;
                let views;
                (views, column.complete) = engine.world_views(Some(MOST_VIEWS), context)?;
                for view in views {
                    let mut view = describe(engine, &view, Some(MOST_ANSWER_SETS), context)?;
                    // A sample of answer sets tells nothing, as each semantics may draw another.
                    view.answer_sets.retain(|_| view.answer_sets_complete);
                    let is_same = |row: &&mut Row| {
                        (&row.known, &row.possible, &row.answer_sets)
                            == (&view.known, &view.possible, &view.answer_sets)
                            && !row.under.contains(&semantics)
                    };
                    match rows.iter_mut().find(is_same) {
                        Some(row) => row.under.push(semantics),
                        None => rows.push(Row {
                            known: view.known,
                            possible: view.possible,
                            answer_sets: view.answer_sets,
                            answer_sets_complete: view.answer_sets_complete,
                            under: vec![semantics],
                            differs: false,
                        }),
                    }
                }
            }
            columns.push(column);
        }
        for row in &mut rows {
            row.differs = columns.iter().any(|column| column.complete && !row.under.contains(&column.semantics));
        }
        Ok(Comparison { columns, rows })
    }
}
