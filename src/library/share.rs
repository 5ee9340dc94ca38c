//! How many answer sets satisfy a formula.

use super::reply::{Reply, Shown};
use super::results::pairs;
use crate::session::{self, Shared, Sharing};

/// How many answer sets a world view has, and how many of them satisfy a formula. The numbers are in decimal, as they
/// may fit no integer.
///
/// ```
/// # let mut knowledge = worldviews::KnowledgeBase::new();
/// knowledge.add("{ p; q; r }.")?;
/// let share = knowledge.share(Some("p | q"), 1)?;
/// assert_eq!((share.holding.unwrap(), share.total), ("6".into(), "8".into()));
/// # Ok::<(), worldviews::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Share {
    /// The number of answer sets.
    pub total: String,
    /// The number of those that satisfy the formula, if one without variables was given.
    pub holding: Option<String>,
    /// With variables: each variable with its value, for each instance that some answer set satisfies. The likeliest is first.
    pub bindings: Vec<Vec<(String, String)>>,
    /// For each of those instances, the number of answer sets that satisfy it.
    pub holdings: Vec<String>,
    /// If false, the numbers are lower bounds, and their ratio is not the share.
    pub exact: bool,
    shown: Shown,
}

impl Share {
    /// What the prompt would say.
    ///
    /// ```
    /// # let mut knowledge = worldviews::KnowledgeBase::new();
    /// knowledge.add("p | q.")?;
    /// println!("{}", knowledge.share(Some("p"), 1)?.reply());
    /// # Ok::<(), worldviews::Error>(())
    /// ```
    pub fn reply(&self) -> &Reply {
        &self.shown.0
    }

    pub(super) fn of(sharing: Sharing) -> Self {
        let (bindings, holdings) =
            sharing.values().map(|(values, holding)| (pairs(values), holding.to_string())).unzip();
        let closed = if let Some(Shared::Closed(share)) = &sharing.formula { Some(share) } else { None };
        Self {
            total: sharing.total.to_string(),
            holding: closed.map(|share| sharing.holding(share).to_string()),
            bindings,
            holdings,
            exact: sharing.is_exact(),
            shown: Shown::new(session::Reply::Share(sharing)),
        }
    }
}
