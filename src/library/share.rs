//! How many answer sets satisfy a formula.

use super::reply::{Reply, Shown};
use super::results::pairs;
use crate::session::{self, Estimate, Figures, Question, Shared, Sharing};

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
    /// The number of answer sets. With chances, this and the other counts are empty.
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
    figures: Kept,
}

/// The share of a closed formula, or that of each instance.
#[derive(Clone, Debug, PartialEq)]
struct Kept(Vec<(Option<f64>, Option<Estimate>)>);

/// No share is NaN.
impl Eq for Kept {}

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

    /// The share of a formula without variables, or of each instance in `bindings`, where that is exact.
    ///
    /// ```
    /// # let mut knowledge = worldviews::KnowledgeBase::new();
    /// knowledge.add("0.5::a.  0.5::b.")?;
    /// assert_eq!(knowledge.share(Some("a & b given a"), 1)?.probabilities(), [Some(0.5)]);
    /// # Ok::<(), worldviews::Error>(())
    /// ```
    pub fn probabilities(&self) -> Vec<Option<f64>> {
        self.figures.0.iter().map(|(probability, _)| *probability).collect()
    }

    /// For each of those that is not exact, its estimate, if there is one.
    ///
    /// ```
    /// # let mut knowledge = worldviews::KnowledgeBase::new();
    /// knowledge.add("0.5::a(1..2).")?;
    /// assert_eq!(knowledge.share(Some("a(X)"), 1)?.estimates(), [None, None]);
    /// # Ok::<(), worldviews::Error>(())
    /// ```
    pub fn estimates(&self) -> Vec<Option<Estimate>> {
        self.figures.0.iter().map(|(_, estimate)| *estimate).collect()
    }

    pub(super) fn of(sharing: Sharing) -> Self {
        let (bindings, each): (_, Vec<_>) = sharing.values().map(|(values, figures)| (pairs(values), figures)).unzip();
        let closed =
            if let Some(Shared::Closed(share)) = &sharing.formula { Some(sharing.figures(share)) } else { None };
        let count = |figures: &Figures| figures.holding.as_deref().map(str::to_owned);
        Self {
            total: sharing.total.as_ref().map(ToString::to_string).unwrap_or_default(),
            holding: closed.as_ref().and_then(count),
            bindings,
            holdings: each.iter().filter_map(count).collect(),
            figures: Kept(closed.iter().chain(&each).map(|figures| (figures.probability, figures.estimate)).collect()),
            exact: sharing.is_exact(),
            shown: Shown::new(session::Reply::Share(sharing)),
        }
    }
}

/// What to find out next about a formula.
///
/// ```
/// # let mut knowledge = worldviews::KnowledgeBase::new();
/// knowledge.add("0.1::a.  0.5::b.  either :- a | b.")?;
/// assert_eq!(knowledge.next("either", None, 1)?.questions[0].atom, "b");
/// # Ok::<(), worldviews::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Next {
    /// The atoms that tell anything about it, the most telling first.
    pub questions: Vec<Question>,
    /// If false, their numbers are estimates.
    pub exact: bool,
    shown: Shown,
}

impl Next {
    /// What the prompt would say.
    ///
    /// ```
    /// # let mut knowledge = worldviews::KnowledgeBase::new();
    /// knowledge.add("{ p; q }.")?;
    /// println!("{}", knowledge.next("p & q", None, 1)?.reply());
    /// # Ok::<(), worldviews::Error>(())
    /// ```
    pub fn reply(&self) -> &Reply {
        &self.shown.0
    }

    pub(super) fn of(own: session::Questions) -> Self {
        Self { questions: own.questions.clone(), exact: own.exact, shown: Shown::new(session::Reply::Next(own)) }
    }
}
