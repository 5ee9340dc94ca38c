//! The least and the greatest value of a total.

use super::knowledge_base::KnowledgeBase;
use super::reply::{Reply, Shown};
use super::results::{pairs, strings};
use crate::common::error::Result;
use crate::session;
use crate::syntax::parse_total;

/// The ends of a total for some values of its variables.
///
/// ```
/// # let mut knowledge = worldviews::KnowledgeBase::new();
/// knowledge.add("pay(ada,12.5).  pay(bo,7) | pay(bo,9).")?;
/// let ends = &knowledge.range("#sum{ W,P : pay(P,W) }", 1)?.ends[0];
/// assert_eq!((&*ends.least, &*ends.greatest), ("19.5", "21.5"));
/// assert_eq!(ends.least_in, ["pay(bo,7)"]);
/// # Ok::<(), worldviews::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Ends {
    /// Each free variable with its value.
    pub bindings: Vec<(String, String)>,
    /// The least value, as a term.
    pub least: String,
    /// The greatest value, as a term.
    pub greatest: String,
    /// Of an answer set with the least value, the atoms that bear on it and are no facts.
    pub least_in: Vec<String>,
    /// The same for the greatest.
    pub greatest_in: Vec<String>,
}

/// The ends of a total in the answer sets of a world view.
///
/// ```
/// # let mut knowledge = worldviews::KnowledgeBase::new();
/// knowledge.add("in(ada,lab).  in(bo,lab) | in(bo,shop).")?;
/// assert_eq!(knowledge.range("#count{ P : in(P,Team) }", 1)?.ends.len(), 2);
/// # Ok::<(), worldviews::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Range {
    /// One for each instance whose conditions some answer set meets.
    pub ends: Vec<Ends>,
    /// If false, those values are reached, and others may lie beyond.
    pub exact: bool,
    shown: Shown,
}

impl Range {
    /// What the prompt would say.
    ///
    /// ```
    /// # let mut knowledge = worldviews::KnowledgeBase::new();
    /// knowledge.add("{ p(1..3) }.")?;
    /// println!("{}", knowledge.range("#count{ X : p(X) }", 1)?.reply());
    /// # Ok::<(), worldviews::Error>(())
    /// ```
    pub fn reply(&self) -> &Reply {
        &self.shown.0
    }
}

impl KnowledgeBase {
    /// The least and the greatest value of an aggregate in the world view with the number `view`, as `:range` gives them.
    ///
    /// ```
    /// # let mut knowledge = worldviews::KnowledgeBase::new();
    /// knowledge.add("1 { pick(1..3) } 2.")?;
    /// assert_eq!(knowledge.range("#sum{ X : pick(X) }", 1)?.ends[0].greatest, "5");
    /// # Ok::<(), worldviews::Error>(())
    /// ```
    pub fn range(&mut self, aggregate: &str, view: usize) -> Result<Range> {
        let ranges = self.call(|turn| turn.inquiry().range(&parse_total(aggregate)?, view))?;
        let ends = |range: &session::Range| Ends {
            bindings: pairs(&range.values),
            least: range.least.value.clone(),
            greatest: range.greatest.value.clone(),
            least_in: strings(&range.least.atoms),
            greatest_in: strings(&range.greatest.atoms),
        };
        let (ends, exact) = (ranges.each.iter().map(ends).collect(), ranges.is_exact());
        Ok(Range { ends, exact, shown: Shown::new(session::Reply::Range(ranges)) })
    }
}
