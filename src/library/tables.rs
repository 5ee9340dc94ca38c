//! Tables in a knowledge base: from a file, a text or a data frame.

use super::knowledge_base::KnowledgeBase;
use crate::common::error::Result;
use crate::session::{Supply, columns_named};
use crate::syntax::Cell;

impl KnowledgeBase {
    /// Adds a `#table` statement with some templates, and returns its number. The rows are those of `csv`, or
    /// without that, of the `file`.
    ///
    /// ```
    /// # let mut knowledge = worldviews::KnowledgeBase::new();
    /// knowledge.add_table("staff", "person(Id), age(Id,Age)", Some("id,age\n1,58\n2,"))?;
    /// assert!(knowledge.query("person(2), age(1,58), !age(2,_)")?.all);
    /// # Ok::<(), worldviews::Error>(())
    /// ```
    pub fn add_table(&mut self, file: &str, templates: &str, csv: Option<&str>) -> Result<u32> {
        let supply = csv.map_or(Supply::File, Supply::Csv);
        self.call(|turn| turn.workspace.add_table(file, templates, supply, turn.context)).map(|id| id.0)
    }

    /// Adds a `#table` statement whose rows are those of a data frame, and returns its number. Each column comes with
    /// its name. Those that the templates do not read may be left without cells.
    ///
    /// ```
    /// # use worldviews::{Cell, KnowledgeBase};
    /// # let mut knowledge = KnowledgeBase::new();
    /// let names = [Cell::Text("Ada"), Cell::Text("Bo")];
    /// let ages = [Cell::Integer(58), Cell::Empty];
    /// knowledge.add_frame("staff", "age(Name,Age)", &[("name", &names), ("age", &ages)])?;
    /// assert!(knowledge.query(r#"age("Ada",58), !age("Bo",_)"#)?.all);
    /// # Ok::<(), worldviews::Error>(())
    /// ```
    pub fn add_frame(&mut self, name: &str, templates: &str, columns: &[(&str, &[Cell])]) -> Result<u32> {
        self.call(|turn| turn.workspace.add_table(name, templates, Supply::Frame(columns), turn.context)).map(|id| id.0)
    }

    /// The positions, from 0, of the columns that [`Self::add_frame`] would read of a frame with this `header`.
    ///
    /// ```
    /// # let mut knowledge = worldviews::KnowledgeBase::new();
    /// assert_eq!(knowledge.frame_columns("staff", "age(Name,Age)", &["name", "team", "age"])?, [0, 2]);
    /// # Ok::<(), worldviews::Error>(())
    /// ```
    pub fn frame_columns(&mut self, name: &str, templates: &str, header: &[&str]) -> Result<Vec<usize>> {
        self.call(|turn| columns_named(turn.workspace.knowledge(), name, templates, header))
    }
}
