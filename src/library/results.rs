//! World views, answers and rules, as plain data.

use super::reply::{Reply, Shown};
use crate::ground::Bindings;
use crate::plain::Cost;
use crate::solve::{Consequences, Names};
use crate::{explain, session};

pub(super) fn strings(names: &Names) -> Vec<String> {
    names.iter().map(str::to_owned).collect()
}

pub(super) fn pairs(bindings: &Bindings) -> Vec<(String, String)> {
    bindings.iter().map(|(name, value)| (name.to_string(), value.clone())).collect()
}

/// A rule, or another statement, of a knowledge base.
///
/// ```
/// # let mut knowledge = worldviews::KnowledgeBase::new();
/// knowledge.add("p | q.")?;
/// assert_eq!(knowledge.rules()[0].text, "p | q.");
/// # Ok::<(), worldviews::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rule {
    /// The number after the `r`. It is never reused.
    pub number: u32,
    /// The rule as it was written.
    pub text: String,
}

/// One world view. Atoms are written as clingo prints them, and all lists are sorted.
///
/// ```
/// # let mut knowledge = worldviews::KnowledgeBase::new();
/// knowledge.add("p | q.")?;
/// assert_eq!(knowledge.world_views(None)?.views[0].possible, ["p", "q"]);
/// # Ok::<(), worldviews::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct WorldView {
    /// Its number, from 1, which stays until the knowledge base changes.
    pub number: usize,
    /// The atoms of `#decide` statements that it has.
    pub decision: Vec<String>,
    /// The epistemic negations that hold, such as `not q`.
    pub guess: Vec<String>,
    /// The atoms in every answer set.
    pub known: Vec<String>,
    /// The atoms in some answer sets but not in all.
    pub possible: Vec<String>,
    /// Each level of its cost with the sum there, the highest first. It is empty without costs. Of a decimal sum,
    /// it has the whole part.
    pub cost: Vec<(i32, i64)>,
    /// The same with each sum as a term, such as `12.5`.
    pub exact_cost: Vec<(i32, String)>,
    shown: Shown,
}

impl WorldView {
    /// What the prompt would say.
    ///
    /// ```
    /// # let mut knowledge = worldviews::KnowledgeBase::new();
    /// knowledge.add("p.")?;
    /// println!("{}", knowledge.world_view(1)?.unwrap().reply());
    /// # Ok::<(), worldviews::Error>(())
    /// ```
    pub fn reply(&self) -> &Reply {
        &self.shown.0
    }

    /// Each world view of a listing.
    pub(super) fn each_of(views: session::Views) -> impl Iterator<Item = Self> {
        views.world_views.into_iter().map(move |view| {
            let Consequences { known, possible, .. } = view.consequences.clone().unwrap_or_default();
            let levels = || view.cost.iter().flat_map(Cost::levels);
            Self {
                number: view.number,
                decision: view.decision.iter().flat_map(strings).collect(),
                guess: strings(&view.guess),
                known: strings(&known),
                possible: strings(&possible),
                cost: levels().map(|(level, sum)| (level, sum.try_into().unwrap_or(i64::MAX))).collect(),
                exact_cost: levels().map(|(level, sum)| (level, sum.to_string())).collect(),
                shown: Shown::new(session::Reply::Views(session::Views::of_one(
                    view,
                    views.semantics,
                    views.base,
                    views.count,
                ))),
            }
        })
    }
}

/// Some or all of the world views of a knowledge base.
///
/// ```
/// # let mut knowledge = worldviews::KnowledgeBase::new();
/// knowledge.add("p | q.  p :- not q.  q :- not p.")?;
/// assert!(!knowledge.world_views(Some(1))?.complete);
/// # Ok::<(), worldviews::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct WorldViews {
    /// The world views, in the order of their numbers.
    pub views: Vec<WorldView>,
    /// Whether it is established that no further one exists.
    pub complete: bool,
}

/// How many world views there are. The numbers are decimal, and of any size.
///
/// ```
/// # let mut knowledge = worldviews::KnowledgeBase::new();
/// knowledge.add("p | q.  p :- not q.  q :- not p.")?;
/// assert_eq!(knowledge.count(None)?.total, "2");
/// # Ok::<(), worldviews::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Count {
    /// The number of world views.
    pub total: String,
    /// The number of those in which the formula holds, if one was given.
    pub holding: Option<String>,
    /// If false, the numbers are lower bounds.
    pub exact: bool,
    shown: Shown,
}

impl Count {
    /// What the prompt would say.
    ///
    /// ```
    /// # let mut knowledge = worldviews::KnowledgeBase::new();
    /// knowledge.add("p.")?;
    /// println!("{}", knowledge.count(None)?.reply());
    /// # Ok::<(), worldviews::Error>(())
    /// ```
    pub fn reply(&self) -> &Reply {
        &self.shown.0
    }

    pub(super) fn of(census: session::Census) -> Self {
        Self {
            total: census.total.to_string(),
            holding: census.holding.as_ref().map(ToString::to_string),
            exact: census.is_exact,
            shown: Shown::new(session::Reply::Count(census)),
        }
    }
}

/// Some or all of the answer sets of a world view.
///
/// ```
/// # let mut knowledge = worldviews::KnowledgeBase::new();
/// knowledge.add("p | q.")?;
/// assert!(knowledge.answer_sets(1, None)?.complete);
/// # Ok::<(), worldviews::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct AnswerSets {
    /// The shown atoms of each.
    pub sets: Vec<Vec<String>>,
    /// Whether it is established that no further one exists.
    pub complete: bool,
}

impl AnswerSets {
    pub(super) fn of((sets, complete): (Vec<Names>, bool)) -> Self {
        Self { sets: sets.iter().map(strings).collect(), complete }
    }
}

/// The answer to a query.
///
/// ```
/// # let mut knowledge = worldviews::KnowledgeBase::new();
/// knowledge.add("p | q.  p :- not q.  q :- not p.")?;
/// let answer = knowledge.query("K p")?;
/// assert!(answer.some && !answer.all);
/// # Ok::<(), worldviews::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Answer {
    /// Whether there is a world view. If not, `some` and `all` are false.
    pub consistent: bool,
    /// Whether the query holds in some world view.
    pub some: bool,
    /// Whether it holds in all.
    pub all: bool,
    /// For a query with variables: each variable with its value, for each instance that holds somewhere.
    pub bindings: Vec<Vec<(String, String)>>,
    /// For each of those instances, whether it holds in all world views.
    pub in_all: Vec<bool>,
    /// A world view where the query holds and one where it fails, as far as they exist.
    pub evidence: Vec<Evidence>,
    shown: Shown,
}

impl Answer {
    /// What the prompt would say.
    ///
    /// ```
    /// # let mut knowledge = worldviews::KnowledgeBase::new();
    /// knowledge.add("p.")?;
    /// println!("{}", knowledge.query("p")?.reply());
    /// # Ok::<(), worldviews::Error>(())
    /// ```
    pub fn reply(&self) -> &Reply {
        &self.shown.0
    }

    pub(super) fn of(answer: explain::Answer) -> Self {
        Self {
            consistent: answer.consistent,
            some: answer.some,
            all: answer.all,
            bindings: answer.bindings.iter().flatten().map(|binding| pairs(&binding.values)).collect(),
            in_all: answer.bindings.iter().flatten().map(|binding| binding.all).collect(),
            evidence: answer.evidence.iter().map(Evidence::of).collect(),
            shown: Shown::new(session::Reply::Answer(answer)),
        }
    }
}

/// A world view that decides a query one way, with the guess that gives it.
///
/// ```
/// # let mut knowledge = worldviews::KnowledgeBase::new();
/// knowledge.add("p | q.  p :- not q.  q :- not p.")?;
/// let evidence = knowledge.query("K p")?.evidence;
/// assert!(evidence[0].holds && evidence[0].guess == ["not q"]);
/// # Ok::<(), worldviews::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Evidence {
    /// Whether the query holds in it.
    pub holds: bool,
    /// Its number.
    pub view: usize,
    /// Its decided atoms.
    pub decision: Vec<String>,
    /// The epistemic negations that hold in it.
    pub guess: Vec<String>,
    /// One of its answer sets: one that decides the query, if one alone can.
    pub witness: Vec<String>,
}

impl Evidence {
    fn of(evidence: &explain::Evidence) -> Self {
        Self {
            holds: evidence.holds,
            view: evidence.view,
            decision: evidence.decision.iter().flat_map(strings).collect(),
            guess: strings(&evidence.guess),
            witness: strings(&evidence.witness),
        }
    }
}
